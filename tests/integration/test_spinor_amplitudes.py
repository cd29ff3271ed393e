"""Amplitudes, form factors and self-energies with quark legs, the photon or a gluino."""

import json
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import sympy

import loopgraph as lg

DATA = Path(__file__).parents[1] / "data"
QUARKS = json.loads((DATA / "quark_legs.json").read_text())
SUSY = json.loads((DATA / "susy.json").read_text())
EPS = sympy.Symbol("eps")


def cases(rows, is_slow):
    marked = []
    for row in rows:
        keys = ("theory", "field", "loops", "legs", "helicities")
        name = "-".join(str(row[key]) for key in keys if key in row)
        marked.append(pytest.param(row, marks=[pytest.mark.slow] if is_slow(row) else [], id=name))
    return marked


def over_the_tree(series):
    return np.array([list(part) for part in series.by_quark_loops]) / series.tree


def through_eps_0(row):
    return np.array(row["by_quark_loops"])[:, : 2 * row["loops"] + 1] @ [1, 1j]


def log_minus(s):
    return np.log(abs(float(s))) - 1j * np.pi * (s > 0)


def takes_seconds(row):
    return row["loops"] == 2 and row.get("legs") != "qQqQ"


@pytest.mark.parametrize("row", cases(QUARKS["amplitudes"] + SUSY["amplitudes"], takes_seconds))
def test_reference_amplitudes(row):
    if "momenta" in row:
        where = {"momenta": [[Fraction(x) for x in k] for k in row["momenta"]]}
    else:
        where = {"invariants": {key: Fraction(x) for key, x in row["invariants"].items()}}
    point = lg.helicity_point(row["helicities"], legs=row.get("legs"), **where)
    series = lg.amplitude(row["loops"], point, theory=row.get("theory", "qcd"))
    assert over_the_tree(series) == pytest.approx(through_eps_0(row), rel=2e-11, abs=1e-11)


@pytest.mark.parametrize("row", QUARKS["form_factors"], ids=lambda row: row["loops"])
def test_reference_form_factors_at_any_scale(row):
    loops = row["loops"]
    assert over_the_tree(lg.form_factor(loops)) == pytest.approx(through_eps_0(row), rel=1e-12)
    summed = [2**k for k in range(loops + 1)] @ through_eps_0(row)
    for s in Fraction(-1, 7), 8315, 2.5:  # each loop has (-s)^-eps
        factor = [(-loops * log_minus(s)) ** k / int(sympy.factorial(k)) for k in range(5)]
        expected = np.convolve(summed, factor)[: 2 * loops + 1]
        assert list(lg.form_factor(loops, s=s, nf_over_n=2)) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    "row", cases(QUARKS["self_energies"] + SUSY["self_energies"], lambda row: row["loops"] > 2)
)
def test_reference_self_energies(row):
    xi = Fraction(row["xi"]) if "xi" in row else None
    result = lg.self_energy(row["loops"], row["field"], theory=row.get("theory", "qcd"), xi=xi)
    terms = [sympy.sympify(x) * EPS ** int(k) for k, x in row["by_power_of_eps"].items()]
    assert sympy.expand(result.series(0) - sum(terms)) == 0


@pytest.mark.parametrize(
    ("legs", "helicities", "pairs", "gamma"),
    [
        ("qQgg", "+--+", ["s23", "s12", "s23"], -3 / 2),
        ("Qggq", "-+-+", ["s12", "s23", "s12"], -3 / 2),
        ("qQqQ", "-++-", ["s23", "s23"], -3 + 11 / 3 - 2 / 3 * 2),
        ("qaQg", "--++", ["s12", "s23"], -3 / 2),
    ],
)
def test_one_loop_poles_in_every_physical_region(legs, helicities, pairs, gamma):
    """Each pair of neighbours with colour between them gives -(-s)^-eps / eps^2.

    In `gamma`, a quark leg has -3/4, a gluon leg -beta_0/2, and each g of the tree beta_0/2.
    """
    for s12, s23, _ in permutations([5, -2, -3]):
        invariants = {"s12": s12, "s23": s23}
        point = lg.helicity_point(helicities, legs=legs, invariants=invariants)
        series = lg.amplitude(1, point, theory="qcd", nf_over_n=2)
        single = sum(log_minus(invariants[pair]) for pair in pairs) + gamma
        assert [series[-2], series[-1]] == pytest.approx(
            np.array([-len(pairs), single]) * series.tree
        )


@pytest.mark.parametrize(
    ("loops", "legs", "helicities"),
    [
        (1, "qQgg", "-+++"),
        (1, "gqQg", "-+-+"),
        (1, "QqQq", "++--"),
        (1, "aQgq", "-++-"),
        (1, "QqQgq", "+-++-"),
        (1, "gqaQg", "--+++"),
        (2, "QqQq", "+-+-"),
        pytest.param(2, "ggqQ", "+++-", marks=pytest.mark.slow),
        pytest.param(2, "qaQg", "-++-", marks=pytest.mark.slow),
    ],
)
def test_the_spinor_factor_against_the_vectors_themselves(loops, legs, helicities):
    point = lg.helicity_point(helicities, legs=legs, seed=4)
    plain = lg.Point(point.momenta, point.polarizations, metric=point.metric)
    expected = lg.amplitude(loops, plain, theory="qcd", nf_over_n=2, legs=legs)
    series = lg.amplitude(loops, point, theory="qcd", nf_over_n=2)
    assert series.tree == pytest.approx(expected.tree)
    assert list(series) == pytest.approx(list(expected), rel=1e-12)
    assert series[0] != 0


def test_the_physical_modulus_is_that_of_real_momenta():
    momenta = [[5, 0, 0, 5], [5, 0, 0, -5], [-5, 4, 0, 3], [-5, -4, 0, -3]]
    for legs, helicities in ("qQgg", "-+-+"), ("qQgg", "-+++"), ("qQqQ", "+--+"), ("qaQg", "-++-"):
        real = lg.helicity_point(helicities, legs=legs, momenta=momenta)
        exact = lg.helicity_point(helicities, legs=legs, invariants={"s12": 100, "s23": -20})
        one, other = (lg.amplitude(1, p, theory="qcd", nf_over_n=2) for p in (real, exact))
        assert np.abs(list(one)) == pytest.approx(np.abs(list(other.physical)), rel=1e-12)


def test_four_quarks_are_continuous_at_s13_zero():
    def at(s23):
        point = lg.helicity_point("-++-", legs="qQqQ", invariants={"s12": 1, "s23": s23})
        return over_the_tree(lg.amplitude(1, point, theory="qcd"))

    assert at(-1) == pytest.approx(at(Fraction(-1) + Fraction(1, 10**14)), rel=1e-10)


def test_a_long_tree():
    point = lg.helicity_point("-+-+-++-++", legs="qQggqaQggg", exact=False)
    expected = lg.integrand(0, point.word, theory="qcd").evaluate(point, "currents")
    assert lg.amplitude(0, point, theory="qcd")[0] == pytest.approx(expected, rel=1e-7)


def test_n4_does_not_know_which_gluons_are_negative():
    invariants = {"s12": -7, "s23": -6, "s34": -3, "s45": -8, "s51": -4}
    point = lg.helicity_point("++-+-", invariants=invariants)
    (row,) = [row for row in SUSY["amplitudes"] if "s51" in row.get("invariants", ())]
    assert over_the_tree(lg.amplitude(1, point, theory="n4")) == pytest.approx(through_eps_0(row))


@pytest.mark.slow
def test_one_number_for_d_and_ds_spoils_the_third_coefficient():
    without_ds = lg.Theory({"f": "spinor"}, {"ffg": "slash(e3)"}, extends="ym")
    assert list(lg.beta(3, theory=without_ds)) == [3, 6, 19]
    assert list(lg.beta(3, theory="n1")) == [3, 6, 21]


def test_own_letters_for_quarks():
    own = lg.Theory({"uU": "fundamental spinor"}, {"uUg": "slash(e3)"}, extends="ym")
    invariants = {"s12": 3, "s23": -1}
    point = lg.helicity_point("-+-+", legs="uUuU", theory=own, invariants=invariants)
    usual = lg.helicity_point("-+-+", legs="qQqQ", invariants=invariants)
    expected = lg.amplitude(1, usual, theory="qcd", nf_over_n=1)
    assert list(lg.amplitude(1, point, theory=own, nf_over_n=1)) == list(expected)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lg.amplitude(1, lg.helicity_point("-+-+", legs="qQgg")), "theory 'qcd'"),
        (
            lambda: lg.amplitude(1, lg.helicity_point("-+-+"), theory="qcd", legs="qQgg"),
            "other legs",
        ),
        (lambda: lg.amplitude(0, lg.helicity_point("-+-+", legs="qaaQ"), theory="qcd"), "photons"),
        (
            lambda: lg.amplitude(1, lg.helicity_point("-++", legs="qaQ"), theory="qcd"),
            "form_factor",
        ),
        (lambda: lg.form_factor(3), "through 2 loops"),
        (lambda: lg.form_factor(1, s=0), "no scale"),
        (lambda: lg.form_factor(1, s=1j), "s must be"),
        (lambda: lg.form_factor(1, theory="n4"), "no photon"),
        (lambda: lg.form_factor(2)[0], "nf_over_n"),
        (lambda: lg.self_energy(1, "quark"), "no quarks.*'qcd'"),
        (lambda: lg.self_energy(1, "gluino", theory="n1"), "a gluino cannot be a leg"),
        (lambda: lg.beta(2, theory=lg.Theory({}, {}, extends="n1", Ds=5)), "one loop only"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(lg.InputError, match=cause):
        call()
