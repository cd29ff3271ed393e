"""Diagrams as GraphML, DOT and JSON, and back from JSON."""

import json
from collections.abc import Iterable, Iterator
from typing import Any
from xml.sax.saxutils import escape

from loopgraph.errors import InputError, whole_number
from loopgraph.formats import documents
from loopgraph.formats.documents import brief, fields, listed, located
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.theories import DEFAULT
from loopgraph.progress import track
from loopgraph.theories.stored import as_records, labels_of, stored_theory
from loopgraph.theories.theory import Theory

NAME = "loopgraph-diagrams"

Numbered = Iterable[tuple[int, Diagram]]

_NUMBERS = ("nf_over_n", "xi")
_GRAPHML_KEYS = {
    "graph": {"name": "string", "theories": "string"},
    "node": {"diagram": "int", "sign": "int", "leg": "int"}
    | dict.fromkeys(("theory", "weight", "order", "word", *_NUMBERS, "couplings"), "string"),
    "edge": {"line": "int", "species": "string", "tail": "string", "momentum": "string"},
}
_DOT_STYLES = {"ghost": ", style=dashed"}


def _node(end: int, prefix: str = "") -> str:
    from loopgraph.graphs.multigraph import node_name  # networkx is slow to load

    return prefix + node_name(end)


def _parameters(diagram: Diagram) -> dict[str, Any]:
    """Those that are not the default, so that a file without them is what it always was."""
    named = zip(_NUMBERS, diagram.parameters, DEFAULT, strict=False)
    given: dict[str, Any] = {}
    for key, value, usual in named:
        if value != usual:
            given[key] = "symbol" if value is None else str(value)
    if diagram.parameters.couplings:
        given["couplings"] = {name: str(value) for name, value in diagram.parameters.couplings}
    return given


def _nodes(diagram: Diagram, prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each leg with its number, then each vertex with its lines clockwise."""
    for leg in range(1, diagram.legs + 1):
        yield _node(-leg, prefix), {"leg": leg}
    for vertex, lines in enumerate(diagram.vertices):
        own = {"order": " ".join(map(str, lines))}
        if diagram._needs_word(vertex):
            own["word"] = diagram.words[vertex]
        yield _node(vertex, prefix), own


def as_graphml(diagrams: Numbered, title: str, theories: list[Theory]) -> Iterator[str]:
    """One graph with a component for each diagram, as most readers stop after a first graph."""

    def data(**values: object) -> str:
        return "".join(f'<data key="{k}">{escape(str(v))}</data>' for k, v in values.items())

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for scope, keys in _GRAPHML_KEYS.items():
        for name, kind in keys.items():
            yield f'<key id="{name}" for="{scope}" attr.name="{name}" attr.type="{kind}"/>\n'
    labels = labels_of(theories)
    records = as_records(labels)
    listed = data(theories=json.dumps(records)) if records else ""
    yield f'<graph edgedefault="undirected">{data(name=title)}{listed}\n'
    for index, diagram in diagrams:
        prefix, shared = f"d{index}_", data(diagram=index, weight=diagram.weight, sign=diagram.sign)
        parameters = _parameters(diagram)
        if "couplings" in parameters:
            parameters["couplings"] = " ".join(map("=".join, parameters["couplings"].items()))
        shared += data(theory=labels[diagram.model], **parameters)
        for node, own in _nodes(diagram, prefix):
            yield f' <node id="{node}">{shared}{data(**own)}</node>\n'
        for key, line in enumerate(diagram.lines):
            tail, head = _node(line.tail, prefix), _node(line.head, prefix)
            values = data(line=key, species=line.species, tail=tail, momentum=line.momentum)
            yield f' <edge id="{prefix}{key}" source="{tail}" target="{head}">{values}</edge>\n'
    yield "</graph>\n</graphml>\n"


def as_dot(diagrams: Numbered, title: str, theories: list[Theory]) -> Iterator[str]:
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
            field = diagram.model.field_of[diagram.letters[diagram.shape.line_darts[key]]]
            arrow = _DOT_STYLES.get(field.kind.name, "") + (
                ", dir=forward" if field.has_arrow else ""
            )
            species = line.species if line.species.isalpha() else f'"{line.species}"'
            yield (
                f"  {_node(line.tail, prefix)} -> {_node(line.head, prefix)} "
                f'[line={key}, species={species}, label="{line.momentum}"{arrow}];\n'
            )
        yield " }\n"
    yield "}\n"


def as_json(diagrams: Numbered, title: str, theories: list[Theory]) -> Iterator[str]:
    """One diagram on each line: its lines, and their clockwise order at each vertex."""
    labels = labels_of(theories)
    records = as_records(labels)
    listed = {"theories": records} if records else {}
    yield documents.opening(NAME, source=title, **listed) + ' "diagrams": ['
    for position, (index, diagram) in enumerate(diagrams):
        record = {
            **({"index": index} if index != position else {}),
            **_parameters(diagram),
            "theory": labels[diagram.model],
            "weight": str(diagram.weight),
            "sign": diagram.sign,
            "vertices": diagram.vertices,
            "lines": [
                {"tail": x.tail, "head": x.head, "species": x.species, "momentum": x.momentum}
                for x in diagram.lines
            ],
        }
        if any(map(diagram._needs_word, range(len(diagram.vertices)))):
            record["words"] = diagram.words
        yield f"{',' * bool(position)}\n  {json.dumps(record)}"
    yield "\n ]\n}\n"


def diagrams_from(document: dict[str, Any]) -> list[Diagram]:
    """The diagrams in a document, each checked like any graph from outside."""
    record = fields(document, ("format", "version", "diagrams"), ["source", "theories"])
    found = []
    for index, entry in enumerate(track(listed("diagrams", record["diagrams"]), "reading")):
        with located(f"diagrams[{index}]"):
            diagram = _diagram(entry, record.get("theories"))
        found.append(diagram._replace(on_shell="on_shell=True" in str(record.get("source"))))
    return found


def _diagram(entry: Any, theories: object) -> Diagram:
    import networkx as nx

    optional = ("index", "words", *_NUMBERS, "couplings")
    record = fields(entry, ("theory", "weight", "sign", "vertices", "lines"), optional)
    model = stored_theory(record["theory"], theories)
    vertices, lines = listed("vertices", record["vertices"]), listed("lines", record["lines"])
    with located("weight"):
        graph = nx.MultiGraph(theory=model, weight=documents.rational(record["weight"]))
    for name in record.keys() & _NUMBERS:
        with located(name):
            given = record[name]
            graph.graph[name] = None if given == "symbol" else documents.rational(given)
    with located("couplings"):
        couplings = fields(record.get("couplings", {}), (), model.couplings)
        graph.graph["couplings"] = {name: documents.rational(x) for name, x in couplings.items()}
    graph.add_nodes_from(range(len(vertices)))
    for vertex, word in zip(graph, listed("words", record.get("words", [])), strict=False):
        graph.nodes[vertex]["word"] = word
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
        spinors = dict.fromkeys(f"{line.field.kind.species}s" for line in diagram._spinor_lines)
        loops = " and ".join(["ghosts", *spinors])
        raise InputError(f"its {loops} give the sign {diagram.sign}, not {brief(record['sign'])}")
    return diagram
