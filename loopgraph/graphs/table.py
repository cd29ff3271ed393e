"""A weighted sum of shapes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import gcd, lcm, prod

import numpy as np

from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import Rows, canonical, distinct, keys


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
    rows, numerators, denominators = [], [], []
    for term in terms:
        rows.append(canonical(term.rows))
        numerators.append(term.numerators)
        denominators.append(term.denominator)
    denominator = lcm(*denominators)
    shares = [n * (denominator // d) for n, d in zip(numerators, denominators, strict=True)]
    stacked = np.concatenate(rows)
    rows.clear()
    shapes, place = distinct(stacked)
    total = np.zeros(len(shapes), np.int64)
    np.add.at(total, place, np.concatenate(shares))
    return Table(shapes, total, denominator).reduced(), place
