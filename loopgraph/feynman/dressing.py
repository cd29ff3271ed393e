"""Every way to give the legs and lines of a topology their fields, with vertices of the theory."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from loopgraph.feynman.request import Request
from loopgraph.feynman.theories import Field
from loopgraph.feynman.topologies import Line, Places, Topology

#: A vertex that is being filled: how many lines it will have, and its letters so far, sorted.
Partial = tuple[int, str]


class Dressing(NamedTuple):
    """The internal lines, each turned along its arrow, and their fields."""

    lines: tuple[Line, ...]
    fields: tuple[Field, ...]


class _Choice(NamedTuple):
    """What a line (v, w) can be: a field, whether its arrow runs from w to v, and its letters."""

    field: Field
    is_turned: bool
    at_v: str
    at_w: str


class _Growth(dict[tuple[Partial, str], Partial | None]):
    """What a partial vertex becomes with one more letter: None if no vertex of the theory fits.

    Entries are made when asked for, since a vertex with many letters has very many parts.
    """

    def __init__(self, contents: Sequence[str]) -> None:
        # The vertices that have a given degree and a given letter.
        self.candidates: dict[tuple[int, str], list[Counter[str]]] = defaultdict(list)
        for content in contents:
            for letter in set(content):
                self.candidates[len(content), letter].append(Counter(content))

    def __missing__(self, key: tuple[Partial, str]) -> Partial | None:
        (degree, letters), letter = key
        letters = "".join(sorted(letters + letter))
        needed = Counter(letters)
        fits = any(needed <= content for content in self.candidates[degree, letter])
        self[key] = (degree, letters) if fits else None
        return self[key]


class Dresser:
    """Puts the fields of one request on its topologies."""

    def __init__(self, request: Request) -> None:
        self._growth = _Growth(request.contents)

        # Fields with arrows come first, which fixes the order of graphs and of parallel lines.
        fields = sorted(request.theory.fields, key=lambda field: not field.has_arrow)
        self._leg_counts = {}
        self._choices = []
        for field in fields:
            for letter in field.key:
                if letter in request.leg_counts:
                    self._leg_counts[letter] = request.leg_counts[letter]
            if not field.propagates:
                continue
            tail, head = field.end_letters
            self._choices.append(_Choice(field, False, tail, head))
            if field.has_arrow:
                self._choices.append(_Choice(field, True, head, tail))

    def dressings(self, topology: Topology) -> Iterator[tuple[Places, list[Dressing]]]:
        """Yield each way to place the legs' letters, with all the dressings that it allows.

        Parallel lines are not told apart. Dressings that a symmetry of the topology relates are.
        """
        degrees = list(topology.legs_at)
        for v, w in topology.lines:
            degrees[v] += 1
            degrees[w] += 1
        for places in _leg_places(list(topology.legs_at), self._leg_counts):
            vertices = self._with_legs(degrees, places)
            if vertices is not None and (dressings := self._fill(topology.lines, vertices)):
                yield places, dressings

    def _with_legs(self, degrees: Sequence[int], places: Places) -> list[Partial] | None:
        """Return the vertices with just their legs, or None if the theory lacks one of them."""
        vertices = [(degree, "") for degree in degrees]
        for letter, homes in places.items():
            for home in homes:
                grown = self._growth[vertices[home], letter]
                if grown is None:
                    return None
                vertices[home] = grown
        return vertices

    def _fill(self, lines: Sequence[Line], vertices: list[Partial]) -> list[Dressing]:
        """Choose a field for one line after the other, as long as both its vertices fit."""
        growth = self._growth
        dressings = []
        turned_lines: list[Line] = []
        fields: list[Field] = []

        def dress(index: int, previous_choice: int) -> None:
            if index == len(lines):
                dressings.append(Dressing(tuple(turned_lines), tuple(fields)))
                return
            v, w = lines[index]
            old_v, old_w = vertices[v], vertices[w]
            # Parallel lines take their choices in ascending order, so each set comes once.
            is_parallel = index > 0 and lines[index - 1] == (v, w)
            for choice in range(previous_choice if is_parallel else 0, len(self._choices)):
                field, is_turned, at_v, at_w = self._choices[choice]
                new_v = growth[old_v, at_v]
                # A line from a vertex to itself is the same line when it is turned.
                if new_v is None or (is_turned and v == w):
                    continue
                new_w = growth[new_v if v == w else old_w, at_w]
                if new_w is None:
                    continue
                vertices[v] = new_v
                vertices[w] = new_w
                turned_lines.append((w, v) if is_turned else (v, w))
                fields.append(field)
                dress(index + 1, choice)
                fields.pop()
                turned_lines.pop()
            vertices[v] = old_v
            vertices[w] = old_w

        dress(0, 0)
        return dressings


def _leg_places(room: list[int], leg_counts: Mapping[str, int]) -> Iterator[Places]:
    """Yield each way to share out the legs of each letter, with `room[v]` legs at vertex v."""
    if not leg_counts:
        yield {}
        return
    (letter, count), *others = leg_counts.items()
    for homes in _homes(room, count, 0):
        room_left = [legs - homes.count(v) for v, legs in enumerate(room)]
        for places in _leg_places(room_left, dict(others)):
            yield {letter: homes, **places}


def _homes(room: list[int], count: int, first: int) -> Iterator[tuple[int, ...]]:
    """Yield each sorted choice of vertices for `count` equal legs, from vertex `first` on."""
    if count == 0:
        yield ()
    elif count <= sum(room[first:]):
        for here in range(min(count, room[first]), -1, -1):
            for rest in _homes(room, count - here, first + 1):
                yield (first,) * here + rest
