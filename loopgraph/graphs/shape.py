"""One shape: a diagram without its species, and what follows from its row alone."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from loopgraph.graphs import factors, surgery
from loopgraph.graphs.arrays import Regions, Rows
from loopgraph.graphs.surgery import DART, EMPTY


class Shape:
    """A planar graph in the disk, as the canonical row that `surgery` describes.

    All ghost assignments of one topology share a shape. Shapes are hashable and compare equal
    when they are the same drawing.
    """

    def __init__(self, code: bytes, legs: int, loops: int) -> None:
        self.code = code
        self.legs = legs
        self.loops = loops

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shape) and self.code == other.code

    def __hash__(self) -> int:
        return hash(self.code)

    def __reduce__(self) -> tuple[type, tuple[bytes, int, int]]:
        return Shape, (self.code, self.legs, self.loops)

    @classmethod
    def of(cls, row: Rows, legs: int, loops: int) -> tuple["Shape", list[int]]:
        """The shape of a one-row table in any numbering, and the new number of each dart."""
        rows, moved = surgery.renumber(row)
        return cls(rows.astype(DART).tobytes(), legs, loops), moved[0].tolist()

    @classmethod
    def from_links(cls, links: Sequence[int], legs: int, loops: int) -> tuple["Shape", list[int]]:
        """Like `of`, for a row that lacks its padding."""
        row = np.full((1, 4 * (legs + 2 * loops - 2)), EMPTY, DART)
        row[0, : len(links)] = links
        return cls.of(row, legs, loops)

    @property
    def row(self) -> Rows:
        """The shape as a table of one row."""
        return np.frombuffer(self.code, DART)[None]

    @cached_property
    def regions(self) -> Regions:
        """`surgery.regions` of that table."""
        return surgery.regions(self.row, self.legs)

    @cached_property
    def links(self) -> list[int]:
        """For each dart the far dart, ``~leg`` or `EMPTY`."""
        return self.row[0].tolist()

    @cached_property
    def darts(self) -> tuple[range, ...]:
        """The darts of each vertex, clockwise."""
        links = self.links
        starts = (dart for dart in range(0, len(links), 4) if links[dart] != EMPTY)
        return tuple(range(dart, dart + 4 - (links[dart + 3] == EMPTY)) for dart in starts)

    @cached_property
    def right(self) -> list[int]:
        """The region on the right of each dart, seen from its vertex."""
        return self.regions.reshape(-1).tolist()

    @cached_property
    def left(self) -> list[int]:
        """The region on the left of each dart, seen from its vertex."""
        return surgery.left_of(self.regions).reshape(-1).tolist()

    @cached_property
    def line_darts(self) -> tuple[int, ...]:
        """One dart of each line: the legs in order, then the inner lines."""
        legs = (self.links.index(~leg) for leg in range(self.legs))
        return (*legs, *(dart for dart, far in enumerate(self.links) if far > dart))

    @cached_property
    def line_of(self) -> dict[int, int]:
        """The line of each dart, and of each ``~leg``."""
        darts = enumerate(self.line_darts)
        return {end: line for line, dart in darts for end in (dart, self.links[dart])}

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The two ends of each line: vertex numbers, or ``~leg``."""
        return [(dart >> 2, node_of(self.links[dart])) for dart in self.line_darts]

    def in_loop(self, dart: int) -> bool:
        """Whether the line of `dart` borders an inner face."""
        return max(self.left[dart], self.right[dart]) >= self.legs

    @property
    def is_kernel(self) -> bool:
        """Whether the shape has loops and no tree line or tree vertex."""
        return self.loops > 0 and all(map(self.in_loop, self.line_darts[self.legs :]))

    @cached_property
    def has_snail(self) -> bool:
        """Whether a leg-free piece hangs on a single vertex."""
        return bool(surgery.has_snail(self.row, self.regions)[0])

    @cached_property
    def loop_values(self) -> tuple[int, ...]:
        """The loop value of each face."""
        return tuple(factors.loop_values(self.row, self.regions, self.legs, self.loops)[0].tolist())

    @cached_property
    def symmetry_factor(self) -> Fraction:
        """S = 1 / (|Aut| * flips)."""
        corners = [{self.right[dart] for dart in darts} for darts in self.darts]
        return Fraction(1, factors.embeddings(self.edges, corners, self.legs))

    @cached_property
    def automorphisms(self) -> int:
        """|Aut| of the underlying graph, with the legs fixed."""
        return factors.automorphisms(self.edges)

    @cached_property
    def kernels(self) -> list[tuple["Shape", list[int]]]:
        """Each one-particle irreducible part with loops, and which region each of its own is."""
        if self.is_kernel:
            return [(self, list(range(self.legs + self.loops)))]
        found, seen = [], set[int]()
        for vertex, darts in enumerate(self.darts):
            if vertex not in seen and any(map(self.in_loop, darts)):
                part = [vertex]
                for member in part:
                    onward = (self.links[d] >> 2 for d in self.darts[member] if self.in_loop(d))
                    part += sorted(set(onward) - set(part))
                seen.update(part)
                found.append(self._cut_out(part))
        return found

    def _cut_out(self, vertices: list[int]) -> tuple["Shape", list[int]]:
        new = {d: 4 * i + d % 4 for i, vertex in enumerate(vertices) for d in self.darts[vertex]}
        legs = sorted((d for d in new if not self.in_loop(d)), key=self.left.__getitem__)
        links = [EMPTY] * (4 * len(vertices))
        for dart, place in new.items():
            links[place] = ~legs.index(dart) if dart in legs else new[self.links[dart]]
        loops = len({self.right[dart] for dart in new if self.right[dart] >= self.legs})
        part, moved = Shape.from_links(links, len(legs), loops)
        region = {part.right[moved[place]]: self.right[dart] for dart, place in new.items()}
        return part, [region[own] for own in range(len(region))]


def node_of(link: int) -> int:
    """The vertex of a dart; a ``~leg`` stays as it is."""
    return link >> 2 if link >= 0 else link
