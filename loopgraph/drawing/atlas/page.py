"""The HTML of an atlas."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from importlib.resources import files
from itertools import islice

from loopgraph.drawing import picture, tikz_pen
from loopgraph.drawing.atlas import limits, marks
from loopgraph.drawing.atlas.records import Entry, Records
from loopgraph.drawing.contents import Contents, Drawable, Options
from loopgraph.drawing.lines import BOLDER
from loopgraph.drawing.scene import Text
from loopgraph.drawing.sheet import Page
from loopgraph.drawing.style import HALO, PARTS, RIM, Style, part_of
from loopgraph.errors import InputError
from loopgraph.files import PathLike, whole_file
from loopgraph.graphs.sums import DiagramSum

_PLAIN = Options()


def write(thing: Drawable, options: Options, path: PathLike) -> Page:
    """Write the atlas of a sum or of some diagrams, and return their first page of pictures."""
    for name in ("columns", "page", "scale", "captions"):
        if getattr(options, name) != getattr(_PLAIN, name):
            raise InputError(f"{name} does not apply to an atlas, which the browser lays out")
    if isinstance(thing, DiagramSum) and options.select is None:
        limits.check_sum(thing)
    # The page has every view, so those options choose nothing.
    contents = Contents(thing, replace(options, view=None, momenta=False, topologies=False))
    if contents.in_strips:
        raise InputError("an atlas shows diagrams with their sewings: draw step.child, not a step")
    chosen = list(islice(contents.listed(), limits.MOST_DIAGRAMS + 1))
    limits.check_list([diagram for _, diagram in chosen], len(contents.chosen))
    entries = [
        Entry(d, {"index": contents.indices[i]} | ({"weight": d.weight} if contents.is_sum else {}))
        for i, d in chosen
    ]
    with whole_file(path) as stream:
        stream.writelines(f"{line}\n" for line in lines(entries, contents.title(), options))
    return contents.page(1)


def lines(
    entries: Sequence[Entry], title: str, options: Options = _PLAIN, appendix: Iterable[str] = ()
) -> Iterator[str]:
    """A page that needs no other file. `appendix` is HTML to stand under the pictures."""
    light, dark = (
        Style.of(options.colour, options.linewidth, *ink_and_paper)
        for ink_and_paper in (("black", "white"), ("#ececec", "#101216"))
    )
    tex = Style.for_tex(options.colour, options.linewidth)
    records = Records(entries, options.texts()[: len(options.leg_names or ())])
    parts = [*PARTS, HALO, RIM]
    for model in records.models:
        parts += map(part_of, model.all_fields)
    data = records.data()
    data |= {
        "svgColours": {part: light.colour(part) for part in parts},
        "texColours": {part: tex.colour(part) for part in parts},
        "wider": {part: light.width(part, 1) - 1 for part in parts},
        "thinnest": light.thinnest,
        "bolder": BOLDER,
        "halo": picture.HALO_WIDTH,
        "opening": tikz_pen.OPENING,
    }
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>{escape(title or 'Atlas of diagrams')}</title>\n<style>"
    yield _variables(light, parts)
    yield f"@media screen and (prefers-color-scheme: dark) {{ {_variables(dark, parts)} }}"
    yield f"{_read('page.css')}</style>\n</head>\n<body>"
    yield f"<h1>{_heading(title, options.math)}</h1>" if title else ""
    yield _read("page.html") if entries else ""
    yield from appendix
    if entries:
        # With no "<" in it, no text in the data can end its element.
        text = json.dumps(data, separators=(",", ":"), default=str).replace("<", "\\u003c")
        yield f'<script id="data" type="application/json">{text}</script>'
        yield f"<script>\n{_read('pens.js')}\n{_read('page.js')}</script>"
    yield "</body>\n</html>"


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _variables(style: Style, parts: Iterable[str]) -> str:
    """The colour of each part as a CSS variable, whose name cannot hold a space."""
    variables = [f"--{part.replace(' ', '-')}: {style.colour(part)};" for part in parts]
    return f":root {{ {' '.join(variables)} }}"


def _heading(title: str, math: bool) -> str:
    """The title as text, but for lines with formulas that the user has asked for."""
    shown = []
    for text in (Text.of_user(line, 12, math) for line in title.splitlines()):
        if text.math:
            path, width = marks.outline(text)
            box = f"{-width / 2:.0f} {-1.1 * marks.EM:.0f} {width:.0f} {1.6 * marks.EM:.0f}"
            label = f'role="img" aria-label="{escape(text.text)}" viewBox="{box}"'
            shown.append(f'<svg {label}><path d="{path}"/></svg>')
        else:
            shown.append(escape(text.text))
    return "<br>".join(shown)
