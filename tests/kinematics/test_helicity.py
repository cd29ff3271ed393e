import subprocess
import sys
from itertools import combinations, product
from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import loopgraph as lg
from loopgraph import helicity_point, maximal_cut

seeds = st.integers(0, 10**6)
methods = pytest.mark.parametrize("method", ["diagrams", "currents"])


def parke_taylor(point, bracket, sign):
    n = point.legs
    pair = [leg for leg, own in enumerate(point.helicities, 1) if own == sign]
    return bracket(*pair) ** 4 / prod(bracket(i, i % n + 1) for i in range(1, n + 1))


def with_polarization(point, leg, vector):
    polarizations = list(point.polarizations)
    polarizations[leg] = vector
    return lg.Point(point.momenta, polarizations, point.loop_momenta, point.metric)


@given(st.text("+-", min_size=3, max_size=9), seeds, st.booleans())
def test_the_legs_are_on_shell_and_the_brackets_fit(helicities, seed, exact):
    p = helicity_point(helicities, 2, seed=seed, exact=exact)
    tolerance = 0 if exact else 1e-9
    assert (p.exact, p.dimension, p.loops) == (exact, 6, 2)
    for k, e in zip(p.momenta, p.polarizations, strict=True):
        assert max(abs(p.dot(k, k)), abs(p.dot(e, k)), abs(p.dot(e, e))) <= tolerance
        assert not any(k[4:]) and not any(e[4:])
    for i, j in combinations(range(1, p.legs + 1), 2):
        product = 2 * p.dot(p.momenta[i - 1], p.momenta[j - 1])
        assert abs(p.angle(i, j) * p.square(j, i) - product) <= tolerance
        assert (p.angle(i, j), p.square(i, j)) == (-p.angle(j, i), -p.square(j, i))


def test_complex_points_have_real_momenta_and_conjugate_helicities():
    plus, minus = (helicity_point(sign * 5, 1, seed=4, exact=False) for sign in "+-")
    assert plus.metric == "minkowski"
    assert not np.imag([*plus.momenta, *plus.loop_momenta]).any()
    assert [k[0].real > 0 for k in plus.momenta] == [True, True, False, False, False]
    assert np.array_equal(plus.momenta, minus.momenta)
    assert np.allclose(np.conj(plus.polarizations), minus.polarizations)


@pytest.mark.parametrize("exact", [True, False])
def test_opposite_helicities_multiply_to_minus_one(exact):
    plus, minus = (helicity_point(sign * 4, exact=exact) for sign in "+-")
    products = list(map(plus.dot, plus.polarizations, minus.polarizations))
    # An exact point moves a factor of sqrt(2) from each odd leg to the next.
    assert products == pytest.approx([-0.5, -2, -0.5, -2] if exact else [-1] * 4)


@pytest.mark.parametrize("n", range(3, 9))
def test_trees_are_parke_taylor(n):
    tree = lg.integrand(0, n)
    for seed, pair in enumerate(combinations(range(n), 2)):
        p = helicity_point("".join("+-"[leg in pair] for leg in range(n)), seed=seed)
        assert tree.evaluate(p) == 2 ** (n // 2 - 1) * parke_taylor(p, p.angle, "-") != 0
    p = helicity_point("++" + "-" * (n - 2))
    value = tree.evaluate(p, "diagrams")
    assert value == (-1) ** n * 2 ** (n // 2 - 1) * parke_taylor(p, p.square, "+") != 0
    p = helicity_point("-" + "+" * (n - 2) + "-", exact=False)
    assert tree.evaluate(p) == pytest.approx(2 ** (n / 2 - 1) * parke_taylor(p, p.angle, "-"))


def test_only_mhv_trees_survive_at_five_legs():
    for signs in map("".join, product("+-", repeat=5)):
        value = lg.integrand(0, 5).evaluate(helicity_point(signs))
        assert (value != 0) == (signs.count("-") in (2, 3))


@methods
@pytest.mark.parametrize("n", [3, 4, 5, 6])
@settings(max_examples=8)
@given(seed=seeds, data=st.data())
def test_ward_identity(method, n, seed, data):
    """A tree does not change when any polarization is shifted along its momentum."""
    signs = data.draw(st.permutations("--" + "+" * (n - 2) if n < 6 else "---+++"))
    leg, shift = data.draw(st.integers(0, n - 1)), data.draw(st.integers(1, 99))
    p, tree = helicity_point("".join(signs), seed=seed), lg.integrand(0, n)
    k, e = p.momenta[leg], p.polarizations[leg]
    shifted = tree.evaluate(with_polarization(p, leg, e + shift * k), method)
    assert shifted == tree.evaluate(p, method) != 0


@methods
@pytest.mark.parametrize("n", [4, 5, 6])
def test_ward_identity_beyond_four_dimensions(method, n):
    polygon = max(lg.kernel(1, n, theory="gluon"), key=lambda d: len(d.lines))
    on_shell = maximal_cut(polygon).point(seed=n)
    p = lg.Point(on_shell.momenta, on_shell.polarizations, metric="split")
    tree, gauge = lg.integrand(0, n), with_polarization(p, 0, p.momenta[0])
    assert tree.evaluate(gauge, method) == 0 != tree.evaluate(p, method)
    # It needs the other legs to be transverse.
    assert tree.evaluate(with_polarization(gauge, 1, p.momenta[2]), method) != 0


@given(seeds, st.booleans(), st.sampled_from(["++-", "+-+-", "+++++"]), st.sampled_from([4, 5]))
def test_points_avoid_the_poles(seed, exact, helicities, dimension):
    p = helicity_point(helicities, 2, seed=seed, exact=exact, dimension=dimension)
    scalars = lg.integrand(2, len(helicities), theory="phi3", on_shell=True)
    assert p.dimension == dimension and scalars.evaluate(p) != 0


def test_the_seed_fixes_the_point():
    assert helicity_point("++--", 1, seed=5) == helicity_point("++--", 1, seed=5)
    assert helicity_point("++--", 1, seed=5) != helicity_point("++--", 1, seed=6)


def test_sympy_is_not_loaded():
    code = "import sys, loopgraph as p; p.helicity_point('++--'); print(*sys.modules)"
    assert "sympy" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: helicity_point("++0-"), "string of"),
        (lambda: helicity_point(4), "string of"),
        (lambda: helicity_point("+-"), "at least 3 legs"),
        (lambda: helicity_point("++--", -1), "loops"),
        (lambda: helicity_point("++--", 10**9), "too large"),
        (lambda: helicity_point("++--", dimension=3), "dimension must be at least 4"),
        (lambda: helicity_point("++--", seed=0.5), "seed"),
        (lambda: helicity_point("++--", exact="no"), "True or False"),
        (lambda: helicity_point("++--").angle(0, 1), "at least 1"),
        (lambda: helicity_point("++--").square(1, 5), "no leg 5"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(lg.InputError, match=cause):
        call()
