"""From a computation to the value that the user gets, with no digit lost in silence.

- Exact numbers, residues and mpmath's numbers are computed once.
- A helicity point from exact input is made again at higher precision, until the value is stable.
- Floats come with a generous bound on their error. Where that is not small, the error is
  measured, by computing again with other roundings, and few digits get a warning.
"""

from collections.abc import Callable
from math import floor, log10
from typing import Any

import numpy as np

from loopgraph.errors import warn
from loopgraph.kinematics.helicity import HelicityPoint
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.precise import DOUBLE, in_complex, in_mpmath, until_stable, working
from loopgraph.kinematics.request import ALL_COPIES, FEW_COPIES, Estimate, Request
from loopgraph.kinematics.rounding import FEW_DIGITS

Computation = Callable[[Request], Estimate]


def answer(request: Request, compute: Computation) -> Any:
    """The value for a request, or an array of them for a batch."""
    point = request.point
    if isinstance(point, HelicityPoint) and point._from_exact_input:
        value = stable_value(request, compute)
        return in_mpmath(value, request.precision) if request.precision else in_complex(value)
    with working(request.precision):
        values, errors = compute(request)
    if request.precision:
        values = in_mpmath(values, request.precision)
    elif errors is not None:
        _warn_of_cancellation(request, compute, values, errors)
    elif isinstance(values[0], float | complex):  # an exact point with a float for d
        values = np.array(values.tolist())
    return values.item() if point.batch is None else values


def stable_value(request: Request, compute: Computation) -> Any:
    """The value at a helicity point as a working number, right to the last bit that is returned."""
    point, wanted = request.point, request.precision or DOUBLE
    assert isinstance(point, HelicityPoint)

    def at_working_precision() -> Array:
        return compute(request.at(point._remade())).values

    return until_stable(at_working_precision, point._scales.first_bits + wanted - DOUBLE, wanted)[0]


def _warn_of_cancellation(
    request: Request, compute: Computation, values: Array, bounds: Array
) -> None:
    """Measure the errors that their `bounds` leave in doubt, and warn of large ones."""
    point, sizes = request.point, abs(values)
    tolerated = sizes * 10.0**-FEW_DIGITS
    doubtful = np.flatnonzero(~(bounds < tolerated))  # so is a zero, and a bound that overflowed
    if request.on_a_rounded_pole and point.batch is None:
        return
    # The bounds of a batch are the most generous, and one copy clears most of what they leave.
    for copies in (ALL_COPIES,) if point.batch is None else (FEW_COPIES, ALL_COPIES):
        if not len(doubtful):
            return
        errors = compute(request.at(point._selected(doubtful), copies)).errors
        failing = ~(errors <= tolerated[doubtful])
        doubtful, errors = doubtful[failing], errors[failing]
    if len(doubtful):
        warn(_message(doubtful, sizes[doubtful[0]], errors[0], point.batch is not None))


def _message(failing: Array, size: float, error: float, batch: bool) -> str:
    """The warning for some points of a batch, from the `size` and the `error` of the first."""
    digits = floor(log10(size / error)) if size > error else 0
    left = f"only about {digits} of the value's digits" if digits else "no digit of the value"
    zero = "" if digits else ", and may be zero"
    where = f" at point {failing[0]} of the batch" if batch else ""
    if len(failing) > 1:
        others = ", ".join(map(str, failing[1:6])) + ", ..." * (len(failing) > 6)
        where += f" (and fewer than {FEW_DIGITS} at {len(failing) - 1:,} more: {others})"
    return (
        f"cancellation in floats leaves {left}{where}: it is uncertain by {error:.0e}{zero}. "
        "Give the point in integers and fractions, or in mpmath's numbers"
    )
