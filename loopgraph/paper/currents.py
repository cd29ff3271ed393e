"""Multi-particle currents with ghosts, and their comb and contact components (sections 2, 4)."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations, pairwise, product
from operator import mul

from loopgraph.paper.legs import (
    Current,
    Word,
    check_length,
    checked,
    flag,
    letters_of,
    open_letter,
)
from loopgraph.paper.tensors import (
    Tensor,
    derivative,
    has_terms,
    propagator,
    renamed,
    total,
)
from loopgraph.progress import track
from loopgraph.theories.rules import Term, Vector
from loopgraph.theories.theory import theory


def vertex(*lines: Current) -> Tensor:
    """The table of rules, summed over the fields of three or four currents listed clockwise."""
    legs, corners = lines[0]._legs, [line.start for line in lines]
    snail = len(lines) == 4 and (corners[0] == corners[2] or corners[1] == corners[3])
    if snail and not legs._snails:  # no momentum flows from one half of the vertex to the other
        return total(legs._space, ())
    present = (
        [name for name, field in zip("gbc", (x.A, x.b, x.c), strict=True) if has_terms(field)]
        for x in lines
    )
    model = theory("ym")
    words = [word for word in map("".join, product(*present)) if word in model.listed_as]
    terms = (_term(term, word, lines) for word in words for term in model.rule(word).terms)
    return total(legs._space, terms)


def _term(term: Term, fields: str, lines: Word) -> Tensor:
    def vector(which: Vector) -> Tensor:
        if isinstance(which, int):
            return lines[which].A
        momenta = (line.k * n for line, n in zip(lines, which, strict=True) if n)
        return total(lines[0]._legs._space, momenta)

    factors = [vector(other) * vector(one) for one, other in term.products]
    if "c" in fields:
        factors += [lines[fields.index("c")].c, lines[fields.index("b")].b]
    return reduce(mul, factors[1:], factors[0] * term.coefficient)


def open_line(word: Word, name: str = "o") -> Current:
    """The letter that takes the momentum of a word away again."""
    return open_letter(word[0]._legs, name, word[-1].end, word[0].start)


def solved(word: Word, source: Tensor, name: str, amputated: bool) -> Current:
    """The current J for which k_P^2 ``J.dot(open line)`` is `source`."""
    legs, start, end = word[0]._legs, word[0].start, word[-1].end
    if not amputated:
        source = source * propagator(legs._space, start, end)
    gluon = renamed(source, name, "mu")
    b, c = derivative(source, f"c_{name}"), -derivative(source, f"b_{name}")
    return Current(legs, letters_of(word), start, end, gluon, b, c)


def merged(word: Word, splittings: Iterable[Word], amputated: bool = False) -> Current:
    """The current of `word` from one vertex, summed over the ways to feed that vertex."""
    line = open_line(word)
    source = total(line._legs._space, (vertex(*parts, line) for parts in splittings))
    return solved(word, source, "o", amputated)


def deconcatenations(start: int, stop: int, *parts: int) -> Iterator[list[tuple[int, int]]]:
    """The ways to cut the letters from `start` up to `stop` into so many non-empty subwords."""
    for count in parts:
        for cuts in combinations(range(start + 1, stop), count - 1):
            yield list(pairwise((start, *cuts, stop)))


def subwords(length: int) -> list[tuple[int, int]]:
    """The start and stop of every subword, the short ones first."""
    return [(i, i + size) for size in range(1, length + 1) for i in range(length - size + 1)]


def subcurrents(word: Word, amputated: bool) -> dict[tuple[int, int], Current]:
    """The current of every subword. `amputated` applies to the whole word only."""
    found = {(i, i + 1): letter for i, letter in enumerate(word)}
    for start, stop in track(subwords(len(word))[len(word) :], "currents"):
        feeds = (tuple(found[x] for x in cut) for cut in deconcatenations(start, stop, 2, 3))
        whole = stop - start == len(word)
        found[start, stop] = merged(word[start:stop], feeds, amputated and whole)
    return found


def current(word: Sequence[Current], *, amputated: bool = False) -> Current:
    """The multi-particle currents A_P, b_P and c_P: eq. gluoncurrent and ghostcurrent.

    Parameters
    ----------
    word
        Letters from `Legs`, or longer currents in their place.
    amputated
        Give k_P^2 times the currents, which is finite on shell.

    Examples
    --------
    >>> from loopgraph import paper
    >>> P = paper.Legs("bgc")
    >>> paper.current(P["12"]).b
    -e2.k1*b1/(k1.k1 + 2*k1.k2 + k2.k2)
    """
    word = checked(word, 1 + flag("amputated", amputated))
    check_length(word, "a current", 6, 40)
    return subcurrents(word, amputated)[0, len(word)]


def _teeth(word: Word, states: list[Current], amputated: bool) -> Current:
    """Go on from the currents of the first few prefixes, by one or two letters at a time."""
    check_length(word, "a comb", 7, 200)
    for stop in range(len(states) + 1, len(word) + 1):
        feeds = [(states[-n], *word[stop - n : stop]) for n in (1, 2) if n < stop]
        states.append(merged(word[:stop], feeds, amputated and stop == len(word)))
    return states[-1]


def comb(word: Sequence[Current], *, amputated: bool = False) -> Current:
    """The comb components of `current`: section 2.2 for A, and eq. eq:ghostcomb for b and c.

    Examples
    --------
    >>> from loopgraph import paper
    >>> P = paper.Legs(3)
    >>> paper.comb(P["l1"], amputated=True).c
    (-e1.k1 - e1.l1)*c_l
    """
    word = checked(word, 1 + flag("amputated", amputated))
    return _teeth(word, [word[0]], amputated)


def contact(word: Sequence[Current], *, amputated: bool = False) -> Current:
    """The contact component of section 2.3: the combs whose first three letters share a vertex.

    Examples
    --------
    >>> from loopgraph import paper
    >>> paper.contact(paper.Legs(4)["123"], amputated=True).A
    -e1[mu]*e2.e3 + 2*e2[mu]*e1.e3 - e3[mu]*e1.e2
    """
    word = checked(word, 3)
    nothing = merged(word[:2], (), amputated=True)
    return _teeth(word, [word[0], nothing], flag("amputated", amputated))
