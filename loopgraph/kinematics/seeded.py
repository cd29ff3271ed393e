"""Seeded exact points, off shell and on shell."""

import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from loopgraph.errors import InputError, TooLargeError, flag, one_of, warn, whole_number
from loopgraph.graphs.theories import leg_word, theory_of_legs
from loopgraph.kinematics.helicity import helicity_point, padded
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import METRICS, Point, signature
from loopgraph.kinematics.vectors import outer_regions
from loopgraph.theories.theory import TheoryLike

LONG, LONGEST = 10_000, 1_000_000  # components: what takes seconds, and what takes gigabytes


def random_point(
    loops: int,
    legs: int | str,
    *,
    seed: int = 0,
    dimension: int = 4,
    metric: str = "minkowski",
    on_shell: bool = False,
    theory: TheoryLike | None = None,
) -> Point:
    """A seeded exact point on no pole of any diagram. Off shell, its components are integers.

    With `on_shell`, k_i^2 = 0 and e_i.k_i = 0, so that the loops on external legs do have their
    poles. Three real null momenta are parallel in Minkowski space, so three legs on shell get the
    split metric in its place. A photon is put on shell too. `theory` says which letters get a
    vector. Without it, the letters are those of ``qcd``, and s for a scalar.

    Examples
    --------
    >>> random_point(2, "cbg", seed=1).polarizations[:2]
    (None, None)
    >>> p = random_point(1, 4, on_shell=True)
    >>> [p.dot(k, k) == p.dot(e, k) == 0 for k, e in zip(p.momenta, p.polarizations)]
    [True, True, True, True]
    """
    model = theory_of_legs(legs, theory)
    word, on_shell = leg_word(legs, model), flag("on_shell", on_shell)
    polarized = model.polarized(word)
    loops, dimension = whole_number("loops", loops, 0), whole_number("dimension", dimension, 1)
    if on_shell and len(word) == 3 and metric == "minkowski":
        metric = "split"
    _check_dimension(dimension)
    signs = signature(one_of("metric", metric, METRICS), dimension)
    generator, reach = random.Random(whole_number("seed", seed, 0)), 20 + len(word) + loops

    def vector() -> list[int]:
        return [generator.randint(-reach, reach) for _ in signs]

    def apart(regions: Array, count: int) -> Array:
        """Further regions, none null separated from another, until there are `count`."""
        while len(regions) < count:
            new = vector()
            if ((regions - new) ** 2 @ signs).all():
                regions = np.vstack([regions, new])
        return regions

    if on_shell:
        _check_null_vectors(len(word), metric, dimension)
        while _on_a_pole(point := legs_point(polarized, True, generator, dimension, metric)):
            pass
        faces = apart(outer_regions(point.momenta), len(word) + loops)[len(word) :]
        return Point(point.momenta, point.polarizations, faces, metric)
    regions = apart(np.zeros((1, dimension), int), len(word) + loops)
    outer = regions[: len(word)]
    polarizations = [vector() if is_vector else None for is_vector in polarized]
    return Point(outer - np.roll(outer, -1, axis=0), polarizations, regions[len(word) :], metric)


def _check_dimension(dimension: int) -> None:
    advice = "For a large d, keep the vectors short and give evaluate d=... (--d)"
    if dimension > LONGEST:
        raise TooLargeError(f"too large: vectors have at most {LONGEST:,} components. {advice}")
    if dimension > LONG:
        warn(f"vectors with {dimension:,} components are slow. {advice}")


def _check_null_vectors(legs: int, metric: str, dimension: int) -> None:
    if metric == "euclidean":
        raise InputError("the euclidean metric has no real null momenta: use minkowski or split")
    if dimension < (least := 4 if legs == 3 else 3):
        raise InputError(f"{legs} legs on shell need dimension {least} or more, not {dimension}")


def _on_a_pole(point: Point) -> bool:
    """Whether a momentum or a tree propagator vanishes."""
    outer, legs = outer_regions(point.momenta), point.legs
    lines = (outer[a] - outer[b] for a, b in combinations(range(legs), 2) if 1 < b - a < legs - 1)
    return not all(k.any() for k in point.momenta) or not all(point.dot(p, p) for p in lines)


def nonzero(generator: random.Random) -> int:
    """A small integer other than 0."""
    return generator.choice((-1, 1)) * generator.randint(1, 40)


def legs_point(
    polarized: Sequence[bool], on_shell: bool, generator: random.Random, dimension: int, metric: str
) -> Point:
    """Random momenta and polarizations. Three legs on shell need the split metric."""
    legs, signs = len(polarized), signature(metric, dimension)
    dot: Callable[[Array, Array], Fraction] = lambda one, other: (one * other) @ signs  # noqa: E731

    def vector() -> Array:
        return np.array([Fraction(nonzero(generator)) for _ in signs])

    def null() -> Array:
        """Where a random line through the null vector (1, 1, 0, ...) meets the cone again."""
        while (v := vector())[0] == v[1]:
            pass
        v[:2] -= dot(v, v) / (2 * (v[0] - v[1]))
        return v

    momenta = [null() if on_shell else vector() for _ in range(legs - 1)]
    if on_shell and legs == 3:
        pair = helicity_point("--+", seed=generator.getrandbits(32)).momenta[:2]
        momenta = list(np.array(padded(pair, dimension)))
    elif on_shell and legs > 3:  # stretch the last but one, until the last is null too
        rest = sum(momenta[1:-1], momenta[0])
        while rest.any() and not dot(rest, momenta[-1]):
            momenta[-1] = null()
        momenta[-1] *= -dot(rest, rest) / (2 * dot(rest, momenta[-1]) or 1)
    momenta.append(-sum(momenta[1:], momenta[0]))
    polarizations = []
    for is_vector, k in zip(polarized, momenta, strict=True):
        a, b = vector(), vector()
        transverse = a * dot(b, k) - b * dot(a, k)
        polarizations.append(None if not is_vector else transverse if on_shell else a)
    return Point(momenta, polarizations, (), metric)
