"""Points at which every leg is on shell and has a definite helicity."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from loopgraph.errors import InputError, flag, whole_number
from loopgraph.graphs.surgery import check_vertices
from loopgraph.kinematics.given import Given, GivenMomenta, exact_parts
from loopgraph.kinematics.legs import Legs, Origin, from_invariants, from_momenta, given_point
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.precise import DOUBLE, in_mpmath, in_working, root, working, working_bits
from loopgraph.kinematics.scales import Scales
from loopgraph.kinematics.spinors import (
    ANGLE,
    SQUARE,
    bracket,
    generic,
    random_spinors,
    reference_for,
    vector_of,
)
from loopgraph.kinematics.states import States, states_of, vectors_of
from loopgraph.kinematics.vectors import outer_regions
from loopgraph.theories.theory import TheoryLike


class _Recipe(NamedTuple):
    """All that it takes to make an inexact helicity point again, at another precision."""

    origin: Origin
    references: list[Array]
    loop_momenta: list[Any]  # as they were given or drawn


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

    _recipe: _Recipe | None = None
    _given_states: States | None = None  # None for gluons

    def __init__(self, helicities: str | States, spinors: Array, *point: Any) -> None:
        super().__init__(*point)
        if isinstance(helicities, States):
            self._given_states = helicities
            helicities = helicities.helicities
        self.helicities = helicities
        self.spinors = in_mpmath(spinors, self.precision) if self.precision else spinors

    @property
    def word(self) -> str:
        """The letters of the legs, such as ``"qQgg"``."""
        return self._states.word

    @property
    def _states(self) -> States:
        return self._given_states or States(self.helicities, "g" * self.legs)

    def angle(self, i: int, j: int) -> Fraction | complex:
        """The bracket <ij> of two legs, which are numbered from 1."""
        return self._bracket(ANGLE, i, j)

    def square(self, i: int, j: int) -> Fraction | complex:
        """The bracket [ij] of two legs, which are numbered from 1."""
        return self._bracket(SQUARE, j, i)

    def _bracket(self, kind: int, i: int, j: int) -> Any:
        for leg in (i, j):
            if whole_number("a leg's number", leg, 1) > self.legs:
                raise InputError(f"there is no leg {leg}: the legs run from 1 to {self.legs}")
        if self.exact:
            return bracket(self.spinors, kind, i - 1, j - 1)
        spinors = self._precise_spinors
        with working(2 * (self.precision or DOUBLE)):
            value = bracket(spinors, kind, i - 1, j - 1)
        return in_mpmath(value, self.precision) if self.precision else complex(value) + 0

    @cached_property
    def _precise_spinors(self) -> Array:
        """The spinors with digits to spare, which the bracket of two nearly parallel legs needs."""
        with working(max(self._given.ample_bits, 2 * (self.precision or DOUBLE))):
            return self._working_spinors()

    def _working_spinors(self) -> Array:
        """The spinors at the working precision."""
        if self._recipe is None:
            return in_working(self.spinors, imaginary=True)
        return self._recipe.origin.spinors(self._given.momenta())

    @cached_property
    def _given(self) -> Given:
        return GivenMomenta.of(self) if self._recipe is None else self._recipe.origin.given

    @cached_property
    def _scales(self) -> Scales:
        return Scales(self._given)

    @property
    def _from_exact_input(self) -> bool:
        """Whether the point's numbers are rounded, though those that it was made from are not."""
        return self._recipe is not None and self._given.float_bits is None

    @property
    def _polarization_factor(self) -> Any:
        """The product of the polarizations' norms, as a working number: see `helicity_point`."""
        return 1 / root(2) if self.exact and len(self._states.bosons) % 2 else 1

    def _without_loops(self) -> HelicityPoint:
        """The same legs, with no loop momentum."""
        bare = copy(self)
        bare.loop_momenta = ()
        if self._recipe is not None:
            bare._recipe = self._recipe._replace(loop_momenta=[])
        return bare

    def _remade(self) -> HelicityPoint:
        """The same point at the working precision. It must have a recipe."""
        assert self._recipe is not None
        origin, references, loop_momenta = self._recipe
        momenta = origin.given.momenta()
        legs = Legs(momenta, origin.spinors(momenta), self.metric, False, working_bits())
        return _assembled(self._states, legs, references, loop_momenta, self.dimension)


def helicity_point(
    helicities: str,
    loops: int = 0,
    *,
    legs: int | str | None = None,
    theory: TheoryLike | None = None,
    seed: int = 0,
    dimension: int | None = None,
    exact: bool = True,
    momenta: Any = None,
    incoming: int | None = None,
    invariants: Mapping[str, Any] | None = None,
) -> HelicityPoint:
    """A point with on-shell legs of given helicities: at your momenta, or at seeded ones.

    Parameters
    ----------
    helicities
        One of + and - for each of three or more legs, such as ``"++--"``, all taken as incoming.
        So the two legs of a quark line have opposite ones.
    loops
        The number of loop momenta, which are seeded and on no pole.
    legs
        Their letters, such as ``"qQgg"``. By default they are gluons.
    theory
        The theory whose letters those are, unless they are those of ``"qcd"``.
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
    -, with a random q for each leg. To be rational, an exact point divides those of the first,
    third, ... gluon by sqrt(2) and multiplies the others by it. For an even number of gluons, no
    value changes. A photon counts as a gluon here.

    A leg q has the vector v that makes the trace of its line [Q|M|q> for -, and <Q|M|q] for +. A
    leg Q has None.

    Complex numbers are mpmath's if the input is, or if it is exact and mpmath's working precision
    is above that of a float. The point remembers what you gave. If that is exact, each value
    is computed with as many digits as it takes to get all of its own right.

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
    >>> p = helicity_point("-+-+", legs="qQqQ")
    >>> tree = lg.integrand(0, p.word, theory="qcd").evaluate(p)
    >>> tree * p.angle(1, 2) * p.square(2, 1) / (p.angle(1, 3) * p.square(4, 2))
    Fraction(2, 1)
    """
    states = states_of(helicities, legs, theory)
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
        null_legs = from_momenta(point, exact)
        faces = point.loop_momenta
        if faces and loops not in (0, len(faces)):
            raise InputError(f"the point has {len(faces)} loop momenta, but needs {loops}")
        if faces and (dimension := dimension or point.dimension) < point.dimension:
            raise InputError(f"dimension must be at least {point.dimension}, that of the point")
    elif invariants is not None:
        null_legs = from_invariants(invariants, helicities, exact)
    else:
        null_legs = _seeded(helicities, _Draws(generator, len(helicities), loops, exact))
    draws = _Draws(generator, len(helicities), loops, null_legs.exact)
    with working(null_legs.precision):
        return _completed(states, null_legs, faces, dimension or 4 + loops, draws)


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
            break
    origin = None
    if not draws.exact and len(helicities) > 3:  # then the spinors are the usual ones
        origin = Origin(GivenMomenta(*exact_parts(momenta), DOUBLE), ((0, 0),) * len(helicities))
    return Legs(momenta, spinors, metric, draws.exact, origin=origin)


def _completed(
    states: States, legs: Legs, faces: Iterable[Array], dimension: int, draws: _Draws
) -> HelicityPoint:
    """The legs with polarizations, and with loop momenta after those of `faces`."""
    references = [reference_for(pair, draws.spinor, draws.margin) for pair in legs.spinors]
    loop_momenta = padded(faces, dimension)
    regions = padded([*outer_regions(legs.momenta), *faces], dimension)
    if legs.precision:
        regions = list(in_working(np.array(regions, object)))
    signs = signature(legs.metric, dimension)
    while len(loop_momenta) < draws.loops:
        new = [draws.real() * legs.unit for _ in signs]
        if (abs(((np.array(regions) - new) / legs.unit) ** 2 @ signs) > draws.margin).all():
            regions.append(new)
            loop_momenta.append(new)
    point = _assembled(states, legs, references, loop_momenta, dimension)
    if legs.origin is not None:
        point._recipe = _Recipe(legs.origin, references, loop_momenta)
    return point


def _assembled(
    states: States, legs: Legs, references: list[Array], loop_momenta: list[Any], dimension: int
) -> HelicityPoint:
    """The point of some legs, with one pair of reference spinors for each."""
    polarizations = vectors_of(states, legs, references)
    groups = [padded(group, dimension) for group in (legs.momenta, polarizations, loop_momenta)]
    if legs.precision:
        with working(legs.precision, guard=0):  # `Point` takes the precision of its numbers
            for group in groups:
                group[:] = [v if v is None else in_working(np.array(v, object)) for v in group]
    return HelicityPoint(states, legs.spinors, *groups, legs.metric)


def padded(vectors: Iterable[Array | None], dimension: int) -> list[Any]:
    """The vectors with zeros added, up to this length. None stays None."""
    return [None if v is None else [*v, *[0] * (dimension - len(v))] for v in vectors]
