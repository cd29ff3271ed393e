"""Ghost assignments as height functions on the regions of a shape.

Give region 0 the height 0, and let the height rise by one across a ghost line, from the left of
its arrow to the right. Ghost lines neither end nor cross, so an assignment of ghosts is the same
thing as integer heights that differ by at most 1 across a line, and not at all around a quartic
vertex. The arrow enters a diagram at a `c` leg and leaves it at a `b` leg.
"""

from itertools import accumulate

import numpy as np

from loopgraph.errors import InputError
from loopgraph.graphs.arrays import Heights, Positions, Regions, Rows, Signs
from loopgraph.graphs.surgery import EMPTY, is_quartic, left_of

_FAR = 60  # the allowed height difference of two regions that nothing ties together


def rim_heights(word: str) -> tuple[int, ...]:
    """The heights of the outer regions, which the species of the legs fix."""
    steps = [{"b": 1, "c": -1}.get(letter, 0) for letter in word]
    if sum(steps):
        raise InputError(
            f"unbalanced ghost legs in {word!r}: {word.count('c')} c against "
            f"{word.count('b')} b, but every ghost line needs one of each"
        )
    return (0, *accumulate(steps[:-1]))


def assignments(
    rows: Rows, right: Regions, rim: tuple[int, ...], loops: int
) -> tuple[Positions, Heights]:
    """Every ghost assignment of every shape: the shape's position, and the heights."""
    legs, size = len(rim), len(rim) + loops
    gap = np.full((len(rows), size, size), _FAR, np.int8)
    cell = (np.arange(len(rows))[:, None, None] * size + right) * size + left_of(right)
    gap.reshape(-1)[cell] = 1
    gap.reshape(-1)[cell[is_quartic(rows)]] = 0
    gap = np.minimum(gap, gap.transpose(0, 2, 1))
    for face in range(legs, size):  # shortest paths, so that each face gets tight bounds
        gap = np.minimum(gap, gap[:, :, face, None] + gap[:, None, face, :])
    outer = np.array(rim, np.int8)
    fits = abs(outer[:, None] - outer) <= gap[:, :legs, :legs]
    owner = np.flatnonzero(fits.all(axis=(1, 2)))
    heights = np.zeros((size, len(owner)), np.int8)
    heights[:legs] = outer[:, None]
    for face in range(legs, size):
        reach = np.ascontiguousarray(gap[:, face, :face].T).take(owner, axis=1)
        low, high = (heights[:face] - reach).max(axis=0), (heights[:face] + reach).min(axis=0)
        choices = np.maximum(high - low + 1, 0).astype(np.intp)
        source = np.repeat(np.arange(len(owner)), choices)
        owner, heights = owner.take(source), heights.take(source, axis=1)
        heights[face] = (low + choices - choices.cumsum()).take(source) + np.arange(len(source))
    ghost_free_first = np.argsort(2 * owner + heights.any(axis=0), kind="stable")
    return owner[ghost_free_first], heights.T[ghost_free_first]


def signs(rows: Rows, right: Regions, owner: Positions, heights: Heights) -> Signs:
    """The sign of each assignment: -1 per closed ghost loop, and per open line with b before c.

    The ghost lines are the contours of the heights, so that count has the parity of the summed
    Euler characteristics of the sets {height >= t}: the height of each region, less the lowest
    height along each line, plus the lowest height at each vertex.
    """
    start = np.arange(len(owner)) * heights.shape[1]
    corner = heights.reshape(-1).take(right.T.take(owner, axis=2) + start)  # [slot, vertex, row]
    lowest = np.minimum(corner, corner[[3, 0, 1, 2]])
    once = ((rows != EMPTY) & (rows < np.arange(rows.shape[1]))).reshape(right.shape)
    lines = (lowest * once.T.take(owner, axis=2)).sum(axis=(0, 1), dtype=np.int8)
    euler = heights.sum(axis=1) - lines + lowest.min(axis=0).sum(axis=0, dtype=np.int8)
    return 1 - 2 * (euler & 1)
