"""One line of a diagram, drawn in the stroke of its field."""

from functools import lru_cache

import numpy as np

from loopgraph.drawing import geometry, strokes
from loopgraph.drawing.fields import Stroke
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.scene import Path, Scene, Text
from loopgraph.drawing.style import COMB, NEW_LINE

BOLDER = {COMB: 0.3, NEW_LINE: 0.55}  # what the lines that stand out gain in width
LETTER, LETTER_GAP = 7.0, 8.5  # the size of a field's letter, and the gap that it stands in
HEAD, LARGE_HEAD = 6.0, 9.0  # the length of an arrowhead. The large one stands out from a coil

#: The patterns that swing to both sides of their curve.
_SWINGING = {"coil": strokes.coil, "wave": strokes.wave, "zigzag": strokes.zigzag}
#: Those with a solid line through them, and what swings round that.
_THREADED = {f"threaded {pattern}": pattern for pattern in _SWINGING}
#: The lengths that are drawn and left out in turn, in points. Round ends lengthen each dash.
_DASHES = {
    "paired dots": (0, 2.2, 0, 4.6),
    "dashes": (2.4, 2.8),
    "dash-dot": (4, 2.4, 0, 2.4),
    "long dashes": (7.5, 3),
    "dash-dot-dot": (4, 2.2, 0, 2.2, 0, 2.2),
}


def line_scene(stroke: Stroke, curve: Array, outer_side: int = 0, part: str | None = None) -> Scene:
    """The marks of one line.

    Parameters
    ----------
    curve
        A fine polyline, along which any arrow points.
    outer_side
        1 if only its left is the outside of the diagram, -1 if only its right is, and else 0.
    part
        `COMB` or `NEW_LINE`, if the line stands out.
    """
    stroke = stroke._replace(part=part) if part else stroke
    is_coil = stroke.pattern in ("coil", "threaded coil")
    backwards = is_coil and not _arches_on_left(curve, outer_side)
    if not stroke.letter:
        return Scene(_paths(stroke, curve, backwards))
    length = geometry.distances_along(curve)[-1]
    gap = min(LETTER_GAP, length / 2)
    before = geometry.between(curve, 0, (length - gap) / 2)
    after = geometry.between(curve, (length + gap) / 2, length)
    paths = _paths(stroke._replace(has_arrow=False), before, backwards)
    paths += _paths(stroke, after, backwards)
    (middle,), _ = geometry.frames(curve, np.array([length / 2]))
    return Scene(paths, [Text(stroke.letter, LETTER, stroke.part, math=True, at=complex(middle))])


def _arches_on_left(curve: Array, outer_side: int) -> bool:
    """Whether a coil's arches belong on the left: on the outside of its bend or its loop."""
    length, chord = abs(curve[1:] - curve[:-1]).sum(), complex(curve[-1] - curve[0])
    preferences = (
        -geometry.signed_area(curve) / length**2,
        outer_side,
        (curve.sum() / len(curve) / chord).imag if chord else 0,  # away from the centre
        chord.real / length,
        chord.imag,
    )
    return bool(next(x for x in preferences if abs(x) > 0.03) > 0)


def _paths(stroke: Stroke, curve: Array, backwards: bool) -> list[Path]:
    """The pattern and the arrow on a curve. The pattern runs against the arrow if `backwards`."""
    if backwards:
        curve = curve[::-1]
    # Most lines are moved and turned copies of a few, whose strokes are made once.
    start, turn = curve[0], (curve[1] - curve[0]) / abs(curve[1] - curve[0])
    level = ((curve - start) / turn).round(6) + 0  # which makes -0 into 0
    paths = _level_paths(stroke, level.tobytes(), backwards and stroke.has_arrow)
    return [Path(start + turn * p.controls, p.colour, p.width, p.gap, p.dashes) for p in paths]


@lru_cache(maxsize=8192)
def _level_paths(stroke: Stroke, points: bytes, points_back: bool) -> list[Path]:
    curve = np.frombuffer(points, complex)
    width = strokes.WIDTH + BOLDER.get(stroke.part, 0)
    paths = _pattern(stroke.pattern, curve, stroke.part, width)
    if stroke.has_arrow:
        (middle,), (direction,) = geometry.frames(curve, geometry.distances_along(curve)[-1:] / 2)
        size = LARGE_HEAD if stroke.pattern in (*_SWINGING, *_THREADED, "double") else HEAD
        direction = -direction if points_back else direction
        paths.append(strokes.arrowhead(middle, direction, size, stroke.part))
    return paths


def _pattern(pattern: str, curve: Array, colour: str, width: float) -> list[Path]:
    if pattern in _SWINGING:
        return [_SWINGING[pattern](curve, colour, width)]
    if pattern in _THREADED:
        # At equal widths the two would run together into a blot.
        swinging = _SWINGING[_THREADED[pattern]](curve, colour, 0.65 * width)
        thread = strokes.plain(curve, colour, 1.3 * width)
        return [swinging, thread]
    if pattern in _DASHES:
        dashes = _DASHES[pattern]
        bolder = 0.25 if dashes[0] else 0.55  # dots alone are as bold as a ghost's
        return [strokes.broken(curve, dashes, colour, width + bolder)]
    if pattern == "dots":
        return [strokes.dotted(curve, colour, width)]
    if pattern == "double":
        return [strokes.rail(curve, side, colour, width) for side in (1, -1)]
    return [strokes.plain(curve, colour, width)]
