"""The expanded numerator over one denominator."""

from collections.abc import Callable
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
        d: WholePoly,
        z: WholePoly | None = None,
        xi: WholePoly | None = None,
    ) -> None:
        super().__init__(legs, loops, dot, d, z, xi)
        self.cost = cache(lambda pair: (len(self.dot(pair)), pair))
        self.scaled = cache(lambda pair, factor: factor * self.dot(pair))

    def combine(self, products: list[Product[WholePoly]]) -> WholePoly:
        """Horner's scheme: products that share a dot product are added before it multiplies."""
        parts, groups = [], dict[Pair, list[Product[WholePoly]]]()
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


def _balanced_sum(parts: list[WholePoly]) -> WholePoly:
    """Add the shortest first: each sum of polynomials copies both."""
    while len(parts) > 2:
        parts.sort(key=len, reverse=True)
        parts.append(parts.pop() + parts.pop())
    return parts[0] + parts[1] if len(parts) == 2 else parts[0]


@lru_cache(maxsize=16)
def _expander(ring: DotRing, legs: int, loops: int, thread: int) -> Expander:
    """One for each thread, since an expander numbers its vectors as it meets them."""
    return Expander(legs, loops, ring.dot, ring.d, ring.z, ring.xi)


def numerator(group: Group, ring: DotRing) -> Poly:
    """The sum of sign * weight * numerator over a group, with rational coefficients."""
    expander = _expander(ring, group.denominator.legs, group.denominator.loops, get_ident())
    weights = [whole_weights(run) for run, _ in group.members]
    common, parts = lcm(*(below for _, below in weights)), []
    for (run, labels), (factors, below) in zip(group.members, weights, strict=True):
        constants = (ring.context.constant(factor * (common // below)) for factor in factors)
        parts.append(expander.numerator(list(zip(run, constants, strict=True)), labels))
    result = flint.fmpq_mpoly(_balanced_sum(parts), ring.rationals)
    return result if common == 1 else result / common
