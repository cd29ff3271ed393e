"""The legend: a sample of the stroke of each field, with its kind and its key."""

from collections.abc import Collection, Sequence

import numpy as np

from loopgraph.drawing.fields import strokes_of
from loopgraph.drawing.lines import LETTER_GAP, line_scene
from loopgraph.drawing.scene import GREY, Scene, Text, lined_up, paragraph
from loopgraph.theories.fields import SINGLET_VECTOR, Field
from loopgraph.theories.theory import Theory

SAMPLE = 32.0  # the length of a sample, in points
SPACING = 12.0  # between the entries of a row
LEAST_WIDTH = 200.0  # that a row may take, however small the picture is


def sample(model: Theory, field: Field) -> Scene:
    """A short level line of a field that ends at 0, with any arrow pointing to the right."""
    stroke = strokes_of(model)[field.arriving]
    length = SAMPLE + 2 * LETTER_GAP if stroke.letter else SAMPLE
    return line_scene(stroke, np.array([-length, 0], complex))


def name(field: Field) -> str:
    """The kind and the key, as the theory's table has them."""
    return f"{field.kind.name} {field.key}"


def listed_fields(model: Theory, leg_letters: Collection[str]) -> list[Field]:
    """The fields that diagrams with these legs can have. A photon is never an inner line."""
    return [
        field
        for field in model.all_fields
        if field.kind != SINGLET_VECTOR or field.key in leg_letters
    ]


def legend(models: Sequence[Theory], leg_letters: Collection[str], width: float) -> Scene:
    """The `listed_fields` of some theories, in rows of at most `width`. Several are named."""
    rows = []
    for model in models:
        if len(models) > 1:
            rows.append(paragraph([Text(model.name, 8)]))
        entries = [_entry(model, field) for field in listed_fields(model, leg_letters)]
        rows += _rows(entries, max(width, LEAST_WIDTH))
    return lined_up(rows, -1j, 4)


def _entry(model: Theory, field: Field) -> Scene:
    entry = sample(model, field)
    entry.texts.append(Text(name(field), 8, GREY).beyond(3, 1))
    return entry


def _rows(entries: Sequence[Scene], width: float) -> list[Scene]:
    """Entries in rows, each of which takes as many as fit."""
    rows: list[list[Scene]] = []
    room = 0.0
    for entry in entries:
        needed = entry.size().real
        if needed > room:
            rows.append([])
            room = width
        rows[-1].append(entry)
        room -= needed + SPACING
    return [lined_up(row, 1, SPACING) for row in rows]
