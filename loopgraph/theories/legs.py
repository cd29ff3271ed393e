"""What the letters of the legs imply: which quark legs share a line, and what on shell means."""

from typing import NamedTuple

from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, SINGLET_VECTOR, VECTOR
from loopgraph.theories.theory import Theory


class QuarkLine(NamedTuple):
    """An open line: the leg q at which it enters, and the leg Q at which it leaves, from 0."""

    enters: int
    leaves: int


class Shell(NamedTuple):
    """The conditions that put some legs on shell.

    Attributes
    ----------
    null
        Whether each leg has k^2 = 0. A photon need not.
    transverse
        Whether each has e.k = 0. That is not asked of a photon, nor of a quark's vector v.
    """

    null: tuple[bool, ...]
    transverse: tuple[bool, ...]


def quark_lines(word: str, model: Theory) -> list[QuarkLine]:
    """The open lines of some legs. Each runs from a q to the next leg that is no singlet.

    Examples
    --------
    >>> from loopgraph import theory
    >>> quark_lines("QqaQq", theory("qcd"))
    [QuarkLine(enters=1, leaves=3), QuarkLine(enters=4, leaves=0)]
    """
    lines = []
    for leg, letter in enumerate(word):
        if letter in model.arriving(FUNDAMENTAL_SPINOR):
            partner = (word + word).index(model.conjugate[letter], leg)
            lines.append(QuarkLine(leg, partner % len(word)))
    return lines


def has_flavour_all_round(word: str, model: Theory) -> bool:
    """Whether the legs are singlets alone. The rim of each diagram is then a quark loop."""
    return set(word) <= set(model.letters(SINGLET_VECTOR))


def shell_of(word: str, model: Theory) -> Shell:
    """The conditions for these legs of a theory."""
    kinds = [model.field_of[letter].kind for letter in word]
    null = tuple(kind != SINGLET_VECTOR for kind in kinds)
    transverse = tuple(kind == VECTOR for kind in kinds)
    return Shell(null, transverse)
