"""The result of `integrals`, for people and for the programs that reduce or integrate it."""

import textwrap
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

from loopgraph import __version__
from loopgraph.algebra.printing import printed
from loopgraph.errors import InputError
from loopgraph.files import PathLike
from loopgraph.formats import couplings, kira, pysecdec
from loopgraph.formats.expressions import power
from loopgraph.formats.integrals import FAMILY, FeynCalc, Rules, rules_of, topology
from loopgraph.formats.streams import NAME
from loopgraph.integration.coefficients import monic_factors
from loopgraph.integration.family import Powers
from loopgraph.integration.integral_sum import IntegralSum
from loopgraph.progress import track
from loopgraph.wording import counted

Spell = Callable[[str], str]  # how a format spells a coupling

_MEANINGS = {
    "z": "z is nf/N.",
    "xi": "xi is the gauge parameter: 0 in Feynman gauge and 1 in Landau gauge.",
    "s12": "s12 is (k1+k2)^2 and s23 is (k2+k3)^2.",
}


def check_format(name: str, loops: int, modulus: int | None) -> None:
    """Say why a format cannot hold integrals of this kind."""
    if name not in (*TEXTS, "kira"):
        raise InputError(f"scalar integrals are written as {', '.join(TEXTS)} or kira, not {name}")
    if name in ("kira", "feyncalc", "pysecdec") and not loops:
        raise InputError(f"{name} holds loop integrals, and a tree has none: write an expression")
    if name == "pysecdec" and modulus is not None:
        raise InputError("pySecDec integrates numerically, so it cannot use a modulus")


def check(found: IntegralSum, name: str) -> None:
    """Say why a format cannot hold these very integrals."""
    check_format(name, found.family.loops, found.modulus)
    if name == "kira" and not found:
        raise InputError("the sum is zero, so Kira has nothing to reduce")
    if name in ("kira", "pysecdec") and any("I" in str(x) for x in found.invariants.values()):
        raise InputError(f"{name} needs real invariants, and those of this point are complex")


def _couplings(found: IntegralSum) -> list[str]:
    return [name for name in found.symbols if name not in (*_MEANINGS, "d", "s23", "I")]


def _notes(found: IntegralSum, notation: str, spell: Spell) -> list[str]:
    family, momenta = found.family, ", ".join(found.family.momenta)
    notes = [
        f"This is {found.title} as scalar integrals, written by loopgraph {__version__} "
        "(arXiv:2604.20377).",
        notation,
        f"The indices are the powers of 1/p^2 for p = {momenta or 'nothing'}. The legs have "
        f"incoming momenta ki. The metric is {'Euclidean' if found.euclidean else 'mostly minus'}.",
        *(_MEANINGS[name] for name in found.symbols if name in _MEANINGS),
        *couplings.note_on(_couplings(found), spell),
    ]
    if found.helicities:
        notes.append(
            f"The helicities are {found.helicities}. A phase is left out: the product over the "
            "legs of sqrt(2) ei.k(i+2), over (k1+k3)^4, where ei has the reference vector k(i+1)."
        )
    elif family.invariants:
        values = ", ".join(f"{name} = {x}" for name, x in found.invariants.items())
        notes.append(f"The coefficients hold only at {values}, where s12 is (k1+k2)^2 and so on.")
    if found.modulus is not None:
        notes.append(f"All numbers are modulo {found.modulus}.")
    return notes


def _comment(found: IntegralSum, mark: str, notation: str, spell: Spell = str) -> str:
    notes = _notes(found, notation, spell)
    lines = (line for note in notes for line in textwrap.wrap(note, 96, break_long_words=False))
    return "".join(f"{mark} {line}\n" for line in lines)


def _spelling(found: IntegralSum, spell: Spell, **others: str) -> dict[str, str]:
    """The symbols that a format spells in its own way: couplings, and any `others`."""
    return couplings.changed(_couplings(found), spell) | others


def _coefficients(
    found: IntegralSum, spelling: dict[str, str], divided: str = " / ({})"
) -> Iterator[tuple[Powers, str]]:
    """Each coefficient, with each factor of its denominator in the template `divided`."""
    respelled = partial(couplings.respelled, spelling=spelling)
    spell, below = printed if found.modulus is None else str, found.denominator.context()

    @cache
    def factored(terms: tuple[tuple[Powers, int], ...]) -> str:
        factors = monic_factors(below.from_dict(dict(terms)))
        return "".join(power(divided.format(respelled(str(x))), n) for x, n in factors)

    for powers in track(found, "writing", len(found)):
        top, bottom = found.fraction(powers)
        yield powers, f"({respelled(spell(top))}){factored(tuple(bottom.terms()))}"


def _sum(
    found: IntegralSum, integral: str, spelling: dict[str, str], divided: str = " / ({})"
) -> Iterator[str]:
    """One line for each integral, with its indices in the template `integral`."""
    for powers, coefficient in _coefficients(found, spelling, divided):
        head = f"{integral.format(','.join(map(str, powers)))} * " if powers else ""
        yield f"+ {head}{coefficient}\n"
    if not found:
        yield "0\n"


def summary(found: IntegralSum) -> str:
    """How much a file holds."""
    return counted(len(found), "scalar integral")


def _rules(found: IntegralSum) -> Rules:
    return rules_of(found.family, found.ring, found.invariants)


def _minkowskian(found: IntegralSum) -> IntegralSum:
    """For programs that take every metric to be mostly minus: each Euclidean p^2 changes sign."""
    if not found.euclidean:
        return found
    numerators = {powers: -x if sum(powers) % 2 else x for powers, x in found.numerators.items()}
    invariants = {name: -x for name, x in found.invariants.items()}
    return replace(found, numerators=numerators, invariants=invariants, euclidean=False)


def _text(found: IntegralSum) -> Iterator[str]:
    yield _comment(found, "#", f"{FAMILY}(...) is an integral, and d is the dimension.")
    yield from _sum(found, FAMILY + "({})", {})
    yield f"# end: {summary(found)}\n"


def as_form(found: IntegralSum, called: str = NAME) -> Iterator[str]:
    """Declarations and one local expression, in the notation of Kira's tables for FORM."""
    notation = f"{FAMILY}(...) is an integral, num(x) is x, den(x) is 1/x, and d is the dimension."
    spell = partial(couplings.in_form, expression=called)
    spelling = _spelling(found, spell, I="i_")
    symbols = ", ".join(spelling.get(name, name) for name in found.symbols if name != "I")
    yield _comment(found, "*", notation, spell)
    yield f"Symbols {symbols};\nDimension d;\nCFunctions {FAMILY}, num, den;\nLocal {called} =\n"
    yield from _sum(found, FAMILY + "({})", spelling, " * den({})")
    yield f";\n.sort\n* end: {summary(found)}\n"


def _mathematica(found: IntegralSum) -> Iterator[str]:
    notation = f"{FAMILY}[...] is an integral, and d is the dimension."
    yield f"(*\n{_comment(found, ' ', notation, couplings.in_mathematica)}*)\n(\n"
    yield from _sum(found, kira.Kira.integral, _spelling(found, couplings.in_mathematica))
    yield f"(* end: {summary(found)} *))\n"


def _feyncalc(found: IntegralSum) -> Iterator[str]:
    found = _minkowskian(found)
    notation = "With FeynCalc loaded, {topology, sum} = Get[file] reads it. D is the dimension."
    yield f"(*\n{_comment(found, ' ', notation, couplings.in_mathematica)}*)\n"
    yield f"{{{topology(found.family, _rules(found))},\n(\n"
    yield from _sum(found, FeynCalc.integral, _spelling(found, couplings.in_mathematica, d="D"))
    yield f"(* end: {summary(found)} *))}}\n"


def _pysecdec(found: IntegralSum) -> Iterator[str]:
    found = _minkowskian(found)
    spelling = _spelling(found, couplings.in_pysecdec)
    parameters = [spelling.get(name, name) for name in found.symbols if name not in ("d", "I")]
    terms = ((powers, (), coefficient) for powers, coefficient in _coefficients(found, spelling))
    notes = _notes(found, pysecdec.NOTATION, couplings.in_pysecdec)
    return pysecdec.document(notes, parameters, found.family, _rules(found), terms)


TEXTS = {
    "text": _text,
    "form": as_form,
    "mathematica": _mathematica,
    "feyncalc": _feyncalc,
    "pysecdec": _pysecdec,
}


def write_folder(found: IntegralSum, path: PathLike) -> None:
    """Kira's files, with the sum in the notation of both its tables."""
    sums = {kira.SUM: _mathematica(found), kira.FORM_SUM: as_form(found)}
    kira.write_folder(path, sums, found.family, _rules(found))
