"""The exact value of a polynomial at numbers of any kind. A float is the fraction that it is."""

from collections.abc import Callable
from fractions import Fraction
from numbers import Real
from typing import Any

import flint

from loopgraph.algebra.dots import Poly
from loopgraph.errors import as_fraction
from loopgraph.kinematics.precise import in_working, is_precise

#: Gives a polynomial times a power of the scale, as a number of the point's kind over an integer.
Evaluator = Callable[[Poly, int], tuple[Any, int]]


def evaluator(values: list[tuple[Any, int]], scale: Any) -> Evaluator:
    """Evaluates polynomials at one point.

    Parameters
    ----------
    values
        For each variable a number, and the power of `scale` that it is to be divided by.
    scale
        A real number of the same kind.
    """
    sample = values[0][0]
    if is_precise(sample) or isinstance(sample, float | complex):
        return _rounding(values, _exact(scale.real), is_precise(sample))
    whole_scale = flint.fmpq(int(scale))
    point = [int(value) / whole_scale**power for value, power in values]

    def ratio(polynomial: Poly, power: int) -> tuple[int, int]:
        value = polynomial(*point) * whole_scale**power
        return int(value.p), int(value.q)

    return ratio


def _exact(number: Any) -> flint.fmpq:
    return flint.fmpq(*as_fraction(number).as_integer_ratio())


def _rounding(values: list[tuple[Any, int]], scale: flint.fmpq, precise: bool) -> Evaluator:
    """The same for floats or working numbers. Only the result is rounded."""
    real_parts = [_exact(value.real) / scale**power for value, power in values]

    def rounded(x: flint.fmpq) -> Any:
        return in_working(Fraction(int(x.p), int(x.q))) if precise else int(x.p) / int(x.q)

    def real_value(polynomial: Poly, power: int) -> tuple[Any, int]:
        return rounded(polynomial(*real_parts) * scale**power), 1

    if isinstance(values[0][0], Real):
        return real_value

    # A complex number is a polynomial in i, modulo i^2 + 1.
    in_i = flint.fmpq_mpoly_ctx.get(("i",), "lex")
    (i,) = in_i.gens()
    point = []
    for real, (value, power) in zip(real_parts, values, strict=True):
        point.append(real + _exact(value.imag) / scale**power * i)

    def complex_value(polynomial: Poly, power: int) -> tuple[Any, int]:
        z = polynomial.compose(*point, ctx=in_i) % (i**2 + 1) * scale**power
        return rounded(z[(0,)]) + 1j * rounded(z[(1,)]), 1

    return complex_value
