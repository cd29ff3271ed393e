"""The numerator of a topology on its maximal cut."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from types import EllipsisType
from typing import TYPE_CHECKING, Any

import flint
import numpy as np

from loopgraph.algebra.contraction import UNIT, Contractor, Vector
from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import Poly, dot_ring
from loopgraph.algebra.runs import (
    in_order,
    number_for,
    propagators,
    runs,
    symbols_of,
    whole_weights,
)
from loopgraph.errors import InputError, flag, whole_number
from loopgraph.graphs.diagram import Diagram, Setting
from loopgraph.graphs.listing import diagrams_on
from loopgraph.graphs.routing import forward
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.theories import DEFAULT, leg_word, parameters_in
from loopgraph.kinematics.accuracy import answer
from loopgraph.kinematics.cut_points import loop_momenta, solved
from loopgraph.kinematics.helicity import HelicityPoint, helicity_point, padded
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.precise import in_working
from loopgraph.kinematics.request import Dimension, Estimate, Request, warn_of_unused_d
from loopgraph.kinematics.seeded import legs_point
from loopgraph.progress import track
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, GHOST, SCALAR, VECTOR
from loopgraph.theories.legs import Shell, shell_of
from loopgraph.theories.theory import Theory, TheoryLike
from loopgraph.theories.theory import theory as theory_from

if TYPE_CHECKING:
    import sympy

_TRIES = 200


@dataclass(frozen=True, repr=False)
class MaximalCut:
    """A topology with all its loop lines on shell. Make one with `maximal_cut`.

    Attributes
    ----------
    diagrams
        The labellings of the topology, which are summed.
    on_shell
        Whether the legs are on shell too.
    """

    diagrams: tuple[Diagram, ...]
    on_shell: bool

    @cached_property
    def _lines(self) -> Counter[tuple[int, int]]:
        """The propagators of the common denominator, tree lines included."""
        common: Counter[tuple[int, int]] = Counter()
        for diagram in self.diagrams:
            common |= _powers(diagram)
        return common

    @cached_property
    def denominator(self) -> Denominator:
        """The cut propagators, with their powers. Tree propagators are not among them."""
        first = self.diagrams[0]
        lines = sorted(line for line in self._lines.elements() if max(line) >= first.legs)
        return Denominator(first.legs, first.loops, tuple(lines))

    @property
    def _symbols(self) -> tuple[str, ...]:
        return in_order(name for run in runs(self.diagrams) for name in symbols_of(run))

    @property
    def _polarized(self) -> tuple[bool, ...]:
        first = self.diagrams[0]
        return first.model.polarized(first.word)

    @property
    def _shell(self) -> Shell | None:
        first = self.diagrams[0]
        return shell_of(first.word, first.model) if self.on_shell else None

    @property
    def doubled(self) -> bool:
        """Whether two cut lines carry one momentum, so that the pole is not simple."""
        return max(self.denominator.powers.values()) > 1

    def __repr__(self) -> str:
        return f"<MaximalCut of {self.denominator}>"

    def _vector(self, line: tuple[int, int]) -> Vector:
        return (0,) * self.denominator.legs + self.denominator.momentum(line)

    def _contract(self, dot: Callable[[Vector, Vector], Any], one: Any, symbols: Any) -> Any:
        """The numerator, in the kind of scalar that `one` is. The rest is as for a `Contractor`."""
        first = self.diagrams[0]
        contractor = Contractor(first.legs, first.loops, dot, symbols)
        total = 0 * one
        for run in runs(self.diagrams):
            if _powers(run[0]) == self._lines:  # the others have a lower pole
                factors, below = whole_weights(run)
                weighted = [(d, one * factor) for d, factor in zip(run, factors, strict=True)]
                total += contractor.numerator(weighted, range(first.legs + first.loops)) / below
        return total

    @cached_property
    def numerator(self) -> Poly:
        """The numerator as a python-flint ``fmpq_mpoly`` in d and the dot products left free.

        Each cut line eliminates one product of a loop momentum with a momentum.
        """
        first = self.diagrams[0]
        ring = dot_ring(self._polarized, first.loops, self._shell, self._symbols)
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

        return self._contract(
            dot, ring.rationals.constant(1), {x: variables[x] for x in ring.scalars}
        )

    def to_sympy(self) -> sympy.Expr:
        """`numerator` as a sympy expression, in the symbols of `Point.substitutions`."""
        from loopgraph.kinematics.symbols import polynomial

        return polynomial(str(self.numerator))

    def evaluate(self, point: Point, *, d: Dimension | None = None) -> Any:
        """The numerator at a point on the cut, or at a batch of them. Other points are refused.

        `d` is the trace of the metric. By default it is the length of the point's vectors.
        """
        first = self.diagrams[0]
        request = Request(point, self._polarized, first.loops, self._shell, d=d)
        warn_of_unused_d(d, [first.model])
        for symbol in self._symbols:
            number_for(symbol, None)
        return answer(request, self._estimate)

    def _estimate(self, request: Request) -> Estimate:
        if not request.in_floats:
            return Estimate(self._values(request, 1))
        first = self.diagrams[0]
        # The degree of the numerator in the momenta, by which a stretch is undone.
        degree = 2 * self._lines.total() + first.model.mass_dimension(first.loops, first.word)
        copies = [self._values(request, x) / x**degree for x in request.stretches]
        return request.compared(np.array(copies))

    def _values(self, request: Request, stretch: float) -> Array:
        """The numerator at each of the request's points, with all momenta times `stretch`."""
        point, d = request.point, request.d
        momenta = np.array([*point.momenta[:-1], *point.loop_momenta])
        polarizations: list[Any] = list(point.polarizations)
        one: Any = Fraction(1) if point.exact else 1.0
        if point.precision:
            one, momenta = in_working(1), in_working(momenta)
            polarizations = [e if e is None else in_working(e) for e in polarizations]
        if isinstance(d, Fraction):
            d = one * d.numerator / d.denominator
        basis = [*polarizations, *(momenta * stretch)]
        signs = signature(point.metric, point.dimension)

        def components(vector: Vector) -> Array:
            parts = (x * own for x, own in zip(vector, basis, strict=True) if x)
            return sum(parts, 0 * momenta[0])

        def dot(left: Vector, right: Vector) -> Any:
            return (components(left) * components(right) * signs).sum(axis=-1)

        scale = abs(momenta).max(axis=(0, -1)) * stretch
        for line in self.denominator.powers:
            square = dot(self._vector(line), self._vector(line))
            if np.any(abs(square) > (0 if point.exact else 1e-9 * scale**2)):
                raise InputError(
                    f"the point is not on the cut: ({self.denominator.momentum_text(line)})^2 is "
                    "not zero. The cut's own point() gives one that is"
                )
        if point.batch is not None:
            one = np.full(point.batch, one)
        return np.atleast_1d(self._contract(dot, one, {"d": d, UNIT: stretch}))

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
                legs = legs_point(
                    self._polarized, self.on_shell, generator, max(first.legs - 1, 4), "split"
                )
            else:
                own_seed = generator.getrandbits(32)
                legs = helicity_point(
                    helicities, legs=first.word, theory=first.model, seed=own_seed
                )
            if loops := loop_momenta(legs, first.loops, lines, generator):
                k, e = (padded(own, len(loops[0])) for own in (legs.momenta, legs.polarizations))
                if isinstance(legs, HelicityPoint):
                    return HelicityPoint(legs._states, legs.spinors, k, e, loops, "split")
                return Point(k, e, loops, "split")
        raise InputError(
            f"no real point on the cut of {self.denominator} was found in {_TRIES} tries: try "
            "another seed, give evaluate() a complex point, or use the symbolic numerator"
        )

    def _check_helicities(self, helicities: str) -> None:
        first = self.diagrams[0]
        if set(first.word) & set(first.model.letters(GHOST, SCALAR)):
            raise InputError(
                f"helicities are for gluon legs, quarks and photons, and these are {first.word!r}"
            )
        if (given := helicity_point(helicities).legs) != first.legs:
            raise InputError(f"there are {given} helicities, but the diagram has {first.legs} legs")
        rim = [face for face, region in self.denominator.powers if region < first.legs]
        if (most := max(map(rim.count, rim))) > 5:
            raise InputError(
                f"a face has {most} cut lines on the rim, and legs in four dimensions allow 5 at "
                "most: leave out the helicities"
            )


def _powers(diagram: Diagram) -> Counter[tuple[int, int]]:
    return Counter(forward(*line, diagram.legs) for line in propagators(diagram))


def maximal_cut(
    topology: Diagram | Shape,
    *,
    theory: TheoryLike | None = None,
    on_shell: bool = True,
    nf_over_n: Fraction | float | EllipsisType | None = ...,
    xi: Fraction | float | EllipsisType | None = ...,
    couplings: Mapping[str, Fraction | float] | EllipsisType | None = ...,
) -> MaximalCut:
    """The numerator of a topology, summed over its labellings, with every loop line on shell.

    Parameters
    ----------
    topology
        A diagram, which gives its topology, legs and weight. Or a diagram's `shape`, which has
        legs of the theory's first field, and weight 1.
    theory, nf_over_n, xi, couplings
        As for `kernel`. By default the diagram's, and for a shape the defaults of `kernel`.
    on_shell
        Whether the symbolic numerator and the seeded points have k_i^2 = 0 and e_i.k_i = 0.

    Notes
    -----
    The faces keep the diagram's own labels, with no average. No propagator is part of the
    numerator, whether it is cut or belongs to a tree. Where lines share a momentum (`doubled`),
    that momentum is put on shell once: the numerator is then the coefficient of the highest
    pole, and not a residue. That is so for every gluon line unless xi is 0.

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
        shape = topology.shape
        model = topology.model if theory is None else theory_from(theory)
        legs = _legs_in(model, topology)
        weight = topology.weight
        usual = topology.parameters
    elif isinstance(topology, Shape):
        shape = topology
        model = theory_from("ym" if theory is None else theory)
        legs = shape.legs
        weight = Fraction(1)
        usual = DEFAULT
    else:
        raise InputError(
            f"expected one diagram or its shape, not {type(topology).__name__}: pick one from a "
            "sum by its index, or read a graph with Diagram.from_graph"
        )
    word = leg_word(legs, model)
    on_shell = flag("on_shell", on_shell)
    # The diagram's own parameters are kept, as far as this theory has them.
    if nf_over_n is ...:
        nf_over_n = usual.nf_over_n if model.letters(FUNDAMENTAL_SPINOR) else None
    if xi is ...:
        xi = usual.xi if model.letters(VECTOR) else 0
    if couplings is ...:
        couplings = {name: value for name, value in usual.couplings if name in model.couplings}
    setting = Setting(model, parameters_in(model, nf_over_n, xi, couplings))
    if not shape.loops:
        raise InputError("a tree has no loop line to cut")
    for degree in sorted(set(map(len, shape.darts)).difference(model.degrees)):
        vertex = "quartic vertex" if degree == 4 else f"vertex with {degree} lines"
        raise InputError(f"theory {model.name!r} has no {vertex}, and this topology has one")
    diagrams = tuple(diagrams_on(shape.row, word, shape.loops, setting, [weight]))
    if not diagrams:
        raise InputError(f"theory {model.name!r} has no diagram of this topology with legs {word}")
    return MaximalCut(diagrams, on_shell)


def _legs_in(model: Theory, diagram: Diagram) -> str | int:
    """The legs of a diagram in another theory. One first field stands for the other."""
    own_first = diagram.model.all_fields[0].arriving
    if set(diagram.word) == {own_first} and own_first not in model.field_of:
        return diagram.legs
    return diagram.word
