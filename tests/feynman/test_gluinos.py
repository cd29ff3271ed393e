"""Spinors in the adjoint, and theories that fix the trace of the metric."""

import json
import pickle
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import pytest

from loopgraph.errors import InputError
from loopgraph.feynman import Evaluator, check_symmetry_factors, generation, graphs
from loopgraph.feynman.foreign import Family, every_graph, feynman_graph, particles_of
from loopgraph.theories.files import read_text

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "susy.json").read_text())
SELECTIONS = [(True, False), (False, False), (False, True)]  # one_pi and on_shell


def rows(name):
    cases = []
    for row in REFERENCE[name]:
        label = f"{row['theory']}-{row['object']}-{row['loops']}-{row['legs']}"
        cases.append(pytest.param(row, id=label))
    return cases


def graphs_of(row):
    options = {key: row[key] for key in ("theory", "snails", "on_shell") if key in row}
    return graphs(row["loops"], row["legs"], one_pi=row["object"] == "kernel", **options)


def ym_with(fields, vertices, Ds=None):
    """The text of a theory, which only the enumerator gets to read."""
    ym = read_text("ym")
    tables = {"fields": ym.fields | fields, "vertices": ym.vertices | vertices}
    return SimpleNamespace(**tables, name="mine", truncated=False, Ds=Ds)


def point(loops, legs, dimension=3, empty=0):
    """The first three arguments of an Evaluator. The last `empty` components are zero."""
    generator = random.Random(loops)

    def vector():
        return [Fraction(generator.randint(-60, 60), 3) for _ in range(dimension)] + [0] * empty

    momenta = [vector() for _ in legs[1:]]
    momenta.append([-sum(column) for column in zip(*momenta, strict=True)])
    polarizations = [vector() if letter in "gaq" else None for letter in legs]
    return momenta, polarizations, [vector() for _ in range(loops)]


MANY_LINES = ym_with(
    {"f": "spinor", "hH": "spinor", "qQ": "fundamental spinor", "a": "singlet vector"},
    {
        "ffg": "slash(e3)",
        "fgfg": "slash(e2)*e4.k1 - slash(e4)*e2.k3",
        "ffcb": "slash(k3)",
        "hgH": "slash(e2)",
        "qQg": "slash(e3)",
        "qaQg": "slash(e2)*e4.k1",
    },
)


@pytest.mark.parametrize("row", rows("counts"))
def test_reference_counts_weights_and_signs(row):
    counts = [0] * (row["loops"] + 1)
    for graph in graphs_of(row):
        for drawing in graph.drawings():
            counts[drawing.gluino_loops] += 1
            assert (drawing.planar_weight, drawing.feynman_weight) == (1, None)
            assert drawing.sign == (-1) ** (graph.ghost_loops + graph.gluino_loops)
    assert counts == row["diagrams_by_gluino_loops"]


@pytest.mark.parametrize("row", rows("values"))
def test_reference_values(row):
    at = Evaluator(**row["point"], xi=Fraction(row["xi"]))
    assert at.value(graphs_of(row)) == (Fraction(row["value"]), None)


def test_a_majorana_loop_is_half_a_dirac_loop():
    for legs, expected in ((2, Fraction(1, 2)), (3, 1), (4, 3)):
        gluinos = [graph for graph in graphs(1, legs, theory="n1") if graph.gluino_loops]
        quarks = [graph for graph in graphs(1, legs, theory="qcd") if graph.quark_loops]
        assert sum(graph.sign * graph.symmetry_factor for graph in gluinos) == -expected
        assert len(quarks) == 2 * expected


@pytest.mark.parametrize(
    ("theory", "loops", "legs"),
    [("n4", 2, 3), ("n1", 2, "cb"), (MANY_LINES, 2, "gg"), (MANY_LINES, 2, "qaQ")],
)
def test_every_selection_agrees_with_the_path_integral(theory, loops, legs):
    for snails, (one_pi, on_shell) in product([True, False], SELECTIONS):
        options = {"one_pi": one_pi, "snails": snails, "on_shell": on_shell}
        check = check_symmetry_factors(loops, legs, theory=theory, **options)
        assert check.ok
        assert len(check.gluino_totals) == loops + 1


def test_the_check_notices_miscounted_gluino_loops(monkeypatch):
    def spoiled(*arguments, **options):
        found = graphs(*arguments, **options)
        return [replace(graph, gluino_loops=min(graph.gluino_loops, 1)) for graph in found]

    monkeypatch.setattr(generation, "graphs", spoiled)
    assert not check_symmetry_factors(2, 2, theory="n1", one_pi=False)


@pytest.mark.parametrize(("name", "Ds"), [("n1", 4), ("n2", 6), ("n4", 10)])
def test_the_text_gives_what_the_lagrangian_gives(name, Ds):
    at = Evaluator(*point(2, "gg"), xi=Fraction(2, 5))
    expected = at.value(graphs(2, 2, theory=name))
    # The second word is the same vertex, with its line followed the other way.
    for vertex in ({"ffg": "slash(e3)"}, {"fgf": "-slash(e2)"}):
        assert at.value(graphs(2, 2, theory=ym_with({"f": "spinor"}, vertex, Ds))) == expected


def test_a_dirac_gluino_is_two_majorana_gluinos():
    at = Evaluator(*point(2, "ggg"))
    dirac = ym_with({"fF": "spinor"}, {"fFg": "slash(e3)", "fgF": "-slash(e2)"}, Ds=6)
    majorana = graphs(2, 3, theory="n2")
    expected = sum(2**graph.gluino_loops * at.value(graph).planar for graph in majorana)
    assert at.value(graphs(2, 3, theory=dirac)).planar == expected


def test_a_majorana_rule_changes_sign_when_its_line_is_followed_the_other_way():
    # Each Dirac word is a Majorana word, followed in by its f. The last vertex is its own turn.
    odd = "slash(e2)*e4.k1 - slash(e4)*e2.k3"
    rule = "slash(e3)*e4.k1 + slash(k2)*e3.e4"
    majorana = {"ffg": "slash(e3)", "ffgg": rule, "fgfg": odd}
    dirac = {"fFg": "slash(e3)", "Ffg": "-slash(e3)", "fFgg": rule, "Ffgg": f"-({rule})"}
    dirac["fgFg"] = odd
    at = Evaluator(*point(2, "gg"))
    found = graphs(2, 2, theory=ym_with({"f": "spinor"}, majorana))
    expected = sum(2**graph.gluino_loops * at.value(graph).planar for graph in found)
    assert at.value(graphs(2, 2, theory=ym_with({"fF": "spinor"}, dirac))).planar == expected
    assert {drawing.planar_weight for graph in found for drawing in graph.drawings()} == {1}


@pytest.mark.parametrize(("loops", "legs"), [(2, "gg"), (2, "qQ")])
def test_ds_is_the_trace_of_the_metric_whatever_the_length_of_the_vectors(loops, legs):
    def value(Ds, empty):
        theory = ym_with({"qQ": "fundamental spinor"}, {"qQg": "slash(e3)"}, Ds)
        at = Evaluator(*point(loops, legs, 2, empty), nf_over_n=2, xi=Fraction(1, 3))
        return at.value(graphs(loops, legs, theory=theory)).planar

    assert value(None, 4) == value(6, 0) == value(6, 4) == value(6, 5)
    assert value(None, 0) == value(2, 3) != value(6, 0)


def test_the_trace_of_a_gluino_loop():
    at = Evaluator(*point(1, "gg"), nf_over_n=1)
    quark_loop = at.value(graphs(1, 2, theory="qcd")[2]).planar
    for Ds, trace in ((None, 4), (4, 4), (10, 16), (3, 2)):
        theory = ym_with({"f": "spinor"}, {"ffg": "slash(e3)"}, Ds)
        (bubble,) = [graph for graph in graphs(1, 2, theory=theory) if graph.gluino_loops]
        assert at.value(bubble).planar == quark_loop * trace / 4


def test_graphs_know_their_ds():
    n1, n4 = (graphs(1, 2, theory=name)[0] for name in ("n1", "n4"))
    assert n1 != n4 == pickle.loads(pickle.dumps(n4)) != graphs(1, 2)[0]
    assert n4.to_networkx().graph["theory"] == "n4"


@pytest.mark.parametrize(("theory", "loops", "word"), [("n1", 2, "gg"), (MANY_LINES, 2, "qaQ")])
def test_bare_lines_give_the_symmetries_and_signs_of_the_generator(theory, loops, word):
    def summary(graph):
        counts = (graph.automorphisms, graph.sign, graph.gluino_loops, len(graph.drawings()))
        return (*counts, sorted(graph.species))

    legs = tuple((particles_of(theory)[letter], letter) for letter in word)
    listed = every_graph(loops, legs, Family(theory=theory, tadpoles=False))
    found = sorted(summary(feynman_graph(lines, theory)) for lines in listed)
    assert found == sorted(map(summary, graphs(loops, word, theory=theory, one_pi=False)))


@pytest.mark.parametrize(
    ("fields", "vertices", "Ds", "message"),
    [
        ({"f": "spinor"}, {"fgg": "slash(e2)*e3.k1"}, None, "one gluino line"),
        ({"f": "spinor"}, {"ffff": "slash(k1)"}, None, "one gluino line"),
        ({"f": "spinor", "qQ": "fundamental spinor"}, {"qQff": "slash(k1)"}, None, "one quark"),
        ({"f": "spinor"}, {"ffg": "e3.k1"}, None, "one slash"),
        ({"f": "spinor"}, {"fgfg": "slash(e2)*e4.k1 + slash(e4)*e2.k3"}, None, "must be odd"),
        ({"aA": "singlet vector"}, {}, None, "one letter"),
        ({"a": "singlet vector"}, {"cab": "e2.k1"}, None, "only between"),
        ({"a": "singlet vector", "qQ": "fundamental spinor"}, {"qQa": "slash(e3)"}, None, "only"),
        ({}, {}, 4.5, "Ds"),
        ({}, {}, True, "Ds"),
    ],
)
def test_a_bad_text_is_explained(fields, vertices, Ds, message):
    with pytest.raises(InputError, match=message):
        graphs(1, 2, theory=ym_with(fields, vertices, Ds))


def test_a_gluino_is_no_leg():
    with pytest.raises(InputError, match="a gluino cannot be a leg"):
        graphs(1, "ffg", theory="n4")
