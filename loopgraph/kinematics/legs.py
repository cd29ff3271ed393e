"""The null legs of a helicity point, from given momenta or invariants."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from loopgraph.errors import InputError, warn
from loopgraph.kinematics.given import Given, GivenInvariants, GivenMomenta, exact_parts
from loopgraph.kinematics.invariants import invariants_in, split_momenta
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import (
    DOUBLE,
    in_mpmath,
    in_working,
    is_precise,
    precision_of,
    working,
)
from loopgraph.kinematics.request import check_modulus
from loopgraph.kinematics.rounding import nearly_null
from loopgraph.kinematics.shell import slip_in
from loopgraph.kinematics.spinors import Pivot, determinant, pivot_of, spinors_of
from loopgraph.kinematics.vectors import vectors_in


class Origin(NamedTuple):
    """What inexact legs were made from. The pivots keep the phases of their spinors the same."""

    given: Given
    pivots: tuple[Pivot, ...]

    def spinors(self, momenta: Array) -> Array:
        """The spinors of the momenta of `given`, at the working precision."""
        legs = zip(momenta, self.pivots, strict=True)
        spinors = [spinors_of(k, self.given.metric, pivot) for k, pivot in legs]
        return in_working(np.array(spinors), imaginary=True)


class Legs(NamedTuple):
    """Null four-momenta that sum to zero, with their spinors."""

    momenta: Array
    spinors: Array
    metric: str
    exact: bool
    precision: int | None = None  # of the point's numbers, if those here are working numbers
    unit: Any = 1  # the size of seeded loop momenta
    origin: Origin | None = None


def given_point(momenta: Any, legs: int, incoming: int | None) -> Point:
    """The momenta of a helicity point, as they were given."""
    if not isinstance(momenta, Point):
        count = len(vectors_in("momenta", momenta))
        if count not in (legs - 1, legs):
            raise InputError(f"there are {count} momenta, but {legs} helicities")
        momenta = Point(momenta, [None] * legs, incoming=incoming)
    if momenta.legs != legs:
        raise InputError(f"there are {momenta.legs} momenta, but {legs} helicities")
    if momenta.batch is not None:
        raise InputError("a helicity point is a single point, not a batch")
    if momenta.metric == "euclidean":
        raise InputError("helicities need the minkowski or the split metric, not the euclidean")
    check_modulus(momenta, None)
    return momenta


def from_momenta(point: Point, exact: bool) -> Legs:
    """The legs of a point, moved on shell if rounding has taken them off."""
    hint = f": {slip}" if (slip := slip_in(point)) else ""
    if point.dimension < 4 or any(k[4:].any() for k in point.momenta):
        raise InputError(f"helicities need momenta in four dimensions, (E, px, py, pz){hint}")
    given = GivenMomenta.of(point)
    for leg in range(point.legs):
        if not given.real[leg].any() and not given.imaginary[leg].any():
            raise InputError(f"the momentum of leg {leg + 1} is zero")
    if exact and point.exact and point.metric == "split" and given.on_shell:
        return _exact(given.real)
    precision = point.precision or (_asked_precision() if point.exact else None)
    bits = precision or DOUBLE
    with working(max(given.ample_bits, 2 * bits)):  # twice, for k0 + k3 near the -z axis
        k = given.unmoved()
        largest = abs(k).max()
        for leg in np.flatnonzero(
            ~nearly_null((k / largest).astype(complex), point.metric)
        ).tolist():
            square = _brief(k[leg] ** 2 @ given.signs, 6)
            hint = hint or ": masses are not allowed, and rounded momenta need six digits or more"
            raise InputError(f"helicities need null momenta, but k{leg + 1}^2 is {square}{hint}")
        if len(k) == 3 and point.metric == "minkowski" and not given.imaginary.any():
            raise InputError("three real null momenta are parallel: give complex ones")
        moved = given.momenta()
        change = abs(moved - k).max()
        if change * 2 ** (bits - 14) > largest:  # more than arithmetic loses
            warn(
                "the momenta are rounded, and were moved exactly on shell: no component changed by "
                f"more than {_brief(change)}, which is {_brief(change / largest)} of the largest"
            )
        return _inexact(given, moved, precision)


def from_invariants(invariants: Mapping[str, Any], helicities: str, exact: bool) -> Legs:
    """Legs that have these invariants."""
    values = invariants_in(invariants, len(helicities))
    if all(isinstance(x, int | Fraction) for x in values):
        if exact and len(helicities) == 4:
            return _balanced(_exact(split_momenta(*map(Fraction, values))), helicities)
        precision, float_bits = _asked_precision(), None
    else:
        precision = precision_of(values) if any(map(is_precise, values)) else None
        float_bits = precision or DOUBLE
    given = GivenInvariants(*exact_parts(values), float_bits)
    with working(max(given.ample_bits, 2 * (precision or DOUBLE))):
        return _inexact(given, given.momenta(), precision)


def _brief(number: Any, digits: int = 2) -> str:
    """A working number for a message. It may be beyond the range of floats."""
    import mpmath

    return str(mpmath.nstr(in_mpmath(number, DOUBLE), digits, min_fixed=-3))


def _asked_precision() -> int | None:
    """Exact input has no precision of its own, so it gets mpmath's if that has been raised."""
    return bits if (bits := precision_of([])) > DOUBLE else None


def _exact(momenta: Array) -> Legs:
    momenta = momenta * Fraction(1)
    spinors = [spinors_of(k, "split", pivot_of(k, "split", 0)) for k in momenta]
    return Legs(momenta, np.array(spinors), "split", True)


def _inexact(given: Given, momenta: Array, precision: int | None) -> Legs:
    """Legs in floats, or with `precision` bits, from the `momenta` of what was given."""
    import gmpy2

    negligible = Fraction(1, 2 ** (precision or DOUBLE))
    origin = Origin(given, tuple(pivot_of(k, given.metric, negligible) for k in momenta))
    spinors = origin.spinors(momenta)
    unit = in_working(2) ** (gmpy2.get_exp(abs(momenta).max()) - 1)
    if precision:
        return Legs(momenta, spinors, given.metric, False, precision, unit, origin)
    if not 1e-150 < unit < 1e150:
        raise InputError("the momenta are too large or too small for floats: rescale them")
    momenta, spinors = (x.astype(complex) + 0 for x in (momenta, spinors))  # + 0 turns -0.0 into 0
    return Legs(momenta, spinors, given.metric, False, None, float(unit), origin)


def _balanced(legs: Legs, helicities: str) -> Legs:
    """Scale the spinors of leg 1 so that four-leg values are as large as at real momenta.

    In the split metric a spinor's phase is a real factor of any size. If the helicities come
    in two pairs, it drops out once their two brackets multiply to their invariant.
    """
    if helicities.count("+") % 2:
        return legs
    spinors, partner = legs.spinors.copy(), helicities.index(helicities[0], 1)
    third, fourth = (leg for leg in (1, 2, 3) if leg != partner)
    own, other = ("-+".index(helicities[leg]) for leg in (0, third))
    below = determinant(spinors[third, other], spinors[fourth, other])
    if above := below and determinant(spinors[0, 1 - own], spinors[partner, 1 - own]):
        spinors[0, own] *= above / below
        spinors[0, 1 - own] /= above / below
    return legs._replace(spinors=spinors)
