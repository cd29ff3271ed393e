"""One diagram as a scene."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from loopgraph.drawing import labels, strokes
from loopgraph.drawing.fields import BARE, strokes_of
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.layout import Layout, layout
from loopgraph.drawing.lines import line_scene
from loopgraph.drawing.scene import GREY, INK, Path, Scene, Text, lined_up
from loopgraph.drawing.style import HALO, LARGEST_LOOP, NEW_LINE, RIM, SHADES
from loopgraph.errors import InputError
from loopgraph.graphs.diagram import Diagram, Line
from loopgraph.graphs.shape import Shape

UNIT = 40.0  # the side of a one-loop box, in points
BAND, HALO_WIDTH = 7.5, 8.5  # on the largest loop, and under the new line


@dataclass(frozen=True)
class Look:
    """How to draw a diagram.

    Attributes
    ----------
    momenta, audit
        Label the lines; shade the faces and mark the largest loop.
    bare
        Leave out the species: every line is plain.
    keeps_flavour
        Even so, give the `flavoured_lines` their strokes.
    names
        The labels of the legs, if they are not 1, 2, ...
    colours
        `COMB` or `NEW_LINE` for the lines that stand out, by their position in `Diagram.lines`.
    turn
        A unit complex number, to rotate by.
    """

    momenta: bool = False
    audit: bool = False
    bare: bool = False
    names: Sequence[Text] = ()
    colours: Mapping[int, str] = field(default_factory=dict)
    turn: complex = 1
    keeps_flavour: bool = False


def picture(diagram: Diagram, look: Look) -> Scene:
    """The diagram with its legs labelled. It is enlarged until any momentum labels fit."""
    lines = diagram.lines
    for scale, further in _attempts(look):
        placed = layout(diagram.shape).times(scale * look.turn)
        curves = directed_curves(diagram, placed)
        scene = audit(diagram, placed) if look.audit else Scene()
        scene.texts += leg_labels(diagram, placed, look)
        momenta: Scene | None = Scene()
        if look.momenta:
            momenta = labels.momenta(lines, curves, scene.texts, further=further)
        if momenta is not None:
            break
    else:
        raise InputError(f"{diagram!r} is too crowded for momentum labels: draw it without them")
    scene.paths += [halo(curves[i]) for i, part in look.colours.items() if part == NEW_LINE]
    stroke_of = strokes_of(diagram.model)
    kept = flavoured_lines(diagram) if look.keeps_flavour else {}
    for i, (line, curve) in enumerate(zip(lines, curves, strict=True)):
        letter = diagram.letters[diagram.shape.line_darts[i]]
        stroke = BARE if look.bare and i not in kept else stroke_of[letter]
        drawn = line_scene(stroke, curve, outer_side(line, diagram.legs), look.colours.get(i))
        scene.paths += drawn.paths
        scene.texts += drawn.texts
    scene.paths += map(strokes.disc, placed.vertices)
    scene.add(momenta)
    return scene


def _attempts(look: Look) -> Iterator[tuple[float, float]]:
    """The scales to try, each with how much further than usual labels stand from their lines.

    The corner of a long label can touch a gently sloping line at every scale. Only distance helps.
    """
    for further in (0, 2, 5):
        scale = UNIT * (1.5 if look.momenta else 1.2 if look.audit else 1)
        while scale < 50 * UNIT:
            yield scale, further
            scale *= 1.12


def flavoured_lines(diagram: Diagram) -> dict[int, str]:
    """The letters of the photons and of the quark lines on the outside, by position in `lines`.

    Those quark lines border the regions that the legs give flavour: they are the open lines, or
    the rim if all legs are photons. So the diagrams of a sum that share a topology share them too.
    """
    shape = diagram.shape
    outside = {region for region in diagram.quarks if region < diagram.legs}
    letters = {}
    for position, dart in enumerate(shape.line_darts):
        if shape.left[dart] in outside or shape.right[dart] in outside:
            letters[position] = diagram.letters[dart]
    return letters


def outer_side(line: Line, legs: int) -> int:
    """1 if only the left of a line is the outside, -1 if only its right is, and else 0."""
    return (line.left < legs) - (line.right < legs)


def halo(curve: Array) -> Path:
    """The pale band by which the new line is known without colour."""
    return Path(strokes.smooth(curve), HALO, HALO_WIDTH)


def directed_curves(diagram: Diagram, placed: Layout) -> list[Array]:
    """The curve of each of `Diagram.lines`, from its tail to its head."""
    shape = diagram.shape
    return [
        placed.curves[dart][:: 1 if shape.right[dart] == line.right else -1]
        for dart, line in zip(shape.line_darts, diagram.lines, strict=True)
    ]


def leg_labels(diagram: Diagram, placed: Layout, look: Look) -> list[Text]:
    """The name of each leg, beyond its tip."""
    texts = []
    for leg, dart in enumerate(diagram.shape.line_darts[: diagram.legs]):
        vertex, tip = placed.curves[dart]
        direction = (tip - vertex) / abs(tip - vertex)
        name = look.names[leg] if look.names else Text(str(leg + 1))
        text = replace(name, size=10, colour=look.colours.get(leg, INK))
        texts.append(text.beyond(tip + 2.2 * direction, direction))
    return texts


def audit(diagram: Diagram, placed: Layout) -> Scene:
    """Each face with the shade and number of its loop value, and a band on the largest loop."""
    scene, shape = Scene(), diagram.shape
    for face, value in enumerate(diagram.loop_values):
        border = [strokes.smooth(placed.curves[dart]) for dart in placed.faces[face]]
        controls = np.concatenate([border[0][:1], *(part[1:] for part in border)])
        scene.paths.append(Path(controls, SHADES[value]))
        scene.texts.append(Text(str(value), 8, GREY, at=labels.middle_of(placed.outline(face))))
    outer = (dart for dart in shape.line_darts if on_largest_loop(shape, dart))
    scene.paths += _band([strokes.smooth(placed.curves[dart]) for dart in outer])
    return scene


def on_largest_loop(shape: Shape, dart: int) -> bool:
    """Whether a line runs between a face and the outside."""
    return (shape.left[dart] < shape.legs) != (shape.right[dart] < shape.legs)


def _band(curves: Sequence[Array]) -> list[Path]:
    """The mark of the largest loop. Its rims set it off from the faces without colour."""
    pens = (RIM, BAND + 0.8), (LARGEST_LOOP, BAND)
    return [Path(curve, *pen) for pen in pens for curve in curves]


def audit_key() -> Scene:
    """What the colours of the audit view mean."""
    square = Path(strokes.straight(0, 9, 9 + 9j, 9j, 0))
    samples = {f"loop value {value}": [replace(square, colour=SHADES[value])] for value in (0, 1)}
    samples["largest loop"] = _band([strokes.straight(0, 12)])
    entries = (
        lined_up([Scene(paths), Scene([], [Text(name, 8, GREY)])], 1, 2 + paths[0].width / 2)
        for name, paths in samples.items()
    )
    return lined_up(entries, 1, 12)
