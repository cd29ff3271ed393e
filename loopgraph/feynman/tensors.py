"""Exact contraction of integer tensors, for all labellings of the faces at once.

Axis 0 of every array runs over the labellings. Entries are machine integers while a bound shows
that they cannot overflow, and Python integers after that.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

_MACHINE = 2**63


class Tensor(NamedTuple):
    """An array, the line on each axis after the first, and a bound on the size of its entries."""

    array: np.ndarray
    lines: tuple[int, ...]
    bound: int


def pack(array: np.ndarray) -> tuple[np.ndarray, int]:
    """Return an array of integers in the fastest safe type, and a positive bound on it."""
    bound = max(1, int(np.abs(array).max()))
    return integers(array, bound), bound


def integers(array: np.ndarray, bound: int) -> np.ndarray:
    """Return `array` in the fastest type that holds whole numbers up to `bound`."""
    return array.astype(np.int64 if bound < _MACHINE else object, copy=False)


def contract(tensors: Sequence[Tensor], dimension: int) -> list[int]:
    """Sum over every line, each of which is on two axes; return a number for each labelling."""
    left = [_trace(tensor, dimension) for tensor in tensors]
    while len(left) > 1:
        i, j = _best_pair(tuple([tensor.lines for tensor in left]))
        left[i] = _multiply(left[i], left.pop(j), dimension)
    return left[0].array.tolist()


@lru_cache(maxsize=4096)  # graphs of one topology soon contract to the same network
def _best_pair(lines: tuple[tuple[int, ...], ...]) -> tuple[int, int]:
    """Choose the pair of tensors that shrinks the network most, and of those the smallest."""
    *_, i, j = min(
        (len(a ^ b) - max(len(a), len(b)), len(a | b), i, j)
        for (i, a), (j, b) in combinations(enumerate(map(set, lines)), 2)
    )
    return i, j


def _trace(tensor: Tensor, dimension: int) -> Tensor:
    """Sum over a line that has both its ends on this tensor."""
    array, lines, bound = tensor
    for i, j in combinations(range(len(lines)), 2):
        if lines[i] == lines[j]:
            bound *= dimension
            array = np.trace(integers(array, bound), axis1=i + 1, axis2=j + 1)
            rest = tuple(line for line in lines if line != lines[i])
            return _trace(Tensor(array, rest, bound), dimension)
    return tensor


def _multiply(a: Tensor, b: Tensor, dimension: int) -> Tensor:
    shared = [line for line in a.lines if line in b.lines]
    only_a = [line for line in a.lines if line not in shared]
    only_b = [line for line in b.lines if line not in shared]
    size = dimension ** len(shared)
    bound = a.bound * b.bound * size
    count = len(a.array)
    rows = _arrange(a, only_a + shared).reshape(count, -1, size)
    columns = _arrange(b, shared + only_b).reshape(count, size, -1)
    array = integers(rows, bound) @ integers(columns, bound)
    lines = (*only_a, *only_b)
    return Tensor(array.reshape((count,) + (dimension,) * len(lines)), lines, bound)


def _arrange(tensor: Tensor, lines: list[int]) -> np.ndarray:
    return tensor.array.transpose(0, *[tensor.lines.index(line) + 1 for line in lines])
