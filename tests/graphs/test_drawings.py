import io
import pickle
from fractions import Fraction

import networkx as nx
import pytest

import loopgraph as lg
from loopgraph.checks.audit.demands import demands
from loopgraph.feynman import graphs


def bare(text):
    """The graph of a printed form, without its cyclic orders."""
    from loopgraph.graphs.notation import graph_of

    graph = graph_of(text)
    for node in graph:
        graph.nodes[node].pop("order", None)
    return graph


@pytest.mark.parametrize(
    ("loops", "legs", "theory", "one_pi"),
    [
        (2, 2, "qcd", False),
        (1, 4, "qcd", True),
        (1, "cbcb", "ym", False),
        pytest.param(3, 2, "gluon", False, marks=pytest.mark.slow),
        (3, 2, "phi3", False),
        pytest.param(3, 2, "qcd", False, marks=pytest.mark.slow),
        pytest.param(2, 4, "qcd", True, marks=pytest.mark.slow),
        pytest.param(4, 2, "gluon", True, marks=pytest.mark.slow),
    ],
)
def test_drawings_are_the_enumerators(loops, legs, theory, one_pi):
    for graph in graphs(loops, legs, theory=theory, one_pi=one_pi):
        found = lg.drawings(graph.to_networkx())
        assert list(map(str, found)) == sorted(
            d.text for d in demands(graph, lg.theory(theory).marks)
        )
        assert all(d.sign == graph.sign for d in found) and bool(found) != bool(found.reason)


def test_large_graphs():
    chain = nx.MultiGraph(nx.path_graph(42))
    chain.add_edges_from((v, v + 1) for v in range(1, 41, 2))
    nx.set_node_attributes(chain, {0: 1, 41: 2}, "leg")
    assert [d.loops for d in lg.drawings(chain)] == [20]
    ladder = nx.ladder_graph(10)  # a plain Graph
    ladder.add_edges_from(zip("abcd", (0, 9, 19, 10), strict=True))
    nx.set_node_attributes(ladder, dict(zip("abcd", (1, 2, 3, 4), strict=True)), "leg")
    assert [(d.loops, d.symmetry_factor) for d in lg.drawings(ladder)] == [(9, 1)]
    assert "order" not in ladder.nodes[0]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("(1 a b)(a 3 c)(c 2 d)(d 4 b)", "order 1 2 3 4; it can be drawn with the order 1 3 2 4"),
        ("(1 2 a)(a b b)", "tadpole"),
        ("(1 2 a)(a b> b<)", "tadpole"),
        ("(1 a b)(2 c d)(3 e f)(a c e)(b d f)", "no face touches all the legs"),
        ("(1 a b c)(2 d e f)(g h i)(a d g)(b e h)(c f i)", "lines cross"),
        ("(1 a>> b<<)(2 a<< c>>)(3 c<< b>>)", "subleading .* with the order 1 3 2"),
        ("(1 a>> d<<)(x a<< b>>)(2 b<< c>>)(x c<< d>>)", "subleading .* empty face"),
    ],
)
def test_the_reason_for_no_drawing(text, reason):
    found = lg.drawings(bare(text))
    assert found == [] and pickle.loads(pickle.dumps(found)).reason == found.reason
    for use in (lg.draw, lg.audit_graph, lambda graph: lg.write(graph, io.StringIO())):
        with pytest.raises(lg.InputError, match=reason):
            use(bare(text))


def test_bad_graphs():
    with pytest.raises(lg.InputError, match="MultiGraph, not int"):
        lg.drawings(3)
    with pytest.raises(lg.InputError, match="do not fit"):
        lg.drawings(bare("(1 a> b>)(a< 2 b<)"))
    with pytest.raises(lg.InputError, match=r"use loopgraph\.drawings"):
        lg.Diagram.from_graph(bare("(1 a b)(a 2 b)"))


def test_directed_edges_are_arrows():
    graph = nx.MultiDiGraph([(1, "x"), (2, "y")])
    graph.add_edges_from([("x", "y"), ("y", "x")], species="ghost")
    nx.set_node_attributes(graph, {1: 1, 2: 2}, "leg")
    assert set(lg.drawings(graph)) == set(lg.kernel(1, 2)[1:])


def test_a_graph_without_orders_is_drawn_and_audited():
    graph = bare("(1 a b)(a 2 c)(b d e)(c e d)")
    result = lg.audit_graph(graph)
    assert result.ok and [row.g for row in result] == [Fraction(1, 8)] * 2
    assert "g = 1/8" in result.verdict
    assert lg.audit_graph(graph, 1 / 8).ok and lg.audit_graph(graph, 1 / 4).counts == {"weight": 2}
    quarks = graphs(1, 2, theory="qcd")[2]
    assert lg.audit_graph(quarks).ok and lg.audit_graph(bare("(1 a b)(a b c)(c 2 3)")).ok
    assert lg.tikz(graph) == lg.tikz(lg.drawings(graph))
    assert lg.tikz(quarks) == lg.tikz(lg.drawings(quarks))


def test_the_printed_form_reads_back():
    assert lg.kernel(2, 2).index("(1 a b)(a 2 c)(b d e)(c e d)") == 19
    for total in (lg.kernel(2, 2, theory="qcd", snails=True), lg.kernel(1, "cbg")):
        assert [total.index(str(d)) for d in total] == list(range(len(total)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("(1 a b", "not a diagram"), ("(1 a b)(a 2 c)", "two ends"), ("(1 a> b)(a> 2 b)", "arrow")],
)
def test_bad_printed_forms(text, cause):
    with pytest.raises(lg.InputError, match=cause):
        lg.Diagram.parse(text)


def test_divisions():
    found = lg.divisions(4)
    assert len(set(found)) == 20 and all(lg.Division.parse(str(d)) == d for d in found)
    for bad in (1, "4", 2.0, True, 10**9):
        with pytest.raises(lg.InputError, match=r"legs|too large"):
            lg.divisions(bad)
