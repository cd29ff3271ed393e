"""The stages of a contraction: a vertex that meets the open lines, or one gamma matrix.

Part-way through, the lines that are still open each carry a vector, or a metric to another open
line, or no index at all. That list is a *state*. A stage turns one state into a few others, each
with a coefficient and the dot products that it has completed.
"""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

Pair = tuple[int, int]
State = tuple[int, ...]
Terms = list[tuple[int, list[Pair]]]  # each a coefficient, and pairs of slots or vectors
Outcomes = Iterator[tuple[int, tuple[Pair, ...], State]]
Stage = Callable[[State, str], Outcomes]  # also takes the fields at its vertex

# An entry of a state is a vector's number, or ~position of the other end of a metric, or:
_NO_INDEX = 2**30
SLOT = -1000  # SLOT - s stands for slot s of the vertex that is being added
TRACE = (-1, -1)  # the "dot product" that is d


class Junction:
    """How one vertex meets the open lines. `waiting` has the dart at each one's unfinished end."""

    def __init__(
        self, links: list[int], darts: range, waiting: list[int], terms: Callable[[str], Terms]
    ) -> None:
        self.terms = terms
        self.kept = [place for place, dart in enumerate(waiting) if dart not in darts]
        self.waiting = [waiting[place] for place in self.kept]
        #: What a metric to each open line becomes: its new position, or a slot.
        self.moved = {~old: ~new for new, old in enumerate(self.kept)}
        self.arriving = []
        self.fixed = {}  # what the other slots lead to
        for slot, dart in enumerate(darts):
            far = links[dart]
            if dart in waiting:
                self.arriving.append((SLOT - slot, waiting.index(dart)))
                self.moved[~waiting.index(dart)] = SLOT - slot
            elif far < 0:
                self.fixed[SLOT - slot] = ~far
            elif far in darts:
                self.fixed[SLOT - slot] = SLOT - darts.index(far)
            else:
                self.fixed[SLOT - slot] = ~len(self.waiting)
                self.waiting.append(far)
        self.opened = [_NO_INDEX] * (len(self.waiting) - len(self.kept))

    def __call__(self, state: State, fields: str) -> Outcomes:
        entries = [self.moved[entry] if entry < 0 else entry for entry in state]
        base = [entries[place] for place in self.kept] + self.opened
        ends = self.fixed | {slot: entries[place] for slot, place in self.arriving}
        bridges = [(slot, end) for slot, end in ends.items() if slot < end <= SLOT]
        for coefficient, pairs in self.terms(fields):
            new, dots = base.copy(), []
            for one, other in bridges:  # a metric that joins two slots of this vertex
                touched = [pair for pair in pairs if one in pair or other in pair]
                pairs = [pair for pair in pairs if pair not in touched]
                if len(touched) == 1:
                    dots.append(TRACE)
                else:
                    a, b = (end for pair in touched for end in pair if end not in (one, other))
                    pairs.append((a, b))
            for a, b in pairs:
                a, b = ends.get(a, a), ends.get(b, b)
                if a >= 0 and b >= 0:
                    dots.append((a, b) if a < b else (b, a))
                if a < 0:
                    new[~a] = b
                if b < 0:
                    new[~b] = a
            yield coefficient, tuple(dots), tuple(new)


@dataclass
class Gamma:
    """One more gamma matrix in the trace round a quark loop, in d dimensions.

    The product so far is a sum of antisymmetric products a_1 ^ ... ^ a_n, of vectors and of the
    indices of open lines. Those a_i, sorted, follow the entries of the state. Times one more,

        (a_1 ^ ... ^ a_n) x = a_1 ^ ... ^ a_n ^ x + sum over i of (-1)^(n-i) (a_i.x) (the others),

    and the trace is what has no a_i left. Pairings that leave the same a_i are added at once, so
    they are never listed one by one.
    """

    item: int  # a vector's number, or ~position of a line
    closes: bool  # whether that line was open, so that its index is summed here
    sign: int
    lines: int  # entries of the state, while it is on this loop
    to_come: int  # gamma matrices after this one
    kept: dict[int, int] | None = None  # on the last: the new position of each line left open

    @classmethod
    def round_a_loop(
        cls, links: list[int], gluons: Sequence[int], slashed: Sequence[Pair], waiting: list[int]
    ) -> tuple[list["Gamma"], list[int]]:
        """The stages of a loop, and the lines that are open after it.

        Each vertex has its dart in `gluons`, and the line that follows it has a sign and a
        vector in `slashed`.
        """
        lines, factors = list(waiting), []
        for dart, (sign, vector) in zip(gluons, slashed, strict=True):
            if dart in lines:
                factors.append((~lines.index(dart), True, 1))
            elif links[dart] < 0:
                factors.append((~links[dart], False, 1))
            else:
                factors.append((~len(lines), False, 1))
                lines.append(links[dart])
            factors.append((vector, False, sign))
        stages = [cls(*own, len(lines), len(factors) - i) for i, own in enumerate(factors, 1)]
        still_open = [place for place, dart in enumerate(lines) if dart not in gluons]
        stages[-1].kept = {old: new for new, old in enumerate(still_open)}
        return stages, [lines[place] for place in still_open]

    def __call__(self, state: State, fields: str) -> Outcomes:
        entries, wedge, x = list(state[: self.lines]), state[self.lines :], self.item
        entries += [_NO_INDEX] * (self.lines - len(entries))  # the lines that this loop opens
        size = len(wedge)
        if self.closes and x in wedge:  # (a_1 ^ ... ^ a_(n-1) ^ mu) mu = (d - n + 1) (the others)
            i = wedge.index(x)
            sign, new = (-1) ** (size - 1 - i), self._state(entries, wedge[:i] + wedge[i + 1 :])
            yield sign, (TRACE,), new
            if size > 1:
                yield sign * (1 - size), (), new
            return
        if self.closes:
            x, entries[~self.item] = entries[~self.item], _NO_INDEX
            if x < 0:
                entries[~x] = _NO_INDEX
        if size < self.to_come and x not in wedge:  # or else it could not get back to no a_i
            i = bisect(wedge, x)
            longer = (*wedge[:i], x, *wedge[i:])
            yield self.sign * (-1) ** (size - i), (), self._state(entries, longer)
        for i, a in enumerate(wedge):
            paired = entries.copy()
            if a < 0:
                paired[~a] = x
            if x < 0:
                paired[~x] = a
            dots = ((min(a, x), max(a, x)),) if a >= 0 and x >= 0 else ()
            shorter = wedge[:i] + wedge[i + 1 :]
            yield self.sign * (-1) ** (size - 1 - i), dots, self._state(paired, shorter)

    def _state(self, entries: list[int], wedge: State) -> State:
        if self.kept is None:
            return (*entries, *wedge)
        return tuple(~self.kept[~x] if (x := entries[old]) < 0 else x for old in self.kept)
