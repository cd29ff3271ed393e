"""Minimal subtraction of the integrated kernels: anomalous dimensions and the beta function.

The coupling is a = g^2 N / (4 pi)^2. Three factors Z make the inverse gluon propagator, the inverse
ghost propagator and the ghost-gluon vertex finite. With them the bare parameters are

    a_0 = a Z_vertex^2 / (Z_gluon Z_ghost^2),      1 - xi_0 = (1 - xi) Z_gluon.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias, TypeVar

import sympy
from sympy.polys.ring_series import rs_exp, rs_log, rs_subs
from sympy.polys.rings import PolyElement

from loopgraph.errors import InputError, whole_number
from loopgraph.integration.propagators.series import EPS, XI, Z
from loopgraph.integration.propagators.two_point import Parameter, checked_kernel, correction
from loopgraph.theories.fields import GHOST
from loopgraph.theories.gauge import is_gauge_theory, is_supersymmetric
from loopgraph.theories.theory import TheoryLike
from loopgraph.theories.theory import theory as theory_from

A = sympy.Symbol("a")

#: A fraction, unless it holds a symbol or zeta(3).
Coefficient: TypeAlias = Fraction | sympy.Expr

#: The legs of each kernel, and its sign in the effective action.
KERNELS = {"gluon": ("gg", -1), "ghost": ("cb", -1), "vertex": ("cbg", 1)}

# With h = a / eps in place of a, the series are polynomials: a^L / eps^k is h^L eps^(L - k).
_RING, _H, _EPS, _XI, *_ = sympy.ring([sympy.Symbol("h"), EPS, XI, Z, sympy.zeta(3)], sympy.QQ)

T = TypeVar("T", sympy.Expr, PolyElement)


class Beta(list[Coefficient]):
    """The list [beta_0, beta_1, ...] that `beta` returns.

    Attributes
    ----------
    anomalous_dimensions
        For ``"gluon"``, ``"ghost"`` and ``"vertex"``, the coefficients of a, a^2, ... in
        -d ln Z / d ln mu^2. Order by order, beta is gluon + 2 ghost - 2 vertex.
    """

    anomalous_dimensions: dict[str, list[Coefficient]]


def beta(
    loops: int, *, theory: TheoryLike = "ym", nf_over_n: Parameter = None, xi: Parameter = 0
) -> Beta:
    """The leading-colour coefficients in da / d ln mu^2 = -(beta_0 a^2 + beta_1 a^3 + ...).

    Here a = g^2 N / (4 pi)^2. They come from minimal subtraction of three integrated kernels: the
    gluon's, the ghost's, and the ghost-gluon vertex at zero gluon momentum.

    Parameters
    ----------
    loops
        1, 2 or 3: the number of coefficients.
    theory
        ``"ym"``, ``"qcd"``, which adds the quark loops of leading colour, or ``"n4"``, ``"n2"`` or
        ``"n1"``. A theory of your own will do if it only adds spinors like theirs.
    nf_over_n
        The flavours per colour in ``"qcd"``; None keeps ``Symbol("z")``.
    xi
        The gauge to work in, on which only the anomalous dimensions depend. 0 is Feynman gauge and
        by far the quickest; None keeps ``Symbol("xi")``.

    Returns
    -------
    list
        Fractions, or polynomials in z. Its attribute ``anomalous_dimensions`` holds a list of the
        same length for each of ``"gluon"``, ``"ghost"`` and ``"vertex"``.

    Examples
    --------
    >>> beta(2)
    [Fraction(11, 3), Fraction(34, 3)]
    >>> beta(1, theory="qcd")
    [11/3 - 2*z/3]
    >>> beta(2, theory="n1")
    [Fraction(3, 1), Fraction(6, 1)]
    >>> beta(1, xi=None).anomalous_dimensions
    {'gluon': [xi/2 + 5/3], 'ghost': [xi/4 + 1/2], 'vertex': [xi/2 - 1/2]}
    """
    gammas = {name: g.coeff(EPS, 0) for name, g in running(loops, theory, nf_over_n, xi).items()}

    def listed(series: sympy.Expr) -> list[Coefficient]:
        coefficients = (series.coeff(A, order + 1) for order in range(loops))
        return [Fraction(c.p, c.q) if c.is_Rational else c for c in coefficients]

    result = Beta(listed(_of_the_coupling(gammas)))
    result.anomalous_dimensions = {name: listed(gamma) for name, gamma in gammas.items()}
    return result


def beta_0() -> Fraction:
    """The coefficient in mu dg/dmu = -beta_0 g^3 N / (4 pi)^2 without quarks: ``beta(1)[0]``.

    Examples
    --------
    >>> beta_0()
    Fraction(11, 3)
    """
    return Fraction(beta(1)[0])


def running(
    loops: int, theory: TheoryLike, nf_over_n: Parameter, xi: Parameter
) -> dict[str, sympy.Expr]:
    """-d ln Z / d ln mu^2 at fixed bare parameters, as polynomials in a and 1/eps.

    The finite terms are the anomalous dimensions. The renormalisation group says that no pole is
    left, and nothing here assumes it.
    """
    model = theory_from(theory)
    if not is_gauge_theory(model):
        cause = "has no ghosts, and beta needs them"
        if model.letters(GHOST):
            cause = "may have further couplings that run, and beta renormalises only one"
        raise InputError(f"theory {model.name!r} {cause}: use 'ym', 'qcd', 'n4', 'n2' or 'n1'")
    if (
        model.Ds is not None
        and not is_supersymmetric(model)
        and whole_number("loops", loops, 1) > 1
    ):
        raise InputError(
            f"theory {model.name!r} fixes Ds without supersymmetry, so the gluon's components "
            "beyond d have couplings that run by themselves: beta gives one loop only"
        )
    gauge = checked_kernel(loops, "gg", "planar", theory, nf_over_n, xi).xi
    logarithms = _logarithms(loops, theory, nf_over_n, gauge)
    gammas = {name: A * log.coeff(EPS, -1).diff(A) for name, log in logarithms.items()}
    flow = {A: -A * (EPS + _of_the_coupling(gammas)), XI: (XI - 1) * gammas["gluon"]}
    found = {}
    for name, log in logarithms.items():
        total = -sympy.Add(*(rate * log.diff(parameter) for parameter, rate in flow.items()))
        total = (total if gauge is None else total.subs(XI, gauge)).expand()
        found[name] = sympy.expand(sum(total.coeff(A, n) * A**n for n in range(1, loops + 1)))
    return found


def _of_the_coupling(own: Mapping[str, T]) -> T:
    """ln(a / a_0) from the three ln Z, or beta from their anomalous dimensions."""
    return own["gluon"] + 2 * own["ghost"] - 2 * own["vertex"]


def _logarithms(
    loops: int, theory: TheoryLike, nf_over_n: Parameter, xi: Parameter
) -> dict[str, sympy.Expr]:
    """Each ln Z, which is minus the poles of the logarithm of its bare function at p^2 = mu^2.

    As xi_0 differs from xi at order a, every order but the last is needed for all xi. The last
    order of the result holds at the given xi only.
    """
    bare = dict.fromkeys(KERNELS, _RING.one)
    for order in range(1, loops + 1):
        for name, (legs, sign) in KERNELS.items():
            gauge = xi if order == loops else None
            terms = checked_kernel(order, legs, "planar", theory, nf_over_n, gauge)
            series = correction(terms).series(loops - order - 1)
            bare[name] += sign * _H**order * _RING((series * EPS**order).expand())
    logs = dict.fromkeys(KERNELS, _RING.zero)
    for size in range(2, loops + 2):  # each pass gets one more order right
        bare_h = _H * rs_exp(-_of_the_coupling(logs), _H, size)
        bare_xi = 1 - (1 - _XI) * rs_exp(logs["gluon"], _H, size)
        for name, function in bare.items():
            log = rs_log(rs_subs(function, {_H: bare_h, _XI: bare_xi}, _H, size), _H, size)
            logs[name] = -_RING({powers: c for powers, c in log.items() if powers[1] < powers[0]})
    return {name: log.as_expr().subs(_RING.symbols[0], A / EPS) for name, log in logs.items()}
