"""The value of a whole sum, and the loop pieces that it needs.

The sum over the places of the legs on a skeleton is one walk round its rim, which carries a tensor
for each span that it has taken up so far.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

from loopgraph.currents.blocks import Axes, Blocks, Pattern, Terms, no_terms
from loopgraph.currents.chains import (
    Attachments,
    Chains,
    Gaps,
    Site,
    Span,
    Spans,
    avoids,
    cuts_of,
    subsets,
)
from loopgraph.currents.gluinos import Cycles, cycles_of
from loopgraph.currents.skeletons import OUTSIDE, ChainStep, Skeleton, VertexStep, skeletons
from loopgraph.graphs.listing import Listing
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.regions import Kinematics
from loopgraph.progress import track
from loopgraph.theories.fields import GHOST
from loopgraph.theories.legs import has_flavour_all_round


def by_currents(total: Listing, kinematics: Kinematics) -> Array:
    """The values of a sum with planar weights."""
    chains = Chains(total, kinematics, _loop_pieces)
    last = total.legs - 1
    faces = 2**total.loops - 1
    short_first = []  # so that nothing recurses deeply
    for subset in subsets(faces):
        for length in range(2, last):
            short_first += [(start, start + length, subset) for start in range(last + 1 - length)]
    for span in track(short_first, "currents"):
        chains.attachments(span)

    letter = total.word[last]
    value = chains.amputated((0, last, faces)).get(letter)
    if value is not None:
        leg = chains.outer.tensor(last, lower=True)
        value = chains.algebra.contract(Pattern((0,), (0,), ()), (letter, value), (letter, leg))
        if (factor := _factor_of_the_legs(chains)) != 1:
            value = chains.lines.scaled("", value, factor)
        value = chains.outer.without_riders(value)
    # The symbol of leg n has been written first. To come last, it passes an odd number of others.
    sign = -1 if letter in total.model.letters(GHOST) else 1
    for helper in chains.lines, chains.vertices, chains:
        vars(helper).clear()  # its caches refer to it, and would wait for the garbage collector
    return kinematics.finish(value, total.model.mass_dimension(total.loops, total.word), sign)


def _factor_of_the_legs(chains: Chains) -> Fraction:
    """That of the quark lines that border the outside: the open ones, or a loop on the rim."""
    word = chains.total.word
    if has_flavour_all_round(word, chains.model):
        return chains.lines.loop_factor(chains.quarks[0])  # it is the same for every quark
    factors = (chains.lines.trace_factor(word[line.enters]) for line in chains.outer.lines)
    return prod(factors, start=Fraction(1))


def _loop_pieces(chains: Chains, faces: int) -> dict[Span, Attachments]:
    """For each word, the loop pieces whose own faces and attachments use up `faces`."""
    total = chains.total
    most_lines = max(map(len, chains.seen), default=0)
    walks = []
    for own in subsets(faces)[1:]:
        regions = [total.legs + face for face in range(total.loops) if own >> face & 1]
        # No skeleton has more lines at a vertex than one whose lines are all self-loops.
        shapes = skeletons(len(regions), min(most_lines, 2 * len(regions) + 1), total.snails)
        for labels, skeleton in product(chains.stacking.labels(regions), shapes):
            for cycles in cycles_of(skeleton.shape) if chains.gluinos else [Cycles()]:
                walks.append(_Walk(chains, skeleton, labels, faces ^ own, cycles))

    sums: dict[Span, dict[Gaps, Terms]] = defaultdict(lambda: defaultdict(no_terms))
    for walk in track(walks, "skeletons"):
        for (start, end, used), blocks in walk.pieces().items():
            # A piece without legs is a snail.
            if used == walk.faces and (start < end or total.snails):
                terms = sums[start, end, faces][walk.gaps]
                for letters, tensor in walk.at_the_root(blocks).items():
                    terms[letters] = [chains.numbers.total([*terms[letters], tensor])]
    return {
        span: {gaps: chains.algebra.total(terms) for gaps, terms in by_gaps.items()}
        for span, by_gaps in sums.items()
    }


class _Walk:
    """One skeleton with its faces labelled.

    Parameters
    ----------
    labels
        The region of each face of the skeleton.
    faces
        The other faces, which can hang on its rim.
    cycles
        Its lines that are gluinos.
    """

    def __init__(
        self,
        chains: Chains,
        skeleton: Skeleton,
        labels: tuple[int, ...],
        faces: int,
        cycles: Cycles,
    ) -> None:
        self.cycles = cycles
        self.chains = chains
        self.skeleton = skeleton
        self.shape = skeleton.shape
        self.region = dict(enumerate(labels, 1))
        self.faces = faces
        between = [self.region[self.shape.right[dart]] for dart in skeleton.root_darts[:-1]]
        self.gaps = Gaps(tuple(between), chains.stacking.copies(len(labels)))

    def pieces(self) -> Spans:
        """All but the root, for each span. The axes are ``skeleton.axes``."""
        chains = self.chains
        carried = chains.chain(self.region[self.shape.right[1]], self.faces)
        for step in self.skeleton.steps:
            if isinstance(step, ChainStep):
                face = self.region[step.face]
                carried = chains.extended(carried, face, self.faces, step.axis, step.rank)
            elif step.regions[-1] == OUTSIDE:
                carried = self._past_rim_vertex(carried, step)
            else:
                carried = self._past_inner_vertex(carried, step)
        return carried

    def _vertex(self, step: VertexStep, span: Span) -> Blocks:
        """A vertex with a span hung on it, and with the lines that it opens between two faces."""
        lines = self.chains.lines
        regions = tuple(self.region[face] for face in step.regions[:-1])
        site = Site(step.upper, regions, step.entry, self._banned(step.darts))
        blocks = self._with_loops(self.chains.attached(site, span), step.darts, step.charged)
        for slot, right, left, first in step.openings:
            blocks = lines.along(blocks, slot, self.region[right], self.region[left], first)
        return blocks

    def _banned(self, darts: Axes) -> tuple[str, ...]:
        """The letters that these darts cannot have, as a `Site` takes them."""
        return self.chains.directed.banned(darts, self.cycles) if self.chains.gluinos else ()

    def _with_loops(self, blocks: Blocks, darts: Axes, charged: tuple[int, ...]) -> Blocks:
        """Blocks on these darts, times the factor of each spinor loop that one of them marks."""
        chains = self.chains
        blocks = chains.lines.with_loops(blocks, charged, chains.quarks)
        if not self.cycles.marks:
            return blocks
        marked = tuple(axis for axis, dart in enumerate(darts) if dart in self.cycles.marks)
        return chains.lines.with_loops(blocks, marked, chains.gluinos)

    def _past_rim_vertex(self, carried: Spans, step: VertexStep) -> Spans:
        """Each span that is carried, followed by each that can hang on the vertex."""
        algebra = self.chains.algebra
        vertex = cache(lambda span: self._vertex(step, span))
        onward = {}
        for span in self.chains.spans(self.faces, last_start=self.chains.legs - 1):
            terms = no_terms()
            for head, tail in cuts_of(span):
                if head in carried:
                    algebra.multiply(step.pattern, carried[head], vertex(tail), terms)
            if terms:
                onward[span] = algebra.total(terms)
        return onward

    def _past_inner_vertex(self, carried: Spans, step: VertexStep) -> Spans:
        """Nothing can hang on a vertex off the rim, so each span stays as it is."""
        if not carried:
            return carried
        algebra = self.chains.algebra
        last_face = self.region[step.regions[-1]]
        vertex = self._vertex(step, (last_face, last_face, 0))
        onward = {}
        for span, blocks in carried.items():
            terms = no_terms()
            algebra.multiply(step.pattern, blocks, vertex, terms)
            if terms:
                onward[span] = algebra.total(terms)
        return onward

    def at_the_root(self, blocks: Blocks) -> Blocks:
        """One of `pieces` with its axes in the order of the root's darts, and its spinor loops."""
        root_darts = self.skeleton.root_darts
        axes = self.skeleton.axes
        # What the walk has not met are snails on the root itself.
        for dart in root_darts:
            if dart not in axes:
                ends = dart, self.shape.links[dart]
                blocks = self._times(blocks, self._snail(dart), Pattern(axes, ends, axes + ends))
                axes += ends
        if axes != root_darts:
            one = {"": self.chains.vertices.number(1)}
            blocks = self._times(blocks, one, Pattern(axes, (), root_darts))
        if banned := self._banned(root_darts):
            blocks = {letters: x for letters, x in blocks.items() if avoids(letters, banned)}
        return self._with_loops(blocks, root_darts, self.skeleton.charged)

    def _snail(self, dart: int) -> Blocks:
        """A line between two faces with both its ends on the root, from its first end."""
        lines = self.chains.lines
        right = self.region[self.shape.right[dart]]
        left = self.region[self.shape.left[dart]]
        return lines.along(lines.unit("".join(lines.model.field_of)), 1, right, left, first=True)

    def _times(self, one: Blocks, other: Blocks, pattern: Pattern) -> Blocks:
        terms = no_terms()
        self.chains.algebra.multiply(pattern, one, other, terms)
        return self.chains.algebra.total(terms)
