"""A vertex or a propagator as a list of terms with whole coefficients.

A polynomial of `parsing` goes in. Numbers, polynomials, tensors and FORM's procedures are all
built from the `Rule` that comes out.
"""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from math import gcd, lcm
from typing import NamedTuple

from loopgraph.theories.fields import GAUGE_NUMERATOR, Kind
from loopgraph.theories.parsing import SLASH, Monomial, Polynomial, parsed

#: A sum of the incoming momenta of a vertex, as the coefficient of each.
Momentum = tuple[int, ...]
#: A momentum, or the index of a slot, counted from 0. The index of a gamma matrix counts as one
#: more slot, after the last.
Vector = int | Momentum


class Term(NamedTuple):
    """`coefficient` times the `symbols`, times the dot product of each pair in `products`."""

    coefficient: int
    symbols: tuple[str, ...]
    products: tuple[tuple[Vector, Vector], ...]

    @property
    def momenta(self) -> list[Momentum]:
        """The momenta that it multiplies."""
        return [vector for pair in self.products for vector in pair if isinstance(vector, tuple)]


class Rule(NamedTuple):
    """The sum of `terms`, over `denominator`."""

    terms: tuple[Term, ...]
    denominator: int

    @property
    def symbols(self) -> set[str]:
        """The couplings that have no number."""
        return {name for term in self.terms for name in term.symbols}


def in_corners(momentum: Momentum) -> tuple[int, ...]:
    """The same vector in region momenta: the coefficient of the corner after each slot.

    What enters by a slot is the momentum of the corner before it, less that of the corner after.
    """
    following = momentum[1:] + momentum[:1]
    return tuple(after - own for own, after in zip(momentum, following, strict=True))


def rule_of(polynomial: Polynomial, size: int, numbers: Mapping[str, Fraction]) -> Rule:
    """The terms of a rule.

    Parameters
    ----------
    polynomial
        The rule, multiplied out.
    size
        The number of slots.
    numbers
        The values of some symbols. The others stay.

    Examples
    --------
    >>> rule_of(parsed("y*(e3.k1 - e3.k2)"), 3, {"y": Fraction(2, 3)})
    Rule(terms=(Term(coefficient=2, symbols=(), products=((2, (1, -1, 0)),)),), denominator=3)
    """
    polynomial = _substituted(polynomial, numbers)
    denominator = lcm(*(coefficient.denominator for coefficient in polynomial.values()))
    terms = []
    for monomial, coefficient in polynomial.items():
        symbols = tuple(factor[0] for factor in monomial if len(factor) == 1)
        pairs = [factor for factor in monomial if len(factor) == 2]
        products = tuple(_product(*pair, size) for pair in pairs)
        terms.append(Term(int(coefficient * denominator), symbols, products))
    return Rule(_with_momenta_added(terms, size), denominator)


@cache
def propagator(kind: Kind) -> Rule:
    """The numerator of a line over p^2. Its two ends are slots, and the arrow starts at slot 0."""
    return rule_of(parsed(kind.numerator), 2, {})


@cache
def gauge_propagator(xi: Fraction | None) -> Rule:
    """The numerator of a vector's line over p^4, for a number xi or for the symbol."""
    return rule_of(parsed(GAUGE_NUMERATOR), 2, {} if xi is None else {"xi": xi})


def _substituted(polynomial: Polynomial, numbers: Mapping[str, Fraction]) -> Polynomial:
    total: dict[Monomial, Fraction] = defaultdict(Fraction)
    for monomial, coefficient in polynomial.items():
        rest = []
        for factor in monomial:
            if len(factor) == 1 and factor[0] in numbers:
                coefficient *= numbers[factor[0]]
            else:
                rest.append(factor)
        total[tuple(rest)] += coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def _product(one: str, other: str, size: int) -> tuple[Vector, Vector]:
    """A pair of names as vectors. If there is an index and a momentum, the index comes first."""
    if other == SLASH and one[0] == "k":
        one, other = other, one
    return _vector(one, size), _vector(other, size)


def _vector(name: str, size: int) -> Vector:
    if name == SLASH:
        return size
    slot = int(name[1:]) - 1
    if name[0] == "e":
        return slot
    return tuple(int(other == slot) for other in range(size))


def _with_momenta_added(terms: list[Term], size: int) -> tuple[Term, ...]:
    """Make one term of those that differ only in their last momentum.

    So e1.e2 e3.k1 - e1.e2 e3.k2 becomes e1.e2 e3.(k1 - k2). The work of contracting a diagram
    grows with the terms of each vertex, and not with the length of their momenta.
    """
    finished = []
    sums: dict[tuple, list[int]] = defaultdict(lambda: [0] * size)
    for term in terms:
        products = sorted(term.products, key=lambda pair: isinstance(pair[1], tuple))
        if not products or isinstance(products[-1][1], int):
            finished.append(term)
            continue
        *others, (partner, momentum) = products
        assert isinstance(momentum, tuple)
        sums[term.symbols, tuple(others), partner][momentum.index(1)] += term.coefficient
    for (symbols, rest, partner), coefficients in sums.items():
        common = gcd(*coefficients)
        momentum = tuple(coefficient // common for coefficient in coefficients)
        finished.append(Term(common, symbols, (*rest, (partner, momentum))))
    return tuple(finished)
