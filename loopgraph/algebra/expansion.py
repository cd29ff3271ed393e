"""Expanded integrands: one exact polynomial for each denominator."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import TYPE_CHECKING, Any

import flint
import numpy as np

from loopgraph.algebra.denominators import Denominator, Group, by_denominator
from loopgraph.algebra.dots import DotRing, Poly, dot_ring
from loopgraph.algebra.numerators import numerator
from loopgraph.algebra.printing import printed
from loopgraph.algebra.values import Terms, signature_of
from loopgraph.errors import PoleError
from loopgraph.graphs import size
from loopgraph.graphs.routing import labellings
from loopgraph.graphs.sums import DiagramSum
from loopgraph.jobs import results
from loopgraph.kinematics.names import dot_name
from loopgraph.kinematics.point import Array, Point
from loopgraph.kinematics.regions import Kinematics, at_point
from loopgraph.progress import track

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class Signature:
    """What fixes the variables of an expansion: the legs (s for a scalar), loops and on_shell."""

    word: str
    loops: int
    on_shell: bool

    @property
    def ring(self) -> DotRing:
        """The ring of the numerators."""
        return dot_ring(self.word, self.loops, self.on_shell)

    def labellings(self, average: bool = True) -> list[tuple[int, ...]]:
        """Every labelling of the faces, or the stored one alone."""
        legs = len(self.word)
        return labellings(legs, self.loops) if average else [tuple(range(legs + self.loops))]

    def square(self, denominator: Denominator, line: tuple[int, int]) -> Poly:
        """p^2 of one line of a denominator, in dot products."""
        vector = (0,) * len(self.word) + denominator.momentum(line)
        square = self.ring.dot(vector, vector)
        if square.is_zero():
            raise PoleError(
                f"the propagator 1/({denominator.momentum_text(line)})^2 is infinite on shell: "
                "make the sum with on_shell=True, which drops the loops on external legs"
            )
        return square

    def renamed(self, text: str, labels: tuple[int, ...]) -> str:
        """The text of a polynomial, with region i renamed `labels[i]`."""
        legs = len(self.word)
        new = {f"l{face + 1}": f"l{to - legs + 1}" for face, to in enumerate(labels[legs:])}
        if all(old == name for old, name in new.items()):
            return text
        for name in reversed(new):  # plain replacements are many times faster than a pattern
            text = text.replace(name, new[name].upper())
        text = text.replace("L", "l")
        for a, b in ((a, b) for a in new for b in new if dot_name(a, b) != f"{a}.{b}"):
            text = text.replace(f"{a}.{b}", f"{b}.{a}")
        return text


@dataclass(frozen=True, repr=False)
class Expansion:
    """A sum as a numerator for each denominator, in dot products and d.

    The sum is the average of these fractions over the L! labellings of the faces; one labelling
    of each is stored. k_n is eliminated.

    Attributes
    ----------
    numerators
        For each `Denominator`, a python-flint ``fmpq_mpoly`` in variables such as ``e1.k2``.

    Examples
    --------
    >>> import loopgraph as lg
    >>> for denominator, numerator in lg.kernel(1, "cb").expand().numerators.items():
    ...     print(numerator, "over", denominator)
    k1.k1 over (l1)^2 (l1+k1)^2
    """

    signature: Signature
    numerators: dict[Denominator, Poly]

    @property
    def terms(self) -> int:
        """The number of monomials in all the numerators."""
        return sum(map(len, self.numerators.values()))

    def __repr__(self) -> str:
        return f"<Expansion: {self.terms} terms over {len(self.numerators)} denominators>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _parsed, (
            self.signature,
            [(over, printed(p)) for over, p in self.numerators.items()],
        )

    def evaluate(self, point: Point, *, modulus: int | None = None) -> Any:
        """The value at a point. An on-shell expansion takes the point to be on shell."""
        return at_point(self._values, point, self.signature.word, self.signature.loops, modulus, 1)

    def _values(self, kinematics: Kinematics) -> Array:
        numbers, ring, maps = kinematics.numbers, self.signature.ring, self.signature.labellings()
        vectors = dict(zip(ring.basis, kinematics.basis(np.array(maps)), strict=True))
        terms = []
        for index, labels in enumerate(maps):
            pairs = (name.split(".") for name in ring.names[:-1])
            dots = [kinematics.dot(vectors[a][index], vectors[b][index])[0] for a, b in pairs]
            value = _evaluator([*dots, kinematics.number(kinematics.dimension)[0]])
            for denominator, polynomial in track(self.numerators.items(), "numerators"):
                above, below = value(polynomial)
                squares = (kinematics.square(labels[a], labels[b]) for a, b in denominator.lines)
                top = numbers.tensor(numbers.entries(np.array([above], kinematics.regions.dtype)))
                terms.append(numbers.divide(top, prod(squares, start=kinematics.number(below))))
        return kinematics.finish(numbers.total(terms) if terms else None)

    def to_sympy(self, *, average: bool = True) -> sympy.Expr:
        """The sum as a sympy expression; with ``average=False``, the stored labelling alone."""
        import sympy

        from loopgraph.kinematics.symbols import polynomial

        signature = self.signature
        maps = signature.labellings(average)
        squares: dict[tuple[int, int], sympy.Expr] = {}
        terms = []
        for denominator, poly in track(self.numerators.items(), "converting"):
            text = printed(poly)
            for labels in maps:
                over = denominator.relabelled(labels)
                for line in over.powers.keys() - squares.keys():
                    squares[line] = polynomial(str(signature.square(over, line)))
                lines = (squares[line] ** -n for line, n in over.powers.items())
                above = polynomial(signature.renamed(text, labels))
                terms.append(sympy.Mul(sympy.Rational(1, len(maps)), above, *lines))
        return sympy.Add(*terms)


def _parsed(signature: Signature, texts: Iterable[tuple[Denominator, str]]) -> Expansion:
    """python-flint's polynomials do not pickle, so they travel between processes as text."""
    ring = signature.ring.rationals
    return Expansion(signature, {over: flint.fmpq_mpoly(t, ring) for over, t in texts if t != "0"})


def _evaluator(values: list[Any]) -> Callable[[Poly], tuple[Any, int]]:
    """Evaluates polynomials exactly, floats being the fractions that they are.

    A value is returned as a number of the kind given, over an integer.
    """

    def exact(x: float) -> flint.fmpq:
        return flint.fmpq(*x.as_integer_ratio())

    def rounded(x: flint.fmpq) -> float:
        return int(x.p) / int(x.q)

    if isinstance(values[0], complex):
        line = flint.fmpq_mpoly_ctx.get(("i",), "lex")
        (i,) = line.gens()
        gaussian = [exact(z.real) + exact(z.imag) * i for z in map(complex, values)]

        def complex_value(polynomial: Poly) -> tuple[complex, int]:
            z = polynomial.compose(*gaussian, ctx=line) % (i**2 + 1)
            return complex(rounded(z[(0,)]), rounded(z[(1,)])), 1

        return complex_value
    if isinstance(values[0], float):
        fractions = [exact(x) for x in values]
        return lambda polynomial: (rounded(polynomial(*fractions)), 1)
    integers = [int(x) for x in values]
    return lambda polynomial: (int((x := polynomial(*integers)).p), int(x.q))


def prepare(terms: Terms, on_shell: bool | None) -> tuple[Signature, list[Group]]:
    """Cut an expansion into its independent parts, one for each denominator."""
    if on_shell is None:
        on_shell = isinstance(terms, DiagramSum) and terms.on_shell
    if isinstance(terms, DiagramSum):
        estimate = size.log_terms(terms.loops, terms.word, terms.theory, terms.kind == "kernel")
        size.refuse_above(terms.limit, estimate, terms.loops, terms.legs, "terms", size.TERMS_EACH)
    signature = Signature(*signature_of(terms), bool(on_shell))
    groups = by_denominator(track(terms, "grouping", len(terms)))
    for line, over in {line: g.denominator for g in groups for line in g.denominator.lines}.items():
        signature.square(over, line)
    return signature, groups


def expand(terms: Terms, on_shell: bool | None = None, executor: Any = None) -> Expansion:
    """Expand a sum, or some diagrams with the same legs and loops."""
    signature, groups = prepare(terms, on_shell)
    denominators = [group.denominator for group in groups]
    if executor is not None:
        work = partial(_numerator_text, signature.on_shell)
        with results(work, groups, name="expansion", executor=executor) as texts:
            return _parsed(signature, zip(denominators, texts, strict=True))
    found = (numerator(group, signature.on_shell) for group in track(groups, "expanding"))
    pairs = zip(denominators, found, strict=True)
    return Expansion(signature, {over: poly for over, poly in pairs if not poly.is_zero()})


def _numerator_text(on_shell: bool, group: Group) -> str:
    return printed(numerator(group, on_shell))
