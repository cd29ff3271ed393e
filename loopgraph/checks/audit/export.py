"""An audit for other programs and for browsers: CSV, JSON and HTML, a line at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from csv import writer
from dataclasses import fields
from html import escape
from io import StringIO
from itertools import islice
from json import dumps
from typing import Any

from loopgraph.checks.audit.findings import Findings
from loopgraph.checks.audit.rows import FRACTIONS, Row, plain
from loopgraph.checks.audit.text import HEADINGS, cells, closing, details
from loopgraph.graphs.theories import DEFAULT

FORMAT, VERSION = "loopgraph-audit", 1
PREVIEW = 30  # rows in a notebook

_COLUMNS = [field.name for field in fields(Row) if field.name not in ("theory", "kernels")]
# mso-number-format makes a spreadsheet that opens the page keep 1/2 as text.
_CELL = (
    r"""<td style='text-align:left;vertical-align:top;white-space:pre;mso-number-format:"\@"'>"""
)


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
    head = {
        "format": FORMAT,
        "version": VERSION,
        "sum": {name: getattr(total, name) for name in options},
        "rule": audit._job.scales.rule.name,
        "seed": audit._job.seed,
        "ok": audit.ok,
        "verdict": audit.verdict,
        "counts": audit.counts,
        "smallest": audit.smallest,
        "values": [value._asdict() for value in audit.values],
        "by_currents": audit.by_currents,
        "parameters": [audit._job.parameters(i)._asdict() for i in range(len(audit.values))],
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
    """A page that needs no other file."""
    yield '<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8">'
    yield f"<title>{escape(audit.verdict)}</title></head>\n<body>"
    yield from _body(audit, rows, "")
    yield "</body>\n</html>"


def preview(audit: Findings, rows: Iterable[Row]) -> str:
    """The notebook view: the first of `rows`."""
    shown = list(islice(rows, PREVIEW))
    note = f"Showing {len(shown)} of {len(audit)} diagrams; write('audit.html') has them all."
    return "\n".join(_body(audit, shown, note if len(shown) < len(audit) else ""))


def _body(audit: Findings, rows: Iterable[Row], note: str) -> Iterator[str]:
    headings = "".join(f"<th>{escape(name)}</th>" for name in (*HEADINGS, "sewings"))
    yield f'<table style="font-family:monospace">\n<thead><tr>{headings}</tr></thead>\n<tbody>'
    for row in rows:
        entries = [*map(escape, cells(row)), "<br>".join(map(escape, details(row)))]
        start = "<tr>" if row.ok else '<tr style="background:#fdd;color:#600">'
        yield start + "".join(f"{_CELL}{cell}</td>" for cell in entries) + "</tr>"
    yield "</tbody>\n</table>"
    if note:
        yield f"<p>{escape(note)}</p>"
    yield "<pre>" + escape("\n".join(closing(audit))) + "</pre>"
    yield f"<p><strong>{escape(audit.verdict)}</strong></p>"
