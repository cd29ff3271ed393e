"""The expanded numerator over one denominator."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from math import lcm
from threading import get_ident

import flint

from loopgraph.algebra.contraction import Contractor, Product, Vector
from loopgraph.algebra.denominators import Group
from loopgraph.algebra.dots import DotRing, Poly, WholePoly
from loopgraph.algebra.runs import whole_weights
from loopgraph.algebra.stages import Pair


class Expander(Contractor[WholePoly]):
    """A contractor for polynomials, where a product costs far more than planning it."""

    def __init__(
        self,
        legs: int,
        loops: int,
        dot: Callable[[Vector, Vector], WholePoly],
        symbols: Mapping[str, WholePoly],
    ) -> None:
        super().__init__(legs, loops, dot, symbols)
        self.cost = cache(lambda pair: (len(self.dot(pair)), pair))
        self.scaled = cache(lambda pair, factor: factor * self.dot(pair))

    def combine(self, products: list[Product[WholePoly]]) -> WholePoly:
        """Horner's scheme: products that share a dot product are added before it multiplies."""
        parts = []
        sharing: dict[Pair, list[Product[WholePoly]]] = defaultdict(list)
        for coefficient, pairs, value in products:
            if not pairs:
                parts.append(value if coefficient == 1 else value * int(coefficient))
                continue
            longest = pairs.index(max(pairs, key=self.cost)) if len(pairs) > 1 else 0
            others = pairs[:longest] + pairs[longest + 1 :]
            sharing[pairs[longest]].append((coefficient, others, value))
        for pair, group in sharing.items():
            common = group[0][0]
            if common != 1 and all(coefficient == common for coefficient, _, _ in group):
                group = [(1, pairs, value) for _, pairs, value in group]  # cheaper on the dot
            else:
                common = 1
            parts.append(self.combine(group) * self.scaled(pair, common))
        return _balanced_sum(parts)


def _balanced_sum(parts: list[WholePoly]) -> WholePoly:
    """Add the shortest first: each sum of polynomials copies both."""
    while len(parts) > 2:
        parts.sort(key=len, reverse=True)
        parts.append(parts.pop() + parts.pop())
    return parts[0] + parts[1] if len(parts) == 2 else parts[0]


@lru_cache(maxsize=16)
def _expander(ring: DotRing, legs: int, loops: int, thread: int) -> Expander:
    """One for each thread, since an expander numbers its vectors as it meets them."""
    return Expander(legs, loops, ring.dot, ring.symbols)


def numerator(group: Group, ring: DotRing) -> Poly:
    """The sum of sign * weight * numerator over a group, with rational coefficients."""
    expander = _expander(ring, group.denominator.legs, group.denominator.loops, get_ident())
    weights = [whole_weights(run) for run, _ in group.members]
    common = lcm(*(below for _, below in weights))
    parts = []
    for (run, labels), (factors, below) in zip(group.members, weights, strict=True):
        constants = (ring.context.constant(factor * (common // below)) for factor in factors)
        parts.append(expander.numerator(list(zip(run, constants, strict=True)), labels))
    result = flint.fmpq_mpoly(_balanced_sum(parts), ring.rationals)
    return result if common == 1 else result / common
