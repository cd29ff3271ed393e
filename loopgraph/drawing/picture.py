"""One diagram as a scene."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from loopgraph.drawing import geometry, labels, strokes
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.layout import Layout, layout
from loopgraph.drawing.scene import GREY, INK, Path, Scene, Text, lined_up
from loopgraph.errors import InputError
from loopgraph.graphs.diagram import Diagram, Line

UNIT = 40.0  # the side of a one-loop box, in points
SHADES = ("#e3eef9", "#f7c98b")  # of faces with loop value 0 and 1
LARGEST_LOOP, BAND = "#a9dcbb", 7.5


@dataclass(frozen=True)
class Look:
    """How to draw a diagram.

    Attributes
    ----------
    momenta, audit
        Label the lines; shade the faces and mark the largest loop.
    bare
        Leave out the species: every line is plain.
    names
        The labels of the legs, as TeX, if they are not 1, 2, ...
    colours
        For the lines that stand out, by their position in `Diagram.lines`.
    turn
        A unit complex number, to rotate by.
    """

    momenta: bool = False
    audit: bool = False
    bare: bool = False
    names: Sequence[str] = ()
    colours: Mapping[int, str] = field(default_factory=dict)
    turn: complex = 1


def picture(diagram: Diagram, look: Look) -> Scene:
    """The diagram with its legs labelled. It is enlarged until any momentum labels fit."""
    lines, scale = diagram.lines, UNIT * (1.5 if look.momenta else 1.2 if look.audit else 1)
    while scale < 50 * UNIT:
        placed = layout(diagram.shape).times(scale * look.turn)
        curves = directed_curves(diagram, placed)
        scene = _audit(diagram, placed) if look.audit else Scene()
        scene.texts += _leg_labels(diagram, placed, look)
        momenta = labels.momenta(lines, curves, scene.texts) if look.momenta else Scene()
        if momenta is not None:
            break
        scale *= 1.12
    else:
        raise InputError(f"{diagram!r} is too crowded for momentum labels: draw it without them")
    for i, (line, curve) in enumerate(zip(lines, curves, strict=True)):
        colour = look.colours.get(i, INK)
        width = strokes.WIDTH * (1 if colour == INK else 1.4)
        if look.bare or line.species == "scalar":
            scene.paths.append(Path(strokes.smooth(curve), colour, 1.3 * width))
        elif line.species == "ghost":
            scene.paths += strokes.ghost(curve, colour, width)
        elif line.species == "quark":
            scene.paths += strokes.quark(curve, colour, width)
        else:
            scene.paths.append(strokes.coil(_outward(line, curve, diagram.legs), colour, width))
    scene.paths += map(strokes.disc, placed.vertices)
    scene.add(momenta)
    return scene


def directed_curves(diagram: Diagram, placed: Layout) -> list[Array]:
    """The curve of each of `Diagram.lines`, from its tail to its head."""
    shape = diagram.shape
    return [
        placed.curves[dart][:: 1 if shape.right[dart] == line.right else -1]
        for dart, line in zip(shape.line_darts, diagram.lines, strict=True)
    ]


def _outward(line: Line, curve: Array, legs: int) -> Array:
    """The curve, directed so that a coil's arches are on the outside of its bend or its loop."""
    length = geometry.distances_along(curve)[-1]
    chord = curve[-1] - curve[0]
    preferences = (
        -geometry.signed_area(curve) / length**2,
        (line.left < legs) - (line.right < legs),
        (curve.mean() / chord).imag if abs(chord) else 0,  # away from the centre
        chord.real / length,
        chord.imag,
    )
    return curve if next(x for x in preferences if abs(x) > 0.03) > 0 else curve[::-1]


def _leg_labels(diagram: Diagram, placed: Layout, look: Look) -> list[Text]:
    texts = []
    for leg, dart in enumerate(diagram.shape.line_darts[: diagram.legs]):
        vertex, tip = placed.curves[dart]
        direction = (tip - vertex) / abs(tip - vertex)
        name = look.names[leg] if look.names else str(leg + 1)
        text = Text(name, 10, look.colours.get(leg, INK), math=not name.isdigit())
        texts.append(text.beyond(tip + 2.2 * direction, direction))
    return texts


def _audit(diagram: Diagram, placed: Layout) -> Scene:
    """Each face with the shade and number of its loop value, and a band on the largest loop."""
    scene, shape = Scene(), diagram.shape
    for face, value in enumerate(diagram.loop_values):
        border = [strokes.smooth(placed.curves[dart]) for dart in placed.faces[face]]
        controls = np.concatenate([border[0][:1], *(part[1:] for part in border)])
        scene.paths.append(Path(controls, SHADES[value]))
        scene.texts.append(Text(str(value), 8, GREY, at=labels.middle_of(placed.outline(face))))
    for dart in shape.line_darts:
        if (shape.left[dart] < shape.legs) != (shape.right[dart] < shape.legs):
            scene.paths.append(Path(strokes.smooth(placed.curves[dart]), LARGEST_LOOP, BAND))
    return scene


def audit_key() -> Scene:
    """What the colours of the audit view mean."""
    square = Path(strokes.straight(0, 9, 9 + 9j, 9j, 0))
    samples = {f"loop value {value}": replace(square, colour=SHADES[value]) for value in (0, 1)}
    samples["largest loop"] = Path(strokes.straight(0, 12), LARGEST_LOOP, BAND)
    entries = (
        lined_up([Scene([sample]), Scene([], [Text(name, 8, GREY)])], 1, 2 + sample.width / 2)
        for name, sample in samples.items()
    )
    return lined_up(entries, 1, 12)
