"""Conditions on diagrams, such as ``ghosts>0``."""

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from loopgraph.errors import InputError
from loopgraph.graphs.diagram import Diagram

#: Each name, as a function of a diagram and its index.
QUANTITIES: dict[str, Callable[[Diagram, int], int | Fraction]] = {
    "index": lambda _, index: index,
    "weight": lambda d, _: d.weight,
    "sign": lambda d, _: d.sign,
    "S": lambda d, _: d.symmetry_factor,
    "r": lambda d, _: d.r,
    "ghosts": lambda d, _: sum(d.flow(dart) != 0 for dart in d.shape.line_darts),
    "quarks": lambda d, _: d.quark_loops,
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
_CONDITION = re.compile(rf"\s*(\w+)\s*([<>=!]?=|[<>])\s*({_NUMBER})\s*")


class Condition(NamedTuple):
    """A quantity of a diagram, compared with a number."""

    name: str
    comparison: str
    value: Fraction

    @classmethod
    def parse(cls, text: str) -> "Condition":
        """Read a text such as ``r=0`` or ``S <= 1/2``."""
        match = _CONDITION.fullmatch(text)
        if not match or match[1] not in QUANTITIES:
            raise InputError(
                f"{text!r} is not NAME=NUMBER, or the same with !=, <, <=, > or >=; "
                f"the names are {', '.join(QUANTITIES)}"
            )
        return cls(match[1], match[2].replace("==", "="), Fraction(match[3]))

    def holds(self, diagram: Diagram, index: int) -> bool:
        """Whether the diagram with this index meets it."""
        return _COMPARISONS[self.comparison](QUANTITIES[self.name](diagram, index), self.value)

    def __str__(self) -> str:
        return "".join(map(str, self))
