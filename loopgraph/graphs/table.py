"""A weighted sum of shapes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from math import gcd, lcm, prod

import numpy as np

from loopgraph.graphs.arrays import Numerators, Positions, Rows
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import CHUNK, keys, renumber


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
        if shape.row.shape[1] != self.rows.shape[1]:
            return None
        index = int(keys(self.rows).searchsorted(keys(shape.row)[0]))
        return index if self.rows[index : index + 1].tobytes() == shape.code else None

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


def add_up(terms: Iterable[Table]) -> tuple[Table, Positions]:
    """Add the weights of equal shapes; also say which row of the sum each given row went to."""
    return _merged(stacked([replace(t, rows=renumber(t.rows)) for t in regrouped(terms)]))


def _merged(table: Table) -> tuple[Table, Positions]:
    """Sort canonical rows, and add the weights of equal ones."""
    order = keys(table.rows).argsort(kind="stable")
    is_new = np.ones(len(table), bool)
    for start in range(0, len(table), CHUNK):
        run = table.rows.take(order[start : start + CHUNK + 1], axis=0).view(np.int64)
        is_new[start + 1 : start + len(run)] = (run[1:] != run[:-1]).T.copy().any(axis=0)
    firsts, places = np.flatnonzero(is_new), np.empty(len(table), np.int32)
    places[order] = is_new.cumsum() - 1
    totals = np.add.reduceat(table.numerators[order], firsts)
    return Table(
        table.rows.take(order[firsts], axis=0), totals, table.denominator
    ).reduced(), places


def regrouped(terms: Iterable[Table]) -> Iterator[Table]:
    """The same rows in the same order, in tables of about `CHUNK`, which is fastest."""
    waiting: list[Table] = []
    count = 0
    for part in (part for term in terms for part in term.chunks()):
        if waiting and count + len(part) > CHUNK:
            yield stacked(waiting)
            waiting, count = [], 0
        waiting.append(part)
        count += len(part)
    if waiting:
        yield stacked(waiting)


def stacked(tables: Sequence[Table]) -> Table:
    """The rows of all the tables, with equal shapes left apart."""
    denominator = lcm(*(table.denominator for table in tables))
    numerators = [table.numerators * (denominator // table.denominator) for table in tables]
    return Table(np.concatenate([t.rows for t in tables]), np.concatenate(numerators), denominator)
