"""`amplitude`: the integrated on-shell integrand, as a series in eps."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from loopgraph.errors import InputError, PoleError, TooLargeError, warn, whole_number
from loopgraph.evaluation import estimate
from loopgraph.graphs.requests import integrand
from loopgraph.graphs.surgery import check_vertices
from loopgraph.graphs.theories import leg_word, parameters_in
from loopgraph.integration import helicities
from loopgraph.integration.amplitude_series import Amplitude
from loopgraph.integration.helicities import Process
from loopgraph.integration.masters.series import Series
from loopgraph.integration.masters.sums import Row, in_floats
from loopgraph.kinematics.accuracy import stable_value
from loopgraph.kinematics.given import GivenMomenta
from loopgraph.kinematics.helicity import HelicityPoint
from loopgraph.kinematics.phases import parke_taylor, physical_scale
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import DOUBLE, in_complex, until_stable, working
from loopgraph.kinematics.request import Request, check_modulus
from loopgraph.kinematics.scales import Channel, Scales, channel_name, tree_channels
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, GHOST, SINGLET_VECTOR
from loopgraph.theories.gauge import is_gauge_theory
from loopgraph.theories.legs import quark_lines
from loopgraph.theories.theory import Theory, TheoryLike
from loopgraph.theories.theory import theory as theory_from

#: The (loops, legs) whose masters are known here.
SIZES = ((1, 4), (1, 5), (2, 4))


def amplitude(
    loops: int,
    point: Point,
    *,
    theory: TheoryLike = "ym",
    nf_over_n: Fraction | float | None = None,
    xi: Fraction | float | None = 0,
    legs: int | str | None = None,
) -> Amplitude:
    """The colour-ordered amplitude through eps^0, not renormalized.

    The scheme is that of 't Hooft and Veltman, with d = 4 - 2 eps and mu = 1. Each loop leaves
    out g^2 N c_Gamma, where c_Gamma = Gamma(1-eps)^2 Gamma(1+eps) / Gamma(1-2 eps) / (4 pi)^(d/2).
    Invariants are mostly-minus, and a positive one has +i0.

    Parameters
    ----------
    loops
        0 for any number of legs, 1 for four or five, and 2 for four.
    point
        A `helicity_point`, or an exact on-shell `Point` with any transverse polarizations.
    theory
        ``"ym"``, ``"qcd"``, which has quark loops and quark legs, or ``"n4"``, ``"n2"`` or
        ``"n1"``. A theory of your own will do if it only adds spinors like theirs, or sets Ds.
    nf_over_n
        The number of flavours over that of colours. Without it, see `Amplitude.by_quark_loops`.
    xi
        The gauge parameter, on which nothing depends. Two loops always use 0.
    legs
        The letters of the legs of a plain `Point`, unless they are gluons. A helicity point knows
        its own.

    Examples
    --------
    >>> from loopgraph import helicity_point
    >>> A = amplitude(1, helicity_point("--++"))
    >>> round(abs(A[-2] / A.tree), 10)
    4.0
    >>> p = helicity_point("-+-+", legs="qQgg", invariants={"s12": 3, "s23": -1})
    >>> A = amplitude(1, p, theory="qcd")
    >>> round((A[-2] / A.tree).real, 10)
    -3.0
    """
    loops = whole_number("loops", loops, 0)
    model = gauge_theory(theory, "amplitudes")
    z, gauge, _ = parameters_in(model, nf_over_n, xi)
    _check_point(loops, point)
    word = _legs_of(point, legs, model)
    if not isinstance(point, HelicityPoint):
        _check_plain_point(point, word, model)
    scales = point._scales if isinstance(point, HelicityPoint) else Scales(GivenMomenta.of(point))
    invariants = _invariants(loops, point, scales, _has_closed_form(point, model))
    scales.warn_of_rounding()
    tree = in_complex(_tree(point, word, model, scales))
    rows: tuple[Row, ...] = ((tree,),)
    summed = None
    if loops:
        if loops > 1 and gauge:
            warn(
                "two loops are reduced in Feynman gauge: the amplitude does not depend on xi, "
                f"but xi = {gauge} is no test of that"
            )
        process = Process(loops, word, model, gauge if gauge and loops == 1 else Fraction(0))
        s = [Fraction(x.real) for x in invariants.values()]
        rows, summed = in_floats(_series(process, point, s, z))
    if not model.letters(FUNDAMENTAL_SPINOR):
        rows = rows[:1]
    if not point.exact:
        invariants = {key: x + 0.0 for key, x in invariants.items()}
    return Amplitude(
        loops,
        point.helicities if isinstance(point, HelicityPoint) else None,
        model.name,
        z,
        invariants,
        tree,
        rows,
        summed,
        _to_physical(point),
        word=None if set(word) == {"g"} else word,
    )


def gauge_theory(theory: TheoryLike, results: str) -> Theory:
    """A theory, if it is one of those that have these `results`."""
    model = theory_from(theory)
    if not is_gauge_theory(model):
        raise InputError(
            f"{results} are for the theories 'ym', 'qcd', 'n4', 'n2' and 'n1', and for others that "
            f"add such spinors to 'ym', not for {model.name!r}"
        )
    return model


def _legs_of(point: Point, legs: int | str | None, model: Theory) -> str:
    """The letters of a point's legs, if they have an amplitude in this theory."""
    own = point.word if isinstance(point, HelicityPoint) else point.legs
    word = checked_legs(own if legs is None else legs, model)
    if len(word) != point.legs:
        raise InputError(f"the point has {point.legs} momenta, but there are {len(word)} legs")
    if isinstance(point, HelicityPoint):
        lines = tuple(quark_lines(word, model))
        if word != point.word or lines != point._states.lines:
            raise InputError(
                f"the helicity point was made for other legs than the {word} of theory "
                f"{model.name!r}: give helicity_point these legs"
            )
    return word


def checked_legs(legs: int | str, model: Theory) -> str:
    """The legs as a word, if one order of them is gauge invariant by itself."""
    word = leg_word(legs, model)
    if set(word) & set(model.letters(GHOST)):
        raise InputError(f"a ghost is no state, so the legs {word!r} have no amplitude")
    photons = [letter in model.letters(SINGLET_VECTOR) for letter in word]
    if any(photons[leg] and photons[leg - 1] for leg in range(len(word))):
        raise InputError(
            f"the legs {word!r} have several photons on one quark line, and only the sum over all "
            "their orders is gauge invariant: add up the values of `integrand` for those"
        )
    return word


def _has_closed_form(point: Point, model: Theory) -> bool:
    """Whether the tree is zero or that of `parke_taylor`, with poles in two neighbours only."""
    if not isinstance(point, HelicityPoint) or _rarer(point) > 2:
        return False
    has_photon = set(point.word) & set(model.letters(SINGLET_VECTOR))
    return len(point._states.lines) < 2 and not has_photon


def _tree(point: Point, word: str, model: Theory, scales: Scales) -> Any:
    """The tree amplitude, with all the digits of a float."""
    total = integrand(0, word, theory=model, on_shell=True)
    if not isinstance(point, HelicityPoint):
        return total.evaluate(Point(point.momenta, point.polarizations, metric=point.metric))
    if point.legs > 3 and _rarer(point) < 2:
        return 0
    if not all(scales.invariants[channel] for channel in tree_channels(point.legs)):
        # Single diagrams are infinite here. `_invariants` has made sure that their sum is not.
        def closed_form() -> list[Any]:
            tree = parke_taylor(point._states, point._working_spinors())
            return [tree * point._polarization_factor]

        return until_stable(closed_form, scales.first_bits)[0]
    bare = point._without_loops()
    if bare._recipe is None:
        return total.evaluate(bare)
    return stable_value(Request(bare, total._polarized, 0), partial(estimate, total, None))


def _rarer(point: HelicityPoint) -> int:
    """How many legs have the rarer helicity."""
    return min(map(point.helicities.count, "+-"))


def _series(process: Process, point: Point, s: list[Fraction], z: Fraction | None) -> Series:
    """The series for each number of quark loops, and then their sum at nf/N = z."""
    if not isinstance(point, HelicityPoint):
        return helicities.with_polarizations(process, point, s).stable(z)
    if point.legs == 4:
        return helicities.four_helicities(process, point, s).stable(z)
    series = helicities.five_helicities(process, point, s).stable(z)
    if all(point._scales.invariants.values()):
        return series
    # With s13 or its like, a coefficient can vanish. It then shrinks as the point is approached.
    closer = helicities.five_helicities(process, point, s, closer=16).stable(z)
    return np.where(2 * abs(closer) < abs(series), 0, closer)


def _to_physical(point: Point) -> float | None:
    """The factor of `Amplitude.physical`."""
    if not isinstance(point, HelicityPoint) or point.legs == 3:
        return None
    scale = physical_scale(point._states, point._working_spinors, point._scales.first_bits)
    if scale is None:
        return None
    with working(DOUBLE):
        scale = float(scale / point._polarization_factor)
    return 1.0 if abs(scale - 1) < 1e-14 else scale


def check_size(loops: int, legs: int) -> None:
    """Say why an amplitude of this size is not computed here, if so."""
    whole_number("loops", loops, 0)
    check_vertices(legs)
    if legs < (4 if loops else 3):
        raise InputError(
            f"a tree needs at least 3 legs, and a loop amplitude 4, not {legs}. With an off-shell "
            "photon, qaQ is form_factor (loopgraph form-factor)"
        )
    if loops and (loops, legs) not in SIZES:
        raise TooLargeError(
            f"too large: amplitudes are integrated at one loop with 4 or 5 legs and at two loops "
            f"with 4, not for loops = {loops} with {legs} legs. For up to 5 legs, export "
            "the scalar integrals of `integrals`, and reduce them with Kira"
        )


def _check_point(loops: int, point: Point) -> None:
    if not isinstance(point, Point):
        raise InputError(
            f"expected a point such as helicity_point('--++'), not {type(point).__name__}"
        )
    if point.batch is not None:
        raise InputError("an amplitude needs a single point, not a batch")
    check_size(loops, point.legs)
    check_modulus(point, None)


def _check_plain_point(point: Point, word: str, model: Theory) -> None:
    """A point without spinors must be exact and on shell, and lie in four dimensions."""
    polarized = model.polarized(word)
    has_vectors = all(e is not None for e in compress(point.polarizations, polarized))
    if not point.exact or point.metric == "euclidean" or not has_vectors:
        raise InputError(
            "an amplitude needs a helicity point, such as helicity_point('--++', momenta=k), or "
            "else exact momenta and polarizations in the minkowski or split metric. If some legs "
            "are quarks, say which with legs=..."
        )
    quarks = [line.enters for line in quark_lines(word, model)]
    for leg, (given, k) in enumerate(zip(point.polarizations, point.momenta, strict=True)):
        e = given if given is not None and polarized[leg] else 0 * k
        if point.dot(k, k) or (point.dot(e, k) and leg not in quarks):
            raise InputError(f"leg {leg + 1} is not on shell: it needs k^2 = 0 and e.k = 0")
        if any(e[4:]) or any(k[4:]):
            raise InputError(f"leg {leg + 1} reaches beyond four dimensions, which only loops may")


def _invariants(
    loops: int, point: Point, scales: Scales, has_closed_form: bool
) -> dict[str, Fraction | complex]:
    """The independent ones of s12, s23, ... Any in which the amplitude has a pole is not zero."""
    legs, in_trees = point.legs, tree_channels(point.legs)
    neighbours: list[Channel] = [channel for channel in in_trees if len(channel) == 2]
    if not isinstance(point, HelicityPoint):  # the reduction at such a point divides by all
        poles = list(scales.invariants) if loops else in_trees
    else:
        poles = neighbours if has_closed_form else in_trees
    for channel in poles:
        if not scales.invariants[channel]:
            name = channel_name(channel, legs)
            raise PoleError(f"the invariant {name} vanishes: move the point off it")
    found = {channel_name(channel, legs): scales.invariants[channel] for channel in neighbours}
    for name, value in found.items():
        if loops and value.imag:
            raise InputError(f"the invariant {name} = {value:.6g} is not real, as loops need")
    return found
