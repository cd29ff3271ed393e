"""The result of an audit."""

import json
import operator
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from loopgraph.checks.audit import export, text
from loopgraph.checks.audit.comparison import Job
from loopgraph.checks.audit.rows import PROBLEMS, Number, Row, restored, total
from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.files import PathLike, whole_file
from loopgraph.wording import counted

FORMATS = {"table": text.table, "csv": export.csv, "json": export.json, "html": export.html}


class Value(NamedTuple):
    """The two integrands at one point, which is given as the arguments of `loopgraph.Point`."""

    point: dict[str, Any]
    recursion: Number
    enumerator: Fraction

    @property
    def ok(self) -> bool:
        """Whether the two are exactly equal."""
        return self.recursion == self.enumerator


class Audit:
    """The findings of `audit` or `audit_graph`. It reads like a list of `Row`, and prints a table.

    ``result[i]`` is the row of diagram i of the sum. Iteration gives the missing diagrams too.

    Attributes
    ----------
    sum
        The audited kernel or integrand.
    counts
        For each kind of problem that occurs, the number of diagrams that have it.
    smallest
        The wrong row with the fewest vertices, or None.
    values
        For each point: the `point`, and the exact values by `recursion` and `enumerator`.

    Examples
    --------
    >>> from loopgraph.checks.audit import audit
    >>> result = audit(1, 2, rule="printed-ghost-signs")
    >>> result.ok, result.counts, [row.index for row in result.problems]
    (False, {'weight': 2}, [1, 2])
    >>> result[1].weight, result[1].demanded
    (Fraction(-1, 1), Fraction(1, 1))
    """

    def __init__(self, job: Job, findings: Iterable[str], subject: str | None = None) -> None:
        self.sum = job.total
        self.smallest: Row | None = None
        self._job, self._subject = job, subject or repr(job.total)
        self._rows = self._wrong = 0
        # Rows are kept compressed, a piece at a time, with their indices and whether all are right.
        self._pieces: list[tuple[range, bool, bytes]] = []
        values = [Value(job.point(number), Fraction(), Fraction()) for number in range(job.points)]
        found: Counter[str] = Counter()
        for finding in findings:
            piece = json.loads(finding)
            wrong = [row for row in piece["rows"] if row["problems"]]
            indices = [row["index"] for row in piece["rows"] if row["index"] is not None]
            held = range(indices[0], indices[-1] + 1) if indices else range(0)
            self._pieces.append((held, not wrong, zlib.compress(finding.encode())))
            self._rows += len(piece["rows"])
            self._wrong += len(wrong)
            for row in wrong:
                found.update(row["problems"])
                if self.smallest is None or _size(row["vertices"]) < _size(self.smallest.vertices):
                    self.smallest = restored(row)
            values = [
                Value(point, total([ours, own and Fraction(own)]), theirs + Fraction(other))
                for (point, ours, theirs), (own, other) in zip(values, piece["values"], strict=True)
            ]
        self.values = tuple(values)
        self.counts = {name: found[name] for name in PROBLEMS if found[name]}

    @property
    def ok(self) -> bool:
        """Whether every diagram is right and the integrands are equal at every point."""
        return not self.counts and all(value.ok for value in self.values)

    @property
    def verdict(self) -> str:
        """The outcome in one line, which starts with PASS or FAIL."""
        rule = self._job.scales.rule.name
        subject = self._subject + (f" with rule {rule}" if rule else "")
        kinds = ", ".join(f"{name}: {count}" for name, count in self.counts.items())
        diagrams = f"{self._wrong or self._rows:,} of {counted(self._rows, 'diagram')}"
        return (
            f"{'PASS' if self.ok else 'FAIL'} {subject}: "
            f"{diagrams} {f'wrong ({kinds})' if kinds else 'right'}; values equal at "
            f"{sum(value.ok for value in self.values)} of {counted(len(self.values), 'point')}"
        )

    @property
    def problems(self) -> list[Row]:
        """The rows of the missing, surplus and wrong diagrams."""
        return list(self._select(problems_only=True))

    def explain(self, diagram: int | Row) -> str:
        """One diagram step by step, from one loop to its verdict. Give its index or its row."""
        if isinstance(diagram, Row):
            return "\n".join(text.explanation(self._job, diagram))
        try:
            return self.explain(self[whole_number("the index", diagram, 0)])
        except IndexError as error:
            raise InputError(str(error)) from None

    def report(self, format: str = "table", *, problems_only: bool = False) -> str:
        """The findings as ``table``, ``csv``, ``json`` or ``html``."""
        return "".join(f"{line}\n" for line in self._lines(format, problems_only))

    def write(
        self, path: PathLike, format: str | None = None, *, problems_only: bool = False
    ) -> None:
        """Write a `report`, whole or not at all. By default the suffix chooses the format."""
        lines = self._lines(format or format_of(path), problems_only)
        with whole_file(path) as stream:
            stream.writelines(f"{line}\n" for line in lines)

    def _lines(self, format: str, problems_only: bool) -> Iterator[str]:
        return FORMATS[one_of("format", format, tuple(FORMATS))](self, self._select(problems_only))

    def _select(self, problems_only: bool) -> Iterator[Row]:
        for _, right, packed in self._pieces:
            if not (problems_only and right):
                yield from (
                    restored(row) for row in _unpack(packed) if row["problems"] or not problems_only
                )

    def __iter__(self) -> Iterator[Row]:
        return self._select(problems_only=False)

    def __len__(self) -> int:
        return self._rows

    def __getitem__(self, index: int) -> Row:
        index = operator.index(index)
        wanted = index + len(self.sum) * (index < 0)
        for held, _, packed in self._pieces:
            if wanted in held:
                return restored(_unpack(packed)[wanted - held.start])
        raise IndexError(f"this audit of {self._subject} has no diagram {index}")

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return self.report().removesuffix("\n")

    def __repr__(self) -> str:
        return f"<Audit {self.verdict}>"

    def _repr_html_(self) -> str:
        return export.preview(self, self._select(problems_only=bool(self.counts)))


def format_of(path: PathLike | None) -> str:
    """The format that a file's suffix names, or else the table."""
    suffix = Path(path or "").suffix.lower().removeprefix(".")
    return suffix if suffix in FORMATS else "table"


def _size(vertices: str) -> int:
    return vertices.count("(")


def _unpack(packed: bytes) -> list[dict[str, Any]]:
    return json.loads(zlib.decompress(packed))["rows"]
