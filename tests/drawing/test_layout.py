"""The geometry of layouts, measured by code that shares nothing with the layout itself."""

import json
import random
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import loopgraph as lg
from loopgraph.drawing import layout as layout_module
from loopgraph.drawing.layout import Layout, layout
from loopgraph.drawing.mesh import Mesh
from loopgraph.drawing.scaffold import Scaffold
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import EMPTY

# In units of the side of a one-loop box, as docs/drawing.md states them.
LEAST_DISTANCE = 0.3
LEAST_ANGLE = np.radians(30)  # at a vertex with v > 4 lines, this times 3 / (v - 1)

OWN = json.loads((Path(__file__).parents[1] / "data" / "own_theories.json").read_text())
SEXTIC = lg.Theory(**OWN["theories"]["cubic-to-sextic"], name="cubic-to-sextic")
EVERY_DEGREE = lg.Theory({"s": "scalar"}, {"s" * degree: "1" for degree in range(3, 65)})

RANGE = [
    *(
        lg.kernel(loops, legs, snails=True, theory="gluon")
        for loops in (1, 2)
        for legs in (2, 3, 4)
    ),
    *(lg.kernel(3, legs, theory="gluon") for legs in (2, 3)),
    *(lg.integrand(0, legs, theory="gluon") for legs in (3, 4, 5, 6)),
    *(lg.integrand(loops, n, snails=True, theory="gluon") for loops in (1, 2) for n in (2, 3, 4)),
    lg.kernel(4, 2, theory="gluon"),
    lg.kernel(1, 5, theory=SEXTIC, snails=True),
    lg.kernel(2, 2, theory=SEXTIC, snails=True),
    lg.kernel(2, 3, theory=SEXTIC, snails=True),
    lg.kernel(3, 2, theory=SEXTIC),
    lg.integrand(2, 3, theory=SEXTIC, snails=True),
    lg.integrand(0, 6, theory=SEXTIC),
    lg.kernel(3, 4, theory="phi4"),
    lg.kernel(4, 2, theory="phi4"),
    lg.kernel(2, 4, theory="pions", snails=True),
    lg.integrand(1, 6, theory="pions", snails=True),
    lg.integrand(0, 8, theory="pions"),
]


def cross(a, b):
    return a.real * b.imag - a.imag * b.real


def meet(one, other):
    """Whether two polylines cross. Sharing an end does not count."""
    a, b, c, d = one[:-1, None], one[1:, None], other[:-1], other[1:]
    split = cross(b - a, c - a) * cross(b - a, d - a) < -1e-40
    split &= abs(a + b - c - d) <= abs(b - a) + abs(d - c)  # rounding splits those in one line
    return (split & (cross(d - c, a - c) * cross(d - c, b - c) < -1e-40)).any()


def distance(one, other):
    def from_points(points, path):
        span, reach = np.diff(path), points[:, None] - path[:-1]
        t = np.clip((reach * span.conj()).real / abs(span) ** 2, 0, 1)
        return abs(reach - t * span).min()

    return min(from_points(one, other), from_points(other, one))


def clockwise_gaps(rays):
    return -np.diff(np.angle([*rays, rays[0]])) % (2 * np.pi)


def faults(shape, drawn, least_distance=LEAST_DISTANCE, least_angle=LEAST_ANGLE):
    """The names of the promises that a drawing breaks."""
    found = set()
    lines = [drawn.curves[dart] for dart in shape.line_darts]
    for line, (start, end) in zip(lines, shape.edges, strict=True):
        if line[0] != drawn.vertices[start] or (end >= 0 and line[-1] != drawn.vertices[end]):
            found.add("loose end")
        if any(meet(line[: i + 1], line[i + 1 :]) for i in range(1, len(line) - 2, 6)):
            found.add("crossing")
    for i, j in combinations(range(len(lines)), 2):
        if meet(lines[i], lines[j]):
            found.add("crossing")
        related = set(shape.edges[i]) & set(shape.edges[j])
        if not related and distance(lines[i], lines[j]) < least_distance:
            found.add("too close")
    for darts in shape.darts:
        gaps = clockwise_gaps([drawn.curves[d][1] - drawn.curves[d][0] for d in darts])
        if not np.isclose(gaps.sum(), 2 * np.pi):
            found.add("order at a vertex")
        if gaps.min() < least_angle * min(1, 3 / (len(darts) - 1)):
            found.add("narrow corner")
    # Carried on to a distant rim, the legs meet nothing, and arrive in clockwise order. Each is
    # bent by a few degrees towards its even share of the rim, which parts parallel legs.
    legs = lines[: shape.legs]
    headings = np.array([(leg[-1] - leg[0]) / abs(leg[-1] - leg[0]) for leg in legs])
    even = np.exp(-2j * np.pi * np.arange(shape.legs) / shape.legs)
    headings += 0.2 * even * np.exp(1j * np.angle(np.vdot(even, headings)))
    rays = [np.array([leg[-1], leg[-1] + 1e4 * to]) for leg, to in zip(legs, headings, strict=True)]
    blocked = any(meet(ray, other) for i, ray in enumerate(rays) for other in lines + rays[:i])
    if blocked or not np.isclose(clockwise_gaps(headings).sum(), 2 * np.pi):
        found.add("order on the rim")
    return found


def shapes_of(total):
    return list(dict.fromkeys(diagram.shape for diagram in total))


def faulty(shapes):
    return {str(shape.links): found for shape in shapes if (found := faults(shape, layout(shape)))}


@pytest.mark.parametrize("total", RANGE, ids=repr)
def test_a_sample_of_topologies_is_drawn_right(total):
    shapes = shapes_of(total)
    assert not faulty(random.Random(4).sample(shapes, min(len(shapes), 20)))


@pytest.mark.slow
@pytest.mark.parametrize("total", RANGE, ids=repr)
def test_every_topology_is_drawn_right(total):
    assert not faulty(shapes_of(total))


def test_ghosts_add_no_topology_to_that_range():
    assert set(shapes_of(lg.kernel(3, 2))) == set(shapes_of(lg.kernel(3, 2, theory="gluon")))


def double_box():
    def is_it(d):
        faces = [sum(face in (line.left, line.right) for line in d.lines) for face in (4, 5)]
        return faces == [4, 4]

    return next(filter(is_it, lg.kernel(2, 4, theory="phi3")))


def test_the_measurements_notice_a_spoilt_drawing():
    shape = double_box().shape
    good = layout(shape)
    mirrored = Layout(good.vertices.conj(), {d: c.conj() for d, c in good.curves.items()}, ())
    assert faults(shape, mirrored) == {"order at a vertex", "order on the rim"}
    assert faults(shape, good.times(0.2)) == {"too close"}
    leg = shape.line_darts[0]
    inwards = np.array([good.curves[leg][0], -3 * good.curves[leg][0] + 2j])
    assert "crossing" in faults(shape, Layout(good.vertices, good.curves | {leg: inwards}, ()))


def grown(loops, seed):
    """A random kernel diagram, sewn loop by loop."""
    draw = random.Random(seed)
    diagram = draw.choice(list(lg.kernel(1, 4, theory="gluon")))
    while diagram.loops < loops:
        teeth = draw.randint(max(4 - diagram.legs, 0), 3)
        legs = teeth + diagram.legs - 2
        order = np.roll(range(1, legs + 1), draw.randrange(legs)).tolist()
        division = [["b"], ["a", *order[:teeth]], *([leg] for leg in order[teeth:])]
        diagram = lg.sew(diagram, division).child
    return diagram


def nested(loops):
    """A bubble in a bubble in a bubble..."""
    diagram = lg.kernel(1, 2, theory="phi3")[0]
    while diagram.loops < loops:
        diagram = lg.sew(diagram, "b|a,1,2").child
    return diagram


@pytest.mark.parametrize(
    "diagram",
    [*(grown(loops, loops) for loops in (5, 6, 8, 11)), nested(14), lg.comb(15, theory="phi3")[0]],
    ids=lambda d: f"{d.loops}-{d.legs}",
)
def test_diagrams_far_past_that_range(diagram):
    assert not faults(diagram.shape, layout(diagram.shape), 0.2, np.radians(20))


@pytest.mark.parametrize(
    "text",
    [
        "(1 a a b b c c 2)",  # three snails side by side
        "(1 2 a b c c b a)",  # and one inside the other
        "(1 a b)(a x x c y y)(c 2 b)",  # on both sides of a line
        "(1 a b)(a x x c d)(d c e)(e 2 b)",  # on a self-energy
        "(1 a b)(b a c d e f)(d c 2)(f e 3)",  # three bubbles on one vertex
        "(1 a b)(a c d e)(e d c f g h)(h g f i)(i 2 b)",  # two sunsets in a row, on a line
        "(1 a b c d e)(d c b a 2 f)(f 3 e)",  # four lines for one side of a triangle
    ],
)
def test_crowded_vertices_past_that_range(text):
    shape = lg.Diagram.parse(text, theory=EVERY_DEGREE).shape
    assert not faults(shape, layout(shape), 0.2, np.radians(20))


def melon(lines, left, right):
    """Parallel lines between two vertices, which have so many legs."""
    names = [f"x{line}" for line in range(lines)]
    legs = [str(leg + 1) for leg in range(left + right)]
    one = " ".join(legs[:left] + names)
    other = " ".join(names[::-1] + legs[left:])
    return lg.Diagram.parse(f"({one})({other})", theory=EVERY_DEGREE).shape


@pytest.mark.parametrize("lines", [4, 7, 12, pytest.param(63, marks=pytest.mark.slow)])
def test_the_lines_of_a_melon_are_spread_over_a_circle(lines):
    shape = melon(lines, 1, 1)
    drawn = layout(shape)
    assert not faults(shape, drawn)
    curves = [drawn.curves[dart] for dart in shape.line_darts[2:]]
    middles = np.sort([curve[len(curve) // 2].imag for curve in curves])
    assert np.diff(middles).min() > 0.15  # wider than a coil
    assert np.ptp(middles) == pytest.approx(np.ptp(drawn.vertices.real), rel=0.1)


@pytest.mark.parametrize(("left", "right"), [(10, 1), (30, 30)])
def test_many_legs_on_one_vertex_have_room_for_their_numbers(left, right):
    shape = melon(2, left, right)
    drawn = layout(shape)
    assert not faults(shape, drawn)
    tips = [drawn.curves[dart][-1] for dart in shape.line_darts[: shape.legs]]
    assert abs(np.diff(tips)).min() > 0.3


@pytest.mark.parametrize("total", [lg.kernel(2, 2, snails=True), lg.integrand(1, 3)], ids=repr)
def test_the_first_drawing_is_planar_already(total):
    for shape in shapes_of(total):
        mesh = Mesh(Scaffold(shape))
        points = mesh.tutte()
        start = Layout(points, {dart: points[path] for dart, path in mesh.paths.items()}, ())
        assert faults(shape, start, 0, 0) <= {"order on the rim"}  # its legs end on the rim itself
        assert np.isclose(clockwise_gaps(points[mesh.tips]).sum(), 2 * np.pi)


def test_rounding_that_would_tangle_the_lines_is_left_out(monkeypatch):
    def wild(path, pieces):
        return np.array([path[0], 3 * path[0] * 1j, path[-1]])

    monkeypatch.setattr(layout_module.geometry, "rounded", wild)
    shape = double_box().shape
    _, vertices, curves = layout_module._fitted.__wrapped__(shape)
    assert not faults(shape, Layout(vertices, curves, ()))


def test_a_bubble_is_a_circle():
    drawn = layout(lg.kernel(1, 2)[0].shape)
    radii = abs(drawn.outline(0) - drawn.vertices.mean())
    assert np.ptp(radii) < 0.01 * radii.mean()


@pytest.mark.parametrize("legs", [3, 4, 5, 8])
def test_one_loop_is_a_regular_polygon(legs):
    drawn = layout(lg.kernel(1, legs, theory="phi3")[0].shape)
    corners = drawn.vertices - drawn.vertices.mean()
    assert np.allclose(corners**legs, corners[0] ** legs, rtol=0.01)
    for curve in drawn.curves.values():
        assert abs(cross(curve - curve[0], curve[-1] - curve[0])).max() < 0.01


def test_the_double_box_is_two_squares():
    drawn = layout(double_box().shape)
    corners = drawn.vertices - drawn.vertices.mean()
    corners *= 1 if np.ptp(corners.real) > np.ptp(corners.imag) else 1j
    wanted = np.array([x + y for x in (-1, 0, 1) for y in (-0.5j, 0.5j)])
    assert abs(corners[:, None] - wanted).min(axis=0).max() < 0.03


def test_the_sides_of_boxes_are_straight_and_level():
    for shape in shapes_of(lg.kernel(2, 4).where("quartic=0")):
        curves, straight = layout(shape).curves, 0
        for dart in shape.line_darts[4:]:
            headings = np.angle(np.diff(curves[dart]) / (curves[dart][-1] - curves[dart][0]))
            if np.ptp(headings) < 1:  # not half of a bubble
                straight += 1
                assert np.ptp(headings) < np.radians(0.1)
                assert abs(np.angle((curves[dart][-1] - curves[dart][0]) ** 8)) < np.radians(0.8)
        assert straight >= 5


@pytest.mark.parametrize("legs", [3, 4, 5])
def test_a_turned_or_mirrored_copy_has_leg_1_on_the_left(legs):
    for shape in shapes_of(lg.kernel(1, legs)):
        vertex, tip = layout(shape).curves[shape.line_darts[0]]
        assert (tip - vertex).real < 0.1 and tip.real < 0


def reflected(shape, axis):
    """The mirror image with leg i renamed axis - i, and the new number of each dart."""

    def image(dart):
        darts = shape.darts[shape.node_of(dart)]
        return darts[-darts.index(dart)]

    links = [EMPTY] * len(shape.links)
    for dart in (dart for darts in shape.darts for dart in darts):
        far = shape.links[dart]
        links[image(dart)] = image(far) if far >= 0 else ~((axis - ~far) % shape.legs)
    mirror, moved = Shape.from_links(links, shape.legs, shape.loops, shape.slots)
    return mirror, {dart: moved[image(dart)] for darts in shape.darts for dart in darts}


@pytest.mark.parametrize(
    "total",
    [
        lg.kernel(2, 2, snails=True),
        lg.kernel(2, 4),
        lg.kernel(3, 2),
        lg.kernel(2, 3, theory=SEXTIC, snails=True),
    ],
    ids=repr,
)
def test_symmetric_shapes_are_drawn_symmetric(total):
    checked = 0
    for shape in shapes_of(total):
        for axis in range(shape.legs):
            mirror, moved = reflected(shape, axis)
            if mirror == shape:
                curves = layout(shape).curves
                own = np.concatenate([curves[dart].conj() for dart in moved])
                image = np.concatenate([curves[dart] for dart in moved.values()])
                own, image = own - own.mean(), image - image.mean()
                turn = np.exp(1j * np.angle(np.vdot(own, image)))
                assert abs(turn * own - image).max() < 0.02, shape.links
                checked += 1
    assert checked > 10


def test_mirror_images_look_different():
    """No two topologies of a sum have nearly the same lines."""
    pictures = [
        list(layout(shape).curves.values()) for shape in shapes_of(lg.kernel(2, 2, snails=True))
    ]
    clouds = [np.concatenate(curves) for curves in pictures]
    for one, other in combinations(clouds, 2):
        apart = abs(one[:, None] - other)
        assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) > 0.2


def test_too_many_vertices_are_refused():
    diagram = lg.kernel(1, 3, theory="phi3")[0]
    legs = ",".join(map(str, range(1, 121)))
    with pytest.raises(lg.TooLargeError, match="123 vertices"):
        layout(lg.sew(diagram, f"b|a,{legs}|121").child.shape)
