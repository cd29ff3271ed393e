import pickle
from fractions import Fraction
from math import cos, pi, prod, sin

import numpy as np
import pytest

import loopgraph as lg
from loopgraph import helicity_point

pytestmark = pytest.mark.filterwarnings("error::loopgraph.errors.InputWarning")

K = [[5, 0, 0, 5], [5, 0, 0, -5], [-5, -3, 0, -4], [-5, 3, 0, 4]]
OUTGOING = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]]
R = 0.5773503
SEVEN_DIGITS = [[1, R, R, R], [1, -R, -R, -R], [-1, 0, 0, -1], [-1, 0, 0, 1]]
UNBALANCED = [[1, 0, 0, 1], [1, 0, 0, -1], [-0.9999999, -R, -R, -R], [-1, R, R, 0.5773502]]
FIVE = ("s12", "s23", "s34", "s45", "s51")


def scalars(momenta, on_shell=True, **options):
    tree = lg.integrand(0, 4, theory="phi3", on_shell=on_shell)
    return tree.evaluate(lg.Point(momenta, [None] * 4, **options))


def invariant(p, i, j):
    return 2 * p.dot(p.momenta[i - 1], p.momenta[j - 1])


def check_parke_taylor(p):
    """The spinors belong to the momenta, and the polarizations to the spinors."""
    n, pair = p.legs, [leg for leg, sign in enumerate(p.helicities, 1) if sign == "-"]
    for i in range(1, n + 1):
        j = i % n + 1
        assert p.angle(i, j) * p.square(j, i) == pytest.approx(invariant(p, i, j), 1e-13, 1e-13)
    expected = p.angle(*pair) ** 4 / prod(p.angle(i, i % n + 1) for i in range(1, n + 1))
    value = lg.integrand(0, n, on_shell=True).evaluate(p)
    assert value == pytest.approx(2 ** (n / 2 - 1) * expected, 1e-10, 0)
    return value


@pytest.mark.parametrize(
    "options",
    [
        {"momenta": K},
        {"momenta": K[:3]},
        {"momenta": np.array(K) * 1e-9},
        {"momenta": -np.array(K)},
        {"momenta": [K[0], [5, 5 * sin(pi), 0, -5], *K[2:]]},
        {"momenta": OUTGOING, "incoming": 2},
        {"momenta": OUTGOING[:3], "incoming": 2},
        {"invariants": {"s12": 100, "s23": -90}},
        {"invariants": {"s12": 100.0, "s32": -90}},
    ],
)
def test_the_tree_at_given_momenta(options):
    assert abs(check_parke_taylor(helicity_point("--++", **options))) == pytest.approx(20 / 9)


def test_the_usual_spinors():
    p, root = helicity_point("--++", momenta=K), 10**0.5
    assert p.metric == "minkowski" and np.array_equal(p.momenta, K)
    assert np.allclose(p.spinors[:, 0], [[root, 0], [0, root], [3j, 1j], [1j, -3j]])


@pytest.mark.parametrize("angle", [1e-3, 1e-7, 1e-12])
def test_momenta_near_minus_z(angle):
    x, z = 5 * sin(angle), 5 * cos(angle)
    check_parke_taylor(helicity_point("-+-+", momenta=[[5, x, 0, z], [5, -x, 0, -z], *K[2:]]))


def test_complex_momenta():
    three = [[1, 0, 0, 1], [0, 1, -1j, 0], [-1, -1, 1j, -1]]  # the second has k0 + k3 = k0 - k3 = 0
    assert check_parke_taylor(helicity_point("--+", momenta=three)) != 0
    seeded = helicity_point("-+-++", exact=False).momenta
    boost = np.eye(4, dtype=complex)
    boost[:2, :2] = [[np.cosh(1 + 2j), np.sinh(1 + 2j)], [np.sinh(1 + 2j), np.cosh(1 + 2j)]]
    check_parke_taylor(helicity_point("-+-++", momenta=np.array(seeded) @ boost))


def test_the_seed_changes_references_and_loop_momenta_only():
    p, q = (helicity_point("--++", 1, momenta=K, seed=seed) for seed in (0, 1))
    assert (p.loops, p.dimension) == (1, 5) and np.array_equal(p.spinors, q.spinors)
    assert not np.allclose(p.polarizations, q.polarizations)
    assert not np.allclose(p.loop_momenta, q.loop_momenta)
    assert lg.integrand(1, 4, on_shell=True).evaluate(p) != 0
    assert pickle.loads(pickle.dumps(p)).angle(1, 2) == p.angle(1, 2)


def test_a_point_keeps_its_metric_and_its_loop_momenta():
    seeded = helicity_point("++++", 1, seed=3)
    p = helicity_point("-+-+", momenta=seeded)
    assert p.exact and np.array_equal(p.loop_momenta, seeded.loop_momenta)
    check_parke_taylor(helicity_point("-+-+", momenta=helicity_point("++++", seed=3)))


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(("s", "t"), [(Fraction(-3, 4), Fraction(-1, 4)), (-2, 7), (5, 1), (9, -4)])
def test_four_invariants(s, t, exact):
    for signs, top in (("--++", s), ("-+-+", s + t), ("+--+", t)):
        p = helicity_point(signs, invariants={"s12": s, "s23": t}, exact=exact)
        assert p.exact == exact
        assert [invariant(p, 1, 2), invariant(p, 2, 3)] == pytest.approx([s, t])
        assert abs(check_parke_taylor(p)) == pytest.approx(abs(2 * top**2 / (s * t)))
        assert np.imag(p.momenta).any() == (exact is False and s * t * (s + t) > 0)


@pytest.mark.parametrize(
    ("values", "tr5"),
    [
        ((-1, -2, -3, -4, -5), 17),
        ((-1, -2, -7, -3, -5), 19),  # s13 = 0
        ((10, -3, 2, 3, -4), 284**0.5 * 1j),
    ],
)
def test_five_invariants(values, tr5):
    p = helicity_point("--+++", invariants=dict(zip(FIVE, values, strict=True)))
    assert [invariant(p, i, i % 5 + 1) for i in range(1, 6)] == pytest.approx(values)
    a, s = p.angle, p.square
    odd = s(1, 2) * a(2, 3) * s(3, 4) * a(4, 1) - a(1, 2) * s(2, 3) * a(3, 4) * s(4, 1)
    assert odd == pytest.approx(tr5) and np.imag(p.momenta).any() == (values[0] < 0)
    check_parke_taylor(p)


@pytest.mark.parametrize("momenta", [SEVEN_DIGITS, UNBALANCED])
def test_rounded_momenta_are_moved_on_shell(momenta):
    with pytest.warns(lg.InputWarning, match="moved exactly on shell") as caught:
        p = helicity_point("--++", momenta=momenta)
    change = abs(np.array(p.momenta) - momenta).max()
    assert 0 < change < 2e-7 and f"more than {change:.1e}".replace("e-0", "e-") in str(caught[0])
    assert max(abs(p.dot(k, k)) for k in p.momenta) < 1e-15
    assert np.array_equal(np.array(p.momenta) == 0, np.array(momenta) == 0)
    check_parke_taylor(p)


def test_points_and_files_round_alike(tmp_path):
    path = tmp_path / "point.json"
    path.write_text(f'{{"momenta": {UNBALANCED}}}')
    assert lg.Point(UNBALANCED) == lg.read_point(path)
    assert abs(sum(lg.Point(UNBALANCED).momenta)).max() == 0
    for momenta in ([[1.0001, 2], [-1, -2]], [[1000000, 0.5], [-1000001, -0.5]]):
        path.write_text(f'{{"momenta": {momenta}}}')
        for make in (lambda: lg.Point(momenta), lambda: lg.read_point(path)):  # noqa: B023
            with pytest.raises(lg.InputError, match="rounded momenta may miss by 1e-05"):
                make()


ENERGY_LAST = np.roll(K, -1, axis=1).tolist()


@pytest.mark.parametrize("on_shell", [True, False])
@pytest.mark.parametrize(
    ("momenta", "value", "slip"),
    [
        (OUTGOING[:3], Fraction(19, 900), "positive energy.*incoming=2"),
        (ENERGY_LAST, Fraction(-43, 1800), "the energy seems to come last"),
    ],
)
def test_slips_that_give_a_number(momenta, value, slip, on_shell):
    assert scalars(K, on_shell) == scalars(OUTGOING, on_shell, incoming=2) == Fraction(-1, 900)
    with pytest.warns(lg.InputWarning, match=slip):
        assert scalars(momenta, on_shell) == value


@pytest.mark.parametrize(
    ("momenta", "incoming", "slip"),
    [
        (OUTGOING, None, "incoming=2"),
        (OUTGOING[:3], None, "incoming=2"),
        ([OUTGOING[i] for i in (0, 2, 1, 3)], None, "all momenta but those of legs 1 and 3"),
        (K, 2, "all incoming already"),
        (K[:3], 2, "all incoming already"),
        (ENERGY_LAST, None, "energy seems to come last"),
        (np.roll(OUTGOING, -1, axis=1), None, "come last.*; and .*positive energy"),
        (np.roll(OUTGOING, -1, axis=1), 2, "energy seems to come last"),
        (np.transpose(K), None, "seem to be the columns"),
        ([[n, *k] for n, k in enumerate(K, 1)], None, "first column seems to be a label"),
        ([*K[:2], [-5, 3, 0, 4], [-5, -3, 0, -4.1]], None, "they are all incoming"),
        ([[4, 0, 0, 4], [1, 0, 0, -1], [-2.5, 2, 0, 1.5], [-2.5, -2, 0, 1.5]], None, "only their"),
    ],
)
def test_refusals_name_the_slip(momenta, incoming, slip):
    with pytest.raises(lg.InputError, match=slip):
        helicity_point("--++", momenta=momenta, incoming=incoming)


@pytest.mark.parametrize("method", ["diagrams", "currents"])
@pytest.mark.parametrize("kind", [float, np.float32, lambda x: Fraction(str(x))])
def test_momenta_that_are_null_to_their_digits(kind, method):
    momenta = [[kind(x) for x in k] for k in ([1, R, R, R], [3, 1, 0, 0], [1, 0, 5, 0])]
    point = lg.Point(momenta, [None] * 4, [[7, 1, 2, 4]])
    with pytest.warns(lg.InputWarning, match=r"\(k1\)\^2 is zero to the digits given.*--on-shell"):
        lg.integrand(1, 4, theory="phi3").evaluate(point, method)
    point = lg.Point([[3, 1, 0, 0]], [None] * 2, [momenta[0]])
    with pytest.warns(lg.InputWarning, match=r"\(l1\)\^2 is zero to the digits given"):
        lg.kernel(1, 2, theory="phi3").evaluate(point, method)


def test_correct_input_gets_no_warning():
    loop = lg.integrand(1, 4, theory="phi3")
    for first in (
        [1.000001, 0, 0, 1],
        [1, 0.001, 0, 1],
        [10**6, 1, 0, 10**6],
        [1, 0.5774, R, 0.57],
    ):
        assert loop.evaluate(
            lg.Point([first, [3, 1, 0, 0], [1, 0, 5, 0]], [None] * 4, [[7, 1, 2, 4]])
        )
    decimals = [[Fraction(str(x)) for x in k] for k in SEVEN_DIGITS]
    assert scalars(decimals) == pytest.approx(scalars(SEVEN_DIGITS))
    for seed in range(30):
        assert lg.integrand(0, 4).evaluate(lg.random_point(0, 4, seed=seed, on_shell=seed % 2))


def test_momenta_that_sum_to_zero_modulo_a_prime(tmp_path):
    momenta = [[1, 0, 0, 1], [1, 0, 0, 100], [100, 2, 3, 4], [100, 99, 98, 97]]
    tree, point = lg.integrand(0, 4, theory="phi3"), lg.Point(momenta, modulus=101)
    assert tree.evaluate(point, modulus=101) == tree.evaluate(point, "diagrams", modulus=101) == 53
    lg.write(point, path := tmp_path / "point.json")
    assert tree.expand().evaluate(lg.read_point(path, modulus=101), modulus=101) == 53
    for call, cause in [
        (lambda: lg.Point(momenta), "do not sum to zero:"),
        (lambda: lg.read_point(path), "do not sum to zero:"),
        (lambda: lg.Point(momenta, modulus=103), "do not sum to zero modulo 103"),
        (lambda: lg.Point(momenta, modulus=100), "must be a prime"),
        (lambda: tree.evaluate(point), "only modulo 101"),
        (lambda: tree.evaluate(point, modulus=103), "only modulo 101"),
    ]:
        with pytest.raises(lg.InputError, match=cause):
            call()


@pytest.mark.parametrize(
    ("signs", "options", "cause"),
    [
        ("--++++", {"momenta": K}, "4 momenta, but 6 helicities"),
        ("--++", {"momenta": [[6, 0, 0, 5], *K[1:3]]}, r"k1\^2 is 11"),
        ("--++", {"momenta": [k[:3] for k in K]}, "four dimensions"),
        ("--+++", {"momenta": K}, "leg 5 is zero"),
        ("--+", {"momenta": [K[0], K[0]]}, "parallel"),
        ("--++", {"momenta": np.array([K, K])}, "not a batch"),
        ("--++", {"momenta": K, "incoming": 5}, "only 4 legs"),
        ("--++", {"momenta": lg.Point(K, metric="euclidean")}, "not the euclidean"),
        ("--++", {"momenta": K, "invariants": {}}, "not both"),
        ("--++", {"incoming": 2}, "a list of momenta"),
        ("--++", {"invariants": {"s12": 1}}, "s23 is missing"),
        ("--++", {"invariants": {"s12": 1, "t": 2}}, "cannot use the invariant 't'"),
        ("--++", {"invariants": {"s12": 1, "s21": 2}}, "given twice"),
        ("--++", {"invariants": {"s12": 1, "s23": 0}}, "s23 is zero"),
        ("--++", {"invariants": {"s12": 1, "s23": "2"}}, "not a number"),
        ("--++", {"invariants": {"s12": 1, "s23": float("nan")}}, "not finite"),
        ("--++++", {"invariants": {"s12": 1}}, "4 or 5 legs"),
    ],
)
def test_bad_input(signs, options, cause):
    with pytest.raises(lg.InputError, match=cause):
        helicity_point(signs, **options)
