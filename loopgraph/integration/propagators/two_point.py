"""The integrated two-point kernels, and the ghost-gluon vertex at zero gluon momentum."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.graphs.requests import kernel
from loopgraph.graphs.sums import DiagramSum
from loopgraph.graphs.theories import theory_named
from loopgraph.integration.propagators.projection import integrated
from loopgraph.integration.propagators.series import Integrated

#: A number for nf/N or xi, or None to keep the symbol.
Parameter = int | Fraction | None

_LEGS = {"gluon": "gg", "ghost": "cb"}

_integrated = lru_cache(maxsize=64)(integrated)


@dataclass(frozen=True, repr=False, eq=False)
class SelfEnergy(Integrated):
    """What `self_energy` returns. Its `exact` and `series` are those of the part named there."""

    _kernel: DiagramSum

    @cached_property
    def longitudinal(self) -> Integrated | None:
        """For the gluon, the coefficient of p_mu p_nu that is left over; None for the ghost.

        It has its own `exact` and `series`, and is integrated when it is first asked for.
        """
        gluon = self._kernel.word == "gg"
        return Integrated(self._loops, _integrated(self._kernel)) if gluon else None


def self_energy(
    loops: int,
    field: str = "gluon",
    *,
    weights: str = "planar",
    theory: str = "ym",
    nf_over_n: Parameter = None,
    xi: Parameter = 0,
) -> SelfEnergy:
    """The massless two-point kernel, integrated in d = 4 - 2 eps dimensions.

    The Euclidean inverse propagator is p^2 minus the kernel. Each loop carries the factor
    g^2 N eta (p^2)^(-eps) / (4 pi)^(d/2), with eta = Gamma(1-eps)^2 Gamma(1+eps) / Gamma(1-2 eps).
    Nothing is renormalized.

    Parameters
    ----------
    loops
        1, 2 or 3.
    field
        ``"gluon"`` for the coefficient of p^2 delta_(mu nu) - p_mu p_nu, or ``"ghost"`` for that
        of p^2 in the kernel with legs ``"cb"``.
    weights
        ``"planar"`` or ``"feynman"``, as for `kernel`.
    theory
        ``"ym"``, ``"qcd"`` to add quark loops, or ``"gluon"`` to leave out the ghosts.
    nf_over_n
        The flavours per colour in ``"qcd"``; None keeps ``Symbol("z")``.
    xi
        0 is Feynman gauge and 1 is Landau gauge; None keeps ``Symbol("xi")``.

    Examples
    --------
    >>> self_energy(1, "gluon").series(0)
    31/9 + 5/(3*eps)
    >>> self_energy(1, "gluon").longitudinal.exact
    0
    >>> self_energy(1, "gluon", theory="qcd", xi=None).series(-1)
    xi/(2*eps) - 2*z/(3*eps) + 5/(3*eps)
    """
    legs = _LEGS[one_of("field", field, tuple(_LEGS))]
    return two_point(loops, legs, weights, theory, nf_over_n, xi)


def two_point(
    loops: int,
    legs: int | str,
    weights: str,
    theory: str,
    nf_over_n: Parameter = None,
    xi: Parameter = 0,
) -> SelfEnergy:
    """`self_energy` for a kernel that is named by its legs."""
    if legs not in (2, "gg", "cb", "bc"):
        raise InputError(f"only two-point kernels are integrated: 2, gg, cb or bc, not {legs!r}")
    terms = checked_kernel(loops, legs, weights, theory, nf_over_n, xi)
    return SelfEnergy(terms.loops, correction(terms)._parts, terms)


def checked_kernel(
    loops: int, legs: int | str, weights: str, theory: str, nf_over_n: Parameter, xi: Parameter
) -> DiagramSum:
    """A kernel, if it is one whose integrals `triangle` can do."""
    if whole_number("loops", loops, 1) > 3:
        raise InputError(f"two-point integrals are done at 1, 2 and 3 loops only, not {loops}")
    if not theory_named(theory).gauged:
        raise InputError(f"theory {theory!r} has no gluon or ghost to integrate: use 'ym' or 'qcd'")
    return kernel(loops, legs, weights=weights, theory=theory, nf_over_n=nf_over_n, xi=xi)


def correction(terms: DiagramSum) -> Integrated:
    """A kernel over its tree term: gg across p, cb, or cbg at zero gluon momentum.

    The tree vertex is -k_b.e, which is 1 where `integrated` takes it.
    """
    return Integrated(terms.loops, _integrated(terms, across=terms.word == "gg"))
