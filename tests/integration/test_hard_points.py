"""Amplitudes keep twelve digits at exact points, however boosted, scaled, soft or collinear."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F
from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import loopgraph as lg
from loopgraph.kinematics.phases import helicity_factor

pytestmark = pytest.mark.filterwarnings("error")
METRIC = np.array([1, -1, -1, -1])


def direction(u, v):
    """A null vector of rationals, which is along z for u = v = 0."""
    return np.array([1 + u * u + v * v, 2 * u, 2 * v, 1 - u * u - v * v], object) * F(1)


def collision(outgoing):
    """All momenta as incoming. Leg 1 is along z, and leg 2 takes the rest."""
    total, beam = sum(outgoing), direction(0, 0)
    beam *= (total * total) @ METRIC / (2 * (total * beam) @ METRIC)
    return np.array([beam, total - beam, *(-k for k in outgoing)])


def boosted(momenta, factor, axis=3):
    """With e^y = factor."""
    moved = momenta.copy()
    plus, minus = momenta[:, 0] + momenta[:, axis], momenta[:, 0] - momenta[:, axis]
    moved[:, 0] = (plus * factor + minus / F(factor)) / 2
    moved[:, axis] = (plus * factor - minus / F(factor)) / 2
    return moved


@st.composite
def hard_momenta(draw, legs):
    small = F(1, 10 ** draw(st.sampled_from([10, 7, 3, 1])))
    turn = F(draw(st.integers(0, 99)), 1000)
    angles = [(F(i * i + 1, 3) + turn, F(5 - 3 * i, 7)) for i in range(legs - 2)]
    energies = [F(i + 2, 3) for i in range(legs - 2)]
    limit = draw(st.sampled_from(["forward", "backward", "soft", "collinear"]))
    if limit in ("forward", "backward"):
        angles[-1 if limit == "forward" else 0] = small, small / 3
    elif limit == "soft":
        energies[0] *= small
    else:
        angles[1] = angles[0][0] + small, angles[0][1] - 2 * small
    momenta = collision([e * direction(*a) for e, a in zip(energies, angles, strict=True)])
    for axis in 1, 3:
        momenta = boosted(momenta, 10 ** draw(st.sampled_from([0, 2, 4, 10])), axis)
    return momenta * F(10) ** draw(st.integers(-10, 10))


def invariant(momenta, i, j):
    return 2 * (momenta[i] * momenta[j % len(momenta)]) @ METRIC


def parke_taylor(point):
    """From the point's own brackets, which tests the phase too."""
    n, rare = point.legs, "-" if point.helicities.count("-") == 2 else "+"
    bracket = point.angle if rare == "-" else lambda i, j: point.square(j, i)
    i, j = (leg for leg, h in enumerate(point.helicities, 1) if h == rare)
    ring = prod(bracket(leg, leg % n + 1) for leg in range(1, n + 1))
    return 2 ** (n / 2 - 1) * bracket(i, j) ** 4 / ring


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def check(loops, helicities, momenta):
    point, n = lg.helicity_point(helicities, momenta=momenta.tolist()), len(helicities)
    found = lg.amplitude(loops, point)
    s = [invariant(momenta, i, i + 1) for i in range(n)]
    pair = invariant(momenta, helicities.index("-"), helicities.rindex("-"))
    assert abs(found.tree) ** 2 == close(float(2 ** (n - 2) * pair**4 / abs(prod(s))))
    assert found.tree == close(parke_taylor(point))
    assert lg.integrand(0, n).evaluate(point) == close(found.tree)
    if loops:
        logarithms = sum(np.log(abs(float(x))) - 1j * np.pi * (x > 0) for x in s)
        assert found[-2] / found.tree == close(-n)
        assert found[-1] / found.tree == close(logarithms - 11 / 3)
    return found


@given(st.data(), st.sampled_from(["-+-+", "--+++", "+-++-+", "-++-+++"]))
def test_trees_equal_parke_and_taylor(data, helicities):
    check(0, helicities, data.draw(hard_momenta(len(helicities))))


@given(hard_momenta(4), st.sampled_from(["--++", "-+-+", "-++-"]))
def test_four_gluons_keep_their_poles_and_depend_on_the_invariants_alone(momenta, helicities):
    found = check(1, helicities, momenta)
    invariants = {"s12": invariant(momenta, 0, 1), "s23": invariant(momenta, 1, 2)}
    other = lg.amplitude(1, lg.helicity_point(helicities, invariants=invariants))
    assert found[0] / found.tree == close(other[0] / other.tree)


@pytest.mark.parametrize("examples", [3, pytest.param(25, marks=pytest.mark.slow)])
def test_five_gluons_keep_their_poles(examples):
    @settings(max_examples=examples)
    @given(hard_momenta(5), st.sampled_from(["--+++", "-+-++", "++-+-"]))
    def at_a_hard_point(momenta, helicities):
        check(1, helicities, momenta)

    at_a_hard_point()


FIVE = collision([direction(1, 2), 2 * direction(F(1, 2), -1), direction(-3, F(1, 3))])


@pytest.mark.parametrize("helicities", ["-+-++", "-++++"])
def test_a_boost_changes_no_finite_term(helicities):
    at_rest, moving = (
        lg.amplitude(1, lg.helicity_point(helicities, momenta=boosted(FIVE, y).tolist()))
        for y in (1, 10**4)
    )
    assert abs(moving[0]) == close(abs(at_rest[0]))


def test_rounded_momenta_say_when_they_hold_few_digits():
    close_pair = [direction(1, 2), direction(1 + F(1, 10**11), 2), direction(-3, F(1, 3))]
    with pytest.warns(lg.InputWarning, match="rounding of the momenta leaves only"):
        lg.amplitude(0, lg.helicity_point("--+++", momenta=collision(close_pair).astype(float)))


@pytest.mark.parametrize("helicities", ["--++", "-+-+", "-+++", "++++"])
@pytest.mark.parametrize("exact", [True, False])
def test_four_gluons_are_continuous_at_s13_zero(helicities, exact):
    def at(s23):
        point = lg.helicity_point(helicities, invariants={"s12": 1, "s23": s23}, exact=exact)
        return [abs(x) for x in lg.amplitude(1, point).physical]

    assert at(-1) == pytest.approx(at(F(1, 10**15) - 1), abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("helicities", ["--+++", "+-+-+", "-+-++", "-+-+-", "+-+++", "+++++"])
def test_five_gluons_are_continuous_at_s24_zero(helicities):
    def at(s51):
        invariants = {"s12": -1, "s23": -2, "s34": -3, "s45": -4, "s51": s51}
        point = lg.helicity_point(helicities, invariants=invariants)
        factor = helicity_factor(point._states, point.spinors)  # which has the spinors' own scales
        return [x / factor for x in lg.amplitude(1, point)]

    on, beside = at(-5), at(-5 + F(1, 10**14))
    assert on == pytest.approx(beside, rel=1e-11, abs=1e-11)
    assert all(x == 0 or abs(x) > 1e-6 for x in on)


@pytest.mark.parametrize("helicities", ["--++++", "+-+---", "-+++++"])
def test_a_tree_is_finite_where_only_single_diagrams_have_a_pole(helicities):
    def at(step):
        three = [direction(0, 0), 2 * direction(1, 1), None]
        last = direction(2, F(1, 3))
        total = three[0] + three[1]
        three[2] = -last * ((total * total) @ METRIC / (2 * (total * last) @ METRIC) + step)
        point = lg.helicity_point(helicities, momenta=[*three, *(-three[i] for i in (0, 2, 1))])
        return lg.amplitude(0, point).tree

    assert at(0) == pytest.approx(at(F(1, 10**15)), rel=1e-12)


def test_quarks_that_nearly_cancel_the_gluons_leave_all_digits():
    point = lg.helicity_point("++++", exact=False)
    found = lg.amplitude(1, point, theory="qcd", nf_over_n=1 + F(1, 10**12))
    assert abs(found[0]) == close(2e-12 / 3)


def test_the_printed_form_says_when_the_modulus_is_not_the_physical_one():
    invariants = {"s12": 100, "s23": -50}
    found = lg.amplitude(1, lg.helicity_point("-+++", invariants=invariants))
    assert "own polarizations" in str(found) and "own" not in str(found.physical)
    assert abs(found.physical[0]) == close(1 / 3)
    point = lg.helicity_point("-+-++", seed=2)
    s = list(lg.amplitude(0, point).invariants.values())
    expected = 8 * (s[3] - s[0] - s[1]) ** 4 / abs(prod(s))
    assert abs(lg.amplitude(0, point).physical.tree) ** 2 == close(float(expected))
    with pytest.raises(lg.InputError, match="no physical modulus"):
        lg.amplitude(0, lg.helicity_point("--+")).physical  # noqa: B018


def test_threads_leave_each_other_and_mpmath_alone():
    base = lg.random_point(1, 3)
    jobs = []
    for seed in range(8):
        with mp.workprec(80 + 40 * seed):
            momenta = [[mp.mpf(x) / 3 for x in k] for k in base.momenta[:-1]]
            point = lg.Point(momenta, base.polarizations, base.loop_momenta)
        jobs.append(lambda point=point: lg.integrand(1, 3).evaluate(point))
        helicities = lg.helicity_point("-+-+", seed=seed, exact=bool(seed % 2))
        jobs.append(lambda point=helicities: list(lg.amplitude(1, point)))
    precisions = set()
    with ThreadPoolExecutor(8) as pool:
        futures = [pool.submit(job) for job in jobs]
        while not all(future.done() for future in futures):
            precisions.add(mp.prec)
    assert [future.result() for future in futures] == [job() for job in jobs]
    assert precisions | {mp.prec} == {53}
