"""The expanded numerator over one denominator."""

from collections import Counter
from functools import lru_cache
from math import lcm

import flint

from loopgraph.algebra.contraction import Contractor, Pair, Product
from loopgraph.algebra.denominators import Group
from loopgraph.algebra.dots import DotRing, Poly, dot_ring
from loopgraph.algebra.evaluation import whole_weights


class _Expander(Contractor):
    """A contractor for polynomials, where a product costs far more than planning it."""

    def __init__(self, ring: DotRing, legs: int, loops: int) -> None:
        super().__init__(legs, loops, ring.dot, ring.d)
        self.ring = ring

    def combine(self, products: list[Product]) -> Poly:
        """Horner's scheme: products that share a dot product are added before it multiplies."""
        if len(products) == 1:
            return super().combine(products)
        shared = Counter(pair for _, pairs, _ in products for pair in pairs)
        size = {pair: (len(self.dot(pair)), count) for pair, count in shared.items()}
        groups: dict[Pair | None, list[Product]] = {}
        for coefficient, pairs, value in products:
            outer = max(pairs, key=size.__getitem__, default=None)
            inner = pairs if outer is None else _without(pairs, outer)
            groups.setdefault(outer, []).append((coefficient, inner, value))
        parts = [value if c == 1 else c * value for c, _, value in groups.pop(None, [])]
        parts += [self.combine(group) * self.dot(pair) for pair, group in groups.items()]
        return _balanced_sum(parts)


def _without(pairs: tuple[Pair, ...], pair: Pair) -> tuple[Pair, ...]:
    place = pairs.index(pair)
    return pairs[:place] + pairs[place + 1 :]


def _balanced_sum(parts: list[Poly]) -> Poly:
    while len(parts) > 1:
        parts.sort(key=len, reverse=True)
        parts.append(parts.pop() + parts.pop())
    return parts[0]


@lru_cache(maxsize=4)
def _expander(word: str, loops: int, on_shell: bool) -> _Expander:
    return _Expander(dot_ring(word, loops, on_shell), len(word), loops)


def numerator(group: Group, on_shell: bool) -> Poly:
    """The sum of sign * weight * numerator over a group, with rational coefficients."""
    first = group.members[0][0][0]
    expander = _expander(first.word, first.loops, on_shell)
    ring = expander.ring
    common = lcm(*(d.weight.denominator for diagrams, _ in group.members for d in diagrams))
    parts = []
    for diagrams, labels in group.members:
        factors, below = whole_weights(diagrams)
        constants = (ring.context.constant(factor * (common // below)) for factor in factors)
        parts.append(expander.numerator(list(zip(diagrams, constants, strict=True)), labels))
    result = flint.fmpq_mpoly(_balanced_sum(parts), ring.rationals)
    return result if common == 1 else result / common
