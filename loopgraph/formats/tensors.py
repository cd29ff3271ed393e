"""An expanded numerator as integrals of its family, in which the factors e.l stay as tensors."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import NamedTuple

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import Poly
from loopgraph.algebra.printing import printed
from loopgraph.algebra.signature import Signature
from loopgraph.integration.coefficients import Ring
from loopgraph.integration.family import Family, Powers
from loopgraph.integration.frame import product

# A term's sign and number, its factors that depend on the loop momenta, and the others.
_TERM = re.compile(r"([+-]) ([\d/]+\*)?((?:(?:D\d+|\w+\.l\d+)(?:\^\d+)?\*)*)(\S*)")


class Integral(NamedTuple):
    """`coefficient` times the integral of `tensor` over the propagators to these `powers`.

    `tensor` lists dot products that hold a loop momentum. `coefficient` is the text of a
    polynomial with `terms` terms in d, the invariants and the polarizations' other products.
    """

    powers: Powers
    tensor: tuple[str, ...]
    coefficient: str
    terms: int


class Tensors:
    """Sorts the terms of numerators by their integrals.

    With `cancel`, the products k.l and l.l in a numerator are written in inverse propagators,
    and lower their powers. The products e.l cannot be, and always stay as a tensor.
    """

    def __init__(self, signature: Signature, cancel: bool) -> None:
        null = [False] * len(signature.word) if signature.shell is None else signature.shell.null
        self.family = family = Family.with_null_legs(null, signature.loops)
        dots, invariants = signature.ring.dots, family.invariants
        inverses = {line: f"D{position}" for position, line in enumerate(family.lines)}
        tensors = [name for name in dots if ".l" in name and (name[0] == "e" or not cancel)]
        #: The products of a polarization with another, or with an external momentum.
        self.constants = [name for name in dots if name[0] == "e" and ".l" not in name]
        #: The symbols of the coefficients.
        self.outside = Ring((*self.constants, *invariants.values(), *signature.ring.scalars))
        # What depends on the loop momenta comes first, so the terms of an integral are adjacent.
        self._ring = ring = Ring((*inverses.values(), *tensors, *self.outside.names))
        squares = {line: ring.symbols[name] for line, name in (inverses | invariants).items()}
        self._images = [
            ring.symbols[x] if x in ring.names else product(family, ring, squares, *x.split("."))
            for x in signature.ring.names
        ]

    def tree(self, over: Denominator) -> dict[str, int]:
        """The propagators without a loop momentum, as powers of invariants."""
        names = self.family.invariants
        return {names[line]: n for line, n in over.powers.items() if line in names}

    def integrals(self, over: Denominator, poly: Poly) -> Iterator[Integral]:
        """A fraction, without its `tree` propagators, as a sum of integrals."""
        text = printed(poly.compose(*self._images, ctx=self._ring.context))
        text = f"- {text[1:]}" if text[0] == "-" else f"+ {text}"
        text = text.replace(" + ", "* + ").replace(" - ", "* - ") + "*"  # ends every factor
        given = over.powers
        for head, run in groupby(_TERM.findall(text), key=lambda term: term[2]):
            powers = [given.get(line, 0) for line in self.family.lines]
            tensor: list[str] = []
            for factor in head.split("*")[:-1]:
                name, _, exponent = factor.partition("^")
                if name[0] == "D":
                    powers[int(name[1:])] -= int(exponent or 1)
                else:
                    tensor += [name] * int(exponent or 1)
            terms = [f"{sign} {(number + rest)[:-1] or 1}" for sign, number, _, rest in run]
            coefficient = " ".join(terms).removeprefix("+ ")
            yield Integral(tuple(powers), tuple(tensor), coefficient, len(terms))


tensors_of = cache(Tensors)
