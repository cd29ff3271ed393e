"""The graph factor g = S / (L - r) of the paper's appendix: loop values and S."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from math import factorial, perm, prod

import numpy as np

from loopgraph.graphs.arrays import Counts, Regions, Rows
from loopgraph.graphs.regions import corner_counts, left_of
from loopgraph.graphs.surgery import EMPTY

Edge = tuple[int, int]


def loop_values(rows: Rows, right: Regions, legs: int, loops: int) -> Counts:
    """The value of each face, as [shape, face]: 0 if it has one vacuum line on the largest loop.

    The vacuum diagram keeps the vertices with three or more loop lines. Every other vertex goes,
    however many legs it has. A loop that keeps no vertex is one closed vacuum line.
    """
    face_on_right = right >= legs
    face_on_left = left_of(right) >= legs
    in_loop = (face_on_right | face_on_left) & (rows != EMPTY)
    slots = rows.shape[2]
    loop_lines = np.zeros(rows.shape[:2], np.int8)
    for slot in range(slots):  # NumPy's own sum is slow along so short an axis
        loop_lines += in_loop[:, :, slot]
    kept = (loop_lines > 2).repeat(slots, axis=1).reshape(rows.shape)
    # A vacuum line on the largest loop starts at a kept vertex, with the outside on its left.
    starts = kept & face_on_right & ~face_on_left
    on_largest_loop = corner_counts(right, starts, legs + loops)[:, legs:]
    values = on_largest_loop != 1
    # A face that has nothing but the outside round it keeps no vertex, unless another touches it.
    lone = kept & face_on_right & face_on_left
    doubtful = np.flatnonzero(~on_largest_loop.all(axis=1))
    inner_corners = corner_counts(right[doubtful], lone[doubtful], legs + loops)[:, legs:]
    values[doubtful] &= on_largest_loop[doubtful] + inner_corners > 0
    return values.view(np.int8)


def embeddings(edges: list[Edge], corners: list[set[int]], legs: int) -> int:
    """1/S: the ways to order the lines at each vertex so that the graph lies in the disk.

    The automorphisms of the graph act freely on these, with one orbit for each distinct diagram,
    so the count is |Aut| times the flips.

    Parameters
    ----------
    edges
        The lines. Nodes ~0, ~1, ... are the rim ends of the legs.
    corners
        The regions at each vertex in one drawing. They show the pairs of vertices that may cut
        the graph: a closed curve through both passes two regions.
    """
    # The rim is added as a cycle, which holds the legs in their order.
    rim = [(~leg, ~((leg + 1) % legs)) for leg in range(legs)]
    beyond_rim = -1
    touched = dict(enumerate(corners))
    for leg in range(legs):
        touched[~leg] = {leg, (leg + 1) % legs, beyond_rim}
    joined = {(u, v) for u, v in edges + rim} | {(v, u) for u, v in edges + rim}
    cuts = []
    for u, v in combinations(touched, 2):
        shared = len(touched[u] & touched[v])
        # Neighbours share the two regions beside their line, which cuts nothing off.
        if shared > 2 or (shared == 2 and (u, v) not in joined):
            cuts.append((u, v))
    return _on_sphere(edges + rim, cuts) // 2  # the rim must run clockwise


def _on_sphere(edges: list[Edge], cuts: list[Edge]) -> int:
    """Count the embeddings of a bridgeless planar graph from its one- and two-vertex cuts."""
    edges = _smoothed(edges)
    if len(edges) == 1:
        return 1
    degrees = _degrees(edges)
    for node, degree in degrees.items():
        sides = list(_pieces(edges, {node})) if degree >= 4 else []
        if len(sides) > 1:
            # k sides with v_i lines, each in a given cyclic order, can share a vertex of v lines
            # without crossing in v_1 ... v_k (v - 1)! / (v - k + 1)! ways (Kreweras).
            ways = perm(degree - 1, len(sides) - 2)
            for side in sides:
                ways *= _degrees(side)[node] * _on_sphere(side, cuts)
            return ways
    cuts = [(u, v) for u, v in cuts if u in degrees and v in degrees]
    for pair in cuts:
        sides = list(_pieces(edges, set(pair)))
        large = [side for side in sides if len(side) > 1]
        if len(sides) > 2 or len(large) == 2:
            # The sides take any cyclic order, and each is embedded on its own.
            others = [cut for cut in cuts if cut != pair]
            inside = prod(_on_sphere([*side, pair], others) for side in large)
            return factorial(len(sides) - 1) * inside
    return 2  # three-connected: one embedding and its mirror image (Whitney)


def _degrees(edges: list[Edge]) -> Counter[int]:
    return Counter(node for edge in edges for node in edge)


def _smoothed(edges: list[Edge]) -> list[Edge]:
    """The graph without its two-line vertices; a cycle shrinks to one self-loop."""
    for node, degree in _degrees(edges).items():
        if degree == 2 and len(edges) > 1:
            one, other = (u + v - node for u, v in edges if node in (u, v))
            edges = [edge for edge in edges if node not in edge] + [(one, other)]
    return edges


def _pieces(edges: Iterable[Edge], cut: set[int]) -> Iterator[list[Edge]]:
    """The groups of edges that hang together without passing through `cut`."""
    unplaced = dict(enumerate(edges))
    edges_at = defaultdict(list)
    for number, edge in unplaced.items():
        for node in edge:
            if node not in cut:
                edges_at[node].append(number)
    while unplaced:
        _, first = unplaced.popitem()
        piece = [first]
        for edge in piece:
            for node in edge:
                for number in edges_at.pop(node, ()):
                    if number in unplaced:
                        piece.append(unplaced.pop(number))
        yield piece


def automorphisms(edges: list[Edge]) -> int:
    """|Aut| with the legs (negative nodes) fixed: of vertices, parallel lines and self-loops."""
    bundles = Counter((min(edge), max(edge)) for edge in edges)
    total = _vertex_symmetries(bundles)
    for (u, v), lines in bundles.items():
        total *= factorial(lines)
        if u == v:  # each self-loop can also be turned round
            total *= 2**lines
    return total


def _vertex_symmetries(bundles: Counter[Edge]) -> int:
    """The permutations of the vertices that keep the number of lines between each two nodes."""
    joins: dict[int, dict[int, int]] = defaultdict(dict)
    for (u, v), lines in bundles.items():
        joins[u][v] = lines
        joins[v][u] = lines

    # Breadth first from the legs, so that each vertex has a neighbour that is placed before it.
    legs = [node for node in joins if node < 0]
    order = list(legs)
    earlier_neighbour = {}
    for node in order:
        for onward in joins[node]:
            if onward >= 0 and onward not in earlier_neighbour:
                earlier_neighbour[onward] = node
                order.append(onward)

    def fits(node: int, images: dict[int, int]) -> bool:
        """Whether `node` is joined to those that are placed as its image is to their images."""
        placed = [(far, lines) for far, lines in joins[node].items() if far in images]
        return all(joins[images[node]].get(images[far]) == lines for far, lines in placed)

    maps = [{leg: leg for leg in legs}]
    for node, neighbour in earlier_neighbour.items():
        longer = []
        for images in maps:
            for image in joins[images[neighbour]].keys() - images.values():
                longer.append({**images, node: image})
        maps = [images for images in longer if fits(node, images)]
    return len(maps)
