"""Reading GraphML: our own diagrams, or anybody's graphs."""

import re
from collections.abc import Hashable
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import networkx as nx
from networkx.readwrite.graphml import GraphMLReader

from loopgraph.errors import InputError
from loopgraph.formats.documents import brief, located
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.drawings import diagrams_of
from loopgraph.graphs.multigraph import stated
from loopgraph.progress import track
from loopgraph.theories.stored import stored_theory


class _QuietReader(GraphMLReader):
    """networkx's reader, without its warnings of what does no harm here."""

    def find_graphml_keys(self, graph_element: Element) -> Any:
        namespace = f"{{{self.NS_GRAPHML}}}"
        for key in graph_element.findall(f"{namespace}key"):
            key.attrib.setdefault("attr.type", "string")
        for parent in graph_element.findall(f".//{namespace}port/.."):
            parent[:] = [child for child in parent if child.tag != f"{namespace}port"]
        return super().find_graphml_keys(graph_element)


def graphs_in(text: str) -> list[nx.MultiGraph]:
    """The Feynman graphs of a GraphML text, each with the attributes of its ``<graph>``."""
    if re.search(r"<!(DOCTYPE|ENTITY)", text):  # entities can grow without bound, or name files
        raise InputError("GraphML needs no <!DOCTYPE> or <!ENTITY>, and none is read: remove it")
    # Some programs leave out the namespace, without which networkx finds no graph.
    text = re.sub(r"<graphml\s*>", f'<graphml xmlns="{GraphMLReader.NS_GRAPHML}">', text, count=1)
    try:
        wholes = list(_QuietReader(force_multigraph=True)(string=text.lstrip()))
    except ParseError as error:
        cut = ": the file is cut off" * ("</graphml>" not in text and "<graphml" in text)
        raise InputError(f"not valid XML: {error}{cut}") from None
    except (nx.NetworkXError, LookupError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"not valid GraphML: {str(error)[:200]}") from None
    except RecursionError:
        raise InputError("nested too deeply: graphs inside graphs are not read") from None
    if not wholes:
        raise InputError("not GraphML: the XML holds no <graph> in a <graphml>")
    for whole in wholes:
        for kind, items in (("node", whole.nodes), ("edge", whole.edges)):
            defaults = whole.graph.pop(f"{kind}_default", {})
            for data in items.values():
                meant = stated(defaults | data)
                data.clear()
                data.update(meant)
        _follow_renaming(whole)
        if "theory" in whole.graph:
            whole.graph["theory"] = stored_theory(
                whole.graph["theory"], whole.graph.get("theories")
            )
    return [part for whole in wholes for part in components(whole)]


def _follow_renaming(graph: nx.MultiGraph) -> None:
    """igraph numbers the nodes anew and keeps their names as ``id``, by which tails know them."""
    renamed = {old: node for node, old in graph.nodes(data="id") if old is not None}
    for one, other, data in graph.edges(data=True):
        tail = data.get("tail")
        if tail not in (one, other) and tail in renamed:
            data["tail"] = renamed[tail]


def components(whole: nx.Graph) -> list[nx.MultiGraph]:
    """The connected parts of a graph, with their nodes and edges in the order of the whole."""
    pieces = nx.connected_components(whole.to_undirected(as_view=True))
    home: dict[Hashable, nx.MultiGraph] = {}
    parts = []
    for nodes in pieces:
        parts.append(type(whole)())
        parts[-1].graph.update(whole.graph)
        home |= dict.fromkeys(nodes, parts[-1])
    for node in whole.nodes(data=True):
        home[node[0]].add_nodes_from([node])
    edges = whole.edges(keys=True, data=True) if whole.is_multigraph() else whole.edges(data=True)
    for edge in edges:
        home[edge[0]].add_edges_from([edge])
    return parts


def diagrams_in(text: str) -> list[Diagram]:
    """The diagrams of a GraphML text, each checked like any graph from outside."""
    found = []
    for index, graph in enumerate(track(graphs_in(text), "reading")):
        with located(f"graph {index}"):
            for diagram in diagrams_of(graph):
                for _, sign in graph.nodes(data="sign", default=diagram.sign):
                    if str(sign) != str(diagram.sign):
                        raise InputError(
                            f"its lines give the sign {diagram.sign}, not {brief(sign)}"
                        )
                on_shell = "on_shell=True" in str(graph.graph.get("name"))
                found.append(diagram._replace(on_shell=on_shell))
    return found
