"""Sums of 1/|Aut| from the path integral in zero dimensions, without making any graph.

There every line and every vertex is 1, so a Green function counts its graphs. The action is

    A^2/2 - g A^3/3! - g^2 A^4/4! + b (1 - g A) c + Q (1 - g A) q.

The fermions are integrated out first. That leaves (1 - g A)^(-w) exp(s/(1 - g A)), where w is the
weight of a closed ghost loop plus that of a quark loop, and s the product of the two ghost sources.
Everything is a polynomial in the boson source x and in s at each order in g, and is cut off above
the order wanted.
"""

from dataclasses import replace
from fractions import Fraction
from math import factorial

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from loopgraph.errors import TooLargeError
from loopgraph.feynman.request import Request

_RING = fmpq_mpoly_ctx.get(("g", "x", "s"), "lex")
_G, _X, _S = _RING.gens()
_ZERO, _ONE = _RING.constant(0), _RING.constant(1)

# Counting takes a tenth of a second at the first of these orders, and seconds past the second.
_CHEAP_ORDER, _DEAR_ORDER = 14, 20


def graph_sum(request: Request, ghost_loop: int = 1, quark_loop: int = 1) -> Fraction:
    """Return the sum of 1/|Aut| over the graphs of `request`, with these factors per loop."""
    order = request.order
    weights = {"ghost": ghost_loop, "quark": quark_loop}
    series = _connected(request, sum(weights[species] for species in request.theory.fermions))
    # With two legs, every line that cuts the graph in two carries the momentum of a leg.
    if request.one_pi or (request.on_shell and request.legs == 2):
        series = _legendre_transform(series, order)
    elif request.on_shell:
        boson = _power(2 * _coefficient(series, 2, 0), -1, order)
        ghost_pair = _power(_coefficient(series, 0, 1), -2, order)
        series = _substitute(series, _X * boson, _S * ghost_pair, order)
    term = series[order, request.bosons, request.ghost_pairs]
    labellings = factorial(request.bosons) * factorial(request.ghost_pairs) ** 2
    return Fraction(int(term.p), int(term.q)) * labellings


def refuse_if_large(request: Request, limit: int) -> None:
    """Raise if the sum of 1/|Aut|, a lower bound on the number of graphs, is above `limit`.

    A huge request is approached from below, and is refused at a size that is still cheap to count.
    """
    smaller = None
    size = max(request.loops, request.legs) if request.order <= _CHEAP_ORDER else 2
    while smaller != request:
        size += 1
        pairs = min(request.ghost_pairs, size // 2)
        smaller = replace(
            request,
            loops=min(request.loops, size - 1),
            bosons=min(request.bosons, size - 2 * pairs),
            ghost_pairs=pairs,
        )
        estimate = graph_sum(smaller)
        if estimate <= limit and smaller != request and smaller.order > _DEAR_ORDER:
            raise TooLargeError(
                f"loops={request.loops} with {request.legs} legs has far more than "
                f"{int(estimate):,} Feynman graphs, too many to count; pass limit=None to try"
            )
        if estimate > limit:
            amount = "at least" if smaller == request else "far more than"
            raise TooLargeError(
                f"loops={request.loops} with {request.legs} legs has {amount} {int(estimate):,} "
                f"Feynman graphs, and the limit is {limit:,}. To go on anyway, raise it with "
                "--limit (in Python: limit=N or None)"
            )


def _connected(request: Request, fermion_loop: int) -> fmpq_mpoly:
    """Return log Z less its free part. Counterterms cancel the tadpoles and unwanted snails."""
    order = request.order
    quartic = _G**2 if 4 in request.theory.degrees else _ZERO
    vertices = _G * _X**3 / 6 + quartic * _X**4 / 24
    vertices -= fermion_loop * _log(-_G * _X, order)
    if request.ghost_pairs:
        vertices += _S * (_power(-_G * _X, -1, order) - 1)
    tadpole = snail = _ZERO
    while True:  # each pass makes the counterterms right to a higher order
        weight = _exp(vertices - tadpole * _X - snail * _X**2 / 2, order)
        series = _log(_gaussian_average(weight) - 1, order)
        left_over = _coefficient(series, 1, 0)
        propagator = 1 + 2 * _coefficient(series, 2, 0)
        next_snail = _ZERO if request.snails else _cut(quartic * propagator / 2, order)
        if left_over == 0 and next_snail == snail:
            return series - _coefficient(series, 0, 0)
        tadpole, snail = tadpole + left_over, next_snail


def _gaussian_average(weight: fmpq_mpoly) -> fmpq_mpoly:
    """Average weight(x + A) over a unit Gaussian A, which is to apply exp(d^2/dx^2 / 2)."""
    total, pairs = _ZERO, 0
    while weight != 0:
        total += weight
        pairs += 1
        weight = weight.derivative("x").derivative("x") / (2 * pairs)
    return total


def _legendre_transform(connected: fmpq_mpoly, order: int) -> fmpq_mpoly:
    """Trade the sources for the fields: x becomes the boson, and s the product b c."""
    by_x, by_s = connected.derivative("x"), connected.derivative("s")
    x, s = _X, _S
    for known in range(1, order + 1):
        slope = _substitute(by_s, x, s, known)
        x, s = _X - _substitute(by_x, x, s, known), _S * _power(slope, -2, known)
    slope = _substitute(by_s, x, s, order)
    free = (x - _X) ** 2 / 2 + _S - s - 2 * s * slope
    return _cut(_substitute(connected, x, s, order) + free, order)


def _cut(series: fmpq_mpoly, order: int) -> fmpq_mpoly:
    return series % _G ** (order + 1)


def _coefficient(series: fmpq_mpoly, of_x: int, of_s: int) -> fmpq_mpoly:
    terms = series.to_dict().items()
    return _RING.from_dict({(g, 0, 0): c for (g, x, s), c in terms if (x, s) == (of_x, of_s)})


def _taylor(coefficients: list[fmpq], small: fmpq_mpoly, order: int) -> fmpq_mpoly:
    total = _ZERO
    for coefficient in reversed(coefficients):
        total = _cut(total * small, order) + coefficient
    return total


def _exp(small: fmpq_mpoly, order: int) -> fmpq_mpoly:
    return _taylor([fmpq(1, factorial(k)) for k in range(order + 1)], small, order)


def _log(small: fmpq_mpoly, order: int) -> fmpq_mpoly:
    """Return log(1 + small)."""
    return -_taylor([fmpq(0), *(fmpq(1, k) for k in range(1, order + 1))], -small, order)


def _power(small: fmpq_mpoly, exponent: int, order: int) -> fmpq_mpoly:
    """Return (1 + small)^exponent."""
    return _exp(exponent * _log(small, order), order)


def _substitute(series: fmpq_mpoly, x: fmpq_mpoly, s: fmpq_mpoly, order: int) -> fmpq_mpoly:
    total = _ZERO
    x_powers, s_powers = [_ONE], [_ONE]
    for (of_g, of_x, of_s), coefficient in _cut(series, order).to_dict().items():
        for powers, base, needed in ((x_powers, x, of_x), (s_powers, s, of_s)):
            while len(powers) <= needed:
                powers.append(_cut(powers[-1] * base, order))
        rest = order - of_g
        total += coefficient * _G**of_g * _cut(x_powers[of_x], rest) * _cut(s_powers[of_s], rest)
    return _cut(total, order)
