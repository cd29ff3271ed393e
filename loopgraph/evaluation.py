"""The value of a sum at a point: the choice between diagrams and currents."""

from fractions import Fraction
from functools import partial
from math import exp, factorial, inf, log
from typing import Any

from loopgraph.algebra.runs import MissingNumber, propagators, runs, symbols_of
from loopgraph.algebra.values import by_diagrams
from loopgraph.currents import cost, stacking
from loopgraph.currents.rim import by_currents
from loopgraph.errors import InputError, PoleError, one_of, warn
from loopgraph.graphs import size
from loopgraph.graphs.parts import Part
from loopgraph.graphs.sums import DiagramSum
from loopgraph.kinematics.accuracy import answer
from loopgraph.kinematics.helicity import HelicityPoint
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.request import Dimension, Estimate, Request
from loopgraph.theories.legs import quark_lines

METHODS = ("diagrams", "currents")
_NARROW = 8  # components, up to which a tensor is small
_QUICKLY_LISTED = 100_000  # diagrams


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
    request = Request.of(total, point, modulus, d)
    lines = quark_lines(total.word, total.model)
    if isinstance(point, HelicityPoint) and not set(lines) <= set(point._states.lines):
        warn(
            f"the helicity point has the legs {point.word}, so it holds no spinors for the quarks "
            f"of {total.word}: make it with legs={total.word!r}"
        )
    return answer(request, partial(estimate, total, method))


def estimate(total: DiagramSum, method: str | None, request: Request) -> Estimate:
    """The values of a sum in the request's own kind of number, part by part."""
    terms, listed = [], []
    for part in total._parts:
        value = None if method == "diagrams" else _without_diagrams(part, method, request)
        if value is None:
            listed.append(part)
        else:
            terms.append((part.factor, value))
    if listed or not terms:
        compute = partial(by_diagrams, total._with(tuple(listed)))
        terms.append((Fraction(1), request.values(compute, max(4096 // factorial(total.loops), 1))))
    return request.combined(terms)


def _without_diagrams(part: Part, method: str | None, request: Request) -> Estimate | None:
    """The value of a part by currents, or None if it is better found from its diagrams."""
    own = request if part.whole is None else request.with_trace(part.whole.model.Ds)
    chosen = method or default_method(part, own)
    try:
        value = _by_plans(part, own, chosen)
        if value is None and chosen == "currents":
            value = _by_currents(part, own)
    except (MissingNumber, PoleError) as error:
        if _is_needed(part, error):
            raise
        return None
    request.on_a_rounded_pole |= own.on_a_rounded_pole
    return value


def _is_needed(part: Part, error: MissingNumber | PoleError) -> bool:
    """Whether a diagram has the symbol or the propagator at which the currents have stopped.

    Currents also meet vertices and lines that lead to no diagram in the end.
    """
    whole = part.whole
    if whole is None or whole.log_size > log(min(_QUICKLY_LISTED, whole.limit or inf)):
        return True
    if isinstance(error, MissingNumber):
        return any(map(symbols_of, runs(whole)))

    def unlabelled(line: tuple[int, int]) -> list[int]:
        return sorted(min(region, whole.legs) for region in line)  # each face takes every label

    if error.line is None:
        return True
    return any(unlabelled(error.line) in map(unlabelled, propagators(d)) for d in whole)


def default_method(part: Part, request: Request) -> str:
    """Currents win where they apply, unless the legs are few and the loops or components many."""
    whole = part.whole
    if whole is None or whole.weights != "planar":
        return "diagrams"
    width = cost.longest_axis(whole, request.longest)
    if whole.loops <= 2 and width <= _NARROW and not cost.log_surcharge(whole, request.longest):
        return "currents"
    steps = cost.log_steps(whole, request.longest)
    if whole.limit is not None and whole.log_size <= log(whole.limit) < steps:
        return "diagrams"
    cheap = steps < whole.log_size + _log_steps_a_diagram(whole.loops, width, request.point)
    return "currents" if cheap else "diagrams"


def _log_steps_a_diagram(loops: int, width: int, point: Point) -> float:
    """The logarithm of the steps of currents that take as long as one diagram, as measured."""
    floats = not point.exact and not point.precision
    if loops <= 2 or width > _NARROW or (floats and point.batch is not None):
        return log(100)
    if floats:
        return log(700)
    # Each component is an object, zero or not, and the tensors gain an index with each loop.
    return log(200) - (loops - 3) * log(5) - 4 * log(max(width, 4) / 4)


def _by_plans(part: Part, request: Request, otherwise: str) -> Estimate | None:
    """The value by currents that are recorded and replayed, or None where that does not repay."""
    whole = part.whole
    words = request.modulus is not None or request.in_floats
    if not words or whole is None or whole.weights != "planar":
        return None
    steps = cost.log_steps(whole, request.longest)
    is_wide = cost.longest_axis(whole, request.longest) > _NARROW
    has_large_vertices = cost.log_surcharge(whole, request.longest) > 0
    if steps > log(whole.limit or 1e9):
        return None
    if otherwise == "diagrams" and (is_wide or has_large_vertices):
        return None
    from loopgraph.plans.choice import by_plans

    return by_plans(whole, request, exp(steps))


def _by_currents(part: Part, request: Request) -> Estimate:
    whole = part.whole
    if whole is None or whole.weights != "planar":
        raise InputError(
            "method 'currents' evaluates whole sums with planar weights, since it lists no "
            "diagram to select or to give its S: use method 'diagrams'"
        )
    steps = cost.log_steps(whole, request.longest)
    unit = f"tensor products at d = {request.longest}"
    size.refuse_above(whole.limit, steps, whole.loops, whole.legs, unit)
    chunk = min(max(10**6 // whole.legs**3 // 4**whole.loops, 1), 500)  # to bound the memory
    if request.point.batch in (None, 1) and whole.loops >= stacking.FEWEST:
        chunk = 1  # so that the labellings of the faces can take the place of a batch
    return request.values(partial(by_currents, whole), chunk, in_components=True)
