"""A shape cut into straight segments, and a first drawing of them that is sure to be planar."""

from itertools import pairwise

import numpy as np

from loopgraph.drawing.geometry import Array
from loopgraph.drawing.skeleton import Skeleton


def leg_angles(legs: int) -> Array:
    """The direction that suits each leg: clockwise from the left, or lower left for a box."""
    first = np.pi + (np.pi / legs if legs % 2 == 0 and legs > 2 else 0)
    return first - 2 * np.pi * np.arange(legs) / legs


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

    def __init__(self, skeleton: Skeleton) -> None:
        self.shape = shape = skeleton.shape
        self.tips = range(len(shape.darts), len(shape.darts) + shape.legs)
        self.size = self.tips.stop
        self.paths: dict[int, list[int]] = {}
        for dart in shape.line_darts:
            far = shape.links[dart]
            if far < 0:
                self.paths[dart] = [dart >> 2, self.tips[~far]]
                continue
            bends = 7 if dart >> 2 == far >> 2 else 3 if shape.in_loop(dart) else 0
            self.paths[dart] = [dart >> 2, *range(self.size, self.size + bends), far >> 2]
            self.paths[far] = self.paths[dart][::-1]
            self.size += bends
        ends = [pair for dart in shape.line_darts for pair in pairwise(self.paths[dart])]
        self.drawn = len(ends)
        ends += [(a >> 2, b >> 2) for a, b in skeleton.across.items() if a >> 2 < b >> 2]
        self.tails, self.heads = np.array(ends).T
        self.segment = {pair: i for i, (a, b) in enumerate(ends) for pair in ((a, b), (b, a))}

    def boundary(self, region: int) -> list[int]:
        """The darts that have a region on their right, in order along it."""
        shape = self.shape
        darts: list[int] = []
        # An outer region is entered along the leg that ends it, and left along the one before.
        arrival = shape.line_darts[region] if region < shape.legs else shape.left.index(region)
        while arrival >= 0:
            dart = shape.darts[arrival >> 2][arrival % 4 - 1]
            if dart in darts:
                break
            darts.append(dart)
            arrival = shape.links[dart]
        return darts

    def tutte(self) -> Array:
        """Pin the legs to a circle, and put every other point at the mean of its neighbours.

        Each region is first filled with a ring of extra points and a hub, which makes the map a
        triangulation with no double edge. By Tutte's theorem the result has no crossing.
        """
        legs = self.shape.legs
        angles = leg_angles(legs)
        between = range(self.size, self.size + legs)  # on the circle, before each leg
        edges = list(zip(self.tails[: self.drawn], self.heads[: self.drawn], strict=True))
        count = between.stop
        for region in range(legs + self.shape.loops):
            border = [point for dart in self.boundary(region) for point in self.paths[dart][:-1]]
            if region < legs:
                border += [self.tips[region - 1], between[region], self.tips[region]]
            hub = count + len(border)
            ring = range(count, hub)
            for i, point in enumerate(ring):
                edges += [(point, other) for other in (border[i], border[i - 1], ring[i - 1], hub)]
            count = hub + 1
        matrix = np.zeros((count, count))
        matrix[tuple(np.transpose(edges))] = -1
        matrix += matrix.T
        matrix -= np.diag(matrix.sum(axis=1))
        pinned = [*self.tips, *between]
        matrix[pinned] = 0
        matrix[pinned, pinned] = 1
        wanted = np.zeros((count, 2))
        circle = np.concatenate([angles, angles + np.pi / legs])
        wanted[pinned] = np.transpose([np.cos(circle), np.sin(circle)])
        return np.linalg.solve(matrix, wanted)[: self.size] @ [1, 1j]
