"""A request for a value: the point, checked against the sum, with the modulus and with d."""

import cmath
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from numbers import Complex, Rational
from typing import Any, TypeAlias, cast

import numpy as np

from loopgraph.errors import InputError, fraction
from loopgraph.kinematics.numbers import Array, Numbers, Tensor, numbers_for
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import Precise, in_mpmath, is_precise, precision_of, working
from loopgraph.kinematics.regions import Kinematics
from loopgraph.kinematics.shell import warn_off_shell, warn_slip
from loopgraph.progress import track

Dimension: TypeAlias = int | Fraction | float | complex
OnSlice: TypeAlias = Callable[[Point, slice, int], Array]  # a batch, a part of it, and d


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


class Request:
    """A point that fits some legs and loops. `d` is by default the length of its vectors."""

    def __init__(
        self,
        point: Point,
        word: str,
        loops: int,
        on_shell: bool = False,
        modulus: int | None = None,
        d: Dimension | None = None,
    ) -> None:
        if not isinstance(point, Point):
            raise InputError(f"expected a loopgraph.Point, not {type(point).__name__}")
        if point.legs != len(word):
            raise InputError(f"the point has {point.legs} momenta, but there are {len(word)} legs")
        check_loops(point, loops)
        for leg, (letter, vector) in enumerate(zip(word, point.polarizations, strict=True), 1):
            if letter == "g" and vector is None:
                raise InputError(
                    f"leg {leg} is a gluon, but the point gives it no polarization: add one, or "
                    "choose helicities with helicity_point(..., momenta=) or --helicity"
                )
        d = point.dimension if d is None else d
        if isinstance(d, Rational) and not isinstance(d, bool):
            d = fraction("d", d)
        elif isinstance(d, bool) or not isinstance(d, Complex) or not cmath.isfinite(d):
            raise InputError(f"d must be a number, not {d!r}")
        if modulus is not None and not (point.exact and isinstance(d, Fraction)):
            raise InputError(
                "a value modulo a prime needs a point and a d of integers or fractions"
            )
        check_modulus(point, modulus)
        #: The bits in the value, if it is a number of mpmath.
        self.precision = point.precision
        if is_precise(d) and (point.exact or point.precision):
            self.precision = max(precision_of([d]), point.precision or 0)
        if self.precision and not isinstance(d, Fraction):
            with working(self.precision):
                d = in_mpmath(d)
        elif is_precise(d):
            d = complex(d) if d.imag else float(d.real)
        self.point, self.word, self.d = point, word, d
        self.numbers = numbers_for(point.exact, modulus)
        if point.precision:
            self.numbers = cast(Numbers[Tensor], Precise())
        self.modulus = None if modulus is None else int(modulus)
        #: The highest power of d. Each comes from one closed loop of a Lorentz index.
        self.degree = 0 if "s" in word else loops
        if on_shell:
            warn_off_shell(point, word, self.modulus)
        else:
            warn_slip(point)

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

    def values(
        self, compute: Callable[[Kinematics], Array], chunk: int, in_components: bool = False
    ) -> Any:
        """The value, or those of a batch, with `compute` given `chunk` points at a time.

        A method `in_components` knows d only as the length of the vectors. Zeros are added to
        them, and any other d follows by Lagrange's interpolation.
        """
        return self.by_slices(lambda *at: compute(self.kinematics(*at)), chunk, in_components)

    def kinematics(self, point: Point, part: slice, d: int) -> Kinematics:
        """Part of a batch, in this request's kind of number."""
        return Kinematics(point, self.word, self.numbers, part, d)

    def by_slices(self, compute: OnSlice, chunk: int, in_components: bool) -> Any:
        """The same as `values`, for a method that reads the point itself."""
        known = self.dimensions(in_components)
        shares = (prod((self.d - b) / (a - b) for b in known if b != a) for a in known)
        points = (self.point.padded(d) if in_components else self.point for d in known)
        found = (self._at(compute, point, d, chunk) for point, d in zip(points, known, strict=True))
        with working(self.precision):
            return self.combined(list(zip(shares, found, strict=True)))

    def _at(self, compute: OnSlice, point: Point, d: int, chunk: int) -> Any:
        starts = track(range(0, point.batch or 1, chunk), "points")
        with np.errstate(all="ignore"):
            values = np.concatenate([compute(point, slice(i, i + chunk), d) for i in starts])
        if values.dtype != object and not np.isfinite(values).all():
            raise InputError(
                "the value is too large for a float: rescale the point, or make it exact"
            )
        return values.item() if point.batch is None else values

    def combined(self, terms: Sequence[tuple[Any, Any]]) -> Any:
        """The sum of factor * value, in the kind of number that the values are."""
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        if self.modulus is not None:
            p = self.modulus
            if any(factor.denominator % p == 0 for factor, _ in terms):
                raise InputError(f"the modulus {p} divides the denominator of a factor or of d")
            return sum(x * (f.numerator * pow(f.denominator, -1, p)) for f, x in terms) % p
        exact = (isinstance(factor, Fraction) for factor, _ in terms)
        with working(self.precision):
            total = sum(
                x * f.numerator / f.denominator if whole else x * f
                for whole, (f, x) in zip(exact, terms, strict=True)
            )
        return np.array(total.tolist()) if isinstance(total, np.ndarray) else total
