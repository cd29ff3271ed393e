"""A sum as tensor integrals of its family, and what FeynCalc needs to know of a family."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import Poly
from loopgraph.formats.couplings import in_mathematica, respelled
from loopgraph.formats.expressions import power
from loopgraph.formats.streams import Layout
from loopgraph.formats.tensors import Integral, Tensors, tensors_of
from loopgraph.integration.coefficients import Ring
from loopgraph.integration.family import Family
from loopgraph.integration.frame import product

FAMILY = "planar"  # the family's name in Kira, FeynCalc and FORM

Rules = dict[tuple[str, str], str]  # the value of each product of two external momenta


def rules_of(family: Family, ring: Ring, invariants: Mapping[str, Poly]) -> Rules:
    """The products of the external momenta, given the invariants by name."""
    squares, k = {line: invariants[x] for line, x in family.invariants.items()}, family.external
    return {(a, b): str(product(family, ring, squares, a, b)) for a in k for b in k[k.index(a) :]}


def topology(family: Family, rules: Rules) -> str:
    """The family as FeynCalc's ``FCTopology``."""
    lists: tuple[list[str], ...] = (
        [f"SFAD[{momentum}]" for momentum in family.momenta],
        family.loop_momenta,
        family.external,
        [f"Hold[SPD][{a},{b}] -> {value}" for (a, b), value in rules.items()],
        [],
    )
    return f"FCTopology[{FAMILY}" + "".join(f",\n  {{{', '.join(x)}}}" for x in lists) + "]"


class Integrals(Layout):
    """A layout that writes a fraction as integrals, each with a coefficient."""

    cancel: ClassVar[bool] = True

    @property
    def tensors(self) -> Tensors:
        """The family of the sum, and how a numerator falls into it."""
        return tensors_of(self.signature, self.cancel)

    @property
    def rules(self) -> Rules:
        """The products of the external momenta, in the invariants."""
        ring = self.tensors.outside
        return rules_of(self.tensors.family, ring, ring.symbols)

    def fraction(self, over: Denominator, poly: Poly) -> tuple[str, int]:
        tree = "".join(power(f" / {name}", n) for name, n in self.tensors.tree(over).items())
        found = list(self.tensors.integrals(over, poly))
        return "".join(self.term(x, tree) for x in found), sum(x.terms for x in found)

    def term(self, integral: Integral, tree: str) -> str:
        """One integral; `tree` divides its coefficient by the tree propagators."""
        raise NotImplementedError


class WolframIntegrals(Integrals):
    """One integral on each line, in Mathematica's syntax."""

    #: Templates for a dot product, for an integral, and for an integral with a tensor.
    dot: ClassVar[str]
    integral: ClassVar[str]
    with_tensor: ClassVar[str]
    dimension: ClassVar[str]

    @cached_property
    def _dots(self) -> dict[str, str]:
        return self.spelling(self.dot.format)

    @cached_property
    def _in_coefficients(self) -> dict[str, str]:
        return self._dots | {"d": self.dimension}

    def coupling(self, name: str) -> str:
        return in_mathematica(name)

    def introduction(self, notation: str) -> str:
        """The comment at the top of the file."""
        names = f"s12 is (k1+k2)^2, and so on; {self.dimension} is the dimension."
        return f"(*\n{self.comment(' ', notation, names)}*)\n"

    def term(self, integral: Integral, tree: str) -> str:
        text = self.integral.format(",".join(map(str, integral.powers)))
        if integral.tensor:
            tensor = " * ".join(power(name, n) for name, n in Counter(integral.tensor).items())
            text = self.with_tensor.format(integral=text, tensor=respelled(tensor, self._dots))
        return f"+ {text} * ({respelled(integral.coefficient, self._in_coefficients)}){tree}\n"


class FeynCalc(WolframIntegrals):
    """The list {topology, sum}, which ``Get`` returns."""

    dot, integral, dimension = "SPD[{},{}]", "GLI[" + FAMILY + ", {{{}}}]", "D"
    with_tensor = 'FCGV["GLIProduct"][{tensor}, {integral}]'

    def header(self) -> str:
        notation = (
            "With FeynCalc loaded, {topology, sum} = Get[file] reads it. The first argument of "
            "a GLIProduct belongs under its integral: FCLoopTensorReduce[sum, {topology}] must "
            "come before any table of integrals."
        )
        return f"{self.introduction(notation)}{{{topology(self.tensors.family, self.rules)},\n(\n"

    def footer(self, summary: str) -> str:
        return f"(* end: {summary} *))}}\n"
