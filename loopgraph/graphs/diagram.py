"""A diagram: a shape, its ghosts and quarks, its weight and its sign."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from loopgraph.actions import Actions
from loopgraph.errors import InputError
from loopgraph.graphs import ghosts, routing
from loopgraph.graphs.kernels import Kernel, bare_kernel
from loopgraph.graphs.shape import Shape, node_of
from loopgraph.graphs.size import LIMIT, check_size
from loopgraph.graphs.theories import DEFAULT, SPECIES, THEORIES, Parameters, theory_with

if TYPE_CHECKING:
    import networkx as nx

    from loopgraph.graphs.sewing import Step
    from loopgraph.graphs.sums import DiagramSum

# What follows a line's name in the printed form, by the field that the vertex has there.
ARROWS = {"g": "", "s": "", "b": ">", "c": "<", "Q": ">>", "q": "<<"}
_BY_RISE = ARROWS["g"], ARROWS["b"], ARROWS["c"]  # for a step in height of 0, 1 and -1


class Line(NamedTuple):
    """One line of a diagram, directed from `tail` to `head`.

    The ends are vertex numbers, or -i for the rim end of leg i. An arrow and `momentum`
    run from tail to head. `right` and `left` are the regions beside it: with n legs, region
    i < n is the outside after leg i, and region n + j is the face of loop momentum l_(j+1).
    """

    tail: int
    head: int
    species: str
    right: int
    left: int
    momentum: str


class Diagram(Actions):
    """A graph drawn in a disk, with legs 1..n clockwise on the rim.

    Diagrams come from `kernel`, `integrand`, `sew`, `parse` and `from_graph`. Two are equal when
    they are the same drawing with the same species, whatever their weights.

    Attributes
    ----------
    sign
        -1 for each closed ghost or quark loop, times the sign of putting ghost legs in leg order.
    shape
        The topology: equal for diagrams that differ in their ghosts and quarks only.
    heights
        The ghosts, as a height for each region that steps up across a ghost line.
    quarks
        The regions that carry flavour: the inside of each quark loop.
    parameters
        `nf_over_n` and `xi` of the sum that it is from.

    Examples
    --------
    >>> import loopgraph as lg
    >>> d = lg.kernel(1, 2)[1]
    >>> d.weight, d.sign, d.symmetry_factor, d.r
    (Fraction(1, 1), -1, Fraction(1, 2), 0)
    >>> [(line.species, line.momentum) for line in d.lines]
    [('gluon', 'k1'), ('gluon', 'k2'), ('ghost', '-l1-k1'), ('ghost', '-l1')]
    """

    __slots__ = (
        "_on_shell",
        "_weight",
        "heights",
        "parameters",
        "quarks",
        "shape",
        "sign",
        "theory",
    )

    def __init__(
        self,
        shape: Shape,
        heights: tuple[int, ...],
        theory: str,
        sign: int,
        weight: Fraction | None,
        quarks: tuple[int, ...] = (),
        parameters: Parameters = DEFAULT,
        on_shell: bool = False,
    ) -> None:
        self.shape = shape
        self.heights = heights
        self.theory = theory
        self.sign = sign
        self._weight = weight
        self.quarks = quarks
        self.parameters = parameters
        self._on_shell = on_shell  # of its sum, so that a list that has lost it can be warned

    @classmethod
    def of(
        cls,
        shape: Shape,
        heights: Sequence[int],
        theory: str,
        weight: Fraction | None = None,
        quarks: Iterable[int] = (),
        parameters: Parameters = DEFAULT,
    ) -> Diagram:
        """The diagram with these heights, which may be off by a constant, and marked regions."""
        level, marked = tuple(height - heights[0] for height in heights), sorted(quarks)
        for darts in shape.darts:
            corners = [shape.right[dart] for dart in darts]
            rise = max(level[c] for c in corners) - min(level[c] for c in corners)
            if rise + sum(corner in marked for corner in corners) > 4 - len(darts):
                raise InputError(
                    "these species do not fit: a ghost or a quark line must run on through cubic "
                    "vertices, each with one gluon"
                )
        sign = ghosts.signs(shape.row, shape.regions, np.zeros(1, int), np.array([level], "i1"))
        closed = sum(region >= shape.legs for region in marked)
        signed = int(sign[0]) * (-1) ** closed
        return cls(shape, level, theory, signed, weight, tuple(marked), parameters)

    def _carried_to(self, shape: Shape, regions: Sequence[int]) -> Diagram:
        """`shape` with this diagram's species, where its region i is `regions[i]` of this one."""
        heights = [self.heights[region] for region in regions]
        marked = (own for own, region in enumerate(regions) if region in self.quarks)
        return Diagram.of(shape, heights, self.theory, None, marked, self.parameters)

    def _replace(
        self, *, weight: Fraction | None = None, parameters: Parameters | None = None
    ) -> Diagram:
        """A copy with another weight or other parameters."""
        other = copy(self)
        other._weight = self._weight if weight is None else weight
        other.parameters = parameters or self.parameters
        return other

    @classmethod
    def parse(
        cls,
        text: str,
        *,
        theory: str = "ym",
        nf_over_n: Fraction | float | None = None,
        xi: Fraction | float | None = 0,
    ) -> Diagram:
        """Read what ``str`` prints. Vertices may come in any order, and lines have any names.

        Scalars print as gluons do, so they need ``theory="phi3"``. Arrows bring their own theory.

        Examples
        --------
        >>> import loopgraph as lg
        >>> d = lg.Diagram.parse("(2 y x)(1 x y)")
        >>> d == lg.kernel(1, 2)[0], d.weight, d.symmetry_factor
        (True, Fraction(1, 1), Fraction(1, 2))
        """
        from loopgraph.graphs.notation import graph_of

        graph = graph_of(text)
        graph.graph.update(theory=theory, nf_over_n=nf_over_n, xi=xi)
        return cls.from_graph(graph)

    @classmethod
    def from_graph(cls, graph: nx.MultiGraph) -> Diagram:
        """Read a graph like the one in `graph`, or say why it is no diagram."""
        from loopgraph.graphs.multigraph import from_graph

        return from_graph(graph)

    @property
    def graph(self) -> nx.MultiGraph:
        """A new networkx MultiGraph with the legs, cyclic orders, species and momenta."""
        from loopgraph.graphs.multigraph import to_graph

        return to_graph(self)

    @property
    def loops(self) -> int:
        """The number of loops."""
        return self.shape.loops

    @property
    def legs(self) -> int:
        """The number of legs."""
        return self.shape.legs

    @property
    def word(self) -> str:
        """The fields of the legs: g, b, c, s for a scalar, or q and Q on an open quark line."""
        return "".join(map(self.field, self.shape.line_darts[: self.legs]))

    @property
    def quark_loops(self) -> int:
        """The number of closed quark loops, each of which brings a factor nf/N."""
        return sum(region >= self.legs for region in self.quarks)

    def field(self, dart: int) -> str:
        """The letter of the field that a vertex has on this dart."""
        right, left = self.shape.right[dart], self.shape.left[dart]
        if rise := self.heights[right] - self.heights[left]:
            return "b" if rise > 0 else "c"
        if self.quarks and (right in self.quarks or left in self.quarks):
            return "q" if right in self.quarks else "Q"
        return THEORIES[self.theory].boson

    def flow(self, dart: int) -> int:
        """+1 if a ghost's arrow leaves its vertex by this dart, -1 if one arrives, else 0."""
        return self.heights[self.shape.right[dart]] - self.heights[self.shape.left[dart]]

    @property
    def lines(self) -> tuple[Line, ...]:
        """The legs in order, then the inner lines."""
        return tuple(self._line(dart) for dart in self.shape.line_darts)

    def _line(self, dart: int) -> Line:
        shape, field = self.shape, self.field(dart)
        ends = dart >> 2, node_of(shape.links[dart])
        sides = shape.right[dart], shape.left[dart]
        leg = ends[1] < 0
        along = (
            field in "bQ" if ARROWS[field] or leg else sides == routing.forward(*sides, self.legs)
        )
        text = routing.momentum_text(*(sides if along else sides[::-1]), self.legs)
        if leg:
            text = f"{'-' * along}k{-ends[1]}"
        if not along:
            ends, sides = ends[::-1], sides[::-1]
        return Line(*ends, SPECIES[field], *sides, text)

    @property
    def vertices(self) -> tuple[tuple[int, ...], ...]:
        """For each vertex, the positions in `lines` of its lines, clockwise."""
        return tuple(tuple(map(self.shape.line_of.__getitem__, v)) for v in self.shape.darts)

    @property
    def loop_values(self) -> tuple[int, ...]:
        """For each face, 0 if it shares exactly one vacuum line with the largest loop, else 1."""
        return self.shape.loop_values

    @property
    def r(self) -> int:
        """The sum of the loop values."""
        return sum(self.loop_values)

    @property
    def symmetry_factor(self) -> Fraction:
        """S = 1 / (`automorphisms` * `flips`). It does not depend on species."""
        return self.shape.symmetry_factor

    @property
    def graph_factor(self) -> Fraction | None:
        """g = S / (L - r), or its product over the kernels; None if no sewing gives the diagram."""
        sewings = prod(shape.loops - sum(shape.loop_values) for shape, _ in self.shape.kernels)
        return self.symmetry_factor / sewings if sewings else None

    @property
    def automorphisms(self) -> int:
        """|Aut| of the underlying graph, with its legs fixed and its species ignored."""
        return self.shape.automorphisms

    @property
    def flips(self) -> int:
        """The number of distinct diagrams that draw the underlying graph."""
        return self.symmetry_factor.denominator // self.automorphisms

    @property
    def weight(self) -> Fraction:
        """What the sewings of this diagram add up to, in the weighting of the sum it is from.

        A diagram from no sum gets its planar weight, for which its kernels are sewn.
        """
        if self._weight is None:
            self._weight = prod((part._bare_weight() for part in self.kernels), start=Fraction(1))
        return self._weight

    def _recursion(self) -> Kernel:
        own = THEORIES[self.theory]
        bare = theory_with(own.boson, "gluon")  # only the shapes are sewn
        check_size(self.loops, self.legs, bare.name, True, LIMIT)
        return bare_kernel(self.loops, self.legs, own.quartic, self.shape.has_snail)

    def _bare_weight(self) -> Fraction:
        kernel = self._recursion()
        index = kernel.table.find(self.shape)
        return Fraction(0) if index is None else kernel.table.weight(index)

    @property
    def kernels(self) -> tuple[Diagram, ...]:
        """The one-particle irreducible parts with loops, as diagrams of bare kernels."""
        if self.shape.is_kernel:
            own = self.shape, self.heights, self.theory, self.sign
            return (Diagram(*own, None, self.quarks, self.parameters),)
        return tuple(self._carried_to(part, regions) for part, regions in self.shape.kernels)

    @property
    def sewings(self) -> tuple[Step, ...]:
        """The sewings that give this diagram, or else each of its `kernels`, in one step."""
        from loopgraph.graphs.sewing import replays

        return tuple(replay.step(part) for part in self.kernels for replay in replays(part))

    @property
    def history(self) -> tuple[Step, ...]:
        """`sewings`, those of their parents and so on, each once, from one loop upwards."""
        steps, seen = list(self.sewings), set[Diagram]()
        for step in steps:
            if step.parent.loops and step.parent not in seen:
                seen.add(step.parent)
                steps += step.parent.sewings
        return tuple(sorted(dict.fromkeys(steps), key=lambda step: step.loops))

    def _as_sum(self) -> DiagramSum:
        from loopgraph.graphs.sums import sum_of

        return sum_of([self])

    def _key(self) -> tuple[Shape, tuple[int, ...], tuple[int, ...], str]:
        return self.shape, self.heights, self.quarks, THEORIES[self.theory].boson

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Diagram) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        """Each vertex with its lines clockwise: legs by number, inner lines by letter.

        On a ghost line, < marks the arrow arriving at the vertex and > the arrow leaving it.
        A quark line has << and >>.
        """
        return self.shape.form.format(*self._arrows())

    def _arrows(self) -> list[str]:
        """What follows the name of the line on each dart."""
        shape, heights = self.shape, self.heights
        if self.quarks:
            return [ARROWS[self.field(dart)] for dart in range(len(shape.links))]
        sides = zip(shape.right, shape.left, strict=True)
        return [_BY_RISE[heights[right] - heights[left]] for right, left in sides]

    def __repr__(self) -> str:
        return f"<Diagram {self}>"
