import copy
from fractions import Fraction

import networkx as nx
import pytest

import loopgraph as lg

SUMS = [
    lg.kernel(1, 4),
    lg.kernel(2, 3, snails=True),
    lg.kernel(2, "cgb"),
    lg.kernel(2, "bccb"),
    lg.kernel(3, 2),
    lg.kernel(3, 3, theory="phi3"),
]


def bubble():
    graph = nx.MultiGraph([("in", "x"), ("x", "y"), ("x", "y"), ("y", "out")])
    graph.nodes["in"]["leg"], graph.nodes["out"]["leg"] = 1, 2
    graph.nodes["x"]["order"] = ["in", ("y", 0), ("y", 1)]
    graph.nodes["y"]["order"] = ["out", ("x", 1), ("x", 0)]
    return graph


@pytest.mark.parametrize("total", [*SUMS, lg.integrand(2, 3, weights="feynman")], ids=repr)
def test_graphs_convert_without_loss(total):
    for d in total:
        back = lg.Diagram.from_graph(d.graph)
        assert (back, back.weight, back.sign, back.theory) == (d, d.weight, d.sign, d.theory)


@pytest.mark.parametrize("total", SUMS, ids=repr)
def test_sewings_add_up_to_the_weight_and_can_be_repeated(total):
    for d in total:
        steps = d.sewings
        assert len(steps) == d.loops - d.r
        assert sum(step.g * step.parent.weight for step in steps) == d.weight * d.symmetry_factor
        assert sorted(s.face for s in steps) == [f for f, v in enumerate(d.loop_values) if not v]
        for step in steps:
            assert step.grafted.word[2:] == "".join(
                d.word[leg - 1] for leg in step.division.ordered_set[2:]
            )
            if d.loops > 1:
                word = d.word.replace("s", "g")
                assert lg.sew(step.before, step.division, comb=step.comb, legs=word) == step


def test_history_goes_down_to_one_loop_with_species():
    d = next(d for d in lg.kernel(3, 2) if d.r == 0 and len(set(d.heights)) == 2)
    made = {step.child for step in d.history}
    assert [step.loops for step in d.history] == sorted(step.loops for step in d.history)
    assert d.history[-3:] == d.sewings
    assert all(step.parent in made or step.loops == 1 for step in d.history)
    assert {"cb", "bc"} & {step.species for step in d.history}


def test_one_loop_kernels_are_sewn_combs_and_contacts():
    parents = [d.sewings[0].parent for d in lg.kernel(1, 4)]
    trees = lg.comb(6) + lg.contact(6) + lg.comb("cggggb") + lg.comb("bggggc")
    assert sorted(map(str, parents)) == sorted(map(str, trees))


def test_momentum_is_conserved_at_every_vertex():
    names = {"k1": 1, "k2": 10, "k3": -11, "l1": 1000, "l2": 100_000}
    for d in lg.integrand(2, 3, snails=True):
        flow = dict.fromkeys(d.graph, 0)
        for *_, line in d.graph.edges(data=True):
            terms = line["momentum"].replace("-", "+-").strip("+").split("+")
            value = sum(-names[t[1:]] if t[0] == "-" else names[t] for t in terms)
            flow[line["tail"]] -= value
            flow[line["head"]] += value
        assert {node: v for node, v in flow.items() if v} == {"leg1": -1, "leg2": -10, "leg3": 11}


def test_sew_takes_a_users_graph_and_leaves_it_alone():
    graph = bubble()
    kept = copy.deepcopy(graph)
    step = lg.sew(graph, [["b"], ["a", 2, 1]])
    assert nx.utils.graphs_equal(graph, kept)
    assert (step.loop_values, step.r) == ((0, 0), 0)
    assert (step.S, step.g) == (Fraction(1, 4), Fraction(1, 8))
    assert step.child in lg.kernel(2, 2) and step.child.weight == 1
    assert (step.before.number_of_edges(), step.after.number_of_edges()) == (4, 7)


@pytest.mark.parametrize("word", ["cb", "bc"])
def test_sewing_a_ghost_line_closes_a_loop(word):
    for parent in lg.kernel(1, word):
        step = lg.sew(parent.graph, "b|a,1,2")
        assert (step.species, step.child.sign, step.child.word) == (word, -1, "gg")


def edit(change):
    graph = bubble()
    change(graph)
    return graph


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.Graph(), "MultiGraph"),
        (nx.MultiGraph(), "too few legs"),
        (edit(lambda g: g.nodes["out"].update(leg=3)), "numbered 1..2"),
        (edit(lambda g: g.add_node("alone")), "not connected"),
        (edit(lambda g: g.remove_edge("x", "y")), "has 2 lines"),
        (edit(lambda g: g.add_edge("in", "y")), "a leg has one"),
        (edit(lambda g: g.nodes["x"].pop("order")), "attribute `order`"),
        (edit(lambda g: g.nodes["x"].update(order=["in", "y", "y"])), "attribute `order`"),
        (edit(lambda g: g.nodes["x"]["order"].reverse()), "not planar"),
        (edit(lambda g: g.edges["x", "y", 0].update(species="graviton")), "unknown species"),
        (edit(lambda g: g.edges["x", "y", 0].update(species="scalar")), "scalar lines"),
        (edit(lambda g: g.edges["x", "y", 0].update(species="ghost")), "attribute `tail`"),
        (edit(lambda g: g.edges["x", "y", 0].update(species="ghost", tail="x")), "ghost line ends"),
        (next(d for d in lg.integrand(2, 2) if not d.shape.is_kernel).graph, "irreducible"),
    ],
)
def test_sew_says_why_a_graph_is_no_diagram(graph, cause):
    with pytest.raises(lg.InputError, match=cause):
        lg.sew(graph, "b|a,1,2")


def test_legs_in_the_wrong_order_are_refused():
    graph = lg.kernel(1, 3)[0].graph
    graph.nodes["leg1"]["leg"], graph.nodes["leg2"]["leg"] = 2, 1
    with pytest.raises(lg.InputError, match="clockwise"):
        lg.Diagram.from_graph(graph)


@pytest.mark.parametrize(
    ("division", "options", "cause"),
    [
        ("a|b,1,2", {}, "b as its first part"),
        ("b|a,1|2", {}, "3 parts"),
        ("b|a|1,2", {}, "exactly one leg"),
        ("b|a,1,3,2", {}, "cyclic rotation"),
        ("b|a,1", {}, "too few legs"),
        (7, {}, "written like"),
        ("b|a,1,2", {"comb": (3,)}, "vertex degrees"),
        ("b|a,1,2", {"legs": "ggg"}, "one letter for each"),
        ("b|a,1,2", {"comb": (4,), "legs": "cb"}, "species do not fit"),
    ],
)
def test_sew_says_why_a_division_is_wrong(division, options, cause):
    with pytest.raises(lg.InputError, match=cause):
        lg.sew(bubble(), division, **options)
