"""From the argument ``theory`` to a `Theory`, with the checks that the enumerator relies on."""

import os
import random
import re
import reprlib
from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, lru_cache
from math import prod
from typing import Any, Protocol, TypeAlias

from loopgraph.errors import InputError, whole_number
from loopgraph.feynman.parser import GAMMA, Term, Vector, parse
from loopgraph.feynman.theories import GHOST, NAMED, SINGLET, SPECIES, SPINOR, VECTOR, Theory
from loopgraph.theories.files import read_text

MOST_LINES = 64  # at one vertex


class TheoryText(Protocol):
    """A theory as it is written down. `loopgraph.Theory` is one. It may also have a ``Ds``."""

    @property
    def fields(self) -> Mapping[str, Any]:
        """The kind of each key."""

    @property
    def vertices(self) -> Mapping[str, str]:
        """The rule of each word."""

    @property
    def name(self) -> str:
        """What messages call it."""

    @property
    def truncated(self) -> bool:
        """Whether it has vertices with more lines than any that is listed."""


TheoryLike: TypeAlias = str | os.PathLike[str] | TheoryText


def read_theory(source: TheoryLike) -> Theory:
    """Return the theory of a name, of a TOML file, or of an object that holds its text."""
    if isinstance(source, str) and source in NAMED:
        return NAMED[source]
    text = read_text(source) if isinstance(source, str | os.PathLike) else source
    if not all(hasattr(text, name) for name in ("fields", "vertices", "name", "truncated")):
        raise InputError(
            f"unknown theory {reprlib.repr(source)}: give a name, the path of a TOML file, "
            "or a loopgraph.Theory"
        )
    try:
        kinds = _table("fields", text.fields)
        rules = _table("vertices", text.vertices)
        _check(tuple(kinds.items()), tuple(rules.items()))
        Ds = getattr(text, "Ds", None)
        if Ds is not None:
            Ds = whole_number("Ds", Ds, 0)
    except InputError as error:
        raise type(error)(f"theory {text.name}: {error}") from None
    has_plain_text = (kinds, rules) in map(built_in_text, ("ym", "gluon", "phi3"))
    return Theory(
        kinds,
        rules,
        name=str(text.name),
        truncated=bool(text.truncated),
        has_feynman_weights=has_plain_text and Ds is None,
        source=source,
        Ds=Ds,
    )


@cache
def built_in_text(name: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return the fields and the vertices in the file of a built-in theory."""
    text = read_text(name)
    return text.fields, text.vertices


def _table(name: str, given: object) -> dict[str, str]:
    """Return a mapping as plain text. A rule may be given as an exact number."""
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{name} must be a table with at least one entry")
    for key, value in given.items():
        if not isinstance(key, str) or type(value) is bool:
            raise InputError(f"{name} has the bad entry {reprlib.repr(key)}")
        if not isinstance(value, str | int | Fraction):
            raise InputError(f"the entry {reprlib.repr(key)} of {name} must be text")
    return {key: str(value) for key, value in given.items()}


@lru_cache(maxsize=32)
def _check(kinds: tuple[tuple[str, str], ...], rules: tuple[tuple[str, str], ...]) -> None:
    """Raise an InputError unless the two tables are a theory."""
    for key, kind in kinds:
        if kind not in SPECIES:
            raise InputError(f"field {reprlib.repr(key)} has the unknown kind {reprlib.repr(kind)}")
        if not re.fullmatch("[A-Za-z]{1,2}", key):
            raise InputError(f"the key {reprlib.repr(key)} must be one letter or two")
        if kind in (GHOST, SPINOR) and len(key) == 1:
            raise InputError(f"the key {key!r} of a {kind} must have two letters")
        if kind == SINGLET and len(key) == 2:
            raise InputError(f"the key {key!r} of a {kind} must have one letter")
    letters = "".join(key for key, _ in kinds)
    if len(set(letters)) < len(letters):
        raise InputError("a letter stands twice in the fields")
    for word, _ in rules:
        if not 3 <= len(word) <= MOST_LINES:
            raise InputError(f"vertex {reprlib.repr(word)} must have 3 to {MOST_LINES} lines")
        if not set(word) <= set(letters):
            raise InputError(f"vertex {word!r} has a letter that no field has")

    theory = Theory(dict(kinds), dict(rules), name="")
    for word, text in rules:
        try:
            if theory.listed_as[word] != word:
                raise InputError(f"it is a turn of {theory.listed_as[word]!r}")
            _check_fermions(word, theory)
            _check_flavour_side(word, theory)
            _check_vectors(word, parse(text), theory)
            _check_equal_turns(word, parse(text), theory)
        except InputError as error:
            raise type(error)(f"vertex {word!r}: {error}") from None


def _check_fermions(word: str, theory: Theory) -> None:
    """At most one ghost line and one spinor line run through a vertex, and none ends there."""
    ghosts = [letter for letter in word if theory.field_of[letter].kind == GHOST]
    spinors = [letter for letter in word if theory.field_of[letter].is_spinor]
    for letters in (ghosts, spinors):
        if not letters:
            continue
        field = theory.field_of[letters[0]]
        if sorted(letters) != sorted(field.end_letters):
            raise InputError(f"exactly one {SPECIES[field.kind]} line must run through it, or none")


def _check_flavour_side(word: str, theory: Theory) -> None:
    """Between q and Q the index is a flavour. All photons stand there, and nothing else does."""
    photons = theory.letters_of(SINGLET)
    elsewhere = word
    for start, letter in enumerate(word):
        if letter in theory.arriving_quarks:
            leaving = theory.conjugate(letter)
            flavour_side, elsewhere = (word[start + 1 :] + word[:start]).split(leaving)
            if not set(flavour_side) <= set(photons):
                raise InputError(
                    f"{leaving} must come right after {letter}, or after photons that follow it"
                )
    if not set(elsewhere).isdisjoint(photons):
        raise InputError(f"a {SINGLET} can stand only between the two letters of a {SPINOR}")


def _check_vectors(word: str, rule: Mapping[Term, Fraction], theory: Theory) -> None:
    """Each term has each polarization once, and one slash if there is a spinor."""
    needed: Counter[Vector] = Counter()
    for slot, letter in enumerate(word):
        field = theory.field_of[letter]
        if field.kind in (VECTOR, SINGLET):
            needed["e", slot] = 1
        if field.is_spinor:
            needed[GAMMA] = 1
    for term in rule:
        vectors = [vector for pair in term.dots for vector in pair]
        if not all(0 <= slot < len(word) for _, slot in vectors):
            raise InputError(f"the slots run from 1 to {len(word)}")
        if Counter(vector for vector in vectors if vector[0] != "k") != needed:
            raise InputError(
                "each term needs the polarization of each vector once and no other, "
                "and one slash if there is a spinor and none if not"
            )


def _check_equal_turns(word: str, rule: Mapping[Term, Fraction], theory: Theory) -> None:
    """If a turn leaves the word as it is, it must leave the rule's value at a random point too.

    With a Majorana line the turn swaps the line's two ends, so the value must change its sign.
    """
    size = len(word)
    period = (word + word).index(word, 1)
    if period == size:
        return

    # Random dot products, in which those of the last momentum make the momenta add up to zero.
    generator = random.Random(1)
    couplings: dict[str, int] = defaultdict(lambda: generator.getrandbits(60))

    @cache
    def dot(left: Vector, right: Vector) -> int:
        if left > right:
            return dot(right, left)
        if right == ("k", size - 1):
            return -sum(dot(left, ("k", slot)) for slot in range(size - 1))
        return generator.getrandbits(60)

    def turned(vector: Vector, turn: int) -> Vector:
        if vector == GAMMA:  # it belongs to no slot
            return vector
        kind, slot = vector
        return kind, (slot + turn) % size

    def value(turn: int) -> Fraction:
        total = Fraction()
        for term, number in rule.items():
            factors = [couplings[name] for name in term.couplings]
            for left, right in term.dots:
                factors.append(dot(turned(left, turn), turned(right, turn)))
            total += number * prod(factors)
        return total

    if any(theory.field_of[letter].is_majorana for letter in word):
        if value(0) != -value(period):
            raise InputError(
                f"a turn by {period} leaves the word as it is and reverses its gluino line, "
                "so the rule must be odd under it"
            )
    elif value(0) != value(period):
        raise InputError(f"a turn by {period} leaves the word as it is, but changes the rule")
