"""Pages as TikZ. The pictures need the package tikz and none of its libraries."""

import unicodedata
from collections.abc import Iterable

from loopgraph.drawing.scene import Path, Text
from loopgraph.drawing.sheet import Page
from loopgraph.errors import InputError

_LONGEST = 16_000  # TeX cannot hold a length much above this many points
_PREAMBLE = r"""\documentclass{article}
\usepackage{tikz}
\hoffset=-1in \voffset=-1in
\newcommand\sheet{\pdfpagewidth=\wd0 \pdfpageheight=\dimexpr\ht0+\dp0\relax \shipout\box0}
\begin{document}
"""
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
        raise InputError(f"plain pdflatex cannot print {letter!r}: leave it out of the title")
    return f"\\{_ACCENTS[marks[0]]}{{{base}}}"


def picture(page: Page) -> str:
    """One ``tikzpicture``."""
    size = page.high - page.low
    if max(size.real, size.imag) * page.scale > _LONGEST:
        raise InputError("this sheet is larger than TeX allows: change the columns, or pick a page")

    def spot(point: complex) -> str:
        point = (point - page.low) * page.scale
        return f"({point.real:.2f},{point.imag:.2f})"

    def path(mark: Path) -> str:
        style, spots = f"lg{mark.colour[1:]}", list(map(spot, mark.controls.tolist()))
        if mark.width:
            style += f",line width={mark.width * page.scale:.2f}bp"
        if mark.gap:
            style += f",dash pattern=on 0bp off {mark.gap * page.scale:.3f}bp"
        curves = "".join(
            "\n  ..controls{}and{}..{}".format(*spots[i : i + 3]) for i in range(1, len(spots), 3)
        )
        return f"\\{'draw' if mark.width else 'fill'}[{style}] {spots[0]}{curves};"

    def node(text: Text) -> str:
        body = f"${text.text}$" if text.math else escaped(text.text)
        style = f"lg{text.colour[1:]},scale={text.size * page.scale / 10:.3f}"
        return f"\\node[{style}] at {spot(text.baseline)} {{{body}}};"

    scene = page.scene
    colours = sorted({mark.colour[1:] for marks in (scene.paths, scene.texts) for mark in marks})
    lines = [
        r"\begin{tikzpicture}[x=1bp,y=1bp,line cap=round,line join=round,",
        r"  every node/.style={anchor=base,inner sep=0,font=\fontsize{10}{12}\selectfont}]",
        *(rf"\definecolor{{lg{name}}}{{HTML}}{{{name.upper()}}}" for name in colours),
        rf"\useasboundingbox (0,0) rectangle {spot(page.high)};",
        *map(path, scene.paths),
        *map(node, scene.texts),
        r"\end{tikzpicture}",
    ]
    return "\n".join(lines) + "%\n"


def source(pages: Iterable[Page], standalone: bool) -> str:
    """A picture for each page; with `standalone`, as a document with pages of just their size."""
    if not standalone:
        return "\n".join(map(picture, pages))
    sheets = (f"\\setbox0=\\hbox{{%\n{picture(page)}}}\\sheet\n" for page in pages)
    return _PREAMBLE + "".join(sheets) + "\\end{document}\n"
