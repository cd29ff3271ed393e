"""The integrated kernels against gauge invariance, the renormalisation group and the literature."""

from collections.abc import Iterator

import sympy
from sympy import Rational, zeta

from loopgraph.checks.check import Check
from loopgraph.integration.propagators.renormalisation import beta, beta_0, running
from loopgraph.integration.propagators.series import EPS, Z, series_text
from loopgraph.integration.propagators.two_point import self_energy

# The coefficients from the leading pole upwards. Two loops: Davydychev, Osland and Tarasov,
# hep-ph/9801380, section 6, as FeynCalc's examples quote it; their J is minus the gluon's row.
_SELF_ENERGIES = {
    (1, "gluon"): (Rational(5, 3), Rational(31, 9), Rational(188, 27)),
    (1, "ghost"): (Rational(1, 2), 1, 2),
    (2, "gluon"): (Rational(25, 12), Rational(583, 72), Rational(14311, 432) - zeta(3)),
    (2, "ghost"): (1, Rational(67, 16), Rational(503, 32) - 3 * zeta(3) / 4),
}

# Finite terms, which the poles do not fix, from the separate computation that the tests use too.
# Through two loops they have quarks and any xi. At three they have neither.
_FINITE = {
    (1, "gluon"): "31/9 - 10*z/9 - xi + xi**2/4",
    (2, "ghost"): "503/32 - 53*z/16 - 73*xi/64 + 3*xi**2/8 - (3/4 + 3*xi**2/16)*zeta(3)",
    (3, "gluon"): "14648927/15552 - 2809*zeta(3)/18 - 19*pi**4/120 - 655*zeta(5)/12",
    (3, "ghost"): "6870725/15552 - 5015*zeta(3)/72 - 13*pi**4/160 - 25*zeta(5)/8",
}

# The leading colour of van Ritbergen, Vermaseren and Larin, hep-ph/9701390.
_BETA = (
    Rational(11, 3) - 2 * Z / 3,
    Rational(34, 3) - 13 * Z / 3,
    Rational(2857, 54) - 1709 * Z / 54 + 56 * Z**2 / 27,
)


def checks(full: bool = False) -> Iterator[Check]:
    """Through three loops, where only a `full` run has any xi."""
    for (loops, field), row in _SELF_ENERGIES.items():
        published = sum(c * EPS**power for power, c in enumerate(row, -loops))
        yield (
            f"{loops}-loop {field} self-energy",
            self_energy(loops, field).series(2 - loops),
            published,
        )
    left_over = _longitudinal(2, "feynman", "ym", 0)
    yield "feynman weights leave a longitudinal part at 2 loops", left_over != 0, True
    for loops in (1, 2, 3) if full else (1, 2):
        yield from _at_order(loops)
    for loops, coefficient in enumerate(beta(3, theory="qcd")):
        yield f"beta_{loops} with its quark terms", coefficient, _BETA[loops]
    yield "beta_0() = beta_0 without quarks", beta_0(), _BETA[0].subs(Z, 0)
    printed = series_text(self_energy(2), 0).removesuffix(" + O(eps)")
    yield "the printed 2-loop gluon self-energy", sympy.expand(printed), self_energy(2).series(0)
    for (loops, field), text in _FINITE.items():
        found = self_energy(loops, field, theory="qcd", xi=None if loops < 3 else 0)
        finite = sympy.expand(found.series(0)).coeff(EPS, 0).subs(Z, Z if loops < 3 else 0)
        yield f"{loops}-loop {field} self-energy: the finite term", finite, sympy.expand(text)
    numbers = self_energy(2, theory="qcd", nf_over_n=2, xi=3).series(0)
    symbols = self_energy(2, theory="qcd", xi=None).series(0).subs({Z: 2, "xi": 3})
    yield (
        "2-loop gluon self-energy: numbers for nf/N and xi = the symbols",
        numbers,
        symbols.expand(),
    )


def _at_order(loops: int) -> Iterator[Check]:
    what = f"{loops}-loop gluon self-energy: transverse in any d, at each power of nf/N and xi"
    yield what, _longitudinal(loops, "planar", "qcd", None), 0
    if loops > 1:
        poles = [g - g.coeff(EPS, 0) for g in running(loops, "qcd", None, None).values()]
        yield f"{loops}-loop higher poles obey the renormalisation group", poles, [0, 0, 0]
    feynman, general = beta(loops, theory="qcd"), beta(loops, theory="qcd", xi=None)
    yield f"beta_{loops - 1} does not depend on xi", general[-1], feynman[-1]
    landau = sympy.sympify(general.anomalous_dimensions["vertex"][-1]).subs("xi", 1)
    yield f"{loops}-loop ghost-gluon vertex needs no renormalisation in Landau gauge", landau, 0


def _longitudinal(loops: int, weights: str, theory: str, xi: int | None) -> sympy.Expr:
    part = self_energy(loops, weights=weights, theory=theory, xi=xi).longitudinal
    return part and part.exact
