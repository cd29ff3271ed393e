"""`amplitude`: the integrated on-shell integrand, as a series in eps."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from loopgraph.errors import InputError, PoleError, TooLargeError, warn, whole_number
from loopgraph.evaluation import estimate
from loopgraph.graphs.requests import integrand
from loopgraph.graphs.surgery import check_vertices
from loopgraph.graphs.theories import known_as, parameters_in
from loopgraph.integration import gluons
from loopgraph.integration.amplitude_series import Amplitude
from loopgraph.integration.masters.series import Series, number
from loopgraph.kinematics.accuracy import stable_value
from loopgraph.kinematics.given import GivenMomenta
from loopgraph.kinematics.helicity import HelicityPoint
from loopgraph.kinematics.phases import parke_taylor, physical_scale
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import DOUBLE, in_complex, until_stable, working
from loopgraph.kinematics.request import Request, check_modulus
from loopgraph.kinematics.scales import Channel, Scales, channel_name, tree_channels
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR
from loopgraph.theories.theory import TheoryLike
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
) -> Amplitude:
    """The colour-ordered gluon amplitude through eps^0, not renormalized.

    The scheme is that of 't Hooft and Veltman, with d = 4 - 2 eps and mu = 1. Each loop leaves
    out g^2 N c_Gamma, where c_Gamma = Gamma(1-eps)^2 Gamma(1+eps) / Gamma(1-2 eps) / (4 pi)^(d/2).
    Invariants are mostly-minus, and a positive one has +i0.

    Parameters
    ----------
    loops
        0 for any number of gluons, 1 for four or five, and 2 for four.
    point
        A `helicity_point`, or an exact on-shell `Point` with any transverse polarizations.
    theory
        ``"ym"``, or ``"qcd"`` to add quark loops.
    nf_over_n
        The number of flavours over that of colours. Without it, see `Amplitude.by_quark_loops`.
    xi
        The gauge parameter, on which nothing depends. Two loops always use 0.

    Examples
    --------
    >>> from loopgraph import helicity_point
    >>> A = amplitude(1, helicity_point("--++"))
    >>> round(abs(A[-2] / A.tree), 10)
    4.0
    """
    loops = whole_number("loops", loops, 0)
    model = theory_from(theory)
    name = known_as(model, ("ym", "qcd"))
    if name is None:
        raise InputError(f"amplitudes are for the theories 'ym' and 'qcd', not {model.name!r}")
    z, gauge, _ = parameters_in(model, nf_over_n, xi)
    _check_point(loops, point)
    scales = point._scales if isinstance(point, HelicityPoint) else Scales(GivenMomenta.of(point))
    invariants = _invariants(loops, point, scales)
    scales.warn_of_rounding()
    tree = in_complex(_tree(point, scales))
    rows: list[tuple[complex, ...]] = [(tree,)]
    summed = None
    if loops:
        if loops > 1 and gauge:
            warn(
                "two loops are reduced in Feynman gauge: the amplitude does not depend on xi, "
                f"but xi = {gauge} is no test of that"
            )
        request = loops, name, gauge if gauge and loops == 1 else Fraction(0)
        s = [Fraction(x.real) for x in invariants.values()]
        *rows, summed = (tuple(map(in_complex, row)) for row in _series(request, point, s, z or 0))
    if not point.exact:
        invariants = {key: x + 0.0 for key, x in invariants.items()}
    helicities = point.helicities if isinstance(point, HelicityPoint) else None
    series = tuple(rows[: None if model.letters(FUNDAMENTAL_SPINOR) else 1])
    return Amplitude(
        loops, helicities, name, z, invariants, tree, series, summed, _to_physical(point)
    )


def _tree(point: Point, scales: Scales) -> Any:
    """The tree amplitude, with all the digits of a float."""
    total = integrand(0, point.legs, on_shell=True)
    if not isinstance(point, HelicityPoint):
        return total.evaluate(Point(point.momenta, point.polarizations, metric=point.metric))
    if point.legs > 3 and _rarer(point) < 2:
        return 0
    if not all(scales.invariants[channel] for channel in tree_channels(point.legs)):
        # Single diagrams are infinite here. `_invariants` has made sure that their sum is not.
        helicities, spinors = point.helicities, point._working_spinors
        return until_stable(lambda: [parke_taylor(helicities, spinors())], scales.first_bits)[0]
    bare = point._without_loops()
    if bare._recipe is None:
        return total.evaluate(bare)
    return stable_value(Request(bare, total._polarized, 0), partial(estimate, total, None))


def _rarer(point: HelicityPoint) -> int:
    """How many legs have the rarer helicity."""
    return min(map(point.helicities.count, "+-"))


def _series(request: gluons.Request, point: Point, s: list[Fraction], z: Fraction | int) -> Series:
    """The series for each number of quark loops, and then their sum at nf/N = z."""

    def stable(reduced: gluons.Reduced) -> Series:
        def with_their_sum() -> Series:
            rows = reduced.series()
            summed = sum(row * number(z**quark_loops) for quark_loops, row in enumerate(rows))
            return np.vstack([rows, summed])

        return until_stable(with_their_sum, reduced.bits)

    if not isinstance(point, HelicityPoint):
        return stable(gluons.with_polarizations(request, point, s))
    if point.legs == 4:
        return stable(gluons.four_helicities(request, point, s))
    found = stable(gluons.five_helicities(request, point, s))
    if all(point._scales.invariants.values()):
        return found
    # With s13 or its like, a coefficient can vanish. It then shrinks as the point is approached.
    closer = stable(gluons.five_helicities(request, point, s, closer=16))
    return np.where(2 * abs(closer) < abs(found), 0, closer)


def _to_physical(point: Point) -> float | None:
    """The factor of `Amplitude.physical`."""
    if not isinstance(point, HelicityPoint) or point.legs == 3:
        return None
    scale = physical_scale(point.helicities, point._working_spinors, point._scales.first_bits)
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
        raise InputError(f"a tree needs at least 3 legs, and a loop amplitude 4, not {legs}")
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
    if isinstance(point, HelicityPoint):
        return
    if (
        not point.exact
        or point.metric == "euclidean"
        or any(e is None for e in point.polarizations)
    ):
        raise InputError(
            "an amplitude needs a helicity point, such as helicity_point('--++', momenta=k), or "
            "else exact momenta and polarizations in the minkowski or split metric"
        )
    for leg, (e, k) in enumerate(zip(np.array(point.polarizations), point.momenta, strict=True), 1):
        if point.dot(k, k) or point.dot(e, k):
            raise InputError(f"leg {leg} is not on shell: it needs k^2 = 0 and e.k = 0")
        if any(e[4:]) or any(k[4:]):
            raise InputError(f"leg {leg} reaches beyond four dimensions, which only loops may")


def _invariants(loops: int, point: Point, scales: Scales) -> dict[str, Fraction | complex]:
    """The independent ones of s12, s23, ... Any in which the amplitude has a pole is not zero."""
    legs, in_trees = point.legs, tree_channels(point.legs)
    neighbours: list[Channel] = [channel for channel in in_trees if len(channel) == 2]
    if not isinstance(point, HelicityPoint):  # the reduction at such a point divides by all
        poles = list(scales.invariants) if loops else in_trees
    else:  # a pole in three legs or more needs three legs of each helicity
        poles = in_trees if _rarer(point) > 2 else neighbours
    for channel in poles:
        if not scales.invariants[channel]:
            name = channel_name(channel, legs)
            raise PoleError(f"the invariant {name} vanishes: move the point off it")
    found = {channel_name(channel, legs): scales.invariants[channel] for channel in neighbours}
    for name, value in found.items():
        if loops and value.imag:
            raise InputError(f"the invariant {name} = {value:.6g} is not real, as loops need")
    return found
