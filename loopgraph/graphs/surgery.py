"""Graph surgery on whole tables of shapes at once.

A *shape* is a diagram without its letters, held as one row of small integers. Each vertex has the
same number of *slots*, and its lines fill the first ones, clockwise. The end of a line in slot s
of vertex v is the *dart* ``v * slots + s``. Its entry is the dart at the far end of the line, or
``~i`` for leg i (counted from 0). Unused slots and unused vertices hold `EMPTY`.

Each loop here takes one step in all shapes together. For that a table is flattened, and a dart is
known by its *place* in the flat table.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from loopgraph.errors import TooLargeError
from loopgraph.graphs.arrays import Counts, Mask, Positions, Rows

DART = np.dtype("<i2")
EMPTY = -(2**15)
FEWEST_SLOTS = 4  # the numbers of the darts, and so the order of the diagrams, depend on this
MOST_DARTS = 16_000  # their numbers are 16-bit integers
CHUNK = 4096  # rows handled together: few enough to stay in the processor's cache


def check_vertices(count: int, slots: int = FEWEST_SLOTS) -> None:
    """Refuse graphs that a row cannot hold."""
    if count * slots > MOST_DARTS:
        raise TooLargeError(
            f"too large: no diagram can have more than {MOST_DARTS // slots} vertices"
        )


def slots_for(degrees: Iterable[int]) -> int:
    """The slots that vertices with these numbers of lines need."""
    return max([FEWEST_SLOTS, *degrees])


def is_leg(rows: Rows) -> Mask:
    """Whether each dart leads to a leg."""
    return (rows < 0) & (rows != EMPTY)


def resized(rows: Rows, vertices: int, slots: int) -> Rows:
    """The same shapes in rows of another size, which must have room for them."""
    count, old_vertices, old_slots = rows.shape
    if (old_vertices, old_slots) == (vertices, slots):
        return rows
    shared = np.s_[:, : min(vertices, old_vertices), : min(slots, old_slots)]
    kept = rows[shared]
    result = np.full((count, vertices, slots), EMPTY, DART)
    result[shared] = np.where(kept < 0, kept, kept // old_slots * slots + kept % old_slots)
    return result


def glue(parts: Iterable[tuple[Rows, Sequence[int | str]]]) -> Rows:
    """Set shapes side by side and join legs in pairs, for every choice of one row per part.

    Parameters
    ----------
    parts
        Each is a table, and a name for each of its legs. A number is the leg that it becomes. The
        two legs that share a string are joined into one line. The first part varies slowest.
    """
    tables, names = zip(*parts, strict=True)
    slots = tables[0].shape[2]
    # Until they are joined, the two ends of a new line hold a mark that no dart or leg can be.
    joints = sorted({name for legs in names for name in legs if isinstance(name, str)})
    marks = {name: EMPTY + 1 + number for number, name in enumerate(joints)}

    width = sum(table.shape[1] for table in tables) * slots
    glued = np.empty((*map(len, tables), width), DART)
    start = 0
    for axis, (table, legs) in enumerate(zip(tables, names, strict=True)):
        stop = start + table.shape[1] * slots
        new_legs = [marks[name] if isinstance(name, str) else ~name for name in legs]
        # What each old entry becomes, from the lowest up. `EMPTY` is clipped to the first.
        renamed = np.array([EMPTY, *reversed(new_legs), *range(start, stop)], DART)
        block = renamed.take(table + (len(legs) + 1), mode="clip")
        along_its_axis = [1] * len(tables)
        along_its_axis[axis] = len(table)
        glued[..., start:stop] = block.reshape(*along_its_axis, stop - start)
        start = stop

    flat = glued.reshape(-1)
    for mark in marks.values():
        ends = np.flatnonzero(flat == mark).reshape(-1, 2)
        flat[ends] = ends[:, ::-1] % width
    return glued.reshape(-1, width // slots, slots)


def turned(rows: Rows, legs: int, turns: Counts | int) -> Rows:
    """The shapes with leg i renamed i + t, for one turn t, or for one in each row."""
    result = rows.copy()
    flat = result.reshape(-1)
    places = np.flatnonzero(is_leg(flat)).reshape(-1, legs)
    flat[places] = ~((~flat[places] + np.reshape(turns, (-1, 1))) % legs)
    return result


def row_starts(rows: Rows) -> Positions:
    """The place of dart 0 of each shape."""
    return np.arange(len(rows)) * (rows.shape[1] * rows.shape[2])


def places_of(darts: Rows) -> Positions:
    """Darts, each in the row of its own shape, as a flat array of places."""
    places = darts.astype(np.intp)
    places += row_starts(darts)[:, None, None]
    return places.reshape(-1)


def clockwise(rows: Rows, values: Rows | None = None) -> Rows:
    """For each dart the next one round its vertex, or else what `values` has for that one."""
    _, vertices, slots = rows.shape
    if values is None:
        darts = np.arange(vertices * slots, dtype=DART).reshape(vertices, slots)
        values = np.tile(darts, (len(rows), 1, 1))
    following = np.roll(values, -1)  # along the flat table, which is wrong for each last dart
    following[:, :, -1] = values[:, :, 0]
    for slot in range(2, slots - 1):
        is_last = rows[:, :, slot + 1] == EMPTY
        following[:, :, slot] += (values[:, :, 0] - following[:, :, slot]) * is_last
    return following


def renumber(rows: Rows) -> Rows:
    """Bring connected shapes to canonical form: the walk of `Shape.from_links`, for a table.

    Vertices are numbered breadth first from leg 1, and the darts of each from the one by which
    it was reached. A shape with numbered legs has no symmetry, so equal shapes get equal rows.
    """
    count, vertices, slots = rows.shape
    # In one more row, past the end of the table, a shape idles when it has no dart to visit.
    idle = rows.size
    rows = np.concatenate([rows, np.full((1, vertices, slots), EMPTY, DART)])
    links = rows.reshape(-1)
    legs = np.flatnonzero(is_leg(links))
    following = places_of(clockwise(rows))
    following[idle] = idle
    far_end = places_of(rows)
    far_end[idle] = idle
    far_end[legs] = legs  # a leg leads to no new vertex
    is_new = np.ones((count + 1) * vertices, bool)  # for each vertex, until the walk has found it
    is_new[idle // slots] = False

    # The queue: for each new vertex number and each shape, the dart by which it is reached.
    entries = np.full((vertices + 1, count), idle)
    entries[0] = np.flatnonzero(links == ~0)
    is_new[entries[0] // slots] = False
    queue = entries.reshape(-1)
    queue_end = count + np.arange(count)  # where each shape's next entry goes

    new_number = np.empty(idle + 1, DART)
    far_ends = []
    for vertex, entry in enumerate(entries[:-1]):
        # Slot 0 leads back to where the walk came from.
        dart = entry
        new_number[dart] = vertex * slots
        far_ends.append(far_end.take(dart))
        for slot in range(1, slots):
            dart = following.take(dart)
            if slot >= 3:  # a vertex with fewer lines than slots has been gone round
                dart = np.where(dart == entry, idle, dart)
            new_number[dart] = vertex * slots + slot
            far = far_end.take(dart)
            far_ends.append(far)
            # Every shape writes an entry, which is faster than to pick some. Only a new one stays.
            queue[queue_end] = far
            neighbour = far // slots
            queue_end += count * is_new.take(neighbour)
            is_new[neighbour] = False
        queue[queue_end] = idle

    # No line leads to the dart of a leg, so its number can make way for the leg's.
    new_number[legs] = links[legs]
    new_number[idle] = EMPTY
    columns = np.array([new_number.take(far) for far in far_ends])
    return np.ascontiguousarray(columns.T).reshape(count, vertices, slots)


def keys(rows: Rows) -> NDArray[np.void]:
    """Each row as one sortable value."""
    size = rows.shape[1] * rows.shape[2] * DART.itemsize
    return np.ascontiguousarray(rows).reshape(-1).view(f"V{size}")
