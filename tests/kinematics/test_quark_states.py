"""The vector v of a quark leg makes the trace of its line a chain of spinors."""

from fractions import Fraction
from itertools import product
from math import prod

import mpmath
import numpy as np
import pytest

import loopgraph as lg

FIVE = [[6, 2, -4, 4], [6, -2, 4, -4], [-3, -1, -2, -2], [-4, "-8/3", "-4/3", "8/3"]]
FIVE = [[Fraction(x) for x in k] for k in FIVE]


def tree(point, **options):
    return lg.integrand(0, point.word, theory="qcd").evaluate(point, **options)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("legs", [4, 5, 6])
def test_one_negative_gluon_in_every_place(legs, exact):
    word = "qQ" + "g" * (legs - 2)
    norm = 2 ** ((legs - 2) // 2) if exact else 2 ** (legs / 2 - 1)
    for j, quarks in product(range(3, legs + 1), ["-+", "+-"]):
        gluons = "".join("-" if leg == j else "+" for leg in range(3, legs + 1))
        p = lg.helicity_point(quarks + gluons, legs=word, seed=j, exact=exact)
        ring = prod(p.angle(leg, leg % legs + 1) for leg in range(1, legs + 1))
        above = -(p.angle(1, j) ** 3) * p.angle(2, j)
        if quarks == "+-":
            above = p.angle(2, j) ** 3 * p.angle(1, j)
        expected = norm * above / ring
        assert tree(p) == (expected if exact else pytest.approx(expected, rel=1e-9))


@pytest.mark.parametrize("helicities", ["-++++", "+-+++", "-+---"])
def test_trees_that_vanish(helicities):
    assert tree(lg.helicity_point(helicities, legs="qQggg")) == 0


@pytest.mark.parametrize("helicities", ["-+-", "-++", "+--", "+-+"])
def test_three_legs(helicities):
    p = lg.helicity_point(helicities, legs="qQg")
    bracket = p.angle if helicities[2] == "-" else p.square
    like_the_gluon = helicities.index(helicities[2]) + 1
    assert abs(tree(p)) == abs(bracket(like_the_gluon, 3) ** 2 / bracket(1, 2)) != 0


def test_real_momenta_give_the_physical_modulus_in_every_kind_of_number():
    momenta = np.array([*FIVE, -np.sum(FIVE, axis=0)])
    p = lg.helicity_point("-+-++", legs="qQggg", momenta=momenta)

    def s(i, j):
        return abs(2 * p.dot(p.momenta[i - 1], p.momenta[j - 1]))

    expected = (8 * s(1, 3) ** 3 * s(2, 3) / prod(s(i, i % 5 + 1) for i in range(1, 6))) ** 0.5
    floats = lg.helicity_point("-+-++", legs="qQggg", momenta=momenta.astype(float))
    assert abs(tree(p)) == pytest.approx(expected, rel=1e-13)
    assert tree(floats) == pytest.approx(tree(p), rel=1e-11)
    with mpmath.workdps(40):
        first, second = (
            tree(lg.helicity_point("-+-++", legs="qQggg", momenta=momenta, seed=seed))
            for seed in (1, 2)
        )
        assert abs(first / second - 1) < 1e-35


def test_the_slots_of_a_line_that_wraps_round():
    p = lg.helicity_point("+-+-", legs="Qggq")
    assert [v is None for v in p.polarizations] == [True, False, False, False]
    assert p.dot(p.polarizations[3], p.momenta[0]) == p.dot(p.polarizations[3], p.momenta[3]) == 0


def test_a_point_for_gluons_warns_at_quarks():
    with pytest.warns(UserWarning, match="make it with legs='qQgg'"):
        lg.integrand(0, "qQgg", theory="qcd").evaluate(lg.helicity_point("-+-+"))


def test_a_cut_takes_the_helicities_of_quarks():
    box = max(lg.kernel(1, "qQgg", theory="qcd"), key=lambda diagram: len(diagram.lines))
    cut = lg.maximal_cut(box)
    point = cut.point("-+-+")
    assert point.word == "qQgg"
    assert cut.evaluate(point) == cut.to_sympy().xreplace(point.substitutions()) != 0


@pytest.mark.parametrize(
    ("helicities", "legs", "cause"),
    [
        ("--++", "qQgg", "legs 1 and 2 are one quark line and have equal helicities"),
        ("+--+", "Qggq", "legs 4 and 1 .* equal helicities"),
        ("-+++", "qQqQ", "legs 3 and 4 .* equal helicities"),
        ("-+-+", "qggg", "a q without its Q"),
        ("-+-+", "qgQg", "no diagram"),
        ("-+-", "qQgg", "3 helicities, but 4 legs"),
        ("-+-+", "qQcb", "a ghost has no helicity"),
        ("-+-+", "uUgg", "give their theory"),
    ],
)
def test_states_that_do_not_exist(helicities, legs, cause):
    with pytest.raises(lg.InputError, match=cause):
        lg.helicity_point(helicities, legs=legs)
