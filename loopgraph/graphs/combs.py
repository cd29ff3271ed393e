"""Combs: the trees that sewing adds to a kernel.

A comb is a row of vertices, its *spine*, with legs on one side. It is known by the degrees of
those vertices. One with v lines takes v - 2 letters of the comb's word.
"""

from functools import cache, lru_cache
from math import gcd

import numpy as np

from loopgraph.graphs.arrays import Rows
from loopgraph.graphs.surgery import DART, EMPTY, slots_for

Degrees = tuple[int, ...]


def order_step(degrees: Degrees) -> int:
    """The number that divides n + 2 L - 2 for every shape whose vertices have these degrees.

    That *order* is the sum of v - 2 over the vertices.
    """
    return gcd(*(degree - 2 for degree in degrees)) or 1


def no_rows(order: int, degrees: Degrees, count: int = 0) -> Rows:
    """`count` empty rows, with room for any shape of this order."""
    vertices = max(order // order_step(degrees), 1)
    return np.full((count, vertices, slots_for(degrees)), EMPTY, DART)


@cache
def combs_of(letters: int, degrees: Degrees) -> tuple[Degrees, ...]:
    """The combs that attach `letters` legs to a first one, with vertices of these `degrees`."""
    if len(degrees) == 1:  # which may be thousands of vertices, too many to recurse over
        vertices, left_over = divmod(letters, degrees[0] - 2)
        return () if left_over else (degrees * vertices,)
    if not letters:
        return ((),)
    combs = []
    for degree in degrees:
        if degree - 2 <= letters:
            combs += [(degree, *rest) for rest in combs_of(letters + 2 - degree, degrees)]
    return tuple(combs)


def contacts_of(letters: int, degrees: Degrees, shared: int = 2) -> tuple[Degrees, ...]:
    """The combs whose first vertex takes at least `shared` letters."""
    return tuple(comb for comb in combs_of(letters, degrees) if comb[0] - 2 >= shared)


@lru_cache(maxsize=256)
def comb_rows(combs: tuple[Degrees, ...], degrees: Degrees) -> Rows:
    """Combs with equally many letters, as a table that fits others with these `degrees`.

    The legs are the first one, the letters of the word in order, and then the open line.
    """
    letters = sum(degree - 2 for degree in combs[0])
    rows = no_rows(letters, degrees, len(combs))
    slots = rows.shape[2]
    for row, comb in zip(rows, combs, strict=True):
        behind = ~0
        leg = 1
        for vertex, degree in enumerate(comb):
            teeth = [~tooth for tooth in range(leg, leg + degree - 2)]
            is_last = vertex == len(comb) - 1
            ahead = ~(letters + 1) if is_last else (vertex + 1) * slots
            row[vertex, :degree] = [behind, *teeth, ahead]
            behind = vertex * slots + degree - 1
            leg += degree - 2
    return rows
