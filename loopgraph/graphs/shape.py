"""One shape: a diagram without its letters, and what follows from its row alone."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

import numpy as np

from loopgraph.graphs import factors, regions, surgery
from loopgraph.graphs.arrays import Regions, Rows
from loopgraph.graphs.surgery import DART, EMPTY, FEWEST_SLOTS


class Part(NamedTuple):
    """A piece of a shape, as a shape of its own.

    `darts` has, for each of its darts, the dart of the whole that it is.
    """

    shape: "Shape"
    darts: dict[int, int]


class Shape:
    """A planar graph in the disk, as the canonical row that `surgery` describes.

    The row has room for n + 2 L - 2 vertices, and as few slots as the shape can do with. So it is
    the same in every theory. Shapes are hashable, and equal when they are the same drawing.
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
    def all_of(cls, rows: Rows, legs: int, loops: int) -> list["Shape"]:
        """The shapes of a table that is canonical already."""
        needed = np.full(len(rows), FEWEST_SLOTS)
        for slot in range(FEWEST_SLOTS, rows.shape[2]):
            needed += (rows[:, :, slot] != EMPTY).any(axis=1)
        codes = np.empty(len(rows), object)
        for slots in set(needed.tolist()):
            alike = needed == slots
            fitted = surgery.resized(rows[alike], legs + 2 * loops - 2, slots)
            codes[alike] = surgery.keys(fitted).tolist()
        return list(map(cls, codes.tolist(), repeat(legs), repeat(loops)))

    @classmethod
    def of(cls, row: Rows, legs: int, loops: int) -> tuple["Shape", list[int]]:
        """The shape of a one-row table in any numbering, and the new number of each dart."""
        return cls.from_links(row.reshape(-1).tolist(), legs, loops, row.shape[2])

    @classmethod
    def from_links(
        cls, links: Sequence[int], legs: int, loops: int, slots: int = FEWEST_SLOTS
    ) -> tuple["Shape", list[int]]:
        """Like `of`, for a flat list with so many `slots` for each vertex.

        Vertices are numbered breadth first from leg 1, and the darts of each from the one by
        which it was reached.
        """
        entries = [links.index(~0)]
        seen = {entries[0] // slots}
        vertices = []
        for entry in entries:
            first = entry - entry % slots
            stop = first + slots - links[first : first + slots].count(EMPTY)
            darts = [*range(entry, stop), *range(first, entry)]
            vertices.append(darts)
            for dart in darts:
                far = links[dart]
                if far >= 0 and far // slots not in seen:
                    seen.add(far // slots)
                    entries.append(far)

        new_slots = surgery.slots_for(map(len, vertices))
        moved = [EMPTY] * len(links)
        for vertex, darts in enumerate(vertices):
            for new, dart in enumerate(darts, vertex * new_slots):
                moved[dart] = new
        row = [EMPTY] * (new_slots * (legs + 2 * loops - 2))
        for far, new in zip(links, moved, strict=True):
            if new != EMPTY:
                row[new] = far if far < 0 else moved[far]
        return cls(np.array(row, DART).tobytes(), legs, loops), moved

    @cached_property
    def slots(self) -> int:
        """The slots of each vertex. Dart d belongs to vertex ``d // slots``."""
        return len(self.code) // DART.itemsize // (self.legs + 2 * self.loops - 2)

    @property
    def row(self) -> Rows:
        """The shape as a table of one row."""
        return np.frombuffer(self.code, DART).reshape(1, -1, self.slots)

    @cached_property
    def regions(self) -> Regions:
        """`right` as `regions.regions` gives it for that table."""
        return np.array(self.right, DART).reshape(1, -1, self.slots)

    @cached_property
    def links(self) -> list[int]:
        """For each dart the far dart, ``~leg`` or `EMPTY`."""
        return np.frombuffer(self.code, DART).tolist()

    @cached_property
    def darts(self) -> tuple[range, ...]:
        """The darts of each vertex, clockwise."""
        vertices = []
        for first in range(0, len(self.links), self.slots):
            degree = self.slots - self.links[first : first + self.slots].count(EMPTY)
            if degree:
                vertices.append(range(first, first + degree))
        return tuple(vertices)

    def node_of(self, link: int) -> int:
        """The vertex of a dart; a ``~leg`` stays as it is."""
        return link // self.slots if link >= 0 else link

    def turned(self, dart: int, steps: int = 1) -> int:
        """The dart that is so many steps clockwise round the same vertex."""
        vertex, slot = divmod(dart, self.slots)
        darts = self.darts[vertex]
        return darts[(slot + steps) % len(darts)]

    @cached_property
    def right(self) -> list[int]:
        """The region on the right of each dart, seen from its vertex."""
        links = self.links
        following: dict[int, int] = {}
        for darts in self.darts:
            following.update(zip(darts, [*darts[1:], darts[0]], strict=True))
        outer = [links.index(~((region - 1) % self.legs)) for region in range(self.legs)]
        named: dict[int, int] = {}
        region = 0
        for dart in [*outer, *following]:
            if dart in named:
                continue
            while dart >= 0 and dart not in named:  # round the region, or as far as the next leg
                named[dart] = region
                dart = links[following[dart]]
            region += 1
        right: list[int] = []
        for darts in self.darts:
            right += map(named.__getitem__, darts)
            right += right[-1:] * (self.slots - len(darts))
        return right + [0] * (len(links) - len(right))

    @cached_property
    def left(self) -> list[int]:
        """The region on the left of each dart, seen from its vertex."""
        left = [0, *self.right[:-1]]
        left[:: self.slots] = self.right[self.slots - 1 :: self.slots]
        return left

    @cached_property
    def line_darts(self) -> tuple[int, ...]:
        """One dart of each line: the legs in order, then the inner lines."""
        legs = [self.links.index(~leg) for leg in range(self.legs)]
        inner = [dart for dart, far in enumerate(self.links) if far > dart]
        return (*legs, *inner)

    @cached_property
    def line_of(self) -> dict[int, int]:
        """The line of each dart, and of each ``~leg``."""
        lines = {}
        for line, dart in enumerate(self.line_darts):
            lines[dart] = line
            lines[self.links[dart]] = line
        return lines

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The two ends of each line: vertex numbers, or ``~leg``."""
        return [(self.node_of(dart), self.node_of(self.links[dart])) for dart in self.line_darts]

    @cached_property
    def form(self) -> str:
        """The printed form, with a place ``{dart}`` for the mark of the letter on each dart."""
        names = [line_name(line, self.legs) for line in range(len(self.line_darts))]
        text = ""
        for darts in self.darts:
            ends = [f"{names[self.line_of[dart]]}{{{dart}}}" for dart in darts]
            text += f"({' '.join(ends)})"
        return text

    def in_loop(self, dart: int) -> bool:
        """Whether the line of `dart` borders an inner face."""
        return max(self.left[dart], self.right[dart]) >= self.legs

    @cached_property
    def is_kernel(self) -> bool:
        """Whether the shape has loops and no tree line or tree vertex."""
        return self.loops > 0 and all(map(self.in_loop, self.line_darts[self.legs :]))

    @cached_property
    def has_snail(self) -> bool:
        """Whether a leg-free piece hangs on a single vertex."""
        return bool(regions.has_snail(self.row, self.regions)[0])

    @cached_property
    def loop_values(self) -> tuple[int, ...]:
        """The loop value of each face."""
        return tuple(factors.loop_values(self.row, self.regions, self.legs, self.loops)[0].tolist())

    @cached_property
    def symmetry_factor(self) -> Fraction:
        """S = 1 / (|Aut| * flips)."""
        corners = [set(self.right[darts.start : darts.stop]) for darts in self.darts]
        return Fraction(1, factors.embeddings(self.edges, corners, self.legs))

    @cached_property
    def automorphisms(self) -> int:
        """|Aut| of the underlying graph, with the legs fixed."""
        return factors.automorphisms(self.edges)

    @cached_property
    def kernels(self) -> list[Part]:
        """Each one-particle irreducible part with loops."""
        if self.is_kernel:
            return [Part(self, {dart: dart for darts in self.darts for dart in darts})]
        parts = []
        seen: set[int] = set()
        for vertex, darts in enumerate(self.darts):
            if vertex not in seen and any(map(self.in_loop, darts)):
                members = self._joined_by_loop_lines(vertex)
                seen.update(members)
                parts.append(self._cut_out(members))
        return parts

    def _joined_by_loop_lines(self, vertex: int) -> list[int]:
        members = [vertex]
        for member in members:
            loop_darts = filter(self.in_loop, self.darts[member])
            neighbours = {self.node_of(self.links[dart]) for dart in loop_darts}
            members += sorted(neighbours - set(members))
        return members

    def _cut_out(self, vertices: list[int]) -> Part:
        """Some vertices as a shape, whose legs are their lines that border no face."""
        darts = [dart for vertex in vertices for dart in self.darts[vertex]]
        legs = [dart for dart in darts if not self.in_loop(dart)]
        legs.sort(key=self.left.__getitem__)
        links = list(self.links)
        for leg, dart in enumerate(legs):
            links[dart] = ~leg
        # The other vertices stay in the row, out of the walk's reach, but their legs must go.
        for dart in set(self.line_darts[: self.legs]) - set(legs):
            links[dart] = EMPTY
        faces = {self.right[dart] for dart in darts if self.right[dart] >= self.legs}
        part, moved = Shape.from_links(links, len(legs), len(faces), self.slots)
        return Part(part, {moved[dart]: dart for dart in darts})


def line_name(line: int, legs: int) -> str:
    """A line in the printed form: legs by number, and inner lines a to z, aa to zz and so on."""
    if line < legs:
        return str(line + 1)
    repeats, letter = divmod(line - legs, 26)
    return chr(ord("a") + letter) * (repeats + 1)
