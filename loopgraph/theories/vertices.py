"""What a vertex must satisfy. A word and the text of its rule go in, and a polynomial comes out."""

import random
import re
import reprlib
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from math import prod

from loopgraph.errors import InputError, TooLargeError
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, GHOST, NO_MASSES, VECTOR, Field
from loopgraph.theories.parsing import SLASH, Factor, Polynomial, parsed

MOST_LINES = 64  # at one vertex
LONGEST_NAME = 40  # of a coupling

# The names that results have for something else.
_TAKEN = {
    "d": "the dimension",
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
        rule = parsed(text)
        _check_names(word, rule, field_of)
        _check_linear(word, rule, field_of)
        _check_slash(word, rule, field_of)
        _check_turns(word, rule)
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
    """A ghost or quark line must run through the vertex, and there is one of each at most."""
    fermions = [field for field in dict.fromkeys(map(field_of.get, word)) if field]
    fermions = [field for field in fermions if field.is_fermion]
    for field in fermions:
        arriving = word.count(field.arriving)
        leaving = word.count(field.leaving)
        if arriving != leaving:
            raise InputError(
                f"it does not conserve {field.kind.species}s: it has {arriving} {field.arriving} "
                f"against {leaving} {field.leaving}"
            )
    for kind in GHOST, FUNDAMENTAL_SPINOR:
        if sum(word.count(field.arriving) for field in fermions if field.kind == kind) > 1:
            raise InputError(
                f"it has several {kind.species} lines, and a rule could not say which ends belong "
                "together, on which the sign depends: give them a vertex each"
            )
    for field in fermions:
        if field.kind == FUNDAMENTAL_SPINOR and field.key not in word + word[0]:
            raise InputError(
                f"{field.leaving} must come right after {field.arriving}: the corner between "
                "them carries flavour, so no line with colour can lie there"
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
            if name[0] == "e" and field.kind != VECTOR:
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
    vectors = [slot for slot, letter in enumerate(word) if field_of[letter].kind == VECTOR]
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
    has_spinor = any(field_of[letter].kind == FUNDAMENTAL_SPINOR for letter in word)
    for monomial in rule:
        slashes = sum(SLASH in factor for factor in monomial)
        if slashes and not has_spinor:
            raise InputError("the rule has a slash, but the vertex has no spinor")
        if has_spinor and slashes != 1:
            raise InputError(
                f"a spinor's vertex is a multiple of one slash, such as slash(e3), and a term "
                f"here has {slashes}"
            )


def _check_turns(word: str, rule: Polynomial) -> None:
    """If the word equals one of its turns, so must the rule, given momentum conservation.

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

    if value(0) != value(period):
        raise InputError(
            f"the word is the same when it is turned by {period}, but its rule is not invariant "
            "under that turn, even with momentum conservation: add the turned terms"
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
