"""Seeded points at which every leg is an on-shell gluon of definite helicity.

A null momentum is the product of an angle spinor and a square spinor, as the matrix
[[k0 + k3, k1 - i k2], [k1 + i k2, k0 - k3]]. The split metric has 1 in the place of i.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations
from math import hypot, sqrt
from typing import Any

import numpy as np

from loopgraph.errors import InputError, whole_number
from loopgraph.graphs.surgery import check_vertices
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature


class HelicityPoint(Point):
    """A `Point` that also knows its spinors. Make one with `helicity_point`.

    The brackets obey ``angle(i, j) * square(j, i) == 2 k_i.k_j``.

    Attributes
    ----------
    helicities
        One of + and - for each leg.
    spinors
        An array of shape (legs, 2, 2): the angle spinor and the square spinor of each leg.

    Examples
    --------
    >>> p = helicity_point("++--")
    >>> p.angle(1, 2) * p.square(2, 1) == 2 * p.dot(p.momenta[0], p.momenta[1])
    True
    """

    def __init__(self, helicities: str, spinors: Array, *point: Any) -> None:
        super().__init__(*point)
        self.helicities, self.spinors = helicities, spinors

    def angle(self, i: int, j: int) -> Fraction | complex:
        """The bracket <ij> of two legs, which are numbered from 1."""
        return _determinant(self._spinor(i, 0), self._spinor(j, 0))

    def square(self, i: int, j: int) -> Fraction | complex:
        """The bracket [ij] of two legs, which are numbered from 1."""
        return _determinant(self._spinor(j, 1), self._spinor(i, 1))

    def _spinor(self, leg: int, kind: int) -> list[Any]:
        if whole_number("a leg's number", leg, 1) > self.legs:
            raise InputError(f"there is no leg {leg}: the legs run from 1 to {self.legs}")
        return self.spinors[leg - 1, kind].tolist()


def helicity_point(
    helicities: str,
    loops: int = 0,
    *,
    seed: int = 0,
    dimension: int | None = None,
    exact: bool = True,
) -> HelicityPoint:
    """A seeded point with on-shell gluons of given helicities, on no pole of the integrand.

    Parameters
    ----------
    helicities
        One of + and - for each of three or more legs, such as ``"++--"``.
    loops
        The number of loop momenta.
    seed
        It fixes the momenta. From four legs on, they are the same for all helicities.
    dimension
        The length of the vectors, which is also d: at least 4, and by default 4 + `loops`.
        Only the loop momenta reach beyond the first four components.
    exact
        True for fractions in the split metric. False for complex numbers in the Minkowski
        metric, with real momenta from four legs on.

    Notes
    -----
    The polarizations are <q|gamma|k] / (sqrt(2) <qk>) for + and <k|gamma|q] / (sqrt(2) [kq]) for
    -, with a random q for each leg. To be rational, an exact point divides those of legs 1, 3, ...
    by sqrt(2) and multiplies the others by it. For an even number of legs, no value changes.

    Examples
    --------
    >>> import loopgraph as lg
    >>> p = helicity_point("--++", seed=3)
    >>> ring = p.angle(1, 2) * p.angle(2, 3) * p.angle(3, 4) * p.angle(4, 1)
    >>> lg.integrand(0, 4).evaluate(p) * ring / p.angle(1, 2) ** 4
    Fraction(2, 1)
    """
    if not isinstance(helicities, str) or set(helicities) - set("+-"):
        raise InputError(
            f"helicities must be a string of + and -, such as '++--', not {helicities!r}"
        )
    if len(helicities) < 3:
        raise InputError(f"a helicity point needs at least 3 legs, not {len(helicities)}")
    if exact not in (True, False):
        raise InputError(f"exact must be True or False, not {exact!r}")
    loops = whole_number("loops", loops, 0)
    check_vertices(len(helicities) + 2 * loops)
    dimension = 4 + loops if dimension is None else whole_number("dimension", dimension, 4)
    generator = random.Random(whole_number("seed", seed, 0))
    metric, reach = "split" if exact else "minkowski", 20 + 4 * len(helicities)
    # Floats keep this far from each pole, in units in which the energies are about 1.
    margin = 0 if exact else 0.1 / (len(helicities) + loops) ** 2

    def real() -> Any:
        return Fraction(generator.randint(-reach, reach)) if exact else generator.uniform(-1, 1)

    def spinor() -> Array:
        return np.array([real() if exact else complex(real(), real()) for _ in range(2)])

    while True:
        spinors = _spinors(helicities, spinor, generator, exact)
        momenta = [_vector(*pair) for pair in spinors]
        outer = -np.cumsum([0 * momenta[0], *momenta[:-1]], axis=0)
        if _generic(spinors, outer, metric, margin):
            break
    polarizations = []
    for leg, (helicity, pair) in enumerate(zip(helicities, spinors, strict=True)):
        factor = 1 + leg % 2 if exact else sqrt(2)
        polarizations.append(factor * _polarization(helicity, pair, spinor, margin))
    regions, signs = padded(outer, dimension), signature(metric, dimension)
    while len(regions) < len(helicities) + loops:
        new = [real() for _ in signs]
        if (abs((np.array(regions) - new) ** 2 @ signs) > margin).all():
            regions.append(new)
    vectors = padded(momenta, dimension), padded(polarizations, dimension), regions[len(outer) :]
    return HelicityPoint(helicities, spinors, *vectors, metric)


def padded(vectors: Iterable[Array | None], dimension: int) -> list[Any]:
    """The vectors with zeros added, up to this length. None stays None."""
    return [None if v is None else [*v, *[0] * (dimension - len(v))] for v in vectors]


def _determinant(one: Array | list[Any], other: Array | list[Any]) -> Any:
    return one[0] * other[1] - one[1] * other[0]


def _vector(angle: Array, square: Array) -> Array:
    """<angle|gamma|square] / 2."""
    (a, b), (c, d) = np.outer(angle, square)
    exact = angle.dtype == object
    vector = np.array([a + d, b + c, (c - b) * (1 if exact else -1j), a - d]) / 2
    return vector if exact else np.real_if_close(vector)


def _spinors(
    helicities: str, spinor: Callable[[], Array], generator: random.Random, exact: bool
) -> Array:
    """Random spinors that conserve momentum, as an array [leg, angle or square, component]."""
    legs = len(helicities)
    if not exact and legs > 3:
        return _real_spinors(legs, generator)
    a, b = spinor(), spinor()
    while not _determinant(a, b):
        b = spinor()
    free = [(spinor(), spinor()) for _ in range(legs - 2)]
    with_a = sum(_determinant(b, angle) * square for angle, square in free) / _determinant(a, b)
    with_b = sum(_determinant(angle, a) * square for angle, square in free) / _determinant(a, b)
    spinors = np.array([*free, (a, with_a), (b, with_b)])
    # At three legs all [ij] are now zero, which suits --+. Its mirror image needs <ij> = 0.
    return spinors[:, ::-1] if legs == 3 and helicities.count("+") > 1 else spinors


def _real_spinors(legs: int, generator: random.Random) -> Array:
    """The spinors of a collision: legs 1 and 2 have positive energy, and the others negative."""

    def null() -> Array:
        direction = [generator.gauss(0, 1) for _ in range(3)]
        length = hypot(*direction)
        return generator.uniform(0.5, 1.5) * np.array([length, *direction]) / length

    signs, outgoing, beam = signature("minkowski", 4), [null() for _ in range(legs - 2)], null()
    total = np.sum(outgoing, axis=0)
    beam *= (total * total) @ signs / (2 * (total * beam) @ signs)
    spinors = []
    for k in (beam, total - beam, *(-k for k in outgoing)):
        root = np.sqrt(complex(k[0] + k[3]))
        spinors.append([[root, complex(k[1], sign * k[2]) / root] for sign in (1, -1)])
    return np.array(spinors)


def _generic(spinors: Array, outer: Array, metric: str, margin: float) -> bool:
    """Whether no bracket and no tree propagator vanishes, unless it has to."""
    legs, signs = len(spinors), signature(metric, 4)
    for i, j in combinations(range(legs), 2):
        brackets = [abs(_determinant(spinors[i, kind], spinors[j, kind])) for kind in (0, 1)]
        if (max if legs == 3 else min)(brackets) <= margin:
            return False
        if 1 < j - i < legs - 1 and abs((outer[i] - outer[j]) ** 2 @ signs) <= margin:
            return False
    return bool(abs(spinors).max(axis=-1).min() > margin)


def _polarization(helicity: str, pair: Array, spinor: Callable[[], Array], margin: float) -> Array:
    """The polarization over sqrt(2), with a reference that would suit either helicity."""
    angle, square = pair
    while True:
        reference = spinor()
        conjugate = reference.conj()
        below = _determinant(reference, angle), _determinant(conjugate, square)
        if min(map(abs, below)) > sqrt(margin) * min(abs(pair).max(axis=1)):
            break
    if helicity == "+":
        return _vector(reference, square) / below[0]
    return _vector(angle, conjugate) / below[1]
