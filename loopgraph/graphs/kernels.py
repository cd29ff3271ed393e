"""The loop-kernel recursion of the paper's section 4, on shapes.

The graph factor does not depend on species, and each ghost assignment of a sewn shape comes
from exactly one assignment of its lower kernel. So the weights are summed once per shape, and
the ghosts are assigned afterwards.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate
from math import lcm
from typing import NamedTuple

import numpy as np

from loopgraph.graphs import factors, surgery
from loopgraph.graphs.arrays import Counts, Positions, Rows
from loopgraph.graphs.combs import Degrees, comb_degrees, comb_rows, contact_degrees
from loopgraph.graphs.divisions import Division, first_divisions, sew_rows
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.table import Table, add_rotations, add_up, product, unweighted
from loopgraph.progress import track


class Batch(NamedTuple):
    """The sewings of one division: each of some lower shapes with each comb."""

    lower: Table | None
    division: Division
    combs: tuple[Degrees, ...]

    def sewn(self) -> Table:
        """Their results, each with the bare weight of its lower kernel."""
        if self.lower is None:
            return unweighted(sew_rows(None, self.division, self.combs))
        rows = sew_rows(self.lower.rows, self.division, self.combs)
        return product(rows, [self.lower, unweighted(comb_rows(self.combs))])


class Origin(NamedTuple):
    """One sewing that the recursion performed, and the bare weight of its lower kernel."""

    lower: Shape | None
    division: Division
    comb: Degrees
    weight: Fraction


@dataclass(frozen=True)
class Kernel:
    """A bare kernel, with a record of where each sewing went.

    The sewings of `batches` are numbered through. Sewing s of the ordered set that is turned by t
    gave row ``images[t, results[s]]``, unless ``results[s]`` is -1 for a dropped snail.
    """

    table: Table
    batches: list[Batch]
    results: Positions
    images: Positions

    @cached_property
    def _starts(self) -> list[int]:
        """The number of the first sewing of each batch."""
        sizes = (len(b.combs) * (1 if b.lower is None else len(b.lower)) for b in self.batches)
        return [0, *accumulate(sizes)]

    def origins(self, shape: Shape) -> Iterator[Origin]:
        """The sewings that gave a shape."""
        index = self.table.find(shape)
        if index is None:
            return
        for image in np.flatnonzero(self.images == index).tolist():
            turn, result = divmod(image, self.images.shape[1])
            for sewing in np.flatnonzero(self.results == result).tolist():
                batch = bisect_right(self._starts, sewing) - 1
                table, division, combs = self.batches[batch]
                row, comb = divmod(sewing - self._starts[batch], len(combs))
                lower, weight = None, Fraction(1)
                if table is not None:
                    lower = Shape(table.rows[row].tobytes(), len(division.parts), shape.loops - 1)
                    weight = table.weight(row)
                yield Origin(lower, division.turned(turn), combs[comb], weight)


@cache
def bare_kernel(loops: int, legs: int, quartic: bool, snails: bool) -> Kernel:
    """Step 4: sum the sewings of every division, each with its factor 1/(L - r).

    The ordered sets differ only in the names of the legs, so the first is sewn and then turned.
    """
    batches = list(_batches(loops, legs, quartic, snails))
    steps = track(batches, f"sewing {loops} loops, {legs} legs")
    table, results = add_up(batch.sewn() for batch in steps)

    def r_and_snail(rows: Rows) -> Counts:
        right = surgery.regions(rows, legs)
        r = factors.loop_values(rows, right, legs, loops).sum(axis=1)
        return np.stack([r, surgery.has_snail(rows, right)], axis=1)

    r, snail = surgery.in_chunks(r_and_snail, table.rows).T
    keep = (snail == 0) | snails
    scale = lcm(*range(1, loops + 1))
    numerators = table.numerators * (scale // (loops - r))
    table = Table(
        table.rows.compress(keep, axis=0), numerators[keep], table.denominator * scale
    ).reduced()
    results = np.where(keep, keep.cumsum(dtype=np.int32) - 1, -1)[results]
    if loops == 1:  # the contact terms have made it cyclic already
        return Kernel(table, batches, results, np.arange(len(table))[None])
    table, images = add_rotations(table, legs)
    return Kernel(table, batches, results, images)


def _batches(loops: int, legs: int, quartic: bool, snails: bool) -> Iterator[Batch]:
    if loops == 1:  # eq. bk: the comb of (l, 1, ..., m) and the contact of (l, m, 1, ..., m-1)
        word = tuple(range(1, legs + 1))
        yield Batch(None, Division(word, ()), comb_degrees(legs, quartic))
        if contacts := contact_degrees(legs, quartic):
            yield Batch(None, Division((legs, *word[:-1]), ()), contacts)
        return
    for division in first_divisions(legs):
        for lower in bare_kernel(loops - 1, len(division.parts), quartic, snails).table.chunks():
            yield Batch(lower, division, comb_degrees(len(division.comb), quartic))
