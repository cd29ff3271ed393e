"""A shape cut into straight segments, and a first drawing of them that is sure to be planar."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve

from loopgraph.drawing.geometry import Array
from loopgraph.drawing.scaffold import Scaffold
from loopgraph.errors import TooLargeError
from loopgraph.graphs.shape import Shape


def leg_angles(legs: int) -> Array:
    """The direction that suits each leg: clockwise from the left, or lower left for a box."""
    first = np.pi + (np.pi / legs if legs % 2 == 0 and legs > 2 else 0)
    return first - 2 * np.pi * np.arange(legs) / legs


def boundary(shape: Shape, region: int) -> list[int]:
    """The darts that have a region on their right, in order along it."""
    darts: list[int] = []
    # An outer region is entered along the leg that ends it, and left along the one before.
    arrival = shape.line_darts[region] if region < shape.legs else shape.left.index(region)
    while arrival >= 0:
        dart = shape.turned(arrival, -1)
        if dart in darts:
            break
        darts.append(dart)
        arrival = shape.links[dart]
    return darts


class Mesh:
    """The points and segments of a shape. Its vertices come first, then the tips of its legs.

    Attributes
    ----------
    paths
        For each dart, the points of its line, starting at its vertex.
    tails, heads
        The two ends of each segment. The first `drawn` segments are those of the lines. The rest
        are chords, each of which spans an insertion.
    """

    def __init__(self, scaffold: Scaffold) -> None:
        self.shape = shape = scaffold.shape
        self.tips = range(len(shape.darts), len(shape.darts) + shape.legs)
        self.size = self.tips.stop
        self.paths: dict[int, list[int]] = {}
        for dart, (start, end) in zip(shape.line_darts, shape.edges, strict=True):
            far = shape.links[dart]
            if far < 0:
                self.paths[dart] = [start, self.tips[~far]]
                continue
            bends = 7 if start == end else 3 if shape.in_loop(dart) else 0
            self.paths[dart] = [start, *range(self.size, self.size + bends), end]
            self.paths[far] = self.paths[dart][::-1]
            self.size += bends
        ends = [pair for dart in shape.line_darts for pair in pairwise(self.paths[dart])]
        self.drawn = len(ends)
        chords = [(shape.node_of(a), shape.node_of(b)) for a, b in scaffold.across.items()]
        ends += [(start, end) for start, end in chords if start < end]
        self.tails, self.heads = np.array(ends).T
        self.segment = {pair: i for i, (a, b) in enumerate(ends) for pair in ((a, b), (b, a))}

    def tutte(self) -> Array:
        """Pin the legs to a circle, and put every other point at a mean of its neighbours.

        By the theorem of Tutte and Floater, no triangle folds over, whatever the positive weights
        of the means. Equal weights shrink nested loops exponentially, so weight is moved to the
        neighbours that have most room until all triangles are far larger than rounding errors.
        """
        legs, triangles = self.shape.legs, np.array(self._triangles())
        rows, columns = (
            triangles.repeat(2, axis=1).ravel(),
            triangles[:, [1, 2, 0, 2, 0, 1]].ravel(),
        )
        own = np.arange(rows.max() + 1)
        pinned = np.zeros(len(own), complex)
        angles = np.append(leg_angles(legs), leg_angles(legs) + np.pi / legs)
        pinned[[*self.tips, *range(self.size, self.size + legs)]] = np.exp(1j * angles)
        places = np.append(own, rows), np.append(own, columns)
        shares = np.ones(len(rows))
        for _ in range(200):
            shares /= np.bincount(rows, shares)[rows]
            entries = np.append(np.ones(len(own), complex), -shares * (pinned[rows] == 0))
            points = spsolve(csc_array((entries, places)), pinned)
            a, b, c = points[triangles.T]
            areas = ((b - a) * (c - a).conj()).imag / 2
            if areas.min() > 1e-10:
                break
            room = areas.clip(1e-24).repeat(6)
            shares *= (room * (np.bincount(rows, room) / np.bincount(rows))[columns]) ** 0.05
        if not areas.min() > 1e-14:
            raise TooLargeError("too large to draw: the loops are nested too deeply")
        return points[: self.size]

    def _triangles(self) -> list[tuple[int, int, int]]:
        """Each region, cut into clockwise triangles by a ring of extra points round a hub.

        The ring avoids double edges. The first extra points lie on the circle, before each leg.
        """
        legs, triangles = self.shape.legs, []
        count = self.size + legs
        for region in range(legs + self.shape.loops):
            darts = boundary(self.shape, region)
            border = [point for dart in darts for point in self.paths[dart][:-1]]
            if region < legs:
                border += [self.tips[region - 1], self.size + region, self.tips[region]]
            hub = count + len(border)
            ring = range(count, hub)
            for i, point in enumerate(ring):
                triangles += [(border[i - 1], border[i], point), (ring[i - 1], point, hub)]
                triangles.append((border[i - 1], point, ring[i - 1]))
            count = hub + 1
        return triangles
