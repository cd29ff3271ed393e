"""The audit of one graph, with the factor that its owner claims or without one."""

from dataclasses import replace
from functools import partial
from typing import Any

import networkx as nx

from loopgraph.checks.audit.comparison import compare
from loopgraph.checks.audit.job import Job
from loopgraph.checks.audit.plan import Plan, piece_without
from loopgraph.checks.audit.result import Audit
from loopgraph.checks.audit.rules import Rule, own_factors, read_rule, split
from loopgraph.checks.audit.run import POINTS
from loopgraph.checks.audit.weighing import Scales
from loopgraph.errors import InputError
from loopgraph.feynman import FeynmanGraph
from loopgraph.graphs import size
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.drawings import diagrams_of
from loopgraph.graphs.requests import requested
from loopgraph.graphs.sewing import Step
from loopgraph.graphs.theories import WITH_FEYNMAN_WEIGHTS, known_as


def audit_graph(
    graph: nx.MultiGraph | Diagram | FeynmanGraph,
    factor: Any = None,
    *,
    limit: int | None = size.LIMIT,
) -> Audit:
    """Show the graph factor g of one graph, or check the one that is claimed for it.

    The claim is right if the diagram's sewings, each with that factor and a right lower kernel,
    add up to the weight that the enumerator demands with ``weights="feynman"``.

    Parameters
    ----------
    graph
        A diagram, a graph with cyclic orders, or one without them that `loopgraph.drawings` reads.
    factor
        g, or the pair of S and 1/(L - r). A claim needs a one-particle irreducible graph.
    limit
        As for `loopgraph.kernel`.

    Returns
    -------
    Audit
        With a row for each diagram that draws the graph.

    Examples
    --------
    >>> import loopgraph as lg
    >>> bubble = lg.kernel(1, 2)[0].graph
    >>> audit_graph(bubble, 1 / 2).ok, audit_graph(bubble, 1).ok
    (True, False)
    >>> audit_graph(lg.feynman.graphs(1, 2)[0]).verdict
    'PASS (1 a b)(a 2 b) with g = 1/2: 1 of 1 diagram right; values equal at 2 of 2 points'
    """
    diagrams = [graph] if isinstance(graph, Diagram) else diagrams_of(graph)
    first, rule = diagrams[0], read_rule(None)
    if factor is not None:
        if not first.shape.is_kernel:
            raise InputError(
                "a graph factor belongs to a one-particle irreducible diagram with loops: "
                "claim none, or audit each of the diagram's `kernels`"
            )
        claim = split(factor, first.symmetry_factor)  # all drawings have the same S
        rule = Rule(f"g = {claim[0] * claim[1]}", partial(_claimed, diagrams, claim))
    kind = "kernel" if first.shape.is_kernel else "integrand"
    weights = "feynman" if known_as(first.model, WITH_FEYNMAN_WEIGHTS) else "planar"
    options = first.theory, weights, False, False, limit, *first.parameters
    total = requested(kind, first.loops, first.word, *options)
    total = replace(total, snails=first.shape.has_snail)
    job, findings, names = Job(total, Scales(rule), 0, POINTS), [], []
    for diagram in diagrams:
        index = total._parts[0].find(diagram)  # None if no sewing reaches it
        (piece,) = [piece_without(total, diagram)] if index is None else Plan(total.where(index))
        findings.append(compare(job, piece))
        (row,) = Audit(job, findings[-1:], str(diagram))
        names.append(f"{diagram} with g = {row.g}" if factor is None and row.g else str(diagram))
    return Audit(job, findings, ", ".join(names))


def _claimed(diagrams: list[Diagram], claim: Any, step: Step) -> Any:
    return claim if step.child in diagrams else own_factors(step)
