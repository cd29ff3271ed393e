"""From the integrand of four or five gluons to its series in eps.

An amplitude of definite helicity depends on a polarization through one number only: e_i.u_i, with
u_i = k_(i+2) - k_(i+1) (k_i.k_(i+2))/(k_i.k_(i+1)). No reference vector is left in it, since
k_i.u_i = 0. The rest is a function of the invariants. With four legs it is reduced to masters
once, for all points and helicities. With five it is reduced at each point.

Every series here is an array [quark loops, power] that runs from eps^(-2 loops) to eps^0.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import flint
import numpy as np

from loopgraph.algebra.dots import Poly
from loopgraph.errors import InputError
from loopgraph.graphs.requests import integrand
from loopgraph.graphs.sums import DiagramSum
from loopgraph.integration.coefficients import Ring
from loopgraph.integration.family import Powers
from loopgraph.integration.frame import Frame, Matrix, gram, helicity_frame
from loopgraph.integration.masters import five_legs, four_legs
from loopgraph.integration.masters.series import Series, number, times
from loopgraph.integration.nearby import Nearby
from loopgraph.integration.reduction.laporta import Reducer, UnreducedError
from loopgraph.integration.reduction.rebuilding import reduced
from loopgraph.integration.scalars import IntegralSum, in_frame, integrals
from loopgraph.kinematics.helicity import HelicityPoint, helicity_point
from loopgraph.kinematics.phases import helicity_factor
from loopgraph.kinematics.point import Point

#: The numerator of each master's coefficient, and their one denominator.
Coefficients = tuple[list[Poly], Poly]
#: The loops, the theory and xi.
Request = tuple[int, str, Fraction]

#: All helicities of four gluons, up to turning the legs round and reversing every sign.
KINDS = "--++", "-+-+", "-+++", "++++"


class Reduced(NamedTuple):
    """An amplitude whose exact part is done.

    Attributes
    ----------
    series
        Computes the series at the working precision.
    bits
        The `first` precision of `until_stable`. The poles of the masters' coefficients cancel, so
        the closer they are, the more it takes.
    """

    series: Callable[[], Series]
    bits: int


def four_helicities(request: Request, point: HelicityPoint, s: Sequence[Fraction]) -> Reduced:
    """The amplitude at a helicity point with the invariants s12 and s23."""
    helicities = point.helicities
    if not sum(s):  # the coefficients have poles at s13 = 0, which the amplitude has not
        s = [s[0], s[1] * (1 - Fraction(1, 2**70))]
    both = helicities, helicities.translate(str.maketrans("+-", "-+"))
    turns = {h[i:] + h[:i]: i for h in both for i in range(4)}
    kind, turn = next((kind, turns[kind]) for kind in KINDS if kind in turns)
    s12, s23 = s[turn % 2], s[1 - turn % 2]
    tops, bottom = _four_gluons(request)[kind]
    x = flint.fmpq(*(s23 / s12).as_integer_ratio())
    *tops, bottom = (poly.subs({"s23": x}) for poly in (*tops, bottom))
    # In `helicity_frame` the product of the e_i.u_i is s13^2/4. Over the `helicity_factor` it is
    # the same at all points with these invariants, so an exact one can stand in for the point.
    exact = helicity_point(helicities, invariants={"s12": s[0], "s23": s[1]})
    ratio = prod(transverse(exact, leg) for leg in range(4)) * 4 / (s12 + s23) ** 2
    ratio /= helicity_factor(helicities, exact.spinors)
    masters = _Masters(request[0], (tops, bottom), [s12, s23], s12)

    def series() -> Series:
        factor = helicity_factor(helicities, point._working_spinors())
        return masters.total() * (factor * number(ratio))

    return Reduced(series, masters.bits)


def five_helicities(
    request: Request, point: HelicityPoint, s: Sequence[Fraction], closer: int = 0
) -> Reduced:
    """The amplitude at a helicity point with the invariants s12, s23, s34, s45 and s51.

    It is taken at a `Nearby` point, which is `closer` by so many bits than it has to be.
    """
    nearby = Nearby(point, s, closer)
    unit, whole = nearby.unit, nearby.whole
    coefficients = _five_gluons(request, point.helicities, whole)
    masters = _Masters(request[0], coefficients, [x * unit for x in whole], unit)

    def series() -> Series:
        r = -nearby.tr5() / number(2 * unit**2)  # the root of `_five_gluons`, in units
        return masters.total(r) * (nearby.transverse_product() / number(unit**3))

    # Beside a pole by one unit, the terms are larger than their sum by a power of the numbers.
    return Reduced(series, masters.bits + 8 * max(map(abs, whole)).bit_length())


def with_polarizations(request: Request, point: Point, s: Sequence[Fraction]) -> Reduced:
    """The amplitude at an exact point, with its polarizations put into the integrand as they are.

    Unlike the two above, this takes no gauge invariance for granted.
    """
    total = integrals(_integrand(request, point.legs), point)
    values = [Fraction(str(x)) for x in total.invariants.values()]
    try:
        coefficients = _reduced(total, total.numerators, values)
    except UnreducedError as error:
        raise InputError(
            "the reduction is singular at this point, as it is where two invariants of five gluons "
            "are equal: give a helicity_point, which may lie there"
        ) from error
    masters = _Masters(request[0], coefficients, s, Fraction(1))
    return Reduced(masters.total, masters.bits)


def transverse(point: Point, leg: int) -> Fraction:
    """e_i.u_i at an exact point."""
    k, next_k, far = (point.momenta[(leg + step) % point.legs] for step in range(3))
    u = far - next_k * Fraction(point.dot(k, far), point.dot(k, next_k))
    return Fraction(point.dot(np.asarray(point.polarizations[leg]), u))


def _integrand(request: Request, legs: int) -> DiagramSum:
    loops, theory, xi = request
    return integrand(loops, legs, theory=theory, xi=xi, on_shell=True)


def _reducer(loops: int, legs: int) -> Reducer:
    return four_legs.reducer(loops) if legs == 4 else five_legs.reducer()


def _reduced(
    total: IntegralSum, numerators: dict[Powers, Poly], invariants: Sequence[Fraction | str]
) -> Coefficients:
    """The coefficients of the masters in a sum, whose numerators may have been rewritten."""
    reducer = _reducer(total.family.loops, total.family.legs)
    if not numerators:  # all has cancelled already, as it can with a momentum for a polarization
        return [0 * total.denominator for _ in reducer.masters], total.denominator
    # Most of this number cancels in the result, which then needs fewer primes.
    below = total.denominator.leading_coefficient()
    tops, bottom = reduced(reducer, {a: x / below for a, x in numerators.items()}, invariants)
    return tops, bottom * total.denominator / below


@lru_cache(16)
def _four_gluons(request: Request) -> dict[str, Coefficients]:
    """The coefficients of each of the `KINDS` at s12 = 1, as functions of d and s23.

    The first three helicities are the symbols h0, h1, h2, for 1 or -1. Then one contraction and
    one reduction serve all kinds, in about twice the time of one.
    """
    plus, ring = helicity_frame("++++", None), Ring(("s23", "h0", "h1", "h2"))
    s23, *signs = ring.symbols.values()

    def moved(rows: Matrix) -> Matrix:
        return [[x.compose(ring.one, s23) for x in row] for row in rows]

    across = [[w * h] for (w,), h in zip(moved(plus.across), [*signs, ring.one], strict=True)]
    squares, below = {(0, 2): ring.one, (1, 3): s23}, plus.below.compose(ring.one, s23)
    frame = Frame(ring, squares, moved(plus.along), across, moved(plus.metric), below)
    total = in_frame(_integrand(request, 4), frame)
    # With the signs put in, h0 is free again, and its power tells the kinds apart.
    label = total.denominator.context().gens()[-3]
    values: list[dict[str | int, int]] = [
        {f"h{i}": int(f"{h}1") for i, h in enumerate(kind[:3])} for kind in KINDS
    ]
    numerators = {
        powers: sum((x.subs(own) * label**i for i, own in enumerate(values)), 0 * x)
        for powers, x in total.numerators.items()
    }
    tops, bottom = _reduced(total, numerators, [Fraction(1), "s23"])
    return {
        kind: ([top // label**i % label for top in tops], bottom) for i, kind in enumerate(KINDS)
    }


@lru_cache(64)
def _five_gluons(request: Request, helicities: str, s: tuple[int, ...]) -> Coefficients:
    """The coefficients for e_i.u_i = 1, linear in r, twice the root of the Gram determinant.

    As in `helicity_frame`, a polarization is v + w or v - w. Here w is a sum of momenta too: it is
    orthogonal to k_i, k_(i+1) and k_(i+2), and w.k_(i+3) = r gives it the square of -v.
    """
    ring = Ring(("r",))
    (r,) = ring.symbols.values()
    squares = {(min(i, (i + 2) % 5), max(i, (i + 2) % 5)): ring.one * s[i] for i in range(5)}
    determinant, adjugate = gram(5, ring, squares)
    along, below = [], ring.one
    for leg, helicity in enumerate(helicities):
        near, t, far = (s[(leg + i) % 5] for i in (0, 1, 3))
        u = far - near - t
        *v, last = ([t, u, -near, 0, 0][(a - leg) % 5] for a in range(5))
        dots = [[0, 0, 0, 1, -1][(a - leg) % 5] * (r if helicity == "+" else -r) for a in range(4)]
        w = [ring.inner(row, dots) / determinant for row in adjugate]
        along.append([x - last + y for x, y in zip(v, w, strict=True)])
        below *= t * u
    total = in_frame(_integrand(request, 5), Frame(ring, squares, along, [[]] * 5, [], below))
    square = (r**2 - 4 * determinant).project_to_context(total.denominator.context())
    numerators = {powers: x % square for powers, x in total.numerators.items()}
    return _reduced(total, numerators, [Fraction(str(x)) for x in total.invariants.values()])


class _Masters:
    """A sum of masters at the invariants `s`, from their coefficients at `s` over `unit`."""

    def __init__(
        self, loops: int, coefficients: Coefficients, s: Sequence[Fraction], unit: Fraction
    ) -> None:
        self._loops, self._s, self._unit = loops, s, unit
        tops, bottom = coefficients
        self._tops, self._bottom = [_in_eps(top) for top in tops], _in_eps(bottom)[0, 0]
        self._legs = 4 if len(s) == 2 else 5

    @property
    def bits(self) -> int:
        """The `bits` of `Reduced`: powers of two, since the masters keep work for each."""
        s, legs = self._s, self._legs
        # Up to their sign, these are s13 and its like.
        poles = [s[0] + s[1]] if legs == 4 else [s[i] + s[i - 1] - s[i - 3] for i in range(5)]
        sizes = [abs(x) for x in (*s, *poles) if x]
        spread = int(max(sizes) / min(sizes)).bit_length()
        return 2 ** (64 + 10 * spread).bit_length()

    def total(self, r: Any = 0) -> Series:
        """The sum at the working precision. `r` is that of `_five_gluons`."""
        loops, s = self._loops, self._s
        masters = four_legs.values(loops, *s) if self._legs == 4 else five_legs.values(s)
        basis = _reducer(loops, self._legs).masters
        found = np.zeros((loops + 1, 2 * loops + 1), object)
        for top, (lead, master), powers in zip(self._tops, masters, basis, strict=True):
            # A loop carries g^2 N/2, and the master's dimension makes up for the unit.
            scaled = master * number(self._unit ** (sum(powers) - 2 * loops) / 2**loops)
            for (quarks, odd), above in top.items():
                ratio = _quotient(above, self._bottom, 2 * loops + lead, len(master))
                found[quarks] += times(ratio, scaled) * r**odd
        return found


def _in_eps(poly: Poly) -> dict[tuple[int, int], flint.fmpq_poly]:
    """A polynomial in d as one in eps, for each power of nf/N and of r."""
    found: dict[tuple[int, int], flint.fmpq_poly] = {}
    for exponents, x in poly.terms():
        power = dict(zip(poly.context().names(), map(int, exponents), strict=True))
        key = power.get("z", 0), power.get("r", 0)
        found[key] = found.get(key, 0) + x * flint.fmpq_poly([4, -2]) ** power["d"]
    return found


def _quotient(above: flint.fmpq_poly, below: flint.fmpq_poly, pole: int, count: int) -> Series:
    """So many terms of a ratio from eps^-pole on. The masters are too short for a higher pole."""
    eps, zeros = flint.fmpq_poly([0, 1]), next(n for n, x in enumerate(below.coeffs()) if x)
    above, rest = divmod(above * eps**pole, eps**zeros)
    if rest:
        raise ArithmeticError("a master's coefficient has a higher pole than an amplitude can")
    # Modulo eps^count, the inverse of the denominator is a Bezout coefficient.
    found = above * (below // eps**zeros).xgcd(eps**count)[1]
    return np.array([number(found[power]) for power in range(count)])
