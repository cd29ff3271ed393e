"""The variables of an expansion, and what relabelling the faces does to them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import DotRing, WholePoly, dot_ring
from loopgraph.algebra.runs import SYMBOLS, in_order, propagators, symbols_of
from loopgraph.errors import PoleError, warn
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.routing import forward, labellings
from loopgraph.graphs.sums import DiagramSum
from loopgraph.kinematics.names import dot_name
from loopgraph.theories.legs import Shell, shell_of
from loopgraph.theories.theory import Theory


@dataclass(frozen=True)
class Signature:
    """What fixes the variables of an expansion.

    Attributes
    ----------
    word, loops, on_shell
        As for its sum.
    symbols
        Those of z (which is nf/N), xi and the couplings that have been given no number.
    vectors
        The letters of `word` for which a point has a vector.
    theories
        Those that its diagrams are from, as far as that is known.
    numbered
        Their couplings that were given a number. Neither these nor the theories are compared.
    conditions
        What puts its legs on shell. By default each is null, and each vector is transverse.
    """

    word: str
    loops: int
    on_shell: bool
    symbols: tuple[str, ...] = ()
    vectors: str = "g"
    theories: tuple[Theory, ...] = field(default=(), compare=False)
    numbered: tuple[str, ...] = field(default=(), compare=False)
    conditions: Shell | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "vectors", "".join(sorted(set(self.vectors) & set(self.word))))
        if self.conditions is None:
            object.__setattr__(self, "conditions", Shell((True,) * len(self.word), self.polarized))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle may lack the fields that have defaults."""
        vars(self).update(state)
        self.__post_init__()

    @classmethod
    def of(
        cls, total: DiagramSum, on_shell: bool | None, runs: Iterable[Sequence[Diagram]]
    ) -> "Signature":
        """That of a sum, given its `runs`; unless it has a pole on shell."""
        is_list = total.kind == "diagrams"
        if on_shell is None and is_list and any(d._setting.on_shell for d in total):
            warn(
                "a diagram or a list does not keep the on_shell=True of its sum, so k_i^2 = 0 and "
                "e_i.k_i = 0 are not used. Say on_shell=True or False, or select with where(...), "
                "which keeps it"
            )
        symbols: set[str] = set()
        numbered = {name for name, _ in total.couplings}
        lines: set[tuple[int, int]] = set()
        for run in runs:
            symbols |= symbols_of(run)
            numbered.update(name for name, _ in run[0].parameters.couplings)
            lines.update(propagators(run[0]))
        signature = cls(
            total.word,
            total.loops,
            total.on_shell if on_shell is None else bool(on_shell),
            in_order(symbols),
            total.model.with_vectors,
            tuple(total._models),
            in_order(numbered),
            shell_of(total.word, total.model),
        )
        for line in sorted(forward(*line, total.legs) for line in lines):
            signature.square(Denominator(total.legs, total.loops, ()), line)
        return signature

    @property
    def polarized(self) -> tuple[bool, ...]:
        """Whether a point has a vector for each leg."""
        return tuple(letter in self.vectors for letter in self.word)

    @property
    def shell(self) -> Shell | None:
        """The `conditions`, if they are used."""
        return self.conditions if self.on_shell else None

    @property
    def couplings(self) -> tuple[str, ...]:
        """Those of the `symbols` that are couplings."""
        return tuple(name for name in self.symbols if name not in SYMBOLS)

    @property
    def ring(self) -> DotRing:
        """The ring of the numerators."""
        return dot_ring(self.polarized, self.loops, self.shell, self.symbols)

    def labellings(self, average: bool = True) -> list[tuple[int, ...]]:
        """Every labelling of the faces, or the stored one alone."""
        legs = len(self.word)
        return labellings(legs, self.loops) if average else [tuple(range(legs + self.loops))]

    def square(self, denominator: Denominator, line: tuple[int, int]) -> WholePoly:
        """p^2 of one line of a denominator, in dot products."""
        vector = (0,) * len(self.word) + denominator.momentum(line)
        square = self.ring.dot(vector, vector)
        if square.is_zero():
            raise PoleError(
                f"the propagator 1/({denominator.momentum_text(line)})^2 is infinite on shell: "
                "make the sum with on_shell=True, which drops the loops on external legs"
            )
        return square

    def renamed(self, text: str, labels: tuple[int, ...]) -> str:
        """The text of a polynomial, with region i renamed `labels[i]`."""
        legs = len(self.word)
        numbers = {face + 1: region - legs + 1 for face, region in enumerate(labels[legs:])}
        if all(old == new for old, new in numbers.items()):
            return text
        # Plain replacements are many times faster than a pattern. The dot tells a loop momentum
        # from a coupling's name, and @ marks one that has its new number. l12 goes before l1.
        for old, new in reversed(numbers.items()):
            text = text.replace(f".l{old}", f".@{new}").replace(f"l{old}.", f"@{new}.")
        text = text.replace("@", "l")
        for one, other in permutations([f"l{number}" for number in numbers], 2):
            if dot_name(one, other) != f"{one}.{other}":
                text = text.replace(f"{one}.{other}", f"{other}.{one}")
        return text
