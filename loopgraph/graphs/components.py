"""Comb and contact components as diagrams."""

from fractions import Fraction
from math import log

from loopgraph.errors import TooLargeError
from loopgraph.graphs.combs import comb_rows, combs_of, contacts_of
from loopgraph.graphs.diagram import Diagram, Setting
from loopgraph.graphs.listing import diagrams_on
from loopgraph.graphs.size import log_diagrams
from loopgraph.graphs.theories import degrees_for, leg_word
from loopgraph.theories.theory import Theory, TheoryLike
from loopgraph.theories.theory import theory as theory_from

_MOST_TERMS = 100_000


def comb(legs: int | str, *, theory: TheoryLike = "ym") -> list[Diagram]:
    """The comb component of a current, as tree diagrams.

    Parameters
    ----------
    legs
        A number, or a word: the letters of the current's word, and then its open line.
    theory
        As for `kernel`.

    Examples
    --------
    >>> import loopgraph as lg
    >>> lg.comb(4), lg.comb("cggb")
    ([<Diagram (1 2 a)(a 3 4)>, <Diagram (1 2 3 4)>], [<Diagram (1< 2 a>)(a< 3 4>)>])
    """
    return _component(legs, theory_from(theory), contact=False)


def contact(legs: int | str, *, theory: TheoryLike = "ym") -> list[Diagram]:
    """The contact component: the terms of `comb` whose first three legs share a vertex."""
    return _component(legs, theory_from(theory), contact=True)


def _component(legs: int | str, model: Theory, contact: bool) -> list[Diagram]:
    word = leg_word(legs, model, least=3)
    letters = len(word) - 2
    # A comb is about as large as the one-loop kernel that it is sewn into.
    if log_diagrams(1, max(letters, 2), model, kernel=True) > log(_MOST_TERMS):
        raise TooLargeError(
            f"too large: a comb with {len(word)} legs has over {_MOST_TERMS:,} terms"
        )
    degrees = degrees_for(model, 0, len(word), snails=False)
    combs = contacts_of(letters, degrees) if contact else combs_of(letters, degrees)
    if not combs:
        return []
    weights = [Fraction(1)] * len(combs)
    return list(diagrams_on(comb_rows(combs, degrees), word, 0, Setting(model), weights))
