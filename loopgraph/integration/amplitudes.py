"""`amplitude`: the integrated on-shell integrand, as a series in eps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate
from numbers import Rational

import numpy as np

from loopgraph.errors import InputError, PoleError, TooLargeError, as_fraction, warn, whole_number
from loopgraph.graphs.requests import integrand
from loopgraph.graphs.surgery import check_vertices
from loopgraph.graphs.theories import theory_named
from loopgraph.integration.frame import NOISE
from loopgraph.integration.gluons import five_helicities, four_helicities, with_polarizations
from loopgraph.kinematics.helicity import HelicityPoint
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import DOUBLE, working
from loopgraph.kinematics.request import check_modulus

#: The (loops, legs) whose masters are known here.
SIZES = ((1, 4), (1, 5), (2, 4))


@dataclass(frozen=True, repr=False)
class Amplitude:
    """What `amplitude` returns: ``A[k]`` is the coefficient of eps^k, for k up to 0.

    Attributes
    ----------
    tree
        The tree amplitude at the same point.
    invariants
        The values of s12, s23, ..., in the mostly-minus metric.
    """

    loops: int
    helicities: str | None
    theory: str
    nf_over_n: Fraction | None
    invariants: dict[str, Fraction | complex]
    tree: complex
    _rows: tuple[tuple[complex, ...], ...]  # for each number of quark loops, from the leading pole

    @property
    def powers(self) -> range:
        """The powers of eps, from the highest pole that the loops allow."""
        return range(-2 * self.loops, 1)

    @property
    def by_quark_loops(self) -> tuple[Amplitude, ...]:
        """The series that multiply 1, nf/N and (nf/N)^2."""
        return tuple(replace(self, nf_over_n=None, _rows=(row,)) for row in self._rows)

    def __getitem__(self, power: int) -> complex:
        if whole_number("the power of eps", power, None) > 0:
            raise InputError(f"amplitudes are expanded through eps^0, not eps^{power}")
        if power not in self.powers:
            return 0j
        if self._needs_nf:
            raise InputError(
                "this amplitude depends on nf/N: give a number as nf_over_n (--nf-over-n), or "
                "take the coefficient of (nf/N)^k from by_quark_loops[k]"
            )
        z = float(self.nf_over_n or 0)
        return sum((z**k * row[power - 1] for k, row in enumerate(self._rows)), 0j)

    def __iter__(self) -> Iterator[complex]:
        """The coefficients of the `powers`."""
        return map(self.__getitem__, self.powers)

    @property
    def _needs_nf(self) -> bool:
        return self.nf_over_n is None and len(self._rows) > 1

    @property
    def title(self) -> str:
        """What was asked for, in one line."""
        name = f"{self.loops}-loop amplitude" if self.loops else "tree amplitude"
        flavours = "" if self.nf_over_n is None else f", nf/N = {self.nf_over_n}"
        return f"{name} {self.helicities or 'of gluons'}, theory {self.theory}{flavours}"

    def __repr__(self) -> str:
        lines = [self.title, ", ".join(f"{s} = {_text(x)}" for s, x in self.invariants.items())]
        header = ["", "amplitude", *["over the tree"] * bool(self.tree and self.loops)]
        table = [header] if self.loops else []
        for k, part in enumerate(self.by_quark_loops if self._needs_nf else [self]):
            for power, x in zip(self.powers, part, strict=True):
                name = f"(nf/N)^{k} " * self._needs_nf + f"eps^{power}"
                table.append([name, _text(x), _text(x / (self.tree or 1))][: len(header)])
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        return "\n".join(filter(None, lines))


def _text(x: Fraction | complex) -> str:
    """Twelve digits, and no part that is only the rounding of the other."""
    if isinstance(x, Rational):
        return str(x)
    real, imaginary = (part if abs(part) > 1e-13 * abs(x) else 0 for part in (x.real, x.imag))
    return f"{real:.12g}" + (f"{imaginary:+.12g}j" if imaginary else "")


def amplitude(
    loops: int,
    point: Point,
    *,
    theory: str = "ym",
    nf_over_n: Fraction | float | None = None,
    xi: Fraction | float | None = 0,
) -> Amplitude:
    """The colour-ordered gluon amplitude through eps^0, not renormalized.

    The scheme is that of 't Hooft and Veltman, with d = 4 - 2 eps and mu = 1. Each loop leaves
    out g^2 N c_Gamma, where c_Gamma = Gamma(1-eps)^2 Gamma(1+eps) / Gamma(1-2 eps) / (4 pi)^(d/2).
    Invariants are mostly-minus, and a positive one has +i0.

    Parameters
    ----------
    loops
        0 for any number of gluons, 1 for four or five, and 2 for four.
    point
        A `helicity_point`, or an exact on-shell `Point` with any transverse polarizations.
    theory
        ``"ym"``, or ``"qcd"`` to add quark loops.
    nf_over_n
        The number of flavours over that of colours. Without it, see `Amplitude.by_quark_loops`.
    xi
        The gauge parameter, on which nothing depends. Two loops always use 0.

    Examples
    --------
    >>> from loopgraph import helicity_point
    >>> A = amplitude(1, helicity_point("--++"))
    >>> round(abs(A[-2] / A.tree), 10)
    4.0
    """
    loops = whole_number("loops", loops, 0)
    model = theory_named(theory)
    if not model.ghosts:  # without them, gluon loops are not gauge invariant
        raise InputError(f"amplitudes are for the theories 'ym' and 'qcd', not {theory!r}")
    z, gauge = model.parameters(nf_over_n, xi)
    _check_point(loops, point)
    with working(point.precision):
        invariants = _invariants(loops, point)
    helicities = point.helicities if isinstance(point, HelicityPoint) else None
    tree = 0j  # as it is with fewer than two gluons of a helicity, where floats would leave noise
    if not helicities or point.legs == 3 or min(map(helicities.count, "+-")) > 1:
        bare = Point(point.momenta, point.polarizations, metric=point.metric)
        tree = complex(integrand(0, point.legs, on_shell=True).evaluate(bare))
    rows = [[tree]]
    if loops:
        if loops > 1 and gauge:
            warn(
                "two loops are reduced in Feynman gauge: the amplitude does not depend on xi, "
                f"but xi = {gauge} is no test of that"
            )
        request = loops, theory, gauge if gauge and loops == 1 else Fraction(0)
        s = [Fraction(x.real) for x in invariants.values()]
        if isinstance(point, HelicityPoint):
            rows = (four_helicities if len(s) == 2 else five_helicities)(request, point, s).tolist()
        else:
            rows = with_polarizations(request, point, s).tolist()
    series = tuple(tuple(map(complex, row)) for row in rows[: None if model.quarks else 1])
    if not point.exact:
        invariants = {name: x + 0.0 for name, x in invariants.items()}
    return Amplitude(loops, helicities, theory, z, invariants, tree, series)


def check_size(loops: int, legs: int) -> None:
    """Say why an amplitude of this size is not computed here, if so."""
    whole_number("loops", loops, 0)
    check_vertices(legs)
    if legs < (4 if loops else 3):
        raise InputError(f"a tree needs at least 3 legs, and a loop amplitude 4, not {legs}")
    if loops and (loops, legs) not in SIZES:
        raise TooLargeError(
            f"too large: amplitudes are integrated at one loop with 4 or 5 legs and at two loops "
            f"with 4, not for loops = {loops} with {legs} legs. For up to 5 legs, export "
            "the scalar integrals of `integrals`, and reduce them with Kira"
        )


def _check_point(loops: int, point: Point) -> None:
    if not isinstance(point, Point):
        raise InputError(
            f"expected a point such as helicity_point('--++'), not {type(point).__name__}"
        )
    if point.batch is not None:
        raise InputError("an amplitude needs a single point, not a batch")
    check_size(loops, point.legs)
    check_modulus(point, None)
    if isinstance(point, HelicityPoint):
        return
    if (
        not point.exact
        or point.metric == "euclidean"
        or any(e is None for e in point.polarizations)
    ):
        raise InputError(
            "an amplitude needs a helicity point, such as helicity_point('--++', momenta=k), or "
            "else exact momenta and polarizations in the minkowski or split metric"
        )
    for leg, (e, k) in enumerate(zip(np.array(point.polarizations), point.momenta, strict=True), 1):
        if point.dot(k, k) or point.dot(e, k):
            raise InputError(f"leg {leg} is not on shell: it needs k^2 = 0 and e.k = 0")
        if any(e[4:]) or any(k[4:]):
            raise InputError(f"leg {leg} reaches beyond four dimensions, which only loops may")


def _invariants(loops: int, point: Point) -> dict[str, Fraction | complex]:
    """The independent ones of s12, s23, ... Any that an amplitude divides by must not vanish."""
    legs, k = point.legs, point.momenta
    noise = 0 if point.exact else 2.0 ** (NOISE - min(point.precision or DOUBLE, 1000))

    def invariant(members: Iterable[int], a: Array, b: Array) -> tuple[str, Fraction | complex]:
        name = "s" + ("," if legs > 9 else "").join(str(i % legs + 1) for i in members)
        value, rounding = point.dot(a, b), noise and noise * abs(a) @ abs(b)
        if abs(value) <= rounding:
            raise PoleError(f"the invariant {name} vanishes: move the point off it")
        if abs(value.imag) <= rounding:
            return name, as_fraction(value.real)
        if loops:
            raise InputError(
                f"the invariant {name} = {complex(value):.6g} is not real, as loops need"
            )
        return name, complex(value)

    def pair(i: int, j: int) -> tuple[str, Fraction | complex]:
        return invariant((i, j), 2 * k[i], k[j % legs])

    adjacent = dict(pair(i, i + 1) for i in range({3: 0, 4: 2}.get(legs, legs)))
    for first in range(legs):
        if loops:
            pair(first, first + 2)
        for count, total in enumerate(accumulate(k[first : first + legs - 3]), 1):
            if count > 2:  # shorter and longer runs of legs are pairs
                invariant(range(first, first + count), total, total)
    return adjacent
