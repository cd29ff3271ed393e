from fractions import Fraction
from math import gamma

import flint
import numpy as np
import pytest

from loopgraph.integration.family import Family
from loopgraph.integration.reduction import rebuilding
from loopgraph.integration.reduction.elimination import Echelon, inverse
from loopgraph.integration.reduction.laporta import Reducer, UnreducedError
from loopgraph.integration.reduction.rebuilding import rebuilt, reduced

RING = flint.fmpq_mpoly_ctx.get(("d", "s", "z"))
D, S, Z = RING.gens()
ONE = RING.constant(1)
BUBBLES, SUNRISE, KITE = (1, 1, 1, 1, 0), (1, 0, 0, 1, 1), (1, 1, 1, 1, 1)


def test_the_kite_is_two_bubbles_and_a_sunrise():
    reducer = Reducer(Family(2, 2), [BUBBLES, SUNRISE])
    (bubbles, sunrise), below = reduced(reducer, {KITE: 1 + Z}, ["s"])
    assert bubbles * (D - 4) * S == -2 * (D - 3) * (1 + Z) * below
    assert sunrise * (D - 4) ** 2 * S**2 == 2 * (3 * D - 8) * (3 * D - 10) * (1 + Z) * below


@pytest.mark.parametrize("a, b, c", [(1, 1, 1), (2, 1, 3), (1, -3, 1), (3, -2, 2), (1, 3, 1)])
def test_triangles_equal_their_gamma_functions(a, b, c):
    def triangle(a, b, c, d=3.625, s=7 / 3):
        h = d / 2
        above = gamma(h - a - b) * gamma(h - b - c) * gamma(a + b + c - h)
        return above / (gamma(a) * gamma(c) * gamma(d - a - b - c)) * s ** (h - a - b - c)

    reducer = Reducer(Family.on_shell(4, 1), [(2, 0, 1, 0)])
    (above,), below = reduced(reducer, {(a, b, c, 0): ONE}, [Fraction(7, 3), Fraction(5)])
    at = flint.fmpq(29, 8), 0, 0
    assert float(above(*at) / below(*at)) * triangle(2, 0, 1) == pytest.approx(triangle(a, b, c))


def test_images_cancel_and_scaleless_integrals_drop_out():
    reducer = Reducer(Family.on_shell(4, 1), [(1, 0, 1, 0)])
    total = {(2, 1, 1, 0): D, (1, 0, 2, 1): -D, (1, 1, 0, -1): ONE}
    assert reduced(reducer, total, ["s", Fraction(1)]) == ([0], 1)


def test_an_unreduced_integral_is_an_error_and_no_new_master():
    with pytest.raises(UnreducedError, match=r"\(1, 1, 1, 1, 0\), which is no master.*Kira"):
        reduced(Reducer(Family(2, 2), [SUNRISE]), {KITE: ONE}, ["s"])


@pytest.mark.parametrize("count", [1, 2, 33, 100])
def test_inverses_of_many_residues(count):
    primes = np.array([[rebuilding.PRIME], [101]])
    values = np.random.default_rng(count).integers(1, 101, (2, count))
    assert (inverse(values, primes) * values % primes == 1).all()
    values[1, -1] = 0
    with pytest.raises(ZeroDivisionError):
        inverse(values, primes)


def sampler(function):
    def sample(primes, points):
        rows = [
            [int(function(*(flint.nmod(x, p) for x in point))) for point in points.T.tolist()]
            for p in primes[:, 0].tolist()
        ]
        return np.array([rows])

    return sample


def test_long_coefficients_are_rebuilt():
    def above(x, y):
        return (3**90 * x**3 - y**2 * x) / 7**40 + 5

    (top,), bottom = rebuilt(sampler(lambda x, y: above(x, y) / (3 * x - 8) ** 2 / (1 + y)), 2)
    x, y = top.context().gens()
    assert top * (3 * x - 8) ** 2 * (1 + y) == above(x, y) * bottom


def test_a_result_that_fails_at_the_further_point_is_refused(monkeypatch):
    monkeypatch.setattr(rebuilding, "_MOST_PRIMES", 8)
    with pytest.raises(UnreducedError, match="could not be rebuilt"):
        rebuilt(sampler(lambda x: x + (x.modulus() == rebuilding.PRIME)), 1)


def test_an_interrupted_reducer_is_as_good_as_new(monkeypatch):
    one = flint.fmpq_mpoly_ctx.get(("d", "s")).constant(1)
    reducer = Reducer(Family.on_shell(4, 1), [(1, 0, 1, 0)])
    add = Echelon.add

    def half_added(self, label, terms):
        add(self, label, terms)
        if self._history:
            self._history.pop()
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Echelon, "add", half_added)
        reduced(reducer, {(1, 1, 1, 0): one}, ["s", Fraction(1)])
    (top,), bottom = reduced(reducer, {(1, 1, 1, 0): one}, ["s", Fraction(1)])
    assert top(5, 2) / bottom(5, 2) == -2
