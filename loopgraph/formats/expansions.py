"""Expanded integrands as JSON, and back."""

import json
import re
from itertools import combinations
from math import lcm
from typing import Any

import flint

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import DotRing, Poly
from loopgraph.algebra.expansion import Expansion
from loopgraph.algebra.printing import printed
from loopgraph.algebra.runs import SYMBOLS, in_order
from loopgraph.algebra.signature import Signature
from loopgraph.errors import InputError, TooLargeError, whole_number
from loopgraph.formats import documents
from loopgraph.formats.documents import brief, fields, listed, located
from loopgraph.formats.streams import Layout
from loopgraph.graphs.routing import forward
from loopgraph.graphs.theories import UNSTATED, leg_word
from loopgraph.progress import track
from loopgraph.theories.legs import shell_of
from loopgraph.theories.stored import as_records, labels_of, stored_theory
from loopgraph.theories.theory import theory

NAME = "loopgraph-expansion"
MOST_LEGS, MOST_LOOPS = 32, 8  # the variables grow as legs^2, and the labellings as loops!
HIGHEST_POWER = 99
MOST_DIGITS = 100  # in a coefficient, and in the common denominator of a numerator's coefficients
MEMORY = 16  # bytes of exponents that a file may ask for, for each byte of the size limit

_DIGITS = rf"[1-9][0-9]{{0,{MOST_DIGITS - 1}}}"
_COEFFICIENT = re.compile(rf"0|{_DIGITS}(?:/({_DIGITS}))?")
_VARIABLE = re.compile(r"([A-Za-z0-9._]+)(?:\^[1-9][0-9]?)?")


class Json(Layout):
    """One labelling of each denominator, with its numerator as python-flint prints it."""

    separator = ",\n"
    nothing = ""

    def header(self) -> str:
        signature = self.signature
        members: dict[str, object] = {
            "source": self.title,
            "legs": signature.word,
            "loops": signature.loops,
            "on_shell": signature.on_shell,
        }
        if signature.symbols:
            members["symbols"] = signature.symbols
        if any(model.argument not in UNSTATED for model in signature.theories):
            labels = labels_of(signature.theories)
            members["theory"] = list(labels.values())
            members["theories"] = as_records(labels)
            members["numbered"] = signature.numbered
        return documents.opening(NAME, **members) + ' "fractions": [\n'

    def fraction(self, over: Denominator, poly: Poly) -> tuple[str, int]:
        powers = json.dumps({over.momentum_text(line): n for line, n in over.powers.items()})
        return f'  {{"denominator": {powers}, "numerator": "{printed(poly)}"}}', len(poly)

    def footer(self, summary: str) -> str:
        return "\n ]\n}\n"


def expansion_from(document: dict[str, Any], limit: int | None) -> Expansion:
    """The expansion in a document that was read under a size limit of `limit` bytes."""
    keys = ("format", "version", "legs", "loops", "on_shell", "fractions")
    record = fields(document, keys, ["source", "symbols", "theory", "theories", "numbered"])
    signature = _signature(record)
    legs, loops = len(signature.word), signature.loops
    blank = Denominator(legs, loops, ())
    pairs = (forward(*pair, legs) for pair in combinations(range(legs + loops), 2))
    lines = {blank.momentum_text(line): line for line in pairs}
    numerators: dict[Denominator, Poly] = {}
    room = float("inf") if limit is None else MEMORY * limit // len(signature.ring.names)
    for index, entry in enumerate(track(listed("fractions", record["fractions"]), "reading")):
        with located(f"fractions[{index}]"):
            fraction = fields(entry, ("denominator", "numerator"))
            over = Denominator(legs, loops, _lines(fraction["denominator"], lines))
            if over in numerators:
                raise InputError(f"the denominator {over} appears twice")
            text = fraction["numerator"]
            if not isinstance(text, str):
                raise InputError(f"the numerator must be a string, not {brief(text)}")
            room -= text.count(" ") // 2 + 1
            if room < 0:
                raise TooLargeError(
                    "too large: so many terms in so many variables need a higher limit=BYTES"
                )
            numerators[over] = _polynomial(text, signature.ring)
    for line in {line for over in numerators for line in over.lines if line[0] < legs}:
        signature.square(blank, line)  # refuses a propagator that is infinite on shell
    return Expansion(signature, {over: p for over, p in numerators.items() if not p.is_zero()})


def _signature(record: dict[str, Any]) -> Signature:
    word, loops = record["legs"], whole_number("loops", record["loops"], 0)
    if not isinstance(word, str):
        raise InputError(f"legs must be a word such as 'gggg', not {brief(word)}")
    if len(word) > MOST_LEGS or loops > MOST_LOOPS:
        raise TooLargeError(f"too large: the limits are {MOST_LEGS} legs and {MOST_LOOPS} loops")
    labels = listed("theory", record.get("theory", []))
    theories = tuple(stored_theory(label, record.get("theories")) for label in labels)
    if not theories and "s" in word and set(word) != {"s"}:
        raise InputError(f"legs {word!r} mix scalars with other fields")
    model = theories[0] if theories else theory("phi3" if "s" in word else "qcd")
    known = [*SYMBOLS, *(name for own in theories for name in own.couplings)]

    def names(key: str) -> tuple[str, ...]:
        given = listed(key, record.get(key, []))
        ordered = in_order(name for name in known if name in given)
        if len(ordered) != len(given):
            raise InputError(f"{key} can list {' and '.join(known)}, not {brief(given)}")
        return ordered

    word = leg_word(word, model)
    return Signature(
        word,
        loops,
        documents.flag("on_shell", record["on_shell"]),
        names("symbols"),
        model.with_vectors,
        theories,
        names("numbered"),
        shell_of(word, model),
    )


def _lines(powers: Any, lines: dict[str, tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    if not isinstance(powers, dict):
        raise InputError(f"the denominator must map momenta to powers, not be {brief(powers)}")
    found = []
    for momentum, power in powers.items():
        if momentum not in lines:
            raise InputError(f"{brief(momentum)} is not the momentum of a line between two regions")
        if whole_number(f"the power of {momentum}", power, 1) > HIGHEST_POWER:
            raise InputError(f"the power of {momentum} is above {HIGHEST_POWER}")
        found += [lines[momentum]] * power
    return tuple(sorted(found))


def _polynomial(text: str, ring: DotRing) -> Poly:
    """Parse a plain sum of monomials. Brackets and powers of numbers never reach python-flint."""
    factors = text.removeprefix("-").replace(" + ", "*").replace(" - ", "*").split("*")
    names, common = set(ring.names), 1
    for factor in dict.fromkeys(factors):
        if number := _COEFFICIENT.fullmatch(factor):
            common = lcm(common, int(number[1] or 1))
            if common >= 10**MOST_DIGITS:
                raise TooLargeError(
                    f"the common denominator of the coefficients has over {MOST_DIGITS} digits"
                )
        elif not (variable := _VARIABLE.fullmatch(factor)) or variable[1] not in names:
            raise InputError(
                f"the numerator holds {brief(factor)}, which is neither a coefficient such as "
                f"5/2 nor a power of one of its variables, such as {ring.names[0]}^2"
            )
    if re.search(r"\*[0-9]", text):
        raise InputError("the numerator has a coefficient that is not at the start of its term")
    poly = flint.fmpq_mpoly(text, ring.rationals)
    if poly.total_degree() > HIGHEST_POWER:
        raise InputError(f"the numerator's degree is above {HIGHEST_POWER}")
    return poly
