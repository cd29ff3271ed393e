"""Colours and line widths. A scene names the part that each mark plays, and a style paints it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import isfinite
from numbers import Real

import matplotlib as mpl
import numpy as np
from matplotlib.colors import is_color_like, to_hex, to_rgb, to_rgba
from matplotlib.typing import ColorType

from loopgraph.drawing.scene import GREY, INK, Scene
from loopgraph.drawing.sheet import Page
from loopgraph.drawing.strokes import WIDTH
from loopgraph.errors import InputError, one_of
from loopgraph.theories.fields import Field

Colours = ColorType | Mapping[str, ColorType] | None

PAPER, MOMENTUM, COMB, NEW_LINE = "paper", "momenta", "comb", "new-line"
LARGEST_LOOP, SHADES = "largest-loop", ("value-0", "value-1")
HALO, RIM = "halo", "rim"  # under the new line, and along both edges of the largest loop
SPECIES = ("gluon", "ghost", "quark", "photon", "gluino", "scalar")
LINES = (INK, *SPECIES, COMB, NEW_LINE)

# On light paper and on dark. Those that meet in a picture differ in brightness, not only in hue.
_TINTS = {
    GREY: ("#555555", "#c4c4c4"),
    MOMENTUM: ("#1f4e8c", "#9cc7ff"),
    COMB: ("#3d92e3", "#3d8bdc"),
    NEW_LINE: ("#b3121a", "#ffa59e"),
    SHADES[0]: ("#edf4fb", "#141e2b"),
    SHADES[1]: ("#fad6a4", "#5a3a12"),
    LARGEST_LOOP: ("#8ccda5", "#2b7d55"),
}
PARTS = (INK, PAPER, *SPECIES, *_TINTS)


@dataclass(frozen=True)
class Style:
    """The colour of each part, as ``#rrggbb``, and how much wider than usual the lines are."""

    colours: Mapping[str, str]
    wider: float

    @classmethod
    def of(
        cls, colour: Colours, linewidth: float | None, ink: ColorType, paper: ColorType
    ) -> "Style":
        """What a user asks for, over the `ink` and `paper` that are in force."""
        given = checked(colour)
        ink, paper = given.get(INK, ink), given.get(PAPER, paper)
        if to_rgba(paper)[3] == 0:
            paper = "none"
        elif abs(_brightness(ink) - _brightness(paper)) < 0.3:  # change what was not asked for
            if INK not in given:
                ink = _opposite(paper)
            elif PAPER not in given:
                paper = _opposite(ink)
        behind = _opposite(ink) if paper == "none" else paper
        colours = {part: pair[_brightness(behind) < 0.5] for part, pair in _TINTS.items()}
        colours |= dict.fromkeys((INK, *SPECIES), to_hex(ink))
        colours |= {part: to_hex(chosen) for part, chosen in given.items()}
        colours[PAPER] = "none" if paper == "none" else to_hex(paper)
        colours[HALO] = _mixed(behind, colours[NEW_LINE], 0.27)
        colours[RIM] = _mixed(colours[LARGEST_LOOP], ink, 0.45)
        return cls(colours, 0 if linewidth is None else positive("linewidth", linewidth) - WIDTH)

    @classmethod
    def in_force(
        cls, colour: Colours, linewidth: float | None, paper: ColorType | None = None
    ) -> "Style":
        """The same over matplotlib's present style, or on the `paper` of a figure that exists."""
        saved = mpl.rcParams["savefig.facecolor"]
        usual = mpl.rcParams["figure.facecolor"] if saved == "auto" else saved
        return cls.of(colour, linewidth, mpl.rcParams["text.color"], paper or usual)

    @classmethod
    def for_tex(cls, colour: Colours, linewidth: float | None) -> "Style":
        """The same for a document. Ink and paper are "none", for its own, unless they are given."""
        style, given = cls.of(colour, linewidth, "black", "white"), checked(colour)
        own = [PAPER] if INK in given else [PAPER, INK, *SPECIES]
        left = {part: "none" for part in own if part not in given and PAPER not in given}
        return replace(style, colours={**style.colours, **left})

    def colour(self, part: str) -> str:
        """The colour of a part. A field has that of its own name, its key, or else its kind."""
        species, _, key = part.partition(" ")
        return self.colours.get(part) or self.colours.get(key) or self.colours[species]

    def width(self, part: str, width: float) -> float:
        """The width of a path, which is 0 if it is filled."""
        if not width or not is_line(part):
            return width
        return max(width + self.wider, self.thinnest)

    @property
    def thinnest(self) -> float:
        """Half the width of a gluon. A gluino's fine coil would else vanish among thin lines."""
        return (WIDTH + self.wider) / 2

    def on(self, page: Page) -> Page:
        """The page with a colour in place of each part."""
        paths = [
            replace(
                path, colour=self.colour(path.colour), width=self.width(path.colour, path.width)
            )
            for path in page.scene.paths
        ]
        texts = [replace(text, colour=self.colour(text.colour)) for text in page.scene.texts]
        return page._replace(scene=Scene(paths, texts), paper=self.colours[PAPER])


def part_of(field: Field) -> str:
    """The part that the lines of a field play, such as ``scalar x``."""
    return f"{field.kind.species} {field.key}"


def is_line(part: str) -> bool:
    """Whether a part is played by the lines of a diagram."""
    return part.partition(" ")[0] in LINES


def check_parts(colour: Colours, fields: Iterable[Field]) -> None:
    """Refuse a colour for anything but `PARTS` and these fields, by `part_of` or by key."""
    known = list(PARTS)
    for field in fields:
        known += [part_of(field), field.key]
    for part in checked(colour):
        one_of("part", part, tuple(dict.fromkeys(known)))


def checked(colour: Colours) -> dict[str, ColorType]:
    """A user's colours by part. One alone is that of the ink."""
    given = {} if colour is None else dict(colour) if isinstance(colour, Mapping) else {INK: colour}
    for part, chosen in given.items():
        if not is_color_like(chosen) or (part != PAPER and to_rgba(chosen)[3] == 0):
            raise InputError(f"{chosen!r} is not a colour: give a name such as navy, or #rrggbb")
    return given


def positive(name: str, value: object) -> float:
    """Return `value` as a float, or say why it is no size."""
    if isinstance(value, bool) or not isinstance(value, Real) or not isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}")
    if not 0.01 <= float(value) <= 100:
        raise InputError(f"{name} must be between 0.01 and 100, not {value}")
    return float(value)


def _brightness(colour: ColorType) -> float:
    return float(np.dot(to_rgb(colour), (0.299, 0.587, 0.114)))


def _opposite(colour: ColorType) -> str:
    return "white" if _brightness(colour) < 0.5 else "black"


def _mixed(one: ColorType, other: ColorType, share: float) -> str:
    return to_hex(tuple((1 - share) * np.array(to_rgb(one)) + share * np.array(to_rgb(other))))
