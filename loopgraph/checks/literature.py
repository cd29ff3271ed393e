"""Published results, each beside the same quantity computed from the sewn diagrams."""

import random
from collections.abc import Iterator
from fractions import Fraction
from math import prod
from typing import Any

from sympy import Rational, zeta

from loopgraph.algebra.cuts import MaximalCut, maximal_cut
from loopgraph.graphs.requests import integrand, kernel
from loopgraph.integration.series import EPS
from loopgraph.integration.two_point import beta_0, ghost_vertex, self_energy
from loopgraph.kinematics.helicity import helicity_point

Check = tuple[str, object, object]

# The coefficients from the leading pole upwards. Two loops: Davydychev, Osland and Tarasov,
# hep-ph/9801380, section 6, as FeynCalc's examples quote it; their J is minus the gluon's row.
_SELF_ENERGIES = {
    (1, "gluon"): (Rational(5, 3), Rational(31, 9), Rational(188, 27)),
    (1, "ghost"): (Rational(1, 2), 1, 2),
    (2, "gluon"): (Rational(25, 12), Rational(583, 72), Rational(14311, 432) - zeta(3)),
    (2, "ghost"): (1, Rational(67, 16), Rational(503, 32) - 3 * zeta(3) / 4),
}


def checks(seed: int) -> Iterator[Check]:
    """What is checked, the computed value and the expected one. They should be equal."""
    yield from _integrated()
    yield from _trees(seed)
    yield from _all_plus_cuts(seed)


def _integrated() -> Iterator[Check]:
    for (loops, field), row in _SELF_ENERGIES.items():
        name, result = f"{loops}-loop {field} self-energy", self_energy(loops, field)
        published = sum(c * EPS**power for power, c in enumerate(row, -loops))
        yield name, result.series(2 - loops), published
        if result.longitudinal is not None:
            yield f"{name}, longitudinal part in any d", result.longitudinal.exact, 0
    left_over = self_energy(2, "gluon", weights="feynman").longitudinal
    transverse = left_over is None or left_over.exact == 0
    yield "feynman weights leave a longitudinal part at 2 loops", not transverse, True
    yield "pole of the 1-loop ghost-gluon vertex", ghost_vertex().series(-1), 1 / (2 * EPS)
    yield "beta_0", beta_0(), Fraction(11, 3)


def _trees(seed: int) -> Iterator[Check]:
    generator = random.Random(seed)
    for n in range(3, 9):
        i, j = sorted(generator.sample(range(1, n + 1), 2))
        helicities = "".join("-" if leg in (i, j) else "+" for leg in range(1, n + 1))
        point = helicity_point(helicities, seed=seed)
        ring = prod(point.angle(leg, leg % n + 1) for leg in range(1, n + 1))
        ratio = integrand(0, n).evaluate(point) * ring / point.angle(i, j) ** 4
        yield f"tree {helicities} over Parke-Taylor", ratio, 2 ** (n // 2 - 1)
    for helicities in ("++++++", "-+++++"):
        value = integrand(0, 6).evaluate(helicity_point(helicities, seed=seed))
        yield f"tree {helicities}", value, 0


def _all_plus_cuts(seed: int) -> Iterator[Check]:
    """The numerators of the box and the double box, over their known all-plus forms."""
    for loops, name, expected in (
        (1, "box over T (d-2) mu^4", 4),
        (2, "double box over <12>[12] T F(mu)", 8),
    ):
        cut = ladder(loops)
        point: Any = cut.point("++++", seed=seed)
        t = point.square(1, 2) * point.square(3, 4) / (point.angle(1, 2) * point.angle(3, 4))
        a, b = point.loop_momenta[0][4:], point.loop_momenta[-1][4:]
        mu11, mu22, mu33, mu12 = a @ a, b @ b, (a - b) @ (a - b), a @ b
        form = (point.dimension - 2) * (mu11 * mu22 + mu11 * mu33 + mu22 * mu33)
        if loops == 2:  # at one loop a = b, which leaves (d - 2) mu11^2
            form = (form + 16 * (mu12**2 - mu11 * mu22)) * point.angle(1, 2) * point.square(1, 2)
        yield f"all-plus cut of the {name}", cut.evaluate(point) / (t * form), expected


def ladder(loops: int) -> MaximalCut:
    """The cut of the sewn ladder that has legs 1 and 2 at one end, and 3 and 4 at the other."""
    for diagram in kernel(loops, 4):
        sides = {frozenset((line.right, line.left)) for line in diagram.lines[4:]}
        rails = {frozenset((face, rim)) for face in range(4, 4 + loops) for rim in (0, 2)}
        if len(sides) == 3 * loops + 1 and rails <= sides:
            return maximal_cut(diagram)
    raise LookupError(f"the {loops}-loop kernel has no ladder")
