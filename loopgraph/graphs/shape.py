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
        return cls.from_links(row[0].tolist(), legs, loops)

    @classmethod
    def from_links(cls, links: Sequence[int], legs: int, loops: int) -> tuple["Shape", list[int]]:
        """Like `of`, for a list, which may lack its padding.

        This is the walk of `surgery.renumber`, whose arrays pay only for many rows at a time.
        """
        entries, order = [links.index(~0)], list[int]()
        seen = {entries[0] >> 2}
        for entry in entries:
            first = entry & ~3
            stop = first + 4 - (links[first + 3] == EMPTY)
            darts = [*range(entry, stop), *range(first, entry), *range(stop, first + 4)]
            order += darts
            for dart in darts:
                if (far := links[dart]) >= 0 and far >> 2 not in seen:
                    seen.add(far >> 2)
                    entries.append(far)
        width = 4 * (legs + 2 * loops - 2)
        moved = [EMPTY] * width
        for new, dart in enumerate(order):
            moved[dart] = new
        row = [far if (far := links[dart]) < 0 else moved[far] for dart in order]
        row += [EMPTY] * (width - len(row))
        return cls(np.array(row, DART).tobytes(), legs, loops), moved

    @property
    def row(self) -> Rows:
        """The shape as a table of one row."""
        return np.frombuffer(self.code, DART)[None]

    @cached_property
    def regions(self) -> Regions:
        """`right` as `surgery.regions` gives it for that table."""
        return np.array(self.right, DART).reshape(1, -1, 4)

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
        links, right = self.links, [-1] * len(self.links)
        after = {own[slot - 1]: dart for own in self.darts for slot, dart in enumerate(own)}
        outer = [links.index(~((region - 1) % self.legs)) for region in range(self.legs)]
        region = 0
        for dart in [*outer, *sorted(after)]:
            if right[dart] < 0:
                while dart >= 0 and right[dart] < 0:  # round the region, or as far as the next leg
                    right[dart] = region
                    dart = links[after[dart]]
                region += 1
        for own in self.darts:
            right[own[0] + 3] = right[own[-1]]
        return [max(region, 0) for region in right]

    @cached_property
    def left(self) -> list[int]:
        """The region on the left of each dart, seen from its vertex."""
        left = [0, *self.right[:-1]]
        left[::4] = self.right[3::4]
        return left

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

    @cached_property
    def form(self) -> str:
        """The printed form, with a place ``{dart}`` for the arrow on each dart."""
        names = {}
        for line, dart in enumerate(self.line_darts):
            round_, letter = divmod(line - self.legs, 26)
            name = str(line + 1) if line < self.legs else chr(97 + letter) * (round_ + 1)
            names[dart] = names[self.links[dart]] = name
        vertices = (" ".join([f"{names[dart]}{{{dart}}}" for dart in own]) for own in self.darts)
        return f"({')('.join(vertices)})"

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
