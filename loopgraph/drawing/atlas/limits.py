"""How much one atlas takes, and what to select from a sum that is larger."""

from collections import defaultdict
from collections.abc import Collection
from math import log

from loopgraph.errors import TooLargeError
from loopgraph.graphs import size
from loopgraph.graphs.conditions import QUANTITIES
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum
from loopgraph.wording import counted

MOST_TOPOLOGIES, MOST_DIAGRAMS = 2000, 15_000
QUICK_TO_LIST = 100_000


def most_topologies(loops: int) -> int:
    """The limit. Past three loops, most of a page is parents, which multiply with each loop."""
    return max(MOST_TOPOLOGIES // 4 ** max(loops - 3, 0), 1)


def fits(diagrams: Collection[Diagram] | DiagramSum) -> bool:
    """Whether one page takes these diagrams."""
    if len(diagrams) > MOST_DIAGRAMS:
        return False
    shapes = {diagram.shape for diagram in diagrams}
    return len(shapes) <= most_topologies(max((shape.loops for shape in shapes), default=0))


def check_sum(total: DiagramSum) -> None:
    """Refuse a sum that is too large, with a condition that would do. A huge one is not listed."""
    most = most_topologies(total.loops)
    wholes = [part.whole for part in total._parts if part.whole is not None]
    if large := [whole for whole in wholes if whole.log_size > log(QUICK_TO_LIST)]:
        for whole in large:  # or no selection would help
            size.check_size(
                whole.loops, whole.legs, whole.model, whole.kind == "kernel", whole.limit
            )
        amount = f"about {size.about(large[0].log_size)} diagrams"
        raise _refusal(amount, total.loops, f"index<{max(most // len(total._parts), 1)}")
    if fits(total):
        return
    amount, groups = counted(len(total), "diagram"), defaultdict(list)
    if len(total) <= QUICK_TO_LIST:
        for diagram in total:
            groups[QUANTITIES["quartic"](diagram, 0)].append(diagram)
        amount += " in " + counted(len({d.shape for g in groups.values() for d in g}), "topology")
    count = next((count for count in sorted(groups) if fits(groups[count])), None)
    condition = f"index<{sorted(total.indices)[most]}" if count is None else f"quartic={count}"
    raise _refusal(amount, total.loops, condition)


def check_list(diagrams: Collection[Diagram], count: int) -> None:
    """Refuse too many diagrams, given the first of the `count` that a user has picked."""
    if not fits(diagrams):
        raise _refusal(counted(count, "diagram"), max(d.loops for d in diagrams), None)


def _refusal(amount: str, loops: int, condition: str | None) -> TooLargeError:
    advice = f"Add --where '{condition}' (in Python: .where({condition!r}))"
    return TooLargeError(
        f"too large for one atlas: {amount}, and a page takes {MOST_DIAGRAMS:,} diagrams in "
        f"{counted(most_topologies(loops), 'topology')}. {advice if condition else 'Select fewer'}"
    )
