"""The result of an audit."""

from collections.abc import Iterator

from loopgraph.checks.audit.export import csv, html, json, preview
from loopgraph.checks.audit.findings import Findings
from loopgraph.checks.audit.rows import Row
from loopgraph.checks.audit.text import explanation, table
from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.files import PathLike, check_suffix, suffix_of, whole_file

FORMATS = {"table": table, "csv": csv, "json": json, "html": html}


class Audit(Findings):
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
    by_currents
        For each point, the value by currents where `evaluate` takes that route, or else None.

    Examples
    --------
    >>> from loopgraph.checks.audit import audit
    >>> result = audit(1, 2, rule="printed-ghost-signs")
    >>> result.ok, result.counts, [row.index for row in result.problems]
    (False, {'weight': 2}, [1, 2])
    >>> result[1].weight, result[1].demanded
    (Fraction(-1, 1), Fraction(1, 1))
    """

    def explain(self, diagram: int | Row) -> str:
        """One diagram step by step, from one loop to its verdict. Give its index or its row."""
        if isinstance(diagram, Row):
            return "\n".join(explanation(self._job, diagram))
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

    def __str__(self) -> str:
        return self.report().removesuffix("\n")

    def __repr__(self) -> str:
        return f"<Audit {self.verdict}>"

    def _repr_html_(self) -> str:
        return preview(self, self._select(problems_only=bool(self.counts)))


def format_of(path: PathLike | None) -> str:
    """The format that a file's suffix names, or else the table."""
    suffix = "html" if suffix_of(path) == "htm" else suffix_of(path)
    if path is not None and suffix not in FORMATS:
        check_suffix(path, "the table in plain text", ".csv, .json and .html")
    return suffix if suffix in FORMATS else "table"
