"""Graphs that another program made: their symmetries and signs, and the sets they belong to.

Such a graph is just its lines. It may have tadpoles and several flavours, which
`generation.graphs` does not offer.

Its particles are either those of `particles_of` a theory, or else one gluon or scalar and any
flavours of ghosts and quarks, which have the vertices of ``qcd`` or of ``phi3``. A photon can then
be a leg, and couples to every flavour of quark.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from math import factorial, prod
from typing import NamedTuple

from loopgraph.errors import InputError
from loopgraph.feynman.fermions import along_loops, quark_leg_sign, sign_of
from loopgraph.feynman.generation import requested_graphs
from loopgraph.feynman.graph import RIM, FeynmanGraph
from loopgraph.feynman.reading import TheoryLike, read_theory
from loopgraph.feynman.request import Request, read_request
from loopgraph.feynman.size import LIMIT
from loopgraph.feynman.theories import FIELDS, STANDARD, Theory
from loopgraph.feynman.topologies import numberings
from loopgraph.progress import track


class Particle(NamedTuple):
    """A species, a name that tells its flavours apart, and its key if it is a theory's field."""

    species: str
    name: str
    key: str = ""

    @property
    def end_letters(self) -> tuple[str, str]:
        """The letters that the vertices see at the start and at the end of a line."""
        if self.key:
            return self.key[-1], self.key[0]
        return STANDARD.end_letters[self.species]

    @property
    def has_arrow(self) -> bool:
        """Whether its lines have a direction."""
        tail, head = self.end_letters
        return tail != head

    @property
    def is_fermion(self) -> bool:
        """Whether it is a ghost, a quark or a gluino, whose closed lines have a sign."""
        return self.species.startswith(("ghost", "quark", "gluino"))

    @property
    def is_photon(self) -> bool:
        """Whether it is a singlet vector, which is only ever a leg."""
        return self.species.startswith("photon")


def particles_of(theory: TheoryLike) -> dict[str, Particle]:
    """The particle of each letter of a theory. Its name is its key.

    >>> particles_of("ym-scalar")["b"]
    Particle(species='ghost', name='cb', key='cb')
    """
    return _particles(read_theory(theory))


def _particles(theory: Theory) -> dict[str, Particle]:
    fields = theory.field_of.items()
    return {letter: Particle(field.species, field.key, field.key) for letter, field in fields}


# From a node, to a node, along the arrow. Vertices count from 0, and
# leg i + 1 ends on the node ~i.
Line = tuple[int, int, Particle]
Lines = tuple[Line, ...]
Leg = tuple[Particle, str]  # with the letter that its vertex sees


def legs_of(lines: Lines) -> tuple[Leg, ...]:
    """The legs in order."""
    found = {min(v, w): (p, p.end_letters[v < 0]) for v, w, p in lines if min(v, w) < 0}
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
        form = ((v, w, p) if v < w or p.has_arrow else (w, v, p) for v, w, p in moved)
        forms[tuple(sorted(form))] += 1
    best = min(forms)
    turned = sum(v == w and not p.has_arrow for v, w, p in best)  # an arrow cannot be turned
    return best, forms[best] * 2**turned * prod(map(factorial, Counter(best).values()))


def fermion_lines(lines: Lines) -> list[list[int]]:
    """The positions along each fermion line: the open ones from their legs, then the loops."""
    # The tail and the head of each fermion line. A Majorana loop is followed either way round.
    arrows = {}
    majorana_lines = {}
    for position, (v, w, particle) in enumerate(lines):
        if particle.is_fermion and particle.has_arrow:
            arrows[position] = (v, w)
        elif particle.is_fermion:
            majorana_lines[position] = (v, w)
    arrows.update(zip(majorana_lines, along_loops(list(majorana_lines.values())), strict=True))

    # A ghost and a spinor may run through the same vertex.
    leaving = {(tail, lines[i][2].species): i for i, (tail, _) in arrows.items()}
    paths = []
    for node, species in sorted(leaving):
        path = []
        while (node, species) in leaving:
            path.append(leaving.pop((node, species)))
            node = arrows[path[-1]][1]
        if path:
            paths.append(path)
    return paths


def feynman_graph(lines: Lines, theory: TheoryLike | None = None) -> FeynmanGraph:
    """The graph with its |Aut| and its sign, in the conventions of the enumerator.

    If a `theory` is given, the lines have its `particles_of`, and a vertex that it lacks raises
    an InputError. A graph with a tadpole has no drawings.
    """
    carried_theory = STANDARD
    if theory is not None:
        own = read_theory(theory)
        _check_vertices(lines, own)
        carried_theory = own.carried
    check_legs(lines)

    closed = []  # the species of each closed fermion line
    symbols = []  # the legs at which each open one enters and leaves
    for path in fermion_lines(lines):
        start, _, particle = lines[path[0]]
        if start >= 0:
            closed.append(particle.species)
        else:
            symbols += [~start, ~lines[path[-1]][1]]

    outer = sorted((~min(v, w), max(v, w), p) for v, w, p in lines if min(v, w) < 0)
    ordered = [(RIM, v, p) for _, v, p in outer] + [x for x in lines if min(x[:2]) >= 0]
    return FeynmanGraph(
        legs="".join(letter for _, letter in legs_of(lines)),
        lines=tuple(line[:2] for line in ordered),
        species=tuple(line[2].species for line in ordered),
        automorphisms=canonical(lines)[1],
        ghost_loops=sum(species.startswith("ghost") for species in closed),
        sign=sign_of(len(closed), symbols),
        quark_loops=sum(species.startswith("quark") for species in closed),
        theory=carried_theory,
        gluino_loops=sum(species.startswith("gluino") for species in closed),
    )


def drawing_sign(lines: Lines, theory: TheoryLike | None = None) -> int:
    """The sign of a drawing of this graph, over that of the graph."""
    graph = feynman_graph(lines, theory)
    return quark_leg_sign(graph.legs, graph.theory)


def check_legs(lines: Lines) -> None:
    """Raise if a gluino is a leg, or a photon is not."""
    for v, w, particle in lines:
        is_leg = min(v, w) < 0
        if is_leg and particle.species.startswith("gluino"):
            raise InputError("a gluino cannot be a leg")
        if particle.is_photon and not is_leg:
            raise InputError("a photon cannot be an inner line: it is only ever a leg")


def _check_vertices(lines: Lines, theory: Theory) -> None:
    """Raise unless the theory has every line and every vertex of the graph."""
    letters_at: dict[int, list[str]] = {}
    for v, w, particle in lines:
        if theory.end_letters.get(particle.species) != particle.end_letters:
            raise InputError(f"theory {theory.name!r} has no field {particle.name!r}")
        for node, letter in zip((v, w), particle.end_letters, strict=True):
            letters_at.setdefault(node, []).append(letter)
    for node, letters in letters_at.items():
        content = "".join(sorted(letters))
        if node >= 0 and content not in theory.contents:
            raise InputError(f"theory {theory.name!r} has no vertex with the lines {content}")


class Family(NamedTuple):
    """The particles of a theory, and which of its graphs `every_graph` need not make.

    Attributes
    ----------
    boson, fermions
        A gluon or a scalar, and the flavours of ghosts and quarks. Not used with a `theory`.
    one_pi, snails, limit
        As in `generation.graphs`.
    tadpoles
        Whether to make those too. A tadpole is reducible, and it hangs on one vertex as a snail
        does, so there are none with `one_pi` or without `snails`.
    theory
        As in `generation.graphs`. The graphs then have its `particles_of`.
    """

    boson: Particle = Particle("gluon", "")
    fermions: tuple[Particle, ...] = ()
    one_pi: bool = False
    snails: bool = True
    tadpoles: bool = True
    limit: int | None = LIMIT
    theory: TheoryLike | None = None


def every_graph(loops: int, legs: tuple[Leg, ...], family: Family) -> list[Lines]:
    """The connected graphs with these legs, each once and in its `canonical` form.

    >>> leg = (particles_of("phi4")["s"], "s")
    >>> len(every_graph(2, (leg, leg), Family(theory="phi4")))
    3
    """
    word = _word(legs, family)
    source = _source(legs, family)
    request = read_request(loops, word, source, family.one_pi, family.snails, on_shell=False)
    found = _graphs(request, legs, family, family.limit)

    # A graph with tadpoles is one with a further leg, which ends in an irreducible blob.
    if family.tadpoles and family.snails and not family.one_pi:
        stems = _stems(request.theory, family)
        for size, (stem, blob_leg) in product(range(1, loops + 1), stems):
            rests = every_graph(loops - size, (*legs, stem), family)
            if not rests:
                continue
            leg_counts = {blob_leg[1]: 1}
            blob_request = Request(
                size, leg_counts, request.theory, one_pi=True, snails=True, on_shell=False
            )
            for rest, blob in product(rests, _graphs(blob_request, (blob_leg,), family, None)):
                found.append(_joined(rest, ~len(legs), blob))
    return list(dict.fromkeys(canonical(lines)[0] for lines in track(found, "sorting graphs")))


def _ghosts_stand_in(legs: Sequence[Leg], family: Family) -> bool:
    """Whether a ghost is made in place of any fermion. A photon would tell the difference."""
    return family.theory is None and not any(particle.is_photon for particle, _ in legs)


def _source(legs: tuple[Leg, ...], family: Family) -> TheoryLike:
    """The theory whose graphs are made."""
    if family.theory is not None:
        return family.theory
    if not _ghosts_stand_in(legs, family):
        return "qcd"
    if family.boson.species == "scalar":
        return "phi3"
    return "ym" if family.fermions else "gluon"


def _word(legs: tuple[Leg, ...], family: Family) -> str:
    """The letters of the legs in the theory of `_source`."""
    word = ""
    for particle, letter in legs:
        if particle.is_fermion and _ghosts_stand_in(legs, family):
            word += FIELDS["ghost"][particle.end_letters.index(letter)]
        else:
            word += letter
    return word


def _stems(theory: Theory, family: Family) -> list[tuple[Leg, Leg]]:
    """The lines on which a tadpole can hang, as a leg of the rest and as the leg of the blob."""
    stems = []
    for letter, particle in _particles(theory).items():
        if not particle.is_fermion and not particle.is_photon:
            boson = family.boson if family.theory is None else particle
            stems.append(((boson, letter), (boson, theory.conjugate(letter))))
    return stems


def _graphs(
    request: Request, legs: tuple[Leg, ...], family: Family, limit: int | None
) -> list[Lines]:
    """The graphs without tadpoles, as lines with the particles of the family."""
    particles = {particle.species: particle for particle in _particles(request.theory).values()}
    found: list[Lines] = []
    for graph in track(requested_graphs(request, _word(legs, family), limit), "flavours"):
        lines = []
        for line, (v, w) in enumerate(graph.lines):
            particle = particles[graph.species[line]]
            if v != RIM:
                lines.append((v, w, particle))
            elif graph.legs[line] == particle.end_letters[1]:  # the leg enters the graph
                lines.append((~line, w, particle))
            else:
                lines.append((w, ~line, particle))
        if family.theory is None:
            found += _flavoured(tuple(lines), legs, family)
        else:
            found.append(tuple(lines))
    return found


def _flavoured(lines: Lines, legs: tuple[Leg, ...], family: Family) -> Iterator[Lines]:
    """The graph with each flavour on each fermion line, as far as the legs allow."""
    leg_particles = [particle for particle, _ in legs]
    bosons = [family.boson] * len(lines)
    for leg, particle in enumerate(leg_particles):
        if particle.is_photon:
            bosons[leg] = particle

    paths = fermion_lines(lines)
    options = []
    for path in paths:
        made_as = lines[path[0]][2].species
        if made_as == "ghost" and _ghosts_stand_in(legs, family):
            options.append(list(family.fermions))
        else:
            options.append([fermion for fermion in family.fermions if fermion.species == made_as])

    for choice in product(*options):
        particles = list(bosons)
        for path, fermion in zip(paths, choice, strict=True):
            for position in path:
                particles[position] = fermion
        if particles[: len(legs)] == leg_particles:
            yield tuple((v, w, p) for (v, w, _), p in zip(lines, particles, strict=True))


def _joined(lines: Lines, leg: int, blob: Lines) -> Lines:
    """A graph with the vertices of `blob` at the node `leg`, where one of its legs ended."""
    shift = max(max(line[:2]) for line in lines) + 1
    stem, *inner = blob
    root = shift + max(stem[:2])
    outer = [(root if v == leg else v, root if w == leg else w, p) for v, w, p in lines]
    return (*outer, *((shift + v, shift + w, p) for v, w, p in inner))
