"""Kinematic points, one at a time or in batches."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from numbers import Complex, Integral, Rational, Real
from typing import Any

import numpy as np

from loopgraph.errors import InputError, one_of
from loopgraph.kinematics.numbers import Array

METRICS = ("minkowski", "euclidean", "split")


def signature(metric: str, dimension: int) -> list[int]:
    """The diagonal of a metric: (+,-,-,...), (+,+,+,...), or for ``split`` (+,-,+,-,-,...)."""
    plus = {"minkowski": [0], "euclidean": range(dimension), "split": [0, 2]}[metric]
    return [1 if axis in plus else -1 for axis in range(dimension)]


class Point:
    """Momenta, polarizations and loop momenta: vectors of any one length.

    Parameters
    ----------
    momenta
        The incoming momenta, which sum to zero. The last may be left out if `polarizations`
        shows that there is one more leg.
    polarizations
        One for each leg, with None for a ghost leg; or None for all.
    loop_momenta
        One for each face.
    metric
        ``"minkowski"`` (+,-,...,-), ``"euclidean"``, or ``"split"`` (+,-,+,-,...,-), in which
        helicity states are real.

    Notes
    -----
    The point is exact if all its numbers are integers or fractions. For a batch, give arrays of
    shape (points, vectors, dimension); what has no such first axis is shared by all the points.

    Examples
    --------
    >>> p = Point([[1, 2, 0], [-1, -2, 0]], [[0, 0, 1], [0, 0, 1]], [[3, 1, 1]])
    >>> p.legs, p.loops, p.dimension, p.exact
    (2, 1, 3, True)
    """

    def __init__(
        self,
        momenta: Any,
        polarizations: Any = None,
        loop_momenta: Any = (),
        metric: str = "minkowski",
    ) -> None:
        self.metric = one_of("metric", metric, METRICS)
        given = {"momenta": momenta, "polarizations": polarizations, "loop_momenta": loop_momenta}
        groups = {name: _vectors(name, group) for name, group in given.items()}
        if not groups["momenta"]:
            raise InputError("a point needs momenta")
        k, e, loop = _alike(groups)
        rounding = 1e-5 if getattr(momenta, "dtype", None) in ("float32", "complex64") else 1e-10
        if len(e) == len(k) + 1:
            k.append(-sum(k))
        if e and len(e) != len(k):
            raise InputError(f"the point has {len(k)} momenta but {len(e)} polarizations")
        _check_conserved(k, rounding)
        #: One array for each vector, of shape (dimension,) or (points, dimension).
        self.momenta: tuple[Array, ...] = tuple(k)
        self.polarizations: tuple[Array | None, ...] = tuple(e or [None] * len(k))
        self.loop_momenta: tuple[Array, ...] = tuple(loop)

    @property
    def legs(self) -> int:
        """The number of momenta."""
        return len(self.momenta)

    @property
    def loops(self) -> int:
        """The number of loop momenta."""
        return len(self.loop_momenta)

    @property
    def dimension(self) -> int:
        """The length of the vectors, which is also d unless another is given."""
        return int(self.momenta[0].shape[-1])

    @property
    def exact(self) -> bool:
        """Whether the numbers are integers and fractions."""
        return bool(self.momenta[0].dtype == object)

    @property
    def batch(self) -> int | None:
        """The number of points in a batch; None for a single point."""
        return len(self.momenta[0]) if self.momenta[0].ndim == 2 else None

    def dot(self, one: Array, other: Array) -> Any:
        """The product of two vectors in this point's metric."""
        return (np.asarray(one) * other * signature(self.metric, self.dimension)).sum(axis=-1)

    def padded(self, dimension: int) -> Point:
        """The same point in more dimensions, in which its vectors are zero."""

        def longer(vector: Array) -> Array:
            zeros = np.zeros((*vector.shape[:-1], dimension - self.dimension), vector.dtype)
            return np.concatenate([vector, zeros], axis=-1) if zeros.size else vector

        other = copy(self)
        other.momenta = tuple(map(longer, self.momenta))
        other.polarizations = tuple(e if e is None else longer(e) for e in self.polarizations)
        other.loop_momenta = tuple(map(longer, self.loop_momenta))
        return other

    def substitutions(self) -> dict[Any, Any]:
        """The value of d and of each dot product, for ``expression.xreplace``."""
        import sympy

        from loopgraph.kinematics.symbols import D, dot

        if self.batch is not None:
            raise InputError("substitutions need a single point, not a batch")
        groups = {"e": self.polarizations, "k": self.momenta, "l": self.loop_momenta}
        named = {
            f"{letter}{number}": vector
            for letter, group in groups.items()
            for number, vector in enumerate(group, 1)
            if vector is not None
        }
        values = {dot(a, b): self.dot(named[a], named[b]) for a in named for b in named}
        return {key: sympy.sympify(value) for key, value in {D: self.dimension, **values}.items()}

    def _lists(self) -> dict[str, Any]:
        def listed(group: Sequence[Array | None]) -> list[Any]:
            return [None if vector is None else vector.tolist() for vector in group]

        names = ("momenta", "polarizations", "loop_momenta")
        return {name: listed(getattr(self, name)) for name in names} | {"metric": self.metric}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Point) and self._lists() == other._lists()

    def __repr__(self) -> str:
        if self.batch is not None:
            return f"<batch of {self.batch} points with {self.legs} legs and {self.loops} loops>"
        return f"Point({', '.join(f'{name}={v!r}' for name, v in self._lists().items())})"


def _vectors(name: str, group: Any) -> list[Array | None]:
    """One array for each vector of a group."""
    if group is None:
        return []
    if hasattr(group, "tolist") and not isinstance(group, np.ndarray):  # a matrix, row by row
        group = group.tolist()
    if isinstance(group, np.ndarray) and group.ndim == 3:
        group = group.transpose(1, 0, 2)
    elif isinstance(group, str | dict) or not hasattr(group, "__len__"):
        raise InputError(f"{name} must be a list of vectors, not {group!r}")
    elif any(np.ndim(np.array(vector, object)) > 1 for vector in group):
        raise InputError(
            f"{name} is nested too deeply: give a list of vectors, or for a batch one NumPy "
            "array of shape (points, vectors, dimension)"
        )
    return [
        None if vector is None and name == "polarizations" else _vector(f"{name}[{i}]", vector)
        for i, vector in enumerate(group)
    ]


def _vector(name: str, vector: Any) -> Array:
    array = vector if isinstance(vector, np.ndarray) else np.array(vector, object)
    if not array.ndim or not array.size:
        raise InputError(f"{name} must be a vector of numbers, not {vector!r}")
    if array.dtype.kind not in "fc":
        entries = array.reshape(-1).tolist()
        for entry in entries:
            if isinstance(entry, bool) or not isinstance(entry, Complex):
                raise InputError(
                    f"{name} holds {entry!r}, which is not a number of a known kind: "
                    "give an integer, a fraction, a float or a complex"
                )
        if all(isinstance(entry, Rational) for entry in entries):
            exact = [
                int(x)
                if isinstance(x, Integral)
                else Fraction(int(x.numerator), int(x.denominator))
                for x in entries
            ]
            return np.array(exact, object).reshape(array.shape)
        array = _inexact(array, float if all(isinstance(x, Real) for x in entries) else complex)
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a number that is not finite")
    return array


def _inexact(array: Array, kind: type) -> Array:
    try:
        return array.astype(kind)
    except OverflowError:
        raise InputError("the point mixes floats with a number too large for a float") from None


def _alike(groups: dict[str, list[Array | None]]) -> list[list[Any]]:
    """The same vectors with one length, one batch size and one kind of number."""
    named = {
        f"{name}[{i}]": vector
        for name, group in groups.items()
        for i, vector in enumerate(group)
        if vector is not None
    }
    length = named["momenta[0]"].shape[-1]
    for name, vector in named.items():
        if vector.shape[-1] != length:
            raise InputError(
                f"vectors of mixed length: {name} has {vector.shape[-1]} components, "
                f"but momenta[0] has {length}"
            )
    sizes = sorted({len(vector) for vector in named.values() if vector.ndim == 2})
    if len(sizes) > 1:
        raise InputError(f"the arrays of a batch hold different numbers of points: {sizes}")
    kinds = {vector.dtype.kind for vector in named.values()}
    kind = complex if "c" in kinds else float if "f" in kinds else object
    return [
        [None if v is None else np.broadcast_to(_inexact(v, kind), (*sizes, length)) for v in group]
        for group in groups.values()
    ]


def _check_conserved(momenta: list[Array], rounding: float) -> None:
    total = np.atleast_2d(sum(momenta))
    slack = 0 if total.dtype == object else rounding * abs(np.array(momenta)).max(axis=(0, -1))
    wrong = np.flatnonzero(abs(total).max(axis=-1) > slack)
    if len(wrong):
        where = f" at point {wrong[0]} of the batch" if momenta[0].ndim == 2 else ""
        raise InputError(
            f"the momenta do not sum to zero{where}: they are all incoming, and their sum is "
            f"({', '.join(map(str, total[wrong[0]]))})"
        )
