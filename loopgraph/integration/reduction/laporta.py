"""Laporta's algorithm for a region family, one sector at a time from the top.

A sum of integrals is reduced as a whole. In each sector the identities are solved *on the cut*,
that is without the integrals of lower sectors. That tells which multiple of each identity to
subtract from the sum, and only then are their lower terms handed down. So no table of single
integrals is ever made, and no row fills up with the integrals of other sectors.

`Reducer.record` does this once with plain integers, to find the identities that matter.
`Reducer.replay` does it with those alone, for arrays of values.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import combinations_with_replacement as multisets
from itertools import product
from math import comb

from loopgraph.errors import TooLargeError
from loopgraph.graphs.routing import forward
from loopgraph.integration.family import Family, Powers, sector
from loopgraph.integration.reduction.elimination import Echelon, Lanes, Residue
from loopgraph.progress import track

#: A seed, a face and another region: the divergence in the face of (face - region) * seed.
Identity = tuple[Powers, int, int]
#: The propagator raised, the one lowered if any, a sign, and a place in (1, d, *invariants).
Shift = tuple[int, int | None, int, int]
#: The *dots*, or powers of propagators beyond the first, and the *rank* of the numerator.
Size = tuple[int, int]
#: The identities that matter in each sector, from the top sector down.
Plan = dict[int, list[Identity]]
#: The identities of a sector that have been solved, and the sizes of their seeds.
_Solved = tuple[Echelon[int, Identity], set[Size]]

_PRIME = 2**61 - 1  # of the recording, so large that nothing vanishes by chance
#: An integral's number holds its sector above this bit, and below it a digit for each power.
_SECTOR_BIT = 128
#: How far seeds may go beyond the dots and the rank of the integrals that they are to reduce.
_REACH = 2, 1


class UnreducedError(TooLargeError):
    """An integral that the identities do not bring to the masters."""


class Reducer:
    """Reduces sums of a family's integrals to the given masters, and to no others."""

    def __init__(self, family: Family, masters: Sequence[Powers]) -> None:
        self.family, self.masters = family, list(masters)
        self._shifts = _shifts(family)
        self._preferred = {
            tuple(map(master.__getitem__, order))
            for master in masters
            for order in _symmetries(family)
        }
        self._numbers: dict[Powers, int] = {}
        self._powers: dict[int, Powers] = {}
        self._master_numbers = list(map(self._number, masters))
        generator = random.Random(0)
        self._point = [1, *(generator.randrange(_PRIME) for _ in ("d", *family.invariants))]
        self._solved: dict[int, _Solved] = {}

    def record(self, integrals: Iterable[Powers]) -> Plan:
        """The identities that reduce these integrals. What is solved on the way is kept."""
        # What reduces a random sum of the integrals reduces each of them.
        generator = random.Random(1)
        total = self._by_sector({a: generator.randrange(_PRIME) for a in integrals})
        plan, lines = {}, len(self.family.lines)
        for own in track(_downwards(total), "choosing identities"):
            # It is put back only when whole, so no other thread and no Ctrl-C finds it half done.
            solved, seeded = self._solved.pop(own, (Echelon(_PRIME), set()))
            wanted = [_size(self._powers[number]) for number, x in total[own].items() if x % _PRIME]
            while left := set(map(_size, self._not_masters(solved.reduce(total[own])[0]))):
                sizes = _up_to(wanted, _REACH) - seeded
                if not sizes:
                    break
                # The fewest seeds first, and of those none harder than what is left, if possible.
                size = min(sizes & _up_to(left) or sizes, key=partial(_count, own, lines))
                self._solve(solved, own, size)
                seeded.add(size)
            plan[own] = self._hand_down(total, own, solved, self._point)
            self._solved[own] = solved, seeded
        return plan

    def replay(
        self, plan: Plan, coefficients: Mapping[Powers, Lanes], point: list[Lanes], primes: Lanes
    ) -> list[Lanes | None]:
        """Each master's coefficient, if any, in a sum; `point` is (1, d, *invariants)."""
        total = self._by_sector(coefficients)
        for own in track(_downwards(total), "reducing", len(plan)):
            solved: Echelon[Lanes, Identity] = Echelon(primes)
            for identity in plan.get(own, ()):
                solved.add(identity, self._row(identity, True, point))
            self._hand_down(total, own, solved, point)
        return [total.get(n >> _SECTOR_BIT, {}).get(n) for n in self._master_numbers]

    def _hand_down(
        self,
        total: dict[int, dict[int, Residue]],
        own: int,
        solved: Echelon[Residue, Identity],
        point: list[Residue],
    ) -> list[Identity]:
        """Subtract identities until only masters are left in a sector. Return those used."""
        total[own], taken = solved.reduce(total[own])
        if left := self._not_masters(total[own]):
            raise UnreducedError(
                f"integration by parts leaves the integral {left[0]}, which is no master: "
                "export the scalar integrals, and reduce them with Kira"
            )
        used = []
        for identity, factor in solved.sources(taken):
            used.append(identity)
            for number, entry in self._row(identity, False, point).items():
                lower = total.setdefault(number >> _SECTOR_BIT, {})
                lower[number] = lower.get(number, 0) - factor * (entry % solved.prime)
        return used[::-1]

    def _solve(self, solved: Echelon[int, Identity], own: int, size: Size) -> None:
        """Take in the identities of a sector's seeds of one size."""
        seeds = sorted(set(map(self._number, _seeds(own, len(self.family.lines), size))))
        for seed, (face, region) in product(seeds, self._shifts):
            identity = self._powers[seed], face, region
            solved.add(identity, self._row(identity, True, self._point))

    def _row(self, identity: Identity, cut: bool, point: list[Residue]) -> dict[int, Residue]:
        """The terms of an identity in the sector of its seed, or else those below it."""
        seed, face, region = identity
        row = {self._number(seed): point[1]} if cut else {}
        for raised, lowered, sign, symbol in self._shifts[face, region]:
            pinched = lowered is not None and lowered != raised and seed[lowered] == 1
            if seed[raised] and pinched != cut:
                powers = list(seed)
                powers[raised] += 1
                if lowered is not None:
                    powers[lowered] -= 1
                if number := self._number(tuple(powers)):
                    row[number] = row.get(number, 0) + sign * seed[raised] * point[symbol]
        return row

    def _number(self, powers: Powers) -> int:
        """A number that is higher for a harder integral, equal for its images, 0 if scaleless."""
        if powers not in self._numbers:
            number, lowest = 0, powers
            if orders := _lowest(self.family, sector(powers)):
                lowest = min([tuple(map(powers.__getitem__, order)) for order in orders])
                for digit in (lowest not in self._preferred, *_size(lowest), *lowest):
                    number = number * 128 + digit % 128
                own = sector(lowest)
                number += (own.bit_count() << len(powers) | own) << _SECTOR_BIT
            self._powers[number] = lowest
            self._numbers[powers] = number
        return self._numbers[powers]

    def _by_sector(self, coefficients: Mapping[Powers, Residue]) -> dict[int, dict[int, Residue]]:
        total: dict[int, dict[int, Residue]] = {}
        for powers, coefficient in coefficients.items():
            if number := self._number(powers):
                part = total.setdefault(number >> _SECTOR_BIT, {})
                part[number] = part.get(number, 0) + coefficient
        return total

    def _not_masters(self, numbers: Iterable[int]) -> list[Powers]:
        return [self._powers[n] for n in numbers if n not in self._master_numbers]


def _shifts(family: Family) -> dict[tuple[int, int], list[Shift]]:
    """For each face y and other region z, the terms of the identity besides d times the seed.

    The propagator 1/(y - w)^2a gives a/(y - w)^2 times (w - z)^2 - (y - w)^2 - (y - z)^2.
    """
    regions, lines = range(family.legs + family.loops), family.lines
    found: dict[tuple[int, int], list[Shift]] = defaultdict(list)
    for y, z, w in product(regions[family.legs :], regions, regions):
        for ends, sign in (((w, z), 1), ((y, w), -1), ((y, z), -1)) if y not in (z, w) else ():
            raised, line = lines.index(forward(y, w, family.legs)), forward(*ends, family.legs)
            if line in lines:
                found[y, z].append((raised, lines.index(line), sign, 0))
            elif line in family.invariants:
                found[y, z].append((raised, None, sign, 2 + list(family.invariants).index(line)))
    return found


@cache
def _symmetries(family: Family) -> list[list[int]]:
    """The permutations of the propagators that change no integral.

    Besides relabelling the faces, one may turn or reflect the rim if each invariant stays put.
    """
    legs = family.legs
    found: list[list[int]] = []
    for shift, way in product(range(legs), (1, -1)):
        to = [(shift + way * region) % legs for region in range(legs)]
        if all({to[a], to[b]} == {a, b} for a, b in family.invariants):
            to += range(legs, legs + family.loops)
            order = [family.lines.index(forward(to[a], to[b], legs)) for a, b in family.lines]
            found += map(list, family.images(order))
    return found


@cache
def _lowest(family: Family, own: int) -> list[list[int]]:
    """The symmetries that take a sector to its lowest image; none if it is scaleless."""
    corner, orders = [own >> place & 1 for place in range(len(family.lines))], _symmetries(family)
    images = [sector(map(corner.__getitem__, order)) for order in orders]
    chosen = [order for order, image in zip(orders, images, strict=True) if image == min(images)]
    return [] if family.scaleless(corner) else chosen


def _size(powers: Powers) -> Size:
    return sum(a - 1 for a in powers if a > 0), -sum(a for a in powers if a < 0)


def _up_to(sizes: Iterable[Size], more: Size = (0, 0)) -> set[Size]:
    """These sizes, each with so much more, and all that are smaller."""
    boxes = (product(range(a + more[0] + 1), range(b + more[1] + 1)) for a, b in set(sizes))
    return set().union(*boxes)


def _seeds(own: int, lines: int, size: Size) -> Iterator[Powers]:
    """A sector's integrals of one size."""
    corner = [own >> place & 1 for place in range(lines)]
    propagators, others = ([i for i, a in enumerate(corner) if a == x] for x in (1, 0))
    for dots, numerator in product(*map(multisets, (propagators, others), size)):
        yield tuple(a + dots.count(i) - numerator.count(i) for i, a in enumerate(corner))


def _count(own: int, lines: int, size: Size) -> int:
    """How many `_seeds` there are, but at least one."""
    propagators, (dots, rank) = (own % 2**lines).bit_count(), size
    return comb(propagators + dots - 1, dots) * comb(max(lines - propagators, 1) + rank - 1, rank)


def _downwards(total: Mapping[int, object]) -> Iterator[int]:
    """The sectors of a sum from the top, also those that it gains meanwhile."""
    own = max(total, default=0)
    while own:
        yield own
        own = max((lower for lower in total if lower < own), default=0)
