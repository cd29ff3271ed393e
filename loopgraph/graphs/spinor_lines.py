"""The lines of the spinors in one diagram, followed from vertex to vertex. Each is one trace."""

from typing import NamedTuple

from loopgraph.graphs.shape import Shape
from loopgraph.theories.fields import SPINORS, Field
from loopgraph.theories.theory import Theory


class Passage(NamedTuple):
    """The darts by which a line leaves a vertex, and by which it has arrived there."""

    leaves: int
    arrives: int


class SpinorLine(NamedTuple):
    """A closed loop, or a line between two legs.

    Attributes
    ----------
    passages
        Its vertices against the arrow, which is the order of their gamma matrices. The line of a
        Majorana spinor has no arrow, and runs whichever way it was found.
    """

    field: Field
    passages: tuple[Passage, ...]
    is_closed: bool


def spinor_lines(shape: Shape, letters: str, model: Theory) -> tuple[SpinorLine, ...]:
    """The open lines and then the closed loops, for the `letters` on the darts of a shape."""
    spinors = model.letters(*SPINORS)
    if not any(letter in letters for letter in spinors):
        return ()
    # A vertex has two spinor ends or none, so each has one partner.
    ends = [dart for dart, letter in enumerate(letters) if letter in spinors]
    partner = {dart: ends[place ^ 1] for place, dart in enumerate(ends)}

    lines = []
    legs = [dart for dart in ends if shape.links[dart] < 0]
    for start in legs + ends:
        field = model.field_of[letters[start]]
        if start not in partner or letters[start] != field.leaving:
            continue
        passages = []
        leaves = start
        while leaves in partner:  # until the loop is closed, or a leg is reached
            arrives = partner.pop(leaves)
            del partner[arrives]
            passages.append(Passage(leaves, arrives))
            leaves = shape.links[arrives]
        lines.append(SpinorLine(field, tuple(passages), is_closed=leaves == start))
    return tuple(lines)
