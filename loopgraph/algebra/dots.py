"""Dot products as the variables of a python-flint polynomial ring."""

from functools import cache
from itertools import combinations, combinations_with_replacement, compress
from typing import TypeAlias

import flint

from loopgraph.algebra import pickling as pickling
from loopgraph.graphs.routing import momentum_names
from loopgraph.kinematics.names import dot_name

Poly: TypeAlias = flint.fmpq_mpoly
WholePoly: TypeAlias = flint.fmpz_mpoly  # with integer coefficients, which are faster


class DotRing:
    """Integer polynomials in the independent dot products, d, and any further `symbols`.

    k_n is eliminated. On shell, so are k_i.k_i, e_i.k_i, and by k_n^2 = 0 and e_n.k_n = 0 also
    k_(n-2).k_(n-1) and e_n.k_(n-1). `polarized` says for each leg whether it is a vector.
    """

    def __init__(
        self, polarized: tuple[bool, ...], loops: int, on_shell: bool, symbols: tuple[str, ...] = ()
    ) -> None:
        legs = len(polarized)
        #: The vectors whose products the ring holds.
        self.basis = [f"e{leg + 1}" for leg in range(legs)] + momentum_names(legs, loops)
        #: Those of them that exist: only a vector has a polarization.
        self.vectors = [*compress(self.basis, polarized), *self.basis[legs:]]
        products = []
        for one, other in combinations_with_replacement(self.vectors, 2):
            if one != other or one[0] != "e":
                products.append(dot_name(one, other))
        solved = {}
        for *others, last in _vanishing_sums(legs) if on_shell else ():
            if last in products:
                solved[last] = others
        self.dots = tuple(name for name in products if name not in solved)
        self.scalars = ("d", *symbols)
        #: The variables, in order.
        self.names = self.dots + self.scalars
        self.context = flint.fmpz_mpoly_ctx.get(self.names, "lex")
        self.rationals = flint.fmpq_mpoly_ctx.get(self.names, "lex")
        self.zero = self.context.constant(0)
        self._value = dict(zip(self.names, self.context.gens(), strict=True))
        for name, others in solved.items():
            self._value[name] = -sum((self._value[other] for other in others), self.zero)
        #: The variable of each of the `scalars`.
        self.symbols = {name: self._value[name] for name in self.scalars}
        self._with_basis = cache(self._dot_basis)

    def _dot_basis(self, vector: tuple[int, ...], name: str) -> WholePoly:
        parts = zip(self.basis, vector, strict=True)
        return sum((x * self._value[dot_name(own, name)] for own, x in parts if x), self.zero)

    def dot(self, one: tuple[int, ...], other: tuple[int, ...]) -> WholePoly:
        """The product of two vectors, given by their coefficients in `basis`."""
        parts = zip(self.basis, other, strict=True)
        return sum((x * self._with_basis(one, name) for name, x in parts if x), self.zero)


def _vanishing_sums(legs: int) -> list[list[str]]:
    """The sums of dot products that are zero on shell. Each eliminates its last member."""
    momenta = momentum_names(legs, 0)
    sums = []
    for leg, k in enumerate(momenta, 1):
        sums += [[dot_name(k, k)], [dot_name(f"e{leg}", k)]]
    sums.append([dot_name(f"e{legs}", k) for k in momenta])
    if legs > 2:
        sums.append([dot_name(*pair) for pair in combinations(momenta, 2)])
    return sums


dot_ring = cache(DotRing)
