"""A point of five legs that is next to a given one, and on no pole of the reduction.

Where two invariants are equal, where s13 or its like is zero, or where the momenta lie in a plane,
the masters' coefficients have poles that cancel. So the invariants are moved a little, at random,
to whole numbers of a small unit. Whole numbers also make the reduction faster.

All that an amplitude knows of legs that are not neighbours is in the ten *traces*
[i,i+2]<i+2,i+3>[i+3,i+4]<i+4,i> and their mirror images. Each is (a polynomial in the invariants
+ or - tr5)/2, so it can be had at the moved invariants too. The unit is made so small that
no trace changes in the digits of a float.
"""

import random
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from loopgraph.integration.masters.series import number
from loopgraph.kinematics.helicity import HelicityPoint
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.precise import DOUBLE, root, until_stable, working
from loopgraph.kinematics.spinors import ANGLE, SPINOR_OF, SQUARE, bracket

_FIRST = 66  # bits by which the unit is at least below the smallest invariant
_STEPS = 2**9  # units by which an invariant moves at most


class Nearby:
    """The invariants `whole` times `unit`, next to the invariants `s` of a point.

    `closer` makes the unit smaller by so many bits.
    """

    def __init__(self, point: HelicityPoint, s: Sequence[Fraction], closer: int = 0) -> None:
        self._point = point
        bits = point._scales.first_bits
        (self._own_tr5,) = until_stable(lambda: [_tr5_of(point._working_spinors())], bits)
        wanted = until_stable(lambda: self._traces(s), bits).ravel()
        self.unit = min(map(abs, s)) / 2**_FIRST
        with working(2 * bits + 4 * _FIRST):
            sizes = abs(wanted)
            sizes[sizes == 0] = min(filter(None, sizes), default=number(min(map(abs, s)) ** 2))
            while True:
                self._move(s)
                changes = abs(self._traces(self._moved).ravel() - wanted)
                if (changes / sizes).max() < 2.0 ** -(DOUBLE - 3):
                    break
                self.unit /= 2**8
        self.unit /= 2**closer
        self._move(s)

    def _move(self, s: Sequence[Fraction]) -> None:
        generator = random.Random(0)
        self.whole = tuple(round(x / self.unit) + generator.randrange(_STEPS) for x in s)
        self._moved = [x * self.unit for x in self.whole]

    def tr5(self) -> Any:
        """A trace minus its mirror image, at the working precision."""
        return self._tr5(self._moved)

    def _tr5(self, s: Sequence[Fraction]) -> Any:
        """Of the two roots that the invariants allow, the one on the side of the point's own."""
        s12, s23, s34, s45, s51 = s
        s13 = s45 - s12 - s23
        found = root(number(_even_part(s, 0) ** 2 - 4 * s13 * s34 * s45 * s51))
        return found if abs(found - self._own_tr5) <= abs(found + self._own_tr5) else -found

    def _traces(self, s: Sequence[Fraction]) -> Array:
        """[leg, mirrored or not]."""
        tr5 = self._tr5(s)
        evens = [number(_even_part(s, leg)) for leg in range(5)]
        return np.array([[(even + tr5) / 2, (even - tr5) / 2] for even in evens])

    def transverse_product(self) -> Any:
        """The product of the e_i.u_i of `helicities`, at the working precision."""
        point = self._point
        states = point._states
        traces = self._traces(self._moved)
        spinors = point._working_spinors()

        def of_a_gluon(leg: int) -> Any:
            mirrored = int(point.helicities[leg] == "-")
            own = np.roll(spinors[:, ::-1] if mirrored else spinors, -leg, axis=0)
            # With leg 1 and helicity +, e.u is <23>[31] / (sqrt(2) <21>), and `far` is that [31].
            far = traces[leg, mirrored] / _rest_of_trace(own)
            return bracket(own, ANGLE, 1, 2) * far / (root(2) * bracket(own, ANGLE, 1, 0))

        product = point._polarization_factor
        for leg in states.bosons:
            product *= of_a_gluon(leg)
        for enters, leaves in states.lines:  # v is a gluon's e over sqrt(2) <Qq>, or its mirror
            kind = SPINOR_OF[point.helicities[enters]]
            product *= of_a_gluon(enters) / (root(2) * bracket(spinors, kind, leaves, enters))
        return product


def _rest_of_trace(spinors: Array) -> Any:
    """The three brackets of neighbours in the trace of the first leg."""
    last = bracket(spinors, ANGLE, 4, 0)
    return bracket(spinors, ANGLE, 2, 3) * bracket(spinors, SQUARE, 3, 4) * last


def _tr5_of(spinors: Array) -> Any:
    trace, mirrored = (
        bracket(own, SQUARE, 0, 2) * _rest_of_trace(own) for own in (spinors, spinors[:, ::-1])
    )
    return trace - mirrored


def _even_part(s: Sequence[Fraction], leg: int) -> Fraction:
    """A trace plus its mirror image."""
    s12, s23, s34, s45, s51 = (*s[leg:], *s[:leg])
    s13, s14, s35 = s45 - s12 - s23, s23 - s45 - s51, s12 - s34 - s45
    return s13 * s45 - s14 * s35 + s51 * s34
