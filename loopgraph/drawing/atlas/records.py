"""What an atlas holds: a record for each diagram and parent, and the geometry of each topology."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loopgraph.drawing import geometry, labels, legend, picture, steps, strokes
from loopgraph.drawing.atlas.marks import Marks, Packed, box
from loopgraph.drawing.fields import BARE, strokes_of
from loopgraph.drawing.layout import layout
from loopgraph.drawing.lines import line_scene
from loopgraph.drawing.picture import UNIT, Look
from loopgraph.drawing.scene import Scene, Text
from loopgraph.drawing.style import COMB, NEW_LINE
from loopgraph.errors import TooLargeError
from loopgraph.graphs.conditions import QUANTITIES
from loopgraph.graphs.diagram import Diagram, Setting, labelled
from loopgraph.graphs.sewing import Replay, Step, replays
from loopgraph.graphs.shape import Shape
from loopgraph.progress import track
from loopgraph.theories.fields import GHOST, SPINOR
from loopgraph.theories.theory import Theory, theory

Record = dict[str, object]
ZOOMS = (1.8, 2.2, 2.7, 3.4, 4.5, 6)  # by how much momentum labels are reduced, until they fit


class Entry(NamedTuple):
    """A diagram of the grid. `facts` go into its record, also in place of those that it has."""

    diagram: Diagram
    facts: Mapping[str, object]


class Topology:
    """The strokes of one shape. A line gets those of a field when some diagram needs them.

    Parameters
    ----------
    first
        A diagram of this shape.
    number
        The place of the topology in the page's list.
    marks
        Where its paths and texts are stored.
    names
        The labels of the legs, if they are not 1, 2, ...
    kept
        The positions of the photons and the quark lines that all its diagrams have.
    """

    def __init__(
        self, first: Diagram, number: int, marks: Marks, names: Sequence[Text], kept: Sequence[int]
    ) -> None:
        shape = first.shape
        self.number, self._marks = number, marks
        self._first = first
        # As gluons, whatever the vertices, the lines have no arrows and run with their momenta.
        self._plain = labelled(shape, "g" * len(shape.links), Setting(theory("gluon")))
        self._placed = layout(shape).times(UNIT)
        self._lines = list(self._plain.lines)
        self._curves = picture.directed_curves(self._plain, self._placed)
        self._kept = kept
        for position in kept:  # a line that all diagrams share can take its momentum along
            if self.runs_against_momentum(first, position):
                # It stays a gluon here, so that its label has a thin arrow as all others do.
                self._lines[position] = first.lines[position]._replace(species="gluon")
                self._curves[position] = self._curves[position][::-1]
        self._strokes: list[dict[str, list[Packed]]] = [
            {"bare": marks.paths(line_scene(BARE, curve).paths)} for curve in self._curves
        ]
        self._letters: dict[str, list[Packed]] = {}
        self._sewings: list[Record] = []
        self._names = names
        self._legs: dict[tuple[Text, ...], Record] = {}
        self.facts: Record = {
            "values": shape.loop_values,
            "r": self._plain.r,
            "S": shape.symmetry_factor,
            "g": self._plain.graph_factor,
            "quartic": QUANTITIES["quartic"](self._plain, 0),
        }

    def fields(self, diagram: Diagram, theory_number: int) -> str:
        """The letter of each line. With the number of its theory, it is the key of its strokes."""
        letters = "".join(map(diagram.field, diagram.shape.line_darts))
        for i, letter in enumerate(letters):
            key = f"{letter}{theory_number}"
            if key not in self._strokes[i]:
                drawn = self._line_scene(diagram, i)
                self._strokes[i][key] = self._marks.paths(drawn.paths)
                if drawn.texts:
                    self._letters[f"{i}{key}"] = self._marks.texts(drawn.texts)
        return letters

    def _line_scene(self, diagram: Diagram, position: int) -> Scene:
        """The line at a position in `Diagram.lines`, as a figure has it."""
        shape = diagram.shape
        dart = shape.line_darts[position]
        letter = diagram.letters[dart]
        line = self._lines[position]
        curve = self._curves[position]
        side = picture.outer_side(line, shape.legs)
        if self.runs_against_momentum(diagram, position):
            curve = curve[::-1]
            side = -side
        return line_scene(strokes_of(diagram.model)[letter], curve, side)

    def runs_against_momentum(self, diagram: Diagram, position: int) -> bool:
        """Whether a line has an arrow that opposes the momentum which the topology gives it."""
        dart = diagram.shape.line_darts[position]
        letter = diagram.letters[dart]
        field = diagram.model.field_of[letter]
        momentum_leaves = diagram.shape.right[dart] == self._lines[position].right
        return field.has_arrow and momentum_leaves != (letter == field.leaving)

    def legs(self, names: Sequence[Text]) -> Record:
        """Labels for the legs."""
        if (key := tuple(names)) not in self._legs:
            texts = picture.leg_labels(self._plain, self._placed, Look(names=names))
            self._legs[key] = self._marks.scene(Scene([], texts))
        return self._legs[key]

    @cached_property
    def replays(self) -> list[Replay]:
        """The sewings of a kernel's shape, which all its diagrams share."""
        return replays(self._first)

    def add_sewing(self, position: int, step: Step, parent: "Topology") -> None:
        """Note a sewing, if no other diagram of this shape has: they all have the same ones."""
        if position < len(self._sewings):
            return
        parts, lower = step.division.parts, {}
        if not step.parent.loops:  # a comb, from a to b
            parts = (("a",), *((leg,) for leg in step.division.comb), ("b",))
            lower = dict.fromkeys(range(len(parent._lines)), COMB)
            lower |= {0: NEW_LINE, len(parts) - 1: NEW_LINE}
        self._sewings.append(
            {
                "division": str(step.division),
                "factor": Fraction(1, step.loops - step.r) if step.r < step.loops else None,
                "legs": parent.legs(steps.named(parts)),
                "before": lower,
                "after": steps.highlights(step),
            }
        )

    def record(self, in_full: bool) -> Record:
        """All that the page needs. A comb is only seen in a sewing, and needs less."""
        marks, loops = self._marks, self._plain.loops
        dots = marks.paths(map(strokes.disc, self._placed.vertices))
        reach = box(*geometry.corners(np.concatenate(self._curves)))
        record: Record = {"lines": self._strokes, "dots": dots, "box": reach}
        if self._letters:
            record["letters"] = self._letters
        if self._kept:
            record["kept"] = self._kept
        if not in_full:
            return record
        audit = picture.audit(self._plain, self._placed)
        zoom, momenta = self._momenta(audit.texts)
        values = [replace(text, size=text.size * 1.2 / zoom) for text in audit.texts]
        return record | {
            "loops": loops,
            "legs": self.legs(self._names),
            "numbers": self.legs(()) if self._names else None,
            "faces": marks.paths(audit.paths[:loops]),
            "band": marks.paths(audit.paths[loops:]),
            "values": marks.texts(values),
            "momenta": momenta and marks.scene(momenta),
            "zoom": zoom,
            "flows": [(line.tail, line.head, line.momentum) for line in self._lines],
            "sewings": self._sewings,
        }

    def _momenta(self, in_faces: list[Text]) -> tuple[float, Scene | None]:
        """Labels that are made smaller where a figure would grow, so that the strokes can stay."""
        shape = self._plain.shape
        banded = (picture.on_largest_loop(shape, dart) for dart in shape.line_darts)
        usual = picture.BAND / 2 if self._letters else strokes.COIL  # a letter is as wide as a band
        swings = [picture.BAND / 2 if band else usual for band in banded]
        for zoom in ZOOMS:
            curves = [zoom * curve for curve in self._curves]
            larger = self._placed.times(zoom)
            legs = picture.leg_labels(self._plain, larger, Look(names=self._names))
            taken = legs + [replace(text, at=zoom * text.at) for text in in_faces]
            scene = labels.momenta(self._lines, curves, taken, [zoom * x for x in swings])
            if scene is not None:
                return zoom, Scene(scene.paths, scene.texts + legs).times(1 / zoom)
        return ZOOMS[0], None


class Records:
    """The entries of a page, then their kernels and parents, down to the combs."""

    def __init__(self, entries: Sequence[Entry], names: Sequence[Text]) -> None:
        self._marks, self._entries, self._names = Marks(), entries, names
        self._diagrams = [entry.diagram for entry in entries]
        # Diagrams with the same letters are equal, though two theories may draw them differently.
        self._numbers: dict[tuple[Diagram, Theory], int] = {}
        self.models: dict[Theory, int] = {}
        for number, diagram in enumerate(self._diagrams):
            self._numbers.setdefault((diagram, diagram.model), number)
            self.models.setdefault(diagram.model, len(self.models))
        self._has_gluinos = any(model.letters(SPINOR) for model in self.models)
        self._leg_letters = set("".join(diagram.word for diagram in self._diagrams))
        self._own = {diagram.shape for diagram in self._diagrams}
        # Only entries keep lines. Parents have many words for one shape, which share its strokes.
        self._kept = {(d, d.model): picture.flavoured_lines(d) for d in self._diagrams}
        self._topologies: dict[tuple[Shape, Hashable], Topology] = {}

    def data(self) -> Record:
        """Everything, ready for JSON."""
        records: list[Record] = []
        while waiting := self._diagrams[len(records) :]:  # each round adds the next lower order
            records += map(self._record, track(waiting, "tracing sewings", len(waiting)))
        for record, entry in zip(records, self._entries, strict=False):
            listed_as = entry.diagram.model.listed_as
            record["words"] = " ".join(listed_as[word] for word in entry.diagram.words)
            record.update(entry.facts)
        drawn = track(self._topologies.items(), "labelling", len(self._topologies))
        topologies = []
        for (shape, _), topology in drawn:
            topologies.append(topology.record(shape.loops > 0 or shape in self._own))
        return {
            "entries": len(self._entries),
            "diagrams": records,
            "topologies": topologies,
            "theories": list(map(self._theory, self.models)),
            "digits": [self._marks.label(Text(digit)) for digit in "01"],
            **self._marks.tables(),
        }

    def _theory(self, model: Theory) -> Record:
        """The name of a theory, its vertex words, and each field with a sample for the legend."""
        fields = []
        for field in legend.listed_fields(model, self._leg_letters):
            sample = self._marks.scene(legend.sample(model, field))
            fields.append(
                {"key": field.key, "species": field.species, "name": legend.name(field), **sample}
            )
        return {"name": model.name, "fields": fields, "words": list(model.vertices)}

    def _topology(self, diagram: Diagram) -> Topology:
        kept = self._kept.get((diagram, diagram.model), {})
        key = diagram.shape, tuple(kept.items())
        if key not in self._topologies:
            names = self._names if diagram.shape in self._own else ()
            number = len(self._topologies)
            self._topologies[key] = Topology(diagram, number, self._marks, names, list(kept))
        return self._topologies[key]

    def _number(self, diagram: Diagram) -> int:
        number = self._numbers.setdefault((diagram, diagram.model), len(self._diagrams))
        if number == len(self._diagrams):
            self._diagrams.append(diagram)
        return number

    def _record(self, diagram: Diagram) -> Record:
        topology = self._topology(diagram)
        model = diagram.model
        fields = topology.fields(diagram, self.models[model])
        record = topology.facts | {
            "topology": topology.number,
            "theory": self.models[model],
            "fields": fields,
            "text": str(diagram),
            "sign": diagram.sign,
            "ghosts": sum(map(fields.count, model.letters(GHOST))),
            "quarks": diagram.quark_loops,
        }
        if self._has_gluinos:
            record["gluinos"] = diagram.gluino_loops
        if against := [i for i in range(len(fields)) if topology.runs_against_momentum(diagram, i)]:
            record["against"] = against
        if not diagram.shape.is_kernel:
            return record | {"kernels": list(map(self._number, diagram.kernels))}
        try:
            sewings = [replay.step(diagram) for replay in topology.replays]
        except TooLargeError:  # a user's own diagram, whose whole kernel is out of reach
            return record
        for position, step in enumerate(sewings):
            topology.add_sewing(position, step, self._topology(step.parent))
        return record | {"parents": [self._number(step.parent) for step in sewings]}
