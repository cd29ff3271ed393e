"""Comb and contact components: the trees that sewing adds to a kernel."""

from functools import cache, lru_cache

import numpy as np

from loopgraph.graphs.arrays import Rows
from loopgraph.graphs.surgery import DART, EMPTY

Degrees = tuple[int, ...]


@cache
def comb_degrees(letters: int, quartic: bool) -> tuple[Degrees, ...]:
    """The combs that attach `letters` legs to a first one, as the degrees along the spine.

    Each step takes the next letter on a cubic vertex, or the next two on a quartic one.
    """
    if letters < 2 or not quartic:
        return ((3,) * letters,)
    return tuple(
        (degree, *rest) for degree in (3, 4) for rest in comb_degrees(letters + 2 - degree, True)
    )


def contact_degrees(letters: int, quartic: bool) -> tuple[Degrees, ...]:
    """The combs whose first three legs share a quartic vertex."""
    return tuple(degrees for degrees in comb_degrees(letters, quartic) if degrees[0] == 4)


@lru_cache(maxsize=256)
def comb_rows(combs: tuple[Degrees, ...]) -> Rows:
    """The combs as a table. The legs are the letters of the word in order, then the open line."""
    letters = sum(degree - 2 for degree in combs[0])
    rows = np.full((len(combs), 4 * letters), EMPTY, DART)
    for row, degrees in zip(rows, combs, strict=True):
        behind, leg = ~0, 1
        for vertex, degree in enumerate(degrees):
            ahead = 4 * vertex + 4 if vertex + 1 < len(degrees) else ~(letters + 1)
            teeth = [~tooth for tooth in range(leg, leg + degree - 2)]
            row[4 * vertex : 4 * vertex + degree] = [behind, *teeth, ahead]
            behind, leg = 4 * vertex + degree - 1, leg + degree - 2
    return rows
