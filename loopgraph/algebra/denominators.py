"""Denominators, and the diagrams that share one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from loopgraph.algebra.runs import propagators, runs
from loopgraph.graphs import routing
from loopgraph.graphs.diagram import Diagram


@dataclass(frozen=True, order=True)
class Denominator:
    """A product of propagators. Each of `lines` is the two regions beside one, as in `Line`.

    Examples
    --------
    >>> print(Denominator(2, 1, ((2, 0), (2, 1), (2, 1))))
    (l1)^2 (l1+k1)^4
    """

    legs: int
    loops: int
    lines: tuple[tuple[int, int], ...]

    @property
    def powers(self) -> dict[tuple[int, int], int]:
        """How often each of `lines` occurs."""
        return dict(Counter(self.lines))

    def momentum(self, line: tuple[int, int]) -> routing.Momentum:
        """The momentum of a line, in k_1 ... k_(n-1), l_1 ... l_L."""
        return routing.momentum(*line, self.legs, self.loops)

    def momentum_text(self, line: tuple[int, int]) -> str:
        """The same as text, such as ``l1+k1``."""
        if line == (0, self.legs - 1):  # k_n, which is eliminated
            return "+".join(f"k{leg}" for leg in range(1, self.legs))
        return routing.momentum_text(*line, self.legs)

    def relabelled(self, labels: Sequence[int]) -> "Denominator":
        """The denominator with region i renamed `labels[i]`."""
        lines = (routing.forward(labels[a], labels[b], self.legs) for a, b in self.lines)
        return Denominator(self.legs, self.loops, tuple(sorted(lines)))

    def canonical(self) -> tuple["Denominator", tuple[int, ...]]:
        """The first in order of all its relabellings, and the labels that give it."""
        return min((self.relabelled(m), m) for m in routing.labellings(self.legs, self.loops))

    def __str__(self) -> str:
        factors = (f"({self.momentum_text(line)})^{2 * n}" for line, n in self.powers.items())
        return " ".join(factors) or "1"


class Group(NamedTuple):
    """The diagrams over one denominator: each run, with the labels of its faces."""

    denominator: Denominator
    members: list[tuple[list[Diagram], tuple[int, ...]]]


def by_denominator(diagrams: Iterable[Diagram]) -> list[Group]:
    """Group diagrams, each with the labelling of its faces that sorts its denominator first.

    A single shape has nothing to be matched with, and keeps the labels of its own picture.
    """
    groups: dict[Denominator, Group] = {}
    every = list(runs(diagrams))
    alone = all(run[0].shape == every[0][0].shape for run in every)
    for run in every:
        own = Denominator(run[0].legs, run[0].loops, tuple(propagators(run[0])))
        if alone:
            labels = tuple(range(own.legs + own.loops))
            best = own.relabelled(labels)
        else:
            best, labels = own.canonical()
        groups.setdefault(best, Group(best, [])).members.append((run, labels))
    return [groups[denominator] for denominator in sorted(groups)]
