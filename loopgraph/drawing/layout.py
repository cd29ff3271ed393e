"""Where the vertices and lines of a shape go."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from loopgraph.drawing import geometry
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.mesh import Mesh
from loopgraph.drawing.relax import relax
from loopgraph.drawing.skeleton import Skeleton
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
    """Start from Tutte's planar drawing, and improve it by steps that keep it planar."""
    if len(shape.darts) > MOST_VERTICES:
        raise TooLargeError(
            f"too large to draw: {len(shape.darts)} vertices, and the limit is {MOST_VERTICES}"
        )
    skeleton = Skeleton(shape)
    mesh = Mesh(skeleton)
    start = mesh.tutte()
    points = relax(mesh, Wishes(skeleton, mesh, start), start)
    points = points - points.mean()
    curves = {dart: geometry.rounded(points[path], 8) for dart, path in mesh.paths.items()}
    faces = tuple(mesh.boundary(shape.legs + face) for face in range(shape.loops))
    return Layout(points[: len(shape.darts)], curves, faces)
