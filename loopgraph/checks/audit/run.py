"""Starting an audit: of a sum, of one of its diagrams, or of a graph with a claimed factor."""

import pickle
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import networkx as nx

from loopgraph.checks.audit.comparison import Job, compare
from loopgraph.checks.audit.plan import Plan, piece_for
from loopgraph.checks.audit.result import Audit
from loopgraph.checks.audit.rules import Function, Rule, own_factors, read_rule, split
from loopgraph.checks.audit.weighing import Scales
from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.files import PathLike
from loopgraph.graphs import size, sums
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sewing import Step
from loopgraph.graphs.sums import DiagramSum
from loopgraph.jobs import results

POINTS = 2


def audit(
    loops: int | DiagramSum,
    legs: int | str | None = None,
    *,
    kind: str | None = None,
    theory: str = "ym",
    weights: str = "planar",
    snails: bool = False,
    on_shell: bool = False,
    limit: int | None = size.LIMIT,
    rule: str | Function | None = None,
    index: int | None = None,
    seed: int = 0,
    points: int = POINTS,
    executor: Any = None,
    folder: PathLike | None = None,
) -> Audit:
    """Check each diagram of a kernel or an integrand against ordinary Feynman graphs.

    Parameters
    ----------
    loops, legs, theory, weights, snails, on_shell, limit
        As for `loopgraph.kernel` and `loopgraph.integrand`. A sum can stand in place of them all.
    kind
        ``"kernel"`` or ``"integrand"``. The default is the kernel, unless `on_shell` is set or
        there are no loops.
    rule
        A graph-factor rule to audit in place of the library's: the name of a literal reading of
        the paper, or a function of a `loopgraph.Step`. The function returns g, or the pair of S
        and the factor that stands for 1/(L - r).
    index
        Audit only the diagram at this position of the sum.
    seed, points
        Which rational points the two integrands are compared at, and how many.
    executor
        A `concurrent.futures.Executor` or a Dask client, to run the pieces on.
    folder
        Keeps finished pieces, so that the same call resumes after an interruption.

    Returns
    -------
    Audit
        With `ok`, `verdict`, a row for each diagram, and the reports.

    Examples
    --------
    >>> audit(2, 2).verdict
    'PASS kernel(2, 2): 27 of 27 diagrams right; values equal at 2 of 2 points'
    >>> audit(3, 2, theory="phi3", rule=lambda step: step.S / step.loops).ok
    False
    """
    options: dict[str, Any] = {"theory": theory, "weights": weights, "limit": limit}
    if isinstance(loops, DiagramSum):
        given = (legs, kind, theory, weights, snails, on_shell, limit)
        if given != (None, None, "ym", "planar", False, False, size.LIMIT):
            raise InputError("a sum brings its own legs and options: give none of them with it")
        total = loops
    elif isinstance(loops, Diagram | nx.Graph):
        raise InputError("for a single graph, use loopgraph.checks.audit.audit_graph")
    elif legs is None:
        raise InputError("give the loops and the legs, or a kernel or an integrand")
    else:
        if kind is None:
            kind = "integrand" if on_shell or loops == 0 else "kernel"
        options["snails"] = False if read_rule(rule).snails else snails  # such a rule adds its own
        if one_of("kind", kind, ("kernel", "integrand")) == "integrand":
            total = sums.integrand(loops, legs, on_shell=on_shell, **options)
        elif on_shell:
            raise InputError("on_shell applies to integrands: leave out kind or on_shell")
        else:
            total = sums.kernel(loops, legs, **options)
    with auditing(total, rule, index, seed, points, executor, folder) as result:
        return result


@contextmanager
def auditing(
    total: DiagramSum,
    rule: str | Function | None,
    index: int | None,
    seed: int,
    points: int,
    executor: Any,
    folder: PathLike | None,
) -> Iterator[Audit]:
    """Run an audit. Its pieces stay in `folder` until the block has ended without an error."""
    chosen = read_rule(rule)
    if callable(rule):
        _check_function(rule, executor, folder)
    if chosen.snails:  # also past two loops, where the sum is incomplete: that is to be shown
        total = replace(total, snails=True)
    job = Job(
        total, Scales(chosen), whole_number("seed", seed, 0), whole_number("points", points, 1)
    )
    if index is None:
        work, plan = partial(compare, job), Plan(total)
        with results(work, plan, name=job.name, executor=executor, folder=folder) as findings:
            yield Audit(job, findings)
        return
    index = whole_number("index", index, 0)
    if index >= len(total):
        raise InputError(f"no diagram {index}: {total!r} has {len(total)}, numbered from 0")
    finding = compare(job, piece_for(total, total[index], index))
    yield Audit(job, [finding], f"diagram {index} of {total!r}")


def _check_function(rule: Function, executor: Any, folder: PathLike | None) -> None:
    if folder is not None:
        raise InputError(
            "a rule given as a function cannot resume from a folder, because nothing shows that "
            "the pieces there came from the same function: leave out folder"
        )
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(rule)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                "this rule cannot be sent to other processes: define it at the top of a module"
            ) from None


def audit_graph(
    graph: nx.MultiGraph | Diagram, factor: Any, *, limit: int | None = size.LIMIT
) -> Audit:
    """Check the graph factor that is claimed for one diagram of a kernel.

    The claim is right if the diagram's sewings, each with that factor and a right lower kernel,
    add up to the weight that the enumerator demands with ``weights="feynman"``.

    Parameters
    ----------
    graph
        A one-particle irreducible diagram, or a graph that `loopgraph.Diagram.from_graph` reads.
    factor
        g, or the pair of S and 1/(L - r).
    limit
        As for `loopgraph.kernel`.

    Returns
    -------
    Audit
        With one row.

    Examples
    --------
    >>> import loopgraph as lg
    >>> bubble = lg.kernel(1, 2)[0].graph
    >>> audit_graph(bubble, 1 / 2).ok, audit_graph(bubble, 1).ok
    (True, False)
    """
    diagram = graph if isinstance(graph, Diagram) else Diagram.from_graph(graph)
    if not diagram.shape.is_kernel:
        raise InputError(
            "a graph factor belongs to a one-particle irreducible diagram with loops: "
            "audit each of Diagram.from_graph(graph).kernels"
        )
    claim = split(factor, diagram.symmetry_factor)
    word = diagram.word.replace("s", "g")
    total = sums.kernel(diagram.loops, word, theory=diagram.theory, weights="feynman", limit=limit)
    total = replace(total, snails=diagram.shape.has_snail)
    try:
        index = total.index(diagram)
    except InputError:  # no sewing reaches it; a request that is too large is refused again below
        index = None
    name = f"g = {claim[0] * claim[1]}"
    job = Job(total, Scales(Rule(name, partial(_claimed, diagram, claim))), 0, POINTS)
    return Audit(job, [compare(job, piece_for(total, diagram, index))], str(diagram))


def _claimed(diagram: Diagram, claim: Any, step: Step) -> Any:
    return claim if step.child == diagram else own_factors(step)
