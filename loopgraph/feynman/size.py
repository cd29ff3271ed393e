"""How large a request is, found before any of its graphs is made."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import factorial, gcd
from typing import NoReturn

from loopgraph.errors import TooLargeError
from loopgraph.feynman.path_integral import OverBudgetError, graph_sum
from loopgraph.feynman.request import Request
from loopgraph.feynman.theories import SCALAR, Theory

LIMIT = 200_000

_BUDGET = 8_000_000  # for one count: under a second
_MOST_ORDER = 400  # past this, a count is not even begun
_LARGEST_SAMPLE = 12  # of the smaller requests that say how large a huge one is

_LIFT = "To go on anyway, raise it with --limit (in Python: limit=N or None)"


def is_plainly_empty(request: Request) -> bool:
    """Say whether the degrees of the vertices alone rule out every graph."""
    if not request.degrees:
        return True
    if request.one_pi and request.loops == 0:  # an irreducible tree is a single vertex
        return request.legs not in request.degrees
    return request.order % gcd(*[degree - 2 for degree in request.degrees]) != 0


def checked_size(request: Request, limit: int) -> Fraction:
    """Return the sum of 1/|Aut|, a lower bound on the number of graphs, if it is within `limit`."""
    size = _size(request)
    if size is None:
        _refuse_uncounted(request, limit)
    if size > limit:
        raise TooLargeError(
            f"{_named(request)} has at least {int(size):,} Feynman graphs, and the limit is "
            f"{limit:,}. {_LIFT}"
        )
    # A theory may have few graphs among very many topologies, all of which would be tried.
    if size and len(request.theory.field_of) > 1:
        most = max(limit, LIMIT)
        labelled = _size(_without_fields(request))
        if labelled is None or labelled > most * factorial(request.legs):
            raise TooLargeError(
                f"{_named(request)} has too many topologies to search for its Feynman graphs, "
                f"as the limit is {most:,}. {_LIFT}"
            )
    return size


def _size(request: Request) -> Fraction | None:
    """Return the sum of 1/|Aut|, or None if even that is too much work."""
    if request.order > _MOST_ORDER:
        return None
    try:
        return graph_sum(request, budget=_BUDGET)
    except OverBudgetError:
        return None


def _refuse_uncounted(request: Request, limit: int) -> NoReturn:
    """Raise for a request that cannot be counted, if possible with the size of a smaller one."""
    for smaller in _samples(request):
        size = _size(smaller)
        if size is None:
            break
        if size > limit:
            raise TooLargeError(
                f"{_named(request)} has far more than {int(size):,} Feynman graphs, and the "
                f"limit is {limit:,}. {_LIFT}"
            )
    raise TooLargeError(
        f"{_named(request)} is too large even to count its Feynman graphs; pass limit=None to try"
    )


def _samples(request: Request) -> Iterator[Request]:
    """Yield requests that grow towards this one."""
    for size in range(3, _LARGEST_SAMPLE + 1):
        loops = min(request.loops, size - 1)
        # The same cap on each letter keeps the ghosts balanced.
        cap = max(1, size // len(request.leg_counts))
        leg_counts = {letter: min(count, cap) for letter, count in request.leg_counts.items()}
        smaller = replace(request, loops=loops, leg_counts=leg_counts)
        if smaller == request:
            return
        yield smaller


def _without_fields(request: Request) -> Request:
    """Return the request for one scalar with vertices of the same degrees."""
    words = {"s" * degree: "1" for degree in request.degrees}
    theory = Theory({"s": SCALAR}, words, request.theory.name)
    return replace(request, leg_counts={"s": request.legs}, theory=theory)


def _named(request: Request) -> str:
    return f"loops={request.loops} with {request.legs} legs"
