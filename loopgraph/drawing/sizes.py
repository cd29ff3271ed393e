"""How long each strand should be, so that whatever it holds or surrounds has room.

The unit is the side of a one-loop box.
"""

from math import pi, sin

from loopgraph.drawing import corners
from loopgraph.drawing.scaffold import Block, Scaffold

LEG = 0.8
TREE_LINE = 0.85
FAN = 0.42  # the least distance between the far ends of neighbouring legs or tree lines
PARALLEL = 1.25  # either line of a narrow face with two sides
MELON = 0.25  # the least distance between the middles of many parallel lines
STUB = 0.6  # a line next to an insertion
LOOP, BUBBLE, SNAIL = 0.56, 0.38, 0.36  # the radius of one loop: alone, inserted, or hanging
TIP = 2 * pi / 3  # the angle inside a round block, at a vertex that it shares with another


class Sizes:
    """The ideal lengths of a scaffold.

    Attributes
    ----------
    length
        Of each strand, under both of its ends.
    turning
        Of each strand on the outline of a round block, in radians.
    """

    def __init__(self, scaffold: Scaffold) -> None:
        self.scaffold = scaffold
        self.length: dict[int, float] = {}
        self.turning: dict[int, float] = {}
        self._width: dict[Block, float] = {}
        self._loops: dict[Block, int] = {}
        inserted = {block for entry in scaffold.across for block in scaffold.inserted(entry)}
        for block in reversed(scaffold.blocks):  # insertions come after the block that holds them
            self._measure(block, block in inserted)
        for dart, far in scaffold.far.items():
            if far < 0:
                self.length[dart] = max(LEG, self._reach(dart))
            elif dart not in self.length:
                self.length[dart] = max(TREE_LINE, self._reach(dart), self._reach(far))

    def _reach(self, dart: int) -> float:
        """How far a straight line must run from its vertex to get clear of its neighbours."""
        shape = self.scaffold.shape
        darts = shape.darts[shape.node_of(dart)]
        straight = sum(not shape.in_loop(other) for other in darts)
        is_star = straight == len(darts) and len(shape.darts) == 1
        angle = 2 * pi if is_star else pi  # over which the straight lines spread
        return FAN * (straight + 1) / angle

    def parts(self, strand: int) -> list[float]:
        """The least lengths along a strand: its first line, an insertion, the next line, ..."""
        links = self.scaffold.shape.links
        run = self.scaffold.strands[strand]
        parts = [1.0 if len(run) == 1 else STUB]
        for dart in run[:-1]:
            width = sum(self._width[block] for block in self.scaffold.inserted(links[dart]))
            extra = 0 if width else 0.25  # a snail takes up none of the line, but spreads over it
            parts[-1] += extra
            parts += [width, STUB + extra]
        return parts

    def spread(self, strand: int) -> list[float]:
        """`parts` at the ideal length of the strand: the lines take up the slack."""
        parts = self.parts(strand)
        scale = self.length[strand] / sum(parts)
        if scale < 1:
            return [scale * part for part in parts]
        slack = (self.length[strand] - sum(parts)) / len(parts[::2])
        return [part if i % 2 else part + slack for i, part in enumerate(parts)]

    def tip(self, block: Block) -> float:
        """The angle inside a round block where things are attached: pi for a true circle."""
        scaffold = self.scaffold
        angle = pi
        for side in block.sides:
            if scaffold.is_shared(block, side[0]):
                angle = min(angle, TIP, corners.widest(scaffold, block, side[0]))
        return angle

    def _claims(self, block: Block, need: dict[int, float]) -> dict[int, float]:
        """How much of the outline each strand asks for: more if a long face lies under it."""
        claim, far = dict[int, float](), self.scaffold.far
        for face in block.faces:
            outer = [far[dart] for dart in face if far[dart] in block.outline]
            own, whole = (sum(need[dart] for dart in darts) for darts in (outer, face))
            claim |= {dart: need[dart] * max(1, 0.8 * (whole - own) / own) for dart in outer}
        return claim

    def _measure(self, block: Block, inserted: bool) -> None:
        scaffold, sides = self.scaffold, block.sides
        need = {dart: sum(self.parts(dart)) for dart in sorted(block.darts)}
        entries = (scaffold.shape.links[d] for dart in need for d in scaffold.strands[dart][:-1])
        held = {inner for entry in entries for inner in scaffold.inserted(entry)}
        held |= scaffold.enclosed(block)
        self._loops[block] = len(block.faces) + sum(self._loops[inner] for inner in held)
        self.length.update(need)
        if scaffold.is_polygon(block):
            return
        least = PARALLEL if len(block.outline) > 2 else 0
        for dart in block.lenses:
            angle = max(corners.lens(scaffold.shape, end) for end in (dart, scaffold.far[dart]))
            # Two arcs that leave at this angle are a quarter of it times their length apart.
            roomy = max(need[dart], least, 4 * MELON / angle)
            for end in (dart, scaffold.far[dart]):
                need[end] = self.length[end] = roomy
        radius = SNAIL if len(sides) == 1 else BUBBLE if inserted else LOOP
        radius *= self._loops[block] ** 0.58
        inner = [need[d] for d in need if {d, scaffold.far[d]}.isdisjoint(block.outline)]
        spans = [sum(need[dart] for dart in side) for side in sides]
        total = 2 * pi - len(sides) * (pi - self.tip(block)) * (len(sides) == 2)
        shares = [span**0.5 if len(sides) > 2 else 1.0 for span in spans]
        angles = [total * share / sum(shares) for share in shares]
        crowded = max(0.92 * span / angle for span, angle in zip(spans, angles, strict=True))
        crowded *= (
            1.45 if len(sides) == 1 and held else 1
        )  # a drop bends in part of its length only
        radius = max(radius * (2 * pi / total) ** 0.8, crowded, 0.5 * max(inner, default=0))
        claim = self._claims(block, need)
        for side, angle in zip(sides, angles, strict=True):
            for dart in side:
                self.turning[dart] = angle * claim[dart] / sum(claim[other] for other in side)
                self.length[dart] = self.length[scaffold.far[dart]] = radius * self.turning[dart]
        chord = round(2 * sin(total / 4), 2)  # of an arc with half of the turning, in radii
        self._width[block] = 0 if len(sides) == 1 else radius * chord
