"""The polynomials that multiply integrals: over the rationals, or modulo a prime."""

import copyreg
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, cast

import flint

from loopgraph.algebra.dots import Poly
from loopgraph.errors import InputError, as_fraction


class Ring:
    """Polynomials in some symbols, among which ``I`` is the imaginary unit.

    Examples
    --------
    >>> ring = Ring(("d", "I"))
    >>> print(ring.inverse(ring.number(1 + 2j)), "|", Ring(("d",), 7).number(Fraction(1, 2)))
    -2/5*I + 1/5 | 4
    """

    def __init__(self, names: Sequence[str], modulus: int | None = None) -> None:
        self.names, self.modulus = tuple(names), modulus
        if modulus is None:
            self.context = flint.fmpq_mpoly_ctx.get(self.names, "lex")
        else:
            kind = flint.nmod_mpoly_ctx if modulus < 2**63 else flint.fmpz_mod_mpoly_ctx
            # They have the methods of the rational kind, which stands for all in annotations.
            self.context = cast(flint.fmpq_mpoly_ctx, kind.get(self.names, modulus=modulus))
        self.symbols: dict[str, Poly] = dict(zip(self.names, self.context.gens(), strict=True))
        self.zero: Poly = self.context.constant(0)
        self.one: Poly = self.context.constant(1)

    def number(self, value: Fraction | complex) -> Poly:
        """A constant. A float is the fraction that it is."""
        if value.imag:
            return self.number(value.real) + self.number(value.imag) * self.symbols["I"]
        above, below = as_fraction(value.real).as_integer_ratio()
        if self.modulus is None:
            return self.one * flint.fmpq(above, below)
        if not below % self.modulus:
            raise InputError(f"the modulus {self.modulus} divides the denominator of {value}")
        return self.one * (above * pow(below, -1, self.modulus) % self.modulus)

    def converted(self, poly: Poly) -> Poly:
        """A polynomial of another ring, whose symbols are found here by name."""
        return poly.project_to_context(self.context)

    def reduced(self, poly: Poly) -> Poly:
        """With I^2 = -1."""
        return poly % (self.symbols["I"] ** 2 + 1) if "I" in self.symbols else poly

    def conjugate(self, poly: Poly) -> Poly:
        """The complex conjugate of a `reduced` polynomial."""
        return 2 * poly.subs({"I": 0}) - poly if "I" in self.symbols else poly

    def inverse(self, constant: Poly) -> Poly:
        """1 over a `reduced` constant."""
        conjugate = self.conjugate(constant)
        return conjugate / self.reduced(constant * conjugate)

    def inner(self, one: Iterable[Poly | int], other: Iterable[Poly]) -> Poly:
        """The sum of the products."""
        return self.reduced(sum((a * b for a, b in zip(one, other, strict=True)), self.zero))

    def total(self, polys: Iterable[Poly]) -> Poly:
        """A long sum. Each addition copies both sides, so those of like length are added first."""
        pending = [self.zero]
        for poly in polys:
            while pending and len(pending[-1]) <= 2 * len(poly):
                poly = poly + pending.pop()
            pending.append(poly)
        return sum(reversed(pending), self.zero)


def by_powers(poly: Poly, symbols: Sequence[Poly]) -> Iterator[tuple[tuple[int, ...], Poly]]:
    """The exponents of some symbols that occur in a polynomial, each with what it multiplies."""
    pending: list[tuple[tuple[int, ...], Poly]] = [((), poly)] if poly else []
    while pending:
        exponents, poly = pending.pop()
        if len(exponents) == len(symbols):
            yield exponents, poly
            continue
        exponent = 0
        while poly:
            poly, rest = divmod(poly, symbols[len(exponents)])
            if rest:
                pending.append(((*exponents, exponent), rest))
            exponent += 1


def monic_factors(poly: Poly) -> list[tuple[Poly, int]]:
    """The irreducible factors of a monic polynomial, with their powers."""
    try:
        factors = poly.factor()[1]
    except OverflowError:  # python-flint cannot sort factors whose residues exceed 31 bits
        factors = [(poly, 1)]
    return [(x / x.leading_coefficient(), int(n)) for x, n in factors]


def _residues(names: tuple[str, ...], modulus: int, text: str) -> Poly:
    ring = Ring(names, modulus)
    return type(ring.one)(text, ring.context)


def _pickled(poly: flint.nmod_mpoly | flint.fmpz_mod_mpoly) -> tuple[Any, ...]:
    """Polynomials modulo a prime pickle as their text, as the rational ones do."""
    return _residues, (poly.context().names(), int(poly.context().modulus()), str(poly))


copyreg.pickle(flint.nmod_mpoly, _pickled)
copyreg.pickle(flint.fmpz_mod_mpoly, _pickled)
