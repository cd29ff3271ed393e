"""Skeletons: kernels with one leg, on whose rim the other legs can be placed."""

from functools import cache

from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.shape import Shape

Heights = tuple[int, ...]


@cache
def skeletons(
    loops: int, theory: str, snails: bool, rim: frozenset[int]
) -> list[tuple[Shape, Heights]]:
    """Each skeleton, with each set of heights for its faces that the heights in `rim` allow.

    Region 0 of a skeleton is the whole outside. A piece that hangs outwards on one vertex stays,
    because legs may come to lie on it; one that hangs inwards is a snail for good.
    """
    rows = bare_kernel(loops, 1, theory != "phi3", True).table.rows
    return [
        (shape, heights)
        for shape in (Shape(row.tobytes(), 1, loops) for row in rows)
        if snails or not any(hinge(shape, d) and shape.right[d] for v in shape.darts for d in v)
        for heights in (_heights(shape, rim) if theory == "ym" else [(0,) * loops])
    ]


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
