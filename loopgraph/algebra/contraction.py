"""The numerators of diagrams, by contracting Lorentz indices one vertex at a time.

No components appear. The *states* of `loopgraph.algebra.stages` each multiply a scalar in dot
products and d, and the scalars can be numbers, arrays or polynomials.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from math import prod
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from loopgraph.algebra.ordering import vertex_order
from loopgraph.algebra.runs import gauge_lines, number_for
from loopgraph.algebra.stages import NUMBER, SLOT, SYMBOL, Gamma, Junction, Pair, PlacedTerm, State
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.routing import momentum
from loopgraph.graphs.spinor_lines import SpinorLine
from loopgraph.theories.rules import Momentum, Rule, Term, gauge_propagator, in_corners, propagator
from loopgraph.theories.theory import Couplings, Theory


class Ring(Protocol):
    """What can be added, and multiplied by its own kind and by integers."""

    def __add__(self, other: Any, /) -> Any: ...
    def __mul__(self, other: Any, /) -> Any: ...


Scalar = TypeVar("Scalar", bound=Ring)
Vector = tuple[int, ...]  # coefficients of e_1 ... e_n, k_1 ... k_(n-1), l_1 ... l_L
Product = tuple[int | float, tuple[Pair, ...], Scalar]  # a coefficient, dot products, and a scalar

#: The symbol for the unit of mass of `Theory.missing_masses`. No coupling can have this name.
UNIT = "_unit"


class _Stage(NamedTuple):
    """A stage at its place in a diagram.

    Attributes
    ----------
    vertex
        The vertex of the diagram that it adds. None for a line or a gamma matrix.
    regions
        The region after each of its slots.
    """

    action: Junction | Gamma
    vertex: int | None = None
    regions: tuple[int, ...] = ()


class Contractor(Generic[Scalar]):
    """Contracts diagrams with one number of legs and loops.

    Parameters
    ----------
    dot
        The dot product of two vectors.
    symbols
        The scalar for d, and for each of z, xi and the couplings that have no number. With `UNIT`
        among them, every numerator is made homogeneous by that unit of mass.
    in_floats
        Whether each rule is divided by its denominator here. Otherwise that is left to
        `runs.whole_weights`, and all coefficients are whole.
    """

    def __init__(
        self,
        legs: int,
        loops: int,
        dot: Callable[[Vector, Vector], Scalar],
        symbols: Mapping[str, Any],
        in_floats: bool = False,
    ) -> None:
        self.legs = legs
        self.loops = loops
        self.in_floats = in_floats
        self._vector_dot = dot
        self._symbols = dict(symbols)
        # Vectors are numbered as they are met, after the polarizations.
        size = 2 * legs - 1 + loops
        self._vectors = [tuple(int(i == leg) for i in range(size)) for leg in range(legs)]
        self._numbers = {vector: number for number, vector in enumerate(self._vectors)}
        self._regions = np.array([momentum(r, 0, legs, loops) for r in range(legs + loops)])
        self.dot: Callable[[Pair], Scalar] = cache(self._dot)
        self._vertex_terms = cache(self._placed_vertex)

    def _dot(self, pair: Pair) -> Scalar:
        one, other = pair
        if one == SYMBOL:
            return list(self._symbols.values())[other]
        if one == NUMBER:
            return 0 * self._symbols["d"] + other  # in the kind of scalar that d is
        return self._vector_dot(self._vectors[one], self._vectors[other])

    def _symbol(self, name: str) -> Pair:
        number_for(name, self._symbols.get(name))
        return SYMBOL, list(self._symbols).index(name)

    def combine(self, products: list[Product[Scalar]]) -> Scalar:
        """The sum of one or more products."""
        values = []
        for coefficient, pairs, value in products:
            for pair in pairs:
                value = value * self.dot(pair)
            values.append(value if coefficient == 1 else value * coefficient)
        return sum(values[1:], values[0])

    def numerator(
        self, diagrams: Sequence[tuple[Diagram, Scalar]], labels: Sequence[int]
    ) -> Scalar:
        """The sum of factor * numerator over a run of diagrams, region i being `labels[i]`.

        The run and its factors are as `loopgraph.algebra.runs` gives them. Diagrams are added
        as soon as the vertices that remain have the same words.
        """
        first, some_scalar = diagrams[0]
        stages = self._stages(first, labels)
        traces = prod(_factor_of(line, first.model) for line in first._spinor_lines)
        flavours: tuple[Pair, ...] = ()
        if first.parameters.nf_over_n is None and first.quark_loops:
            flavours = (self._symbol("z"),) * first.quark_loops

        # For the words that are still to come and a state, the products that add up to its scalar.
        pending: dict[tuple[tuple[str, ...], State], list[Product[Scalar]]] = defaultdict(list)
        for diagram, factor in diagrams:
            words = diagram.words
            to_come = tuple(["" if at.vertex is None else words[at.vertex] for at in stages])
            pending[to_come, ()].append((traces, flavours, factor))
        for stage in stages:
            scalars = [(key, self.combine(products)) for key, products in pending.items()]
            pending = defaultdict(list)
            terms = {
                word: self._terms(first, stage, word) for word in {k[0][0] for k, _ in scalars}
            }
            for (to_come, state), value in scalars:
                rest = to_come[1:]
                for coefficient, pairs, new in stage.action.outcomes(state, terms[to_come[0]]):
                    pending[rest, new].append((coefficient, pairs, value))
        if not pending:  # a rule is zero
            return some_scalar * 0
        return self.combine(pending[(), ()])

    def _stages(self, diagram: Diagram, labels: Sequence[int]) -> list[_Stage]:
        """The stages of a diagram, which serve its whole run."""
        shape = diagram.shape
        Ds = diagram.model.Ds
        network = _Network(diagram, labels, self._symbol("d") if Ds is None else (NUMBER, Ds))
        lines = diagram._spinor_lines
        on_lines = [[shape.node_of(dart) for dart, _ in line.passages] for line in lines]
        for block in vertex_order(shape, on_lines):
            for vertex in block:
                network.add_vertex(vertex, with_gamma=block in on_lines)
            if block in on_lines:
                network.add_trace(self._matrices(lines[on_lines.index(block)], network))
        return network.stages

    def _matrices(self, line: SpinorLine, network: "_Network") -> list[tuple[int, int]]:
        """The matrices in the trace of a line, each as a sign and what a `Gamma` slashes.

        An open line, whose own matrices make up M, is tr[M pslash_in vslash pslash_out].
        """
        (numerator,) = propagator(line.field.kind).terms

        def along_arrow(regions: tuple[int, ...]) -> tuple[int, int]:
            sign, vector = self._momentum(numerator.momenta[0], regions)
            return sign * numerator.coefficient, vector

        matrices = []
        for _, arrives in line.passages:
            matrices.append((1, network.gamma_at(arrives)))
            matrices.append(along_arrow(network.sides(arrives)))
        if not line.is_closed:  # then the last of those was pslash_in, on the leg q
            v = ~network.shape.links[line.passages[-1].arrives]
            matrices.append((1, v))
            matrices.append(along_arrow(network.sides(line.passages[0].leaves)[::-1]))
        return matrices

    def _terms(self, diagram: Diagram, stage: _Stage, word: str) -> list[PlacedTerm]:
        """What a stage multiplies by, if its vertex has this word."""
        if word:
            couplings = diagram.parameters.couplings
            return self._vertex_terms(diagram.model, couplings, word, stage.regions)
        if isinstance(stage.action, Gamma):
            return []
        rule = gauge_propagator(diagram.parameters.xi)
        return [self._placed(rule, term, stage.regions) for term in rule.terms]

    def _placed_vertex(
        self, model: Theory, couplings: Couplings, word: str, regions: tuple[int, ...]
    ) -> list[PlacedTerm]:
        rule = model.rule(word, couplings)
        placed = []
        for term in rule.terms:
            if UNIT in self._symbols:
                units = (UNIT,) * model.missing_masses(word, term)
                term = term._replace(symbols=term.symbols + units)
            placed.append(self._placed(rule, term, regions))
        return placed

    def _placed(self, rule: Rule, term: Term, regions: tuple[int, ...]) -> PlacedTerm:
        """A term of a rule at a vertex with these regions after its slots."""
        coefficient = term.coefficient / rule.denominator if self.in_floats else term.coefficient
        scalars = [self._symbol(name) for name in term.symbols]
        pairs = []
        for product in term.products:
            ends = []
            for vector in product:
                if isinstance(vector, int):
                    ends.append(SLOT - vector)
                else:
                    sign, number = self._momentum(vector, regions)
                    coefficient *= sign
                    ends.append(number)
            low, high = sorted(ends)
            if low >= 0:
                scalars.append((low, high))
            else:
                pairs.append((low, high))
        return PlacedTerm(coefficient, tuple(scalars), pairs)

    def _momentum(self, incoming: Momentum, regions: Sequence[int]) -> tuple[int, int]:
        """A momentum of a vertex as a sign and a vector's number: p and -p share their states."""
        parts = np.dot(in_corners(incoming), self._regions[list(regions)])
        sign = -1 if next(filter(None, parts), 1) < 0 else 1
        vector = (0,) * self.legs + tuple((sign * parts).tolist())
        if vector not in self._numbers:
            self._numbers[vector] = len(self._vectors)
            self._vectors.append(vector)
        return sign, self._numbers[vector]


def _factor_of(line: SpinorLine, model: Theory) -> int:
    """tr 1, times -1 for each vertex that a Majorana line passes against the order of its rule."""
    factor = model.spinor_trace(line.field)
    if line.field.is_majorana:
        factor *= (-1) ** sum(leaves < arrives for leaves, arrives in line.passages)
    return factor


class _Network:
    """The indices of one diagram, as its `stages` are laid down one after another.

    It has more lines than the diagram. A line with a gauge term is cut in two by a vertex of its
    own, and a spinor's vertex has a further line, which leads to its gamma matrix.
    """

    def __init__(self, diagram: Diagram, labels: Sequence[int], trace: Pair) -> None:
        self.shape = diagram.shape
        self.labels = labels
        self.trace = trace
        self.links = list(self.shape.links)
        self.uncut = set(gauge_lines(diagram))
        self.waiting: list[int] = []
        self.stages: list[_Stage] = []
        #: For each spinor's vertex, the far end of the line to its gamma matrix.
        self.gamma_of: dict[int, int] = {}
        self.added: set[int] = set()

    def sides(self, dart: int) -> tuple[int, int]:
        """The regions of a line as those of a vertex with two slots, the second towards `dart`."""
        return self.labels[self.shape.right[dart]], self.labels[self.shape.left[dart]]

    def _new_darts(self, *far_ends: int) -> range:
        """Darts that lead to these."""
        darts = range(len(self.links), len(self.links) + len(far_ends))
        self.links += far_ends
        return darts

    def _add(self, darts: Sequence[int], vertex: int | None, regions: tuple[int, ...]) -> None:
        junction = Junction(darts, self.links, self.waiting, self.trace)
        self.waiting = junction.waiting
        self.stages.append(_Stage(junction, vertex, regions))

    def add_vertex(self, vertex: int, with_gamma: bool) -> None:
        """Add a vertex, after the gauge terms of the lines that it completes."""
        shape = self.shape
        self.added.add(vertex)
        for dart in sorted(self.uncut):
            far = shape.links[dart]
            if {shape.node_of(dart), shape.node_of(far)} <= self.added:
                self.uncut.remove(dart)
                self._cut(dart, far)
        darts = list(shape.darts[vertex])
        regions = tuple([self.labels[shape.right[dart]] for dart in darts])
        if with_gamma:
            own = len(self.links)
            self._new_darts(own + 1, own)
            darts.append(own)
            self.gamma_of[vertex] = own + 1
        self._add(darts, vertex, regions)

    def _cut(self, dart: int, far: int) -> None:
        """Put a vertex with two slots into a line, whose one end may be open already."""
        middle = self._new_darts(far, dart)
        self.links[far], self.links[dart] = middle
        # What was waiting for one end of the line now waits for the slot that faces its other end.
        facing = {dart: middle[0], far: middle[1]}
        self.waiting = [facing.get(end, end) for end in self.waiting]
        self._add(middle, None, self.sides(dart))

    def gamma_at(self, dart: int) -> int:
        """The open line that leads to the gamma matrix of a dart's vertex, as a state has it."""
        return ~self.waiting.index(self.gamma_of[self.shape.node_of(dart)])

    def add_trace(self, matrices: list[tuple[int, int]]) -> None:
        """Add the trace of some matrices, each given as a sign and what a `Gamma` slashes."""
        gammas = []
        for done, (sign, slashed) in enumerate(matrices, 1):
            gammas.append(Gamma(slashed, sign, len(self.waiting), len(matrices) - done, self.trace))
        closed = self.gamma_of.values()
        places = [place for place, dart in enumerate(self.waiting) if dart not in closed]
        gammas[-1].still_open = {old: new for new, old in enumerate(places)}
        self.waiting = [self.waiting[place] for place in places]
        self.stages += map(_Stage, gammas)
