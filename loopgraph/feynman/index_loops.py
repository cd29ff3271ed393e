"""The search for the cyclic orders with which a graph's index loops give N^L Tr(1...n).

It follows the index loops, and chooses which end comes next at a vertex only when a loop gets to
that corner. So a wrong choice is dropped long before the (v - 1)! orders of a vertex are listed.

In this module the end (line, side) is the number 2 line + side, so `end ^ 1` is the far end.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

Lines = tuple[tuple[int, int], ...]
Orders = tuple[tuple[int, ...], ...]

_OPEN = -1  # in place of the region after an end that no index loop has passed yet


class LeadingTerm(NamedTuple):
    """One choice of a trace at each vertex.

    Attributes
    ----------
    orders
        The ends of each vertex, clockwise from the lowest.
    regions
        For each of those, the region that comes next.
    walk
        All these ends in an order that depends only on the ribbon graph, not on its numbering.
    vertex_parts
        The stretch of `walk` that goes round each vertex.
    shape
        What two terms share just if they are the same ribbon graph.
    """

    orders: Orders
    regions: Orders
    walk: tuple[int, ...]
    vertex_parts: tuple[slice, ...]
    shape: tuple[int, ...]


@lru_cache(maxsize=64)
def leading_terms(lines: Lines, legs: int) -> tuple[LeadingTerm, ...]:
    """List the leading terms of a graph. Its first lines are the legs, with -1 at end 0."""
    home = [vertex for line in lines for vertex in line]
    tree_lines = {legs + line for line in _tree_lines(lines[legs:])}
    return tuple(_term(*found, home) for found in _search(home, legs, tree_lines))


@lru_cache(maxsize=64)  # all labellings of a topology have the same internal lines
def _tree_lines(lines: Lines) -> tuple[int, ...]:
    """Return the positions of the lines that lie on no loop."""
    if not lines:
        return ()
    # The way from each vertex back to the first in a spanning tree: a set of lines, as bits.
    way_back = {lines[0][0]: 0}
    reached = [lines[0][0]]
    for vertex in reached:
        for line, (v, w) in enumerate(lines):
            far = w if v == vertex else v
            if vertex in (v, w) and far not in way_back:
                way_back[far] = way_back[vertex] | 1 << line
                reached.append(far)
    on_loops = 0
    for line, (v, w) in enumerate(lines):
        on_loops |= way_back[v] ^ way_back[w] ^ 1 << line  # nothing for a line of the tree
    return tuple(line for line in range(len(lines)) if not on_loops >> line & 1)


def _search(home: Sequence[int], legs: int, tree_lines: set[int]) -> list[tuple[Orders, Orders]]:
    """Return the cyclic orders and the regions of each leading term.

    A branch ends as soon as the open loop meets a leg out of turn, or one index loop gets on both
    sides of a line. In a disk that happens only to a tree line, between two outer regions.

    Parameters
    ----------
    home
        The vertex of each end, which is negative on the rim.
    legs
        How many of the lines, from the first, are legs.
    tree_lines
        The internal lines that lie on no loop.
    """
    ends_at: list[list[int]] = [[] for _ in range(max(home) + 1)]
    for end, vertex in enumerate(home):
        if vertex >= 0:
            ends_at[vertex].append(end)
    last_region = len(home) // 2 - len(ends_at)  # by Euler's formula

    after = [_OPEN if vertex >= 0 else 0 for vertex in home]  # the region after each end
    following = [0] * len(home)  # the next end clockwise, where `after` is not open
    is_taken = [False] * len(home)  # whether an end follows another one already
    corners_left = [len(ends) for ends in ends_at]
    # The corners chosen so far link the ends of a vertex into chains. The two tips of a chain
    # know each other, so that it is not closed while there are others.
    other_tip = list(range(len(home)))
    visited: list[int] = []  # the vertex of each corner so far
    found = []

    def record() -> None:
        orders = []
        for ends in ends_at:
            order = [ends[0]]
            for _ in ends[1:]:
                order.append(following[order[-1]])
            orders.append(tuple(order))
        regions = tuple([tuple([after[end] for end in order]) for order in orders])
        # Terms are sorted by their traces, in the order in which the loops reach the vertices.
        rank = [orders[vertex] for vertex in dict.fromkeys(visited)]
        found.append((rank, tuple(orders), regions))

    def turn(end: int, region: int) -> None:
        """Go on with the loop that has arrived at `end`, along each end that can follow it."""
        vertex = home[end]
        first = other_tip[end]
        after[end] = region
        corners_left[vertex] -= 1
        visited.append(vertex)
        for out in ends_at[vertex]:
            if is_taken[out] or (out == first and corners_left[vertex]):
                continue
            if out < 2 * legs:
                if out >> 1 != (region + 1) % legs:
                    continue
                arrival = out
                next_region = min(region + 1, legs - 1)
            else:
                other_side = after[out]
                if other_side == region:
                    continue
                if other_side != _OPEN and region < legs and out >> 1 not in tree_lines:
                    continue
                arrival = out ^ 1
                next_region = region

            last = other_tip[out]
            following[end] = out
            is_taken[out] = True
            other_tip[first] = last
            other_tip[last] = first
            if after[arrival] == _OPEN:
                turn(arrival, next_region)
            elif _OPEN in after:  # this loop has closed, and the next one starts
                turn(after.index(_OPEN), next_region + 1)
            elif next_region == last_region:
                record()
            other_tip[last] = out
            other_tip[first] = end
            is_taken[out] = False
        visited.pop()
        corners_left[vertex] += 1
        after[end] = _OPEN

    turn(1, 0)
    return [(orders, regions) for _, orders, regions in sorted(found)]


def _term(orders: Orders, regions: Orders, home: Sequence[int]) -> LeadingTerm:
    """Describe a ribbon graph without its numbering, by a walk that starts at the first leg.

    The shape holds the degrees of the vertices and, for each end, the place of its far end in the
    walk, or -1 on the rim.
    """
    entries = [1]
    seen = {home[1], -1}
    walk: list[int] = []
    parts = []
    for entry in entries:
        order = orders[home[entry]]
        start = order.index(entry)
        parts.append(slice(len(walk), len(walk) + len(order)))
        for end in order[start:] + order[:start]:
            walk.append(end)
            if home[end ^ 1] not in seen:
                seen.add(home[end ^ 1])
                entries.append(end ^ 1)
    place = {end: index for index, end in enumerate(walk)}
    degrees = [part.stop - part.start for part in parts]
    far_places = [place.get(end ^ 1, -1) for end in walk]
    return LeadingTerm(orders, regions, tuple(walk), tuple(parts), (*degrees, *far_places))
