"""Turning a sum into text one denominator after another, without holding its expansion."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

from loopgraph import __version__
from loopgraph.algebra import estimates
from loopgraph.algebra.denominators import Denominator, Group
from loopgraph.algebra.dots import Poly
from loopgraph.algebra.expansion import Expansion, prepare
from loopgraph.algebra.numerators import numerator
from loopgraph.algebra.signature import Signature
from loopgraph.errors import InputError
from loopgraph.files import PathLike
from loopgraph.formats import couplings
from loopgraph.graphs.sums import DiagramSum
from loopgraph.jobs import results
from loopgraph.jobs.pieces import Workers
from loopgraph.progress import track
from loopgraph.theories.fields import GHOST
from loopgraph.theories.legs import quark_lines
from loopgraph.theories.theory import theory
from loopgraph.wording import counted

PIECE = 200_000  # estimated terms in a piece: about a second of work and a few megabytes
NAME = "integrand"  # of the expression, unless the user chooses another


def title_of(source: DiagramSum | Expansion) -> str:
    """What a file says that it holds."""
    return "an expansion" if isinstance(source, Expansion) else repr(source)


def column(text: str) -> str:
    """The text of a polynomial with one signed term on each line."""
    text = text.replace(" + ", "\n  + ").replace(" - ", "\n  - ")
    return f"  - {text[1:]}" if text[0] == "-" else f"  + {text}"


@dataclass(frozen=True)
class Layout:
    """How one format spells a sum of fractions. It is sent to the workers with each piece."""

    signature: Signature
    title: str
    average: bool
    name: str = NAME

    #: Whether the format can hold the average over the labellings of the faces.
    averages: ClassVar[bool] = False
    #: What stands between two fractions, and what stands for none.
    separator: ClassVar[str] = ""
    nothing: ClassVar[str] = "0\n"
    #: The length of a term, over that in plain text.
    bulk: ClassVar[float] = 1

    @classmethod
    def check_name(cls, name: object) -> str | None:
        """A user's name for the expression, if it can serve. None if the format names nothing."""
        return None

    def header(self) -> str:
        """The text before the first fraction."""
        raise NotImplementedError

    def fraction(self, over: Denominator, poly: Poly) -> tuple[str, int]:
        """The text of one numerator with its denominator, and its number of terms."""
        raise NotImplementedError

    def footer(self, summary: str) -> str:
        """The text after the last fraction, without which the file is seen to be cut off."""
        raise NotImplementedError

    def spelling(self, spell: Callable[[str, str], str]) -> dict[str, str]:
        """A table for `respelled`: the couplings, and each dot product from its two vectors."""
        dots = {name: spell(*name.split(".")) for name in self.signature.ring.dots}
        return dots | couplings.changed(self.signature.couplings, self.coupling)

    def coupling(self, name: str) -> str:
        """How the format spells a coupling."""
        return name

    def notes(self, *notation: str) -> list[str]:
        """The sentences that explain a file: `notation`, among those that all formats share."""
        word, loops = self.signature.word, self.signature.loops
        polarizations = " and polarizations ei" if any(self.signature.polarized) else ""
        found = [
            f"This is {self.title}, written by loopgraph {__version__} (arXiv:2604.20377).",
            f"The legs have incoming momenta ki{polarizations}; "
            f"k{len(word)} is eliminated.{' The loop momenta are lj.' * bool(loops)}",
            *notation,
        ]
        if "z" in self.signature.symbols:
            found.append("z is nf/N, the quark flavours over the colours.")
        if "xi" in self.signature.symbols:
            found.append("xi is the gauge parameter: 0 in Feynman gauge and 1 in Landau gauge.")
        theories = self.signature.theories
        ghosts = "".join(model.letters(GHOST) for model in theories) if theories else "bc"
        if set(word) & set(ghosts):
            symbols = " and ".join(sorted(set(word) & set(ghosts)))
            found.append(
                f"The legs are {word}: this is the coefficient of {symbols} in that order."
            )
        return found + self._spinor_notes() + self.couplings_note() + self.choices()

    def _spinor_notes(self) -> list[str]:
        """The sentences on each open quark line, and on Ds."""
        word = self.signature.word
        theories = self.signature.theories or [theory("qcd")]
        found = []
        for enters, leaves in quark_lines(word, theories[0]):
            found.append(
                f"The quark line from leg {enters + 1} to leg {leaves + 1} is minus the trace of "
                f"e{enters + 1}, k{leaves + 1}, its own matrices and k{enters + 1}, all slashed."
            )
        for model in theories:
            if model.Ds is not None:
                found.append(f"In {model.name} the trace of the metric is {model.Ds}, and not d.")
        return found

    def couplings_note(self) -> list[str]:
        """The sentence that names the couplings, if there are any."""
        return couplings.note_on(self.signature.couplings, self.coupling)

    def choices(self) -> list[str]:
        """The sentences that say what became of `on_shell` and `average`."""
        loops, found = self.signature.loops, []
        if (shell := self.signature.shell) is not None:
            used = " and ei.ki = 0" if any(shell.transverse) else ""
            if shell.transverse != self.signature.polarized and used:
                used += " for gluons"
            but = "" if all(shell.null) else " A photon is left off shell."
            found.append(f"On shell: ki.ki = 0{used} have been used.{but}")
        if loops > 1 and self.average:
            found.append("The average over the labellings of the faces is written out in full.")
        elif loops > 1:
            found.append(
                "Each denominator has one labelling of its faces: the integral is that of the "
                "average over all labellings, but the value at a point is not."
            )
        return found

    def comment(self, mark: str, *notation: str) -> str:
        """`notes` as lines that start with `mark`."""
        lines = (line for note in self.notes(*notation) for line in textwrap.wrap(note, 96))
        return "".join(f"{mark} {line}\n" for line in lines)


class Stream:
    """The text of a whole file, in parts. `summary` is complete when they have all been taken."""

    def __init__(self, layout: Layout, pieces: Iterable[str]) -> None:
        self.layout, self._pieces = layout, pieces
        self._terms = self._denominators = 0

    @property
    def summary(self) -> str:
        """How much has been written."""
        return f"{counted(self._terms, 'term')} over {counted(self._denominators, 'denominator')}"

    def __iter__(self) -> Iterator[str]:
        yield self.layout.header()
        for piece in self._pieces:
            denominators, terms, text = piece.split(" ", 2)
            if text:
                yield self.layout.separator + text if self._denominators else text
            self._denominators += int(denominators)
            self._terms += int(terms)
        if not self._denominators:
            yield self.layout.nothing
        yield self.layout.footer(self.summary)


def _spelled(layout: Layout, fractions: Iterable[tuple[Denominator, Poly]]) -> str:
    """A piece: its numbers of denominators and of terms, and then its text."""
    parts = [layout.fraction(over, poly) for over, poly in fractions if not poly.is_zero()]
    parts = [(text, terms) for text, terms in parts if terms]
    denominators = len(parts) * len(layout.signature.labellings(layout.average))
    text = layout.separator.join(text for text, _ in parts)
    return f"{denominators} {sum(terms for _, terms in parts)} {text}"


def _expanded(layout: Layout, groups: list[Group]) -> str:
    ring = layout.signature.ring
    return _spelled(layout, ((group.denominator, numerator(group, ring)) for group in groups))


def _runs(groups: list[Group], layout: Layout) -> list[list[Group]]:
    """Cut the groups into pieces. Nothing but the sum and the layout may decide where."""
    copies = len(layout.signature.labellings(layout.average))
    runs: list[list[Group]] = []
    room = 0.0
    for group in groups:
        size = estimates.terms_of(group, layout.signature) * copies + 100 * len(group.members)
        if size > room:
            runs.append([])
            room = PIECE
        runs[-1].append(group)
        room -= size
    return runs


class Size(NamedTuple):
    """What a file is expected to hold."""

    terms: float
    bytes: float


def _size(layout: Layout, terms: Iterable[tuple[Denominator, float]]) -> Size:
    signature, counts = layout.signature, list(terms)
    copies = len(signature.labellings(layout.average))
    length = sum(count * estimates.length_of_a_term(over, signature) for over, count in counts)
    return Size(copies * sum(count for _, count in counts), copies * length * layout.bulk)


@contextmanager
def streamed(
    source: DiagramSum | Expansion,
    kind: type[Layout],
    average: bool,
    on_shell: bool | None,
    executor: Workers | None,
    folder: PathLike | None,
    foresee: Callable[[Size], None],
    name: str = NAME,
) -> Iterator[Stream]:
    """The text of a sum. Pieces kept in `folder` are deleted if the block ends without error.

    `foresee` is told the size before the long work starts.
    """
    average = average and kind.averages
    if isinstance(source, Expansion):
        if on_shell not in (None, source.signature.on_shell):
            raise InputError(
                f"this expansion was made with on_shell={source.signature.on_shell}: "
                "expand the sum again to change that"
            )
        layout = kind(source.signature, title_of(source), average, name)
        foresee(_size(layout, ((over, len(poly)) for over, poly in source.numerators.items())))
        fractions = track(source.numerators.items(), "writing")
        yield Stream(layout, (_spelled(layout, [fraction]) for fraction in fractions))
        return
    signature, groups = prepare(source, on_shell)
    layout = kind(signature, title_of(source), average, name)
    foresee(_size(layout, ((g.denominator, estimates.terms_of(g, signature)) for g in groups)))
    job = f"{source._name} as {kind.__name__}, average={average}, on_shell={signature.on_shell}"
    work, pieces = partial(_expanded, layout), _runs(groups, layout)
    with results(work, pieces, name=job, executor=executor, folder=folder) as texts:
        yield Stream(layout, texts)
