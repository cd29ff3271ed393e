"""Series in eps whose coefficients are mpmath numbers: arrays that start at eps^0."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import flint
import numpy as np
from mpmath import mp
from numpy.typing import NDArray

Series = NDArray[np.object_]


def number(x: Fraction | int | flint.fmpq) -> mp.mpf:
    """A fraction at the working precision."""
    return mp.mpf(int(x.numerator)) / int(x.denominator)


def log_minus(s: Fraction) -> mp.mpc:
    """ln(-s - i0)."""
    return mp.mpc(mp.log(number(abs(s))), -mp.pi if s > 0 else 0)


def times(one: Series, other: Series) -> Series:
    """The product, as far as both are known."""
    return np.convolve(one, other)[: min(len(one), len(other))]


def exponential(exponent: Sequence[mp.mpc], order: int) -> Series:
    """exp(a eps + b eps^2 + ...) through eps^order, from a, b, ..."""
    found = [mp.one]
    for n in range(1, order + 1):
        found.append(mp.fsum(k * a * found[n - k] for k, a in enumerate(exponent[:n], 1)) / n)
    return np.array(found)


def gammas(powers: Mapping[int, int], order: int) -> Series:
    """The product of Gamma(1 + m eps)^n for each m: n, through eps^order."""
    logarithm = [
        (mp.zeta(k) if k > 1 else mp.euler) * sum(n * (-m) ** k for m, n in powers.items()) / k
        for k in range(1, order + 1)
    ]
    return exponential(logarithm, order)
