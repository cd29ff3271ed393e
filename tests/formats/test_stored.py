import io
import json
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import loopgraph as lg
from loopgraph.formats import read, read_point, write

HERE = Path(__file__).parent
EXPANSION, DIAGRAMS = ((HERE / f"{kind}-v1.json").read_text() for kind in ("expansion", "diagrams"))

SUMS = [
    lg.integrand(0, 3),
    lg.integrand(1, 4, on_shell=True),
    lg.kernel(2, 2, weights="feynman", snails=True),
    lg.kernel(2, "cgb"),
    lg.kernel(1, 3, theory="gluon"),
    lg.integrand(2, 3, theory="phi3"),
]


def described(diagrams):
    return [(d, d.weight, d.sign, d.theory) for d in diagrams]


@pytest.mark.parametrize("total", SUMS, ids=repr)
def test_both_kinds_load_back_equal(total, tmp_path):
    write(total, tmp_path / "sum.json")
    write(total, tmp_path / "sum.diagrams.json")
    assert read(tmp_path / "sum.json") == total.expand()
    assert described(read(tmp_path / "sum.diagrams.json")) == described(total)


def test_variables_whose_names_start_alike(tmp_path):
    ring = (signature := type(SUMS[0].expand().signature)("g" * 12, 1, False)).ring
    over = next(iter(lg.kernel(1, 12, theory="phi3").expand().numerators))
    poly = sum(n * x for n, x in enumerate(ring.rationals.gens(), 1))
    write(expansion := lg.Expansion(signature, {over: poly}), tmp_path / "sum.json")
    assert read(tmp_path / "sum.json") == expansion


def test_version_1_stays_readable():
    total, point = lg.kernel(1, "cbg", weights="feynman"), read_point(HERE / "point-v1.json")
    assert read(HERE / "expansion-v1.json").evaluate(point) == total.evaluate(point) != 0
    assert set(described(read(HERE / "diagrams-v1.json"))) == set(described(total))


def test_vertices_and_lines_may_come_in_any_order(text_of, tmp_path):
    total = lg.kernel(2, "cgb")
    document = json.loads(text_of(total, "diagrams-json"))
    for record in document["diagrams"]:
        vertices, lines = record["vertices"], record["lines"]
        record["vertices"] = [[len(lines) - 1 - x for x in v[1:] + v[:1]] for v in vertices[::-1]]
        record["lines"] = lines[::-1]
        for line in lines:
            line |= {e: len(vertices) - 1 - line[e] for e in ("tail", "head") if line[e] >= 0}
    (tmp_path / "turned.json").write_text(json.dumps(document))
    assert described(read(tmp_path / "turned.json")) == described(total)


def with_fraction(numerator="d", denominator=None, **members):
    fraction = {"denominator": denominator or {"l1": 1}, "numerator": numerator}
    return json.dumps(json.loads(EXPANSION) | {"fractions": [fraction]} | members)


def with_diagram(**members):
    document = json.loads(DIAGRAMS)
    return json.dumps(document | {"diagrams": [document["diagrams"][0] | members]})


FIRST = json.loads(DIAGRAMS)["diagrams"][0]
BAD = {
    r"holds '\(d'": with_fraction("(d + k1.k1 + 1)^99"),
    r"holds '9\^99'": with_fraction("9^99"),
    r"holds 'd\^99999999999'": with_fraction("d^99999999999"),
    r"holds 'e1\.k1'": with_fraction("e1.k1"),
    "holds '1/0'": with_fraction("1/0"),
    "holds ''": with_fraction("d + "),
    "not at the start": with_fraction("9*9*9"),
    "degree": with_fraction("d^99*d^99"),
    "common denominator": with_fraction(" + ".join(f"1/{n}*d" for n in range(1, 400))),
    "must be a string": with_fraction(3),
    "not the momentum of a line": with_fraction(denominator={"l2": 1}),
    "power of l1 is above": with_fraction(denominator={"l1": 10**12}),
    "infinite on shell": with_fraction(denominator={"k1": 1}, on_shell=True),
    "appears twice": with_fraction(fractions=[{"denominator": {}, "numerator": "1"}] * 2),
    "32 legs": with_fraction(legs="g" * 4000),
    "8 loops": with_fraction(loops=10**9),
    "version 2 is newer": with_fraction(version=2, masses=[]),
    "cannot read the format 'other'": with_fraction(format="other"),
    "cut off": EXPANSION[:-5],
    "did you mean 'weight'": with_diagram(wieght=1),
    "its ghosts give the sign": with_diagram(sign=-FIRST["sign"]),
    "weight: 'half' is not a number": with_diagram(weight="half"),
    "not planar": with_diagram(vertices=[FIRST["vertices"][0][::-1], *FIRST["vertices"][1:]]),
    "lists line 99": with_diagram(vertices=[[99], *FIRST["vertices"][1:]]),
    "which is not listed": with_diagram(vertices=FIRST["vertices"][:1]),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_files(message, tmp_path):
    (tmp_path / "bad.json").write_text(BAD[message])
    with pytest.raises(lg.InputError, match=rf"bad\.json: .*{message}"):
        read(tmp_path / "bad.json")


def test_the_size_limit_can_be_lifted(tmp_path):
    path = tmp_path / "wide.json"
    path.write_text(with_fraction(" + ".join(["d"] * 99), legs="g" * 12))
    for limit, message in ((100, "limit is 100 bytes.*limit="), (1000, "so many variables")):
        with pytest.raises(lg.TooLargeError, match=message):
            read(path, limit=limit)
    assert [str(poly) for poly in read(path, limit=None).numerators.values()] == ["99*d"]


def places(node):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    return [place for key in keys for place in [(node, key), *places(node[key])]]


@settings(max_examples=150)
@given(st.data())
def test_any_wrong_value_is_an_input_error(tmp_path_factory, data):
    path = HERE / f"{data.draw(st.sampled_from(['expansion', 'diagrams', 'point']))}-v1.json"
    document = json.loads(path.read_text())
    spots = places(document)
    node, key = spots[data.draw(st.integers(0, len(spots) - 1))]
    node[key] = data.draw(st.sampled_from([None, True, -3, -1, 0, 2, 0.5, "", "s", [], [[]], {}]))
    path = tmp_path_factory.getbasetemp() / "changed.json"
    path.write_text(json.dumps(document))
    try:
        read(path)
    except lg.InputError as error:
        assert str(error).startswith(str(path))


def rebuilt(nodes, edges):
    """A diagram from the attributes that GraphML and DOT share."""
    graph = nx.MultiGraph()
    for tail, head, line, species in edges:
        graph.add_edge(tail, head, line, species=species, tail=tail)
    for node, (leg, order) in nodes.items():
        far = {key: other for _, other, key in graph.edges(node, keys=True)}
        lines = [(far[key], key) for key in map(int, order.split())]
        graph.add_node(node, **({"leg": int(leg)} if leg else {"order": lines}))
    return lg.Diagram.from_graph(graph)


@pytest.mark.parametrize("total", SUMS[2:4], ids=repr)
def test_networkx_reads_graphml(total, text_of):
    whole = nx.read_graphml(io.StringIO(text_of(total, "graphml")), force_multigraph=True)
    parts = [whole.subgraph(nodes) for nodes in nx.connected_components(whole)]
    assert len(parts) == len(total) and whole.graph["name"] == repr(total)
    for part in parts:
        (index, weight, sign), *others = {
            (x["diagram"], x["weight"], x["sign"]) for x in part.nodes.values()
        }
        nodes = {node: (x.get("leg"), x.get("order", "")) for node, x in part.nodes.items()}
        edges = [
            (x["tail"], b if a == x["tail"] else a, x["line"], x["species"])
            for a, b, x in part.edges(data=True)
        ]
        d = total[index]
        assert (rebuilt(nodes, edges), Fraction(weight), sign, others) == (d, d.weight, d.sign, [])
        momenta = sorted((x["line"], x["momentum"]) for x in part.edges.values())
        assert momenta == list(enumerate(line.momentum for line in d.lines))


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
@pytest.mark.parametrize("total", SUMS[2:4], ids=repr)
def test_graphviz_reads_dot(total, text_of):
    done = subprocess.run(
        ["dot", "-Tjson0"], input=text_of(total, "dot"), capture_output=True, text=True, check=True
    )
    objects, edges = (json.loads(done.stdout)[key] for key in ("objects", "edges"))
    clusters = {x["name"]: x for x in objects if "nodes" in x}
    assert len(clusters) == len(total) and not done.stderr
    for index, d in enumerate(total):
        cluster = clusters[f"cluster_{index}"]
        nodes = {
            n: (None, objects[n]["order"]) if "order" in objects[n] else (objects[n]["label"], "")
            for n in cluster["nodes"]
        }
        own = [x for x in edges if x["tail"] in nodes]
        assert (
            rebuilt(nodes, [(x["tail"], x["head"], int(x["line"]), x["species"]) for x in own]) == d
        )
        assert cluster["label"] == f"{index}: weight {d.weight}, sign {d.sign:+}"
