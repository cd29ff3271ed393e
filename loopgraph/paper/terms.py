"""The terms of a tensor: how ghost symbols anticommute and how Lorentz indices contract.

A pair is an index with another index, which is the metric, or with the number of a basis vector.
"""

from functools import lru_cache
from itertools import combinations

from loopgraph.paper.spaces import Line, Scalar

Ghosts = tuple[str, ...]  # symbols such as c1 or b_l, in leg order
Pair = tuple[str, str | int]
Pairs = tuple[Pair, ...]
Key = tuple[Ghosts, Pairs, tuple[Line, ...]]
Terms = dict[Key, Scalar]


def _leg_order(symbol: str) -> tuple[int, str, str]:
    leg = symbol[1:]
    return int(leg) if leg.isdigit() else 0, leg, symbol


@lru_cache(maxsize=2**14)
def in_leg_order(symbols: Ghosts) -> tuple[int, Ghosts]:
    """Anticommute ghost symbols into leg order: the sign, which is 0 if one repeats, and them."""
    if len(set(symbols)) < len(symbols):
        return 0, ()
    swaps = sum(a > b for a, b in combinations(map(_leg_order, symbols), 2))
    return (-1) ** swaps, tuple(sorted(symbols, key=_leg_order))


@lru_cache(maxsize=2**16)
def contracted(pairs: Pairs) -> tuple[Pairs, tuple[tuple[int, int], ...], int]:
    """Sum over repeated indices: the pairs left, the dot products made, and the power of d."""
    chains: list[tuple[str | int, str | int]] = []
    traces = 0
    for pair in pairs:
        ends: list[str | int] = list(pair)
        for side in (0, 1):
            index = ends[side]
            met = [chain for chain in chains if isinstance(index, str) and index in chain]
            if met:
                chains.remove(met[0])
                ends[side] = met[0][1 - met[0].index(index)]
        if isinstance(ends[0], str) and ends[0] == ends[1]:
            traces += 1
        else:
            chains.append((ends[0], ends[1]))
    left: list[Pair] = []
    dots = []
    for one, other in chains:
        if isinstance(one, str):
            left.append((other, one) if isinstance(other, str) and other < one else (one, other))
        elif isinstance(other, str):
            left.append((other, one))
        else:
            dots.append((one, other))
    return tuple(sorted(left)), tuple(dots), traces


def indices_of(pairs: Pairs) -> tuple[str, ...]:
    """The open indices: mu, nu, and then the others in alphabetical order."""
    names = (name for pair in pairs for name in pair if isinstance(name, str))
    return tuple(sorted(names, key=lambda name: (name not in ("mu", "nu"), name)))


def add_term(terms: Terms, key: Key, coefficient: Scalar) -> None:
    """Add one term in place."""
    terms[key] = terms[key] + coefficient if key in terms else coefficient
