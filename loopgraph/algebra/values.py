"""The value of a sum at a point, diagram by diagram."""

from collections.abc import Callable
from functools import cache

import numpy as np

from loopgraph.algebra.contraction import UNIT, Contractor, Vector
from loopgraph.algebra.runs import propagators, runs, weights, whole_weights
from loopgraph.graphs import routing
from loopgraph.graphs.sums import DiagramSum
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.regions import Kinematics
from loopgraph.progress import track

_LONG = 100  # components
_MOST_UNADDED = 32  # values of runs


def by_diagrams(total: DiagramSum, kinematics: Kinematics) -> Array:
    """The values of a sum, one run at a time and all labellings of its faces together."""
    numbers = kinematics.numbers
    legs = kinematics.legs
    loops = kinematics.loops
    labellings = np.array(routing.labellings(legs, loops))
    one = np.array([kinematics.number(1)] * len(labellings))
    in_floats = one.dtype != object
    symbols = {"d": kinematics.d, UNIT: kinematics.scale}
    contractor = Contractor(legs, loops, _products(kinematics, labellings), symbols, in_floats)
    mass_dimension = max(model.mass_dimension(loops, total.word) for model in total._models)

    @cache
    def squares(right: int, left: int) -> Array:
        return np.array([kinematics.square(labels[right], labels[left]) for labels in labellings])

    values = []
    for run in runs(track(total, "diagrams")):
        if in_floats:
            factors = [one * float(weight) for weight in weights(run)]
            below = one
        else:
            whole, common = whole_weights(run)
            factors = [one * weight for weight in whole]
            below = one * common
        above = contractor.numerator(list(zip(run, factors, strict=True)), range(legs + loops))
        # A sum of several theories is made homogeneous in the way that one theory is.
        if missing := mass_dimension - run[0].model.mass_dimension(loops, total.word):
            above = above * kinematics.scale**missing
        for line in propagators(run[0]):
            below = below * squares(*line)
        values.append(numbers.divide(numbers.tensor(above.reshape(-1)), below.reshape(-1)))
        if len(values) == _MOST_UNADDED:
            values = [numbers.total(values)]
    if not values:
        return kinematics.finish(None, mass_dimension)
    return kinematics.finish(numbers.folded(numbers.total(values), len(labellings)), mass_dimension)


def _products(kinematics: Kinematics, labellings: Array) -> Callable[[Vector, Vector], Array]:
    """The dot product, as an array [labelling, point]."""
    basis = kinematics.basis(labellings)

    @cache
    def components(vector: Vector) -> Array:
        return sum((x * own for x, own in zip(vector, basis, strict=True) if x), 0 * basis[-1])

    def direct(one: Vector, other: Vector) -> Array:
        return (components(one) * components(other) * kinematics.metric).sum(axis=1)

    @cache
    def gram(i: int, j: int) -> Array:
        return (basis[i] * basis[j] * kinematics.metric).sum(axis=1)

    def from_gram(one: Vector, other: Vector) -> Array:
        total = 0 * basis[-1][:, 0]
        for i, x in enumerate(one):
            for j, y in enumerate(other):
                if x * y:
                    total = total + x * y * gram(min(i, j), max(i, j))
        return total

    # Long vectors are gone through only once for each pair of the basis. Floats lose digits
    # that way where two loop momenta are close, so short ones are not.
    return direct if kinematics.dimension < _LONG else from_gram
