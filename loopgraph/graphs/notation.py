"""Reading the printed form of a diagram, such as ``(1 a< b>)(a> 2 b<)``."""

import re
import reprlib
from typing import NamedTuple

import networkx as nx

from loopgraph.errors import InputError
from loopgraph.graphs.theories import theory_with
from loopgraph.theories.fields import KINDS
from loopgraph.theories.theory import Theory, TheoryLike

_END = re.compile(r"([0-9]{1,9}|[A-Za-z]\w*)(<<|>>|<|>|:[A-Za-z]|)")


class _End(NamedTuple):
    """A line at one of its ends, with the mark that stands after its name there."""

    line: str
    mark: str
    node: str


def graph_of(text: str, theory: TheoryLike = "ym") -> nx.MultiGraph:
    """The MultiGraph, with its cyclic orders, that a printed form describes in a theory."""
    vertices = _vertices(text)
    ends_of: dict[str, list[_End]] = {}
    for ends in vertices.values():
        for end in ends:
            ends_of.setdefault(end.line, []).append(end)
    marks = {end.mark for ends in ends_of.values() for end in ends}
    species = [kind.species for kind in KINDS.values() if marks.intersection(kind.arrows)]
    model = theory_with(species, theory)

    graph = nx.MultiGraph(theory=model.argument)
    graph.add_nodes_from(vertices)
    for line, ends in ends_of.items():
        _add_line(graph, line, ends, model)
    for node, ends in vertices.items():
        order = []
        for end in ends:
            others = [other.node for other in ends_of[end.line] if other is not end]
            order.append((others[0] if others else end.line, end.line))
        graph.nodes[node]["order"] = order
        graph.nodes[node]["word"] = "".join(_letter(end, model) for end in ends)
    return graph


def _vertices(text: str) -> dict[str, list[_End]]:
    """The ends at each vertex. A vertex is named by its own text, which messages then show."""
    if not isinstance(text, str):
        raise InputError(f"expected a diagram's printed form, not {type(text).__name__}")
    bare = re.sub(r"^<Diagram (.*)>$", r"\1", text.strip())
    if not re.fullmatch(r"(?:\([^()]*\)\s*)+", bare):
        raise InputError(
            f"{reprlib.repr(text)} is not a diagram: write each vertex in brackets, with its "
            "lines clockwise, as in (1 a b)(a 2 b)"
        )
    vertices: dict[str, list[_End]] = {}
    for inside in re.findall(r"\(([^()]*)\)", bare):
        words = inside.replace(",", " ").split()
        node = f"({' '.join(words)})"
        while node in vertices:
            node += "'"
        vertices[node] = [_end(word, node) for word in words]
    return vertices


def _end(word: str, node: str) -> _End:
    match = _END.fullmatch(word)
    if not match:
        raise InputError(
            f"{reprlib.repr(word)} is no line of a diagram: a leg is a number and an inner line "
            "a letter, followed by < or > on a ghost, by << or >> on a quark, and by a colon and "
            "its letter on any further field"
        )
    return _End(match[1], match[2], node)


def _letter(end: _End, model: Theory) -> str:
    """The letter that a mark stands for. Any can also be spelt out after a colon."""
    for letter, mark in model.marks.items():
        if end.mark in (mark, f":{letter}"):
            return letter
    choices = ", ".join(end.line + mark for mark in model.marks.values())
    raise InputError(
        f"{end.line}{end.mark} is no line of theory {model.name!r}, which has {choices}: give the "
        "diagram's theory"
    )


def _add_line(graph: nx.MultiGraph, line: str, ends: list[_End], model: Theory) -> None:
    is_leg = line.isdigit()
    if len(ends) != (1 if is_leg else 2):
        rule = "a leg stands once" if is_leg else "an inner line has two ends"
        raise InputError(f"{line} stands {len(ends)} time(s) in the diagram, but {rule}")
    letter = _letter(ends[0], model)
    field = model.field_of[letter]
    here = ends[0].node
    if is_leg:
        graph.add_node(line, leg=int(line))
        there = line
    elif _letter(ends[1], model) == model.conjugate[letter]:
        there = ends[1].node
    else:
        other = line + model.marks[model.conjugate[letter]]
        raise InputError(
            f"the two ends of line {line} must be of one field, and an arrow must leave at one end "
            f"and arrive at the other: {line}{ends[0].mark} goes with {other}"
        )
    tail = here if letter == field.leaving else there
    graph.add_edge(here, there, line, tail=tail, species=field.species)
