"""The enumerator's own table of theories, and the letters of their fields."""

from typing import NamedTuple

End = tuple[int, int]  # a line, and which of its ends: 0 or 1

# For each species of line, the field that a vertex sees on its end 0 and on its end 1.
# Where the two differ, the line has an arrow from end 0 to end 1. Q is the conjugate of q.
FIELDS = {"gluon": "gg", "scalar": "ss", "ghost": "bc", "quark": "Qq"}
SPECIES = {field: species for species, fields in FIELDS.items() for field in fields}


class Theory(NamedTuple):
    """A boson, the degrees of its vertices, and the fermions, which meet it at cubic vertices."""

    boson: str
    degrees: tuple[int, ...]
    fermions: tuple[str, ...] = ()


THEORIES = {
    "ym": Theory("gluon", (3, 4), ("ghost",)),
    "qcd": Theory("gluon", (3, 4), ("ghost", "quark")),
    "gluon": Theory("gluon", (3, 4)),
    "phi3": Theory("scalar", (3,)),
}


def field_at(end: End, legs: str, species: tuple[str, ...]) -> str:
    """Return the field that a vertex sees on `end`: an incoming ghost line is c, an outgoing b."""
    line, side = end
    return legs[line] if line < len(legs) else FIELDS[species[line]][side]
