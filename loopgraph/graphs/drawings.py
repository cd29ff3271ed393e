"""Every diagram that draws a graph which has no cyclic orders.

networkx finds one drawing. All others follow from it by flips (Whitney): a piece that hangs on
two vertices is turned over, or one that hangs on a single vertex is moved. The work therefore
grows with the number of drawings, and not with the number of ways to order the lines.

Line i has the ends 2i and 2i + 1, so ``end ^ 1`` is the far end. Vertices count from 0, and the
rim end of leg i + 1 is the node ``~i``.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, product

import networkx as nx

from loopgraph.errors import InputError, TooLargeError
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.multigraph import from_graph, letter_at, numbered_legs, theory_of, usual_form
from loopgraph.progress import track
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR

Orders = tuple[tuple[int, ...], ...]  # for each vertex, its ends clockwise

MOST_VERTICES = 200
MOST_DRAWINGS = 20_000


class Drawings(list[Diagram]):
    """A list of diagrams. If it is empty, `reason` says why."""

    reason: str | None = None

    def __repr__(self) -> str:
        if self.reason:
            return f"{super().__repr__()}  # {self.reason}"
        return super().__repr__()


def drawings(graph: nx.MultiGraph) -> Drawings:
    """Every distinct diagram that draws a graph in the disk, with legs 1..n clockwise.

    Parameters
    ----------
    graph
        A networkx graph whose leg nodes have ``leg=1``, ``leg=2``, ..., or a graph of the
        enumerator. An edge may have a ``species``, and one with an arrow needs its ``tail``.
        The graph may have a ``theory``. Cyclic orders are not read.

    Returns
    -------
    list of Diagram
        Sorted by their printed form. If there is none, the list's `reason` says why.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.MultiGraph([(1, "x"), (3, "x"), ("x", "y"), (2, "y"), (4, "y")])
    >>> nx.set_node_attributes(graph, {1: 1, 3: 2, 2: 3, 4: 4}, "leg")
    >>> drawings(graph)
    [<Diagram (1 2 a)(a 3 4)>]
    >>> nx.set_node_attributes(graph, {1: 1, 2: 2, 3: 3, 4: 4}, "leg")
    >>> drawings(graph).reason
    'not planar with the legs in the order 1 2 3 4; it can be drawn with the order 1 2 4 3'
    """
    wiring = _Wiring(usual_form(graph))
    found = Drawings(sorted(map(wiring.diagram, wiring.drawn(range(wiring.legs))), key=str))
    if not found:
        found.reason = wiring.obstacle()
    return found


def diagrams_of(given: object) -> list[Diagram]:
    """The diagram that a graph's cyclic orders fix or, if it has none, all that draw it."""
    graph = usual_form(given)
    if any(order is not None for _, order in graph.nodes(data="order")):
        return [from_graph(graph)]
    if not (found := drawings(graph)):
        raise InputError(f"no diagram draws this graph: {found.reason}")
    return found


def is_graph(thing: object) -> bool:
    """Whether this is a graph of networkx or of the enumerator."""
    return isinstance(thing, nx.Graph) or hasattr(thing, "to_networkx")


def check_species(graph: nx.MultiGraph) -> None:
    """Refuse a graph that the Feynman rules do not have, however it is drawn."""
    _Wiring(graph)


class _Wiring:
    """A graph as the node at each end (`home`), and the letter there."""

    def __init__(self, graph: nx.MultiGraph) -> None:
        legs = numbered_legs(graph)
        if len(graph) - len(legs) > MOST_VERTICES:
            raise TooLargeError(
                f"too large: drawings are sought for {MOST_VERTICES} vertices at most"
            )
        self.graph = graph
        self.model = theory_of(graph)
        self.legs = len(legs)
        self.vertices = [node for node in graph if node not in legs]
        number = {node: i for i, node in enumerate(self.vertices)}
        number |= {node: ~leg for node, leg in legs.items()}
        self.ends = []
        self.letters = []
        for u, v, key in graph.edges(keys=True):
            letter = letter_at(graph, (u, v, key), self.model)
            self.ends += [(u, v, key), (v, u, key)]
            self.letters += [letter, self.model.conjugate[letter]]
        self.home = [number[node] for node, _, _ in self.ends]
        #: The ends at each vertex.
        self.at: list[list[int]] = [[] for _ in self.vertices]
        for end, home in enumerate(self.home):
            if home >= 0:
                self.at[home].append(end)
        self._check_letters()

    def _word(self, ends: Sequence[int]) -> str:
        return "".join([self.letters[end] for end in ends])

    def _letters_of_legs(self) -> str:
        return self._word([end ^ 1 for end, home in enumerate(self.home) if home < 0])

    def _check_letters(self) -> None:
        possible = [sorted(word) for word in self.model.vertices]
        for node, ends in zip(self.vertices, self.at, strict=True):
            if sorted(self._word(ends)) not in possible:
                raise InputError(
                    f"the species at vertex {node!r} do not fit: its {len(ends)} lines have the "
                    f"letters {self._word(ends)}, and theory {self.model.name!r} has no vertex "
                    "with those in any order"
                )

    @cached_property
    def has_tadpole(self) -> bool:
        """Whether a leg-free piece hangs on one line."""
        for vertex, ends in enumerate(self.at):
            if any(len(piece.intersection(ends)) == 1 for piece in self._pieces({vertex})):
                return True
        return False

    def drawn(self, rim: Sequence[int]) -> Iterator[Orders]:
        """The distinct drawings with the legs in the order `rim`, in which each vertex exists."""
        first = None if self.has_tadpole else self._embedding(rim)
        if first is None:
            return
        for orders in track(self._all_drawings(first[0]), "drawings"):
            if all(self._word(order) in self.model.listed_as for order in orders):
                yield orders

    def diagram(self, orders: Orders) -> Diagram:
        """The diagram with these cyclic orders."""
        self.graph.graph.pop("weight", None)  # that of one drawing is not that of another
        for node, order in zip(self.vertices, orders, strict=True):
            self.graph.nodes[node]["order"] = [self.ends[end][1:] for end in order]
            self.graph.nodes[node]["word"] = self._word(order)
        return from_graph(self.graph)

    def obstacle(self) -> str:
        """Why there is no drawing."""
        if self.has_tadpole:
            return "it has a tadpole: a leg-free piece that hangs on one line"
        free = self._embedding(None)
        if not free:
            if nx.is_planar(nx.Graph(self.graph)):
                return "not planar in a disk with any leg order: no face touches all the legs"
            return "not planar: its lines cross however it is drawn"
        given = list(range(self.legs))
        if set(self.letters) & set(self.model.letters(FUNDAMENTAL_SPINOR)):
            fault = "a quark loop is subleading"
            remark = "at leading colour a quark line runs anticlockwise round an empty face"
            if any(x in self.model.before_flavour for x in self._letters_of_legs()):
                fault = "a quark line is subleading"
                remark = "at leading colour only photons lie on the side of it that follows q"
        else:
            fault = "it is subleading"
            remark = "in each drawing some vertex reads a word that the theory does not have"
        if not self._embedding(given):
            fault = "not planar"
        text = f"{fault} with the legs in the order {_spelt(given)}"
        _, found = free
        for rim in *sorted([found, _mirrored(found)]), _mirrored(given):
            if next(self.drawn(rim), None):
                return f"{text}; it can be drawn with the order {_spelt(rim)}"
        return f"{text}: {remark}"

    def _embedding(self, rim: Sequence[int] | None) -> tuple[Orders, list[int]] | None:
        """One drawing and its order of legs, which is `rim` unless that is None.

        A hub beyond the rim holds the legs in one face. Each end is a node of its own, because
        networkx has no order for parallel lines.
        """
        plane = nx.Graph((~leg, "hub") for leg in range(self.legs))
        for end, home in enumerate(self.home):
            plane.add_edges_from([(home, (end,)), ((end,), (end ^ 1,))])
        nx.add_cycle(plane, [~leg for leg in rim or ()])
        planar, embedding = nx.check_planarity(plane)
        if not planar:
            return None
        legs = [~node for node in embedding.neighbors_cw_order("hub")][::-1]  # seen from inside
        legs = legs[legs.index(0) :] + legs[: legs.index(0)]
        is_mirror_image = rim is not None and legs != list(rim)
        orders = []
        for vertex in range(len(self.at)):
            order = tuple(end for (end,) in embedding.neighbors_cw_order(vertex))
            orders.append(order[::-1] if is_mirror_image else order)
        return tuple(orders), legs

    def _all_drawings(self, first: Orders) -> Iterator[Orders]:
        """One of each distinct drawing that flips and moves of snails lead to."""
        flips = set(self._flips())
        snails = [(v, piece) for v in range(len(self.at)) for piece in self._pieces({v})]
        found = [first]
        seen = {self._spelling(first)}
        for orders in found:
            if len(found) > MOST_DRAWINGS:
                raise TooLargeError(f"too large: the graph has over {MOST_DRAWINGS:,} drawings")
            yield orders
            others = [tuple(_reversed_run(order, ends) for order in orders) for ends in flips]
            for vertex, snail in snails:
                for order in _moved_run(orders[vertex], snail):
                    others.append((*orders[:vertex], order, *orders[vertex + 1 :]))
            for other in others:
                if all(other) and (spelling := self._spelling(other)) not in seen:
                    seen.add(spelling)
                    found.append(other)

    def _flips(self) -> Iterator[frozenset[int]]:
        """Sets of ends whose order can be reversed at every vertex together."""
        for vertex in range(len(self.at)):
            yield from self._pieces({vertex})
        for u, v in combinations(range(len(self.at)), 2):
            pieces = [p for p in self._pieces({u, v}) if {u, v} <= {self.home[end] for end in p}]
            if 2 ** len(pieces) > MOST_DRAWINGS:
                raise TooLargeError(
                    f"too large: {len(pieces)} pieces hang on the same two vertices"
                )
            for count in range(1, len(pieces) + 1):
                for chosen in combinations(pieces, count):
                    ends = frozenset().union(*chosen)
                    lines = [(self.home[end], self.home[end ^ 1]) for end in ends if end % 2]
                    if not nx.has_bridges(nx.MultiGraph(lines)):  # or else its parts do the same
                        yield ends

    def _pieces(self, cut: set[int]) -> Iterator[frozenset[int]]:
        """The ends of each part without legs that falls off when these vertices are removed."""
        seen: set[int] = set()
        for start in (end for vertex in cut for end in self.at[vertex]):
            if start in seen:
                continue
            piece = [start]
            reached = set(cut)
            for end in piece:
                far = self.home[end ^ 1]
                if far >= 0 and far not in reached:
                    piece += self.at[far]
                reached.add(far)
            ends = frozenset(piece) | {end ^ 1 for end in piece}
            seen |= ends
            if min(reached) >= 0:
                yield ends

    def _spelling(self, orders: Orders) -> tuple[tuple[int, int, str], ...]:
        """A drawing with its lines numbered as a walk from leg 1 meets them."""
        entries = [self.home.index(~0) ^ 1]
        seen = {self.home[entries[0]]}
        names: dict[int, int] = {}
        spelling = []
        for entry in entries:
            order = orders[self.home[entry]]
            start = order.index(entry)
            for end in order[start:] + order[:start]:
                far = self.home[end ^ 1]
                name = far if far < 0 else names.setdefault(end // 2, len(names))
                spelling.append((name, len(order), self.letters[end]))
                if far >= 0 and far not in seen:
                    seen.add(far)
                    entries.append(end ^ 1)
        return tuple(spelling)


def _run_first(order: tuple[int, ...], ends: frozenset[int]) -> tuple[tuple[int, ...], ...]:
    """A cyclic order as its run of `ends` and the rest; nothing if they do not form one run."""
    count = len(ends.intersection(order))
    for start in range(len(order)):
        rotated = order[start:] + order[:start]
        if ends.issuperset(rotated[:count]):
            return rotated[:count], rotated[count:]
    return ()


def _reversed_run(order: tuple[int, ...], ends: frozenset[int]) -> tuple[int, ...]:
    """A cyclic order with its run of `ends` reversed; nothing if they do not form one run."""
    if len(ends.intersection(order)) < 2:
        return order
    if parts := _run_first(order, ends):
        run, rest = parts
        return run[::-1] + rest
    return ()


def _moved_run(order: tuple[int, ...], snail: frozenset[int]) -> Iterator[tuple[int, ...]]:
    """A vertex with a snail put into each of its corners, with each of its own faces outwards."""
    if parts := _run_first(order, snail):
        run, rest = parts
        for corner, face in product(range(len(rest)), range(len(run))):
            yield rest[:corner] + run[face:] + run[:face] + rest[corner:]


def _mirrored(rim: list[int]) -> list[int]:
    return [rim[0], *reversed(rim[1:])]


def _spelt(rim: Sequence[int]) -> str:
    return " ".join(str(leg + 1) for leg in rim)
