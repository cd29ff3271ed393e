"""Conditions on diagrams, such as ``ghosts>0``."""

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from loopgraph.errors import InputError
from loopgraph.graphs.diagram import Diagram
from loopgraph.theories.fields import GHOST
from loopgraph.theories.theory import Theory
from loopgraph.theories.vertices import turns

#: A number that belongs to a diagram with some index.
Quantity = Callable[[Diagram, int], int | Fraction]


def _lines(letters: str, diagram: Diagram, _: int) -> int:
    """The number of lines, legs included, that have one of these letters."""
    return sum(diagram.letters[dart] in letters for dart in diagram.shape.line_darts)


def _vertices(readings: set[str], diagram: Diagram, _: int) -> int:
    """The number of vertices that read one of these words."""
    return sum(word in readings for word in diagram.words)


#: The names that every theory has.
QUANTITIES: dict[str, Quantity] = {
    "index": lambda _, index: index,
    "weight": lambda d, _: d.weight,
    "sign": lambda d, _: d.sign,
    "S": lambda d, _: d.symmetry_factor,
    "r": lambda d, _: d.r,
    "ghosts": lambda d, index: _lines(d.model.letters(GHOST), d, index),
    "quarks": lambda d, _: d.quark_loops,
    "gluinos": lambda d, _: d.gluino_loops,
    "quartic": lambda d, _: sum(len(darts) == 4 for darts in d.shape.darts),
}
_COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_NUMBER = r"[+-]?[0-9]{1,99}(?:/0*[1-9][0-9]{0,99}|\.[0-9]{1,99})?"
_CONDITION = re.compile(rf"\s*(:?\w+)\s*([<>=!]?=|[<>])\s*({_NUMBER})\s*")


class Condition(NamedTuple):
    """A quantity of a diagram, compared with a number."""

    name: str
    comparison: str
    value: Fraction
    quantity: Quantity

    @classmethod
    def parse(cls, text: str, *models: Theory) -> "Condition":
        """Read a text such as ``r=0``, ``S <= 1/2`` or ``ssg>1``, for diagrams of some theories."""
        match = _CONDITION.fullmatch(text)
        quantity = match and _quantity(match[1], models)
        if not match or not quantity:
            keys = dict.fromkeys(key for model in models for key in model.fields)
            raise InputError(
                f"{text!r} is not NAME=NUMBER, or the same with !=, <, <=, > or >=; the names "
                f"are {', '.join(QUANTITIES)}, a field ({', '.join(keys)}) or a vertex word"
            )
        return cls(match[1], match[2].replace("==", "="), Fraction(match[3]), quantity)

    def holds(self, diagram: Diagram, index: int) -> bool:
        """Whether the diagram with this index meets it."""
        return _COMPARISONS[self.comparison](self.quantity(diagram, index), self.value)

    def __str__(self) -> str:
        return f"{self.name}{self.comparison}{self.value}"


def _quantity(name: str, models: tuple[Theory, ...]) -> Quantity | None:
    """What a name counts. After a colon, it is a field or a vertex even if it is r or S."""
    if name in QUANTITIES:
        return QUANTITIES[name]
    name = name.removeprefix(":")
    for model in models:
        for field in model.all_fields:
            if name in (field.key, field.arriving, field.leaving):
                return partial(_lines, field.key)
        if name in model.listed_as:
            return partial(_vertices, set(turns(name)))
    return None
