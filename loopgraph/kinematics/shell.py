"""Warnings about a point: off shell, typed with a slip, or on a pole but for rounding."""

from fractions import Fraction
from typing import Any

import numpy as np

from loopgraph.errors import as_fraction, warn
from loopgraph.graphs.routing import momentum_text
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import DOUBLE, in_working, working
from loopgraph.kinematics.rounding import FEWEST_DIGITS, ROUNDING, typed_error
from loopgraph.kinematics.slips import likely_slip
from loopgraph.theories.legs import Shell


def slip_in(point: Point, index: int = 0) -> str:
    """What seems to have gone wrong in typing the momenta of one point, or ""."""
    if point.metric != "minkowski" or point.modulus:
        return ""
    momenta = [np.atleast_2d(k)[index] for k in point.momenta]
    return likely_slip(momenta, False, point._incoming)


def warn_slip(point: Point) -> None:
    """Warn of momenta that are off shell, but would all be null without a common slip."""
    if slip := slip_in(point):
        warn(f"the momenta are not all null, but would be if read another way: {slip}")


def warn_off_shell(point: Point, shell: Shell, modulus: int | None = None) -> None:
    """Warn unless k_i^2 = 0 and e_i.k_i = 0 where `shell` asks for it, to within rounding."""
    conditions = []  # each as its name, and its two vectors
    for leg, (k, e) in enumerate(zip(point.momenta, point.polarizations, strict=True), 1):
        if shell.null[leg - 1]:
            conditions.append((f"k{leg}.k{leg}", k, k))
        if shell.transverse[leg - 1] and e is not None:
            conditions.append((f"e{leg}.k{leg}", e, k))
    if conditions and point.batch is None:  # first all at once: a call costs more than a vector
        _, ones, others = zip(*conditions, strict=True)
        if not len(_not_orthogonal(point, np.array(ones), np.array(others), modulus)):
            return
    for name, one, other in conditions:
        if len(wrong := _not_orthogonal(point, one, other, modulus)):
            start = f"the point is off shell, as {name} is not zero, but the sum was made on shell"
            if slip := slip_in(point, wrong[0]):
                warn(f"{start}: {slip}")
            else:
                warn(
                    f"{start}. Its value there is not that of its expressions, which use "
                    "k_i^2 = 0 and e_i.k_i = 0. random_point(..., on_shell=True) and "
                    "helicity_point give points on shell"
                )
            return


def _not_orthogonal(point: Point, one: Array, other: Array, modulus: int | None) -> Array:
    """The points of a batch at which two vectors have a product."""
    if one.ndim == 2 and not one.strides[0] and not other.strides[0]:  # shared by a whole batch
        one, other = one[0], other[0]
    products = np.atleast_1d(point.dot(one, other))
    if modulus is not None:
        return np.flatnonzero([Fraction(x).numerator % modulus for x in products.tolist()])
    one, other = np.atleast_2d(one, other)
    sizes = abs(one).sum(axis=-1) * abs(other).sum(axis=-1)
    wrong = abs(products) * round(1 / ROUNDING) > sizes
    if point.exact:  # which only decimals excuse
        for i in np.flatnonzero(~wrong & (products != 0)):
            wrong[i] = not (typed_error(one[i], None).any() or typed_error(other[i], None).any())
    return np.flatnonzero(wrong)


def nearness(first: int | None) -> int:
    """How many times p^2 must be smaller than its terms, to be suspected of being zero.

    In a large batch some points are near a pole by chance, so there it takes more digits.
    """
    return 10 ** (FEWEST_DIGITS - 1 if first is None else 6)


def _null_to_the_last_bit(point: Point, momenta: list[Array]) -> bool:
    """Whether these momenta of a point are all as null as its kind of number allows."""
    k = np.array(momenta)
    squares = abs(point.dot(k, k))
    if point.exact:
        return not squares.any()
    return bool((squares * 2 ** ((point.precision or DOUBLE) - 4) <= (abs(k) ** 2).sum(1)).all())


def warn_rounded_pole(
    point: Point, first: int | None, pair: tuple[int, int], line: Array, square: Array
) -> bool:
    """Warn if the line between two regions is null to the digits typed, and say if it is.

    `line` and `square` are its momentum and p^2, in any unit, at the points from `first` on.
    """
    sizes = 4 * (abs(line) ** 2).sum(axis=0)
    near = abs(square) * nearness(first) < sizes
    if not near.any():
        return False
    index = (first or 0) + (
        near.argmax() if square.dtype == object else (abs(square) / sizes).argmin()
    )
    vectors = [np.atleast_2d(v)[index] for v in (*point.momenta[:-1], *point.loop_momenta)]
    # A region is minus the sum of the momenta before it, or else a loop momentum.
    places = np.arange(len(vectors))
    one, other = (-1 * (places < r) if r < point.legs else 1 * (places == r - 1) for r in pair)
    terms = [(int(sign), v) for sign, v in zip(one - other, vectors, strict=True) if sign]
    bits = None if point.exact else point.precision or DOUBLE
    rounded = [v for _, v in terms]
    if _null_to_the_last_bit(point, vectors[: point.legs - 1]):
        # Then the legs are not rounded, however few decimals they have.
        rounded = [vectors[region - 1] for region in pair if region >= point.legs]
    errors = np.sum([typed_error(v, bits) for v in rounded], axis=0)
    if not np.any(errors):
        return False
    with working(point.precision):
        momentum: Any = sum((in_working(v) if point.precision else v) * sign for sign, v in terms)
        slack = 2 * errors @ [as_fraction(x) for x in abs(momentum).tolist()]
        if as_fraction(abs(point.dot(momentum, momentum))) > slack:
            return False
    name = momentum_text(*pair, point.legs).removeprefix("-")
    where = "" if first is None else " at a point of the batch"
    message = (
        f"({name})^2 is zero to the digits given{where}, so the propagator 1/({name})^2 is one "
        "over a rounding error, and the value means nothing"
    )
    if max(pair) < point.legs and abs(pair[0] - pair[1]) in (1, point.legs - 1):
        message += ". Drop the loop corrections on on-shell legs with on_shell=True (--on-shell)"
    warn(message)
    return True
