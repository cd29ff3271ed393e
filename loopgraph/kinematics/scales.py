"""The invariants of given legs: which of them vanish, and how far apart the others are."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from math import log10
from typing import Any

from loopgraph.errors import as_fraction, warn
from loopgraph.kinematics.given import Given, GivenMomenta
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import signature
from loopgraph.kinematics.precise import working
from loopgraph.kinematics.rounding import FEW_DIGITS, NOISE

Channel = tuple[int, ...]  # legs, counted from 0, whose momenta are added


def channel_name(channel: Channel, legs: int) -> str:
    """A name such as s23, or s9,10,11 where the legs have two digits."""
    separator = "," if legs > 9 else ""
    return "s" + separator.join(str(leg + 1) for leg in channel)


def tree_channels(legs: int) -> list[Channel]:
    """The runs of neighbouring legs that a tree propagator can carry, shortest first."""
    return [
        tuple((first + step) % legs for step in range(count))
        for count in range(2, legs // 2 + 1)
        for first in range(legs // 2 if 2 * count == legs else legs)
    ]


class Scales:
    """The invariants of the tree channels and of all other pairs of legs.

    Attributes
    ----------
    invariants
        For each channel a Fraction, which is exact if the input is on shell as it stands. One
        that is not real is a `complex`, and one that is zero to within rounding is 0.
    spread
        By how many bits the smallest that is not zero lies below the largest component squared.
        Both a small angle and a large boost make this large, and both cost digits.
    """

    def __init__(self, given: Given) -> None:
        self._given = given
        with working(given.ample_bits):
            momenta = given.momenta()
            self.legs = len(momenta)
            self._squares = self._squares_of(momenta)
            self._doubts = self._relative_doubts()
            self.invariants = {
                channel: self._settled(channel, momenta) for channel in self._squares
            }
            largest = abs(momenta).max() ** 2
            sizes = [abs(self._squares[channel]) for channel, s in self.invariants.items() if s]
            self.spread = int(largest / min(sizes, default=largest)).bit_length()

    @property
    def first_bits(self) -> int:
        """The `first` precision of `until_stable`, for a sum of diagrams with these legs.

        Each leg can cost the `spread` once, and the value can be its fourth power below its terms.
        """
        return 128 + (self.legs + 4) * self.spread

    def _squares_of(self, momenta: Array) -> dict[Channel, Any]:
        signs = signature(self._given.metric, momenta.shape[1])
        channels = tree_channels(self.legs)
        for first, second in combinations(range(self.legs), 2):
            if 1 < second - first < self.legs - 1:
                channels.append((first, second))
        return {channel: momenta[list(channel)].sum(axis=0) ** 2 @ signs for channel in channels}

    def _relative_doubts(self) -> dict[Channel, float]:
        """How much of each invariant could have come from the rounding of the momenta."""
        doubts = dict.fromkeys(self._squares, 0.0)
        if isinstance(self._given, GivenMomenta) and not self._given.on_shell:
            for seed in range(2):
                others = self._squares_of(self._given.rounded_otherwise(seed).momenta())
                for channel, square in self._squares.items():
                    change = abs(others[channel] / square - 1) if square != 0 else 1
                    doubts[channel] = max(doubts[channel], float(change))
        return doubts

    def _settled(self, channel: Channel, momenta: Array) -> Fraction | complex:
        """An invariant without what is only rounding, be that the input's or ours."""
        given, square = self._given, self._squares[channel]
        terms = (abs(momenta[list(channel)]).sum(axis=0) ** 2).sum()
        last_bits = Fraction(2) ** (NOISE - (given.float_bits or given.ample_bits))
        if not given.on_shell:
            # The square of a small angle is small, but can be well known: so ask the doubts too.
            no_angle = abs(square) <= last_bits**2 * terms
            if no_angle or (self._doubts[channel] > 0.01 and abs(square) <= 1e-12 * terms):
                return Fraction(0)
        if abs(square.imag) > last_bits * terms:
            return complex(square)
        # An exact invariant has at most the square of the input's denominator.
        return as_fraction(square.real).limit_denominator(4 ** (given.length + 32))

    def warn_of_rounding(self) -> None:
        """Warn if the momenta leave few digits of an invariant, and far fewer than they have."""
        given = self._given
        if given.on_shell or not isinstance(given, GivenMomenta) or self.legs < 4:
            return
        channel = max(tree_channels(self.legs), key=self._doubts.__getitem__)
        doubt = self._doubts[channel]
        if doubt > max(10.0**-FEW_DIGITS / 10, 1000 * float(given.uncertainty)):
            warn(
                f"the rounding of the momenta leaves only about {max(-log10(doubt), 0):.0f} digits "
                f"of {channel_name(channel, self.legs)}, and no more of the amplitude: give "
                "fractions, invariants, or more digits"
            )
