"""An integrated quantity as sympy shows it: exact in d, or as a series in eps."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import flint
import sympy

from loopgraph.algebra.dots import Poly
from loopgraph.errors import TooLargeError, whole_number
from loopgraph.integration import kite
from loopgraph.kinematics.symbols import D
from loopgraph.progress import track

EPS = sympy.Symbol("eps")

#: The highest orders of a series. With zeta values, order 40 takes tens of thousands of terms.
MOST_RATIONAL, MOST_WITH_ZETAS = 1000, 40


@dataclass(frozen=True, repr=False)
class Integrated:
    """A function of d = 4 - 2 eps, in units of g^2 N eta (p^2)^(-eps) / (4 pi)^(d/2) per loop.

    Here eta = Gamma(1 - eps)^2 Gamma(1 + eps) / Gamma(1 - 2 eps), and p is Euclidean.
    """

    _value: kite.Value

    @cached_property
    def exact(self) -> sympy.Expr:
        """The closed form in ``Symbol("d")``.

        Examples
        --------
        >>> from loopgraph import self_energy
        >>> self_energy(1, "ghost").exact
        -1/((d - 4)*(d - 3))
        """
        eps = 2 - D / 2
        plain, sunrise = (sympy.factor(part.as_expr(eps)) for part in self._value)
        gammas = (sympy.gamma(1 + m * eps) ** power for m, power in kite.SUNRISE.items())
        return plain + sympy.Mul(sunrise, *gammas)

    def series(self, order: int = 0) -> sympy.Expr:
        """The expansion in ``Symbol("eps")`` through eps**order, with no O() term.

        Examples
        --------
        >>> from loopgraph import self_energy
        >>> self_energy(1, "ghost").series(2)
        4*eps**2 + 2*eps + 1 + 1/(2*eps)
        """
        order = whole_number("order", order, -2)
        most = MOST_WITH_ZETAS if self._value.sunrise else MOST_RATIONAL
        if order > most:
            raise TooLargeError(
                f"too large: this series is given through order {most} at most, not {order}; "
                "the form that is exact in d holds all orders"
            )
        plain, sunrise = (_laurent(part, order) for part in self._value)
        terms = [_rational(c) * EPS**power for power, c in plain.items()]
        if sunrise:
            constants, gammas = _sunrise_series(order - min(sunrise))
            for power in track(range(min(sunrise), order + 1), "expanding in eps"):
                total = sum(c * gammas[power - own] for own, c in sunrise.items() if own <= power)
                for powers, c in flint.fmpq_mpoly(total).terms():
                    factors = (x ** int(n) for x, n in zip(constants, powers, strict=True) if n)
                    terms.append(sympy.Mul(_rational(c), EPS**power, *factors))
        return sympy.Add(*terms)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {series_text(self, 0)}>"


def series_text(quantity: Integrated, order: int) -> str:
    """A series on one line, from its leading pole upwards, with the O() term shown."""
    series = quantity.series(order)
    if quantity.exact == 0:
        return "0"
    terms = sorted(sympy.Add.make_args(series), key=lambda term: term.as_coeff_exponent(EPS)[1])
    texts = [str(term) for term in terms if term != 0]
    return " + ".join([*texts, f"O({EPS ** (order + 1)})"]).replace("+ -", "- ")


def _rational(number: flint.fmpq) -> sympy.Rational:
    return sympy.Rational(int(number.p), int(number.q))


def _laurent(ratio: kite.Ratio, order: int) -> dict[int, flint.fmpq]:
    """The coefficient of each power of eps, through `order`."""
    if not ratio:
        return {}
    above, below = (side.to_dense()[::-1] for side in (ratio.numer, ratio.denom))
    pole = next(power for power, c in enumerate(below) if c)
    length = order + pole + 1
    if length <= 0:
        return {}
    # Modulo eps^length, the inverse of the denominator is a Bezout coefficient.
    modulus = flint.fmpq_poly([0] * length + [1])
    _, inverse, _ = flint.fmpq_poly(list(map(int, below[pole:]))).xgcd(modulus)
    series = flint.fmpq_poly(list(map(int, above))) * inverse % modulus
    return {power - pole: c for power, c in enumerate(series.coeffs())}


def _sunrise_series(order: int) -> tuple[list[Any], list[Poly]]:
    """The constants pi, zeta(3), zeta(5), ..., and in them each order of `kite.SUNRISE`.

    The logarithm of Gamma(1 + x) has the terms zeta(k) (-x)^k / k. The first one cancels here.
    """
    constants = [sympy.pi, *map(sympy.zeta, range(3, order + 1, 2))]
    ring = flint.fmpq_mpoly_ctx.get(("z", len(constants)), "lex")
    slopes = {}  # k times the coefficient of eps^k in the logarithm
    for k in range(2, order + 1):
        if k % 2:
            zeta = ring.gens()[k // 2]
        else:
            ratio = sympy.zeta(k) / sympy.pi**k
            zeta = ring.gens()[0] ** k * flint.fmpq(ratio.p, ratio.q)
        slopes[k] = zeta * sum(power * (-m) ** k for m, power in kite.SUNRISE.items())
    orders = [ring.constant(1)]
    for n in range(1, order + 1):
        orders.append(sum((slopes[k] * orders[n - k] for k in range(2, n + 1)), 0 * orders[0]) / n)
    return constants, orders
