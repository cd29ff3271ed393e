"""Every route from a sum to its value at a point.

The diagrams, in fractions, are compared with the enumerator of Feynman graphs, which shares
nothing with them. Each other route is then compared with the diagrams.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from math import inf
from typing import Any

import mpmath
import numpy as np

from loopgraph import evaluation, feynman
from loopgraph.checks.audit import audit
from loopgraph.checks.check import Check, alike
from loopgraph.errors import as_fraction
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.requests import integrand, kernel
from loopgraph.graphs.sums import DiagramSum
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.request import ALL_COPIES, Estimate, Request
from loopgraph.kinematics.seeded import random_point
from loopgraph.plans import choice
from loopgraph.plans.plan import Plan
from loopgraph.plans.replay import replayed

#: Numbers at which a wrong sign or power cannot hide.
QCD: dict[str, Any] = {"theory": "qcd", "nf_over_n": Fraction(5, 3), "xi": Fraction(3, 7)}
D = Fraction(7, 2)
PRIME = 2**61 - 1

Route = Callable[[Request], Estimate]


def checks(seed: int) -> Iterator[Check]:
    """From the enumerator outwards."""
    for group in (_enumerator, _currents, _kinds_of_number, _plans, _arithmetic):
        yield from group(seed)


def changed(point: Point, change: Callable[[Any], Any]) -> Point:
    """A point whose numbers are all changed alike. The last momentum follows from the others."""
    groups = point.momenta[:-1], point.polarizations, point.loop_momenta
    k, e, loop = ([v if v is None else list(map(change, v)) for v in group] for group in groups)
    return Point(k, e, loop, point.metric)


def point_for(total: DiagramSum, seed: int, **options: Any) -> Point:
    """A seeded point of fractions, since integers would leave their scaling untried."""
    whole = random_point(
        total.loops, total.word, seed=seed, on_shell=total.on_shell, theory=total.model, **options
    )
    return changed(whole, lambda x: Fraction(x, 6))


def residue(value: Fraction, prime: int) -> int:
    """A fraction modulo a prime."""
    return value.numerator * pow(value.denominator, -1, prime) % prime


def _enumerator(seed: int) -> Iterator[Check]:
    for total in (
        integrand(1, 4, **QCD),
        integrand(2, 3, on_shell=True),
        kernel(2, 3, **QCD),
        kernel(2, "cgb", xi=QCD["xi"]),
        kernel(2, 2, weights="feynman", snails=True),
        kernel(3, 2),
        integrand(3, 3, theory="phi3"),
    ):
        verdict = audit(total, seed=seed, points=1).verdict
        yield f"{total!r}: factors and value = the enumerator's", verdict[:4], "PASS"
    point = point_for(kernel(2, 2), seed)
    vectors = (
        np.array(x).tolist() for x in (point.momenta, point.polarizations, point.loop_momenta)
    )
    found = feynman.Evaluator(*vectors).value(feynman.graphs(2, 2, snails=False))
    sewn = [kernel(2, 2, weights=weights).evaluate(point) for weights in ("planar", "feynman")]
    yield "the enumerator's own sum = the kernel, in both weightings", list(found), sewn
    diagrams = kernel(2, 3, theory="gluon", weights="feynman")
    computed = [
        (d.graph_factor or 0) * (d.loops - d.r) * d.automorphisms * d.flips for d in diagrams
    ]
    yield "g (L - r) |Aut| flips = 1 for each diagram", set(computed), {1}


def _currents(seed: int) -> Iterator[Check]:
    cases: list[tuple[DiagramSum, dict[str, Any]]] = [
        (integrand(1, 3, **QCD), {}),  # a quark loop with an odd number of lines shows their sign
        (integrand(1, 4, **QCD), {"metric": "split", "dimension": 5}),
        (integrand(2, 3, **QCD), {"metric": "euclidean"}),
        (kernel(3, 2, theory="qcd", nf_over_n=2), {"dimension": 2}),
        (kernel(2, "bgc", xi=QCD["xi"]), {}),
        (integrand(2, 3, theory="gluon", snails=True), {}),
    ]
    for total, options in cases:
        point = point_for(total, seed, **options)
        where = f"{point.metric} metric, d = {point.dimension}"
        values = total.evaluate(point, "currents"), total.evaluate(point, "diagrams")
        yield f"{total!r}: currents = graphs, {where}", *values
    total = kernel(2, 2, **QCD)
    point = point_for(total, seed)
    expected = total.evaluate(point, "diagrams", d=D)
    yield f"currents at d = {D} = graphs", total.evaluate(point, "currents", d=D), expected
    longer = total.evaluate(point.padded(120), "diagrams")
    yield "vectors of 120 components = d = 120", longer, total.evaluate(point, "currents", d=120)


def _in_components(total: DiagramSum, request: Request) -> Estimate:
    """By currents without a plan, which `evaluate` would soon record."""
    return evaluation._by_currents(total._parts[0], request)


class _Trial:
    """One route against the diagrams, at `copies` times three points, or for 0 at one."""

    def __init__(self, total: DiagramSum, name: str, route: Route, seed: int, copies: int) -> None:
        self.total, self.route, self.batch = total, route, copies > 0
        self.what = f"{total!r} by {name}, {'a batch' if self.batch else 'one point'}"
        points = [point_for(total, seed)]
        if self.batch:  # points that share their legs let a plan skip steps
            other = point_for(total, seed + 1)
            points += [other, Point(other.momenta, other.polarizations, points[0].loop_momenta)]
        exact = [total.evaluate(point, "diagrams") for point in points]
        self.points, self.exact = points * (copies or 1), exact * (copies or 1)

    def _computed(self, change: Callable[[Any], Any], modulus: int | None = None) -> Estimate:
        points = [changed(point, change) for point in self.points]
        groups = ((point.momenta, point.polarizations, point.loop_momenta) for point in points)
        k, e, loop = map(np.array, zip(*groups, strict=True))
        point = Point(k, e, loop) if self.batch else points[0]
        return self.route(Request(point, self.total._polarized, self.total.loops, modulus=modulus))

    def fractions(self) -> Check:
        return f"{self.what} of fractions", self._computed(Fraction).values.tolist(), self.exact

    def residues(self) -> Check:
        found = self._computed(Fraction, PRIME).values.tolist()
        return f"{self.what} modulo a prime", found, [residue(x, PRIME) for x in self.exact]

    def floats(self) -> Iterator[Check]:
        exact = np.array(self.exact, float)
        values, errors = self._computed(float)
        yield alike(f"{self.what} of floats", values / exact, exact / exact, 8)
        covered = abs(values - exact) <= errors + 1e-14 * abs(exact)
        yield f"{self.what}: the estimate of the error covers it", covered.all(), True
        # A factor on all vectors comes once for each leg, and to the dimension 4 - legs - 4 loops.
        factor = 0.75 + 0.5j
        ratios = self._computed(lambda x: float(x) * factor).values / exact
        expected = [factor ** (4 - 4 * self.total.loops)] * len(exact)
        yield alike(f"{self.what} of complex floats", ratios, expected, 8)


def _kinds_of_number(seed: int) -> Iterator[Check]:
    total = kernel(2, 2, **QCD)
    routes: dict[str, Route] = {
        "diagrams": partial(evaluation.estimate, total, "diagrams"),
        "currents": partial(_in_components, total),
    }
    for (name, route), copies in product(routes.items(), (0, 1)):
        trial = _Trial(total, name, route, seed, copies)
        yield trial.fractions()
        yield trial.residues()
        yield from trial.floats()
    point = point_for(total, seed)
    exact = total.evaluate(point, "diagrams", d=D)
    found = total.evaluate(point, "diagrams", modulus=2**89 - 1, d=D)
    yield "a value modulo a prime that fills two words", found, residue(exact, 2**89 - 1)
    found = total.evaluate(changed(point, float), d=float(D))
    yield alike(f"a value at d = {D} in floats", found, exact)
    # Beside the pole 1/l1^2, the error that is measured must be of the size of the true one.
    near = [[3 + Fraction(1, 10**12), 1, 2, 2], point.loop_momenta[1]]
    hard = Point(point.momenta, point.polarizations, near)
    request = Request(changed(hard, float), total._polarized, total.loops)
    (value,), (error,) = _in_components(total, request.at(request.point, ALL_COPIES))
    true = abs(value - total.evaluate(hard))
    yield "the error of floats beside a pole is seen", true / 3 < error < abs(value) / 10, True
    context = mpmath.mp.clone()
    context.prec = 200
    precise = changed(point, lambda x: context.mpf(x.numerator) / x.denominator)
    for method in "diagrams", "currents":
        found = as_fraction(total.evaluate(precise, method, d=D))
        yield alike(f"a value by {method} in mpmath's numbers, to 50 digits", found, exact, 50)
    found = as_fraction(total.evaluate(point, d=context.mpf(D.numerator) / D.denominator))
    yield alike("a value with d in mpmath's numbers", found, exact, 15)


def _plans(seed: int) -> Iterator[Check]:
    """Plans are made here, as `evaluate` makes them only for work that repays it."""
    for total in integrand(1, 4, **QCD), integrand(2, 2), kernel(3, 2, theory="gluon"):
        listing = total._parts[0].whole
        assert listing is not None
        plans = {4: Plan(listing, signature("minkowski", 4), inf)}
        by_numpy, by_numba = (partial(replayed, plans, compiled=x) for x in (False, True))
        yield from _Trial(total, "a plan in NumPy", by_numpy, seed, copies=0).floats()
        if choice._loads("lanes") and choice._loads("residues"):  # else no user gets these
            for copies in 0, 7:  # more points than a plan takes in one pass
                trial = _Trial(total, "a compiled plan", by_numba, seed, copies)
                yield trial.residues()
                yield from trial.floats()
    total, legs = integrand(1, 4, xi=QCD["xi"]), random_point(0, 4, seed=seed, metric="split")

    def with_loop(momenta: Any) -> Point:
        return Point(legs.momenta, legs.polarizations, momenta, "split")

    loops = np.random.default_rng(seed).normal(size=(20_000, 1, 4)) * 20
    request = Request(with_loop(loops), total._polarized, 1, d=D)
    # `evaluate` would warn of the few points that are near a pole.
    values = evaluation.estimate(total, None, request).values
    exact = [
        total.evaluate(changed(with_loop(loops[i]), Fraction), "diagrams", d=D) for i in (0, -1)
    ]
    ratios = values[[0, -1]] / exact
    yield alike("the first and the last of 20,000 points, on all cores", ratios, [1, 1], 8)
    whole = np.random.default_rng(seed).integers(PRIME, size=(3000, 1, 4))
    found = total.evaluate(with_loop(whole), modulus=PRIME, d=D)[[0, -1]].tolist()
    expected = [residue(total.evaluate(with_loop(whole[i]), d=D), PRIME) for i in (0, -1)]
    yield "the first and the last of 3,000 points modulo a prime", found, expected


def _arithmetic(seed: int) -> Iterator[Check]:
    total = kernel(2, 2)
    point = point_for(total, seed)
    whole, ghosts = total.evaluate(point, "currents"), total.where("ghosts>0")
    gluons = kernel(2, 2, theory="gluon").evaluate(point, "currents")
    yield "a sum = its diagrams one by one", sum(d.evaluate(point) for d in total), whole
    yield "the selection with ghosts = ym - gluon", ghosts.evaluate(point), whole - gluons
    found = sum(Diagram.parse(str(d)).evaluate(point) for d in total)
    yield "a sum = its diagrams, each read from its printed form", found, whole
    found = sum(Diagram.from_graph(d.graph).evaluate(point) for d in total)
    yield "a sum = its diagrams, each read from its graph", found, whole
    combined = 2 * total / 3 - 5 * ghosts
    expected = Fraction(2, 3) * whole - 5 * (whole - gluons)
    yield "sums add and take factors", combined.evaluate(point), expected
    found = combined.evaluate(point, modulus=PRIME)
    yield "sums add and take factors modulo a prime", found, residue(expected, PRIME)
    found = combined.evaluate(changed(point, float))
    yield alike("sums add and take factors in floats", found, expected)
    collision = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]]
    found = integrand(0, 4, theory="phi3").evaluate(Point(collision, incoming=2))
    yield "phi3 with outgoing legs = 1/s + 1/t", found, Fraction(1, 100) - Fraction(1, 90)
