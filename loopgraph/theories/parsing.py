"""From the text of a rule to a polynomial. The text is parsed, and nothing in it is run.

    sum     = product (("+" | "-") product)*
    product = signed (("*" | "/") signed)*
    signed  = ("+" | "-")* power
    power   = dotted ("^" whole number)?
    dotted  = atom ("." atom)?
    atom    = number | coupling | e1 | k1 | "slash(" sum ")" | "(" sum ")"

A value is a scalar or a vector. So ``(k1 - k2).e3`` and ``(k1 + k3)^2`` mean what they seem to.
"""

import re
import reprlib
from fractions import Fraction
from typing import NamedTuple

from loopgraph.errors import InputError, TooLargeError

#: A coupling such as ``("lam",)``, or a product such as ``("e1", "k2")`` or ``("e3", "slash")``.
Factor = tuple[str, ...]
Monomial = tuple[Factor, ...]  # sorted, with a power as a repeated factor
Polynomial = dict[Monomial, Fraction]

SLASH = "slash"

MOST_CHARACTERS = 100_000
MOST_TERMS = 10_000  # once the brackets are multiplied out
MOST_FACTORS = 24  # in one term, and so also the highest power
MOST_DIGITS = 100  # above or below the bar of a coefficient
MOST_BRACKETS = 40  # inside each other
_MOST_PRODUCTS = 20 * MOST_TERMS  # of two terms, on the way

_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)?|[A-Za-z][A-Za-z0-9_]*|\*\*|\S")
_VECTOR = re.compile(r"[ek][0-9]+")


class _Vector(NamedTuple):
    """A sum of vectors such as ``k1``, each times a scalar."""

    parts: dict[str, Polynomial]


_Value = Polynomial | _Vector


def parsed(text: str) -> Polynomial:
    """A rule with its brackets multiplied out.

    Examples
    --------
    >>> parsed("y/2 * (k1 - k2).e3")
    {(('e3', 'k1'), ('y',)): Fraction(1, 2), (('e3', 'k2'), ('y',)): Fraction(-1, 2)}
    """
    if len(text) > MOST_CHARACTERS:
        raise _too_large(f"{MOST_CHARACTERS:,} characters")
    return _Parser(text).rule()


def _too_large(limit: str) -> TooLargeError:
    return TooLargeError(f"too large: a rule can have at most {limit}")


def _number(value: Fraction | int) -> Polynomial:
    return {(): Fraction(value)} if value else {}


def _add_term(total: Polynomial, monomial: Monomial, coefficient: Fraction) -> None:
    """Add one term to `total`, within the limits."""
    coefficient += total.pop(monomial, 0)
    if coefficient:
        total[monomial] = coefficient
    if len(total) > MOST_TERMS:
        raise _too_large(f"{MOST_TERMS:,} terms")
    if len(monomial) > MOST_FACTORS:
        raise _too_large(f"{MOST_FACTORS} factors in a term")
    if max(abs(coefficient.numerator), coefficient.denominator) >= 10**MOST_DIGITS:
        raise _too_large(f"{MOST_DIGITS} digits in a number")


def _add(total: Polynomial, other: Polynomial) -> None:
    """Add `other` to `total`."""
    for monomial, coefficient in other.items():
        _add_term(total, monomial, coefficient)


class _Parser:
    """Reads the tokens from left to right, with one method for each line of the grammar."""

    def __init__(self, text: str) -> None:
        # A minus that is pasted from a paper is another character than the keyboard's.
        self.tokens = _TOKEN.findall(text.replace("\N{MINUS SIGN}", "-"))
        self.position = 0
        self.depth = 0
        self.products = 0

    def rule(self) -> Polynomial:
        """The whole text."""
        value = self.sum()
        if self.ahead():
            raise self.unexpected("one of + - * / ^")
        if isinstance(value, _Vector):
            raise InputError("the rule is a vector, and must be a scalar such as e3.k1")
        return value

    def ahead(self) -> str:
        """The next token, which is empty at the end."""
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def take(self, *wanted: str) -> str:
        """Step over the next token and return it, if it is one of these."""
        token = self.ahead()
        if token not in wanted:
            return ""
        self.position += 1
        return token

    def unexpected(self, expected: str) -> InputError:
        """The error for the next token."""
        found = reprlib.repr(self.ahead()) if self.ahead() else "the end"
        before = "".join(self.tokens[: self.position])[-20:]
        where = f"after {before!r}" if before else "at the start"
        return InputError(f"expected {expected} {where}, and found {found}")

    def sum(self) -> _Value:
        total = self.product()
        while self.ahead() in ("+", "-"):
            term = self.product()  # which takes the sign with it
            if isinstance(total, _Vector) and isinstance(term, _Vector):
                for name, part in term.parts.items():
                    _add(total.parts.setdefault(name, {}), part)
            elif isinstance(total, _Vector) or isinstance(term, _Vector):
                raise InputError("a vector is added to a scalar: a dot product is like e3.k1")
            else:
                _add(total, term)
        return total

    def product(self) -> _Value:
        value = self.signed()
        while operator := self.take("*", "/"):
            factor = self.signed()
            if operator == "/":
                factor = self.inverse(factor)
            value = self.scaled(value, factor)
        return value

    def signed(self) -> _Value:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        value = self.power()
        return self.scaled(value, _number(-1)) if negative else value

    def power(self) -> _Value:
        base = self.dotted()
        if not self.take("^", "**"):
            return base
        if not re.fullmatch("[0-9]+", self.ahead()):
            raise self.unexpected("a whole power from 0 up, since a rule is a polynomial,")
        digits = self.take(self.ahead())
        if len(digits) > 2 or int(digits) > MOST_FACTORS:
            raise _too_large(f"the power {MOST_FACTORS}")
        exponent = int(digits)
        if isinstance(base, _Vector):
            if exponent % 2:
                raise InputError(f"a vector has even powers only, such as k1^2, not {exponent}")
            base = self.dot(base, base)
            exponent //= 2
        result = _number(1)
        for _ in range(exponent):
            result = self.times(result, base)
        return result

    def dotted(self) -> _Value:
        one = self.atom()
        if not self.take("."):
            return one
        return self.dot(one, self.atom())

    def atom(self) -> _Value:
        token = self.ahead()
        if token == "(":
            return self.bracket()
        if not re.match("[A-Za-z0-9]", token):
            raise self.unexpected("a number, a name in the letters a to z, or a bracket")
        self.take(token)
        if token[0].isdigit():
            if len(token) > MOST_DIGITS:
                raise _too_large(f"{MOST_DIGITS} digits in a number")
            return _number(Fraction(token))
        if _VECTOR.fullmatch(token):
            return _Vector({token: _number(1)})
        if token == SLASH:  # gamma.v is a dot product like any other
            return self.dot(_Vector({SLASH: _number(1)}), self.bracket())
        if self.ahead() == "(":
            raise InputError(
                f"{reprlib.repr(token)} stands before a bracket, but the only function is slash: "
                "write * for a product"
            )
        return {((token,),): Fraction(1)}

    def bracket(self) -> _Value:
        if not self.take("("):
            raise self.unexpected("a bracket")
        self.depth += 1
        if self.depth > MOST_BRACKETS:
            raise _too_large(f"{MOST_BRACKETS} brackets inside each other")
        value = self.sum()
        if not self.take(")"):
            raise self.unexpected("one of + - * / ^ or a closing bracket")
        self.depth -= 1
        return value

    def times(self, one: Polynomial, other: Polynomial) -> Polynomial:
        """The product of two scalars."""
        self.products += len(one) * len(other)
        if self.products > _MOST_PRODUCTS:
            raise _too_large(f"{MOST_TERMS:,} terms, from {_MOST_PRODUCTS:,} products of two")
        total: Polynomial = {}
        for left, first in one.items():
            for right, second in other.items():
                _add_term(total, tuple(sorted(left + right)), first * second)
        return total

    def scaled(self, one: _Value, other: _Value) -> _Value:
        """The product of two values, of which one at most is a vector."""
        if isinstance(other, _Vector):
            one, other = other, one
        if isinstance(other, _Vector):
            raise InputError("two vectors are multiplied with *: their product is like e3.k1")
        if isinstance(one, _Vector):
            return _Vector({name: self.times(part, other) for name, part in one.parts.items()})
        return self.times(one, other)

    def dot(self, one: _Value, other: _Value) -> Polynomial:
        """The dot product of two vectors."""
        if not isinstance(one, _Vector) or not isinstance(other, _Vector):
            before = "".join(self.tokens[: self.position])[-20:]
            raise InputError(
                f"a dot product or a slash takes vectors, which are e1, k1, e2, k2 and so on, "
                f"and {before!r} has something else"
            )
        total: Polynomial = {}
        for left, first in one.parts.items():
            for right, second in other.parts.items():
                product: Polynomial = {(tuple(sorted((left, right))),): Fraction(1)}
                _add(total, self.times(self.times(first, second), product))
        return total

    def inverse(self, divisor: _Value) -> Polynomial:
        """One over a number."""
        if isinstance(divisor, _Vector) or any(divisor):  # any monomial but the empty one
            raise InputError(
                "a rule is a polynomial, so it can be divided by numbers only: for 1/f^2, let a "
                "coupling stand for all of it"
            )
        if not divisor:
            raise InputError("the rule divides by zero")
        return _number(1 / divisor[()])
