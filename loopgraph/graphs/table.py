"""A weighted sum of shapes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import islice
from math import gcd, lcm, prod

import numpy as np

from loopgraph.graphs.arrays import Numerators, Positions, Rows
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import CHUNK, DART, glue, in_chunks, keys, renumber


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


class _Catalogue:
    """Numbers shapes in the order in which they are first met."""

    def __init__(self) -> None:
        self.met: dict[bytes, int] = {}

    def numbers(self, rows: Rows) -> Positions:
        """The number of each canonical row."""
        met = self.met
        return np.array([met.setdefault(code, len(met)) for code in keys(rows).tolist()], np.int32)

    def rows(self, start: int = 0) -> Rows:
        """The shapes from one number on."""
        size = len(next(iter(self.met)))
        codes = np.fromiter(islice(self.met, start, None), f"V{size}", len(self.met) - start)
        return codes.view(DART).reshape(-1, size // DART.itemsize)

    def finish(self) -> tuple[Rows, Positions]:
        """The shapes in sorted order, and where each number went."""
        rows = self.rows()
        self.met.clear()
        order = keys(rows).argsort()
        return rows[order], order.argsort().astype(np.int32)


def add_up(terms: Iterable[Table]) -> tuple[Table, Positions]:
    """Add the weights of equal shapes; also say which row of the sum each given row went to."""
    catalogue = _Catalogue()
    shares = [
        (catalogue.numbers(renumber(term.rows)[0]), term.numerators, term.denominator)
        for term in _regrouped(terms)
    ]
    rows, place = catalogue.finish()
    denominator = lcm(*(below for _, _, below in shares))
    total = np.zeros(len(rows), np.int64)
    for numbers, numerators, below in shares:
        np.add.at(total, place[numbers], numerators * (denominator // below))
    given = np.concatenate([numbers for numbers, _, _ in shares])
    return Table(rows, total, denominator).reduced(), place[given]


def add_rotations(table: Table, legs: int) -> tuple[Table, Positions]:
    """Add a sum's copies with leg i renamed i + t, for each turn t; also say where each row went.

    Each shape is turned once, by one leg. Further turns follow from that map.
    """
    catalogue, onward = _Catalogue(), []
    fresh, names = table.rows, [*range(1, legs), 0]
    in_chunks(catalogue.numbers, fresh)
    while len(fresh):
        known = len(catalogue.met)
        onward.append(
            in_chunks(lambda r: catalogue.numbers(renumber(glue([(r, names)]))[0]), fresh)
        )
        fresh = catalogue.rows(known)
    rows, place = catalogue.finish()
    turn = np.concatenate(onward)
    numbers: Positions = np.arange(len(table))
    total, images = np.zeros(len(rows), np.int64), np.empty((legs, len(table)), np.int32)
    for image in images:
        image[:], numbers = place[numbers], turn[numbers]
        total[image] += table.numerators
    return Table(rows, total, table.denominator).reduced(), images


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
