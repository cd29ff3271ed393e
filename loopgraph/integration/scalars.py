"""`integrals`: a sum at a point, as scalar integrals of its family."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import prod

from loopgraph.algebra.denominators import Group, by_denominator
from loopgraph.algebra.dots import Poly
from loopgraph.algebra.runs import in_order, symbols_of
from loopgraph.errors import InputError, PoleError
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum, sum_of
from loopgraph.integration.coefficients import Ring, by_powers
from loopgraph.integration.cost import foresee
from loopgraph.integration.family import Family, Line, Powers
from loopgraph.integration.frame import Frame, helicity_frame, point_frame
from loopgraph.integration.integral_sum import IntegralSum
from loopgraph.integration.products import Numerators
from loopgraph.integration.transverse import Products
from loopgraph.kinematics.helicity import HelicityPoint
from loopgraph.kinematics.numbers import Modular
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import DOUBLE, working
from loopgraph.kinematics.request import Request
from loopgraph.progress import long_work, track

MOST_LEGS = 5
_HARMLESS = 6  # bits of `Scales.spread`


def integrals(
    terms: DiagramSum | Diagram | Sequence[Diagram],
    point: Point | str,
    *,
    modulus: int | None = None,
) -> IntegralSum:
    """A sum with up to five legs as scalar integrals, with coefficients rational in d.

    No polarization is left, no integral is scaleless, and those that differ by the labels of the
    faces are merged. The result has the integral of the sum, but not its value at a point.

    Parameters
    ----------
    terms
        A sum, a diagram or a list of diagrams.
    point
        The momenta and polarizations; loop momenta are ignored, and floats are taken as the
        fractions that they are. For four gluons it can be helicities such as ``"--++"``. Then
        s12 and s23 stay symbols, and a spinor phase is left out.
    modulus
        A prime, modulo which to compute.

    Examples
    --------
    >>> import loopgraph as lg
    >>> found = integrals(lg.kernel(1, 2), lg.Point([[3, 0], [-3, 0]], [[0, 1], [0, 1]]))
    >>> found.family.momenta, found[1, 1]
    (['l1', 'l1+k1'], (18 - 27*d)/(d - 1))
    """
    total = _as_sum(terms)
    if total.legs > MOST_LEGS:
        raise InputError(
            f"scalar integrals are for up to {MOST_LEGS} legs, not {total.legs}: more momenta are "
            "not independent in four dimensions. Write the integrand with its tensors instead"
        )
    modulus = None if modulus is None else Modular(modulus).modulus
    if modulus == 2:
        raise InputError("the modulus must be an odd prime: dot products hold a factor 1/2")
    if isinstance(point, str):
        if len(point) != 4 or set(point) - set("+-") or total._polarized != (True,) * 4:
            raise InputError(
                "s12 and s23 stay symbols for four gluons with helicities such as '--++', not for "
                f"{point!r} with the legs {total.word}: give a point, such as a helicity_point"
            )
        with long_work(foresee(total)):
            return replace(in_frame(total, helicity_frame(point, modulus)), helicities=point)
    # A request checks that the point fits, and here any number of loop momenta does.
    Request(point, total._polarized, getattr(point, "loops", 0), total._shell, modulus)
    if point.batch is not None:
        raise InputError("scalar integrals need a single point, not a batch")
    frame = point_frame(_with_enough_digits(point), total, modulus)
    with long_work(foresee(total)):
        found = in_frame(total, frame)
    return replace(found, euclidean=point.metric == "euclidean")


def _with_enough_digits(point: Point) -> Point:
    """A helicity point from exact input, with the digits that a boost or a small angle costs."""
    if not (isinstance(point, HelicityPoint) and point._from_exact_input):
        return point
    if (spread := point._scales.spread) <= _HARMLESS:
        return point
    with working((point.precision or DOUBLE) + point.legs * spread):
        return point._remade()


def _as_sum(terms: object) -> DiagramSum:
    if isinstance(terms, DiagramSum):
        return terms
    found = [terms] if isinstance(terms, Diagram) else terms
    if not isinstance(found, Sequence) or not all(isinstance(x, Diagram) for x in found):
        raise InputError(f"expected a sum or diagrams, not {type(terms).__name__}")
    return sum_of(found)


def in_frame(total: DiagramSum, frame: Frame) -> IntegralSum:
    """`integrals` for legs that are already resolved."""
    family = frame.family(total.loops)
    groups = _with_a_scale(total, family)
    held = {name for group in groups for run, _ in group.members for name in symbols_of(run)}
    scalars = ("d", *in_order(held))
    products = Products(frame, total.loops, scalars)
    ring, squares = products.ring, products.squares
    numerators = Numerators(ring, products.dots, total)
    # Over one denominator for all, the whole sum is a polynomial.
    highest = Counter[Line]()
    for group in groups:
        highest |= Counter(group.denominator.lines)

    def product(lines: Counter[Line]) -> Poly:
        return ring.reduced(prod((squares[line] ** n for line, n in lines.items()), start=ring.one))

    above = ring.total(
        ring.reduced(numerators.over(group) * product(highest - Counter(group.denominator.lines)))
        for group in track(groups, "contracting")
    )
    above, below = products.averaged(products.resolved(above))
    trees = product(Counter({line: highest[line] for line in family.invariants}))
    if trees != ring.conjugate(trees):
        above, trees = (ring.reduced(x * ring.conjugate(trees)) for x in (above, trees))
    small = Ring((*scalars, *frame.ring.names), ring.modulus)
    top = [highest[line] for line in family.lines]
    found: dict[Powers, Poly] = {}
    for exponents, x in track(by_powers(above, [squares[x] for x in family.lines]), "integrals"):
        powers = [a - b for a, b in zip(top, exponents, strict=True)]
        if not family.scaleless(powers):
            key = family.canonical(powers)
            found[key] = found.get(key, small.zero) + small.converted(x)
    return IntegralSum(
        repr(total),
        family,
        {powers: found[powers] for powers in sorted(found, reverse=True) if found[powers]},
        small.converted(below * trees) * small.converted(frame.below),
        {name: small.converted(squares[line]) for line, name in family.invariants.items()},
        ring.modulus,
    )


def _with_a_scale(total: DiagramSum, family: Family) -> list[Group]:
    """The diagrams by denominator, without those that are scaleless as a whole."""
    groups = by_denominator(track(total, "grouping", len(total)))
    for over in (group.denominator for group in groups):
        for line in family.vanishing.intersection(over.lines):
            advice = ". Drop the loops on on-shell legs with on_shell=True (--on-shell)"
            raise PoleError(
                f"the point is on a pole: the propagator 1/({over.momentum_text(line)})^2 is "
                f"infinite{advice * (line[1] - line[0] in (1, family.legs - 1))}"
            )
    return [
        group
        for group in track(groups, "finding scales")
        if not family.scaleless([line in group.denominator.lines for line in family.lines])
    ]
