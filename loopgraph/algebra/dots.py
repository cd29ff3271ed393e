"""Dot products as the variables of a python-flint polynomial ring."""

from functools import cache
from itertools import combinations_with_replacement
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
    k_(n-2).k_(n-1) and e_n.k_(n-1).
    """

    def __init__(
        self, word: str, loops: int, on_shell: bool, symbols: tuple[str, ...] = ()
    ) -> None:
        n = len(word)
        #: The vectors whose products the ring holds.
        self.basis = [f"e{leg + 1}" for leg in range(n)] + momentum_names(n, loops)
        absent = {f"e{leg + 1}" for leg, letter in enumerate(word) if letter != "g"}
        #: Those of them that exist: a ghost or a scalar has no polarization.
        self.vectors = [name for name in self.basis if name not in absent]
        pairs = [
            dot_name(a, b)
            for a, b in combinations_with_replacement(self.vectors, 2)
            if not (a == b and a[0] == "e")
        ]
        vanishing = []  # sums that are zero; each eliminates its last member
        if on_shell:
            k = [f"k{leg}" for leg in range(1, n)]
            vanishing += [[dot_name(v, one)] for one in k for v in (one, "e" + one[1:])]
            vanishing += [[dot_name(f"e{n}", one) for one in k]]
            vanishing += [[dot_name(a, b) for i, a in enumerate(k) for b in k[i + 1 :]]]
        solved = {terms[-1]: terms[:-1] for terms in vanishing if terms and terms[-1] in pairs}
        self.dots = tuple(name for name in pairs if name not in solved)
        self.scalars = ("d", *symbols)
        #: The variables, in order.
        self.names = self.dots + self.scalars
        self.context = flint.fmpz_mpoly_ctx.get(self.names, "lex")
        self.rationals = flint.fmpq_mpoly_ctx.get(self.names, "lex")
        self.zero = self.context.constant(0)
        self._value = dict(zip(self.names, self.context.gens(), strict=True))
        for name, others in solved.items():
            self._value[name] = -sum((self._value[other] for other in others), self.zero)
        self.d, self.z, self.xi = self._value["d"], self._value.get("z"), self._value.get("xi")
        self._with_basis = cache(self._dot_basis)

    def _dot_basis(self, vector: tuple[int, ...], name: str) -> WholePoly:
        parts = zip(self.basis, vector, strict=True)
        return sum((x * self._value[dot_name(own, name)] for own, x in parts if x), self.zero)

    def dot(self, one: tuple[int, ...], other: tuple[int, ...]) -> WholePoly:
        """The product of two vectors, given by their coefficients in `basis`."""
        parts = zip(self.basis, other, strict=True)
        return sum((x * self._with_basis(one, name) for name, x in parts if x), self.zero)


dot_ring = cache(DotRing)
