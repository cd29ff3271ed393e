"""Series in eps whose coefficients are working numbers: arrays that start at eps^0."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import flint
import gmpy2
import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.object_]


def number(x: Fraction | int | flint.fmpq) -> Any:
    """A fraction at the working precision."""
    return gmpy2.mpfr(int(x.numerator)) / int(x.denominator)


def log_minus(s: Fraction) -> Any:
    """ln(-s - i0)."""
    return gmpy2.mpc(gmpy2.log(number(abs(s))), -gmpy2.const_pi() if s > 0 else 0)


def times(one: Series, other: Series) -> Series:
    """The product, as far as both are known."""
    return np.convolve(one, other)[: min(len(one), len(other))]


def exponential(exponent: Sequence[Any], order: int) -> Series:
    """exp(a eps + b eps^2 + ...) through eps^order, from a, b, ..."""
    found = [number(1)]
    for n in range(1, order + 1):
        found.append(sum(k * a * found[n - k] for k, a in enumerate(exponent[:n], 1)) / n)
    return np.array(found)


def gammas(powers: Mapping[int, int], order: int) -> Series:
    """The product of Gamma(1 + m eps)^n for each m: n, through eps^order."""
    logarithm = []
    for k in range(1, order + 1):
        constant = gmpy2.zeta(k) if k > 1 else gmpy2.const_euler()
        logarithm.append(constant * sum(n * (-m) ** k for m, n in powers.items()) / k)
    return exponential(logarithm, order)
