"""The graph factor g = S / (L - r) of the paper's appendix: loop values and S."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations
from math import factorial, prod

import numpy as np

from loopgraph.graphs.arrays import Counts, Regions, Rows
from loopgraph.graphs.surgery import is_quartic, only

Edge = tuple[int, int]


def loop_values(rows: Rows, right: Regions, legs: int, loops: int) -> Counts:
    """The value of each face, as [shape, face]: 0 if it has one vacuum line on the largest loop.

    The vacuum diagram keeps the vertices with three or more loop lines. Every other vertex goes,
    a quartic one with two legs included. A loop that keeps no vertex is one closed vacuum line.
    """
    corners = right.T  # [slot, vertex, shape]
    outside = corners[[3, 0, 1, 2]] < legs  # on the left of the dart
    in_loop = (corners >= legs) | ~outside
    in_loop[3] &= is_quartic(rows).T
    kept = only(in_loop.view("i1").sum(axis=0, dtype="i1") > 2, corners)
    on_rim, values = only(outside, kept), np.empty((loops, len(rows)), np.int8)
    for face, value in enumerate(values, legs):
        shared = (on_rim == face).view("u1").sum(axis=(0, 1), dtype=right.dtype)
        value[:] = (shared != 1) & (kept == face).any(axis=(0, 1))
    return values.T


def embeddings(edges: list[Edge], corners: list[set[int]], legs: int) -> int:
    """1/S: the ways to order the lines at each vertex so that the graph lies in the disk.

    The automorphisms of the graph act freely on these, with one orbit for each distinct diagram,
    so the count is |Aut| times the flips. Nodes ~0, ~1, ... are the rim ends of the legs. The rim
    is added as a cycle, which can be read in two directions. `corners` holds the regions at each
    vertex, which show the two-vertex cuts: a closed curve through both passes two regions.
    """
    rim = [(~leg, ~((leg + 1) % legs)) for leg in range(legs)]
    beyond_rim = -1
    touched = dict(enumerate(corners))
    touched |= {~leg: {leg, (leg + 1) % legs, beyond_rim} for leg in range(legs)}
    joined = {ends for u, v in edges + rim for ends in ((u, v), (v, u))}
    cuts = [
        (u, v)
        for u, v in combinations(touched, 2)
        if (shared := len(touched[u] & touched[v])) > 2 or (shared == 2 and (u, v) not in joined)
    ]
    return _on_sphere(edges + rim, cuts) // 2


def _on_sphere(edges: list[Edge], cuts: list[Edge]) -> int:
    """Count the embeddings of a bridgeless planar graph from its one- and two-vertex cuts."""
    edges = _smoothed(edges)
    nodes = Counter(node for edge in edges for node in edge)
    if len(edges) == 1:
        return 1
    for node in nodes:
        if nodes[node] == 4 and len(sides := list(_pieces(edges, {node}))) == 2:
            # Two lines from each side, which may not alternate: 4 of the 6 cyclic orders.
            return 4 * prod(_on_sphere(side, cuts) for side in sides)
    cuts = [(u, v) for u, v in cuts if u in nodes and v in nodes]
    for pair in cuts:
        sides = list(_pieces(edges, set(pair)))
        large = [side for side in sides if len(side) > 1]
        if len(sides) > 2 or len(large) == 2:
            # The sides take any cyclic order, and each is embedded on its own.
            others = [cut for cut in cuts if cut != pair]
            inside = prod(_on_sphere([*side, pair], others) for side in large)
            return factorial(len(sides) - 1) * inside
    return 2  # three-connected: one embedding and its mirror image (Whitney)


def _smoothed(edges: list[Edge]) -> list[Edge]:
    """The graph without its two-line vertices; a cycle shrinks to one self-loop."""
    for node, degree in Counter(node for edge in edges for node in edge).items():
        if degree == 2 and len(edges) > 1:
            one, other = (u + v - node for u, v in edges if node in (u, v))
            edges = [edge for edge in edges if node not in edge] + [(one, other)]
    return edges


def _pieces(edges: Iterable[Edge], cut: set[int]) -> Iterator[list[Edge]]:
    """The groups of edges that hang together without passing through `cut`."""
    rest = dict(enumerate(edges))
    at: dict[int, list[int]] = {}
    for number, edge in rest.items():
        for node in edge:
            if node not in cut:
                at.setdefault(node, []).append(number)
    while rest:
        piece = [rest.popitem()[1]]
        for edge in piece:
            for node in edge:
                piece += [rest.pop(number) for number in at.pop(node, ()) if number in rest]
        yield piece


def automorphisms(edges: list[Edge]) -> int:
    """|Aut| with the legs (negative nodes) fixed: of vertices, parallel lines and self-loops."""
    bundles = Counter((min(edge), max(edge)) for edge in edges)
    joins: dict[int, dict[int, int]] = {}  # the number of lines from a node to each neighbour
    for (u, v), count in bundles.items():
        joins.setdefault(u, {})[v] = joins.setdefault(v, {})[u] = count
    fixed = {node: node for node in joins if node < 0}
    order, beside = list(fixed), {}  # breadth first, each vertex with an earlier neighbour
    for node in order:
        for onward in joins[node]:
            if onward >= 0 and onward not in beside:
                beside[onward] = node
                order.append(onward)

    def fits(node: int, image: int, known: dict[int, int]) -> bool:
        """Whether `node` is joined to those that are placed as `image` is to their images."""
        lines = joins[node].items()
        return all(joins[image].get(known[far]) == count for far, count in lines if far in known)

    maps = [fixed]
    for node, neighbour in beside.items():
        maps = [
            larger
            for known in maps
            for image in joins[known[neighbour]]
            if image not in known.values() and fits(node, image, larger := {**known, node: image})
        ]
    moves = len(maps)
    return moves * prod(factorial(k) * (2**k if u == v else 1) for (u, v), k in bundles.items())
