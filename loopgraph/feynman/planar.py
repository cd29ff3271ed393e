"""The terms of a graph's colour expansion that give N^L Tr(1...n), as drawings in a disk.

A term takes one trace from each vertex, which is a cyclic order of its lines. It contributes when
one index loop meets the legs in the order 1...n and L more loops close. Those L are the faces.
Each gives N, or nf if its index is a flavour, and at fixed nf/N the two count alike.

Quark legs and photons are matrices in that trace like any other leg, as `colour` explains. So each
open line ends at the next Q on the rim, and a photon on a closed loop makes a second trace, unless
that loop has all the legs.

The search leaves out the -1/N term of the Fierz identity. That term takes a line out, and makes up
for its 1/N with a new index loop only if one loop ran on both sides of the line. In a disk this is
a tree line, and taking it out leaves two traces. `colour` keeps the term, and tests compare them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain

from loopgraph.feynman.fermions import quark_leg_sign
from loopgraph.feynman.index_loops import LeadingTerm, leading_terms
from loopgraph.feynman.theories import SINGLET, STANDARD, End, Theory


@dataclass(frozen=True)
class Drawing:
    """One way to draw a Feynman graph in a disk, with legs 1..n clockwise on the rim.

    Attributes
    ----------
    legs : str
        A letter for each leg, such as g gluon, b antighost, c ghost, s scalar, a photon.
    vertices : tuple of tuple of (int, int)
        For each vertex, its ends ``(line, 0 or 1)`` in clockwise order. Lines 0..n-1 are the
        legs, whose end 0 is on the rim. Lines and vertices are numbered as in the graph.
    species : tuple of str
        The name of each line's field, as in the graph. An arrow runs from end 0 to end 1.
    regions : tuple of tuple of int
        For each end in `vertices`, the region that comes next, clockwise. Region i < n is the
        outer one that follows line i, and regions n..n+L-1 are the faces.
    colour_coefficient : int
        How many times this ribbon graph occurs in the graph's colour expansion. The sign of a
        trace is counted with its vertex, which makes that the colour-ordered vertex.
    planar_weight : Fraction
        ``colour_coefficient / |Aut|``: the weight in the coefficient of N^L (nf/N)^k Tr(1...n).
    feynman_weight : Fraction or None
        1/|Aut| shared equally among the distinct drawings of the graph. None with a quark line,
        where a flip can turn a leading term into a subleading one. None too in any theory but
        "ym", "qcd", "gluon" and "phi3".
    sign : int
        The graph's sign, but for the order of the quark legs: an open quark line has no sign.
    quark_loops : int
        k, the number of faces whose index is a flavour. With photon legs alone the rim is a quark
        loop too, and counts: its sum over flavours is taken as N times nf/N.
    theory : loopgraph.feynman.theories.Theory
        As in the graph.
    gluino_loops : int
        As in the graph.

    Examples
    --------
    The two directions of a ghost loop are one Feynman graph and two drawings.

    >>> from loopgraph.feynman import graphs
    >>> for drawing in graphs(1, 2)[1].drawings():
    ...     print(drawing.vertices[0], drawing.planar_weight, drawing.feynman_weight, drawing.sign)
    ((0, 1), (2, 0), (3, 1)) 1 1/2 -1
    ((0, 1), (3, 1), (2, 0)) 1 1/2 -1
    """

    legs: str
    vertices: tuple[tuple[End, ...], ...]
    species: tuple[str, ...]
    regions: tuple[tuple[int, ...], ...]
    colour_coefficient: int
    planar_weight: Fraction
    feynman_weight: Fraction | None
    sign: int
    quark_loops: int = 0
    theory: Theory = field(default=STANDARD, repr=False)
    gluino_loops: int = 0

    def letter(self, end: End) -> str:
        """Return the letter that the vertex sees on an end ``(line, 0 or 1)``."""
        return self.theory.letter(end, self.legs, self.species)

    @property
    def loops(self) -> int:
        """The number of faces."""
        return len(self.species) - len(self.legs) - len(self.vertices) + 1


def drawings(
    legs: str,
    lines: Sequence[tuple[int, int]],
    species: tuple[str, ...],
    symmetry_factor: Fraction,
    sign: int,
    theory: Theory,
    gluino_loops: int,
) -> tuple[Drawing, ...]:
    """Collect the leading-colour terms of the graph with these attributes into drawings."""
    # The search sees no species and no arrows, so the graphs of one topology share it.
    plain = tuple([(v, w) if v <= w else (w, v) for v, w in lines])
    terms = leading_terms(plain, len(legs))
    if not terms:
        return ()
    # The graph's end, and its letter, for each end of the search.
    ends = [(line, side ^ (v > w)) for line, (v, w) in enumerate(lines) for side in (0, 1)]
    letters = [theory.letter(end, legs, species) for end in ends]

    equal_terms: dict[tuple[object, str], list[LeadingTerm]] = {}
    for term in terms:
        spelled = "".join([letters[end] for end in term.walk])
        equal_terms.setdefault((term.shape, spelled), []).append(term)

    # The search tries every cyclic order, so keep the terms whose traces the vertices really hold.
    groups = []
    for (_, spelled), group in equal_terms.items():
        if theory.listed_as.keys() >= {spelled[part] for part in group[0].vertex_parts}:
            groups.append(group)

    has_quarks = not set(theory.arriving_quarks).isdisjoint(letters)
    if has_quarks:
        sign *= quark_leg_sign(legs, theory)
    feynman_weight = None
    if groups and theory.has_feynman_weights and not has_quarks:
        feynman_weight = symmetry_factor / len(groups)
    planar_weights = {count: symmetry_factor * count for count in set(map(len, groups))}

    drawn = []
    for group in groups:
        term = group[0]
        drawing = Drawing(
            legs=legs,
            vertices=tuple([tuple([ends[end] for end in order]) for order in term.orders]),
            species=species,
            regions=term.regions,
            colour_coefficient=len(group),
            planar_weight=planar_weights[len(group)],
            feynman_weight=feynman_weight,
            sign=sign,
            quark_loops=_flavour_loops(term, letters, legs, theory) if has_quarks else 0,
            theory=theory,
            gluino_loops=gluino_loops,
        )
        drawn.append(drawing)
    return tuple(drawn)


def _flavour_loops(term: LeadingTerm, letters: Sequence[str], legs: str, theory: Theory) -> int:
    """Count the closed index loops that carry a flavour, which is the index after a q."""
    faces = set()
    for end, region in zip(chain(*term.orders), chain(*term.regions), strict=True):
        if letters[end] in theory.arriving_quarks and region >= len(legs):
            faces.add(region)
    if set(legs) <= set(theory.letters_of(SINGLET)):  # the rim is one more
        return len(faces) + 1
    return len(faces)
