"""The estimated size of a request, by which it is refused before any work starts."""

from math import exp, lgamma, log

from loopgraph.errors import TooLargeError, whole_number
from loopgraph.graphs.surgery import check_vertices
from loopgraph.graphs.theories import THEORIES
from loopgraph.wording import counted

LIMIT = 5_000_000  # estimated diagrams, or steps of the currents method
TERMS_EACH = 10_000  # terms of an expansion that count as one diagram


def read_limit(limit: object) -> int | None:
    """A user's limit, which may be written like 1e7."""
    if isinstance(limit, float) and limit.is_integer():
        limit = int(limit)
    return None if limit is None else whole_number("limit", limit, 1)


def log_diagrams(loops: int, legs: int, theory: str, kernel: bool) -> float:
    """The logarithm of the number of diagrams, good to a factor of two or three near the limit.

    The cubic diagrams of an integrand are dual to loopless triangulations of a polygon, which
    have a closed count. The factor for kernels is fitted, as are those in the table of theories.
    """
    n, order = float(min(legs, 10**12)), float(min(loops, 10**12))

    def cubic(n: float) -> float:
        above = (order + 1) * log(2) + lgamma(2 * n - 2) + lgamma(2 * n + 3 * order - 3)
        return above - 2 * lgamma(n - 1) - lgamma(order + 1) - lgamma(2 * n + 2 * order - 1)

    size = cubic(n)
    if kernel:  # from two legs on, the ways to spread more legs over the lines of the rim
        rim = 2 * (order - 1)
        spread = lgamma(n + rim) - lgamma(n) - lgamma(rim + 2)
        size = min(size, cubic(2) + spread - 0.17 * min(order - 1, 2))
    return max(size + sum(term(order, n, kernel) for term in THEORIES[theory].growth), 0)


def log_steps(loops: int, legs: int, dimension: int = 4) -> float:
    """The logarithm of the tensor products that the currents method needs, roughly."""
    larger = 4 * (log(max(dimension, 8)) - log(8))  # below 8, calls cost more than components
    return 3 * log(legs + 1) - log(6) + min(loops, 10**12) * log(30) + larger


def check_size(loops: int, legs: int, theory: str, kernel: bool, limit: int | None) -> None:
    """Refuse to list more diagrams than `limit`."""
    refuse_above(limit, log_diagrams(loops, legs, theory, kernel), loops, legs, "diagrams")
    check_vertices(legs + 2 * loops)


def about(log_size: float) -> str:
    """A large number, from its logarithm."""
    return f"10^{log_size / log(10):.0f}" if log_size > 25 else f"{exp(log_size):.2g}"


def refuse_above(
    limit: int | None, log_size: float, loops: int, legs: int, unit: str, allowed: int = 1
) -> None:
    """Raise if an estimated size is above `allowed` times `limit`."""
    if limit is not None and log_size > log(limit * allowed):
        times = f" (times {allowed:,} for {unit})" * (allowed > 1)
        raise TooLargeError(
            f"too large: {counted(loops, 'loop')} and {legs} legs make about {about(log_size)} "
            f"{unit}, and the limit is {limit:,}{times}. To go on anyway, raise it with --limit "
            "(in Python: limit=N or None)"
        )
