"""Pictures with captions, set in rows and columns on a page."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from loopgraph.drawing.scene import Scene, Text, paragraph

A4 = complex(595.28, 841.89)


class Panel(NamedTuple):
    """A picture and its caption. `centre` is the point to align, if not the middle of its box."""

    scene: Scene
    caption: Sequence[Text]
    centre: complex | None = None


class Page(NamedTuple):
    """A scene, the corners of the paper round it, and the factor by which it is printed."""

    scene: Scene
    low: complex
    high: complex
    scale: float = 1.0
    paper: str = "none"

    @classmethod
    def cropped(cls, scene: Scene, scale: float = 1.0) -> "Page":
        """On as little paper as it needs."""
        low, high = scene.box()
        return cls(scene, low - 6 - 6j, high + 6 + 6j, scale)

    @classmethod
    def a4(cls, scene: Scene, scale: float = 1.0) -> "Page":
        """At the top of a sheet of A4, reduced if need be."""
        low, high = scene.box()
        margin, size = 30, high - low
        scale = min(scale, (A4.real - 2 * margin) / size.real, (A4.imag - 2 * margin) / size.imag)
        top = complex((low + high).real / 2 + A4.real / 2 / scale, high.imag + margin / scale)
        return cls(scene, top - A4 / scale, top, scale)


def table(rows: Sequence[Sequence[Panel]], gap: float) -> Scene:
    """Panels at one scale, centred in their columns, with the captions of a row level."""
    cells = [[(*_centred(panel), paragraph(panel.caption)) for panel in row] for row in rows]
    widths = [
        [max(size.real, caption.size().real if caption.texts else 0) for _, size, caption in row]
        for row in cells
    ]
    columns = [max(column) for column in zip_longest(*widths, fillvalue=0)]
    whole, top = Scene(), 0.0
    for row in cells:
        height = max(size.imag for _, size, _ in row)
        left = 0.0
        for (scene, _, caption), width in zip(row, columns, strict=False):
            whole.add(scene, complex(left + width / 2, top - height / 2))
            whole.add(caption, complex(left + width / 2, top - height - 7))
            left += width + gap
        top -= height + 20 + max((c.size().imag for *_, c in row if c.texts), default=0)
    return whole


def _centred(panel: Panel) -> tuple[Scene, complex]:
    low, high = panel.scene.box()
    scene = Scene()
    scene.add(panel.scene, -(low + high) / 2 if panel.centre is None else -panel.centre)
    return scene, high - low
