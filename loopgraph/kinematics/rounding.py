"""Momenta that were rounded when they were typed."""

from collections.abc import Sequence
from decimal import Context
from fractions import Fraction
from math import log10
from typing import Any

import numpy as np

from loopgraph.errors import InputError, as_fraction
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.precise import DOUBLE
from loopgraph.kinematics.vectors import signature

ROUNDING = 1e-5  # the most that rounding explains, over the largest component of the momenta
NOISE = 13  # bits: at a point of floats, what lies within the last of them is zero
FEW_DIGITS = 8  # a result in floats with fewer right digits gets a warning
FEWEST_DIGITS = 4  # a decimal with fewer, such as 0.25, is taken to mean just what it says


def nearly_null(momenta: Array, metric: str = "minkowski") -> Array:
    """For each row, whether a change of `ROUNDING` in the components could make it null."""
    sizes = abs(momenta).sum(axis=1)
    change = ROUNDING * np.minimum(abs(momenta).max(), 100 * sizes)  # a soft leg has digits too
    return abs(momenta**2 @ signature(metric, momenta.shape[1])) <= 2 * change * sizes


def typed_error(vector: Array, precision: int | None) -> Array:
    """Half a unit in the last digit of each component, as far as its value shows that digit.

    `precision` is that of the numbers in bits, and None if they are exact.
    """
    parts = ((as_fraction(x.real), as_fraction(x.imag)) for x in vector.tolist())
    return np.array([sum(_last_digit(abs(x), precision) for x in own) / 2 for own in parts])


def _last_digit(x: Fraction, precision: int | None) -> Fraction:
    if x.denominator == 1 or (precision is None and 10**99 % x.denominator):
        return Fraction(0)
    digits = 99
    if precision is not None:  # a shorter float may have been widened, and its last digit is noise
        bits = next((b for b in (24, DOUBLE) if x.numerator < 2**b), precision)
        digits = max(int(bits * log10(2)) - 1, 1)
    context = Context(prec=digits)
    _, shown, exponent = context.divide(x.numerator, x.denominator).normalize(context).as_tuple()
    return Fraction(10) ** int(exponent) if len(shown) >= FEWEST_DIGITS else Fraction(0)


def moved_on_shell(momenta: Array, signs: Sequence[int], tolerance: Any) -> Array:
    """The nearest momenta that are null and sum to zero, for rows of working numbers.

    Each component moves in proportion to its size, so that beams stay on their axis. This is
    Newton's method: floats are enough for its steps, since what is left is measured in full.
    """
    legs, length = momenta.shape
    kind = complex if any(x.imag for x in momenta.flat) else float
    sizes, largest = abs(momenta).max(axis=1), abs(momenta).max()
    weights = abs(momenta)
    for _ in range(1000):
        misses = np.array([*(momenta**2 @ signs / sizes**2), *(momenta.sum(axis=0) / largest)])
        if (worst := abs(misses).max()) <= tolerance:
            return momenta
        slopes = np.zeros((legs + length, legs, length), kind)
        slopes[range(legs), range(legs)] = 2 * momenta * signs * weights / sizes[:, None] ** 2
        slopes[legs:] = np.eye(length)[:, None] * (weights / largest).astype(float)
        step = np.linalg.lstsq(slopes.reshape(len(misses), -1), (misses / worst).astype(kind), None)
        momenta = momenta - weights * step[0].reshape(legs, length).astype(object) * worst
    raise InputError("the momenta are too near to parallel to be moved on shell: give more digits")
