"""What the user gave for the legs of a helicity point, kept without any rounding.

Null momenta and their spinors hold square roots, so they can only be had to some precision.
From here they can be made again at any other.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

import numpy as np

from loopgraph.errors import as_fraction
from loopgraph.kinematics.invariants import minkowski_momenta
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.precise import DOUBLE, in_working, working, working_bits
from loopgraph.kinematics.rounding import moved_on_shell


def exact_parts(numbers: Any) -> tuple[Array, Array]:
    """The real and the imaginary parts of an array of any kind of number, as fractions."""

    def parts(x: Any) -> tuple[Fraction, Fraction]:
        if hasattr(x, "_mpf_"):  # sympy's floats have no .real
            return as_fraction(x), Fraction(0)
        return as_fraction(x.real), as_fraction(x.imag)

    return np.frompyfunc(parts, 1, 2)(np.array(numbers, object))


@dataclass(frozen=True, eq=False)
class Given(ABC):
    """Numbers that fix the momenta of the legs.

    Attributes
    ----------
    real, imaginary
        Their two parts, as fractions.
    float_bits
        The bits that they had, if they came as floats or as mpmath's numbers; None if exact.
    """

    real: Array
    imaginary: Array
    float_bits: int | None
    metric: str = "minkowski"

    def momenta(self) -> Array:
        """Momenta that are null and sum to zero, to the working precision."""
        bits = working_bits()
        if bits not in self._by_precision:
            self._by_precision[bits] = self._momenta()
        return self._by_precision[bits]

    @cached_property
    def _by_precision(self) -> dict[int, Array]:
        return {}

    @abstractmethod
    def _momenta(self) -> Array:
        """Compute the `momenta`."""

    @property
    def on_shell(self) -> bool:
        """Whether the numbers fix such momenta just as they are."""
        return True

    @cached_property
    def length(self) -> int:
        """The bits that it takes to write the numbers over one denominator."""
        fractions = [*self.real.flat, *self.imaginary.flat]
        common = lcm(*(x.denominator for x in fractions))
        return int(common * max(1, *map(abs, fractions))).bit_length()

    @property
    def ample_bits(self) -> int:
        """A precision at which rounding cannot be taken for anything that the numbers hold."""
        if self.on_shell:
            return 192 + 10 * self.length  # `scales` recovers exact invariants from this many
        return 3 * (self.float_bits or DOUBLE)


class GivenInvariants(Given):
    """s12 and s23, or the five adjacent invariants of five legs."""

    def _momenta(self) -> Array:
        import gmpy2

        # Real ones stay fractions up to the first root, so that one that they make zero is so.
        invariants = [
            gmpy2.mpc(x, y) if y else gmpy2.mpq(x)
            for x, y in zip(self.real, self.imaginary, strict=True)
        ]
        return in_working(minkowski_momenta(*invariants))


class GivenMomenta(Given):
    """One momentum in each row. Rounded ones are moved on shell."""

    @classmethod
    def of(cls, point: Point) -> GivenMomenta:
        """The momenta of a point, before floats or a zero sum changed them."""
        last = point.momenta[-1] if point._given_last is None else point._given_last
        real, imaginary = point._typed or exact_parts([*point.momenta[:-1], last])
        real, imaginary = real[:, :4].copy(), imaginary[:, :4].copy()
        if point._given_last is None:  # the last was left out, and its sum has been rounded
            real[-1] = -real[:-1].sum(axis=0)
            imaginary[-1] = -imaginary[:-1].sum(axis=0)
        bits = None if point.exact else point.precision or DOUBLE
        given = cls(real, imaginary, bits, point.metric)
        if point._typed and given.on_shell:  # however long its decimals are, they are not rounded
            return replace(given, float_bits=None)
        return given

    @property
    def signs(self) -> list[int]:
        """The diagonal of the metric."""
        return signature(self.metric, self.real.shape[1])

    @cached_property
    def on_shell(self) -> bool:
        x, y = self.real, self.imaginary
        squares = (x * x - y * y) @ self.signs, (x * y) @ self.signs
        return not any(part.any() for part in (*squares, x.sum(axis=0), y.sum(axis=0)))

    def unmoved(self) -> Array:
        """The momenta as they were given, in working numbers."""
        if self.imaginary.any():
            return in_working(self.real) + 1j * in_working(self.imaginary)
        return in_working(self.real)

    def _momenta(self) -> Array:
        if self.on_shell:
            return self.unmoved()
        tolerance = in_working(Fraction(1, 2 ** (working_bits() - 16)))
        return moved_on_shell(self.unmoved(), self.signs, tolerance)

    @cached_property
    def uncertainty(self) -> Fraction:
        """The rounding of a component over its size, as far as being off shell shows it."""
        with working(self.ample_bits):
            given = self.unmoved()
            moves = abs(self.momenta() - given).max(axis=1) / abs(given).max(axis=1)
        return max(as_fraction(float(moves.max())), Fraction(1, 2 ** (self.float_bits or DOUBLE)))

    def rounded_otherwise(self, seed: int) -> GivenMomenta:
        """Momenta that could as well have been meant: each component is off by its uncertainty."""
        steps = np.random.default_rng(seed).integers(-1000, 1001, (2, *self.real.shape))
        factors = 1 + steps.astype(object) * (self.uncertainty / 1000)
        return replace(self, real=self.real * factors[0], imaginary=self.imaginary * factors[1])
