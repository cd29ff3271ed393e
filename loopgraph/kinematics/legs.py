"""The null legs of a helicity point, from given momenta or invariants."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from loopgraph.errors import InputError, warn
from loopgraph.kinematics.invariants import invariants_in, minkowski_momenta, split_momenta
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.precise import (
    DOUBLE,
    GUARD,
    in_mpmath,
    is_precise,
    precision_of,
    working,
)
from loopgraph.kinematics.request import check_modulus
from loopgraph.kinematics.rounding import moved_on_shell, nearly_null
from loopgraph.kinematics.shell import slip_in
from loopgraph.kinematics.spinors import determinant, spinors_of
from loopgraph.kinematics.vectors import vectors_in


class Legs(NamedTuple):
    """Null four-momenta that sum to zero, with their spinors."""

    momenta: Array
    spinors: Array
    metric: str
    exact: bool
    precision: int | None = None  # of mpmath's numbers
    unit: Any = 1  # the size of seeded loop momenta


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
    last = point.momenta[-1] if point._given_last is None else point._given_last
    k, metric = np.array([*point.momenta[:-1], last]), point.metric
    hint = f": {slip}" if (slip := slip_in(point)) else ""
    if point.dimension < 4 or k[:, 4:].any():
        raise InputError(f"helicities need momenta in four dimensions, (E, px, py, pz){hint}")
    k, signs = k[:, :4], signature(metric, 4)
    for leg in np.flatnonzero(~k.any(axis=1)):
        raise InputError(f"the momentum of leg {leg + 1} is zero")
    if exact and point.exact and metric == "split" and not (k**2 @ signs).any():
        return _exact(k)
    precision = point.precision or (_asked_precision() if point.exact else None)
    bits = precision or DOUBLE
    with working(2 * bits + GUARD):  # twice, for k0 + k3 near the -z axis
        k = in_mpmath(k)
        largest = abs(k).max()
        for leg in np.flatnonzero(~nearly_null((k / largest).astype(complex), metric)):
            square = _brief(k[leg] ** 2 @ signs, 6)
            hint = hint or ": masses are not allowed, and rounded momenta need six digits or more"
            raise InputError(f"helicities need null momenta, but k{leg + 1}^2 is {square}{hint}")
        if not any(x.imag for x in k.flat):
            k = np.array([[x.real for x in row] for row in k])
            if len(k) == 3 and metric == "minkowski":
                raise InputError("three real null momenta are parallel: give complex ones")
        moved = moved_on_shell(k, signs, in_mpmath(Fraction(1, 4**bits)))
        change = abs(moved - k).max()
        if change * 2 ** (bits - 14) > largest:  # more than arithmetic loses
            warn(
                "the momenta are rounded, and were moved exactly on shell: no component changed by "
                f"more than {_brief(change)}, which is {_brief(change / largest)} of the largest"
            )
        return _inexact(moved, metric, precision)


def from_invariants(invariants: Mapping[str, Any], helicities: str, exact: bool) -> Legs:
    """Legs that have these invariants."""
    values = invariants_in(invariants, len(helicities))
    rational = all(isinstance(x, int | Fraction) for x in values)
    if exact and rational and len(helicities) == 4:
        return _balanced(_exact(split_momenta(*map(Fraction, values))), helicities)
    precision = _asked_precision() if rational else None
    if any(map(is_precise, values)):
        precision = precision_of(values)
    with working(2 * (precision or DOUBLE) + GUARD):
        if rational:  # as whole numbers, so that an invariant that they make zero is exactly so
            common = np.prod([x.denominator for x in values], dtype=object)
            k = minkowski_momenta(*in_mpmath(values * common**2)) / common
        else:
            k = minkowski_momenta(*in_mpmath(values))
        return _inexact(k, "minkowski", precision)


def _brief(number: Any, digits: int = 2) -> str:
    import mpmath

    return str(mpmath.nstr(number, digits, min_fixed=-3))


def _asked_precision() -> int | None:
    """Exact input has no precision of its own, so it gets mpmath's if that has been raised."""
    return bits if (bits := precision_of([])) > DOUBLE else None


def _exact(momenta: Array) -> Legs:
    momenta = momenta * Fraction(1)
    return Legs(momenta, np.array([spinors_of(k, "split", 0) for k in momenta]), "split", True)


def _inexact(momenta: Array, metric: str, precision: int | None) -> Legs:
    import mpmath

    bits = precision or DOUBLE
    spinors = np.array([spinors_of(k, metric, mpmath.ldexp(1, -bits)) for k in momenta])
    unit = mpmath.ldexp(1, mpmath.frexp(abs(momenta).max())[1] - 1)
    if precision:
        with mpmath.workprec(precision):
            return Legs(in_mpmath(momenta), in_mpmath(spinors, True), metric, False, bits, unit)
    if not 1e-150 < unit < 1e150:
        raise InputError("the momenta are too large or too small for floats: rescale them")
    return Legs(momenta.astype(complex), spinors.astype(complex), metric, False, None, float(unit))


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
