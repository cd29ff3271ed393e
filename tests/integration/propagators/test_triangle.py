import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational as R
from sympy import pi, zeta

from loopgraph.integration.propagators import zetas
from loopgraph.integration.propagators.series import Integrated
from loopgraph.integration.propagators.triangle import PLUS_EPS, integral, lines
from loopgraph.integration.propagators.values import DIMENSION, EPS, combination

eps, d = sympy.symbols("eps d")


def shown(value):
    return Integrated(2, {(0, 0): value})


def test_the_kite_and_the_ladder():
    assert shown(integral((1, 1, 1, 1, 1))).series(0) == 6 * zeta(3)
    assert shown(integral((1, 1, 1, 1, 1, 1, 1, 0, 1))).series(0) == 20 * zeta(5)


def test_the_measure_against_a_numerical_bubble_in_three_dimensions():
    radial = mpmath.quad(lambda r: mpmath.log(abs((r + 1) / (r - 1))) / r, [0, 1, mpmath.inf])
    eta = mpmath.gamma(0.5) ** 2 * mpmath.gamma(1.5) * mpmath.rgamma(1e-9)  # eps just below 1/2
    bubble = shown(integral((1, 1))).exact.subs(d, 3 + R(1, 10**9))
    assert float(bubble) * eta * mpmath.pi**1.5 == pytest.approx(2 * mpmath.pi * radial)


def test_the_master_has_uniform_weight():
    master = combination([(1 - 2 * EPS, integral((1, 1, 1, 1, 1 + PLUS_EPS)))])
    known = 6 * zeta(3) + pi**4 * eps / 10 + 102 * zeta(5) * eps**2
    assert (
        shown(master).series(3) == (known + (240 * zeta(6) - 78 * zeta(3) ** 2) * eps**3).expand()
    )


def divergence(indices, loops, face, about):
    """The divergence, in one face, of its distance from a region times the integrand."""
    index = dict(zip(lines(loops), indices, strict=True))

    def power(line):
        m = round(index[line] / PLUS_EPS)
        return index[line] - m * PLUS_EPS + m * EPS

    def shifted(up=None, down=None):
        return integral(tuple(n + (line == up) - (line == down) for line, n in index.items()))

    def line(a, b):
        return min(a, b), max(a, b)

    terms = [(DIMENSION, shifted())]
    for other in set(range(loops + 2)) - {face}:
        own = line(face, other)
        terms += [(-power(own), shifted()), (-power(own), shifted(own, line(face, about)))]
        if other != about:
            terms += [(power(own), shifted(own, line(other, about)))]
    return terms


@given(st.tuples(*[st.integers(1, 3)] * 4), st.integers(-2, 3), st.integers(0, 4), st.booleans())
def test_every_identity_holds_for_the_kite(outer, last, place, with_eps):
    indices = (*outer[:place], last + PLUS_EPS * with_eps, *outer[place:])
    for face, about in [(2, 0), (2, 1), (2, 3), (3, 0), (3, 1), (3, 2)]:
        assert not combination(divergence(indices, 2, face, about))


@settings(max_examples=12)
@given(
    st.tuples(st.integers(-2, 0), st.integers(-1, 2), st.integers(1, 2), *[st.just(1)] * 6),
    st.permutations(range(9)),
    st.permutations(range(5)),
)
def test_identities_hold_at_three_loops(drawn, order, regions):
    face = next(region for region in regions if region > 1)
    about = next(region for region in reversed(regions) if region != face)
    terms = divergence(tuple(drawn[place] for place in order), 3, face, about)
    assert not combination(terms)


def test_an_integral_that_no_rule_reduces_is_an_error():
    with pytest.raises(ArithmeticError, match="no rule reduces"):
        integral((1, 1, 1, 1, 1 + 2 * PLUS_EPS))  # which four loops would need


def test_multiple_zeta_values():
    def value(*word):
        terms = zetas.multiple_zetas(sum(word))[word].terms()
        numbers = zetas.NUMBERS
        return sum(R(str(c)) * sympy.prod(map(pow, numbers, map(int, n))) for n, c in terms)

    assert value(2, 1) == zeta(3)
    assert value(3, 1) == pi**4 / 360
    assert value(2, 2, 2) == pi**6 / 5040
    assert value(6, 1) == 3 * zeta(7) - zeta(2) * zeta(5) - zeta(3) * zeta(4)
