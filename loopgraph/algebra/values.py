"""The value of a sum at a point, diagram by diagram."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from math import lcm, prod

import numpy as np

from loopgraph.algebra.contraction import Contractor, Vector
from loopgraph.errors import InputError
from loopgraph.graphs import routing
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.sums import DiagramSum
from loopgraph.kinematics.point import Array
from loopgraph.kinematics.regions import Kinematics
from loopgraph.progress import track

Terms = DiagramSum | Sequence[Diagram]


def signature_of(terms: Terms) -> tuple[str, int]:
    """The legs, as a word with s for scalars, and the loops."""
    if isinstance(terms, DiagramSum):
        return "s" * terms.legs if terms.theory == "phi3" else terms.word, terms.loops
    kinds = {(diagram.word, diagram.loops) for diagram in terms}
    if len(kinds) != 1:
        raise InputError("expected one or more diagrams, all with the same legs and loops")
    return kinds.pop()


def by_shape(terms: Iterable[Diagram]) -> Iterator[tuple[Shape, list[Diagram]]]:
    """Runs of diagrams that differ in their ghosts only."""
    return ((shape, list(run)) for shape, run in groupby(terms, lambda diagram: diagram.shape))


def whole_weights(diagrams: Sequence[Diagram]) -> tuple[list[int], int]:
    """sign * weight of each diagram, as integers over one denominator."""
    below = lcm(*(diagram.weight.denominator for diagram in diagrams))
    return [d.sign * d.weight.numerator * below // d.weight.denominator for d in diagrams], below


def propagators(shape: Shape) -> list[tuple[int, int]]:
    """The two regions beside each inner line."""
    return [(shape.right[dart], shape.left[dart]) for dart in shape.line_darts[shape.legs :]]


def by_diagrams(terms: Terms, kinematics: Kinematics) -> Array:
    """The values of a sum, one shape at a time and all labellings of its faces together."""
    numbers, legs = kinematics.numbers, kinematics.legs
    labellings = np.array(routing.labellings(legs, kinematics.loops))
    basis = kinematics.basis(labellings)

    def components(vector: Vector) -> Array:
        return sum((x * own for x, own in zip(vector, basis, strict=True) if x), 0 * basis[-1])

    def dot(one: Vector, other: Vector) -> Array:
        return (components(one) * components(other) * kinematics.metric).sum(axis=1)

    squares = cache(lambda a, b: np.array([kinematics.square(m[a], m[b]) for m in labellings]))
    contractor = Contractor(legs, kinematics.loops, dot, kinematics.dimension)
    one, running = np.array([kinematics.number(1)] * len(labellings)), []
    for shape, diagrams in by_shape(track(terms, "diagrams", len(terms))):
        below = prod((squares(*line) for line in propagators(shape)), start=one)
        factors, common = whole_weights(diagrams)
        weighted = [
            (diagram, one * factor) for diagram, factor in zip(diagrams, factors, strict=True)
        ]
        above = contractor.numerator(weighted, range(legs + kinematics.loops))
        running.append(
            numbers.divide(numbers.tensor(above.reshape(-1)), (below * common).reshape(-1))
        )
        if len(running) == 32:
            running = [numbers.total(running)]
    return kinematics.finish(
        numbers.folded(numbers.total(running), len(labellings)) if running else None
    )
