from fractions import Fraction

import mpmath
import pytest
import sympy
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational as R
from sympy import zeta

import loopgraph as lg
from loopgraph import beta_0, self_energy
from loopgraph.cli.integrate import integrate
from loopgraph.integration import kite
from loopgraph.integration.series import Integrated
from loopgraph.integration.two_point import two_point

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
    assert beta_0() == Fraction(11, 3)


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


def test_the_kite_is_six_zeta_three():
    series = Integrated(kite.integral((1, 1, 1, 1, 1))).series(0)
    assert series == 6 * zeta(3)


def test_the_measure_against_a_numerical_bubble_in_three_dimensions():
    radial = mpmath.quad(lambda r: mpmath.log(abs((r + 1) / (r - 1))) / r, [0, 1, mpmath.inf])
    eta = mpmath.gamma(0.5) ** 2 * mpmath.gamma(1.5) * mpmath.rgamma(1e-9)  # eps just below 1/2
    bubble = Integrated(kite.integral((1, 1))).exact.subs(d, 3 + R(1, 10**9))
    assert float(bubble) * eta * mpmath.pi**1.5 == pytest.approx(2 * mpmath.pi * radial)


@given(st.tuples(*[st.integers(-2, 2)] * 2, *[st.integers(1, 2)] * 3), st.permutations(range(5)))
def test_an_identity_that_the_reduction_does_not_use(drawn, order):
    """The integral of the divergence of (x - region 0) times the integrand is zero."""
    indices = x0, x1, _, _, xy = tuple(drawn[place] for place in order)

    def shifted(up=None, down=None):
        return kite.integral(tuple(n + (i == up) - (i == down) for i, n in enumerate(indices)))

    terms = [(kite.DIMENSION - 2 * x0 - x1 - xy, shifted())]
    terms += [(-x1, shifted(1, 0)), (x1, shifted(1)), (-xy, shifted(4, 0)), (xy, shifted(4, 2))]
    assert not any(kite.combination(terms))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: self_energy(3), "1 and 2 loops"),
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
