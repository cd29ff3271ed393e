import pickle
from fractions import Fraction as F

import pytest
import sympy
from click.testing import CliRunner
from sympy import Rational as R
from sympy import zeta

import loopgraph as lg
from loopgraph.cli import cli

z = sympy.Symbol("z")
BETA = [R(11, 3) - 2 * z / 3, R(34, 3) - 13 * z / 3, R(2857, 54) - 1709 * z / 54 + 56 * z**2 / 27]


def test_two_loops():
    assert lg.beta_0() == F(11, 3) and type(lg.beta_0()) is F
    assert lg.beta(2) == [F(11, 3), F(34, 3)]
    assert lg.beta(2, theory="qcd") == BETA[:2]
    numbers = lg.beta(2, theory="qcd", nf_over_n=F(11, 2), xi=F(2, 5))
    assert numbers == [0, F(-25, 2)] and {type(b) for b in numbers} == {F}


def test_anomalous_dimensions():
    feynman = {
        "gluon": [F(5, 3), F(23, 4)],
        "ghost": [F(1, 2), F(49, 24)],
        "vertex": [F(-1, 2), F(-3, 4)],
    }
    landau = {"gluon": [F(13, 6), F(59, 8)], "ghost": [F(3, 4), F(95, 48)], "vertex": [0, 0]}
    assert lg.beta(2).anomalous_dimensions == feynman
    assert lg.beta(2, xi=1).anomalous_dimensions == landau


@pytest.mark.slow
def test_three_loops():
    assert lg.beta(3, theory="qcd") == BETA
    assert lg.beta(3) == [F(11, 3), F(34, 3), F(2857, 54)]
    assert lg.beta(3, theory="qcd", nf_over_n=2) == [F(7, 3), F(8, 3), F(-113, 54)]
    assert lg.beta(3).anomalous_dimensions["gluon"][2] == R(4051, 144) - 3 * zeta(3) / 2


@pytest.mark.slow
def test_three_loops_in_landau_gauge():
    gammas = lg.beta(3, theory="qcd", xi=None).anomalous_dimensions
    assert {name: own[2].subs({"xi": 1, z: 0}) for name, own in gammas.items()} == {
        "gluon": R(9965, 288) - 9 * zeta(3) / 16,
        "ghost": R(15817, 1728) + 9 * zeta(3) / 32,
        "vertex": 0,
    }


def test_the_result_pickles():
    result = lg.beta(2, theory="qcd")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.anomalous_dimensions) == (result, result.anomalous_dimensions)


def test_the_command(tmp_path):
    options = ["beta", "--loops", "2", "--theory", "qcd", "--nf-over-n", "2", "--xi", "1", "-o"]
    assert CliRunner().invoke(cli, [*options, str(tmp_path / "out")]).exit_code == 0
    lines = (tmp_path / "out").read_text().splitlines()
    assert lines[-2:] == ["beta_0 = 7/3", "beta_1 = 8/3"]
    assert {"gluon_0 = 5/6", "ghost_1 = 55/48", "vertex_1 = 0"} < set(lines)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--loops 4", "1, 2 and 3 loops"),
        ("--loops 0", "at least 1"),
        ("--theory gluon", "no ghosts"),
        ("--theory phi3", "phi3"),
        ("--theory qed", "qed"),
        ("--nf-over-n 2", "no quarks"),
        ("--xi landau", "landau"),
    ],
)
def test_bad_input(arguments, cause):
    result = CliRunner().invoke(cli, ["beta", *arguments.split()])
    assert result.exit_code == 2 and cause in result.output
