"""Sums of 1/|Aut| from the path integral in zero dimensions, without making any graph.

There every line and every vertex is 1, so a Green function counts its graphs. The interaction V
has a term x^a y^b.../(a! b!...) for each vertex. The connected graphs are U(1, x), where

    exp U(t, x) = the average of exp V(x + A) over Gaussian fields A with the propagator t.

This average solves a heat equation, which is integrated from U(0, x) = V(x), order by order:

    dU/dt = (d^2 U/dx^2)/2 + (dU/dx)^2/2.

The first term closes a loop, and the second joins two graphs by a line. A fermion whose closed
loops count w is a complex field with w components. Only the product s of the field and its
conjugate occurs, and on that the two terms are s U'' + w U' and s U'^2.

A Majorana fermion f is a real field with w components. With s = f.f/2 the two terms are the same,
but for w/2 in place of w: that is the textbook's factor 1/2 for each of its loops. A photon has no
propagator, so neither term has a derivative by it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import factorial, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from loopgraph.feynman.request import Request
from loopgraph.feynman.theories import ADJOINT_SPINOR, GHOST, SPINOR

#: The terms of one order in the coupling, by their number of legs.
Terms = dict[int, fmpq_mpoly]
#: The terms of each order. A vertex with v lines has the order v - 2.
Series = dict[int, Terms]

_STEP = 100  # what one operation on polynomials costs, in products of two of their terms


class OverBudgetError(Exception):
    """Counting takes more work than was allowed for it."""


def graph_sum(
    request: Request,
    ghost_loop: int = 1,
    quark_loop: int = 1,
    budget: int | None = None,
    gluino_loop: int = 1,
) -> Fraction:
    """Return the sum of 1/|Aut| over the graphs of `request`.

    Parameters
    ----------
    ghost_loop, quark_loop, gluino_loop
        What each closed loop of that kind counts.
    budget
        Raise `OverBudgetError` after about so many products of two terms. None is no limit.
    """
    if not set(request.leg_counts) <= set("".join(request.contents)):
        return Fraction()  # no vertex takes one of the legs
    loop_weights = {GHOST: ghost_loop, SPINOR: quark_loop, ADJOINT_SPINOR: gluino_loop}
    integral = _Integral(request, loop_weights, budget)
    series = integral.connected()
    # With two legs, every line that cuts the graph in two carries the momentum of a leg.
    if request.one_pi or (request.on_shell and request.legs == 2):
        series = integral.irreducible(series)
    elif request.on_shell:
        series = integral.amputated(series)
    return integral.green_function(series)


def _add(terms: Terms, legs: int, polynomial: fmpq_mpoly) -> None:
    if polynomial != 0:
        terms[legs] = terms[legs] + polynomial if legs in terms else polynomial


class _Integral:
    """The path integral of one request, with no higher orders or more loops than that needs.

    A boson has a variable for each of its letters. A fermion has one, s, named by its key.
    """

    def __init__(self, request: Request, loop_weights: Mapping[str, int], budget: int | None):
        self.request = request
        self.budget = budget
        self.conjugate: dict[str, str] = {}  # of each propagating boson's variable
        self.loop_weight: dict[str, fmpq] = {}  # of each fermion's variable
        self.photons: list[str] = []
        letters = set("".join(request.contents))
        for field in request.theory.fields:
            if letters.isdisjoint(field.key):
                continue
            if field.is_majorana:
                self.loop_weight[field.key] = fmpq(loop_weights[field.kind], 2)
            elif field.is_fermion:
                self.loop_weight[field.key] = fmpq(loop_weights[field.kind])
            elif not field.propagates:
                self.photons.append(field.key)
            else:
                self.conjugate |= dict(zip(field.key, field.key[::-1], strict=True))
        self.names = (*self.conjugate, *self.loop_weight, *self.photons)
        self.ring = fmpq_mpoly_ctx.get((*self.names, "time", "coupling"), "lex")
        self.variable = dict(zip(self.ring.names(), self.ring.gens(), strict=True))
        self.zero = self.ring.constant(0)
        self.one = self.ring.constant(1)

    def connected(self) -> Series:
        """Return U(1, x), with counterterms that cancel the tadpoles and unwanted snails."""
        vertices: Series = defaultdict(dict)
        for content in self.request.contents:
            monomial, labellings = self._monomial({x: content.count(x) for x in content})
            _add(vertices[len(content) - 2], len(content), monomial / labellings)

        flowing: Series = {}  # U(t, x)
        connected: Series = {}
        inverse: Series = {0: {0: self.one}}  # exp(-U), for the snails
        for order in range(1, self.request.order + 1):
            if self.request.snails:
                start = vertices.get(order, {})
            else:
                start = self._bare_vertices(order, vertices, inverse)
            terms = self._flow(order, start, flowing)
            # A counterterm with one leg cancels all graphs of this order with one leg.
            if 1 in terms:
                terms[1] -= terms[1].subs({"time": 1})
            if terms:
                flowing[order] = terms
                connected[order] = {n: term.subs({"time": 1}) for n, term in terms.items() if n > 1}
            if not self.request.snails:
                inverse[order] = self._inverse_exponential(order, connected, inverse)
        return connected

    def irreducible(self, connected: Series) -> Series:
        """Return the Legendre transform. Trees with the propagator -1 undo those with +1."""
        flowing: Series = {}
        for order in range(1, self.request.order + 1):
            terms = {n: x for n, x in connected.get(order, {}).items() if n <= self.request.legs}
            for legs, joined in self._joinings(order, flowing, self.request.legs):
                _add(terms, legs, joined.integral("time"))
            if terms:
                flowing[order] = terms
        last = flowing.get(self.request.order, {})
        return {self.request.order: {n: term.subs({"time": -1}) for n, term in last.items()}}

    def amputated(self, connected: Series) -> Series:
        """Divide each leg by the full propagator, a matrix if fields can turn into each other."""
        request = self.request
        two_legs = self._with_coupling(connected, 2)

        # The full propagator takes the variable x to x + excess[x].
        excess = {x: two_legs.derivative(conjugate) for x, conjugate in self.conjugate.items()}
        for s in self.loop_weight:  # s stands for two legs
            excess[s] = self.variable[s] * ((1 + two_legs.derivative(s)) ** 2 - 1)
        for photon in self.photons:
            excess[photon] = self.zero

        # Each pass makes its inverse right to one more order.
        inverse = {name: self.variable[name] for name in self.names}
        for _ in range(request.order):
            inverse = {x: self.variable[x] - self._substitute(excess[x], inverse) for x in inverse}
        total = self._substitute(self._with_coupling(connected, request.legs), inverse)
        last = total // self.variable["coupling"] ** request.order
        return {request.order: {request.legs: last}}

    def green_function(self, series: Series) -> Fraction:
        """Return the derivative of a series by the legs of the request, at its order."""
        request = self.request
        monomial, labellings = self._monomial(request.leg_counts)
        terms = series.get(request.order, {}).get(request.legs, self.zero)
        coefficient = terms[monomial.monoms()[0]]
        return Fraction(int(coefficient.p), int(coefficient.q)) * labellings

    def _monomial(self, counts: Mapping[str, int]) -> tuple[fmpq_mpoly, int]:
        """Return the product of so many of each letter, and the ways to permute equal letters."""
        monomial = self.one
        labellings = prod(map(factorial, counts.values()))
        for name in self.names:
            power = counts.get(name[0], 0)  # the first letter of a key of two counts its pairs
            if self.request.theory.field_of[name[0]].is_majorana:  # f.f is 2 s
                power //= 2
                labellings //= 2**power
            monomial *= self.variable[name] ** power
        return monomial, labellings

    def _flow(self, order: int, start: Terms, lower: Series) -> Terms:
        """Return one order of U(t, x), from its value at t = 0 and from the `lower` orders."""
        terms = dict(start)
        for legs, joined in self._joinings(order, lower, order + 2):
            _add(terms, legs, joined.integral("time"))
        for legs in range(order + 2, 2, -2):
            if legs in terms and self._is_needed(order, legs - 2):
                _add(terms, legs - 2, self._close_loop(terms[legs]).integral("time"))
        return terms

    def _is_needed(self, order: int, legs: int) -> bool:
        """Say whether these terms have a leg, and no more loops than the request."""
        return legs > 0 and order + 2 - legs <= 2 * self.request.loops

    def _close_loop(self, term: fmpq_mpoly) -> fmpq_mpoly:
        """Apply (d^2/dx^2)/2, summed over the fields."""
        self._spend(len(self.names) * (_STEP + len(term)))
        total = self.zero
        for x, conjugate in self.conjugate.items():
            total += term.derivative(x).derivative(conjugate) / 2
        for s in self.loop_weight:
            total += self._close_fermion(term, s)
        return total

    def _close_fermion(self, term: fmpq_mpoly, s: str) -> fmpq_mpoly:
        slope = term.derivative(s)
        return self.variable[s] * slope.derivative(s) + self.loop_weight[s] * slope

    def _joinings(
        self, order: int, series: Series, most_legs: int
    ) -> Iterator[tuple[int, fmpq_mpoly]]:
        """Yield the terms of (dU/dx)^2/2 of one order, each with its number of legs."""
        for first_order, first_terms in series.items():
            for second_legs, second in series.get(order - first_order, {}).items():
                for first_legs, first in first_terms.items():
                    legs = first_legs + second_legs - 2
                    if legs <= most_legs and self._is_needed(order, legs):
                        yield legs, self._join(first, second)

    def _join(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        total = self.zero
        for x, conjugate in self.conjugate.items():
            total += self._times(first.derivative(x), second.derivative(conjugate)) / 2
        for s in self.loop_weight:
            total += self._times(first.derivative(s), second.derivative(s)) * self.variable[s]
        return total

    def _bare_vertices(self, order: int, vertices: Series, inverse: Series) -> Terms:
        """Return one order of the vertices that become `vertices` once they have their snails.

        A snail is a connected graph with all its legs on one vertex. So the operator that hangs
        snails on a vertex in all ways is exp((d^2/dx^2)/2 + U(d/dx)), and its inverse is wanted.
        `inverse` has the lower orders of exp(-U).
        """
        terms: Terms = {}
        for vertex_order, by_lines in vertices.items():
            lines = vertex_order + 2
            for taken, snails in inverse.get(order - vertex_order, {}).items():
                legs = lines - taken
                if not self._is_needed(order, legs):
                    continue
                term = self._hang(snails, by_lines[lines])
                # The series of exp(-(d^2/dx^2)/2), for lines from the vertex to itself.
                self_loops = 0
                while self._is_needed(order, legs):
                    _add(terms, legs, term)
                    self_loops += 1
                    legs -= 2
                    term = -self._close_loop(term) / self_loops
        return terms

    def _inverse_exponential(self, order: int, connected: Series, lower: Series) -> Terms:
        """Return one order of F = exp(-U), from F' = -U' F with a derivative by the coupling."""
        most_legs = self.request.degrees[-1] - 1  # these terms go on a vertex that keeps a leg
        terms: Terms = {}
        for own_order, own_terms in connected.items():
            for other_legs, other in lower[order - own_order].items():
                for legs, term in own_terms.items():
                    if legs + other_legs <= most_legs:
                        product = self._times(term, other)
                        _add(terms, legs + other_legs, -product * own_order / order)
        return terms

    def _hang(self, snails: fmpq_mpoly, vertex: fmpq_mpoly) -> fmpq_mpoly:
        """Join each leg of `snails` to a line of `vertex`, in all ways."""
        total = self.zero
        for powers, coefficient in snails.terms():
            self._spend(_STEP + len(vertex))
            term = vertex
            for name, power in zip(self.names, powers, strict=False):
                for _ in range(power):
                    if name in self.photons:  # a piece that has a leg is no snail
                        term = self.zero
                    elif name in self.conjugate:
                        term = term.derivative(self.conjugate[name])
                    else:
                        term = self._close_fermion(term, name)
            total += coefficient * term
        return total

    def _with_coupling(self, series: Series, legs: int) -> fmpq_mpoly:
        """Return the terms with so many legs as one polynomial, with powers of the coupling."""
        total = self.zero
        for order, terms in series.items():
            total += self.variable["coupling"] ** order * terms.get(legs, self.zero)
        return total

    def _substitute(self, polynomial: fmpq_mpoly, values: Mapping[str, fmpq_mpoly]) -> fmpq_mpoly:
        """Put `values` in the place of the variables, and drop the orders that are too high."""
        coupling = self.variable["coupling"]
        too_high = coupling ** (self.request.order + 1)
        total = self.zero
        for (*powers, _, order), coefficient in polynomial.terms():
            term = coefficient * coupling**order
            for name, power in zip(self.names, powers, strict=True):
                for _ in range(power):
                    term = self._times(term, values[name]) % too_high
            total += term
        return total

    def _times(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        self._spend(_STEP + len(first) * len(second))
        return first * second

    def _spend(self, work: int) -> None:
        if self.budget is not None:
            self.budget -= work
            if self.budget < 0:
                raise OverBudgetError
