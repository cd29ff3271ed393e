"""The estimated size of a request, by which it is refused before any work starts.

Cubic shapes have a closed count. Other degrees change its rate of growth by what they do to trees
and combs. What the letters add is found by a trial: the smallest kernels are listed.
"""

from collections.abc import Callable
from functools import lru_cache
from math import exp, lgamma, log
from typing import NamedTuple

from loopgraph.errors import TooLargeError, whole_number
from loopgraph.graphs.combs import Degrees
from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.labellings import labellings, with_legs
from loopgraph.graphs.surgery import check_vertices, slots_for
from loopgraph.graphs.theories import degrees_for
from loopgraph.theories.theory import Theory
from loopgraph.wording import counted

LIMIT = 5_000_000  # estimated diagrams, or steps of the currents method
TERMS_EACH = 10_000  # terms of an expansion that count as one diagram

_HUGE = 10**12  # more loops or legs than this would not fit a float's arithmetic
_MANY_LEGS = 7  # for each loop
_TRIAL_LOOPS = 8
_TRIAL_DIAGRAMS = 100  # a trial that has found so many goes to no further loop


class _Counts(NamedTuple):
    shapes: int
    diagrams: int


def read_limit(limit: object) -> int | None:
    """A user's limit, which may be written like 1e7."""
    if isinstance(limit, float) and limit.is_integer():
        limit = int(limit)
    return None if limit is None else whole_number("limit", limit, 1)


def estimate(loops: int, legs: int, model: Theory, kernel: bool) -> tuple[float, str]:
    """The logarithm of the number of things that a listing has to go through, and what they are.

    That is its diagrams, unless most shapes have none: those are sewn all the same.
    """
    diagrams = log_diagrams(loops, legs, model, kernel)
    shapes = _log_corrected(loops, legs, model, kernel, "shapes")
    if shapes > diagrams + log(2):
        return shapes, "shapes to search for diagrams"
    return diagrams, "diagrams"


def log_diagrams(loops: int, legs: int, model: Theory, kernel: bool) -> float:
    """The logarithm of the number of diagrams, good to a factor of two or three.

    It can be ten times too low for a kernel with many legs in a theory without cubic vertices.
    """
    size = _log_corrected(loops, legs, model, kernel, "diagrams")
    letters_a_leg = _log_letters_a_leg(model)
    if kernel and legs > _MANY_LEGS * loops and not letters_a_leg:
        size -= _log_crowded_out(model)
    return max(size + letters_a_leg * (min(legs, _HUGE) - 2), 0)


def _log_corrected(loops: int, legs: int, model: Theory, kernel: bool, what: str) -> float:
    """`log_shapes`, corrected by a trial with two legs that counts "shapes" or "diagrams"."""
    loops = min(loops, _HUGE)
    legs = min(legs, _HUGE)
    shapes = log_shapes(loops, legs, _degrees(model, loops, legs), kernel)
    return shapes + _log_correction(model, loops, what)


def _degrees(model: Theory, loops: int, legs: int) -> Degrees:
    return tuple(degree for degree in model.degrees if degree <= legs + loops)


def _log_cubic(loops: float, legs: float) -> float:
    """The cubic shapes of an integrand. They are dual to loopless triangulations of a polygon."""
    above = (loops + 1) * log(2) + lgamma(2 * legs - 2) + lgamma(2 * legs + 3 * loops - 3)
    below = 2 * lgamma(legs - 1) + lgamma(loops + 1) + lgamma(2 * legs + 2 * loops - 1)
    return above - below


def log_shapes(loops: int, legs: int, degrees: Degrees, kernel: bool) -> float:
    """The logarithm of the number of shapes with vertices of these degrees, roughly."""
    if not degrees:
        return 0
    a_tree, a_comb, legs_a_vertex = _growth(degrees)
    integrand = _log_cubic(loops, legs) + a_tree * (legs + 2 * loops - 2)
    if not kernel:
        return integrand
    # From two legs on, the ways to spread more vertices over the lines of the rim.
    rim = 2 * (loops - 1)
    vertices = 2 + (legs - 2) / legs_a_vertex
    spread = lgamma(vertices + rim) - lgamma(vertices) - lgamma(rim + 2)
    two_legs = _log_cubic(loops, 2)
    if loops > 1:  # the one bubble is cubic
        two_legs += a_tree * 2 * loops
    return min(integrand, two_legs + spread + a_comb * (legs - 2))


@lru_cache(maxsize=256)
def _growth(degrees: Degrees) -> tuple[float, float, float]:
    """How fast trees and combs multiply, and the mean number of legs on a vertex of a comb.

    The first two are logarithms of the factor for each further leg, over that for cubic vertices.
    With V(x) the sum of x^(v - 2), combs are counted by 1/(1 - V(x)), and trees by the inverse
    function of x (1 - V(x)). Each grows as one over the place of its singularity.
    """
    steps = [degree - 2 for degree in degrees]
    pole = _root(lambda x: sum(x**step for step in steps))
    peak = _root(lambda x: sum((step + 1) * x**step for step in steps))
    branch_point = peak * (1 - sum(peak**step for step in steps))
    return -log(4 * branch_point), -log(pole), sum(step * pole**step for step in steps)


def _root(rising: Callable[[float], float]) -> float:
    """Where a rising function reaches 1, between 0 and 1, by bisection."""
    low = 0.0
    high = 1.0
    for _ in range(50):
        middle = (low + high) / 2
        if rising(middle) < 1:
            low = middle
        else:
            high = middle
    return high


@lru_cache(maxsize=256)
def _trial(model: Theory, loops: int, pairs: int) -> _Counts:
    """The shapes and the diagrams of a small kernel, whose legs are pairs of the first field."""
    field = model.all_fields[0]
    word = (field.arriving + field.leaving) * pairs
    degrees = tuple(degree for degree in model.degrees if degree <= max(len(word) + loops, 4))
    rows = bare_kernel(loops, len(word), degrees, False).table.rows
    return _Counts(len(rows), len(labellings(rows, with_legs(rows, word), model).owner))


def _log_correction(model: Theory, loops: int, what: str) -> float:
    """The true count with two legs over `log_shapes`: by trial, and from there on in line."""
    tried = {0: 0.0}
    for few in range(1, min(loops, _TRIAL_LOOPS) + 1):
        counts = _trial(model, few, 1)
        if found := getattr(counts, what):
            tried[few] = log(found) - log_shapes(few, 2, _degrees(model, few, 2), True)
        if max(counts) > _TRIAL_DIAGRAMS:
            break
    if len(tried) == 1:
        return 0
    *_, before, last = tried
    slope = (tried[last] - tried[before]) / (last - before)
    return tried[last] + max(slope, 0) * (loops - last)


def _log_crowded_out(model: Theory) -> float:
    """What a bubble's labellings overstate for many legs.

    A ghost loop fits only a rim of cubic vertices, and those become rare. So only the labellings
    that every shape has with four legs are counted on.
    """
    _, bubbles = _trial(model, 1, 1)
    shapes, diagrams = _trial(model, 1, 2)
    if not bubbles:
        return 0
    return log(bubbles / max(diagrams // shapes, 1))


def _log_letters_a_leg(model: Theory) -> float:
    """The logarithm of the factor by which one more leg multiplies the labellings of a shape."""
    if len(model.field_of) == 1:
        return 0
    shapes, diagrams = _trial(model, 1, 1)
    if not diagrams:
        return 0
    if diagrams > _TRIAL_DIAGRAMS:  # the two lines of a bubble share them, and a leg adds a line
        return log(diagrams) / 2
    more_shapes, more_diagrams = _trial(model, 1, 2)
    return log(max(more_diagrams / more_shapes / (diagrams / shapes), 1)) / 2


def log_steps(loops: int, legs: int, dimension: int = 4) -> float:
    """The logarithm of the tensor products that the currents method needs, roughly."""
    larger = 4 * (log(max(dimension, 8)) - log(8))  # below 8, calls cost more than components
    return 3 * log(legs + 1) - log(6) + min(loops, _HUGE) * log(30) + larger


def check_size(loops: int, legs: int, model: Theory, kernel: bool, limit: int | None) -> None:
    """Refuse to list more diagrams than `limit`."""
    if limit is not None:
        log_size, unit = estimate(loops, legs, model, kernel)
        refuse_above(limit, log_size, loops, legs, unit)
    check_vertices(legs + 2 * loops, slots_for(degrees_for(model, loops, legs, snails=False)))


def about(log_size: float) -> str:
    """A large number, from its logarithm."""
    return f"10^{log_size / log(10):.0f}" if log_size > 25 else f"{exp(log_size):.2g}"


def refuse_above(
    limit: int | None, log_size: float, loops: int, legs: int, unit: str, allowed: int = 1
) -> None:
    """Raise if an estimated size is above `allowed` times `limit`."""
    if limit is None or log_size <= log(limit * allowed):
        return
    times = f" (times {allowed:,} for {unit})" if allowed > 1 else ""
    raise TooLargeError(
        f"too large: {counted(loops, 'loop')} and {legs} legs make about {about(log_size)} "
        f"{unit}, and the limit is {limit:,}{times}. To go on anyway, raise it with --limit "
        "(in Python: limit=N or None)"
    )
