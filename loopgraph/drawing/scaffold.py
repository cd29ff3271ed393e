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
        graph.add_edges_from((dart, ~(dart >> 2)) for dart in self.far)
        parts = (part for part in nx.biconnected_components(graph) if len(part) > 2)
        groups = sorted(sorted(node for node in part if node >= 0) for part in parts)
        self.blocks = [self._block(darts) for darts in groups]
        self.block_of = {dart: block for block in self.blocks for dart in block.darts}

    def turned(self, dart: int, steps: int = 1) -> int:
        """The dart that is so many steps clockwise round the same vertex."""
        darts = self.shape.darts[dart >> 2]
        return darts[(dart % 4 + steps) % len(darts)]

    def foreign(self, block: Block, dart: int) -> list[int]:
        """The darts that are attached to a block where `dart` of its outline starts, clockwise."""
        others = (self.turned(dart, step) for step in range(1, len(self.shape.darts[dart >> 2])))
        return [other for other in others if other not in block.darts]

    def inserted(self, entry: int) -> list[Block]:
        """The chain of blocks that a strand passes, from the dart by which it enters them."""
        chain = [self.block_of[self.turned(entry, 1 + (self.turned(entry) == self.across[entry]))]]
        vertex, last = entry >> 2, self.across[entry] >> 2
        while vertex != last:
            start = next(side[0] for side in chain[-1].sides if side[0] >> 2 != vertex)
            vertex = start >> 2
            if vertex != last:
                chain.append(self.block_of[self.turned(start)])
        return chain

    def is_polygon(self, block: Block) -> bool:
        """Whether a block has three corners or more, and no face that straight sides would crush.

        A face between two parallel strands does not count, since the outer one can bulge.
        """
        if len(block.sides) < 3:
            return False
        for side in block.sides:
            steps = {frozenset((dart >> 2, self.far[dart] >> 2)) for dart in side}
            on_side = frozenset().union(*steps)
            for face in (face for face in block.faces if len(face) > 2):
                shared = sum({dart >> 2, self.far[dart] >> 2} in steps for dart in face)
                if sum(dart >> 2 in on_side for dart in face) > shared + 1:
                    return False
        return True

    def _block(self, darts: list[int]) -> Block:
        def walk(start: int) -> list[int]:
            cycle, dart = list[int](), start
            while not cycle or dart != start:
                cycle.append(dart)
                dart = self.turned(self.far[dart], -1)
                while dart not in darts:
                    dart = self.turned(dart, -1)
            return cycle

        # Slot 0 of the lowest vertex leads back to leg 1, so it lies outside the block.
        outline = walk(max(dart for dart in darts if dart >> 2 == darts[0] >> 2))
        faces, seen = [], set(outline)
        for dart in darts:
            if dart not in seen:
                faces.append(tuple(walk(dart)))
                seen.update(faces[-1])
        sides: list[tuple[int, ...]] = []
        for dart in outline:
            if self.turned(dart) not in darts:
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
                one, other = (dart for dart in ends if dart >> 2 in piece)
                across[one], across[other] = other, one
    return across
