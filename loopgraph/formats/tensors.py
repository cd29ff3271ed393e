"""The integral family of the region momenta, and a numerator's terms as integrals in it.

Every propagator is the squared distance between two regions. Those that border a face are the
family, which is complete: there are as many as dot products of a loop momentum with a momentum.
The distances between outer regions are the kinematic invariants.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import combinations, groupby
from typing import NamedTuple

import flint

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import Poly
from loopgraph.algebra.printing import printed
from loopgraph.algebra.signature import Signature
from loopgraph.graphs.routing import forward, momentum_names

Line = tuple[int, int]

# A term's sign and number, its factors that depend on the loop momenta, and the others.
_TERM = re.compile(r"([+-]) ([\d/]+\*)?((?:(?:D\d+|\w+\.l\d+)(?:\^\d+)?\*)*)(\S*)")


class Integral(NamedTuple):
    """`coefficient` times the integral of `tensor` over the propagators to these `powers`.

    `tensor` lists dot products that hold a loop momentum. `coefficient` is the text of a
    polynomial with `terms` terms in d, the invariants and the polarizations' other products.
    """

    powers: tuple[int, ...]
    tensor: tuple[str, ...]
    coefficient: str
    terms: int


class Family:
    """The propagators and invariants for some legs and loops.

    With `cancel`, the products k.l and l.l in a numerator are written in inverse propagators,
    and lower their powers. The products e.l cannot be, and always stay as a tensor.

    Examples
    --------
    >>> family = Family(Signature("gggg", 1, True), cancel=True)
    >>> family.momenta, list(family.invariants.values())
    (['l1', 'l1+k1', 'l1+k1+k2', 'l1+k1+k2+k3'], ['s12', 's23'])
    >>> print(family.products["k1", "k3"])
    -1/2*s12 - 1/2*s23
    """

    def __init__(self, signature: Signature, cancel: bool) -> None:
        legs, loops = len(signature.word), signature.loops
        self._legs = legs
        blank, faces = Denominator(legs, loops, ()), range(legs, legs + loops)
        self.lines = [(face, outer) for face in faces for outer in range(legs)]
        self.lines += combinations(faces, 2)
        self.momenta = [blank.momentum_text(line) for line in self.lines]
        names = momentum_names(legs, loops)
        self.external, self.loop_momenta = names[: legs - 1], names[legs - 1 :]
        #: The name of each invariant, by the two outer regions that it separates.
        self.invariants = {
            (a, b): f"s{a + 1}to{b}" if legs > 10 else "s" + "".join(map(str, range(a + 1, b + 1)))
            for a, b in combinations(range(legs), 2)
            if not (signature.on_shell and b - a in (1, legs - 1))
        }
        old = signature.ring.names
        inverses = {line: f"D{position}" for position, line in enumerate(self.lines)}
        tensors = [name for name in old if ".l" in name and (name[0] == "e" or not cancel)]
        #: The products of a polarization with another, or with an external momentum.
        self.constants = [name for name in old if name[0] == "e" and ".l" not in name]
        # What depends on the loop momenta comes first, so the terms of an integral are adjacent.
        new = (*inverses.values(), *tensors, *self.constants, *self.invariants.values(), "d")
        self._ring = flint.fmpq_mpoly_ctx.get(new, "lex")
        variable = dict(zip(new, self._ring.gens(), strict=True))
        self._squares = {line: variable[n] for line, n in (inverses | self.invariants).items()}
        self._images = [variable[n] if n in variable else self._dot(*n.split(".")) for n in old]
        #: Each product of two external momenta, in the invariants.
        self.products = {
            (a, b): self._dot(a, b) for i, a in enumerate(self.external) for b in self.external[i:]
        }

    def _dot(self, one: str, other: str) -> Poly:
        """(a - b).(c - e) from the squared distances between the regions a, b, c and e."""

        def regions(name: str) -> Line:
            number = int(name[1:])
            return (number - 1, number) if name[0] == "k" else (self._legs + number - 1, 0)

        def square(x: int, y: int) -> Poly:
            return self._squares.get(forward(x, y, self._legs), self._ring.constant(0))

        (a, b), (c, e) = regions(one), regions(other)
        return (square(a, e) + square(b, c) - square(a, c) - square(b, e)) / 2

    def tree(self, over: Denominator) -> dict[str, int]:
        """The propagators without a loop momentum, as powers of invariants."""
        return {self.invariants[x]: n for x, n in over.powers.items() if x in self.invariants}

    def integrals(self, over: Denominator, poly: Poly) -> Iterator[Integral]:
        """A fraction, without its `tree` propagators, as a sum of integrals."""
        text = printed(poly.compose(*self._images, ctx=self._ring))
        text = f"- {text[1:]}" if text[0] == "-" else f"+ {text}"
        text = text.replace(" + ", "* + ").replace(" - ", "* - ") + "*"  # ends every factor
        given = over.powers
        for head, run in groupby(_TERM.findall(text), key=lambda term: term[2]):
            powers = [given.get(line, 0) for line in self.lines]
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


family_of = cache(Family)
