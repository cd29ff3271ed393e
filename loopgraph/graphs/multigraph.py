"""Diagrams as networkx MultiGraphs, and back. docs/graphs.md lists the attributes."""

import re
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
from loopgraph.graphs.surgery import DART, EMPTY, check_vertices, regions
from loopgraph.graphs.theories import DEFAULT, SPECIES, Theory, theory_named, theory_with

End = tuple[Hashable, Hashable, Hashable]  # a node, its neighbour, the key of their edge

_FILLERS = ("", "None", "NA", "nan", "NaN")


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
    if diagram.parameters != DEFAULT:
        graph.graph.update(diagram.parameters._asdict())
    for leg, letter in enumerate(diagram.word):
        graph.add_node(node_name(~leg), kind="leg", leg=leg + 1, field=letter)
    for vertex, darts in enumerate(shape.darts):
        order = tuple((node_name(node_of(shape.links[d])), shape.line_of[d]) for d in darts)
        graph.add_node(node_name(vertex), kind="vertex", order=order)
    for key, line in enumerate(diagram.lines):
        ends = {"tail": node_name(line.tail), "head": node_name(line.head)}
        graph.add_edge(*ends.values(), key, **(line._asdict() | ends))
    return graph


def usual_form(given: object) -> nx.MultiGraph:
    """A user's graph as a new MultiGraph with the attributes that `to_graph` writes.

    It may be the enumerator's, or have no keys, or directed edges, or be read from our GraphML.
    """
    given = given.to_networkx() if hasattr(given, "to_networkx") else given
    if not isinstance(given, nx.Graph):
        raise InputError(f"expected a networkx MultiGraph, not {type(given).__name__}")
    graph = nx.MultiGraph()
    graph.graph.update(given.graph)
    graph.add_nodes_from((node, stated(data)) for node, data in given.nodes(data=True))
    edges = given.edges(keys=True, data=True) if given.is_multigraph() else given.edges(data=True)
    for one, other, *keys, data in edges:
        key = keys[0] if keys and not graph.has_edge(one, other, keys[0]) else None
        own = graph.edges[one, other, graph.add_edge(one, other, key)]
        own.update(stated(data))
        if isinstance(data.get("arrow"), tuple | list) and data["arrow"]:
            own.setdefault("tail", data["arrow"][0])
        elif given.is_directed():
            own.setdefault("tail", one)
    if any(number is not None for _, number in graph.nodes(data="diagram")):
        _undo_graphml(graph)
    return graph


def stated(data: dict[str, Any]) -> dict[str, Any]:
    """The attributes of a node or an edge as they were meant, after a program such as igraph.

    That has each attribute on every node, with a filler where there is none, and floats only.
    """
    found = {}
    for key, value in data.items():
        if isinstance(value, float | np.floating):
            if not np.isnan(value):
                found[key] = int(value) if float(value).is_integer() else value
        elif value is not None and not (isinstance(value, str) and value in _FILLERS):
            found[key] = value
    return found


def _undo_graphml(graph: nx.MultiGraph) -> None:
    """GraphML has only plain values, and each node of ours repeats those of its diagram."""
    count = len({str(number) for _, number in graph.nodes(data="diagram")})
    if count > 1:
        raise InputError(
            f"this graph holds {count:,} diagrams: loopgraph.read(FILE) gives them all, and "
            "graph.subgraph(nodes) with the nodes of one `diagram` attribute gives one"
        )
    for node, data in graph.nodes(data=True):
        if isinstance(order := data.get("order"), str):
            lines = graph.edges(node, keys=True, data="line")
            named = {str(line): (far, key) for _, far, key, line in lines}
            data["order"] = [named.get(line, line) for line in order.split()]
    for name in ("theory", "weight", *DEFAULT._fields):
        if len(values := {str(x) for _, x in graph.nodes(data=name) if x is not None}) > 1:
            raise InputError(f"the nodes of one diagram differ in their {name}")
        for text in values:
            number = re.fullmatch(r"-?[0-9]{1,999}(/[1-9][0-9]{0,999})?", text)
            graph.graph[name] = Fraction(text) if number else None if text == "symbol" else text
    if graph.graph.get("nf_over_n") is not None:
        graph.graph.setdefault("theory", theory_with("q").name)


def from_graph(given: nx.MultiGraph) -> Diagram:
    """Read a graph without changing it. Momenta and signs are worked out, not read."""
    graph = usual_form(given)
    legs = numbered_legs(graph)
    vertices = [node for node in graph if node not in legs]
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
    ghost, quark = (
        {moved[dart]: flow_at(graph, end, species) for dart, end in ends.items()}
        for species in ("ghost", "quark")
    )
    weight = graph.graph.get("weight")
    if weight is not None and not isinstance(weight, Rational):
        raise InputError(f"the graph's weight must be an integer or a Fraction, not {weight!r}")
    exact = None if weight is None else Fraction(weight)
    theory = theory_of(graph)
    parameters = theory.parameters(graph.graph.get("nf_over_n"), graph.graph.get("xi", 0))
    heights, marked = _heights(shape, ghost), _marked(shape, quark)
    return Diagram.of(shape, heights, theory.name, exact, marked, parameters)


def numbered_legs(graph: nx.MultiGraph) -> dict[Hashable, int]:
    """The leg nodes with their numbers from 0, if the graph is connected and its degrees fit."""
    numbers = {node: leg for node, leg in graph.nodes(data="leg") if leg is not None}
    given = list(numbers.values())
    if len(given) < 2:
        raise InputError(
            "too few legs: at least 2 nodes of the MultiGraph need the attribute leg=1, leg=2, ..."
        )
    whole = all(isinstance(leg, Integral) for leg in given)
    if not whole or sorted(given) != list(range(1, len(given) + 1)):
        raise InputError(f"the legs must be numbered 1..{len(given)}, each once, not {given}")
    for node in numbers:
        if graph.degree(node) != 1:
            raise InputError(f"leg node {node!r} has {graph.degree(node)} lines; a leg has one")
    check_vertices(len(graph))
    if not nx.is_connected(graph):
        raise InputError("the graph is not connected")
    if len(graph) == len(numbers):
        raise InputError("the graph has no vertex")
    for node, degree in graph.degree:
        if node not in numbers and degree not in (3, 4):
            raise InputError(f"vertex {node!r} has {degree} lines, not 3 or 4")
    return {node: int(leg) - 1 for node, leg in numbers.items()}


def _clockwise(graph: nx.MultiGraph, node: Hashable) -> list[End]:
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
            + ". For a graph without cyclic orders, use loopgraph.drawings"
            * (order is None)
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


def flow_at(graph: nx.MultiGraph, end: End, species: str) -> int:
    """+1 if an arrow of this species leaves the node by this end, -1 if one arrives, else 0."""
    data = graph.edges[end]
    if data.get("species") != species:
        return 0
    if data.get("tail") not in end[:2]:
        raise InputError(
            f"{species} line {end!r} needs an attribute `tail`: the end at which its arrow starts"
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


def _marked(shape: Shape, flows: dict[int, int]) -> set[int]:
    """The regions on the left of the quarks' arrows, which quarks alone may border."""
    marked = {shape.left[dart] for dart, flow in flows.items() if flow > 0}
    marked |= {shape.right[dart] for dart, flow in flows.items() if flow < 0}
    for dart, flow in flows.items():
        if (shape.left[dart] in marked, shape.right[dart] in marked) != (flow > 0, flow < 0):
            raise InputError(
                "at leading colour a quark line runs anticlockwise round one face, so that each "
                "of its vertices reads (in, out, gluon) clockwise. This one ends, runs the "
                "other way or has something inside it"
            )
    return marked


def theory_of(graph: nx.MultiGraph) -> Theory:
    """The stated theory, or a wider one if the species need it."""
    stated = theory_named(graph.graph.get("theory", "ym"))
    letters = {name: letter for letter, name in SPECIES.items()}
    fields = {
        letters[one_of("species", name, tuple(letters))]
        for *_, name in graph.edges(data="species", default=SPECIES[stated.boson])
    }
    theory = theory_with(fields, stated.name) if stated.gauged else stated
    if fields - set(theory.fields) or max(n for _, n in graph.degree) > max(theory.degrees):
        raise InputError("a phi3 diagram has scalar lines and cubic vertices only")
    return theory
