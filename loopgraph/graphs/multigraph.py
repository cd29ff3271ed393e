"""Diagrams as networkx MultiGraphs, and back. docs/graphs.md lists the attributes."""

import re
from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

import networkx as nx
import numpy as np

from loopgraph.errors import InputError
from loopgraph.graphs.diagram import Diagram, Setting, labelled
from loopgraph.graphs.labellings import UNUSED
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import EMPTY, check_vertices, slots_for
from loopgraph.graphs.theories import DEFAULT, parameters_in, theory_with
from loopgraph.theories.fields import SINGLET_VECTOR, Field
from loopgraph.theories.stored import stored_theory
from loopgraph.theories.theory import Theory, theory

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
    nf_over_n, xi, couplings = diagram.parameters
    if (nf_over_n, xi) != (DEFAULT.nf_over_n, DEFAULT.xi):
        graph.graph.update(nf_over_n=nf_over_n, xi=xi)
    if couplings:
        graph.graph["couplings"] = dict(couplings)
    for leg, letter in enumerate(diagram.word):
        graph.add_node(node_name(~leg), kind="leg", leg=leg + 1, field=letter)
    for vertex, darts in enumerate(shape.darts):
        neighbours = [node_name(shape.node_of(shape.links[dart])) for dart in darts]
        order = tuple(zip(neighbours, map(shape.line_of.get, darts), strict=True))
        graph.add_node(node_name(vertex), kind="vertex", order=order)
        if diagram._needs_word(vertex):
            graph.nodes[node_name(vertex)]["word"] = diagram.words[vertex]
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
    meant = {}
    for key, value in data.items():
        if isinstance(value, float | np.floating):
            if not np.isnan(value):
                meant[key] = int(value) if float(value).is_integer() else value
        elif value is not None and not (isinstance(value, str) and value in _FILLERS):
            meant[key] = value
    return meant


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
    shared = {}
    for name in ("theory", "weight", "nf_over_n", "xi", "couplings"):
        texts = {str(value) for _, value in graph.nodes(data=name) if value is not None}
        if len(texts) > 1:
            raise InputError(f"the nodes of one diagram differ in their {name}")
        if texts:
            shared[name] = texts.pop()
    if "theory" in shared:
        graph.graph["theory"] = stored_theory(shared.pop("theory"), graph.graph.get("theories"))
    if "couplings" in shared:
        pairs = (pair.partition("=") for pair in shared.pop("couplings").split())
        graph.graph["couplings"] = {name: _number(text) for name, _, text in pairs}
    graph.graph.update({name: _number(text) for name, text in shared.items()})
    if graph.graph.get("nf_over_n") is not None:
        graph.graph.setdefault("theory", "qcd")


def _number(text: str) -> Fraction | str | None:
    """A parameter as GraphML has it. Other text is left for the check that names the parameter."""
    if re.fullmatch(r"-?[0-9]{1,999}(/[1-9][0-9]{0,999})?", text):
        return Fraction(text)
    return None if text == "symbol" else text


def from_graph(given: nx.MultiGraph) -> Diagram:
    """Read a graph without changing it. Momenta and signs are worked out, not read."""
    graph = usual_form(given)
    model = theory_of(graph)
    legs = numbered_legs(graph)
    orders = {node: _clockwise(graph, node) for node in graph if node not in legs}
    slots = slots_for(map(len, orders.values()))
    check_vertices(len(graph), slots)
    loops = graph.number_of_edges() - len(graph) + 1
    shape, moved = Shape.from_links(_links(orders, legs, slots), len(legs), loops, slots)
    _check_in_disk(shape)

    letters = [UNUSED] * len(shape.links)
    for vertex, (node, ends) in enumerate(orders.items()):
        word = _word_at(graph, node, ends, model)
        for dart, letter in enumerate(word, vertex * slots):
            letters[moved[dart]] = letter
    for dart in shape.line_darts[len(legs) :]:
        if (field := model.field_of[letters[dart]]).kind == SINGLET_VECTOR:
            raise InputError(f"a {field.species} never propagates, and here one is an inner line")

    attributes = graph.graph
    weight = attributes.get("weight")
    if weight is not None and not isinstance(weight, Rational):
        raise InputError(f"the graph's weight must be an integer or a Fraction, not {weight!r}")
    parameters = parameters_in(
        model, attributes.get("nf_over_n"), attributes.get("xi", 0), attributes.get("couplings")
    )
    exact = None if weight is None else Fraction(weight)
    return labelled(shape, "".join(letters), Setting(model, parameters), weight=exact)


def _links(orders: dict[Hashable, list[End]], legs: dict[Hashable, int], slots: int) -> list[int]:
    """The row of a graph, with its vertices in the order of `orders`."""
    darts: dict[End, list[int]] = {}  # a self-loop has two
    for vertex, ends in enumerate(orders.values()):
        for dart, end in enumerate(ends, vertex * slots):
            darts.setdefault(end, []).append(dart)
    links = [EMPTY] * (slots * len(orders))
    for (node, far, key), own in darts.items():
        for dart in own:
            if far in legs:
                links[dart] = ~legs[far]
            else:
                (links[dart],) = set(darts[far, node, key]) - {dart}
    return links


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
        if node not in numbers and degree < 3:
            raise InputError(f"vertex {node!r} has {degree} lines, and needs at least 3")
    return {node: int(leg) - 1 for node, leg in numbers.items()}


def _clockwise(graph: nx.MultiGraph, node: Hashable) -> list[End]:
    """The ends at a vertex, in the order of its attribute `order`."""
    lines = [(far, key) for _, far, key in graph.edges(node, keys=True)]
    lines += [(far, key) for far, key in lines if far == node]  # a self-loop has two ends here
    order: Any = graph.nodes[node].get("order")
    try:
        named = []
        for item in order:
            if item in list(graph[node]):  # a neighbour alone stands for its first line
                named.append((item, next(iter(graph[node][item]))))
            else:
                named.append(tuple(item))
        complete = Counter(named) == Counter(lines)
    except TypeError:
        complete = False
    if not complete:
        hint = (
            ". For a graph without cyclic orders, use loopgraph.drawings" if order is None else ""
        )
        raise InputError(
            f"vertex {node!r} needs an attribute `order` that lists its lines clockwise, "
            f"as (neighbour, key) pairs: some order of {lines}, not {order!r}"
            f"{hint}"
        )
    return [(node, far, key) for far, key in named]


def _check_in_disk(shape: Shape) -> None:
    """Euler's formula must hold, and each leg must have the right outer region before it."""
    legs = shape.legs
    faces = max(shape.right) + 1 - legs
    before_legs = [shape.left[dart] for dart in shape.line_darts[:legs]]
    if faces != shape.loops or before_legs != list(range(legs)):
        raise InputError(
            "with these cyclic orders the graph is not planar in a disk with its legs "
            f"1..{legs} clockwise on the rim"
        )
    if any(shape.left[dart] == shape.right[dart] for dart in shape.line_darts):
        raise InputError("the graph has a tadpole: a leg-free piece that hangs on one line")


def theory_of(graph: nx.MultiGraph) -> Theory:
    """The stated theory, or a wider one if the species need it."""
    model = theory(graph.graph.get("theory", "ym"))
    lines = graph.edges(data="species", default=model.all_fields[0].species)
    return theory_with({str(species) for *_, species in lines}, model)


def field_on(graph: nx.MultiGraph, end: End, model: Theory) -> Field:
    """The field of a line: by its species, or its key. Without either, the theory's first."""
    species = graph.edges[end].get("species")
    if species is None:
        return model.all_fields[0]
    for field in model.all_fields:
        if species in (field.species, field.key):
            return field
    known = ", ".join(field.species for field in model.all_fields)
    raise InputError(f"unknown species: theory {model.name!r} has no {species} lines, only {known}")


def letter_at(graph: nx.MultiGraph, end: End, model: Theory) -> str:
    """The letter that the node ``end[0]`` has on a line. A self-loop is taken to leave."""
    field = field_on(graph, end, model)
    tail = graph.edges[end].get("tail")
    if field.has_arrow and tail not in end[:2]:
        raise InputError(
            f"{field.species} line {end!r} needs an attribute `tail`: the end at which its arrow "
            "starts"
        )
    return field.leaving if tail == end[0] else field.arriving


def _word_at(graph: nx.MultiGraph, node: Hashable, ends: list[End], model: Theory) -> str:
    """The letters on the `ends` of a vertex, if the theory has such a vertex."""
    given = graph.nodes[node].get("word")
    letters: list[str] = []
    for slot, end in enumerate(ends):
        letter = letter_at(graph, end, model)
        first = ends.index(end)
        if first < slot:  # the second end of a self-loop
            letter = model.conjugate[letters[first]]
        elif end[1] == node and model.conjugate[letter] != letter:
            letter = given[slot : slot + 1] if isinstance(given, str) else ""
            if not letter or letter not in field_on(graph, end, model).key:
                raise InputError(
                    f"vertex {node!r} has a self-loop with an arrow, so it needs an attribute "
                    "`word`: its letters in the same order as its lines"
                )
        letters.append(letter)
    try:
        model.check_word("".join(letters))
    except InputError as error:
        raise InputError(f"at vertex {node!r}, {error}") from None
    return "".join(letters)
