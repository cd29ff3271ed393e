"""The value of a sum at a point: the choice between diagrams and currents."""

from fractions import Fraction
from functools import partial
from math import factorial, log
from typing import Any

from loopgraph.algebra.values import by_diagrams
from loopgraph.currents.rim import by_currents
from loopgraph.errors import InputError, one_of
from loopgraph.graphs import size
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.parts import Part
from loopgraph.graphs.sums import DiagramSum
from loopgraph.graphs.theories import THEORIES
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.request import Dimension, Request

METHODS = ("diagrams", "currents")


def evaluate(
    total: DiagramSum,
    point: Point,
    method: str | None = None,
    modulus: int | None = None,
    d: Dimension | None = None,
) -> Any:
    """The value of a sum at a point."""
    if method is not None:
        one_of("method", method, METHODS)
    request = Request(point, total.word, total.loops, total.on_shell, modulus, d)
    terms, listed = [], []
    for part in total._parts:
        if (method or default_method(part, request)) == "diagrams":
            listed.append(part)
        else:
            terms.append((part.factor, _by_currents(part, request)))
    if listed or not terms:
        compute = partial(by_diagrams, total._with(tuple(listed)))
        terms.append((Fraction(1), request.values(compute, max(4096 // factorial(total.loops), 1))))
    return request.combined(terms)


def default_method(part: Part, request: Request) -> str:
    """Currents win where they apply, unless the legs are few and the loops or components many."""
    whole = part.whole
    if whole is None or whole.weights != "planar":
        return "diagrams"
    width = _width(whole, request)
    cheap = size.log_steps(whole.loops, whole.legs, width) < whole.log_size + log(100)
    return "currents" if cheap or (whole.loops <= 2 and width <= 8) else "diagrams"


def _width(whole: Listing, request: Request) -> int:
    """About the longest axis of the tensors that currents would need."""
    theory, dimension = THEORIES[whole.theory], request.longest
    if theory.quarks and whole.loops:
        return max(dimension, 2 ** ((dimension + 1) // 2))
    return dimension if theory.gauged else 4


def _by_currents(part: Part, request: Request) -> Any:
    whole = part.whole
    if whole is None or whole.weights != "planar":
        raise InputError(
            "method 'currents' evaluates whole sums with planar weights, since it lists no "
            "diagram to select or to give its S: use method 'diagrams'"
        )
    steps = size.log_steps(whole.loops, whole.legs, _width(whole, request))
    unit = f"tensor products at d = {request.longest}"
    size.refuse_above(whole.limit, steps, whole.loops, whole.legs, unit)
    chunk = min(max(10**6 // whole.legs**3 // 4**whole.loops, 1), 500)  # to bound the memory
    return request.values(partial(by_currents, whole), chunk, in_components=True)
