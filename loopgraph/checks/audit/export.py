"""An audit for other programs and for browsers: CSV, JSON and HTML, a line at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from csv import writer
from dataclasses import fields
from html import escape
from io import StringIO
from itertools import chain, islice
from json import dumps
from typing import Any

from loopgraph.checks.audit.findings import Findings
from loopgraph.checks.audit.rows import FRACTIONS, PROBLEMS, Row, plain
from loopgraph.checks.audit.text import HEADINGS, cells, closing, demands, details
from loopgraph.graphs.theories import DEFAULT
from loopgraph.theories.theory import Theory
from loopgraph.wording import counted

FORMAT, VERSION = "loopgraph-audit", 1
PREVIEW = 30  # rows in a notebook

_COLUMNS = [field.name for field in fields(Row) if field.name not in ("theory", "kernels")]
# A notebook has no style sheet of ours.
_CELL = "<td style='text-align:left;vertical-align:top;white-space:pre'>"
_WRONG = '<tr style="background:#fdd;color:#600">'


def csv(audit: Findings, rows: Iterable[Row]) -> Iterator[str]:
    """One line for each diagram.

    A fraction takes two integer columns, because spreadsheets read 1/2 as a date. Every other
    cell is an integer, or text that starts with a letter or a bracket.
    """
    halves = ("_numerator", "_denominator")
    names = [name + half for name in _COLUMNS for half in (halves if name in FRACTIONS else [""])]
    yield _csv_line([*names, "sewings"])
    for row in rows:
        cells: list[Any] = []
        for name in _COLUMNS:
            value = getattr(row, name)
            if name in FRACTIONS:
                cells += [None, None] if value is None else value.as_integer_ratio()
            elif name == "problems":
                cells.append(" ".join(value))
            else:
                cells.append(list(value) if isinstance(value, tuple) else value)
        yield _csv_line([*cells, "; ".join(line.strip() for line in details(row))])


def _csv_line(cells: list[Any]) -> str:
    line = StringIO()
    writer(line, lineterminator="").writerow(cells)
    return line.getvalue()


def json(audit: Findings, rows: Iterable[Row]) -> Iterator[str]:
    """One object, with a line for each row. Fractions are strings, and undefined is null."""
    total = audit.sum
    options: tuple[str, ...] = ("kind", "loops", "word", "theory", "weights", "snails", "on_shell")
    options += tuple(k for k, usual in DEFAULT._asdict().items() if getattr(total, k) != usual)
    request = {name: getattr(total, name) for name in options}
    if total.couplings:
        request["couplings"] = dict(total.couplings)
    if isinstance(total.theory, Theory):
        request["definition"] = total.theory.text._asdict()
        if total.theory.Ds is None:  # the key stands only where it says something
            del request["definition"]["Ds"]
    head = {
        "format": FORMAT,
        "version": VERSION,
        "sum": request,
        "rule": audit._job.scales.rule.name,
        "seed": audit._job.seed,
        "ok": audit.ok,
        "verdict": audit.verdict,
        "counts": audit.counts,
        "smallest": audit.smallest,
        "values": [value._asdict() for value in audit.values],
        "by_currents": audit.by_currents,
        "parameters": [audit._job.numbers(i) for i in range(len(audit.values))],
    }
    yield "{"
    yield from (f'"{name}": {dumps(value, default=plain)},' for name, value in head.items())
    line, comma = '"rows": [', ""
    for row in rows:
        yield line + comma
        line, comma = dumps(row, default=plain), ","
    yield line
    yield "]}"


def html(audit: Findings, rows: Iterable[Row]) -> Iterator[str]:
    """An atlas with the wrong rows first, and the table under it.

    If one page cannot picture every row, it pictures wrong ones only. The table is always whole.
    """
    from loopgraph.drawing import atlas

    wrong = audit._select(problems_only=True)
    most = atlas.most_topologies(audit.sum.loops)
    pictured = list(islice(wrong, most))
    rest = chain(wrong, (row for row in rows if row.ok))
    if whole := len(audit) <= most or atlas.fits(audit.sum):
        pictured += rest
    notes = []
    if not whole:
        notes.append(
            f"This audit is too large to picture whole: {counted(len(pictured), 'wrong diagram')} "
            "drawn. To see others, audit a selection, with --where or --index."
        )
    if pictured and audit._job.scales.rule.name:
        notes.append("The arrows of sewings show the library's factors, and the table the rule's.")
    appendix = chain(
        (f"<p>{escape(note)}</p>" for note in notes),
        [_closing(audit), f"<details{' open' * (not pictured)}><summary>The table</summary>"],
        ['<div class="scrolls">'],
        _table(chain(pictured, rest), '<table id="rows">', '<tr class="wrong">', "<td>"),
        ["</div></details>"],
    )
    entries = [atlas.Entry(row.diagram, _facts(row)) for row in pictured]
    yield from atlas.lines(entries, audit.verdict, appendix=appendix)


def _facts(row: Row) -> dict[str, object]:
    """What the atlas shows and filters by, as the audited rule has it."""
    problems = [f"Wrong ({name}): {PROBLEMS[name]}." for name in row.problems]
    if problems and row.demanded_sign is not None:
        problems.append(demands(row))
    return {name: getattr(row, name) for name in ("index", "sign", "r", "S", "g", "weight")} | {
        "values": row.loop_values,
        "status": ",".join(row.problems) or "ok",
        "problems": problems,
    }


def preview(audit: Findings, rows: Iterable[Row]) -> str:
    """The notebook view: the first of `rows`."""
    shown = list(islice(rows, PREVIEW))
    lines = list(_table(shown, '<table style="font-family:monospace">', _WRONG, _CELL))
    if len(shown) < len(audit):
        note = f"Showing {len(shown)} of {len(audit)} diagrams; write('audit.html') has them all."
        lines.append(f"<p>{escape(note)}</p>")
    return "\n".join([*lines, _closing(audit), f"<p><strong>{escape(audit.verdict)}</strong></p>"])


def _table(rows: Iterable[Row], table: str, wrong: str, cell: str) -> Iterator[str]:
    texts = ((row.ok, [*cells(row), "\n".join(details(row))]) for row in rows)
    return html_table((*HEADINGS, "sewings"), texts, table, wrong, cell)


def html_table(
    headings: Iterable[str],
    rows: Iterable[tuple[bool, Iterable[str]]],
    table: str,
    wrong: str = "<tr>",
    cell: str = "<td>",
) -> Iterator[str]:
    """Right and wrong rows of texts, given the tags that open the table, a wrong row and a cell."""
    head = "".join(f"<th>{escape(name)}</th>" for name in headings)
    yield f"{table}\n<thead><tr>{head}</tr></thead>\n<tbody>"
    for ok, texts in rows:
        yield (
            ("<tr>" if ok else wrong) + "".join(f"{cell}{escape(x)}</td>" for x in texts) + "</tr>"
        )
    yield "</tbody>\n</table>"


def _closing(audit: Findings) -> str:
    return "<pre>" + escape("\n".join(closing(audit))) + "</pre>"
