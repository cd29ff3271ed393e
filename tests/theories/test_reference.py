"""The rows of own_theories.json, and what is known of the built-in theories without them."""

import json
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import loopgraph as lg

ROWS = json.loads((Path(__file__).parents[1] / "data" / "own_theories.json").read_text())["rows"]
EPS = sympy.Symbol("eps")


def name_of(row):
    return "{theory}-{object}-{loops}-{legs}".format(**row)


def sum_of(row, theory):
    if row["object"] == "kernel":
        return lg.kernel(row["loops"], row["legs"], theory=theory)
    return lg.integrand(row["loops"], row["legs"], theory=theory, on_shell=row["on_shell"])


@pytest.mark.parametrize("row", ROWS, ids=name_of)
def test_counts_weights_and_r(row, reference):
    total = sum_of(row, reference[row["theory"]])
    assert len(total) == len(set(total)) == row["diagrams"]
    assert {(d.weight, d.sign, d.word) for d in total} == {(1, 1, row["legs"])}
    if "diagrams_by_r" in row:
        assert Counter(str(d.r) for d in total) == row["diagrams_by_r"]
        assert all(len(d.sewings) == d.loops - d.r for d in total[::23])


@pytest.mark.parametrize("row", [row for row in ROWS if "value" in row], ids=name_of)
def test_values_by_every_route(row, reference):
    total, point = sum_of(row, reference[row["theory"]]), lg.Point(**row["point"])
    values = [total.evaluate(point, "diagrams"), total.evaluate(point, "currents")]
    values.append(total.expand(on_shell=False).evaluate(point))
    assert values == [Fraction(row["value"])] * 3


@pytest.mark.parametrize(
    "row",
    [row if row["diagrams"] < 150 else pytest.param(row, marks=pytest.mark.slow) for row in ROWS],
    ids=name_of,
)
def test_the_audit_passes(row, reference):
    result = lg.audit(sum_of(row, reference[row["theory"]]), points=1)
    assert result.ok and len(result) == row["diagrams"]


@pytest.mark.parametrize(("built_in", "same"), [("phi4", "quartic"), ("pions", "pions")])
def test_the_built_in_theories_have_the_reference_values(built_in, same):
    rows = [row for row in ROWS if row["theory"] == same and "value" in row]
    values = [sum_of(row, built_in).evaluate(lg.Point(**row["point"])) for row in rows]
    assert rows and values == [Fraction(row["value"]) for row in rows]


def test_the_quartic_theory_has_the_counts_of_the_matrix_model():
    four = [len(lg.kernel(loops, 4, theory="phi4")) for loops in range(1, 8)]
    two = [len(lg.kernel(loops, 2, theory="phi4")) for loops in range(1, 9)]
    assert four == [2, 6, 26, 123, 630, 3382, 18836]
    assert two == [0, 1, 2, 9, 38, 186, 948, 5081]


@pytest.mark.slow
def test_eight_loops_of_the_quartic_theory():
    assert Counter(d.weight for d in lg.kernel(8, 4, theory="phi4")) == {1: 107_859}


@pytest.mark.parametrize("method", ["diagrams", "currents"])
@pytest.mark.parametrize(("loops", "word"), [(0, "sgsgg"), (1, "ssgg"), (2, "sgs"), (2, "gg")])
def test_a_scalar_is_the_gluon_along_one_more_dimension(loops, word, method, reference):
    point = lg.random_point(loops, word, metric="euclidean")
    longer = point.padded(5)
    across = [np.eye(5, dtype=int)[4] if e is None else e for e in longer.polarizations]
    gluons = lg.Point(longer.momenta, across, longer.loop_momenta, "euclidean")
    for scalar, plain in (reference["gluon-scalar"], "gluon"), ("ym-scalar", "ym"):
        expected = lg.integrand(loops, len(word), theory=plain).evaluate(gluons)
        assert lg.integrand(loops, word, theory=scalar).evaluate(point, method) == expected != 0


@pytest.mark.parametrize("legs", [6, 10, 16])
def test_trees_of_pions_vanish_with_one_momentum(legs):
    hard = lg.random_point(0, "s" * (legs - 1), on_shell=True)
    trees = lg.integrand(0, legs, theory="pions", on_shell=True)
    assert trees.evaluate(lg.Point([*hard.momenta, 0 * hard.momenta[0]])) == 0
    assert trees.evaluate(lg.random_point(0, "s" * legs, on_shell=True)) != 0


def test_pions_are_refused_where_the_listed_vertices_end():
    with pytest.raises(lg.TooLargeError, match=r"34 lines.*through 32"):
        lg.integrand(0, 34, theory="pions")


def test_self_energies_of_other_theories():
    assert lg.self_energy(1, "g", theory="ym-scalar").series(0) == 3 / (2 * EPS) + 3
    # The bubble is 1/eps + 2, and a loop carries 1/2.
    cubic = lg.self_energy(1, "s", theory="phi3")
    assert (cubic.series(0), cubic.mass_dimension, cubic.longitudinal) == (
        1 / (2 * EPS) + 1,
        0,
        None,
    )
    # The sunrise is -p^2 (1/(4 eps) + 13/8).
    quartic = lg.Theory({"s": "scalar"}, {"ssss": "lam"})
    sunrise = -(sympy.Symbol("lam") ** 2) / 4 * (1 / (4 * EPS) + sympy.Rational(13, 8))
    assert lg.self_energy(2, "s", theory=quartic).series(0) == sunrise.expand()
    assert lg.self_energy(1, "s", theory="phi4").exact == 0


@pytest.mark.parametrize("loops", [1, 2])
def test_the_gluon_stays_transverse_beside_a_scalar(loops):
    result = lg.self_energy(loops, "gluon", theory="ym-scalar", xi=None)
    assert result.longitudinal.exact == 0 != result.exact


def test_a_self_energy_of_several_mass_dimensions_is_refused():
    theory = lg.Theory({"s": "scalar"}, {"sss": "m", "ssss": "1"})
    with pytest.raises(lg.InputError, match=r"mass dimensions \[-2, 0, 2\]"):
        lg.self_energy(2, "s", theory=theory)
    without = lg.self_energy(2, "s", theory=theory, couplings={"m": 0})
    assert without.exact == lg.self_energy(2, "s", theory="phi4").exact != 0


def test_integrals_add_up_over_the_terms_of_a_rule():
    """(a + b k^2) at each vertex, of which each power of a and b has one mass dimension."""
    squares = "(k1^2 + k2^2 + k3^2)"
    point = lg.Point([[Fraction(3, 2), 1, 0], [1, Fraction(1, 3), 2]], [None] * 3)
    found = {}
    for name, rule in ("both", f"a + b*{squares}"), ("a", "a"), ("b", f"b*{squares}"):
        theory = lg.Theory({"s": "scalar"}, {"sss": rule})
        found[name] = lg.integrals(lg.kernel(1, 3, theory=theory), point)
    a, b = sympy.symbols("a b")
    for name, other in ("a", b), ("b", a):
        alone = {powers: x.subs(other, 0) for powers, x in found["both"].items()}
        expected = {powers: found[name].get(powers, 0) for powers in alone}
        assert alone == expected and set(found[name]) <= set(alone)


def test_a_copy_of_qcd_has_its_diagrams_in_their_order_and_its_values():
    qcd = lg.theory("qcd")
    copy = lg.Theory(fields=qcd.fields, vertices=qcd.vertices)
    spelt_out = lg.Theory(qcd.fields, {word: f"1*({x})" for word, x in qcd.vertices.items()})
    point = lg.random_point(2, "cbg")
    expected = lg.kernel(2, "cbg", theory="qcd", nf_over_n=3)
    for theory in copy, spelt_out:
        total = lg.kernel(2, "cbg", theory=theory, nf_over_n=3)
        assert [(str(d), d.sign) for d in total] == [(str(d), d.sign) for d in expected]
        assert total.evaluate(point) == expected.evaluate(point)
        assert total.expand() == expected.expand()
    assert copy == qcd != spelt_out


def test_the_f_cubed_term_is_gauge_invariant(tmp_path):
    """The example of the manual. Its vertices with four and five gluons are needed for this."""
    path = Path(__file__).parents[2] / "docs" / "ym-f3.toml"
    for legs in 4, 5, 6:
        point = lg.random_point(0, legs, on_shell=True, dimension=5)
        gauge = lg.Point(point.momenta, [point.momenta[0], *point.polarizations[1:]])
        trees = lg.integrand(0, legs, theory=path, on_shell=True, couplings={"c": 7})
        assert trees.evaluate(gauge) == 0
        assert trees.evaluate(point) != lg.integrand(0, legs, on_shell=True).evaluate(point)


@pytest.mark.parametrize(("loops", "legs", "count"), [(0, 34, 17), (1, 32, 16)])
def test_two_large_vertices_are_found_without_trying_every_cut(loops, legs, count):
    """The legs are shared equally between the two, so there is a diagram for half of the turns."""
    total = lg.integrand(loops, legs, theory=lg.Theory({"s": "scalar"}, {"s" * 18: "1"}))
    point = lg.random_point(loops, legs)
    assert [d.weight for d in total] == [1] * count
    assert total.evaluate(point, "diagrams") == total.evaluate(point, "currents") != 0
