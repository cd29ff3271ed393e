"""The numerator of a topology on its maximal cut."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Complex
from typing import TYPE_CHECKING, Any

import flint
import numpy as np

from loopgraph.algebra.contraction import Contractor, Scalar, Vector
from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import Poly, dot_ring
from loopgraph.algebra.values import propagators
from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.graphs import ghosts, size
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.shape import Shape
from loopgraph.kinematics.cut_points import legs_point, loop_momenta, solved
from loopgraph.kinematics.helicity import HelicityPoint, helicity_point, padded
from loopgraph.kinematics.point import Array, Point
from loopgraph.kinematics.regions import at_point
from loopgraph.progress import track

if TYPE_CHECKING:
    import sympy

_TRIES = 200


@dataclass(frozen=True, repr=False)
class MaximalCut:
    """A topology with all its loop lines on shell. Make one with `maximal_cut`.

    Attributes
    ----------
    diagrams
        The ghost assignments that are summed.
    on_shell
        Whether the legs are on shell too.
    """

    diagrams: tuple[Diagram, ...]
    on_shell: bool

    @cached_property
    def denominator(self) -> Denominator:
        """The cut propagators, with their powers. Tree propagators are not among them."""
        shape = self.diagrams[0].shape
        lines = tuple(line for line in propagators(shape) if max(line) >= shape.legs)
        regions = range(shape.legs + shape.loops)
        return Denominator(shape.legs, shape.loops, lines).relabelled(regions)

    @property
    def doubled(self) -> bool:
        """Whether two cut lines carry one momentum, so that the pole is not simple."""
        return max(self.denominator.powers.values()) > 1

    def __repr__(self) -> str:
        return f"<MaximalCut of {self.denominator}>"

    def _vector(self, line: tuple[int, int]) -> Vector:
        return (0,) * self.denominator.legs + self.denominator.momentum(line)

    def _contract(self, dot: Callable[[Vector, Vector], Scalar], d: Scalar, one: Scalar) -> Scalar:
        """The numerator, in the kind of scalar that `one` is."""
        first = self.diagrams[0]
        signed = [(diagram, one * diagram.sign) for diagram in self.diagrams]
        contractor = Contractor(first.legs, first.loops, dot, d)
        total = contractor.numerator(signed, range(first.legs + first.loops))
        return total * first.weight.numerator / first.weight.denominator

    @cached_property
    def numerator(self) -> Poly:
        """The numerator as a python-flint ``fmpq_mpoly`` in d and the dot products left free.

        Each cut line eliminates one product of a loop momentum with a momentum.
        """
        first = self.diagrams[0]
        ring = dot_ring(first.word, first.loops, self.on_shell)
        variables = dict(zip(ring.names, ring.rationals.gens(), strict=True))
        order = sorted(ring.names, key=lambda name: -name.count("l"))
        units = [variables[name].monoms()[0] for name in order]
        squares = (ring.dot(*[self._vector(line)] * 2) for line in self.denominator.powers)
        values = dict(variables)
        for pivot, row in solved([[square[unit] for unit in units] for square in squares]).items():
            for name, c in zip(order, row, strict=True):
                values[order[pivot]] -= flint.fmpq(c.numerator, c.denominator) * variables[name]

        def dot(one: Vector, other: Vector) -> Poly:
            return flint.fmpq_mpoly(ring.dot(one, other), ring.rationals).compose(*values.values())

        return self._contract(dot, variables["d"], ring.rationals.constant(1))

    def to_sympy(self) -> sympy.Expr:
        """`numerator` as a sympy expression, in the symbols of `Point.substitutions`."""
        from loopgraph.kinematics.symbols import polynomial

        return polynomial(str(self.numerator))

    def evaluate(self, point: Point, *, d: Any = None) -> Any:
        """The numerator at a point on the cut, or at a batch of them. Other points are refused.

        `d` is the trace of the metric. By default it is the length of the point's vectors.
        """
        first = self.diagrams[0]
        # A pass that computes nothing, to refuse a point that does not fit the legs and loops.
        at_point(lambda part: np.zeros(part.size), point, first.word, first.loops, None, 4096)
        d = point.dimension if d is None else d
        if isinstance(d, bool) or not isinstance(d, Complex):
            raise InputError(f"d must be a number, not {d!r}")
        basis: list[Array] = [*point.polarizations, *point.momenta[:-1], *point.loop_momenta]

        def components(vector: Vector) -> Array:
            parts = (x * own for x, own in zip(vector, basis, strict=True) if x)
            return sum(parts, 0 * point.momenta[0])

        scale = abs(np.array(basis[first.legs :])).max(axis=(0, -1))
        for line in self.denominator.powers:
            square = point.dot(*[components(self._vector(line))] * 2)
            if np.any(abs(square) > (0 if point.exact else 1e-9 * scale**2)):
                raise InputError(
                    f"the point is not on the cut: ({self.denominator.momentum_text(line)})^2 is "
                    "not zero. The cut's own point() gives one that is"
                )
        one: Scalar = Fraction(1) if point.exact else 1.0
        if point.batch is not None:
            one = np.full(point.batch, one)
        return self._contract(lambda a, b: point.dot(components(a), components(b)), d, one)

    def point(self, helicities: str | None = None, *, seed: int = 0) -> Point:
        """A seeded exact point on the cut, in the split metric.

        With `helicities` it is a `HelicityPoint`, whose legs lie in the first four dimensions.
        Without, the legs have random polarizations, and n - 1 dimensions if that is more. Each
        loop adds four dimensions; to have another value of d, pass it to `evaluate`.
        """
        first, lines = self.diagrams[0], list(self.denominator.powers)
        generator = random.Random(whole_number("seed", seed, 0))
        if helicities is not None:
            self._check_helicities(helicities)
        for _ in track(range(_TRIES), "looking for a point"):
            if helicities is None:
                legs = legs_point(first.word, self.on_shell, generator)
            else:
                legs = helicity_point(helicities, seed=generator.getrandbits(32))
            if loops := loop_momenta(legs, first.loops, lines, generator):
                k, e = (padded(own, len(loops[0])) for own in (legs.momenta, legs.polarizations))
                if isinstance(legs, HelicityPoint):
                    return HelicityPoint(legs.helicities, legs.spinors, k, e, loops, "split")
                return Point(k, e, loops, "split")
        raise InputError(
            f"no real point on the cut of {self.denominator} was found in {_TRIES} tries: try "
            "another seed, give evaluate() a complex point, or use the symbolic numerator"
        )

    def _check_helicities(self, helicities: str) -> None:
        first = self.diagrams[0]
        if set(first.word) != {"g"}:
            raise InputError(f"helicities are for gluon legs, and these legs are {first.word!r}")
        if (given := helicity_point(helicities).legs) != first.legs:
            raise InputError(f"there are {given} helicities, but the diagram has {first.legs} legs")
        rim = [face for face, region in self.denominator.powers if region < first.legs]
        if (most := max(map(rim.count, rim))) > 5:
            raise InputError(
                f"a face has {most} cut lines on the rim, and legs in four dimensions allow 5 at "
                "most: leave out the helicities"
            )


def maximal_cut(
    topology: Diagram | Shape, *, theory: str | None = None, on_shell: bool = True
) -> MaximalCut:
    """The numerator of a topology, summed over its ghosts, with every loop line on shell.

    Parameters
    ----------
    topology
        A diagram, which gives its topology, legs and weight. Or a diagram's `shape`, which has
        gluon legs and weight 1.
    theory
        ``"ym"``, ``"gluon"`` or ``"phi3"``. By default the diagram's, and ``"ym"`` for a shape.
    on_shell
        Whether the symbolic numerator and the seeded points have k_i^2 = 0 and e_i.k_i = 0.

    Notes
    -----
    The faces keep the diagram's own labels, with no average. No propagator is part of the
    numerator, whether it is cut or belongs to a tree. Where lines share a momentum (`doubled`),
    that momentum is put on shell once: the numerator is then the coefficient of the highest
    pole, and not a residue.

    Examples
    --------
    >>> import loopgraph as lg
    >>> box = maximal_cut(max(lg.kernel(1, 4), key=lambda diagram: len(diagram.lines)))
    >>> box, len(box.diagrams)
    (<MaximalCut of (l1)^2 (l1+k1)^2 (l1+k1+k2)^2 (l1+k1+k2+k3)^2>, 3)
    >>> box.evaluate(box.point("++++"), d=2)
    Fraction(0, 1)
    """
    if isinstance(topology, Diagram):
        shape, own, word = topology.shape, topology.theory, topology.word.replace("s", "g")
    elif isinstance(topology, Shape):
        shape, own, word = topology, "ym", "g" * topology.legs
    else:
        raise InputError(
            f"expected one diagram or its shape, not {type(topology).__name__}: pick one from a "
            "sum by its index, or read a graph with Diagram.from_graph"
        )
    theory = own if theory is None else one_of("theory", theory, size.THEORIES)
    size.leg_word(word, theory)
    if on_shell not in (True, False):
        raise InputError(f"on_shell must be True or False, not {on_shell!r}")
    if not shape.loops:
        raise InputError("a tree has no loop line to cut")
    if theory == "phi3" and any(len(darts) == 4 for darts in shape.darts):
        raise InputError("theory 'phi3' has no quartic vertex, and this topology has one")
    heights = [[0] * (shape.legs + shape.loops)]
    if theory == "ym":
        rim = ghosts.rim_heights(word)
        heights = ghosts.assignments(shape.row, shape.regions, rim, shape.loops)[1].tolist()
    weight = topology.weight if isinstance(topology, Diagram) else Fraction(1)
    return MaximalCut(tuple(Diagram.of(shape, h, theory, weight) for h in heights), bool(on_shell))
