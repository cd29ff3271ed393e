"""Labels that keep clear of the lines: momenta, and the numbers inside faces."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from loopgraph.drawing import geometry, strokes
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.scene import Scene, Text
from loopgraph.graphs.diagram import Line

MOMENTUM = "#1f4e8c"
CLEAR = 1.5  # the least white space round a momentum label, in points


def formula(momentum: str) -> str:
    r"""A momentum as TeX, with a sum of legs as one symbol.

    >>> formula("-l1-k1-k2")
    '-\\ell_{1}-k_{12}'
    """

    def joined(match: re.Match[str]) -> str:
        legs = re.findall(r"\d+", match[0])
        return "k_{" + ("," if max(map(len, legs)) > 1 else "").join(legs) + "}"

    return re.sub(r"l(\d+)", r"\\ell_{\1}", re.sub(r"k\d+([+-]k\d+)*", joined, momentum))


def middle_of(outline: Array) -> complex:
    """A point deep inside a face: its centroid, unless some other spot has far more room."""
    border = geometry.resampled(np.append(outline, outline[0]), 2)
    low, high = geometry.corners(border)
    steps = np.linspace(0, 1, 25)
    grid = (low + steps * (high - low).real + 1j * steps[:, None] * (high - low).imag).ravel()
    inside = grid[geometry.encloses(border, grid)]
    spots = np.append(inside, inside.mean())
    room = np.abs(spots[:, None] - border).min(axis=1) * geometry.encloses(border, spots)
    return complex(spots[-1] if room[-1] > 0.8 * room.max() else spots[room.argmax()])


class _Place(NamedTuple):
    text: Text
    arrow: Array
    room: float
    merit: float


def _places(line: Line, curve: Array, own: Array, others: Array) -> Iterator[_Place]:
    """The spots beside a line that its label could take, given the points of all the lines."""
    text = Text(formula(line.momentum), 8, MOMENTUM, math=True)
    length = geometry.distances_along(curve)[-1]
    for shift in (0, -0.1, 0.1, -0.2, 0.2):
        spots = (0.5 + shift) * length + np.linspace(-5.5, 4.5, 5)
        points, tangents = geometry.frames(curve, spots)
        for side, region, opposite in ((1j, line.left, line.right), (-1j, line.right, line.left)):
            normals = side * tangents
            arrow = points + (strokes.COIL + 3.2) * normals
            if line.species in ("ghost", "quark"):  # its own arrow gives the direction
                placed, arrow = text.beyond(points[2] + 4.8 * normals[2], normals[2]), arrow[:0]
            else:
                placed = text.beyond(arrow[2] + 2 * normals[2], normals[2])
            foreign = min(placed.distance(others).min(), _apart(arrow, others) - 1) - strokes.COIL
            room = min(foreign - 1, placed.distance(own).min() - strokes.COIL)
            outer = region < opposite
            yield _Place(placed, arrow, room, min(foreign, 7) - 12 * abs(shift) + outer)


def _apart(some: Array, others: Array) -> float:
    return float(np.abs(some[:, None] - others).min(initial=np.inf))


def _gap(one: Text, other: Text) -> float:
    away, reach = one.at - other.at, one.half + other.half
    return max(abs(away.real) - reach.real, abs(away.imag) - reach.imag)


def momenta(lines: Sequence[Line], curves: Sequence[Array], texts: Sequence[Text]) -> Scene | None:
    """A label and an arrow for each line, clear of lines and `texts`; None if there is no room."""
    samples = [geometry.resampled(curve, 1.5) for curve in curves]
    choices = []
    for i, (line, curve) in enumerate(zip(lines, curves, strict=True)):
        others = np.concatenate(samples[:i] + samples[i + 1 :])
        fitting = [
            place for place in _places(line, curve, samples[i], others) if place.room > CLEAR
        ]
        if not fitting:
            return None
        choices.append(sorted(fitting, key=lambda place: -round(place.merit, 3)))
    scene, taken, arrows = Scene(), list(texts), np.zeros(0, complex)

    def is_free(place: _Place) -> bool:
        return (
            all(_gap(place.text, text) > 2 * CLEAR for text in taken)
            and all((text.distance(place.arrow) > 2 * CLEAR).all() for text in taken)
            and bool((place.text.distance(arrows) > 2 * CLEAR).all())
            and _apart(place.arrow, arrows) > 3 * CLEAR
        )

    for places in sorted(choices, key=len):
        best = next(filter(is_free, places), None)
        if best is None:
            return None
        taken.append(best.text)
        scene.texts.append(best.text)
        if len(best.arrow):
            arrows = np.append(arrows, best.arrow)
            scene.paths += strokes.arrow(best.arrow, 3.2, MOMENTUM)
    return scene
