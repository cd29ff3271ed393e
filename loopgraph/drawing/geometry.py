"""Plane geometry on numpy arrays. A point is a complex number, with y upwards."""

from typing import Any

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

Array = NDArray[Any]


def offsets(points: Array, tails: Array, heads: Array) -> tuple[Array, Array]:
    """From the nearest spot of a segment to a point, and how far along it that spot is (0 to 1).

    The arguments are broadcast against each other.
    """
    span, reach = heads - tails, points - tails
    along = (reach / span).real.clip(0, 1)
    return reach - along * span, along


def crosses(points: Array, tails: Array, heads: Array) -> bool:
    """Whether two segments without a common end meet. `tails` and `heads` index `points`."""
    middles, reach = (points[tails] + points[heads]) / 2, np.abs(points[heads] - points[tails]) / 2
    i, j = np.nonzero(np.abs(middles[:, None] - middles) <= reach[:, None] + reach)
    apart = (tails[i] != tails[j]) & (tails[i] != heads[j])
    apart &= (heads[i] != tails[j]) & (heads[i] != heads[j])
    i, j = i[apart], j[apart]

    def straddles(one: Array, other: Array) -> Array:
        start, span = points[tails[one]], points[heads[one]] - points[tails[one]]
        sides = ((points[np.array([tails[other], heads[other]])] - start) * span.conj()).imag
        return sides[0] * sides[1] <= 0

    return bool((straddles(i, j) & straddles(j, i)).any())


def distances_along(path: Array) -> Array:
    """The length of a polyline up to each of its points."""
    return np.concatenate([[0], np.abs(path[1:] - path[:-1]).cumsum()])


def frames(path: Array, distances: Array) -> tuple[Array, Array]:
    """The points and unit tangents of a polyline, at these distances from its start."""
    marks = distances_along(path)
    # The direction of a segment holds at its middle, and is carried on to the ends of the line.
    steps = marks[1:] - marks[:-1]
    middles, slopes = marks[1:] - steps / 2, (path[1:] - path[:-1]) / steps
    if len(slopes) > 1:
        first = slopes[0] + (slopes[0] - slopes[1]) * steps[0] / (steps[0] + steps[1])
        last = slopes[-1] + (slopes[-1] - slopes[-2]) * steps[-1] / (steps[-1] + steps[-2])
        middles = np.concatenate([[0], middles, marks[-1:]])
        slopes = np.concatenate([[first], slopes, [last]])
    tangents = np.interp(distances, middles, slopes)
    return np.interp(distances, marks, path), tangents / np.abs(tangents)


def between(path: Array, start: float, stop: float) -> Array:
    """The part of a polyline between two distances from its start, as evenly spaced points."""
    return np.interp(np.linspace(start, stop, len(path) // 2 + 1), distances_along(path), path)


def resampled(path: Array, step: float) -> Array:
    """Evenly spaced points of a polyline, at most `step` apart, with both its ends."""
    marks = distances_along(path)
    pieces = int(marks[-1] / step) + 1
    return np.interp(np.arange(pieces + 1) * (marks[-1] / pieces), marks, path)


def rounded(path: Array, pieces: int) -> Array:
    """A smooth curve through the points of a polyline. Evenly spaced on a circle, they give it."""
    spans = np.diff(path)
    if len(spans) < 2:
        return path
    turns = np.angle(spans[1:] / spans[:-1])
    share = np.abs(spans[:-1]) / (np.abs(spans[:-1]) + np.abs(spans[1:]))
    arrive, leave = turns * share, turns * (share - 1)  # the tangents, measured from each span
    leave, arrive = np.append(-arrive[0], leave), np.append(arrive, -leave[-1])
    handle = spans / (3 * np.cos((arrive - leave) / 4) ** 2)
    t = np.arange(pieces)[:, None] / pieces
    first, second = handle * np.exp(1j * leave), spans - handle * np.exp(1j * arrive)
    curve = path[:-1] + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * spans
    return np.append(curve.T, path[-1])


def signed_area(outline: Array) -> float:
    """The area inside a closed polyline: positive if it runs anticlockwise."""
    return float((np.vdot(outline[:-1], outline[1:]) + outline[-1].conj() * outline[0]).imag / 2)


def encloses(outline: Array, points: Array) -> Array:
    """Whether a closed polyline winds round each point."""
    corners, spots = (np.column_stack([z.real, z.imag]) for z in (outline, points))
    return Path(corners).contains_points(spots)


def corners(points: Array) -> tuple[complex, complex]:
    """The lower left and upper right corners of the box round some points."""
    x, y = points.real, points.imag
    return complex(x.min(), y.min()), complex(x.max(), y.max())
