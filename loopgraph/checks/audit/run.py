"""Starting an audit: of a sum, or of one of its diagrams."""

import pickle
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial

import networkx as nx

from loopgraph.checks.audit.comparison import compare
from loopgraph.checks.audit.job import Job
from loopgraph.checks.audit.plan import Plan
from loopgraph.checks.audit.result import Audit
from loopgraph.checks.audit.rules import Function, read_rule
from loopgraph.checks.audit.weighing import Scales
from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.files import PathLike
from loopgraph.graphs import size
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.requests import Numbers, requested
from loopgraph.graphs.sums import DiagramSum
from loopgraph.jobs import results
from loopgraph.jobs.pieces import Workers
from loopgraph.theories.theory import TheoryLike

POINTS = 2


def audit(
    loops: int | DiagramSum,
    legs: int | str | None = None,
    *,
    kind: str | None = None,
    theory: TheoryLike = "ym",
    weights: str = "planar",
    snails: bool = False,
    on_shell: bool = False,
    limit: int | None = size.LIMIT,
    rule: str | Function | None = None,
    index: int | None = None,
    seed: int = 0,
    points: int = POINTS,
    executor: Workers | None = None,
    folder: PathLike | None = None,
    nf_over_n: Fraction | float | None = None,
    xi: Fraction | float | None = 0,
    couplings: Numbers | None = None,
) -> Audit:
    """Check each diagram of a kernel or an integrand against ordinary Feynman graphs.

    Parameters
    ----------
    loops, legs, theory, weights, snails, on_shell, limit, nf_over_n, xi, couplings
        As for `loopgraph.kernel` and `loopgraph.integrand`. A sum, or a selection from one, can
        stand in place of them all. A symbol gets another number at each point.
    kind
        ``"kernel"`` or ``"integrand"``. The default is the kernel, unless `on_shell` is set or
        there are no loops.
    rule
        A graph-factor rule to audit in place of the library's: the name of a literal reading of
        the paper, or a function of a `loopgraph.Step`. The function returns g, or the pair of S
        and the factor that stands for 1/(L - r).
    index
        Audit only the diagram with this index.
    seed, points
        Which rational points the two integrands are compared at, and how many. With no points,
        only the factors and signs are audited, which is far quicker.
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
    if isinstance(loops, DiagramSum):
        given = (legs, kind, theory, weights, snails, on_shell, limit, nf_over_n, xi, couplings)
        if given != (None, None, "ym", "planar", False, False, size.LIMIT, None, 0, None):
            raise InputError("a sum brings its own legs and options: give none of them with it")
        total = loops
    elif isinstance(loops, Diagram | nx.Graph):
        raise InputError("for a single graph, use loopgraph.checks.audit.audit_graph")
    elif legs is None:
        raise InputError("give the loops and the legs, or a kernel or an integrand")
    else:
        if kind is None:
            kind = "integrand" if on_shell or loops == 0 else "kernel"
        one_of("kind", kind, ("kernel", "integrand"))
        snails = False if read_rule(rule).snails else snails  # such a rule adds its own
        options = theory, weights, snails, on_shell, limit, nf_over_n, xi, couplings
        total = requested(kind, loops, legs, *options)
    with auditing(total, rule, index, seed, points, executor, folder) as result:
        return result


@contextmanager
def auditing(
    total: DiagramSum,
    rule: str | Function | None,
    index: int | None,
    seed: int,
    points: int,
    executor: Workers | None,
    folder: PathLike | None,
) -> Iterator[Audit]:
    """Run an audit. Its pieces stay in `folder` until the block has ended without an error."""
    chosen = read_rule(rule)
    if callable(rule):
        _check_function(rule, executor, folder)
    _check_sum(total)
    if chosen.snails and not total.snails:  # also past two loops, to show what is missing there
        if total._made_of is not None:
            raise InputError(f"rule {rule} adds snails, which changes the indices: select none")
        total = replace(total, snails=True)
    job = Job(
        total, Scales(chosen), whole_number("seed", seed, 0), whole_number("points", points, 0)
    )
    if index is None:
        work, plan = partial(compare, job), Plan(total)
        with results(work, plan, name=job.name, executor=executor, folder=folder) as findings:
            yield Audit(job, findings)
        return
    index = whole_number("index", index, 0)
    if index not in total.indices:
        raise InputError(f"no diagram {index}: {total!r} has {len(total)}, numbered from 0")
    (piece,) = Plan(total.where(index))
    yield Audit(job, [compare(job, piece)], f"diagram {index} of {total!r}")


def _check_sum(total: DiagramSum) -> None:
    if [(type(part.source), part.factor) for part in total._parts] != [(Listing, 1)]:
        raise InputError(
            f"cannot audit {total!r}: Feynman graphs fix the weights of one kernel or integrand, "
            "or of a selection from it, and not those of multiples or mixtures"
        )
    if total._parts[0].chosen == ():
        raise InputError(f"there is nothing to audit: {total!r} is empty")


def _check_function(rule: Function, executor: Workers | None, folder: PathLike | None) -> None:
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
