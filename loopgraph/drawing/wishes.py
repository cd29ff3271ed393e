"""What a good drawing looks like, as linear conditions on the segments of a mesh.

A segment is described by the logarithm of its length and by its direction. Straightness, even
curvature, given angles and given ratios of lengths are all linear in these. A *form* is such a
linear function: a coefficient for each log length, one for each direction, and a constant.
No wish tells left from right or depends on the numbering, so symmetric shapes come out symmetric.
"""

from collections.abc import Callable
from itertools import pairwise
from math import log, pi, radians

import numpy as np

from loopgraph.drawing import corners
from loopgraph.drawing.geometry import Array
from loopgraph.drawing.mesh import Mesh, leg_angles
from loopgraph.drawing.scaffold import Block, Scaffold
from loopgraph.drawing.sizes import Sizes

STIFF, FIRM, SOFT, FAINT = 9.0, 2.0, 0.6, 0.15
DROP_TIP = radians(76)
WIDER_TIP = radians(34)  # for each further corner inside the tip of a drop
# The heading along a drop: nearly straight from its tip, round a circle, and back.
DROP = (0, 0.16, 0.84, 1), (-2.48, -2.42, 2.42, 2.48)

Pair = tuple[int, int]  # a segment with a direction, as its two points


class Wishes:
    """The conditions for one shape. Directions are counted on from those in the drawing `start`.

    Attributes
    ----------
    equal, at_least
        Weighted forms that should vanish, and that should not be negative.
    gaps
        The angles between neighbouring segments. While these stay between 0 and 2 pi, the cyclic
        orders and the sense of every face are those of `start`.
    crisp
        Groups of angles that look like a slip if they nearly vanish: the bends of a straight
        line, or the error in a polygon's corner.
    lengths
        The ideal length of each segment.
    """

    def __init__(self, scaffold: Scaffold, mesh: Mesh, start: Array) -> None:
        self.scaffold, self.mesh, self.sizes = scaffold, mesh, Sizes(scaffold)
        self._count = len(mesh.tails)
        self._angles = np.angle(start[mesh.heads] - start[mesh.tails]).tolist()
        self.equal: list[Array] = []
        self.at_least: list[Array] = []
        self.gaps: list[Array] = []
        self.crisp: list[Array] = []
        self.lengths = np.zeros(self._count)
        self._turning: dict[int, Array] = {}
        self._bends: dict[int, Array] = {}
        self._stretch: dict[int, Array] = {}
        self._corner = self._corners()
        for block in scaffold.blocks:
            if len(block.sides) == 1:
                self._drop(block)
            elif scaffold.is_polygon(block):
                self._polygon(block)
            else:
                self._circle(block)
            self._inside(block)
            self._attachments(block)
        self._crowded_vertices()
        self._trees()

    def _want(self, form: Array, value: float, weight: float, at_least: bool = False) -> None:
        row = weight * form
        row[-1] -= weight * value
        (self.at_least if at_least else self.equal).append(row)

    def _exactly(self, angle: Array, value: float, weight: float) -> None:
        self._want(angle, value, weight)
        self.crisp.append(self.equal[-1][None] / weight)

    def _log_length(self, pair: Pair) -> Array:
        form = np.zeros(2 * self._count + 1)
        form[self.mesh.segment[pair]] = 1
        return form

    def _angle(self, one: Pair | None, other: Pair, near: float) -> Array:
        """The angle from one segment (or the x axis) to another, within pi of `near` at first."""
        form, value = np.zeros(2 * self._count + 1), 0.0
        for pair, sign in ((one, -1), (other, 1)):
            if pair is not None:
                segment = self.mesh.segment[pair]
                form[self._count + segment] += sign
                form[-1] += sign * pi * (self.mesh.tails[segment] != pair[0])
                value += sign * self._angles[segment]
        form[-1] += 2 * pi * round((near - value - form[-1]) / (2 * pi))
        return form

    def _corners(self) -> dict[int, Array]:
        """The angle from the tangent of each dart to that of the next one clockwise."""
        first, lean, corner = {}, {}, {}
        for dart, path in self.mesh.paths.items():
            first[dart] = path[0], path[1]
            lean[dart] = self._angle(first[dart], (path[1], path[2]), 0) / 2 if path[2:] else 0
        for dart in first:
            after = self.mesh.shape.turned(dart)
            self.gaps.append(self._angle(first[after], first[dart], pi))
            corner[dart] = self.gaps[-1] - lean[dart] + lean[after]
            least = corners.narrowest(self.mesh.shape, dart)
            self._want(corner[dart], least, 2 * FIRM, at_least=True)
        for dart in self.mesh.shape.line_darts:
            for (a, b), onward in pairwise(pairwise(self.mesh.paths[dart])):
                self.gaps.append(self._angle((b, a), onward, pi))
        return corner

    def _strand(self, dart: int, heading: Callable[[float], float] = float) -> None:
        """Keep a strand evenly cut, and bent like `heading` on [0, 1]: by default, as an arc."""
        scaffold, parts = self.scaffold, self.sizes.spread(dart)
        runs: list[list[Pair]] = []  # the segments of each line, and the chord of each insertion
        for line in scaffold.strands[dart]:
            path = self.mesh.paths[line]
            if runs and runs[-1][-1][1] != path[0]:
                runs.append([(runs[-1][-1][1], path[0])])
            runs.append(list(pairwise(path)))
        pairs, counts = [pair for run in runs for pair in run], [len(run) for run in runs]
        ideal = np.repeat(np.divide([part for part in parts if part], counts), counts)
        self.lengths[[self.mesh.segment[pair] for pair in pairs]] = ideal
        share = ideal / ideal.sum()
        stretches = np.array([self._log_length(pair) for pair in pairs])
        stretches[:, -1] = -np.log(ideal)
        self._stretch[dart] = stretch = share @ stretches
        least = 0.8 * min(sum(self.sizes.parts(dart)) / ideal.sum(), 1)
        self._want(stretch, log(least), FIRM, at_least=True)
        if len(pairs) == 1:
            return
        for run in np.split(stretches, np.cumsum(counts)[:-1]):
            self._want(run.mean(axis=0) - stretch, 0, FIRM)
            self.equal += list(STIFF * np.diff(run, axis=0))
        turns = np.array([self._angle(*neighbours, 0) for neighbours in pairwise(pairs)])
        bends = np.diff([heading(t) for t in share.cumsum() - share / 2])
        bends /= heading(1) - heading(0)
        self._turning[dart] = turning = turns.sum(axis=0) / bends.sum()
        self._turning[scaffold.far[dart]] = -turning
        self.equal += list(STIFF * (turns - bends[:, None] * turning))
        self._bends[dart] = turns

    def _straight(self, dart: int, weight: float) -> None:
        self._want(self._turning[dart], 0, weight)
        self.crisp.append(self._bends[dart])

    def _inner_angle(self, before: int, dart: int) -> Array:
        """The angle inside a block between two successive strands of its outline."""
        corner = self.scaffold.far[before]
        total = self._corner[corner]
        while (corner := self.mesh.shape.turned(corner)) != dart:
            total = total + self._corner[corner]
        return total

    def _joints(self, block: Block) -> list[tuple[int, int, bool]]:
        """Successive strands of an outline, and whether something is attached between them."""
        starts, outline = {side[0] for side in block.sides}, block.outline
        return [(outline[i - 1], dart, dart in starts) for i, dart in enumerate(outline)]

    def _circle(self, block: Block) -> None:
        ideal, bend = self.sizes.turning, {}
        for dart in block.outline:
            self._strand(dart)
            self._want(self._stretch[dart], 0, SOFT)
            bend[dart] = self._turning[dart] / ideal[dart] - self._stretch[dart]  # the curvature
        for before, dart, attached in self._joints(block):
            if attached and len(block.sides) == 2:
                self._want(self._inner_angle(before, dart), self.sizes.tip(block), STIFF)
            else:
                shared = self.scaffold.is_shared(block, dart)
                angle = self.sizes.tip(block) if shared else pi
                self._want(self._inner_angle(before, dart), angle, FIRM if shared else STIFF)
            self._want(bend[dart] - bend[before], 0, STIFF)
        for side in block.sides:
            turning = np.sum([self._turning[dart] for dart in side], axis=0)
            weight = STIFF if len(block.sides) == 2 else SOFT
            self._want(turning, sum(ideal[dart] for dart in side), weight)

    def _drop(self, block: Block) -> None:
        """A snail, which is round at its top and pointed where it hangs."""
        total, begin = sum(self.sizes.length[dart] for dart in block.outline), 0.0
        for dart in block.outline:
            share = self.sizes.length[dart] / total

            def heading(t: float, begin: float = begin, share: float = share) -> float:
                return float(np.interp(begin + share * t, *DROP))

            self._strand(dart, heading)
            self._want(self._turning[dart], heading(1) - heading(0), FIRM)
            self._want(self._stretch[dart], 0, FIRM)
            begin += share
        for before, dart, attached in self._joints(block):
            angle = self._drop_tip(block, dart) if attached else pi
            self._want(self._inner_angle(before, dart), angle, STIFF)

    def _drop_tip(self, block: Block, dart: int) -> float:
        """The angle inside a snail at the vertex where it hangs, and its `dart` starts."""
        outer_corners = len(self.scaffold.wedge(block, dart))
        inner_corners = corners.degree(self.mesh.shape, dart) - outer_corners
        wanted = DROP_TIP + WIDER_TIP * (inner_corners - 1)
        return min(wanted, corners.widest(self.scaffold, block, dart))

    def _caps(self, block: Block) -> set[int]:
        """The strands of a polygon's outline that bulge, because another runs parallel to them."""
        ends = {self.scaffold.far[d] for d in block.lenses}
        return ends.intersection(block.outline) if self.scaffold.is_polygon(block) else set()

    def _polygon(self, block: Block) -> None:
        caps = self._caps(block)
        for dart in block.outline:
            self._strand(dart)
            if dart in caps:
                self._want(self._turning[dart], radians(160), FIRM)
            else:
                self._straight(dart, STIFF)
                self._want(self._stretch[dart], 0.1 * (len(block.outline) < 4), SOFT)
        for before, dart, attached in self._joints(block):
            chords = self._inner_angle(before, dart)
            chords = chords - (self._turning[before] + self._turning[dart]) / 2
            self._exactly(
                chords,
                pi - attached * 2 * pi / len(block.sides),
                FIRM if attached and len(block.sides) == 3 else STIFF,
            )

    def _inside(self, block: Block) -> None:
        """Inner strands are straight and spread evenly, unless a corner gets too narrow."""
        shape = self.mesh.shape
        far, outline = self.scaffold.far, block.outline
        for dart in sorted(block.darts):
            if dart < far[dart] and dart not in outline and far[dart] not in outline:
                self._strand(dart)
                is_flanked = dart in block.lenses and far[dart] in block.lenses
                if is_flanked and any(corners.is_crowded(shape, end) for end in (dart, far[dart])):
                    # Many parallel lines cannot all be straight: each runs between its neighbours.
                    for end in dart, far[dart]:
                        self._even([self._corner[shape.turned(end, -1)], self._corner[end]], STIFF)
                else:
                    self._straight(dart, 1.0)
                self._want(self._stretch[dart], 0, 2 * FAINT)
        for dart in block.lenses:
            self._want(self._opening(block, dart), corners.lens(shape, dart), FIRM, at_least=True)
        for vertex in sorted(set(map(shape.node_of, block.darts))):
            darts = [d for d in shape.darts[vertex] if d in block.darts]
            inner = [self._opening(block, dart) for dart in darts if dart not in outline]
            self._even(inner, SOFT if len(inner) == len(darts) else FAINT)

    def _opening(self, block: Block, dart: int) -> Array:
        """The angle from a dart of a block to its next one, across any snails between them."""
        return np.sum([self._corner[other] for other in self.scaffold.wedge(block, dart)], axis=0)

    def _even(self, angles: list[Array], weight: float) -> None:
        """Make some angles equal."""
        if len(angles) < 2:
            return
        mean = np.mean(angles, axis=0)
        for angle in angles:
            self._want(angle - mean, 0, weight)

    def _attachments(self, block: Block) -> None:
        """Whatever is attached to a block points straight away from it."""
        scaffold, caps = self.scaffold, self._caps(block)
        for before, dart, attached in self._joints(block):
            others = scaffold.foreign(block, dart)
            if not attached or (others[0] in scaffold.across and len(others) == 1):
                continue
            if corners.is_crowded(scaffold.shape, dart):  # `_crowded_vertices` spreads these
                continue
            balance = self._corner[dart] - self._corner[others[-1]]
            if others[0] not in scaffold.block_of:
                for cap, sign in ((dart, 1), (before, -1)):
                    balance = balance + sign * (cap in caps) * self._turning[cap] / 2
            self._want(balance, 0, STIFF if len(block.sides) == 1 else FIRM)
            if len(others) == 2 and not scaffold.shape.in_loop(others[0]):
                fork = pi / 2 if scaffold.is_polygon(block) else radians(70)
                angle, weight = (pi, STIFF) if len(block.sides) == 1 else (fork, FIRM)
                self._want(self._corner[others[0]], angle, weight)

    def _crowded_vertices(self) -> None:
        """Whatever meets at a crowded vertex of a loop fans out evenly in the room that it has."""
        shape = self.mesh.shape
        for darts in shape.darts:
            if corners.is_crowded(shape, darts[0]) and any(map(shape.in_loop, darts)):
                for group in corners.gaps(self.scaffold, darts):
                    self._even([self._corner[dart] for dart in group], FIRM)

    def _trees(self) -> None:
        shape = self.mesh.shape
        for dart in shape.line_darts:
            if not shape.in_loop(dart):
                self._strand(dart)
                self._want(self._stretch[dart], 0, FIRM)
        for darts in shape.darts:
            if not any(map(shape.in_loop, darts)):
                for dart in darts:
                    self._want(self._corner[dart], 2 * pi / len(darts), FIRM)
        strays = []  # by how much each leg points anticlockwise of where it should
        for dart, angle in zip(shape.line_darts, leg_angles(shape.legs), strict=False):
            vertex, tip = self.mesh.paths[dart]
            strays.append(self._angle(None, (vertex, tip), angle))
            strays[-1][-1] -= angle
            self._want(strays[-1], 0, FIRM if shape.legs == 2 else FAINT)
        for before, stray in zip(np.roll(strays, 1, axis=0), strays, strict=True):
            self._want(before - stray, -2 * pi / shape.legs, STIFF, at_least=True)  # legs fan out
