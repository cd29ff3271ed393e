"""The value of a sum at a point, diagram by diagram."""

from collections.abc import Callable, Iterable
from functools import cache
from math import prod

import numpy as np

from loopgraph.algebra.contraction import Contractor, Vector
from loopgraph.algebra.runs import number_for, propagators, runs, symbols_of, whole_weights
from loopgraph.graphs import routing
from loopgraph.graphs.diagram import Diagram
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.regions import Kinematics
from loopgraph.progress import track

_LONG = 100  # components


def by_diagrams(diagrams: Iterable[Diagram], kinematics: Kinematics) -> Array:
    """The values of a sum, one run at a time and all labellings of its faces together."""
    numbers, legs = kinematics.numbers, kinematics.legs
    labellings = np.array(routing.labellings(legs, kinematics.loops))
    squares = cache(lambda a, b: np.array([kinematics.square(m[a], m[b]) for m in labellings]))
    contractor = Contractor(legs, kinematics.loops, _products(kinematics, labellings), kinematics.d)
    one, running = np.array([kinematics.number(1)] * len(labellings)), []
    for run in runs(track(diagrams, "diagrams")):
        for symbol in symbols_of(run[0]):
            number_for(symbol, None)
        below = prod((squares(*line) for line in propagators(run[0])), start=one)
        factors, common = whole_weights(run)
        weighted = [(diagram, one * factor) for diagram, factor in zip(run, factors, strict=True)]
        above = contractor.numerator(weighted, range(legs + kinematics.loops))
        running.append(
            numbers.divide(numbers.tensor(above.reshape(-1)), (below * common).reshape(-1))
        )
        if len(running) == 32:
            running = [numbers.total(running)]
    return kinematics.finish(
        numbers.folded(numbers.total(running), len(labellings)) if running else None
    )


def _products(kinematics: Kinematics, labellings: Array) -> Callable[[Vector, Vector], Array]:
    """The dot product, as an array [labelling, point]."""
    basis = kinematics.basis(labellings)

    @cache
    def components(vector: Vector) -> Array:
        return sum((x * own for x, own in zip(vector, basis, strict=True) if x), 0 * basis[-1])

    def direct(one: Vector, other: Vector) -> Array:
        return (components(one) * components(other) * kinematics.metric).sum(axis=1)

    if kinematics.dimension < _LONG:
        return direct
    # Long vectors are gone through only once for each pair of the basis. Floats lose digits
    # that way where two loop momenta are close, so short ones are not.
    gram = cache(lambda i, j: (basis[i] * basis[j] * kinematics.metric).sum(axis=1))
    return lambda one, other: sum(
        (
            x * y * gram(*sorted((i, j)))
            for i, x in enumerate(one)
            for j, y in enumerate(other)
            if x * y
        ),
        0 * basis[-1][:, 0],
    )
