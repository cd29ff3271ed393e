"""Published results, each beside the same quantity computed from the sewn diagrams."""

import random
from collections.abc import Iterator
from math import prod
from typing import Any

from loopgraph.algebra.cuts import MaximalCut, maximal_cut
from loopgraph.checks.check import Check, alike
from loopgraph.checks.values import changed
from loopgraph.graphs.requests import integrand, kernel
from loopgraph.kinematics.helicity import helicity_point
from loopgraph.wording import counted


def checks(seed: int) -> Iterator[Check]:
    """What is checked, the computed value and the expected one. They should be equal."""
    yield from _trees(seed)
    yield from _all_plus_cuts(seed)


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
        exact, what = cut.evaluate(point), f"the same cut at {counted(loops, 'loop')}"
        yield alike(f"{what}, in floats", cut.evaluate(changed(point, float)), exact, 8)
        yield f"{what}, in dot products", cut.to_sympy().xreplace(point.substitutions()), exact


def ladder(loops: int) -> MaximalCut:
    """The cut of the sewn ladder that has legs 1 and 2 at one end, and 3 and 4 at the other."""
    for diagram in kernel(loops, 4):
        sides = {frozenset((line.right, line.left)) for line in diagram.lines[4:]}
        rails = {frozenset((face, rim)) for face in range(4, 4 + loops) for rim in (0, 2)}
        if len(sides) == 3 * loops + 1 and rails <= sides:
            return maximal_cut(diagram)
    raise LookupError(f"the {loops}-loop kernel has no ladder")
