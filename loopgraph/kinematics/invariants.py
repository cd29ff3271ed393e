"""Null momenta that have given invariants, for four and five legs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from loopgraph.errors import InputError
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.precise import root
from loopgraph.kinematics.spinors import vector_of
from loopgraph.kinematics.vectors import vector_in

NAMES = {4: ("s12", "s23"), 5: ("s12", "s23", "s34", "s45", "s51")}


def invariants_in(invariants: Mapping[str, Any], legs: int) -> Array:
    """The values of `NAMES`, in that order."""
    if legs not in NAMES:
        raise InputError(f"invariants fix a point of 4 or 5 legs, not of {legs}: give momenta")
    names = NAMES[legs]
    needed = f"{legs} legs take {', '.join(names)}, where sij = (ki + kj)^2"
    if not isinstance(invariants, Mapping):
        raise InputError(f"invariants must be a dictionary, not {invariants!r}: {needed}")
    spellings = {spelt: name for name in names for spelt in (name, "s" + name[:0:-1])}
    found = {}
    for key, value in invariants.items():
        if (name := spellings.get(key)) is None:
            raise InputError(f"cannot use the invariant {key!r}: {needed}")
        if name in found:
            raise InputError(f"the invariant {name} is given twice")
        vector = np.empty(1, object)
        vector[0] = value
        found[name] = vector_in(f"the invariant {name}", vector)[0]
        if found[name] == 0:
            raise InputError(f"the invariant {name} is zero, which is a pole of the amplitude")
    if missing := [name for name in names if name not in found]:
        raise InputError(f"the invariant {missing[0]} is missing: {needed}")
    return np.array([found[name] for name in names], object)


def split_momenta(s12: Any, s23: Any) -> Array:
    """Four momenta in the split metric, which are rational if the invariants are."""
    third = [[s23, s23], [-(s12 + s23) / s12, -(s12 + s23) / s12]]
    return _completed([[[s12, 0], [0, 0]], [[0, 0], [0, s12 / s12]], third], "split", s12)


def minkowski_momenta(s12: Any, s23: Any, *others: Any) -> Array:
    """Momenta from gmpy2's numbers, which are real in the physical region of any channel.

    Legs 1 and 2 lie on the z axis, which fixes the diagonal of every other leg's matrix.
    """
    energy = root(abs(s12))
    s34, s45, s51 = others or (s12, 0, s23)
    s13, s14, s24 = s45 - s12 - s23, s23 - s45 - s51, s51 - s23 - s34
    a3, d3, a4, d4 = s23 * energy / s12, s13 / energy, s24 * energy / s12, s14 / energy
    b3 = c3 = root(a3 * d3)
    beams = [[[energy, 0], [0, 0]], [[0, 0], [0, s12 / energy]]]
    if not others:
        return _completed([*beams, [[a3, b3], [c3, d3]]], "minkowski", s12)
    # s34 fixes the sum of b3 c4 and c3 b4, and their product is known: they differ by tr5 / s12.
    total = s23 * s14 + s24 * s13 - s12 * s34
    tr5 = root(total**2 - 4 * s13 * s14 * s23 * s24)
    one, other = (total - tr5) / (2 * s12), (total + tr5) / (2 * s12)
    if s13 != 0:
        b4, c4 = other / c3, one / b3
    elif total != 0 and abs(one) > abs(other):
        b3, b4, c4 = energy, a4 * d4 * energy / one, one / energy
    elif total != 0:
        c3, b4, c4 = energy, other / energy, a4 * d4 * energy / other
    else:
        b4 = c4 = root(a4 * d4)
    return _completed([*beams, [[a3, b3], [c3, d3]], [[a4, b4], [c4, d4]]], "minkowski", s12)


def _completed(matrices: list[Any], metric: str, like: Any) -> Array:
    """The momenta of these matrices, and the one that makes their sum zero."""
    momenta = [vector_of(np.array(matrix, object) + 0 * like, metric) for matrix in matrices]
    return np.array([*momenta, -sum(momenta)])
