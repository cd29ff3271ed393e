import json
import pickle
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
import sympy
from click.testing import CliRunner
from sympy import Rational as R
from sympy import zeta

import loopgraph as lg
from loopgraph import self_energy
from loopgraph.cli.integrate import integrate
from loopgraph.integration.propagators.two_point import two_point

eps, d = sympy.symbols("eps d")
GLUON = 25 / (12 * eps**2) + 583 / (72 * eps) + R(14311, 432) - zeta(3)
GHOST = 1 / eps**2 + 67 / (16 * eps) + R(503, 32) - 3 * zeta(3) / 4


def test_published_series():
    assert self_energy(1, "gluon").series(1) == 5 / (3 * eps) + R(31, 9) + 188 * eps / 27
    assert self_energy(1, "ghost").series(1) == 1 / (2 * eps) + 1 + 2 * eps
    assert self_energy(2, "gluon").series(0) == GLUON
    assert self_energy(2, "ghost").series() == GHOST
    assert self_energy(2, "ghost").series(-2) == 1 / eps**2
    assert self_energy(1, "ghost").series(-2) == 0


def test_transversality_needs_ghosts_and_planar_weights():
    assert self_energy(1).longitudinal.exact == self_energy(2).longitudinal.exact == 0
    assert self_energy(1, weights="feynman").longitudinal.exact == 0
    assert self_energy(2, weights="feynman").longitudinal.series(-2) != 0
    assert self_energy(2, "ghost").longitudinal is None
    # The textbook gluon loop has the poles 19/12 p^2 delta - 11/6 p p.
    alone = self_energy(1, theory="gluon")
    assert (alone.series(-1), alone.longitudinal.series(-1)) == (19 / (12 * eps), -1 / (4 * eps))


def test_swapping_the_ghost_legs_changes_the_sign():
    assert two_point(2, "bc", "planar", "ym").series(0) == -GHOST


@pytest.mark.parametrize(("loops", "field"), [(1, "gluon"), (2, "gluon"), (2, "ghost")])
def test_a_long_series_converges_to_the_exact_form(loops, field):
    result, small = self_energy(loops, field), R(1, 1000)
    error = result.series(9).subs(eps, small).evalf(60) - result.exact.subs(d, 4 - 2 * small)
    assert 0 < abs(error.evalf(60)) < 1e-22


def row_cases():
    for row in json.loads((Path(__file__).parents[2] / "data" / "self_energies.json").read_text()):
        marks = [pytest.mark.slow] * (row["loops"] == 3)
        yield pytest.param(row, id=f"{row['field']}-{row['loops']}", marks=marks)


@pytest.mark.parametrize("row", list(row_cases()))
def test_reference_rows(row):
    z, xi = (Fraction(row[name]) if name in row else None for name in ("z", "xi"))
    expected = sum(sympy.sympify(c) * eps ** int(n) for n, c in row["by_power_of_eps"].items())
    result = self_energy(row["loops"], row["field"], theory="qcd", nf_over_n=z, xi=xi)
    assert result.series(0) == expected.expand()
    if z == 0:
        assert self_energy(row["loops"], row["field"], xi=xi).series(0) == expected.expand()


def test_three_loops_of_the_ghost():
    result = self_energy(3, "ghost")
    assert result.series(-2) == 343 / (144 * eps**3) + 877 / (54 * eps**2)
    assert result.series(0).coeff(zeta(5)) == R(-25, 8)
    with pytest.raises(lg.TooLargeError, match=r"order 2 at most.*zeta\(5, 3\)"):
        result.series(3)


@pytest.mark.slow
def test_the_deepest_three_loop_series_against_the_exact_form():
    """What is left out is about 15,000 eps^3, so an error of 0.02 eps^2 would show."""
    result = self_energy(3, "ghost")
    with mpmath.workdps(50):
        small = mpmath.mpf(10) ** -6
        exact = sympy.lambdify(d, result.exact, "mpmath")(4 - 2 * small)
        assert 0 < exact - sympy.lambdify(eps, result.series(2), "mpmath")(small) < 2e4 * small**3


@pytest.mark.parametrize(
    ("z", "xi"), [(2, 1), (Fraction(5, 3), Fraction(-2, 7)), (None, 3), (1, None)]
)
@pytest.mark.parametrize("field", ["gluon", "ghost"])
def test_numbers_are_the_symbols_replaced(field, z, xi):
    numbers = {name: value for name, value in (("z", z), ("xi", xi)) if value is not None}
    general = self_energy(2, field, theory="qcd", xi=None)
    result = self_energy(2, field, theory="qcd", nf_over_n=z, xi=xi)
    assert result.series(1) == general.series(1).subs(numbers).expand()


@pytest.mark.slow
def test_three_loops_in_any_gauge_through_the_highest_order():
    def series(field, **options):
        return self_energy(3, field, theory="qcd", **options).series(2)

    assert series("gluon", xi=None).subs("xi", 0) == series("gluon")
    general = series("ghost", xi=None).subs({"xi": R(-2, 3), "z": 2})
    assert general == series("ghost", nf_over_n=2, xi=Fraction(-2, 3))


def test_results_pickle():
    result = self_energy(2, theory="gluon", xi=None)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and hash(copy) == hash(result) and copy != self_energy(2)
    assert copy.series(1) == result.series(1)
    assert copy.longitudinal.exact == pickle.loads(pickle.dumps(result.longitudinal)).exact != 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: self_energy(4), "1, 2 and 3 loops"),
        (lambda: self_energy(1, nf_over_n=2), "no quarks"),
        (lambda: self_energy(1, theory="qcd", weights="feynman"), "no meaning with quarks"),
        (lambda: self_energy(1, xi="Landau"), "xi"),
        (lambda: self_energy(0), "at least 1"),
        (lambda: self_energy(1, "quark"), "gluon, ghost"),
        (lambda: self_energy(1, "ghost", theory="gluon"), "no ghosts"),
        (lambda: self_energy(1, theory="phi3"), "phi3"),
        (lambda: self_energy(1, weights="none"), "weights"),
        (lambda: self_energy(1).series(0.5), "order"),
        (lambda: self_energy(2).series(10**6), "order 40 at most"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(lg.InputError, match=cause):
        call()


def printed(text, label):
    lines = (line.split(":")[1] for line in text.splitlines() if line.startswith(f"  {label}:"))
    return [sympy.sympify(line.split("+ O(")[0]) for line in lines]


def test_the_command_prints_both_parts():
    result = CliRunner().invoke(integrate, ["--loops", "2", "--kernel"])
    assert printed(result.output, "series") == [0, GLUON]
    longitudinal, transverse = printed(result.output, "exact")
    assert longitudinal == 0
    assert (transverse - self_energy(2).exact).subs(d, R(37, 10)).evalf(chop=True) == 0


def test_the_command_takes_its_options(tmp_path):
    options = ["--loops", "1", "--legs", "bc", "--weights", "feynman", "--order", "1", "-o"]
    result = CliRunner().invoke(integrate, [*options, str(tmp_path / "out")])
    assert (result.exit_code, result.output) == (0, "")
    assert (tmp_path / "out").read_text().endswith("-1/(4*eps) - 1/2 - eps + O(eps**2)\n")


@pytest.mark.parametrize("legs", ["3", "cbg", "cc", ""])
def test_the_command_refuses_other_legs(legs):
    error = CliRunner().invoke(integrate, ["--loops", "1", "--legs", legs]).exception
    assert isinstance(error, lg.InputError) and "2, gg, cb or bc" in str(error)


def test_the_command_takes_quarks_and_a_gauge():
    options = ["-L", "1", "--theory", "qcd", "--nf-over-n", "3/2", "--xi", "1", "--order", "-1"]
    output = CliRunner().invoke(integrate, options).output
    assert printed(output, "series") == [0, 7 / (6 * eps)]
    assert "nf/N = 3/2, xi = 1" in output


def test_the_command_refuses_an_order_before_it_integrates(monkeypatch):
    monkeypatch.setattr("loopgraph.integration.propagators.two_point.two_point", None)
    error = CliRunner().invoke(integrate, ["--loops", "3", "--order", "3"]).exception
    assert isinstance(error, lg.TooLargeError) and "order 2 at most" in str(error)
