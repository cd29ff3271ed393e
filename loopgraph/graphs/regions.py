"""The regions of a table of shapes, and what can be read off them.

Regions are numbered alike everywhere. With n legs, region i < n is the part of the outside that
follows leg i (counted from 1, so region 0 follows leg n), and region n + j is inner face j. The
faces are in the order of their lowest darts.
"""

from itertools import combinations

import numpy as np

from loopgraph.graphs.arrays import Counts, Mask, Positions, Regions, Rows
from loopgraph.graphs.surgery import DART, EMPTY, clockwise, is_leg, places_of, row_starts

_UNNAMED = -1


def regions(rows: Rows, legs: int, loops: int) -> Regions:
    """The region in the corner that follows each dart clockwise, as [shape, vertex, slot].

    Seen from its vertex, a dart has this region on its right. An unused slot repeats the slot
    before it, and an unused vertex has region 0.
    """
    links = rows.reshape(-1)
    starts = row_starts(rows)
    leg_darts = np.flatnonzero(is_leg(links))
    # From a corner, the next one of its region lies at the far end of the next line clockwise.
    # If that is a leg the region ends, which is marked by leading back to a corner with a name.
    onward = clockwise(rows, rows)
    next_corner = places_of(onward)
    last_corners = np.flatnonzero(is_leg(onward))
    next_corner[last_corners] = last_corners
    right = np.zeros(rows.size, DART)
    right -= links != EMPTY  # which is `_UNNAMED` for each corner that exists

    def name_along(corners: Positions, names: Regions) -> None:
        """Walk on from these corners, each as long as it meets corners without a name."""
        while len(corners):
            right[corners] = names
            corners = next_corner.take(corners)
            going = np.flatnonzero(right.take(corners) == _UNNAMED)
            corners = corners.take(going)
            names = names.take(going)

    name_along(leg_darts, -links[leg_darts] % legs)
    table = right.reshape(len(rows), rows.shape[1] * rows.shape[2])
    for face in range(legs, legs + loops):
        first_unnamed = starts + (table == _UNNAMED).argmax(axis=1)
        name_along(first_unnamed, np.full(len(rows), face, DART))

    corners = right.reshape(rows.shape)
    for slot in range(3, rows.shape[2]):
        corners[:, :, slot] += corners[:, :, slot - 1] * (rows[:, :, slot] == EMPTY)
    return corners


def left_of(right: Regions) -> Regions:
    """The region on the left of each dart. For an unused slot it is that on the right."""
    left = np.roll(right, 1)  # along the flat table, which is wrong for slot 0 alone
    left[:, :, 0] = right[:, :, -1]
    return left


def corner_counts(right: Regions, chosen: Mask, number_of_regions: int) -> Counts:
    """How many of the `chosen` corners each region has, as [shape, region]."""
    count, vertices, slots = right.shape
    places = np.flatnonzero(chosen)
    shapes = places // (vertices * slots)
    bins = shapes * number_of_regions + right.take(places)
    return np.bincount(bins, minlength=count * number_of_regions).reshape(-1, number_of_regions)


def has_snail(rows: Rows, right: Regions) -> Mask:
    """Whether a leg-free piece hangs on one vertex: then a region meets that vertex twice.

    The corners on both sides of one line do not count. They are the same region only at the leg
    of a shape that has no other.
    """
    slots = rows.shape[2]
    twice = np.zeros(rows.shape[:2], bool)
    for one, other in combinations(range(slots), 2):
        # The last corner is next to the first, so that pair needs a further line after it.
        needed = other + 1 if one == 0 else other
        if other > one + 1 and needed < slots:
            twice |= (right[:, :, one] == right[:, :, other]) & (rows[:, :, needed] != EMPTY)
    return np.asarray(twice.any(axis=1))


def usual_turn(right: Regions, legs: int, loops: int) -> Counts:
    """For each shape a turn of its legs, such that turned copies nearly always end up equal.

    Each turn is scored by where it puts the outer regions with many loop lines. The best is taken.
    """
    on_rim = (right < legs) & (left_of(right) >= legs)
    lines = corner_counts(right, on_rim, legs + loops)[:, :legs]
    new_region = np.add.outer(np.arange(legs), np.arange(legs)) % legs  # [region, turn]
    return (lines @ new_region**3).argmax(axis=1)
