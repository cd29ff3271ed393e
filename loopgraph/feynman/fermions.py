"""Every way to run ghost and quark lines through a topology."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, product

from loopgraph.feynman.topologies import Topology

Arrow = tuple[int, int, str]  # from a vertex, to a vertex, and the species


@dataclass(frozen=True)
class Flow:
    """The arrows on internal lines, and the species of each closed loop that they make.

    Parallel lines are not told apart, so one flow is one assignment of species.
    """

    arrows: frozenset[Arrow]
    closed_loops: tuple[str, ...]
    exits: dict[int, int]  # from the vertex where an open line enters to the one where it leaves


NO_FERMIONS = Flow(frozenset(), (), {})


def ghost_leg_places(
    topology: Topology, pairs: int
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Yield each choice of cubic vertices for the c legs, and for the b legs."""
    ends = Counter(vertex for line in topology.lines for vertex in line)
    places = [v for v, legs in enumerate(topology.legs_at) if legs and legs + ends[v] == 3]
    for entries in combinations(places, pairs):
        left = [v for v in places if topology.legs_at[v] > (v in entries)]
        for exits in combinations(left, pairs):
            yield entries, exits


def flows(
    topology: Topology, entries: Sequence[int], exits: Sequence[int], fermions: Sequence[str]
) -> list[Flow]:
    """List the flows with a c leg at each vertex of `entries` and a b leg at each of `exits`.

    Open lines are ghosts, and a closed one is any of `fermions`. They pass through cubic vertices
    only, and through each at most once.
    """
    neighbours: list[list[int]] = [[] for _ in topology.legs_at]
    for v, w in topology.lines:
        neighbours[v].append(w)
        neighbours[w].append(v)
    cubic = {v for v, legs in enumerate(topology.legs_at) if legs + len(neighbours[v]) == 3}

    def paths(path: tuple[int, ...], free: set[int]) -> Iterator[tuple[int, ...]]:
        yield path
        if path[-1] not in exits:
            for w in sorted(free.intersection(neighbours[path[-1]]).difference(path)):
                yield from paths((*path, w), free)

    def open_lines(starts: Sequence[int], free: set[int]) -> Iterator[list[tuple[int, ...]]]:
        if not starts:
            yield []
            return
        for path in paths((starts[0],), free):
            if path[-1] in exits:
                for rest in open_lines(starts[1:], free.difference(path)):
                    yield [path, *rest]

    def closed_lines(free: set[int]) -> Iterator[list[tuple[int, ...]]]:
        yield []
        for lowest in sorted(free):
            higher = {v for v in free if v > lowest}
            for path in paths((lowest,), higher):
                # A loop of two vertices needs a second line to come back on.
                if len(path) > 1 and neighbours[path[-1]].count(lowest) > (len(path) == 2):
                    for rest in closed_lines(higher.difference(path)):
                        yield [(*path, lowest), *rest]

    return [
        Flow(
            frozenset(
                (v, w, species)
                for path, species in zip(
                    opened + closed, ("ghost",) * len(opened) + chosen, strict=True
                )
                for v, w in pairwise(path)
            ),
            chosen,
            {path[0]: path[-1] for path in opened},
        )
        for opened in open_lines(entries, cubic.difference(entries))
        for closed in closed_lines(cubic.difference(*opened))
        for chosen in product(fermions, repeat=len(closed))
    ]


def fermion_sign(flow: Flow, word: str, homes: Sequence[int]) -> int:
    """Return -1 per closed loop, times the sign that sorts the open lines' `c b` into leg order."""
    b_leg_at = {homes[leg]: leg for leg, letter in enumerate(word) if letter == "b"}
    symbols = []
    for leg, letter in enumerate(word):
        if letter == "c":
            symbols += [leg, b_leg_at[flow.exits[homes[leg]]]]
    swaps = sum(left > right for left, right in combinations(symbols, 2))
    return -1 if (len(flow.closed_loops) + swaps) % 2 else 1
