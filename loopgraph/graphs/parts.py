"""The parts that a sum is made of, and how they add up."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.listing import Listing
from loopgraph.wording import counted


@dataclass(frozen=True)
class Part:
    """`factor` times the diagrams of `source` that have the `chosen` indices, or all of them.

    The source is a whole kernel or integrand, or diagrams that a user has listed. `conditions`
    are those that chose the indices, where they were all given as text.
    """

    source: Listing | tuple[Diagram, ...]
    factor: Fraction = Fraction(1)
    chosen: tuple[int, ...] | None = None
    conditions: tuple[str, ...] = field(default=(), compare=False)

    @property
    def whole(self) -> Listing | None:
        """The kernel or integrand, if the part has all of it."""
        return self.source if isinstance(self.source, Listing) and self.chosen is None else None

    @property
    def indices(self) -> Sequence[int]:
        """The index in `source` of each diagram."""
        return range(len(self.source)) if self.chosen is None else self.chosen

    def __iter__(self) -> Iterator[Diagram]:
        return self._scaled(iter(self.source)) if self.chosen is None else self.at(self.chosen)

    def at(self, indices: Iterable[int]) -> Iterator[Diagram]:
        """The diagrams with these indices."""
        if isinstance(self.source, Listing):
            return self._scaled(self.source.at(indices))
        return self._scaled(map(self.source.__getitem__, indices))

    def _scaled(self, diagrams: Iterator[Diagram]) -> Iterator[Diagram]:
        if self.factor == 1:
            return diagrams
        return (d._replace(weight=d.weight * self.factor) for d in diagrams)

    def find(self, diagram: Diagram) -> int | None:
        """The index of a diagram, if it is here."""
        if isinstance(self.source, Listing):
            index = self.source.find(diagram)
            return index if index is None or index in self.indices else None
        return next((i for i in self.indices if self.source[i] == diagram), None)

    def keeping(self, indices: Iterable[int], conditions: tuple[str, ...] = ()) -> "Part":
        """The part with only these of its indices."""
        kept = tuple(indices)
        everything = len(kept) == len(self.source) and kept == tuple(range(len(kept)))
        return replace(self, chosen=None if everything else kept, conditions=conditions)

    def __str__(self) -> str:
        """The part without its factor."""
        if not isinstance(self.source, Listing):
            return counted(len(self.indices), "diagram")
        if self.chosen is None:
            return str(self.source)
        if self.conditions:
            return f"{self.source}.where({', '.join(map(repr, self.conditions))})"
        shown = ", ".join(map(str, self.chosen[:6]))
        if len(self.chosen) > 6:
            shown += ", ..."
        return f"{self.source}.where([{shown}])"


def added(parts: Iterable[Part]) -> tuple[Part, ...]:
    """The same sum with each diagram of a kernel or an integrand once, and none of weight 0."""
    alike: dict[Listing | int, list[Part]] = defaultdict(list)
    for position, part in enumerate(parts):
        alike[part.source if isinstance(part.source, Listing) else position].append(part)
    merged = (part for group in alike.values() for part in _merged(group))
    return tuple(part for part in merged if part.factor and part.chosen != ())


def _merged(group: list[Part]) -> list[Part]:
    """Parts of one source as one part for each factor that its diagrams add up to."""
    first = group[0]
    if all(part.chosen == first.chosen for part in group):  # then nothing needs to be listed
        return [replace(first, factor=sum((part.factor for part in group), Fraction()))]
    factors: dict[int, Fraction] = defaultdict(Fraction)
    for part in group:
        for index in part.indices:
            factors[index] += part.factor
    sharing = defaultdict(list)
    for index in sorted(factors):
        sharing[factors[index]].append(index)
    named = {part.chosen: part.conditions for part in group}
    return [
        Part(first.source, factor).keeping(indices, named.get(tuple(indices), ()))
        for factor, indices in sharing.items()
    ]


def spelled(parts: Sequence[Part]) -> str:
    """Some parts as the expression that makes them."""
    text = ""
    for part in parts:
        if text:
            text += " - " if part.factor < 0 else " + "
        elif part.factor < 0:
            text = "-"
        if abs(part.factor) != 1:
            text += f"{abs(part.factor)} * "
        text += str(part)
    return text or "an empty sum"
