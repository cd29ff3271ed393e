"""Choosing the checks of ``loopgraph verify``, and reporting on them."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from typing import IO

from loopgraph.checks import (
    amplitudes,
    expressions,
    identities,
    known_amplitudes,
    literature,
    quarks,
    renormalisation,
    supersymmetry,
    theories,
    values,
)
from loopgraph.checks.check import Check
from loopgraph.errors import whole_number
from loopgraph.graphs.requests import integrand

#: For each number of loops, the most legs at which a full run compares graphs and currents.
FULL = {1: 7, 2: 5, 3: 3}


def all_checks(
    seed: int = 0, full: bool = False, helper: Executor | None = None
) -> Iterator[Check]:
    """The paper's identities, each route to a number, and then the known results.

    A `helper` makes the second half of the checks meanwhile.
    """
    seed = whole_number("seed", seed, 0)
    later = None if helper is None else helper.submit(_listed, seed, full)
    yield from _guarded("the paper's identities", identities.checks(seed))
    yield from _guarded("values", values.checks(seed))
    yield from _guarded("own theories", theories.checks(seed))
    yield from _guarded("quark legs and the photon", quarks.checks(seed, full))
    yield from _guarded("supersymmetry", supersymmetry.checks(seed, full))
    if full:
        yield from _guarded("larger sizes", _larger_sizes(seed))
    yield from _second_half(seed, full) if later is None else later.result()


def _second_half(seed: int, full: bool) -> Iterator[Check]:
    yield from _guarded("expressions", expressions.checks(seed))
    yield from _guarded("trees and cuts", literature.checks(seed))
    yield from _guarded("self-energies", renormalisation.checks(full))
    yield from _guarded("poles and gauge invariance", amplitudes.checks(seed, full))
    yield from _guarded("known amplitudes", known_amplitudes.checks(seed, full))


def _listed(seed: int, full: bool) -> list[Check]:
    return list(_second_half(seed, full))


def _guarded(name: str, checks: Iterator[Check]) -> Iterator[Check]:
    """All input here is our own, so an error is a fault. The other groups can still run."""
    try:
        yield from checks
    except Exception as error:
        yield f"the remaining checks of {name}", repr(error), "no error"


def _larger_sizes(seed: int) -> Iterator[Check]:
    yield identities.shortcut(5, seed)
    for loops, most in FULL.items():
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
