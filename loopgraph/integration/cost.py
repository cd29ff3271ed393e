"""The time and the memory that `integrals` will take, before any diagram is listed."""

from math import exp

from loopgraph.errors import warn
from loopgraph.graphs.sums import DiagramSum
from loopgraph.resources import check_room, free_memory
from loopgraph.wording import duration

LONG = 60  # seconds, from which on the time is announced


def estimated(total: DiagramSum) -> tuple[float, float]:
    """The seconds and the bytes, each good to a factor of about three.

    They are fitted to runs through four loops. Numerators with momenta take most of both.
    Without any, the time goes into finding the integrals that have no scale.
    """
    diagrams = sum(
        len(part.indices) if part.whole is None else exp(min(part.whole.log_size, 100))
        for part in total._parts
    )
    loops = min(total.loops, 30)
    seconds, room = 1e-3 * 4.0 ** (loops - 3), 3e3
    if total.model.has_momenta:
        seconds += 1e-3 * 2.0 ** (loops - 1)
        room += 30e3 * 3.0 ** (loops - 1) * (total.legs / 4) ** 3
    return diagrams * seconds, diagrams * room


def foresee(total: DiagramSum) -> bool:
    """Refuse a sum that cannot fit in memory, and announce a long one. Say if it is long."""
    seconds, room = estimated(total)
    if seconds < LONG:
        return False
    what = f"the scalar integrals of {total!r}"
    if total.limit is not None:
        advice = (
            f"They would also take about {duration(seconds)}. Select fewer diagrams with --where "
            "or --index; --limit none (in Python: limit=None) skips this check"
        )
        check_room(what, room, free_memory(), "memory", advice)
    warn(f"{what} will take about {duration(seconds)}")
    return True
