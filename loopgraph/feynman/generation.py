"""All Feynman graphs with given loops and legs, and the check on their symmetry factors."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import factorial

from loopgraph.errors import whole_number
from loopgraph.feynman.dressing import Dresser, Dressing
from loopgraph.feynman.fermions import fermion_sign, flow_of
from loopgraph.feynman.graph import RIM, FeynmanGraph
from loopgraph.feynman.path_integral import graph_sum
from loopgraph.feynman.reading import TheoryLike
from loopgraph.feynman.request import Request, leg_word, read_request
from loopgraph.feynman.size import LIMIT, checked_size, is_plainly_empty
from loopgraph.feynman.theories import ADJOINT_SPINOR, SPINOR, Theory
from loopgraph.feynman.topologies import Permutation, Topology, labellings, topologies
from loopgraph.progress import track


def graphs(
    loops: int,
    legs: int | str,
    *,
    theory: TheoryLike = "ym",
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
        A word over the theory's letters, such as "cbg" or "qaQg", without gluinos. A number means
        the first letter of the first field. In ``phi3``, g is accepted for s.
    theory : str, path or loopgraph.Theory
        A built-in name, a TOML file, or any object with the attributes ``fields``, ``vertices``,
        ``name`` and ``truncated``. The names "ym", "qcd", "gluon", "phi3", "n4", "n2" and "n1"
        take their rules from the enumerator's own Lagrangian.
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
        It is empty if the theory has no such graph.

    Raises
    ------
    InputError
        If an argument is not valid, or a truncated theory may lack a vertex that is needed.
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
    >>> len(graphs(0, 6, theory="pions", one_pi=False))
    11
    """
    request = read_request(loops, legs, theory, one_pi, snails, on_shell)
    return requested_graphs(request, legs, limit)


def requested_graphs(
    request: Request, legs: int | str, limit: int | None
) -> tuple[FeynmanGraph, ...]:
    """List the graphs of a checked request. `legs` gives the order of its legs."""
    if limit is not None:
        limit = whole_number("limit", limit, 1)
    if is_plainly_empty(request):
        return ()
    is_one_vertex = request.one_pi and request.loops == 0
    if limit is not None and not is_one_vertex and checked_size(request, limit) == 0:
        return ()
    word = leg_word(legs, request.theory)
    dresser = Dresser(request)
    listed: list[FeynmanGraph] = []
    for topology in track(topologies(request), "Feynman graphs"):
        listed += _graphs_of(topology, word, dresser, request.theory)
    return tuple(listed)


def _graphs_of(
    topology: Topology, word: str, dresser: Dresser, theory: Theory
) -> Iterator[FeynmanGraph]:
    """Label the legs and give the lines their fields, with one graph from each symmetry orbit."""
    leg_species = tuple(theory.field_of[letter].species for letter in word)
    carried_theory = theory.carried
    for places, dressings in dresser.dressings(topology):
        # What does not depend on the labels of the legs.
        options = []
        for dressing in dressings:
            flow = flow_of(dressing, places, theory)
            species = leg_species + tuple([field.species for field in dressing.fields])
            options.append((flow, dressing, species, _line_symmetries(dressing)))
        options.sort(key=lambda option: option[0])

        for homes, symmetries in labellings(topology, word, places):
            leg_lines = tuple((RIM, vertex) for vertex in homes)
            seen = set()
            for flow, dressing, species, automorphisms in options:
                if len(symmetries) > 1:
                    images = [_image(dressing, symmetry) for symmetry in symmetries]
                    itself = images[0]  # the first symmetry is the identity
                    if itself in seen:
                        continue
                    seen.update(images)
                    automorphisms *= images.count(itself)
                yield FeynmanGraph(
                    legs=word,
                    lines=leg_lines + dressing.lines,
                    species=species,
                    automorphisms=automorphisms,
                    ghost_loops=flow.closed_kinds.count("ghost"),
                    sign=fermion_sign(flow, word, homes),
                    quark_loops=flow.closed_kinds.count("quark"),
                    theory=carried_theory,
                    gluino_loops=flow.closed_kinds.count("gluino"),
                )


def _image(dressing: Dressing, symmetry: Permutation) -> tuple[tuple[int, int, str], ...]:
    """Return the lines with their vertices permuted, in a form that equal dressings share."""
    lines = []
    for (v, w), field in zip(dressing.lines, dressing.fields, strict=True):
        tail, head = symmetry[v], symmetry[w]
        if tail > head and not field.has_arrow:
            tail, head = head, tail
        lines.append((tail, head, field.key))
    return tuple(sorted(lines))


def _line_symmetries(dressing: Dressing) -> int:
    """Count the symmetries that move no vertex: equal lines are permuted, and self-loops turned."""
    equal_lines = Counter(zip(dressing.lines, dressing.fields, strict=True))
    symmetries = 1
    for ((v, w), field), count in equal_lines.items():
        symmetries *= factorial(count)
        if v == w and not field.has_arrow:
            symmetries *= 2**count
    return symmetries


@dataclass(frozen=True)
class SymmetryCheck:
    """Sums of 1/|Aut| from the graphs (`total`) and from the path integral (`expected`).

    In the signed pair, each closed ghost loop counts -1. In a theory with quarks, the next pair
    holds the sums for nf = 0..L flavours, where a ghost loop counts -1 and a quark loop -nf. Those
    fix the sum at each number of quark loops. The last pair does the same for 0..L copies of the
    gluinos. The check is true when `ok` is.
    """

    graphs: int
    total: Fraction
    expected: Fraction
    signed_total: Fraction
    signed_expected: Fraction
    flavour_totals: tuple[Fraction, ...] = ()
    flavour_expected: tuple[Fraction, ...] = ()
    gluino_totals: tuple[Fraction, ...] = ()
    gluino_expected: tuple[Fraction, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether all the sums agree."""
        return (
            self.total == self.expected
            and self.signed_total == self.signed_expected
            and self.flavour_totals == self.flavour_expected
            and self.gluino_totals == self.gluino_expected
        )

    def __bool__(self) -> bool:
        return self.ok


def check_symmetry_factors(
    loops: int,
    legs: int | str,
    *,
    theory: TheoryLike = "ym",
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
        With gluinos, `gluino_totals` and `gluino_expected` have 0, -1, ..., -L for a gluino loop.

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

    def total(ghost_loop: int = 1, quark_loop: int = 1, gluino_loop: int = 1) -> Fraction:
        weights = Fraction()
        for graph in found:
            loop_factor = ghost_loop**graph.ghost_loops
            loop_factor *= quark_loop**graph.quark_loops
            loop_factor *= gluino_loop**graph.gluino_loops
            weights += Fraction(loop_factor, graph.automorphisms)
        return weights

    def expected(ghost_loop: int = 1, quark_loop: int = 1, gluino_loop: int = 1) -> Fraction:
        if is_plainly_empty(request):  # such a request may be far too large to integrate
            return Fraction()
        return graph_sum(request, ghost_loop, quark_loop, gluino_loop=gluino_loop)

    flavours = range(request.loops + 1) if request.theory.letters_of(SPINOR) else ()
    gluinos = range(request.loops + 1) if request.theory.letters_of(ADJOINT_SPINOR) else ()
    return SymmetryCheck(
        graphs=len(found),
        total=total(),
        expected=expected(),
        signed_total=total(ghost_loop=-1),
        signed_expected=expected(ghost_loop=-1),
        flavour_totals=tuple(total(-1, -nf) for nf in flavours),
        flavour_expected=tuple(expected(-1, -nf) for nf in flavours),
        gluino_totals=tuple(total(-1, gluino_loop=-copies) for copies in gluinos),
        gluino_expected=tuple(expected(-1, gluino_loop=-copies) for copies in gluinos),
    )
