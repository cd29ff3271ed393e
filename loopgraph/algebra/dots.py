"""Dot products as the variables of a python-flint polynomial ring."""

from functools import cache
from itertools import combinations, combinations_with_replacement, compress
from typing import TypeAlias

import flint

from loopgraph.algebra import pickling as pickling
from loopgraph.graphs.routing import momentum_names
from loopgraph.kinematics.names import dot_name
from loopgraph.theories.legs import Shell

Poly: TypeAlias = flint.fmpq_mpoly
WholePoly: TypeAlias = flint.fmpz_mpoly  # with integer coefficients, which are faster


class DotRing:
    """Integer polynomials in the independent dot products, d, and any further `symbols`.

    k_n is eliminated, and so is one product for each condition of a `shell`. For gluons those are
    k_i.k_i and e_i.k_i, and by k_n^2 = 0 and e_n.k_n = 0 also k_(n-2).k_(n-1) and e_n.k_(n-1).
    `polarized` says for each leg whether it has a vector e.
    """

    def __init__(
        self,
        polarized: tuple[bool, ...],
        loops: int,
        shell: Shell | None,
        symbols: tuple[str, ...] = (),
    ) -> None:
        legs = len(polarized)
        #: The vectors whose products the ring holds.
        self.basis = [f"e{leg + 1}" for leg in range(legs)] + momentum_names(legs, loops)
        #: Those of them that exist: a scalar, a ghost or a leg Q has no e.
        self.vectors = [*compress(self.basis, polarized), *self.basis[legs:]]
        products = []
        for one, other in combinations_with_replacement(self.vectors, 2):
            if one != other or one[0] != "e":
                products.append(dot_name(one, other))
        solved = {} if shell is None else _solved(shell)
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


def _solved(shell: Shell) -> dict[str, list[str]]:
    """The dot products that are eliminated on shell. Each is minus the sum of its list."""
    legs = len(shell.null)
    momenta = momentum_names(legs, 0)
    solved: dict[str, list[str]] = {}
    for leg, k in enumerate(momenta):
        if shell.null[leg]:
            solved[dot_name(k, k)] = []
        if shell.transverse[leg]:
            solved[dot_name(f"e{leg + 1}", k)] = []

    # The last leg has minus the sum of the other momenta.
    if shell.transverse[-1]:
        *others, last = (dot_name(f"e{legs}", k) for k in momenta)
        solved[last] = others
    if shell.null[-1]:
        pairs = [dot_name(*pair) for pair in combinations(momenta, 2)]
        squares = [dot_name(k, k) for k in momenta if dot_name(k, k) not in solved]
        # Solving for the square of a photon, if there is one, keeps the coefficients whole.
        terms = pairs + pairs + squares if squares else pairs
        if terms:
            solved[terms[-1]] = terms[:-1]
    return solved


dot_ring = cache(DotRing)
