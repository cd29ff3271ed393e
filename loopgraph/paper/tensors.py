"""The graded algebra: Lorentz tensors whose coefficients hold anticommuting ghost symbols."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from numbers import Complex
from typing import TYPE_CHECKING, Any

from loopgraph.errors import InputError, PoleError
from loopgraph.graphs.routing import forward
from loopgraph.paper import values
from loopgraph.paper.spaces import Line, Space, Symbols, Vector
from loopgraph.paper.terms import Ghosts, Key, Terms, add_term, contracted, in_leg_order

if TYPE_CHECKING:
    import sympy

MOST_SHOWN = 2000  # a longer expression is printed only when `to_sympy` asks for it


class Tensor:
    """An element of the graded algebra, in symbols or at a point.

    Tensors come from `Legs` and from the functions of this package. They add and multiply with
    each other and with numbers. In ``x * y`` ghost symbols anticommute and a repeated index is
    summed over. ``x @ y`` is the matrix product: index nu of x meets index mu of y.

    Examples
    --------
    >>> from loopgraph import paper
    >>> one, two = paper.Legs("**")["12"]
    >>> one.A, one.A * two.A
    (e1[mu], e1.e2)
    >>> two.b * one.c, one.c * one.c
    (-c1*b2, 0)
    """

    __slots__ = ("_space", "_terms")
    __array_ufunc__ = None  # so that a NumPy number on the left defers to this class

    def __init__(self, space: Space, terms: Terms) -> None:
        self._space = space
        self._terms = {key: coefficient for key, coefficient in terms.items() if coefficient}

    def _operand(self, other: object) -> Tensor:
        space = self._space
        if isinstance(other, Complex):
            return Tensor(space, {((), (), ()): space.number(other)})
        if not isinstance(other, Tensor):
            raise InputError(f"a tensor combines with tensors and numbers, not with {other!r}")
        if not self._beside(other):
            raise InputError("these tensors belong to different numbers of legs, or to two points")
        return other

    def _beside(self, other: Tensor) -> bool:
        own, its = self._space, other._space
        return own is its or (own.legs, own.point) == (its.legs, its.point)

    def __add__(self, other: Tensor | complex) -> Tensor:
        return total(self._space, (self, self._operand(other)))

    __radd__ = __add__

    def __neg__(self) -> Tensor:
        return Tensor(self._space, {key: -x for key, x in self._terms.items()})

    def __sub__(self, other: Tensor | complex) -> Tensor:
        return self + -self._operand(other)

    def __rsub__(self, other: complex) -> Tensor:
        return -self + other

    def __mul__(self, other: Any) -> Tensor:
        space, factors = self._space, self._operand(other)._terms.items()
        terms: Terms = {}
        for (ghosts, pairs, lines), x in self._terms.items():
            for (more_ghosts, more_pairs, more_lines), y in factors:
                sign, symbols = in_leg_order(ghosts + more_ghosts)
                left, dots, traces = contracted(pairs + more_pairs)
                factor = sign * space.d**traces if traces else sign
                for i, j in dots:
                    factor = factor * space.dots[i][j]
                if factor:
                    below = tuple(sorted(lines + more_lines)) if more_lines else lines
                    add_term(terms, (symbols, left, below), x * factor * y)
        return Tensor(space, terms)

    __rmul__ = __mul__  # reached by numbers only, and they commute

    def __truediv__(self, number: Any) -> Tensor:
        if not isinstance(number, Complex) or not number:
            raise InputError(f"a tensor can be divided by a non-zero number, not by {number!r}")
        divisor = self._space.number(number)
        return Tensor(self._space, {key: x / divisor for key, x in self._terms.items()})

    def __matmul__(self, other: Tensor) -> Tensor:
        return renamed(self, "nu", "~") * renamed(self._operand(other), "mu", "~")

    def __bool__(self) -> bool:
        return not values.vanishes(self._space, self._terms)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Complex) or (isinstance(other, Tensor) and self._beside(other)):
            return not self - self._operand(other)
        return NotImplemented

    def metric_part(self) -> Tensor:
        """The terms of a matrix that hold eta[mu,nu]: eq. eq:metric-bc and eq:metric-m.

        Examples
        --------
        >>> from loopgraph import paper
        >>> paper.B(paper.Legs(3)["l1"]).metric_part()
        eta[mu,nu]*(-e1.k1 - 2*e1.l1)/(k1.k1 + 2*k1.l1 + l1.l1)
        """
        return selected(self, lambda key: ("mu", "nu") in key[1])

    def value(self, ghosts: str | None = None) -> Any:
        """The coefficient of a product of ghost symbols.

        Parameters
        ----------
        ghosts
            Symbols in the order wanted, such as ``"c1 b2"``, or ``""`` for the part without any.
            Not needed if all terms hold the same symbols, which are then taken in leg order.

        Returns
        -------
        A sympy expression; or at a point a number, or an array of components with upper indices
        in the order mu, nu, then alphabetical. A tensor with no such terms gives a plain zero.

        Examples
        --------
        >>> from loopgraph import paper
        >>> one, two = paper.Legs("**")["12"]
        >>> x = one.A * two.A + 3 * one.c * two.b
        >>> x.value(""), x.value("c1 b2"), x.value("b2 c1")
        (e1.e2, 3, -3)
        """
        if ghosts is None:
            held = sorted({key[0] for key in self._terms}) or [()]
            if len(held) > 1:
                choices = ", ".join(repr(" ".join(symbols)) for symbols in held[:8])
                raise InputError(f"say which ghost symbols are wanted, such as {choices}")
            symbols = held[0]
        else:
            symbols = _parsed(ghosts, self._space.legs)
        rest = selected(derivative(self, *symbols), lambda key: not key[0])
        if isinstance(self._space, Symbols):
            return values.expression(self._space, rest._terms)
        return values.components(self._space, rest._terms)

    def to_sympy(self) -> sympy.Expr:
        """The whole of a symbolic tensor. Its ghosts are symbols that do not commute."""
        if not isinstance(self._space, Symbols):
            raise InputError("this tensor is at a point: value() gives its numbers")
        return values.expression(self._space, self._terms)

    def __repr__(self) -> str:
        if not isinstance(self._space, Symbols):
            return values.text(self._space, self._terms)
        size = sum(map(len, self._terms.values()))
        return str(self.to_sympy()) if size <= MOST_SHOWN else f"<Tensor of {size} terms>"

    def _repr_latex_(self) -> str | None:
        symbolic = isinstance(self._space, Symbols)
        shown = symbolic and sum(map(len, self._terms.values())) <= MOST_SHOWN
        return self.to_sympy()._repr_latex_() if shown else None


def _parsed(ghosts: str, legs: int) -> Ghosts:
    known = {f"{field}{leg}" for field in "bc" for leg in (*range(1, legs + 1), "_l", "_a", "_b")}
    symbols = tuple(re.findall(r"[^\s*]+", ghosts)) if isinstance(ghosts, str) else ("",)
    if not known.issuperset(symbols):
        raise InputError(
            f"ghost symbols are written like 'c1 b2' or 'b_l', with legs up to {legs}, "
            f"not {ghosts!r}"
        )
    return symbols


def total(space: Space, tensors: Iterable[Tensor]) -> Tensor:
    """The sum of any number of tensors."""
    terms: Terms = {}
    for tensor in tensors:
        for key, coefficient in tensor._terms.items():
            add_term(terms, key, coefficient)
    return Tensor(space, terms)


def has_terms(tensor: Tensor) -> bool:
    """A quick test: a tensor without terms is zero."""
    return bool(tensor._terms)


def vector(space: Space, entries: Vector) -> Tensor:
    """A vector, with the index mu."""
    return Tensor(space, {((), (("mu", i),), ()): x for i, x in enumerate(entries)})


def metric(space: Space, one: str, other: str) -> Tensor:
    """eta with two indices."""
    return Tensor(space, {((), ((min(one, other), max(one, other)),), ()): space.number(1)})


def ghost(space: Space, symbol: str) -> Tensor:
    """One anticommuting symbol."""
    return Tensor(space, {((symbol,), (), ()): space.number(1)})


def propagator(space: Space, start: int, end: int) -> Tensor:
    """1/p^2 of the line between two regions."""
    if start == end:
        raise PoleError(
            "the momentum of this word is zero, so its propagator is infinite: "
            "leave one of the legs out of the word, to be the open line"
        )
    line = forward(start, end, space.legs)
    return Tensor(space, {((), (), (line,) if space.keeps_lines else ()): space.inverse(line)})


def selected(tensor: Tensor, wanted: Callable[[Key], bool]) -> Tensor:
    """Some of the terms."""
    return Tensor(tensor._space, {key: x for key, x in tensor._terms.items() if wanted(key)})


def holding(tensor: Tensor, index: str) -> Tensor:
    """The terms in which an index is open."""
    return selected(tensor, lambda key: any(index in pair for pair in key[1]))


def renamed(tensor: Tensor, old: str, new: str) -> Tensor:
    """The terms in which index `old` is open, with `new` in its place."""
    return holding(tensor, old) * metric(tensor._space, old, new)


def metric_coefficient(tensor: Tensor) -> Tensor:
    """What multiplies eta[mu,nu]."""
    terms = {
        (ghosts, tuple(pair for pair in pairs if pair != ("mu", "nu")), lines): x
        for (ghosts, pairs, lines), x in tensor.metric_part()._terms.items()
    }
    return Tensor(tensor._space, terms)


def derivative(tensor: Tensor, *symbols: str) -> Tensor:
    """Anticommute `symbols` to the front, in this order, and strike them out."""
    terms: Terms = {}
    for (ghosts, pairs, lines), x in tensor._terms.items():
        rest = tuple(symbol for symbol in ghosts if symbol not in symbols)
        if len(rest) + len(symbols) == len(ghosts):
            terms[rest, pairs, lines] = in_leg_order(symbols + rest)[0] * x
    return Tensor(tensor._space, terms)


def weighted(tensor: Tensor, weight: Callable[[tuple[Line, ...]], Any]) -> Tensor:
    """Multiply each term by a number that depends on its propagators."""
    space = tensor._space
    return Tensor(space, {k: x * space.number(weight(k[2])) for k, x in tensor._terms.items()})
