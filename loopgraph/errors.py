"""What bad input raises, and doubtful input warns. The command exits with status 2 on an error."""

import os
import sys
import traceback
import warnings
from fractions import Fraction
from math import isfinite
from numbers import Integral, Rational, Real
from typing import Any


class InputError(ValueError):
    """An argument, a graph, a point or a file that cannot be used; the message says why."""


class TooLargeError(InputError):
    """A request past the size limit; the message gives the estimate and how to lift it."""


class PoleError(InputError, ZeroDivisionError):
    """A point where a propagator is infinite; the message names the propagator."""

    #: The regions beside it, where they are known.
    line: tuple[int, int] | None = None


class InputWarning(UserWarning):
    """Input that can be used, but is probably not what was meant."""


def warn(message: str) -> None:
    """Give an `InputWarning`, at the line of the user's program that led here."""
    package = os.path.dirname(__file__) + os.sep
    frames = enumerate(traceback.walk_stack(sys._getframe()), 1)
    level = 1 + max(up for up, (frame, _) in frames if frame.f_code.co_filename.startswith(package))
    warnings.warn(message, InputWarning, stacklevel=level)


def whole_number(name: str, value: object, least: int | None) -> int:
    """Return `value` as an int, or say why it is no whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def fraction(name: str, value: object) -> Fraction:
    """Return `value` as a Fraction. A float within rounding of a simple one, as 1/3 is, is that."""
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, bool) or not isinstance(value, Real) or not isfinite(value):
        raise InputError(f"{name} must be a finite real number, not {value!r}")
    exact, bits = as_fraction(value), max(getattr(value, "_mpf_", [0])[-1], 53)
    simple = exact.limit_denominator(10**6)
    return simple if abs(simple - exact) * 2 ** (bits - 6) <= abs(exact) else exact


def as_fraction(number: Any) -> Fraction:
    """A real number of any kind, mpmath's included, as just the fraction that it is."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not hasattr(number, "_mpf_"):
        return Fraction(float(number))
    negative, mantissa, exponent, _ = number._mpf_
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def flag(name: str, value: object) -> bool:
    """Return `value` if it is True or False."""
    if value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def one_of(name: str, value: object, choices: tuple[str, ...]) -> str:
    """Return `value` if it is among `choices`, or list them."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}: choose from {', '.join(choices)}")
    return value
