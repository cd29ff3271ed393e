from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loopgraph as lg

METHODS = ["diagrams", "currents"]
seeds = st.integers(0, 10**6)


def mapped(point, function, **changes):
    groups = {
        name: [None if v is None else [function(x) for x in v] for v in getattr(point, name)]
        for name in ("momenta", "polarizations", "loop_momenta")
    }
    return lg.Point(**(groups | {"metric": point.metric} | changes))


def test_reference_values(value_row):
    total, row = value_row
    point, expected = lg.Point(**row["point"]), Fraction(row["value"])
    for method in [None, *METHODS] if total.weights == "planar" else [None, "diagrams"]:
        value = total.evaluate(point, method=method)
        assert (type(value), value) == (Fraction, expected)
    assert total.evaluate(mapped(point, float)) == pytest.approx(float(expected), rel=1e-9)


@pytest.mark.parametrize(
    "total",
    [
        lg.integrand(0, 8),
        lg.integrand(1, 5),
        lg.integrand(3, 2, theory="gluon"),
        pytest.param(lg.integrand(1, 7), marks=pytest.mark.slow),
        lg.integrand(1, 3, snails=True),
        pytest.param(lg.integrand(2, 5), marks=pytest.mark.slow),
        lg.integrand(2, 2, on_shell=True),
        lg.integrand(2, 3, on_shell=True, snails=True),
        lg.integrand(2, 3, snails=True),
        lg.integrand(2, 4, theory="gluon"),
        pytest.param(lg.integrand(3, 3), marks=pytest.mark.slow),
        lg.integrand(3, 4, theory="phi3", on_shell=True),
        lg.integrand(4, 2, theory="phi3"),
        lg.kernel(1, "ccgbb"),
        lg.kernel(2, "gbgc", snails=True),
        lg.kernel(2, "bbcc"),
        lg.kernel(2, "cbcb"),
        lg.kernel(3, "bc"),
        pytest.param(lg.kernel(3, 4), marks=pytest.mark.slow),
        pytest.param(lg.kernel(4, 2), marks=pytest.mark.slow),
    ],
    ids=repr,
)
def test_the_two_methods_agree_exactly(total):
    point = lg.random_point(total.loops, total.word, seed=5, dimension=3 + (total.loops < 3))
    assert total.evaluate(point, "currents") == total.evaluate(point, "diagrams") != 0


def test_a_sum_is_the_sum_of_its_diagrams():
    total, point = lg.kernel(2, "cbg", weights="feynman"), lg.random_point(2, "cbg")
    assert sum(d.evaluate(point) for d in total) == total.evaluate(point)


SUMS = [lg.integrand(0, 5), lg.integrand(1, 4), lg.integrand(2, 3), lg.kernel(2, 3, snails=True)]


@given(st.sampled_from(SUMS), st.sampled_from(METHODS), seeds)
def test_cyclic_invariance(total, method, seed):
    p = lg.random_point(total.loops, total.legs, seed=seed)
    turned = lg.Point(
        p.momenta[1:] + p.momenta[:1],
        p.polarizations[1:] + p.polarizations[:1],
        [loop + p.momenta[0] for loop in p.loop_momenta],
    )
    assert total.evaluate(turned, method) == total.evaluate(p, method)


@given(st.sampled_from(SUMS), st.sampled_from(METHODS), seeds)
def test_reflection(total, method, seed):
    p = lg.random_point(total.loops, total.legs, seed=seed)
    mirrored = lg.Point(p.momenta[::-1], p.polarizations[::-1], [-v for v in p.loop_momenta])
    assert total.evaluate(mirrored, method) == (-1) ** total.legs * total.evaluate(p, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("total", [lg.integrand(1, 3), lg.kernel(2, 2, theory="phi3")], ids=repr)
def test_fractions_complex_numbers_and_primes(total, method):
    whole = lg.random_point(total.loops, total.legs, seed=2, dimension=5, metric="euclidean")
    degree = -2 * 5 if total.theory == "phi3" else -3 + 3
    expected = total.evaluate(whole)
    point = mapped(whole, lambda x: Fraction(x, 7))
    exact = total.evaluate(point, method)
    assert exact == expected * Fraction(1, 7) ** degree
    rotated = total.evaluate(mapped(whole, lambda x: x * (1 + 2j)), method)
    assert type(rotated) is complex
    assert rotated == pytest.approx(float(expected) * (1 + 2j) ** degree, rel=1e-9)
    for prime in (2**31 - 1, 2**89 - 1):
        residue = exact.numerator * pow(exact.denominator, -1, prime) % prime
        assert total.evaluate(point, method, modulus=prime) == residue


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", [int, float])
def test_a_batch_equals_its_points(method, kind):
    total, points = lg.integrand(2, 3), [lg.random_point(2, 3, seed=seed) for seed in range(3)]
    names = ("momenta", "polarizations", "loop_momenta")
    batch = lg.Point(*(np.array([getattr(p, name) for p in points], kind) for name in names))
    expected = [total.evaluate(p) for p in points]
    values = total.evaluate(batch, method).tolist()
    assert values == (expected if kind is int else pytest.approx(expected, rel=1e-9))
    if kind is int:
        residues = [total.evaluate(p, modulus=10**9 + 7) for p in points]
        assert total.evaluate(batch, method, modulus=10**9 + 7).tolist() == residues


def test_a_long_batch_can_share_its_external_legs():
    total, p = lg.integrand(1, 3), lg.random_point(1, 3)
    loops = np.random.default_rng(1).normal(size=(1100, 1, 4))
    values = total.evaluate(lg.Point(p.momenta, p.polarizations, loops))
    last = total.evaluate(lg.Point(p.momenta, p.polarizations, loops[-1]))
    assert values.shape == (1100,) and values[-1] == pytest.approx(last)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_floats_of_any_scale(method, scale):
    total, p = lg.integrand(2, 2), lg.random_point(2, 2)
    momenta, loops = (np.array(group, float) * scale for group in (p.momenta, p.loop_momenta))
    value = total.evaluate(lg.Point(momenta, p.polarizations, loops), method)
    assert value * scale**6 == pytest.approx(float(total.evaluate(p)))
    with pytest.raises(lg.InputError, match="too large for a float"):
        total.evaluate(lg.Point(p.momenta, np.array(p.polarizations) * 1e200, p.loop_momenta))


def test_twenty_gluons_need_no_diagram():
    total, p = lg.integrand(1, 20), lg.random_point(1, 20)
    assert total.evaluate(mapped(p, float)) == pytest.approx(float(total.evaluate(p)), rel=1e-6)


ON_SHELL = [[5, 3, 4, 0], [5, -3, -4, 0], [-5, 0, 3, 4], [-5, 0, -3, -4]]
E = [[1, 2, 3, 5], [2, 0, 1, 7], [3, 1, 1, 1], [0, 4, 1, 2]]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1, 0.1])
def test_poles_are_named(method, scale):
    point = mapped(lg.Point(ON_SHELL, E, [[1, 9, 2, 16]]), lambda x: x * scale)
    with pytest.raises(lg.PoleError, match=r"1/\(k\d\)\^2.*on_shell"):
        lg.integrand(1, 4).evaluate(point, method)
    assert lg.integrand(1, 4, on_shell=True).evaluate(point, method) != 0
    point = mapped(lg.Point(ON_SHELL, E, [[8, 0, 0, 12]]), lambda x: x * scale)
    with pytest.raises(lg.PoleError, match=r"1/\(l1\+k1\)\^2 is infinite$"):
        lg.kernel(1, 4).evaluate(point, method)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[1, 2], [-1, -2, 0]],), "mixed length"),
        (([[1, 2], [-1, -2]], [[1, 0], [1, 0, 0]]), "mixed length"),
        (([[1, 2], [-1, -3]],), r"do not sum to zero.*\(0, -1\)"),
        (([[1.0, 2], [-1, -2.001]],), "do not sum to zero"),
        (([[1, "2"], [-1, -2]],), "not a number"),
        (([[1, float("nan")], [-1, -2]],), "not finite"),
        (([1, -1],), "vector of numbers"),
        (([[[1], [-1]]],), "nested too deeply"),
        (([],), "needs momenta"),
        ((5,), "list of vectors"),
        (([[1], [-1]], [[1]]), "2 momenta but 1 polarizations"),
        (([[1], [-1]], None, [], "lorentz"), "unknown metric"),
        ((np.zeros((2, 2, 4)), np.zeros((3, 2, 4))), "different numbers of points"),
    ],
)
def test_bad_points(arguments, cause):
    with pytest.raises(lg.InputError, match=cause):
        lg.Point(*arguments)


def test_rounding_and_a_missing_last_momentum_are_fine():
    assert not lg.Point([[0.1, 1], [0.2, 1], [-0.3, -2]]).exact
    assert lg.Point(ON_SHELL[:3], E) == lg.Point(ON_SHELL, E)


@pytest.mark.parametrize(
    ("point", "options", "cause"),
    [
        (lg.random_point(1, 4), {}, "4 momenta, but there are 3 legs"),
        (lg.random_point(2, 3), {}, "2 loop momenta"),
        (lg.random_point(1, "gcb"), {}, "leg 2 is a gluon"),
        ({}, {}, "expected a loopgraph.Point"),
        (lg.random_point(1, 3), {"method": "fast"}, "unknown method"),
        (lg.random_point(1, 3), {"method": "currents"}, "planar weights"),
        (lg.random_point(1, 3), {"modulus": 15}, "must be a prime"),
        (mapped(lg.random_point(1, 3), float), {"modulus": 7}, "integers or fractions"),
        (mapped(lg.random_point(1, 3), lambda x: Fraction(x, 7)), {"modulus": 7}, "divides"),
    ],
)
def test_points_that_do_not_fit(point, options, cause):
    with pytest.raises(lg.InputError, match=cause):
        lg.kernel(1, 3, weights="feynman").evaluate(point, **options)
