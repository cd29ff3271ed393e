"""A value in floats has eight digits, or comes with a warning."""

import re
import warnings
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

import loopgraph as lg
from loopgraph.plans import choice

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=["diagrams", "plain", "numpy", "numba"])
def evaluate(request, monkeypatch):
    """`evaluate` by each route that floats can take."""
    route = request.param
    monkeypatch.setattr(choice, "_route", lambda *_: route)
    method = "diagrams" if route == "diagrams" else "currents"
    return lambda total, point, **options: total.evaluate(point, method=method, **options)


def vectors(kind, size, seed):
    """Momenta, polarizations and a loop momentum, at which floats lose more as `size` shrinks."""
    k, e, loop = (np.random.default_rng([seed, n]).normal(size=(n, 4)) for n in (3, 4, 1))
    if kind == "boost":
        for group in k, e, loop:
            plus, minus = group[:, 0] + group[:, 3], group[:, 0] - group[:, 3]
            plus, minus = plus / size**0.35, minus * size**0.35
            group[:, 0], group[:, 3] = (plus + minus) / 2, (plus - minus) / 2
    elif kind == "soft":
        loop[0] = size * loop[0] - k[0]
    else:
        loop[0, 0] = np.linalg.norm(loop[0, 1:]) * (1 + size)
    return k, e, loop


def exactly(total, groups, **options):
    """The value at the decimals that a user would have typed for these floats."""
    point = lg.Point(*([[F(str(x)) for x in v] for v in group] for group in groups))
    return float(total.evaluate(point, **options))


def with_warnings(compute):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return compute(), " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("kind", ["boost", "soft", "pole"])
@pytest.mark.parametrize("d", [None, F(7, 2)])
def test_a_warning_comes_when_it_should_and_not_long_before(evaluate, kind, d):
    total, warned = lg.integrand(1, 4), []
    for digits in range(1, 14):
        groups = vectors(kind, 10.0**-digits, digits)
        value, text = with_warnings(lambda: evaluate(total, lg.Point(*groups), d=d))  # noqa: B023
        error = abs(value / exactly(total, groups, d=d) - 1)
        assert error > 1e-11 if text else error < 1e-8
        warned.append(bool(text))
    assert warned[-1] and not warned[0]


@pytest.mark.parametrize("kind", ["boost", "soft", "pole"])
def test_a_batch_names_its_bad_points(evaluate, kind):
    total = lg.integrand(1, 4)
    points = [vectors(kind, 1e-13 if i in (7, 30) else 0.1, i) for i in range(40)]
    batch = lg.Point(*map(np.array, zip(*points, strict=True)))
    values, text = with_warnings(lambda: evaluate(total, batch))
    assert re.search(r"cancellation .* at point 7 of the batch .* 1 more: 30\)", text)
    assert values[8] == pytest.approx(exactly(total, points[8]), rel=1e-8)


def test_an_ordinary_batch_has_no_warning():
    generator = np.random.default_rng(0)
    batch = lg.Point(*(generator.normal(size=(3000, n, 4)) for n in (3, 4, 2)))
    values, text = with_warnings(lambda: lg.integrand(2, 4).evaluate(batch))
    assert np.isfinite(values).all() and not text


def test_a_zero_of_floats_is_named_and_an_exact_one_is_zero():
    tree = lg.integrand(0, 4)
    with pytest.warns(lg.InputWarning, match="no digit .* may be zero"):
        tree.evaluate(lg.helicity_point("-+++", exact=False))
    k = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]]
    assert tree.evaluate(lg.helicity_point("-+++", momenta=k, incoming=2)) == 0


def test_a_float_of_sympy_is_a_float():
    groups = vectors("pole", 0.5, 0)
    total, point = lg.integrand(1, 4), lg.Point(*groups)
    assert total.evaluate(point, d=sympy.Float(3.5)) == total.evaluate(point, d=3.5)
    half = sympy.Float(0.5)
    found = lg.integrand(1, 4, theory="qcd", nf_over_n=half, xi=half).evaluate(point)
    assert found == lg.integrand(1, 4, theory="qcd", nf_over_n=0.5, xi=0.5).evaluate(point)
    point = lg.helicity_point("--++", invariants={"s12": sympy.Float(3), "s23": -half})
    assert abs(lg.amplitude(0, point).tree) == pytest.approx(12)
