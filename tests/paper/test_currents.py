"""Currents, combs and transfer matrices, against the paper's closed forms and the graphs."""

from fractions import Fraction

import numpy as np
import pytest

import loopgraph as lg
from loopgraph import paper
from loopgraph.checks.identities import printed_matrices, printed_recursion
from loopgraph.kinematics.symbols import D


@pytest.mark.parametrize("word", ["12", "123", "341", "l12"])
def test_the_currents_obey_the_printed_recursions(word):
    letters = paper.Legs("****")[word]
    J = paper.current(letters, amputated=True)
    assert [J.A, J.b, J.c] == printed_recursion(letters)
    assert J.A and J.b and J.c


def test_a_word_of_all_the_legs_has_an_amputated_current():
    letters = paper.Legs(3)["123"]
    assert paper.current(letters, amputated=True).A == printed_recursion(letters)[0] != 0


@pytest.mark.parametrize("n", [3, 4, 5, 7])
def test_a_closed_current_is_the_tree_amplitude(n):
    point = lg.random_point(0, n, seed=n)
    P = paper.Legs(n, point)
    closed = paper.current(P[range(1, n)], amputated=True).dot(P[n]).value()
    assert isinstance(closed, Fraction)
    assert closed == lg.integrand(0, n).evaluate(point, "diagrams") != 0


def test_the_ghost_combs_are_the_printed_ones():
    P = paper.Legs("****")
    J, head, last = paper.comb(P["123"], amputated=True), paper.comb(P["12"]), P[3]
    assert J.b == (last.k * head.A) * last.b - (head.k * last.A) * head.b != 0
    assert J.c == (J.k * head.A) * last.c - (J.k * last.A) * head.c != 0


@pytest.mark.parametrize(
    ("name", "legs"),
    [("comb", x) for x in ("ggggg", "cggb", "bggc", "gcgb", "gbcg", "cbcb", "bcgcgb")]
    + [("contact", x) for x in ("gggg", "gggggg", "gggcgb", "gggbcg")],
)
def test_components_are_their_graphs(name, legs):
    point, n = lg.random_point(0, legs, seed=2), len(legs)
    P = paper.Legs(legs, point)
    closed = getattr(paper, name)(P[range(1, n)], amputated=True).dot(P[n]).value()
    assert closed == sum(tree.evaluate(point) for tree in getattr(lg, name)(legs)) != 0


def test_the_matrices_are_the_printed_ones():
    point = lg.random_point(1, 4, seed=3, dimension=5)
    P, printed = paper.Legs("****", point), printed_matrices(point)
    step = paper.D(P["l12"])
    for name, built in (("B", step.B), ("C", step.C), ("M", paper.M(P["l1234"]))):
        assert built.value().tolist() == printed[name].tolist()
    assert paper.C(P["l1"]) == 0


def test_the_metric_parts_are_the_printed_ones():
    point = lg.random_point(1, 3, seed=1)
    P, dot, eta = paper.Legs(3, point), point.dot, np.diag([1, -1, -1, -1]).astype(object)
    one, two, three = point.polarizations
    before = point.loop_momenta[0] + point.momenta[0]
    after = before + point.momenta[1]
    for matrix, above, line in (
        (paper.B(P["l12"]), dot(before + after, two), after),
        (paper.C(P["l12"]), dot(one, two), after),
        (paper.M(P["l123"]), dot(three, one), before),
    ):
        expected = -eta * Fraction(above, dot(line, line))
        assert matrix.metric_part().value().tolist() == expected.tolist()


@pytest.mark.parametrize("word", ["1234", "l123", "4512"])
def test_the_chain_is_the_comb(word):
    letters = paper.Legs(5)[word]
    assert paper.Chain(letters).state() == (paper.comb(letters).A, paper.comb(letters[:-1]).A)
    assert paper.comb(letters).A != paper.current(letters).A


def test_the_contact_component_is_a_chain_seeded_with_m():
    P = paper.Legs(5, lg.random_point(1, 5))
    seed = paper.M(P["l12345"]) @ P["l1"][0].A
    column = seed, 0 * seed
    for word in ("l12", "l123", "l1234"):
        column = paper.D(P[word]) @ column
    assert column == (paper.contact(P["l51234"]).A, paper.contact(P["l5123"]).A)


def changed_matrices(point, momenta=(), polarizations=()):
    """The legs whose transfer matrices change when vectors are added at some legs."""
    k, e = list(point.momenta), list(point.polarizations)
    for group, shifts in ((k, dict(momenta)), (e, dict(polarizations))):
        for leg, shift in shifts.items():
            group[leg - 1] = group[leg - 1] + shift

    def blocks(p):
        steps = paper.Chain(paper.Legs(7, p)["l1234567"]).matrices
        return [str(step) for step in steps]

    pairs = zip(blocks(point), blocks(lg.Point(k, e, point.loop_momenta)), strict=True)
    return [leg for leg, (old, new) in enumerate(pairs, 1) if old != new]


def test_a_chain_is_local_in_region_momenta_only():
    point, q = lg.random_point(1, 7, seed=1), np.array([1, 2, 0, 5], object)
    assert changed_matrices(point, polarizations={2: q}) == [2, 3]
    assert changed_matrices(point, momenta={2: q, 7: -q}) == [2, 3, 4, 5, 6, 7]
    assert changed_matrices(point, momenta={2: q, 3: -q}) == [2, 3]  # one region has moved


@pytest.mark.parametrize(("letters", "rebuilt"), [("12", 2), ("234", 2), ("56", 1), ("3", 2)])
def test_replacing_a_leg_rebuilds_only_the_matrices_that_it_touches(letters, rebuilt):
    point = lg.random_point(2, 6, seed=5)
    P = paper.Legs(6, point)
    build = paper.current if len(letters) > 1 else lambda x: paper.one_loop_current(x, loop=2)
    old, longer = paper.Chain(P["l123456"]), build(P[letters])
    before = old.kernel()
    new = old.replace(longer)
    assert sum(all(x is not y for y in old.matrices) for x in new.matrices) == rebuilt
    assert new.kernel() == paper.Chain(new.word).kernel() != before == old.kernel()


def test_a_replaced_leg_is_a_leg_with_the_current_for_its_polarization():
    point = lg.random_point(1, 5, seed=6)
    P, k, e = paper.Legs(5, point), point.momenta, point.polarizations
    J = paper.current(P["23"])
    merged = lg.Point([k[0], k[1] + k[2], *k[3:]], [e[0], J.A.value(), *e[3:]], point.loop_momenta)
    expected = lg.kernel(1, 4, theory="gluon").evaluate(merged, "diagrams")
    assert paper.Chain(P["l12345"]).replace(J).kernel().value() == expected


def test_sewing_combs_into_chains_gives_the_gluon_two_loop_kernel():
    point = lg.random_point(2, 3, seed=7)
    swapped = lg.Point(point.momenta, point.polarizations, point.loop_momenta[::-1])
    total = 0
    for P in (paper.Legs(3, point), paper.Legs(3, swapped)):
        for order in ("123", "231", "312"):
            word = P["lba" + order]
            chain = paper.Chain(word)
            total += sum(chain.sew(paper.comb(word[2:stop])).value() for stop in range(3, 7))
    assert total / 4 == lg.kernel(2, 3, theory="gluon").evaluate(point, "diagrams")


@pytest.mark.parametrize(("m", "snails"), [(2, False), (2, True), (3, False)])
def test_the_metric_chain_is_the_derivative_by_d(m, snails):
    chain = paper.Chain(paper.Legs(m, snails=snails)["l" + "1234"[:m]])
    slope = lg.kernel(1, m, snails=snails).to_sympy().diff(D)
    values = lg.random_point(1, m, seed=8).substitutions()
    scalar = chain.scalar_loop().value()
    assert not scalar.has(D)
    assert scalar.xreplace(values) == slope.xreplace(values) != 0
    assert scalar.xreplace(values) == chain.kernel().value().diff(D).xreplace(values)
