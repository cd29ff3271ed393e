"""An audit as text: the table, and one diagram step by step."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Context

from loopgraph.checks.audit.findings import Findings
from loopgraph.checks.audit.job import Job
from loopgraph.checks.audit.rows import PROBLEMS, Number, Part, Row, Sewing
from loopgraph.wording import counted

HEADINGS = (
    *("index", "sign", "values", "r", "1/(L-r)", "|Aut|", "flips", "S", "g"),
    *("weight", "carried", "demanded", "status", "vertices"),
)
_LAYOUT = "{:>5} {:>4} {:>6} {:>2} {:>7} {:>5} {:>5} {:>5} {:>6} {:>6} {:>7} {:>8}  {:<7} {}"


def cells(row: Row) -> list[str]:
    """A row's entries under `HEADINGS`, with a dash for what it lacks."""
    entries = (
        *(row.index, f"{row.sign:+}", "".join(map(str, row.loop_values)) or None, row.r),
        *(row.factor, row.automorphisms, row.flips, row.S, row.g),
        *(row.weight, row.carried, row.demanded, ",".join(row.problems) or "ok", row.vertices),
    )
    return ["-" if entry is None else str(entry) for entry in entries]


def details(row: Row) -> Iterator[str]:
    """The sewings of a row; for a reducible diagram, under the kernels that they make."""
    for part in row.kernels:
        reducible = part.vertices != row.vertices
        if reducible:
            yield f"kernel {part.vertices}: m/L = {part.share}, r = {part.r}, S = {part.S}"
        for sewing in part.sewings:
            yield "  " * reducible + _sewing(sewing)


def _sewing(sewing: Sewing) -> str:
    return (
        f"set {sewing.ordered_set} division {sewing.division} {sewing.species} "
        f"on {sewing.parent}: {_shown(sewing.parent_weight)} x {_shown(sewing.factor)}"
    )


def _shown(number: Number) -> str:
    return "undefined" if number is None else str(number)


def _rounded(number: Number) -> str:
    if not number:
        return _shown(number)
    return f"{Context(prec=12).divide(number.numerator, number.denominator):.11e}"


def table(audit: Findings, rows: Iterable[Row]) -> Iterator[str]:
    """The lines of the readable report. The last is the verdict."""
    yield _LAYOUT.format(*HEADINGS)
    for row in rows:
        yield _LAYOUT.format(*cells(row))
        yield from (" " * 8 + line for line in details(row))
    yield ""
    yield from closing(audit)
    yield audit.verdict


def closing(audit: Findings) -> Iterator[str]:
    """What comes between the rows and the verdict: the rule, a counterexample and the values."""
    rule = audit._job.scales.rule
    if rule.smallest is not None:
        yield f"Rule {rule.name} ({rule.reading})."
        yield f"The smallest sum in which it fails is {rule.smallest!r}."
    if audit.smallest is not None:
        first, *rest = explanation(audit._job, audit.smallest)
        yield f"Smallest counterexample: {first}"
        yield from rest
        yield ""
    for number, value in enumerate(audit.values):
        where = f"d = {len(value.point['momenta'][0])}, {value.point['metric']}"
        used = audit._job.numbers(number)
        used |= used.pop("couplings", {})
        where += "".join(f", {name} = {x}" for name, x in used.items() if x)
        yield (
            f"point {number} ({where}): recursion {_rounded(value.recursion)}, enumerator "
            f"{_rounded(value.enumerator)}: {'exactly equal' if value.ok else 'different'}"
        )
        if audit._currents_differ[number]:
            yield f"  but evaluate, by currents, gives {_rounded(audit.by_currents[number])}"


def explanation(job: Job, row: Row) -> Iterator[str]:
    """The lines that follow one diagram from one loop to its weight."""
    name = "missing diagram" if row.index is None else f"diagram {row.index}"
    yield f"{name} of {job.total!r}: {row.vertices}"
    diagram = row.diagram
    own = set(diagram.kernels)
    for lower in dict.fromkeys(step.child for step in diagram.history if step.child not in own):
        yield from _kernel("Lower kernel", job.scales.part(lower, lower.loops))
    for part in row.kernels:
        yield from _kernel("Kernel", part)
    if not row.kernels:
        yield "  A tree, which no sewing makes: its weight is 1."
    elif row.kernels[0].vertices != row.vertices:
        shares = " + ".join(str(part.share) for part in row.kernels)
        weights = " x ".join(_shown(part.bare_weight) for part in row.kernels)
        yield f"  Eq. n-loop: the shares m/L times the bare weights are ({shares}) x {weights}."
    yield (
        f"  Loop values {list(row.loop_values)}, r = {row.r}, |Aut| = {row.automorphisms}, "
        f"flips = {row.flips}, S = {row.S}, sign {row.sign:+}"
        + ("." if row.g is None else f", g = {row.g}.")
    )
    last = ", with S," if job.total.weights == "feynman" else ""
    yield f"  The sewings{last} add up to {_shown(row.weight)}. The sum carries {row.carried}."
    if row.demanded_sign is not None:
        yield f"  {demands(row)}"
    yield from (f"  Wrong ({problem}): {PROBLEMS[problem]}." for problem in row.problems)
    if row.ok:
        yield "  Right."


def demands(row: Row) -> str:
    """What the enumerator asks of a diagram that it has."""
    return (
        f"The enumerator demands weight {row.demanded}, sign {row.demanded_sign:+}, "
        + ("" if row.demanded_S is None else f"S = {row.demanded_S} ")
        + f"and r = {row.demanded_r}."
    )


def _kernel(title: str, part: Part) -> Iterator[str]:
    yield (
        f"  {title} {part.vertices}, L = {part.loops}, r = {part.r}: "
        f"bare weight {_shown(part.bare_weight)} from {counted(len(part.sewings), 'sewing')}"
    )
    yield from ("    " + _sewing(sewing) for sewing in part.sewings)
