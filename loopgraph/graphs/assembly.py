"""Integrands from kernels and currents: eq. n-loop, on shapes.

A *hub* is what currents are fed into: a kernel, or without loops a tree vertex. A *word* is some
consecutive legs.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import gcd

from loopgraph.graphs.combs import Degrees, comb_rows, no_rows, order_step
from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.surgery import glue
from loopgraph.graphs.table import Table, add_up, product, unweighted
from loopgraph.progress import track

Word = Sequence[int]


@dataclass(frozen=True)
class Assembly:
    """The choices that stay fixed while one integrand is put together."""

    legs: int
    degrees: Degrees
    snails: bool
    on_shell: bool

    def hub(self, loops: int, legs: int) -> Table:
        """The hubs with so many loops and legs. There may be none."""
        if loops:
            return bare_kernel(loops, legs, self.degrees, self.snails).table
        if legs in self.degrees:
            return unweighted(comb_rows(((legs,),), self.degrees))
        return unweighted(no_rows(legs - 2, self.degrees))

    def splits(self, letters: int, parts: int, loops: int) -> Iterator[list[range]]:
        """The ways to cut a word into `parts`, whose currents have so many `loops` together.

        A current of m letters and l loops has the order m - 1 + 2 l. So without cubic vertices,
        most lengths have no current and are not tried.
        """
        step = order_step(self.degrees)
        if loops:
            step = gcd(step, 2)
        spare, left_over = divmod(letters - parts, step)
        if left_over:
            return
        for shares in _compositions(spare, parts):
            cuts = [0, *accumulate(1 + step * share for share in shares)]
            yield [range(start, stop) for start, stop in pairwise(cuts)]

    def fed(
        self, hub: Table, words: Sequence[Word], loops: int, scale: Fraction, left_open: list[int]
    ) -> Iterator[Table]:
        """`hub` with the current of each word on a leg.

        Parameters
        ----------
        loops
            The loops of all the currents together. Each way to share them out gives one term.
        scale
            A factor for every term.
        left_open
            The number of the hub's last leg, if that gets no current.
        """
        for shares in _compositions(loops, len(words)):
            hub_legs: list[int | str] = []
            feeds = []
            for word, share in zip(words, shares, strict=True):
                if len(word) == 1 and not share:
                    hub_legs.append(word[0])
                else:
                    line = f"line {len(hub_legs)}"
                    hub_legs.append(line)
                    feeds.append((share, word, line))
            # The open line of such a current would carry the momentum of one leg.
            if self.on_shell and any(len(word) in (1, self.legs - 1) for _, word, _ in feeds):
                continue
            parts = [(hub, hub_legs + left_open)]
            for share, word, line in feeds:
                parts.append((current(self, share, len(word)), [*word, line]))
            tables = [table for table, _ in parts]
            if all(tables):
                rows = glue((table.rows, names) for table, names in parts)
                yield product(rows, tables, scale)


@cache
def current(assembly: Assembly, loops: int, letters: int) -> Table:
    """The current of a word of so many letters. Its open line is the last leg.

    Without loops this is the Berends-Giele current.
    """
    nothing = no_rows(letters + 2 * loops - 1, assembly.degrees)
    return add_up(_current_terms(assembly, loops, letters), nothing)[0]


def _current_terms(assembly: Assembly, loops: int, letters: int) -> Iterator[Table]:
    """Each hub with one leg open, fed with each way to cut the word into as many as it takes."""
    for hub_loops in range(loops + 1):
        for parts in range(1, letters + 1):
            hub = assembly.hub(hub_loops, parts + 1)
            if not hub:
                continue
            for words in assembly.splits(letters, parts, loops - hub_loops):
                yield from assembly.fed(hub, words, loops - hub_loops, Fraction(1), [letters])


def integrand_table(assembly: Assembly, loops: int) -> Table:
    """The shapes of the whole integrand, or without loops those of the tree amplitude."""
    if not loops:
        return current(assembly, 0, assembly.legs - 1)
    nothing = no_rows(assembly.legs + 2 * loops - 2, assembly.degrees)
    return add_up(_integrand_terms(assembly, loops), nothing)[0]


def _integrand_terms(assembly: Assembly, loops: int) -> Iterator[Table]:
    """Eq. n-loop: each m-loop kernel on each division of the cyclic word, times m/L."""
    legs = assembly.legs
    sizes = list(itertools.product(range(1, loops + 1), range(2, legs + 1)))
    for hub_loops, parts in track(sizes, "assembling"):
        hub = assembly.hub(hub_loops, parts)
        if not hub:
            continue
        share = Fraction(hub_loops, loops)
        for words in assembly.splits(legs, parts, loops - hub_loops):
            # The word is cyclic, so leg 1 can stand anywhere in the first part.
            for place in words[0]:
                turned = [[(leg - place) % legs for leg in word] for word in words]
                yield from assembly.fed(hub, turned, loops - hub_loops, share, [])


def _compositions(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    """The ways to write `total` as an ordered sum of `parts` numbers, which may be 0."""
    if parts == 1:
        yield (total,)
        return
    for first in range(total + 1):
        for rest in _compositions(total - first, parts - 1):
            yield (first, *rest)
