"""What ghosts and spinors bring to the diagrams on a table of shapes: their signs, and their order.

The sign of the ghosts is -1 for each closed loop, and for each open line that has its antighost on
an earlier leg than its ghost. It can be found without following any line. Go round a spanning tree
clockwise from a leg, and write down each ghost symbol as its dart is passed. The graph is planar,
so the pairs of symbols that a line joins never cross, and never enclose a leg. Then

- a vertex, which stands for ``c b``, gives -1 if its b is written first;
- a line gives -1 if its c is written first. That is the corrected sewing rule.

Each closed loop of a spinor gives -1, and an open line nothing. A quark loop is a face that carries
flavour, or else the rim. A gluino loop can enclose anything, so it has to be followed.
"""

import numpy as np

from loopgraph.graphs.arrays import Counts, Letters, Mask, Rows, Signs
from loopgraph.graphs.labellings import Labellings, codes
from loopgraph.graphs.regions import corner_counts, regions
from loopgraph.graphs.surgery import DART, clockwise, places_of, row_starts
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, GHOST, SPINOR
from loopgraph.theories.theory import Theory


def _among(letters: Letters, chosen: str) -> Mask:
    """Whether each letter is one of `chosen`."""
    found = np.zeros(letters.shape, bool)
    for code in codes(chosen):
        found |= letters == code
    return found


def first_ends(rows: Rows) -> Mask:
    """Whether each dart of some canonical shapes is the end of an inner line that is passed first.

    The tree is that of the canonical numbering, which enters each vertex by slot 0.
    """
    _, vertices, slots = rows.shape
    darts = np.arange(vertices * slots, dtype=DART).reshape(vertices, slots)
    far = np.where(rows >= 0, rows, darts)  # a leg turns back on itself
    in_tree = (darts % slots == 0) | (far // slots * slots == far)
    # After a dart comes the next one clockwise: at the far end if its line is in the tree.
    next_darts = clockwise(rows).take(places_of(np.where(in_tree, far, darts)))
    following = places_of(next_darts.reshape(rows.shape))
    root = row_starts(rows)
    following[root] = root  # where a tour that is over waits for the others

    passed_at = np.zeros(rows.size, DART)
    dart = root + 1
    step = 0
    while (dart != root).any():
        passed_at[dart] = step
        dart = following.take(dart)
        step += 1
    return (passed_at < passed_at.take(places_of(far))).reshape(rows.shape)


def flavour_faces(rows: Rows, found: Labellings, model: Theory, legs: int, loops: int) -> Mask:
    """Whether each face is a quark loop, as [diagram, face]. Flavour follows the letter q."""
    spinors = model.arriving(FUNDAMENTAL_SPINOR)
    if not spinors:
        return np.zeros((len(found.owner), 0), bool)
    right = regions(rows, legs, loops).take(found.owner, axis=0)
    return corner_counts(right, _among(found.letters, spinors), legs + loops)[:, legs:] > 0


def gluino_loops(rows: Rows, found: Labellings, model: Theory) -> Counts:
    """The number of closed gluino loops in each diagram. No leg may be a gluino."""
    count, vertices, slots = found.letters.shape
    if not model.letters(SPINOR):
        return np.zeros(count, np.int8)
    # A vertex has two gluino ends or none. So in this list, ends 2i and 2i + 1 share a vertex.
    ends = np.flatnonzero(_among(found.letters, model.letters(SPINOR)))
    diagram, dart = np.divmod(ends, vertices * slots)
    far = rows.take(found.owner.take(diagram) * (vertices * slots) + dart)
    onward = ends.searchsorted(ends - dart + far) ^ 1  # along the line, and through that vertex

    # Find the lowest end on the way round from each. Every pass looks twice as far ahead.
    own = np.arange(len(ends))
    lowest = own
    for _ in range(vertices.bit_length()):
        lowest = np.minimum(lowest, lowest.take(onward))
        onward = onward.take(onward)
    return np.bincount(diagram[lowest == own], minlength=count) // 2  # once for each direction


def signs(rows: Rows, found: Labellings, model: Theory, spinor_loops: Counts) -> Signs:
    """The sign of each diagram, given the number of its closed quark and gluino loops."""
    odd = spinor_loops % 2 == 1
    if ghosts := model.arriving(GHOST):
        # With the diagrams on the last axis, each step below runs over long rows of memory.
        letters = np.ascontiguousarray(found.letters.T)  # [slot, vertex, diagram]
        first = first_ends(rows).T.take(found.owner, axis=2)
        is_c = _among(letters, ghosts)
        is_b = _among(letters, "".join(map(model.conjugate.__getitem__, ghosts)))
        b_is_written = np.zeros(letters.shape[1:], bool)
        minus = np.zeros(letters.shape[1:], bool)
        for slot in range(len(letters)):
            minus ^= is_c[slot] & b_is_written
            minus ^= is_c[slot] & first[slot]
            b_is_written |= is_b[slot]
        odd ^= np.logical_xor.reduce(minus, axis=0)
    return 1 - 2 * odd.astype(np.int8)


def listing_order(found: Labellings, model: Theory, flavoured: Mask, gluinos: Counts) -> Counts:
    """The order in which the diagrams of each shape are listed.

    They are sorted by their `gluino_loops`, then by their `flavour_faces`, and then those without
    ghosts come first. Otherwise they stay as `labellings` gives them.
    """
    count, vertices, slots = found.letters.shape
    is_ghost = _among(found.letters, model.arriving(GHOST))
    has_ghosts = is_ghost.reshape(count, vertices * slots).any(axis=1)
    return np.lexsort([has_ghosts, *flavoured.T, gluinos, found.owner])
