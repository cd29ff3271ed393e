"""The stages of a contraction: a vertex that meets the open lines, or one gamma matrix.

Part-way through, the lines that are still open each carry a vector, or a metric to another open
line, or no index at all. That list is a *state*. A stage turns one state into a few others, each
with a coefficient and the dot products that it has completed.

States are compared and hashed millions of times, so what an index leads to is one integer:

    0, 1, 2, ...    the vector with that number
    ~i              the open line at position i
    SLOT - s        slot s of the vertex that is being added; never part of a finished state
    NO_INDEX        nothing
"""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

#: The numbers of two vectors, for their dot product. Or `SYMBOL` and the number of a symbol, or
#: `NUMBER` and a whole number.
Pair = tuple[int, int]
State = tuple[int, ...]
#: Each is a coefficient, the products that are completed, and the new state.
Outcomes = Iterator[tuple[int | float, tuple[Pair, ...], State]]

NO_INDEX = 2**30
SLOT = -100_000
SYMBOL = -1
NUMBER = -2


class PlacedTerm(NamedTuple):
    """A term of a rule, with the momenta of its place in a diagram.

    Attributes
    ----------
    scalars
        Its symbols, and its products of two momenta.
    pairs
        What it joins the index of each slot to: another slot, or a vector.
    """

    coefficient: int | float
    scalars: tuple[Pair, ...]
    pairs: list[Pair]


class Junction:
    """How one vertex meets the open lines.

    Parameters
    ----------
    darts
        The darts of the vertex, slot by slot.
    links
        For each dart the far dart, or ``~leg``. The polarization of a leg is vector number `leg`.
    waiting
        For each open line, the dart at its unfinished end.
    trace
        The trace of the metric: d, or the theory's Ds.

    Attributes
    ----------
    waiting
        The same after this vertex: the lines that pass it by, and then those that it opens.
    """

    def __init__(
        self, darts: Sequence[int], links: Sequence[int], waiting: list[int], trace: Pair
    ) -> None:
        self.trace = trace
        self.passing = [place for place, dart in enumerate(waiting) if dart not in darts]
        self.waiting = [waiting[place] for place in self.passing]
        #: What a metric to each open line becomes: one to its new position, or to a slot.
        self.moved = {~old: ~new for new, old in enumerate(self.passing)}
        #: The slots that close an open line, each with the position of that line.
        self.closing = []
        #: What the other slots lead to, whatever the state.
        self.fixed = {}
        for slot, dart in enumerate(darts):
            far = links[dart]
            if dart in waiting:
                place = waiting.index(dart)
                self.closing.append((SLOT - slot, place))
                self.moved[~place] = SLOT - slot
            elif far < 0:  # a leg
                self.fixed[SLOT - slot] = ~far
            elif far in darts:  # a self-loop
                self.fixed[SLOT - slot] = SLOT - darts.index(far)
            else:  # a line that is opened here
                self.fixed[SLOT - slot] = ~len(self.waiting)
                self.waiting.append(far)
        self.opened = [NO_INDEX] * (len(self.waiting) - len(self.passing))

    def outcomes(self, state: State, terms: list[PlacedTerm]) -> Outcomes:
        """What each term of the vertex makes of a state."""
        entries = [self.moved[entry] if entry < 0 else entry for entry in state]
        untouched = [entries[place] for place in self.passing] + self.opened
        leads_to = self.fixed | {slot: entries[place] for slot, place in self.closing}
        # A bridge is a metric outside the vertex that joins two of its slots.
        bridges = [(slot, end) for slot, end in leads_to.items() if slot < end <= SLOT]
        for coefficient, products, pairs in terms:
            for bridge in bridges:
                pairs, has_closed = _across(bridge, pairs)
                if has_closed:
                    products += (self.trace,)
            new = untouched.copy()
            for one, other in pairs:
                one = leads_to.get(one, one)
                other = leads_to.get(other, other)
                if one >= 0 and other >= 0:
                    products += ((one, other) if one < other else (other, one),)
                if one < 0:
                    new[~one] = other
                if other < 0:
                    new[~other] = one
            yield coefficient, products, tuple(new)


def _across(bridge: Pair, pairs: list[Pair]) -> tuple[list[Pair], bool]:
    """Sum over the index of a bridge: the pairs that are left, and whether a loop has closed."""
    untouched = []
    loose_ends = []
    for pair in pairs:
        if pair[0] in bridge or pair[1] in bridge:
            loose_ends += [end for end in pair if end not in bridge]
        else:
            untouched.append(pair)
    if loose_ends:
        return [*untouched, (loose_ends[0], loose_ends[1])], False
    return untouched, len(untouched) < len(pairs)  # a self-loop without an index takes no pair


@dataclass
class Gamma:
    """One more gamma matrix in the trace along a spinor's line, in d dimensions.

    The product so far is a sum of antisymmetric products a_1 ^ ... ^ a_n, of vectors and of the
    indices of open lines. Those a_i, sorted, follow the entries of the state. Times one more,

        (a_1 ^ ... ^ a_n) x = a_1 ^ ... ^ a_n ^ x + sum over i of (-1)^(n-i) (a_i.x) (the others),

    and the trace is what has no a_i left. Pairings that leave the same a_i are added at once, so
    they are never listed one by one.

    Attributes
    ----------
    slashed
        A vector, or an open line, which this matrix closes.
    sign
        A factor.
    lines
        The number of open lines when the trace began.
    to_come
        The number of matrices after this one.
    trace
        The trace of the metric, which stands for d.
    still_open
        For the last matrix, the new position of each line that stays open.
    """

    slashed: int
    sign: int
    lines: int
    to_come: int
    trace: Pair
    still_open: dict[int, int] | None = None

    def outcomes(self, state: State, _: object) -> Outcomes:
        """What the matrix makes of a state."""
        entries = list(state[: self.lines])
        wedge = state[self.lines :]
        size = len(wedge)
        x = self.slashed
        if x < 0 and x in wedge:  # (a_1 ^ ... ^ a_(n-1) ^ mu) mu = (d - n + 1) (the others)
            i = wedge.index(x)
            sign = (-1) ** (size - 1 - i)
            new = self._state(entries, wedge[:i] + wedge[i + 1 :])
            yield sign, (self.trace,), new
            if size > 1:
                yield sign * (1 - size), (), new
            return
        if x < 0:  # the matrix takes over what the line carried
            x = entries[~x]
            entries[~self.slashed] = NO_INDEX
            if x < 0:
                entries[~x] = NO_INDEX
        if size < self.to_come and x not in wedge:  # or else it could not get back to no a_i
            i = bisect(wedge, x)
            longer = (*wedge[:i], x, *wedge[i:])
            yield self.sign * (-1) ** (size - i), (), self._state(entries, longer)
        for i, a in enumerate(wedge):
            paired = entries.copy()
            products: tuple[Pair, ...] = ()
            if a < 0:
                paired[~a] = x
            if x < 0:
                paired[~x] = a
            if a >= 0 and x >= 0:
                products = ((min(a, x), max(a, x)),)
            shorter = wedge[:i] + wedge[i + 1 :]
            yield self.sign * (-1) ** (size - 1 - i), products, self._state(paired, shorter)

    def _state(self, entries: list[int], wedge: State) -> State:
        if self.still_open is None:
            return (*entries, *wedge)
        kept = [entries[place] for place in self.still_open]
        return tuple([~self.still_open[~entry] if entry < 0 else entry for entry in kept])
