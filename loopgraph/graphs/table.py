"""A weighted sum of shapes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from math import gcd, lcm, prod

import numpy as np

from loopgraph.graphs.arrays import Numerators, Positions, Rows
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import CHUNK, keys, renumber, resized


@dataclass(frozen=True)
class Table:
    """Shapes with exact weights: row i has weight ``numerators[i] / denominator``."""

    rows: Rows
    numerators: Numerators
    denominator: int = 1

    def __len__(self) -> int:
        return len(self.rows)

    def weight(self, index: int) -> Fraction:
        """The weight of one row."""
        return Fraction(int(self.numerators[index]), self.denominator)

    def find(self, shape: Shape) -> int | None:
        """The row of a shape in a sum that `add_up` made, if it is there."""
        _, vertices, slots = self.rows.shape
        if len(shape.darts) > vertices or shape.slots > slots:
            return None
        wanted = resized(shape.row, vertices, slots)
        index = int(keys(self.rows).searchsorted(keys(wanted)[0]))
        if self.rows[index : index + 1].tobytes() != wanted.tobytes():
            return None
        return index

    def chunks(self) -> Iterator["Table"]:
        """The table in parts of `CHUNK` rows."""
        for start in range(0, len(self), CHUNK):
            part = slice(start, start + CHUNK)
            yield Table(self.rows[part], self.numerators[part], self.denominator)

    def reduced(self) -> "Table":
        """The same sum with its weights in lowest terms."""
        common = gcd(int(np.gcd.reduce(self.numerators)), self.denominator)
        return Table(self.rows, self.numerators // common, self.denominator // common)


def unweighted(rows: Rows) -> Table:
    """The rows, each once."""
    return Table(rows, np.ones(len(rows), np.int64))


def product(glued: Rows, factors: Sequence[Table], scale: Fraction = Fraction(1)) -> Table:
    """Weigh rows glued from `factors` by `scale` times the weights of their parts."""
    numerators = reduce(np.multiply.outer, (table.numerators for table in factors)).reshape(-1)
    denominator = prod(table.denominator for table in factors) * scale.denominator
    return Table(glued, numerators * scale.numerator, denominator)


def add_up(terms: Iterable[Table], nothing: Rows) -> tuple[Table, Positions]:
    """Add the weights of equal shapes.

    Parameters
    ----------
    terms
        Tables in any numbering.
    nothing
        The rows of the sum if there are no terms.

    Returns
    -------
    The sum, canonical and sorted, and the row of it that each given row went to.
    """
    canonical = [replace(term, rows=renumber(term.rows)) for term in regrouped(terms)]
    if not canonical:
        return unweighted(nothing), np.zeros(0, np.int32)
    table = stacked(canonical)
    del canonical  # which is as large as the table

    # Sort the rows, and mark each that differs from the one before it.
    row_keys = keys(table.rows)
    order = row_keys.argsort(kind="stable")
    is_new = np.ones(len(table), bool)
    for start in range(0, len(table), CHUNK):  # a sorted copy of all would double the memory
        run = row_keys.take(order[start : start + CHUNK + 1])
        is_new[start + 1 : start + len(run)] = run[1:] != run[:-1]

    firsts = np.flatnonzero(is_new)
    totals = np.add.reduceat(table.numerators[order], firsts)
    total = Table(table.rows.take(order[firsts], axis=0), totals, table.denominator)
    went_to = np.empty(len(table), np.int32)
    went_to[order] = is_new.cumsum() - 1
    return total.reduced(), went_to


def regrouped(terms: Iterable[Table]) -> Iterator[Table]:
    """The same rows in the same order, in tables of about `CHUNK`, which is fastest."""
    waiting: list[Table] = []
    count = 0
    for term in terms:
        for part in term.chunks():
            if waiting and count + len(part) > CHUNK:
                yield stacked(waiting)
                waiting = []
                count = 0
            waiting.append(part)
            count += len(part)
    if waiting:
        yield stacked(waiting)


def stacked(tables: Sequence[Table]) -> Table:
    """The rows of all the tables, with equal shapes left apart."""
    denominator = lcm(*(table.denominator for table in tables))
    numerators = [table.numerators * (denominator // table.denominator) for table in tables]
    rows = [table.rows for table in tables]
    return Table(np.concatenate(rows), np.concatenate(numerators), denominator)
