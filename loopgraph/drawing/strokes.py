"""The marks of a Feynman diagram: coils, dotted and plain lines, arrows and dots. In points."""

import numpy as np

from loopgraph.drawing.geometry import Array, distances_along, frames
from loopgraph.drawing.scene import INK, Path

WIDTH = 0.7
COIL = 2.6  # how far a coil swings to either side of its line
PITCH = 5.6  # the length of one turn
DOT = 1.9


def _through(points: Array, velocities: Array) -> Array:
    """The Bezier chain that passes points with given velocities, one unit of time apart."""
    controls = np.empty(3 * len(points) - 2, complex)
    controls[::3] = points
    controls[1::3] = points[:-1] + velocities[:-1] / 3
    controls[2::3] = points[1:] - velocities[1:] / 3
    return controls


def smooth(curve: Array) -> Array:
    """A fine polyline as a few Bezier curves."""
    steps = curve[1:] - curve[:-1]
    turning = np.abs(np.angle(steps[1:] / steps[:-1])).sum()
    if turning < 0.005:
        return curve[0] + (curve[-1] - curve[0]) * np.arange(4) / 3
    length, pieces = np.abs(steps).sum(), 1 + int(3 * turning)
    points, tangents = frames(curve, np.arange(pieces + 1) * (length / pieces))
    return _through(points, tangents * length / pieces)


def straight(*points: complex) -> Array:
    """A polyline as a Bezier chain."""
    return np.interp(np.arange(3 * len(points) - 2) / 3, range(len(points)), np.array(points))


def coil(curve: Array, colour: str = INK, width: float = WIDTH) -> Path:
    """A gluon: whole turns of one size, with their arches on the left of the curve.

    It starts and ends on the curve, and is slimmer there, to keep clear of its neighbours.
    """
    length = distances_along(curve)[-1]
    back = 0.44 * PITCH  # how far each turn doubles back
    turns = max(round((length - 2 * back) / PITCH - 0.5), 1)
    pieces = 3 * (2 * turns + 1)
    phase = np.arange(pieces + 1) * (np.pi / 3)
    back = min(back, length / 4)
    speed = (length - 2 * back) / phase[-1]
    along, ahead = speed * phase + back * (1 - np.cos(phase)), speed + back * np.sin(phase)
    swing = COIL * (0.6 + 0.4 * np.minimum(np.minimum(along, length - along) / 8, 1))
    points, tangents = frames(curve, along)
    velocities = tangents * (ahead + 1j * swing * np.cos(phase)) * 1.024 * np.pi / 3
    return Path(_through(points + 1j * tangents * swing * np.sin(phase), velocities), colour, width)


_QUARTERS = np.array([1, 1j, -1, -1j, 1])
_CIRCLE = _through(_QUARTERS, 1.657j * _QUARTERS)
_HEAD = straight(0.55, -0.45 + 0.36j, -0.27, -0.45 - 0.36j, 0.55)


def arrowhead(centre: complex, direction: complex, size: float, colour: str = INK) -> Path:
    """A filled arrowhead of a given length."""
    return Path(centre + size * direction * _HEAD, colour)


def ghost(curve: Array, colour: str = INK, width: float = WIDTH) -> list[Path]:
    """A ghost: evenly spaced dots, and an arrow half way."""
    length = distances_along(curve)[-1]
    (middle,), (direction,) = frames(curve, np.array([length / 2]))
    dots = Path(smooth(curve), colour, width + 0.55, length / (round(length / 2.9) + 0.02))
    return [dots, arrowhead(middle, direction, 6.0, colour)]


def quark(curve: Array, colour: str = INK, width: float = WIDTH) -> list[Path]:
    """A quark: a solid line, and an arrow half way."""
    (middle,), (direction,) = frames(curve, distances_along(curve)[-1:] / 2)
    return [Path(smooth(curve), colour, 1.3 * width), arrowhead(middle, direction, 6.0, colour)]


def arrow(curve: Array, size: float, colour: str = INK, width: float = 0.5) -> list[Path]:
    """A thin arrow along a polyline."""
    direction = (curve[-1] - curve[-2]) / abs(curve[-1] - curve[-2])
    head = arrowhead(curve[-1] + 0.1 * size * direction, direction, size, colour)
    return [Path(smooth(curve), colour, width), head]


def disc(centre: complex, radius: float = DOT, colour: str = INK) -> Path:
    """A vertex."""
    return Path(centre + radius * _CIRCLE, colour)
