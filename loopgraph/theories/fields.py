"""The kinds of field with their propagators, and the fields of one theory."""

import re
import reprlib
from collections.abc import Mapping
from typing import NamedTuple

from loopgraph.errors import InputError


class Kind(NamedTuple):
    """What all fields of one kind share.

    Attributes
    ----------
    name
        As a theory spells it.
    species
        What its lines are called.
    numerator
        The propagator times p^2, as the rule of a vertex with two lines. The field's arrow runs
        from slot 1 to slot 2, so k1 is the momentum along it.
    arrows
        What a printed diagram shows where the arrow arrives, and where it leaves. The kinds that
        have these cannot do without an arrow.
    """

    name: str
    species: str
    numerator: str
    arrows: tuple[str, ...] = ()


SCALAR = Kind("scalar", "scalar", "1")
VECTOR = Kind("vector", "gluon", "e1.e2")
GHOST = Kind("ghost", "ghost", "1", ("<", ">"))
FUNDAMENTAL_SPINOR = Kind("fundamental spinor", "quark", "slash(k1)", ("<<", ">>"))
SPINOR = Kind("spinor", "gluino", "slash(k1)")  # an N x N matrix, as a gluon is
SINGLET_VECTOR = Kind("singlet vector", "photon", "0")  # a leg without colour: it never propagates

#: The kinds with a Lorentz index, and those with a Dirac index.
VECTORS = VECTOR, SINGLET_VECTOR
SPINORS = FUNDAMENTAL_SPINOR, SPINOR
KINDS = {kind.name: kind for kind in (SCALAR, *VECTORS, GHOST, *SPINORS)}

#: A vector's propagator times p^4, in a covariant gauge.
GAUGE_NUMERATOR = "k1.k1*e1.e2 - xi*e1.k1*e2.k1"
#: The trace of the unit matrix along a spinor's line, unless `Theory.spinor_trace` has another.
SPINOR_TRACE = 4

NO_MASSES = (
    "loopgraph has massless fields only: with a mass, snails would not vanish, and from three "
    "loops on the recursion misses some of them"
)


class Field(NamedTuple):
    """One field of a theory.

    Attributes
    ----------
    key
        Its letter, or two letters if it has a conjugate. A line then has an arrow, which arrives
        at the vertex that has the first letter and leaves the one that has the second.
    kind
        One of `KINDS`.
    species
        The name of its lines: that of its kind, followed by `key` if the theory has several.
    """

    key: str
    kind: Kind
    species: str

    @property
    def arriving(self) -> str:
        """The letter at the head of the arrow."""
        return self.key[0]

    @property
    def leaving(self) -> str:
        """The letter at the tail of the arrow."""
        return self.key[-1]

    @property
    def has_arrow(self) -> bool:
        """Whether the two ends of a line differ."""
        return len(self.key) == 2

    @property
    def is_fermion(self) -> bool:
        """Whether it is a ghost or a spinor, whose lines cannot end."""
        return self.kind == GHOST or self.kind in SPINORS

    @property
    def is_majorana(self) -> bool:
        """Whether it is a spinor that is its own conjugate."""
        return self.kind == SPINOR and not self.has_arrow

    def ends_in(self, word: str) -> bool:
        """Whether it is a fermion, and these letters leave one of its lines without a way on."""
        if self.is_majorana:
            return word.count(self.key) % 2 == 1
        return self.is_fermion and word.count(self.arriving) != word.count(self.leaving)


def read_fields(table: Mapping[str, object]) -> tuple[Field, ...]:
    """The fields of a table such as ``{"g": "vector", "cb": "ghost"}``, in its order."""
    if not table:
        raise InputError('a theory needs at least one field, such as s = "scalar"')
    kinds = {key: _kind_of(key, name) for key, name in table.items()}
    letters = "".join(kinds)
    for letter in letters:
        if letters.count(letter) > 1:
            owners = " and ".join(repr(key) for key in kinds if letter in key)
            raise InputError(f"the letter {letter!r} stands twice, in the fields {owners}")
    fields = []
    for key, kind in kinds.items():
        species = kind.species
        if list(kinds.values()).count(kind) > 1:
            species += f" {key}"
        fields.append(Field(key, kind, species))
    return tuple(fields)


def _kind_of(key: str, name: object) -> Kind:
    """The kind that is given for one key, if the two fit together."""
    field = f"field {reprlib.repr(key)}"
    if "mass" in f"{key} {name}".lower().replace("massless", ""):
        raise InputError(f"{field} has a mass, and {NO_MASSES}")
    if not re.fullmatch(r"[A-Za-z]{1,2}", key):
        raise InputError(
            f"{field}: a key is one letter from a to z or A to Z, or two for a field and its "
            "conjugate, such as pP"
        )
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(
            f"{field} has the unknown kind {reprlib.repr(name)}: choose from {', '.join(KINDS)}"
        )
    kind = KINDS[name]
    if kind.arrows and len(key) == 1:
        raise InputError(
            f"{field} is a {name}, which needs two letters: one for the field and one for its "
            "conjugate, as in cb or qQ"
        )
    if kind == SINGLET_VECTOR and len(key) == 2:
        raise InputError(f"{field} is a {name}, which has no conjugate: give it one letter")
    return kind
