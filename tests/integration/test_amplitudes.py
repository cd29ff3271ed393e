import json
import pickle
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
from mpmath import mp

import loopgraph as lg
from loopgraph.checks.amplitudes import poles
from loopgraph.checks.known_amplitudes import all_plus, two_minus

ROWS = json.loads((Path(__file__).parents[1] / "data" / "amplitudes.json").read_text())


def at(helicities, s12, s23, **options):
    return lg.helicity_point(helicities, invariants={"s12": F(s12), "s23": F(s23)}, **options)


def over_tree(found):
    return [x / found.tree for x in found]


@pytest.mark.parametrize(
    "row", [ROWS[0], *(pytest.param(x, marks=pytest.mark.slow) for x in ROWS[1:])]
)
def test_the_reference_rows(row):
    if "momenta" in row:
        momenta = [list(map(F, k)) for k in row["momenta"]]
        point = lg.helicity_point(row["helicities"], momenta=momenta)
    else:
        point = at(row["helicities"], **row["invariants"])
    found = lg.amplitude(row["loops"], point, theory="qcd")
    unit = lg.amplitude(int(row["over"] != "tree"), point)[0]
    assert found.powers[0] == row["first_power"]
    for part, numbers in zip(found.by_quark_loops, row["by_quark_loops"], strict=True):
        expected = [complex(*x) for x in numbers]
        digits = 10 ** -row.get("digits", 11)
        assert [x / unit for x in part] == pytest.approx(expected, rel=5 * digits, abs=digits)


@pytest.mark.parametrize(
    "s, t",
    [(-3, -1), (-1, -3), (3, -1), (3, -2), (-1, 3), (-3, 1), (2, 5), (1, F(-1, 10**9))],
)
def test_one_loop_has_its_closed_form_in_every_region(s, t):
    z = 2
    expected = two_minus(float(s), float(t), z)
    found = lg.amplitude(1, at("--++", s, t), theory="qcd", nf_over_n=z)
    assert over_tree(found) == pytest.approx(expected, rel=1e-12)


def test_the_poles_in_s13_cancel_near_backward_scattering():
    near, nearer = (lg.amplitude(1, at("-+-+", 1, F(1, 10**n) - 1)) for n in (14, 20))
    assert over_tree(near) == pytest.approx(over_tree(nearer), rel=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("helicities", ["-+-+", "-+++"])
def test_two_loops_keep_their_poles_at_extreme_angles(helicities):
    for t in F(-1, 2047), F(-1, 10**12), F(1, 2047) - 1, F(1, 10**12) - 1, 10**12:
        _, computed, expected = poles(2, at(helicities, 1, t))
        assert computed == expected


@pytest.mark.parametrize("helicities", ["+--+", "+-+-", "--+-", "----"])
def test_each_helicity_equals_its_polarizations_put_in_as_they_are(helicities):
    point = lg.helicity_point(helicities, loops=1, seed=2)
    plain = lg.Point(point.momenta, point.polarizations, metric=point.metric)
    assert list(lg.amplitude(1, point)) == pytest.approx(list(lg.amplitude(1, plain)), rel=1e-13)


@pytest.mark.parametrize("digits", [15, 40])
def test_momenta_as_floats_and_in_mpmath(digits):
    momenta = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 4, 0, 3], [5, -4, 0, -3]]
    with mp.workdps(digits):
        point = lg.helicity_point("-+-+", momenta=momenta, incoming=2)
    with mp.workdps(5):
        found = lg.amplitude(1, point)
    assert found.invariants == pytest.approx({"s12": 100, "s23": -80})
    expected = over_tree(lg.amplitude(1, at("-+-+", 100, -80)))
    assert over_tree(found) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("legs", [4, pytest.param(5, marks=pytest.mark.slow)])
def test_all_plus_is_finite_and_has_the_right_phase(legs):
    point = lg.helicity_point("+" * legs, seed=1, exact=False)
    found = lg.amplitude(1, point, theory="qcd", nf_over_n=3)
    assert (found[-2], found[-1], found.tree) == (0, 0, 0)
    assert found[0] == pytest.approx(2 ** (legs / 2 - 1) * (3 - 1) / 3 * all_plus(point), rel=1e-12)


@pytest.mark.slow
def test_five_gluons_are_smooth_where_all_invariants_are_equal():
    def value(s51):
        invariants = dict.fromkeys(["s12", "s23", "s34", "s45"], -1) | {"s51": s51}
        return over_tree(lg.amplitude(1, lg.helicity_point("-+-++", invariants=invariants)))

    assert value(-1) == pytest.approx(value(-1 - F(1, 10**12)), abs=1e-10)


@pytest.mark.slow
def test_five_gluons_in_a_plane():
    directions = np.array([[1, np.cos(x), 0, np.sin(x)] for x in (0, 3, 1, 2.2, 4.5)])
    energies = np.linalg.solve(directions[:3, [0, 1, 3]].T, directions[3:, [0, 1, 3]].sum(axis=0))
    point = lg.helicity_point("+++++", momenta=directions * np.array([*energies, -1, -1])[:, None])
    assert lg.amplitude(1, point)[0] == pytest.approx(-(2**1.5) / 3 * all_plus(point), rel=1e-12)


@pytest.mark.parametrize("helicities", ["--+", "--++", "-+-+++", "---++++"])
def test_trees_at_any_number_of_legs(helicities):
    point = lg.helicity_point(helicities)
    found = lg.amplitude(0, lg.helicity_point(helicities, loops=2), theory="qcd")
    assert list(found) == [complex(lg.integrand(0, len(helicities)).evaluate(point))] != [0]


def test_powers_quarks_printing_and_pickling():
    point = at("--++", 3, -1)
    found = pickle.loads(pickle.dumps(lg.amplitude(1, point, theory="qcd")))
    gluons, quarks = found.by_quark_loops
    assert list(gluons) == list(lg.amplitude(1, point)) and found[-3] == 0
    number = lg.amplitude(1, point, theory="qcd", nf_over_n=F(5, 3))
    assert number[0] == pytest.approx(gluons[0] + quarks[0] * 5 / 3)
    assert type(number[-2]) is complex
    with pytest.raises(lg.InputError, match="nf_over_n"):
        found[0]
    with pytest.raises(lg.InputError, match=r"through eps\^0"):
        number[1]
    lines = str(found).splitlines()
    assert lines[:2] == ["1-loop amplitude --++, theory qcd", "s12 = 3, s23 = -1"]
    assert lines[-2].startswith("(nf/N)^1 eps^-1") and lines[-2].endswith(" 0.666666666667")


def plain(momenta, polarization=(0, 0, 1, 0), **options):
    return lg.Point(momenta, [polarization] * len(momenta), **options)


FORWARD = [[1, 0, 0, 1], [1, 0, 0, -1], [-1, 0, 0, 1], [-1, 0, 0, -1]]
THREE = [[2, 0, 0, 2], [2, 0, 0, -2], [-2, 2, 0, 0]]  # whose sum is null
NULL_THREE = [*THREE, *(-np.array(THREE)).tolist()]
EQUAL = [[4, 0, 0, 4], [4, 0, 0, -4], [-3, 2, 1, 2], [-2, 0, -2, 0], [-3, -2, 1, -2]]  # s23 = s51
SIDEWAYS = [[1, 0, 0, 1], [1, 0, 0, -1], [-1, 1, 0, 0], [-1, -1, 0, 0]]


@pytest.mark.parametrize(
    "loops, point, options, message",
    [
        (1, plain(FORWARD), {}, "s23 vanishes"),
        (0, plain(FORWARD), {}, "s23 vanishes"),
        (0, plain(NULL_THREE), {}, "s123 vanishes"),
        (1, plain([*FORWARD[:2], *FORWARD[:1:-1]]), {}, "s13 vanishes"),
        (1, plain(SIDEWAYS, (0, 1, 0, 0)), {}, "leg 3 is not on shell"),
        (1, plain(SIDEWAYS, (0, 0, 1.0, 0)), {}, "needs a helicity point"),
        (1, lg.Point(EQUAL, [[x, t, z, -y] for t, x, y, z in EQUAL]), {}, "two invariants"),
        (1, "--++", {}, "helicity_point"),
        (1, lg.helicity_point("--+"), {}, "loop amplitude 4"),
        (2, lg.helicity_point("--+++"), {}, "Kira"),
        (1, lg.helicity_point("--++++"), {}, "too large"),
        (-1, plain(SIDEWAYS), {}, "at least 0"),
        (1, plain(SIDEWAYS), {"theory": "gluon"}, "'ym', 'qcd', "),
        (1, plain(SIDEWAYS), {"nf_over_n": 2}, "qcd"),
        (1, plain(SIDEWAYS), {"xi": "1"}, "xi"),
    ],
)
def test_refusals(loops, point, options, message):
    with pytest.raises(lg.InputError, match=message):
        lg.amplitude(loops, point, **options)
