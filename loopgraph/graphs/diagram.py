"""A diagram: a shape, its ghosts, its weight and its sign."""

from __future__ import annotations

from collections.abc import Sequence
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

if TYPE_CHECKING:
    import networkx as nx

    from loopgraph.graphs.sewing import Step


class Line(NamedTuple):
    """One line of a diagram, directed from `tail` to `head`.

    The ends are vertex numbers, or -i for the rim end of leg i. A ghost's arrow and `momentum`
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

    Diagrams come from `kernel`, `integrand`, `sew` and `Diagram.from_graph`. Two are equal when
    they are the same drawing with the same species, whatever their weights.

    Attributes
    ----------
    sign
        -1 for each closed ghost loop, times the sign of putting ghost legs in leg order.
    shape
        The topology: equal for diagrams that differ in their ghosts only.
    heights
        The ghosts, as a height for each region that steps up across a ghost line.

    Examples
    --------
    >>> import loopgraph as lg
    >>> d = lg.kernel(1, 2)[1]
    >>> d.weight, d.sign, d.symmetry_factor, d.r
    (Fraction(1, 1), -1, Fraction(1, 2), 0)
    >>> [(line.species, line.momentum) for line in d.lines]
    [('gluon', 'k1'), ('gluon', 'k2'), ('ghost', '-l1-k1'), ('ghost', '-l1')]
    """

    __slots__ = ("_weight", "heights", "shape", "sign", "theory")

    def __init__(
        self,
        shape: Shape,
        heights: tuple[int, ...],
        theory: str,
        sign: int,
        weight: Fraction | None,
    ) -> None:
        self.shape = shape
        self.heights = heights
        self.theory = theory
        self.sign = sign
        self._weight = weight

    @classmethod
    def of(
        cls, shape: Shape, heights: Sequence[int], theory: str, weight: Fraction | None = None
    ) -> Diagram:
        """The diagram with these heights, which may be off by a constant."""
        level = tuple(height - heights[0] for height in heights)
        for darts in shape.darts:
            around = [level[shape.right[dart]] for dart in darts]
            if max(around) - min(around) > 4 - len(darts):
                raise InputError(
                    "these species do not fit: a ghost line must run on through cubic vertices, "
                    "each with one gluon"
                )
        sign = ghosts.signs(shape.row, shape.regions, np.zeros(1, int), np.array([level], "i1"))
        return cls(shape, level, theory, int(sign[0]), weight)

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
        """The species of the legs: g, b, c, or s for a scalar."""
        letters = "s" if self.theory == "phi3" else "gbc"
        return "".join(letters[self.flow(dart)] for dart in self.shape.line_darts[: self.legs])

    def flow(self, dart: int) -> int:
        """+1 if a ghost's arrow leaves its vertex by this dart, -1 if one arrives, else 0."""
        return self.heights[self.shape.right[dart]] - self.heights[self.shape.left[dart]]

    @property
    def lines(self) -> tuple[Line, ...]:
        """The legs in order, then the inner lines."""
        return tuple(self._line(dart) for dart in self.shape.line_darts)

    def _line(self, dart: int) -> Line:
        shape, flow = self.shape, self.flow(dart)
        ends = dart >> 2, node_of(shape.links[dart])
        sides = shape.right[dart], shape.left[dart]
        leg = ends[1] < 0
        along = flow > 0 if flow or leg else sides == routing.forward(*sides, self.legs)
        text = routing.momentum_text(*(sides if along else sides[::-1]), self.legs)
        if leg:
            text = f"{'-' * along}k{-ends[1]}"
        if not along:
            ends, sides = ends[::-1], sides[::-1]
        species = "scalar" if self.theory == "phi3" else "ghost" if flow else "gluon"
        return Line(*ends, species, *sides, text)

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
        check_size(self.loops, self.legs, "phi3" if self.theory == "phi3" else "gluon", True, LIMIT)
        return bare_kernel(self.loops, self.legs, self.theory != "phi3", self.shape.has_snail)

    def _bare_weight(self) -> Fraction:
        kernel = self._recursion()
        index = kernel.table.find(self.shape)
        return Fraction(0) if index is None else kernel.table.weight(index)

    @property
    def kernels(self) -> tuple[Diagram, ...]:
        """The one-particle irreducible parts with loops, as diagrams of bare kernels."""
        return tuple(
            Diagram.of(part, [self.heights[region] for region in regions], self.theory)
            for part, regions in self.shape.kernels
        )

    @property
    def sewings(self) -> tuple[Step, ...]:
        """The sewings that give this diagram, or else each of its `kernels`, in one step."""
        from loopgraph.graphs.sewing import replay

        return tuple(
            replay(origin, part)
            for part in self.kernels
            for origin in part._recursion().origins(part.shape)
        )

    @property
    def history(self) -> tuple[Step, ...]:
        """`sewings`, those of their parents and so on, each once, from one loop upwards."""
        steps, seen = list(self.sewings), set[Diagram]()
        for step in steps:
            if step.parent.loops and step.parent not in seen:
                seen.add(step.parent)
                steps += step.parent.sewings
        return tuple(sorted(dict.fromkeys(steps), key=lambda step: step.loops))

    def _terms(self) -> list[Diagram]:
        return [self]

    def _key(self) -> tuple[Shape, tuple[int, ...], bool]:
        return self.shape, self.heights, self.theory == "phi3"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Diagram) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        """Each vertex with its lines clockwise: legs by number, inner lines by letter.

        On a ghost line, < marks the arrow arriving at the vertex and > the arrow leaving it.
        """

        def name(dart: int) -> str:
            line = self.shape.line_of[dart]
            round_, letter = divmod(line - self.legs, 26)
            text = str(line + 1) if line < self.legs else chr(97 + letter) * (round_ + 1)
            return text + ("", ">", "<")[self.flow(dart)]

        return "".join(f"({' '.join(map(name, darts))})" for darts in self.shape.darts)

    def __repr__(self) -> str:
        return f"<Diagram {self}>"
