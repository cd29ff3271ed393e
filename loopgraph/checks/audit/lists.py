"""The audit of a list of graphs that another program made."""

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from typing import Any

import networkx as nx

from loopgraph.checks.audit.list_parts import Entry, Examiner
from loopgraph.checks.audit.list_result import ListAudit
from loopgraph.checks.audit.list_rows import Fields, lines_of
from loopgraph.checks.audit.selections import read_selection
from loopgraph.errors import InputError, TooLargeError, warn, whole_number
from loopgraph.feynman.foreign import legs_of, loops_of
from loopgraph.files import PathLike
from loopgraph.formats import form_graphs, graphml
from loopgraph.formats.documents import brief, located, read_text
from loopgraph.formats.lists import (
    GraphList,
    from_feyngraph,
    from_networkx,
    is_feyngraph,
    letters_in,
    species_in,
)
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.drawings import is_graph
from loopgraph.graphs.multigraph import usual_form
from loopgraph.graphs.theories import UNSTATED
from loopgraph.theories.theory import Theory, TheoryLike
from loopgraph.theories.theory import theory as theory_from

MOST_VERTICES = 30  # the enumerator's searches are exponential


def audit_graphs(
    graphs: PathLike | Iterable[Any],
    *,
    fields: Mapping[str, str] | None = None,
    select: str | Iterable[str] | None = None,
    limit: int | None = 100_000_000,
    theory: TheoryLike | None = None,
) -> ListAudit:
    """Check another generator's graphs: each factor and sign, and what is missing or repeated.

    Parameters
    ----------
    graphs
        A file with GraphML or with what FORM 5 prints for ``diagrams_``. Or FeynGraph's diagrams,
        or networkx graphs with the attributes ``factor`` and ``sign``, or the enumerator's graphs.
    fields
        The species of fields whose names do not tell: gluon, ghost, quark, photon or scalar.
        With a `theory`, their letters.
    select
        The filters with which the list was made, such as ``"one-pi,no-snails"``; ``"connected"``
        for none, and ``"any"`` if it need not be complete. By default they are inferred.
    limit
        Refuse a file of more bytes than this; None for no limit.
    theory
        That of the graphs, unless they state it themselves. None covers gluons with ghosts and
        any flavours of quarks, photon legs, and the cubic scalar.

    Returns
    -------
    ListAudit
        With `ok`, `verdict`, a row for each graph, and the reports.

    Examples
    --------
    >>> from loopgraph.feynman import graphs
    >>> audit_graphs(graphs(1, 3)).verdict
    'PASS: 6 of 6 graphs right; none missing'
    >>> audit_graphs(graphs(1, 3)[1:]).counts
    {'missing': 1}
    """
    if not isinstance(fields, Mapping | None):
        raise InputError(f"fields must be like {{'gho': 'ghost'}}, not {brief(fields)}")
    if limit is not None:
        limit = whole_number("limit", limit, 1)
    selection = read_selection(select)
    stated = None if theory is None else theory_from(theory)
    is_file = isinstance(graphs, str | os.PathLike)
    parts: list[Examiner] = []
    miscounts = []
    with located(graphs) if is_file else nullcontext():
        if isinstance(graphs, str | os.PathLike):
            lists = _read(graphs, limit, stated)
        else:
            lists = [_given(graphs, stated)]
        for listed in lists:
            with located(f"expression {brief(listed.name)}") if len(lists) > 1 else nullcontext():
                taken_as = _fields(listed, fields or {}, stated)
                for entries in _entries(listed, taken_as):
                    parts.append(Examiner(len(parts), listed, taken_as, entries, selection))
            if listed.stated_count not in (None, len(listed.graphs)):
                miscounts.append(
                    f"FORM's statistics give {listed.name} {listed.stated_count:,} terms, "
                    f"and the file has {len(listed.graphs):,}"
                )
    names = sorted({name for part in parts for name in part.species})
    if unused := [name for name in fields or () if name not in names]:
        warn(f"no line has the field {brief(unused[0])}: the fields are {brief(names)}")
    rows = [row for part in parts for row in part.rows]
    return ListAudit(tuple(part.summary for part in parts), tuple(rows), tuple(miscounts))


def _fields(listed: GraphList, given: Mapping[str, str], model: Theory | None) -> Fields:
    """What the fields of a list are, in the theory that the user or the list states."""
    if model is None:
        models = {theory_from(graph.graph.get("theory", "ym")) for graph in listed.graphs}
        own = [one for one in models if one.argument not in UNSTATED]
        if own and len(models) > 1:
            raise InputError("the graphs are of several theories: audit those of each on their own")
        model = own[0] if own else None
    if model is None or model.argument in UNSTATED:
        return Fields(species_in(listed, given), None)
    return Fields(letters_in(listed, given, model), model)


def _read(path: PathLike, limit: int | None, model: Theory | None) -> list[GraphList]:
    text = read_text(path, limit, ". To read it anyway, call audit_graphs with limit=None")
    if text.lstrip().startswith("<"):
        return [_given(graphml.graphs_in(text), model)]
    return form_graphs.lists_in(text)


def _given(graphs: Any, model: Theory | None) -> GraphList:
    several = hasattr(graphs, "__iter__") or hasattr(graphs, "__getitem__")
    items = list(graphs) if several and not is_graph(graphs) else [graphs]
    if not items:
        raise InputError("there is nothing to audit: the list is empty")
    if all(map(is_feyngraph, items)):
        return from_feyngraph(items)
    found: list[nx.MultiGraph] = []
    for item in items:
        if isinstance(item, Diagram):
            item = item.graph
        elif not is_graph(item):
            raise InputError(
                f"cannot audit {brief(item)}: expected a file's name, FeynGraph's diagrams, "
                "or graphs of networkx or of the enumerator"
            )
        whole = item.to_networkx() if hasattr(item, "to_networkx") else item
        found += map(usual_form, graphml.components(whole) or [whole])
    for graph in found if model is not None else ():
        graph.graph.setdefault("theory", model)
    return from_networkx(found)


def _entries(listed: GraphList, fields: Fields) -> Iterable[list[Entry]]:
    """The graphs of a list, by their loops and legs."""
    parts: dict[object, list[Entry]] = {}
    for index, graph in enumerate(listed.graphs):
        with located(f"graph {index}"):
            if sum(leg is None for _, leg in graph.nodes(data="leg")) > MOST_VERTICES:
                raise TooLargeError(f"too large: the limit is {MOST_VERTICES} vertices")
            lines = lines_of(graph, fields)
            drawn = any(order is not None for _, order in graph.nodes(data="order"))
            diagram = Diagram.from_graph(graph) if drawn else None
        entry = Entry(index, lines, diagram, graph.graph["factor"], graph.graph["sign"])
        parts.setdefault((loops_of(lines), legs_of(lines), drawn), []).append(entry)
    return parts.values()
