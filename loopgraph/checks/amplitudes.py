"""Checks of the amplitudes that need no table: their poles, and their gauge invariance."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import pi

import numpy as np
from numpy.polynomial import Polynomial

from loopgraph.checks.check import Check, alike
from loopgraph.integration.amplitudes import Amplitude, amplitude
from loopgraph.kinematics.helicity import helicity_point
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point

#: By the number of legs: all helicities, up to turning, reflecting and reversing them.
HELICITIES = {4: ("--++", "-+-+", "-+++", "++++"), 5: ("--+++", "-+-++", "-++++", "+++++")}
NF_OVER_N = Fraction(5, 3)


def checks(seed: int, full: bool) -> Iterator[Check]:
    """One loop with four gluons; in a full run also five gluons, and two loops."""
    for loops, legs in ((1, 4), (1, 5), (2, 4)) if full else ((1, 4),):
        for helicities in HELICITIES[legs]:
            yield poles(loops, helicity_point(helicities, seed=seed, exact=False))
        yield from gauge_invariance(loops, HELICITIES[legs][1], seed)


def poles(loops: int, point: Point) -> Check:
    """The poles of one loop, or those of two loops through 1/eps^2, against `catani`."""
    one_loop, found = _qcd(1, point), _qcd(loops, point)
    expected = catani(loops, one_loop)[: loops + 1]
    what = f"{loops}-loop amplitude {found.helicities}: poles through 1/eps^{loops} = Catani's"
    return alike(what, list(found)[: loops + 1], expected, size=max(map(abs, one_loop)))


def catani(loops: int, one_loop: Amplitude) -> list[complex]:
    """The three leading terms of an amplitude by Catani's formula, hep-ph/9802439, as recalled.

    It is for renormalized amplitudes: M1 = I1 M0 + O(1) and M2 = I1 M1 + I2 M0 + O(1/eps). Below,
    each quantity is multiplied by eps^2 for each loop, and two loops have four gluons.
    """
    z, tree, eps = float(one_loop.nf_over_n or 0), one_loop.tree, Polynomial([0, 1])
    beta_0, cusp = 11 / 3 - 2 * z / 3, 67 / 9 - pi**2 / 3 - 10 * z / 9
    invariants = [float(s.real) for s in one_loop.invariants.values()]
    invariants *= 2 if len(invariants) == 2 else 1  # s34 = s12 and s41 = s23
    logarithms = [np.log(abs(s)) - 1j * pi * (s > 0) for s in invariants]
    unit = 1 - pi**2 * eps**2 / 12  # both c_Gamma and 1/Gamma(1 - eps), in the MS-bar scheme
    powers = sum(Polynomial([1, -x, x**2 / 2]) for x in logarithms)
    i1 = -unit * (1 + beta_0 * eps / 2) * powers
    counterterm = (len(invariants) - 2) / 2 * beta_0 * eps * tree
    if loops == 1:
        bare = i1 * tree + counterterm
    else:
        a1 = Polynomial(list(one_loop)) * unit
        i2 = -i1 * (i1 + 2 * beta_0 * eps) / 2 + eps * (beta_0 + cusp * eps) * i1(2 * eps) / 4
        bare = i1 * (a1 - counterterm) + i2 * tree + beta_0 * eps * (2 * a1 - counterterm)
    return [*(bare * (2 - unit) ** loops).coef.tolist(), 0j, 0j][:3]


def gauge_invariance(loops: int, helicities: str, seed: int) -> Iterator[Check]:
    """These put the polarizations into the integrand as they are, at an exact point."""
    point = helicity_point(helicities, seed=seed)
    k, e = point.momenta, np.array(point.polarizations)

    def with_polarizations(vectors: Sequence[Array]) -> list[complex]:
        return list(_qcd(loops, Point(k, vectors, metric=point.metric)))

    name, expected = f"{loops}-loop amplitude {helicities}", list(_qcd(loops, point))
    size = max(map(abs, expected))
    shifted = with_polarizations([e[i] + (i + 1) * k[i] for i in range(point.legs)])
    yield alike(f"{name}: no dependence on the reference vectors", shifted, expected, size=size)
    ward = with_polarizations([k[0], *e[1:]])
    yield f"{name}: zero with k1 in the place of e1", ward, [0] * len(expected)
    if loops == 1:
        gauged = list(_qcd(loops, point, xi=Fraction(3, 7)))
        yield alike(f"{name}: no dependence on xi", gauged, expected, size=size)


def _qcd(loops: int, point: Point, xi: Fraction = Fraction(0)) -> Amplitude:
    return amplitude(loops, point, theory="qcd", nf_over_n=NF_OVER_N, xi=xi)
