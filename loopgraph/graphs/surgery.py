"""Graph surgery on whole tables of shapes at once.

A *shape* is a diagram without its species, held as one row of small integers. Vertex v owns
the four entries 4v..4v+3, its *darts*, in clockwise order. An entry is the dart at the far end
of the line, or ``~i`` for leg i (counted from 0), or `EMPTY`: the fourth entry of a cubic
vertex, and the padding that makes every row as wide as a shape with cubic vertices only.

*Regions* are numbered alike everywhere. With n legs, region i < n is the part of the outside
that follows leg i (counted from 1, so region 0 follows leg n), and region n + j is inner face j.

The long loops turn a table on its side, with the shapes along the last axis and a byte an entry.
There they look nothing up by index, but compare with every index and keep what matches: the
processor does that for 32 shapes at once, so that 30 such passes cost as much as one look-up.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from loopgraph.errors import TooLargeError
from loopgraph.graphs.arrays import Columns, Counts, Mask, Regions, Rows

Entry = TypeVar("Entry", bound=np.generic)

DART = np.dtype("<i2")
EMPTY = -(2**15)
MOST_VERTICES = 4000  # dart numbers are 16-bit integers
CHUNK = 8192  # rows handled together: as bytes, few enough to stay in the processor's cache

# Once glibc has seen a large block freed, it keeps that much scratch memory for reuse, and no
# longer asks the system for fresh pages at every chunk. The block is never touched.
np.empty(2**24, np.uint8)


def check_vertices(count: int) -> None:
    """Refuse graphs that a row cannot hold."""
    if count > MOST_VERTICES:
        raise TooLargeError(f"too large: no diagram can have more than {MOST_VERTICES} vertices")


def in_chunks(function: Callable[[Rows], NDArray[Entry]], rows: Rows) -> NDArray[Entry]:
    """Apply a row-by-row `function` to a long table with bounded scratch memory."""
    starts = range(0, max(len(rows), 1), CHUNK)
    return np.concatenate([function(rows[start : start + CHUNK]) for start in starts])


def glue(parts: Iterable[tuple[Rows, Sequence[int | str]]]) -> Rows:
    """Set shapes side by side and join legs in pairs, for every choice of one row per part.

    Each part is a table and a name for each of its legs. A number is the leg that it becomes;
    the two legs that share a string are joined into one line. The first part varies slowest.
    """
    tables, names = zip(*parts, strict=True)
    joints = sorted({name for legs in names for name in legs if isinstance(name, str)})
    marks = {name: EMPTY + 1 + i for i, name in enumerate(joints)}
    counts = [len(table) for table in tables]
    out = np.empty((*counts, sum(table.shape[1] for table in tables)), DART)
    offset = 0
    for axis, (table, legs) in enumerate(zip(tables, names, strict=True)):
        width = table.shape[1]
        renamed = [marks[name] if isinstance(name, str) else ~name for name in reversed(legs)]
        lookup = np.array([EMPTY, *renamed, *range(offset, offset + width)], DART)
        block = lookup.take(table + (len(legs) + 1), mode="clip")
        spread = [len(table) if other == axis else 1 for other in range(len(tables))]
        out[..., offset : offset + width] = block.reshape(*spread, width)
        offset += width
    flat = out.reshape(-1)
    for mark in marks.values():
        ends = np.flatnonzero(flat == mark).reshape(-1, 2)
        flat[ends] = ends[:, ::-1] % offset
    return out.reshape(-1, offset)


def only(mask: Mask, values: NDArray[Entry]) -> NDArray[Entry]:
    """`values` where `mask` holds and 0 elsewhere, many times faster than `numpy.where`."""
    return np.multiply(mask.view(values.dtype) if values.itemsize == 1 else mask, values)


def turned(rows: Rows, legs: int, turns: Counts) -> Rows:
    """The shapes with leg i renamed i + t, for one turn t of 0 to legs - 1, or one for each row."""
    moved = rows - turns.astype(DART)[:, None]
    moved += only(moved < -legs, np.array(legs, DART))
    return rows + only((rows < 0) & (rows != EMPTY), moved - rows)


def usual_turn(right: Regions, legs: int) -> Counts:
    """For each shape a turn of its legs, such that turned copies nearly always end up equal.

    The outer regions are weighed by their numbers of loop lines, and the best turn is taken.
    """
    corners = right.T
    on_rim = only(corners[[3, 0, 1, 2]] >= legs, corners + 1)
    lines = [(on_rim == i + 1).view("u1").sum(axis=(0, 1), dtype="u1") for i in range(legs)]
    places = np.add.outer(np.arange(legs), np.arange(legs)) % legs  # [turn, region]
    return (places**3 @ np.array(lines)).argmax(axis=0)


def renumber(rows: Rows) -> Rows:
    """Bring connected shapes to canonical form. `Shape.from_links` does it plainly, for one.

    Vertices are numbered breadth first from leg 1, and the darts of each from the one by which
    it was reached. A shape with numbered legs has no symmetry, so equal shapes get equal rows.
    """
    count, width = rows.shape
    small = np.min_scalar_type(4 * width + 15)
    old = rows.T.copy().reshape(-1, 4, count)  # [vertex, slot, shape]
    # Vertices count from 1 here, which leaves 0 for `EMPTY`. Legs wrap round to large numbers.
    links = only(old != EMPTY, old.astype(small)) + only(old >= 0, np.array(4, small))
    ordered, entries, placed = _breadth_first(links, old == ~0)
    placed += only(old[:, 3] != EMPTY, np.array(4, small))
    vertices, far = ordered // 4, np.zeros_like(ordered)
    for vertex, own in enumerate(placed, 1):
        far += only(vertices == vertex, own)
    renamed = far // 8 * 4 + _counted_from(far & 3, ordered & 3, (far // 4 & 1) + 3)
    renamed += only(vertices > len(links), ordered - renamed)
    slots = np.arange(4, dtype=small)[:, None]
    degrees = (ordered[:, 3:] != 0) + small.type(3)
    places, new = _counted_from(entries[:, None], slots, degrees), np.zeros_like(renamed)
    for slot in range(4):
        new += only(places[:, slot, None] == slots, renamed[:, slot, None])
    result = new.reshape(width, count).T.view(f"i{small.itemsize}").astype(DART, order="C")
    return result + only(result == 0, np.array(EMPTY, DART))  # no line leads to dart 0: it is leg 1


def _breadth_first(links: Columns, root: Mask) -> tuple[Columns, Columns, Columns]:
    """The vertices' links in their new order, and the slots by which they were reached.

    Last comes 8 * (new number) + (that slot) for each old vertex. A vertex that is placed bids for
    its neighbours: the earlier the dart, the higher, with the far slot in the last two bits. The
    vertex with the highest bid comes next.
    """
    size = len(links)
    slots = np.arange(4, dtype=links.dtype)[:, None]
    vertices = np.arange(1, size + 1, dtype=links.dtype)[:, None]
    bids = only(root, slots + 4).max(axis=1)
    waiting = np.ones(bids.shape, bool)
    ordered, entries, placed = np.empty_like(links), np.empty_like(bids), np.zeros_like(bids)
    for number in range(size):
        highest = bids.max(axis=0, initial=1)
        here = bids == highest
        waiting ^= here
        entries[number] = entry = highest & 3
        placed += only(here, entry + 8 * number)
        own = only(here[:, None], links).sum(axis=0, out=ordered[number])
        offers = 16 * (size - number) + 4 * ((entry + 3 - slots) & 3) + (own & 3)
        best = only((own // 4)[:, None] == vertices, offers[:, None]).max(axis=0)
        bids = only(waiting, np.maximum(bids, best))
    return ordered, entries, placed


def _counted_from(entry: Columns, slot: Columns, degree: Columns) -> Columns:
    """How many steps clockwise `slot` lies from `entry`."""
    return slot - entry + only(slot < entry, degree)


def keys(rows: Rows) -> NDArray[np.void]:
    """Each row as one sortable value."""
    return np.ascontiguousarray(rows).view(f"V{rows.shape[1] * DART.itemsize}").reshape(-1)


def regions(rows: Rows, legs: int) -> Regions:
    """The region in the corner that follows each dart clockwise, as [shape, vertex, slot].

    Seen from its vertex, a dart has this region on its right and that of the slot before on
    its left. The unused slot of a cubic vertex repeats the third, so that this holds for all.
    """
    count, width = rows.shape
    small = np.min_scalar_type(2 * width + legs)
    links = rows.T.copy()
    far = links.astype(small)
    # Each corner points to the next one round its region, or holds width + (that region).
    label = only(links >= 0, far // 4 * 4 + ((far + 3) & 3))
    label += only(links < 0, width - only((links < 0) & (links > -legs), far))
    third = np.arange(2, width, 4, dtype=small)[:, None]
    label[3::4] += only((links[3::4] == EMPTY) & (links[2::4] != EMPTY), third - width)
    for corner in reversed(range(width)):  # bypass it; in the end all point to a face's first
        label += only(label == corner, label[corner] - corner)
    face = width + legs
    while (unnamed := (first := label.min(axis=0)) < width).any():
        label += only(label == first, only(unnamed, face - first))
        face += 1
    return (label - width).T.reshape(count, width // 4, 4)


def is_quartic(rows: Rows) -> Mask:
    """Whether each vertex is quartic, as [shape, vertex]."""
    return rows[:, 3::4] != EMPTY


def has_snail(rows: Rows, right: Regions) -> Mask:
    """Whether a leg-free piece hangs on one vertex: then a region meets that vertex twice."""
    twice = (right[..., 0] == right[..., 2]) | (right[..., 1] == right[..., 3])
    return (twice & is_quartic(rows)).any(axis=1)
