"""The ghost, quark and gluino lines that run through a graph, and the sign that they give it."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from loopgraph.feynman.dressing import Dressing
from loopgraph.feynman.theories import ADJOINT_SPINOR, GHOST, SPECIES, Field, Theory
from loopgraph.feynman.topologies import Line, Places

Path = tuple[int, ...]  # the vertices along an arrow


class Flow(NamedTuple):
    """The fermion lines of a graph. Flows sort by their paths, which fixes the order of graphs.

    Attributes
    ----------
    open_paths, closed_paths
        An open path starts at the vertex of a leg, and a closed one at its lowest vertex.
    closed_kinds
        For each closed path, "ghost", "quark" or "gluino".
    open_fields
        The field on each open path.
    """

    open_paths: tuple[Path, ...]
    closed_paths: tuple[Path, ...]
    closed_kinds: tuple[str, ...]
    open_fields: tuple[Field, ...]


def flow_of(dressing: Dressing, places: Places, theory: Theory) -> Flow:
    """Follow the arrows. That is unambiguous, as a vertex has at most one line of each kind."""
    following = {}
    majorana_lines = []
    for (v, w), field in zip(dressing.lines, dressing.fields, strict=True):
        if field.is_majorana:
            majorana_lines.append((v, w))
        elif field.is_fermion:
            following[v, field.kind] = w
    for v, w in along_loops(majorana_lines):
        following[v, ADJOINT_SPINOR] = w

    def walk(start: int, kind: str) -> Path:
        path = [start]
        while (path[-1], kind) in following:
            path.append(following.pop((path[-1], kind)))
        return tuple(path)

    open_paths = []
    open_fields = []
    for letter, homes in places.items():
        field = theory.field_of[letter]
        if field.is_fermion and letter == field.key[0]:
            open_paths += [walk(home, field.kind) for home in homes]
            open_fields += [field] * len(homes)

    closed_paths = []
    closed_kinds = []
    while following:
        lowest, kind = min(following)
        closed_paths.append(walk(lowest, kind)[:-1])
        closed_kinds.append(SPECIES[kind])
    return Flow(tuple(open_paths), tuple(closed_paths), tuple(closed_kinds), tuple(open_fields))


def along_loops(lines: Sequence[Line]) -> list[Line]:
    """Turn lines that form separate loops, so that each loop runs one way round.

    A Majorana line has no arrow, and either way is as good.

    >>> along_loops([(0, 1), (0, 2), (1, 2), (3, 3)])
    [(0, 1), (2, 0), (1, 2), (3, 3)]
    """
    turned = list(lines)
    waiting = list(range(len(lines)))
    head = None
    while waiting:
        # The next line of this loop, or else the first of another.
        touching = [index for index in waiting if head in lines[index]]
        index = (touching or waiting)[0]
        waiting.remove(index)
        v, w = lines[index]
        if w == head:
            turned[index] = (w, v)
        head = turned[index][1]
    return turned


def fermion_sign(flow: Flow, word: str, homes: Sequence[int]) -> int:
    """Return the sign of a graph whose legs have the letters `word` and the vertices `homes`."""
    symbols = []
    if flow.open_paths:
        leg_at = {place: leg for leg, place in enumerate(zip(word, homes, strict=True))}
        for path, field in zip(flow.open_paths, flow.open_fields, strict=True):
            leaving, entering = field.end_letters
            symbols += [leg_at[entering, path[0]], leg_at[leaving, path[-1]]]
    return sign_of(len(flow.closed_paths), symbols)


def sign_of(closed_loops: int, symbols: Sequence[int]) -> int:
    """Return -1 per closed loop, times the sign that sorts the open lines' `c b` into leg order.

    `symbols` has, for each open line, the leg where it enters and the one where it leaves.
    """
    swaps = sum(left > right for left, right in combinations(symbols, 2))
    return -1 if (closed_loops + swaps) % 2 else 1


def quark_leg_sign(word: str, theory: Theory) -> int:
    """Return the sign between a graph with the legs `word` and its drawings.

    A graph is the coefficient of all its fermion symbols in leg order. In a drawing an open quark
    line has no sign, so there each q stands beside the Q that follows it round the rim.

    >>> from loopgraph.feynman.theories import STANDARD
    >>> quark_leg_sign("qQg", STANDARD), quark_leg_sign("Qgq", STANDARD)
    (1, -1)
    """
    quarks = []
    ghosts = []
    for leg, letter in enumerate(word):
        if letter in theory.arriving_quarks:
            partner = (word + word).index(theory.conjugate(letter), leg) % len(word)
            quarks += [leg, partner]
        elif theory.field_of[letter].kind == GHOST:
            ghosts.append(leg)
    return sign_of(0, quarks + ghosts)
