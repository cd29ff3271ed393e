"""What a massless two-point integral comes to, exactly in d = 4 - 2 eps.

It is a sum of a few constants, each times a rational function of eps. A constant is a product of
powers of Gamma(1 + m eps) and of one hypergeometric sum,

    H = 3F2(1, 1 - 2 eps, 1 + 2 eps; 2 + eps, 2 + 2 eps; 1) / ((1 + eps) (1 + 2 eps)).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, reduce

from flint import fmpz_poly

#: Pairs (m, the power of Gamma(1 + m eps)). No gamma function needs m = 0, so that stands for H.
Constant = tuple[tuple[int, int], ...]
H = 0

Linear = tuple[int, int]  # (n, m) stands for n + m eps

EPS = fmpz_poly([0, 1])
UNIT = EPS**0
DIMENSION = 4 - 2 * EPS


@dataclass(frozen=True, slots=True)
class Value:
    """The sum of constant * polynomial over `above`, divided by `below`, in lowest terms."""

    above: dict[Constant, fmpz_poly]
    below: fmpz_poly

    def __bool__(self) -> bool:
        return bool(self.above)

    def __mul__(self, other: Value) -> Value:
        above: dict[Constant, fmpz_poly] = {}
        for one, first in self.above.items():
            for two, second in other.above.items():
                constant = _merged(one + two)
                above[constant] = above.get(constant, 0) + first * second
        return _lowest_terms(above, self.below * other.below)

    def __reduce__(self) -> tuple[object, ...]:
        """python-flint's polynomials do not pickle, so they travel as their coefficients."""
        above = {constant: list(map(int, p.coeffs())) for constant, p in self.above.items()}
        return _unpickled, (above, list(map(int, self.below.coeffs())))


def _unpickled(above: dict[Constant, list[int]], below: list[int]) -> Value:
    return Value({constant: fmpz_poly(p) for constant, p in above.items()}, fmpz_poly(below))


#: A polynomial in xi, z = nf/N and any couplings, as the value that multiplies their powers.
Polynomial = dict[tuple[int, ...], Value]

ZERO, ONE = Value({}, UNIT), Value({(): UNIT}, UNIT)


def combination(
    terms: Iterable[tuple[fmpz_poly | int, Value]], divisor: fmpz_poly | int = 1
) -> Value:
    """The sum of coefficient * value, over `divisor`."""
    pairs = [(coefficient, value) for coefficient, value in terms if value.above]
    common = UNIT
    for _, value in pairs:
        common *= value.below // common.gcd(value.below)
    above: dict[Constant, fmpz_poly] = {}
    for coefficient, value in pairs:
        factor = common // value.below * coefficient
        for constant, polynomial in value.above.items():
            above[constant] = above.get(constant, 0) + factor * polynomial
    return _lowest_terms(above, common * divisor)


def _lowest_terms(above: dict[Constant, fmpz_poly], below: fmpz_poly) -> Value:
    shared = reduce(fmpz_poly.gcd, above.values(), below)
    if below.leading_coefficient() * shared.leading_coefficient() < 0:
        shared = -shared
    return Value({c: p // shared for c, p in above.items() if p}, below // shared)


@cache
def _merged(factors: Constant) -> Constant:
    powers = Counter[int]()
    for m, power in factors:
        powers[m] += power
    return tuple(sorted((m, power) for m, power in powers.items() if power))


@cache
def rising(n: int, m: int, count: int) -> fmpz_poly:
    """The product of `count` factors, from n + m eps upwards."""
    return rising(n, m, count - 1) * (n + count - 1 + m * EPS) if count > 0 else UNIT


@cache
def gammas(above: tuple[Linear, ...], below: tuple[Linear, ...]) -> Value:
    """The gamma functions of `above`, over those of `below`."""
    top, bottom = UNIT, UNIT
    for n, m in above:
        top, bottom = top * rising(1, m, n - 1), bottom * rising(n, m, 1 - n)
    for n, m in below:
        top, bottom = top * rising(n, m, 1 - n), bottom * rising(1, m, n - 1)
    factors = [(m, 1) for _, m in above if m] + [(m, -1) for _, m in below if m]
    return _lowest_terms({_merged(tuple(factors)): top}, bottom)
