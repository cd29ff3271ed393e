"""Exact points on a cut, in the split metric.

A line is on shell when the regions beside it are null separated. The faces are placed one at a
time. All but one of a face's conditions are linear. The last is a square, and four new spacelike
components settle it, since a rational number that is not negative is a sum of four squares.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from loopgraph.kinematics.helicity import padded
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.seeded import nonzero
from loopgraph.kinematics.vectors import outer_regions

_STEPS = 64  # halvings and doublings that are tried before a face is given up


def loop_momenta(
    legs: Point, loops: int, lines: Sequence[tuple[int, int]], generator: random.Random
) -> list[Array] | None:
    """Loop momenta of length 4 * loops + `legs.dimension` on the cut, if this try finds any."""
    size = legs.dimension
    placed = dict(enumerate(outer_regions(legs.momenta)))
    for face in generator.sample(range(legs.legs, legs.legs + loops), loops):
        beside = sorted({a + b - face for a, b in lines if face in (a, b)} & placed.keys())
        anchors = np.array(padded([placed[region] for region in beside or [0]], size))
        step = _step(anchors[1:] - anchors[0], generator)
        if step is None:
            return None
        placed[face] = [*(anchors[0] + step), *_four_squares(_dot(step, step))]
        size += 4
    return padded([placed[legs.legs + face] for face in range(loops)], size)


def _dot(one: Array, other: Array) -> Any:
    return (one * other) @ signature("split", len(one))


def _step(others: Array, generator: random.Random) -> Array | None:
    """A random y such that (y - v)^2 = y^2 for each v of `others`, and y^2 is not negative."""
    size = others.shape[1]
    signs = signature("split", size)
    rows = solved([[*(2 * v * signs), _dot(v, v)] for v in others])
    if size in rows:  # an equation 0 = 1
        return None
    free = [axis for axis in range(size) if axis not in rows]

    def solution(known: Array | Sequence[int | Fraction], constant: int = 1) -> Array:
        """The solution that shares its free components with `known`."""
        y = np.array([Fraction(x) for x in known])
        for axis, row in rows.items():
            y[axis] = constant * row[-1] - sum(row[other] * y[other] for other in free)
        return y

    axes = _orthogonal([solution(np.eye(size, dtype=object)[axis], 0) for axis in free])
    centre = solution([0] * size)
    rising, falling, level = 0 * centre, 0 * centre, 0 * centre
    for axis in axes:  # y^2 is a sum of one parabola, or one straight line, along each axis
        curvature, slope = _dot(axis, axis), _dot(axis, centre)
        shift = axis * nonzero(generator) / max(abs(axis))
        if curvature:
            centre = centre - axis * slope / curvature
        if curvature < 0:
            falling = falling + shift
        elif curvature or slope:
            rising = rising + (shift if curvature or _dot(shift, centre) > 0 else -shift)
        else:
            level = level + shift
    for scale in (2**n for n in range(_STEPS)):
        ideal = centre + level + rising * scale + falling / scale
        y = solution([Fraction(round(x * scale), scale) for x in ideal])  # to keep digits few
        if _dot(y, y) > 0:
            return y
    return centre + level if _dot(centre, centre) == 0 else None


def solved(rows: Sequence[Sequence[Any]]) -> dict[int, list[Fraction]]:
    """The reduced row echelon form of a rational matrix: each row, under its pivot's column."""
    matrix = flint.fmpq_mat(
        [[flint.fmpq(int(x.numerator), int(x.denominator)) for x in row] for row in rows]
    )
    reduced, rank = matrix.rref()
    found = ([Fraction(int(x.p), int(x.q)) for x in row] for row in reduced.tolist()[:rank])
    return {row.index(Fraction(1)): row for row in found}


def _orthogonal(vectors: list[Array]) -> list[Array]:
    """An orthogonal basis of the same space, for a metric that may be degenerate on it."""
    basis = []
    while vectors:
        first, *vectors = vectors
        if not _dot(first, first):
            partner = next((v for v in vectors if _dot(first, v)), 0 * first)
            first = max(first + partner, first - partner, key=lambda v: abs(_dot(v, v)))
        if square := _dot(first, first):
            vectors = [v - first * _dot(first, v) / square for v in vectors]
        basis.append(first)
    return basis


def _four_squares(number: Fraction) -> list[Fraction]:
    """Four fractions whose squares add up to `number`."""
    from sympy.solvers.diophantine.diophantine import sum_of_four_squares

    roots = sum_of_four_squares(number.numerator * number.denominator)
    return [Fraction(int(root), number.denominator) for root in reversed(roots)]
