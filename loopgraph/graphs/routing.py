"""Region momenta: which momentum a line carries, from the regions on its two sides.

Face j has the region momentum l_j, and the outer region after leg i has -(k_1 + ... + k_i).
A line carries the momentum of the region on its right less that of the region on its left.
"""

from itertools import permutations

Momentum = tuple[int, ...]  # coefficients of k_1 ... k_(n-1), l_1 ... l_L


def momentum(right: int, left: int, legs: int, loops: int) -> Momentum:
    """The momentum of a line, with k_n eliminated."""
    coefficients = [0] * (legs - 1 + loops)
    for region, sign in (right, 1), (left, -1):
        if region >= legs:
            coefficients[region - 1] += sign
        else:
            for leg in range(region):
                coefficients[leg] -= sign
    return tuple(coefficients)


def momentum_names(legs: int, loops: int) -> list[str]:
    """The vectors that the entries of a `Momentum` multiply."""
    return [f"k{leg}" for leg in range(1, legs)] + [f"l{face + 1}" for face in range(loops)]


def momentum_text(right: int, left: int, legs: int) -> str:
    """The momentum of a line as text, such as ``l1+k1+k2``, ``l1-l2`` or ``k4``."""
    if max(right, left) < legs:
        if (right - left) % legs == 1 and legs > 2:
            return f"-k{left + 1}"
        return "+".join(f"k{(right + i) % legs + 1}" for i in range((left - right) % legs))
    if right < legs:
        return "-" + momentum_text(left, right, legs).replace("+", "-")
    if left >= legs:
        return f"l{right - legs + 1}-l{left - legs + 1}"
    return f"l{right - legs + 1}" + "".join(f"+k{leg + 1}" for leg in range(left))


def forward(one: int, other: int, legs: int) -> tuple[int, int]:
    """Two regions as (right, left), such that the line between them reads without a minus."""
    low, high = sorted((one, other))
    return (high, low) if low < legs <= high else (low, high)


def labellings(legs: int, loops: int) -> list[tuple[int, ...]]:
    """The L! ways to give the faces their loop momenta, as maps of the regions."""
    return [(*range(legs), *order) for order in permutations(range(legs, legs + loops))]
