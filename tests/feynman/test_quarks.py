"""Quark loops and the gauge parameter: the graphs, the terms that survive, and their values."""

import json
import pickle
import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

from loopgraph.errors import InputError
from loopgraph.feynman import Evaluator, check_symmetry_factors, generation, graphs
from loopgraph.feynman.dirac import dirac_trace
from loopgraph.feynman.rules import LAGRANGIAN

DATA = Path(__file__).parents[1] / "data"

POINT = {
    "momenta": [[3, 1, -2], [-3, -1, 2]],
    "polarizations": [[1, 4, 2], [-2, 1, 5]],
    "loop_momenta": [[2, 7, 1], [-1, 3, 6]],
}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def rows(name):
    return [
        pytest.param(
            row,
            id=f"{row['object']}-{row['loops']}-{row['legs']}",
            marks=[pytest.mark.slow] if (row["loops"], row["legs"]) in [(3, 3), (4, 2)] else [],
        )
        for row in json.loads((DATA / name).read_text())
    ]


def graphs_of(row):
    options = {key: row[key] for key in ("theory", "snails", "on_shell") if key in row}
    return graphs(row["loops"], row["legs"], one_pi=row["object"] == "kernel", **options)


@pytest.mark.parametrize("row", rows("qcd_counts.json"))
def test_reference_counts_and_weights(row):
    counts = [0] * (row["loops"] + 1)
    for graph in graphs_of(row):
        for drawing in graph.drawings():
            counts[drawing.quark_loops] += 1
            assert (drawing.planar_weight, drawing.quark_loops) == (1, graph.quark_loops)
            assert (drawing.feynman_weight is None) == (graph.quark_loops > 0)
    assert counts == row["diagrams_by_quark_loops"]


@pytest.mark.parametrize("row", rows("qcd_values.json"))
def test_reference_values(row):
    found, z = graphs_of(row), Fraction(-5, 3)
    at = Evaluator(**row["point"], nf_over_n=z, xi=Fraction(row["xi"]))
    for k, expected in enumerate(row["value_by_quark_loops"]):
        value = at.value(graph for graph in found if graph.quark_loops == k)
        assert value.planar == z**k * Fraction(expected)


@pytest.mark.parametrize(
    ("loops", "legs"), [(1, 2), (1, 4), (2, 2), (2, "cbg"), slow(2, 4), slow(3, 2), slow(3, "cb")]
)
@pytest.mark.parametrize(
    "options", [{}, {"one_pi": False}, {"one_pi": False, "snails": False, "on_shell": True}]
)
def test_symmetry_factors_agree_with_the_path_integral(loops, legs, options):
    check = check_symmetry_factors(loops, legs, theory="qcd", **options)
    assert check.ok
    assert check.flavour_totals[0] == check_symmetry_factors(loops, legs, **options).signed_total


@pytest.mark.parametrize(
    "spoil",
    [
        lambda g: replace(g, ghost_loops=g.ghost_loops + g.quark_loops, quark_loops=0),
        lambda g: replace(g, quark_loops=min(g.quark_loops, 1)),
    ],
)
def test_the_check_notices_miscounted_quark_loops(monkeypatch, spoil):
    monkeypatch.setattr(generation, "graphs", lambda *a, **k: list(map(spoil, graphs(*a, **k))))
    assert not check_symmetry_factors(2, 2, theory="qcd", one_pi=False)


FORM = """
Vectors q1,...,q{legs},p1,...,p40;
Set outer: q1,...,q{legs};
Set inner: p1,...,p40;
Model QCD;
  Particle qua,QUA,-2;
  Particle gho,GHO,-1;
  Particle glu,+3;
  Vertex QUA,qua,glu: g;
  Vertex GHO,gho,glu: g;
  Vertex glu,glu,glu: g;
  Vertex glu,glu,glu,glu: g^2;
EndModel;
Local F = diagrams_(QCD,{{glu}},{{{others}}},outer,inner,{loops},`{option}_');
.sort
Print "graph %t";
.end
"""


@pytest.mark.skipif(not shutil.which("form"), reason="needs FORM 5")
@pytest.mark.parametrize(
    ("loops", "legs", "one_pi"),
    [
        *[(1, 2, True), (1, 5, True), (2, 2, True), (2, 3, True), (3, 2, True), (2, 2, False)],
        *[slow(2, 4, True), slow(3, 3, True), slow(4, 2, True), slow(2, 4, False)],
    ],
)
def test_form_finds_the_same_graphs_signs_and_symmetry_factors(tmp_path, loops, legs, one_pi):
    others, option = ",".join(["glu"] * (legs - 1)), "OnePI" if one_pi else "NoTadpole"
    program = FORM.format(loops=loops, legs=legs, others=others, option=option)
    (tmp_path / "qcd.frm").write_text(program)
    run = subprocess.run(["form", "-q", "qcd.frm"], cwd=tmp_path, capture_output=True, check=True)
    theirs = Counter()
    for term in re.sub(r"[\s\\]", "", run.stdout.decode()).split("graph")[1:]:
        factor = re.match(r"[+-][\d/]*", term)[0]
        factor = Fraction(factor if factor[1:] else factor + "1")
        theirs[factor, term.count("QUA("), term.count("GHO(")] += 1
    ours = Counter(
        (g.sign * g.symmetry_factor, g.species.count("quark"), g.species.count("ghost"))
        for g in graphs(loops, legs, theory="qcd", one_pi=one_pi)
    )
    assert ours == theirs


@pytest.mark.parametrize("scale", [1, 10**9])
@pytest.mark.parametrize("signature", [(1, -1, -1, -1), (1, 1, 1, 1, 1), (1, -1)])
def test_traces_equal_those_of_explicit_matrices(signature, scale):
    # Real 32 x 32 matrices that anticommute, and whose squares are the signature.
    flip, turn, parity = np.array([[0, 1], [1, 0]]), np.array([[0, 1], [-1, 0]]), np.diag([1, -1])
    gammas = [
        reduce(np.kron, [parity] * i + [flip if sign > 0 else turn, np.eye(16 >> i, dtype=int)])
        for i, sign in enumerate(signature)
    ]
    for count in (2, 4, 6, 12):
        vectors = np.random.default_rng(count).integers(-5, 6, size=(count, 1, len(signature)))
        expected = int(reduce(np.matmul, np.tensordot(vectors[:, 0], gammas, 1)).trace()) // 8
        found = dirac_trace(list(scale * vectors), np.array(signature))
        assert found.tolist() == [expected * scale**count]


@pytest.mark.parametrize("dimension", [1, 3, 26])
def test_the_quark_bubble_in_any_dimension(dimension):
    k, p, e1, e2 = np.random.default_rng(dimension).integers(1, 9, size=(4, dimension))
    q = p + k
    trace = 4 * ((p @ e1) * (q @ e2) + (q @ e1) * (p @ e2) - (p @ q) * (e1 @ e2))
    at = Evaluator([k, -k], [e1, e2], [p], "euclidean", nf_over_n=3)
    bubble = graphs(1, 2, theory="qcd")[2]
    assert at.value(bubble) == (-3 * Fraction(int(trace), int((p @ p) * (q @ q))), None)
    assert [arrow for *_, arrow in bubble.to_networkx().edges(data="arrow") if arrow] == [
        (0, 1),
        (1, 0),
    ]


def test_a_quark_loop_the_other_way_round_is_not_in_the_trace():
    (drawing,) = graphs(1, 2, theory="qcd")[2].drawings()
    turned = tuple(tuple((n, side ^ (n > 1)) for n, side in ends) for ends in drawing.vertices)
    at = Evaluator(**{**POINT, "loop_momenta": [[2, 7, 1]]}, nf_over_n=1)
    assert at.drawing_value(replace(drawing, vertices=turned)) == 0 != at.drawing_value(drawing)


def test_the_quark_vertex_comes_from_the_lagrangian():
    wrong = {**LAGRANGIAN, "Qgq": replace(LAGRANGIAN["Qgq"], coefficient=Fraction(-3, 5))}
    right, changed = (Evaluator(**POINT, nf_over_n=1, lagrangian=x) for x in (LAGRANGIAN, wrong))
    for graph in graphs(2, 2, theory="qcd"):
        factor = Fraction(-3, 5) ** graph.species.count("quark")
        assert changed.value(graph).planar == factor * right.value(graph).planar


@pytest.mark.parametrize("scale", [Fraction(2, 7), 300, 10**30])
def test_fractions_and_huge_numbers_scale_as_they_must(scale):
    found, options = graphs(2, 2, theory="qcd"), {"nf_over_n": 2, "xi": Fraction(1, 3)}
    scaled = {name: [[scale * x for x in v] for v in vectors] for name, vectors in POINT.items()}
    at = Evaluator(**POINT, **options)
    expected = at.value(found).planar
    assert Evaluator(**scaled, **options).value(found).planar == expected / Fraction(scale) ** 4
    assert pickle.loads(pickle.dumps(at)).value(found).planar == expected


def test_a_tree_depends_on_xi_only_off_shell():
    momenta = [[5, 5, 0, 0], [5, -5, 0, 0], [-5, 3, 4, 0], [-5, -3, -4, 0]]
    transverse = [[0, 0, 1, 2], [1, -1, 2, 3], [0, 4, -3, 1], [0, 4, -3, 2]]
    others = [[1, 2, 3, 4], [2, 1, 0, 5], [3, 1, 1, 1], [1, 0, 2, 7]]
    trees = graphs(0, 4, one_pi=False)
    for vectors, distinct in ((transverse, 1), (others, 3)):
        assert (
            len({Evaluator(momenta, vectors, xi=xi).value(trees) for xi in (0, 1, -3)}) == distinct
        )


def test_graphs_without_quarks_need_no_nf_and_keep_their_feynman_value():
    found = [graph for graph in graphs(2, 2, theory="qcd") if not graph.quark_loops]
    assert Evaluator(**POINT).value(found) == Evaluator(**POINT).value(graphs(2, 2))


@pytest.mark.parametrize(
    ("options", "theory", "message"),
    [
        ({}, "qcd", "give nf_over_n"),
        ({"nf_over_n": 0.5}, "qcd", "nf_over_n takes only ints or Fractions"),
        ({"xi": None}, "ym", "xi takes only ints or Fractions"),
        ({"xi": True}, "ym", "xi takes only ints or Fractions"),
        ({"xi": 1, "polarizations": None}, "phi3", "no gauge parameter"),
    ],
)
def test_bad_parameters_are_explained(options, theory, message):
    with pytest.raises(InputError, match=message):
        Evaluator(**{**POINT, **options}).value(graphs(2, 2, theory=theory))
