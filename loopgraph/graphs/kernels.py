"""The loop-kernel recursion of the paper's section 4, on shapes.

The graph factor does not depend on letters, and each labelling of a sewn shape comes from exactly
one labelling of its lower kernel. So the weights are summed once per shape, and the letters are
put on afterwards. All that the recursion knows of a theory is the degrees of its vertices.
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

from loopgraph.graphs import factors, regions, surgery
from loopgraph.graphs.arrays import Counts, Mask, Positions
from loopgraph.graphs.combs import Degrees, comb_rows, combs_of, contacts_of, no_rows
from loopgraph.graphs.divisions import Division, first_divisions, sew_rows
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.table import Table, add_up, product, regrouped, stacked, unweighted
from loopgraph.progress import track


class Batch(NamedTuple):
    """The sewings of one division: each of some lower shapes with each comb.

    At one loop there is no lower kernel.
    """

    lower: Table | None
    division: Division
    combs: tuple[Degrees, ...]

    def sewn(self, degrees: Degrees) -> Table:
        """Their results, each with the bare weight of its lower kernel."""
        if self.lower is None:
            return unweighted(sew_rows(None, self.division, self.combs, degrees))
        rows = sew_rows(self.lower.rows, self.division, self.combs, degrees)
        return product(rows, [self.lower, unweighted(comb_rows(self.combs, degrees))])

    @property
    def size(self) -> int:
        """The number of sewings."""
        if self.lower is None:
            return len(self.combs)
        return len(self.lower) * len(self.combs)


class Origin(NamedTuple):
    """One sewing that the recursion performed, and the bare weight of its lower kernel."""

    lower: Shape | None
    division: Division
    comb: Degrees
    weight: Fraction


@dataclass(frozen=True)
class Kernel:
    """A bare kernel, with a record of where each sewing went.

    Attributes
    ----------
    cycles, turns
        The kernel is the sum of `cycles` with the legs turned by 0, 1, ..., `turns` - 1.
    batches
        The sewings, which are numbered through.
    shifts, results
        Sewing s, turned by ``shifts[s]``, went into row ``results[s]`` of `cycles`. That is -1
        for a snail that was dropped.
    """

    legs: int
    turns: int
    cycles: Table
    batches: list[Batch]
    shifts: Counts
    results: Positions

    def terms(self) -> Iterator[Table]:
        """The kernel in parts, not added up nor canonical. That is enough to sew on."""
        return regrouped(self._turned_cycles())

    def _turned_cycles(self) -> Iterator[Table]:
        for turn in range(self.turns):
            for part in self.cycles.chunks():
                yield replace(part, rows=surgery.turned(part.rows, self.legs, turn))

    @cached_property
    def _added(self) -> tuple[Table, Positions]:
        return add_up(track(self.terms(), "adding up"), self.cycles.rows[:0])

    @property
    def table(self) -> Table:
        """Each shape once, in sorted order."""
        return self._added[0]

    @cached_property
    def _starts(self) -> list[int]:
        """The number of the first sewing of each batch."""
        return [0, *accumulate(batch.size for batch in self.batches)]

    def origins(self, shape: Shape) -> Iterator[Origin]:
        """The sewings that gave a shape, by ordered set, division, lower shape and comb."""
        table, went_to = self._added
        index = table.find(shape)
        if index is None:
            return
        # Several rows of a lower kernel's `terms` can make up one lower shape.
        weights: dict[tuple[int, Origin], Fraction] = defaultdict(Fraction)
        for term in np.flatnonzero(went_to == index).tolist():
            turn, cycle = divmod(term, len(self.cycles))
            for sewing in np.flatnonzero(self.results == cycle).tolist():
                origin = self._origin(sewing, shape.loops)
                ordered_set = (turn + int(self.shifts[sewing])) % self.legs
                weights[ordered_set, origin._replace(weight=Fraction(0))] += origin.weight

        def place(key: tuple[int, Origin]) -> tuple[object, ...]:
            ordered_set, (lower, division, comb, _) = key
            return ordered_set, division.comb, lower and lower.code, comb

        for ordered_set, origin in sorted(weights, key=place):
            division = origin.division.turned(ordered_set)
            yield origin._replace(division=division, weight=weights[ordered_set, origin])

    def _origin(self, sewing: int, loops: int) -> Origin:
        """The sewing with this number, before it was turned."""
        batch = bisect_right(self._starts, sewing) - 1
        lower, division, combs = self.batches[batch]
        row, comb = divmod(sewing - self._starts[batch], len(combs))
        if lower is None:
            return Origin(None, division, combs[comb], Fraction(1))
        shape, _ = Shape.of(lower.rows[row, None], len(division.parts), loops - 1)
        return Origin(shape, division, combs[comb], lower.weight(row))


@cache
def bare_kernel(loops: int, legs: int, degrees: Degrees, snails: bool) -> Kernel:
    """Step 4: sum the sewings of every division, each with its factor 1/(L - r).

    Parameters
    ----------
    degrees
        The numbers of lines that a vertex can have.
    snails
        Whether to keep the shapes in which a leg-free piece hangs on one vertex.

    Notes
    -----
    The ordered sets differ only in the names of the legs. So only the first is sewn, and the
    others are its turned copies.
    """
    batches = list(_batches(loops, legs, degrees, snails))
    steps = track(batches, f"sewing {loops} loops, {legs} legs")
    nothing = no_rows(legs + 2 * loops - 2, degrees)
    terms = [unweighted(nothing)]
    kept = [np.zeros(0, bool)]
    shifts: list[Counts] = [np.zeros(0, np.int16)]
    for sewn in regrouped(batch.sewn(degrees) for batch in steps):
        term, keep, shift = _weighed(sewn, loops, legs, snails)
        terms.append(term)
        kept.append(keep)
        shifts.append(shift)

    if loops == 1:  # the contact terms have made it cyclic already, and no two sewings are equal
        turns = 1
        cycles = stacked(terms)
        went_to: Positions = np.arange(len(cycles))
    else:
        turns = legs
        cycles, went_to = add_up(terms, nothing)
    is_kept = np.concatenate(kept)
    results = np.full(len(is_kept), -1, np.int32)
    results[is_kept] = went_to
    return Kernel(legs, turns, cycles, batches, np.concatenate(shifts), results)


def _weighed(sewn: Table, loops: int, legs: int, snails: bool) -> tuple[Table, Mask, Counts]:
    """Some sewings with their factors, which of them are kept, and the turn that each was given."""
    right = regions.regions(sewn.rows, legs, loops)
    keep = ~regions.has_snail(sewn.rows, right) | snails
    rows = sewn.rows.compress(keep, axis=0)
    right = right.compress(keep, axis=0)

    # The factor 1/(L - r), over a denominator that serves for every r.
    r = factors.loop_values(rows, right, legs, loops).sum(axis=1)
    common = lcm(*range(1, loops + 1))
    numerators = sewn.numerators[keep] * (common // (loops - r))

    # As all turns are added in the end, each sewing may be turned at will before. That brings
    # together those which differ by a turn, and leaves far fewer rows.
    shifts = np.zeros(len(sewn), np.int16)
    if loops > 1:
        shifts[keep] = regions.usual_turn(right, legs, loops)
        rows = surgery.turned(rows, legs, shifts[keep])
    return Table(rows, numerators, sewn.denominator * common), keep, shifts


def _batches(loops: int, legs: int, degrees: Degrees, snails: bool) -> Iterator[Batch]:
    """The sewings of the first ordered set, or at one loop all sewings."""
    if loops == 1:
        # Eq. bk: the loop is cut before the vertex of leg 1. If that vertex also has the last few
        # legs, the word starts with those, and the comb is a contact term.
        for early in range(min(legs, max(degrees, default=0) - 2)):
            word = Division(tuple(range(1, legs + 1)), ()).turned(-early)
            if combs := contacts_of(legs, degrees, shared=early + 1):
                yield Batch(None, word, combs)
        return
    for division in first_divisions(legs):
        if combs := combs_of(len(division.comb), degrees):
            lower = bare_kernel(loops - 1, len(division.parts), degrees, snails)
            for terms in lower.terms():
                yield Batch(terms, division, combs)
