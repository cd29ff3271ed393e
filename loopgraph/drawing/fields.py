"""Which stroke each field of a theory has. They differ without colour."""

from functools import lru_cache
from typing import NamedTuple

from loopgraph.drawing.scene import INK
from loopgraph.drawing.style import part_of
from loopgraph.theories.fields import (
    FUNDAMENTAL_SPINOR,
    GHOST,
    SCALAR,
    SINGLET_VECTOR,
    SPINOR,
    VECTOR,
)
from loopgraph.theories.theory import Theory

#: The patterns that the fields of each kind take, in the order of the theory's table.
#: A threaded one has a solid line through it: a spinor looks like the vector that it partners.
PATTERNS = {
    VECTOR: ("coil", "wave", "zigzag"),
    SINGLET_VECTOR: ("wave", "zigzag"),
    SPINOR: ("threaded coil", "threaded wave", "threaded zigzag"),
    GHOST: ("dots", "paired dots"),
    FUNDAMENTAL_SPINOR: ("solid", "double"),
    SCALAR: ("solid", "dashes", "dash-dot", "long dashes", "dash-dot-dot"),
}


class Stroke(NamedTuple):
    """How the lines of one field are drawn.

    Attributes
    ----------
    pattern
        One of `PATTERNS`.
    part
        What a `Style` colours them as.
    has_arrow
        Whether they show their direction.
    letter
        What stands in a gap of the line, if an earlier field has the same pattern.
    """

    pattern: str
    part: str
    has_arrow: bool = False
    letter: str = ""


BARE = Stroke("solid", INK)


@lru_cache(maxsize=64)
def strokes_of(model: Theory) -> dict[str, Stroke]:
    """The stroke for each letter of a theory.

    >>> import loopgraph as lg
    >>> T = lg.Theory({"x": "scalar", "y": "scalar"}, {"xxy": "1"}, extends="ym")
    >>> [strokes_of(T)[letter].pattern for letter in "gcxy"]
    ['coil', 'dots', 'solid', 'dashes']
    """
    has_quarks = bool(model.letters(FUNDAMENTAL_SPINOR))
    # The photon chooses first, or a second coloured vector would take its wave.
    photons = [field for field in model.all_fields if field.kind == SINGLET_VECTOR]
    in_order = dict.fromkeys([*photons[:1], *model.all_fields])
    taken = set()
    strokes = {}
    for field in in_order:
        patterns = PATTERNS[field.kind]
        if field.kind == SCALAR and (has_quarks or field.has_arrow):
            patterns = patterns[1:]  # a solid line would be taken for a quark
        free = [pattern for pattern in patterns if pattern not in taken]
        if free:
            stroke = Stroke(free[0], part_of(field), field.has_arrow)
        else:
            stroke = Stroke(patterns[0], part_of(field), field.has_arrow, field.arriving)
        taken.add(stroke.pattern)
        strokes.update(dict.fromkeys(field.key, stroke))
    return strokes
