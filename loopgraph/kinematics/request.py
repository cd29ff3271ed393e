"""A request for a value: the point, checked against the sum, with the modulus and with d."""

import cmath
from collections.abc import Callable, Sequence
from copy import copy
from fractions import Fraction
from math import prod, sqrt
from numbers import Complex, Rational
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np

from loopgraph.errors import InputError, fraction, warn
from loopgraph.graphs.sums import DiagramSum
from loopgraph.kinematics.numbers import Array, Numbers, Tensor, numbers_for
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.precise import Precise, in_working, is_precise, precision_of, working
from loopgraph.kinematics.regions import Kinematics
from loopgraph.kinematics.shell import warn_off_shell, warn_slip
from loopgraph.progress import track
from loopgraph.theories.fields import SPINORS, VECTORS
from loopgraph.theories.legs import Shell
from loopgraph.theories.theory import Theory

T = TypeVar("T")
Dimension: TypeAlias = int | Fraction | float | complex

#: The scales of a point in floats and of its copies. Any will do whose bits have no pattern.
_STRETCHES = tuple(sqrt(n) for n in (1, 1.1, 1.3, 1.7, 1.9, 2.3))
#: The copies, with the original, that give a generous bound on an error, and its size.
FEW_COPIES, ALL_COPIES = 2, len(_STRETCHES)
#: One copy can round nearly as its original does, but to within this factor it hardly ever will.
_BY_CHANCE = 3000


class Estimate(NamedTuple):
    """One value for each point, and in floats the errors that they may have."""

    values: Array
    errors: Any = None


OnSlice: TypeAlias = Callable[[Point, slice, int], Estimate]  # a batch, a part of it, and d


def check_loops(point: Point, loops: int) -> None:
    """Refuse a point without one loop momentum for each loop."""
    if point.loops != loops:
        raise InputError(f"the point has {point.loops} loop momenta, but needs {loops}")


def check_modulus(point: Point, modulus: int | None) -> None:
    """Refuse momenta that sum to zero only modulo another prime."""
    if point.modulus not in (None, modulus):
        raise InputError(
            f"the momenta sum to zero only modulo {point.modulus}: give modulus={point.modulus}"
        )


def warn_of_unused_d(d: Dimension | None, models: Sequence[Theory]) -> None:
    """Warn of a d that is given to theories all of which have their own trace of the metric."""
    if d is not None and models and all(model.Ds not in (None, d) for model in models):
        warn(
            f"d = {d} has no effect: theory {models[0].name!r} fixes the trace of the metric, as "
            f"Ds = {models[0].Ds}"
        )


class Request:
    """A point that fits some legs and loops.

    `polarized` says for each leg whether it needs a vector. A point that misses the conditions of
    `shell` gets a warning. `d` is by default the length of the point's vectors.
    """

    def __init__(
        self,
        point: Point,
        polarized: Sequence[bool],
        loops: int,
        shell: Shell | None = None,
        modulus: int | None = None,
        d: Dimension | None = None,
    ) -> None:
        if not isinstance(point, Point):
            raise InputError(f"expected a loopgraph.Point, not {type(point).__name__}")
        legs = len(polarized)
        if point.legs != legs:
            raise InputError(f"the point has {point.legs} momenta, but there are {legs} legs")
        check_loops(point, loops)
        for leg, vector in enumerate(point.polarizations, 1):
            if polarized[leg - 1] and vector is None:
                raise InputError(
                    f"leg {leg} is a gluon, a photon or a quark q, but the point gives it no "
                    "polarization: add one, or choose helicities with helicity_point(..., "
                    "momenta=) or --helicity"
                )
        d = _checked_dimension(point.dimension if d is None else d)
        if modulus is not None and not (point.exact and isinstance(d, Fraction)):
            raise InputError(
                "a value modulo a prime needs a point and a d of integers or fractions"
            )
        check_modulus(point, modulus)
        self.polarized, self._given_d = polarized, d
        self.numbers = numbers_for(point.exact, modulus)
        self.modulus = None if modulus is None else int(modulus)
        #: The highest power of d. Each comes from one closed loop of a Lorentz index.
        self.degree = loops
        #: The scales at which a point in floats is computed.
        self.stretches = _STRETCHES[:FEW_COPIES]
        #: Whether this repeats a request, to measure errors that a cheap bound has left in doubt.
        self.measuring = False
        #: Whether the point has had its warning of a pole that rounding hides.
        self.on_a_rounded_pole = False
        self._take(point)
        if shell is not None:
            warn_off_shell(point, shell, self.modulus)
        else:
            warn_slip(point)

    @classmethod
    def of(
        cls,
        total: DiagramSum,
        point: Point,
        modulus: int | None = None,
        d: Dimension | None = None,
        *,
        warns_off_shell: bool = True,
    ) -> "Request":
        """The request for the value of a sum."""
        shell = total._shell if warns_off_shell else None
        request = cls(point, total._polarized, total.loops, shell, modulus, d)
        warn_of_unused_d(d, total._models)
        if not any(model.letters(*VECTORS, *SPINORS) for model in total._models):
            request.degree = 0
        return request

    def _take(self, point: Point) -> None:
        """Choose the kind of number for a point, and put d into it."""
        self.point, d = point, self._given_d
        #: The bits in the value, if it is a number of mpmath.
        self.precision = None
        if point.precision or (point.exact and is_precise(d)):
            self.precision = max(precision_of([d]), point.precision or 0)
        if point.precision:
            self.numbers = cast(Numbers[Tensor], Precise())
        if self.precision and not isinstance(d, Fraction):
            with working(self.precision):
                d = in_working(d)
        elif is_precise(d):
            d = complex(d) if complex(d).imag else complex(d).real
        self.d = d

    def at(self, point: Point, copies: int | None = None) -> "Request":
        """The same request for the point made anew, or for `measuring` it with so many `copies`."""
        other = copy(self)
        if copies is not None:
            other.measuring, other.stretches = True, _STRETCHES[:copies]
        other._take(point)
        return other

    def with_trace(self, Ds: int | None) -> "Request":
        """The same request for a theory that fixes the trace of the metric, if this one does."""
        if Ds is None:
            return self
        other = copy(self)
        other.d = Fraction(Ds)
        return other

    @property
    def in_floats(self) -> bool:
        """Whether the arithmetic is in real or complex floats."""
        return not (self.point.exact or self.point.precision)

    @property
    def longest(self) -> int:
        """The most components that a method in components will need."""
        return self.dimensions(in_components=True)[-1]

    def dimensions(self, in_components: bool) -> range:
        """The whole numbers d at which to compute: d itself, or enough to fit its polynomial."""
        reachable = range(self.point.dimension, self.point.dimension + self.degree + 1)
        if isinstance(self.d, Fraction) and self.d.denominator == 1:
            d = int(self.d)
            if d in reachable or not in_components:
                return range(d, d + 1)
        return reachable

    def signs(self, length: int) -> tuple[int, ...]:
        """The diagonal of the metric, when zeros have been added to give the vectors this length.

        No value depends on the signs of those empty dimensions. Each takes the rarer sign, because
        real gamma matrices are smallest where the two are balanced.
        """
        signs = signature(self.point.metric, self.point.dimension)
        while len(signs) < length:
            signs.append(1 if sum(signs) < 0 else -1)
        return tuple(signs)

    def values(
        self, compute: Callable[[Kinematics], Array], chunk: int, in_components: bool = False
    ) -> Estimate:
        """The values of the point or the batch, with `compute` given `chunk` columns at a time.

        A method `in_components` knows d only as the length of the vectors. Zeros are added to
        them, and any other d follows by Lagrange's interpolation.
        """
        if not self.in_floats:
            return self.by_slices(
                lambda *at: Estimate(self.computed(compute, *at)), chunk, in_components
            )
        stretches = self.stretches
        # Side by side, the copies of one point cost little more than the point alone.
        groups = [stretches] if chunk > 1 else [(stretch,) for stretch in stretches]

        def with_errors(point: Point, part: slice, d: int) -> Estimate:
            found = [self.computed(compute, point, part, d, group) for group in groups]
            return self.compared(np.concatenate(found).reshape(len(stretches), -1))

        return self.by_slices(
            with_errors, max(chunk * FEW_COPIES // len(stretches), 1), in_components
        )

    def compared(self, copies: Array) -> Estimate:
        """Values with their errors, from those at each of the `stretches`, as [stretch, point]."""
        differences = abs(copies[1:] - copies[0]).max(axis=0)
        return Estimate(copies[0], differences * (2 if len(copies) == ALL_COPIES else _BY_CHANCE))

    def computed(
        self,
        compute: Callable[[Kinematics], T],
        point: Point,
        part: slice,
        d: int,
        stretches: Sequence[float] = (1,),
    ) -> T:
        """What `compute` makes of part of a batch, in this request's kind of number."""
        signs = self.signs(point.dimension)
        kinematics = Kinematics(point, self.polarized, self.numbers, part, d, stretches, signs)
        kinematics.watching &= not self.measuring
        result = compute(kinematics)
        self.on_a_rounded_pole |= kinematics.on_a_rounded_pole
        return result

    def by_slices(self, compute: OnSlice, chunk: int, in_components: bool) -> Estimate:
        """The same as `values`, for a method that reads the point itself."""
        known = self.dimensions(in_components)
        terms = []
        for d in known:
            share = prod((self.d - other) / (d - other) for other in known if other != d)
            point = self.point.padded(d) if in_components else self.point
            terms.append((share, self._at(compute, point, d, chunk)))
        return self.combined(terms)

    def _at(self, compute: OnSlice, point: Point, d: int, chunk: int) -> Estimate:
        starts = track(range(0, point.batch or 1, chunk), "points")
        with np.errstate(all="ignore"):
            slices = [compute(point, slice(i, i + chunk), d) for i in starts]
        values = np.concatenate([found.values for found in slices])
        if not self.in_floats:
            return Estimate(values)
        if not np.isfinite(values).all():
            raise InputError(
                "the value is too large for a float: rescale the point, or make it exact"
            )
        return Estimate(values, np.concatenate([found.errors for found in slices]))

    def combined(self, terms: Sequence[tuple[Any, Estimate]]) -> Estimate:
        """The sum of factor * values, in the kind of number that the values are."""
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        if self.modulus is not None:
            p = self.modulus
            if any(factor.denominator % p == 0 for factor, _ in terms):
                raise InputError(f"the modulus {p} divides the denominator of a factor or of d")
            residues = (x.values * (f.numerator * pow(f.denominator, -1, p)) for f, x in terms)
            return Estimate(np.asarray(sum(residues)) % p)
        total, errors = 0, 0
        for factor, found in terms:
            if self.in_floats:
                factor = float(factor) if isinstance(factor, Rational) else factor
                errors = errors + abs(factor) * found.errors
            total = total + found.values * factor
        return Estimate(np.asarray(total), np.asarray(errors) if self.in_floats else None)


def _checked_dimension(d: Any) -> Any:
    """d as a Fraction if it is rational, and else as it is."""
    if isinstance(d, Rational) and not isinstance(d, bool):
        return fraction("d", d)
    number = (isinstance(d, Complex) or is_precise(d)) and not isinstance(d, bool)
    if not number or not cmath.isfinite(d):
        raise InputError(f"d must be a number, not {d!r}")
    return d.item() if isinstance(d, np.generic) else d  # a float32 would round all that it meets
