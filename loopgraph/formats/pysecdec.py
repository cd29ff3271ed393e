"""Keyword arguments of pySecDec's ``LoopIntegralFromPropagators``, as JSON."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from math import prod

import flint

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import Poly
from loopgraph.algebra.printing import printed
from loopgraph.formats import documents
from loopgraph.formats.couplings import in_pysecdec, respelled
from loopgraph.formats.expressions import power
from loopgraph.formats.integrals import Integrals, Rules
from loopgraph.integration.family import Family, Powers

Term = tuple[Powers, Sequence[str], str]  # powers, the dot products above them, a coefficient

NOTATION = (
    "The sum is that of coefficient * LoopIntegralFromPropagators(**family, **integral) over the "
    "terms."
)


def document(
    notes: list[str],
    parameters: list[str],
    family: Family,
    rules: Rules,
    terms: Iterable[Term],
    polarizations: Sequence[str] = (),
    rank: int = 0,
) -> Iterator[str]:
    """The text of a file. No numerator has more than `rank` dot products."""
    arguments = {
        "propagators": [f"({momentum})**2" for momentum in family.momenta],
        "loop_momenta": family.loop_momenta,
        "external_momenta": [*family.external, *polarizations],
        "Lorentz_indices": [f"mu{i + 1}" for i in range(rank)],
        "replacement_rules": [(f"{a}*{b}", value) for (a, b), value in rules.items()],
        "regulators": ["eps"],
        "dimensionality": "4-2*eps",
    }
    yield documents.opening(
        "loopgraph-pysecdec", notes=notes, parameters=parameters, family=arguments
    )
    yield ' "terms": ['
    for position, (powers, tensor, coefficient) in enumerate(terms):
        vectors = (f"{v}(mu{i})" for i, name in enumerate(tensor, 1) for v in name.split("."))
        record = {
            "integral": {"powerlist": powers, "numerator": "*".join(vectors) or "1"},
            "coefficient": respelled(coefficient, {"d": "(4-2*eps)"}).replace("^", "**"),
        }
        yield f"{',' * bool(position)}\n  {json.dumps(record)}"
    yield "\n ]\n}\n"


class PySecDec(Integrals):
    """Tensor integrals. The pieces are lines of JSON, which `merged` turns into the document.

    Numerators stay in index notation: sector decomposition takes them as they are.
    """

    cancel = False
    nothing = ""

    @cached_property
    def _dots(self) -> dict[str, str]:
        return self.spelling("sp{}{}".format)  # pySecDec takes a name like e1e2 for a number

    def coupling(self, name: str) -> str:
        return in_pysecdec(name)

    def header(self) -> str:
        return ""

    def footer(self, summary: str) -> str:
        return ""

    def fraction(self, over: Denominator, poly: Poly) -> tuple[str, int]:
        family, signature = self.tensors.family, self.signature
        if family.scaleless([line in over.lines for line in family.lines]):
            return "", 0
        powers = [over.powers.get(line, 0) for line in family.lines]
        best, tree, lines = family.canonical(powers), self.tensors.tree(over), []
        # Of the labellings that give these powers, each tensor takes the one that sorts it first.
        wanted = {line: n for line, n in zip(family.lines, best, strict=True) if n}
        maps = [
            m for m in signature.labellings() if wanted.items() <= over.relabelled(m).powers.items()
        ]
        found = list(self.tensors.integrals(over, poly))
        for integral in found:
            text = " ".join(integral.tensor)
            tensor = min(sorted(signature.renamed(text, labels).split()) for labels in maps)
            lines.append(json.dumps([best, tensor, tree, integral.coefficient]) + "\n")
        return "".join(lines), sum(integral.terms for integral in found)

    def merged(self, pieces: Iterable[str]) -> Iterator[str]:
        """The document, with each integral once, since pySecDec compiles each term on its own."""
        ring, family = self.tensors.outside, self.tensors.family
        parts: dict[tuple[Powers, tuple[str, ...]], list[tuple[Counter[str], Poly]]] = {}
        for line in (line for piece in pieces for line in piece.splitlines()):
            powers, tensor, tree, text = json.loads(line)
            part = Counter(tree), flint.fmpq_mpoly(text, ring.context)
            parts.setdefault((tuple(powers), tuple(tensor)), []).append(part)
        terms = ((*key, text) for key, own in parts.items() if (text := self._added(own)))
        dots, rules = self.signature.ring, self.rules
        polarizations = [name for name in dots.vectors if name[0] == "e"]
        unit = {a: tuple(int(a == b) for b in dots.basis) for a in dots.basis}
        for position, a in enumerate(polarizations, 1):
            for b in polarizations[position:] + family.external:
                rules[a, b] = respelled(str(dots.dot(unit[a], unit[b])), self._dots)
        notes = self.notes(f"{NOTATION} s12 is (k1+k2)^2, spe1k2 is e1.k2, and so on.")
        parameters = [self._dots.get(name, name) for name in ring.names if name != "d"]
        rank = max((len(tensor) for _, tensor in parts), default=0)
        yield from document(notes, parameters, family, rules, terms, polarizations, rank)

    def _added(self, parts: list[tuple[Counter[str], Poly]]) -> str:
        """The sum of polynomials over their tree propagators, or nothing if it is zero."""
        ring, below = self.tensors.outside, Counter[str]()
        for tree, _ in parts:
            below |= tree
        above = ring.total(
            prod((ring.symbols[name] ** n for name, n in (below - tree).items()), start=poly)
            for tree, poly in parts
        )
        trees = "".join(power(f" / {name}", n) for name, n in below.items())
        return respelled(f"({printed(above)}){trees}", self._dots) if above else ""
