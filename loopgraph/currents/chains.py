"""A vertex with all that can hang on it, and from that the currents and the chains.

The *word* (i, j) is legs i+1 ... j, which lie between the outer regions i and j. A set of faces
is a bit mask. What is zero is left out of its dictionary.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from operator import contains
from typing import NamedTuple

from loopgraph.currents.blocks import BlockAlgebra, Blocks, Pattern, along_axis, no_terms
from loopgraph.currents.gluinos import directed
from loopgraph.currents.legs import Legs
from loopgraph.currents.lines import Lines
from loopgraph.currents.stacking import Stacking
from loopgraph.currents.vertices import Vertex, Vertices, corners_seen
from loopgraph.graphs.listing import Listing
from loopgraph.kinematics.numbers import Tensor
from loopgraph.kinematics.regions import Kinematics
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, GHOST, SINGLET_VECTOR, SPINOR
from loopgraph.theories.theory import Theory

#: The start and the end of a word, and the faces that hang on a vertex together with it. Millions
#: are made, which is several times quicker for a plain tuple than for a named one.
Span = tuple[int, int, int]
Spans = dict[Span, Blocks]

UNSEEN = -1  # stands for a region whose momentum a rule does not depend on


class Gaps(NamedTuple):
    """What lies between some lines that reach a vertex side by side.

    Attributes
    ----------
    regions
        The region between each line and the next.
    copies
        How many labellings of the faces are stacked on the last axis.
    """

    regions: tuple[int, ...] = ()
    copies: int = 1


#: All that can hang on a vertex with one span: a current, with one line, and loop pieces.
Attachments = dict[Gaps, Blocks]


class Site(NamedTuple):
    """The lines that a vertex has anyway, clockwise. What hangs on it comes after the last.

    Attributes
    ----------
    upper
        Whether each has an upper index.
    regions
        The region between each line and the next.
    entry
        The one by which the spanning tree of `graphs.fermions` enters the vertex.
    banned
        The letters that each cannot have, if there are any.
    """

    upper: tuple[bool, ...]
    regions: tuple[int, ...]
    entry: int
    banned: tuple[str, ...] = ()


def avoids(letters: str, banned: tuple[str, ...]) -> bool:
    """Whether none of some letters is among those that are banned in its place."""
    return not any(map(contains, banned, letters))


@cache
def subsets(faces: int) -> list[int]:
    """The subsets of a set of faces, each after its own subsets."""
    return [subset for subset in range(faces + 1) if subset & faces == subset]


def cuts_of(span: Span) -> Iterator[tuple[Span, Span]]:
    """The deconcatenations of a word into X Y, with each way to share out its faces."""
    start, end, faces = span
    for cut in range(start, end + 1):
        for subset in subsets(faces):
            yield (start, cut, subset), (cut, end, faces ^ subset)


class Chains:
    """The currents and chains of one sum at some points, each computed once.

    Parameters
    ----------
    pieces
        Gives, for a set of faces, the loop pieces of each word that use up just those.
    """

    def __init__(
        self,
        total: Listing,
        kinematics: Kinematics,
        pieces: Callable[["Chains", int], dict[Span, Attachments]],
    ) -> None:
        self.total = total
        self.directed = directed(total.model)
        self.model = self.directed.model
        self.legs = total.legs
        self.outer = Legs(total, kinematics)
        self.numbers = self.outer.numbers
        self.algebra = BlockAlgebra(self.model, self.numbers)
        self.stacking = Stacking(kinematics)
        self.vertices = Vertices(
            self.model, total.parameters, kinematics, self.numbers, self.stacking
        )
        self.lines = Lines(self.vertices, self.algebra)
        #: For each word whose rule is not zero, the corners that it depends on.
        self.seen = {}
        unused = set(self.model.letters(SINGLET_VECTOR)) - set(total.word)
        for word in self.model.words:
            can_occur = len(word) <= self.legs + 2 * total.loops and unused.isdisjoint(word)
            if can_occur and self.vertices.rule(word).terms:
                self.seen[word] = corners_seen(self.model, word, total.parameters.couplings)
        self.quarks = self.model.arriving(FUNDAMENTAL_SPINOR)
        self.gluinos = self.model.letters(SPINOR)
        #: Whether each outer region carries flavour, which the leg before it tells.
        self.flavoured = [x in self.model.before_flavour for x in total.word[-1] + total.word[:-1]]
        self.pieces = cache(lambda faces: pieces(self, faces))
        self.attachments = cache(self._attachments)
        self.feeds = cache(self._feeds)
        self.fed_words = cache(self._fed_words)
        self.shared_product = cache(self._product)
        self.transfer = cache(self._transfer)
        self.chain = cache(self._chain)

    def spans(self, faces: int, last_start: int) -> Iterator[Span]:
        """The words that avoid leg n, the empty ones too, with every subset of `faces`."""
        for start in range(last_start + 1):
            for end in range(start, self.legs):
                for subset in subsets(faces):
                    yield start, end, subset

    def _loop_pieces(self, span: Span) -> Attachments:
        _, _, faces = span
        return self.pieces(faces).get(span, {}) if faces else {}

    def _attachments(self, span: Span) -> Attachments:
        attachments = dict(self._loop_pieces(span))
        if current := self._current(span):
            attachments[Gaps()] = current
        return attachments

    def _current(self, span: Span) -> Blocks:
        """A_P, if the sum can have it."""
        start, end, faces = span
        if end == start + 1 and not faces:
            return {self.total.word[start]: self.outer.tensor(start)}
        is_tadpole = start == end
        is_on_a_leg = end - start in (1, self.legs - 1)
        if is_tadpole or self.total.kind == "kernel" or (self.total.on_shell and is_on_a_leg):
            return {}
        return self.lines.along(self.amputated(span), 0, start, end, first=False)

    def amputated(self, span: Span) -> Blocks:
        """k_P^2 A_P: a vertex with its open line, a first attachment, and any others after it.

        Without loops this is eq. gluoncurrent, for any vertices.
        """
        start, _, _ = span
        terms = no_terms()
        for head, tail in cuts_of(span):
            # The current of the whole span is the one that is being found.
            firsts = self._loop_pieces(head) if head == span else self.attachments(head)
            for (regions, copies), first in firsts.items():
                lines = len(regions) + 1
                site = Site((True,) + (False,) * lines, (start, *regions), entry=0)
                products = terms if copies == 1 else no_terms()
                vertex = self.attached(site, tail, only_for=first)
                self.algebra.multiply(_closing(lines), first, vertex, products)
                if copies > 1:
                    for letter, tensor in self.algebra.total(products).items():
                        terms[letter].append(self.numbers.folded(tensor, copies))
        return self.algebra.total(terms)

    def attached(self, site: Site, span: Span, only_for: Blocks | None = None) -> Blocks:
        """A vertex with anything hung on it that makes up `span`. Its axes are those of the site.

        With an empty span nothing hangs on it, and the span's region follows its last line. Blocks
        are left out if their axes after the first could meet no block of `only_for`.
        """
        start, end, _ = span
        lines = len(site.upper)
        terms = no_terms()
        for word, gaps in self.fed_words(lines, span):
            if only_for is not None and word[1:lines] not in only_for:
                continue
            if site.banned and not avoids(word, site.banned):
                continue
            regions = (*site.regions, start)
            if len(word) > lines:
                regions += (*gaps.regions, end)
            if self.model.before_flavour and not self._suits_the_outside(word, regions):
                continue
            vertex = _vertex_at(self.model, word, site.upper, site.entry)
            if any(self.seen[word]):
                product = self._product(vertex, regions, lines, span, gaps)
            else:  # then it is the same beside every face
                product = self.shared_product(vertex, (), lines, span, gaps)
            terms[word[:lines]].append(product)
        return self.algebra.total(terms)

    def _suits_the_outside(self, word: str, regions: tuple[int, ...]) -> bool:
        """Whether each corner in an outer region has flavour just where that region has.

        No other vertex could end up in a diagram, so this only saves work.
        """
        for letter, region in zip(word, regions, strict=True):
            has_flavour = letter in self.model.before_flavour
            if 0 <= region < self.legs and has_flavour != self.flavoured[region]:
                return False
        return True

    def _fed_words(self, lines: int, span: Span) -> list[tuple[str, Gaps]]:
        """The words whose slots after the first `lines` can take a span, with the gaps there."""
        start, end, faces = span
        if start == end and not faces:
            return [(word, Gaps()) for word in self.seen if len(word) == lines]
        fitting = []
        for word, seen in self.seen.items():
            if len(word) > lines:
                fitting += [(word, gaps) for gaps in self.feeds(word[lines:], seen[lines:-1], span)]
        return fitting

    def _product(
        self, vertex: Vertex, regions: tuple[int, ...], lines: int, span: Span, gaps: Gaps
    ) -> Tensor:
        """One vertex times one of its `feeds`."""
        word = vertex.word
        tensor = self.vertices.tensor(vertex, regions)
        if len(word) == lines:
            return tensor
        feed = self.feeds(word[lines:], self.seen[word][lines:-1], span)[gaps]
        pattern = _feeding(lines, len(word))
        product = self.algebra.contract(pattern, (word, tensor), (word[lines:], feed))
        return product if gaps.copies == 1 else self.numbers.folded(product, gaps.copies)

    def _feeds(self, letters: str, seen: tuple[bool, ...], span: Span) -> dict[Gaps, Tensor]:
        """Attachments side by side that make up a span, and whose lines have these letters.

        `seen` says which of the regions between the lines the vertex depends on. Ways to cut the
        word that differ only in the others are added here, before the vertex multiplies them.
        """
        terms = defaultdict(list)
        for gaps, alone in self.attachments(span).items():
            if letters in alone:
                terms[_as_seen(gaps.regions, seen, gaps.copies)].append(alone[letters])
        for head, tail in cuts_of(span) if len(letters) > 1 else ():
            for last_gaps, last in self.attachments(tail).items():
                split = len(letters) - len(last_gaps.regions) - 1
                if split < 1 or letters[split:] not in last:
                    continue
                pattern = _side_by_side(split, len(letters))
                second = letters[split:], last[letters[split:]]
                for gaps, first in self.feeds(letters[:split], seen[: split - 1], head).items():
                    regions = (*gaps.regions, tail[0], *last_gaps.regions)
                    product = self.algebra.contract(pattern, (letters[:split], first), second)
                    terms[_as_seen(regions, seen, gaps.copies * last_gaps.copies)].append(product)
        return {gaps: self.numbers.total(tensors) for gaps, tensors in terms.items()}

    def _transfer(self, face: int, span: Span) -> Blocks:
        """The paper's B and C: one vertex of a chain, from its second axis to its first."""
        return self.attached(Site((True, False), (face,), entry=1), span)

    def extended(self, entering: Spans, face: int, faces: int, axis: int, rank: int) -> Spans:
        """Eq. pgcomb: continue one axis along a chain of any length on the rim of `face`.

        Parameters
        ----------
        entering
            Tensors of this `rank`, for each span that has been taken up so far.
        faces
            Those that can hang on the chain.
        """
        pattern = along_axis(axis, rank, (1, 0))
        leaving: Spans = {}
        for span in self.spans(faces, max((start for start, _, _ in entering), default=-1)):
            terms = no_terms()
            for letters, tensor in entering.get(span, {}).items():
                terms[letters].append(tensor)
            for head, tail in cuts_of(span):
                if head in leaving:
                    self.algebra.multiply(pattern, leaving[head], self.transfer(face, tail), terms)
            if terms:
                _, end, _ = span
                blocks = self.algebra.total(terms)
                leaving[span] = self.lines.along(blocks, axis, face, end, first=True)
        return leaving

    def _chain(self, face: int, faces: int) -> Spans:
        """The chain for every span, as a matrix with the propagators at both its ends."""
        units = {x: self.lines.unit(self._rim_letters(x)) for x in set(self.flavoured)}
        entering = {(start, start, 0): units[x] for start, x in enumerate(self.flavoured)}
        return self.extended(entering, face, faces, axis=1, rank=2)

    def _rim_letters(self, has_flavour: bool) -> str:
        """The letters of a dart with a face on its right, by whether the outside has flavour."""
        model = self.model
        flavour_on_left = "".join(map(model.conjugate.__getitem__, self.quarks))
        if has_flavour:
            return flavour_on_left
        impossible = flavour_on_left + model.letters(SINGLET_VECTOR) + self.directed.leaving
        return "".join(letter for letter in model.field_of if letter not in impossible)


def _as_seen(regions: tuple[int, ...], seen: tuple[bool, ...], copies: int) -> Gaps:
    pairs = zip(regions, seen, strict=True)
    return Gaps(tuple([region if matters else UNSEEN for region, matters in pairs]), copies)


@lru_cache(maxsize=4096)
def _vertex_at(model: Theory, word: str, upper: tuple[bool, ...], entry: int) -> Vertex:
    """A vertex at a site, with -1 if its antighost is passed before its ghost."""
    passed = word[entry:] + word[:entry]
    ghosts = [letter for letter in passed if letter in model.letters(GHOST)]
    sign = -1 if ghosts and ghosts[0] not in model.arriving(GHOST) else 1
    return Vertex(word, upper + (False,) * (len(word) - len(upper)), sign)


@cache
def _closing(lines: int) -> Pattern:
    """An attachment with so many lines, times the vertex that has them after its open line."""
    slots = tuple(range(lines + 1))
    return Pattern(slots[1:], slots, (0,))


@cache
def _feeding(lines: int, degree: int) -> Pattern:
    """A vertex times what hangs on the slots after its first `lines`."""
    slots = tuple(range(degree))
    return Pattern(slots, slots[lines:], slots[:lines])


@cache
def _side_by_side(split: int, lines: int) -> Pattern:
    """The outer product of two tensors that together have so many axes."""
    axes = tuple(range(lines))
    return Pattern(axes[:split], axes[split:], axes)
