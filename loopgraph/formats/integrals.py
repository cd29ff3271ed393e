"""A sum as integrals of its family, for pySecDec and FeynCalc."""

import json
from collections import Counter
from functools import cached_property
from typing import ClassVar

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import Poly
from loopgraph.formats import documents
from loopgraph.formats.expressions import power
from loopgraph.formats.streams import Layout, respelled
from loopgraph.formats.tensors import Family, Integral, family_of

FAMILY = "planar"  # the family's name in Kira and FeynCalc


class Integrals(Layout):
    """A layout that writes a fraction as integrals, each with a coefficient."""

    cancel: ClassVar[bool] = True

    @property
    def family(self) -> Family:
        """The family of the sum."""
        return family_of(self.signature, self.cancel)

    def fraction(self, over: Denominator, poly: Poly) -> tuple[str, int]:
        tree = "".join(power(f" / {name}", n) for name, n in self.family.tree(over).items())
        found = list(self.family.integrals(over, poly))
        text = self.separator.join(self.term(integral, tree) for integral in found)
        return text, sum(integral.terms for integral in found)

    def term(self, integral: Integral, tree: str) -> str:
        """One integral; `tree` divides its coefficient by the tree propagators."""
        raise NotImplementedError


class WolframIntegrals(Integrals):
    """One integral on each line, in Mathematica's syntax."""

    #: Templates for a dot product and for an integral, and the name of the dimension.
    dot: ClassVar[str]
    integral: ClassVar[str]
    dimension: ClassVar[str]

    @cached_property
    def _dots(self) -> dict[str, str]:
        return self.spelling(self.dot.format)

    def introduction(self, notation: str) -> str:
        """The comment at the top of the file."""
        return "(*\n{}*)\n".format(
            self.comment(
                " ",
                f"{notation} A factor such as {self.dot.format('e1', 'l1')} belongs under the "
                f"integral beside it. s12 is (k1+k2)^2, and so on; {self.dimension} is the "
                "dimension.",
            )
        )

    def term(self, integral: Integral, tree: str) -> str:
        tensor = "".join(power(f" * {name}", n) for name, n in Counter(integral.tensor).items())
        rest = f"{tensor} * ({integral.coefficient}){tree}".replace("d", self.dimension)
        head = self.integral.format(",".join(map(str, integral.powers)))
        return f"+ {head}{respelled(rest, self._dots)}\n"


class FeynCalc(WolframIntegrals):
    """The list {topology, sum}, which ``Get`` returns."""

    dot, integral, dimension = "SPD[{},{}]", "GLI[" + FAMILY + ", {{{}}}]", "D"

    def header(self) -> str:
        family = self.family
        lists: tuple[list[str], ...] = (
            [f"SFAD[{momentum}]" for momentum in family.momenta],
            family.loop_momenta,
            family.external,
            [f"Hold[SPD][{a},{b}] -> {value}" for (a, b), value in family.products.items()],
            [],
        )
        arguments = "".join(f",\n  {{{', '.join(items)}}}" for items in lists)
        notation = "With FeynCalc loaded, {topology, sum} = Get[file] reads it."
        return f"{self.introduction(notation)}{{FCTopology[{FAMILY}{arguments}],\n(\n"

    def footer(self, summary: str) -> str:
        return f"(* end: {summary} *))}}\n"


class PySecDec(Integrals):
    """Keyword arguments of ``LoopIntegralFromPropagators``, as JSON.

    Numerators stay in index notation. Cancelling them against propagators would make scaleless
    integrals, which sector decomposition cannot take.
    """

    cancel = False
    separator = ",\n"
    nothing = ""

    @cached_property
    def _dots(self) -> dict[str, str]:
        return self.spelling("{}{}".format)

    def header(self) -> str:
        family, word = self.family, self.signature.word
        polarizations = [f"e{leg + 1}" for leg, letter in enumerate(word) if letter == "g"]
        rules = {f"{a}*{b}": str(value) for (a, b), value in family.products.items()}
        ring = self.signature.ring
        unit = {a: tuple(int(a == b) for b in ring.basis) for a in ring.basis}
        for position, a in enumerate(polarizations, 1):
            for b in polarizations[position:] + family.external:
                rules[f"{a}*{b}"] = respelled(str(ring.dot(unit[a], unit[b])), self._dots)
        arguments = {
            "propagators": [f"({momentum})**2" for momentum in family.momenta],
            "loop_momenta": family.loop_momenta,
            "external_momenta": family.external + polarizations,
            "Lorentz_indices": [f"mu{i}" for i in range(1, len(word) + self.signature.loops)],
            "replacement_rules": list(rules.items()),
            "regulators": ["eps"],
            "dimensionality": "4-2*eps",
        }
        start = documents.opening(
            "loopgraph-pysecdec",
            notes=self.notes(
                "The sum is that of coefficient * LoopIntegralFromPropagators(**family, "
                "**integral) over the terms. s12 is (k1+k2)^2, e1k2 is e1.k2, and so on."
            ),
            parameters=[*family.invariants.values(), *map(self._dots.get, family.constants)],
            family=arguments,
        )
        return start + ' "terms": [\n'

    def term(self, integral: Integral, tree: str) -> str:
        numerator = "*".join(
            f"{vector}(mu{index})"
            for index, name in enumerate(integral.tensor, 1)
            for vector in name.split(".")
        )
        coefficient = respelled(f"({integral.coefficient}){tree}", self._dots)
        record = {
            "integral": {"powerlist": integral.powers, "numerator": numerator or "1"},
            "coefficient": coefficient.replace("d", "(4-2*eps)").replace("^", "**"),
        }
        return f"  {json.dumps(record)}"

    def footer(self, summary: str) -> str:
        return "\n ]\n}\n"
