"""The table of theories. All else asks it, and compares no theory's name.

A *field* is one letter: g gluon, b antighost, c ghost, s scalar, and q and Q for a quark that
arrives at a vertex and one that leaves it. The Feynman rules of the fields are in
`loopgraph.algebra.rules`.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from loopgraph.errors import InputError, fraction, one_of, whole_number
from loopgraph.graphs import ghosts, quarks, surgery
from loopgraph.graphs.arrays import FaceSets, Heights, Positions, Rows, Signs

SPECIES = {"g": "gluon", "b": "ghost", "c": "ghost", "s": "scalar", "q": "quark", "Q": "quark"}
WEIGHTS = ("planar", "feynman")


class Parameters(NamedTuple):
    """nf/N and the gauge parameter. None stands for a symbol."""

    nf_over_n: Fraction | None = None
    xi: Fraction | None = Fraction(0)


DEFAULT = Parameters()


class Assignments(NamedTuple):
    """Diagrams on a table of shapes: for each its shape, its ghosts, its quarks and its sign."""

    owner: Positions
    heights: Heights
    quarks: FaceSets
    signs: Signs


# The logarithm of the factor by which each ingredient multiplies the cubic diagrams, from the
# loops, the legs and whether the sum is a kernel. These are fits.
Growth = Callable[[float, float, bool], float]


def _quartic_growth(loops: float, legs: float, kernel: bool) -> float:
    return 0.46 * max(legs - 2, 0) + (0.8 if kernel else 0.72) * loops + 0.1 * (loops > 4) - 0.5


def _ghost_growth(loops: float, legs: float, kernel: bool) -> float:
    return 0.5 * loops / (1 + 0.12 * (legs - 2) * kernel)


def _quark_growth(loops: float, legs: float, kernel: bool) -> float:
    return (0.1 if kernel else 0.17) * loops


@dataclass(frozen=True)
class Theory:
    """What a theory is.

    Attributes
    ----------
    fields
        Its letters. The first is the boson, which legs are unless they are named.
    degrees
        The numbers of lines that a vertex can have.
    growth
        The terms of its size estimate.
    """

    name: str
    fields: str
    degrees: tuple[int, ...]
    growth: tuple[Growth, ...]

    @property
    def boson(self) -> str:
        """g or s."""
        return self.fields[0]

    @property
    def gauged(self) -> bool:
        """Whether there are gluons, and with them Lorentz indices and a gauge parameter."""
        return "g" in self.fields

    @property
    def quartic(self) -> bool:
        """Whether there is a vertex with four lines."""
        return 4 in self.degrees

    @property
    def ghosts(self) -> bool:
        """Whether there are ghosts."""
        return "c" in self.fields

    @property
    def quarks(self) -> bool:
        """Whether there are quarks."""
        return "q" in self.fields

    def word(self, legs: object, least: int = 2, *, open_quarks: bool = False) -> str:
        """The legs as a word over the fields. A number, or the letter g, stands for the boson."""
        letters = {*"gbc", self.boson, *("qQ" if open_quarks and self.quarks else "")}
        if isinstance(legs, str) and set(legs) - letters:
            hint = ": quarks run in closed loops only" * (set(legs) <= set("gbcqQ"))
            raise InputError(
                f"legs must be a number or a word over g, b and c, not the text {legs!r}{hint}"
            )
        count = len(legs) if isinstance(legs, str) else whole_number("legs", legs, None)
        if count < least:
            raise InputError(f"too few legs: this needs at least {least}, not {count}")
        surgery.check_vertices(count)
        word = (legs if isinstance(legs, str) else "g" * count).replace("g", self.boson)
        if set(word) - set(self.fields):
            raise InputError(f"theory {self.name!r} has no ghosts, so the legs cannot be {legs!r}")
        ghosts.rim_heights(word)
        return word

    def parameters(self, nf_over_n: object = None, xi: object = 0) -> Parameters:
        """The two parameters as fractions, or why this theory cannot have them."""
        if nf_over_n is not None and not self.quarks:
            raise InputError(
                f"nf_over_n counts quark flavours, and theory {self.name!r} has no quarks: "
                "use theory 'qcd' (--theory qcd)"
            )
        gauge = None if xi is None else fraction("xi", xi)
        if gauge != 0 and not self.gauged:
            raise InputError(
                f"xi is a gauge parameter, and theory {self.name!r} has no gluon: leave it out"
            )
        return Parameters(None if nf_over_n is None else fraction("nf_over_n", nf_over_n), gauge)

    def weighting(self, weights: object) -> str:
        """The name of a weighting, if this theory has it."""
        if one_of("weights", weights, WEIGHTS) == "feynman" and self.quarks:
            raise InputError(
                "feynman weights have no meaning with quarks: they share a graph's symmetry "
                "factor among its flips, and a flip can take a quark loop out of leading colour"
            )
        return str(weights)

    def assignments(self, rows: Rows, word: str, loops: int, signed: bool = True) -> Assignments:
        """Every way to put the fields on some shapes with these legs.

        To count them, the ghosts' signs can be left out.
        """
        legs = len(word)
        if not self.ghosts:
            zeros = np.zeros(len(rows), np.int64)
            flat = np.zeros((len(rows), legs + loops), np.int8)
            return Assignments(np.arange(len(rows)), flat, zeros, zeros + 1)
        right = surgery.regions(rows, legs)
        owner, heights = ghosts.assignments(rows, right, ghosts.rim_heights(word), loops)
        signs = ghosts.signs(rows, right, owner, heights) if signed else np.ones(len(owner), "i1")
        if not self.quarks:
            return Assignments(owner, heights, np.zeros(len(owner), np.int64), signs)
        source, marked = quarks.markings(rows, right, legs, owner, heights)
        odd = (marked[:, None] >> np.arange(loops)).sum(axis=1) & 1
        return Assignments(owner[source], heights[source], marked, signs[source] * (1 - 2 * odd))


THEORIES = {
    theory.name: theory
    for theory in (
        Theory("ym", "gbc", (3, 4), (_quartic_growth, _ghost_growth)),
        Theory("gluon", "g", (3, 4), (_quartic_growth,)),
        Theory("phi3", "s", (3,), ()),
        Theory("qcd", "gbcqQ", (3, 4), (_quartic_growth, _ghost_growth, _quark_growth)),
    )
}


def theory_named(name: object) -> Theory:
    """The theory that a user names."""
    return THEORIES[one_of("theory", name, tuple(THEORIES))]


def theory_with(fields: Collection[str], preferred: str = "ym") -> Theory:
    """The `preferred` theory if it has these fields, or else the first that does."""
    candidates = theory_named(preferred), *THEORIES.values()
    return next((t for t in candidates if set(fields) <= set(t.fields)), candidates[0])


def leg_word(legs: object, least: int = 2) -> str:
    """The legs as a word, where no theory is given."""
    return theory_with(legs if isinstance(legs, str) else "g").word(legs, least)
