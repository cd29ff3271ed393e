"""The loop-kernel recursion of the paper's section 4, on shapes.

The graph factor does not depend on species, and each ghost assignment of a sewn shape comes
from exactly one assignment of its lower kernel. So the weights are summed once per shape, and
the ghosts are assigned afterwards.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate
from math import lcm
from typing import NamedTuple

import numpy as np

from loopgraph.graphs import factors, surgery
from loopgraph.graphs.arrays import Counts, Positions
from loopgraph.graphs.combs import Degrees, comb_degrees, comb_rows, contact_degrees
from loopgraph.graphs.divisions import Division, first_divisions, sew_rows
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.table import Table, add_up, product, regrouped, stacked, unweighted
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

    The kernel is the sum of `cycles` with the legs turned by 0, 1, ... up to `turns`. The sewings
    of `batches` are numbered through. Sewing s, turned by ``shifts[s]``, went into row
    ``results[s]`` of `cycles`, unless that is -1 for a dropped snail.
    """

    legs: int
    turns: int
    cycles: Table
    batches: list[Batch]
    shifts: Counts
    results: Positions

    def terms(self) -> Iterator[Table]:
        """The kernel in parts, not added up nor canonical. That is enough to sew on."""
        return regrouped(
            replace(part, rows=surgery.turned(part.rows, self.legs, turn))
            for turn in np.arange(self.turns)[:, None]
            for part in self.cycles.chunks()
        )

    @cached_property
    def _added(self) -> tuple[Table, Positions]:
        return add_up(track(self.terms(), "adding up"))

    @property
    def table(self) -> Table:
        """Each shape once, in sorted order."""
        return self._added[0]

    @cached_property
    def _starts(self) -> list[int]:
        """The number of the first sewing of each batch."""
        sizes = (len(b.combs) * (1 if b.lower is None else len(b.lower)) for b in self.batches)
        return [0, *accumulate(sizes)]

    def origins(self, shape: Shape) -> Iterator[Origin]:
        """The sewings that gave a shape, by ordered set, division, lower shape and comb."""
        table, images = self._added
        index = table.find(shape)
        if index is None:
            return
        weights: dict[tuple[int, Division, Shape | None, Degrees], Fraction] = defaultdict(Fraction)
        for image in np.flatnonzero(images == index).tolist():
            turn, result = divmod(image, len(self.cycles))
            for sewing in np.flatnonzero(self.results == result).tolist():
                batch = bisect_right(self._starts, sewing) - 1
                terms, division, combs = self.batches[batch]
                row, comb = divmod(sewing - self._starts[batch], len(combs))
                lower, weight = None, Fraction(1)
                if terms is not None:  # several of them can make up one lower shape
                    legs, weight = len(division.parts), terms.weight(row)
                    lower, _ = Shape.of(terms.rows[row, None], legs, shape.loops - 1)
                start = (turn + int(self.shifts[sewing])) % self.legs
                weights[start, division, lower, combs[comb]] += weight
        for key in sorted(weights, key=lambda k: (k[0], k[1].comb, k[2] and k[2].code, k[3])):
            start, division, lower, degrees = key
            yield Origin(lower, division.turned(start), degrees, weights[key])


@cache
def bare_kernel(loops: int, legs: int, quartic: bool, snails: bool) -> Kernel:
    """Step 4: sum the sewings of every division, each with its factor 1/(L - r).

    The ordered sets differ only in the names of the legs, so the first is sewn and the others are
    its turned copies. As all turns are added in the end, each sewing may be turned at will before.
    That brings together those which differ by a turn, and leaves far fewer rows.
    """
    batches = list(_batches(loops, legs, quartic, snails))
    steps = track(batches, f"sewing {loops} loops, {legs} legs")
    scale = lcm(*range(1, loops + 1))
    terms, kept, shifts = [], [], []
    for sewn in regrouped(batch.sewn() for batch in steps):
        right = surgery.regions(sewn.rows, legs)
        r = factors.loop_values(sewn.rows, right, legs, loops).sum(axis=1)
        keep = ~surgery.has_snail(sewn.rows, right) | snails
        shift = surgery.usual_turn(right, legs) if loops > 1 else np.zeros_like(r)
        rows = surgery.turned(sewn.rows.compress(keep, axis=0), legs, shift[keep])
        numerators = sewn.numerators * (scale // (loops - r))
        terms.append(Table(rows, numerators[keep], sewn.denominator * scale))
        kept.append(keep)
        shifts.append(shift)
    keep = np.concatenate(kept)
    results = np.full(len(keep), -1, np.int32)
    if loops > 1:
        turns, (cycles, results[keep]) = legs, add_up(terms)
    else:  # the contact terms have made it cyclic already, and no two sewings are equal
        turns, cycles, results[keep] = 1, stacked(terms), np.arange(keep.sum())
    return Kernel(legs, turns, cycles, batches, np.concatenate(shifts), results)


def _batches(loops: int, legs: int, quartic: bool, snails: bool) -> Iterator[Batch]:
    if loops == 1:  # eq. bk: the comb of (l, 1, ..., m) and the contact of (l, m, 1, ..., m-1)
        word = tuple(range(1, legs + 1))
        yield Batch(None, Division(word, ()), comb_degrees(legs, quartic))
        if contacts := contact_degrees(legs, quartic):
            yield Batch(None, Division((legs, *word[:-1]), ()), contacts)
        return
    for division in first_divisions(legs):
        for lower in bare_kernel(loops - 1, len(division.parts), quartic, snails).terms():
            yield Batch(lower, division, comb_degrees(len(division.comb), quartic))
