"""The integrated two-point kernels, and the first coefficient of the beta function."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.graphs.components import comb
from loopgraph.graphs.requests import kernel
from loopgraph.integration import kite
from loopgraph.integration.projection import integrated
from loopgraph.integration.series import EPS, Integrated

_LEGS = {"gluon": "gg", "ghost": "cb"}


@dataclass(frozen=True, repr=False)
class SelfEnergy(Integrated):
    """What `self_energy` returns. Its `exact` and `series` are those of the part named there.

    Attributes
    ----------
    longitudinal
        For the gluon, the coefficient of p_mu p_nu that is left over, which has its own `exact`
        and `series`. None for the ghost.
    """

    longitudinal: Integrated | None


def self_energy(
    loops: int, field: str = "gluon", *, weights: str = "planar", theory: str = "ym"
) -> SelfEnergy:
    """The massless two-point kernel in Feynman gauge, integrated in d = 4 - 2 eps dimensions.

    The Euclidean inverse propagator is p^2 minus the kernel. Each loop carries the factor
    g^2 N eta (p^2)^(-eps) / (4 pi)^(d/2), with eta = Gamma(1-eps)^2 Gamma(1+eps) / Gamma(1-2 eps).
    Nothing is renormalized.

    Parameters
    ----------
    loops
        1 or 2.
    field
        ``"gluon"`` for the coefficient of p^2 delta_(mu nu) - p_mu p_nu, or ``"ghost"`` for that
        of p^2 in the kernel with legs ``"cb"``.
    weights
        ``"planar"`` or ``"feynman"``, as for `kernel`.
    theory
        ``"ym"``, or ``"gluon"`` to leave out the ghosts.

    Examples
    --------
    >>> self_energy(1, "gluon").series(0)
    31/9 + 5/(3*eps)
    >>> self_energy(1, "gluon").longitudinal.exact
    0
    """
    return two_point(loops, _LEGS[one_of("field", field, tuple(_LEGS))], weights, theory)


def two_point(loops: int, legs: int | str, weights: str, theory: str) -> SelfEnergy:
    """`self_energy` for a kernel that is named by its legs."""
    if whole_number("loops", loops, 1) > 2:
        raise InputError(f"two-point kernels are integrated at 1 and 2 loops only, not {loops}")
    if legs not in (2, "gg", "cb", "bc"):
        raise InputError(f"only two-point kernels are integrated: 2, gg, cb or bc, not {legs!r}")
    if theory == "phi3":
        raise InputError("theory 'phi3' has no gluon or ghost to integrate: use 'ym' or 'gluon'")
    terms = kernel(loops, legs, weights=weights, theory=theory)
    expansion = terms.expand()
    along = integrated(expansion)
    if terms.word != "gg":
        return SelfEnergy(along, None)
    across = 1 / (kite.DIMENSION - 1)
    transverse = kite.combination([(across, integrated(expansion, trace=True)), (-across, along)])
    return SelfEnergy(transverse, Integrated(along))


def ghost_vertex() -> Integrated:
    """The one-loop kernel with legs ``"cbg"`` at zero gluon momentum, over the tree vertex."""
    tree = integrated(comb("cbg")[0].expand()).plain
    return Integrated(kite.combination([(1 / tree, integrated(kernel(1, "cbg").expand()))]))


def beta_0() -> Fraction:
    """The coefficient in mu dg/dmu = -beta_0 g^3 N / (4 pi)^2, from three one-loop kernels.

    The coupling is renormalized by Z_vertex / (Z_ghost sqrt(Z_gluon)). So beta_0 is the pole of
    the gluon self-energy, plus twice those of the ghost self-energy and the ghost-gluon vertex.

    Examples
    --------
    >>> beta_0()
    Fraction(11, 3)
    """
    parts = (1, self_energy(1, "gluon")), (2, self_energy(1, "ghost")), (2, ghost_vertex())
    residue = sum(count * part.series(-1).coeff(EPS, -1) for count, part in parts)
    return Fraction(str(residue))
