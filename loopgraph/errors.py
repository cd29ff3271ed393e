"""The errors that bad input raises. The command prints them and exits with status 2."""

from numbers import Integral


class InputError(ValueError):
    """An argument, a graph, a point or a file that cannot be used; the message says why."""


class TooLargeError(InputError):
    """A request past the size limit; the message gives the estimate and how to lift it."""


class PoleError(InputError, ZeroDivisionError):
    """A point where a propagator is infinite; the message names the propagator."""


def whole_number(name: str, value: object, least: int | None) -> int:
    """Return `value` as an int, or say why it is no whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def one_of(name: str, value: object, choices: tuple[str, ...]) -> str:
    """Return `value` if it is among `choices`, or list them."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}: choose from {', '.join(choices)}")
    return value
