"""Run the whole audited range of docs/contributing.md. Exits with status 1 on any mismatch."""

import sys
import time
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import product

import click

import loopgraph as lg
from loopgraph.checks.audit import audit
from loopgraph.checks.audit.run import POINTS
from loopgraph.jobs import local_workers

KERNELS = {1: range(2, 7), 2: range(2, 6), 3: range(2, 5), 4: range(2, 3)}
INTEGRANDS = {0: range(3, 7), 1: range(2, 6), 2: range(2, 5), 3: range(2, 3)}
WITH_SPINORS = {1: range(2, 6), 2: range(2, 5), 3: range(2, 3)}
QUARK_WORDS = {
    1: ("qQ", "aa", "qaQ", "qQg", "qQgg", "qaQg", "qQqQ", "qQggg", "qQgqQ"),
    2: ("qQ", "aa", "qaQ", "qQg", "qQgg", "qaQg", "qQqQ"),
    3: ("qQ", "aa"),
}
WITHOUT_VALUES = {4: 3, 5: 2}  # kernels of which only the factors and signs are audited


def ghost_words(legs: int) -> Iterator[str]:
    """Every balanced word of this length that has ghost legs."""
    words = map("".join, product("cbg", repeat=legs))
    return (word for word in words if word.count("c") == word.count("b") > 0)


def sums_with_spinors(loops: int) -> Iterator[lg.DiagramSum]:
    """Quark loops, gluino loops, and quarks and photons as legs."""
    for make in (lg.kernel, lg.integrand):
        for theory, legs in product(("qcd", "n4"), WITH_SPINORS.get(loops, ())):
            yield make(loops, legs, theory=theory)
        for word in QUARK_WORDS.get(loops, ()):
            yield make(loops, word, theory="qcd")


def audited_range(most_loops: int) -> Iterator[lg.DiagramSum]:
    """The sums, in every theory and both weightings."""
    for loops, weights in product(range(most_loops + 1), ("planar", "feynman")):
        for theory in ("ym", "gluon", "phi3"):
            for snails in (False, True)[: 1 + (loops in (1, 2) and theory != "phi3")]:
                options = {"theory": theory, "weights": weights, "snails": snails}
                for legs in KERNELS.get(loops, ()):
                    yield lg.kernel(loops, legs, **options)
                for legs, on_shell in product(INTEGRANDS.get(loops, ()), (False, True)):
                    yield lg.integrand(loops, legs, on_shell=on_shell, **options)
        if loops in (1, 2):
            for legs in (2, 3, 4):
                yield from (lg.kernel(loops, word, weights=weights) for word in ghost_words(legs))
        if weights == "planar":  # the only weighting with spinors
            yield from sums_with_spinors(loops)


def audits_of(most_loops: int) -> Iterator[tuple[lg.DiagramSum, int]]:
    """Each sum, with the number of points at which its values are compared."""
    yield from ((total, POINTS) for total in audited_range(most_loops))
    for loops, legs in WITHOUT_VALUES.items():
        if loops <= most_loops:
            yield lg.kernel(loops, legs), 0


@click.command(help=__doc__)
@click.option("--most-loops", type=click.IntRange(0, 5), default=5, help="Stop at this loop order.")
@click.option("--jobs", "-j", type=click.IntRange(min=1), default=1, help="Use this many cores.")
def main(most_loops: int, jobs: int) -> None:
    """Print the verdict of each audit, and its time on standard error."""
    audits = failed = diagrams = 0
    workers = local_workers(jobs) if jobs > 1 else nullcontext()
    with workers as executor, lg.show_progress(sys.stderr.isatty()):
        for total, points in audits_of(most_loops):
            start = time.perf_counter()
            result = audit(total, points=points, executor=executor)
            click.echo(result.verdict)
            click.echo(f"  {time.perf_counter() - start:.1f} s", err=True)
            audits, diagrams = audits + 1, diagrams + len(result)
            failed += not result.ok
    click.echo(
        f"{'FAIL' if failed else 'PASS'}: {failed} of {audits} audits failed ({diagrams} diagrams)"
    )
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
