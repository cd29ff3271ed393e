"""From scalar integrals to the coefficients of the masters, and from those to a series in eps.

Every series here is an array [quark loops, power] that runs from eps^(-2 loops) to eps^0.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import flint
import numpy as np

from loopgraph.algebra.dots import Poly
from loopgraph.integration.family import Powers
from loopgraph.integration.integral_sum import IntegralSum
from loopgraph.integration.masters import five_legs, four_legs, three_legs
from loopgraph.integration.masters.series import Series, number, times
from loopgraph.integration.reduction.laporta import Reducer
from loopgraph.integration.reduction.rebuilding import reduced
from loopgraph.kinematics.precise import in_complex, until_stable

#: The numerator of each master's coefficient, and their one denominator.
Coefficients = tuple[list[Poly], Poly]
Row = tuple[complex, ...]  # one series, in floats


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

    def stable(self, z: Fraction | None) -> Series:
        """The series, and as a last row their sum at nf/N = z, with all the digits of a float."""

        def with_their_sum() -> Series:
            rows = self.series()
            summed = sum(row * number((z or 0) ** loops) for loops, row in enumerate(rows))
            return np.vstack([rows, summed])

        return until_stable(with_their_sum, self.bits)


def in_floats(stable: Series) -> tuple[tuple[Row, ...], Row]:
    """The rows of `Reduced.stable` for each number of quark loops, and their sum."""
    *rows, summed = (tuple(map(in_complex, row)) for row in stable)
    return tuple(rows), summed


def _reducer(loops: int, legs: int) -> Reducer:
    if legs == 3:
        return three_legs.reducer(loops)
    return four_legs.reducer(loops) if legs == 4 else five_legs.reducer()


def _values(loops: int, legs: int, s: Sequence[Fraction]) -> list[tuple[int, Series]]:
    if legs == 3:
        return three_legs.values(loops, s)
    return four_legs.values(loops, *s) if legs == 4 else five_legs.values(s)


def coefficients_of(
    total: IntegralSum,
    numerators: dict[Powers, Poly] | None = None,
    invariants: Sequence[Fraction | str] | None = None,
) -> Coefficients:
    """The coefficients of the masters in a sum.

    Parameters
    ----------
    numerators
        Those of the sum, if they have been rewritten.
    invariants
        The family's invariants as numbers or as the names of symbols, unless all are numbers.
    """
    if numerators is None:
        numerators = total.numerators
    if invariants is None:
        invariants = [Fraction(str(x)) for x in total.invariants.values()]
    reducer = _reducer(total.family.loops, total.family.legs)
    if not numerators:  # all has cancelled already, as it can with a momentum for a polarization
        return [0 * total.denominator for _ in reducer.masters], total.denominator
    # Most of this number cancels in the result, which then needs fewer primes.
    below = total.denominator.leading_coefficient()
    tops, bottom = reduced(reducer, {a: x / below for a, x in numerators.items()}, invariants)
    return tops, bottom * total.denominator / below


class MasterSum:
    """A sum of masters at the invariants `s`, from their coefficients at `s` over `unit`."""

    def __init__(
        self,
        loops: int,
        legs: int,
        coefficients: Coefficients,
        s: Sequence[Fraction],
        unit: Fraction,
    ) -> None:
        tops, bottom = coefficients
        self._loops = loops
        self._legs = legs
        self._s = s
        self._unit = unit
        self._tops = [_in_eps(top) for top in tops]
        self._bottom = _in_eps(bottom)[0, 0]

    @property
    def bits(self) -> int:
        """The `bits` of `Reduced`: powers of two, since the masters keep work for each."""
        s = self._s
        poles = []  # up to their sign, s13 and its like
        if self._legs == 4:
            poles = [s[0] + s[1]]
        elif self._legs == 5:
            poles = [s[i] + s[i - 1] - s[i - 3] for i in range(5)]
        sizes = [abs(x) for x in (*s, *poles) if x]
        spread = int(max(sizes) / min(sizes)).bit_length()
        return 2 ** (64 + 10 * spread).bit_length()

    def total(self, r: Any = 0) -> Series:
        """The sum at the working precision. `r` is the root that five legs have."""
        loops = self._loops
        masters = _values(loops, self._legs, self._s)
        basis = _reducer(loops, self._legs).masters
        rows = np.zeros((loops + 1, 2 * loops + 1), object)
        for top, (lead, master), powers in zip(self._tops, masters, basis, strict=True):
            # A loop carries g^2 N/2, and the master's dimension makes up for the unit.
            scaled = master * number(self._unit ** (sum(powers) - 2 * loops) / 2**loops)
            for (quarks, odd), above in top.items():
                ratio = _quotient(above, self._bottom, 2 * loops + lead, len(master))
                rows[quarks] += times(ratio, scaled) * r**odd
        return rows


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
