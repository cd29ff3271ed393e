"""Quark loops as marked faces.

At leading colour a quark loop encloses nothing: its inside is one face, which carries flavour
where the others carry colour. The arrow has that face on its left, so every vertex reads (in,
out, gluon) clockwise. The loop run backwards belongs to the reversed trace, and is no diagram.

An open quark line borders a marked outer region. It enters at a leg `q` and leaves at the next
leg, `Q`. Such diagrams are the parents from which a quark loop is sewn.
"""

import numpy as np

from loopgraph.graphs.arrays import FaceSets, Heights, Positions, Regions, Rows
from loopgraph.graphs.surgery import is_quartic


def markings(
    rows: Rows, right: Regions, legs: int, owner: Positions, heights: Heights
) -> tuple[Positions, FaceSets]:
    """Every way to add quark loops to some ghost assignments: which one, and the marked faces.

    A marked face has only cubic vertices, and shares none with a ghost or another marked face.
    """
    loops = heights.shape[1] - legs
    bit = np.array([0] * legs + [1 << face for face in range(loops)], np.int64)
    touched = np.bitwise_or.reduce(bit[right], axis=2)[owner]  # [assignment, vertex]
    around = heights[np.arange(len(owner))[:, None, None], right[owner]]
    taken = is_quartic(rows)[owner] | (around.min(axis=2) != around.max(axis=2))
    barred = np.bitwise_or.reduce(touched * taken, axis=1)
    source, marked = np.arange(len(owner)), np.zeros(len(owner), np.int64)
    for face in bit[legs:]:
        neighbours = np.bitwise_or.reduce(touched * (touched & face != 0), axis=1)
        free = (barred[source] & face == 0) & (neighbours[source] & marked == 0)
        source = np.concatenate([source, source[free]])
        marked = np.concatenate([marked, marked[free] | face])
    by_shape = np.argsort(owner[source], kind="stable")  # those without quarks stay first
    return source[by_shape], marked[by_shape]


def marked_regions(faces: int, legs: int) -> tuple[int, ...]:
    """The regions of one of the sets of faces that `markings` gives."""
    return tuple(legs + face for face in range(faces.bit_length()) if faces >> face & 1)
