"""The masters with two null legs and a third off shell, at one and two loops.

They are those of `four_legs` that have one scale and no line beside region 3. Legs 3 and 4 of that
family are then one leg, whose square is s12.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from loopgraph.integration.family import Family, Powers
from loopgraph.integration.masters import four_legs
from loopgraph.integration.masters.series import (
    Series,
    exponential,
    gammas,
    log_minus,
    number,
    times,
)
from loopgraph.integration.reduction.laporta import Reducer


def _basis(loops: int) -> dict[Powers, four_legs.Master]:
    """Each master, by its powers in the family of three legs."""
    lines = Family(4, loops).lines
    basis = {}
    for master in four_legs.basis(loops):
        kept = [power for power, line in zip(master.powers, lines, strict=True) if 3 not in line]
        if master.constant and sum(kept) == sum(master.powers):
            basis[tuple(kept)] = master
    return basis


@cache
def reducer(loops: int) -> Reducer:
    """The reducer to the bubble; or to the sunrise, two bubbles, and a triangle with a bubble."""
    return Reducer(Family.with_null_legs([True, True, False], loops), list(_basis(loops)))


def values(loops: int, invariants: Sequence[Fraction]) -> list[tuple[int, Series]]:
    """Each master's leading power of eps, and 2 * loops + 1 terms from there on, at s12."""
    (s,) = invariants
    order = 2 * loops
    scale = exponential([-loops * log_minus(s)], order)
    series = []
    for master in _basis(loops).values():
        pure = master.constant * gammas(dict(master.gamma_powers), order)
        series.append((-master.poles, times(pure, scale) / number(master.factor(s, s))))
    return series
