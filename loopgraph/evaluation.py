"""The value of a sum at a point: the choice between diagrams and currents."""

from functools import partial
from math import factorial, log
from typing import Any

from loopgraph.algebra.values import Terms, by_diagrams, signature_of
from loopgraph.currents.rim import by_currents
from loopgraph.errors import InputError, one_of
from loopgraph.graphs import size
from loopgraph.graphs.sums import DiagramSum
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.regions import at_point

METHODS = ("diagrams", "currents")


def evaluate(
    terms: Terms, point: Point, method: str | None = None, modulus: int | None = None
) -> Any:
    """The value of a sum, or of some diagrams with the same legs and loops, at a point."""
    word, loops = signature_of(terms)
    total = terms if isinstance(terms, DiagramSum) and terms.weights == "planar" else None
    dimension = point.dimension if isinstance(point, Point) and "s" not in word else 4
    if method is None:
        method = "currents" if total is not None and _currents_win(total, dimension) else "diagrams"
    if one_of("method", method, METHODS) == "diagrams":
        chunk = max(4096 // factorial(loops), 1)
        return at_point(partial(by_diagrams, terms), point, word, loops, modulus, chunk)
    if total is None:
        raise InputError(
            "method 'currents' evaluates whole sums with planar weights, since S belongs to "
            "single diagrams: use method 'diagrams'"
        )
    steps = size.log_steps(loops, len(word), dimension)
    size.refuse_above(total.limit, steps, loops, len(word), f"tensor products at d = {dimension}")
    chunk = min(max(10**6 // len(word) ** 3 // 4**loops, 1), 500)  # to bound the memory
    return at_point(partial(by_currents, total), point, word, loops, modulus, chunk)


def _currents_win(terms: DiagramSum, dimension: int) -> bool:
    """Currents win unless the legs are few and the loops, or the dimension, many."""
    if terms.loops <= 2 and dimension <= 8:
        return True
    diagrams = size.log_diagrams(terms.loops, terms.legs, terms.theory, terms.kind == "kernel")
    steps = size.log_steps(terms.loops, terms.legs, dimension)
    return steps < diagrams + log(100)
