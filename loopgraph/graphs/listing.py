"""The diagrams of one whole kernel or integrand, generated on demand and in a fixed order."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, groupby, repeat

import numpy as np

from loopgraph.graphs import size, surgery
from loopgraph.graphs.arrays import Counts, Positions, Rows
from loopgraph.graphs.assembly import Assembly, integrand_table
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.quarks import marked_regions
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.table import Table
from loopgraph.graphs.theories import DEFAULT, THEORIES, Parameters

_STEP = 4096  # shapes at a time; each becomes several diagrams
_NEAR = 256  # shapes that are generated together when some of their diagrams are picked out


@dataclass(frozen=True)
class Listing:
    """What `loopgraph.kernel` or `loopgraph.integrand` was asked for, and its diagrams."""

    kind: str
    loops: int
    word: str
    theory: str
    weights: str
    snails: bool
    on_shell: bool
    limit: int | None
    parameters: Parameters

    @property
    def legs(self) -> int:
        """The number of legs."""
        return len(self.word)

    @property
    def log_size(self) -> float:
        """The logarithm of the estimated number of diagrams, for which none is generated."""
        return size.log_diagrams(self.loops, self.legs, self.theory, self.kind == "kernel")

    @cached_property
    def _table(self) -> Table:
        size.check_size(self.loops, self.legs, self.theory, self.kind == "kernel", self.limit)
        quartic = THEORIES[self.theory].quartic
        if self.kind == "kernel":
            return bare_kernel(self.loops, self.legs, quartic, self.snails).table
        return integrand_table(Assembly(self.legs, quartic, self.snails, self.on_shell), self.loops)

    @cached_property
    def _starts(self) -> Positions:
        """The index of the first diagram of each shape, and then the number of diagrams."""

        def counts(rows: Rows) -> Counts:
            found = THEORIES[self.theory].assignments(rows, self.word, self.loops, signed=False)
            return np.bincount(found.owner, minlength=len(rows))

        return np.concatenate([[0], surgery.in_chunks(counts, self._table.rows).cumsum()])

    def _on_shapes(self, start: int, stop: int) -> Iterator[Diagram]:
        table = self._table
        rows = table.rows[start:stop]
        codes = surgery.keys(rows).tolist()
        shapes = list(map(Shape, codes, repeat(self.legs), repeat(self.loops)))
        numerators = table.numerators[start:stop].tolist()
        fractions = {top: Fraction(top, table.denominator) for top in set(numerators)}
        weights = [fractions[top] for top in numerators]
        if self.weights == "feynman":
            weights = [w * shape.symmetry_factor for w, shape in zip(weights, shapes, strict=True)]
        found = THEORIES[self.theory].assignments(rows, self.word, self.loops)
        marked = found.quarks.tolist() if found.quarks.any() else []
        regions = {faces: marked_regions(faces, self.legs) for faces in set(marked)}
        return map(
            Diagram,
            np.fromiter(shapes, object).take(found.owner).tolist(),
            struct.iter_unpack(f"{self.legs + self.loops}b", found.heights.tobytes()),
            repeat(self.theory),
            found.signs.tolist(),
            np.fromiter(weights, object).take(found.owner).tolist(),
            map(regions.__getitem__, marked) if marked else repeat(()),
            repeat(self.parameters),
            repeat(self.on_shell),
        )

    def __iter__(self) -> Iterator[Diagram]:
        starts = range(0, len(self._table), _STEP)
        return chain.from_iterable(self._on_shapes(start, start + _STEP) for start in starts)

    def __len__(self) -> int:
        return int(self._starts[-1])

    def at(self, indices: Iterable[int]) -> Iterator[Diagram]:
        """The diagrams with these indices. Neighbours are generated together."""
        wanted = np.fromiter(indices, np.intp)
        owners = (self._starts.searchsorted(wanted, side="right") - 1).tolist()
        for _, near in groupby(zip(owners, wanted.tolist(), strict=True), lambda x: x[0] // _NEAR):
            shapes, run = zip(*near, strict=True)
            made = list(self._on_shapes(min(shapes), max(shapes) + 1))
            offset = int(self._starts[min(shapes)])
            yield from (made[index - offset] for index in run)

    def find(self, diagram: Diagram) -> int | None:
        """The index of a diagram, if it is here."""
        shape = self._table.find(diagram.shape)
        run = [] if shape is None else list(self._on_shapes(shape, shape + 1))
        return int(self._starts[shape]) + run.index(diagram) if diagram in run else None

    def __str__(self) -> str:
        plain = {"theory": "ym", "weights": "planar", "snails": False, "on_shell": False}
        options = [f"{key}={v!r}" for key in plain if (v := getattr(self, key)) != plain[key]]
        named = zip(Parameters._fields, self.parameters, DEFAULT, strict=True)
        options += [f"{key}={value}" for key, value, usual in named if value != usual]
        legs = self.legs if len(set(self.word)) == 1 else self.word
        return f"{self.kind}({', '.join([str(self.loops), repr(legs), *options])})"

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Without the table, which the receiver can sew for itself."""
        return Listing, tuple(getattr(self, name) for name in self.__dataclass_fields__)
