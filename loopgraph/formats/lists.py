"""Lists of graphs with claimed factors, whichever program made them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import isfinite
from typing import Any

import networkx as nx

from loopgraph.errors import InputError, fraction, one_of, warn
from loopgraph.formats.documents import brief, meant_fraction
from loopgraph.graphs.multigraph import stated
from loopgraph.theories.theory import Theory, theory

ROLES = ("gluon", "ghost", "scalar", "quark", "photon")

_MOST_CHOICES = 10_000  # ways to match the fields of a list with those of a theory

# What a field's name suggests, where nothing else tells.
_NAMES = {
    "ghost": r"gh.*|.*ghost.*|eta.*|fp.*|cc?",
    "quark": r"q.*|psi.*|[udstb]q?|up|down|charm|strange|top|bottom",
    "gluon": r"g|gl.*|a",
    "scalar": r"s|sc.*|phi.*|h",
}
# These names count only beside a gluon, or in a theory that has such a field.
_RARE_NAMES = {
    "photon": r"a|pho.*|gam.*",
    "gluino": r".*ino|go|la(m.*)?",
}
# What a field may be, if a list states only its spin.
_SAME_SPIN = {"gluon": ("gluon", "photon"), "quark": ("quark", "gluino"), "ghost": ("ghost",)}


@dataclass
class GraphList:
    """Graphs whose edges name their field as ``species``, and a fermion's ``tail``.

    Each graph has its claims as the attributes ``factor`` and ``sign``, or None.
    """

    name: str
    program: str
    graphs: list[nx.MultiGraph]
    species: dict[str, str] = field(default_factory=dict)  # of the fields, as far as it is stated
    options: tuple[str, ...] | None = None  # those of FORM's diagrams_
    stated_count: int | None = None
    coupled: set[str] = field(default_factory=set)  # fermions that the model is known to have


def is_feyngraph(thing: object) -> bool:
    """Whether this is a diagram of FeynGraph, which need not be installed."""
    return all(hasattr(thing, name) for name in ("incoming", "outgoing", "propagators"))


def from_feyngraph(diagrams: Iterable[Any]) -> GraphList:
    """FeynGraph's diagrams. The incoming legs come first."""
    listed = GraphList("diagrams", "FeynGraph", [])
    for diagram in diagrams:
        graph = nx.MultiGraph(factor=Fraction(1, diagram.symmetry_factor()), sign=diagram.sign())
        lines = [(x.vertex(0).id(), x.vertex(1).id(), x.particle()) for x in diagram.propagators()]
        for number, leg in enumerate(diagram.incoming() + diagram.outgoing(), 1):
            graph.add_node(-number, leg=number)
            ends = (-number, leg.vertex().id())
            lines.append((*(ends if number <= diagram.n_in() else ends[::-1]), leg.particle()))
        for tail, head, particle in lines:
            name, anti = particle.name(), particle.anti_name()
            if particle.is_anti():
                tail, head, name, anti = head, tail, anti, name
            graph.add_edge(tail, head, species=name, **({"tail": tail} if name != anti else {}))
            if abs(particle.color()) == 3:
                listed.species[name] = "quark"
        listed.graphs.append(graph)
    return listed


def from_networkx(graphs: Iterable[nx.MultiGraph], name: str = "graphs") -> GraphList:
    """Graphs in `usual_form`, with claims as attributes of the graph or of its nodes."""
    listed = GraphList(name, "networkx", list(graphs))
    for graph in listed.graphs:
        factor, sign = _claim(graph, "factor"), _claim(graph, "sign")
        for key in ("weight", "symmetry_factor", "automorphisms"):
            if factor is None and (factor := _claim(graph, key)) and key != "weight":
                factor = 1 / factor if abs(factor) > 1 else factor  # it is |Aut| to some programs
        if sign not in (None, 1, -1):
            raise InputError(f"a graph's sign must be 1 or -1, not {sign}")
        if factor is not None and factor < 0:
            factor, sign = -factor, sign or Fraction(-1)
        graph.graph.update(factor=factor, sign=sign and int(sign))
        boson = theory(graph.graph.get("theory", "ym")).all_fields[0].species
        for *_, data in graph.edges(data=True):
            data["species"] = str(data.get("species", boson))
    if any(graph.graph["sign"] == -1 for graph in listed.graphs):  # then no sign means +
        for graph in listed.graphs:
            graph.graph["sign"] = graph.graph["sign"] or 1
    return listed


def _claim(graph: nx.MultiGraph, key: str) -> Fraction | None:
    given = {stated(graph.graph).get(key), *(value for _, value in graph.nodes(data=key))} - {None}
    values = {_number(key, x) for x in given}
    if len(values) > 1:
        raise InputError(f"one graph has several values of {key}: {', '.join(map(str, values))}")
    return values.pop() if values else None


def _number(key: str, claim: object) -> Fraction:
    if isinstance(claim, float) and isfinite(claim):
        claim = str(claim)  # programs write a float with as few as six digits
    return meant_fraction(claim) if isinstance(claim, str) else fraction(key, claim)


def species_in(listed: GraphList, given: Mapping[str, str]) -> dict[str, str]:
    """The species of each field: as the user gives it, as the list states it, or as it looks."""
    edges = [data for graph in listed.graphs for *_, data in graph.edges(data=True)]
    names = sorted({data["species"] for data in edges} | listed.coupled)
    found = {name: name for name in ROLES} | listed.species
    found |= {name: one_of("species", role, ROLES) for name, role in given.items()}
    found = {name: found[name] for name in names if name in found}
    arrows = {data["species"] for data in edges if "tail" in data} | listed.coupled
    known = listed.program != "networkx"  # where a boson's line may have a tail too
    interacting = len(names) > 1 or any(n == 4 for g in listed.graphs for _, n in g.degree)
    for name in names:
        roles = ["gluon"] if interacting else ["gluon", "scalar"]
        if name in arrows or (not known and len(names) > 1):
            roles = ["ghost", "quark"] if known else list(_NAMES)
        if name not in given and found.get(name) == "scalar" and roles == ["gluon"] and known:
            del found[name]  # FORM's default spin, which does not affect its graphs
        if name in found and known and (found[name] in ("ghost", "quark")) != (name in arrows):
            fact = "has an antiparticle" if name in arrows else "is its own antiparticle"
            message = f"the field {brief(name)} {fact}, so it is no {found[name]}"
            if found[name] == "quark":
                message += ". If it is a gluino, give --theory (in Python: theory=...), such as n1"
            raise InputError(message)
        fits = [x for x in roles if len(roles) == 1 or re.fullmatch(_NAMES[x], name.lower())]
        if name not in found and fits:
            found[name] = fits[0]
    for name in (name for name in names if name not in found):
        option = f"say so with --field {name}=SPECIES (in Python: fields={{{name!r}: ...}})"
        several = name in arrows and len(arrows) > 1 and "ghost" not in found.values()
        if several or not known:
            raise InputError(
                f"the field {brief(name)} could be one of {', '.join(ROLES)}: {option}"
            )
        fermion = "quark" if "ghost" in found.values() else "ghost"
        found[name] = fermion if name in arrows else "scalar"
        warn(f"the field {brief(name)} is taken as a {found[name]}: if it is not, {option}")
    _tell_photon_from_gluon(found, given)
    if len(bosons := [name for name in names if found[name] in ("gluon", "scalar")]) > 1:
        raise InputError(
            f"the fields {brief(bosons)} are all bosons, but ym, qcd and phi3 have only one. "
            "Give the list's own theory with --theory (in Python: theory=...)"
        )
    return {name: found[name] for name in names}


def _tell_photon_from_gluon(species: dict[str, str], given: Mapping[str, str]) -> None:
    """Of two vectors, take one as the photon if its name says so and the other's does not."""
    vectors = [name for name in species if species[name] == "gluon"]
    photons = []
    for name in vectors:
        if name not in given and re.fullmatch(_RARE_NAMES["photon"], name.lower()):
            photons.append(name)
    if len(vectors) == 2 and len(photons) == 1:
        species[photons[0]] = "photon"


def letters_in(listed: GraphList, given: Mapping[str, str], model: Theory) -> dict[str, str]:
    """For each field of a list, the theory's letter at the head of its lines.

    It is as the user gives it, or else the one with which the theory has every vertex of the list.
    If several would do, the names decide.
    """
    vertices = {ends for graph in listed.graphs for ends in _vertices_of(graph)}
    names = sorted({name for ends in vertices for name, _ in ends})
    possible = {"".join(sorted(word)) for word in model.vertices}

    def fits(letters: dict[str, str]) -> bool:
        """Whether the theory has each vertex whose fields all have their letters."""
        for ends in vertices:
            if all(name in letters for name, _ in ends):
                word = [letters[x] if head else model.conjugate[letters[x]] for x, head in ends]
                if "".join(sorted(word)) not in possible:
                    return False
        return True

    choices: list[dict[str, str]] = [{}]
    for name in names:
        longer: list[dict[str, str]] = []
        for letter in _candidates(name, listed, given.get(name), model):
            taken = model.field_of[letter].key
            free = (old for old in choices if not any(x in taken for x in old.values()))
            longer += filter(fits, (old | {name: letter} for old in free))
        if not longer or len(longer) > _MOST_CHOICES:
            fault = "too many fields could be" if longer else "with its vertices, no field is"
            raise InputError(
                f"in theory {model.name!r}, {fault} the list's {brief(name)}: say which field is "
                f"which with --field {name}=LETTER (in Python: fields={{{name!r}: ...}})"
            )
        choices = longer

    def likeness(letters: dict[str, str]) -> int:
        return sum(_likeness(name, letter, model) for name, letter in letters.items())

    best = max(choices, key=likeness)
    if sum(likeness(letters) == likeness(best) for letters in choices) > 1:
        taken = ", ".join(f"{name}={letter}" for name, letter in best.items())
        warn(f"the fields are taken as {taken}, but others would fit too: say which with --field")
    return best


def _vertices_of(graph: nx.MultiGraph) -> Iterator[tuple[tuple[str, bool], ...]]:
    """For each vertex its ends: the name of the field, and whether the line's head is there."""
    ends = defaultdict(list)
    for u, v, data in graph.edges(data=True):
        tail, head = (v, u) if data.get("tail") == v else (u, v)
        ends[tail].append((data["species"], False))
        ends[head].append((data["species"], True))
    for node, own in ends.items():
        if graph.nodes[node].get("leg") is None:
            yield tuple(sorted(own))


def _candidates(name: str, listed: GraphList, given: str | None, model: Theory) -> list[str]:
    """The letters that a field of a list could be, as far as its own lines tell."""
    for own in model.all_fields:
        if (given or name) in (own.species, own.key):
            return [own.arriving]
    if given is not None:
        return [one_of("field", given, tuple(model.field_of))]
    lines = (data for graph in listed.graphs for *_, data in graph.edges(data=True))
    has_tail = any("tail" in data for data in lines if data["species"] == name)
    letters = ""
    for own in model.all_fields:
        # In networkx a line without an arrow may have a tail too.
        if own.has_arrow == has_tail or (has_tail and listed.program == "networkx"):
            letters += own.arriving if own.is_fermion else own.key
    # FORM's spin is 0 unless it is given, so only another one says something.
    stated = listed.species.get(name, "scalar")
    if stated == "scalar":
        return list(letters)
    return [x for x in letters if model.field_of[x].kind.species in _SAME_SPIN[stated]]


def _likeness(name: str, letter: str, model: Theory) -> int:
    """How much a field's name suggests a letter."""
    own = model.field_of[letter]
    usual_names = (_NAMES | _RARE_NAMES)[own.kind.species]
    by_kind = bool(re.fullmatch(usual_names, name.lower()))
    return 4 * (name == letter) + 2 * name.startswith(letter) + by_kind + (letter == own.arriving)
