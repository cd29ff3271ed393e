"""Momenta as plain text: a table with one in each row, or a list of lists."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from loopgraph.errors import InputError
from loopgraph.formats.documents import CUT_OFF, brief, depths_of, located
from loopgraph.formats.numerals import Numeral, numeral

# A spreadsheet's #N/A or #DIV/0! is a bad cell, and no comment.
_COMMENT = re.compile(r"(?:#(?!N/A|[A-Z/0]{3,6}[!?])|(?<!\S)!|//|^\s*%).*")
_LONG_COMMENT = re.compile(r"\(\*.*?(?:\*\)|\Z)", re.DOTALL)  # Mathematica's
_NUMBER_LIKE = re.compile(r"[-+\u2212(]*(?:\.?[0-9]|nan$|inf$|infinity$|(?-i:I)\b)", re.I)
_LABEL = re.compile(  # p1, k(2) =, "g":
    r"""["']?(?!(?:nan|inf|infinity|[ij])\b)[a-z][\w~]*(?:\([0-9]+\))?["']?(?:\s*[=:,;|]|\s)\s*""",
    re.I,
)
_PAIR = re.compile(r"\(\s*([^\s(),]+)\s*,\s*([^\s(),]+)\s*\)")  # Fortran's complex number
_WHOLE = re.compile(r"-?[0-9]{1,99}(?:,-?[0-9]{1,99})+")
_COLUMNS = (("e", "energy", "p0", "k0"), *((x, f"p{x}", f"k{x}") for x in "xyz"))
_OTHER_COLUMNS = ("n", "i", "no", "index", "leg", "particle", "id", "pdg", "status", "m", "mass")
_USE_POINT = "use a decimal point, or semicolons between the numbers"


class _Row(NamedTuple):
    place: str
    cells: list[str]


def is_json(text: str) -> bool:
    """Whether a point file is meant to be a JSON object."""
    body = "\n".join(_lines(text)).strip()
    keys = "{" in body and re.search(r"""["'\u2019\u201d]\s*:""", body)
    return bool(keys or re.match(r"\{\s*(?:\}|\Z|\w+\s*:|[\"'])", body))


def momenta_in(text: str) -> list[list[Numeral]]:
    """The momenta of a table, or of a list in Mathematica's or Python's brackets."""
    lines = _lines(text)
    start = re.search(r"\{\s*\{|\[\s*\[", body := "\n".join(lines))
    rows = _listed(body[start.start() :], body[: start.start()]) if start else _tabled(lines, text)
    rows = _with_points(rows)
    for row in rows:
        if len(row.cells) != len(rows[-1].cells):
            raise InputError(
                f"vectors of mixed length: {row.place} has {len(row.cells)} numbers, but "
                f"{rows[-1].place} has {len(rows[-1].cells)}. Start a title with #, and write "
                "decimals with a point, not a decimal comma"
            )
    momenta = []
    for row in rows:
        with located(row.place):
            for cell in filter(re.compile(r"\([0-9.]+\)").fullmatch, row.cells):
                raise InputError(f"{brief(cell)} may be an accountant's negative: use a sign")
            momenta.append([numeral(cell) for cell in row.cells])
    return momenta


def _lines(text: str) -> list[str]:
    """The lines without comments, under the numbers that they have in the file."""
    text = "\n".join(_COMMENT.sub("", line) for line in text.rstrip("\x1a").splitlines())
    text = _LONG_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    return text.split("\n")


def _listed(text: str, before: str) -> list[_Row]:
    if any(_share(line) > 0.5 for line in before.split("\n") if "=" not in line):
        raise InputError("there are numbers before the list of momenta")
    text = re.sub(r"\\\n\s*", "", text).replace("\n", " ")  # Mathematica breaks long numbers so
    if depths_of(text)[-1] > 0:
        raise InputError(CUT_OFF)
    opening, closing = ("{", "}") if text[0] == "{" else (r"\[", r"\]")
    row = rf"{opening}([^{opening}{closing}]*){closing}"
    if not re.fullmatch(rf"{opening}[\s,]*{closing}[\s;)`]*", re.sub(row, "", text)):
        raise InputError("expected one list of momenta, such as {{5, 0, 0, 5}, {5, 0, 0, -5}}")
    places = enumerate(re.findall(row, text), 1)
    return [_row(f"momentum {number}", found) for number, found in places]


def _share(line: str) -> float:
    """The part of a line's words that look like numbers."""
    words = re.findall(r"""[^\s,;|"'{}\[\]]+""", re.sub(r"(?<=\s)[-+=](?=\s)", "", line))
    return sum(bool(_NUMBER_LIKE.match(word)) for word in words) / max(len(words), 1)


def _tabled(lines: list[str], text: str) -> list[_Row]:
    """The rows between the titles and any closing remarks."""
    numbers = [number for number, line in enumerate(lines) if _share(line) > 0.5]
    if not numbers:
        raise InputError("found no momenta: expected JSON, a table of numbers, or a list of lists")
    first, last = numbers[0], numbers[-1]
    width = len(_row(f"line {first + 1}", lines[first]).cells)
    for number, line in enumerate(lines[:first]):  # a mistyped first row must not pass for a title
        words = re.findall(r"[^\s,;|]+", line)
        prose = any(re.fullmatch(r"[^\W\d]{3,}[.:]?", word) for word in words)
        if len(words) == width and _share(line) and not prose:
            first = min(first, number)
    rows = []
    for number in range(first, last + 1):
        if re.search(r"\w", line := lines[number]):  # not empty, and not a rule
            if not _share(line):
                raise InputError(f"line {number + 1}: {brief(line.strip())} is not a momentum")
            rows.append(_row(f"line {number + 1}", line))
    for title in reversed(text.splitlines()[:first]):
        if named := _named_columns(title, rows):
            return [_Row(row.place, [row.cells[i] for i in named]) for row in rows]
    filled = filter(None, map(str.strip, lines[first : last + 1]))
    if 4 < width <= 8 and all(map(_WHOLE.fullmatch, filled)):
        # 2,5,0,0,-2,5 may be four numbers. As six, the rows would have to sum to zero.
        columns = zip(*([int(cell) for cell in row.cells] for row in rows), strict=False)
        if any(map(sum, columns)):
            raise InputError(
                f"the rows may be four numbers with a decimal comma: {_USE_POINT}. "
                f"If they are {width} whole numbers, put spaces between them"
            )
    return rows


def _row(place: str, line: str) -> _Row:
    """The cells of a row, without its label and its brackets."""
    line = line.strip().strip(",;|").strip()
    if label := _LABEL.match(line):
        line = line[label.end() :]
    if len(_PAIR.findall(line)) > 1:
        line = _PAIR.sub(lambda z: f"{z[1]}+{z[2]}j".replace("+-", "-").replace("++", "+"), line)
    if line[:1] + line[-1:] in ("()", "[]", "{}") and line.count(line[0]) == 1:
        line = line[1:-1].strip()
    # Tabs are just spaces if there are others too, except those of 1 250.5, which is refused.
    if "\t" in line and not re.search(r",\s|\s,|\S +(?![0-9]{3}\b)\S", line):
        line = re.sub(r" *\t\s*", ";", line)
    separator = next((mark for mark in ";|," if mark in line), None)
    if separator is None:
        return _Row(place, [cell.strip("\"'") for cell in line.split()])
    with located(place):
        try:
            (cells,) = csv.reader([line], delimiter=separator, skipinitialspace=True)
        except csv.Error:
            raise InputError(f"{brief(line)} is not a row of numbers") from None
        if separator == "," and '"' not in line and _has_decimal_commas(line, cells):
            raise InputError(f"{brief(line)} seems to have a decimal comma: {_USE_POINT}")
    return _Row(place, [cell.strip().strip("'") for cell in cells])


def _has_decimal_commas(line: str, cells: Sequence[str]) -> bool:
    """Whether some commas stand inside numbers, in a row that has no other separator."""
    if "." in line or not re.search("[0-9],[0-9]", line):
        return False
    spaced = re.search(r"[0-9]\s+[-+\u2212]?[0-9]|,\s", line)
    return bool(spaced) or any(re.fullmatch(r"0[0-9].*|-0", cell) for cell in cells)


def _with_points(rows: list[_Row]) -> list[_Row]:
    """Read the commas that are left inside cells as decimal ones, where they can be no other."""
    cells = [(row.place, cell) for row in rows for cell in row.cells]
    commas = [(place, cell) for place, cell in cells if "," in cell]
    if commas and (
        any("." in cell for _, cell in cells)
        or all(re.fullmatch(r"\D?[1-9][0-9]{0,2}(,[0-9]{3})+", cell) for _, cell in commas)
    ):
        raise InputError(
            f"{commas[0][0]}: {brief(commas[0][1])} may have a decimal comma or a thousands "
            "separator: use a decimal point, and no commas"
        )
    return [_Row(row.place, [cell.replace(",", ".") for cell in row.cells]) for row in rows]


def _named_columns(title: str, rows: list[_Row]) -> list[int]:
    """Where a line such as ``n px py pz E m`` puts E, px, py and pz; nothing if it does not."""
    names = re.findall(r"[a-z]\w*", re.sub(r"[\[(][^\[\]()]*[\])]|_", "", title.lower()))
    found = [[i for i, name in enumerate(names) if name in spellings] for spellings in _COLUMNS]
    width = len(rows[0].cells)
    if any(len(places) != 1 for places in found) or any(len(r.cells) != width for r in rows):
        return []
    places = [place for (place,) in found]
    if width < 4:
        raise InputError(f"the title names E, px, py and pz, but the rows have {width} numbers")
    if width == 4:
        return [sorted(places).index(place) for place in places]
    if not set(names) <= {*_OTHER_COLUMNS, *(name for own in _COLUMNS for name in own)}:
        return []
    # A first column of labels has been dropped, and one that counts the rows may have no name.
    counts = [row.cells[0] for row in rows]
    counted = any(counts == [str(n + i) for i in range(len(rows))] for n in (0, 1))
    shift = width - len(names)
    return [place + shift for place in places] if -min(places) <= shift <= counted else []
