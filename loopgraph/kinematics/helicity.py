"""Points at which every leg is an on-shell gluon of definite helicity."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from loopgraph.errors import InputError, flag, whole_number
from loopgraph.graphs.surgery import check_vertices
from loopgraph.kinematics.legs import Legs, from_invariants, from_momenta, given_point
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.precise import in_mpmath, working
from loopgraph.kinematics.spinors import (
    determinant,
    generic,
    polarization,
    random_spinors,
    vector_of,
)
from loopgraph.kinematics.vectors import outer_regions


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
        with working(self.precision):
            return determinant(self._spinor(i, 0), self._spinor(j, 0))

    def square(self, i: int, j: int) -> Fraction | complex:
        """The bracket [ij] of two legs, which are numbered from 1."""
        with working(self.precision):
            return determinant(self._spinor(j, 1), self._spinor(i, 1))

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
    momenta: Any = None,
    incoming: int | None = None,
    invariants: Mapping[str, Any] | None = None,
) -> HelicityPoint:
    """A point with on-shell gluons of given helicities: at your momenta, or at seeded ones.

    Parameters
    ----------
    helicities
        One of + and - for each of three or more legs, such as ``"++--"``, all taken as incoming.
    loops
        The number of loop momenta, which are seeded and on no pole.
    seed
        It fixes the reference vectors, and all momenta that are not given. From four legs on,
        the momenta are the same for all helicities.
    dimension
        The length of the vectors, which is also d: at least 4, and by default 4 + `loops`.
        Only the loop momenta reach beyond the first four components.
    exact
        True for fractions in the split metric, unless the momenta or invariants that you give
        allow none. False for complex numbers, by default in the Minkowski metric.
    momenta
        Null Minkowski momenta (E, px, py, pz), real or complex, of which the last may be left
        out. Rounded ones are moved on shell, with a warning that says how far. Or a `Point`,
        whose metric and loop momenta are then kept.
    incoming
        Only this many of `momenta` are incoming, and the rest outgoing.
    invariants
        In the place of `momenta`: s12 and s23 for four legs, and also s34, s45 and s51 for five,
        where sij = (ki + kj)^2 is positive if timelike.

    Notes
    -----
    The polarizations are <q|gamma|k] / (sqrt(2) <qk>) for + and <k|gamma|q] / (sqrt(2) [kq]) for
    -, with a random q for each leg. To be rational, an exact point divides those of legs 1, 3, ...
    by sqrt(2) and multiplies the others by it. For an even number of legs, no value changes.

    Complex numbers are mpmath's if the input is, or if it is exact and mpmath's working precision
    is above that of a float.

    Examples
    --------
    >>> import loopgraph as lg
    >>> p = helicity_point("--++", seed=3)
    >>> ring = p.angle(1, 2) * p.angle(2, 3) * p.angle(3, 4) * p.angle(4, 1)
    >>> lg.integrand(0, 4).evaluate(p) * ring / p.angle(1, 2) ** 4
    Fraction(2, 1)
    >>> k = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]]
    >>> round(abs(lg.integrand(0, 4).evaluate(helicity_point("--++", momenta=k, incoming=2))), 9)
    2.222222222
    """
    if not isinstance(helicities, str) or set(helicities) - set("+-"):
        raise InputError(
            f"helicities must be a string of + and -, such as '++--', not {helicities!r}"
        )
    if len(helicities) < 3:
        raise InputError(f"a helicity point needs at least 3 legs, not {len(helicities)}")
    exact = flag("exact", exact)
    loops = whole_number("loops", loops, 0)
    check_vertices(len(helicities) + 2 * loops)
    dimension = None if dimension is None else whole_number("dimension", dimension, 4)
    generator = random.Random(whole_number("seed", seed, 0))
    faces: tuple[Array, ...] = ()
    if momenta is not None and invariants is not None:
        raise InputError("give either momenta or invariants, not both")
    if incoming is not None and (momenta is None or isinstance(momenta, Point)):
        raise InputError("incoming says how to read a list of momenta: give one, or leave it out")
    if momenta is not None:
        point = given_point(momenta, len(helicities), incoming)
        legs, faces = from_momenta(point, exact), point.loop_momenta
        if faces and loops not in (0, len(faces)):
            raise InputError(f"the point has {len(faces)} loop momenta, but needs {loops}")
        if faces and (dimension := dimension or point.dimension) < point.dimension:
            raise InputError(f"dimension must be at least {point.dimension}, that of the point")
    elif invariants is not None:
        legs = from_invariants(invariants, helicities, exact)
    else:
        legs = _seeded(helicities, _Draws(generator, len(helicities), loops, exact))
    draws = _Draws(generator, len(helicities), loops, legs.exact)
    with working(legs.precision):
        return _completed(helicities, legs, faces, dimension or 4 + loops, draws)


class _Draws:
    """The random numbers of one point."""

    def __init__(self, generator: random.Random, legs: int, loops: int, exact: bool) -> None:
        self.generator, self.loops, self.exact = generator, loops, exact
        self.reach = 20 + 4 * legs
        # Floats keep this far from each pole, in units in which the energies are about 1.
        self.margin = 0 if exact else 0.1 / (legs + loops) ** 2

    def real(self) -> Any:
        if self.exact:
            return Fraction(self.generator.randint(-self.reach, self.reach))
        return self.generator.uniform(-1, 1)

    def spinor(self) -> Array:
        real = self.real
        return np.array([real() if self.exact else complex(real(), real()) for _ in range(2)])


def _seeded(helicities: str, draws: _Draws) -> Legs:
    metric = "split" if draws.exact else "minkowski"
    while True:
        spinors = random_spinors(helicities, draws.spinor, draws.generator, draws.exact)
        momenta = np.array([np.real_if_close(vector_of(np.outer(*s), metric)) for s in spinors])
        if generic(spinors, outer_regions(momenta), metric, draws.margin):
            return Legs(momenta, spinors, metric, draws.exact)


def _completed(
    helicities: str, legs: Legs, faces: Iterable[Array], dimension: int, draws: _Draws
) -> HelicityPoint:
    """The legs with polarizations, and with loop momenta after those of `faces`."""
    root = in_mpmath(2).sqrt() if legs.precision else 2**0.5
    polarizations = [
        polarization(helicity, pair, draws.spinor, legs.metric, draws.margin)
        * (1 + leg % 2 if legs.exact else root)
        for leg, (helicity, pair) in enumerate(zip(helicities, legs.spinors, strict=True))
    ]
    regions = padded([*outer_regions(legs.momenta), *faces], dimension)
    signs = signature(legs.metric, dimension)
    while len(regions) < len(helicities) + draws.loops:
        new = [draws.real() * legs.unit for _ in signs]
        if (abs(((np.array(regions) - new) / legs.unit) ** 2 @ signs) > draws.margin).all():
            regions.append(new)
    vectors = padded(legs.momenta, dimension), padded(polarizations, dimension)
    return HelicityPoint(
        helicities, legs.spinors, *vectors, regions[len(helicities) :], legs.metric
    )


def padded(vectors: Iterable[Array | None], dimension: int) -> list[Any]:
    """The vectors with zeros added, up to this length. None stays None."""
    return [None if v is None else [*v, *[0] * (dimension - len(v))] for v in vectors]
