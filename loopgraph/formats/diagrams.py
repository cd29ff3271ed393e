"""Diagrams as GraphML, DOT and JSON, and back from JSON."""

import json
from collections.abc import Iterable, Iterator
from typing import Any
from xml.sax.saxutils import escape

from loopgraph.errors import InputError, whole_number
from loopgraph.formats import documents
from loopgraph.formats.documents import brief, fields, listed, located
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.theories import DEFAULT, Parameters
from loopgraph.progress import track

NAME = "loopgraph-diagrams"

Numbered = Iterable[tuple[int, Diagram]]

_GRAPHML_KEYS = {
    "graph": {"name": "string"},
    "node": {"diagram": "int", "sign": "int", "leg": "int"}
    | dict.fromkeys(("theory", "weight", "order", *Parameters._fields), "string"),
    "edge": {"line": "int", "species": "string", "tail": "string", "momentum": "string"},
}
_DOT_STYLES = {"ghost": ", style=dashed, dir=forward", "quark": ", dir=forward"}


def _node(end: int, prefix: str = "") -> str:
    from loopgraph.graphs.multigraph import node_name  # networkx is slow to load

    return prefix + node_name(end)


def _parameters(diagram: Diagram) -> dict[str, str]:
    """Those that are not the default, so that a file without them is what it always was."""
    named = zip(Parameters._fields, diagram.parameters, DEFAULT, strict=True)
    return {key: "symbol" if x is None else str(x) for key, x, usual in named if x != usual}


def _nodes(diagram: Diagram, prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each leg with its number, then each vertex with its lines clockwise."""
    for leg in range(1, diagram.legs + 1):
        yield _node(-leg, prefix), {"leg": leg}
    for vertex, lines in enumerate(diagram.vertices):
        yield _node(vertex, prefix), {"order": " ".join(map(str, lines))}


def as_graphml(diagrams: Numbered, title: str) -> Iterator[str]:
    """One graph with a component for each diagram, as most readers stop after a first graph."""

    def data(**values: object) -> str:
        return "".join(f'<data key="{k}">{escape(str(v))}</data>' for k, v in values.items())

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for scope, keys in _GRAPHML_KEYS.items():
        for name, kind in keys.items():
            yield f'<key id="{name}" for="{scope}" attr.name="{name}" attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="undirected">{data(name=title)}\n'
    for index, diagram in diagrams:
        prefix, shared = f"d{index}_", data(diagram=index, weight=diagram.weight, sign=diagram.sign)
        shared += data(theory=diagram.theory, **_parameters(diagram))
        for node, own in _nodes(diagram, prefix):
            yield f' <node id="{node}">{shared}{data(**own)}</node>\n'
        for key, line in enumerate(diagram.lines):
            tail, head = _node(line.tail, prefix), _node(line.head, prefix)
            values = data(line=key, species=line.species, tail=tail, momentum=line.momentum)
            yield f' <edge id="{prefix}{key}" source="{tail}" target="{head}">{values}</edge>\n'
    yield "</graph>\n</graphml>\n"


def as_dot(diagrams: Numbered, title: str) -> Iterator[str]:
    """One graph with a cluster for each diagram."""
    yield f'digraph "{title}" {{\n node [shape=point];\n edge [dir=none, fontsize=10];\n'
    for index, diagram in diagrams:
        prefix = f"d{index}_"
        yield f" subgraph cluster_{index} {{\n"
        yield f'  label="{index}: weight {diagram.weight}, sign {diagram.sign:+}";\n'
        for node, own in _nodes(diagram, prefix):
            if "leg" in own:
                yield f'  {node} [shape=plaintext, label="{own["leg"]}"];\n'
            else:
                yield f'  {node} [order="{own["order"]}"];\n'
        for key, line in enumerate(diagram.lines):
            arrow = _DOT_STYLES.get(line.species, "")
            yield (
                f"  {_node(line.tail, prefix)} -> {_node(line.head, prefix)} "
                f'[line={key}, species={line.species}, label="{line.momentum}"{arrow}];\n'
            )
        yield " }\n"
    yield "}\n"


def as_json(diagrams: Numbered, title: str) -> Iterator[str]:
    """One diagram on each line: its lines, and their clockwise order at each vertex."""
    yield documents.opening(NAME, source=title) + ' "diagrams": ['
    for position, (index, diagram) in enumerate(diagrams):
        record = {
            **({"index": index} if index != position else {}),
            **_parameters(diagram),
            "theory": diagram.theory,
            "weight": str(diagram.weight),
            "sign": diagram.sign,
            "vertices": diagram.vertices,
            "lines": [
                {"tail": x.tail, "head": x.head, "species": x.species, "momentum": x.momentum}
                for x in diagram.lines
            ],
        }
        yield f"{',' * bool(position)}\n  {json.dumps(record)}"
    yield "\n ]\n}\n"


def diagrams_from(document: dict[str, Any]) -> list[Diagram]:
    """The diagrams in a document, each checked like any graph from outside."""
    record = fields(document, ("format", "version", "diagrams"), ["source"])
    found = []
    for index, entry in enumerate(track(listed("diagrams", record["diagrams"]), "reading")):
        with located(f"diagrams[{index}]"):
            found.append(_diagram(entry))
        found[-1]._on_shell = "on_shell=True" in str(record.get("source"))
    return found


def _diagram(entry: Any) -> Diagram:
    import networkx as nx

    record = fields(
        entry, ("theory", "weight", "sign", "vertices", "lines"), ("index", *Parameters._fields)
    )
    vertices, lines = listed("vertices", record["vertices"]), listed("lines", record["lines"])
    with located("weight"):
        graph = nx.MultiGraph(theory=record["theory"], weight=documents.rational(record["weight"]))
    for name in record.keys() & Parameters._fields:
        with located(name):
            given = record[name]
            graph.graph[name] = None if given == "symbol" else documents.rational(given)
    graph.add_nodes_from(range(len(vertices)))
    ends = []
    for key, item in enumerate(lines):
        line = fields(item, ("tail", "head", "species"), ["momentum"])
        pair = [whole_number(end, line[end], -len(lines)) for end in ("tail", "head")]
        if max(pair) >= len(vertices):
            raise InputError(f"line {key} ends at vertex {max(pair)}, which is not listed")
        graph.add_nodes_from((end, {"leg": -end}) for end in pair if end < 0)
        graph.add_edge(*pair, key, species=line["species"], tail=pair[0])
        ends.append(pair)
    for vertex, keys in enumerate(vertices):
        for key in listed(f"vertices[{vertex}]", keys):
            if whole_number("a line's position", key, 0) >= len(ends) or vertex not in ends[key]:
                raise InputError(f"vertex {vertex} lists line {key}, which does not end there")
        graph.nodes[vertex]["order"] = [(sum(ends[key]) - vertex, key) for key in keys]
    diagram = Diagram.from_graph(graph)
    if record["sign"] != diagram.sign:
        loops = "ghosts and quarks" if diagram.quarks else "ghosts"
        raise InputError(f"its {loops} give the sign {diagram.sign}, not {brief(record['sign'])}")
    return diagram
