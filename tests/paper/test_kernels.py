"""Kernels and loop currents from the graded algebra, against the graphs and the paper."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import loopgraph as lg
from loopgraph import paper
from loopgraph.checks.identities import two_point_from_currents
from loopgraph.kinematics.symbols import dot
from loopgraph.paper import kernels

KK, KL, LL = dot("k1", "k1"), dot("k1", "l1"), dot("l1", "l1")
BUBBLE = LL * (LL + 2 * KL + KK)


def graphs(total, point):
    value = total.evaluate(point, "diagrams")
    assert value != 0
    return value


def same(one, other):
    return sympy.cancel(one - other) == 0


@pytest.mark.parametrize("m", range(2, 7))
def test_eq_1loopkernel_is_right_as_printed(m):
    point = lg.random_point(1, m, seed=m)
    chain = paper.Chain(paper.Legs(m, point, snails=True)["l" + "123456"[:m]])
    assert chain.kernel().value() == graphs(lg.kernel(1, m, theory="gluon", snails=True), point)


@pytest.mark.parametrize("weights", ["planar", "feynman"])
@pytest.mark.parametrize("legs", [2, 3, 4, 5, "cb", "bc", "cgb", "gbc", "cbcb", "ccbb", "bgcgg"])
def test_one_loop_kernels_are_their_graphs(legs, weights):
    point = lg.random_point(1, legs, seed=1)
    for snails in (False, True):
        options = {"weights": weights, "snails": snails}
        expected = graphs(lg.kernel(1, legs, **options), point)
        assert paper.one_loop_kernel(legs, point, **options).value() == expected


@pytest.mark.parametrize("m", [2, 3, 4])
def test_symbolic_kernels_hold_every_species_and_split_into_parts(m):
    whole, gluon, ghost = (
        paper.one_loop_kernel("*" * m, part=part, weights="feynman") for part in kernels.PARTS
    )
    assert whole == gluon + ghost
    point = lg.random_point(1, m, seed=2, dimension=3)
    values = point.substitutions()
    cases = [(gluon, None, m, "gluon"), (whole, "", m, "ym")]
    cases += [(ghost, "b1 c2", "bcgg"[:m], "ym"), (ghost, f"c1 b{m}", f"c{'g' * (m - 2)}b", "ym")]
    for tensor, symbols, legs, theory in cases:
        expected = graphs(lg.kernel(1, legs, theory=theory, weights="feynman"), point)
        assert tensor.value(symbols).xreplace(values) == expected


def test_symbols_are_those_of_to_sympy():
    assert same(paper.one_loop_kernel(2).value(), lg.kernel(1, 2).to_sympy())


def test_the_printed_signs_give_the_ghost_leg_terms_of_eq_oneloop_ghost():
    ghost = paper.one_loop_kernel("**", part="ghost", weights="feynman", signs="printed")
    k1_k2, k2_l = -KK, -KL
    assert same(ghost.value("b1 c2"), (-KL - KK / 2) / BUBBLE)
    assert same(ghost.value("c1 b2"), (-k2_l - k1_k2 / 2) / BUBBLE)
    # l -> -l-k swaps the two propagators and flips the sign, so the integral is zero.
    reflected = {KL: -KL - KK, LL: LL + 2 * KL + KK}
    assert same(ghost.value("c1 b2").xreplace(reflected), -ghost.value("c1 b2"))


def test_the_corrected_signs_give_the_right_ghost_leg_terms():
    ghost = paper.one_loop_kernel("**", part="ghost", weights="feynman")
    assert same(ghost.value("c1 b2"), KK / (2 * BUBBLE))
    assert same(ghost.value("b1 c2"), -KK / (2 * BUBBLE))


def test_the_minus_of_a_ghost_loop_comes_by_itself_with_the_corrected_signs_only():
    l_1, l_2 = dot("e1", "l1"), dot("e2", "l1")
    printed = -(l_2 * (l_1 + dot("e1", "k1")) + (l_2 + dot("e2", "k1")) * l_1) / (2 * BUBBLE)
    for signs, sign in (("corrected", 1), ("printed", -1)):
        ghost = paper.one_loop_kernel(2, part="ghost", weights="feynman", signs=signs)
        assert same(ghost.value(), sign * printed)


def test_the_bare_kernel_is_cyclic_only_with_its_contact_component():
    P = paper.Legs(3)
    assert paper.bare_kernel(P["123"]) == paper.bare_kernel(P["231"])
    assert paper.sew(paper.comb(P["l123"])) != paper.sew(paper.comb(P["l231"]))
    both = paper.sew(paper.comb(P["l123"])) + paper.sew(paper.contact(P["l312"]))
    assert both == paper.one_loop_kernel(3)


@pytest.mark.parametrize("options", [{}, {"theory": "gluon"}, {"snails": True}])
@pytest.mark.parametrize("n", [2, 3, 4, pytest.param(6, marks=pytest.mark.slow)])
def test_a_closed_one_loop_current_is_the_integrand(n, options):
    point = lg.random_point(1, n, seed=3)
    P = paper.Legs(n, point, **options)
    closed = paper.one_loop_current(P[range(1, n)], amputated=True).dot(P[n])
    assert closed.value() == graphs(lg.integrand(1, n, **options), point)


def test_the_one_loop_current_of_a_leg_is_the_kernel_over_its_square():
    one, two = paper.Legs("**")["12"]
    closed = paper.one_loop_current([one]).dot(two)
    assert closed * (one.k * one.k) == paper.one_loop_kernel("**") != closed


def test_eq_2_loop_needs_the_propagator_of_the_loop_current(monkeypatch):
    point = lg.random_point(2, 2, seed=4)
    expected = graphs(lg.integrand(2, 2), point)
    assert two_point_from_currents(point).value() == expected
    right = paper.one_loop_current
    monkeypatch.setattr(
        paper, "one_loop_current", lambda word, loop: right(word, loop=loop, amputated=True)
    )
    irreducible, square = graphs(lg.kernel(2, 2), point), point.dot(*point.momenta[:1] * 2)
    as_printed = two_point_from_currents(point).value()
    assert as_printed - irreducible == square * (expected - irreducible)
    assert as_printed != expected


@pytest.mark.parametrize("weights", ["planar", "feynman"])
@pytest.mark.parametrize(
    "legs", [2, 3, "cb", "bgc", "cbcb", *(pytest.param(m, marks=pytest.mark.slow) for m in (4, 5))]
)
def test_the_two_loop_recursion_gives_the_graphs(legs, weights):
    point = lg.random_point(2, legs, seed=5, dimension=3)
    expected = graphs(lg.kernel(2, legs, weights=weights), point)
    assert paper.two_loop_kernel(legs, point, weights=weights).value() == expected


@pytest.mark.parametrize("m", [2, 3, 4, *(pytest.param(m, marks=pytest.mark.slow) for m in (5, 6))])
def test_the_shortcut_is_the_full_recursion(m):
    point = lg.random_point(2, m, seed=6, dimension=3)
    short = paper.two_loop_kernel(m, point, shortcut=True)
    assert short == paper.two_loop_kernel(m, point)
    assert short.value() == graphs(lg.kernel(2, m), point)


def test_the_shortcut_has_the_printed_coefficients():
    half = Fraction(1, 2)
    assert [kernels.ghost_coefficient(ways, 2) for ways in (2, 3, 4)] == [1, half, 0]
    assert [kernels.ghost_coefficient(ways, 3) for ways in (2, 3, 4, 5)] == [1, 1, 0, 0]


@pytest.mark.parametrize("weights", ["planar", "feynman"])
def test_the_symbolic_two_way_two_loop_kernel(weights):
    whole, gluon, ghost = (
        paper.two_loop_kernel(2, part=part, weights=weights, shortcut=True)
        for part in kernels.PARTS
    )
    assert whole == gluon + ghost == paper.two_loop_kernel(2, weights=weights)
    point = lg.random_point(2, 2, seed=7, dimension=5)
    for tensor, theory in ((whole, "ym"), (gluon, "gluon")):
        expected = graphs(lg.kernel(2, 2, theory=theory, weights=weights), point)
        assert tensor.value().xreplace(point.substitutions()) == expected


@pytest.mark.parametrize("unit", [0.25, 0.25 + 0.5j, Fraction(2, 7)])
def test_floats_complex_numbers_and_fractions(unit):
    exact = lg.random_point(2, 2, seed=8, metric="euclidean")
    groups = exact.momenta, exact.polarizations, exact.loop_momenta
    point = lg.Point(*(np.array(group) * unit for group in groups), metric="euclidean")
    value = paper.two_loop_kernel(2, point, shortcut=True).value()
    assert type(value) is type(unit)
    assert value == pytest.approx(graphs(lg.kernel(2, 2), exact) / unit**4, rel=1e-9)
