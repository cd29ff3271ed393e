"""Whole sums without listing a diagram, in time polynomial in the legs.

Leg n is left open, so that a sum is the amputated current of the word 1 ... n-1. A current ends
in a tree vertex or in a kernel, and every kernel is a skeleton with a chain on each line of its
rim. The sum over the places of the legs is one walk round that rim, which carries a tensor for
each word taken up so far.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

from loopgraph.algebra.rules import SPINOR_TRACE
from loopgraph.algebra.runs import number_for
from loopgraph.currents.chains import Chains, Span, Spans, subsets
from loopgraph.currents.skeletons import hinge, skeletons
from loopgraph.currents.vertices import Corner, indices, vertex
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.shape import Shape
from loopgraph.kinematics.numbers import Array, Tensor
from loopgraph.kinematics.regions import Kinematics
from loopgraph.progress import track

Axes = tuple[int, ...]  # each open index is named by the dart that will take it


def by_currents(total: Listing, kinematics: Kinematics) -> Array:
    """The values of a sum with planar weights."""
    chains = Chains(total, kinematics, _kernels)
    last, faces = total.legs - 1, 2**total.loops - 1
    words = [
        (start, start + length, subset)
        for subset in subsets(faces)
        for length in range(2, last)
        for start in range(total.legs - length)
    ]
    for span in track(words, "currents"):  # short words first, so that nothing recurses deeply
        chains.current(span)
    value = chains.amputated((0, last, faces))
    if value is not None:
        value = chains.numbers.contract("az,az->z", value, chains.vertices.leg(last, lower=True))
    # The share of the outer regions, and of the legs but the open one, in the ghost sign.
    rim = [height for _, height, _ in chains.outer]
    odd = (sum(rim) + sum(map(min, rim, rim[1:]))) % 2
    vars(chains).clear()  # its caches refer to it, and would wait for the garbage collector
    return kinematics.finish(value, -1 if odd else 1)


def _kernels(chains: Chains, faces: int) -> Spans:
    """For each word, the kernels with one leg open, whose faces and currents use up `faces`."""
    total = chains.total
    rim = frozenset(height for _, height, _ in chains.outer)
    walks = [
        _Walk(chains, shape, [(0, 0, False), *zip(labels, *fields, strict=True)], faces ^ own)
        for own in (subsets(faces)[1:] if total.kind == "integrand" else [faces])
        for regions in [[total.legs + face for face in range(total.loops) if own >> face & 1]]
        for labels in chains.labellings.of(regions)
        for shape, *fields in skeletons(len(regions), total.theory, total.snails, rim)
    ]
    found: Spans = {}
    for walk in track(walks, "skeletons"):
        for (start, end), tensor in walk.closed().items():
            span = start, end, faces
            found[span] = chains.numbers.total([found[span], tensor]) if span in found else tensor
    return found


class _Walk:
    """One skeleton with labelled faces and their species; its currents may hold `faces`."""

    def __init__(self, chains: Chains, shape: Shape, regions: list[Corner], faces: int) -> None:
        self.chains, self.numbers, self.shape = chains, chains.numbers, shape
        self.regions, self.faces = regions, faces

    def corners(self, darts: range) -> tuple[Corner, ...]:
        return tuple(self.regions[self.shape.right[dart]] for dart in darts)

    def closed(self) -> dict[tuple[int, int], Tensor]:
        """The walk closed at the open leg's vertex, which may also take a current on one side."""
        chains, darts = self.chains, self.shape.darts[0]
        arcs, axes = self.arc(1)
        upper = (True, True) + (False,) * (len(darts) - 2)
        inner, last = self.corners(darts)[1:-1], len(darts) - 1
        arc_first = indices(axes, tuple(darts), (0,))
        arc_second = indices(tuple(darts), axes, (0,))
        closed = {}
        whole = chains.total.kind == "kernel"
        gap = 0 if chains.total.snails else 1  # an arc without legs would be a snail
        for span in [(0, chains.legs - 1, self.faces)] if whole else chains.spans(self.faces):
            start, end, faces = span
            if start < end and faces == self.faces:
                corners = (chains.outer[start], *inner, chains.outer[end])
                after = partial(chains.attached, corners, upper, last)
                before = partial(chains.attached, corners, upper, 0)
                terms = chains.splits(span, arcs.get, after, arc_first, range(start + gap, end + 1))
                terms += chains.splits(
                    span, before, arcs.get, arc_second, range(start + 1, end + 1 - gap)
                )
                if terms:
                    total = chains.labellings.summed(self.numbers.total(terms), self.shape.loops)
                    closed[start, end] = self.weighted(total)
        return closed

    def weighted(self, current: Tensor) -> Tensor:
        """Include the share of the faces in the ghost sign, and -nf/N for each quark loop."""
        chains, number = self.chains, self.chains.kinematics.number
        factor = Fraction(-1 if sum(height for _, height, _ in self.regions) % 2 else 1)
        for face in (face for face in self.regions if face[2]):
            trace = Fraction(SPINOR_TRACE, chains.lines.size(face, face))
            factor *= -number_for("z", chains.total.parameters.nf_over_n) * trace
        if abs(factor.numerator) == 1:
            return self.numbers.divide(current, number(factor.numerator * factor.denominator))
        above = self.numbers.tensor(number(factor.numerator))
        scaled = self.numbers.contract("az,z->az", current, above)
        return self.numbers.divide(scaled, number(factor.denominator))

    def arc(self, first: int) -> tuple[Spans, Axes]:
        """Walk along the rim from a dart until its vertex is reached again."""
        shape, chains = self.shape, self.chains
        spans = chains.chain(self.regions[shape.right[first]], self.faces)
        axes: Axes = (first, shape.links[first])
        arrival = shape.links[first]
        while arrival >> 2 != first >> 2:
            darts = shape.darts[arrival >> 2]
            departure = darts[(darts.index(arrival) + 1) % len(darts)]
            if hinge(shape, arrival):
                spans, axes = self.past_hinge(spans, axes, arrival, departure)
                departure ^= 2
            else:
                spans, axes = self.through(spans, axes, darts, arrival)
            spans, axes = self.inside(spans, axes, least=2)
            arrival, face = shape.links[departure], self.regions[shape.right[departure]]
            spans = chains.extended(spans, face, self.faces, axes.index(arrival), len(axes))
        return self.inside(spans, axes, least=1)

    def through(
        self, spans: Spans, axes: Axes, darts: range, arrival: int | None
    ) -> tuple[Spans, Axes]:
        """Add a vertex. One on the rim, reached by `arrival`, may also take a current."""
        shape, chains = self.shape, self.chains
        names: list[int] = []
        for dart in darts:
            names.append(dart if dart in axes or dart in names else shape.links[dart])
        upper = tuple(name != dart for name, dart in zip(names, darts, strict=True))
        result = tuple(name for name in (*axes, *names) if name not in darts)
        notation, corners = indices(axes, tuple(names), result), self.corners(darts)

        def with_lines(tensor: Tensor | None) -> Tensor | None:
            """The vertex with the propagators that it opens between two faces."""
            for slot, dart in enumerate(darts):
                if tensor is not None and upper[slot] and shape.left[dart]:
                    sides = corners[slot], corners[slot - 1]
                    tensor = chains.lines.along(tensor, slot, len(darts), *sides)
            return tensor

        if arrival is not None:
            slot = darts.index(arrival)
            fed = cache(lambda span: with_lines(chains.attached(corners, upper, slot, span)))
            return self.joined(spans, fed, notation), result
        whole = vertex(corners, upper, chains.boson)
        tensor = with_lines(chains.vertices.tensor(whole) if whole and spans else None)
        if tensor is None:
            return {}, result
        return {
            span: self.numbers.contract(notation, x, tensor) for span, x in spans.items()
        }, result

    def inside(self, spans: Spans, axes: Axes, least: int) -> tuple[Spans, Axes]:
        """Add the vertices off the rim that `least` open lines lead to."""
        for darts in self.shape.darts:
            off_rim = all(self.shape.right[dart] for dart in darts)
            if off_rim and sum(dart in axes for dart in darts) >= least:
                return self.inside(*self.through(spans, axes, darts, None), least)
        return spans, axes

    def past_hinge(self, spans: Spans, axes: Axes, arrival: int, first: int) -> tuple[Spans, Axes]:
        """Add a vertex on which a piece hangs outwards, with the walk round that piece."""
        chains, darts = self.chains, (arrival, first, arrival ^ 2, first ^ 2)
        arcs, arc_axes = self.arc(first)
        notation = indices(darts, arc_axes, (arrival, first ^ 2))
        hung, onward = (self.regions[self.shape.right[dart]] for dart in darts[1::2])
        pieces = {}
        for (start, end, faces), arc in arcs.items():
            corners = chains.outer[start], hung, chains.outer[end], onward
            whole = vertex(corners, (False, True, False, True), chains.boson)
            if whole and (start < end or chains.total.snails):
                tensor = chains.vertices.tensor(whole)
                pieces[start, end, faces] = self.numbers.contract(notation, tensor, arc)
        ahead = self.shape.links[first ^ 2]
        result = tuple(ahead if name == arrival else name for name in axes)
        return self.joined(spans, pieces.get, indices(axes, (arrival, ahead), result)), result

    def joined(self, spans: Spans, tail: Callable[[Span], Tensor | None], notation: str) -> Spans:
        """Each word of `spans` followed by each word of `tail`."""
        chains = self.chains
        sums = (
            (span, chains.splits(span, spans.get, tail, notation, range(span[0], span[1] + 1)))
            for span in chains.spans(self.faces)
        )
        return {span: self.numbers.total(terms) for span, terms in sums if terms}
