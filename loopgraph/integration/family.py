"""The integral family of the region momenta: its propagators, zeros and symmetries.

Every propagator is the squared distance between two regions. Those that border a face are the
family, which is complete: there are as many as dot products of a loop momentum with a momentum.
The distances between outer regions are the kinematic invariants.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

import flint

from loopgraph.algebra.denominators import Denominator
from loopgraph.graphs.routing import forward, labellings, momentum_names

Line = tuple[int, int]  # two regions, as `routing.forward` orders them
Powers = tuple[int, ...]  # of the family's propagators; a negative one is a numerator


@dataclass(frozen=True)
class Family:
    """The propagators for some legs and loops, and the invariants that are not `vanishing`.

    A *sector* is a set of propagators, as a number with bit i for propagator i.

    Examples
    --------
    >>> box = Family.on_shell(4, 1)
    >>> box.momenta, list(box.invariants.values())
    (['l1', 'l1+k1', 'l1+k1+k2', 'l1+k1+k2+k3'], ['s12', 's23'])
    >>> box.scaleless((1, 1, 0, -1)), box.scaleless((1, 0, 1, -1))
    (True, False)
    >>> Family(2, 2).canonical((1, -1, 0, 1, 1))
    (0, 1, 1, -1, 1)
    """

    legs: int
    loops: int
    #: The pairs of outer regions whose distance is null.
    vanishing: frozenset[Line] = frozenset()

    @classmethod
    def on_shell(cls, legs: int, loops: int) -> Family:
        """The family in which each leg has k^2 = 0."""
        return cls.with_null_legs([True] * legs, loops)

    @classmethod
    def with_null_legs(cls, null: Sequence[bool], loops: int) -> Family:
        """The family in which those legs have k^2 = 0 for which `null` says so."""
        legs = len(null)
        vanishing = (forward(leg, (leg + 1) % legs, legs) for leg in range(legs) if null[leg])
        return cls(legs, loops, frozenset(vanishing))

    @cached_property
    def lines(self) -> list[Line]:
        """The two regions beside each propagator. The outer regions come before the faces."""
        faces = range(self.legs, self.legs + self.loops)
        rim = [(face, outer) for face in faces for outer in range(self.legs)]
        return [*rim, *combinations(faces, 2)]

    @property
    def momenta(self) -> list[str]:
        """The momentum of each propagator."""
        return list(map(Denominator(self.legs, self.loops, ()).momentum_text, self.lines))

    @property
    def external(self) -> list[str]:
        """The independent external momenta."""
        return momentum_names(self.legs, 0)

    @property
    def loop_momenta(self) -> list[str]:
        """The loop momenta."""
        return momentum_names(1, self.loops)

    @cached_property
    def invariants(self) -> dict[Line, str]:
        """The name of each invariant, by the two outer regions that it separates."""
        return {
            (a, b): f"s{a + 1}to{b}"
            if self.legs > 10
            else "s" + "".join(map(str, range(a + 1, b + 1)))
            for a, b in combinations(range(self.legs), 2)
            if (a, b) not in self.vanishing
        }

    def twice_dot(self, one: str, other: str) -> dict[Line, int]:
        """2 p.q for momenta such as ``k2`` and ``l1``, in `lines` and `invariants`."""

        def regions(name: str) -> Line:
            number = int(name[1:])
            return (number - 1, number) if name[0] == "k" else (self.legs + number - 1, 0)

        (a, b), (c, e) = regions(one), regions(other)
        found: dict[Line, int] = {}
        for x, y, sign in (a, e, 1), (b, c, 1), (a, c, -1), (b, e, -1):
            line = forward(x, y, self.legs)
            if x != y and line not in self.vanishing:
                found[line] = found.get(line, 0) + sign
        return found

    @cached_property
    def relabellings(self) -> list[list[int]]:
        """For each order of the faces, the propagator that comes to stand in each place."""
        place = {line: position for position, line in enumerate(self.lines)}
        return [
            [place[forward(labels[a], labels[b], self.legs)] for a, b in self.lines]
            for labels in labellings(self.legs, self.loops)
        ]

    def images(self, powers: Sequence[int]) -> list[Powers]:
        """The same integral under each of the `relabellings`."""
        return [tuple(map(powers.__getitem__, order)) for order in self.relabellings]

    def canonical(self, powers: Sequence[int]) -> Powers:
        """The image in the lowest sector; of several there, the first in lexicographic order."""
        return min(tuple(map(powers.__getitem__, order)) for order in _lowest(self, sector(powers)))

    def scaleless(self, powers: Sequence[int]) -> bool:
        """Whether the integral is zero in dimensional regularization, whatever its numerator."""
        return _scaleless(self, sector(powers))


def sector(powers: Iterable[int]) -> int:
    """The propagators with a positive power."""
    return sum(1 << place for place, power in enumerate(powers) if power > 0)


@cache
def _lowest(family: Family, own: int) -> list[list[int]]:
    """The relabellings that take a sector to its lowest image."""
    images = [sector(own >> place & 1 for place in order) for order in family.relabellings]
    return [order for order, x in zip(family.relabellings, images, strict=True) if x == min(images)]


@cache
def _scaleless(family: Family, own: int) -> bool:
    """Lee's criterion: some rescaling of the Feynman parameters only multiplies U + F.

    It needs weights k with k.m = 1 for the exponents m of each monomial.
    """
    lines = [line for place, line in enumerate(family.lines) if own >> place & 1]
    monomials = [
        [int(line in chosen) for line in lines]
        for size in (family.loops, family.loops + 1)
        for chosen in combinations(lines, size)
        if _is_monomial(family, chosen)
    ]
    with_ones = [[*row, 1] for row in monomials]
    return flint.fmpz_mat(monomials).rank() == flint.fmpz_mat(with_ones).rank()


def _is_monomial(family: Family, lines: Sequence[Line]) -> bool:
    """Whether the product of these lines' Feynman parameters occurs in U or in F.

    Cutting the lines must open every face to the outside. L lines that do so leave a spanning
    tree. One more must join two outer regions, and its coefficient is their invariant.
    """
    joined = list(range(family.legs + family.loops))  # the lowest region that each is joined to
    for a, b in lines:
        low, high = sorted((joined[a], joined[b]))
        if low == high or (low, high) in family.vanishing:
            return False
        joined = [low if region == high else region for region in joined]
    return max(joined) < family.legs
