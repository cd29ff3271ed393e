"""Graphs that another program made: their symmetries and signs, and the sets they belong to.

Such a graph is just its lines. It may have tadpoles, quark legs and several flavours, which
`generation.graphs` does not offer.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import factorial, prod
from typing import NamedTuple

from loopgraph.feynman.generation import graphs, graphs_of
from loopgraph.feynman.graph import RIM, FeynmanGraph
from loopgraph.feynman.request import Request
from loopgraph.feynman.theories import FIELDS, THEORIES
from loopgraph.feynman.topologies import numberings, topologies
from loopgraph.progress import track


class Particle(NamedTuple):
    """A species, and a name that tells its flavours apart."""

    species: str
    name: str

    @property
    def is_fermion(self) -> bool:
        """Whether its lines have arrows."""
        return len(set(FIELDS[self.species])) == 2


# From a node, to a node. Vertices count from 0, and leg i + 1 ends on the node ~i.
Line = tuple[int, int, Particle]
Lines = tuple[Line, ...]
Leg = tuple[Particle, str]  # with the field that its vertex sees


def legs_of(lines: Lines) -> tuple[Leg, ...]:
    """The legs in order."""
    found = {min(v, w): (p, FIELDS[p.species][v < 0]) for v, w, p in lines if min(v, w) < 0}
    return tuple(found[~leg] for leg in range(len(found)))


def loops_of(lines: Lines) -> int:
    """The number of independent loops."""
    return len(lines) + 1 - len({node for line in lines for node in line[:2]})


def canonical(lines: Lines, alike: Sequence[int] | None = None) -> tuple[Lines, int]:
    """The graph in a numbering that isomorphic graphs share, and |Aut|.

    Legs stay fixed, unless `alike` gives several of them the same number.
    """
    legs, vertices = -min(min(line[:2]) for line in lines), max(max(x[:2]) for x in lines) + 1
    neighbours: list[list[int]] = [[] for _ in range(vertices + legs)]  # the legs from its end
    for v, w, _ in lines:
        neighbours[v].append(w)
        neighbours[w].append(v)
    forms: Counter[Lines] = Counter()
    for rank in numberings(neighbours, [0] * vertices + [~i for i in alike or range(legs)][::-1]):
        moved = ((rank[v] - legs, rank[w] - legs, p) for v, w, p in lines)
        form = ((v, w, p) if v < w or p.is_fermion else (w, v, p) for v, w, p in moved)
        forms[tuple(sorted(form))] += 1
    best = min(forms)
    turned = sum(v == w and not p.is_fermion for v, w, p in best)  # an arrow cannot be turned
    return best, forms[best] * 2**turned * prod(map(factorial, Counter(best).values()))


def fermion_lines(lines: Lines) -> list[list[int]]:
    """The positions along each fermion line: the open ones from their legs, then the loops."""
    leaving = {v: i for i, (v, _, particle) in enumerate(lines) if particle.is_fermion}
    found = []
    for node in sorted(leaving):
        path = []
        while node in leaving:
            path.append(leaving.pop(node))
            node = lines[path[-1]][1]
        found += [path] if path else []
    return found


def feynman_graph(lines: Lines) -> FeynmanGraph:
    """The graph with its |Aut| and its sign, in the conventions of the enumerator."""
    legs, paths = legs_of(lines), fermion_lines(lines)
    closed = [lines[path[0]][2].species for path in paths if lines[path[0]][0] >= 0]
    opened = [
        (~lines[path[0]][0], ~lines[path[-1]][1]) for path in paths[: len(paths) - len(closed)]
    ]
    swaps = sum(a > b for a, b in combinations([leg for pair in opened for leg in pair], 2))
    outer = sorted((~min(v, w), max(v, w), p) for v, w, p in lines if min(v, w) < 0)
    ordered = [(RIM, v, p) for _, v, p in outer] + [x for x in lines if min(x[:2]) >= 0]
    return FeynmanGraph(
        legs="".join(field for _, field in legs),
        lines=tuple(line[:2] for line in ordered),
        species=tuple(line[2].species for line in ordered),
        automorphisms=canonical(lines)[1],
        ghost_loops=closed.count("ghost"),
        sign=(-1) ** (len(closed) + swaps),
        quark_loops=closed.count("quark"),
    )


class Family(NamedTuple):
    """The particles of a theory, and which of its graphs `every_graph` need not make."""

    boson: Particle
    fermions: tuple[Particle, ...]
    one_pi: bool
    snails: bool
    tadpoles: bool
    limit: int | None

    @property
    def theory(self) -> str:
        """The enumerator's theory with the same graphs, if its ghost stands for any fermion."""
        return next(
            name
            for name, theory in THEORIES.items()
            if (theory.boson, len(theory.fermions)) == (self.boson.species, bool(self.fermions))
        )


def every_graph(loops: int, legs: tuple[Leg, ...], family: Family) -> list[Lines]:
    """The connected graphs with these legs, each once and in its `canonical` form."""
    word = "".join("bc"[FIELDS[p.species].index(f)] if p.is_fermion else "g" for p, f in legs)
    options = {"one_pi": family.one_pi, "snails": family.snails}
    plain = graphs(loops, word, theory=family.theory, limit=family.limit, **options)
    found = [
        lines
        for graph in track(plain, "flavours")
        for lines in _flavoured(graph, [particle for particle, _ in legs], family)
    ]
    # A graph with tadpoles is one with a further leg, which ends in an irreducible blob.
    for size in range(1, loops + 1) if family.tadpoles else ():
        rests = every_graph(loops - size, (*legs, (family.boson, "g")), family)
        for rest, blob in product(rests, list(_blobs(size, family))):
            found.append(_joined(rest, ~len(legs), blob))
    return list(dict.fromkeys(canonical(lines)[0] for lines in track(found, "sorting graphs")))


def _flavoured(graph: FeynmanGraph, legs: list[Particle], family: Family) -> Iterator[Lines]:
    """The graph with each fermion in place of each ghost line, as far as the legs allow."""
    ends = [(~leg, v) for leg, (_, v) in enumerate(graph.lines[: len(legs)])]
    ends = [
        pair[::-1] if field == "b" else pair for pair, field in zip(ends, graph.legs, strict=True)
    ]
    ends += graph.lines[len(legs) :]
    lines = tuple((v, w, Particle(s, "")) for (v, w), s in zip(ends, graph.species, strict=True))
    paths = fermion_lines(lines)
    for choice in product(family.fermions, repeat=len(paths)):
        chosen = {i: particle for path, particle in zip(paths, choice, strict=True) for i in path}
        particles = [chosen.get(i, family.boson) for i in range(len(lines))]
        if particles[: len(legs)] == legs:
            yield tuple((v, w, p) for (v, w), p in zip(ends, particles, strict=True))


def _blobs(loops: int, family: Family) -> Iterator[Lines]:
    """The one-particle irreducible graphs with one leg."""
    if loops == 1:
        yield from (((~0, 0, family.boson), (0, 0, p)) for p in (family.boson, *family.fermions))
        return
    theory = THEORIES[family.theory]
    for topology in topologies(Request(loops, 1, 0, theory, True, True, False)):
        for graph in graphs_of(topology, FIELDS[theory.boson][0], theory):
            yield from _flavoured(graph, [family.boson], family)


def _joined(lines: Lines, leg: int, blob: Lines) -> Lines:
    """A graph with the vertices of `blob` at the end of one of its legs."""
    shift = max(max(line[:2]) for line in lines) + 1
    (_, root, _), *inner = blob
    outer = ((shift + root if v == leg else v, w, p) for v, w, p in lines)
    return (*outer, *((shift + v, shift + w, p) for v, w, p in inner))
