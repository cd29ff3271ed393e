"""From a point to the inputs of a plan, and from its results to values."""

from fractions import Fraction
from functools import partial
from itertools import accumulate
from math import factorial

import numpy as np

from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import DOUBLE
from loopgraph.kinematics.regions import Kinematics
from loopgraph.kinematics.request import FEW_COPIES, Estimate, Request
from loopgraph.plans.plan import Plan
from loopgraph.plans.sums import Sums

_BETWEEN_LOOKS = 2 * 10**8  # multiply-adds of floats on each core, before Ctrl-C is looked for
_MOST_INPUTS = 2**19  # held at one time
_ROUNDINGS = 20  # that a term suffers, as they add up at random


def replayed(plans: dict[int, Plan], request: Request, compiled: bool) -> Estimate:
    """The value, from a plan for each length of the vectors that the request needs."""
    # NumPy replays one point at a time, but its copies share the work of preparing it.
    chunk = _chunk(plans[request.longest], request) if compiled else FEW_COPIES
    if request.modulus is not None:
        return request.by_slices(partial(_in_residues, plans, request), chunk, in_components=True)
    if compiled and request.point.batch is not None and not request.measuring:
        # A stretched copy of each point would double the time, where bounds add little.
        with_bounds = partial(request.computed, partial(_with_bounds, plans))
        return request.by_slices(with_bounds, chunk, in_components=True)
    compute = _by_numba if compiled else _by_numpy
    return request.values(partial(compute, plans), chunk, in_components=True)


def _chunk(plan: Plan, request: Request) -> int:
    """The points to take at a time: whole lanes for each core. A residue costs about 8 floats."""
    from loopgraph.plans.compiling import cores

    cost, least = (len(plan), 16) if request.modulus is None else (8 * len(plan), 4)
    held = _MOST_INPUTS // (plan.inputs * request.longest)
    return max(min(_BETWEEN_LOOKS // cost, held // cores()) // least, 1) * least * cores()


def _inputs(plan: Plan, kinematics: Kinematics, squares: Array) -> Array:
    """The floats that a plan starts from, as [input, point]."""
    constants = np.array(plan.constants, float)[:, None].repeat(kinematics.size, axis=1)
    constants[-1] = kinematics.scale
    vectors = [vector for vector in kinematics.polarizations if vector is not None]
    return np.concatenate([constants, *vectors, *kinematics.regions, 1 / squares])


def _by_numpy(plans: dict[int, Plan], kinematics: Kinematics) -> Array:
    plan = plans[kinematics.dimension]
    inputs = _inputs(plan, kinematics, kinematics.squares(plan.pairs)[0])
    results = np.array([plan.by_numpy(point)[-1] for point in inputs.T])
    return kinematics.finish(results, plan.mass_dimension)


def _by_numba(plans: dict[int, Plan], kinematics: Kinematics) -> Array:
    plan = plans[kinematics.dimension]
    inputs = _inputs(plan, kinematics, kinematics.squares(plan.pairs)[0])
    return kinematics.finish(_in_lanes(plan, inputs, kinematics), plan.mass_dimension)


def _with_bounds(plans: dict[int, Plan], kinematics: Kinematics) -> Estimate:
    """The values by numba, with a generous bound on each error from the size of the terms."""
    plan = plans[kinematics.dimension]
    squares, terms_of_squares = kinematics.squares(plan.pairs)
    inputs = _inputs(plan, kinematics, squares)
    results = _in_lanes(plan, inputs, kinematics)
    squared = abs(inputs) ** 2
    first, last = len(plan.constants), plan.inputs - len(plan.pairs)
    vectors = squared[first:last].reshape(-1, kinematics.dimension, kinematics.size)
    sizes = np.concatenate([squared[:first], vectors.mean(axis=1), squared[last:]])
    terms = np.sqrt(_in_lanes(plan.sizes, sizes, kinematics))
    # Near its pole a propagator has lost digits already, and so has each term that it is in.
    lost = (terms_of_squares / abs(squares)).max(axis=0, initial=0)
    # With each loop, more terms share one error. This is some five times the worst case measured.
    margin = 5 ** (kinematics.loops + 1)
    errors = terms * (_ROUNDINGS + lost) * margin * 2.0**-DOUBLE
    values = kinematics.finish(results, plan.mass_dimension)
    return Estimate(values, abs(values) * (errors / abs(results)))


def _in_lanes(sums: Sums, inputs: Array, kinematics: Kinematics) -> Array:
    """The result of the compiled loop for inputs [input, point]."""
    from loopgraph.plans import lanes

    # Each point has its own scale. Those that share it, and the legs, are brought together, since
    # the steps for the legs alone are skipped while their inputs stay the same.
    order = abs(kinematics.regions[: kinematics.legs]).max(axis=(0, 1)).argsort(kind="stable")
    results = np.empty(kinematics.size, inputs.dtype)
    results[order] = lanes.replay(sums, np.ascontiguousarray(inputs.T[order]))
    return results


def _in_residues(
    plans: dict[int, Plan], request: Request, point: Point, part: slice, d: int
) -> Estimate:
    """This goes round `Kinematics`, whose object for each number would cost more than the plan."""
    from loopgraph.plans import residues

    def rows(vector: Array) -> Array:
        """[point, component], with one row if the batch shares the vector."""
        return (
            vector[None] if vector.ndim == 1 else vector[part][: None if vector.strides[0] else 1]
        )

    plan, p, results = plans[d], int(request.modulus or 0), None
    legs = zip(request.polarized, point.polarizations, strict=True)
    vectors = [rows(e) for is_vector, e in legs if is_vector and e is not None]
    momenta = [rows(k) for k in point.momenta[:-1]]
    outer = accumulate(momenta, np.subtract, initial=np.zeros((1, d), object))
    blocks = [np.array([plan.constants]), *vectors, *outer, *map(rows, point.loop_momenta)]
    inputs, place = np.zeros((len(range(point.batch or 1)[part]), plan.inputs), np.uint64), 0
    for block in blocks:
        if (found := _residues(block, p)) is None:
            break
        inputs[:, place : place + block.shape[1]] = found
        place += block.shape[1]
    else:
        first = len(plan.constants) + d * len(vectors)
        factor = pow(factorial(point.loops), -1, p)
        results = residues.replay(plan, inputs, first, request.signs(d), factor, p)
    if results is None:  # `Kinematics` says what has no inverse, and at which point
        kinematics = Kinematics(point, request.polarized, request.numbers, part, d)
        for pair in plan.pairs:
            kinematics.square(*pair)
    assert results is not None
    return Estimate(results.astype(object))


def _residues(numbers: Array, p: int) -> Array | None:
    """Integers and fractions as words modulo p, or None if it divides a denominator."""
    entries: list[int | Fraction] = numbers.ravel().tolist()
    try:
        found = [
            x % p if type(x) is int else x.numerator * pow(x.denominator, -1, p) % p
            for x in entries
        ]
    except ValueError:
        return None
    return np.array(found, np.uint64).reshape(numbers.shape)
