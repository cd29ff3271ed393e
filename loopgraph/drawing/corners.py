"""How the lines and blocks that meet at a vertex share the angle round it.

A *corner* is named by the dart at which it starts, and runs clockwise to the next dart. A vertex
with up to four lines has room for the usual angles, and one with more is *crowded*.
"""

from collections import defaultdict
from math import pi, radians

from loopgraph.drawing.scaffold import Block, Scaffold
from loopgraph.graphs.shape import Shape

ROOMY = 4  # the most lines at a vertex that is not crowded
NARROWEST = radians(44)  # the angle between two lines at a vertex that coils need
LENS = radians(80)  # and the angle between two parallel lines
INNER_SHARE = 2  # a corner between two lines of one block, against one between different things


def degree(shape: Shape, dart: int) -> int:
    """The number of lines at the vertex of a dart."""
    return len(shape.darts[shape.node_of(dart)])


def is_crowded(shape: Shape, dart: int) -> bool:
    """Whether the vertex of a dart is."""
    return degree(shape, dart) > ROOMY


def narrowest(shape: Shape, dart: int) -> float:
    """The least angle of a corner. With it, all other lines fit on one side of a circle."""
    return min(NARROWEST, pi / (degree(shape, dart) - 1))


def lens(shape: Shape, dart: int) -> float:
    """The least angle between parallel lines. With it, all lines but one fit inside a circle."""
    return min(LENS, 2 * LENS / (degree(shape, dart) - 2))


def widest(scaffold: Scaffold, block: Block, dart: int) -> float:
    """The most that a block may take of the angle round a vertex, from a dart of its outline."""
    shape = scaffold.shape
    darts = shape.darts[shape.node_of(dart)]
    if not is_crowded(shape, dart) or not scaffold.is_shared(block, dart):
        return pi
    shares = {}
    for corner in darts:
        owner = scaffold.block_of.get(corner)
        is_inner = owner is not None and corner not in owner.outline
        shares[corner] = INNER_SHARE if is_inner else 1
    outside = scaffold.wedge(block, dart)
    inside = sum(shares[corner] for corner in darts if corner not in outside)
    return 2 * pi * inside / sum(shares.values())


def gaps(scaffold: Scaffold, darts: range) -> list[list[int]]:
    """The corners of one vertex, in groups that lie side by side and should be equal.

    One group is outside all blocks. Each other is inside one corner of a block, round the snails
    that hang there, or on one side of a line that runs straight through the vertex.
    """
    wedges = []
    for dart in darts:
        block = scaffold.block_of.get(dart)
        if block is not None and dart not in block.outline:
            wedges.append(scaffold.wedge(block, dart))
    through = [dart for dart in darts if dart in scaffold.across]
    if scaffold.shape.legs == 2 and len(through) != 2:
        through = [dart for dart in darts if scaffold.shape.links[dart] < 0]
    if len(through) == 2:
        wedges.append(list(range(*through)))

    wedge_of = dict.fromkeys(darts, -1)
    for wedge in sorted(wedges, key=len, reverse=True):  # so the innermost has the last word
        wedge_of.update(dict.fromkeys(wedge, wedge[0]))
    groups = defaultdict(list)
    for dart in darts:
        groups[wedge_of[dart]].append(dart)
    return [group for group in groups.values() if len(group) > 1]
