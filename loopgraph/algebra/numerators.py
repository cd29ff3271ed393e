"""The expanded numerator over one denominator."""

from functools import cache, lru_cache
from math import lcm
from threading import get_ident

import flint

from loopgraph.algebra.contraction import Contractor, Pair, Product
from loopgraph.algebra.denominators import Group
from loopgraph.algebra.dots import DotRing, Poly, dot_ring
from loopgraph.algebra.values import whole_weights


class _Expander(Contractor):
    """A contractor for polynomials, where a product costs far more than planning it."""

    def __init__(self, ring: DotRing, legs: int, loops: int) -> None:
        super().__init__(legs, loops, ring.dot, ring.d)
        self.ring = ring
        self.cost = cache(lambda pair: (len(self.dot(pair)), pair))
        self.scaled = cache(lambda pair, factor: factor * self.dot(pair))

    def combine(self, products: list[Product]) -> Poly:
        """Horner's scheme: products that share a dot product are added before it multiplies."""
        parts, groups = [], dict[Pair, list[Product]]()
        for coefficient, pairs, value in products:
            if not pairs:
                parts.append(value if coefficient == 1 else coefficient * value)
                continue
            outer = pairs.index(max(pairs, key=self.cost)) if len(pairs) > 1 else 0
            inner = pairs[:outer] + pairs[outer + 1 :]
            groups.setdefault(pairs[outer], []).append((coefficient, inner, value))
        for pair, group in groups.items():
            lead = group[0][0] if all(own == group[0][0] for own, _, _ in group) else 1
            if lead != 1:  # a coefficient is cheaper on the short factor
                group = [(1, pairs, value) for _, pairs, value in group]
            parts.append(self.combine(group) * self.scaled(pair, lead))
        return _balanced_sum(parts)


def _balanced_sum(parts: list[Poly]) -> Poly:
    """Add the shortest first: each sum of polynomials copies both."""
    while len(parts) > 2:
        parts.sort(key=len, reverse=True)
        parts.append(parts.pop() + parts.pop())
    return parts[0] + parts[1] if len(parts) == 2 else parts[0]


@lru_cache(maxsize=16)
def _expander(word: str, loops: int, on_shell: bool, thread: int) -> _Expander:
    """One for each thread, since an expander numbers its vectors as it meets them."""
    return _Expander(dot_ring(word, loops, on_shell), len(word), loops)


def numerator(group: Group, on_shell: bool) -> Poly:
    """The sum of sign * weight * numerator over a group, with rational coefficients."""
    first = group.members[0][0][0]
    expander = _expander(first.word, first.loops, on_shell, get_ident())
    ring = expander.ring
    common = lcm(*(d.weight.denominator for diagrams, _ in group.members for d in diagrams))
    parts = []
    for diagrams, labels in group.members:
        factors, below = whole_weights(diagrams)
        constants = (ring.context.constant(factor * (common // below)) for factor in factors)
        parts.append(expander.numerator(list(zip(diagrams, constants, strict=True)), labels))
    result = flint.fmpq_mpoly(_balanced_sum(parts), ring.rationals)
    return result if common == 1 else result / common
