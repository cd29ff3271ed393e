"""Where the vertices and lines of a shape go."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from loopgraph.drawing import geometry
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.mesh import Mesh, boundary, leg_angles
from loopgraph.drawing.relax import relax
from loopgraph.drawing.scaffold import Scaffold
from loopgraph.drawing.wishes import Wishes
from loopgraph.errors import TooLargeError
from loopgraph.graphs.shape import Shape

MOST_VERTICES = 100


@dataclass(frozen=True, eq=False)
class Layout:
    """A drawing of a shape. Points are complex numbers, in units of the side of a box.

    Attributes
    ----------
    vertices
        The position of each vertex.
    curves
        For each dart, its line as a fine polyline that starts at the dart's vertex.
    faces
        For each face, the darts round it, clockwise.
    """

    vertices: Array
    curves: dict[int, Array]
    faces: tuple[list[int], ...]

    def times(self, factor: complex) -> "Layout":
        """The same drawing, scaled and turned."""
        curves = {dart: factor * curve for dart, curve in self.curves.items()}
        return Layout(factor * self.vertices, curves, self.faces)

    def outline(self, face: int) -> Array:
        """The border of a face, as a closed polyline."""
        return np.concatenate([self.curves[dart][:-1] for dart in self.faces[face]])


@lru_cache(maxsize=2048)
def layout(shape: Shape) -> Layout:
    """The drawing of a shape. All its turned and mirrored copies share one fit."""
    if len(shape.darts) > MOST_VERTICES:
        raise TooLargeError(
            f"too large to draw: {len(shape.darts)} vertices, and the limit is {MOST_VERTICES}"
        )
    model, moved, turn, mirrored = _model(shape)
    scaffold, vertices, curves = _fitted(model)
    # The legs of the model are `turn` places further round, so turn its drawing back.
    factor = np.exp(2j * np.pi * turn / shape.legs)
    if mirrored:  # in the line of leg 1
        vertices, curves = vertices.conj(), {dart: c.conj() for dart, c in curves.items()}
        factor = factor.conj() * np.exp(2j * leg_angles(shape.legs)[0])
    return Layout(
        vertices[[model.node_of(moved[darts[0]]) for darts in shape.darts]],
        {dart: curves[image] for dart, image in moved.items()},
        tuple(boundary(shape, shape.legs + face) for face in range(shape.loops)),
    ).times(factor * _upright(scaffold, factor * vertices))


def _model(shape: Shape) -> tuple[Shape, dict[int, int], int, bool]:
    """The first of the shapes in which leg i has become turn + i, or turn - i in a mirror.

    With it come the new number of each dart, the turn, and whether it is a mirror image.
    """
    same = {dart: dart for darts in shape.darts for dart in darts}
    mirror = {dart: darts[-i] for darts in shape.darts for i, dart in enumerate(darts)}

    def copy(turn: int, mirrored: bool) -> tuple[Shape, dict[int, int], int, bool]:
        image, sense, links = mirror if mirrored else same, (-1) ** mirrored, list(shape.links)
        for dart, place in image.items():
            far = shape.links[dart]
            links[place] = image[far] if far >= 0 else ~((turn + sense * ~far) % shape.legs)
        other, moved = Shape.from_links(links, shape.legs, shape.loops, shape.slots)
        return other, {dart: moved[place] for dart, place in image.items()}, turn, mirrored

    copies = (copy(turn, mirrored) for mirrored in (False, True) for turn in range(shape.legs))
    return min(copies, key=lambda found: found[0].code)


@lru_cache(maxsize=2048)
def _fitted(shape: Shape) -> tuple[Scaffold, Array, dict[int, Array]]:
    """Start from Tutte's planar drawing, and improve it by steps that keep it planar."""
    scaffold = Scaffold(shape)
    mesh = Mesh(scaffold)
    start = mesh.tutte()
    points = relax(mesh, Wishes(scaffold, mesh, start), start)
    points = points - points.mean()
    curves = {dart: geometry.rounded(points[path], 6) for dart, path in mesh.paths.items()}
    if _tangled(shape, curves):  # rounding off is the one move that was not checked yet
        curves = {dart: points[path] for dart, path in mesh.paths.items()}
    return scaffold, points[: len(shape.darts)], curves


def _upright(scaffold: Scaffold, points: Array) -> complex:
    """The turn, by 45 degrees at most, that makes the main axes horizontal or vertical."""
    shape, far = scaffold.shape, scaffold.far
    ends = [(d, far[d]) for d in shape.line_darts[shape.legs :] if not shape.in_loop(d)]
    inserted = {block for entry in scaffold.across for block in scaffold.inserted(entry)}
    for block in (block for block in scaffold.blocks if block not in inserted):
        if len(block.sides) == 2:
            ends += [(block.sides[0][0], block.sides[1][0])] * 2
        elif scaffold.is_polygon(block):
            ends += [(dart, far[dart]) for dart in block.outline]
    if not ends or shape.legs == 2:
        return 1
    axes = np.diff(points[np.array(ends) // shape.slots])[:, 0]
    turns = -np.angle(axes**4) / 4
    turns = np.concatenate([turns, -turns[np.abs(turns) > np.pi / 4 - 1e-3]])
    angles = np.angle(axes) + turns[:, None]
    level = np.exp(40 * (np.cos(4 * angles) - 1)) * (1 + 0.02 * np.cos(2 * angles))
    merits = level @ np.abs(axes) - np.abs(turns) + 1e-3 * turns
    return complex(np.exp(1j * turns[merits.round(6).argmax()]))


def _tangled(shape: Shape, curves: dict[int, Array]) -> bool:
    """Whether curves cross, or leave some vertex in another order than its darts."""
    lines = [curves[dart] for dart in shape.line_darts]
    points, ends = np.unique(
        np.concatenate([np.column_stack([line[:-1], line[1:]]) for line in lines]),
        return_inverse=True,
    )
    for darts in shape.darts:
        rays = np.array([curves[dart][1] - curves[dart][0] for dart in darts])
        if (np.angle(np.roll(rays, 1) / rays) % (2 * np.pi)).sum() > 3 * np.pi:
            return True
    return geometry.crosses(points, *ends.reshape(-1, 2).T)
