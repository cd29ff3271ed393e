"""Sewings as strips of pictures: one step in its stages, or a run of steps."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from loopgraph.drawing import captions, strokes
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.layout import layout
from loopgraph.drawing.picture import Look, picture
from loopgraph.drawing.scene import GREY, Scene, Text
from loopgraph.drawing.sheet import Panel
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sewing import Step

NEW_LINE, COMB = "#d1262b", "#1f6fc4"


def routes(steps: Iterable[Step]) -> list[tuple[Step, ...]]:
    """Every longest run of these steps in which each sews on the result of the one before."""
    steps = list(dict.fromkeys(steps))
    giving: dict[Diagram, list[Step]] = {}
    for step in steps:
        giving.setdefault(step.child, []).append(step)

    def ending_in(step: Step) -> list[tuple[Step, ...]]:
        earlier = [run for lower in giving.get(step.parent, ()) for run in ending_in(lower)]
        return [(*run, step) for run in earlier or [()]]

    parents = {step.parent for step in steps}
    return [run for step in steps if step.child not in parents for run in ending_in(step)]


def stages(step: Step, look: Look) -> list[Panel]:
    """The lower kernel, the comb grafted on it, and the result. One loop starts from its comb."""
    grafted = _grafted(step, look)
    if not step.parent.loops:
        return [grafted, _arrow("sew", step), _sewn(step, look)]
    names = [
        rf"({','.join(map(str, part))})" if part[1:] else str(part[0])
        for part in step.division.parts
    ]
    toward = _directions(step.grafted) * _grafted_turn(step)
    cut = 2 + len(step.division.comb)
    turn = _turn(_directions(step.parent), [toward[0], toward[1:cut].mean(), *toward[cut:]])
    scene = picture(step.parent, replace(look, names=names, turn=turn, momenta=False))
    parent = Panel(scene, [Text("lower kernel")])
    return [parent, _arrow("graft"), grafted, _arrow("sew", step), _sewn(step, look)]


def strip(route: Sequence[Step], look: Look) -> list[Panel]:
    """What the first step starts from, and then the result of each step."""
    first = route[0]
    if first.parent.loops:
        panels = [Panel(picture(first.parent, look), [captions.factors(first.parent)])]
    else:
        panels = [_grafted(first, look)]
    for step in route:
        panels += [_arrow("sew", step), _sewn(step, look)]
    return panels


def _directions(diagram: Diagram) -> Array:
    curves = layout(diagram.shape).curves
    spans = np.diff([curves[dart] for dart in diagram.shape.line_darts[: diagram.legs]])[:, 0]
    return spans / np.abs(spans)


def _turn(directions: Array, wanted: Sequence[complex] | Array) -> complex:
    """The quarter turn that best points some legs the way that they point in the next picture."""
    overlap = np.vdot(directions, wanted)
    return max((1, 1j, -1, -1j), key=lambda turn: round((overlap / turn).real, 3))


def _grafted_turn(step: Step) -> complex:
    order = np.array(step.division.comb + step.division.rest)
    return _turn(_directions(step.grafted)[2:], _directions(step.child)[order - 1])


def _comb_colours(diagram: Diagram, a: int, vertices: int) -> dict[int, str]:
    """The lines of a comb, from the dart of leg a. The spine goes on by the dart before it."""
    shape, colours = diagram.shape, {}
    for _ in range(vertices):
        darts = shape.darts[a >> 2]
        colours |= {shape.line_of[dart]: COMB for dart in darts}
        a = shape.links[darts[a % 4 - 1]]
    return colours


def _grafted(step: Step, look: Look) -> Panel:
    grafted = step.grafted
    colours = _comb_colours(grafted, grafted.shape.line_darts[1], len(step.comb))
    look = replace(
        look,
        names=[str(name) for name in step.division.ordered_set],
        colours=colours | {0: NEW_LINE, 1: NEW_LINE},
        turn=_grafted_turn(step),
        momenta=False,  # they are routed for legs 1, 2, ..., which have other names here
    )
    name = "comb grafted" if step.comb else "empty comb"
    return Panel(picture(grafted, look), [Text(name if step.parent.loops else "comb")])


def _sewn(step: Step, look: Look) -> Panel:
    shape = step.child.shape
    dart = shape.line_darts[step.line]
    a = dart if shape.left[dart] == shape.legs + step.face else shape.links[dart]
    colours = _comb_colours(step.child, a, len(step.comb)) | {step.line: NEW_LINE}
    return Panel(
        picture(step.child, replace(look, colours=colours)), [captions.factors(step.child)]
    )


def _arrow(verb: str, step: Step | None = None) -> Panel:
    """An arrow. That of a sewing shows its division, and its factor 1 / (L - r) if it has one."""
    texts = [Text(verb, 9, GREY, at=8j)]
    if step is not None:
        texts.append(Text(str(step.division), 9, GREY, math=True, at=-9j))
        if step.r < step.loops:
            factor = rf"\times {Fraction(1, step.loops - step.r)}"
            texts.append(Text(factor, 9, GREY, math=True, at=-21j))
    reach = max(14, *(text.half.real for text in texts))
    return Panel(Scene(strokes.arrow(np.array([-reach, reach + 0j]), 5, GREY, 0.7), texts), [], 0j)
