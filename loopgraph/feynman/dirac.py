"""Traces of Dirac matrices in any dimension, from the anticommutator alone.

gamma^mu gamma^nu + gamma^nu gamma^mu = 2 eta^{mu nu} and tr 1 = 4. There is no gamma_5.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from math import prod

import numpy as np

from loopgraph.feynman.tensors import integers


def dirac_trace(vectors: Sequence[np.ndarray], signature: np.ndarray) -> np.ndarray:
    """Return the trace of the product of an even number of slashed integer vectors.

    The last axis of each array is the vector's index. The other axes are broadcast.

    >>> a, b = np.array([3, 1]), np.array([1, 2])
    >>> dirac_trace([a[None], b[None], a[None], b[None]], np.array([1, -1])).tolist()
    [104]
    """
    # Each gamma^mu is unitary, so a slashed vector is at most the sum of its components' sizes.
    sizes = (max(1, int(np.abs(vector.astype(object)).sum(-1).max())) for vector in vectors)
    bound = 4 * len(vectors) * prod(sizes)
    *slashed, metric = (integers(array, bound) for array in (*vectors, signature))
    places = tuple(range(len(slashed)))
    dots = {(i, j): (slashed[i] * slashed[j]) @ metric for i, j in combinations(places, 2)}

    @cache  # 12 matrices have 10,395 pairings, but only 233 different products are left over
    def trace(left: tuple[int, ...]) -> np.ndarray | int:
        """Anticommute the first matrix through the others, and round the trace to its place."""
        if not left:
            return 4
        first, rest = left[0], left[1:]
        return sum(
            (-1) ** i * dots[first, other] * trace(rest[:i] + rest[i + 1 :])
            for i, other in enumerate(rest)
        )

    result = np.asarray(trace(places))
    trace.cache_clear()
    return result
