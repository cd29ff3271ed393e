"""A replayed plan gives what the code that it was recorded from gives."""

import _thread
import multiprocessing
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import loopgraph as lg
from loopgraph.plans import choice, replay

pytestmark = pytest.mark.filterwarnings("ignore::loopgraph.errors.InputWarning")

PRIME, LARGEST = 2**61 - 1, 2**63 - 25
SUMS = [
    lg.integrand(0, 3),
    lg.integrand(0, 5),
    lg.integrand(1, 4, on_shell=True),
    lg.integrand(1, 2, on_shell=True),
    lg.integrand(2, 2, snails=True),
    lg.integrand(2, 3, theory="phi3"),
    lg.integrand(1, 3, theory="qcd", nf_over_n=Fraction(5, 3), xi=Fraction(-2, 7)),
    lg.kernel(2, 2, theory="qcd", nf_over_n=2),
    lg.kernel(2, "cbg", xi=3),
    lg.integrand(1, "QqaQq", theory="qcd", nf_over_n=2),
    lg.kernel(2, 2, theory="n4"),
    lg.kernel(3, 2, theory="phi3"),
    lg.kernel(1, 3) - Fraction(2, 3) * lg.kernel(1, 3, theory="gluon"),
]


def point_for(total, draw, batch=(), legs_vary=False, d=3, metric="minkowski"):
    legs, own = len(total.word), batch if legs_vary else ()
    loops = draw((*batch, total.loops, d)) if total.loops else ()
    return lg.Point(draw((*own, legs - 1, d)), draw((*own, legs, d)), loops, metric)


def integers(top=PRIME):
    random = np.random.default_rng(0)
    return lambda shape: random.integers(-top, top, shape)


def floats(*parts):
    random = np.random.default_rng(0)
    return lambda shape: random.normal(size=(*shape, len(parts))) @ parts


@pytest.mark.parametrize("total", SUMS, ids=repr)
def test_residues_are_identical(by, total):
    for p, legs_vary in (PRIME, False), (LARGEST, True):
        point = point_for(total, integers(), (6,), legs_vary or not total.loops)
        values = by("numba", total, point, modulus=p)
        assert values.tolist() == by("plain", total, point, modulus=p).tolist()
        assert {type(x) for x in values} == {int}


@pytest.mark.parametrize("total", SUMS, ids=repr)
def test_floats_agree_to_rounding(by, total):
    for draw, legs_vary in (floats(1), False), (floats(1, 1j), True):
        point = point_for(total, draw, (37,), legs_vary or not total.loops)
        values, expected = by("numba", total, point), by("plain", total, point)
        assert values.dtype == expected.dtype
        assert values == pytest.approx(expected, rel=1e-8)
    one = point_for(total, draw)
    for route in "numpy", "numba":
        assert by(route, total, one) == pytest.approx(by("plain", total, one), rel=1e-10)


@pytest.mark.slow
def test_reference_values(by, value_row):
    total, row = value_row
    if total._parts[0].whole.weights != "planar":
        pytest.skip("not by currents")
    given = {name: row["point"].get(name) for name in ("momenta", "polarizations", "loop_momenta")}
    point, value = lg.Point(**given, metric=row["point"]["metric"]), Fraction(row["value"])
    found = by("numba", total, point, modulus=PRIME)
    assert found * value.denominator % PRIME == value.numerator % PRIME


@pytest.mark.parametrize("metric", ["euclidean", "split"])
def test_fractions_huge_integers_and_any_d(by, metric):
    total, draw = lg.integrand(1, 3), integers()
    point = point_for(total, lambda s: draw(s).astype(object) ** 3 / Fraction(6), metric=metric)
    for d in None, 4, Fraction(7, 2):
        exact, found = total.evaluate(point, d=d), by("numba", total, point, modulus=PRIME, d=d)
        assert type(found) is int
        assert found * exact.denominator % PRIME == exact.numerator % PRIME
    point = point_for(total, floats(1), (3,), metric=metric)
    assert by("numba", total, point, d=2j) == pytest.approx(by("plain", total, point, d=2j))


def outcome(by, route, total, point, p):
    try:
        return np.ravel(by(route, total, point, modulus=p)).tolist()
    except lg.InputError as error:
        return type(error), str(error)


@pytest.mark.parametrize("p", [2, 3, 5, 7, 13, 101, 2**31 - 1, 2**64 - 59])
def test_small_and_large_primes_give_the_same_values_and_errors(by, p):
    total, draw = lg.kernel(1, 2, xi=Fraction(1, 5)), integers(50)
    points = [point_for(total, draw, (2,)) for _ in range(6)]
    points.append(point_for(total, lambda shape: draw(shape).astype(object) / Fraction(7)))
    for point in points:
        assert outcome(by, "numba", total, point, p) == outcome(by, "plain", total, point, p)


@pytest.mark.parametrize(("kind", "p"), [(int, PRIME), (float, None)])
def test_a_pole_is_named_with_its_point(by, monkeypatch, kind, p):
    monkeypatch.setattr(replay, "_chunk", lambda *_: 16)
    loops = np.tile([[9, 1, 2]], (40, 1, 1)).astype(kind)
    loops[35] = [5, 3, 4]
    point = lg.Point([[3, 1, 1]], [[0, 1, 0], [0, 1, 1]], loops)
    with pytest.raises(lg.PoleError, match=r"point 35 of the batch .* 1/\(l1\)\^2"):
        by("numba", lg.kernel(1, 2), point, modulus=p)


def test_points_of_very_different_sizes_stay_in_range(by):
    total, draw = lg.integrand(1, 4), floats(1)
    sizes = np.tile([1e-60, 1, 1e60], 12)[:, None, None]
    point = lg.Point(draw((36, 3, 3)) * sizes, draw((4, 3)), draw((36, 1, 3)) * sizes)
    assert by("numba", total, point) == pytest.approx(by("plain", total, point), rel=1e-9, abs=0)


def test_legs_that_change_in_the_middle_of_a_batch(by):
    total, draw = lg.integrand(1, 4), integers(1000)
    k, e = draw((2, 3, 3)).repeat([33, 37], axis=0), draw((2, 4, 3)).repeat([53, 17], axis=0)
    exact, rounded = (lg.Point(k * one, e, draw((70, 1, 3))) for one in (1, 1.0))
    assert outcome(by, "numba", total, exact, PRIME) == outcome(by, "plain", total, exact, PRIME)
    assert by("numba", total, rounded) == pytest.approx(by("plain", total, rounded), rel=1e-8)


@pytest.fixture
def threaded(by, monkeypatch):
    """A job that is cut into shares for three threads, and its values."""
    from loopgraph.plans import compiling

    monkeypatch.setattr(compiling, "cores", lambda: 3)
    monkeypatch.setattr(compiling, "_WORTH_A_THREAD", 1)
    total = lg.integrand(1, 3)
    point = point_for(total, integers(), (29,))
    expected = by("plain", total, point, modulus=PRIME).tolist()
    return lambda *_: by("numba", total, point, modulus=PRIME).tolist(), expected


def test_threads_share_a_plan(threaded):
    job, expected = threaded
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(job, range(8))) == [expected] * 8


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_can_use_threads_again(threaded):
    job, expected = threaded
    assert job() == expected
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(job() != expected))
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_ctrl_c_stops_a_batch_at_its_next_chunk(by, monkeypatch):
    from loopgraph.plans import lanes

    sizes, real = [], lanes.replay

    def interrupted(plan, inputs):
        sizes.append(len(inputs))
        _thread.interrupt_main()
        return real(plan, inputs)

    monkeypatch.setattr(lanes, "replay", interrupted)
    total = lg.integrand(1, 3)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # ignored in background jobs
    with pytest.raises(KeyboardInterrupt):
        by("numba", total, point_for(total, floats(1), (100_000,)))
    signal.signal(signal.SIGINT, before)
    assert len(sizes) == 1 and sizes[0] < 50_000


def test_a_plan_is_short_and_reuses_its_registers(by):
    total = lg.integrand(1, 6, on_shell=True)
    by("numpy", total, point_for(total, floats(1), d=5))
    ((plan,),) = (account.plans.values() for account in choice._accounts.values())
    program = plan.program
    assert len(plan) < 14_000  # of 39,000 in dense tensors
    assert program.starts[program.steady] > 3_000 and program.registers < len(program.targets) / 2
