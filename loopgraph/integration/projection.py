"""From an expanded kernel with one external momentum to the scalar integrals of `kite`."""

from math import prod

import flint

from loopgraph.algebra.dots import Poly
from loopgraph.algebra.expansion import Expansion
from loopgraph.integration import kite
from loopgraph.progress import track

_RING = flint.fmpq_mpoly_ctx.get(("x0", "x1", "y0", "y1", "xy", "eps"), "lex")
_X0, _X1, _Y0, _Y1, _XY, _EPS = _RING.gens()

#: The place among the indices of the line between two regions; 2 and 3 are the faces.
_PLACES = {(2, 0): 0, (2, 1): 1, (3, 0): 2, (3, 1): 3, (2, 3): 4}

_DOTS = {
    ("k", "k"): _RING.constant(1),
    ("k", "l1"): (_X1 - _X0 - 1) / 2,
    ("k", "l2"): (_Y1 - _Y0 - 1) / 2,
    ("l1", "l1"): _X0,
    ("l1", "l2"): (_X0 + _Y0 - _XY) / 2,
    ("l2", "l2"): _Y0,
}


def integrated(expansion: Expansion, *, trace: bool = False) -> kite.Value:
    """The integral of an expansion at k_1 = k, k_2 = -k and k^2 = 1, in units of g^2 N per loop.

    A third leg has no momentum. Every polarization is replaced by k, or with `trace` the two
    polarizations are summed over a basis.
    """
    loops = expansion.signature.loops
    terms = track(_scalar_integrals(expansion, trace).items(), "integrating")
    return kite.combination(
        (factor / 2**loops, kite.integral(indices) if loops else kite.Value(kite.FIELD.one))
        for indices, factor in terms
    )


def _scalar_integrals(expansion: Expansion, trace: bool) -> dict[tuple[int, ...], kite.Ratio]:
    """The indices of each integral, and its coefficient."""
    signature = expansion.signature
    legs, size = len(signature.word), (0, 2, 5)[signature.loops]
    region = (0, 1, *[0] * (legs - 2), 2, 3)  # no momentum separates a third region from region 0
    found: dict[tuple[int, ...], kite.Ratio] = {}
    for denominator, numerator in expansion.numerators.items():
        powers = [0] * size
        for a, b in denominator.lines:
            powers[_PLACES[region[a], region[b]]] += 1
        for (*lowered, order), c in _projected(numerator, signature.ring.names, trace).terms():
            indices = tuple(own - int(less) for own, less in zip(powers, lowered, strict=False))
            term = int(c.p) * kite.EPS ** int(order) / int(c.q)
            found[indices] = found.get(indices, 0) + term
    return found


def _projected(numerator: Poly, names: tuple[str, ...], trace: bool) -> Poly:
    """A numerator without its polarizations, in the squares of the lines and eps."""
    total, d = _RING.constant(0), 4 - 2 * _EPS
    for powers, coefficient in numerator.terms():
        dots = [
            name.split(".")
            for name, power in zip(names[:-1], powers, strict=False)
            for _ in range(power)
        ]
        factor = coefficient * d ** powers[-1]
        if trace:
            ends = [b for a, b in dots if a[0] == "e"]
            dots = [dot for dot in dots if dot[0][0] != "e"]
            factor *= d if ends == ["e2"] else _dot(*ends)
        total += prod((_dot(*dot) for dot in dots), start=factor)
    return total


def _dot(one: str, other: str) -> Poly:
    a, b = sorted(name if name[0] == "l" else "k" for name in (one, other))
    return (-1) ** [one, other].count("k2") * _DOTS[a, b]
