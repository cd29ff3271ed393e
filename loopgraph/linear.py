"""+, - and rational factors, for sums of diagrams and for their expansions."""

from fractions import Fraction
from numbers import Integral, Number
from typing import Literal, TypeVar

from loopgraph.errors import InputError, fraction

Sum = TypeVar("Sum", bound="Linear")
Factor = int | Fraction | float


class Linear:
    """The operators, for a class that defines `_plus` and `_times`."""

    __slots__ = ()
    __array_ufunc__ = None  # or a NumPy integer would multiply the diagrams one by one

    def _plus(self: Sum, other: Sum) -> Sum:
        raise NotImplementedError

    def _times(self: Sum, factor: Fraction) -> Sum:
        raise NotImplementedError

    @staticmethod
    def _check_alike(one: tuple[str, int, bool], other: tuple[str, int, bool]) -> None:
        """Refuse to add two things that differ in their legs, their loops or on_shell."""
        for name, a, b in zip(("legs", "loops", "on_shell"), one, other, strict=True):
            if a != b:
                raise InputError(f"cannot add sums that differ in {name}: {a!r} and {b!r}")

    @staticmethod
    def _check_same_kinds(one: tuple[bool, ...], other: tuple[bool, ...]) -> None:
        """Refuse to add two things that do not have their polarizations on the same legs."""
        if one != other:
            raise InputError(
                "cannot add these sums: their legs have the same letters, but a vector in one "
                "theory is no vector in the other"
            )

    def __add__(self: Sum, other: Sum) -> Sum:
        return self._plus(other) if isinstance(other, type(self)) else NotImplemented

    def __radd__(self: Sum, other: Literal[0]) -> Sum:
        """The start of the built-in ``sum``."""
        return self if isinstance(other, Integral) and other == 0 else NotImplemented

    def __sub__(self: Sum, other: Sum) -> Sum:
        return self._plus(-other) if isinstance(other, type(self)) else NotImplemented

    def __neg__(self: Sum) -> Sum:
        return self._times(Fraction(-1))

    def __mul__(self: Sum, factor: Factor) -> Sum:
        if not isinstance(factor, Number):
            return NotImplemented
        return self._times(fraction("the factor of a sum", factor))

    __rmul__ = __mul__

    def __truediv__(self: Sum, divisor: Factor) -> Sum:
        if not isinstance(divisor, Number):
            return NotImplemented
        if not divisor:
            raise InputError("a sum cannot be divided by zero")
        return self._times(1 / fraction("the divisor of a sum", divisor))
