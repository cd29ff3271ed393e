"""`integrals`: a sum at a point, as scalar integrals of its family."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING

from loopgraph.algebra.denominators import Group, by_denominator
from loopgraph.algebra.dots import Poly
from loopgraph.errors import InputError, PoleError
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum, sum_of
from loopgraph.integration.coefficients import Ring, by_powers
from loopgraph.integration.family import Family, Powers
from loopgraph.integration.frame import Frame, helicity_frame, point_frame
from loopgraph.integration.products import Numerators
from loopgraph.integration.transverse import Products
from loopgraph.kinematics.numbers import Modular
from loopgraph.kinematics.point import Point
from loopgraph.progress import track
from loopgraph.wording import counted

if TYPE_CHECKING:
    import sympy

MOST_LEGS = 5


@dataclass(frozen=True, repr=False, eq=False)
class IntegralSum(Mapping[Powers, "sympy.Expr"]):
    """Scalar integrals with their coefficients. Make one with `integrals`.

    It reads like a dictionary from the powers of the propagators ``family.momenta`` to a sympy
    expression in d.

    Attributes
    ----------
    numerators, denominator
        The same coefficients as python-flint polynomials, over one common denominator.
    invariants
        The value of each invariant of the family, as such a polynomial.
    helicities
        The helicity string, if the invariants are symbols.
    """

    family: Family
    numerators: dict[Powers, Poly]
    denominator: Poly
    invariants: dict[str, Poly]
    modulus: int | None
    helicities: str | None
    title: str

    @property
    def symbols(self) -> tuple[str, ...]:
        """The names in the coefficients."""
        return tuple(self.denominator.context().names())

    def fraction(self, powers: Powers) -> tuple[Poly, Poly]:
        """The numerator and the denominator of one coefficient, in lowest terms."""
        above, below = self.numerators[powers], self.denominator
        common = above.gcd(below) * below.leading_coefficient()
        return above / common, below / common

    def __getitem__(self, powers: Powers) -> sympy.Expr:
        import sympy

        symbols = [sympy.I if name == "I" else sympy.Symbol(name) for name in self.symbols]

        def expression(poly: Poly) -> sympy.Expr:
            return sympy.Add(
                *(
                    sympy.Mul(sympy.Rational(_number(x)), *map(pow, symbols, map(int, exponents)))
                    for exponents, x in poly.terms()
                )
            )

        above, below = self.fraction(powers)
        return expression(above) / sympy.Mul(*(expression(x) ** n for x, n in monic_factors(below)))

    def __iter__(self) -> Iterator[Powers]:
        return iter(self.numerators)

    def __len__(self) -> int:
        return len(self.numerators)

    def __contains__(self, powers: object) -> bool:
        return powers in self.numerators

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'scalar integral')} of {self.title}>"

    def __reduce__(self) -> tuple[object, ...]:
        """python-flint's polynomials do not pickle, so they travel as dictionaries."""

        def plain(poly: Poly) -> dict[Powers, Fraction]:
            return {tuple(map(int, exponents)): _number(x) for exponents, x in poly.terms()}

        numerators = {powers: plain(x) for powers, x in self.numerators.items()}
        invariants = {name: plain(x) for name, x in self.invariants.items()}
        polys = numerators, plain(self.denominator), invariants
        return _restored, (
            self.symbols,
            self.family,
            *polys,
            self.modulus,
            self.helicities,
            self.title,
        )


def _number(x: Poly) -> Fraction:
    """A coefficient of a python-flint polynomial: a rational or a residue."""
    return Fraction(int(x.p), int(x.q)) if hasattr(x, "q") else Fraction(int(x))


def _restored(symbols, family, numerators, denominator, invariants, modulus, *notes):  # type: ignore[no-untyped-def]
    ring = Ring(symbols, modulus)

    def poly(terms: dict[Powers, Fraction]) -> Poly:
        return ring.context.from_dict({m: ring.number(x).coeffs()[0] for m, x in terms.items()})

    numerators, invariants = (
        {k: poly(x) for k, x in own.items()} for own in (numerators, invariants)
    )
    return IntegralSum(family, numerators, poly(denominator), invariants, modulus, *notes)


def monic_factors(poly: Poly) -> list[tuple[Poly, int]]:
    """The irreducible factors of a monic polynomial, with their powers."""
    return [(x / x.leading_coefficient(), int(n)) for x, n in poly.factor()[1]]


def integrals(
    terms: DiagramSum | Diagram, point: Point | str, *, modulus: int | None = None
) -> IntegralSum:
    """A sum with up to five legs as scalar integrals, with coefficients rational in d.

    No polarization is left, no integral is scaleless, and those that differ by the labels of the
    faces are merged. The result has the integral of the sum, but not its value at a point.

    Parameters
    ----------
    terms
        A sum, a diagram or a list of diagrams.
    point
        The momenta and polarizations; loop momenta are ignored, and floats are taken as the
        fractions that they are. For four gluons it can be helicities such as ``"--++"``. Then
        s12 and s23 stay symbols, and a spinor phase is left out.
    modulus
        A prime, modulo which to compute.

    Examples
    --------
    >>> import loopgraph as lg
    >>> found = integrals(lg.kernel(1, 2), lg.Point([[3, 0], [-3, 0]], [[0, 1], [0, 1]]))
    >>> found.family.momenta, found[1, 1]
    (['l1', 'l1+k1'], (18 - 27*d)/(d - 1))
    """
    terms = _listed(terms)
    word, loops = terms.word, terms.loops
    if len(word) > MOST_LEGS:
        raise InputError(
            f"scalar integrals are for up to {MOST_LEGS} legs, not {len(word)}: more momenta are "
            "not independent in four dimensions. Write the integrand with its tensors instead"
        )
    modulus = None if modulus is None else Modular(modulus).modulus
    if modulus == 2:
        raise InputError("the modulus must be an odd prime: dot products hold a factor 1/2")
    frame = _frame(point, word, modulus)
    on_shell = isinstance(terms, DiagramSum) and terms.on_shell
    if on_shell and Family.on_shell(len(word), loops).vanishing & frame.squares.keys():
        warnings.warn(
            "the sum is on shell, but the point is not: it is taken as it is", stacklevel=2
        )
    return in_frame(terms, frame, point if isinstance(point, str) else None)


def _listed(terms: object) -> DiagramSum:
    if isinstance(terms, DiagramSum):
        return terms
    found = [terms] if isinstance(terms, Diagram) else terms
    if not isinstance(found, Sequence) or not all(isinstance(x, Diagram) for x in found):
        raise InputError(f"expected a sum or diagrams, not {type(terms).__name__}")
    return sum_of(found)


def _frame(point: Point | str, word: str, modulus: int | None) -> Frame:
    if isinstance(point, str):
        if len(point) != 4 or set(point) - set("+-") or word != "gggg":
            raise InputError(
                f"s12 and s23 stay symbols for four gluons with helicities such as '--++', not "
                f"for {point!r} with the legs {word}: give a point, such as a helicity_point"
            )
        return helicity_frame(point, modulus)
    if not isinstance(point, Point):
        raise InputError(f"expected a loopgraph.Point or helicities, not {type(point).__name__}")
    if point.batch is not None:
        raise InputError("scalar integrals need a single point, not a batch")
    if point.legs != len(word):
        raise InputError(f"the point has {point.legs} momenta, but there are {len(word)} legs")
    for leg, (letter, vector) in enumerate(zip(word, point.polarizations, strict=True), 1):
        if letter == "g" and vector is None:
            raise InputError(f"leg {leg} is a gluon, but the point gives it no polarization")
    if modulus is not None and not point.exact:
        raise InputError("coefficients modulo a prime need a point of integers or fractions")
    return point_frame(point, word, modulus)


def in_frame(terms: DiagramSum, frame: Frame, helicities: str | None = None) -> IntegralSum:
    """`integrals` for legs that are already resolved."""
    scalars = ("d",)
    word, loops = terms.word, terms.loops
    products = Products(frame, loops, scalars)
    family, ring, squares = products.family, products.ring, products.squares
    groups = _with_a_scale(terms, family)
    # Over one denominator for all, the whole sum is a polynomial.
    highest: Counter[tuple[int, int]] = Counter()
    for group in groups:
        highest |= Counter(group.denominator.lines)
    numerators = Numerators(ring, products.dots, word, loops)

    def numerator(group: Group) -> Poly:
        missing = highest - Counter(group.denominator.lines)
        factor = prod((squares[line] ** n for line, n in missing.items()), start=ring.one)
        return ring.reduced(numerators.over(group) * ring.reduced(factor))

    total = ring.total(map(numerator, track(groups, "contracting")))
    above, below = products.averaged(products.resolved(total))
    trees = ring.reduced(
        prod((squares[x] ** highest[x] for x in family.invariants), start=ring.one)
    )
    if trees != ring.conjugate(trees):
        above, trees = (ring.reduced(x * ring.conjugate(trees)) for x in (above, trees))
    small = Ring((*scalars, *frame.ring.names), ring.modulus)
    found: dict[Powers, Poly] = {}
    top = [highest[line] for line in family.lines]
    for exponents, x in track(by_powers(above, [squares[x] for x in family.lines]), "integrals"):
        powers = [a - b for a, b in zip(top, exponents, strict=True)]
        if not family.scaleless(powers):
            key = family.canonical(powers)
            found[key] = found.get(key, small.zero) + small.converted(x)
    return IntegralSum(
        family,
        {powers: found[powers] for powers in sorted(found, reverse=True) if found[powers]},
        small.converted(below * trees) * small.converted(frame.below),
        {name: small.converted(squares[line]) for line, name in family.invariants.items()},
        ring.modulus,
        helicities,
        repr(terms) if isinstance(terms, DiagramSum) else counted(len(terms), "diagram"),
    )


def _with_a_scale(terms: DiagramSum, family: Family) -> list[Group]:
    """The diagrams by denominator, without those that are scaleless as a whole."""
    groups = by_denominator(track(terms, "grouping", len(terms)))
    for over in (group.denominator for group in groups):
        for line in family.vanishing.intersection(over.lines):
            leg = line[1] - line[0] in (1, family.legs - 1)
            raise PoleError(
                f"the point is on a pole: the propagator 1/({over.momentum_text(line)})^2 is "
                + "infinite"
                + ". Drop the loops on on-shell legs with on_shell=True (--on-shell)" * leg
            )
    return [
        group
        for group in groups
        if not family.scaleless([line in group.denominator.lines for line in family.lines])
    ]
