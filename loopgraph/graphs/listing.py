"""The diagrams of one whole kernel or integrand, generated on demand and in a fixed order."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, groupby, repeat

import numpy as np

from loopgraph.graphs import fermions, size, surgery
from loopgraph.graphs.arrays import Positions, Rows
from loopgraph.graphs.assembly import Assembly, integrand_table
from loopgraph.graphs.diagram import Diagram, Setting, labelled
from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.labellings import UNUSED, Labellings, labellings, texts, with_legs
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.table import Table
from loopgraph.graphs.theories import DEFAULT, Parameters, degrees_for
from loopgraph.progress import track
from loopgraph.theories.legs import has_flavour_all_round
from loopgraph.theories.theory import Theory, theory

_TOGETHER = 8_000  # diagrams, roughly, that are made at a time
_NEAR = 256  # shapes that are generated together when some of their diagrams are picked out


def diagrams_on(
    rows: Rows, word: str, loops: int, setting: Setting, weights: Sequence[Fraction]
) -> Iterator[Diagram]:
    """All diagrams on some canonical shapes, in the order in which they are listed.

    Parameters
    ----------
    word
        The letters of the legs.
    weights
        The weight of the diagrams of each shape.
    """
    model = setting.model
    found = labellings(rows, with_legs(rows, word), model)
    flavoured = fermions.flavour_faces(rows, found, model, len(word), loops)
    quark_loops = flavoured.sum(axis=1) + has_flavour_all_round(word, model)
    gluino_loops = fermions.gluino_loops(rows, found, model)
    signs = fermions.signs(rows, found, model, quark_loops + gluino_loops)
    order = fermions.listing_order(found, model, flavoured, gluino_loops)

    # The order changes nothing between shapes, so the owners stay as they are.
    shapes = np.fromiter(Shape.all_of(rows, len(word), loops), object).take(found.owner).tolist()
    letters = texts(found.letters.take(order, axis=0))
    if rows.shape[1:] != (len(word) + 2 * loops - 2, surgery.FEWEST_SLOTS):
        letters = list(map(_fitted, letters, repeat(rows.shape[2]), shapes))
    own_weights = np.fromiter(weights, object).take(found.owner).tolist()
    return map(labelled, shapes, letters, repeat(setting), signs[order].tolist(), own_weights)


def _fitted(letters: str, slots: int, shape: Shape) -> str:
    """The letters of a row with so many `slots`, for the row that the shape has by itself."""
    if slots != shape.slots:
        starts = range(0, len(letters), slots)
        letters = "".join([letters[start : start + shape.slots] for start in starts])
    return letters.ljust(shape.slots * (shape.legs + 2 * shape.loops - 2), UNUSED)


@dataclass(frozen=True)
class Listing:
    """What `loopgraph.kernel` or `loopgraph.integrand` was asked for, and its diagrams."""

    kind: str
    loops: int
    word: str
    theory: Theory | str
    weights: str
    snails: bool
    on_shell: bool
    limit: int | None
    parameters: Parameters

    @property
    def model(self) -> Theory:
        """Its `Theory`."""
        return theory(self.theory)

    @property
    def legs(self) -> int:
        """The number of legs."""
        return len(self.word)

    @property
    def log_size(self) -> float:
        """The logarithm of its `size.estimate`, for which nothing is generated."""
        return size.estimate(self.loops, self.legs, self.model, self.kind == "kernel")[0]

    @cached_property
    def _table(self) -> Table:
        size.check_size(self.loops, self.legs, self.model, self.kind == "kernel", self.limit)
        degrees = degrees_for(self.model, self.loops, self.legs, self.snails)
        if self.kind == "kernel":
            return bare_kernel(self.loops, self.legs, degrees, self.snails).table
        return integrand_table(Assembly(self.legs, degrees, self.snails, self.on_shell), self.loops)

    def _labellings(self, rows: Rows) -> Labellings:
        return labellings(rows, with_legs(rows, self.word), self.model)

    @cached_property
    def _step(self) -> int:
        """The shapes that have about `_TOGETHER` diagrams, judged by a few from all over."""
        rows = self._table.rows
        sample = rows[:: len(rows) // 16 + 1]
        diagrams = max(len(self._labellings(sample).owner), len(sample), 1)
        return min(_TOGETHER * len(sample) // diagrams + 1, surgery.CHUNK)

    def _runs(self) -> Sequence[int]:
        """The first row of each run of shapes that is handled together."""
        return range(0, len(self._table), self._step)

    @cached_property
    def _starts(self) -> Positions:
        """The index of the first diagram of each shape, and then the number of diagrams."""
        counts = [np.zeros(1, int)]
        for start in track(self._runs(), "counting"):
            rows = self._table.rows[start : start + self._step]
            counts.append(np.bincount(self._labellings(rows).owner, minlength=len(rows)))
        return np.concatenate(counts).cumsum()

    def _on_shapes(self, start: int, stop: int) -> Iterator[Diagram]:
        table = self._table
        rows = table.rows[start:stop]
        numerators = table.numerators[start:stop].tolist()
        fractions = {top: Fraction(top, table.denominator) for top in set(numerators)}
        weights = [fractions[top] for top in numerators]
        if self.weights == "feynman":
            for number, shape in enumerate(Shape.all_of(rows, self.legs, self.loops)):
                weights[number] *= shape.symmetry_factor
        setting = Setting(self.model, self.parameters, self.on_shell)
        return diagrams_on(rows, self.word, self.loops, setting, weights)

    def __iter__(self) -> Iterator[Diagram]:
        runs = (self._on_shapes(start, start + self._step) for start in self._runs())
        return chain.from_iterable(runs)

    def __len__(self) -> int:
        return int(self._starts[-1])

    def at(self, indices: Iterable[int]) -> Iterator[Diagram]:
        """The diagrams with these indices. Neighbours are generated together."""
        wanted = np.fromiter(indices, np.intp)
        owners = self._starts.searchsorted(wanted, side="right") - 1
        pairs = zip(owners.tolist(), wanted.tolist(), strict=True)
        near = min(_NEAR, self._step)
        for _, neighbours in groupby(pairs, lambda pair: pair[0] // near):
            rows, run = zip(*neighbours, strict=True)
            made = list(self._on_shapes(min(rows), max(rows) + 1))
            offset = int(self._starts[min(rows)])
            yield from (made[index - offset] for index in run)

    def find(self, diagram: Diagram) -> int | None:
        """The index of a diagram, if it is here."""
        row = self._table.find(diagram.shape)
        if row is None:
            return None
        run = list(self._on_shapes(row, row + 1))
        return int(self._starts[row]) + run.index(diagram) if diagram in run else None

    def __str__(self) -> str:
        """The call that makes it, without the arguments that have their defaults."""
        is_plain = set(self.word) == {self.model.all_fields[0].arriving}
        arguments = [str(self.loops), repr(self.legs if is_plain else self.word)]
        defaults = {"theory": "ym", "weights": "planar", "snails": False, "on_shell": False}
        for name, default in defaults.items():
            if (value := getattr(self, name)) != default:
                shown = value.name if isinstance(value, Theory) else value
                arguments.append(f"{name}={shown!r}")
        nf_over_n, xi, couplings = self.parameters
        if nf_over_n != DEFAULT.nf_over_n:
            arguments.append(f"nf_over_n={nf_over_n}")
        if xi != DEFAULT.xi:
            arguments.append(f"xi={xi}")
        if couplings:
            numbers = ", ".join(f"{name!r}: {value}" for name, value in couplings)
            arguments.append(f"couplings={{{numbers}}}")
        return f"{self.kind}({', '.join(arguments)})"

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Without the table, which the receiver can sew for itself."""
        return Listing, tuple(getattr(self, name) for name in self.__dataclass_fields__)
