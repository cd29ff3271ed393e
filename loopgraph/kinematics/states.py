"""The states of the legs: from helicities, letters and spinors to the vectors that a point has."""

from typing import NamedTuple

from loopgraph.errors import InputError, PoleError
from loopgraph.graphs.theories import leg_word, theory_of_legs
from loopgraph.kinematics.legs import Legs
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.precise import root
from loopgraph.kinematics.spinors import SPINOR_OF, bracket, polarization
from loopgraph.theories.fields import GHOST
from loopgraph.theories.legs import QuarkLine, quark_lines
from loopgraph.theories.theory import TheoryLike


class States(NamedTuple):
    """The helicity and the letter of each leg, and the open lines that some of them share."""

    helicities: str
    word: str
    lines: tuple[QuarkLine, ...] = ()

    @property
    def bosons(self) -> list[int]:
        """The legs that are on no quark line."""
        quarks = {leg for line in self.lines for leg in line}
        return [leg for leg in range(len(self.word)) if leg not in quarks]

    @property
    def weights(self) -> list[int]:
        """The power of t by which an amplitude grows if a leg's spinors are scaled by t and 1/t."""
        weights = [1 if helicity == "-" else -1 for helicity in self.helicities]
        for leg in self.bosons:
            weights[leg] *= 2
        return weights


def states_of(helicities: object, legs: object = None, theory: TheoryLike | None = None) -> States:
    """The arguments of `helicity_point` that name the states, or why there are none such."""
    if not isinstance(helicities, str) or set(helicities) - set("+-"):
        raise InputError(
            f"helicities must be a string of + and -, such as '++--', not {helicities!r}"
        )
    if len(helicities) < 3:
        raise InputError(f"a helicity point needs at least 3 legs, not {len(helicities)}")
    model = theory_of_legs(legs, theory)
    word = leg_word(len(helicities) if legs is None else legs, model)
    if len(word) != len(helicities):
        raise InputError(f"there are {len(helicities)} helicities, but {len(word)} legs")
    if set(word) & set(model.letters(GHOST)):
        raise InputError(f"a ghost has no helicity, so the legs cannot be {word!r}")
    lines = quark_lines(word, model)
    for enters, leaves in lines:
        if helicities[enters] == helicities[leaves]:
            raise InputError(
                f"legs {enters + 1} and {leaves + 1} are one quark line and have equal helicities, "
                f"both {helicities[enters]}. A massless quark keeps its helicity, and all legs are "
                "incoming, so the two must be opposite"
            )
    return States(helicities, word, tuple(lines))


def vectors_of(states: States, legs: Legs, references: list[Array]) -> list[Array | None]:
    """The polarization of each boson, the v of each leg q, and None for each leg Q.

    `references` has a pair of spinors for each leg.
    """
    vectors: list[Array | None] = [None] * len(states.word)
    root_two = root(2) if legs.precision else 2**0.5
    for place, leg in enumerate(states.bosons):
        factor = 1 + place % 2 if legs.exact else root_two  # each pair gets a 2 either way
        helicity = states.helicities[leg]
        vectors[leg] = factor * polarization(
            helicity, legs.spinors[leg], references[leg], legs.metric
        )
    for line in states.lines:
        vectors[line.enters] = _quark_vector(line, states.helicities, legs, references)
    return vectors


def _quark_vector(line: QuarkLine, helicities: str, legs: Legs, references: list[Array]) -> Array:
    """The v for which the trace of a line is the chain [Q|M|q> if q is -, and <Q|M|q] if it is +.

    For -, take v = <q|gamma|r] / (2 <Qq> [qr]), which is the polarization of a gluon with the
    reference r, over sqrt(2) <Qq>. Then pslash_in vslash pslash_out = |q>[Q|, whatever r is. The
    same holds with the two legs exchanged.
    """
    spinors = legs.spinors
    leg, partner = line
    own = bracket(spinors, SPINOR_OF[helicities[leg]], partner, leg)
    other = bracket(spinors, SPINOR_OF[helicities[partner]], leg, partner)
    if own == 0 and other == 0:
        raise PoleError(
            f"legs {leg + 1} and {partner + 1} are one quark line and are parallel, where no "
            "trace gives their spinors: move the point off it"
        )
    if len(spinors) > 3 and own != 0 and other != 0:
        return polarization(helicities[leg], spinors[leg], spinors[partner], legs.metric) / own
    # One bracket is zero, as it always is with three legs. So the partner can be no reference.
    if abs(own) < abs(other):
        leg = partner
        own = other
    return polarization(helicities[leg], spinors[leg], references[leg], legs.metric) / own
