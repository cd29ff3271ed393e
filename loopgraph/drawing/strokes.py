"""The marks of a Feynman diagram: coils, waves, broken and plain lines, arrows, dots. In points."""

import numpy as np

from loopgraph.drawing.geometry import Array, distances_along, frames
from loopgraph.drawing.scene import INK, Path

WIDTH = 0.7
COIL = 2.6  # how far a coil swings to either side of its line
PITCH = 5.6  # the length of one turn
DOT = 1.9
WAVE, WAVELENGTH = 1.9, 7.5  # the swing and the period of a wave or a zigzag
RAILS = 0.9  # how far the halves of a double line are from its middle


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


def plain(curve: Array, colour: str = INK, width: float = WIDTH) -> Path:
    """A solid line, which is as dark as a coil of this `width`."""
    return Path(smooth(curve), colour, 1.3 * width)


def dotted(curve: Array, colour: str = INK, width: float = WIDTH) -> Path:
    """Evenly spaced dots."""
    length = distances_along(curve)[-1]
    return Path(smooth(curve), colour, width + 0.55, length / (round(length / 2.9) + 0.02))


def broken(curve: Array, dashes: tuple[float, ...], colour: str, width: float) -> Path:
    """A line whose `dashes` are drawn and left out in turn, stretched to end as they start."""
    length = distances_along(curve)[-1]
    period = sum(dashes)
    repeats = max(round((length - dashes[0]) / period), 1)
    stretch = length / (repeats * period + dashes[0] + 0.05)  # rounding must not lose a last dot
    return Path(smooth(curve), colour, width, stretch, dashes)


def _half_waves(curve: Array) -> tuple[Array, Array, float]:
    """The points and tangents of a curve at each quarter of a period, and their spacing."""
    length = distances_along(curve)[-1]
    quarters = 2 * max(round(2 * length / WAVELENGTH), 2)
    points, tangents = frames(curve, np.linspace(0, length, quarters + 1))
    return points, tangents, length / quarters


def wave(curve: Array, colour: str = INK, width: float = WIDTH) -> Path:
    """A sine wave that starts and ends on the curve."""
    points, tangents, step = _half_waves(curve)
    phase = np.arange(len(points)) * (np.pi / 2)
    velocities = tangents * (step + 1j * WAVE * np.cos(phase) * np.pi / 2)
    return Path(_through(points + 1j * tangents * WAVE * np.sin(phase), velocities), colour, width)


def zigzag(curve: Array, colour: str = INK, width: float = WIDTH) -> Path:
    """Sharp teeth, closer together than the crests of a wave, so that neither is taken for it."""
    points, tangents, _ = _half_waves(curve)
    teeth = (-1) ** np.arange(len(points))
    teeth[[0, -1]] = 0
    return Path(straight(*(points + 1j * tangents * WAVE * teeth)), colour, width)


def rail(curve: Array, side: int, colour: str = INK, width: float = WIDTH) -> Path:
    """One half of a double line: left of the curve if `side` is 1, and right of it if -1."""
    points, tangents = frames(curve, distances_along(curve))
    return Path(smooth(points + 1j * side * RAILS * tangents), colour, width)


def arrow(curve: Array, size: float, colour: str = INK, width: float = 0.5) -> list[Path]:
    """A thin arrow along a polyline."""
    direction = (curve[-1] - curve[-2]) / abs(curve[-1] - curve[-2])
    head = arrowhead(curve[-1] + 0.1 * size * direction, direction, size, colour)
    return [Path(smooth(curve), colour, width), head]


def disc(centre: complex, radius: float = DOT, colour: str = INK) -> Path:
    """A vertex."""
    return Path(centre + radius * _CIRCLE, colour)
