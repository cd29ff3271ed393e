"""The findings of an audit, and their form as plain data."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any

from loopgraph.graphs.diagram import Diagram
from loopgraph.theories.theory import Theory

Number = Fraction | None  # None: undefined

#: Everything that can be wrong with a diagram.
PROBLEMS = {
    "missing": "the enumerator has this diagram, and the sum does not",
    "surplus": "the sum has this diagram, or has it again, and the enumerator does not",
    "weight": "its sewings do not add up to the demanded weight",
    "carried": "the sum does not carry it with the demanded weight",
    "sign": "its sign is not the enumerator's",
    "S": "S, |Aut| or the number of flips is not the enumerator's",
    "r": "its loop values are not those of the enumerator's drawing",
    "value": "its vertices and propagators do not have the enumerator's value",
}


def product(numbers: Iterable[Number]) -> Number:
    """A product that is undefined if a factor is."""
    factors = list(numbers)
    defined = [factor for factor in factors if factor is not None]
    return reduce(mul, defined or [Fraction(1)]) if len(defined) == len(factors) else None


def total(numbers: Iterable[Number]) -> Number:
    """A sum that is undefined if a term is."""
    terms = list(numbers)
    defined = [term for term in terms if term is not None]
    return sum(defined, Fraction()) if len(defined) == len(terms) else None


@dataclass(frozen=True)
class Sewing:
    """One sewing. It adds ``parent_weight * factor`` to the bare weight, and g is S * `factor`."""

    ordered_set: str
    division: str
    comb: tuple[int, ...]
    species: str
    parent: str
    parent_weight: Number
    factor: Number
    g: Number


@dataclass(frozen=True)
class Part:
    """A diagram's kernel: its sewings, its bare weight, and its share m/L of eq. n-loop."""

    vertices: str
    loops: int
    share: Fraction
    r: int
    S: Fraction
    bare_weight: Number
    sewings: tuple[Sewing, ...]


@dataclass(frozen=True)
class Row:
    """What an audit found for one diagram. A number is None where it is undefined.

    Attributes
    ----------
    index
        The position in the sum, from 0; None for a missing diagram.
    vertices, theory
        The diagram, as ``str(diagram)`` writes it, and its theory.
    problems
        Some of ``missing``, ``surplus``, ``weight``, ``carried``, ``sign``, ``S``, ``r`` and
        ``value``; empty if the diagram is right.
    sign, loop_values, r, automorphisms, flips, S
        As the recursion, or the audited rule, has them.
    factor, g
        1/(L - r), or the rule's factor in its place, and S times that. For a reducible diagram
        these are products over its kernels. None also if the sewings differ in their factors.
    weight, carried, demanded
        What the sewings add up to, what the sum carries, and what the enumerator demands.
    demanded_sign, demanded_r, demanded_S
        From the enumerator's drawing; None for a surplus diagram, and S also where
        the diagram has no ``feynman`` weight.
    kernels
        The one-particle irreducible parts, each with its `share`, `bare_weight` and `sewings`.

    Examples
    --------
    >>> from loopgraph.checks.audit import audit
    >>> row = audit(2, 2, weights="feynman")[0]
    >>> row.ok, row.g, len(row.sewings), row.weight == row.demanded == 2 * row.g
    (True, Fraction(1, 8), 2, True)
    """

    index: int | None
    vertices: str
    theory: Theory | str
    problems: tuple[str, ...]
    sign: int
    loop_values: tuple[int, ...]
    r: int
    factor: Number
    automorphisms: int
    flips: int
    S: Fraction
    g: Number
    weight: Number
    carried: Fraction
    demanded: Fraction
    demanded_sign: int | None
    demanded_r: int | None
    demanded_S: Number
    kernels: tuple[Part, ...]

    @property
    def ok(self) -> bool:
        """Whether nothing is wrong with the diagram."""
        return not self.problems

    @property
    def sewings(self) -> tuple[Sewing, ...]:
        """The sewings of all its kernels."""
        return tuple(sewing for part in self.kernels for sewing in part.sewings)

    @property
    def diagram(self) -> Diagram:
        """The diagram itself, also if it is missing from the sum: to draw it, say."""
        return Diagram.parse(self.vertices, theory=self.theory)


#: The fields, of any of the three records, that hold a `Number`.
FRACTIONS = frozenset(
    {"parent_weight", "factor", "g", "share", "S", "bare_weight"}
    | {"weight", "carried", "demanded", "demanded_S"}
)
_NESTED: dict[str, type] = {"kernels": Part, "sewings": Sewing}


def plain(value: Any) -> Any:
    """The `default` with which JSON writes records and fractions. A theory is its name."""
    return str(value) if isinstance(value, Fraction | Theory) else vars(value)


def restored(data: dict[str, Any], kind: type = Row) -> Any:
    """The record that JSON has read back as `data`."""

    def field(name: str, value: Any) -> Any:
        if name in _NESTED:
            return tuple(restored(item, _NESTED[name]) for item in value)
        if name in FRACTIONS and value is not None:
            return Fraction(value)
        return tuple(value) if isinstance(value, list) else value

    return kind(**{name: field(name, value) for name, value in data.items()})
