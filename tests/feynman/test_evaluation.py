"""The vertices, and exact values of the leading-colour integrand."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from loopgraph.errors import InputError, PoleError
from loopgraph.feynman import Evaluator, graphs
from loopgraph.feynman.rules import LAGRANGIAN, full_vertex

VALUES = json.loads((Path(__file__).parents[1] / "data" / "values.json").read_text())

POINT = {
    "momenta": [[3, 1, -2], [-3, -1, 2]],
    "polarizations": [[1, 4, 2], [-2, 1, 5]],
    "loop_momenta": [[2, 7, 1], [-1, 3, 6]],
}


@pytest.mark.parametrize("row", VALUES, ids=lambda r: f"{r['object']}-{r['loops']}-{r['legs']}")
def test_reference_values(row):
    found = graphs(
        row["loops"],
        row["legs"],
        theory=row["theory"],
        one_pi=row["object"] == "kernel",
        snails=row["snails"],
        on_shell=row.get("on_shell", False),
    )
    value = Evaluator(**row["point"]).value(found)
    assert getattr(value, row["weights"]) == Fraction(row["value"])


def test_the_lagrangian_gives_the_colour_ordered_vertices():
    def ee(*pairs):
        return tuple((("e", i), ("e", j)) for i, j in pairs)

    quartic = {ee((0, 2), (1, 3)): 2, ee((0, 1), (2, 3)): -1, ee((0, 3), (1, 2)): -1}
    assert full_vertex("gggg")[0, 1, 2, 3] == quartic
    assert full_vertex("bgc")[0, 1, 2] == {((("e", 1), ("k", 0)),): -1}
    assert full_vertex("bcg")[0, 1, 2] == {((("e", 2), ("k", 0)),): 1}
    assert full_vertex("sss") == {(0, 1, 2): {(): 1}, (0, 2, 1): {(): 1}}
    cubic = full_vertex("ggg")
    assert cubic[0, 2, 1] == {dots: -c for dots, c in cubic[0, 1, 2].items()}
    with pytest.raises(InputError, match="no term"):
        full_vertex("ggbc")


@pytest.mark.parametrize("dimension", [1, 2, 7])
def test_the_ghost_loop_and_the_snail_in_any_dimension(dimension):
    k, loop, e1, e2 = np.random.default_rng(dimension).integers(1, 9, size=(4, dimension))
    at = Evaluator([k, -k], [e1, e2], [loop], "euclidean")
    _, ghost_loop, snail = graphs(1, 2)
    p, q = loop, loop + k
    numerator = (p @ e1) * (q @ e2) + (q @ e1) * (p @ e2)
    assert at.value(ghost_loop).planar == -Fraction(int(numerator), int((p @ p) * (q @ q)))
    propagators = Fraction(1, int(p @ p)) + Fraction(1, int(q @ q))
    assert at.value(snail).planar == (1 - dimension) * int(e1 @ e2) * propagators


def test_the_tree_amplitude_is_gauge_invariant():
    momenta = [[5, 5, 0, 0], [5, -5, 0, 0], [-5, 3, 4, 0], [-5, -3, -4, 0]]
    others = [[1, -1, 2, 3], [0, 4, -3, 1], [0, 4, -3, 2]]
    trees = graphs(0, 4, one_pi=False)
    assert Evaluator(momenta, [momenta[0], *others]).value(trees).planar == 0
    assert Evaluator(momenta, [[0, 0, 1, 2], *others]).value(trees).planar != 0


@pytest.mark.parametrize("scale", [Fraction(2, 7), 300, 10**6, 10**30, Fraction(1, 10**20)])
def test_fractions_and_huge_numbers_scale_as_they_must(scale):
    found = graphs(2, 2)
    scaled = {name: [[scale * x for x in v] for v in vectors] for name, vectors in POINT.items()}
    # Two loops have mass dimension -6, and each of two polarizations adds one power.
    expected = [value / Fraction(scale) ** 4 for value in Evaluator(**POINT).value(found)]
    assert list(Evaluator(**scaled).value(found)) == expected


def test_pieces_add_up_and_the_labels_of_the_faces_do_not_matter():
    found = graphs(2, 2, one_pi=False)
    at = pickle.loads(pickle.dumps(Evaluator(**POINT)))
    swapped = Evaluator(**{**POINT, "loop_momenta": POINT["loop_momenta"][::-1]})
    pieces = zip(*(at.value(graph) for graph in found), strict=True)
    assert tuple(map(sum, pieces)) == swapped.value(found)


@pytest.mark.parametrize("name", ["ggg", "gggg", "bgc"])
def test_a_wrong_coefficient_changes_just_the_graphs_with_that_vertex(monkeypatch, name):
    wrong = replace(LAGRANGIAN[name], coefficient=LAGRANGIAN[name].coefficient * Fraction(3, 5))
    right = Evaluator(**POINT)
    passed = Evaluator(**POINT, lagrangian={**LAGRANGIAN, name: wrong})
    monkeypatch.setitem(LAGRANGIAN, name, wrong)
    patched = Evaluator(**POINT)
    for graph in graphs(2, 2):
        kinds = [
            "bgc" if any(graph.species[line] == "ghost" for line, _ in ends) else "g" * len(ends)
            for ends in graph.vertices
        ]
        expected = right.value(graph).planar * Fraction(3, 5) ** kinds.count(name)
        assert passed.value(graph).planar == patched.value(graph).planar == expected != 0


@pytest.mark.parametrize(
    ("loop_momenta", "name"),
    [
        ([[2, 7, 1], [5, 3, 4]], r"\(l2\)"),
        ([[-3, -1, 2], [2, 7, 1]], r"\(l1 \+ k1\)"),
        ([[2, 7, 1], [2, 7, 1]], r"\(l[12] - l[12]\)"),
    ],
)
def test_a_pole_is_named(loop_momenta, name):
    with pytest.raises(PoleError, match=name):
        Evaluator(**{**POINT, "loop_momenta": loop_momenta}).value(graphs(2, 2))


def test_a_pole_on_a_tree_line_is_named():
    momenta = [[1, 0], [2, 1], [0, 1], [-3, -2]]
    with pytest.raises(PoleError, match=r"\(k2 \+ k3\)"):
        Evaluator(momenta).value(graphs(0, 4, theory="phi3", one_pi=False))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"metric": "lorentz"}, "unknown metric"),
        ({"momenta": 3}, "momenta must be a list"),
        ({"momenta": [[0, 0, 0]]}, "at least 2 momenta"),
        ({"momenta": [[1, 2, 3], [1, 2, 3]]}, "add up to zero"),
        ({"momenta": [[1.5, 0, 0], [-1.5, 0, 0]]}, "ints or Fractions"),
        ({"loop_momenta": [[1, 2], [3, 4]]}, "one length"),
        ({"loop_momenta": [[1, 2, 3]]}, "2 loop momenta"),
        ({"loop_momenta": [[1, 2, 3]] * 20}, "20! labellings"),
        ({"polarizations": [[1, 2, 3]]}, "but 1 polarizations"),
        ({"polarizations": None}, "leg 1 is a gluon"),
    ],
)
def test_bad_points_are_explained(change, message):
    with pytest.raises(InputError, match=message):
        Evaluator(**{**POINT, **change}).value(graphs(2, 2))


def test_other_bad_arguments_are_explained():
    at = Evaluator(**POINT)
    with pytest.raises(InputError, match="leg 1 is no gluon"):
        at.value(graphs(2, "cb"))
    with pytest.raises(InputError, match="expected a FeynmanGraph"):
        at.value(2)
    with pytest.raises(InputError, match="expected a Drawing"):
        at.drawing_value(graphs(2, 2)[0])
