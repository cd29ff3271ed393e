"""Diagrams as networkx MultiGraphs, and back. docs/graphs.md lists the attributes."""

from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

import networkx as nx
import numpy as np

from loopgraph.errors import InputError, one_of
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.shape import Shape, node_of
from loopgraph.graphs.size import THEORIES, check_vertices
from loopgraph.graphs.surgery import DART, EMPTY, regions

End = tuple[Hashable, Hashable, Hashable]  # a node, its neighbour, the key of their edge


def node_name(end: int) -> str:
    """The node for one end of a `Line`: ``v0``, ``v1``, ... or ``leg1``, ``leg2``, ..."""
    return f"v{end}" if end >= 0 else f"leg{-end}"


def to_graph(diagram: Diagram) -> nx.MultiGraph:
    """The diagram as a new graph, whose edge keys are the positions in `Diagram.lines`."""
    shape = diagram.shape
    graph = nx.MultiGraph(
        theory=diagram.theory, loops=diagram.loops, legs=diagram.word, sign=diagram.sign
    )
    if diagram._weight is not None:
        graph.graph["weight"] = diagram.weight
    for leg, letter in enumerate(diagram.word):
        graph.add_node(node_name(~leg), kind="leg", leg=leg + 1, field=letter)
    for vertex, darts in enumerate(shape.darts):
        order = tuple((node_name(node_of(shape.links[d])), shape.line_of[d]) for d in darts)
        graph.add_node(node_name(vertex), kind="vertex", order=order)
    for key, line in enumerate(diagram.lines):
        ends = {"tail": node_name(line.tail), "head": node_name(line.head)}
        graph.add_edge(*ends.values(), key, **(line._asdict() | ends))
    return graph


def from_graph(graph: nx.MultiGraph) -> Diagram:
    """Read a graph without changing it. Momenta and signs are worked out, not read."""
    if not isinstance(graph, nx.MultiGraph) or graph.is_directed():
        raise InputError(f"expected an undirected networkx MultiGraph, not {type(graph).__name__}")
    legs = _legs(graph)
    check_vertices(len(graph))
    if not nx.is_connected(graph):
        raise InputError("the graph is not connected")
    vertices = [node for node in graph if node not in legs]
    if not vertices:
        raise InputError("the graph has no vertex")
    ends = {
        4 * position + slot: end
        for position, node in enumerate(vertices)
        for slot, end in enumerate(_clockwise(graph, node))
    }
    darts: dict[End, list[int]] = {}
    for dart, end in ends.items():
        darts.setdefault(end, []).append(dart)
    links = [EMPTY] * (4 * len(vertices))
    for dart, (node, far, key) in ends.items():
        links[dart] = ~legs[far] if far in legs else min(set(darts[far, node, key]) - {dart})
    loops = graph.number_of_edges() - len(graph) + 1
    _check_in_disk(links, len(legs), loops)
    shape, moved = Shape.from_links(links, len(legs), loops)
    if any(shape.left[dart] == shape.right[dart] for dart in shape.line_darts):
        raise InputError("the graph has a tadpole: a leg-free piece that hangs on one line")
    flows = {moved[dart]: _flow(graph, end) for dart, end in ends.items()}
    weight = graph.graph.get("weight")
    if weight is not None and not isinstance(weight, Rational):
        raise InputError(f"the graph's weight must be an integer or a Fraction, not {weight!r}")
    exact = None if weight is None else Fraction(weight)
    return Diagram.of(shape, _heights(shape, flows), _theory(graph), exact)


def _legs(graph: nx.MultiGraph) -> dict[Hashable, int]:
    numbers = {node: leg for node, leg in graph.nodes(data="leg") if leg is not None}
    given = list(numbers.values())
    if len(given) < 2:
        raise InputError("too few legs: at least 2 nodes need the attribute leg=1, leg=2, ...")
    whole = all(isinstance(leg, Integral) for leg in given)
    if not whole or sorted(given) != list(range(1, len(given) + 1)):
        raise InputError(f"the legs must be numbered 1..{len(given)}, each once, not {given}")
    for node in numbers:
        if graph.degree(node) != 1:
            raise InputError(f"leg node {node!r} has {graph.degree(node)} lines; a leg has one")
    return {node: int(leg) - 1 for node, leg in numbers.items()}


def _clockwise(graph: nx.MultiGraph, node: Hashable) -> list[End]:
    if graph.degree(node) not in (3, 4):
        raise InputError(f"vertex {node!r} has {graph.degree(node)} lines, not 3 or 4")
    lines = [(far, key) for _, far, key in graph.edges(node, keys=True)]
    lines += [line for line in lines if line[0] == node]
    order: Any = graph.nodes[node].get("order")
    try:
        named = [
            (item, next(iter(graph[node][item]))) if item in list(graph[node]) else tuple(item)
            for item in order
        ]
        complete = Counter(named) == Counter(lines)
    except TypeError:
        complete = False
    if not complete:
        raise InputError(
            f"vertex {node!r} needs an attribute `order` that lists its lines clockwise, "
            f"as (neighbour, key) pairs: some order of {lines}, not {order!r}"
        )
    return [(node, far, key) for far, key in named]


def _check_in_disk(links: list[int], legs: int, loops: int) -> None:
    """Euler's formula must hold, and each leg must have the right outer region before it."""
    right = regions(np.array([links], DART), legs).reshape(-1)
    faces = int(right.max()) + 1 - legs
    before = [
        dart - 1 if dart % 4 else dart + 3 for dart in (links.index(~leg) for leg in range(legs))
    ]
    if faces != loops or right[before].tolist() != list(range(legs)):
        raise InputError(
            "with these cyclic orders the graph is not planar in a disk with its legs "
            f"1..{legs} clockwise on the rim"
        )


def _flow(graph: nx.MultiGraph, end: End) -> int:
    data = graph.edges[end]
    if data.get("species") != "ghost":
        return 0
    if data.get("tail") not in end[:2]:
        raise InputError(
            f"ghost line {end!r} needs an attribute `tail`: the end at which its arrow starts"
        )
    return 1 if data["tail"] == end[0] else -1


def _heights(shape: Shape, flows: dict[int, int]) -> list[int]:
    sides = nx.Graph((shape.left[dart], shape.right[dart]) for dart in flows)
    rise = {(shape.left[dart], shape.right[dart]): flow for dart, flow in flows.items()}
    heights = [0] * (shape.legs + shape.loops)
    for known, new in nx.bfs_edges(sides, 0):
        step = rise[known, new] if (known, new) in rise else -rise[new, known]
        heights[new] = heights[known] + step
    if any(heights[shape.right[d]] - heights[shape.left[d]] != flow for d, flow in flows.items()):
        raise InputError("a ghost line ends at a vertex, or its arrows do not run one way")
    return heights


def _theory(graph: nx.MultiGraph) -> str:
    stated = one_of("theory", graph.graph.get("theory", "ym"), THEORIES)
    default = "scalar" if stated == "phi3" else "gluon"
    species = {
        one_of("species", name, ("gluon", "ghost", "scalar"))
        for *_, name in graph.edges(data="species", default=default)
    }
    if "scalar" not in species and stated != "phi3":
        return "ym" if "ghost" in species else stated
    if species != {"scalar"} or any(degree == 4 for _, degree in graph.degree):
        raise InputError("a phi3 diagram has scalar lines and cubic vertices only")
    return "phi3"
