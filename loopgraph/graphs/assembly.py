"""Integrands from kernels and currents: eq. n-loop, on shapes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations, pairwise

from loopgraph.graphs.combs import comb_rows
from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.surgery import glue
from loopgraph.graphs.table import Table, add_up, product, unweighted
from loopgraph.progress import track


@dataclass(frozen=True)
class Assembly:
    """The choices that stay fixed while one integrand is put together."""

    legs: int
    quartic: bool
    snails: bool
    on_shell: bool

    def hub(self, loops: int, legs: int) -> Table | None:
        """What currents are fed into: a kernel, or without loops a tree vertex."""
        if loops:
            return bare_kernel(loops, legs, self.quartic, self.snails).table
        exists = legs == 3 or (legs == 4 and self.quartic)
        return unweighted(comb_rows(((legs,),))) if exists else None

    def fed(
        self,
        hub: Table,
        words: Sequence[Sequence[int]],
        loops: int,
        scale: Fraction,
        left_open: list[int],
    ) -> Iterator[Table]:
        """`hub` with the current of each word on a leg, for every way to share out `loops`."""
        for shares in _compositions(loops, len(words), least=0):
            names: list[int | str] = []
            parts: list[tuple[Table, list[int | str]]] = [(hub, names)]
            for word, share in zip(words, shares, strict=True):
                if len(word) == 1 and not share:
                    names.append(word[0])
                elif self.on_shell and len(word) in (1, self.legs - 1):
                    break  # the open line of this current would carry the momentum of one leg
                else:
                    names.append(f"line {len(names)}")
                    parts.append((current(self, share, len(word)), [*word, names[-1]]))
            else:
                names += left_open
                rows = glue((table.rows, labels) for table, labels in parts)
                yield product(rows, [table for table, _ in parts], scale)


@cache
def current(assembly: Assembly, loops: int, letters: int) -> Table:
    """The current of a word: a tree vertex or kernel with one leg open, fed with currents.

    Without loops this is the Berends-Giele current. The open line is the last leg.
    """
    terms = (
        term
        for own in range(loops + 1)
        for parts in range(1, letters + 1 if own else min(letters, 3) + 1)
        if (hub := assembly.hub(own, parts + 1))
        for sizes in _compositions(letters, parts, least=1)
        for words in [[range(*ends) for ends in pairwise([0, *accumulate(sizes)])]]
        for term in assembly.fed(hub, words, loops - own, Fraction(1), [letters])
    )
    return add_up(terms)[0]


def integrand_table(assembly: Assembly, loops: int) -> Table:
    """Eq. n-loop: each m-loop kernel on each division of the cyclic word, times m/L."""
    legs = assembly.legs
    if not loops:
        return current(assembly, 0, legs - 1)
    cuts = [c for parts in range(2, legs + 1) for c in combinations(range(legs), parts)]
    terms = (
        term
        for cut in track(cuts, "assembling")
        for words in [[[i % legs for i in range(*e)] for e in pairwise([*cut, cut[0] + legs])]]
        for own in range(1, loops + 1)
        if (hub := assembly.hub(own, len(cut)))
        for term in assembly.fed(hub, words, loops - own, Fraction(own, loops), [])
    )
    return add_up(terms)[0]


def _compositions(total: int, parts: int, least: int) -> Iterator[tuple[int, ...]]:
    """The ways to write `total` as an ordered sum of `parts` numbers, each `least` or more."""
    if parts == 1:
        yield (total,)
        return
    for first in range(least, total - least * (parts - 1) + 1):
        for rest in _compositions(total - first, parts - 1, least):
            yield (first, *rest)
