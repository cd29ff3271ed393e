"""Theories that are given by their text: graphs, drawings, colour factors and values."""

import json
import pickle
import random
from collections import Counter
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from loopgraph.errors import InputError, TooLargeError
from loopgraph.feynman import Evaluator, FeynmanGraph, check_symmetry_factors, graphs
from loopgraph.theories.files import Text, read_text
from loopgraph.theories.theory import Theory

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "own_theories.json").read_text())
SPINOR = "fundamental spinor"


def reference(name):
    return Theory(**REFERENCE["theories"][name])


def point(loops, legs, vectors="g"):
    """The first three arguments of an Evaluator, with fractions in them."""
    generator = random.Random(loops)

    def vector():
        return [Fraction(generator.randint(-60, 60), 3) for _ in range(3)]

    momenta = [vector() for _ in legs[1:]]
    momenta.append([-sum(column) for column in zip(*momenta, strict=True)])
    polarizations = [vector() if letter in vectors else None for letter in legs]
    return momenta, polarizations, [vector() for _ in range(loops)]


TWO_GHOSTS = Theory({"de": "ghost"}, {"egd": "-k1.e2", "edg": "k1.e3"}, extends="ym")
MIXING = Theory({"x": "scalar", "y": "scalar"}, {"xxy": "1", "yyy": "1", "xxxyy": "1"})
EVERYTHING = Theory(
    {"s": "scalar", "wW": "vector", "cb": "ghost", "de": "ghost", "qQ": SPINOR, "uU": SPINOR},
    {
        "swW": "e2.e3",
        "www": "e1.k1*e2.k2*e3.k3",
        "WWW": "e1.k1*e2.k2*e3.k3",
        "cbs": "1",
        "dsse": "1",
        "qQs": "slash(k1)",
        "qQcb": "slash(k3)",
        "uUwW": "slash(e3)*e4.k1",
        "uUdse": "slash(k4)",
    },
)


def case(row):
    is_dear = (row["loops"], row["legs"]) == (5, "ssss")
    name = f"{row['theory']}-{row['object']}-{row['loops']}-{row['legs']}"
    return pytest.param(row, id=name, marks=[pytest.mark.slow] if is_dear else [])


@pytest.mark.parametrize("row", [case(row) for row in REFERENCE["rows"]])
def test_reference_counts_weights_and_values(row):
    found = graphs(
        row["loops"],
        row["legs"],
        theory=reference(row["theory"]),
        one_pi=row["object"] == "kernel",
        snails=False,
        on_shell=row.get("on_shell", False),
    )
    drawings = [drawing for graph in found for drawing in graph.drawings()]
    assert len(drawings) == row["diagrams"]
    assert {(drawing.planar_weight, drawing.feynman_weight) for drawing in drawings} == {(1, None)}
    if "value" in row:
        assert Evaluator(**row["point"]).value(found) == (Fraction(row["value"]), None)


@pytest.mark.parametrize(
    ("name", "loops", "legs"),
    [
        ("qcd", 2, "ggg"),
        ("qcd", 2, "cbg"),
        ("ym", 1, "cbbc"),
        ("gluon", 2, "gg"),
        ("phi3", 3, "ss"),
    ],
)
def test_the_text_of_a_theory_gives_what_its_lagrangian_gives(name, loops, legs):
    text = read_text(name)
    xi = 0 if name == "phi3" else Fraction(2, 5)
    at = Evaluator(*point(loops, legs), nf_over_n=Fraction(3, 7), xi=xi)
    own = graphs(loops, legs, theory=Theory(text.fields, text.vertices), one_pi=False)
    named = graphs(loops, legs, theory=name, one_pi=False)
    assert at.value(own) == at.value(named)
    assert at.value(own).planar != 0
    assert (at.value(own).feynman is None) == (name == "qcd")


@pytest.mark.parametrize(
    ("theory", "loops", "legs"),
    [
        ("phi4", 4, 2),
        ("pions", 2, 4),
        ("ym-scalar", 2, "sgs"),
        (reference("cubic-to-sextic"), 3, 2),
        (reference("complex"), 2, "ppp"),
        (reference("handed"), 2, "xyw"),
        (TWO_GHOSTS, 1, "cdbe"),
        (MIXING, 2, "xxy"),
        (EVERYTHING, 3, "ss"),
        (EVERYTHING, 2, "wcWb"),
        (EVERYTHING, 2, "dse"),
        (Theory({"x": "scalar", "y": "scalar"}, {"xxy": "1", "xyy": "1"}), 2, "xyy"),
    ],
)
def test_every_selection_agrees_with_the_path_integral(theory, loops, legs):
    for snails, (one_pi, on_shell) in product(
        [True, False], [(True, False), (False, False), (False, True)]
    ):
        check = check_symmetry_factors(
            loops, legs, theory=theory, one_pi=one_pi, snails=snails, on_shell=on_shell
        )
        assert check.ok
        assert check.graphs > 0


def test_snails_at_vertices_of_high_degree_have_weight_one():
    for theory, loops, legs in (("pions", 3, "ssss"), (EVERYTHING, 3, "ss")):
        found = graphs(loops, legs, theory=theory)
        assert {drawing.planar_weight for graph in found for drawing in graph.drawings()} == {1}


def test_a_vertex_of_64_lines_needs_no_list_of_its_orders():
    theory = Theory({"s": "scalar"}, {"s" * 64: "1"})
    (contact,) = graphs(0, 64, theory=theory)
    (snail,) = graphs(1, 62, theory=theory)
    assert (len(contact.drawings()), len(snail.drawings())) == (1, 62)
    with pytest.raises(TooLargeError, match="colour factors"):
        contact.colour_factors()


def test_a_second_ghost_doubles_each_closed_ghost_loop():
    at = Evaluator(*point(2, "cbg"))
    expected = sum(2**graph.ghost_loops * at.value(graph).planar for graph in graphs(2, "cbg"))
    assert at.value(graphs(2, "cbg", theory=TWO_GHOSTS)).planar == expected
    assert expected != at.value(graphs(2, "cbg")).planar


def test_different_ghosts_anticommute():
    # Either pair of equal ghosts can be the other field, and each choice leaves one pairing.
    at = Evaluator(*point(1, "cbcb"))
    first, second = (
        at.value(graphs(1, legs, theory=TWO_GHOSTS)).planar for legs in ("cbde", "cedb")
    )
    assert first != 0 != second
    assert first + second == at.value(graphs(1, "cbcb")).planar


def test_a_complex_vector_is_two_real_ones_in_any_gauge():
    rule = "y*e1.e2 + e1.k3*e2.k3"
    real = Theory({"s": "scalar", "v": "vector"}, {"vvs": rule})
    charged = Theory({"s": "scalar", "wW": "vector"}, {"wWs": rule, "Wws": rule})
    values = []
    for xi in (0, Fraction(1, 3)):
        at = Evaluator(*point(2, "sss"), xi=xi, couplings={"y": Fraction(5, 2)})
        values.append(at.value(graphs(2, 3, theory=real)).planar)
        assert at.value(graphs(2, 3, theory=charged)).planar == 2 * values[-1]
    assert values[0] != values[1]


@pytest.mark.parametrize(("loops", "legs"), [(2, "gg"), (3, "gg"), (2, "cbg")])
def test_vertices_with_a_quark_and_more_equal_an_exchange_whose_propagator_cancels(loops, legs):
    fields = {"g": "vector", "cb": "ghost", "qQ": SPINOR}
    shared = {"qQg": "slash(e3)", "bgc": "-k1.e2", "bcg": "k1.e3"}
    contacts = {"qQgg": "slash(e3)*e4.k3 + 2*slash(k4)*e3.e4", "qQcb": "3*slash(k3)"}
    exchanges = {
        "qQa": "slash(e3)",
        "Agg": "k1^2*(e1.e2*e3.k2 + 2*e1.k3*e2.e3)",
        "Acb": "3*k1^2*e1.k2",
    }
    at = Evaluator(*point(loops, legs), nf_over_n=2)

    def value(more_fields, more_vertices):
        theory = Theory(fields | more_fields, shared | more_vertices)
        return at.value(graphs(loops, legs, theory=theory, one_pi=False, snails=False)).planar

    assert value({}, contacts) == value({"aA": "vector"}, exchanges) != value({}, {})


def test_a_quark_line_from_a_vertex_to_itself():
    theory = Theory({"s": "scalar", "qQ": SPINOR}, {"qQss": "slash(k1)"})
    (snail,) = graphs(1, 2, theory=theory)
    assert (snail.automorphisms, snail.sign, snail.quark_loops) == (1, -1, 1)
    # Each of two drawings is -(nf/N) tr(pslash pslash)/p^2.
    assert Evaluator(*point(1, "ss"), nf_over_n=3).value(snail).planar == 2 * -3 * 4


def test_letters_species_and_arrows():
    theory = Theory({"pP": "scalar", "x": "scalar"}, {"pPx": "1"})
    (bubble,) = graphs(1, "pP", theory=theory)
    assert bubble.species == ("scalar pP", "scalar pP", "scalar pP", "scalar x")
    assert [bubble.letter(end) for end in ((0, 1), (1, 1), (2, 0), (2, 1))] == list("pPPp")
    (drawing,) = bubble.drawings()
    assert all("".join(map(drawing.letter, ends)) in "pPxpP" for ends in drawing.vertices)
    view = bubble.to_networkx()
    entry, leaving = bubble.lines[0][1], bubble.lines[1][1]
    arrows = {arrow for *_, arrow in view.edges(data="arrow")}
    assert arrows == {("leg1", entry), (entry, leaving), (leaving, "leg2"), None}
    assert view.graph["theory"] is theory
    assert graphs(1, 4, theory="pions")[0].to_networkx().graph["theory"] == "pions"
    assert "theory" not in graphs(1, 2)[0].to_networkx().graph


def test_graphs_know_their_theory_and_pickle_small():
    quartic, pions = (graphs(0, 4, theory=name)[0] for name in ("phi4", "pions"))
    assert quartic.lines == pions.lines
    assert quartic != pions
    copy = pickle.loads(pickle.dumps(pions))
    at = Evaluator(*point(0, "ssss"))
    assert copy == pions
    assert at.value(copy) == at.value(pions) != at.value(quartic)
    assert len(pickle.dumps(pions)) < 2000

    bubble = graphs(1, 2)[0]
    assert FeynmanGraph("gg", bubble.lines, bubble.species, 2, 0, 1) == bubble
    assert len(pickle.dumps(bubble)) < 400


def test_the_colour_factors_of_traces_have_the_whole_fierz_identity():
    (bubble,) = graphs(1, 2, theory=Theory({"s": "scalar"}, {"sss": "g"}))
    factors = {factor.channels: str(factor) for factor in bubble.colour_factors()}
    # Tr(1 a b) Tr(2 b a) and Tr(1 a b) Tr(2 a b), from f^2 = 2 N and d^2 = 2 (N^2 - 4)/N.
    assert factors["(0 1 2)(0 2 1)"] == factors["(0 2 1)(0 1 2)"] == "N Tr(1 2) - 2 N^-1 Tr(1 2)"
    assert factors["(0 1 2)(0 1 2)"] == factors["(0 2 1)(0 2 1)"] == "-2 N^-1 Tr(1 2)"


@pytest.mark.parametrize(
    ("theory", "legs"), [(reference("handed"), "xyw"), ("phi4", "ss"), (EVERYTHING, "ss")]
)
def test_the_drawings_are_the_leading_terms_of_the_colour_factors(theory, legs):
    totals = Counter()
    for graph in graphs(2, legs, theory=theory):
        trace = range(1, len(legs) + 1)
        power = 2 - graph.quark_loops
        expected = sum(factor.coefficient(power, trace) for factor in graph.colour_factors())
        assert sum(drawing.colour_coefficient for drawing in graph.drawings()) == expected
        totals[expected] += 1
    assert max(totals) > 0


def test_a_request_without_graphs_is_empty_at_any_size():
    assert graphs(2, 3, theory="phi4") == graphs(10**9, 3, theory="phi4") == ()
    assert graphs(8, "xy", theory=reference("abab")) == ()
    assert graphs(1, 2, theory=reference("complex"), limit=None) == ()
    assert check_symmetry_factors(1, "xy", theory=reference("abab"))


def test_a_truncated_theory_refuses_what_it_may_lack():
    theory = Text({"s": "scalar"}, {"ssss": "1", "ssssss": "1"}, "short", truncated=True)
    assert graphs(1, 4, theory=theory)
    assert graphs(2, 4, theory=theory, snails=False)
    for loops, snails in ((2, True), (3, False)):
        with pytest.raises(InputError, match="truncated at vertices with 6 lines"):
            graphs(loops, 4, theory=theory, snails=snails)


@pytest.mark.parametrize(
    ("theory", "loops", "legs"),
    [("phi4", 10**9, 2), ("phi4", 1, 10**9), ("pions", 6, 12), (EVERYTHING, 30, 4)],
)
def test_absurd_sizes_are_refused(theory, loops, legs):
    with pytest.raises(TooLargeError, match="limit"):
        graphs(loops, legs, theory=theory)


def test_few_graphs_among_too_many_topologies_are_refused():
    # Charge forbids all vertices but the last, and the search for topologies does not see that.
    vertices = {"p" * count + "P": "1" for count in range(2, 8)}
    theory = Theory({"pP": "scalar", "s": "scalar"}, vertices | {"s" * 9 + "pP": "1"})
    with pytest.raises(TooLargeError, match="topologies"):
        graphs(9, "pP", theory=theory, snails=False)


@pytest.mark.parametrize(
    ("legs", "message"),
    [("qUs", "as many Q as q"), ("ce", "as many b as c"), ("gg", "word over s, W, w")],
)
def test_bad_legs_are_explained(legs, message):
    with pytest.raises(InputError, match=message):
        graphs(1, legs, theory=EVERYTHING)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "the coupling lambda"),
        ({"couplings": {"lambda": 0.5}}, "ints or Fractions"),
        ({"couplings": [1]}, "must map names"),
        ({"couplings": {"lambda": 1}, "xi": 1}, "no gauge parameter"),
    ],
)
def test_bad_parameters_are_explained(options, message):
    found = graphs(1, 2, theory=Theory({"s": "scalar"}, {"sss": "lambda"}))
    with pytest.raises(InputError, match=message):
        Evaluator(*point(1, "ss"), **options).value(found)
