"""The legs as an integral sees them: invariants, and polarizations along and across the momenta."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import prod

from loopgraph.algebra.dots import Poly
from loopgraph.errors import InputError
from loopgraph.graphs.sums import DiagramSum
from loopgraph.integration.coefficients import Ring
from loopgraph.integration.family import Family, Line
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.precise import DOUBLE
from loopgraph.kinematics.rounding import NOISE, ROUNDING

Matrix = list[list[Poly]]


@dataclass(frozen=True)
class Frame:
    """Polarization i is sum_a along[i][a] k_a + sum_a across[i][a] w_a, where all w.k = 0.

    Attributes
    ----------
    squares
        The invariants that do not vanish, by the two outer regions that they separate.
    metric
        w_a.w_b over the Gram determinant of k_1 ... k_(n-1), which averaging divides by.
    below
        What the product of all polarizations is yet to be divided by.
    """

    ring: Ring
    squares: dict[Line, Poly]
    along: Matrix
    across: Matrix
    metric: Matrix
    below: Poly

    def family(self, loops: int) -> Family:
        """The family with these legs."""
        return _family(len(self.along), loops, self.squares)


def _family(legs: int, loops: int, squares: dict[Line, Poly]) -> Family:
    return Family(legs, loops, frozenset(combinations(range(legs), 2)).difference(squares))


def product(family: Family, ring: Ring, squares: dict[Line, Poly], one: str, other: str) -> Poly:
    """The dot product of two momenta such as ``k1``, from the distances between regions."""
    terms = family.twice_dot(one, other)
    return ring.inner(terms.values(), (squares[line] for line in terms)) * ring.inverse(
        2 * ring.one
    )


def gram(legs: int, ring: Ring, squares: dict[Line, Poly]) -> tuple[Poly, Matrix]:
    """The determinant of k_a.k_b, and that times the inverse matrix."""

    def minor(rows: Matrix, row: int, column: int) -> Poly:
        rest = [own[:column] + own[column + 1 :] for own in rows[:row] + rows[row + 1 :]]
        return (-1) ** (row + column) * determinant(rest)

    def determinant(rows: Matrix) -> Poly:
        minors = (minor(rows, 0, column) for column in range(len(rows)))
        return ring.inner(rows[0], minors) if rows else ring.one

    family, places = _family(legs, 0, squares), range(legs - 1)
    dots = [
        [product(family, ring, squares, a, b) for b in family.external] for a in family.external
    ]
    return determinant(dots), [[minor(dots, a, b) for b in places] for a in places]


def point_frame(point: Point, total: DiagramSum, modulus: int | None) -> Frame:
    """The frame of a point for a sum. A leg that is no vector has the polarization zero.

    For an on-shell sum, legs that are null to the digits that people type are taken to be null.
    """
    word, k = total.word, [vector.tolist() for vector in point.momenta[:-1]]
    given = zip(total._polarized, point.polarizations, strict=True)
    e: list[list[complex]] = [v.tolist() if x and v is not None else [] for x, v in given]
    ring = Ring(("I",) if any(x.imag for v in k + e for x in v) else (), modulus)
    signs, legs = signature(point.metric, point.dimension), point.legs
    momenta, polarizations = ([list(map(ring.number, v)) for v in group] for group in (k, e))

    def dot(one: list[Poly], other: list[Poly]) -> Poly:
        return ring.inner(one, (sign * x for sign, x in zip(signs, other, strict=True)))

    def size(vectors: Sequence[list[Poly]]) -> Poly:
        return sum((ring.inner(v, map(ring.conjugate, v)) for v in vectors), ring.zero)

    def vanishes(value: Poly, scale: Poly, typed: bool = False) -> bool:
        if point.exact or not value:
            return not value
        least = ROUNDING if typed else Fraction(2) ** (NOISE - (point.precision or DOUBLE))
        return bool((size([[value]]) / (ring.number(least) * scale) ** 2).coeffs()[0] < 1)

    squares = {}
    for a, b in combinations(range(legs), 2):
        between = [sum(column, ring.zero) for column in zip(*momenta[a:b], strict=True)]
        leg = a if b - a == 1 else -1  # if these two regions lie beside one leg
        typed = total._shell is not None and b - a in (1, legs - 1) and total._shell.null[leg]
        if not vanishes(dot(between, between), size(momenta[a:b]), typed):
            squares[a, b] = dot(between, between)
    along = [[ring.zero] * (legs - 1) for _ in word]
    if not any(total._polarized) or (total.loops and not squares):  # loops without a scale are zero
        return Frame(ring, squares, along, [[] for _ in word], [], ring.one)
    determinant, adjugate = gram(legs, ring, squares)
    if vanishes(determinant, prod((size([v]) for v in momenta), start=ring.one)):
        raise InputError(
            f"the Gram determinant of the momenta vanishes{f' modulo {modulus}' if modulus else ''}"
            f", so the polarizations cannot be resolved along them: {legs} legs need momenta "
            f"that span {legs - 1} dimensions"
        )
    inverse, rests = ring.inverse(determinant), []
    for leg, vector in enumerate(polarizations):
        if vector:
            dots = [dot(vector, momentum) * inverse for momentum in momenta]
            along[leg] = [ring.inner(row, dots) for row in adjugate]
        inside = [ring.inner(along[leg], column) for column in zip(*momenta, strict=True)]
        rests.append([x - y for x, y in zip(vector or inside, inside, strict=True)])
    basis, across = _spanned(ring, rests)
    metric = [[ring.reduced(dot(a, b) * inverse) for b in basis] for a in basis]
    return Frame(ring, squares, along, across, metric, ring.one)


def _spanned(ring: Ring, vectors: Matrix) -> tuple[Matrix, Matrix]:
    """A basis for some vectors, and their components in it, by Gauss's elimination."""
    basis: Matrix = []
    components: Matrix = [[] for _ in vectors]
    while new := next(filter(any, vectors), None):
        axis = next(axis for axis, x in enumerate(new) if x)
        basis.append([ring.reduced(x * ring.inverse(new[axis])) for x in new])
        components = [[*own, v[axis]] for own, v in zip(components, vectors, strict=True)]
        vectors = [
            [ring.reduced(x - v[axis] * y) for x, y in zip(v, basis[-1], strict=True)]
            for v in vectors
        ]
    return basis, components


def helicity_frame(helicities: str, modulus: int | None) -> Frame:
    """Four on-shell gluons in s12 and s23, with k_(i+1) as the reference vector of leg i.

    With s = s_(i,i+1), t = s_(i+1,i+2) and u = s13, the vector v = t k_i + u k_(i+1) - s k_(i+2)
    is orthogonal to the leg and its reference, and v^2 = -s t u. The two helicities are the null
    vectors v + w and v - w, up to a factor which v.k_(i+2) = t u fixes. Dividing their product by
    4 (s t u)^2 leaves out a phase only: the product of sqrt(2) e_i.k_(i+2), over u^2.
    """
    ring = Ring(("s12", "s23"), modulus)
    s12, s23 = ring.symbols.values()
    u, along, across = -s12 - s23, [], []
    for leg, helicity in enumerate(helicities):
        s, t = (s23, s12) if leg % 2 else (s12, s23)
        *v, last = ([t, u, -s, ring.zero][(a - leg) % 4] for a in range(4))
        along.append([x - last for x in v])
        # w is the dual of k_i, k_(i+1), k_(i+2), so it turns round from one leg to the next.
        across.append([(-1) ** leg * (ring.one if helicity == "+" else -ring.one)])
    metric = [[4 * ring.one]]  # the Gram determinant is s t u / 4
    return Frame(ring, {(0, 2): s12, (1, 3): s23}, along, across, metric, 4 * (s12 * s23 * u) ** 2)
