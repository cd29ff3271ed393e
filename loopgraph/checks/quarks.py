"""Checks of quark legs and the photon: spinors, Ward identities, xi, and known results."""

from collections.abc import Iterator
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
import sympy

from loopgraph.checks.check import Check, alike
from loopgraph.checks.identities import graphs_against_currents
from loopgraph.graphs.requests import integrand, kernel
from loopgraph.integration.amplitude_series import Amplitude
from loopgraph.integration.amplitudes import amplitude
from loopgraph.integration.form_factors import form_factor
from loopgraph.integration.propagators.renormalisation import A, beta
from loopgraph.integration.propagators.series import EPS, XI
from loopgraph.integration.propagators.two_point import self_energy
from loopgraph.kinematics.helicity import helicity_point
from loopgraph.kinematics.point import Point

NF_OVER_N = Fraction(5, 3)
GAUGE = Fraction(3, 7)

# The rows below are for 0, 1 and 2 quark loops, from the separate computation that the tests use.
# The two-loop form factor at s = -1 is that of hep-ph/0507061.
_FORM_FACTOR = [
    [0.5, 0.5833333333333, 1.336355922313, -1.644352935298, -15.03679952594],
    [0, 0.1666666666667, 0.7777777777778, 3.816829874135, 13.39476073645],
    [0, 0, 0, 0, 0],
]
# By loops and legs: -+-+ over its tree, at s12 = -3/4 and s23 = -1/4.
_AMPLITUDES = {
    (1, "qQgg"): [[-3, -4.560270794692, -1.586832026542], [0, 0, 0]],
    (1, "qQqQ"): [[-2, -2.105922055573, 4.774880194082], [0, -0.6666666666667, -1.302899159412]],
    (2, "qQgg"): [
        [4.5, 10.93081238407, 3.682102250088, 5.207162795969, 108.1701053523],
        [0, 0.5, 2.353423598231, 3.515282659129, -5.081621495771],
        [0, 0, 0, 0, 0],
    ],
    (2, "qQqQ"): [
        [2, 2.378510777813, -13.27045179335, -13.77690385782, 106.6629065635],
        [0, 1.666666666667, 4.045053707731, -1.883397325422, -43.71427744378],
        [0, 0, 0.4444444444444, 1.737198879216, 4.925956636725],
    ],
}
_ADLER = "1 + 3*a/2 + (243/8 - 22*zeta(3) + (4*zeta(3) - 11/2)*z)*a**2"


def checks(seed: int, full: bool) -> Iterator[Check]:
    """One loop, and what is quick at two. A `full` run has the rest, and the Adler function."""
    options: dict[str, Any] = {"theory": "qcd", "nf_over_n": NF_OVER_N}
    yield graphs_against_currents(integrand(1, "gqaQ", xi=GAUGE, **options), seed)
    yield graphs_against_currents(kernel(2, "QqQq", **options), seed)
    yield graphs_against_currents(kernel(2, "aaaa", **options), seed)
    yield from _trees(seed)
    yield from _gauge_invariance(1, "qQgg", "-+-+", 2, seed)
    yield from _gauge_invariance(1, "qaQg", "-++-", 1, seed)
    yield from _self_energies(full)
    yield alike("2-loop form factor through eps^0", _rows(form_factor(2)), _FORM_FACTOR)
    gauged = _rows(form_factor(2, xi=GAUGE))
    yield alike("2-loop form factor: no dependence on xi", gauged, _FORM_FACTOR)
    invariants = {"s12": Fraction(-3, 4), "s23": Fraction(-1, 4)}
    for (loops, legs), table in _AMPLITUDES.items():
        if loops == 1 or full:
            point = helicity_point("-+-+", legs=legs, invariants=invariants)
            rows = _rows(amplitude(loops, point, theory="qcd"))
            yield alike(f"{loops}-loop amplitude -+-+ of {legs} through eps^0", rows, table)
    if full:
        yield from _gauge_invariance(2, "qQgg", "-++-", 3, seed)
        yield from _gauge_invariance(1, "qQggg", "+--++", 4, seed)
        yield "the Adler function at 3 loops", adler_function(), sympy.expand(_ADLER)


def _rows(series: Amplitude) -> np.ndarray:
    """For each number of quark loops, the series over the tree."""
    return np.array([list(part) for part in series.by_quark_loops]) / series.tree


def _trees(seed: int) -> Iterator[Check]:
    """These fix the size and the sign of a quark's v, for both helicities."""
    p = helicity_point("-++-++", legs="qQgggg", seed=seed)
    ring = prod(p.angle(leg, leg % 6 + 1) for leg in range(1, 7))
    expected = -4 * p.angle(1, 4) ** 3 * p.angle(2, 4) / ring
    yield "tree -++-++ of qQgggg = its closed form", _tree(p.word, p), expected
    p = helicity_point("-++-", legs="qQqQ", seed=seed)
    expected = 2 * p.angle(1, 4) * p.square(3, 2) / (p.angle(1, 2) * p.square(2, 1))
    yield "tree -++- of qQqQ = [2|gamma|1> <4|gamma|3] / s12", _tree(p.word, p), expected
    p = helicity_point("--+", legs="qaQ", seed=seed)
    # [3|e2|1> = sqrt(2) <12>^2 / <13>, and an exact point divides its one e by sqrt(2).
    yield "tree --+ of qaQ = [3|e2|1>", _tree(p.word, p), p.angle(1, 2) ** 2 / p.angle(1, 3)


def _tree(word: str, point: Point) -> Fraction:
    return Fraction(integrand(0, word, theory="qcd").evaluate(point))


def _gauge_invariance(
    loops: int, legs: str, helicities: str, boson: int, seed: int
) -> Iterator[Check]:
    """These put the vectors into the integrand as they are. `boson` is a leg, counted from 0."""
    point = helicity_point(helicities, legs=legs, seed=seed)

    def with_polarization(vector: np.ndarray, xi: Fraction = Fraction(0)) -> list[complex]:
        vectors = list(point.polarizations)
        vectors[boson] = vector
        plain = Point(point.momenta, vectors, metric=point.metric)
        return list(amplitude(loops, plain, theory="qcd", nf_over_n=NF_OVER_N, xi=xi, legs=legs))

    name = f"{loops}-loop amplitude {helicities} of {legs}"
    expected = list(amplitude(loops, point, theory="qcd", nf_over_n=NF_OVER_N))
    e = np.asarray(point.polarizations[boson])
    k = point.momenta[boson]
    shifted = with_polarization(e + 2 * k)
    yield alike(f"{name}: no dependence on the reference vector", shifted, expected)
    species = "photon" if legs[boson] == "a" else "gluon"
    yield f"{name}: the Ward identity of the {species}", with_polarization(k), [0] * len(expected)
    if loops == 1:
        yield alike(f"{name}: no dependence on xi", with_polarization(e, GAUGE), expected)


def _self_energies(full: bool) -> Iterator[Check]:
    quark = self_energy(1, "quark", theory="qcd", xi=None).series(0)
    yield "1-loop quark self-energy", quark, sympy.expand("(xi - 1)*(1/eps + 1)/2")
    photon = self_energy(2, "photon", theory="qcd").series(0)
    yield "2-loop photon self-energy", photon, sympy.expand("z*(4*zeta(3) - 55/12 - 1/(2*eps))")
    for loops in (1, 2, 3) if full else (1, 2):
        result = self_energy(loops, "photon", theory="qcd", xi=None)
        longitudinal = result.longitudinal and result.longitudinal.exact
        computed = longitudinal, result.exact.has(XI), result.exact != 0
        what = f"{loops}-loop photon self-energy: transverse, and without xi, in any d"
        yield what, computed, (0, False, True)


def adler_function() -> sympy.Expr:
    """Q^2 d/dQ^2 of the photon's self-energy over its first term, through a^2, at mu = Q.

    Order L goes as (Q^2)^(-L eps), and has L - 1 powers of the bare coupling. No pole is left, and
    nothing here assumes it.
    """
    bare = A * (1 - sympy.sympify(beta(1, theory="qcd")[0]) * A / EPS)
    slopes = [L * EPS * self_energy(L, "photon", theory="qcd").series(0) for L in (1, 2, 3)]
    total = sympy.expand(sum(slope * bare**order for order, slope in enumerate(slopes)))
    kept = [term for term in total.args if term.as_coeff_exponent(EPS)[1] <= 0]
    through_a2 = sympy.Add(*(term for term in kept if sympy.degree(term, A) <= 2))
    return sympy.expand(through_a2 / through_a2.subs(A, 0))
