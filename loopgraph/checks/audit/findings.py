"""The findings of all the pieces of an audit, gathered."""

import json
import operator
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from loopgraph.checks.audit.job import Job
from loopgraph.checks.audit.rows import PROBLEMS, Number, Row, restored, total
from loopgraph.wording import counted


class Value(NamedTuple):
    """The two integrands at one point, which is given as the arguments of `loopgraph.Point`."""

    point: dict[str, Any]
    recursion: Number
    enumerator: Fraction

    @property
    def ok(self) -> bool:
        """Whether the two are exactly equal."""
        return self.recursion == self.enumerator


class Findings:
    """The rows, the values and the verdict. `subject` names a part of the sum, if that is all."""

    def __init__(self, job: Job, findings: Iterable[str], subject: str | None = None) -> None:
        self.sum = job.total
        self.smallest: Row | None = None
        self._job, self._subject = job, subject or repr(job.total)
        self._rows = self._wrong = 0
        # Rows are kept compressed, a piece at a time, with their indices and whether all are right.
        self._pieces: list[tuple[Sequence[int], bool, bytes]] = []
        values = [Value(job.point(number), Fraction(), Fraction()) for number in range(job.points)]
        found: Counter[str] = Counter()
        for finding in findings:
            piece = json.loads(finding)
            wrong = [row for row in piece["rows"] if row["problems"]]
            indices = [row["index"] for row in piece["rows"] if row["index"] is not None]
            run = range(indices[0], indices[-1] + 1) if indices else range(0)
            held = run if len(run) == len(indices) else indices
            self._pieces.append((held, not wrong, zlib.compress(finding.encode())))
            self._rows += len(piece["rows"])
            self._wrong += len(wrong)
            for row in wrong:
                found.update(row["problems"])
                if self.smallest is None or _size(row["vertices"]) < _size(self.smallest.vertices):
                    self.smallest = self._row(row)
            values = [
                Value(point, total([ours, own and Fraction(own)]), theirs + Fraction(other))
                for (point, ours, theirs), (own, other) in zip(values, piece["values"], strict=True)
            ]
        self.values = tuple(values)
        self.by_currents = tuple(None if subject else job.by_currents(i) for i in range(job.points))
        self.counts = {name: found[name] for name in PROBLEMS if found[name]}

    def _row(self, data: dict[str, Any]) -> Row:
        """A row from its JSON, which has only the name of its theory."""
        return restored(data | {"theory": self.sum.theory})

    @property
    def _currents_differ(self) -> list[bool]:
        pairs = zip(self.by_currents, self.values, strict=True)
        return [own not in (None, value.enumerator) for own, value in pairs]

    @property
    def ok(self) -> bool:
        """Whether every diagram is right and the integrands are equal at every point."""
        equal = all(value.ok for value in self.values) and not any(self._currents_differ)
        return equal and not self.counts

    @property
    def verdict(self) -> str:
        """The outcome in one line, which starts with PASS or FAIL."""
        rule = self._job.scales.rule.name
        subject = self._subject + (f" with rule {rule}" if rule else "")
        kinds = ", ".join(f"{name}: {count}" for name, count in self.counts.items())
        differ = sum(self._currents_differ)
        diagrams = f"{self._wrong or self._rows:,} of {counted(self._rows, 'diagram')}"
        equal = f"{sum(value.ok for value in self.values)} of {counted(len(self.values), 'point')}"
        return (
            f"{'PASS' if self.ok else 'FAIL'} {subject}: "
            f"{diagrams} {f'wrong ({kinds})' if kinds else 'right'}; "
            + (f"values equal at {equal}" if self.values else "no values compared")
        ) + f"; evaluate, by currents, differs at {differ}" * bool(differ)

    @property
    def problems(self) -> list[Row]:
        """The rows of the missing, surplus and wrong diagrams."""
        return list(self._select(problems_only=True))

    def _select(self, problems_only: bool) -> Iterator[Row]:
        for _, right, packed in self._pieces:
            if not (problems_only and right):
                yield from (
                    self._row(row)
                    for row in _unpack(packed)
                    if row["problems"] or not problems_only
                )

    def __iter__(self) -> Iterator[Row]:
        return self._select(problems_only=False)

    def __len__(self) -> int:
        return self._rows

    def __getitem__(self, index: int) -> Row:
        index = operator.index(index)
        wanted = self.sum.indices[index] if -len(self.sum) <= index < 0 else index
        for held, _, packed in self._pieces:
            if wanted in held:
                return self._row(_unpack(packed)[held.index(wanted)])
        raise IndexError(f"this audit of {self._subject} has no diagram {index}")

    def __bool__(self) -> bool:
        return self.ok


def _size(vertices: str) -> int:
    return vertices.count("(")


def _unpack(packed: bytes) -> list[dict[str, Any]]:
    return json.loads(zlib.decompress(packed))["rows"]
