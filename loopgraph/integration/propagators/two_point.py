"""The integrated two-point kernels, and the ghost-gluon vertex at zero gluon momentum."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.graphs.requests import kernel
from loopgraph.graphs.sums import DiagramSum
from loopgraph.integration.propagators.projection import integrated
from loopgraph.integration.propagators.series import Integrated
from loopgraph.integration.propagators.values import combination
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, SPINOR_TRACE
from loopgraph.theories.theory import Theory, TheoryLike
from loopgraph.theories.theory import theory as theory_from
from loopgraph.wording import listing

#: A number for nf/N or xi, or None to keep the symbol.
Parameter = int | Fraction | None

_integrated = lru_cache(maxsize=64)(integrated)


@dataclass(frozen=True, repr=False, eq=False)
class SelfEnergy(Integrated):
    """What `self_energy` returns. Its `exact` and `series` are those of the part named there.

    Attributes
    ----------
    mass_dimension
        That of the integrated kernel: 2 for a gluon, and 1 for a quark. None if it is zero.
    """

    _kernel: DiagramSum
    mass_dimension: int | None = field(default=2, kw_only=True)

    @cached_property
    def longitudinal(self) -> Integrated | None:
        """For a vector, the coefficient of p_mu p_nu that is left over; None for other fields.

        It has its own `exact` and `series`, and is integrated when it is first asked for.
        """
        if not all(self._kernel._polarized):
            return None
        return Integrated(self._loops, _integrated(self._kernel)[0], _couplings=self._couplings)


def self_energy(
    loops: int,
    field: str = "gluon",
    *,
    weights: str = "planar",
    theory: TheoryLike = "ym",
    nf_over_n: Parameter = None,
    xi: Parameter = 0,
    couplings: Mapping[str, Parameter | float] | None = None,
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
        A letter of the theory, or a species such as ``"gluon"``, ``"ghost"``, ``"quark"`` or
        ``"photon"``. The legs are that letter and its conjugate. A vector or a photon gives the
        coefficient of p^2 delta_(mu nu) - p_mu p_nu, a quark that of pslash, and any other field
        that of p^2. In a theory whose kernel has another `mass_dimension`, the power of p^2 that
        makes up for it is left out too.
    weights
        ``"planar"`` or ``"feynman"``, as for `kernel`.
    theory
        As for `kernel`. All terms of the result must have one mass dimension.
    nf_over_n
        The flavours per colour in ``"qcd"``; None keeps ``Symbol("z")``.
    xi
        0 is Feynman gauge and 1 is Landau gauge; None keeps ``Symbol("xi")``.
    couplings
        Numbers for the theory's couplings. One that is left out stays a symbol of its name.

    Examples
    --------
    >>> self_energy(1, "gluon").series(0)
    31/9 + 5/(3*eps)
    >>> self_energy(1, "gluon").longitudinal.exact
    0
    >>> self_energy(1, "gluon", theory="qcd", xi=None).series(-1)
    xi/(2*eps) - 2*z/(3*eps) + 5/(3*eps)
    >>> self_energy(1, "quark", theory="qcd").series(0)
    -1/2 - 1/(2*eps)
    """
    model = theory_from(theory)
    return two_point(loops, _legs_of(field, model), weights, model, nf_over_n, xi, couplings)


def _legs_of(name: object, model: Theory) -> str:
    """The two legs of the field that a user names."""
    legs = {own.species: own.arriving + own.leaving for own in model.all_fields}
    for own in model.all_fields:
        legs |= {letter: letter + model.conjugate[letter] for letter in own.key}
        legs[own.key] = own.arriving + own.leaving
    if name in ("gluon", "ghost", "quark", "photon") and name not in legs:
        raise InputError(
            f"theory {model.name!r} has no {name}s: choose from {', '.join(legs)}, or take theory "
            "'qcd'"
        )
    return legs[one_of("field", name, tuple(legs))]


def two_point(
    loops: int,
    legs: int | str,
    weights: str,
    theory: TheoryLike,
    nf_over_n: Parameter = None,
    xi: Parameter = 0,
    couplings: Mapping[str, Parameter | float] | None = None,
) -> SelfEnergy:
    """`self_energy` for a kernel that is named by its legs. 2 stands for the first field."""
    model = theory_from(theory)
    words = [_legs_of(letter, model) for letter in model.field_of]
    if legs == 2:
        legs = _legs_of(model.all_fields[0].key, model)
    if legs not in words:
        raise InputError(
            f"only two-point kernels are integrated: 2, {listing(words, 'or')}, not {legs!r}"
            + (". Quarks and the photon are in theory 'qcd'" if legs in ("qQ", "Qq", "aa") else "")
        )
    own = model.field_of[str(legs)[0]]
    is_quark = own.kind == FUNDAMENTAL_SPINOR
    if is_quark:  # its pslash runs along the line, whichever leg is named first
        legs = own.key
    terms = checked_kernel(loops, legs, weights, model, nf_over_n, xi, couplings)
    parts, dimension = _integrated(terms, across=all(terms._polarized))
    if is_quark and dimension is not None:
        # With M = Sigma pslash and v = p, the open line is tr 1 times Sigma (p^2)^2.
        parts = {key: combination([(1, value)], SPINOR_TRACE) for key, value in parts.items()}
        dimension -= 2  # that of pslash_in and pslash_out
    return SelfEnergy(
        terms.loops, parts, terms, _couplings=model.couplings, mass_dimension=dimension
    )


def checked_kernel(
    loops: int,
    legs: int | str,
    weights: str,
    theory: TheoryLike,
    nf_over_n: Parameter,
    xi: Parameter,
    couplings: Mapping[str, Parameter | float] | None = None,
) -> DiagramSum:
    """A kernel, if it is one whose integrals `triangle` can do."""
    if whole_number("loops", loops, 1) > 3:
        raise InputError(f"two-point integrals are done at 1, 2 and 3 loops only, not {loops}")
    return kernel(
        loops, legs, weights=weights, theory=theory, nf_over_n=nf_over_n, xi=xi, couplings=couplings
    )


def correction(terms: DiagramSum) -> Integrated:
    """A kernel of Yang-Mills over its tree term: gg across p, cb, or cbg at zero gluon momentum.

    The tree vertex is -k_b.e, which is 1 where `integrated` takes it.
    """
    parts, _ = _integrated(terms, across=all(terms._polarized))
    return Integrated(terms.loops, parts)
