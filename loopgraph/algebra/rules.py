"""The colour-ordered Feynman rules of eq. gluoncurrent and ghostcurrent, as data.

Numbers, tensors and polynomials are all built from this one table. A line adds 1/p^2, times the
metric for a gluon. A ghost vertex stands for its value times the symbols ``c b``, in that order.
"""

from functools import cache
from typing import NamedTuple


class Term(NamedTuple):
    """One term of a vertex whose lines, its *slots*, are numbered clockwise from 0.

    It is `coefficient`, times a metric for each pair of slots in `metrics`, times, if `slot` is
    not None, the vector sum(momentum[s] * k_s) carrying that slot's index. Momenta are incoming.
    """

    coefficient: int
    metrics: tuple[tuple[int, int], ...] = ()
    slot: int | None = None
    momentum: tuple[int, ...] = ()

    @property
    def corners(self) -> tuple[int, ...]:
        """The same vector in region momenta: the coefficient of the corner after each slot."""
        following = self.momentum[1:] + self.momentum[:1]
        return tuple(after - own for own, after in zip(self.momentum, following, strict=True))


RULES = {
    "ggg": (
        Term(1, ((0, 1),), 2, (1, -1, 0)),
        Term(1, ((1, 2),), 0, (0, 1, -1)),
        Term(1, ((2, 0),), 1, (-1, 0, 1)),
    ),
    "gggg": (Term(2, ((0, 2), (1, 3))), Term(-1, ((0, 1), (2, 3))), Term(-1, ((0, 3), (1, 2)))),
    "bgc": (Term(-1, (), 1, (1, 0, 0)),),
    "bcg": (Term(1, (), 2, (1, 0, 0)),),
    "sss": (Term(1),),
}


@cache
def vertex_terms(fields: str) -> tuple[Term, ...]:
    """The terms of the vertex with these fields (g, b, c or s) clockwise; none if there is none."""
    size = len(fields)
    for turn in range(size):
        if rule := RULES.get(fields[turn:] + fields[:turn]):
            return tuple(
                Term(
                    term.coefficient,
                    tuple(((a + turn) % size, (b + turn) % size) for a, b in term.metrics),
                    None if term.slot is None else (term.slot + turn) % size,
                    term.momentum[size - turn :] + term.momentum[: size - turn],
                )
                for term in rule
            )
    return ()


@cache
def fields_around(heights: tuple[int, ...], scalar: bool) -> str:
    """The fields at a vertex, from the height of the corner after each slot."""
    if scalar:
        return "s" * len(heights)
    letters = {0: "g", 1: "b", -1: "c"}
    return "".join(letters.get(h - heights[slot - 1], "?") for slot, h in enumerate(heights))
