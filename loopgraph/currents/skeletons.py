"""Skeletons, and the steps by which a walk goes round each.

A skeleton is a kernel with one leg, on whose rim nothing hangs yet. Its vertex 0, the *root*, is
the vertex on which the loop piece will hang, and its leg stands for all else that is there. Region
0 is the whole outside. A skeleton has no letters: the walk sums over those as it sums over indices.
"""

from functools import lru_cache
from typing import NamedTuple

from loopgraph.currents.blocks import Axes, Pattern
from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.shape import Shape

OUTSIDE = 0


class Opening(NamedTuple):
    """A line between two faces, which a vertex opens at one of its slots.

    `first` says whether this end is passed first, in the sense of `graphs.fermions`.
    """

    slot: int
    right: int
    left: int
    first: bool


class VertexStep(NamedTuple):
    """Add a vertex. On the rim, its lines run from the one that leaves to the one that arrives.

    Attributes
    ----------
    darts
        The darts of the shape that are its slots.
    upper, regions, entry
        As for a `chains.Site`, but with the region after the last line too.
    openings
        The lines that get their propagators here. One on the rim gets it from its chain.
    charged
        The slots that stand for the face on their right, should that be a quark loop.
    pattern
        How it multiplies what the walk carries.
    """

    darts: Axes
    upper: tuple[bool, ...]
    regions: tuple[int, ...]
    entry: int
    openings: list[Opening]
    charged: tuple[int, ...]
    pattern: Pattern


class ChainStep(NamedTuple):
    """Continue one of `rank` axes along the rim of a face."""

    face: int
    axis: int
    rank: int


class Skeleton:
    """The walk round one shape: clockwise along the rim, taking in the inner vertices on the way.

    What the walk carries has an axis for each line that is open, named by the dart that will take
    it. It starts with the chain on the first line, and ends with the darts of the root.

    Attributes
    ----------
    steps
        What comes after the first chain.
    axes
        What is open after the last step.
    root_darts
        The darts of the root, without the leg's.
    charged
        As for a `VertexStep`, among the lines of the root.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self._entries: dict[int, int] = {}
        self._first_ends: set[int] = set()
        self._tour(0)
        self.axes: Axes = (1, shape.links[1])
        self.steps: list[VertexStep | ChainStep] = []
        arrival = shape.links[1]
        while shape.node_of(arrival) != 0:
            departure = shape.turned(arrival)
            self._add_vertex(departure, on_rim=True)
            self._add_inner_vertices(least=2)
            arrival = shape.links[departure]
            face = shape.right[departure]
            self.steps.append(ChainStep(face, self.axes.index(arrival), len(self.axes)))
        self._add_inner_vertices(least=1)
        self.root_darts = tuple(shape.darts[0][1:])
        self.charged = self._charged(self.root_darts)

    def _tour(self, entry: int) -> None:
        """Go depth first, clockwise. That tree runs along the rim, as every chain does."""
        shape = self.shape
        self._entries[shape.node_of(entry)] = entry
        for steps in range(1, len(shape.darts[shape.node_of(entry)])):
            dart = shape.turned(entry, steps)
            far = shape.links[dart]
            if far not in self._first_ends:
                self._first_ends.add(dart)
            if shape.node_of(far) not in self._entries:
                self._tour(far)

    def _charged(self, darts: Axes) -> tuple[int, ...]:
        """The positions of those darts that are the lowest of their face."""
        right = self.shape.right
        lowest = {right.index(face) for face in range(1, self.shape.loops + 1)}
        return tuple(place for place, dart in enumerate(darts) if dart in lowest)

    def _add_vertex(self, first: int, on_rim: bool) -> None:
        """Add the vertex of the dart `first`, with its lines from that one on."""
        shape = self.shape
        vertex = shape.node_of(first)
        darts = tuple(shape.turned(first, steps) for steps in range(len(shape.darts[vertex])))
        names: list[int] = []
        openings = []
        for slot, dart in enumerate(darts):
            if dart in self.axes or dart in names:  # its line is open already
                names.append(dart)
                continue
            names.append(shape.links[dart])
            if slot > 0 or not on_rim:
                is_first = dart in self._first_ends
                openings.append(Opening(slot, shape.right[dart], shape.left[dart], is_first))
        left_open = tuple(name for name in (*self.axes, *names) if name not in darts)
        step = VertexStep(
            darts=darts,
            upper=tuple(name != dart for name, dart in zip(names, darts, strict=True)),
            regions=tuple(shape.right[dart] for dart in darts),
            entry=darts.index(self._entries[vertex]),
            openings=openings,
            charged=self._charged(darts),
            pattern=Pattern(self.axes, tuple(names), left_open),
        )
        self.steps.append(step)
        self.axes = left_open

    def _add_inner_vertices(self, least: int) -> None:
        """Add the vertices off the rim that at least so many open lines lead to."""
        for darts in self.shape.darts:
            is_inner = all(self.shape.right[dart] != OUTSIDE for dart in darts)
            if is_inner and sum(dart in self.axes for dart in darts) >= least:
                self._add_vertex(darts[0], on_rim=False)
                self._add_inner_vertices(least)
                return


@lru_cache(maxsize=64)
def skeletons(loops: int, most_lines: int, snails: bool) -> list[Skeleton]:
    """The skeletons with so many loops, whose vertices have at most so many lines.

    Every degree below that is needed, whatever the theory has, since more can hang on a vertex.
    A snail is part of a skeleton if it lies inside. Outside it is a loop piece without legs.
    """
    rows = bare_kernel(loops, 1, tuple(range(3, most_lines + 1)), snails).table.rows
    return [Skeleton(shape) for shape in Shape.all_of(rows, 1, loops) if _has_simple_rim(shape)]


def _has_simple_rim(shape: Shape) -> bool:
    """Whether the rim passes each vertex once at most. The leg cuts the root's corner in two."""
    corners = [[shape.right[dart] for dart in darts] for darts in shape.darts]
    corners[0].pop(0)
    return all(regions.count(OUTSIDE) <= 1 for regions in corners)
