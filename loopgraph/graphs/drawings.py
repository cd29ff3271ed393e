"""Every diagram that draws a graph which has no cyclic orders.

networkx finds one drawing. All others follow from it by flips (Whitney): a piece that hangs on
two vertices is turned over. The work therefore grows with the number of drawings, and not with
the number of ways to order the lines.

Line i has the ends 2i and 2i + 1, so ``end ^ 1`` is the far end. Vertices count from 0, and the
rim end of leg i + 1 is the node ``~i``.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement

import networkx as nx

from loopgraph.errors import InputError, TooLargeError
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.multigraph import flow_at, from_graph, numbered_legs, theory_of, usual_form
from loopgraph.progress import track

Orders = tuple[tuple[int, ...], ...]  # for each vertex, its ends clockwise

MOST_VERTICES, MOST_DRAWINGS = 200, 20_000


class Drawings(list[Diagram]):
    """A list of diagrams. If it is empty, `reason` says why."""

    reason: str | None = None

    def __repr__(self) -> str:
        return super().__repr__() + (f"  # {self.reason}" if self.reason else "")


def drawings(graph: nx.MultiGraph) -> Drawings:
    """Every distinct diagram that draws a graph in the disk, with legs 1..n clockwise.

    Parameters
    ----------
    graph
        A networkx graph whose leg nodes have ``leg=1``, ``leg=2``, ..., or a graph of the
        enumerator. An edge may have a ``species``, and a ghost or a quark needs the ``tail`` of
        its arrow. Cyclic orders are not read.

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
    legs = numbered_legs(graph)
    theory_of(graph)
    for node in (node for node in graph if node not in legs):
        arrows = []
        for *end, species in graph.edges(node, keys=True, data="species"):
            if species in ("ghost", "quark"):
                flows = (1, -1) if end[1] == node else (flow_at(graph, tuple(end), species),)
                arrows += [(species, flow) for flow in flows]
        through = len(arrows) == 2 and (arrows[0][0], -arrows[0][1]) == arrows[1]
        if arrows and not (through and graph.degree(node) == 3):
            raise InputError(
                f"the species at vertex {node!r} do not fit: a ghost or a quark line must run on, "
                "with its arrows one way, through cubic vertices that each have one gluon"
            )


class _Wiring:
    """A graph as the node at each end (`home`), and the arrow there."""

    def __init__(self, graph: nx.MultiGraph) -> None:
        check_species(graph)
        legs = numbered_legs(graph)
        if len(graph) - len(legs) > MOST_VERTICES:
            raise TooLargeError(
                f"too large: drawings are sought for {MOST_VERTICES} vertices at most"
            )
        self.graph, self.legs = graph, len(legs)
        self.vertices = [node for node in graph if node not in legs]
        number = {node: i for i, node in enumerate(self.vertices)}
        number |= {node: ~leg for node, leg in legs.items()}
        self.ends = [e for u, v, key in graph.edges(keys=True) for e in ((u, v, key), (v, u, key))]
        self.home = [number[end[0]] for end in self.ends]
        self.ghost, self.quark = (
            [flow_at(graph, end, species) for end in self.ends] for species in ("ghost", "quark")
        )
        self.at = [
            [end for end, home in enumerate(self.home) if home == vertex]
            for vertex in range(len(self.vertices))
        ]
        self.has_tadpole = any(
            sum(self.home[end] == vertex for end in piece) == 1
            for vertex in range(len(self.at))
            for piece in self._pieces({vertex})
        )

    def drawn(self, rim: Sequence[int]) -> Iterator[Orders]:
        """The distinct drawings with the legs in the order `rim`."""
        first = None if self.has_tadpole else self._embedding(rim)
        for orders in () if first is None else track(self._flipped(first[0]), "drawings"):
            # A quark loop encloses nothing if each vertex reads (in, out, gluon) clockwise.
            turns = ((order[i - 1], end) for order in orders for i, end in enumerate(order))
            if all(self.quark[end] > 0 for before, end in turns if self.quark[before] < 0):
                yield orders

    def diagram(self, orders: Orders) -> Diagram:
        """The diagram with these cyclic orders."""
        self.graph.graph.pop("weight", None)  # that of one drawing is not that of another
        for node, order in zip(self.vertices, orders, strict=True):
            self.graph.nodes[node]["order"] = [self.ends[end][1:] for end in order]
        return from_graph(self.graph)

    def obstacle(self) -> str:
        """Why there is no drawing."""
        if self.has_tadpole:
            return "it has a tadpole: a leg-free piece that hangs on one line"
        if not (free := self._embedding(None)):
            if nx.is_planar(nx.Graph(self.graph)):
                return "not planar in a disk with any leg order: no face touches all the legs"
            return "not planar: its lines cross however it is drawn"
        given = list(range(self.legs))
        fault = "a quark loop is subleading" if self._embedding(given) else "not planar"
        text = f"{fault} with the legs in the order {_spelt(given)}"
        for rim in (*sorted([free[1], [0, *free[1][:0:-1]]]), [0, *given[:0:-1]]):
            if next(self.drawn(rim), None):
                return f"{text}; it can be drawn with the order {_spelt(rim)}"
        return f"{text}: at leading colour a quark line runs anticlockwise round an empty face"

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
        way = 1 if rim is None or legs == list(rim) else -1  # or else it is the mirror image
        around = (embedding.neighbors_cw_order(vertex) for vertex in range(len(self.at)))
        return tuple(tuple(end for (end,) in ends)[::way] for ends in around), legs

    def _flipped(self, first: Orders) -> Iterator[Orders]:
        """One of each distinct drawing that flips lead to."""
        flips, found, seen = set(self._flips()), [first], {self._spelling(first)}
        for orders in found:
            if len(found) > MOST_DRAWINGS:
                raise TooLargeError(f"too large: the graph has over {MOST_DRAWINGS:,} drawings")
            yield orders
            for ends in flips:
                other = tuple(_turned(order, ends) for order in orders)
                if all(other) and (spelling := self._spelling(other)) not in seen:
                    seen.add(spelling)
                    found.append(other)

    def _flips(self) -> Iterator[frozenset[int]]:
        """Sets of ends whose order can be reversed at every vertex together."""
        for u, v in combinations_with_replacement(range(len(self.at)), 2):
            pieces = [p for p in self._pieces({u, v}) if {u, v} <= {self.home[end] for end in p}]
            if u == v:  # a snail can turn over, turn inside out, or move across its line
                for snail in pieces:
                    yield from (snail, snail & {*self.at[u]}, frozenset(self.at[u]) - snail)
                continue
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
            piece, reached = [start], set(cut)
            for end in piece:
                if (far := self.home[end ^ 1]) not in reached:
                    reached.add(far)
                    piece += self.at[far] if far >= 0 else ()
            ends = frozenset(end ^ side for end in piece for side in (0, 1))
            seen |= ends
            if min(reached) >= 0:
                yield ends

    def _spelling(self, orders: Orders) -> tuple[tuple[int, ...], ...]:
        """A drawing with its lines numbered as a walk from leg 1 meets them."""
        entries, names, spelling = [self.home.index(~0) ^ 1], dict[int, int](), []
        seen = {self.home[entries[0]]}
        for entry in entries:
            order = orders[self.home[entry]]
            start = order.index(entry)
            for end in order[start:] + order[:start]:
                far = self.home[end ^ 1]
                name = far if far < 0 else names.setdefault(end >> 1, len(names))
                spelling.append((name, len(order), self.ghost[end], self.quark[end]))
                if far >= 0 and far not in seen:
                    seen.add(far)
                    entries.append(end ^ 1)
        return tuple(spelling)


def _turned(order: tuple[int, ...], ends: frozenset[int]) -> tuple[int, ...]:
    """A cyclic order with its run of `ends` reversed; nothing if they do not form one run."""
    count = len(ends.intersection(order))
    if count < 2:
        return order
    for start in range(len(order)):
        rotated = order[start:] + order[:start]
        if ends.issuperset(rotated[:count]):
            return rotated[:count][::-1] + rotated[count:]
    return ()


def _spelt(rim: Sequence[int]) -> str:
    return " ".join(str(leg + 1) for leg in rim)
