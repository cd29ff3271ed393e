"""Ordered cyclic sets and their k-divisions, and the surgery that each one stands for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from loopgraph.errors import InputError, whole_number
from loopgraph.graphs.arrays import Rows
from loopgraph.graphs.combs import Degrees, comb_rows
from loopgraph.graphs.surgery import check_vertices, glue


@dataclass(frozen=True)
class Division:
    """A division (b | a, x, ... | y | z ...) of an ordered cyclic set.

    Attributes
    ----------
    comb
        The legs in the part of `a`, in order.
    rest
        The legs that are parts of their own.

    Examples
    --------
    >>> division = Division.parse("b | a,3,1 | 2")
    >>> division.ordered_set, division.parts
    (('b', 'a', 3, 1, 2), (('b',), ('a', 3, 1), (2,)))
    """

    comb: tuple[int, ...]
    rest: tuple[int, ...]

    @property
    def ordered_set(self) -> tuple[int | str, ...]:
        """The ordered cyclic set that is divided."""
        return ("b", "a", *self.comb, *self.rest)

    @property
    def parts(self) -> tuple[tuple[int | str, ...], ...]:
        """The k parts: one for each leg of the lower kernel, in the order of those legs."""
        return (("b",), ("a", *self.comb), *((leg,) for leg in self.rest))

    def turned(self, turn: int) -> "Division":
        """Step 1: the same division of the ordered set that starts `turn` legs later."""
        legs = len(self.comb) + len(self.rest)
        comb = tuple((leg + turn - 1) % legs + 1 for leg in self.comb)
        rest = tuple((leg + turn - 1) % legs + 1 for leg in self.rest)
        return Division(comb, rest)

    def __str__(self) -> str:
        return "(" + "|".join(",".join(map(str, part)) for part in self.parts) + ")"

    @classmethod
    def parse(cls, given: "Division | str | Sequence[Sequence[int | str]]") -> "Division":
        """Read ``"b|a,1|2"`` or ``[["b"], ["a", 1], [2]]``, and check the paper's conditions."""
        try:
            if isinstance(given, str | Division):
                parts = [re.findall(r"[^\s,()]+", part) for part in str(given).split("|")]
            else:
                parts = [[str(item) for item in part] for part in given]
        except TypeError:
            raise InputError(f"a division is written like 'b|a,1|2', not {given!r}") from None
        if len(parts) < 2 or parts[0] != ["b"] or parts[1][:1] != ["a"]:
            raise InputError(f"division {given!r} must have b as its first part, then a's part")
        if any(len(part) != 1 for part in parts[2:]):
            raise InputError(f"in division {given!r}, a part without a must hold exactly one leg")
        names = parts[1][1:] + [part[0] for part in parts[2:]]
        if len(names) < 2:
            raise InputError(f"division {given!r} leaves too few legs: a kernel needs at least 2")
        cycle = [str(leg + 1) for leg in range(len(names))]
        if all(names != cycle[turn:] + cycle[:turn] for turn in range(len(cycle))):
            raise InputError(
                f"the legs of division {given!r} must be a cyclic rotation of 1..{len(names)}"
            )
        legs = tuple(map(int, names))
        cut = len(parts[1]) - 1
        return cls(legs[:cut], legs[cut:])


def divisions(legs: int) -> list[Division]:
    """Steps 1 and 2: every division of every ordered cyclic set of a kernel with this many legs.

    There are m ordered sets, and each has one k-division for k = m + 2, ..., 2. `sew` applies
    a k-division to a lower kernel with k legs.

    Examples
    --------
    >>> print(*divisions(2))
    (b|a|1|2) (b|a,1|2) (b|a,1,2) (b|a|2|1) (b|a,2|1) (b|a,2,1)
    """
    legs = whole_number("legs", legs, 2)
    check_vertices(legs)
    return [division.turned(turn) for turn in range(legs) for division in first_divisions(legs)]


def first_divisions(legs: int) -> Iterator[Division]:
    """Step 2: the one k-division of (b, a, 1, ..., m) for each k."""
    word = tuple(range(1, legs + 1))
    return (Division(word[:cut], word[cut:]) for cut in range(legs + 1))


def sew_rows(
    lower: Rows | None, division: Division, combs: tuple[Degrees, ...], degrees: Degrees
) -> Rows:
    """Step 3: graft each comb on leg 2 of each lower kernel, and join a to b, which is leg 1.

    With no lower kernel, b is the comb's own open line, and a one-loop kernel results (eq. bk).
    `degrees` are all that the vertices of `lower` and of the combs can have.
    """
    teeth = [leg - 1 for leg in division.comb]
    rest = [leg - 1 for leg in division.rest]
    if lower is None:
        return glue([(comb_rows(combs, degrees), ["sewn", *teeth, "sewn"])])
    if not teeth:
        return glue([(lower, ["sewn", "sewn", *rest])])
    grafts = comb_rows(combs, degrees)
    return glue([(lower, ["sewn", "graft", *rest]), (grafts, ["sewn", *teeth, "graft"])])
