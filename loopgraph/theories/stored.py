"""Theories inside the files that loopgraph writes, so that those open anywhere.

A file lists its theories once, each under a label, and its diagrams name the label. A built-in
theory is not listed, and its label is its name. A label is never taken for a path.
"""

import json
import reprlib
from collections.abc import Iterable
from typing import Any

from loopgraph.errors import InputError
from loopgraph.theories import files
from loopgraph.theories.theory import Theory, from_text, theory


def labels_of(models: Iterable[Theory]) -> dict[Theory, str]:
    """A label for each theory: its name, with a number if a different theory has that already."""
    labels: dict[Theory, str] = {}
    for model in models:
        if model in labels:
            continue
        label = model.name
        if model.argument is model:
            number = 1
            while label in files.BUILT_IN or label in labels.values():
                number += 1
                label = f"{model.name}-{number}"
        labels[model] = label
    return labels


def as_records(labels: dict[Theory, str]) -> dict[str, Any]:
    """The theories that are not built in, as plain data for JSON."""
    records = {}
    for model, label in labels.items():
        if label not in files.BUILT_IN:
            parts = model.text._asdict().items()
            records[label] = {key: value for key, value in parts if value is not None}
    return records


def stored_theory(label: object, records: object) -> Theory:
    """The theory with a label, given the result of `as_records`, or its JSON, or None."""
    if isinstance(label, str) and label in files.BUILT_IN:
        return theory(label)
    if isinstance(records, str):
        try:
            records = json.loads(records)
        except (ValueError, RecursionError):
            raise InputError("the theories are not valid JSON") from None
    record = records.get(label) if isinstance(records, dict) and isinstance(label, str) else None
    if record is None:
        raise InputError(
            f"unknown theory {reprlib.repr(label)}: the file does not list it, and the built-in "
            f"ones are {', '.join(files.BUILT_IN)}"
        )
    if not isinstance(record, dict) or {*record, "Ds"} != set(files.Text._fields):
        raise InputError(
            f"theory {label!r} must have fields, vertices, name and truncated, and can have Ds"
        )
    return from_text(files.checked_text(**record))
