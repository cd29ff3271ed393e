"""The result of auditing a list of graphs, and its reports."""

import csv
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from io import StringIO

from loopgraph.checks.audit.export import html_table
from loopgraph.checks.audit.list_parts import ListPart
from loopgraph.checks.audit.list_rows import PROBLEMS, GraphRow
from loopgraph.checks.audit.result import FORMATS, format_of
from loopgraph.errors import one_of
from loopgraph.files import PathLike, whole_file
from loopgraph.wording import counted

_HEADINGS = "index", "claimed", "right", "colour", "status", "vertices"
_LAYOUT = "{:>5} {:>8} {:>7} {:>6}  {:<8} {}"


@dataclass(frozen=True, repr=False)
class ListAudit:
    """The findings of `audit_graphs`. It reads like a list of `GraphRow`, and prints a table.

    Attributes
    ----------
    parts
        A `ListPart` for each expression, or for each number of loops and legs.
    rows
        The graphs of each part, and then those that it lacks.
    miscounts
        Where the file does not hold as many terms as its own statistics say.
    """

    parts: tuple[ListPart, ...]
    rows: tuple[GraphRow, ...]
    miscounts: tuple[str, ...]

    @property
    def problems(self) -> list[GraphRow]:
        """The rows of the wrong, repeated and missing graphs."""
        return [row for row in self.rows if not row.ok]

    @property
    def counts(self) -> dict[str, int]:
        """For each kind of problem that occurs, the number of graphs that have it."""
        found = Counter(problem for row in self.rows for problem in row.problems)
        return {name: found[name] for name in PROBLEMS if found[name]}

    @property
    def ok(self) -> bool:
        """Whether every claim is right, and no graph is missing or repeated."""
        return not self.counts and not self.miscounts

    @property
    def verdict(self) -> str:
        """The outcome in one line, which starts with PASS or FAIL."""
        listed = [row for row in self.rows if row.index is not None]
        counts, wrong = self.counts, sum(not row.ok for row in listed)
        missing = counts.pop("missing", 0)
        kinds = ", ".join(f"{name}: {count}" for name, count in counts.items())
        state = f"wrong ({kinds})" if wrong else "right"
        clauses = [f"{wrong or len(listed):,} of {counted(len(listed), 'graph')} {state}"]
        for claim in ("factor", "sign"):
            if silent := sum(getattr(row, f"claimed_{claim}") is None for row in listed):
                clauses.append(f"no {claim} claimed for {silent:,}")
        checked = all(part.selection for part in self.parts)
        clauses.append(
            f"{missing or 'none'} missing" if missing or checked else "completeness not checked"
        )
        return f"{'PASS' if self.ok else 'FAIL'}: " + "; ".join([*clauses, *self.miscounts])

    def report(self, format: str = "table", *, problems_only: bool = False) -> str:
        """The findings as ``table``, ``csv``, ``json`` or ``html``."""
        rows = self.problems if problems_only else list(self.rows)
        if one_of("format", format, tuple(FORMATS)) == "csv":
            return _csv(rows)
        if format == "json":
            return self._json(rows)
        table = "".join(f"{line}\n" for line in self._table(rows))
        return table if format == "table" else "".join(f"{x}\n" for x in self._html(rows, table))

    def write(
        self, path: PathLike, format: str | None = None, *, problems_only: bool = False
    ) -> None:
        """Write a `report`, whole or not at all. By default the suffix chooses the format."""
        text = self.report(format or format_of(path), problems_only=problems_only)
        with whole_file(path) as stream:
            stream.write(text)

    def _table(self, rows: list[GraphRow]) -> Iterator[str]:
        for number, part in enumerate(self.parts):
            fields = ", ".join(f"{name} = {species}" for name, species in part.species.items())
            yield f"{part.name}: {counted(part.loops, 'loop')}, legs {part.legs}; {fields}"
            yield from part.notes
            yield _LAYOUT.format(*_HEADINGS)
            for row in (row for row in rows if row.part == number):
                yield _LAYOUT.format(*_cells(row))
                yield from (" " * 8 + line for line in _details(row))
            yield ""
        yield from (f"{problem}: {PROBLEMS[problem]}." for problem in self.counts)
        yield self.verdict

    def _html(self, rows: list[GraphRow], table: str) -> Iterator[str]:
        """An atlas of the graphs' drawings, wrong ones first, over the whole `table`."""
        from loopgraph.drawing import atlas

        drawn = [(row, x.diagram) for row in sorted(rows, key=lambda r: r.ok) for x in row.drawings]
        note = "A tile is one planar drawing of a graph. The table also has the graphs without any."
        if not atlas.fits([diagram for _, diagram in drawn]):
            most = atlas.most_topologies(max(diagram.loops for _, diagram in drawn))
            drawn = [(row, diagram) for row, diagram in drawn[:most] if not row.ok]
            note = "This list is too long to picture whole: only the first wrong graphs are drawn."
        entries = [atlas.Entry(diagram, _facts(row)) for row, diagram in drawn]
        # The page reads the findings for each picture from this table.
        texts = ((row.ok, [self.parts[row.part].name, *_cells(row)]) for row, _ in drawn)
        findings = html_table(("part", *_HEADINGS), texts, '<table id="rows" hidden>')
        appendix = [*findings, f"<p>{note}</p>", f"<pre>\n{escape(table)}</pre>"]
        return atlas.lines(entries, self.verdict, appendix=appendix)

    def _json(self, rows: list[GraphRow]) -> str:
        document = {
            "format": "loopgraph-list-audit",
            "version": 1,
            "ok": self.ok,
            "verdict": self.verdict,
            "counts": self.counts,
            "parts": [vars(part) for part in self.parts],
            "rows": [vars(r) | {"drawings": [x._asdict() for x in r.drawings]} for r in rows],
        }
        return json.dumps(document, indent=1, default=str) + "\n"

    def __iter__(self) -> Iterator[GraphRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: int) -> GraphRow:
        return self.rows[position]

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return self.report().removesuffix("\n")

    def __repr__(self) -> str:
        return f"<ListAudit {self.verdict}>"


def _cells(row: GraphRow) -> list[str]:
    return [
        "-" if row.index is None else str(row.index),
        _signed(row.claimed_sign, row.claimed_factor),
        _signed(row.sign, row.factor),
        str(row.colour),
        ",".join(row.problems) or "ok",
        " ".join([row.vertices, *row.flavours]),
    ]


def _facts(row: GraphRow) -> dict[str, object]:
    problems = [f"Wrong ({name}): {PROBLEMS[name]}." for name in row.problems]
    return {"index": row.index, "status": ",".join(row.problems) or "ok", "problems": problems}


def _signed(sign: int | None, factor: Fraction | None) -> str:
    return {None: "", 1: "+", -1: "-"}[sign] + ("?" if factor is None else str(factor))


def _details(row: GraphRow) -> list[str]:
    drawn = (f"{x.diagram}: S = {x.S}, r = {x.r}, g = {x.g or 'undefined'}" for x in row.drawings)
    return [f"drawn as {text}" for text in drawn] or [f"no drawing: {row.reason}"]


def _csv(rows: list[GraphRow]) -> str:
    """As for a sum, a fraction takes two columns, because spreadsheets read 1/2 as a date."""
    text = StringIO()
    out = csv.writer(text, lineterminator="\n")
    halves = [
        f"{x}_{y}" for x in ("claimed_factor", "factor") for y in ("numerator", "denominator")
    ]
    out.writerow(
        [
            "part",
            "index",
            "vertices",
            "problems",
            *halves,
            "claimed_sign",
            "sign",
            "colour",
            "drawings",
        ]
    )
    for row in rows:
        claimed = ("", "") if row.claimed_factor is None else row.claimed_factor.as_integer_ratio()
        names = " ".join([row.vertices, *row.flavours]), " ".join(row.problems)
        numbers = *claimed, *row.factor.as_integer_ratio(), row.claimed_sign, row.sign, row.colour
        out.writerow([row.part, row.index, *names, *numbers, "; ".join(_details(row))])
    return text.getvalue()
