"""Letters and words: the single-particle currents that every recursion starts from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from typing import overload

from loopgraph.errors import InputError, TooLargeError, flag, one_of, whole_number
from loopgraph.graphs.theories import leg_word
from loopgraph.kinematics.point import Point
from loopgraph.paper.spaces import Numbers, Space, Symbols
from loopgraph.paper.tensors import Tensor, ghost, metric, total, vector
from loopgraph.theories.fields import GHOST
from loopgraph.theories.theory import Theory
from loopgraph.theories.theory import theory as theory_from

MOST_STARS = 8  # each triples the number of ghost assignments
MOST_DIMENSIONS = 32


@dataclass(frozen=True, eq=False, repr=False)
class Current:
    """The fields A_P, b_P and c_P of a word P. A letter is the current of one leg.

    Attributes
    ----------
    A, b, c
        The three fields, as `Tensor`. A has the index mu.
    letters
        The names of the letters of P.
    start, end
        The regions before and after P, numbered as in `loopgraph.Diagram.lines`.

    Examples
    --------
    >>> from loopgraph import paper
    >>> leg = paper.Legs("cbg")[1]
    >>> leg.A, leg.c, leg.k
    (0, c1, k1[mu])
    """

    _legs: Legs
    letters: tuple[str, ...]
    start: int
    end: int
    A: Tensor
    b: Tensor
    c: Tensor

    @cached_property
    def k(self) -> Tensor:
        """k_P, with the index mu: the momentum of region `start` less that of region `end`."""
        space = self._legs._space
        return vector(space, space.momentum(self.start, self.end))

    def dot(self, leg: Current) -> Tensor:
        """Put `leg` on the open line: A_P.A + c b_P - b c_P, in the order of the rules."""
        if not isinstance(leg, Current):
            raise InputError(f"expected one current, such as P[3], not {leg!r}")
        return self.A * leg.A + leg.c * self.b - leg.b * self.c

    def __repr__(self) -> str:
        return f"<Current {' '.join(self.letters)}>"


Word = tuple[Current, ...]


class Legs:
    """The legs 1 ... n, with momenta that sum to zero. Index it to spell letters and words.

    ``P[2]`` is a letter. ``P["l12"]`` is a word, a tuple of letters; from ten legs on, write
    ``P["l", 9, 10]``. The legs of a word follow each other clockwise.

    The letter ``l`` is the leg that is sewn into the first loop, and ``b`` and ``a`` are the two
    that are sewn into the second. Each has all three fields, and its polarization is an open
    index. Before leg i + 1, ``l`` carries l1 + k1 + ... + ki; ``a`` the same with l2; and ``b``
    the opposite of ``a``.

    Parameters
    ----------
    legs
        A number of gluons, or a word over g, b, c, and ``*`` for a leg with all three fields.
    point
        One point, exact or not. Without it, results are symbolic.
    theory
        ``"ym"``, or ``"gluon"`` for no ghosts in the loops.
    snails
        Keep the quartic vertices on which a leg-free piece would hang.

    Examples
    --------
    >>> from loopgraph import paper
    >>> P = paper.Legs(3)
    >>> P["l23"]
    (<Current l>, <Current 2>, <Current 3>)
    >>> P["l23"][0].k, P[3].k
    (k1[mu] + l1[mu], -k1[mu] - k2[mu])
    """

    def __init__(
        self,
        legs: int | str,
        point: Point | None = None,
        *,
        theory: str = "ym",
        snails: bool = False,
    ) -> None:
        self._theory = theory_from(one_of("theory", theory, ("ym", "gluon")))
        self._snails = flag("snails", snails)
        self._word = _species(legs, self._theory)
        count = len(self._word)
        if point is None and count > 12:
            raise TooLargeError(f"too large: symbols reach 12 legs, not {count}; give a point")
        self._space: Space = Symbols(count) if point is None else _numbers(point, count)
        self._letters = [self._leg(number) for number in range(1, count + 1)]

    def _leg(self, number: int) -> Current:
        space, kind = self._space, self._word[number - 1]
        zero = total(space, ())
        gluon = vector(space, space.polarization(number)) if kind in "g*" else zero
        b, c = (ghost(space, f"{f}{number}") if kind in f + "*" else zero for f in "bc")
        return Current(self, (str(number),), number - 1, number % space.legs, gluon, b, c)

    @overload
    def __getitem__(self, spelling: int) -> Current: ...
    @overload
    def __getitem__(self, spelling: Sequence[int | str]) -> Word: ...
    def __getitem__(self, spelling: int | Sequence[int | str]) -> Current | Word:
        if isinstance(spelling, Integral):
            return self._spelled([str(spelling)])[0]
        if not isinstance(spelling, str | tuple | list | range):
            raise InputError(f"a word is spelled like 'l12' or ('l', 9, 10), not {spelling!r}")
        return self._spelled([str(name) for name in spelling])

    __iter__ = None  # legs count from 1, so indexing from 0 must not stand in for iteration

    def _spelled(self, names: list[str]) -> Word:
        legs = {letter.letters[0]: letter for letter in self._letters}
        numbered = [legs[name] for name in names if name in legs]
        region, word = numbered[0].start if numbered else 0, []
        for name in names:
            if name in legs:
                word.append(legs[name])
                region = legs[name].end
            elif name in ("l", "a", "b"):
                ends = face(self, 1 if name == "l" else 2), region
                word.append(open_letter(self, name, *(ends[::-1] if name == "b" else ends)))
            else:
                raise InputError(f"no letter {name!r}: there are 1 to {len(legs)}, l, a and b")
        return checked(word)

    def __repr__(self) -> str:
        where = "in symbols" if self._space.point is None else "at a point"
        return f"<Legs {self._word} {where}>"


def _species(legs: int | str, theory: Theory) -> str:
    if not isinstance(legs, str) or "*" not in legs:
        return leg_word(legs, theory)
    if set(legs) - set("gbc*"):
        raise InputError(f"legs must be a number or a word over g, b, c and *, not {legs!r}")
    if not theory.letters(GHOST):
        raise InputError(f"theory {theory.name!r} has no ghosts, so the legs cannot be {legs!r}")
    if legs.count("*") > MOST_STARS:
        raise TooLargeError(f"too large: at most {MOST_STARS} legs can be *; name their species")
    leg_word(len(legs), theory)
    return legs


def _numbers(point: Point, legs: int) -> Numbers:
    if not isinstance(point, Point):
        raise InputError(f"expected a loopgraph.Point, not {type(point).__name__}")
    if point.batch is not None:
        raise InputError("this takes a single point; for a batch, use evaluate on a sum")
    if point.legs != legs:
        raise InputError(f"the point has {point.legs} momenta, but there are {legs} legs")
    if point.dimension > MOST_DIMENSIONS:
        raise TooLargeError(
            f"too large: vectors can have {MOST_DIMENSIONS} components, not {point.dimension}; "
            "symbolic results hold in any dimension"
        )
    return Numbers(point)


def face(legs: Legs, loop: int) -> int:
    """The region whose momentum is l_loop."""
    space = legs._space
    if whole_number("loop", loop, 1) > space.loops:
        owner = "symbols have" if space.point is None else "the point has"
        raise InputError(f"this needs the loop momentum l{loop}, but {owner} only {space.loops}")
    return space.legs + loop - 1


def open_letter(legs: Legs, name: str, start: int, end: int) -> Current:
    """A letter whose polarization is the open index `name`, with ghosts b_name and c_name."""
    space = legs._space
    has_ghosts = bool(legs._theory.letters(GHOST))
    b, c = (ghost(space, f"{f}_{name}") if has_ghosts else total(space, ()) for f in "bc")
    return Current(legs, (name,), start, end, metric(space, "mu", name), b, c)


def letters_of(word: Word) -> tuple[str, ...]:
    """The names of the letters in a word of currents."""
    return tuple(name for current in word for name in current.letters)


def checked(word: Sequence[Current], least: int = 1) -> Word:
    """The word as a tuple, or the reason why these currents are no word."""
    if not isinstance(word, tuple | list) or not all(isinstance(x, Current) for x in word):
        raise InputError(f"expected a word of currents, such as Legs(3)['12'], not {word!r}")
    if len(word) < least:
        raise InputError(f"too short: this needs a word of at least {least}, not {len(word)}")
    for one, other in pairwise(word):
        if one._legs is not other._legs:
            raise InputError("the currents of a word must all come from one Legs object")
        if one.end != other.start:
            raise InputError(f"{other!r} does not follow {one!r}: a word runs clockwise, gap-free")
    names = letters_of(tuple(word))
    if len(set(names)) < len(names):
        raise InputError(f"the word {' '.join(names)} holds a letter twice")
    return tuple(word)


def check_length(word: Word, what: str, symbolic: int, numeric: int) -> None:
    """Refuse a word with more letters than `what` can take in symbols, or at a point."""
    count, point = len(letters_of(word)), word[0]._legs._space.point
    if count > (symbolic if point is None else numeric):
        raise TooLargeError(
            f"too large: {what} takes up to {symbolic} letters in symbols and {numeric} at a "
            f"point, not {count}; evaluate on a kernel or an integrand reaches further"
        )
