import pickle
from fractions import Fraction
from itertools import product
from math import lcm, prod

import flint
import mpmath
import numpy as np
import pytest
import sympy
from scipy.spatial.transform import Rotation

import loopgraph as lg
from loopgraph.integration.family import Family
from loopgraph.integration.propagators import triangle
from loopgraph.integration.propagators.series import Integrated
from loopgraph.integration.propagators.values import DIMENSION, combination

d, s12, s23 = sympy.symbols("d s12 s23")
PRIME = 2**61 - 1


@pytest.fixture
def keep_scaleless(monkeypatch):
    """Without its scaleless terms, a sum no longer has its value at a point."""
    monkeypatch.setattr(Family, "scaleless", lambda *_: False)


def value(found, point):
    """The integrands of the integrals at a point, averaged over the labels of the faces."""
    vectors = {f"k{i}": k for i, k in enumerate(point.momenta, 1)}
    vectors |= {f"l{i}": k for i, k in enumerate(point.loop_momenta, 1)}
    momenta = [eval(text, {}, vectors) for text in found.family.momenta]
    squares = [Fraction(point.dot(p, p)) for p in momenta]

    def number(poly):
        return Fraction(str(poly(point.dimension)))

    total = sum(
        number(above) * prod(x**-n for x, n in zip(squares, image, strict=True))
        for powers, above in found.numerators.items()
        for image in found.family.images(powers)
    )
    return total / number(found.denominator) / len(found.family.relabellings)


POINTWISE = [
    lg.integrand(0, 5),
    lg.kernel(1, 5),
    lg.integrand(1, 3, theory="qcd", nf_over_n=Fraction(5, 3), xi=Fraction(1, 3)),
    lg.kernel(2, 2, weights="feynman", snails=True),
    lg.kernel(1, "cgbg"),
    lg.kernel(2, "cbg") - 3 * lg.kernel(2, "cbg").where("r=0"),
    pytest.param(lg.kernel(3, "cb"), marks=pytest.mark.slow),
    pytest.param(lg.integrand(2, 4), marks=pytest.mark.slow),
    lg.integrand(2, 3, theory="phi3"),
]


@pytest.mark.parametrize("total", POINTWISE, ids=repr)
def test_where_the_momenta_span_the_polarizations_nothing_is_averaged(total, keep_scaleless):
    p = lg.random_point(total.loops, total.word, seed=1, dimension=total.legs + 1)
    k = [vector * Fraction(2, 3) for vector in p.momenta]
    e = [k[i - 1] / 5 + (i + 2) * k[i - 2] + k[0] for i in range(total.legs)]
    p = lg.Point(k, e, p.loop_momenta)
    assert value(lg.integrals(total, p), p) == total.evaluate(p) != 0


@pytest.mark.parametrize(
    ("total", "across"),
    [
        (lg.kernel(2, 2), 3),
        pytest.param(lg.kernel(3, 2)[100:110], 3, marks=pytest.mark.slow),
        (lg.integrand(1, 3), 3),
        (lg.kernel(1, 4), 3),
        (lg.kernel(2, 4)[-1:], 3),
        (lg.kernel(2, 4)[-1:], 1),
        (lg.kernel(1, 5), 1),
    ],
)
def test_the_average_is_that_over_a_finite_group(total, across, keep_scaleless):
    # Up to rank five, the icosahedron's symmetries average as all rotations do.
    turns = Rotation.create_group("I").as_matrix() if across == 3 else np.ones((1, 1, 1))
    turns, span = np.concatenate([turns, -turns]), total[0].legs - 1
    p = lg.random_point(total[0].loops, span + 1, seed=2, dimension=span + across)
    k = np.array(p.momenta) * (np.arange(span + across) < span)
    p = lg.Point(k, p.polarizations, p.loop_momenta)
    loops = np.array([p.loop_momenta] * len(turns), float)
    loops[..., span:] = loops[..., span:] @ turns
    turned = lg.Point(k, p.polarizations, loops)
    expected = sum(x.evaluate(turned) for x in (total if isinstance(total, list) else [total]))
    assert float(value(lg.integrals(total, p), p)) == pytest.approx(expected.mean(), rel=1e-9)


def test_the_one_loop_self_energy_is_transverse():
    p = lg.random_point(0, 2, seed=4)
    (k, _), (e1, e2) = p.momenta, p.polarizations
    tensor = p.dot(k, k) * p.dot(e1, e2) - p.dot(e1, k) * p.dot(e2, k)
    # Half of (3d-2)/(d-1) times the bubble 1/(eps (1 - 2 eps)) is 5/(3 eps) + 31/9 + ...
    assert dict(lg.integrals(lg.kernel(1, 2), p)).keys() == {(1, 1)}
    assert sympy.cancel(lg.integrals(lg.kernel(1, 2), p)[1, 1] / tensor) == (3 * d - 2) / (d - 1)


@pytest.mark.parametrize("loops", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_the_integrals_add_up_to_the_self_energy(loops):
    p = lg.Point([[1, 0], [-1, 0]], [[0, 1], [0, 1]], metric="euclidean")
    found = lg.integrals(lg.kernel(loops, 2), p)
    places = {tuple(sorted(line)): place for place, line in enumerate(found.family.lines)}
    common = lcm(*(int(x.q) for poly in found.numerators.values() for x in poly.coeffs()))

    def in_eps(poly):
        return sum(DIMENSION ** int(n) * (x * common).p for (n,), x in poly.terms())

    terms = [
        (in_eps(above), triangle.integral(tuple(powers[places[x]] for x in triangle.lines(loops))))
        for powers, above in found.numerators.items()
    ]
    total = combination(terms, in_eps(found.denominator) * 2**loops)
    assert Integrated(loops, {(0, 0): total}).series(0) == lg.self_energy(loops, "gluon").series(0)


def test_no_integral_is_scaleless_or_the_image_of_another():
    found = lg.integrals(lg.kernel(2, 2, snails=True), lg.random_point(0, 2))
    assert found == lg.integrals(lg.kernel(2, 2), lg.random_point(0, 2))
    images = [frozenset(found.family.images(powers)) for powers in found]
    assert len(set(images)) == len(found) > 10
    assert not any(map(found.family.scaleless, found))
    assert len(lg.integrals(lg.integrand(2, 3, on_shell=True), lg.helicity_point("--+"))) == 0
    assert len(lg.integrals(lg.kernel(1, 4).where("r=7"), "--++")) == 0


def test_symbols_stand_for_what_numbers_give():
    p, z, xi = lg.random_point(0, 2), Fraction(5, 3), Fraction(-2, 7)
    symbolic = lg.integrals(lg.kernel(2, "cb", theory="qcd", xi=None), p)
    numeric = lg.integrals(lg.kernel(2, "cb", theory="qcd", nf_over_n=z, xi=xi), p)
    assert (symbolic.symbols, numeric.symbols) == (("d", "z", "xi"), ("d",))
    at = {"z": flint.fmpq(5, 3), "xi": flint.fmpq(-2, 7)}
    found = {x: numeric.ring.converted(c.subs(at)) for x, c in symbolic.numerators.items()}
    assert {x: c for x, c in found.items() if c} == numeric.numerators
    assert str(symbolic.denominator) == str(numeric.denominator)


def test_the_all_plus_box_is_its_known_cut():
    # 4 (d-2) mu^4 averages so, where the part of l outside the span has the square -s t / (4 u).
    across = (d - 4) * (d - 2) / ((d - 3) * (d - 1)) * (s12 * s23 / (4 * (s12 + s23))) ** 2
    found = lg.integrals(lg.integrand(1, 4, on_shell=True), "++++")
    assert sympy.cancel(found[1, 1, 1, 1] - 4 * (d - 2) * across) == 0


def phase(p):
    def factor(i, j, k):
        if p.helicities[i - 1] == "+":
            return p.angle(j, k) * p.square(k, i) / p.angle(j, i)
        return p.angle(i, k) * p.square(k, j) / p.square(i, j)

    s13 = p.angle(1, 3) * p.square(3, 1)
    return prod(factor(i, i % 4 + 1, (i + 1) % 4 + 1) for i in (1, 2, 3, 4)) / s13**2


@pytest.mark.parametrize("helicities", ["".join(x) for x in product("+-", repeat=4)][::5])
def test_a_helicity_string_gives_what_a_point_gives(helicities):
    total, p = lg.integrand(1, 4, on_shell=True), lg.helicity_point(helicities, seed=5)
    k, following = p.momenta, p.momenta[1:] + p.momenta[:1]
    e = [
        e - own * p.dot(e, q) / p.dot(own, q)
        for e, own, q in zip(p.polarizations, k, following, strict=True)
    ]
    at_point = lg.integrals(total, lg.Point(k, e, metric="split"))
    at = {s12: 2 * p.dot(k[0], k[1]), s23: 2 * p.dot(k[1], k[2]), d: Fraction(7, 11)}
    symbolic = {x: c.xreplace(at) * phase(p) for x, c in lg.integrals(total, helicities).items()}
    assert symbolic == {x: c.xreplace(at) for x, c in at_point.items()} != {}


@pytest.mark.parametrize("modulus", [PRIME, 2**127 - 1])
@pytest.mark.parametrize("point", [lg.helicity_point("-+-+"), "-+-+"], ids=["point", "string"])
def test_modulo_a_prime(point, modulus):
    total = lg.integrand(1, 4, on_shell=True)
    exact, modular = lg.integrals(total, point), lg.integrals(total, point, modulus=modulus)
    assert exact.keys() == modular.keys()
    at = (12345, 678, 91)[: len(exact.symbols)]
    for powers in exact:
        above, below = (x(*at) for x in exact.fraction(powers))
        top, bottom = (int(x(*at)) for x in modular.fraction(powers))
        assert int((above / below).p * bottom - (above / below).q * top) % modulus == 0
    assert pickle.loads(pickle.dumps(modular)).numerators == modular.numerators
    assert pickle.loads(pickle.dumps(exact)).numerators == exact.numerators


def test_complex_floats_are_taken_as_they_are():
    total, p = lg.integrand(1, 4, on_shell=True)[-8::4], lg.helicity_point("--++", seed=1)
    # The same point in the Minkowski metric, where one component is imaginary, and rescaled.
    k, e = (np.array(x, complex) * [1, 1, 1j, 1] for x in (p.momenta, p.polarizations))
    exact, rounded = lg.integrals(total, p), lg.integrals(total, lg.Point(k * (2 + 1j), e / 3))
    assert rounded.family == exact.family
    for powers, coefficient in exact.items():
        expected = complex(coefficient.subs(d, 7)) * (2 + 1j) ** (2 * sum(powers) - 4) / 81
        assert complex(rounded[powers].subs(d, 7)) == pytest.approx(expected, rel=1e-9)


FORWARD = lg.Point([[1, 0, 0, 1], [1, 0, 0, -1], [-1, 0, 0, -1]], [[0, 1, 0, 0]] * 4)


@pytest.mark.parametrize(
    ("total", "point", "modulus", "message"),
    [
        (lg.integrand(1, 6), lg.random_point(0, 6), None, "up to 5 legs"),
        (lg.integrand(1, 4), "--++", None, r"1/\(k1\)\^2 is infinite. Drop the loops"),
        (lg.integrand(1, 5), "--+++", None, "four gluons"),
        (lg.integrand(1, 4), lg.random_point(0, 3), None, "3 momenta"),
        (lg.integrand(0, 3), lg.helicity_point("--+"), None, "Gram determinant"),
        (lg.kernel(1, 4), FORWARD, None, "Gram determinant"),
        (lg.kernel(1, 5), lg.random_point(0, 5, dimension=3), None, "span 4 dimensions"),
        (lg.kernel(1, 2), lg.random_point(0, "cb"), None, "no polarization"),
        (lg.kernel(1, 4), "--++", 15, "prime"),
        (lg.kernel(1, 4), "--++", 2, "odd prime"),
        (lg.kernel(1, 4), lg.helicity_point("--++", exact=False), 7, "integers or fractions"),
        (lg.kernel(1, 2).expand(), lg.random_point(0, 2), None, "expected a sum"),
    ],
)
def test_refusals(total, point, modulus, message):
    with pytest.raises(lg.InputError, match=message):
        lg.integrals(total, point, modulus=modulus)


def test_mpmath_numbers_keep_their_digits():
    with mpmath.workdps(50):
        p = lg.helicity_point(
            "--++", momenta=[[5, 0, 0, 5], [5, 0, 0, -5], [-5, -3, 0, -4], [-5, 3, 0, 4]]
        )
    tree = lg.integrals(lg.integrand(0, 4, on_shell=True), p)[()]
    assert abs(abs(tree) - sympy.Rational(20, 9)).evalf(60) < 1e-45


def test_legs_that_are_null_to_seven_digits_are_null():
    p = lg.helicity_point("--++", exact=False)
    k = [np.round(vector, 7) for vector in p.momenta[:3]]
    found = lg.integrals(lg.integrand(0, 4, on_shell=True), lg.Point(k, p.polarizations))
    assert found.family == Family.on_shell(4, 0)


def test_an_on_shell_sum_at_a_point_off_shell_warns():
    with pytest.warns(UserWarning, match="the point is off shell"):
        lg.integrals(lg.integrand(1, 3, on_shell=True), lg.random_point(0, 3))


def test_a_denominator_with_several_factors_modulo_a_large_prime():
    total, point, p = lg.integrand(1, 4, on_shell=True), lg.helicity_point("-+++"), 2**61 - 1
    found, exact = lg.integrals(total, point, modulus=p), lg.integrals(total, point)
    differences = [(found[powers] - exact[powers]).subs("d", 7) for powers in exact]
    assert {x.p % p for x in differences} == {0}


def test_a_boosted_helicity_point_keeps_its_digits():
    def coefficients(y):
        light_cone = [(10, 0, 0), (0, 10, 0), (9, 1, 3), (1, 9, -3)]
        momenta = [[(a * y + b / y) / 2, x, 0, (a * y - b / y) / 2] for a, b, x in light_cone]
        point = lg.helicity_point("--++", momenta=momenta, incoming=2)
        found = lg.integrals(lg.integrand(1, 4, on_shell=True), point)
        return abs(complex(found[1, 1, 1, 1].subs("d", 7)))

    assert coefficients(Fraction(10**6)) == pytest.approx(coefficients(Fraction(1)), rel=1e-12)
