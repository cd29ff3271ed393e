"""The vectors that a user gives, as arrays of one length and one kind of number."""

from collections.abc import Sequence
from fractions import Fraction
from numbers import Complex, Integral, Rational, Real
from typing import Any

import numpy as np

from loopgraph.errors import InputError
from loopgraph.kinematics.components import in_order
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.precise import in_working, is_precise, precision_of, working

METRICS = ("minkowski", "euclidean", "split")


def signature(metric: str, dimension: int) -> list[int]:
    """The diagonal of a metric: (+,-,-,...), (+,+,+,...), or for ``split`` (+,-,+,-,-,...)."""
    plus = {"minkowski": [0], "euclidean": range(dimension), "split": [0, 2]}[metric]
    return [1 if axis in plus else -1 for axis in range(dimension)]


def outer_regions(momenta: Array | Sequence[Array]) -> Array:
    """The momenta of the outer regions, from those of the legs."""
    return -np.cumsum([0 * momenta[0], *momenta[:-1]], axis=0)


def vectors_in(name: str, group: Any) -> list[Array | None]:
    """One array for each vector of a group."""
    if group is None:
        return []
    group = in_order(name, group)
    if hasattr(group, "tolist") and not isinstance(group, np.ndarray):  # a matrix, row by row
        group = group.tolist()
    if isinstance(group, np.ndarray) and group.ndim == 3:
        group = group.transpose(1, 0, 2)
    elif isinstance(group, str | dict) or not hasattr(group, "__len__"):
        raise InputError(f"{name} must be a list of vectors, not {group!r}")
    else:
        group = [in_order(f"{name}[{i}]", vector) for i, vector in enumerate(group)]
        if any(np.ndim(np.array(vector, object)) > 1 for vector in group):
            raise InputError(
                f"{name} is nested too deeply: give a list of vectors, or for a batch one NumPy "
                "array of shape (points, vectors, dimension)"
            )
    return [
        None if vector is None and name == "polarizations" else vector_in(f"{name}[{i}]", vector)
        for i, vector in enumerate(group)
    ]


def vector_in(name: str, vector: Any) -> Array:
    """An array of floats, of complex numbers, or of objects: exact numbers and mpmath's."""
    array = vector if isinstance(vector, np.ndarray) else np.array(vector, object)
    if not array.ndim or not array.size:
        raise InputError(f"{name} must be a vector of numbers, not {vector!r}")
    if array.dtype.kind not in "fc":
        entries = array.reshape(-1).tolist()
        if set(map(type, entries)) == {int}:  # which spares a large batch the checks
            return array.astype(object)
        for entry in entries:
            if isinstance(entry, bool) or not (isinstance(entry, Complex) or is_precise(entry)):
                raise InputError(
                    f"{name} holds {entry!r}, which is not a number of a known kind: "
                    "give an integer, a fraction, a float, a complex or a number of mpmath"
                )
            if not isinstance(entry, Rational) and entry - entry != 0:
                raise InputError(f"{name} holds a number that is not finite")
        return np.array([_plain(x) for x in entries], object).reshape(array.shape)
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a number that is not finite")
    return array


def _plain(x: Any) -> Any:
    if isinstance(x, Rational):
        return int(x) if isinstance(x, Integral) else Fraction(int(x.numerator), int(x.denominator))
    return x if is_precise(x) else float(x) if isinstance(x, Real) else complex(x)


def alike(groups: dict[str, list[Array | None]]) -> tuple[list[list[Any]], int | None]:
    """The same vectors with one length, batch size and kind of number.

    If one number is mpmath's, all become working numbers, and their precision is returned too.
    """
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
    inexact = [
        x
        for vector in named.values()
        for x in (vector.flat if vector.dtype == object else [vector.flat[0].item()])
        if not isinstance(x, int | Fraction)
    ]
    precision = precision_of(inexact) if any(map(is_precise, inexact)) else None
    imaginary = any(isinstance(x, Complex) and not isinstance(x, Real) for x in inexact)

    def converted(vector: Array) -> Array:
        if precision:
            return in_working(vector, imaginary)
        try:
            return vector.astype(complex if imaginary else float if inexact else object)
        except OverflowError:
            raise InputError("the point mixes floats with a number too large for a float") from None

    with working(precision, guard=0):
        return [
            [None if v is None else np.broadcast_to(converted(v), (*sizes, length)) for v in group]
            for group in groups.values()
        ], precision
