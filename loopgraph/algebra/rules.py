"""The colour-ordered Feynman rules of eq. gluoncurrent and ghostcurrent, as data.

Numbers, tensors and polynomials are all built from this one table. A line adds 1/p^2, times the
metric for a gluon, less xi p p / p^2, and times pslash for a quark, with p along its arrow. A
ghost vertex stands for its value times the symbols ``c b``, in that order.
"""

from functools import cache
from typing import NamedTuple


class Term(NamedTuple):
    """One term of a vertex whose lines, its *slots*, are numbered clockwise from 0.

    It is `coefficient`, times a metric for each pair of slots in `metrics`, times, if `slot` is
    not None, the vector sum(momentum[s] * k_s) carrying that slot's index. Momenta are incoming.
    A quark vertex is instead the gamma matrix that has the index of slot `gamma`.
    """

    coefficient: int
    metrics: tuple[tuple[int, int], ...] = ()
    slot: int | None = None
    momentum: tuple[int, ...] = ()
    gamma: int | None = None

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
    "qQg": (Term(1, gamma=2),),
    "sss": (Term(1),),
}
SPINOR_TRACE = 4  # of the unit matrix, in every dimension


@cache
def vertex_terms(fields: str) -> tuple[Term, ...]:
    """The terms of the vertex with these fields clockwise; none if there is none."""
    size = len(fields)
    for turn in range(size):
        if rule := RULES.get(fields[turn:] + fields[:turn]):
            return tuple(
                Term(
                    term.coefficient,
                    tuple(((a + turn) % size, (b + turn) % size) for a, b in term.metrics),
                    None if term.slot is None else (term.slot + turn) % size,
                    term.momentum[size - turn :] + term.momentum[: size - turn],
                    None if term.gamma is None else (term.gamma + turn) % size,
                )
                for term in rule
            )
    return ()


@cache
def fields_around(heights: tuple[int, ...], boson: str, marked: tuple[bool, ...] = ()) -> str:
    """The fields at a vertex, from the corner after each slot: its height, and any flavour."""
    letters = {(0, 0, 0): boson, (1, 0, 0): "b", (-1, 0, 0): "c", (0, 0, 1): "q", (0, 1, 0): "Q"}
    marks = marked or (False,) * len(heights)
    steps = ((h - heights[i - 1], marks[i - 1], marks[i]) for i, h in enumerate(heights))
    return "".join(letters.get(step, "?") for step in steps)
