"""Auditing the graphs of a list that have the same loops and legs."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from math import factorial, prod
from typing import NamedTuple

from loopgraph.checks.audit.list_rows import Fields, GraphRow, true_row
from loopgraph.checks.audit.selections import (
    ANY,
    NAMES,
    PLANAR,
    described,
    form_selection,
    inferred,
)
from loopgraph.errors import TooLargeError
from loopgraph.feynman import foreign
from loopgraph.feynman.filters import filters_met
from loopgraph.feynman.foreign import Family, Lines, canonical
from loopgraph.formats.lists import GraphList
from loopgraph.graphs.diagram import Diagram
from loopgraph.progress import track

Alike = tuple[int, ...]  # the same number for legs that the list does not tell apart


class Entry(NamedTuple):
    """A graph of the list with its claims. With cyclic orders it is one `diagram`."""

    position: int
    lines: Lines
    diagram: Diagram | None
    factor: Fraction | None
    sign: int | None


@dataclass(frozen=True)
class ListPart:
    """The graphs of one list that have the same loops and legs.

    Attributes
    ----------
    name, loops, legs
        The list's name, such as that of FORM's expression, and the legs as a word.
    species
        The species that each field is taken as; with a theory, its letter.
    selection
        The filters with which the list was checked for missing graphs; None if it was not.
    notes
        What was inferred, in words.
    """

    name: str
    loops: int
    legs: str
    species: dict[str, str]
    selection: str | None
    notes: tuple[str, ...]


class Examiner:
    """Works out a part's conventions from its entries, and then its `rows` and its `summary`."""

    def __init__(
        self,
        number: int,
        listed: GraphList,
        fields: Fields,
        entries: list[Entry],
        select: set[str] | None,
    ) -> None:
        self.number, self.listed, self.fields, self.entries = number, listed, fields, entries
        self.species = fields.meanings
        self.legs, self.loops = (
            foreign.legs_of(entries[0].lines),
            foreign.loops_of(entries[0].lines),
        )
        self.drawn = entries[0].diagram is not None
        self.notes: list[str] = []
        self.truth = [true_row(entry.lines, number, fields) for entry in track(entries, "checking")]
        self.labelled: Alike = tuple(range(len(self.legs)))
        self.alike = self._symmetrised() if listed.program == "FORM" else self.labelled
        self.shared = self.drawn and self._shares_factors()
        self.overall = self._overall_sign()
        self.selection = form_selection(listed.options) if select is None else select
        self.rows = list(self._listed_rows())
        self.rows += self._missing_rows()

    @property
    def summary(self) -> ListPart:
        """What holds for the whole part."""
        word = "".join(field for _, field in self.legs)
        checked = self.selection is not None and ANY not in self.selection
        selection = described(self.selection or ()) if checked else None
        return ListPart(self.listed.name, self.loops, word, self.species, selection, (*self.notes,))

    def _symmetrised(self) -> Alike:
        """FORM may keep one labelling of the incoming legs or of the outgoing ones, or of both."""
        count, options = len(self.legs), self.listed.options
        if options is not None and not any("symmetrize" in option.lower() for option in options):
            return self.labelled

        def choice(cut: int, first: bool, last: bool) -> Alike:
            sides = [(leg, i < cut) for i, leg in enumerate(self.legs)]
            return tuple(sides.index(x) if (last, first)[x[1]] else i for i, x in enumerate(sides))

        def faults(alike: Alike) -> int:
            seen, wrong = set(), 0
            for entry in self.entries:
                form, factor = _unlabelled(entry.lines, alike)
                wrong += form in seen or factor != entry.factor
                seen.add(form)
                if wrong >= fewest:
                    break
            return wrong

        best, fewest = self.labelled, len(self.entries) + 1
        choices = (
            choice(cut, a, b) for a in (False, True) for b in (False, True) for cut in range(count)
        )
        for alike in dict.fromkeys(choices):
            if fewest and (found := faults(alike)) < fewest:
                best, fewest = alike, found
        for group in (g for g, size in Counter(best).items() if size > 1):
            legs = " ".join(str(leg + 1) for leg in range(count) if best[leg] == group)
            self.notes.append(f"Legs {legs} are symmetrised: a factor adds up all labellings.")
        return best

    def _shares_factors(self) -> bool:
        """Whether diagrams carry ``feynman`` weights, and not 1."""
        pairs = list(zip(self.entries, self.truth, strict=True))
        shared = sum(e.factor == row.factor / (len(row.drawings) or 1) for e, row in pairs)
        found = shared > sum(entry.factor == 1 for entry in self.entries)
        weights = "feynman" if found else "planar"
        self.notes.append(f"These are diagrams, with cyclic orders and {weights} weights.")
        return found

    def _overall_sign(self) -> int:
        """The sign by which the list's order of fermion legs differs from the enumerator's."""
        enters = [letter == p.end_letters[1] for p, letter in self.legs if p.is_fermion]
        if not enters:
            return 1
        if self.drawn:  # a diagram's open quark lines have no sign
            return foreign.drawing_sign(self.entries[0].lines, self.fields.model)
        if len(enters) == 2 and self.listed.program != "networkx":
            sign = 1 if enters[0] else -1  # FORM and FeynGraph give one open line no sign
        else:
            pairs = zip(self.entries, self.truth, strict=True)
            sign = -1 if sum((entry.sign or 0) * row.sign for entry, row in pairs) < 0 else 1
        if sign < 0:
            self.notes.append("The fermion legs bring an overall sign -1 against loopgraph's.")
        return sign

    def _row(
        self, row: GraphRow, lines: Lines, diagram: Diagram | None
    ) -> tuple[Hashable, GraphRow]:
        """What tells an entry from the others, and its true row in the list's conventions."""
        form, factor = _unlabelled(lines, self.alike)
        if diagram is not None:
            factor = factor / len(row.drawings) if self.shared else Fraction(1)
            own = tuple(drawn for drawn in row.drawings if drawn.diagram == diagram)
            row = replace(row, vertices=str(diagram), drawings=own)
        if len(set(self.species.values())) < len(self.species):
            row = replace(row, flavours=tuple(sorted({p.name for *_, p in lines if p.is_fermion})))
        return (form, diagram), replace(row, factor=factor, sign=row.sign * self.overall)

    def _listed_rows(self) -> Iterator[GraphRow]:
        self.seen: set[Hashable] = set()
        self.met = set(NAMES)  # by every graph so far
        for entry, truth in zip(self.entries, self.truth, strict=True):
            key, row = self._row(truth, entry.lines, entry.diagram)
            met = filters_met(entry.lines) | {PLANAR if row.colour else f"not-{PLANAR}"}
            wrong = {
                "factor": entry.factor not in (None, row.factor),
                "sign": entry.sign not in (None, row.sign),
                "repeated": key in self.seen,
                "surplus": bool((self.selection or set()) - met - {ANY}),
            }
            self.seen.add(key)
            self.met &= met
            problems = (*(name for name in wrong if wrong[name]), *row.problems)
            row = replace(row, claimed_factor=entry.factor, claimed_sign=entry.sign)
            yield replace(row, index=entry.position, problems=problems)

    def _missing_rows(self) -> list[GraphRow]:
        if self.selection is not None and ANY in self.selection:
            return []
        stated, met = self.selection is not None, self.met
        if self.listed.program == "FORM":  # which has no option for this
            met = met - {"no-self-loops"}
        try:
            absent = dict(self._absent(self.selection or set() if stated else met))
        except TooLargeError:
            self.selection = None
            self.notes.append("The list is a small part of its kind, so nothing is called missing.")
            return []
        selection, remark = (self.selection or set(), "") if stated else inferred(met, absent)
        self.selection = selection
        source = "as stated" if stated else "inferred, as all its graphs meet it"
        self.notes.append(f"Selection ({source}): {described(selection)}. {remark}".strip())
        rows = []
        for lines, diagram in track([x for x in absent if selection <= absent[x]], "missing"):
            _, row = self._row(true_row(lines, self.number, self.fields), lines, diagram)
            rows.append(replace(row, problems=("missing",)))
        return rows

    def _absent(self, filters: set[str]) -> Iterator[tuple[tuple[Lines, Diagram | None], set[str]]]:
        """The graphs of this kind that are not in the list, with the filters that each meets."""
        family = Family(
            theory=self.fields.model,
            one_pi="one-pi" in filters,
            snails="no-snails" not in filters,
            tadpoles=not self.drawn and filters.isdisjoint({"one-pi", "no-tadpoles", "no-snails"}),
            limit=max(5000, 100 * len(self.entries)) * _orderings(self.alike),
        )
        if self.fields.model is None:
            particles = self.fields.particles.values()
            fermions = tuple(particle for particle in particles if particle.is_fermion)
            family = family._replace(fermions=fermions)
            for particle in particles:  # a list with only photons and quarks keeps the default
                if not particle.is_fermion and not particle.is_photon:
                    family = family._replace(boson=particle)
        graphs = foreign.every_graph(self.loops, self.legs, family)
        for form, lines in {canonical(x, self.alike)[0]: x for x in graphs}.items():
            if (form, None) in self.seen:
                continue
            met = filters_met(lines)
            if self.drawn or any(PLANAR in name for name in filters):
                planar = bool(foreign.feynman_graph(lines, self.fields.model).drawings())
                met.add(PLANAR if planar else f"not-{PLANAR}")
            if not self.drawn:
                yield (lines, None), met
            elif PLANAR in met:
                drawings = true_row(lines, self.number, self.fields).drawings
                keys = ((lines, drawn.diagram) for drawn in drawings)
                yield from ((key, met) for key in keys if key not in self.seen)


def _unlabelled(lines: Lines, alike: Alike) -> tuple[Lines, Fraction]:
    """A graph whose `alike` legs have no labels, and the sum of 1/|Aut| over its labellings."""
    form, automorphisms = canonical(lines, alike)
    return form, Fraction(_orderings(alike), automorphisms)


def _orderings(alike: Alike) -> int:
    return prod(map(factorial, Counter(alike).values()))
