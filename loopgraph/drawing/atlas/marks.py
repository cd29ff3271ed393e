"""Paths and texts as the short lists that pens.js unpacks. What recurs is stored once."""

from collections.abc import Hashable, Iterable
from functools import cache
from typing import TypeVar

import numpy as np
from matplotlib.path import Path as Outline
from matplotlib.textpath import text_to_path

from loopgraph.drawing import tikz_pen
from loopgraph.drawing.scene import Path, Scene, Text, font
from loopgraph.errors import InputError

GRAIN = 20  # whole numbers to a point
EM = 500  # and to the size of a letter

Packed = list[float]
Pen = tuple[str, float, float, tuple[float, ...]]  # as a `Path`: part, width, gap and dashes
Key = TypeVar("Key", bound=Hashable)


class Marks:
    """The pens, curves and labels of a page, each with its number."""

    def __init__(self) -> None:
        self._pens: dict[Pen, int] = {}
        self._curves: dict[bytes, int] = {}
        self._labels: dict[Text, int] = {}

    def paths(self, paths: Iterable[Path]) -> list[Packed]:
        """For each path, its first point, its curve, as steps between controls, and its pen."""
        packed: list[Packed] = []
        for path in paths:
            start = complex(path.controls[0])
            points = np.rint((GRAIN * (path.controls - start)).view(float)).astype(np.int32)
            curve = _number(self._curves, (points[2:] - points[:-2]).tobytes())
            width = round(path.width, 3)
            gap = round(float(path.gap), 3)
            pen = _number(self._pens, (path.colour, width, gap, path.dashes))
            packed.append([*_whole(start), curve, pen])
        return packed

    def label(self, text: Text) -> int:
        """The number of a text's letters."""
        return _number(self._labels, Text(text.text, math=text.math))

    def texts(self, texts: Iterable[Text]) -> list[Packed]:
        """For each text, the middle of its baseline, its label, and a pen as wide as its size."""
        pens = ((text, (text.colour, round(text.size, 2), 0.0, ())) for text in texts)
        return [[*_whole(t.baseline), self.label(t), _number(self._pens, pen)] for t, pen in pens]

    def scene(self, scene: Scene) -> dict[str, object]:
        """Paths and texts, with the corners of their box."""
        paths, texts = self.paths(scene.paths), self.texts(scene.texts)
        return {"paths": paths, "texts": texts, "box": box(*scene.box())}

    def tables(self) -> dict[str, object]:
        """What the numbers stand for."""
        labels = [{"outline": outline(text)[0], "tex": _tex(text)} for text in self._labels]
        # A browser opens strings far sooner than lists, and reads only those that it draws.
        steps = (np.frombuffer(curve, np.int32).tolist() for curve in self._curves)
        curves = [str(numbers).replace(" ", "") for numbers in steps]
        pens = list(self._pens)
        return {"grain": GRAIN, "em": EM, "pens": pens, "curves": curves, "labels": labels}


def box(low: complex, high: complex) -> Packed:
    """Left, bottom, right and top."""
    return [*_whole(low), *_whole(high)]


def _number(table: dict[Key, int], key: Key) -> int:
    return table.setdefault(key, len(table))


def _whole(point: complex) -> tuple[int, int]:
    return round(GRAIN * point.real), round(GRAIN * point.imag)


@cache
def outline(text: Text) -> tuple[str, float]:
    """The letters of a text as an SVG path, centred on their baseline, and their width.

    So they look the same in every browser, and nothing that a user wrote becomes markup.
    """
    points, codes = text_to_path.get_text_path(font(1), text.source, ismath=text.math)
    if not len(points):
        return "", 0
    spots = np.array(points) * (EM / text_to_path.FONT_SCALE) * (1, -1)
    inked = spots[np.array(codes) != Outline.CLOSEPOLY, 0]
    spots[:, 0] -= (inked.min() + inked.max()) / 2
    letters = {Outline.MOVETO: "M", Outline.LINETO: "L", Outline.CURVE3: "Q", Outline.CURVE4: "C"}
    segments = Outline(spots, codes).iter_segments(simplify=False)
    path = "".join(
        letters[code] + " ".join(f"{x:.0f}" for x in numbers) if code in letters else "Z"
        for numbers, code in segments
    )
    return path, float(np.ptp(inked))


def _tex(text: Text) -> str:
    try:
        return tikz_pen.spelled(text)
    except InputError:  # a name that a browser can show, and TeX cannot
        return "?"
