"""The terms of a graph's colour expansion that give N^L Tr(1...n), as drawings in a disk.

A term takes one trace from each vertex, which is a cyclic order of its lines. It contributes when
one index loop meets the legs in the order 1...n and L more loops close. Those L are the faces.
Each gives N, or nf if its index is a flavour, and at fixed nf/N the two count alike.

The search leaves out the -1/N term of the Fierz identity. That term takes a line out, and makes up
for its 1/N with a new index loop only if one loop ran on both sides of the line. In a disk this is
a tree line, and taking it out leaves two traces. `colour` keeps the term, and tests compare them.

Inside this module the end (line, side) is the number 2 line + side, so `end ^ 1` is the far end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import chain

from loopgraph.feynman.rules import CHANNELS, traces
from loopgraph.feynman.theories import End, field_at

Orders = tuple[tuple[int, ...], ...]

_OPEN = -1  # in place of the region after an end that no index loop has passed yet


@dataclass(frozen=True)
class Drawing:
    """One way to draw a Feynman graph in a disk, with legs 1..n clockwise on the rim.

    Attributes
    ----------
    legs : str
        A letter for each leg: g gluon, b antighost, c ghost, s scalar.
    vertices : tuple of tuple of (int, int)
        For each vertex, its ends ``(line, 0 or 1)`` in clockwise order. Lines 0..n-1 are the
        legs, whose end 0 is on the rim. Lines and vertices are numbered as in the graph.
    species : tuple of str
        For each line, "gluon", "ghost", "quark" or "scalar". An internal ghost or quark line runs
        from its end 0 to its end 1. A ghost's arrow enters at a c leg and leaves at a b leg.
    regions : tuple of tuple of int
        For each end in `vertices`, the region that comes next, clockwise. Region i < n is the
        outer one that follows line i, and regions n..n+L-1 are the faces.
    colour_coefficient : int
        How many times this ribbon graph occurs in the graph's colour expansion. The sign of a
        trace is counted with its vertex, which makes that the colour-ordered vertex.
    planar_weight : Fraction
        ``colour_coefficient / |Aut|``: the weight in the coefficient of N^L (nf/N)^k Tr(1...n).
    feynman_weight : Fraction or None
        1/|Aut| shared equally among the distinct drawings of the graph. None with a quark loop,
        where a flip can turn a leading term into a subleading one.
    sign : int
        The graph's sign, from its ghosts and quarks.
    quark_loops : int
        k, the number of faces whose index is a flavour.

    Examples
    --------
    The two directions of a ghost loop are one Feynman graph and two drawings.

    >>> from loopgraph.feynman import graphs
    >>> for drawing in graphs(1, 2)[1].drawings():
    ...     print(drawing.vertices[0], drawing.planar_weight, drawing.feynman_weight, drawing.sign)
    ((0, 1), (2, 0), (3, 1)) 1 1/2 -1
    ((0, 1), (3, 1), (2, 0)) 1 1/2 -1
    """

    legs: str
    vertices: tuple[tuple[End, ...], ...]
    species: tuple[str, ...]
    regions: tuple[tuple[int, ...], ...]
    colour_coefficient: int
    planar_weight: Fraction
    feynman_weight: Fraction | None
    sign: int
    quark_loops: int = 0

    @property
    def loops(self) -> int:
        """The number of faces."""
        return len(self.species) - len(self.legs) - len(self.vertices) + 1


def drawings(
    legs: str,
    lines: Sequence[tuple[int, int]],
    species: tuple[str, ...],
    symmetry_factor: Fraction,
    sign: int,
) -> tuple[Drawing, ...]:
    """Collect the leading-colour terms of the graph with these attributes into drawings."""
    # The search sees no species and no arrows, so the graphs of one topology share it.
    plain = tuple((v, w) if v < w else (w, v) for v, w in lines)
    ends = [(line, side ^ (v > w)) for line, (v, w) in enumerate(lines) for side in (0, 1)]
    fields = [field_at(end, legs, species) for end in ends]
    # It tries every cyclic order, so keep the terms whose traces the vertices really hold.
    has_quarks = "q" in fields
    alike: dict[tuple[object, ...], list[tuple[Orders, Orders]]] = {}
    for orders, regions, shape, visited in _leading_terms(plain, len(legs)):
        if not has_quarks or all(_holds(order, fields) for order in orders):
            key = (shape, *[fields[end] for end in visited])
            alike.setdefault(key, []).append((orders, regions))
    feynman_weight = None if has_quarks or not alike else symmetry_factor / len(alike)
    planar_weights = {count: symmetry_factor * count for count in set(map(len, alike.values()))}
    return tuple(
        Drawing(
            legs=legs,
            vertices=tuple([tuple([ends[end] for end in order]) for order in terms[0][0]]),
            species=species,
            regions=terms[0][1],
            colour_coefficient=len(terms),
            planar_weight=planar_weights[len(terms)],
            feynman_weight=feynman_weight,
            sign=sign,
            quark_loops=_flavour_loops(*terms[0], fields) if has_quarks else 0,
        )
        for terms in alike.values()
    )


def _holds(order: tuple[int, ...], fields: Sequence[str]) -> bool:
    """Say whether the vertex with these ends has a term with this trace."""
    letters = "".join(fields[end] for end in order)
    if "q" not in letters:
        return True
    return any(letters in 2 * "".join(trace) for _, trace in traces("Qgq", letters))


def _flavour_loops(orders: Orders, regions: Orders, fields: Sequence[str]) -> int:
    """Count the index loops that carry a flavour, which is the index after a q in a trace."""
    corners = zip(chain(*orders), chain(*regions), strict=True)
    return len({region for end, region in corners if fields[end] == "q"})


@lru_cache(maxsize=64)
def _leading_terms(
    lines: tuple[tuple[int, int], ...], legs: int
) -> tuple[tuple[Orders, Orders, tuple[int, ...], tuple[int, ...]], ...]:
    """List the leading terms: cyclic orders, regions, and the two results of `_shape`."""
    home = [vertex for line in lines for vertex in line]
    return tuple(
        (orders, regions, *_shape(orders, home)) for orders, regions in _search(home, legs)
    )


@lru_cache(maxsize=4096)
def _cyclic_orders(ends: tuple[int, ...]) -> list[tuple[int, ...]]:
    """List the traces that occur in the vertex with these ends."""
    ways = CHANNELS.values() if len(ends) == 4 else [range(3)]
    return sorted({order for way in ways for _, order in traces([ends[i] for i in way])})


def _search(home: Sequence[int], legs: int) -> list[tuple[Orders, Orders]]:
    """Follow the index loops, and choose the trace at a vertex only when a loop gets there.

    A branch ends as soon as the open loop meets a leg out of turn, or one region gets on both
    sides of a line, which in a disk happens only to a tadpole. `home` is the vertex of each end,
    and is negative on the rim.
    """
    ends_at: list[list[int]] = [[] for _ in range(max(home) + 1)]
    for end, vertex in enumerate(home):
        if vertex >= 0:
            ends_at[vertex].append(end)
    options = [_cyclic_orders(tuple(ends)) for ends in ends_at]
    last_region = len(home) // 2 - len(options)  # by Euler's formula
    chosen: list[tuple[int, ...]] = [()] * len(options)
    found: list[tuple[Orders, Orders]] = []

    def follow(end: int, region: int, after: list[int]) -> None:
        while order := chosen[home[end]]:
            after[end] = region
            end = order[order.index(end) + 1 - len(order)]
            if end >= 2 * legs:
                if after[end] == region:
                    return
                end ^= 1
            elif end // 2 == (region + 1) % legs:
                region += region < legs - 1
            else:
                return
            if after[end] != _OPEN:  # this loop has closed
                if _OPEN not in after:
                    if region == last_region:
                        regions = tuple([tuple([after[e] for e in order]) for order in chosen])
                        found.append((tuple(chosen), regions))
                    return
                end, region = after.index(_OPEN), region + 1
        vertex = home[end]
        for order in options[vertex]:
            chosen[vertex] = order
            follow(end, region, after.copy())
        chosen[vertex] = ()

    follow(1, 0, [_OPEN if vertex >= 0 else 0 for vertex in home])
    return found


def _shape(orders: Orders, home: Sequence[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Describe a ribbon graph without its numbering, by a walk that starts at the first leg.

    Return the description and the ends in the order visited. The description holds the degrees
    of the vertices and, for each end, the place of its far end in that order, or -1 on the rim.
    """
    entries, seen = [1], {home[1], -1}
    visited: list[int] = []
    for entry in entries:
        order = orders[home[entry]]
        start = order.index(entry)
        for end in order[start:] + order[:start]:
            visited.append(end)
            if home[end ^ 1] not in seen:
                seen.add(home[end ^ 1])
                entries.append(end ^ 1)
    place = {end: index for index, end in enumerate(visited)}
    degrees = (len(orders[home[entry]]) for entry in entries)
    return (*degrees, *(place.get(end ^ 1, -1) for end in visited)), tuple(visited)
