"""Amplitudes with their finite terms, phases and moduli, against closed forms and tables."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import pi, prod
from typing import Any

import mpmath
import numpy as np

from loopgraph.checks.check import Check, alike
from loopgraph.graphs.requests import integrand
from loopgraph.integration.amplitudes import amplitude
from loopgraph.integration.scattering import at_angle
from loopgraph.kinematics.helicity import HelicityPoint, helicity_point
from loopgraph.kinematics.point import Point

#: s12 and s23 in each chart of the masters, on both sides of |s12| = |s23| and of the real axis.
REGIONS = (
    (-3, -1),
    (-1, -3),
    (3, -1),
    (5, -4),
    (-1, 3),
    (-3, 1),
    (-5, 4),
    (1, -3),
    (2, 5),
    (2, -2),
)

# --+++ over its tree by NLOJet++ 4.0.1, moved to our scheme, for 0 and 1 quark loops.
_FIVE_MOMENTA = "6 2 -4 4", "6 -2 4 -4", "-3 -1 -2 -2", "-4 -8/3 -4/3 8/3", "-5 11/3 10/3 -2/3"
_FIVE = [
    [-5, 16.2001640116 - 9.42477796077j, -18.9427155859 + 32.0979801636j],
    [0, 0.666666666667, -1.762777 - 0.1362865j],
]

# By helicities, s12 and s23: two loops over the tree, or where that is zero over one gluon loop,
# for 0, 1 and 2 quark loops. They are from the separate computation that the manual describes.
_TWO_LOOPS: dict[tuple[str, str, str], list[list[complex]]] = {
    ("--++", "-3/4", "-1/4"): [
        [8, 24.3918114686, 21.4099052278, 9.30554649384, 121.62292822],
        [0, -2, -8.14610258537, -15.8827817317, -35.1444715996],
        [0, 0, 0, 0, 0.0308641975309],
    ],
    ("-+-+", "-3/4", "-1/4"): [
        [8, 24.3918114686, 32.7768702875, 74.8566589695, 292.281177983],
        [0, -2, -10.3477819789, -28.631168213, -60.9567778653],
        [0, 0, 0, 0, 0],
    ],
    ("++++", "-3/4", "-1/4"): [
        [0, 0, -4, -8.11025260157, -7.87124796069],
        [0, 0, 4, 12.1102526016, 15.5370561178],
        [0, 0, 0, 0, 1.44444444444],
    ],
    ("-+++", "-3/4", "-1/4"): [
        [0, 0, -4, -19.6808046144, -32.6441243552],
        [0, 0, 4, 23.6808046144, 55.9252118143],
        [0, 0, 0, 0, 0],
    ],
    ("--++", "3", "-1"): [
        [
            8,
            2.21110169066 + 25.1327412287j,
            -35.2087720763 - 2.28639611773j,
            66.8955692449 - 75.356218726j,
            238.534260248 + 98.3119233406j,
        ],
        [
            0,
            -2,
            -2.60092514089 - 2.09439510239j,
            -6.37048625245 + 2.46819508247j,
            -29.8131698902 - 17.6362452824j,
        ],
        [0, 0, 0, 0, -0.00617283950617],
    ],
}


def checks(seed: int, full: bool) -> Iterator[Check]:
    """Trees, one loop and two. Only a full run has quarks in two loops."""
    yield from _trees(seed)
    yield from _helicity_points()
    yield from _four_gluons()
    for legs in 4, 5:
        point = helicity_point("+" * legs, seed=seed, exact=legs == 5)
        found = amplitude(1, point, theory="qcd", nf_over_n=3)
        # The 2 is 2^(legs/2 - 1), over the sqrt(2) that an exact point of five legs lacks.
        expected = 2 * (3 - 1) / 3 * all_plus(point)
        yield alike(
            f"1-loop amplitude {point.helicities} = its closed form", list(found), [0, 0, expected]
        )
    momenta = [list(map(Fraction, k.split())) for k in _FIVE_MOMENTA]
    found = amplitude(1, helicity_point("--+++", momenta=momenta), theory="qcd")
    rows = np.array([list(part) for part in found.by_quark_loops]) / found.tree
    yield alike("1-loop amplitude --+++ through eps^0 = NLOJet++'s", rows, _FIVE, 6, size=1)
    for (helicities, s12, s23), table in _TWO_LOOPS.items():
        point = _at(helicities, Fraction(s12), Fraction(s23))
        found = amplitude(2, point, theory="qcd" if full else "ym")
        rows = np.array([list(part) for part in found.by_quark_loops])
        rows /= found.tree or amplitude(1, point)[0]
        what = f"2-loop amplitude {helicities} through eps^0 at s12 = {s12}, s23 = {s23}"
        yield alike(what, rows, table[: len(rows)])


def _at(helicities: str, s12: Any, s23: Any, exact: bool = True) -> HelicityPoint:
    return helicity_point(helicities, invariants={"s12": s12, "s23": s23}, exact=exact)


def _trees(seed: int) -> Iterator[Check]:
    for exact in True, False:
        found = amplitude(0, helicity_point("-+-++", seed=seed, exact=exact)).physical
        s = [float(x.real) for x in found.invariants.values()]
        expected = 2**1.5 * (s[3] - s[0] - s[1]) ** 2 / abs(prod(s)) ** 0.5
        yield alike(f"the modulus of the tree -+-++ with exact={exact}", abs(found.tree), expected)
    # At this angle the diagrams are 10^13 times larger than their sum.
    m = 2000
    rows = [[m * m + 1, 0, 0, sign * (m * m + 1)] for sign in (1, -1)]
    rows += [[m * m + 1, sign * 2 * m, 0, sign * (m * m - 1)] for sign in (1, -1)]
    point = helicity_point("-+-+", momenta=rows, incoming=2)
    trees = amplitude(0, point).tree, integrand(0, 4).evaluate(point)
    expected = 2 / (m * m * (m * m + 1))
    yield alike("the tree -+-+ at a small angle, to 12 digits", np.abs(trees), [expected] * 2, 12)


def _helicity_points() -> Iterator[Check]:
    """Each way to make one must give its invariants, and the tree of Parke and Taylor."""
    names = "s12", "s23", "s34", "s45", "s51"
    for s in (-1, -2, -3, -4, -7), (10, -3, 2, 4, -2), (-1, -2, -5, -3, -7), (1, 2, 3, 4, 2 + 1j):
        point = helicity_point("--+++", invariants=dict(zip(names, s, strict=True)))
        found = [point.angle(i, i % 5 + 1) * point.square(i % 5 + 1, i) for i in range(1, 6)]
        found.append(amplitude(0, point).tree / _parke_taylor(point))
        yield alike(f"the point of the invariants {s}, and its tree", found, [*s, 1])
    context = mpmath.mp.clone()
    context.prec = 150
    exact = helicity_point("--++", seed=1)
    collision = [[3, 0, 0, 3], [3, 0, 0, -3], [-3, -1, -2, -2], [-3, 1, 2, 2]]
    ways = {
        "split": Point(exact.momenta, metric="split"),
        "rounded": np.array(collision) / 7,
        "complex": np.array(collision) * (1 + 2j),
        "mpmath's": [[context.mpf(x) / 7 for x in k] for k in collision],
    }
    for name, momenta in ways.items():
        point = helicity_point("--++", momenta=momenta)
        at_point = amplitude(0, point)
        found = [at_point.tree, complex(integrand(0, 4).evaluate(point))]
        modulus = abs(amplitude(0, exact).physical.tree) if name == "split" else 2 * 36 / 30
        found.append(abs(at_point.physical.tree))
        yield alike(f"the tree at {name} momenta", found, [*[_parke_taylor(point)] * 2, modulus])
    three = [[2, 0, 0, 2], [2, 0, 0, -2], [-2, 2, 0, 0]]  # whose sum is null
    point = helicity_point("--++++", momenta=[*three, *(-np.array(three))[[0, 2, 1]]])
    yield alike("a tree at s123 = 0", amplitude(0, point).tree, _parke_taylor(point))


def _parke_taylor(point: HelicityPoint) -> complex:
    """The tree in which only the first two helicities are negative."""
    ring = prod(point.angle(i, i % point.legs + 1) for i in range(1, point.legs + 1))
    return complex(2 ** (point.legs / 2 - 1) * point.angle(1, 2) ** 4 / ring)


def two_minus(s12: float, s23: float, z: float) -> list[complex]:
    """One loop of --++ over its tree, in Bern and Kosower's form, as recalled."""
    log_s, log_t = (np.log(abs(x)) - 1j * pi * (x > 0) for x in (s12, s23))
    box = np.array([-4, 2 * (log_s + log_t), -2 * log_s * log_t + pi**2])
    bubble = np.array([0, 1, 2 - log_t])
    scalar = bubble / 3 + [0, 0, 2 / 9]
    scheme = np.array([0, 0, 1 / 3])
    return list(box - (4 - z) * bubble + (1 - z) * scalar - scheme)  # N = 4, N = 1 and a scalar


def all_plus(point: HelicityPoint) -> complex:
    """The sum of <ij>[jk]<kl>[li] over <12>...<n1>, as recalled from hep-ph/9312333."""
    legs, angle, square = range(1, point.legs + 1), point.angle, point.square
    above = sum(
        angle(i, j) * square(j, k) * angle(k, m) * square(m, i)
        for i, j, k, m in combinations(legs, 4)
    )
    return complex(above / prod(angle(i, i % point.legs + 1) for i in legs))


def _four_gluons() -> Iterator[Check]:
    with_quarks = partial(amplitude, 1, theory="qcd", nf_over_n=2)
    for s12, s23 in REGIONS:
        # The second is the first with its legs turned on by one and all helicities reversed.
        both = with_quarks(_at("--++", s12, s23)), with_quarks(_at("+--+", s23, s12, False))
        ratios = [[x / found.tree for x in found] for found in both]
        what = f"1-loop amplitudes --++ and +--+ = their closed form at s12 = {s12}, s23 = {s23}"
        yield alike(what, ratios, [two_minus(s12, s23, 2)] * 2)
    found = with_quarks(_at("--++", 3, -1))
    printed = [complex(line.split()[-1]) for line in str(found).splitlines()[-3:]]
    yield alike("the printed amplitude = its closed form", printed, two_minus(3, -1, 2))
    for degrees, t in (60, -1 / 4), (120, -3 / 4):
        scanned = at_angle(with_quarks, "--++", degrees)[1]
        yield alike(f"a scan of --++ at {degrees} degrees", scanned, two_minus(1, t, 2))
        scanned = at_angle(partial(amplitude, 1), "-+++", degrees)[1]
        modulus = 2 / 3 * (1 + t) ** 2 / abs(t)
        yield alike(f"a scan of -+++ at {degrees} degrees", scanned, [0, 0, modulus])
