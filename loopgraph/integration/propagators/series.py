"""An integrated quantity as sympy shows it: exact in d, or as a series in eps."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import flint
import sympy
from flint import fmpq_mpoly, fmpq_poly, fmpz_poly

from loopgraph.errors import TooLargeError, whole_number
from loopgraph.integration.propagators import zetas
from loopgraph.integration.propagators.values import Constant, H, Polynomial, Value
from loopgraph.kinematics.symbols import D
from loopgraph.progress import track

EPS, XI, Z = sympy.symbols("eps xi z")

#: For each number of loops, the highest order of a series, and the reason for it.
HIGHEST = {
    1: (1000, "its fractions would have hundreds of digits"),
    2: (40, "it would have tens of thousands of terms"),
    3: (2, "order 3 has the double sum zeta(5, 3)"),
}


@dataclass(frozen=True, repr=False)
class Integrated:
    """A function of d = 4 - 2 eps, in units of g^2 N eta (p^2)^(-eps) / (4 pi)^(d/2) per loop.

    Here eta = Gamma(1 - eps)^2 Gamma(1 + eps) / Gamma(1 - 2 eps), and p is Euclidean.
    """

    _loops: int
    _parts: Polynomial
    _couplings: tuple[str, ...] = field(default=(), kw_only=True)

    def _symbols(self, powers: tuple[int, ...]) -> list[sympy.Expr]:
        """The factors that one key of `_parts` stands for."""
        return list(map(pow, [XI, Z, *map(sympy.Symbol, self._couplings)], powers))

    def __hash__(self) -> int:
        return hash((self._loops, frozenset(self._parts)))

    @cached_property
    def exact(self) -> sympy.Expr:
        """The closed form in ``Symbol("d")``.

        Examples
        --------
        >>> from loopgraph import self_energy
        >>> self_energy(1, "ghost").exact
        -1/((d - 4)*(d - 3))
        """
        terms = []
        for key, value in self._parts.items():
            for constant, above in value.above.items():
                in_d = _in_d(above), 1 / _in_d(value.below), _closed(constant)
                terms.append(sympy.Mul(*self._symbols(key), *in_d))
        return sympy.Add(*terms)

    def series(self, order: int = 0) -> sympy.Expr:
        """The expansion in ``Symbol("eps")`` through eps**order, with no O() term.

        The order can reach 1000 at one loop, 40 at two and 2 at three.

        Examples
        --------
        >>> from loopgraph import self_energy
        >>> self_energy(1, "ghost").series(2)
        4*eps**2 + 2*eps + 1 + 1/(2*eps)
        """
        order = checked_order(order, self._loops if self._parts else 1)
        terms = []
        for key, value in self._parts.items():
            symbols = self._symbols(key)
            for power, total in track(laurent(value, order).items(), "expanding in eps"):
                for powers, c in total.terms():
                    factors = (x ** int(n) for x, n in zip(zetas.NUMBERS, powers, strict=True) if n)
                    terms.append(sympy.Mul(_rational(c), EPS**power, *symbols, *factors))
        return sympy.Add(*terms)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {series_text(self, 0)}>"


def checked_order(order: object, loops: int) -> int:
    """The order of a series as an int, or why it is not given."""
    order = whole_number("order", order, None)
    if loops in HIGHEST and order > HIGHEST[loops][0]:
        most, why = HIGHEST[loops]
        raise TooLargeError(
            f"too large: this series is given through order {most} at most, not {order}: "
            f"{why}. The form that is exact in d holds all orders"
        )
    return order


def series_text(quantity: Integrated, order: int) -> str:
    """A series on one line, from its leading pole upwards, with the O() term shown."""
    series = quantity.series(order)
    if not quantity._parts:
        return "0"
    terms = sorted(sympy.Add.make_args(series), key=lambda term: term.as_coeff_exponent(EPS)[1])
    texts = [str(term) for term in terms if term != 0]
    return " + ".join([*texts, f"O({EPS ** (order + 1)})"]).replace("+ -", "- ")


def laurent(value: Value, order: int) -> dict[int, fmpq_mpoly]:
    """The coefficient of each power of eps through `order`, in `zetas.RING`."""
    pole = next(power for power, c in enumerate(value.below.coeffs()) if c)
    length = order + pole + 1
    if length <= 0:
        return {}
    # Modulo eps^length, the inverse of the denominator is a Bezout coefficient.
    _, inverse, _ = fmpq_poly(value.below.right_shift(pole)).xgcd(fmpq_poly([0] * length + [1]))
    found = {power: zetas.RING.constant(0) for power in range(-pole, order + 1)}
    for constant, above in value.above.items():
        for own, c in enumerate((inverse * above).truncate(length).coeffs(), -pole):
            if c:  # so that a constant is expanded no further than it is needed
                for step in range(order - own + 1 if constant else 1):
                    found[own + step] += c * zetas.coefficient(constant, step)
    return found


def _rational(number: flint.fmpq) -> sympy.Rational:
    return sympy.Rational(int(number.p), int(number.q))


def _in_d(polynomial: fmpz_poly) -> sympy.Expr:
    """A polynomial in eps, as a product of irreducible ones in d."""
    content, factors = fmpq_poly(polynomial)(fmpq_poly([4, -1], 2)).factor()
    parts = (sum(_rational(c) * D**k for k, c in enumerate(f.coeffs())) ** n for f, n in factors)
    return sympy.Mul(_rational(content), *parts, evaluate=False)


def _closed(constant: Constant) -> sympy.Expr:
    eps = 2 - D / 2
    h = sympy.hyper((1, 1 - 2 * eps, 1 + 2 * eps), (2 + eps, 2 + 2 * eps), 1)
    h /= (1 + eps) * (1 + 2 * eps)
    return sympy.Mul(*((h if m == H else sympy.gamma(1 + m * eps)) ** n for m, n in constant))
