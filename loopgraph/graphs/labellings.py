"""From shapes to diagrams: every way to put a letter on each dart.

Each vertex must read one of the theory's words clockwise, and the two ends of a line must have
conjugate letters. A singlet can only be a leg. Nothing else is asked, so the lines of ghosts,
quarks and gluinos need no rule of their own.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopgraph.graphs.arrays import Letters, Positions, Rows
from loopgraph.graphs.surgery import EMPTY, is_leg
from loopgraph.theories.fields import SINGLET_VECTOR
from loopgraph.theories.theory import Theory

OPEN = "?"  # a dart that has no letter yet
UNUSED = "."  # a slot that has no dart


class Labellings(NamedTuple):
    """Diagrams on a table of shapes: for each, the row of its shape and its letters."""

    owner: Positions
    letters: Letters


class _Words(NamedTuple):
    """The vertex words of a theory, read from each of their slots, for looking up many at once."""

    letters: Letters  # [word, slot]
    far_letters: Letters  # [word, slot]: what each asks for at the far end of its lines
    fits: NDArray[np.uint8]  # [slot, letter]: a bit for each word, set if the slot can have it


def codes(text: str) -> Letters:
    """Letters as numbers."""
    return np.frombuffer(text.encode(), np.uint8)


def texts(letters: Letters) -> list[str]:
    """The letters of each diagram as one string, in which a dart's number is its position."""
    width = letters.shape[1] * letters.shape[2]
    return letters.astype("<u4").reshape(-1).view(f"<U{width}").tolist()


def _whole(letters: Letters) -> NDArray[np.void]:
    """The same memory with each word as one entry, which is copied far faster than its letters."""
    return letters.view(f"V{letters.shape[-1]}")[..., 0]


@lru_cache(maxsize=64)
def _words(model: Theory, slots: int) -> _Words:
    # An unused vertex reads the empty word.
    words = ["", *(word for word in model.words if len(word) <= slots)]
    text = "".join(word.ljust(slots, UNUSED) for word in words)
    letters = codes(text).reshape(-1, slots)
    far_letters = codes(text.translate(str.maketrans(model.conjugate))).reshape(-1, slots)
    fits = letters.T[:, None, :] == np.arange(128)[:, None]
    # Legs have their letters from the start, so a dart without one is on an inner line.
    not_inner = codes(UNUSED + model.letters(SINGLET_VECTOR))
    fits[:, ord(OPEN)] = ~np.isin(letters.T, not_inner)
    return _Words(letters, far_letters, np.packbits(fits, axis=2))


def with_legs(rows: Rows, word: str) -> Letters:
    """Some shapes with the letters of their legs, and no others."""
    letters = np.full(rows.shape, ord(OPEN), np.uint8)
    letters[rows == EMPTY] = ord(UNUSED)
    legs = is_leg(rows)
    letters[legs] = codes(word)[~rows[legs]]
    return letters


def labellings(rows: Rows, given: Letters, model: Theory) -> Labellings:
    """Every way to complete the `given` letters on some shapes.

    The vertices get their words one after another, in all shapes at once. The result is sorted by
    shape, and then by the letters in the order of `Theory.words`.
    """
    _, vertices, slots = rows.shape
    words = _words(model, slots)
    owner = np.arange(len(rows))
    letters = given
    for vertex in range(vertices):
        # Join each unfinished labelling with each word that fits what this vertex has so far.
        fitting = words.fits[0].take(letters[:, vertex, 0], axis=0)
        for slot in range(1, slots):
            fitting &= words.fits[slot].take(letters[:, vertex, slot], axis=0)
        bits = 8 * fitting.shape[1]
        pairs = np.flatnonzero(np.unpackbits(fitting).view(bool))
        source = pairs // bits
        word = pairs - source * bits
        owner = owner.take(source)
        letters = letters.take(source, axis=0)
        _whole(letters)[:, vertex] = _whole(words.letters).take(word)

        # Hand the conjugate letters on, along the lines to the vertices that are still to come.
        far = rows[:, vertex].take(owner, axis=0)
        senders = np.flatnonzero(far >= vertex * slots)
        labelling = senders // slots
        places = labelling * (vertices * slots) + far.take(senders)
        sent = words.far_letters.take(word, axis=0).take(senders)
        before = letters.take(places)
        letters.reshape(-1)[places] = sent

        # The far end had a letter already if that was given, or if the line is a self-loop.
        clashes = labelling[(before != ord(OPEN)) & (before != sent)]
        if len(clashes):
            owner = np.delete(owner, clashes)
            letters = np.delete(letters, clashes, axis=0)
    return Labellings(owner, letters)
