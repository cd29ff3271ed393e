"""Checks on a request before any work starts: its arguments, and its estimated size."""

from math import exp, lgamma, log

from loopgraph.errors import InputError, TooLargeError, one_of, whole_number
from loopgraph.graphs.ghosts import rim_heights
from loopgraph.wording import counted

THEORIES = ("ym", "gluon", "phi3")
WEIGHTS = ("planar", "feynman")

LIMIT = 5_000_000  # estimated diagrams, or steps of the currents method
TERMS_EACH = 10_000  # terms of an expansion that count as one diagram
MOST_VERTICES = 4000  # dart numbers are 16-bit integers


def leg_word(legs: object, theory: str, least: int = 2) -> str:
    """The legs as a word over g, b, c."""
    one_of("theory", theory, THEORIES)
    if isinstance(legs, str) and set(legs) - set("gbc"):
        raise InputError(f"legs must be a number or a word over g, b and c, not the text {legs!r}")
    count = len(legs) if isinstance(legs, str) else whole_number("legs", legs, None)
    if count < least:
        raise InputError(f"too few legs: this needs at least {least}, not {count}")
    check_vertices(count)
    word = legs if isinstance(legs, str) else "g" * count
    if theory != "ym" and set(word) != {"g"}:
        raise InputError(f"theory {theory!r} has no ghosts, so the legs cannot be {word!r}")
    rim_heights(word)
    return word


def check_vertices(count: int) -> None:
    """Refuse graphs that the compact form cannot hold."""
    if count > MOST_VERTICES:
        raise TooLargeError(f"too large: no diagram can have more than {MOST_VERTICES} vertices")


def log_diagrams(loops: int, legs: int, theory: str, kernel: bool) -> float:
    """The logarithm of the number of diagrams, good to a factor of about two near the limit.

    The cubic diagrams of an integrand are dual to loopless triangulations of a polygon, which
    have a closed count. The factors for kernels, quartic vertices and ghosts are fitted.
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
    if theory != "phi3":
        size += 0.46 * max(n - 2, 0) + (0.8 if kernel else 0.72) * order + 0.1 * (order > 4) - 0.5
    if theory == "ym":
        size += 0.5 * order * (1 / (1 + 0.12 * (n - 2)) if kernel else 1)
    return max(size, 0)


def log_steps(loops: int, legs: int, dimension: int = 4) -> float:
    """The logarithm of the tensor products that the currents method needs, roughly."""
    larger = 4 * log(max(dimension / 8, 1))  # below that, the calls cost more than the components
    return 3 * log(legs + 1) - log(6) + min(loops, 10**12) * log(30) + larger


def log_terms(loops: int, word: str, theory: str, kernel: bool) -> float:
    """The logarithm of the terms of an off-shell expansion: a fit, good to a factor of ten."""
    each = word.count("g") * log(12) + loops * log(3.5) - log(170)
    return log_diagrams(loops, len(word), theory, kernel) + max(each, 0) * (theory != "phi3")


def check_size(loops: int, legs: int, theory: str, kernel: bool, limit: int | None) -> None:
    """Refuse to list more diagrams than `limit`."""
    refuse_above(limit, log_diagrams(loops, legs, theory, kernel), loops, legs, "diagrams")
    check_vertices(legs + 2 * loops)


def refuse_above(
    limit: int | None, log_size: float, loops: int, legs: int, unit: str, allowed: int = 1
) -> None:
    """Raise if an estimated size is above `allowed` times `limit`."""
    if limit is not None and log_size > log(limit * allowed):
        size = f"10^{log_size / log(10):.0f}" if log_size > 25 else f"{exp(log_size):.2g}"
        times = f" (times {allowed:,} for {unit})" * (allowed > 1)
        raise TooLargeError(
            f"too large: {counted(loops, 'loop')} and {legs} legs make about {size} {unit}, and "
            f"the limit is {limit:,}{times}. To go on anyway, raise it with --limit "
            "(in Python: limit=N or None)"
        )
