"""The graphs, their symmetry factors and their ghost signs."""

import pickle
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, permutations, product

import networkx as nx
import pytest

from loopgraph.errors import InputError, TooLargeError
from loopgraph.feynman import check_symmetry_factors, generation, graphs

# 1PI Yang-Mills graphs with snails, as FeynGraph 0.1.0b4 and FORM 5.0.2 count them.
TABLE = [
    (1, 2, 3, "2"),
    (1, 3, 6, "9/2"),
    (1, 4, 18, "33/2"),
    (1, 5, 81, "81"),
    (2, 2, 16, "119/12"),
    (2, 3, 76, "233/4"),
    (2, 4, 508, "1681/4"),
    (3, 2, 191, "467/4"),
    (3, 3, 1565, "8705/8"),
    (4, 2, 3276, "31035/16"),
]


@pytest.mark.parametrize(("loops", "legs", "count", "total"), TABLE)
def test_counts_and_sums_agree_with_other_generators(loops, legs, count, total):
    check = check_symmetry_factors(loops, legs)
    assert (check.graphs, check.total, check.expected) == (count, Fraction(total), Fraction(total))
    assert check.ok


@pytest.mark.parametrize(
    ("loops", "legs", "theory"),
    [
        *product([0, 1], [3, 4, 5], ["ym", "gluon", "phi3"]),
        *product([2], [2, 3], ["ym", "gluon", "phi3"]),
        *product([0, 1], ["cbg", "bgcg", "cbcb", "ccgbb", "bcbcbc"], ["ym"]),
        *product([2], ["cb", "gbc"], ["ym"]),
        (3, "bc", "ym"),
    ],
)
def test_every_selection_agrees_with_the_path_integral(loops, legs, theory):
    for snails, (one_pi, on_shell) in product(
        [True, False], [(True, False), (False, False), (False, True)]
    ):
        check = check_symmetry_factors(
            loops, legs, theory=theory, one_pi=one_pi, snails=snails, on_shell=on_shell
        )
        assert (check.total, check.signed_total) == (check.expected, check.signed_expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("loops", "legs", "one_pi"),
    [(3, 4, True), (2, 5, True), (1, 7, True), (3, 3, False), (2, "cbcb", False), (5, 2, True)],
)
def test_large_sums_agree_with_the_path_integral(loops, legs, one_pi):
    assert check_symmetry_factors(loops, legs, one_pi=one_pi)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda found: found[1:],
        lambda found: (replace(found[0], automorphisms=7), *found[1:]),
        lambda found: (replace(found[0], ghost_loops=found[0].ghost_loops + 1), *found[1:]),
    ],
)
def test_the_check_notices_a_wrong_list(monkeypatch, spoil):
    monkeypatch.setattr(generation, "graphs", lambda *a, **k: spoil(graphs(*a, **k)))
    assert not check_symmetry_factors(2, 2)


def with_ends_as_nodes(graph):
    """A simple graph whose automorphisms are the permutations of line ends."""
    simple = nx.Graph()
    for line, pair in enumerate(graph.lines):
        simple.add_edge((line, 0), (line, 1))
        for side, vertex in enumerate(pair):
            mark = f"ghost{side}" if graph.species[line] == "ghost" else "boson"
            simple.add_node((line, side), mark=f"leg{line}" if vertex < 0 else mark)
            if vertex >= 0:
                simple.add_node(vertex, mark="vertex")
                simple.add_edge(vertex, (line, side))
    return simple


@pytest.mark.parametrize(("loops", "legs", "one_pi"), [(3, 2, True), (2, "cgb", False)])
def test_networkx_finds_the_same_automorphisms_and_no_repeats(loops, legs, one_pi):
    alike = {}
    for graph in graphs(loops, legs, one_pi=one_pi):
        simple = with_ends_as_nodes(graph)
        maps = nx.vf2pp_all_isomorphisms(simple, simple, node_label="mark")
        assert sum(1 for _ in maps) == graph.automorphisms
        key = nx.weisfeiler_lehman_graph_hash(simple, node_attr="mark", iterations=8)
        alike.setdefault(key, []).append(simple)
    for group in alike.values():
        for first, second in combinations(group, 2):
            assert not nx.vf2pp_is_isomorphic(first, second, node_label="mark")


@pytest.mark.parametrize(("loops", "legs"), [(3, "gg"), (1, "cbcb"), (1, "bgccb"), (2, "bc")])
def test_signs_follow_from_the_arrows_of_the_networkx_view(loops, legs):
    for graph in graphs(loops, legs, one_pi=False):
        view = graph.to_networkx()
        assert view.number_of_edges() - view.number_of_nodes() + 1 == graph.loops == loops
        arrows = nx.DiGraph([arrow for *_, arrow in view.edges(data="arrow") if arrow])
        closed = len(list(nx.simple_cycles(arrows)))
        symbols = [
            leg
            for c, b in permutations(range(1, len(legs) + 1), 2)
            if legs[c - 1] + legs[b - 1] == "cb" and nx.has_path(arrows, f"leg{c}", f"leg{b}")
            for leg in (c, b)
        ]
        assert len(symbols) == 2 * legs.count("c")
        swaps = sum(a > b for a, b in combinations(symbols, 2))
        assert (graph.ghost_loops, graph.sign) == (closed, (-1) ** (closed + swaps))


def test_ghost_exchange_is_antisymmetric():
    assert Counter(graph.sign for graph in graphs(0, "cbcb", one_pi=False)) == {1: 1, -1: 1}
    assert [graph.sign for graph in graphs(1, "cb") + graphs(1, "bc")] == [1, -1]


def test_scalar_legs_are_a_number_or_a_word():
    found = graphs(1, 3, theory="phi3")
    assert found == graphs(1, "sss", theory="phi3") == graphs(1, "ggg", theory="phi3")
    assert [graph.legs for graph in found] == ["sss"]


def test_an_irreducible_tree_is_one_vertex():
    assert [len(graphs(0, legs)) for legs in (3, 4, 5, 10**9)] == [1, 1, 0, 0]


def test_the_order_is_the_same_in_another_process_and_imports_stay_light():
    script = (
        "import pickle, sys; from loopgraph.feynman import graphs;"
        "assert not {'sympy', 'networkx', 'matplotlib'} & set(sys.modules);"
        "sys.stdout.buffer.write(pickle.dumps(graphs(2, 'cgb', one_pi=False)))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert pickle.loads(output) == graphs(2, "cgb", one_pi=False)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((-1, 2), {}, "loops must be at least 0"),
        ((1.0, 2), {}, "loops must be a whole number"),
        ((1, 1), {}, "legs must be at least 2"),
        ((1, True), {}, "legs must be a whole number"),
        ((1, "g"), {}, "at least 2 legs"),
        ((0, 2), {}, "a tree needs at least 3 legs"),
        ((1, "gq"), {}, "word over g, b and c"),
        ((1, "ss"), {}, "word over g, b and c"),
        ((1, "sq"), {"theory": "phi3"}, "word over s"),
        ((1, "ccb"), {}, "as many b as c"),
        ((1, "cb"), {"theory": "gluon"}, "has none"),
        ((1, 2), {"theory": "qed"}, "unknown theory"),
        ((1, 2), {"snails": "no"}, "snails must be True or False"),
        ((1, 2), {"limit": 0}, "limit must be at least 1"),
    ],
)
def test_bad_arguments_are_explained(arguments, options, message):
    with pytest.raises(InputError, match=message):
        graphs(*arguments, **options)


@pytest.mark.parametrize("theory", ["ym", "gluon", "phi3"])
@pytest.mark.parametrize(("loops", "legs"), [(10**9, 2), (1, 10**9), (5, 6)])
def test_absurd_sizes_are_refused(loops, legs, theory):
    with pytest.raises(TooLargeError, match=r"[\d,]+ Feynman graphs.*limit=N or None"):
        graphs(loops, legs, theory=theory)


def test_the_limit_can_be_moved_and_lifted():
    with pytest.raises(TooLargeError, match="at least 58 Feynman graphs"):
        graphs(2, 3, limit=50)
    assert graphs(2, 3, limit=60) == graphs(2, 3, limit=None)
