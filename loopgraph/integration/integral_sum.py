"""Scalar integrals with their coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from loopgraph.algebra.dots import Poly
from loopgraph.integration.coefficients import Ring, monic_factors
from loopgraph.integration.family import Family, Powers
from loopgraph.wording import counted

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True, repr=False, eq=False)
class IntegralSum(Mapping[Powers, "sympy.Expr"]):
    """A sum of scalar integrals. Make one with `integrals`.

    It reads like a dictionary, from the powers of the propagators ``family.momenta`` to their
    coefficient as a sympy expression.

    Attributes
    ----------
    numerators, denominator
        The same coefficients as python-flint polynomials in `symbols`, over one denominator.
    invariants
        The value of each invariant that does not vanish, as such a polynomial.
    helicities
        The helicity string, if s12 and s23 are symbols.
    euclidean
        Whether each p^2 is in the Euclidean metric.
    """

    title: str
    family: Family
    numerators: dict[Powers, Poly]
    denominator: Poly
    invariants: dict[str, Poly]
    modulus: int | None = None
    helicities: str | None = None
    euclidean: bool = False

    @property
    def symbols(self) -> tuple[str, ...]:
        """The names in the coefficients: d, and any of z, xi, the couplings, s12, s23 and I."""
        return tuple(self.denominator.context().names())

    @property
    def ring(self) -> Ring:
        """The polynomials in `symbols`."""
        return Ring(self.symbols, self.modulus)

    def fraction(self, powers: Powers) -> tuple[Poly, Poly]:
        """The numerator and the monic denominator of one coefficient, in lowest terms."""
        above, below = self.numerators[powers], self.denominator
        common = above.gcd(below) * below.leading_coefficient()
        return above / common, below / common

    def __getitem__(self, powers: Powers) -> sympy.Expr:
        import sympy

        symbols = [sympy.I if name == "I" else sympy.Symbol(name) for name in self.symbols]

        def expression(poly: Poly) -> sympy.Expr:
            terms = []
            for exponents, x in poly.terms():
                parts = (x.p, x.q) if self.modulus is None else (x,)
                factors = map(pow, symbols, map(int, exponents))
                terms.append(sympy.Mul(sympy.Rational(*map(int, parts)), *factors))
            return sympy.Add(*terms)

        above, below = self.fraction(powers)
        return sympy.Mul(expression(above), *(expression(x) ** -n for x, n in monic_factors(below)))

    def __iter__(self) -> Iterator[Powers]:
        return iter(self.numerators)

    def __len__(self) -> int:
        return len(self.numerators)

    def __contains__(self, powers: object) -> bool:
        return powers in self.numerators

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'scalar integral')} of {self.title}>"
