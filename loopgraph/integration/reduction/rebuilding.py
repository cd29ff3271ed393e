"""The exact coefficients of the masters, from their values modulo primes.

A first replay, along one line for each variable, gives the denominator and the degrees. A second
one gives the numerators on a grid, modulo other primes. The result must then also hold on the
lines, whose values went into no numerator.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from math import isqrt, lcm, prod

import flint
import numpy as np
from scipy.sparse import csr_array

from loopgraph.algebra.dots import Poly
from loopgraph.integration.family import Powers
from loopgraph.integration.reduction.elimination import Lanes, inverse
from loopgraph.integration.reduction.laporta import Reducer, UnreducedError

#: From primes [prime, 1] and points [variable, point] to values [function, prime, point].
Sampler = Callable[[Lanes, Lanes], Lanes]

PRIME = 2**27 - 39  # that of the lines; the others lie below it, and the points below them all
#: The points on a line at each try, and when to give up adding primes.
_POINTS, _MOST_PRIMES = (64, 128, 256), 8192


def reduced(
    reducer: Reducer, numerators: Mapping[Powers, Poly], invariants: Sequence[Fraction | str]
) -> tuple[list[Poly], Poly]:
    """A sum of integrals as a sum of masters: a numerator for each, and their one denominator.

    The coefficients are polynomials over the rationals, all of one ring that has the variable d.
    Each of the family's `invariants` is a number, or the name of another variable. The ring's
    remaining variables are only carried along.

    Examples
    --------
    A triangle with two null legs is a bubble:

    >>> from loopgraph.integration.family import Family
    >>> reducer = Reducer(Family.on_shell(4, 1), [(1, 0, 1, 0)])
    >>> one = flint.fmpq_mpoly_ctx.get(("d", "s")).constant(1)
    >>> reduced(reducer, {(1, 1, 1, 0): one}, ["s", Fraction(1)])
    ([-2*d + 6], d*s - 4*s)
    """
    ring = next(iter(numerators.values())).context()
    names = ["d", *(x for x in invariants if isinstance(x, str))]
    given = _Coefficients(list(numerators.values()), list(map(ring.variable_to_index, names)))
    plan = reducer.record(numerators)

    def sample(primes: Lanes, points: Lanes) -> Lanes:
        variables = dict(zip(names, points[:, None], strict=True))
        point = [
            variables[x] if isinstance(x, str) else _residue(x, primes)
            for x in (Fraction(1), "d", *invariants)
        ]
        values = given.at(primes, points)
        found = reducer.replay(plan, dict(zip(numerators, values, strict=True)), point, primes)
        return np.concatenate([0 * values[0] if x is None else x for x in found])

    # A guess that saves replays: a result has about three times the bits of the longest input.
    first = 3 + max(map(abs, given.entries)).bit_length() // 8
    tops, bottom = rebuilt(sample, len(names), first)
    variables = [ring.gens()[place] for place in given.places]
    carried = [ring.term(1, powers) for powers in given.carried]
    parts = (top.compose(*variables) for top in tops)
    masters = [sum((x * next(parts) for x in carried), ring.constant(0)) for _ in reducer.masters]
    return masters, bottom.compose(*variables)


class _Coefficients:
    """Polynomials as a sparse integer matrix over `scale`, to evaluate them all at once.

    It has a column for each monomial in the variables at these `places`, and a row for each
    polynomial and each monomial in the `carried` variables.
    """

    def __init__(self, polys: list[Poly], places: list[int]) -> None:
        self.places, self.count = places, len(polys)
        seen: dict[tuple[int, ...], int] = {}
        kinds = [seen.setdefault(powers, len(seen)) for poly in polys for powers in poly.monoms()]
        exponents = np.array(list(seen), int)
        self.monomials, columns = np.unique(exponents[:, places], axis=0, return_inverse=True)
        exponents[:, places] = 0
        carried, rows = np.unique(exponents, axis=0, return_inverse=True)
        self.carried = carried.tolist()
        first = np.repeat(np.arange(len(polys)) * len(carried), list(map(len, polys)))
        self.cells = first + rows.ravel()[kinds], columns.ravel()[kinds]
        numbers = [x for poly in polys for x in poly.coeffs()]
        self.scale = lcm(*{int(x.q) for x in numbers})
        self.entries = np.array([int(x * self.scale) for x in numbers], object)

    def at(self, primes: Lanes, points: Lanes) -> Lanes:
        """The values [polynomial, carried monomial, prime, point]."""
        shape, found = (self.count * len(self.carried), len(self.monomials)), []
        for p in primes[:, 0].tolist():
            entries = (self.entries % p).astype(np.int64) * pow(self.scale, -1, p) % p
            matrix = csr_array((entries, self.cells), shape)
            basis = np.array([_monomial(points, powers, p) for powers in self.monomials])
            found.append(matrix @ basis % p)
        return np.stack(found, axis=1).reshape(self.count, len(self.carried), len(primes), -1)


def rebuilt(sample: Sampler, variables: int, first: int = 2) -> tuple[list[Poly], Poly]:
    """Rational functions from their values: their numerators over one denominator.

    That must be a product of factors (x - r), each with one variable and a small fraction r.
    For a reduction to well-chosen masters it is. So many primes are tried `first`.
    """
    random = np.random.default_rng(0)
    ring = flint.fmpq_mpoly_ctx.get(("x", variables))
    bottom, degrees, (further, expected) = _denominator(sample, ring, random)
    axes = [random.choice(2**26, degree + 1, replace=False) for degree in degrees]
    points, monomials = np.array(list(product(*axes))).T, list(np.ndindex(*map(len, axes)))
    supply, used = _primes(), 0
    residues, modulus = np.zeros((len(expected), len(monomials)), object), 1
    while used < _MOST_PRIMES:
        primes = np.array(list(islice(supply, max(first, used))))[:, None]
        used += len(primes)
        try:
            values = sample(primes, points)
        except ZeroDivisionError:  # by chance, once in some 10^8 divisions
            continue
        values = values * np.array([_value(bottom, points, p) for p in primes[:, 0]]) % primes
        tables = _interpolated(values, axes, primes)
        for p, found in zip(primes[:, 0].tolist(), tables, strict=True):  # Chinese remainders
            residues += modulus * ((found - residues % p) * pow(modulus, -1, p) % p)
            modulus *= p
        if (numbers := _fractions(residues.ravel().tolist(), modulus)) is None:
            continue
        rows = np.array(numbers, object).reshape(residues.shape)
        tops = [ring.from_dict(dict(zip(monomials, row, strict=True))) for row in rows]
        below = _value(bottom, further, PRIME)
        if np.array_equal([_value(top, further, PRIME) for top in tops], expected * below % PRIME):
            return tops, bottom
    raise UnreducedError("the coefficients of the masters could not be rebuilt from their values")


def _denominator(
    sample: Sampler, ring: flint.fmpq_mpoly_ctx, random: np.random.Generator
) -> tuple[Poly, list[int], tuple[Lanes, Lanes]]:
    """The denominator, the numerators' degree in each variable, and one point with its values."""
    variables = ring.nvars()
    for count in _POINTS:
        base = random.integers(2**26, size=(variables, 1))
        lines = [np.repeat(base, count, axis=1) for _ in base]
        for axis, line in enumerate(lines):
            line[axis] = random.choice(2**26, count, replace=False)
        try:
            values = sample(np.array([[PRIME]]), np.hstack([*lines, base]))[:, 0]
        except ZeroDivisionError:
            continue
        # A random sum of the functions has all their poles.
        mixed = (random.integers(PRIME, size=(len(values), 1)) * values % PRIME).sum(axis=0)
        parts = mixed[:-1].reshape(variables, count) % PRIME
        fits = [_ratio(lines[axis][axis], part) for axis, part in enumerate(parts)]
        if all(top.degree() + below.degree() < count - 2 for top, below in fits):
            bottom = ring.constant(1)
            for x, (_, below) in zip(ring.gens(), fits, strict=True):
                for root, power in below.roots():
                    bottom *= (x - (_fraction(int(root), PRIME) or 0)) ** power
            if list(bottom.degrees()) != [below.degree() for _, below in fits]:
                break
            return bottom, [max(top.degree(), 0) for top, _ in fits], (base, values[:, -1:])
    raise UnreducedError("the coefficients of the masters have no denominator of the usual kind")


def _ratio(xs: Lanes, values: Lanes) -> tuple[flint.nmod_poly, flint.nmod_poly]:
    """The ratio of polynomials of the least total degree through some values, after Euclid."""
    through = _interpolated(values[None, None], [xs], np.array([[PRIME]]))[0, 0]
    old = prod(flint.nmod_poly([-x, 1], PRIME) for x in xs.tolist()), flint.nmod_poly([], PRIME)
    new, fits = (flint.nmod_poly(through.tolist(), PRIME), old[1] + 1), []
    while new[0]:
        fits.append(new)
        quotient = old[0] // new[0]
        old, new = new, (old[0] - quotient * new[0], old[1] - quotient * new[1])
    return min(fits, key=lambda fit: fit[0].degree() + fit[1].degree(), default=new)


def _interpolated(values: Lanes, axes: list[Lanes], primes: Lanes) -> Lanes:
    """From values [function, prime, point of a grid] to [prime, function, monomial], by Newton."""
    table = values.reshape(*values.shape[:2], *map(len, axes)).copy()
    moduli = primes.reshape(-1, *[1] * len(axes))
    for axis, xs in enumerate(axes):
        line = np.moveaxis(table, 2 + axis, -1)  # a view
        for k in range(1, len(xs)):
            gaps = inverse((xs[k:] - xs[:-k]) % primes, primes).reshape(*moduli.shape[:-1], -1)
            line[..., k:] = np.diff(line[..., k - 1 :]) * gaps % moduli
        for k in reversed(range(len(xs) - 1)):
            line[..., k:-1] = (line[..., k:-1] - xs[k] * line[..., k + 1 :]) % moduli
    return table.reshape(values.shape).swapaxes(0, 1)


def _fractions(residues: list[int], modulus: int) -> list[flint.fmpq] | None:
    """The small fractions with these residues. Each one's denominator helps with the next."""
    found, below = [], 1
    for residue in residues:
        if (ratio := _fraction(residue * below % modulus, modulus)) is None:
            return None
        found.append(ratio / below)
        below *= int(ratio.q)
    return found


def _fraction(residue: int, modulus: int) -> flint.fmpq | None:
    """The fraction with this residue whose two parts are below the root of the modulus."""
    bound, old, new = isqrt(modulus // 2), (modulus, 0), (residue, 1)
    while abs(new[0]) > bound:
        quotient = old[0] // new[0]
        old, new = new, (old[0] - quotient * new[0], old[1] - quotient * new[1])
    return flint.fmpq(*new) if abs(new[1]) <= bound else None


def _primes() -> Iterator[int]:
    return (n for n in range(PRIME - 2, 2**26, -2) if flint.fmpz(n).is_prime())


def _residue(number: Fraction, primes: Lanes) -> Lanes:
    top, below = number.numerator, number.denominator
    return np.array([[top * pow(below, -1, p) % p] for p in primes[:, 0].tolist()])


def _monomial(points: Lanes, powers: Sequence[int], prime: int) -> Lanes:
    value = np.ones_like(points[0])
    for x in np.repeat(points, powers, axis=0):
        value = value * x % prime
    return value


def _value(poly: Poly, points: Lanes, prime: int) -> Lanes:
    return np.array([int(flint.nmod(poly(*point), int(prime))) for point in points.T.tolist()])
