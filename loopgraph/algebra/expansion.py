"""Expanded integrands: one exact polynomial for each denominator."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import inf, prod
from typing import TYPE_CHECKING, Any

import flint
import numpy as np

from loopgraph.algebra import estimates, pickling
from loopgraph.algebra.denominators import Denominator, Group, by_denominator
from loopgraph.algebra.dots import Poly
from loopgraph.algebra.numerators import numerator
from loopgraph.algebra.printing import printed
from loopgraph.algebra.runs import SYMBOLS, in_order, number_for
from loopgraph.algebra.signature import Signature
from loopgraph.algebra.substitution import evaluator
from loopgraph.errors import InputError, TooLargeError, fraction, warn
from loopgraph.graphs import size
from loopgraph.graphs.sums import DiagramSum
from loopgraph.graphs.theories import coupling_numbers
from loopgraph.jobs import results
from loopgraph.jobs.pieces import Workers
from loopgraph.kinematics.accuracy import answer
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.regions import Kinematics
from loopgraph.kinematics.request import Dimension, Request, warn_of_unused_d
from loopgraph.linear import Linear
from loopgraph.progress import long_work, track
from loopgraph.resources import check_room, free_memory
from loopgraph.theories.theory import Theory

if TYPE_CHECKING:
    import sympy

SYMPY_TERM = 700, 1.6e-4  # the bytes and the seconds that a term takes in sympy
SLOW_IN_SYMPY = 100_000  # terms


@dataclass(frozen=True, repr=False, eq=False)
class Expansion(Linear):
    """A sum as a numerator for each denominator, in dot products and d.

    The sum is the average of these fractions over the L! labellings of the faces; one labelling
    of each is stored. k_n is eliminated. Expansions add, subtract and take rational factors.

    Attributes
    ----------
    numerators
        For each `Denominator`, a python-flint ``fmpq_mpoly`` in variables such as ``e1.k2``, ``d``,
        and where they have no number ``z``, which is nf/N, ``xi`` and the couplings.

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

    @property
    def theory(self) -> Theory | str | None:
        """That of its sum. A file in ``ym``, ``gluon``, ``phi3`` or ``qcd`` does not say: None."""
        return next((model.argument for model in self.signature.theories), None)

    def __repr__(self) -> str:
        return f"<Expansion: {self.terms} terms over {len(self.numerators)} denominators>"

    def _canonical(self, symbols: tuple[str, ...]) -> Iterator[tuple[Denominator, Poly]]:
        """The fractions as a whole sum labels their faces, in the ring that has `symbols`."""
        ring = replace(self.signature, symbols=symbols).ring.rationals
        for denominator, poly in self.numerators.items():
            best, labels = denominator.canonical()
            if best != denominator or symbols != self.signature.symbols:
                poly = pickling.polynomial(self.signature.renamed(printed(poly), labels), ring)
            yield best, poly

    def _plus(self, other: Expansion) -> Expansion:
        signatures = self.signature, other.signature
        self._check_alike(*((s.word, s.loops, s.on_shell) for s in signatures))
        self._check_same_kinds(self.signature.polarized, other.signature.polarized)
        symbols = in_order(self.signature.symbols + other.signature.symbols)
        theories = tuple(dict.fromkeys(self.signature.theories + other.signature.theories))
        total: dict[Denominator, Poly] = {}
        for over, poly in (*self._canonical(symbols), *other._canonical(symbols)):
            total[over] = total[over] + poly if over in total else poly
        numbered = in_order(self.signature.numbered + other.signature.numbered)
        signature = replace(self.signature, symbols=symbols, theories=theories, numbered=numbered)
        return _collected(signature, sorted(total.items()))

    def _times(self, factor: Fraction) -> Expansion:
        scale = flint.fmpq(factor.numerator, factor.denominator)
        return _collected(self.signature, ((o, p * scale) for o, p in self.numerators.items()))

    def __eq__(self, other: object) -> bool:
        """Whether the fractions are the same, whichever labelling each has stored."""
        if not isinstance(other, Expansion):
            return NotImplemented
        if replace(self.signature, symbols=()) != replace(other.signature, symbols=()):
            return False
        same = (self.signature, self.numerators) == (other.signature, other.numerators)
        return same or not (self - other).numerators

    def evaluate(
        self,
        point: Point,
        *,
        modulus: int | None = None,
        d: Dimension | None = None,
        nf_over_n: Fraction | float | None = None,
        xi: Fraction | float | None = None,
        couplings: Mapping[str, Fraction | float] | None = None,
    ) -> Any:
        """The value at a point, as for a sum. An on-shell expansion takes the point to be on shell.

        `nf_over_n`, `xi` and `couplings` are numbers for the symbols that the expansion has.
        """
        signature = self.signature
        fractions = self.numerators
        if values := self._numbers(nf_over_n, xi, couplings):
            fractions = {over: poly.subs(values) for over, poly in fractions.items()}
        request = Request(point, signature.polarized, signature.loops, signature.shell, modulus, d)
        warn_of_unused_d(d, signature.theories)
        place = signature.ring.names.index("d")  # a file can hold any power of it
        request.degree = max((int(p.degrees()[place]) for p in fractions.values() if p), default=0)
        return answer(request, lambda own: own.values(partial(self._values, fractions), 1))

    def _numbers(self, nf_over_n: object, xi: object, couplings: object) -> dict[Any, flint.fmpq]:
        """A user's number for each symbol."""
        signature = self.signature
        # A coupling that none of its diagrams has can still be given, unless it had a number.
        known = {name for model in signature.theories for name in model.couplings}
        known = known.difference(signature.numbered).union(signature.couplings)
        given = dict(coupling_numbers(couplings, sorted(known), "this expansion"))
        for symbol, value in zip(SYMBOLS, (nf_over_n, xi), strict=True):
            if value is not None and symbol not in signature.symbols:
                raise InputError(
                    f"this expansion has no symbol {symbol}: leave out {SYMBOLS[symbol]}"
                )
            if value is not None:
                given[symbol] = fraction(SYMBOLS[symbol], value)
        numbers = {name: number_for(name, given.get(name)) for name in signature.symbols}
        return {name: flint.fmpq(*value.as_integer_ratio()) for name, value in numbers.items()}

    @property
    def _mass_dimension(self) -> int:
        """That of its first term. Any would do for `_values`, but this keeps floats near 1."""
        for over, poly in self.numerators.items():
            exponents = zip(self.signature.ring.dots, poly.monomial(0), strict=False)
            momenta = sum(int(power) * (2 - name.count("e")) for name, power in exponents)
            return momenta - 2 * len(over.lines)
        return 0

    def _values(self, fractions: dict[Denominator, Poly], kinematics: Kinematics) -> Array:
        numbers = kinematics.numbers
        ring = self.signature.ring
        maps = self.signature.labellings()
        vectors = dict(zip(ring.basis, kinematics.basis(np.array(maps)), strict=True))
        degree = self._mass_dimension
        terms = []
        for index, labels in enumerate(maps):
            # The terms of a numerator need not have one degree, so the point's scale is taken out
            # of each dot product, and that of the whole fraction is put back.
            values = []
            for name in ring.dots:
                one, other = (vectors[vector][index] for vector in name.split("."))
                values.append((kinematics.dot(one, other)[0], 2 - name.count("e")))
            # The other symbols have been substituted, so any number will do in their places.
            values += [(kinematics.number(kinematics.d)[0], 0)] * len(ring.scalars)
            evaluate = evaluator(values, kinematics.scale[0])
            for over, polynomial in track(fractions.items(), "numerators"):
                above, below = evaluate(polynomial, degree + 2 * len(over.lines))
                squares = (kinematics.square(labels[a], labels[b]) for a, b in over.lines)
                top = numbers.tensor(numbers.entries(np.array([above], kinematics.regions.dtype)))
                terms.append(numbers.divide(top, prod(squares, start=kinematics.number(below))))
        return kinematics.finish(numbers.total(terms) if terms else None, degree)

    def to_sympy(self, *, average: bool = True) -> sympy.Expr:
        """The sum as a sympy expression; with ``average=False``, the stored labelling alone."""
        import sympy

        from loopgraph.kinematics.symbols import polynomial

        signature = self.signature
        maps = signature.labellings(average)
        slow = _check_sympy(self.terms * len(maps))
        squares: dict[tuple[int, int], sympy.Expr] = {}
        terms = []
        with long_work(slow):
            fractions = track(self.numerators.items(), "converting")
        for denominator, poly in fractions:
            text = printed(poly)
            for labels in maps:
                over = denominator.relabelled(labels)
                for line in over.powers.keys() - squares.keys():
                    squares[line] = polynomial(str(signature.square(over, line)))
                lines = (squares[line] ** -n for line, n in over.powers.items())
                above = polynomial(signature.renamed(text, labels))
                terms.append(sympy.Mul(sympy.Rational(1, len(maps)), above, *lines))
        return sympy.Add(*terms)


def _check_sympy(terms: int) -> bool:
    """Refuse more terms than sympy can hold, and warn if it will be slow."""
    advice = "expand() and lg.write take a small part of that"
    room, seconds = (terms * each for each in SYMPY_TERM)
    if terms > SLOW_IN_SYMPY:
        check_room(f"{terms:,} terms in sympy", room, free_memory(), "memory", advice)
        warn(f"converting {terms:,} terms to sympy takes about {seconds:.0f} s; {advice}")
    return terms > SLOW_IN_SYMPY


def _collected(signature: Signature, fractions: Iterable[tuple[Denominator, Poly]]) -> Expansion:
    return Expansion(signature, {over: poly for over, poly in fractions if not poly.is_zero()})


def prepare(total: DiagramSum, on_shell: bool | None) -> tuple[Signature, list[Group]]:
    """Cut an expansion into its independent parts, one for each denominator."""
    for part in total._parts:
        if (whole := part.whole) is not None:
            estimate = estimates.log_terms(whole)
            size.refuse_above(
                whole.limit, estimate, total.loops, total.legs, "terms", size.TERMS_EACH
            )
    groups = by_denominator(track(total, "grouping", len(total)))
    runs = (run for group in groups for run, _ in group.members)
    return Signature.of(total, on_shell, runs), groups


def expand(
    total: DiagramSum, on_shell: bool | None = None, executor: Workers | None = None
) -> Expansion:
    """Expand a sum, unless it cannot fit in memory."""
    signature, groups = prepare(total, on_shell)
    terms = sum(estimates.terms_of(group, signature) for group in groups)
    each = 16 + len(signature.ring.names)  # a byte for each exponent, and the coefficient
    advice = "lg.write streams it to a file instead, one denominator at a time"
    free = free_memory() if terms > 10**5 else inf
    check_room(f"the {terms:.2g} terms of {total!r}", terms * each, free, "memory", advice)

    def guarded(found: Iterable[Poly]) -> Iterator[tuple[Denominator, Poly]]:
        """Stop while there is room: python-flint aborts the interpreter when there is none."""
        held = largest = 0
        for group, poly in zip(groups, found, strict=True):
            held, largest = held + len(poly), max(largest, len(poly))
            if held * each > free / 4 and free_memory() < 8 * largest * each + 10**7:
                raise TooLargeError(f"too large: {total!r} is filling the memory. {advice}")
            yield group.denominator, poly

    if executor is None:
        found = (numerator(group, signature.ring) for group in track(groups, "expanding"))
        return _collected(signature, guarded(found))
    work = partial(_numerator_text, signature)
    with results(work, groups, name="expansion", executor=executor) as texts:
        ring = signature.ring.rationals
        return _collected(signature, guarded(pickling.polynomial(text, ring) for text in texts))


def _numerator_text(signature: Signature, group: Group) -> str:
    return printed(numerator(group, signature.ring))
