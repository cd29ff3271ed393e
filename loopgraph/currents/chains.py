"""Berends-Giele and loop currents, and the transfer matrices that they feed.

The *word* (i, j) is legs i+1 ... j, which lie between the outer regions i and j. A set of faces
is a bit mask. A tensor that is zero is None, or absent from its dictionary.
"""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from loopgraph.currents.labellings import Labellings
from loopgraph.currents.lines import Lines
from loopgraph.currents.vertices import Corner, Vertex, Vertices, indices, vertex
from loopgraph.graphs.ghosts import rim_heights
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.theories import THEORIES
from loopgraph.kinematics.numbers import Tensor
from loopgraph.kinematics.regions import Kinematics

Span = tuple[int, int, int]  # a word (i, j), and the faces that its currents hold
Spans = dict[Span, Tensor]


@cache
def subsets(faces: int) -> list[int]:
    """The subsets of a set of faces, each after its own subsets."""
    return [subset for subset in range(faces + 1) if subset & faces == subset]


class Chains:
    """The currents and chains of one sum at some points, each computed once.

    `kernels` gives, for a set of faces, the amputated currents that end in a kernel.
    """

    def __init__(
        self, total: Listing, kinematics: Kinematics, kernels: Callable[["Chains", int], Spans]
    ) -> None:
        self.total, self.kinematics, self.numbers = total, kinematics, kinematics.numbers
        self.legs, self.boson = total.legs, THEORIES[total.theory].boson
        self.outer = [(i, height, False) for i, height in enumerate(rim_heights(total.word))]
        self.labellings = Labellings(kinematics)
        self.vertices = Vertices(kinematics, self.labellings)
        self.lines = Lines(kinematics, self.labellings, self.boson, total.parameters.xi)
        self.kernels = cache(lambda faces: kernels(self, faces))
        self.current = cache(self._current)
        self.pair = cache(self._pair)
        self.transfer = cache(self._transfer)
        self.chain = cache(self._chain)
        self.quartic = cache(self._fed)

    def add(self, terms: list[Tensor]) -> Tensor | None:
        """The sum of some tensors."""
        return self.numbers.total(terms) if terms else None

    def spans(self, faces: int, starts: range | None = None) -> Iterator[Span]:
        """Every word that avoids leg n, the empty ones too, with every subset of `faces`."""
        for start in starts or range(self.legs):
            for end in range(start, self.legs):
                for subset in subsets(faces):
                    yield start, end, subset

    def splits(
        self,
        span: Span,
        head: Callable[[Span], Tensor | None],
        tail: Callable[[Span], Tensor | None],
        notation: str,
        cuts: range,
    ) -> list[Tensor]:
        """The deconcatenation sum: head(X) times tail(Y) for each cut of a word into X Y."""
        start, end, faces = span
        return [
            self.numbers.contract(notation, first, second)
            for cut in cuts
            for subset in subsets(faces)
            if (first := head((start, cut, subset))) is not None
            and (second := tail((cut, end, faces ^ subset))) is not None
        ]

    def amputated(self, span: Span) -> Tensor | None:
        """k_P^2 A_P: eq. gluoncurrent, plus the kernels with one leg open."""
        start, end, faces = span
        terms = []
        if self.total.kind == "integrand":  # a tree is a chain with an outer region for its face
            side, cuts = self.outer[start], range(start + 1, end)
            terms = self.splits(
                span, self.current, lambda rest: self.transfer(side, rest), "az,abz->bz", cuts
            )
        if faces and span in self.kernels(faces):
            terms.append(self.kernels(faces)[span])
        return self.add(terms)

    def _current(self, span: Span) -> Tensor | None:
        start, end, faces = span
        if end == start + 1 and not faces:
            return self.vertices.leg(start)
        on_a_leg = end - start in (1, self.legs - 1)
        if start == end or self.total.kind == "kernel" or (self.total.on_shell and on_a_leg):
            return None
        amputated = self.amputated(span)
        if amputated is None:
            return None
        return self.lines.along(amputated, 0, 1, self.outer[start], self.outer[end])

    def _pair(self, span: Span) -> Tensor | None:
        """Two gluon currents side by side, as a quartic vertex takes them."""
        start, end, _ = span

        def gluon(head: Span) -> Tensor | None:
            return self.current(head) if self.outer[head[1]][1] == self.outer[start][1] else None

        return self.add(self.splits(span, gluon, self.current, "az,bz->abz", range(start + 1, end)))

    def attached(
        self, corners: tuple[Corner, ...], upper: tuple[bool, ...], at: int, span: Span
    ) -> Tensor | None:
        """A vertex with the currents of `span` fed into its corner after slot `at`.

        An empty word leaves the vertex as it is, in that outer region.
        """
        start, end, faces = span
        terms = []
        for count in range(start < end, 5 - len(corners) if start < end else int(not faces)):
            outside = (self.outer[start],) * count + (self.outer[end],)
            slots = upper[: at + 1] + (False,) * count + upper[at + 1 :]
            whole = vertex(corners[:at] + outside + corners[at + 1 :], slots, self.boson)
            if whole is not None:
                term = (self._fed if whole.regions else self.quartic)(whole, at, count, span)
                terms += [] if term is None else [term]
        return self.add(terms)

    def _fed(self, whole: Vertex, at: int, count: int, span: Span) -> Tensor | None:
        if not count:
            return self.vertices.tensor(whole)
        feed = self.current(span) if count == 1 else self.pair(span)
        if feed is None:
            return None
        slots = tuple(range(len(whole.fields)))
        fed = slots[at + 1 : at + 1 + count]
        notation = indices(slots, fed, slots[: at + 1] + slots[at + 1 + count :])
        return self.numbers.contract(notation, self.vertices.tensor(whole), feed)

    def _transfer(self, face: Corner, span: Span) -> Tensor | None:
        """The paper's B and C together, fed with currents, and without their propagator."""
        return self.attached((face, face), (False, True), 0, span)

    def extended(self, entering: Spans, face: Corner, faces: int, axis: int, rank: int) -> Spans:
        """Eq. pgcomb: continue one index along a chain of any length on the rim of `face`."""
        axes = tuple(range(rank))
        notation = indices(axes, (axis, rank), tuple(rank if a == axis else a for a in axes))
        leaving: Spans = {}
        last_start = max((start for start, _, _ in entering), default=0)
        for span in self.spans(faces, range(last_start + 1)):
            start, end, _ = span
            terms = self.splits(
                span,
                leaving.get,
                lambda rest: self.transfer(face, rest),
                notation,
                range(start, end),
            )
            terms += [entering[span]] if span in entering else []
            if terms:
                total = self.numbers.total(terms)
                leaving[span] = self.lines.along(total, axis, rank, face, self.outer[end])
        return leaving

    def _chain(self, face: Corner, faces: int) -> Spans:
        """The chain for every word, as a matrix with the propagators at both its ends."""
        entering = {}
        for outside in self.outer:
            if abs(outside[1] - face[1]) <= (not face[2]):  # a quark line is no ghost line
                unit = np.eye(self.lines.size(face, outside), dtype=int)
                entering[outside[0], outside[0], 0] = self.vertices.constant(unit)
        return self.extended(entering, face, faces, 1, 2)
