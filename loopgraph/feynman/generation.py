"""All Feynman graphs with given loops and legs, and the check on their symmetry factors."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import factorial, prod

from loopgraph.errors import whole_number
from loopgraph.feynman.fermions import (
    NO_FERMIONS,
    Arrow,
    Flow,
    fermion_sign,
    flows,
    ghost_leg_places,
)
from loopgraph.feynman.graph import RIM, FeynmanGraph
from loopgraph.feynman.path_integral import graph_sum, refuse_if_large
from loopgraph.feynman.request import read_request
from loopgraph.feynman.theories import FIELDS, SPECIES, Theory
from loopgraph.feynman.topologies import Line, Topology, labellings, topologies
from loopgraph.progress import track

LIMIT = 200_000


def graphs(
    loops: int,
    legs: int | str,
    *,
    theory: str = "ym",
    one_pi: bool = True,
    snails: bool = True,
    on_shell: bool = False,
    limit: int | None = LIMIT,
) -> tuple[FeynmanGraph, ...]:
    """List the ordinary Feynman graphs, planar or not, with labelled legs and no tadpoles.

    Parameters
    ----------
    loops : int
        The number of loops; 0 gives trees.
    legs : int or str
        A number of gluons, or a word over g, b and c such as "cbg". In ``phi3``, a number of
        scalars or a word of s, for which g is accepted too.
    theory : {"ym", "qcd", "gluon", "phi3"}
        Gluons and ghosts; those and closed quark loops; gluons alone; the cubic bi-adjoint scalar.
    one_pi : bool
        Keep only one-particle irreducible graphs. Otherwise keep all connected ones.
    snails : bool
        Keep graphs in which a piece without legs hangs on a single vertex.
    on_shell : bool
        Drop graphs in which cutting one internal line separates one leg from the others.
    limit : int or None
        Refuse the request if its sum of 1/|Aut| is larger. None means no limit.

    Returns
    -------
    tuple of FeynmanGraph
        In the same order on every run, with the graphs of one topology next to each other.

    Raises
    ------
    InputError
        If an argument is not valid.
    TooLargeError
        If the request is past `limit`.

    Examples
    --------
    >>> [(str(graph.symmetry_factor), graph.sign) for graph in graphs(1, 2)]
    [('1/2', 1), ('1', -1), ('1/2', 1)]
    >>> len(graphs(2, 3)), len(graphs(0, 4, one_pi=False))
    (76, 4)
    >>> [graph.quark_loops for graph in graphs(1, 2, theory="qcd")]
    [0, 0, 1, 0]
    """
    request = read_request(loops, legs, theory, one_pi, snails, on_shell)
    if limit is not None:
        limit = whole_number("limit", limit, 1)
    if one_pi and request.loops == 0 and request.legs > 4:
        return ()  # an irreducible tree is a single vertex
    if limit is not None:
        refuse_if_large(request, limit)
    boson = FIELDS[request.theory.boson][0]
    word = legs.replace("g", boson) if isinstance(legs, str) else boson * request.legs
    return tuple(
        graph
        for topology in track(topologies(request), "Feynman graphs")
        for graph in graphs_of(topology, word, request.theory)
    )


def graphs_of(topology: Topology, word: str, theory: Theory) -> Iterator[FeynmanGraph]:
    """Label the legs and choose the fermion lines, keeping one graph from each symmetry orbit."""
    leg_species = tuple(SPECIES[letter] for letter in word)
    for entries, exits in ghost_leg_places(topology, word.count("c")):
        options = (
            flows(topology, entries, exits, theory.fermions) if theory.fermions else [NO_FERMIONS]
        )
        if not options:
            continue
        dressed = [(flow, *_internal_lines(topology, flow, theory.boson)) for flow in options]
        for homes, symmetries in labellings(topology, word, entries, exits):
            leg_lines = tuple((RIM, vertex) for vertex in homes)
            seen: set[frozenset[Arrow]] = set()
            for flow, lines, species, line_symmetries in dressed:
                if flow.arrows in seen:
                    continue
                images = [frozenset((p[v], p[w], s) for v, w, s in flow.arrows) for p in symmetries]
                seen.update(images)
                yield FeynmanGraph(
                    legs=word,
                    lines=leg_lines + lines,
                    species=leg_species + species,
                    automorphisms=images.count(flow.arrows) * line_symmetries,
                    ghost_loops=flow.closed_loops.count("ghost"),
                    sign=fermion_sign(flow, word, homes),
                    quark_loops=flow.closed_loops.count("quark"),
                )


def _internal_lines(
    topology: Topology, flow: Flow, boson: str
) -> tuple[tuple[Line, ...], tuple[str, ...], int]:
    """Return the lines, their species, and the number of symmetries that move no vertex."""
    arrows = {(v, w): species for v, w, species in flow.arrows}
    lines, species = [], []
    for v, w in topology.lines:
        line = (w, v) if (w, v) in arrows and (v, w) not in arrows else (v, w)
        lines.append(line)
        species.append(arrows.pop(line, boson))
    parallel = Counter(zip(lines, species, strict=True)).values()
    symmetries = prod(map(factorial, parallel)) * 2 ** sum(v == w for v, w in lines)
    return tuple(lines), tuple(species), symmetries


@dataclass(frozen=True)
class SymmetryCheck:
    """Sums of 1/|Aut| from the graphs (`total`) and from the path integral (`expected`).

    In the signed pair, each closed ghost loop counts -1. In a theory with quarks, the last pair
    holds the sums for nf = 0..L flavours, where a ghost loop counts -1 and a quark loop -nf. Those
    fix the sum at each number of quark loops. The check is true when `ok` is.
    """

    graphs: int
    total: Fraction
    expected: Fraction
    signed_total: Fraction
    signed_expected: Fraction
    flavour_totals: tuple[Fraction, ...] = ()
    flavour_expected: tuple[Fraction, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether all the sums agree."""
        return (
            self.total == self.expected
            and self.signed_total == self.signed_expected
            and self.flavour_totals == self.flavour_expected
        )

    def __bool__(self) -> bool:
        return self.ok


def check_symmetry_factors(
    loops: int,
    legs: int | str,
    *,
    theory: str = "ym",
    one_pi: bool = True,
    snails: bool = True,
    on_shell: bool = False,
    limit: int | None = LIMIT,
) -> SymmetryCheck:
    """Compare the sum of 1/|Aut| with the path integral in zero dimensions, exactly.

    The arguments are those of `graphs`.

    Returns
    -------
    SymmetryCheck
        With `ok`, the number of `graphs`, the sums `total` and `expected`, and `signed_total`
        and `signed_expected`, in which each closed ghost loop counts -1. With quarks,
        `flavour_totals` and `flavour_expected` have that and -nf for a quark loop, for nf = 0..L.

    Examples
    --------
    >>> check = check_symmetry_factors(2, 2)
    >>> check.ok, check.graphs, check.total, check.expected
    (True, 16, Fraction(119, 12), Fraction(119, 12))
    """
    request = read_request(loops, legs, theory, one_pi, snails, on_shell)
    found = graphs(
        loops, legs, theory=theory, one_pi=one_pi, snails=snails, on_shell=on_shell, limit=limit
    )

    def total(ghost_loop: int = 1, quark_loop: int = 1) -> Fraction:
        terms = (
            Fraction(ghost_loop**g.ghost_loops * quark_loop**g.quark_loops, g.automorphisms)
            for g in found
        )
        return sum(terms, Fraction())

    flavours = range(request.loops + 1) if "quark" in request.theory.fermions else ()
    return SymmetryCheck(
        graphs=len(found),
        total=total(),
        expected=graph_sum(request),
        signed_total=total(ghost_loop=-1),
        signed_expected=graph_sum(request, ghost_loop=-1),
        flavour_totals=tuple(total(-1, -nf) for nf in flavours),
        flavour_expected=tuple(graph_sum(request, -1, -nf) for nf in flavours),
    )
