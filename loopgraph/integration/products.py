"""Contracting diagrams when each dot product is a given polynomial."""

from fractions import Fraction
from math import lcm, prod
from typing import cast

import flint

from loopgraph.algebra.contraction import Vector
from loopgraph.algebra.denominators import Group
from loopgraph.algebra.dots import Poly, WholePoly
from loopgraph.algebra.numerators import Expander
from loopgraph.algebra.runs import whole_weights
from loopgraph.graphs.sums import DiagramSum
from loopgraph.integration.coefficients import Ring


class Numerators:
    """The numerators of a sum, given the `dots` of e_1 ... e_n, k_1 ... k_(n-1), l_1 ... l_L.

    Integers are several times faster than fractions. So the metric is scaled to clear the
    denominators of the momenta's products, and each polarization to clear what is left of its own.
    That can be undone only if all terms of a numerator have one mass dimension.
    """

    def __init__(self, ring: Ring, dots: list[list[Poly]], total: DiagramSum) -> None:
        self._ring = ring
        self._total = total
        legs = total.legs
        homogeneous = not any(model.has_missing_masses for model in total._models)
        self._in_integers = homogeneous and ring.modulus is None
        self._unit = 1
        scales = [1] * len(dots)
        if self._in_integers:
            self._unit = _denominator([x for row in dots[legs:] for x in row[legs:]])
            for leg in reversed(range(legs)):
                later = zip(dots[leg][leg + 1 :], scales[leg + 1 :], strict=True)
                scales[leg] = _denominator([x * self._unit * scale for x, scale in later])
        self._scale = prod(scales)
        self._dots = {}
        for i, row in enumerate(dots):
            for j, x in enumerate(row):
                if i != j or i >= legs:
                    self._dots[i, j] = self._whole(x * self._unit * scales[i] * scales[j])
        self._one = self._whole(ring.one)
        symbols = {name: self._whole(symbol) for name, symbol in ring.symbols.items()}
        self._expander = Expander(legs, total.loops, self.dot, symbols)

    def _whole(self, poly: Poly) -> WholePoly:
        if not self._in_integers:
            return cast(WholePoly, poly)  # the expander needs only sums and products
        integers = flint.fmpz_mpoly_ctx.get(self._ring.names, "lex")
        return integers.from_dict({monomial: x.p for monomial, x in poly.terms()})

    def dot(self, one: Vector, other: Vector) -> WholePoly:
        """The scaled product of two vectors."""
        left, right = ([(i, x) for i, x in enumerate(vector) if x] for vector in (one, other))
        return sum((x * y * self._dots[i, j] for i, x in left for j, y in right), 0 * self._one)

    def over(self, group: Group) -> Poly:
        """The sum of sign * weight * numerator over one denominator."""
        ring = self._ring
        total = self._total
        parts = []
        for run, labels in group.members:
            factors, below = whole_weights(run)
            constants = (self._one * factor for factor in factors)
            whole = self._expander.numerator(list(zip(run, constants, strict=True)), labels)
            part = cast(Poly, whole)
            if self._in_integers:
                part = flint.fmpq_mpoly(whole, ring.context)
                # How many dot products each term has follows from its mass dimension.
                momenta = 2 * len(group.denominator.lines)
                momenta += run[0].model.mass_dimension(total.loops, total.word)
                below *= self._unit ** ((momenta + sum(total._polarized)) // 2) * self._scale
            parts.append(ring.reduced(part) * ring.number(Fraction(1, below)))
        return ring.total(parts)


def _denominator(polys: list[Poly]) -> int:
    return lcm(*(int(x.q) for poly in polys for x in poly.coeffs()))
