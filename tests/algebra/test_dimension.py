"""d apart from the length of the vectors, and points on and off shell."""

import warnings
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy

import loopgraph as lg

SUMS = [lg.kernel(2, 2), lg.kernel(2, "cb", theory="qcd", nf_over_n=2, xi=Fraction(1, 3))]


@cache
def in_d(total):
    """The point, the expansion, and from sympy the value as a polynomial in d."""
    point, expansion = lg.random_point(2, total.word, dimension=3), total.expand()
    values = point.substitutions()
    del values[sympy.Symbol("d")]
    return point, expansion, expansion.to_sympy().xreplace(values)


@pytest.mark.parametrize("total", SUMS, ids=repr)
@pytest.mark.parametrize("d", [4, 10, 0, Fraction(7, 2), 3.9, 4 - 0.2j])
def test_any_d_by_every_route(total, d):
    point, expansion, polynomial = in_d(total)
    expected = polynomial.subs("d", d)
    found = [total.evaluate(point, method, d=d) for method in ("currents", "diagrams")]
    found.append(expansion.evaluate(point, d=d))
    if isinstance(d, int | Fraction):
        assert found == [expected] * 3 and {type(x) for x in found} == {Fraction}
        p = 2**31 - 1
        assert total.evaluate(point, modulus=p, d=d) * expected.q % p == expected.p % p
    else:
        assert found == pytest.approx([complex(expected)] * 3, rel=1e-10)


def test_d_is_what_longer_vectors_give():
    total, point = lg.integrand(2, 3), lg.random_point(2, 3)
    assert total.evaluate(point, d=8) == total.evaluate(point.padded(8)) != total.evaluate(point)
    batch = lg.Point(point.momenta, point.polarizations, np.array([point.loop_momenta] * 2, float))
    assert total.evaluate(batch, d=8) == pytest.approx([float(total.evaluate(point, d=8))] * 2)


def test_very_long_vectors_are_gone_through_once():
    total, short = lg.kernel(2, 3), lg.random_point(2, 3)
    assert total.evaluate(short.padded(500)) == total.evaluate(short, d=500)
    with pytest.warns(lg.InputWarning, match="--d"):
        lg.random_point(0, "ss", dimension=10_001)
    with pytest.raises(lg.TooLargeError, match="--d"):
        lg.random_point(2, 4, dimension=10**9)


@pytest.mark.parametrize("d", ["4", True, float("nan")])
def test_d_must_be_a_number(d):
    with pytest.raises(lg.InputError, match="d must be a number"):
        SUMS[0].evaluate(lg.random_point(2, 2), d=d)


@pytest.mark.parametrize(
    ("legs", "options"),
    [(2, {}), (3, {}), (4, {}), (4, {"dimension": 3, "metric": "split"}), (5, {"dimension": 6})],
)
def test_on_shell_the_value_and_the_expressions_agree(legs, options):
    total = lg.integrand(1, legs, on_shell=True, theory="gluon" if legs > 4 else "ym")
    expansion = total.expand()
    for seed in range(1 if legs > 4 else 3):
        point = lg.random_point(1, legs, on_shell=True, seed=seed, **options)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert total.evaluate(point) == expansion.evaluate(point) != 0
    if legs < 5:
        assert expansion.to_sympy().xreplace(point.substitutions()) == total.evaluate(point)


def test_off_shell_they_warn():
    total, on = lg.integrand(1, 4, on_shell=True), lg.random_point(1, 4, on_shell=True)
    longitudinal = lg.Point(on.momenta, on.polarizations[::-1], on.loop_momenta)
    for point, product in ((lg.random_point(1, 4), "k1.k1"), (longitudinal, "e1.k1")):
        for thing in (total, total.where("ghosts>0"), total.expand()):
            with pytest.warns(lg.InputWarning, match=f"off shell.*{product}"):
                thing.evaluate(point)


@pytest.mark.parametrize(
    ("legs", "options", "message"),
    [
        (4, {"metric": "euclidean"}, "no real null momenta"),
        (3, {"dimension": 3}, "dimension 4 or more"),
        (4, {"dimension": 2}, "dimension 3 or more"),
    ],
)
def test_points_on_shell_that_do_not_exist(legs, options, message):
    with pytest.raises(lg.InputError, match=message):
        lg.random_point(1, legs, on_shell=True, **options)
