"""The product of spinor brackets that carries all of an amplitude's dependence on spinor phases.

Scaling the spinors of a leg by t and 1/t leaves its momentum as it is, and multiplies an
amplitude by t^2 for helicity -, or by 1/t^2 for +. For a quark it is t or 1/t. An amplitude over
`helicity_factor` does not change, so it depends on the momenta alone. With real momenta t is a
phase. With others it can have any size, and `physical_scale` takes that size out again.
"""

from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

import numpy as np

from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.precise import DOUBLE, in_complex, root, until_stable, working
from loopgraph.kinematics.spinors import ANGLE, SPINOR_OF, SQUARE
from loopgraph.kinematics.spinors import bracket as spinor_bracket
from loopgraph.kinematics.states import States


class Bracket(NamedTuple):
    """A power of <ij> or of [ji], for legs that are counted from 0."""

    kind: int
    i: int
    j: int
    power: int

    def value(self, spinors: Array) -> Any:
        """The bracket itself, without its power."""
        return spinor_bracket(spinors, self.kind, self.i, self.j)


def _brackets(states: States) -> list[Bracket]:
    """Brackets with the weights of these states. Only those of neighbours divide.

    So the product is finite wherever the amplitude is. It vanishes with <13> or [13] only if the
    legs are even in number; with four, angular momentum makes the amplitude vanish just as fast.
    """
    weights = states.weights
    legs = len(weights)
    alternating = sum(weights[0::2]) - sum(weights[1::2])
    brackets = []
    power = alternating // 2  # of <n1>; with an odd number of legs no other closes the ring
    if legs % 2 == 0:
        # Brackets of neighbours add as much to the odd legs as to the even ones.
        brackets.append(Bracket(ANGLE if power > 0 else SQUARE, 0, 2, abs(power)))
        weights[0] -= power
        weights[2] -= power
        power = 0
    for leg, weight in enumerate(weights):
        power = weight - power  # what the bracket before this leg has left of its weight
        brackets.append(Bracket(ANGLE, leg, (leg + 1) % legs, power))
    return [bracket for bracket in brackets if bracket.power]


def _parke_taylor(states: States) -> list[Bracket]:
    """The brackets of the tree if just two legs i and j have one of the helicities, and else none.

    Above the ring of neighbours, gluons have <ij>^4. With one quark line, whose other leg is k,
    that is <ij>^3 <kj>. More lines have no such formula here.
    """
    helicities = states.helicities
    legs = len(helicities)
    rare = next((sign for sign in "-+" if helicities.count(sign) == 2), None)
    if rare is None or len(states.lines) > 1:
        return []
    kind = SPINOR_OF[rare]
    ring = [Bracket(kind, leg, (leg + 1) % legs, -1) for leg in range(legs)]
    i = helicities.index(rare)
    j = helicities.rindex(rare)
    if not states.lines:
        return [Bracket(kind, i, j, 4), *ring]
    (line,) = states.lines
    if j in line:
        i, j = j, i
    k = line.leaves if i == line.enters else line.enters
    return [Bracket(kind, i, j, 3), Bracket(kind, k, j, 1), *ring]


def _product(brackets: list[Bracket], spinors: Array) -> Any:
    return prod(bracket.value(spinors) ** bracket.power for bracket in brackets)


def helicity_factor(states: States, spinors: Array) -> Any:
    """A product of brackets that scales with each leg's spinors as the amplitude does."""
    return _product(_brackets(states), spinors)


def parke_taylor(states: States, spinors: Array) -> Any:
    """The tree of gluons and one quark line at most, two of which have one helicity."""
    brackets = _parke_taylor(states)
    # The sign is that of our spinor chains, and depends on which end of the line is leg i.
    sign = -1 if any(line.enters == brackets[0].i for line in states.lines) else 1
    return sign * root(2) ** (len(states.word) - 2) * _product(brackets, spinors)


def physical_scale(states: States, spinors: Callable[[], Array], bits: int) -> float | None:
    """The factor that gives an amplitude the modulus that it has at real momenta.

    There each bracket has the modulus sqrt|s_ij|, and this gives it to those of Parke and Taylor,
    or else to those of `helicity_factor`. With five legs or more, some invariants belong to no
    real momenta, and then the choice of brackets is a convention.

    Parameters
    ----------
    spinors
        Gives the spinors at the working precision.
    bits
        The `first` precision of `until_stable`.

    Returns
    -------
    The factor, or None if only one of <ij> and [ij] vanishes, which no factor can mend.
    """
    brackets = _parke_taylor(states) or _brackets(states)
    conjugates = [bracket._replace(kind=1 - bracket.kind) for bracket in brackets]

    def moduli() -> list[Any]:
        precise = spinors()
        return [abs(bracket.value(precise)) for bracket in brackets + conjugates]

    owns, others = np.reshape([x.real for x in until_stable(moduli, bits)], (2, -1))
    scale = 1
    with working(DOUBLE):
        for bracket, own, other in zip(brackets, owns, others, strict=True):
            if own and other:
                scale *= root(other / own) ** bracket.power
            elif len(states.word) == 4:  # <13> or [13], with which the real amplitude vanishes
                scale *= 0 if own else 1
            elif own or other:
                return None
    return in_complex(scale).real
