"""Graph surgery on whole tables of shapes at once.

A *shape* is a diagram without its species, held as one row of small integers. Vertex v owns
the four entries 4v..4v+3, its *darts*, in clockwise order. An entry is the dart at the far end
of the line, or ``~i`` for leg i (counted from 0), or `EMPTY`: the fourth entry of a cubic
vertex, and the padding that makes every row as wide as a shape with cubic vertices only.

*Regions* are numbered alike everywhere. With n legs, region i < n is the part of the outside
that follows leg i (counted from 1, so region 0 follows leg n), and region n + j is inner face j.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from loopgraph.errors import TooLargeError
from loopgraph.graphs.arrays import Mask, Regions, Rows

Entry = TypeVar("Entry", bound=np.generic)

DART = np.dtype("<i2")
EMPTY = -(2**15)
MOST_VERTICES = 4000  # dart numbers are 16-bit integers
CHUNK = 1024  # rows handled together: small enough to stay in the processor's cache

# Column 4 * is_quartic + slot: how far from that slot the vertex's darts are, clockwise.
_TURNS = np.array(
    [
        [(slot + i) % degree - slot if i < degree else 3 - slot for i in range(4)]
        for degree in (3, 4)
        for slot in range(4)
    ]
).T.copy()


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
        block = lookup.take(np.maximum(table, -len(legs) - 1) + (len(legs) + 1))
        spread = [len(table) if other == axis else 1 for other in range(len(tables))]
        out[..., offset : offset + width] = block.reshape(*spread, width)
        offset += width
    flat = out.reshape(-1)
    for mark in marks.values():
        ends = np.flatnonzero(flat == mark).reshape(-1, 2)
        flat[ends] = ends[:, ::-1] % offset
    return out.reshape(-1, offset)


def renumber(rows: Rows) -> tuple[Rows, Rows]:
    """Bring connected shapes to canonical form; also return each old dart's new number.

    Vertices are numbered breadth first from leg 1, and the darts of each from the one by which
    it was reached. A shape with numbered legs has no symmetry, so equal shapes get equal rows.
    """
    count, width = rows.shape
    size = width // 4 + 1  # one spare vertex, the target of every entry that is not a dart
    padded = np.full((count, width + 4), EMPTY, DART)
    padded[:, :width] = rows
    links = padded.reshape(-1)
    first = np.arange(count) * size
    spare = 4 * first + width
    far = np.add(np.minimum(padded.view("<u2"), width), 4 * first[:, None]).reshape(-1)
    kind = (links[3::4] != EMPTY).view(np.uint8) << 2
    unseen = np.ones(count * size, bool)
    queue = np.repeat(spare, size)  # per row, the dart by which each vertex was reached
    queue[first] = 4 * first + (rows == ~0).argmax(axis=1)
    unseen[spare >> 2] = unseen[queue[first] >> 2] = False
    end = first + 1
    order = np.empty((size - 1, 4, count), np.intp)
    for position, darts in enumerate(order):
        entry = queue[position::size]
        np.add(_TURNS.take(kind.take(entry >> 2) + (entry & 3), axis=1), entry, out=darts)
        if position < size - 2:
            ahead = far.take(darts[1:])
            for dart, vertex in zip(ahead, ahead >> 2, strict=True):
                queue[end] = dart  # written over by the next one, unless its vertex is new
                end += unseen.take(vertex)
                unseen[vertex] = False
            queue[end] = spare
    order = order.reshape(width, count)
    new = links.copy()
    new[order] = np.arange(width, dtype=DART)[:, None]
    renamed = new.take(far)
    np.copyto(renamed, links, where=links < 0)
    return renamed.take(order.T), new.reshape(count, -1)[:, :width]


def keys(rows: Rows) -> NDArray[np.void]:
    """Each row as one sortable value."""
    return np.ascontiguousarray(rows).view(f"V{rows.shape[1] * DART.itemsize}").reshape(-1)


def regions(rows: Rows, legs: int) -> Regions:
    """The region in the corner that follows each dart clockwise, as [shape, vertex, slot].

    Seen from its vertex, a dart has this region on its right and that of the slot before on
    its left. The unused slot of a cubic vertex repeats the third, so that this holds for all.
    """
    count, width = rows.shape
    links = rows.reshape(-1)
    own = np.arange(len(links))
    before = own - 1
    before[::4] += 4
    before[3::4] = own[3::4] - 1
    cubic = links[3::4] == EMPTY
    before[::4] -= cubic
    start = np.repeat(np.arange(count) * width, width)
    onward = np.where(links >= 0, before.take(start + np.maximum(links, 0)), own)
    onward[3::4] -= cubic
    name = np.tile(np.arange(legs, legs + width, dtype=DART), count)
    label = np.where(links >= 0, name, -links % legs)
    label[links == EMPTY] = legs + width
    for _ in range((width // 2).bit_length()):  # walk round each region in doubling strides
        label = np.minimum(label, label.take(onward))
        onward = onward.take(onward)
    label[label == legs + width] = 0
    rank = (label == name).reshape(count, width).cumsum(axis=1, dtype=DART).reshape(-1)
    face = rank.take(start + np.maximum(label - legs, 0)) + (legs - 1)
    return np.where(label < legs, label, face).reshape(count, width // 4, 4)


def left_of(right: Regions) -> Regions:
    """The region on the left of each dart, from `regions`."""
    return right[..., [3, 0, 1, 2]]


def is_quartic(rows: Rows) -> Mask:
    """Whether each vertex is quartic, as [shape, vertex]."""
    return rows[:, 3::4] != EMPTY


def has_snail(rows: Rows, right: Regions) -> Mask:
    """Whether a leg-free piece hangs on one vertex: then a region meets that vertex twice."""
    twice = (right[..., 0] == right[..., 2]) | (right[..., 1] == right[..., 3])
    return (twice & is_quartic(rows)).any(axis=1)
