import gzip
import io
import re
from fractions import Fraction

import networkx as nx
import pytest

import loopgraph as lg

SUMS = [
    lg.kernel(1, 2, weights="feynman", snails=True),
    lg.kernel(1, 3, theory="qcd", nf_over_n=Fraction(5, 3), xi=None),
    lg.kernel(1, "cbg"),
    lg.integrand(0, 4, theory="phi3"),
]


def graphml(thing):
    stream = io.StringIO()
    lg.write(thing, stream, "graphml")
    return stream.getvalue()


def described(diagrams):
    return [(d, d.weight, d.sign, d.theory, d.parameters) for d in diagrams]


@pytest.mark.parametrize("total", SUMS, ids=repr)
@pytest.mark.parametrize("released", [False, True])
def test_our_graphml_reads_back(total, released, tmp_path):
    def text(thing):  # the released version does not name the theory
        return re.sub(r'<data key="theory">\w+</data>' * released, "", graphml(thing))

    for force in (False, True):
        graphs = [nx.parse_graphml(text(d), force_multigraph=force) for d in total]
        assert described(map(lg.Diagram.from_graph, graphs)) == described(total)
    (tmp_path / "all.graphml").write_text(text(total))
    assert described(lg.read(tmp_path / "all.graphml")) == described(total)
    with pytest.raises(lg.InputError, match=r"holds \d diagrams: loopgraph\.read"):
        lg.Diagram.from_graph(nx.read_graphml(tmp_path / "all.graphml"))


def test_write_takes_graphs():
    total = SUMS[0]
    assert graphml(total[1].graph) == graphml(total[1])
    assert graphml([d.graph for d in total]) == graphml(list(total))
    loop = lg.feynman.graphs(1, 2)[1]
    assert graphml(loop.to_networkx()) == graphml(lg.drawings(loop))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings_and_gzip(encoding, tmp_path):
    path = tmp_path / "k.graphml.gz"
    path.write_bytes(gzip.compress(graphml(SUMS[2]).replace("\n", "\r\n").encode(encoding)))
    assert lg.read(path) == list(SUMS[2])
    with pytest.raises(lg.TooLargeError, match="limit is 1,000 bytes"):
        lg.read(path, limit=1000)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t[:-40], "cut off"),
        (lambda t: '<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "DOCTYPE"),
        (lambda t: "<html/>", "not GraphML"),
        (lambda t: t.replace('key="leg">1', 'key="leg">one'), "not valid GraphML"),
        (lambda t: t.replace('key="sign">-1', 'key="sign">1'), "graph 1: .* sign -1"),
        (lambda t: t.replace('key="weight">1', 'key="weight">1e999999999'), "weight must be"),
        (lambda t: t.replace('key="weight">1', 'key="weight">2', 1), "differ in their weight"),
    ],
)
def test_bad_files_are_named_with_the_cause(change, cause, tmp_path):
    (tmp_path / "k.graphml").write_text(change(graphml(lg.kernel(1, 2))))
    with pytest.raises(lg.InputError, match=rf"k\.graphml: .*{cause}"):
        lg.read(tmp_path / "k.graphml")
