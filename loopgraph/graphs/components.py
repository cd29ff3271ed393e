"""Comb and contact components as diagrams."""

from contextlib import suppress
from fractions import Fraction
from math import log

from loopgraph.errors import InputError, TooLargeError
from loopgraph.graphs.combs import comb_degrees, comb_rows, contact_degrees
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.ghosts import rim_heights
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.size import log_diagrams
from loopgraph.graphs.theories import theory_named


def comb(legs: int | str, *, theory: str = "ym") -> list[Diagram]:
    """The comb component of a current, as tree diagrams.

    `legs` is a number of gluons or a word over g, b, c: the letters of the current's word, and
    then its open line.

    Examples
    --------
    >>> import loopgraph as lg
    >>> lg.comb(4), lg.comb("cggb")
    ([<Diagram (1 2 a)(a 3 4)>, <Diagram (1 2 3 4)>], [<Diagram (1< 2 a>)(a< 3 4>)>])
    """
    return _component(legs, theory, contact=False)


def contact(legs: int | str, *, theory: str = "ym") -> list[Diagram]:
    """The contact component: the terms of `comb` whose first three legs share a vertex."""
    return _component(legs, theory, contact=True)


def _component(legs: int | str, theory: str, contact: bool) -> list[Diagram]:
    model = theory_named(theory)
    word = model.word(legs, least=3)
    if log_diagrams(1, max(len(word) - 2, 2), theory, True) > log(100_000):
        raise TooLargeError(f"too large: a comb with {len(word)} legs has over 100,000 terms")
    found = []
    for degrees in (contact_degrees if contact else comb_degrees)(len(word) - 2, model.quartic):
        shape, _ = Shape.of(comb_rows((degrees,)), len(word), 0)
        with suppress(InputError):  # this comb cannot carry the ghost legs
            found.append(Diagram.of(shape, rim_heights(word), theory, Fraction(1)))
    return found
