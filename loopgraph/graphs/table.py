"""A weighted sum of shapes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import gcd, lcm, prod

import numpy as np

from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import CHUNK, DART, Rows, keys, renumber


@dataclass(frozen=True)
class Table:
    """Shapes with exact weights: row i has weight ``numerators[i] / denominator``."""

    rows: Rows
    numerators: Rows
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


def add_up(terms: Iterable[Table]) -> tuple[Table, Rows]:
    """Add the weights of equal shapes; also say which row of the sum each given row went to."""
    met: dict[bytes, int] = {}  # each canonical row, numbered in order of first appearance
    shares = []
    for term in _regrouped(terms):
        codes = keys(renumber(term.rows)[0]).tolist()
        numbers = np.array([met.setdefault(code, len(met)) for code in codes], np.int32)
        shares.append((numbers, term.numerators, term.denominator))
    denominator = lcm(*(below for _, _, below in shares))
    total = np.zeros(len(met), np.int64)
    for numbers, numerators, below in shares:
        np.add.at(total, numbers, numerators * (denominator // below))
    rows = np.fromiter(met, f"V{len(codes[0])}", len(met))
    met.clear()
    order = rows.argsort()
    place = order.argsort().astype(np.int32)[np.concatenate([numbers for numbers, _, _ in shares])]
    rows = rows[order].view(DART).reshape(len(order), -1)
    return Table(rows, total[order], denominator).reduced(), place


def _regrouped(terms: Iterable[Table]) -> Iterator[Table]:
    """The same rows in the same order, in tables of about `CHUNK`, which is fastest."""
    waiting: list[Table] = []
    count = 0
    for part in (part for term in terms for part in term.chunks()):
        if waiting and (count + len(part) > CHUNK or part.denominator != waiting[0].denominator):
            yield _stacked(waiting)
            waiting, count = [], 0
        waiting.append(part)
        count += len(part)
    yield _stacked(waiting)


def _stacked(tables: list[Table]) -> Table:
    rows = np.concatenate([table.rows for table in tables])
    return Table(rows, np.concatenate([t.numerators for t in tables]), tables[0].denominator)
