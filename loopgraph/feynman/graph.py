"""One ordinary Feynman graph."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from loopgraph.feynman.colour import ColourFactor, colour_factors
from loopgraph.feynman.planar import Drawing, drawings
from loopgraph.feynman.theories import STANDARD, End, Theory

if TYPE_CHECKING:
    import networkx

RIM = -1


@dataclass(frozen=True)
class FeynmanGraph:
    """A Feynman graph with labelled legs. It has no cyclic order at its vertices.

    Attributes
    ----------
    legs : str
        A letter for each leg, such as g gluon, b antighost, c ghost, s scalar, a photon.
    lines : tuple of (int, int)
        The vertices at end 0 and end 1 of each line. Lines 0..n-1 are the legs, with -1 at end 0.
    species : tuple of str
        For each line, "gluon", "ghost", "quark", "gluino", "photon" or "scalar" by its kind,
        followed by the field's key if the theory has several of that kind. An internal line of a
        field with two letters runs from end 0, the second letter, to end 1, the first. Its arrow
        enters the graph at a leg with the first letter, such as c or q, and leaves at one with the
        second, such as b or Q.
    automorphisms : int
        |Aut|: the permutations of line ends that keep the graph, its legs and its arrows.
    ghost_loops : int
        The number of closed ghost loops.
    sign : int
        -1 for each closed ghost, quark or gluino loop, times the sign of the permutation that
        brings the symbols ``c b`` and ``q Q`` of the open lines into leg order.
    quark_loops : int
        The number of closed quark loops. Each stands for all nf flavours.
    theory : loopgraph.feynman.theories.Theory
        The fields and rules. "ym", "qcd", "gluon" and "phi3" share the default.
    gluino_loops : int
        The number of closed gluino loops. A Majorana loop has no direction, so it is one graph
        where a Dirac loop is two, or else has twice the |Aut|. That is the textbook's factor 1/2.

    Examples
    --------
    >>> from loopgraph.feynman import graphs
    >>> bubble = graphs(1, 2)[0]
    >>> bubble.lines
    ((-1, 0), (-1, 1), (0, 1), (0, 1))
    >>> bubble.automorphisms, bubble.symmetry_factor, bubble.sign
    (2, Fraction(1, 2), 1)
    """

    legs: str
    lines: tuple[tuple[int, int], ...]
    species: tuple[str, ...]
    automorphisms: int
    ghost_loops: int
    sign: int
    quark_loops: int = 0
    theory: Theory = field(default=STANDARD, repr=False)
    gluino_loops: int = 0

    def letter(self, end: End) -> str:
        """Return the letter that the vertex sees on an end ``(line, 0 or 1)``.

        Examples
        --------
        >>> from loopgraph.feynman import graphs
        >>> ghost_loop = graphs(1, 2)[1]
        >>> [ghost_loop.letter(end) for end in ghost_loop.vertices[0]]
        ['b', 'g', 'c']
        """
        return self.theory.letter(end, self.legs, self.species)

    @property
    def symmetry_factor(self) -> Fraction:
        """1/|Aut|."""
        return Fraction(1, self.automorphisms)

    @property
    def loops(self) -> int:
        """The number of independent loops."""
        return len(self.lines) - len(self.legs) - max(map(max, self.lines))

    @property
    def vertices(self) -> tuple[tuple[End, ...], ...]:
        """The ends ``(line, 0 or 1)`` at each vertex, in the order of its colour indices.

        That is outgoing fermions, bosons, incoming fermions, and ascending within each group.
        A Majorana fermion has no arrow, and stands with the bosons.
        """
        found: dict[int, list[End]] = {}
        for line, pair in enumerate(self.lines):
            for side, vertex in enumerate(pair):
                found.setdefault(vertex, []).append((line, side))
        del found[RIM]

        def place(end: End) -> int:
            letter = self.letter(end)
            own_field = self.theory.field_of[letter]
            if not own_field.is_fermion or own_field.is_majorana:
                return 0
            return 1 if letter == own_field.key[0] else -1

        return tuple(tuple(sorted(found[vertex], key=place)) for vertex in sorted(found))

    def colour_factors(self) -> tuple[ColourFactor, ...]:
        """Return the exact SU(N) colour factor for each choice of channels.

        A cubic vertex with indices a, b, c (see `vertices`) gives F^abc = Tr([T^a, T^b] T^c).
        A quartic one gives F^abe F^ecd in channel s, F^ade F^ebc in t and F^ace F^edb in u.
        A quark vertex gives T^b_ac, and each quark loop a factor nf. A photon vertex is the unit
        matrix in colour, and the matrix of the quarks' charges in flavour.
        A graph of ``phi3`` has its factor twice, once for each of its two groups.

        That holds for the names that have a Lagrangian. In a theory that is given by its
        text, a vertex is a sum of single traces, each times its own rule. So a channel is one
        cyclic order of the vertex's lines that spells a word, and gives the trace of their SU(N)
        generators. The factor multiplies the product of the rules of those words.

        Examples
        --------
        >>> from loopgraph.feynman import graphs
        >>> for factor in graphs(1, 2)[2].colour_factors():
        ...     print(factor.channels, factor)
        s 0
        t -2 N Tr(1 2)
        u 2 N Tr(1 2)
        """
        return colour_factors(self.vertices, self.legs, self.species, self.theory)

    def drawings(self) -> tuple[Drawing, ...]:
        """Return the distinct drawings in a disk that make up the coefficient of N^L Tr(1...n).

        There are none if the graph cannot be drawn with its legs in that order. With k quark loops
        the coefficient is that of N^L (nf/N)^k Tr(1...n), which leads at large N and fixed nf/N.
        `ColourFactor` says what the trace means with quarks and photons in it.

        Examples
        --------
        >>> from loopgraph.feynman import graphs
        >>> [len(graph.drawings()) for graph in graphs(1, 4, theory="phi3")]
        [0, 1, 0]
        """
        return drawings(
            self.legs,
            self.lines,
            self.species,
            self.symmetry_factor,
            self.sign,
            self.theory,
            self.gluino_loops,
        )

    def to_networkx(self) -> "networkx.MultiGraph":
        """Return the graph as a new ``networkx.MultiGraph``.

        Vertices are the nodes 0, 1, ... and the legs are the nodes "leg1", "leg2", ..., which have
        the attributes ``leg`` (the number) and ``field`` (the letter). An edge has its line as
        its key, a ``species``, and if its field has two letters an ``arrow``: the nodes
        (from, to). The graph's ``theory`` is the argument that `graphs` was given, unless that
        was one of "ym", "qcd", "gluon" and "phi3".

        Examples
        --------
        >>> from loopgraph.feynman import graphs
        >>> graphs(0, "cbg")[0].to_networkx().edges["leg2", 0, 1]
        {'species': 'ghost', 'arrow': (0, 'leg2')}
        """
        import networkx

        view = networkx.MultiGraph(automorphisms=self.automorphisms, sign=self.sign)
        if not self.theory.has_lagrangian:
            view.graph["theory"] = self.theory.source
        elif self.theory is not STANDARD:
            view.graph["theory"] = self.theory.name
        view.add_nodes_from(range(len(self.vertices)))
        for line, (v, w) in enumerate(self.lines):
            ends: tuple[int | str, int | str] = (v, w)
            tail, head = self.theory.end_letters[self.species[line]]
            if v == RIM:
                name = f"leg{line + 1}"
                view.add_node(name, leg=line + 1, field=self.legs[line])
                ends = (name, w) if self.legs[line] == head else (w, name)
            arrow = {"arrow": ends} if tail != head else {}
            view.add_edge(*ends, key=line, species=self.species[line], **arrow)
        return view
