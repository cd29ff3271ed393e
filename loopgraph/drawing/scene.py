"""What the pens draw: paths and texts, placed in printer's points."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from loopgraph.drawing import geometry
from loopgraph.drawing.geometry import Array
from loopgraph.errors import InputError

INK, GREY = "ink", "notes"  # parts of a picture, to which a `Style` gives their colours
DOLLAR = re.compile(r"(?<!\\)\$")


@dataclass(frozen=True, eq=False)
class Path:
    """A chain of cubic Bezier curves, with 3 n + 1 control points.

    It is filled if `width` is 0. It is broken if `gap` is not 0: `dashes` then has the lengths that
    are drawn and left out in turn, in units of `gap`. By default it is a row of dots.
    """

    controls: Array
    colour: str = INK
    width: float = 0.0
    gap: float = 0.0
    dashes: tuple[float, ...] = (0, 1)


@dataclass(frozen=True)
class Text:
    """One line of text, centred on `at`.

    With `math` it is a formula, or, if it has dollars, text with formulas between them.
    """

    text: str
    size: float = 9.0
    colour: str = INK
    math: bool = False
    at: complex = 0j

    @classmethod
    def of_user(cls, text: str, size: float, math: bool) -> Text:
        """Plain text; with `math`, what stands between dollars is a formula, and is checked."""
        if not math or "$" not in text:
            return cls(text, size)
        if not DOLLAR.search(text):
            return cls(text.replace("\\$", "$"), size)
        if len(DOLLAR.findall(text)) % 2:
            raise InputError(f"a $ is not closed in {text!r}: write \\$ for a dollar sign")
        try:
            _width(text, True)
        except (ValueError, RecursionError) as error:
            reason = str(error).strip().splitlines()[-1]
            raise InputError(f"cannot read the mathematics in {text!r}: {reason}") from None
        return cls(text, size, math=True)

    @property
    def source(self) -> str:
        """The text, with dollars round its formulas."""
        return f"${self.text}$" if self.math and "$" not in self.text else self.text

    @property
    def baseline(self) -> complex:
        """The middle of the baseline."""
        return self.at - 0.33j * self.size

    @cached_property
    def half(self) -> complex:
        """From the centre to the upper right corner. TeX's wider letters fit as well."""
        return complex(0.56 * _width(self.source, self.math), 0.55) * self.size

    def beyond(self, point: complex, direction: complex) -> Text:
        """The text moved next to a point, on the side that a unit vector points to."""
        return replace(self, at=complex(point + self.clearance(complex(direction))))

    def clearance(self, directions: Array | complex) -> Array:
        """From a point to the centre of the text, if that stands next to it in each direction."""
        half = self.half
        # A round label would touch the point at `radius`. A long one slides along its length.
        radius = min(half.real, half.imag)
        x, y = (3 * t / np.maximum(abs(3 * t), 1) for t in (directions.real, directions.imag))
        corner = 1 + 0.8 * abs(directions.real * directions.imag)
        slide = (half.real - radius) * x + 1j * (half.imag - radius) * y
        return slide + corner * radius * directions

    def distance(self, points: Array) -> Array:
        """How far some points are from the text's box."""
        away, half = points - self.at, self.half
        x, y = np.maximum(abs(away.real) - half.real, 0), np.maximum(abs(away.imag) - half.imag, 0)
        return np.sqrt(x * x + y * y)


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
    return text_to_path.get_text_width_height_descent(text, font(1), ismath=math)[0]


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

    def times(self, factor: float) -> Scene:
        """The same scene at another size."""
        paths = (
            Path(factor * p.controls, p.colour, factor * p.width, factor * p.gap, p.dashes)
            for p in self.paths
        )
        texts = (replace(text, size=factor * text.size, at=factor * text.at) for text in self.texts)
        return Scene(list(paths), list(texts))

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
