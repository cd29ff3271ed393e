"""Reading the printed form of a diagram, such as ``(1 a< b>)(a> 2 b<)``."""

import re
import reprlib

import networkx as nx

from loopgraph.errors import InputError

_END = re.compile(r"([0-9]{1,9}|[A-Za-z]\w*)(<<|>>|<|>|)")


def graph_of(text: str) -> nx.MultiGraph:
    """The MultiGraph, with its cyclic orders, that a printed form describes."""
    if not isinstance(text, str):
        raise InputError(f"expected a diagram's printed form, not {type(text).__name__}")
    bare = re.sub(r"^<Diagram (.*)>$", r"\1", text.strip())
    if not re.fullmatch(r"(?:\([^()]*\)\s*)+", bare):
        raise InputError(
            f"{reprlib.repr(text)} is not a diagram: write each vertex in brackets, with its "
            "lines clockwise, as in (1 a b)(a 2 b)"
        )
    vertices = [
        [_end(word) for word in vertex.replace(",", " ").split()]
        for vertex in re.findall(r"\(([^()]*)\)", bare)
    ]
    ends: dict[str, list[tuple[str, str]]] = {}
    graph = nx.MultiGraph()
    names = [f"({' '.join(map(''.join, lines))})" for lines in vertices]  # for the messages
    nodes = [name + "'" * names[:i].count(name) for i, name in enumerate(names)]
    graph.add_nodes_from(nodes)
    for node, lines in zip(nodes, vertices, strict=True):
        for name, arrow in lines:
            ends.setdefault(name, []).append((node, arrow))
    for name, found in ends.items():
        if len(found) != (1 if name.isdigit() else 2):
            rule = "a leg stands once" if name.isdigit() else "an inner line has two ends"
            raise InputError(f"{name} stands {len(found)} time(s) in the diagram, but {rule}")
        if name.isdigit():
            graph.add_node(name, leg=int(name))
            found.append((name, _reversed(found[0][1])))
        (one, arrow), (other, back) = found
        if back != _reversed(arrow):
            raise InputError(
                f"the arrow on line {name} must leave at one end and arrive at the other: "
                f"{name}> and {name}< for a ghost, {name}>> and {name}<< for a quark"
            )
        species = {"species": ("ghost", "quark")[len(arrow) - 1]} if arrow else {}
        graph.add_edge(one, other, name, tail=one if ">" in arrow else other, **species)
    for node, lines in zip(nodes, vertices, strict=True):
        far = ((ends[name][ends[name][0][0] == node][0], name) for name, _ in lines)
        graph.nodes[node]["order"] = list(far)
    return graph


def _end(word: str) -> tuple[str, str]:
    if not (match := _END.fullmatch(word)):
        raise InputError(
            f"{reprlib.repr(word)} is no line of a diagram: a leg is a number and an inner line "
            "a letter, followed by < or > on a ghost and by << or >> on a quark"
        )
    return match[1], match[2]


def _reversed(arrow: str) -> str:
    return arrow.translate(str.maketrans("<>", "><"))
