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
from loopgraph.drawing.style import COMB, NEW_LINE
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sewing import Step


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
    names = named(step.division.parts)
    scene = picture(step.parent, replace(look, names=names, turn=_turns(step)[0], momenta=False))
    parent = Panel(scene, [Text("lower kernel")])
    return [parent, _arrow("graft"), grafted, _arrow("sew", step), _sewn(step, look)]


def named(parts: Iterable[Sequence[int | str]]) -> list[Text]:
    """The labels of legs that carry these parts of a division."""
    names = (f"({','.join(map(str, part))})" if part[1:] else str(part[0]) for part in parts)
    return [Text(name, math=not name.isdigit()) for name in names]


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


def _tips(diagram: Diagram, darts: Iterable[int]) -> Array:
    """The far ends of some lines, measured from their mean."""
    tips = np.array([layout(diagram.shape).curves[dart][-1] for dart in darts])
    return tips - tips.mean()


def _turns(step: Step) -> tuple[complex, complex]:
    """How to turn the lower kernel and the grafted stage, so that they face like the result."""
    grafted, legs = step.grafted, step.grafted.shape.line_darts[: step.grafted.legs]
    order = step.division.comb + step.division.rest
    sewn = _tips(step.child, (step.child.shape.line_darts[leg - 1] for leg in order))
    to_child = np.exp(1j * np.angle(np.vdot(_tips(grafted, legs[2:]), sewn)))
    if not step.parent.loops:
        return to_child, to_child
    stem = (
        grafted.shape.links[_spine(grafted, legs[1], len(step.comb))[-1]] if step.comb else legs[1]
    )
    own = _tips(step.parent, step.parent.shape.line_darts[: step.parent.legs])
    kept = _tips(grafted, [legs[0], stem, *legs[2 + len(step.division.comb) :]])
    to_grafted = np.exp(1j * np.angle(np.vdot(own, kept)))
    upright = max((1, 1j, -1, -1j), key=lambda turn: round((to_grafted * to_child / turn).real, 3))
    return upright, upright / to_grafted


def _spine(diagram: Diagram, a: int, vertices: int) -> list[int]:
    """The dart by which the spine leaves each vertex of a comb, given the dart of leg a."""
    shape, spine = diagram.shape, []
    for _ in range(vertices):
        spine.append(shape.turned(a, -1))
        a = shape.links[spine[-1]]
    return spine


def _comb_colours(diagram: Diagram, a: int, vertices: int) -> dict[int, str]:
    shape = diagram.shape
    colours = {}
    for onward in _spine(diagram, a, vertices):
        for dart in shape.darts[shape.node_of(onward)]:
            colours[shape.line_of[dart]] = COMB
    return colours


def _grafted(step: Step, look: Look) -> Panel:
    grafted = step.grafted
    colours = _comb_colours(grafted, grafted.shape.line_darts[1], len(step.comb))
    look = replace(
        look,
        names=named([name] for name in step.division.ordered_set),
        colours=colours | {0: NEW_LINE, 1: NEW_LINE},
        turn=_turns(step)[1],
        momenta=False,  # they are routed for legs 1, 2, ..., which have other names here
    )
    name = "comb grafted" if step.comb else "empty comb"
    return Panel(picture(grafted, look), [Text(name if step.parent.loops else "comb")])


def highlights(step: Step) -> dict[int, str]:
    """The lines of the result that the step has added: those of the comb, and the new line."""
    shape = step.child.shape
    dart = shape.line_darts[step.line]
    a = dart if shape.left[dart] == shape.legs + step.face else shape.links[dart]
    return _comb_colours(step.child, a, len(step.comb)) | {step.line: NEW_LINE}


def _sewn(step: Step, look: Look) -> Panel:
    scene = picture(step.child, replace(look, colours=highlights(step)))
    return Panel(scene, [captions.factors(step.child)])


def _arrow(verb: str, step: Step | None = None) -> Panel:
    """An arrow. That of a sewing shows its division, and its factor 1 / (L - r) if it has one."""
    texts = [Text(verb, 9, GREY, at=8j)]
    if step is not None:
        division = str(step.division).replace("|", r"\mid ")
        texts.append(Text(division, 9, GREY, math=True, at=-9j))
        if step.r < step.loops:
            factor = rf"\times {Fraction(1, step.loops - step.r)}"
            texts.append(Text(factor, 9, GREY, math=True, at=-21j))
    reach = max(14, *(text.half.real for text in texts))
    return Panel(Scene(strokes.arrow(np.array([-reach, reach + 0j]), 5, GREY, 0.7), texts), [], 0j)
