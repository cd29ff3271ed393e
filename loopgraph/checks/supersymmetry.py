"""Checks of ``n4``, ``n2`` and ``n1``: what vanishes, the cuts of N=4, and known results."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from loopgraph.algebra.cuts import maximal_cut
from loopgraph.checks.check import Check, alike
from loopgraph.checks.identities import graphs_against_currents
from loopgraph.graphs.requests import integrand, kernel
from loopgraph.graphs.shape import Shape
from loopgraph.integration.amplitudes import amplitude
from loopgraph.integration.propagators.renormalisation import beta
from loopgraph.kinematics.helicity import helicity_point
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.vectors import outer_regions
from loopgraph.wording import counted

BETA = {"n4": [0, 0, 0], "n2": [2, 0, 0], "n1": [3, 6, 21]}

# N=4 over its tree at s12 = 3 and s23 = -1, from the separate computation that the tests use.
_N4 = {
    1: [-4, 2.19722457734 - 6.28318530718j, 9.86960440109],
    2: [
        8,
        -8.78889830934 + 25.1327412287j,
        -53.5138603512 - 13.8055691809j,
        18.8258428705 - 72.0764233449j,
        37.1865331852 + 29.5335754663j,
    ],
}


def checks(seed: int, full: bool) -> Iterator[Check]:
    """A `full` run has all three-loop cuts, and one more loop of beta and the amplitudes."""
    yield graphs_against_currents(integrand(2, 2, theory="n2"), seed)
    yield graphs_against_currents(kernel(2, 3, theory="n1", xi=Fraction(2, 5)), seed)
    # Below three loops, the gluons inside a gluino loop have an even number of ends on it, which
    # hides the sign of that side.
    yield graphs_against_currents(kernel(3, 2, theory="n1"), seed)
    yield _cuts(_cubic_shapes(1), seed)
    yield _cuts(_cubic_shapes(2), seed)
    shapes = _cubic_shapes(3)
    if not full:  # one ladder, whose largest face is a box, and one tennis court
        boxes = [shape for shape in shapes if min(_face_sizes(shape)) == 4]
        shapes = list({max(_face_sizes(shape)): shape for shape in boxes}.values())
    yield _cuts(shapes, seed)
    orders = 3 if full else 2
    for name, coefficients in BETA.items():
        computed = list(beta(orders, theory=name))
        yield f"the beta function of {name} at {orders} loops", computed, coefficients[:orders]
    for loops in (1, 2) if full else (1,):
        yield from _vanishing(loops, seed)
        point = helicity_point("--++", invariants={"s12": 3, "s23": -1})
        series = amplitude(loops, point, theory="n4")
        what = f"{loops}-loop amplitude --++ of n4 through eps^0"
        yield alike(what, [x / series.tree for x in series], _N4[loops])


def _vanishing(loops: int, seed: int) -> Iterator[Check]:
    """The gluino cancels the gluon in these helicities, which without it are not zero."""
    for helicities in "++++", "-+++":
        point = helicity_point(helicities, seed=seed)
        is_zero = [not any(amplitude(loops, point, theory=name)) for name in (*BETA, "ym")]
        what = f"{loops}-loop amplitude {helicities} vanishes in n4, n2 and n1, and not in ym"
        yield what, is_zero, [True, True, True, False]


def _cubic_shapes(loops: int) -> list[Shape]:
    return [diagram.shape for diagram in kernel(loops, 4, theory="phi3")]


def _face_sizes(shape: Shape) -> list[int]:
    """The number of lines round each face."""
    sides = Counter(shape.right[dart] for darts in shape.darts for dart in darts)
    return [sides[face] for face in range(shape.legs, shape.legs + shape.loops)]


def _cuts(shapes: list[Shape], seed: int) -> Check:
    """The maximal cuts of these shapes of four gluons, as far as they have no doubled line."""
    loops = shapes[0].loops
    computed = []
    expected = []
    for shape in shapes:
        cut = maximal_cut(shape, theory="n4")
        if cut.doubled:
            continue
        point = cut.point(seed=seed)
        tree = integrand(0, 4).evaluate(Point(point.momenta, point.polarizations, (), point.metric))
        computed.append(cut.evaluate(point) / tree)
        has_triangle = 3 in _face_sizes(shape)
        expected.append(0 if has_triangle else (-2) ** loops * _numerator(shape, point))
    count = counted(len(computed), "shape")
    return f"the {loops}-loop cuts of n4 over the tree: {count}", computed, expected


def _numerator(shape: Shape, point: Point) -> Fraction:
    """s12 s23, times s^(L-1) for a ladder, or s (l + k)^2 for the tennis court.

    Each region meets as many squares above the bar as below it, and a face four fewer. That is the
    dual conformal symmetry of N=4, and through three loops it leaves one choice.
    """
    regions = np.array([*outer_regions(point.momenta), *point.loop_momenta])

    def square(one: int, other: int) -> Fraction:
        between = regions[one] - regions[other]
        return Fraction(point.dot(between, between))

    neighbours: dict[int, set[int]] = {region: set() for region in range(len(regions))}
    for dart in shape.line_darts[4:]:
        neighbours[shape.right[dart]].add(shape.left[dart])
        neighbours[shape.left[dart]].add(shape.right[dart])
    wanted = [len(neighbours[region]) for region in range(4)]
    numerator = Fraction(1)
    for face in range(4, len(regions)):
        if len(neighbours[face]) == 5:  # the pentagon of the tennis court
            (far,) = set(range(4)) - neighbours[face]
            numerator *= square(face, far)
            wanted[far] -= 1
    return numerator * square(0, 2) ** wanted[0] * square(1, 3) ** wanted[1]
