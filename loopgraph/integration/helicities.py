"""From the on-shell integrand of four or five legs to its series in eps.

An amplitude of definite helicity depends on a polarization through one number only: e_i.u_i, with
u_i = k_(i+2) - k_(i+1) (k_i.k_(i+2))/(k_i.k_(i+1)). No reference vector is left in it, since
k_i.u_i = 0. The same holds for the v of a quark, which is a polarization up to a factor. The rest
is a function of the invariants. With four legs it is reduced to masters once, for all points and
helicities. With five it is reduced at each point.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

import flint
import numpy as np

from loopgraph.algebra.dots import Poly
from loopgraph.errors import InputError
from loopgraph.graphs.requests import integrand
from loopgraph.graphs.sums import DiagramSum
from loopgraph.integration.coefficients import Ring
from loopgraph.integration.frame import Frame, Matrix, gram, helicity_frame
from loopgraph.integration.masters.series import Series, number
from loopgraph.integration.masters.sums import Coefficients, MasterSum, Reduced, coefficients_of
from loopgraph.integration.nearby import Nearby
from loopgraph.integration.reduction.laporta import UnreducedError
from loopgraph.integration.scalars import in_frame, integrals
from loopgraph.kinematics.helicity import HelicityPoint, helicity_point
from loopgraph.kinematics.phases import helicity_factor
from loopgraph.kinematics.point import Point
from loopgraph.theories.legs import quark_lines
from loopgraph.theories.theory import Theory

_SIGN = {"+": 1, "-": -1}
_REVERSED = str.maketrans("+-", "-+")


class Process(NamedTuple):
    """What is integrated."""

    loops: int
    word: str
    model: Theory
    xi: Fraction

    @property
    def integrand(self) -> DiagramSum:
        """Its diagrams, with nf/N as a symbol."""
        return integrand(self.loops, self.word, theory=self.model, xi=self.xi, on_shell=True)

    @property
    def polarized(self) -> list[int]:
        """The legs that have a vector: all but each Q."""
        return [leg for leg, letter in enumerate(self.word) if letter in self.model.with_vectors]

    @property
    def degree(self) -> int:
        """The degree in the invariants of the amplitude over the product of its e_i.u_i."""
        return (self.model.mass_dimension(0, self.word) - len(self.polarized)) // 2


class _Kind(NamedTuple):
    """Legs and helicities as they stand for all that differ by a turn, or by every sign."""

    word: str
    helicities: str
    turn: int


def _kind_of(word: str, helicities: str) -> _Kind:
    """The first in order of all turns of some legs, with either sign."""
    choices = []
    for turn, signs in product(range(len(word)), (helicities, helicities.translate(_REVERSED))):
        choices.append(_Kind(word[turn:] + word[:turn], signs[turn:] + signs[:turn], turn))
    return min(choices)


def four_helicities(process: Process, point: HelicityPoint, s: Sequence[Fraction]) -> Reduced:
    """The amplitude at a helicity point with the invariants s12 and s23."""
    if not sum(s):  # the coefficients have poles at s13 = 0, which the amplitude has not
        s = [s[0], s[1] * (1 - Fraction(1, 2**70))]
    kind = _kind_of(process.word, point.helicities)
    s12, s23 = s[::-1] if kind.turn % 2 else s
    tops, bottom = _four_legs(process._replace(word=kind.word))[kind.helicities]
    x = flint.fmpq(*(s23 / s12).as_integer_ratio())
    *tops, bottom = (poly.subs({"s23": x}) for poly in (*tops, bottom))
    masters = MasterSum(process.loops, 4, (tops, bottom), [s12, s23], s12)

    # Over the `helicity_factor`, the product of the e_i.u_i is the same at all points with these
    # invariants. So an exact one can stand in for the point.
    invariants = {"s12": s[0], "s23": s[1]}
    exact = helicity_point(
        point.helicities, legs=process.word, theory=process.model, invariants=invariants
    )
    ratio = prod(transverse(exact, leg) for leg in process.polarized) * s12**process.degree
    ratio /= helicity_factor(exact._states, exact.spinors)

    def series() -> Series:
        factor = helicity_factor(point._states, point._working_spinors())
        return masters.total() * (factor * number(ratio))

    return Reduced(series, masters.bits)


def five_helicities(
    process: Process, point: HelicityPoint, s: Sequence[Fraction], closer: int = 0
) -> Reduced:
    """The amplitude at a helicity point with the invariants s12, s23, s34, s45 and s51.

    It is taken at a `Nearby` point, which is `closer` by so many bits than it has to be.
    """
    nearby = Nearby(point, s, closer)
    unit = nearby.unit
    coefficients = _five_legs(process, point.helicities, nearby.whole)
    masters = MasterSum(process.loops, 5, coefficients, [x * unit for x in nearby.whole], unit)

    def series() -> Series:
        r = -nearby.tr5() / number(2 * unit**2)  # the root of `_five_legs`, in units
        return masters.total(r) * (nearby.transverse_product() * number(unit**process.degree))

    # Beside a pole by one unit, the terms are larger than their sum by a power of the numbers.
    return Reduced(series, masters.bits + 8 * max(map(abs, nearby.whole)).bit_length())


def with_polarizations(process: Process, point: Point, s: Sequence[Fraction]) -> Reduced:
    """The amplitude at an exact point, with its polarizations put into the integrand as they are.

    Unlike the two above, this takes no gauge invariance for granted.
    """
    try:
        coefficients = coefficients_of(integrals(process.integrand, point))
    except UnreducedError as error:
        raise InputError(
            "the reduction is singular at this point, as it is where two invariants of five gluons "
            "are equal: give a helicity_point, which may lie there"
        ) from error
    masters = MasterSum(process.loops, point.legs, coefficients, s, Fraction(1))
    return Reduced(masters.total, masters.bits)


def transverse(point: Point, leg: int) -> Fraction:
    """e_i.u_i at an exact point."""
    k, next_k, far = (point.momenta[(leg + step) % point.legs] for step in range(3))
    u = far - next_k * Fraction(point.dot(k, far), point.dot(k, next_k))
    return Fraction(point.dot(np.asarray(point.polarizations[leg]), u))


def _helicities_of(process: Process) -> list[str]:
    """The helicities of each `_Kind` that the legs of a process can have."""
    lines = quark_lines(process.word, process.model)
    kinds = set()
    for signs in map("".join, product("+-", repeat=len(process.word))):
        if all(signs[enters] != signs[leaves] for enters, leaves in lines):
            kinds.add(_kind_of(process.word, signs).helicities)
    return sorted(kinds)


@lru_cache(16)
def _four_legs(process: Process) -> dict[str, Coefficients]:
    """For each of `_helicities_of`, the coefficients at s12 = 1 and e_i.u_i = 1, in d and s23.

    A helicity that is not the same in all is a symbol, for 1 or -1. Then one contraction and one
    reduction serve all of them, in about twice the time of one.
    """
    kinds = _helicities_of(process)
    varying = [leg for leg in process.polarized if len({kind[leg] for kind in kinds}) > 1]
    ring = Ring(("s23", "label", *(f"h{leg}" for leg in varying)))
    signs = [ring.symbols.get(f"h{leg}", _SIGN[kinds[0][leg]] * ring.one) for leg in range(4)]
    total = in_frame(process.integrand, _frame_of_four(ring, signs, process.polarized))

    # Put in the signs of each kind, and add the results, each times its own power of `label`.
    label = total.ring.symbols["label"]
    numerators = dict.fromkeys(total.numerators, total.ring.zero)
    for power, kind in enumerate(kinds):
        values: dict[str | int, int] = {f"h{leg}": _SIGN[kind[leg]] for leg in varying}
        for powers, numerator in total.numerators.items():
            numerators[powers] = numerators[powers] + numerator.subs(values) * label**power
    tops, bottom = coefficients_of(total, numerators, [Fraction(1), "s23"])
    by_kind = {}
    for power, kind in enumerate(kinds):
        by_kind[kind] = [top // label**power % label for top in tops], bottom
    return by_kind


def _frame_of_four(ring: Ring, signs: list[Poly], polarized: list[int]) -> Frame:
    """`helicity_frame` at s12 = 1 and e_i.u_i = 1, with 1 or -1 for each helicity in `signs`."""
    plus = helicity_frame("++++", None)
    s12 = ring.one
    s23 = ring.symbols["s23"]

    def at_s12_one(rows: Matrix) -> Matrix:
        return [[x.compose(s12, s23) for x in row] for row in rows]

    along = at_s12_one(plus.along)
    across = [[w * sign] for (w,), sign in zip(at_s12_one(plus.across), signs, strict=True)]
    below = ring.one
    for leg in range(4):
        if leg in polarized:  # there e_i.u_i = t u
            below *= (s12 if leg % 2 else s23) * (-s12 - s23)
        else:
            along[leg] = [ring.zero] * 3
            across[leg] = [ring.zero]
    return Frame(ring, {(0, 2): s12, (1, 3): s23}, along, across, at_s12_one(plus.metric), below)


@lru_cache(64)
def _five_legs(process: Process, helicities: str, s: tuple[int, ...]) -> Coefficients:
    """The coefficients for e_i.u_i = 1, linear in r, twice the root of the Gram determinant.

    As in `helicity_frame`, a polarization is v + w or v - w. Here w is a sum of momenta too: it is
    orthogonal to k_i, k_(i+1) and k_(i+2), and w.k_(i+3) = r gives it the square of -v.
    """
    ring = Ring(("r",))
    (r,) = ring.symbols.values()
    squares = {(min(i, (i + 2) % 5), max(i, (i + 2) % 5)): ring.one * s[i] for i in range(5)}
    determinant, adjugate = gram(5, ring, squares)
    along = [[ring.zero] * 4 for _ in range(5)]
    below = ring.one
    for leg in process.polarized:
        near, t, far = (s[(leg + i) % 5] for i in (0, 1, 3))
        u = far - near - t
        *v, last = ([t, u, -near, 0, 0][(a - leg) % 5] for a in range(5))
        dots = [[0, 0, 0, 1, -1][(a - leg) % 5] * _SIGN[helicities[leg]] * r for a in range(4)]
        w = [ring.inner(row, dots) / determinant for row in adjugate]
        along[leg] = [x - last + y for x, y in zip(v, w, strict=True)]
        below *= t * u
    total = in_frame(process.integrand, Frame(ring, squares, along, [[]] * 5, [], below))
    square = (r**2 - 4 * determinant).project_to_context(total.denominator.context())
    return coefficients_of(total, {powers: x % square for powers, x in total.numerators.items()})
