"""What a scene shows: species, labels, the audit view and the stages of a sewing."""

import random
from itertools import combinations
from math import factorial

import numpy as np
import pytest
from matplotlib.path import Path as Outline

import loopgraph as lg
from loopgraph.drawing import captions, labels, steps, strokes
from loopgraph.drawing.layout import layout
from loopgraph.drawing.picture import UNIT, Look, picture
from loopgraph.drawing.style import HALO, LARGEST_LOOP, SHADES, is_line


def traced(path, count=12):
    """Points along the Bezier curves of a path."""
    t, c = np.arange(count)[:, None] / count, path.controls
    s = 1 - t
    points = s**3 * c[:-1:3] + 3 * s * t * (s * c[1::3] + t * c[2::3]) + t**3 * c[3::3]
    return np.append(points.T, c[-1])


def sample(total, count):
    return [total[i] for i in random.Random(2).sample(range(len(total)), count)]


def test_a_coil_is_even_follows_its_curve_and_ends_on_it():
    arc = 40 * np.exp(1j * np.linspace(0, 2.5, 200))
    points = traced(strokes.coil(arc), 60)
    assert np.allclose(points[[0, -1]], arc[[0, -1]])
    swing = abs(points) - 40
    assert abs(swing).max() < 1.02 * strokes.COIL
    inner = swing[1:-1]
    tips = np.flatnonzero((inner > swing[:-2]) & (inner >= swing[2:]) & (inner > 0))[1:-1] + 1
    gaps = 40 * np.diff(np.angle(points[tips]))
    assert np.allclose(gaps, strokes.PITCH, rtol=0.05)
    assert np.allclose(swing[tips], strokes.COIL, rtol=0.03)


@pytest.mark.parametrize("diagram", [*lg.kernel(1, "cbg"), *sample(lg.kernel(2, 3), 8)], ids=str)
def test_ghosts_are_dotted_and_their_arrows_run_from_tail_to_head(diagram):
    paths = picture(diagram, Look()).paths
    vertices = UNIT * layout(diagram.shape).vertices
    dotted = [i for i, path in enumerate(paths) if path.gap]
    ghosts = [line for line in diagram.lines if line.species == "ghost"]
    for i, line in zip(dotted, ghosts, strict=True):
        dots, head = traced(paths[i]), paths[i + 1].controls
        for end, point in ((line.tail, dots[0]), (line.head, dots[-1])):
            assert end < 0 or np.isclose(point, vertices[end])
        assert abs(dots - head[0]).argmin() > abs(dots - head[6]).argmin()  # its tip, its notch


def test_scalars_are_plain_and_gluons_are_not():
    def longest(theory):
        diagram = lg.integrand(0, 3, theory=theory)[0]
        return max(abs(np.diff(traced(path))).sum() for path in picture(diagram, Look()).paths)

    assert longest("phi3") == pytest.approx(0.8 * UNIT, rel=0.02)
    assert longest("gluon") > 1.6 * UNIT


CROWDED = [
    *sample(lg.kernel(3, 2), 6),
    *sample(lg.kernel(3, 3), 6),
    *sample(lg.integrand(2, 4, snails=True), 10),
    *lg.comb("cggb"),
    *sample(lg.kernel(2, 4, theory="pions", snails=True), 4),
]


@pytest.mark.parametrize("look", [Look(), Look(momenta=True), Look(momenta=True, audit=True)])
def test_labels_touch_neither_lines_nor_each_other(look):
    for diagram in CROWDED:
        scene = picture(diagram, look)
        ink = np.concatenate([traced(path, 25) for path in scene.paths if is_line(path.colour)])
        assert min(text.distance(ink).min() for text in scene.texts) > 0.7, diagram
        for one, other in combinations(scene.texts, 2):
            away, reach = one.at - other.at, one.half + other.half
            assert abs(away.real) > reach.real or abs(away.imag) > reach.imag, diagram


def test_momentum_arrows_conserve_momentum_at_every_vertex():
    """Read the picture back: each label belongs to the nearest line, and flows with its arrow."""
    diagram = lg.kernel(2, 3, theory="phi3")[3]
    scene = picture(diagram, Look(momenta=True))
    lines = [traced(path) for path in scene.paths[: len(diagram.lines)]]
    arrows = [traced(p) for p in scene.paths if p.colour == labels.MOMENTUM and p.width]
    texts = [text.text for text in scene.texts if text.colour == labels.MOMENTUM]
    values = {"k_{1}": 1, "k_{2}": 10, "k_{12}": 11, "k_{3}": -11}
    values |= {r"\ell_{1}": 100, r"\ell_{2}": 1000}
    balance = {}
    for arrow, text in zip(arrows, texts, strict=True):
        line = min(lines, key=lambda line: abs(line - arrow.mean()).min())
        forward = abs(line - arrow[-1]).argmin() > abs(line - arrow[0]).argmin()
        terms = text.replace("-", "+-").split("+")
        flow = sum(-values[term[1:]] if term[0] == "-" else values[term] for term in terms)
        for end, sign in ((line[0], -1), (line[-1], 1)):
            balance.setdefault(np.round(end, 3), []).append(sign * flow * (1 if forward else -1))
    assert [sum(flows) for flows in balance.values() if len(flows) == 3] == [0] * 5


def test_two_digit_legs_are_told_apart():
    assert labels.formula("l2+k9+k10") == r"\ell_{2}+k_{9,10}"


@pytest.mark.parametrize("diagram", sample(lg.kernel(3, 2), 8), ids=str)
def test_the_audit_view_shades_each_face_and_marks_the_largest_loop(diagram):
    scene = picture(diagram, Look(audit=True))
    faces = [path for path in scene.paths if path.colour in SHADES]
    assert tuple(SHADES.index(face.colour) for face in faces) == diagram.loop_values
    outlines = [Outline(traced(face).view(float).reshape(-1, 2)) for face in faces]

    def inside(point):
        return [i for i, o in enumerate(outlines) if o.contains_point((point.real, point.imag))]

    for face, text in enumerate(scene.texts[:3]):
        assert (inside(text.at), text.text) == ([face], str(diagram.loop_values[face]))
    bands = [traced(path) for path in scene.paths if path.colour == LARGEST_LOOP]
    assert len(bands) == sum((line.left < 2) != (line.right < 2) for line in diagram.lines)
    for band in bands:
        middle, onward = band[len(band) // 2 + 1], band[len(band) // 2 + 2]
        sides = middle + np.array([2j, -2j]) * (onward - middle) / abs(onward - middle)
        assert sorted(len(inside(side)) for side in sides) == [0, 1]


def test_the_audit_caption():
    sunset = next(d for d in lg.kernel(2, 2) if len(d.vertices) == 2)
    assert captions.factors(sunset).text == r"r = 0,\quad S = 1/6,\quad g = 1/12"
    two_bubbles = next(d for d in lg.integrand(2, 2) if len(d.kernels) == 2)
    assert captions.factors(two_bubbles).text.endswith("g = 1/4")


def ends(scene, colour):
    return [path.controls[[0, -1]] for path in scene.paths if path.colour == colour and path.width]


def test_a_sewing_shows_its_three_stages_with_the_new_line_highlighted():
    step = lg.sew(lg.kernel(1, 3, theory="phi3")[0], "b|a,3,1|2")
    lower, _, grafted, _, sewn = (panel.scene for panel in steps.stages(step, Look()))
    assert [text.text for text in lower.texts] == ["b", "(a,3,1)", "2"]
    assert [text.text for text in grafted.texts] == ["b", "a", "3", "1", "2"]
    assert [len(ends(scene, steps.NEW_LINE)) for scene in (lower, grafted, sewn)] == [0, 2, 1]
    assert np.allclose(ends(sewn, HALO), ends(sewn, steps.NEW_LINE))
    assert [len(ends(scene, steps.COMB)) for scene in (lower, grafted, sewn)] == [0, 4, 4]
    assert [text.text for text in sewn.texts if text.colour == steps.COMB] == ["1", "3"]
    line = step.child.lines[step.line]
    vertices = UNIT * layout(step.child.shape).vertices
    assert np.allclose(ends(sewn, steps.NEW_LINE), [vertices[[line.tail, line.head]]])


def test_a_comb_of_high_degree_is_highlighted_whole():
    bubble = lg.kernel(1, 4, theory="pions")[0]
    step = lg.sew(bubble, "b|a,1,2,3,4|5|6", comb=[6])
    _, _, grafted, _, sewn = (panel.scene for panel in steps.stages(step, Look()))
    for scene in grafted, sewn:
        assert [text.text for text in scene.texts if text.colour == steps.COMB] == list("1234")
        assert len(ends(scene, steps.COMB)) == 5  # with the line to the lower kernel


def test_the_routes_of_a_history_hold_every_step_and_add_up_to_the_weight():
    for diagram in sample(lg.kernel(3, 3), 10):
        routes = steps.routes(diagram.history)
        assert {step for route in routes for step in route} == set(diagram.history)
        assert all([step.loops for step in route] == [1, 2, 3] for route in routes)
        assert len(routes) <= factorial(3)
        shares = [np.prod([1 / (step.loops - step.r) for step in route]) for route in routes]
        assert sum(shares) == pytest.approx(1)
