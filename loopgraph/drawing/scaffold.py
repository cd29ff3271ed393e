"""A shape as a physicist reads it: loops, joined by propagators that may carry self-energies.

A *strand* is a propagator with its self-energy insertions: a run of lines with one momentum. It
is named by the dart at which it starts. A *block* is a set of strands that no single vertex
disconnects. An insertion consists of blocks of its own.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

from loopgraph.graphs.shape import Shape


@dataclass(frozen=True)
class Block:
    """A piece with loops that is drawn as one circle, polygon or drop.

    Attributes
    ----------
    darts
        Both ends of each of its strands.
    sides
        Its outline, anticlockwise, cut at each vertex where something else is attached.
    faces
        The strands round each face inside it, clockwise.
    """

    darts: frozenset[int]
    sides: tuple[tuple[int, ...], ...]
    faces: tuple[tuple[int, ...], ...]

    @cached_property
    def outline(self) -> tuple[int, ...]:
        """The strands of all sides. Each has the outside on its right."""
        return sum(self.sides, ())

    @cached_property
    def lenses(self) -> tuple[int, ...]:
        """The strands that have a face with two sides on their right."""
        return sum((face for face in self.faces if len(face) == 2), ())


class Scaffold:
    """The strands and blocks of a shape.

    Attributes
    ----------
    across
        For the dart by which a strand enters an insertion, the dart by which it leaves.
    strands
        For each end of a strand, the first dart of each of its lines. Tree lines count too.
    far
        The other end of each strand, or ``~leg``.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.across = _insertions(shape)
        self.strands: dict[int, list[int]] = {}
        for dart in (d for darts in shape.darts for d in darts if d not in self.across):
            self.strands[dart] = run = [dart]
            while shape.links[run[-1]] in self.across:
                run.append(self.across[shape.links[run[-1]]])
        self.far = {dart: shape.links[run[-1]] for dart, run in self.strands.items()}
        graph = nx.Graph((dart, far) for dart, far in self.far.items() if far >= 0)
        graph.add_edges_from((dart, ~shape.node_of(dart)) for dart in self.far)
        parts = (part for part in nx.biconnected_components(graph) if len(part) > 2)
        groups = sorted(sorted(node for node in part if node >= 0) for part in parts)
        self.blocks = [self._block(darts) for darts in groups]
        self.block_of = {dart: block for block in self.blocks for dart in block.darts}

    def wedge(self, block: Block, dart: int) -> list[int]:
        """A dart of a block, and those that follow it clockwise before the block's next one."""
        darts = [dart]
        while (following := self.shape.turned(darts[-1])) not in block.darts:
            darts.append(following)
        return darts

    def foreign(self, block: Block, dart: int) -> list[int]:
        """The darts that are attached to a block on the right of its `dart`, clockwise."""
        return self.wedge(block, dart)[1:]

    def is_shared(self, block: Block, dart: int) -> bool:
        """Whether another block is attached to a block where `dart` of its outline starts."""
        return any(other in self.block_of for other in self.foreign(block, dart))

    def inserted(self, entry: int) -> list[Block]:
        """The blocks of an insertion, from the dart by which a strand enters it."""
        shape = self.shape
        vertices = [shape.node_of(entry)]
        blocks: list[Block] = []
        for vertex in vertices:
            for dart in shape.darts[vertex]:
                block = self.block_of.get(dart)
                if block is not None and block not in blocks:
                    blocks.append(block)
                    vertices += sorted(set(map(shape.node_of, block.darts)) - set(vertices))
        return blocks

    def enclosed(self, block: Block) -> set[Block]:
        """The blocks that hang from the vertices of a block into its faces."""
        snails: set[Block] = set()
        for dart in block.darts.difference(block.outline):
            snails.update(self.block_of[other] for other in self.foreign(block, dart))
        return snails

    def is_polygon(self, block: Block) -> bool:
        """Whether a block has three corners or more, and no face that straight sides would crush.

        A face between two parallel strands does not count, since the outer one can bulge. A snail
        inside a corner needs the room of a circle.
        """
        if len(block.sides) < 3 or self.enclosed(block):
            return False
        node_of = self.shape.node_of
        for side in block.sides:
            steps = {frozenset((node_of(dart), node_of(self.far[dart]))) for dart in side}
            on_side = frozenset().union(*steps)
            for face in (face for face in block.faces if len(face) > 2):
                shared = sum({node_of(dart), node_of(self.far[dart])} in steps for dart in face)
                if sum(node_of(dart) in on_side for dart in face) > shared + 1:
                    return False
        return True

    def _block(self, darts: list[int]) -> Block:
        shape = self.shape

        def walk(start: int) -> list[int]:
            cycle, dart = list[int](), start
            while not cycle or dart != start:
                cycle.append(dart)
                dart = shape.turned(self.far[dart], -1)
                while dart not in darts:
                    dart = shape.turned(dart, -1)
            return cycle

        # Slot 0 of the lowest vertex leads back to leg 1, so it lies outside the block.
        lowest = shape.darts[shape.node_of(darts[0])]
        outline = walk(max(dart for dart in darts if dart in lowest))
        faces, seen = [], set(outline)
        for dart in darts:
            if dart not in seen:
                faces.append(tuple(walk(dart)))
                seen.update(faces[-1])
        sides: list[tuple[int, ...]] = []
        for dart in outline:
            if shape.turned(dart) not in darts:
                sides.append(())
            sides[-1] += (dart,)
        return Block(frozenset(darts), tuple(sides), tuple(faces))


def _insertions(shape: Shape) -> dict[int, int]:
    """Cut all loop lines between the same two regions: each piece without legs is an insertion."""
    alike = defaultdict(list)
    for line, dart in enumerate(shape.line_darts):
        if shape.in_loop(dart):
            alike[frozenset((shape.left[dart], shape.right[dart]))].append(line)
    across = {}
    for cut in (lines for lines in alike.values() if len(lines) > 1):
        graph = nx.Graph(edge for line, edge in enumerate(shape.edges) if line not in cut)
        ends = [dart for dart, line in shape.line_of.items() if line in cut]
        for piece in nx.connected_components(graph):
            if min(piece) >= 0:
                one, other = (dart for dart in ends if shape.node_of(dart) in piece)
                across[one], across[other] = other, one
    return across
