"""Four legs at a scattering angle, with the spinor phase divided out."""

from collections.abc import Callable
from fractions import Fraction
from math import radians, sin

from loopgraph.integration.amplitude_series import Amplitude
from loopgraph.integration.amplitudes import amplitude
from loopgraph.kinematics.helicity import helicity_point
from loopgraph.kinematics.point import Point
from loopgraph.theories.theory import TheoryLike


def at_angle(
    compute: Callable[[Point], Amplitude],
    helicities: str,
    degrees: float,
    legs: int | str = 4,
    theory: TheoryLike = "ym",
) -> tuple[Amplitude, list[complex]]:
    """The amplitude at s12 = 1, and its series over the tree.

    Where the tree is zero, the series keeps its physical modulus, and is divided only by the phase
    of one loop without any spinor loop. `theory` is that in which `legs` are letters.
    """
    # The smaller of s23 and s13 is the one that is rounded, so that both keep their digits.
    smaller = Fraction(sin(radians(min(degrees, 180 - degrees)) / 2) ** 2)
    s23 = -smaller if degrees <= 90 else smaller - 1
    point = helicity_point(helicities, legs=legs, theory=theory, invariants={"s12": 1, "s23": s23})
    found = compute(point).physical
    unit = found.tree
    if not unit:
        one_loop = amplitude(1, point, theory=theory if found.word else "ym").by_quark_loops[0][0]
        unit = one_loop / abs(one_loop)
    return found, [x / unit for x in found]
