"""Pages as TikZ. The pictures need the package tikz and none of its libraries."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from loopgraph.drawing.scene import DOLLAR, Path, Text
from loopgraph.drawing.sheet import Page
from loopgraph.errors import InputError

_LONGEST = 16_000  # TeX cannot hold a length much above this many points
_ALWAYS_FITS = 200 + 400j  # a column of any journal
_CLASS = "\\documentclass{article}\n\\usepackage{tikz}\n"
_PREAMBLE = r"""\hoffset=-1in \voffset=-1in
\ifdefined\pdfpagewidth\else \let\pdfpagewidth\pagewidth \let\pdfpageheight\pageheight \fi
\newcommand\sheet{\pdfpagewidth=\wd0 \pdfpageheight=\dimexpr\ht0+\dp0\relax \shipout\box0}
\begin{document}
"""
OPENING = r"""\begin{tikzpicture}[x=1bp,y=1bp,line cap=round,line join=round,
  every node/.style={anchor=base,inner sep=0,font=\fontsize{10}{12}\selectfont}]"""
_SPELLED = {
    **{letter: "\\" + letter for letter in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "-": "-{}",
    "\t": " ",
    "\N{EN DASH}": "--{}",
    "\N{EM DASH}": "---{}",
    "\N{MINUS SIGN}": "$-$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{RIGHTWARDS ARROW}": r"$\to$",
    "\N{SCRIPT SMALL L}": r"$\ell$",
    "\N{LATIN SMALL LETTER SHARP S}": r"\ss{}",
    **{letter: f"$^{power}$" for power, letter in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{
        letter: "$\\{}$".format(case(unicodedata.name(letter).split()[-1]).replace("md", "mbd"))
        for letters, case in (("αβγδεζηθικλμνξπρστυφχψω", str.lower), ("ΓΔΘΛΞΠΣΦΨΩ", str.title))
        for letter in letters
    },
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030c\u0327", "`'^~\"vc", strict=True))


def escaped(text: str) -> str:
    r"""Plain text, spelled so that TeX prints it and obeys none of it.

    >>> print(escaped(r"50% of \input{x}"))
    50\% of \textbackslash{}input\{x\}
    """
    return "".join(map(_letter, unicodedata.normalize("NFC", text)))


def _letter(letter: str) -> str:
    if letter in _SPELLED or (letter.isascii() and letter.isprintable()):
        return _SPELLED.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if not (base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS):
        raise InputError(f"plain pdflatex cannot print {letter!r}: leave it out")
    return f"\\{_ACCENTS[marks[0]]}{{{base}}}"


def spelled(text: Text) -> str:
    """A line of text as TeX, which obeys its formulas alone."""
    if not text.math:
        return escaped(text.text)
    parts = DOLLAR.split(text.source)
    for formula in parts[1::2]:
        if found := re.search(r"[^ -~]|(?<!\\)[%#&]", formula):
            raise InputError(f"TeX cannot print {found[0]!r} in the formula ${formula}$")
    parts[::2] = [escaped(plain.replace("\\$", "$")) for plain in parts[::2]]
    return "".join(f"${part}$" if i % 2 else part for i, part in enumerate(parts))


def _dash_pattern(dashes: Sequence[float], unit: float) -> str:
    """The lengths that are drawn and left out in turn, which `dashes` has in this unit."""
    pairs = []
    for drawn, left_out in zip(dashes[::2], dashes[1::2], strict=True):
        pairs.append(f"on {round(drawn * unit, 3):g}bp off {left_out * unit:.3f}bp")
    return " ".join(pairs)


def picture(page: Page, to_fit: complex = 0) -> str:
    """One ``tikzpicture``. TeX reduces it by as much as the size `to_fit` needs on its page."""
    size = (page.high - page.low) * page.scale
    if max(size.real, size.imag) > _LONGEST:
        raise InputError("this sheet is larger than TeX allows: change the columns, or pick a page")

    def spot(point: complex) -> str:
        point = (point - page.low) * page.scale
        return f"({point.real:.2f},{point.imag:.2f})"

    def pen(colour: str) -> str:
        return "color=." if colour == "none" else f"lg{colour[1:]}"

    def path(mark: Path) -> str:
        style, spots = pen(mark.colour), list(map(spot, mark.controls.tolist()))
        if mark.width:
            style += f",line width={mark.width * page.scale:.2f}bp"
        if mark.gap:
            style += f",dash pattern={_dash_pattern(mark.dashes, mark.gap * page.scale)}"
        curves = "".join(
            "\n  ..controls{}and{}..{}".format(*spots[i : i + 3]) for i in range(1, len(spots), 3)
        )
        return f"\\{'draw' if mark.width else 'fill'}[{style}] {spots[0]}{curves};"

    def node(text: Text) -> str:
        style = f"{pen(text.colour)},scale={text.size * page.scale / 10:.3f}"
        return f"\\node[{style}] at {spot(text.baseline)} {{{spelled(text)}}};"

    scene, corner = page.scene, spot(page.high)
    used = {page.paper, *(mark.colour for marks in (scene.paths, scene.texts) for mark in marks)}
    lines = [rf"\definecolor{{lg{c[1:]}}}{{HTML}}{{{c[1:].upper()}}}" for c in used - {"none"}]
    body = [rf"\fill[{pen(page.paper)}] (0,0) rectangle {corner};"] * (page.paper != "none")
    body += [*map(path, scene.paths), *map(node, scene.texts)]
    lines.sort()
    if to_fit.real > _ALWAYS_FITS.real or to_fit.imag > _ALWAYS_FITS.imag:
        across = rf"(\linewidth-\parindent-1)/{to_fit.real:.2f}bp"
        down = rf"0.9*\textheight/{to_fit.imag:.2f}bp"
        lines.append(rf"\pgfmathsetmacro\lgfit{{min(1,{across},{down})}}")
        corner = rf"(\lgfit*{size.real:.2f},\lgfit*{size.imag:.2f})"
        body = [r"\begin{scope}[transform canvas={scale=\lgfit}]", *body, r"\end{scope}"]
    lines += [rf"\useasboundingbox (0,0) rectangle {corner};", *body, r"\end{tikzpicture}"]
    return "\n".join([OPENING, *lines]) + "%\n"


def pictures(pages: Sequence[Page], fitted: bool) -> str:
    """Pictures to input. If `fitted`, all shrink alike until the largest fits the text."""
    sizes = [(page.high - page.low) * page.scale for page in pages]
    largest = complex(max(size.real for size in sizes), max(size.imag for size in sizes))
    return "\n".join(picture(page, largest * fitted) for page in pages)


def document(pages: Iterable[Page], math: bool) -> str:
    """A whole document with pages of just their size, and the AMS symbols for a user's `math`."""
    packages = "\\usepackage{amsmath,amssymb}\n" * math
    sheets = (f"\\setbox0=\\hbox{{%\n{picture(page)}}}\\sheet\n" for page in pages)
    return _CLASS + packages + _PREAMBLE + "".join(sheets) + "\\end{document}\n"
