"""Whether a point is on shell."""

from fractions import Fraction

import numpy as np

from loopgraph.errors import warn
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point

ROUNDING = 1e-5  # of a product of floats, over the sizes of its two vectors


def warn_off_shell(point: Point, word: str, modulus: int | None = None) -> None:
    """Warn unless k_i^2 = 0 and e_i.k_i = 0 for every leg."""
    for leg, (k, e) in enumerate(zip(point.momenta, point.polarizations, strict=True), 1):
        for letter, vector in (("k", k), ("e", e if word[leg - 1] == "g" else None)):
            if vector is not None and not _orthogonal(point, vector, k, modulus):
                warn(
                    f"the point is off shell, as {letter}{leg}.k{leg} is not zero, but the sum "
                    "was made on shell. Its value there is not that of its expressions, which "
                    "use k_i^2 = 0 and e_i.k_i = 0. random_point(..., on_shell=True) and "
                    "helicity_point give points on shell"
                )
                return


def _orthogonal(point: Point, one: Array, other: Array, modulus: int | None) -> bool:
    if one.ndim == 2 and not one.strides[0] and not other.strides[0]:  # shared by a whole batch
        one, other = one[0], other[0]
    products = np.atleast_1d(point.dot(one, other))
    if modulus is not None:
        return not any(Fraction(x).numerator % modulus for x in products.tolist())
    sizes = 0 if point.exact else abs(one).max(axis=-1) * abs(other).max(axis=-1)
    return bool((abs(products) <= ROUNDING * sizes).all())
