"""Open quark lines and the photon: graphs, colour, signs and values."""

import json
import random
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from loopgraph.errors import InputError
from loopgraph.feynman import Evaluator, check_symmetry_factors, graphs
from loopgraph.feynman.rules import LAGRANGIAN
from loopgraph.theories.files import Text, read_text

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "quark_legs.json").read_text())
SELECTIONS = [(True, False), (False, False), (False, True)]  # one_pi and on_shell


def rows(name):
    cases = []
    for row in REFERENCE[name]:
        label = f"{row['object']}-{row['loops']}-{row['legs']}"
        cases.append(pytest.param(row, id=label))
    return cases


def graphs_of(row):
    options = {key: row[key] for key in ("theory", "snails", "on_shell") if key in row}
    return graphs(row["loops"], row["legs"], one_pi=row["object"] == "kernel", **options)


def point(loops, legs):
    """The first three arguments of an Evaluator, with fractions in them."""
    generator = random.Random(loops)

    def vector():
        return [Fraction(generator.randint(-60, 60), 3) for _ in range(3)]

    momenta = [vector() for _ in legs[1:]]
    momenta.append([-sum(column) for column in zip(*momenta, strict=True)])
    polarizations = [vector() if letter in "gaq" else None for letter in legs]
    return momenta, polarizations, [vector() for _ in range(loops)]


@pytest.mark.parametrize("row", rows("counts"))
def test_reference_counts_weights_and_signs(row):
    counts = [0] * (row["loops"] + 1)
    for graph in graphs_of(row):
        for drawing in graph.drawings():
            counts[drawing.quark_loops] += 1
            assert (drawing.planar_weight, drawing.feynman_weight) == (1, None)
            assert drawing.sign == (-1) ** (graph.ghost_loops + graph.quark_loops)
    assert counts == row["diagrams_by_quark_loops"]


@pytest.mark.parametrize("row", rows("values"))
def test_reference_values(row):
    found, z = graphs_of(row), Fraction(-5, 3)
    at = Evaluator(**row["point"], nf_over_n=z, xi=Fraction(row["xi"]))
    for k, expected in enumerate(row["value_by_quark_loops"]):
        value = at.value(graph for graph in found if graph.quark_loops == k)
        assert value.planar == z**k * Fraction(expected)


@pytest.mark.parametrize(
    ("loops", "legs"),
    [(2, "qQ"), (2, "qaQ"), (1, "qQqQ"), (1, "qaaQ"), (1, "qQcb"), (3, "aa"), (2, "agg")],
)
def test_every_selection_agrees_with_the_path_integral(loops, legs):
    for snails, (one_pi, on_shell) in product([True, False], SELECTIONS):
        options = {"one_pi": one_pi, "snails": snails, "on_shell": on_shell}
        check = check_symmetry_factors(loops, legs, theory="qcd", **options)
        assert check.ok
        assert check.graphs > 0


@pytest.mark.parametrize("legs", ["qQg", "qaQg", "qQqQ", "qQqQqQ"])
def test_turning_the_word_of_a_tree_changes_nothing(legs):
    momenta, polarizations, _ = point(0, legs)
    values = set()
    for start in range(len(legs)):
        word, ks, es = (own[start:] + own[:start] for own in (legs, momenta, polarizations))
        values.add(Evaluator(ks, es).value(graphs(0, word, theory="qcd", one_pi=False)))
    (value,) = values
    assert value.planar != 0
    assert value.feynman is None


def test_the_two_pairings_of_four_quarks():
    found = graphs(0, "qQqQ", theory="qcd", one_pi=False)
    seen = {(g.sign, str(*g.colour_factors()), len(g.drawings())) for g in found}
    assert seen == {
        (1, "Tr(1 2 3 4) - N^-1 Tr(1 2) Tr(3 4)", 1),
        (-1, "Tr(1 4 3 2) - N^-1 Tr(1 4) Tr(2 3)", 0),
    }


def test_a_photon_on_a_closed_loop_is_a_trace_of_its_own():
    on_loops = 0
    for graph in graphs(2, "qaQ", theory="qcd"):
        terms = [term for factor in graph.colour_factors() for term in factor.terms]
        if any((2,) in traces for _, _, traces in terms):
            on_loops += 1
            assert (graph.quark_loops, graph.drawings()) == (1, ())
    assert on_loops == 2  # the two directions of the loop


def test_the_rim_is_a_quark_loop():
    (k, _), (e1, e2), (p,) = (np.array(part, dtype=object) for part in point(1, "aa"))
    q = p + k
    trace = 4 * ((p @ e1) * (q @ e2) + (q @ e1) * (p @ e2) - (p @ q) * (e1 @ e2))
    (bubble,) = graphs(1, "aa", theory="qcd")
    (drawing,) = bubble.drawings()
    assert (drawing.quark_loops, drawing.sign) == (1, -1)
    assert str(*bubble.colour_factors()) == "N Tr(1 2)"
    at = Evaluator(*point(1, "aa"), "euclidean", nf_over_n=3)
    assert at.value(bubble) == (-3 * trace / ((p @ p) * (q @ q)), None)


@pytest.mark.parametrize(("loops", "legs"), [(0, "qaQg"), (1, "qaQ"), (2, "aaa")])
def test_the_photon_vertex_comes_from_the_lagrangian_or_the_text(loops, legs):
    text = read_text("qcd")
    fields = text.fields | {"a": "singlet vector"}
    own = Text(fields, text.vertices | {"qaQ": "-2*slash(e2)"}, "charged")
    changed = {**LAGRANGIAN, "Qaq": replace(LAGRANGIAN["Qaq"], coefficient=Fraction(-2))}
    found = graphs(loops, legs, theory="qcd", one_pi=False)
    at = Evaluator(*point(loops, legs), nf_over_n=2)
    expected = (-2) ** legs.count("a") * at.value(found).planar
    assert expected != 0
    assert at.value(graphs(loops, legs, theory=own, one_pi=False)).planar == expected
    at = Evaluator(*point(loops, legs), nf_over_n=2, lagrangian=changed)
    assert at.value(found).planar == expected


@pytest.mark.parametrize(
    ("loops", "legs"), [(2, "qQ"), (2, "Qgq"), (2, "qaQ"), (1, "qQqQ"), (1, "qaQg"), (3, "aa")]
)
def test_the_drawings_are_the_leading_terms_of_the_colour_factors(loops, legs):
    text = read_text("qcd")
    theory = Text(text.fields | {"a": "singlet vector"}, text.vertices | {"qaQ": "slash(e2)"}, "")
    trace = range(1, len(legs) + 1)
    for graph in graphs(loops, legs, theory=theory, one_pi=False, snails=False):
        factors = graph.colour_factors()
        expected = sum(
            factor.coefficient(loops - factor.flavour_loops, trace) for factor in factors
        )
        assert sum(drawing.colour_coefficient for drawing in graph.drawings()) == expected


def generators(n):
    """Those of SU(n), with Tr(T^a T^b) = delta^ab."""
    found = []
    for i, j in product(range(n), repeat=2):
        matrix = np.zeros((n, n), dtype=complex)
        if i < j:
            matrix[i, j] = matrix[j, i] = 1
        elif i > j:
            matrix[i, j], matrix[j, i] = 1j, -1j
        elif i:
            matrix[range(i + 1), range(i + 1)] = [1] * i + [-i]
        else:
            continue
        found.append(matrix / np.sqrt(np.trace(matrix @ matrix)))
    return np.array(found)


@pytest.mark.parametrize(("loops", "legs"), [(2, "qQg"), (1, "qQgg"), (2, "qaQ"), (1, "qQqQ")])
def test_colour_factors_equal_products_of_explicit_generators(loops, legs):
    # One flavour of charge 1, so that a quark is a row or a column, and a photon the number 1.
    n = 3
    t = generators(n)
    f = np.einsum("aij,bjk,cki->abc", t, t, t)
    f -= f.transpose(1, 0, 2)
    tensors = {"ggg": f, "bgc": f, "Qgq": t.transpose(1, 0, 2), "Qaq": np.eye(n)[:, None, :]}
    rng = np.random.default_rng(0)
    states = [rng.normal(size={"g": n * n - 1, "a": 1}.get(letter, n)) for letter in legs]
    shapes = {"q": (n, 1), "Q": (1, n), "a": (1, 1)}
    matrices = [
        np.tensordot(state, t, 1) if letter == "g" else state.reshape(shapes[letter])
        for letter, state in zip(legs, states, strict=True)
    ]

    for graph in graphs(loops, legs, theory="qcd", one_pi=False, snails=False):
        if any(len(ends) == 4 for ends in graph.vertices):
            continue
        operands = []
        for ends in graph.vertices:
            operands += [tensors["".join(map(graph.letter, ends))], [line for line, _ in ends]]
        for line, state in enumerate(states):
            operands += [state, [line]]
        (factor,) = graph.colour_factors()
        total = 0
        for coefficient, power, traces in factor.terms:
            products = [reduce(np.matmul, [matrices[leg - 1] for leg in own]) for own in traces]
            total += coefficient * n**power * np.prod([own.trace() for own in products])
        assert total == pytest.approx(np.einsum(*operands, [], optimize="greedy"), abs=1e-9)


def test_a_leg_on_the_wrong_side_of_a_line_has_graphs_and_no_drawing():
    for legs in ("qgQ", "qQa", "agg", "qqQQ"):
        found = graphs(1, legs, theory="qcd", one_pi=False)
        assert found
        assert not any(graph.drawings() for graph in found)


@pytest.mark.parametrize(
    ("polarizations", "message"),
    [
        ([None, [1], None], "leg 1 is a quark and needs"),
        ([[1], None, None], "leg 2 is a photon and needs"),
        ([[1], [1], [1]], "leg 3 .* must be None"),
    ],
)
def test_wrong_polarizations_are_explained(polarizations, message):
    with pytest.raises(InputError, match=message):
        Evaluator([[1], [2], [-3]], polarizations).value(graphs(0, "qaQ", theory="qcd"))


def test_a_quark_line_cannot_end():
    with pytest.raises(InputError, match="as many Q as q"):
        graphs(1, "qgg", theory="qcd")
