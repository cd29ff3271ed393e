"""Massless planar integrals with one external momentum, by the triangle rule in region momenta.

The outer regions are 0 and 1, a unit distance apart, and the faces are 2, 3, ... An integral has
an index for each of `lines`: the power of 1/(ab)^2, where (ab) is the distance between the two
regions. A line is *present* if its index is positive or not whole, and a numerator otherwise.
Each loop has the Euclidean measure d^d l / (pi^(d/2) eta), where
eta = Gamma(1 - eps)^2 Gamma(1 + eps) / Gamma(1 - 2 eps).

A face with two lines is integrated in closed form. A face with three loses one by the triangle
rule. Through three loops that leaves only the two-loop kite with n + eps on its middle line.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations, permutations, product
from math import factorial, isqrt, perm, prod
from operator import add, itemgetter

from flint import fmpz_poly

from loopgraph.integration.propagators.values import (
    DIMENSION,
    EPS,
    ONE,
    UNIT,
    ZERO,
    H,
    Linear,
    Value,
    combination,
    gammas,
    rising,
)

#: The index n + m eps is held as the integer n + m * PLUS_EPS. As m is never negative, a line is
#: present exactly when this integer is positive.
PLUS_EPS = 1000

Indices = tuple[int, ...]
Relation = dict[Indices, fmpz_poly]  # integrals with coefficients, which add up to zero

_PER_ETA = gammas(((1, -2),), ((1, -1), (1, -1), (1, 1)))


@cache
def lines(loops: int) -> list[tuple[int, int]]:
    """The regions beside each line. The lines of the last face come last."""
    return [(a, b) for b in range(2, loops + 2) for a in range(b)]


def _place(a: int, b: int) -> int:
    """The position of a line in `lines`; -1 for the fixed distance between the outer regions."""
    return max(a, b) * (max(a, b) - 1) // 2 - 1 + min(a, b)


def _linear(index: int) -> Linear:
    m = round(index / PLUS_EPS)
    return index - m * PLUS_EPS, m


def _loops(indices: Indices) -> int:
    return (isqrt(8 * len(indices) + 9) - 3) // 2  # L loops have L (L + 3) / 2 lines


@cache
def _relabellings(loops: int) -> list[Callable[[Indices], Indices]]:
    """What permuting the faces, and exchanging the outer regions, does to the indices."""
    orders = product(permutations((0, 1)), permutations(range(2, loops + 2)))
    labels = [outer + faces for outer, faces in orders]
    return [itemgetter(*(_place(new[a], new[b]) for a, b in lines(loops))) for new in labels]


@cache
def canonical(indices: Indices) -> Indices:
    """The one that stands for all relabellings of an integral."""
    return min(relabel(indices) for relabel in _relabellings(_loops(indices)))


@cache
def integral(indices: Indices) -> Value:
    """The integral with these indices: 2 at one loop, 5 at two and 9 at three."""
    if not indices:
        return ONE
    if indices != canonical(indices):
        return integral(canonical(indices))
    loops = _loops(indices)

    # Each rule is written for the last face, and the images put each face last in turn.
    def effort(image: Indices) -> tuple[int, int]:
        own = image[-loops - 1 :]
        return sum(n > 0 for n in own), sum(-n for n in own if n < 0)

    images = sorted((relabel(indices) for relabel in _relabellings(loops)), key=effort)
    present = effort(images[0])[0]
    if present < 2:
        return ZERO  # scaleless
    if present == 2:
        return _without_last_face(images[0])
    for image in images:
        if (apex := _apex(image)) is not None:
            return _solved(_by_parts(image, apex), image)
    if [_linear(n)[1] for n in indices] == [0, 0, 0, 0, 1]:
        return _kite(images)
    raise ArithmeticError(f"no rule reduces the two-point integral with indices {indices}")


def _without_last_face(indices: Indices) -> Value:
    """Integrate over a face x that has only the lines (xA) and (xB), with indices a and b.

    Its numerators, of degree R in all, become a polynomial in the squares between the other
    regions. With Schwinger parameters, each coefficient is a single ratio of gamma functions.
    """
    face = _loops(indices) + 1
    rest, own = list(indices[:-face]), indices[-face:]
    one, other = (region for region in range(face) if own[region] > 0)
    (a, i), (b, j) = _linear(own[one]), _linear(own[other])
    numerators = tuple(max(-n, 0) for n in own)
    rank = sum(numerators)
    if other > 1:  # the line (AB) gains a + b - d/2
        rest[_place(one, other)] += own[one] + own[other] - 2 + PLUS_EPS
    above = (a + b - rank - 2, i + j + 1), (2 - a, -1 - i), (2 - b, -1 - j)
    below = (a, i), (b, j), (4 - a - b + rank, -2 - i - j)
    terms = []
    for raised, monomials in _monomials(one, other, numerators).items():
        factor = prod(rising(*argument, n) for argument, n in zip(above, raised, strict=True))
        terms += [(c * factor, integral(tuple(map(add, rest, shift)))) for c, shift in monomials]
    return combination(terms) * (gammas(above, below) * _PER_ETA)


@cache
def _monomials(
    one: int, other: int, numerators: Indices
) -> dict[Indices, list[tuple[int, Indices]]]:
    """The terms of that polynomial, as an integer and the change of each remaining index.

    The keys say by how much the arguments of the three gamma functions above the line rise.
    """
    face, rank = len(numerators), sum(numerators)
    pairs = [pair for pair in combinations(range(face), 2) if pair != (one, other)]
    spectators = [region for region in range(face) if region not in (one, other)]
    most = (min(numerators[r] for r in pair if r in spectators) for pair in pairs)
    found: dict[Indices, list[tuple[int, Indices]]] = {}
    for powers in product(*(range(n + 1) for n in most)):
        meeting, shift, total = [0] * face, [0] * (len(pairs) + 1), sum(powers)
        for (a, b), n in zip(pairs, powers, strict=True):
            meeting[a] += n
            meeting[b] += n
            shift[_place(a, b)] = -n
        shift[_place(one, other)] = total - rank
        ways = prod((-1) ** meeting[r] * perm(numerators[r], meeting[r]) for r in spectators)
        if ways:
            ways = (-1) ** total * ways // prod(map(factorial, powers))
            raised = total, rank - total + meeting[other], rank - total + meeting[one]
            found.setdefault(raised, []).append((ways, tuple(shift[:-1])))
    return found


def _apex(indices: Indices) -> int | None:
    """A neighbour of the last face for which `_by_parts` is the triangle rule, if there is one.

    Whole positive indices must join it to the face and to all the face's other neighbours. Each
    term then lowers one of those or removes a numerator, until a line is gone.
    """
    face = _loops(indices) + 1
    around = [region for region in range(face) if indices[_place(region, face)] > 0]
    for apex in around:
        places = [_place(apex, region) for region in (*around, face) if region != apex]
        if all(place >= 0 and 0 < indices[place] < PLUS_EPS / 2 for place in places):
            return apex
    return None


def _by_parts(indices: Indices, apex: int) -> Relation:
    """The divergence in x, the last face, of (x - apex) times the integrand integrates to zero."""
    face = _loops(indices) + 1
    powers = [fmpz_poly(list(_linear(n))) for n in indices[-face:]]
    relation = {indices: DIMENSION - sum(powers) - powers[apex]}
    for region, power in enumerate(powers):
        if region != apex and power:
            for sign, lowered in (-1, _place(face, apex)), (1, _place(region, apex)):
                relation[_shifted(indices, _place(face, region), lowered)] = sign * power
    return relation


def _shifted(indices: Indices, up: int = -1, down: int = -1) -> Indices:
    return tuple(n + (place == up) - (place == down) for place, n in enumerate(indices))


def _solved(relation: Relation, unknown: Indices) -> Value:
    known = ((c, integral(indices)) for indices, c in relation.items() if indices != unknown)
    return combination(known, -relation[unknown])


def _kite(images: list[Indices]) -> Value:
    """The kite with n + eps in the middle: bring the outer indices to 1, and then n."""
    indices = max(images, key=itemgetter(3))
    if indices[3] > 1:  # about region 0, one term has this line raised and no other lowered
        return _solved(_by_parts(_shifted(indices, down=3), 0), indices)
    n = indices[4] - PLUS_EPS
    if n == 1:
        return _master()
    # Two relations hold the kite with a 2 on one outer line and m + eps in the middle. Without
    # it, they join the middle indices m + eps and m + 1 + eps.
    m = PLUS_EPS + (n - 1 if n > 1 else n)
    lower, upper = _by_parts((1, 1, 1, 1, m), 0), _by_parts((1, 1, 1, 1, m + 1), 2)
    del lower[1, 1, 1, 2, m]  # with the coefficient +1
    del upper[1, 1, 1, 2, m], upper[1, 1, 2, 1, m]  # mirror images, each with -1
    return _solved({own: 2 * c for own, c in lower.items()} | upper, indices)


def _master() -> Value:
    """The kite with 1 + eps in the middle, from its sum over Gegenbauer polynomials.

    It is 2 Gamma(1 - eps) Gamma(-2 eps) Gamma(3 eps) / (1 - 2 eps) times

        pi cot(3 pi eps) / Gamma(1 - 2 eps)
        - Gamma(1 - eps) (1 / (3 eps) - 4 eps H) / (Gamma(1 + eps) Gamma(1 - 4 eps)).
    """
    cotangent = gammas(((0, 3), (1, 3), (1, -3), (1, -3)), ((1, 6), (1, -6), (1, -2)))
    series = Value({(): UNIT, ((H, 1),): -12 * EPS**2}, 3 * EPS)
    series *= gammas(((1, -1),), ((1, 1), (1, -4)))
    bracket = combination([(2, cotangent), (-2, series)], 1 - 2 * EPS)
    return bracket * gammas(((1, -1), (0, -2), (0, 3)), ()) * _PER_ETA * _PER_ETA
