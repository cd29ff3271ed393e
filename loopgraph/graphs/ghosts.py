"""Ghost assignments as height functions on the regions of a shape.

Give region 0 the height 0, and let the height rise by one across a ghost line, from the left of
its arrow to the right. Ghost lines neither end nor cross, so an assignment of ghosts is the same
thing as integer heights that differ by at most 1 across a line, and not at all around a quartic
vertex. The arrow enters a diagram at a `c` leg and leaves it at a `b` leg.
"""

from itertools import accumulate

import numpy as np

from loopgraph.errors import InputError
from loopgraph.graphs.arrays import Counts, Heights, Positions, Regions, Rows, Signs
from loopgraph.graphs.surgery import EMPTY, is_quartic, only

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
    levels = sorted(set(rim))  # outer regions of one height count as one
    groups = [[region for region, own in enumerate(rim) if own == level] for level in levels]
    gap = _gaps(rows, right, groups + [[len(rim) + face] for face in range(loops)])
    outer, known = np.array(levels, np.int8)[:, None], len(levels)
    owner = np.flatnonzero((abs(outer[:, None] - outer) <= gap[:known, :known]).all(axis=(0, 1)))
    heights = outer.repeat(len(owner), axis=1)
    for face in range(known, known + loops):
        reach = gap[face, :face].take(owner, axis=1)
        low, high = (heights - reach).max(axis=0), (heights + reach).min(axis=0)
        choices = only(high >= low, high - low + 1).astype(np.intp)
        source = np.arange(len(owner)).repeat(choices)
        own = (low + choices - choices.cumsum()).take(source) + np.arange(len(source))
        owner, heights = (
            owner.take(source),
            np.vstack([heights.take(source, axis=1), own.astype("i1")]),
        )
    ghost_free_first = np.argsort(2 * owner + heights.any(axis=0), kind="stable")
    regions = [*map(levels.index, rim), *range(known, known + loops)]
    return owner, heights.take(ghost_free_first, axis=1)[regions].T


def _gaps(rows: Rows, right: Regions, groups: list[list[int]]) -> Counts:
    """The most by which groups of regions can differ in height, as [group, group, shape]."""
    touches = np.zeros((len(groups), *right.T.shape[1:]), bool)  # [group, vertex, shape]
    for touched, members in zip(touches, groups, strict=True):
        for region in members:
            touched |= np.equal(right.T, region).any(axis=0)
    ties = only(touches, np.ascontiguousarray(is_quartic(rows).T) + np.int8(_FAR - 1))
    gap = np.stack([_FAR - only(touched, ties).max(axis=1) for touched in touches])
    for group in range(len(groups)):  # shortest paths, so that each face gets tight bounds
        gap = np.minimum(gap, gap[:, group, None] + gap[group])
    return gap


def signs(rows: Rows, right: Regions, owner: Positions, heights: Heights) -> Signs:
    """The sign of each assignment: -1 per closed ghost loop, and per open line with b before c.

    The ghost lines are the contours of the heights, so that count has the parity of the summed
    Euler characteristics of the sets {height >= t}: the height of each region, less the lowest
    height along each line, plus the lowest height at each vertex. With half of each line given to
    either end, a cubic vertex comes to minus half its middle height, and a quartic one to minus
    its height. The outer halves of the legs are left.
    """
    levels = heights.T  # [region, diagram]; all sums may overflow, since only two bits count
    regions = right.T[:3].take(owner, axis=2)  # [slot, vertex, diagram]
    a, b, c = corners = np.zeros(regions.shape, np.int8)
    for region in np.flatnonzero(levels.any(axis=1)).tolist():
        corners += only(regions == region, levels[region])
    middle = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    middle += only(is_quartic(rows).T.take(owner, axis=1), middle)
    rim = levels[: np.count_nonzero((rows[:1] < 0) & (rows[:1] != EMPTY))]
    halves = np.minimum(rim, np.roll(rim, 1, axis=0))
    twice = 2 * levels.sum(0, np.int8) - middle.sum(0, np.int8) - halves.sum(0, np.int8)
    return 1 - (twice & 2)
