"""The order in which the vertices of a shape are contracted."""

from collections.abc import Sequence

from loopgraph.graphs.shape import Shape


def vertex_order(shape: Shape, together: Sequence[list[int]] = ()) -> list[list[int]]:
    """An order of the vertices that keeps few lines open, above all towards the end.

    It is a list of blocks: single vertices, and the lists in `together`.
    """
    grouped = {vertex for block in together for vertex in block}
    blocks = [[vertex] for vertex in range(len(shape.darts)) if vertex not in grouped]
    blocks += together
    block_of = {vertex: number for number, block in enumerate(blocks) for vertex in block}
    neighbours: list[list[int]] = [[] for _ in blocks]  # once for each line
    for one, other in shape.edges[shape.legs :]:
        if block_of[one] != block_of[other]:
            neighbours[block_of[one]].append(block_of[other])
            neighbours[block_of[other]].append(block_of[one])
    _, order = min(_backwards_from(last, neighbours) for last in range(len(blocks)))
    return [blocks[number] for number in order]


def _backwards_from(last: int, neighbours: list[list[int]]) -> tuple[float, list[int]]:
    """The cost of an order that ends in `last`, and that order. Each choice opens fewest lines."""
    opens = {block: len(own) for block, own in enumerate(neighbours)}
    order = []
    width = 0
    cost = 0.0
    block = last
    while True:
        order.append(block)
        width += opens.pop(block)
        # Each open line multiplies the states, and the polynomials grow from stage to stage.
        cost += 6.0**width / 1.5 ** len(order)
        for other in neighbours[block]:
            if other in opens:
                opens[other] -= 2  # it would close this line, and not open it
        if not opens:
            return cost, order[::-1]
        block = min(opens, key=opens.__getitem__)
