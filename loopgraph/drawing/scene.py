"""What the pens draw: paths and texts, placed in printer's points."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from loopgraph.drawing import geometry
from loopgraph.drawing.geometry import Array

INK, GREY = "#000000", "#555555"


@dataclass(frozen=True, eq=False)
class Path:
    """A chain of cubic Bezier curves, with 3 n + 1 control points.

    It is filled if `width` is 0. It is a row of dots, `gap` apart, if that is not 0.
    """

    controls: Array
    colour: str = INK
    width: float = 0.0
    gap: float = 0.0


@dataclass(frozen=True)
class Text:
    """One line of text, centred on `at`. Only the library's own formulas set `math`."""

    text: str
    size: float = 9.0
    colour: str = INK
    math: bool = False
    at: complex = 0j

    @property
    def baseline(self) -> complex:
        """The middle of the baseline."""
        return self.at - 0.33j * self.size

    @property
    def half(self) -> complex:
        """From the centre to the upper right corner. TeX's wider letters fit as well."""
        return complex(0.56 * _width(self.text, self.math), 0.55) * self.size

    def beyond(self, point: complex, direction: complex) -> Text:
        """The text moved next to a point, on the side that a unit vector points to."""
        half = self.half
        # A round label would touch the point at `radius`. A long one slides along its length.
        radius = min(half.real, half.imag)
        x, y = np.clip([3 * direction.real, 3 * direction.imag], -1, 1)
        slide = complex((half.real - radius) * x, (half.imag - radius) * y)
        corner = 1 + 0.8 * abs(direction.real * direction.imag)
        return replace(self, at=point + slide + corner * radius * direction)

    def distance(self, points: Array) -> Array:
        """How far some points are from the text's box."""
        away, half = points - self.at, self.half
        return np.hypot((abs(away.real) - half.real).clip(0), (abs(away.imag) - half.imag).clip(0))


def font(size: float) -> FontProperties:
    """A serif font that comes with matplotlib."""
    families = ["STIXGeneral", "DejaVu Sans"]
    return FontProperties(
        family=families, style="normal", weight=400, size=size, math_fontfamily="stix"
    )


@lru_cache(maxsize=4096)
def _width(text: str, math: bool) -> float:
    if text.isascii() and not math:
        return sum(map(_letter_width, text))
    source = f"${text}$" if math else text
    return text_to_path.get_text_width_height_descent(source, font(1), ismath=math)[0]


@lru_cache(maxsize=128)
def _letter_width(letter: str) -> float:
    padded, bare = (
        text_to_path.get_text_width_height_descent(text, font(1), ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return padded - bare


@dataclass
class Scene:
    """Paths in the order in which they are painted, and texts on top of them."""

    paths: list[Path] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def add(self, other: Scene, shift: complex = 0j) -> None:
        """Paint another scene on this one."""
        self.paths += [replace(path, controls=path.controls + shift) for path in other.paths]
        self.texts += [replace(text, at=text.at + shift) for text in other.texts]

    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners."""
        ends = [text.at + sign * text.half for text in self.texts for sign in (-1, 1)]
        return geometry.corners(np.concatenate([ends, *(path.controls for path in self.paths)]))

    def size(self) -> complex:
        """Width + i height."""
        low, high = self.box()
        return high - low


def lined_up(scenes: Iterable[Scene], direction: complex, gap: float) -> Scene:
    """Scenes with their centres in a row (`direction` 1) or a column (-1j), `gap` apart."""
    whole, reached = Scene(), 0.0
    for scene in (scene for scene in scenes if scene.paths or scene.texts):
        low, high = scene.box()
        extent = abs(((high - low) / direction).real)
        whole.add(scene, (reached + extent / 2) * direction - (low + high) / 2)
        reached += extent + gap
    return whole


def paragraph(texts: Iterable[Text]) -> Scene:
    """Lines of text, one under the other."""
    return lined_up((Scene([], [text]) for text in texts), -1j, 2)
