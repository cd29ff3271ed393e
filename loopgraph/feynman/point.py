"""An exact kinematic point, checked and scaled to whole numbers."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, permutations
from math import lcm, prod
from numbers import Rational
from typing import Any

from loopgraph.errors import InputError, TooLargeError, one_of

Vector = Sequence[int | Fraction]
Whole = tuple[int, ...]

_MOST_LOOPS = 9  # well past the graphs that can be listed


@dataclass(frozen=True)
class WholePoint:
    """A point with its denominators cleared.

    `regions` holds, for each labelling of the faces, a vector for every region. The momentum that
    enters a vertex along a line is the vector of the region after it, clockwise, minus that of
    the region before it. So the region after leg i has k_1 + ... + k_i, and face j has -l_j.
    """

    signature: Whole
    regions: tuple[tuple[Whole, ...], ...]
    polarizations: tuple[Whole | None, ...]
    momentum_scale: int
    polarization_scale: int

    @property
    def legs(self) -> int:
        return len(self.polarizations)

    @property
    def loops(self) -> int:
        return len(self.regions[0]) - self.legs

    def padded(self, extra: int) -> "WholePoint":
        """Return the point with `extra` more dimensions, in which none of its vectors lies."""
        zeros = (0,) * extra
        regions = []
        for labelled in self.regions:
            regions.append(tuple(vector + zeros for vector in labelled))
        return replace(
            self,
            signature=self.signature + (1,) * extra,
            regions=tuple(regions),
            polarizations=tuple(None if e is None else e + zeros for e in self.polarizations),
        )

    def name(self, labelling: int, first: int, second: int) -> str:
        """Spell the momentum, up to its sign, of the line between two regions."""
        labels = list(permutations(range(1, self.loops + 1)))[labelling]
        low, high = sorted((first, second))
        if low >= self.legs:
            return f"l{labels[low - self.legs]} - l{labels[high - self.legs]}"
        if high >= self.legs:
            legs = range((low + 1) % self.legs)
            return " + ".join([f"l{labels[high - self.legs]}", *(f"k{i + 1}" for i in legs)])
        return " + ".join(f"k{i + 1}" for i in range(low + 1, high + 1))


def read_point(
    momenta: Sequence[Vector],
    polarizations: Sequence[Vector | None] | None,
    loop_momenta: Sequence[Vector],
    metric: str,
) -> WholePoint:
    """Check a point given as plain lists, and clear its denominators."""
    metric = one_of("metric", metric, ("minkowski", "euclidean"))
    ks = [_vector("a momentum", k) for k in _items("momenta", momenta)]
    ls = [_vector("a loop momentum", p) for p in _items("loop_momenta", loop_momenta)]
    given = [None] * len(ks) if polarizations is None else _items("polarizations", polarizations)
    es = [None if e is None else _vector("a polarization", e) for e in given]
    if len(ks) < 2:
        raise InputError(f"a point needs at least 2 momenta, not {len(ks)}")
    if len(es) != len(ks):
        raise InputError(f"there are {len(ks)} momenta but {len(es)} polarizations")
    lengths = sorted({len(vector) for vector in (*ks, *ls, *es) if vector is not None})
    if len(lengths) > 1 or lengths == [0]:
        raise InputError(f"all vectors must have one length, at least 1; found {lengths}")
    if any(sum(column) for column in zip(*ks, strict=True)):
        raise InputError("the momenta are all incoming, so they must add up to zero")
    if len(ls) > _MOST_LOOPS:
        raise TooLargeError(
            f"{len(ls)} loop momenta would need an average over {len(ls)}! labellings; "
            f"give at most {_MOST_LOOPS}"
        )

    scale = _denominator(x for vector in ks + ls for x in vector)
    sums = accumulate(ks, lambda total, k: [a + b for a, b in zip(total, k, strict=True)])
    outer = tuple(_times(scale, total) for total in sums)
    faces = [_times(-scale, p) for p in ls]
    return WholePoint(
        signature=(1,) + (-1 if metric == "minkowski" else 1,) * (lengths[0] - 1),
        regions=tuple(outer + labelled for labelled in permutations(faces)),
        polarizations=tuple(None if e is None else _times(_denominator(e), e) for e in es),
        momentum_scale=scale,
        polarization_scale=prod(_denominator(e) for e in es if e is not None),
    )


def exact(name: str, value: object) -> Fraction:
    """Return `value` as a Fraction of Python integers, or say that it is not exact."""
    if isinstance(value, bool) or not isinstance(value, Rational):
        raise InputError(f"{name} takes only ints or Fractions, not {value!r}")
    return Fraction(int(value.numerator), int(value.denominator))


def _items(name: str, value: object) -> list[Any]:
    if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list, not {value!r}")
    return list(value)


def _vector(name: str, value: object) -> list[Fraction]:
    return [exact(name, x) for x in _items(name, value)]


def _denominator(numbers: Iterable[Fraction]) -> int:
    return lcm(*(x.denominator for x in numbers))


def _times(scale: int, vector: Iterable[Fraction]) -> Whole:
    return tuple(int(scale * x) for x in vector)
