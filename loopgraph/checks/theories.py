"""Checks of theories that are given by their text: known counts, known physics, and all routes."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import sympy

from loopgraph.checks.audit import audit
from loopgraph.checks.check import Check, alike
from loopgraph.checks.values import PRIME, changed, point_for, residue
from loopgraph.graphs.requests import integrand, kernel
from loopgraph.integration.propagators.two_point import self_energy
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.seeded import random_point
from loopgraph.theories.theory import Theory

#: The snail-free 1PI diagrams of the quartic theory with four legs, from one loop on. They follow
#: from the planar solution of Brezin, Itzykson, Parisi and Zuber, Commun. Math. Phys. 59, 35.
QUARTIC_COUNTS = [2, 6, 26, 123, 630, 3382]


def _mixed() -> Theory:
    """A theory with every kind of field, and with terms of several mass dimensions."""
    vertices = {
        "pPg": "y*(k1 - k2).e3",
        "pPpPg": "k1.k3*e5.k2/2",
        "ppP": "3 + k1.k2",
        "PPp": "1/3",
        "cbp": "k1.k3",
        "bcP": "2",
        "qQpP": "slash(k3)",
    }
    return Theory({"pP": "scalar"}, vertices, extends="qcd", name="mixed")


def _all_routes(seed: int) -> Iterator[Check]:
    numbers = {"y": Fraction(2, 3)}
    total = kernel(2, "pgP", theory=_mixed(), nf_over_n=2, couplings=numbers)
    verdict = audit(total, seed=seed, points=1).verdict
    yield f"{total!r}: factors and value = the enumerator's", verdict[:4], "PASS"
    point = point_for(total, seed)
    exact = total.evaluate(point, "diagrams")
    yield (
        "a theory of mixed dimensions: currents = graphs",
        total.evaluate(point, "currents"),
        exact,
    )
    expansion = kernel(2, "pgP", theory=_mixed(), nf_over_n=2).expand()
    yield "the same, expanded in its coupling", expansion.evaluate(point, couplings=numbers), exact
    modular = total.evaluate(point, "currents", modulus=PRIME)
    yield "the same, modulo a prime", modular, residue(exact, PRIME)
    rounded = changed(point, float)
    routes = [total.evaluate(rounded, method) for method in ("diagrams", "currents", "currents")]
    yield alike("the same in floats, by graphs and by a plan", routes, [float(exact)] * 3, 8)


def _high_degrees(seed: int) -> Check:
    """Each shape with vertices of up to six lines must come out once."""
    model = Theory({"s": "scalar"}, {"s" * degree: degree for degree in range(3, 7)})
    verdict = audit(kernel(2, 4, theory=model), seed=seed, points=1).verdict
    return "with degrees 3 to 6: factors and value = the enumerator's", verdict[:4], "PASS"


def _one_more_dimension(seed: int) -> Check:
    """A scalar is the gluon's component along a direction in which no momentum lies."""
    point = random_point(2, "sgs", seed=seed, metric="euclidean")
    longer = point.padded(5)
    across = np.array([0, 0, 0, 0, 1])
    polarizations = [across, longer.polarizations[1], across]
    as_gluons = Point(longer.momenta, polarizations, longer.loop_momenta, "euclidean")
    with_scalar = kernel(2, "sgs", theory="ym-scalar").evaluate(point)
    return "ym-scalar = ym with one more dimension", with_scalar, kernel(2, 3).evaluate(as_gluons)


def _adler_zero(seed: int) -> Check:
    """Pions with a leg of no momentum, which is added to a point with one leg less."""
    hard = random_point(0, "s" * 7, seed=seed, on_shell=True)
    trees = integrand(0, 8, theory="pions", on_shell=True)
    soft = Point([*hard.momenta, 0 * hard.momenta[0]])
    contact = trees.where("ssssssss=1").evaluate(soft)
    computed = trees.evaluate(soft), contact != 0
    return "a tree of 8 pions vanishes with one momentum, unlike its terms", computed, (0, True)


def checks(seed: int) -> Iterator[Check]:
    """All of them."""
    counts = [len(kernel(loops, 4, theory="phi4")) for loops in range(1, len(QUARTIC_COUNTS) + 1)]
    yield "phi4 has the diagrams of the planar matrix model", counts, QUARTIC_COUNTS
    yield _high_degrees(seed)
    yield _one_more_dimension(seed)
    expected = 3 / (2 * sympy.Symbol("eps")) + 3
    yield "the gluon kernel of ym-scalar", self_energy(1, theory="ym-scalar").series(0), expected
    yield _adler_zero(seed)
    yield from _all_routes(seed)
