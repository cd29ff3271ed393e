"""Choosing the checks of ``loopgraph verify``, and reporting on them."""

from collections.abc import Iterable, Iterator
from typing import IO

from loopgraph.checks import amplitudes, identities, literature, renormalisation
from loopgraph.checks.identities import Check
from loopgraph.errors import whole_number
from loopgraph.graphs.requests import integrand

#: For each number of loops, the most legs at which a full run compares graphs and currents.
FULL = {1: 7, 2: 5, 3: 3}


def all_checks(seed: int = 0, full: bool = False) -> Iterator[Check]:
    """The paper's identities, then the published results, then the larger sizes of a full run."""
    seed = whole_number("seed", seed, 0)
    yield from identities.checks(seed)
    yield from literature.checks(seed)
    yield from renormalisation.checks(full)
    yield from amplitudes.checks(seed, full)
    for loops, most in FULL.items() if full else ():
        for legs in range(2, most + 1):
            if (loops, legs) not in identities.SIZES:
                yield identities.graphs_against_currents(integrand(loops, legs), seed)


def report(checks: Iterable[Check], out: IO[str]) -> bool:
    """Write a line for each check as it ends, and then a verdict. Return whether all passed."""
    count = failed = 0
    for what, computed, expected in checks:
        count += 1
        if computed == expected:
            print(f"ok    {what}", file=out, flush=True)
        else:
            failed += 1
            sides = f"computed {_brief(computed)}, expected {_brief(expected)}"
            print(f"FAIL  {what}: {sides}", file=out, flush=True)
    if failed:
        print(f"FAILED: {failed} of {count} checks", file=out)
    else:
        print(f"passed: {count} of {count} checks", file=out)
    return not failed


def _brief(value: object) -> str:
    """A value on part of one line. Exact values can have thousands of digits."""
    text = " ".join(str(value).split())
    return text if len(text) <= 100 else f"{text[:48]}...{text[-48:]}"
