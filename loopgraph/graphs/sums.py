"""Kernels and integrands: weighted sums of diagrams, generated on demand."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, repeat
from math import log
from numbers import Integral
from typing import overload

import numpy as np

from loopgraph.actions import Actions
from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.graphs import ghosts, size, surgery
from loopgraph.graphs.assembly import Assembly, integrand_table
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.kernels import bare_kernel
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import CHUNK, Rows
from loopgraph.graphs.table import Table
from loopgraph.wording import counted


@dataclass(frozen=True)
class DiagramSum(Actions):
    """A kernel or an integrand. It reads like a list of `Diagram`, in a fixed order.

    Make one with `kernel` or `integrand`, whose arguments it keeps as attributes. `word` holds
    the species of the legs.
    """

    kind: str
    loops: int
    word: str
    theory: str = "ym"
    weights: str = "planar"
    snails: bool = False
    on_shell: bool = False
    limit: int | None = size.LIMIT

    @property
    def legs(self) -> int:
        """The number of legs."""
        return len(self.word)

    @cached_property
    def _table(self) -> Table:
        size.check_size(self.loops, self.legs, self.theory, self.kind == "kernel", self.limit)
        quartic = self.theory != "phi3"
        if self.kind == "kernel":
            return bare_kernel(self.loops, self.legs, quartic, self.snails).table
        return integrand_table(Assembly(self.legs, quartic, self.snails, self.on_shell), self.loops)

    def _species(self, rows: Rows) -> tuple[Rows, Rows, Rows]:
        """For each diagram on these shapes: its shape's position, its heights and its sign."""
        if self.theory != "ym":
            heights = np.zeros((len(rows), self.legs + self.loops), int)
            return np.arange(len(rows)), heights, np.ones(len(rows), int)
        right = surgery.regions(rows, self.legs)
        owner, heights = ghosts.assignments(rows, right, ghosts.rim_heights(self.word), self.loops)
        return owner, heights, ghosts.signs(rows, right, owner, heights)

    @cached_property
    def _starts(self) -> Rows:
        """The index of the first diagram of each shape, and then the number of diagrams."""
        counts = surgery.in_chunks(
            lambda rows: np.bincount(self._species(rows)[0], minlength=len(rows)), self._table.rows
        )
        return np.concatenate([[0], counts.cumsum()])

    def _on_shapes(self, start: int, stop: int) -> Iterator[Diagram]:
        table = self._table
        rows = table.rows[start:stop]
        shapes = [Shape(code, self.legs, self.loops) for code in surgery.keys(rows).tolist()]
        numerators = table.numerators[start:stop].tolist()
        fractions = {top: Fraction(top, table.denominator) for top in set(numerators)}
        weights = [fractions[top] for top in numerators]
        if self.weights == "feynman":
            weights = [w * shape.symmetry_factor for w, shape in zip(weights, shapes, strict=True)]
        owner, heights, signs = self._species(rows)
        places = owner.tolist()
        return map(
            Diagram,
            map(shapes.__getitem__, places),
            zip(*heights.T.tolist(), strict=True),
            repeat(self.theory),
            signs.tolist(),
            map(weights.__getitem__, places),
        )

    def __iter__(self) -> Iterator[Diagram]:
        step = CHUNK // 4  # each shape becomes several diagrams
        starts = range(0, len(self._table), step)
        return chain.from_iterable(self._on_shapes(start, start + step) for start in starts)

    def __len__(self) -> int:
        return int(self._starts[-1])

    @overload
    def __getitem__(self, index: int) -> Diagram: ...
    @overload
    def __getitem__(self, index: slice) -> list[Diagram]: ...
    def __getitem__(self, index: int | slice) -> Diagram | list[Diagram]:
        if not isinstance(index, slice):
            if not -len(self) <= operator.index(index) < len(self):
                raise IndexError(
                    f"no diagram {index}: the sum has {counted(len(self), 'diagram')}, from index 0"
                )
            return self[index : index + 1 or None][0]
        wanted = range(len(self))[index]
        if not wanted:
            return []
        ends = sorted([wanted[0], wanted[-1]])
        first, last = (self._starts.searchsorted(ends, side="right") - 1).tolist()
        run, offset = list(self._on_shapes(first, last + 1)), int(self._starts[first])
        return [run[position - offset] for position in wanted]

    def index(self, diagram: Diagram) -> int:
        """The position of a diagram, as the commands print it."""
        shape = self._table.find(diagram.shape) if isinstance(diagram, Diagram) else None
        run = [] if shape is None else list(self._on_shapes(shape, shape + 1))
        if diagram not in run:
            raise InputError(f"{diagram!r} is not a diagram of {self!r}")
        return int(self._starts[shape]) + run.index(diagram)

    def _terms(self) -> DiagramSum:
        return self

    def __repr__(self) -> str:
        legs = self.legs if set(self.word) == {"g"} else self.word
        plain = DiagramSum(self.kind, self.loops, self.word)
        options = "".join(
            f", {name}={getattr(self, name)!r}"
            for name in ("theory", "weights", "snails", "on_shell")
            if getattr(self, name) != getattr(plain, name)
        )
        return f"{self.kind}({self.loops}, {legs!r}{options})"

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return DiagramSum, tuple(getattr(self, name) for name in self.__dataclass_fields__)


def kernel(
    loops: int,
    legs: int | str,
    *,
    theory: str = "ym",
    weights: str = "planar",
    snails: bool = False,
    limit: int | None = size.LIMIT,
) -> DiagramSum:
    """The loop kernel: the sum of the planar one-particle irreducible diagrams.

    Parameters
    ----------
    loops
        1 or more.
    legs
        A number of gluons, or a word over g, b (antighost) and c (ghost) such as ``"cbg"``.
    theory
        ``"ym"`` (gluons and ghosts), ``"gluon"`` (no ghosts) or ``"phi3"``.
    weights
        ``"planar"``: the paper's bare kernel, the coefficient of N^L Tr(1...n).
        ``"feynman"``: each diagram also has its symmetry factor S.
    snails
        Keep the leg-free pieces that hang on one vertex. Possible through two loops.
    limit
        Refuse to list more diagrams than about this; None for no limit.

    Examples
    --------
    >>> import loopgraph as lg
    >>> len(lg.kernel(2, 4)), sum(d.weight for d in lg.kernel(2, 2, weights="feynman"))
    (226, Fraction(101, 12))
    """
    return _checked("kernel", loops, legs, theory, weights, snails, False, limit)


def integrand(
    loops: int,
    legs: int | str,
    *,
    theory: str = "ym",
    weights: str = "planar",
    snails: bool = False,
    on_shell: bool = False,
    limit: int | None = size.LIMIT,
) -> DiagramSum:
    """The whole planar integrand of eq. n-loop; with no loops, the tree amplitude.

    The arguments are those of `kernel`, but all legs are gluons. `on_shell` drops the loop
    corrections on external legs, and makes the symbolic forms use k_i^2 = 0 and e_i.k_i = 0.

    Examples
    --------
    >>> import loopgraph as lg
    >>> len(lg.integrand(2, 4)), len(lg.integrand(2, 4, on_shell=True))
    (1876, 814)
    """
    return _checked("integrand", loops, legs, theory, weights, snails, on_shell, limit)


def _checked(
    kind: str,
    loops: int,
    legs: int | str,
    theory: str,
    weights: str,
    snails: bool,
    on_shell: bool,
    limit: int | None,
) -> DiagramSum:
    loops = whole_number("loops", loops, 0)
    if kind == "kernel" and not loops:
        raise InputError("a kernel has at least 1 loop; for trees, ask for the integrand")
    one_of("theory", theory, size.THEORIES)
    one_of("weights", weights, size.WEIGHTS)
    for name, flag in (("snails", snails), ("on_shell", on_shell)):
        if flag not in (True, False):
            raise InputError(f"{name} must be True or False, not {flag!r}")
    if isinstance(limit, float) and limit.is_integer():
        limit = int(limit)
    if limit is not None:
        limit = whole_number("limit", limit, 1)
    count = len(legs) if isinstance(legs, str) else int(legs) if isinstance(legs, Integral) else 0
    # A sum with too many diagrams to list is still of use if currents can evaluate it.
    if count > 2 - bool(loops) and limit is not None and size.log_steps(loops, count) > log(limit):
        if loops <= 2 and size.log_diagrams(loops, count, theory, kind == "kernel") > log(limit):
            size.refuse_above(limit, size.log_steps(loops, count), loops, count, "tensor products")
        size.check_size(loops, count, theory, kind == "kernel", limit)
    word = size.leg_word(legs, theory, least=2 if loops else 3)
    if kind == "integrand" and set(word) != {"g"}:
        raise InputError(f"an integrand has gluon legs only; for {word!r}, ask for the kernel")
    if snails and loops > 2 and theory != "phi3":
        raise InputError(
            "snails are available through two loops only: from three loops on, some diagrams "
            "with snails have r = L, so no sewing reaches them and the sum would be incomplete"
        )
    return DiagramSum(kind, loops, word, theory, weights, bool(snails), bool(on_shell), limit)
