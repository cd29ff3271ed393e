"""The variables of an expansion, and what relabelling the faces does to them."""

from collections.abc import Iterable
from dataclasses import dataclass

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import DotRing, WholePoly, dot_ring
from loopgraph.algebra.runs import SYMBOLS, propagators, symbols_of
from loopgraph.errors import PoleError, warn
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.routing import forward, labellings
from loopgraph.graphs.sums import DiagramSum
from loopgraph.kinematics.names import dot_name


@dataclass(frozen=True)
class Signature:
    """What fixes the variables of an expansion: its legs, loops and on_shell, and any symbols.

    `symbols` are those of z (which is nf/N) and xi that have been given no number.
    """

    word: str
    loops: int
    on_shell: bool
    symbols: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, total: DiagramSum, on_shell: bool | None, samples: Iterable[Diagram]
    ) -> "Signature":
        """That of a sum, given a diagram of each of its runs; unless it has a pole on shell."""
        if on_shell is None and total.kind == "diagrams" and any(d._on_shell for d in total):
            warn(
                "a diagram or a list does not keep the on_shell=True of its sum, so k_i^2 = 0 and "
                "e_i.k_i = 0 are not used. Say on_shell=True or False, or select with where(...), "
                "which keeps it"
            )
        held, lines = set[str](), set[tuple[int, int]]()
        for diagram in samples:
            held.update(symbols_of(diagram))
            lines.update(propagators(diagram))
        shell = total.on_shell if on_shell is None else bool(on_shell)
        signature = cls(total.word, total.loops, shell, tuple(s for s in SYMBOLS if s in held))
        for line in sorted(forward(*line, total.legs) for line in lines):
            signature.square(Denominator(total.legs, total.loops, ()), line)
        return signature

    @property
    def ring(self) -> DotRing:
        """The ring of the numerators."""
        return dot_ring(self.word, self.loops, self.on_shell, self.symbols)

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
        new = {f"l{face + 1}": f"l{to - legs + 1}" for face, to in enumerate(labels[legs:])}
        if all(old == name for old, name in new.items()):
            return text
        for name in reversed(new):  # plain replacements are many times faster than a pattern
            text = text.replace(name, new[name].upper())
        text = text.replace("L", "l")
        for a, b in ((a, b) for a in new for b in new if dot_name(a, b) != f"{a}.{b}"):
            text = text.replace(f"{a}.{b}", f"{b}.{a}")
        return text
