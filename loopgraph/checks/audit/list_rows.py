"""One graph of another program's list: what is claimed for it, and what is right."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import networkx as nx

from loopgraph.errors import InputError
from loopgraph.feynman.foreign import Lines, Particle, canonical, feynman_graph, particles_of
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.drawings import check_species, drawings
from loopgraph.graphs.multigraph import numbered_legs
from loopgraph.graphs.notation import graph_of
from loopgraph.graphs.shape import line_name
from loopgraph.theories.theory import Theory, theory

#: Everything that can be wrong with a graph of a list.
PROBLEMS = {
    "factor": "its symmetry factor is not the right one",
    "sign": "its sign is not the right one",
    "repeated": "the list has it already",
    "surplus": "it is not in the stated selection",
    "missing": "it belongs to the selection, and the list does not have it",
    "drawings": "the recursion's drawings do not give the enumerator's colour coefficient",
}


class Drawn(NamedTuple):
    """A diagram that draws a graph. For a reducible one, g is the product over its kernels."""

    diagram: Diagram
    S: Fraction
    r: int
    g: Fraction | None  # None if r = L, which no sewing reaches


@dataclass(frozen=True)
class GraphRow:
    """What `audit_graphs` found for one graph.

    Attributes
    ----------
    part, index
        Which part of the report it is in, and its position in its list from 0; None if missing.
    vertices
        The graph as a diagram is printed. The order of a vertex's lines means nothing.
    problems
        Some of ``factor``, ``sign``, ``repeated``, ``surplus``, ``missing`` and ``drawings``.
    claimed_factor, claimed_sign, factor, sign
        What the list says, or None, and what is right in the list's own conventions.
    colour
        The coefficient of N^L (nf/N)^k Tr(1...n), with the signs left to the ordered vertices.
    drawings, reason
        Each `diagram` that draws it with its `S`, `r` and `g`, or else why there is none.
    flavours
        The names of its fermions, if the list has several of one species.
    """

    part: int
    index: int | None
    vertices: str
    problems: tuple[str, ...]
    claimed_factor: Fraction | None
    claimed_sign: int | None
    factor: Fraction
    sign: int
    colour: int
    drawings: tuple[Drawn, ...]
    reason: str | None
    flavours: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether nothing is wrong with the graph."""
        return not self.problems


class Fields:
    """What the fields of a list are taken as.

    Parameters
    ----------
    meanings
        For each name, its letter in `model`. Without a model its species: there is then one boson,
        perhaps a photon, and any flavours of ghosts and quarks, with the vertices of ``qcd`` or
        ``phi3``.
    """

    def __init__(self, meanings: Mapping[str, str], model: Theory | None) -> None:
        self.model = model
        self.meanings = dict(meanings)
        if model is None:
            self.particles = {name: Particle(role, name) for name, role in meanings.items()}
            #: A theory that has all these particles.
            self.drawn_in = theory("phi3" if "scalar" in meanings.values() else "qcd")
        else:
            of_letter = particles_of(model)
            self.particles = {name: of_letter[letter] for name, letter in meanings.items()}
            self.drawn_in = model

    def is_reversed(self, name: str) -> bool:
        """Whether a list's particle is the conjugate of the theory's."""
        return self.model is not None and self.meanings[name] != self.particles[name].key[0]


def lines_of(graph: nx.MultiGraph, fields: Fields) -> Lines:
    """A listed graph for the enumerator, if the Feynman rules have it."""
    plain = nx.MultiGraph(theory=fields.drawn_in)
    plain.add_nodes_from(graph.nodes(data=True))
    for u, v, data in graph.edges(data=True):
        particle = fields.particles[data["species"]]
        tail = data.get("tail")
        if fields.is_reversed(data["species"]) and tail in (u, v):
            tail = u if tail == v else v
        plain.add_edge(u, v, species=particle.species, tail=tail, particle=particle)
    check_species(plain)
    number = {node: ~leg for node, leg in numbered_legs(plain).items()}
    number |= {node: i for i, node in enumerate(x for x in plain if x not in number)}
    lines = tuple(
        (number[v], number[u], data["particle"])
        if data["tail"] == v
        else (number[u], number[v], data["particle"])
        for u, v, data in plain.edges(data=True)
    )
    at = Counter((node, p) for *ends, p in lines for node in ends if p.is_fermion and node >= 0)
    if 1 in at.values():
        raise InputError("a fermion changes its flavour at a vertex, which no gluon can make it do")
    return lines


def printed(lines: Lines, model: Theory) -> str:
    """The graph in the printed form of diagrams."""
    at: dict[int, list[str]] = {}
    legs = sum(min(v, w) < 0 for v, w, _ in lines)
    legs_first = sorted(lines, key=lambda x: (min(x[:2]) >= 0, abs(min(x[:2]))))
    for line, (v, w, particle) in enumerate(legs_first):
        for node, letter in zip((v, w), particle.end_letters, strict=True):
            at.setdefault(node, []).append(line_name(line, legs) + model.marks[letter])
    return "".join(f"({' '.join(names)})" for node, names in at.items() if node >= 0)


def true_row(lines: Lines, part: int, fields: Fields) -> GraphRow:
    """The row of a graph for which nothing is claimed.

    The enumerator gives the factor, the sign and the colour, and the recursion the drawings.
    """
    graph = feynman_graph(lines, fields.model)
    text = printed(lines, fields.drawn_in)
    view = graph_of(text, fields.model or ("phi3" if "scalar" in graph.species else "ym"))
    found = drawings(view)
    colour = sum(drawing.colour_coefficient for drawing in graph.drawings())
    # Each drawing has weight 1. Flavours that the drawings do not show may break symmetries.
    plain = tuple((v, w, p._replace(name="")) for v, w, p in lines)
    problems = ("drawings",) * (colour != len(found) * canonical(plain)[1])
    factor = graph.symmetry_factor
    drawn = tuple(Drawn(d, d.symmetry_factor, d.r, d.graph_factor) for d in found)
    return GraphRow(
        part, None, text, problems, None, None, factor, graph.sign, colour, drawn, found.reason
    )
