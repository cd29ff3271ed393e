"""Skeletons: kernels with one leg, on whose rim the other legs can be placed."""

from functools import cache
from itertools import product

from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.theories import THEORIES

Heights = tuple[int, ...]
Marks = tuple[bool, ...]


@cache
def skeletons(
    loops: int, theory: str, snails: bool, rim: frozenset[int]
) -> list[tuple[Shape, Heights, Marks]]:
    """Each skeleton, with the heights of its faces that those in `rim` allow, and its quarks.

    Region 0 of a skeleton is the whole outside. A piece that hangs outwards on one vertex stays,
    because legs may come to lie on it; one that hangs inwards is a snail for good.
    """
    model = THEORIES[theory]
    rows = bare_kernel(loops, 1, model.quartic, True).table.rows
    return [
        (shape, heights, marks)
        for shape in (Shape(row.tobytes(), 1, loops) for row in rows)
        if snails or not any(hinge(shape, d) and shape.right[d] for v in shape.darts for d in v)
        for heights in (_heights(shape, rim) if model.ghosts else [(0,) * loops])
        for marks in product((False, True)[: 1 + model.quarks], repeat=loops)
        if _quarks_fit(shape, heights, marks)
    ]


def _quarks_fit(shape: Shape, heights: Heights, marks: Marks) -> bool:
    """Whether each vertex on a marked face is cubic, and has no other quark and no ghost.

    The outside has no one height, so whether a face fits that is left to the walk.
    """
    for darts in shape.darts if any(marks) else ():
        faces = [shape.right[dart] - 1 for dart in darts if shape.right[dart]]
        marked = sum(marks[face] for face in faces)
        if marked and (marked + len(darts) > 4 or len({heights[face] for face in faces}) > 1):
            return False
    return True


def hinge(shape: Shape, dart: int) -> bool:
    """Whether the region after `dart` meets that vertex a second time, opposite."""
    return len(shape.darts[dart >> 2]) == 4 and shape.right[dart] == shape.right[dart ^ 2]


def _heights(shape: Shape, rim: frozenset[int]) -> list[Heights]:
    found: list[Heights] = [()]
    for face in range(1, shape.loops + 1):
        bounds = {
            (shape.left[dart], 4 - len(darts))
            for darts in shape.darts
            for dart in darts
            if shape.right[dart] == face and shape.left[dart] < face
        }
        found = [
            (*known, height)
            for known in found
            for height in range(min(rim) - shape.loops, max(rim) + shape.loops + 1)
            if all(
                any(abs(height - other) <= gap for other in ([known[side - 1]] if side else rim))
                for side, gap in bounds
            )
        ]
    return found
