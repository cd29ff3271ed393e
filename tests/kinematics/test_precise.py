from fractions import Fraction

import mpmath
import numpy as np
import pytest
from mpmath import mpc, mpf, workdps

import loopgraph as lg

pytestmark = pytest.mark.filterwarnings("error::loopgraph.errors.InputWarning")

K = [[5, 0, 0, 5], [5, 0, 0, -5], [-5, -3, 0, -4], [-5, 3, 0, 4]]


@workdps(50)
def scaled(point, real):
    """The point with its momenta times a 50-digit number, and that number."""
    x = mpmath.sqrt(2) if real else mpc(1, 2) / 3
    k, loops = (np.array(group) * x for group in (point.momenta, point.loop_momenta))
    return lg.Point(k, point.polarizations, loops, point.metric), x


@workdps(60)
def agree(value, exact, x=1, degree=0):
    return abs(value / (mpmath.mpmathify(exact) * x**degree) - 1) < 1e-45


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("options", [{}, {"theory": "qcd", "nf_over_n": Fraction(5, 3), "xi": 2}])
def test_values_keep_fifty_digits(options, real):
    """Outside `workdps` too: the numbers themselves show their precision."""
    total, exact = lg.kernel(1, 3, **options), lg.random_point(1, 3)
    point, x = scaled(exact, real)
    assert not point.exact and point.precision == 169
    for d in (None, Fraction(10, 3)):
        expected = total.evaluate(exact, d=d)
        values = [total.evaluate(point, method, d=d) for method in ("currents", "diagrams")]
        for value in (*values, total.expand().evaluate(point, d=d)):
            assert type(value) is (mpf if real else mpc) and agree(value, expected, x, -3)
    assert mpmath.mp.dps == 15


def test_d_keeps_its_digits():
    total, exact = lg.kernel(1, 2), lg.random_point(1, 2)
    point, x = scaled(exact, True)
    with workdps(50):
        d = mpf(10) / 3
    expected = total.evaluate(exact, d=Fraction(10, 3))
    assert agree(total.evaluate(exact, d=d), expected)
    assert agree(total.evaluate(point, d=d), expected, x, -2)
    assert agree(total.evaluate(point, d=3.3), total.evaluate(exact, d=Fraction(3.3)), x, -2)


def test_batches_sums_and_cuts():
    total, exact = lg.kernel(2, 2, theory="phi3"), lg.random_point(2, 2)
    point, x = scaled(exact, False)
    batch = lg.Point(point.momenta, None, np.array([point.loop_momenta, point.loop_momenta[::-1]]))
    expected = total.evaluate(exact) / 3
    values = (Fraction(1, 3) * total).evaluate(batch)
    assert [agree(value, expected, x, -10) for value in values] == [True, True]
    cut = lg.maximal_cut(max(lg.kernel(1, 4, theory="gluon"), key=lambda d: len(d.lines)))
    point, x = scaled(exact := cut.point(), False)
    assert agree(cut.evaluate(point, d=Fraction(1, 3)), cut.evaluate(exact, d=Fraction(1, 3)), x, 4)


@pytest.mark.parametrize("real", [True, False])
def test_files_keep_the_precision(real, tmp_path):
    point, _ = scaled(lg.random_point(1, 3), real)
    lg.write(point, tmp_path / "point.json")
    again = lg.read_point(tmp_path / "point.json")
    assert again == point and again.precision == point.precision


@workdps(50)
def test_poles_are_found_at_the_precision_of_the_point():
    bubble, root = lg.kernel(1, 2, theory="phi3"), mpmath.sqrt(3)

    def at(energy):
        return bubble.evaluate(lg.Point([[3, 1, 0, 0]], [None] * 2, [[energy, 1, 1, 1]]))

    assert abs(at(root + mpf(10) ** -30) / at(root + 2 * mpf(10) ** -30) - 2) < 1e-18
    with pytest.raises(lg.PoleError):
        at(root)
    with pytest.warns(lg.InputWarning, match="zero to the digits given"):
        at(mpf(3**0.5))


def test_helicities_keep_the_precision():
    with workdps(50):
        points = [
            lg.helicity_point("--++", momenta=K),
            lg.helicity_point("--++", momenta=np.array(K) * mpmath.pi(), seed=1),
            lg.helicity_point("--++", invariants={"s12": mpf(10) / 3, "s23": -3}),
        ]
    for p in points:
        value, s = lg.integrand(0, 4, on_shell=True).evaluate(p), p.dot(*p.momenta[:2])
        angle, square = p.angle(1, 2), p.square(2, 1)
        with workdps(50):
            assert agree(abs(value), Fraction(20, 9)) and agree(angle * square, 2 * s)


def test_numbers_that_are_not_finite():
    with pytest.raises(lg.InputError, match="not finite"):
        lg.Point([[mpmath.inf, 0]], [None] * 2)


def test_a_parameter_keeps_its_digits():
    with mpmath.workdps(50):
        assert lg.kernel(1, 2, xi=mpmath.mpf(1) / 3).xi == Fraction(1, 3)
        xi = lg.kernel(1, 2, xi=mpmath.sqrt(2)).xi
    assert abs(xi**2 - 2) < 1e-48
