"""The graph factor g = S / (L - r) of the paper's appendix: loop values and S."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations
from math import factorial, prod

import numpy as np

from loopgraph.graphs.surgery import EMPTY, Rows, left_of

Edge = tuple[int, int]


def loop_values(rows: Rows, right: Rows, legs: int, loops: int) -> Rows:
    """The value of each face, as [shape, face]: 0 if it has one vacuum line on the largest loop.

    The vacuum diagram keeps the vertices with three or more loop lines. Every other vertex goes,
    a quartic one with two legs included. A loop that keeps no vertex is one closed vacuum line.
    """
    left = left_of(right)
    in_loop = (((right >= legs) | (left >= legs)) & (rows != EMPTY).reshape(right.shape)).view("i1")
    kept = in_loop[..., 0] + in_loop[..., 1] + in_loop[..., 2] + in_loop[..., 3] > 2
    corner = (right >= legs) & kept[..., None]
    face = np.arange(len(rows))[:, None, None] * loops + (right - legs)
    corners = np.bincount(face[corner], minlength=len(rows) * loops)
    shared = np.bincount(face[corner & (left < legs)], minlength=len(rows) * loops)
    return ((shared != 1) & (corners > 0)).reshape(len(rows), loops).astype(np.int8)


def embeddings(edges: list[Edge], legs: int) -> int:
    """1/S: the ways to order the lines at each vertex so that the graph lies in the disk.

    The automorphisms of the graph act freely on these, with one orbit for each distinct diagram,
    so the count is |Aut| times the flips. Nodes ~0, ~1, ... are the rim ends of the legs. The rim
    is added as a cycle, which can be read in two directions.
    """
    rim = [(~leg, ~((leg + 1) % legs)) for leg in range(legs)]
    return _on_sphere(edges + rim) // 2


def _on_sphere(edges: list[Edge]) -> int:
    """Count the embeddings of a bridgeless planar graph from its one- and two-vertex cuts."""
    edges = _smoothed(edges)
    nodes = Counter(node for edge in edges for node in edge)
    if len(edges) == 1:
        return 1
    for node in nodes:
        if nodes[node] == 4 and len(sides := list(_pieces(edges, {node}))) == 2:
            # Two lines from each side, which may not alternate: 4 of the 6 cyclic orders.
            return 4 * prod(_on_sphere(side) for side in sides)
    for pair in combinations(nodes, 2):
        sides = list(_pieces(edges, set(pair)))
        large = [side for side in sides if len(side) > 1]
        if len(sides) > 2 or len(large) == 2:
            # The sides take any cyclic order, and each is embedded on its own.
            return factorial(len(sides) - 1) * prod(_on_sphere([*side, pair]) for side in large)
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
    rest = list(edges)
    while rest:
        piece = [rest.pop()]
        for edge in piece:
            for node in edge:
                if node not in cut and (more := [e for e in rest if node in e]):
                    piece += more
                    rest = [e for e in rest if node not in e]
        yield piece


def automorphisms(edges: list[Edge]) -> int:
    """|Aut| with the legs (negative nodes) fixed: of vertices, parallel lines and self-loops."""
    import networkx as nx

    graph = nx.MultiGraph(edges)
    nx.set_node_attributes(graph, {node: min(node, 0) for node in graph}, "leg")
    moves = sum(1 for _ in nx.vf2pp_all_isomorphisms(graph, graph, node_label="leg"))
    bundles = Counter((min(edge), max(edge)) for edge in edges)
    return moves * prod(factorial(k) * (2**k if u == v else 1) for (u, v), k in bundles.items())
