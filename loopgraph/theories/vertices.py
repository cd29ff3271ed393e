"""What a vertex must satisfy. A word and the text of its rule go in, and a polynomial comes out."""

import random
import re
import reprlib
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from math import prod

from loopgraph.errors import InputError, TooLargeError
from loopgraph.theories.fields import (
    FUNDAMENTAL_SPINOR,
    GHOST,
    NO_MASSES,
    SINGLET_VECTOR,
    SPINORS,
    VECTORS,
    Field,
)
from loopgraph.theories.parsing import SLASH, Factor, Polynomial, parsed

MOST_LINES = 64  # at one vertex
LONGEST_NAME = 40  # of a coupling

# The names that results have for something else.
_TAKEN = {
    "d": "the dimension",
    "Ds": "the trace of the metric",
    "z": "nf/N",
    "xi": "the gauge parameter",
    "eps": "(4 - d)/2",
    "I": "the imaginary unit, and coefficients are rational",
    r"l[0-9]+": "a loop momentum",
    r"s[0-9]{2,}|s[0-9]+to[0-9]+": "an invariant",
    r"D[0-9]+|[ew][0-9]+l[0-9]+": "a product of a loop momentum",
}


def turns(word: str) -> list[str]:
    """The word as it is read from each of its slots in turn."""
    return [word[start:] + word[:start] for start in range(len(word))]


def checked_vertex(word: str, text: str, field_of: Mapping[str, Field]) -> Polynomial:
    """The rule of a vertex, or an error that names the word and what is wrong with it.

    Parameters
    ----------
    word
        The letters of its lines, clockwise.
    text
        Its rule.
    field_of
        The field of each of the theory's letters.
    """
    try:
        _check_word(word, field_of)
        _check_fermions(word, field_of)
        check_flavour(word, field_of)
        rule = parsed(text)
        _check_names(word, rule, field_of)
        _check_linear(word, rule, field_of)
        _check_slash(word, rule, field_of)
        _check_turns(word, rule, field_of)
    except InputError as error:
        raise type(error)(f"vertex {reprlib.repr(word)}: {error}") from None
    return rule


def _check_word(word: str, field_of: Mapping[str, Field]) -> None:
    for letter in word:
        if letter not in field_of:
            raise InputError(
                f"unknown letter {letter!r}: the fields have the letters {', '.join(field_of)}"
            )
    if len(word) == 2:
        raise InputError(
            f"a vertex needs at least three lines. One with two lines is a mass or a change of "
            f"the propagator, and {NO_MASSES}"
        )
    if len(word) < 2:
        raise InputError("a vertex needs at least three lines")
    if len(word) > MOST_LINES:
        raise TooLargeError(f"too large: a vertex can have at most {MOST_LINES} lines")


def _check_fermions(word: str, field_of: Mapping[str, Field]) -> None:
    """A ghost or spinor line must run through the vertex, and there is one of each at most."""
    fields = [field_of[letter] for letter in word]
    for field in fields:
        if field.ends_in(word):
            count = f"{word.count(field.arriving)} {field.arriving}"
            if field.has_arrow:
                count += f" against {word.count(field.leaving)} {field.leaving}"
            raise InputError(f"it does not conserve {field.kind.species}s: it has {count}")
    for kinds in (GHOST,), SPINORS:
        ends = [field.kind.species for field in fields if field.kind in kinds]
        if len(ends) > 2:
            raise InputError(
                f"it has several {' and '.join(dict.fromkeys(ends))} lines, and a rule could not "
                "say which ends belong together, on which the sign depends: give them a vertex each"
            )


def check_flavour(word: str, field_of: Mapping[str, Field]) -> None:
    """Refuse letters, read round a vertex or round the rim, that put colour on a flavour side.

    The flavour side of a quark line starts after q and ends at Q. Singlets lie there and nowhere
    else.
    """
    singlets = [x for x in word if field_of[x].kind == SINGLET_VECTOR]
    between_quarks = 0
    for turn in turns(word):
        field = field_of[turn[0]]
        if field.kind != FUNDAMENTAL_SPINOR or turn[0] != field.arriving:
            continue
        after = turn[1:].lstrip("".join(singlets))
        if not after.startswith(field.leaving):
            raise InputError(
                f"{field.leaving} must come right after {field.arriving}, or after singlets such "
                "as the photon: what lies between them carries flavour, so no line with colour "
                "can lie there"
            )
        between_quarks += len(turn) - 1 - len(after)
    if between_quarks < len(singlets):
        raise InputError(
            f"{singlets[0]} is a singlet, which has no place in an order of colours: it must stand "
            "between the two letters of a quark, as a does in qaQ"
        )


def _check_names(word: str, rule: Polynomial, field_of: Mapping[str, Field]) -> None:
    """Each vector must belong to a slot, and no coupling may have the name of something else."""
    slots = [str(slot + 1) for slot in range(len(word))]
    for factor in sorted({factor for monomial in rule for factor in monomial}):
        if len(factor) == 1:
            _check_coupling(factor[0])
            continue
        for name in factor:
            if name == SLASH:
                continue
            if name[1:] not in slots:
                raise InputError(
                    f"unknown slot in {reprlib.repr(name)}: the slots run from 1 to {len(word)}"
                )
            field = field_of[word[int(name[1:]) - 1]]
            if name[0] == "e" and field.kind not in VECTORS:
                raise InputError(
                    f"the rule has {name}, but slot {name[1:]} is a {field.kind.name}, which has "
                    "no polarization"
                )


def _check_coupling(name: str) -> None:
    if len(name) > LONGEST_NAME:
        raise TooLargeError(f"too large: a coupling's name can have {LONGEST_NAME} characters")
    for pattern, meaning in _TAKEN.items():
        if re.fullmatch(pattern, name):
            raise InputError(f"a coupling cannot be named {name}, which stands for {meaning}")


def _check_linear(word: str, rule: Polynomial, field_of: Mapping[str, Field]) -> None:
    vectors = [slot for slot, letter in enumerate(word) if field_of[letter].kind in VECTORS]
    for monomial in rule:
        names = [name for factor in monomial for name in factor]
        for slot in vectors:
            count = names.count(f"e{slot + 1}")
            if count != 1:
                term = "*".join(map(".".join, monomial)) or "without any factor"
                raise InputError(
                    f"the rule is not linear in the polarization e{slot + 1}: the term {term} "
                    f"has it {count} times"
                )


def _check_slash(word: str, rule: Polynomial, field_of: Mapping[str, Field]) -> None:
    has_spinor = any(field_of[letter].kind in SPINORS for letter in word)
    for monomial in rule:
        slashes = sum(SLASH in factor for factor in monomial)
        if slashes and not has_spinor:
            raise InputError("the rule has a slash, but the vertex has no spinor")
        if has_spinor and slashes != 1:
            raise InputError(
                f"a spinor's vertex is a multiple of one slash, such as slash(e3), and a term "
                f"here has {slashes}"
            )


def _check_turns(word: str, rule: Polynomial, field_of: Mapping[str, Field]) -> None:
    """If the word equals one of its turns, so must the rule, given momentum conservation.

    Such a turn exchanges the two ends of a Majorana spinor, for which the rule changes its sign.

    Two polynomials that differ have different values at random numbers of 64 bits, and that is
    far quicker to see than to eliminate a momentum from both.
    """
    size = len(word)
    period = (word + word).index(word, 1)
    if period == size:
        return
    generator = random.Random(0)

    @cache
    def value_of(factor: Factor) -> int:
        last = f"k{size}"
        if last not in factor:
            return generator.getrandbits(64)
        other = factor[1] if factor[0] == last else factor[0]
        return -sum(value_of(tuple(sorted((other, f"k{slot}")))) for slot in range(1, size))

    def value(turn: int) -> Fraction:
        total = Fraction()
        for monomial, coefficient in rule.items():
            factors = (turned_factor(factor, turn, size) for factor in monomial)
            total += coefficient * prod(map(value_of, factors))
        return total

    is_same = f"the word is the same when it is turned by {period}"
    if any(field_of[letter].is_majorana for letter in word):
        if value(0) != -value(period):
            raise InputError(
                f"{is_same}, which reverses the spinor's line, so its rule must change its sign "
                "under that turn: subtract the turned terms"
            )
    elif value(0) != value(period):
        raise InputError(
            f"{is_same}, but its rule is not invariant under that turn, even with momentum "
            "conservation: add the turned terms"
        )


def turned_factor(factor: Factor, turn: int, size: int) -> Factor:
    """A factor of a rule, with each of the `size` slots moved on by `turn`."""
    if len(factor) == 1:
        return factor
    names = []
    for name in factor:
        if name != SLASH:
            slot = (int(name[1:]) - 1 + turn) % size
            name = f"{name[0]}{slot + 1}"
        names.append(name)
    return tuple(sorted(names))
