import json
from fractions import Fraction

import numpy as np
import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli


def run(text, *more):
    return CliRunner().invoke(cli, ["amplitude", *text.split(), *map(str, more)])


def over_the_tree(result):
    return [complex(line.split()[-1]) for line in result.stdout.splitlines()[-3:]]


def test_invariants_and_a_file_of_momenta_give_the_known_series(tmp_path):
    path = tmp_path / "point.json"
    momenta = [[5, 0, 0, 5], [5, 0, 0, -5], [-5, 4, 0, 3], [-5, -4, 0, -3]]
    path.write_text(json.dumps({"momenta": momenta}))
    options = "--loops 1 --legs 4 --helicity --++ --theory qcd --nf-over-n 1 --xi 1/2"
    s, t = np.log(100) - 1j * np.pi, np.log(20)
    expected = [-4, 2 * (s + t) - 3, np.pi**2 - 2 * s * t - 3 * (2 - t) - 1 / 3]
    for point in ("--point", path), ("--invariants", "s12=100,s23=-20"):
        assert over_the_tree(run(options, *point)) == pytest.approx(expected, rel=1e-11)


def test_a_tree_at_a_seeded_point_goes_to_a_file(tmp_path):
    assert run("--loops 0 --helicity -+-+++ --seed 3 -o", tmp_path / "tree").output == ""
    expected = lg.integrand(0, 6).evaluate(lg.helicity_point("-+-+++", seed=3, exact=False))
    printed = complex((tmp_path / "tree").read_text().split()[-1])
    assert printed == pytest.approx(expected, rel=1e-11)


def test_a_scan_is_a_table_and_a_plot(tmp_path):
    result = run("--loops 1 --helicity --++ --scan 3 --plot", tmp_path / "scan.svg")
    table = np.loadtxt(result.stdout.splitlines())
    t = np.log((1 - np.cos(np.radians([30, 90, 150]))) / 2)
    assert table[:, 0].tolist() == [30, 90, 150]
    assert table[:, 3] + 1j * table[:, 4] == pytest.approx(2 * t - 11 / 3 - 2j * np.pi)
    assert "scattering angle" in (tmp_path / "scan.svg").read_text()


def test_a_scan_without_a_tree_keeps_the_size():
    table = np.loadtxt(run("--loops 1 --helicity ++++ --scan 2").stdout.splitlines())
    assert table[:, 1:] == pytest.approx(np.array([[0, 0, 0, 0, 2 / 3, 0]] * 2))


def test_exact_momenta_at_a_small_angle_give_all_printed_digits(tmp_path):
    rows = "4000001 0 0 4000001, 4000001 0 0 -4000001, 4000001 4000 0 3999999"
    (tmp_path / "k").write_text(rows.replace(", ", "\n") + "\n4000001 -4000 0 -3999999\n")
    result = run("-L 1 --helicity -+-+ --incoming 2 --point", tmp_path / "k")
    _, double_pole, ratio = result.stdout.splitlines()[-3].split()
    assert ratio == "-4" and not result.stderr
    assert abs(complex(double_pole)) / 4 == pytest.approx(1.2499996875e-13, rel=1e-10, abs=0)


@pytest.mark.parametrize("s12, s51", [("-1/1000", -7), (-1, -5)], ids=["small s12", "s24 = 0"])
def test_five_gluons_at_hard_invariants(s12, s51):
    result = run(f"-L 1 --helicity --+++ --invariants s12={s12},s23=-2,s34=-3,s45=-4,s51={s51}")
    single_pole = np.log(float(Fraction(s12)) * 24 * s51) - 11 / 3
    assert over_the_tree(result)[:2] == [-5, pytest.approx(single_pole, rel=1e-11)]


def test_a_printed_amplitude_has_its_physical_modulus():
    result = run("-L 1 --helicity -+++ --invariants s12=100,s23=-50")
    assert abs(complex(result.stdout.split()[-1])) == pytest.approx(1 / 3, rel=1e-11)
    table = np.loadtxt(run("-L 1 --helicity -+++ --scan 3").stdout.splitlines())
    s23 = np.sin(np.radians([15, 45, 75])) ** 2
    assert table[:, 5] == pytest.approx(2 / 3 * (1 - s23) ** 2 / s23, rel=1e-11)


@pytest.mark.parametrize("helicities", ["--+++", "-+-++", "+-+--"])
@pytest.mark.parametrize("point", ["--seed 1", "--invariants s12=-1,s23=-2,s34=-3,s45=-4,s51=-7"])
def test_five_gluon_trees_have_the_modulus_of_parke_and_taylor(helicities, point):
    _, invariants, value = run(f"-L 0 --helicity {helicities} {point}").stdout.splitlines()
    s = [float(part.split("=")[1]) for part in invariants.split(",")]
    above = s[0] if helicities == "--+++" else s[3] - s[0] - s[1]
    expected = 2**1.5 * above**2 / abs(np.prod(s)) ** 0.5
    assert abs(complex(value.split()[-1])) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    "text, message",
    [
        ("--loops 1", "--helicity"),
        ("--loops 1 --legs 4", "--helicity"),
        ("--loops 1 --legs 5 --helicity --++", "each of 5 legs"),
        ("--loops 3 --helicity --++", "Kira"),
        ("--loops 1 --helicity --++ --invariants s12=1,s23=0", "s23"),
        ("--loops 1 --helicity --++ --nf-over-n 2", "--theory qcd"),
        ("--loops 1 --helicity --+++ --scan 3", "four signs"),
        ("--loops 1 --helicity --++ --scan 3 --theory qcd", "--nf-over-n"),
        ("--loops 1 --helicity --++ --scan 3 --invariants s12=1,s23=2", "leave out"),
        ("--loops 1 --helicity --++ --plot scan.txt", ".png"),
    ],
)
def test_refusals(text, message):
    result = run(text)
    assert result.exit_code == 2 and message in result.stderr


def test_quark_legs_and_supersymmetry():
    at = "--loops 1 --helicity -+-+ --invariants s12=-3/4,s23=-1/4"
    quarks = run(f"{at} --legs qQgg --theory qcd")
    assert "1-loop amplitude -+-+ of qQgg, theory qcd" in quarks.stdout
    assert over_the_tree(quarks) == pytest.approx([-3, -4.560270794692, -1.586832026542])
    n4 = run(f"{at} --theory n4")
    assert over_the_tree(n4) == pytest.approx([-4, -3.34795286714, 9.07198033142])


def test_a_scan_of_four_quarks():
    result = run("--loops 1 --legs qQqQ --helicity -+-+ --theory qcd --nf-over-n 1 --scan 3")
    table = np.loadtxt(result.stdout.splitlines())
    t = np.log((1 - np.cos(np.radians([30, 90, 150]))) / 2)
    assert table[:, 3] + 1j * table[:, 4] == pytest.approx(2 * t - 3 + (11 - 2) / 3)


def test_the_form_factor():
    result = CliRunner().invoke(cli, "form-factor --loops 1 --s 1")
    expected = [-1, -1.5 - 1j * np.pi, np.pi**2 / 2 - 4 - 1.5j * np.pi]
    assert over_the_tree(result) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--legs qQgg --helicity --++", "equal helicities"),
        ("--legs qgQg --helicity -++-", "no diagram"),
        ("--legs qggg --helicity -++-", "a q without its Q"),
    ],
)
def test_quark_legs_that_are_refused(options, cause):
    result = run(f"--loops 1 --theory qcd {options}")
    assert result.exit_code == 2 and cause in result.output
