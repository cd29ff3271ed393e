from fractions import Fraction as F

import numpy as np
import pytest
from mpmath import mp

from loopgraph.integration.masters import five_legs, four_legs
from loopgraph.integration.masters.series import times
from loopgraph.kinematics.precise import in_mpmath, in_working, working

# Each chart of the ratio, on both sides of |s12| = |s23| and of the real axis.
POINTS = [(-3, -1), (-1, -3), (2, 1), (3, -1), (-3, 1), (5, -4), (-5, 4), (-1, 3), (4, -5), (2, -1)]


@pytest.fixture(autouse=True)
def precision():
    with mp.workprec(128), working(128):
        yield


def in_mp(masters):
    return [(lead, in_mpmath(in_working(series), 128)) for lead, series in masters]


def log_minus(s):
    return mp.log(abs(s.numerator)) - mp.log(s.denominator) - 1j * mp.pi * (s > 0)


def exponential(exponent, order):
    return np.array([exponent[0] ** k / mp.factorial(k) for k in range(order + 1)])


def eta_squared(eps):
    return (mp.gamma(1 - eps) ** 2 * mp.gamma(1 + eps) / mp.gamma(1 - 2 * eps)) ** 2


def close(one, other, digits=25):
    return abs(np.array(one) - other).max() < 10**-digits


@pytest.mark.parametrize("s, t", POINTS)
def test_the_box_has_its_closed_form_in_every_region(s, t):
    log_s, log_t = log_minus(F(s)), log_minus(F(t))
    expected = 2 * (exponential([-log_s], 2) + exponential([-log_t], 2))
    expected[2] -= (log_s - log_t) ** 2 + mp.pi**2
    lead, box = in_mp(four_legs.values(1, F(s), F(t)))[1]
    assert lead == -2 and close(box * s * t, expected)


@pytest.mark.slow
@pytest.mark.parametrize("s, t", POINTS)
def test_the_double_box_has_the_poles_that_smirnov_found(s, t):
    """hep-ph/9905323, as recalled, with exp(-gamma eps) a loop in the place of eta."""
    log = log_minus(F(t)) - log_minus(F(s))
    x = mp.mpf(t) / s * mp.expj(mp.sign(log.imag) * -1e-32)
    simple = 2 * log**3 / 3 + 11 * mp.pi**2 * log / 2 - 65 * mp.zeta(3) / 3
    simple += 4 * mp.polylog(3, -x) - 4 * log * mp.polylog(2, -x)
    simple -= 2 * (log**2 + mp.pi**2) * mp.log(1 + x)
    expected = [4, -5 * log, 2 * log**2 - 5 * mp.pi**2 / 2, simple]
    units = exponential([2 * mp.euler + 2 * log_minus(F(s))], 3)
    units = times(units, mp.taylor(eta_squared, 0, 3))
    lead, box = in_mp(four_legs.values(2, F(s), F(t)))[4]
    assert lead == -4 and close(times(box, units) * s * s * t, expected)


@pytest.mark.slow
@pytest.mark.parametrize("t", [F(1), F(-1, 2), F(-1)])
def test_the_two_loop_masters_are_continuous_where_the_charts_meet(t):
    below, above = (four_legs.values(2, F(1), t + sign * F(1, 10**12)) for sign in (-1, 1))
    assert close([x for _, x in below], [x for _, x in above], digits=7)


@pytest.mark.parametrize(
    "s, t, mass", [(-1, -2, -9), (3, -1, 2), (-1, -2, 5), (2, 7, -1), (4, 1, 9)]
)
def test_the_box_with_a_mass_is_continued_from_just_off_the_axis(s, t, mass):
    a, b, m = (-x - mp.mpc(0, 1e-30) for x in (s, t, mass))
    powers = [exponential([-mp.log(x)], 2) for x in (a, b, m)]
    expected = powers[0] + powers[1] - powers[2]
    expected[2] -= mp.polylog(2, 1 - m / a) + mp.polylog(2, 1 - m / b)
    expected[2] -= mp.log(a / b) ** 2 / 2 + mp.pi**2 / 6
    lead, box = in_mp(five_legs.values([F(x) for x in (11, s, t, 13, mass)]))[5]
    assert lead == -2 and close(box * s * t / 2, expected)
