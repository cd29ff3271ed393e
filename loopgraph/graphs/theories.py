"""What a request may ask of a theory: its legs, its parameters, its weighting and its degrees."""

import reprlib
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from loopgraph.errors import InputError, TooLargeError, fraction, one_of, whole_number
from loopgraph.graphs.combs import Degrees
from loopgraph.graphs.surgery import FEWEST_SLOTS, check_vertices
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, GHOST, SPINOR, VECTOR
from loopgraph.theories.legs import has_flavour_all_round
from loopgraph.theories.theory import Couplings, Theory, TheoryLike, theory
from loopgraph.theories.vertices import check_flavour
from loopgraph.wording import listing

WEIGHTS = ("planar", "feynman")
#: The theories whose colour factors are structure constants, which a flip changes by a sign only.
WITH_FEYNMAN_WEIGHTS = ("ym", "gluon", "phi3")
#: Those that a graph or a file can be in without saying so, since its species tell.
UNSTATED = ("ym", "gluon", "phi3", "qcd")


class Parameters(NamedTuple):
    """nf/N, the gauge parameter and the couplings. What is None, or left out, is a symbol."""

    nf_over_n: Fraction | None = None
    xi: Fraction | None = Fraction(0)
    couplings: Couplings = ()


DEFAULT = Parameters()


def leg_word(legs: object, model: Theory, least: int = 2, *, open_gluinos: bool = False) -> str:
    """The legs as a word.

    Parameters
    ----------
    legs
        A word, or a number of the theory's first letter.
    least
        The fewest legs that will do.
    open_gluinos
        Whether legs can be of the kind spinor, as they are in the parents of a gluino loop.
    """
    count = len(legs) if isinstance(legs, str) else whole_number("legs", legs, None)
    word = _known_letters(legs, model) if isinstance(legs, str) else None
    if count < least:
        raise InputError(f"too few legs: this needs at least {least}, not {count}")
    check_vertices(count)
    if word is None:
        first = model.all_fields[0]
        if first.is_fermion and first.has_arrow:
            raise InputError(
                f"a number of legs stands for the theory's first field, and {first.key} is a "
                f"{first.kind.name}, whose lines cannot all come in: give the legs as a word"
            )
        word = first.arriving * count
    if not open_gluinos:
        check_no_gluinos(word, model)
    _check_lines(word, model)
    return word


def check_no_gluinos(word: str, model: Theory) -> None:
    """Refuse legs of the kind spinor."""
    for letter in model.letters(SPINOR):
        if letter in word:
            raise InputError(
                f"a gluino cannot be a leg, as {letter} is in {reprlib.repr(word)}: gluinos run in "
                "closed loops only. An open line is a trace between two legs that are known to "
                "share it, and with colour on both sides the order of the legs does not say which"
            )


def _check_lines(word: str, model: Theory) -> None:
    """Refuse legs that no diagram has, for a line that would end or for flavour beside colour."""
    shown = reprlib.repr(word)
    for field in model.all_fields:
        if not field.ends_in(word):
            continue
        species = field.kind.species
        if not field.has_arrow:
            raise InputError(f"an odd number of {species} legs in {shown}, but a line has two ends")
        arriving = word.count(field.arriving)
        leaving = word.count(field.leaving)
        lone = field.arriving if arriving > leaving else field.leaving
        raise InputError(
            f"unbalanced {species} legs in {shown}: {arriving} {field.arriving} against "
            f"{leaving} {field.leaving}, but every {species} line needs one of each. There is a "
            f"{lone} without its {model.conjugate[lone]}"
        )
    if model.before_flavour and not has_flavour_all_round(word, model):
        try:
            check_flavour(word, model.field_of)
        except InputError as error:
            raise InputError(f"there is no diagram with the legs {shown}: {error}") from None


def theory_of_legs(legs: object, stated: TheoryLike | None) -> Theory:
    """The `stated` theory of a point's legs, or else ``qcd`` with a scalar s beside it."""
    if stated is not None:
        return theory(stated)
    model = _with_usual_letters()
    if isinstance(legs, str) and not set(legs) <= set(model.field_of):
        raise InputError(
            "legs must be a number or a word over g, b and c, q, Q and a, or s for a scalar, not "
            f"the text {reprlib.repr(legs)}: for other letters, give their theory"
        )
    return model


@cache
def _with_usual_letters() -> Theory:
    return Theory({"s": "scalar"}, {}, extends="qcd")


def with_own_letters(word: str, model: Theory) -> str:
    """In ``phi3`` the letter g stands for the scalar, so that one word serves as a gluon's does."""
    if "g" not in model.field_of and known_as(model, ["phi3"]):
        return word.replace("g", "s")
    return word


def _known_letters(legs: str, model: Theory) -> str:
    word = with_own_letters(legs, model)
    unknown = set(word) - set(model.field_of)
    if not unknown:
        return word
    if unknown <= set("bc") and not model.letters(GHOST):
        raise InputError(f"theory {model.name!r} has no ghosts, so the legs cannot be {legs!r}")
    hint = ""
    if unknown <= set("qQa"):
        hint = ". Quarks and the photon are in theory 'qcd' (--theory qcd)"
    letters = [letter for field in model.all_fields for letter in sorted(field.key)]
    raise InputError(
        f"legs must be a number or a word over {listing(letters)}, not the text "
        f"{reprlib.repr(legs)}{hint}"
    )


def parameters_in(
    model: Theory, nf_over_n: object = None, xi: object = 0, couplings: object = None
) -> Parameters:
    """A user's numbers as fractions, or why this theory cannot have them."""
    if nf_over_n is not None and not model.letters(FUNDAMENTAL_SPINOR):
        raise InputError(
            f"nf_over_n counts quark flavours, and theory {model.name!r} has no quarks: "
            "use theory 'qcd' (--theory qcd)"
        )
    flavours = None if nf_over_n is None else fraction("nf_over_n", nf_over_n)
    gauge = None if xi is None else fraction("xi", xi)
    if gauge != 0 and not model.letters(VECTOR):
        raise InputError(
            f"xi is a gauge parameter, and theory {model.name!r} has no gluon: leave it out"
        )
    numbers = coupling_numbers(couplings, model.couplings, f"theory {model.name!r}")
    return Parameters(flavours, gauge, numbers)


def coupling_numbers(given: object, names: Collection[str], owner: str) -> Couplings:
    """A user's mapping from couplings to numbers, if its `owner` has couplings of those `names`."""
    if isinstance(given, tuple) and all(isinstance(x, tuple) and len(x) == 2 for x in given):
        given = dict(given)  # as a sum keeps them
    if not isinstance(given, Mapping | None):
        raise InputError(f"couplings must be like {{'y': 1}}, not {reprlib.repr(given)}")
    numbers = {}
    for name, value in (given or {}).items():
        if name not in names:
            known = f"its couplings are {', '.join(names)}" if names else "it has none"
            raise InputError(f"{owner} has no coupling {reprlib.repr(name)}: {known}")
        if value is not None:
            numbers[name] = fraction(f"the coupling {name}", value)
    return tuple(sorted(numbers.items()))


def known_as(model: Theory, names: Collection[str]) -> str | None:
    """The one of these built-in theories that a theory is, or is a copy of."""
    return next((name for name in names if model == theory(name)), None)


def weighting(model: Theory, weights: object) -> str:
    """The name of a weighting, if this theory has it."""
    if one_of("weights", weights, WEIGHTS) == "planar" or known_as(model, WITH_FEYNMAN_WEIGHTS):
        return str(weights)
    if model.letters(FUNDAMENTAL_SPINOR):
        raise InputError(
            "feynman weights have no meaning with quarks: they share a graph's symmetry "
            "factor among its flips, and a flip can take a quark loop out of leading colour"
        )
    raise InputError(
        f"feynman weights are for {', '.join(WITH_FEYNMAN_WEIGHTS)} only, not for theory "
        f"{model.name!r}: they strip a graph of its colour factor, which needs all its flips to "
        "have the same one up to a sign, and single traces in general do not"
    )


def degrees_for(model: Theory, loops: int, legs: int, snails: bool) -> Degrees:
    """The degrees of the theory's vertices that diagrams of this size can have.

    Without snails no region meets a vertex twice, so it has at most one line for each region.
    """
    most = legs + 2 * loops if snails else legs + loops
    if model.truncated and most > model.degrees[-1]:
        raise TooLargeError(
            f"too large: these diagrams can have vertices with {most} lines, and theory "
            f"{model.name!r} lists its vertices through {model.degrees[-1]} only"
        )
    # Small requests keep the quartic vertices too, and so share their tables with larger ones.
    return tuple(degree for degree in model.degrees if degree <= max(most, FEWEST_SLOTS))


def theory_with(species: Collection[str], stated: TheoryLike) -> Theory:
    """The `stated` theory, or if that is a gauge theory of `UNSTATED`, one with these species."""
    model = theory(stated)
    if model.argument not in UNSTATED or not model.letters(VECTOR):
        return model
    for candidate in model, *map(theory, UNSTATED):
        if set(species) <= {field.species for field in candidate.all_fields}:
            return candidate
    return model
