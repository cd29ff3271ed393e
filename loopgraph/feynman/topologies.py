"""Connected multigraphs with vertices of given degrees, before lines get their fields.

Legs are first only counted at each vertex. Every way to join the vertices is tried, and a
canonical numbering removes the repeats. The legs get their labels afterwards.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from loopgraph.feynman.request import Request
from loopgraph.progress import track

Line = tuple[int, int]
Permutation = tuple[int, ...]
Places = dict[str, tuple[int, ...]]  # for each letter, the vertices of its legs, ascending
Kind = tuple[int, int]  # of a vertex: how many legs, how many ends of internal lines


@dataclass(frozen=True, order=True)
class Topology:
    """The number of legs at each vertex, the internal lines, and the vertex symmetries."""

    legs_at: tuple[int, ...]
    lines: tuple[Line, ...]
    symmetries: tuple[Permutation, ...]


def topologies(request: Request) -> list[Topology]:
    """List each topology once, those with the most vertices first."""
    found = set()
    joinings = (
        joining
        for stock in _vertex_stocks(request)
        for joining in _joinings(stock, self_loops=request.snails)
    )
    for legs_at, lines in track(joinings, "topologies"):
        if _is_wanted(legs_at, lines, request):
            found.add(_canonical(legs_at, lines))
    return sorted(found, key=lambda topology: (-len(topology.legs_at), topology))


def labellings(
    topology: Topology, word: str, places: Places
) -> Iterator[tuple[tuple[int, ...], list[Permutation]]]:
    """Yield each distinct choice of a vertex for every leg, and the symmetries that it leaves.

    The legs of each letter of `word` go to that letter's `places`. Of the choices that a symmetry
    relates, only the lowest is yielded, whatever its places.
    """
    # Each leg is the so-manyth of its letter, which is the so-manyth of `places`.
    letters = list(places)
    slots = [(letters.index(letter), word[:leg].count(letter)) for leg, letter in enumerate(word)]
    for arranged in product(*[_arrangements(list(homes)) for homes in places.values()]):
        homes = tuple([arranged[letter][rank] for letter, rank in slots])
        kept = []
        for symmetry in topology.symmetries:
            image = tuple([symmetry[vertex] for vertex in homes])
            if image < homes:
                break
            if image == homes:
                kept.append(symmetry)
        else:
            yield homes, kept


def _arrangements(items: list[int]) -> Iterator[tuple[int, ...]]:
    """Yield the distinct permutations of a sorted list."""
    if not items:
        yield ()
    for i, item in enumerate(items):
        if i == 0 or item != items[i - 1]:
            for rest in _arrangements(items[:i] + items[i + 1 :]):
                yield (item, *rest)


def _vertex_stocks(request: Request) -> Iterator[Counter[Kind]]:
    """Yield the multisets of vertices that have the right order and the right number of legs."""
    for degrees in _degree_lists(request.order, request.degrees):
        # A vertex needs an internal line unless it is alone, and two if no line may cut it off.
        fewest_ends = 2 if request.one_pi else 1
        if len(degrees) == 1:
            fewest_ends = 0
        room = [degree - fewest_ends for degree in degrees]
        for legs_at in _leg_shares(request.legs, room, request.legs):
            ends_at = [degree - legs for degree, legs in zip(degrees, legs_at, strict=True)]
            yield Counter(zip(legs_at, ends_at, strict=True))


def _degree_lists(order: int, degrees: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Yield the ascending lists of `degrees` that have this order, where degree v has v - 2."""
    if order == 0:
        yield ()
    for index, degree in enumerate(degrees):
        if degree - 2 <= order:
            for rest in _degree_lists(order - (degree - 2), degrees[index:]):
                yield (degree, *rest)


def _leg_shares(legs: int, room: Sequence[int], most: int) -> Iterator[tuple[int, ...]]:
    """Yield the ways to share out legs among vertices, of which the first takes at most `most`.

    Vertices with equal `room` are alike, so among those the shares do not grow.
    """
    if not room:
        yield ()
        return
    fewest = max(0, legs - sum(room[1:]))
    next_is_alike = len(room) > 1 and room[1] == room[0]
    for share in range(fewest, min(legs, room[0], most) + 1):
        for rest in _leg_shares(legs - share, room[1:], share if next_is_alike else legs):
            yield (share, *rest)


def _joinings(
    stock: Counter[Kind], self_loops: bool
) -> Iterator[tuple[tuple[int, ...], tuple[Line, ...]]]:
    """Join the vertices of `stock` into a connected graph in every way, with repeats.

    Vertices are numbered as they are reached, breadth first, from one of the rarest kind.
    """
    choices = sorted(stock)
    root = min(choices, key=stock.__getitem__)
    stock = stock.copy()
    stock[root] -= 1
    kinds, free = [root], [root[1]]
    lines: list[Line] = []

    def join(v: int, w: int, first_new: int) -> Iterator[None]:
        free[v] -= 1
        free[w] -= 1
        lines.append((v, w))
        yield from fill(v, w, first_new)
        lines.pop()
        free[v] += 1
        free[w] += 1

    def fill(v: int, lowest: int, first_new: int) -> Iterator[None]:
        """Give `v` its next line, to a vertex from `lowest` on; new ones come in order of kind."""
        while not free[v]:
            v += 1
            lowest, first_new = v, 0
            if v == len(kinds):
                if not any(stock.values()):
                    yield
                return
        # On a cubic vertex without a leg, a line to itself would be a tadpole.
        if lowest == v and free[v] > 1 and self_loops and kinds[v] != (0, 3):
            yield from join(v, v, first_new)
        for w in range(max(lowest, v + 1), len(kinds)):
            if free[w]:
                yield from join(v, w, first_new)
        for index in range(first_new, len(choices)):
            kind = choices[index]
            if stock[kind]:
                stock[kind] -= 1
                kinds.append(kind)
                free.append(kind[1])
                yield from join(v, len(kinds) - 1, index)
                free.pop()
                kinds.pop()
                stock[kind] += 1

    for _ in fill(0, 0, 0):
        yield tuple(legs for legs, _ in kinds), tuple(lines)


def _is_wanted(legs_at: Sequence[int], lines: Sequence[Line], request: Request) -> bool:
    """Cut each line, then each vertex, and count the legs on the piece that falls off."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in legs_at]
    for line, (v, w) in enumerate(lines):
        neighbours[v].append((line, w))
        neighbours[w].append((line, v))

    def piece(start: int, cut_line: int = -1, cut_vertex: int = -1) -> list[int]:
        reached = [start]
        for v in reached:
            for line, w in neighbours[v]:
                if line != cut_line and w != cut_vertex and w not in reached:
                    reached.append(w)
        return reached

    for line, (v, w) in enumerate(lines):
        side = piece(w, cut_line=line)
        if v not in side:
            legs = sum(legs_at[vertex] for vertex in side)
            fewest = min(legs, request.legs - legs)
            if request.one_pi or fewest == 0 or (request.on_shell and fewest == 1):
                return False
    # With the tadpoles gone, a cubic vertex cannot carry a snail.
    return request.snails or all(
        any(legs_at[vertex] for vertex in piece(w, cut_vertex=v))
        for v, around in enumerate(neighbours)
        if len(around) + legs_at[v] > 3
        for _, w in around
    )


def _canonical(legs_at: Sequence[int], lines: Sequence[Line]) -> Topology:
    """Renumber the vertices so that isomorphic graphs become equal, and find the symmetries."""
    neighbours: list[list[int]] = [[] for _ in legs_at]
    for v, w in lines:
        neighbours[v].append(w)
        neighbours[w].append(v)
    forms: dict[tuple[Line, ...], list[list[int]]] = {}
    for number in numberings(neighbours, [-legs for legs in legs_at]):
        pairs = ((number[v], number[w]) for v, w in lines)
        form = tuple(sorted((v, w) if v < w else (w, v) for v, w in pairs))
        forms.setdefault(form, []).append(number)
    best = min(forms)
    old = sorted(range(len(legs_at)), key=forms[best][0].__getitem__)
    symmetries = sorted(tuple(number[v] for v in old) for number in forms[best])
    return Topology(tuple(legs_at[v] for v in old), best, tuple(symmetries))


def numberings(neighbours: list[list[int]], ranks: list[int]) -> Iterator[list[int]]:
    """Rank the vertices by their neighbours' ranks; where that leaves a tie, try each winner."""
    classes = 0
    while len(set(ranks)) > classes:
        classes = len(set(ranks))
        marks = [
            (rank, *sorted([ranks[w] for w in around]))
            for rank, around in zip(ranks, neighbours, strict=True)
        ]
        rank_of = {mark: rank for rank, mark in enumerate(sorted(set(marks)))}
        ranks = [rank_of[mark] for mark in marks]
        if len(rank_of) == len(ranks):
            yield ranks
            return
    tie = min(rank for rank in ranks if ranks.count(rank) > 1)
    for winner, rank in enumerate(ranks):
        if rank == tie:
            yield from numberings(neighbours, [2 * r + (v != winner) for v, r in enumerate(ranks)])
