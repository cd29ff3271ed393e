"""Numbers with more digits than a float has.

Users give and get mpmath's numbers. Their arithmetic obeys one precision for the whole process,
which belongs to the user, so nothing here computes with them. It computes with gmpy2's `mpfr`
and `mpc`, the *working numbers*, whose precision each thread sets for itself with `working`.
Neither library is loaded until there is such a number.

An `mpc` counts as true even if it is zero: compare it with 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from loopgraph.errors import InputError, as_fraction
from loopgraph.kinematics.numbers import Array, Floats

DOUBLE = 53  # bits
GUARD = 32  # further bits for intermediate results
_DOUBLINGS = 5  # of the precision, after which `until_stable` gives up


def is_precise(number: object) -> bool:
    """Whether this is a number of mpmath, or one like it: of gmpy2, or a float of sympy."""
    known = hasattr(number, "_mpf_") or hasattr(number, "_mpc_") or hasattr(number, "precision")
    return known and not isinstance(number, Rational)


def precision_of(numbers: Iterable[Any]) -> int:
    """mpmath's working precision in bits, or more if one of `numbers` was made with more."""
    import mpmath

    return max([mpmath.mp.prec, *map(_bits_of, filter(is_precise, numbers))])


def _bits_of(number: Any) -> int:
    if hasattr(number, "precision"):  # gmpy2's, which has two if it is complex
        return int(np.max(number.precision))
    parts = getattr(number, "_mpc_", None) or [number._mpf_]
    return max(int(bit_count) for *_, bit_count in parts)


def working(precision: int | None, guard: int = GUARD) -> AbstractContextManager[Any]:
    """Let this thread compute with `precision` + `guard` bits. None changes nothing."""
    if precision is None:
        return nullcontext()
    import gmpy2

    return gmpy2.context(precision=precision + guard, allow_complex=True, trap_divzero=True)


def working_bits() -> int:
    """The bits with which this thread computes."""
    import gmpy2

    return int(gmpy2.get_context().precision)


def in_working(numbers: Any, imaginary: bool = False) -> Any:
    """A number of any kind, or an array of them, as working numbers; complex if `imaginary`."""
    import gmpy2

    native = int, float, Fraction, gmpy2.mpfr, gmpy2.mpc

    def real(x: Any) -> Any:
        if hasattr(x, "_mpf_") or isinstance(x, Rational):
            x = as_fraction(x)
        return gmpy2.mpfr(x)

    def converted(x: Any) -> Any:
        if type(x) in native:  # by far the most, and ten times faster without the questions below
            return gmpy2.mpc(x) if imaginary or type(x) is gmpy2.mpc else gmpy2.mpfr(x)
        if isinstance(x, Real) or hasattr(x, "_mpf_"):
            return gmpy2.mpc(real(x)) if imaginary else real(x)
        return gmpy2.mpc(real(x.real), real(x.imag))

    return np.frompyfunc(converted, 1, 1)(numbers)


def in_mpmath(numbers: Any, precision: int) -> Any:
    """A working number, or an array of them, as mpmath's with `precision` bits."""
    from mpmath import libmp, mp

    def rounded(x: Any) -> tuple[Any, ...]:
        return libmp.from_rational(*x.as_integer_ratio(), precision, libmp.round_nearest)

    def converted(x: Any) -> Any:
        if isinstance(x, Real):
            return mp.make_mpf(rounded(x))
        return mp.make_mpc((rounded(x.real), rounded(x.imag)))

    return np.frompyfunc(converted, 1, 1)(numbers)


def in_complex(number: Any) -> complex:
    """A number of any kind as a `complex`, unless that would make it infinite or zero."""
    if number != 0 and not 1e-307 < abs(number) < 1e308:
        raise InputError("the value is too large or too small for a float: rescale the point")
    return complex(number) + 0  # which turns -0.0 into 0.0


def root(number: Any) -> Any:
    """The square root as a working number. That of a negative number is above the real axis."""
    import gmpy2

    # An imaginary part of -0 would put it below.
    return gmpy2.sqrt(number if number.imag else number.real)


def until_stable(compute: Callable[[], Any], first: int, wanted: int = DOUBLE) -> Array:
    """Double the working precision until more of it changes nothing.

    Parameters
    ----------
    compute
        Gives some working numbers, from input that does not depend on the precision.
    first
        The bits to start with. Twice as many must be enough to see any result that is not zero.
    wanted
        The bits to which the real and the imaginary part of each result must stay the same.

    Returns
    -------
    The complex results. A part that only shrinks as fast as the bits grow is rounding, and is
    returned as zero.

    Examples
    --------
    >>> found = until_stable(lambda: [root(2) ** 2 - 2, root(10**80 + 1) - 10**40], 128)
    >>> [complex(x) for x in found]
    [0j, (5e-41+0j)]
    """
    import gmpy2

    def parts_at(bits: int) -> Array:
        with working(bits):
            numbers = in_working(np.array(compute(), object), imaginary=True)
            return np.array(np.frompyfunc(lambda z: (z.real, z.imag), 1, 2)(numbers))

    bits = first
    before = parts_at(bits)
    for _ in range(_DOUBLINGS):
        now = parts_at(2 * bits)
        with working(2 * bits):
            changes = abs(now - before)
            stable = changes * 2 ** (wanted + 3) <= abs(now)
            # The largest change is the measure of rounding, as that of one part can be 0 by luck.
            vanishing = abs(now) * 2 ** (bits - 2 * GUARD) <= changes.max()
            if (stable | vanishing).all():
                real, imaginary = np.where(stable, now, 0)
                return np.frompyfunc(gmpy2.mpc, 2, 1)(real, imaginary)
        bits, before = 2 * bits, now
    raise InputError(f"the value does not settle with {bits:,} bits: the point may be on a pole")


class Precise(Floats):
    """Tensors of working numbers, for use inside `working`."""

    def entries(self, array: Array) -> Array:
        return in_working(array)
