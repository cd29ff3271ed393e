"""Labels that keep clear of the lines: momenta, and the numbers inside faces."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from loopgraph.drawing import geometry, strokes
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.scene import Scene, Text
from loopgraph.drawing.style import MOMENTUM
from loopgraph.graphs.diagram import Line

CLEAR = 1.5  # the least white space round a momentum label, in points
# The spots that a label tries: how far from the middle of its line, and on its left (1j) or right.
SHIFTS, SIDES = np.repeat([0, -0.1, 0.1, -0.2, 0.2], 2), np.tile([1j, -1j], 5)
ARROW = np.linspace(-5.5, 4.5, 5)


@cache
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
    border = geometry.resampled(np.append(outline, outline[0]), 3)
    low, high = geometry.corners(border)
    steps = (np.arange(15) + 0.5) / 15
    grid = (low + steps * (high - low).real + 1j * steps[:, None] * (high - low).imag).ravel()
    inside = grid[geometry.encloses(border, grid)]
    if not len(inside):  # a sliver
        return complex(border.mean())
    spots = np.append(inside, inside.mean())
    room = np.abs(spots[:, None] - border).min(axis=1) * geometry.encloses(border, spots)
    return complex(spots[-1] if room[-1] > 0.8 * room.max() else spots[room.argmax()])


def _places(
    line: Line, curve: Array, own: Array, others: Array, swing: float, further: float
) -> tuple[Text, Array, Array]:
    """A line's label, and the centres and arrows with which it clears all lines, best first."""
    text = Text(formula(line.momentum), 8, MOMENTUM, math=True)
    length = geometry.distances_along(curve)[-1]
    spots = (0.5 + SHIFTS[:, None]) * length + ARROW
    points, tangents = geometry.frames(curve, spots)
    normals = SIDES[:, None] * tangents
    arrows = points + (swing + 3.2) * normals
    beside = arrows[:, 2] + 2 * normals[:, 2]
    if line.species.startswith(("ghost", "quark")):  # its own arrow gives the direction
        beside, arrows = points[:, 2] + 4.8 * normals[:, 2], arrows[:, :0]
    centres = beside + further * normals[:, 2] + text.clearance(normals[:, 2])
    others = others[abs(others - points[0, 2]) < 0.2 * length + 2 * abs(text.half) + 2 * swing + 20]
    to_text = text.distance(others - centres[:, None]).min(axis=1, initial=np.inf)
    to_arrow = abs(arrows[..., None] - others).min(axis=(1, 2), initial=np.inf)
    foreign = np.minimum(to_text, to_arrow - 1) - swing
    room = np.minimum(foreign - 1, text.distance(own - centres[:, None]).min(axis=1) - swing)
    outer = SIDES.imag * (line.right - line.left) > 0
    merits = np.minimum(foreign, 7) - 12 * abs(SHIFTS) + outer
    best = np.argsort(-merits.round(3), kind="stable")
    best = best[room[best] > CLEAR]
    return text, centres[best], arrows[best]


def _gap(one: Text, other: Text) -> float:
    away, reach = one.at - other.at, one.half + other.half
    return max(abs(away.real) - reach.real, abs(away.imag) - reach.imag)


def momenta(
    lines: Sequence[Line],
    curves: Sequence[Array],
    texts: Sequence[Text],
    swings: Sequence[float] = (),
    further: float = 0,
) -> Scene | None:
    """A label and an arrow for each line, clear of lines and `texts`; None if there is no room.

    `swings` say how far each line reaches to its sides, if not as far as a coil. The labels stand
    `further` points from their lines than usual.
    """
    swings = swings or [strokes.COIL] * len(lines)
    samples = [geometry.resampled(curve, 1.5 * min(swings) / strokes.COIL) for curve in curves]
    choices = []
    for i, (line, curve) in enumerate(zip(lines, curves, strict=True)):
        others = np.concatenate(samples[:i] + samples[i + 1 :])
        choices.append(_places(line, curve, samples[i], others, swings[i], further))
        if not len(choices[-1][1]):
            return None
    placed: list[tuple[Text, Array]] = []
    taken, arrows = list(texts), np.zeros(0, complex)

    def clashes(text: Text, arrow: Array) -> Iterator[bool | np.bool_]:
        yield (text.distance(arrows) <= 2 * CLEAR).any()
        yield (abs(arrow[:, None] - arrows) <= 3 * CLEAR).any()
        for other in taken:
            gap = _gap(text, other)  # an arrow is never further than 12 points from its text
            yield gap <= 2 * CLEAR or (gap < 15 and (other.distance(arrow) <= 2 * CLEAR).any())

    for text, centres, beside in sorted(choices, key=lambda choice: len(choice[1])):
        places = zip((replace(text, at=at) for at in centres.tolist()), beside, strict=True)
        best = next((place for place in places if not any(clashes(*place))), None)
        if best is None:
            return None
        placed.append(best)
        taken.append(best[0])
        arrows = np.append(arrows, best[1])
    paths = [p for _, arrow in placed if len(arrow) for p in strokes.arrow(arrow, 3.2, MOMENTUM)]
    return Scene(paths, [text for text, _ in placed])
