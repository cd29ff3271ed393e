"""From a point to the inputs of a plan, and from its results to values."""

from fractions import Fraction
from functools import partial
from itertools import accumulate
from math import factorial
from typing import Any

import numpy as np

from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.regions import Kinematics
from loopgraph.kinematics.request import Request
from loopgraph.plans.plan import Plan

_BETWEEN_LOOKS = 2 * 10**8  # multiply-adds of floats on each core, before Ctrl-C is looked for
_MOST_INPUTS = 2**19  # held at one time


def replayed(plans: dict[int, Plan], request: Request, compiled: bool) -> Any:
    """The value, from a plan for each length of the vectors that the request needs."""
    chunk = _chunk(plans[request.longest], request) if compiled else 1
    if request.modulus is None:
        return request.values(partial(_in_floats, plans, compiled), chunk, in_components=True)
    return request.by_slices(partial(_in_residues, plans, request), chunk, in_components=True)


def _chunk(plan: Plan, request: Request) -> int:
    """The points to take at a time: whole lanes for each core. A residue costs about 8 floats."""
    from loopgraph.plans.compiling import cores

    cost, least = (len(plan), 16) if request.modulus is None else (8 * len(plan), 4)
    held = _MOST_INPUTS // (plan.inputs * request.longest)
    return max(min(_BETWEEN_LOOKS // cost, held // cores()) // least, 1) * least * cores()


def _in_floats(plans: dict[int, Plan], compiled: bool, kinematics: Kinematics) -> Array:
    plan, regions = plans[kinematics.dimension], kinematics.regions
    constants = np.array(plan.constants, float)[:, None].repeat(kinematics.size, axis=1)
    vectors = [vector for vector in kinematics.polarizations if vector is not None]
    inputs = np.concatenate([constants, *vectors, *regions, 1 / kinematics.squares(plan.pairs)])
    if not compiled:
        return kinematics.finish(plan.by_numpy(inputs[:, 0])[None])
    from loopgraph.plans import lanes

    # Each point has its own scale. Those that share it, and the legs, are brought together, since
    # the steps for the legs alone are skipped while their inputs stay the same.
    order = abs(regions[: kinematics.legs]).max(axis=(0, 1)).argsort(kind="stable")
    results = np.empty(kinematics.size, inputs.dtype)
    results[order] = lanes.replay(plan, np.ascontiguousarray(inputs.T[order]))
    return kinematics.finish(results)


def _in_residues(
    plans: dict[int, Plan], request: Request, point: Point, part: slice, d: int
) -> Array:
    """This goes round `Kinematics`, whose object for each number would cost more than the plan."""
    from loopgraph.plans import residues

    def rows(vector: Array) -> Array:
        """[point, component], with one row if the batch shares the vector."""
        return (
            vector[None] if vector.ndim == 1 else vector[part][: None if vector.strides[0] else 1]
        )

    plan, p, results = plans[d], int(request.modulus or 0), None
    legs = zip(request.word, point.polarizations, strict=True)
    vectors = [rows(e) for letter, e in legs if letter == "g" and e is not None]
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
        results = residues.replay(plan, inputs, first, signature(point.metric, d), factor, p)
    if results is None:  # `Kinematics` says what has no inverse, and at which point
        kinematics = request.kinematics(point, part, d)
        for pair in plan.pairs:
            kinematics.square(*pair)
    assert results is not None
    return results.astype(object)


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
