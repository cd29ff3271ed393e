"""The enumerator's own reading of the text of a rule. Nothing in the text is run.

A value is a sum of terms. A term is a number times couplings times dot products, and in a vector
it has one more factor, which is not yet dotted with anything.
"""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from loopgraph.errors import InputError, TooLargeError

Vector = tuple[str, int]  # "e" a polarization, "k" a momentum or "gamma", and its slot from 0
Dots = tuple[tuple[Vector, Vector], ...]  # a product of dot products

GAMMA = ("gamma", 0)  # slash(v) is the dot product of this with v

_TOKEN = re.compile(r"[0-9]+\.[0-9]+|[0-9]+|[A-Za-z][A-Za-z0-9_]*|\S")

# These only keep bad text from running away. Every valid theory is well inside them.
_MOST_PRODUCTS = 500_000  # of two terms, while brackets are multiplied out
_MOST_FACTORS = 64  # in one term
_MOST_DIGITS = 300
_MOST_BRACKETS = 60


class Term(NamedTuple):
    """What a number multiplies. Each part is sorted, so that equal terms compare equal."""

    couplings: tuple[str, ...] = ()
    dots: Dots = ()
    undotted: tuple[Vector, ...] = ()


class _Value(NamedTuple):
    """A scalar or a vector. The flag is needed because a vector may be zero."""

    terms: dict[Term, Fraction]
    is_vector: bool = False


@lru_cache(maxsize=1024)
def parse(text: str) -> dict[Term, Fraction]:
    """Return the terms of a rule, with all brackets multiplied out. Do not change the result.

    >>> for term, number in parse("lambda/2 * (k1 - k2).e3").items():
    ...     print(number, term.couplings, term.dots)
    1/2 ('lambda',) ((('e', 2), ('k', 0)),)
    -1/2 ('lambda',) ((('e', 2), ('k', 1)),)
    """
    reader = _Reader(text)
    value = reader.sum()
    reader.expect("")
    if value.is_vector:
        raise InputError("the rule is a vector")
    return value.terms


def _number(number: int | Fraction) -> _Value:
    return _Value({Term(): Fraction(number)} if number else {})


def _vector(vector: Vector) -> _Value:
    return _Value({Term(undotted=(vector,)): Fraction(1)}, is_vector=True)


def _add(terms: dict[Term, Fraction], term: Term, number: Fraction) -> None:
    """Add one term to a sum, which keeps no zeros."""
    if term in terms:
        number += terms.pop(term)
    if max(abs(number.numerator), number.denominator).bit_length() > 4 * _MOST_DIGITS:
        raise TooLargeError("too large: a number has too many digits")
    if number:
        terms[term] = number


def _joined(left: Term, right: Term) -> Term:
    """Multiply two terms. If both are vectors, that is their dot product."""
    couplings = left.couplings + right.couplings
    dots = left.dots + right.dots
    undotted = left.undotted + right.undotted
    if len(undotted) == 2:
        dots += ((min(undotted), max(undotted)),)
        undotted = ()
    if len(couplings) + len(dots) > _MOST_FACTORS:
        raise TooLargeError("too large: a term has too many factors")
    return Term(tuple(sorted(couplings)), tuple(sorted(dots)), undotted)


class _Reader:
    """Recursive descent, from the operators that bind least to those that bind most."""

    def __init__(self, text: str) -> None:
        text = text.replace("\N{MINUS SIGN}", "-").replace("**", "^")
        # The next token is the last of the list, and an empty one marks the end of the text.
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.open_brackets = 0
        self.products = 0

    def accept(self, token: str) -> bool:
        """Step over the next token if it is this one."""
        if self.tokens[-1] != token:
            return False
        self.tokens.pop()
        return True

    def expect(self, token: str) -> None:
        """Step over the next token, which must be this one."""
        if not self.accept(token):
            raise self.unexpected()

    def unexpected(self) -> InputError:
        """Return the error for the next token."""
        if not self.tokens[-1]:
            return InputError("the rule ends too early")
        return InputError(f"unexpected {self.tokens[-1][:40]!r} in the rule")

    def sum(self) -> _Value:
        total = self.product()
        while self.tokens[-1] in ("+", "-"):
            summand = self.product()  # this reads the sign
            if summand.is_vector != total.is_vector:
                raise InputError("a vector is added to a scalar")
            for term, number in summand.terms.items():
                _add(total.terms, term, number)
        return total

    def product(self) -> _Value:
        value = self.signed()
        while self.tokens[-1] in ("*", "/"):
            operator = self.tokens.pop()
            factor = self.signed()
            if operator == "/":
                if list(factor.terms) != [Term()]:
                    raise InputError("a rule can be divided only by a number other than zero")
                factor = _number(1 / factor.terms[Term()])
            if value.is_vector and factor.is_vector:
                raise InputError("two vectors are multiplied with *")
            value = self.multiply(value, factor)
        return value

    def signed(self) -> _Value:
        sign = 1
        while self.tokens[-1] in ("+", "-"):
            if self.tokens.pop() == "-":
                sign = -sign
        value = self.power()
        if sign > 0:
            return value
        return _Value({term: -number for term, number in value.terms.items()}, value.is_vector)

    def power(self) -> _Value:
        base = self.atom()
        if self.accept("."):
            base = self.dot(base, self.atom())
        if not self.accept("^"):
            return base
        if not re.fullmatch("[0-9]{1,2}", self.tokens[-1]):
            raise InputError("a power must be a whole number from 0 to 99")
        exponent = int(self.tokens.pop())
        if base.is_vector:
            if exponent % 2:
                raise InputError("a vector has even powers only")
            base = self.dot(base, base)
            exponent //= 2
        value = _number(1)
        for _ in range(exponent):
            value = self.multiply(value, base)
        return value

    def atom(self) -> _Value:
        token = self.tokens[-1]
        if token == "(":
            return self.bracket()
        if not re.match("[A-Za-z0-9]", token):
            raise self.unexpected()
        if len(token) > _MOST_DIGITS:
            raise TooLargeError("too large: a number or a name is too long")
        self.tokens.pop()
        if token[0].isdigit():
            return _number(Fraction(token))
        if re.fullmatch("[ek][0-9]+", token):
            return _vector((token[0], int(token[1:]) - 1))
        if token == "slash":
            return self.dot(_vector(GAMMA), self.bracket())
        return _Value({Term(couplings=(token,)): Fraction(1)})

    def bracket(self) -> _Value:
        self.expect("(")
        self.open_brackets += 1
        if self.open_brackets > _MOST_BRACKETS:
            raise TooLargeError("too large: too many brackets inside each other")
        value = self.sum()
        self.expect(")")
        self.open_brackets -= 1
        return value

    def dot(self, left: _Value, right: _Value) -> _Value:
        if not (left.is_vector and right.is_vector):
            raise InputError("a dot product or a slash takes vectors")
        return self.multiply(left, right)

    def multiply(self, left: _Value, right: _Value) -> _Value:
        """Return the product of two values: for two vectors, their dot product."""
        self.products += len(left.terms) * len(right.terms)
        if self.products > _MOST_PRODUCTS:
            raise TooLargeError("too large: the rule has too many terms")
        terms: dict[Term, Fraction] = {}
        for first, first_number in left.terms.items():
            for second, second_number in right.terms.items():
                _add(terms, _joined(first, second), first_number * second_number)
        return _Value(terms, is_vector=left.is_vector != right.is_vector)
