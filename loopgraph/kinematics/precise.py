"""mpmath's numbers, which keep their precision. mpmath is loaded only when there is one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from numbers import Rational
from typing import Any

import flint
import numpy as np

from loopgraph.kinematics.numbers import Array, Floats

DOUBLE = 53  # bits
GUARD = 32  # further bits for intermediate results


def is_precise(number: object) -> bool:
    """Whether this is one of mpmath's numbers, or can become one, as sympy's floats can."""
    known = hasattr(number, "_mpf_") or hasattr(number, "_mpc_")
    return known and not isinstance(number, Rational)


def precision_of(numbers: Iterable[Any]) -> int:
    """mpmath's working precision in bits, or more if one of its `numbers` was made with more."""
    import mpmath

    parts = (getattr(x, "_mpc_", None) or [x._mpf_] for x in numbers if is_precise(x))
    return max([mpmath.mp.prec, *(int(part[3]) for pair in parts for part in pair)])


@contextmanager
def working(precision: int | None) -> Iterator[None]:
    """Compute with at least this many bits. None changes nothing."""
    if precision is None:
        yield
        return
    import mpmath

    precision = max(precision, mpmath.mp.prec)
    with mpmath.workprec(precision), flint.ctx.workprec(precision + GUARD):
        yield


def in_mpmath(array: Any, imaginary: bool = False) -> Any:
    """Numbers of any kind as mpmath's, rounded to its working precision."""
    import mpmath

    def one(x: Any) -> Any:
        x = mpmath.fdiv(x.numerator, x.denominator) if isinstance(x, Fraction) else x
        return mpmath.mpc(mpmath.mpmathify(x)) if imaginary else +mpmath.mpmathify(x)

    return np.frompyfunc(one, 1, 1)(array)


def _ball(number: Any) -> flint.arb | flint.acb:
    return flint.acb(number) if hasattr(number, "_mpc_") else flint.arb(number)


class Precise(Floats):
    """Inside `working`, python-flint's balls stand in for mpmath's numbers, being much faster."""

    def entries(self, array: Array) -> Array:
        return np.frompyfunc(_ball, 1, 1)(array)

    def values(self, scalar: Array) -> Array:
        return in_mpmath(np.array([ball.mid() for ball in scalar], object))
