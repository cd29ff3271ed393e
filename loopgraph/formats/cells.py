"""One line of a table or of a list, cut into its cells."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from loopgraph.errors import InputError
from loopgraph.formats.documents import brief, located

USE_POINT = "use a decimal point, or semicolons between the numbers"

# A word such as 1EPS is a name.
_NUMBER_LIKE = re.compile(
    r"[-+\u2212(]*(?:\.?[0-9](?![0-9]*[a-z]{2})|nan$|inf$|infinity$|(?-i:I)\b)", re.I
)
_LABEL = re.compile(  # p1, k(2) =, "g":, 3)
    r"""["']?(?!(?:nan|inf|infinity|[ij])\b)[a-z][\w~]*(?:\([0-9]+\))?["']?(?:\s*[=:,;|]|\s)\s*"""
    r"|[0-9]+[:)]\s+",
    re.I,
)
_PAIR = re.compile(r"\(\s*([^\s(),]+)\s*,\s*([^\s(),]+)\s*\)")  # Fortran's complex number
_PADDED = re.compile(r"(?<=[0-9.]) +(?=[-+][0-9.]+(?:e[-+][0-9]+)?j)")  # NumPy's: 1. +2.5j


class Row(NamedTuple):
    """The cells of a row, and where it stands."""

    place: str
    cells: list[str]


def is_number_like(word: str) -> bool:
    """Whether a word starts as a number does. It may still be a mistyped one."""
    return bool(_NUMBER_LIKE.match(word))


def words_of(line: str) -> list[str]:
    """The words of a line, without quotes, brackets and lone signs."""
    return re.findall(r"""[^\s,;|"'{}\[\]]+""", re.sub(r"(?<=\s)[-+=](?=\s)", "", line))


def share_of_numbers(line: str) -> float:
    """The part of a line's words that look like numbers."""
    words = words_of(line)
    return sum(map(is_number_like, words)) / max(len(words), 1)


def has_label(line: str) -> bool:
    """Whether a line starts with a name."""
    return bool(_LABEL.match(line.strip()))


def row_of(place: str, line: str) -> Row:
    """The cells of a row, without its label and its brackets."""
    line = line.strip().strip(",;|").strip()
    if label := _LABEL.match(line):
        line = line[label.end() :]
    if len(_PAIR.findall(line)) > 1:
        line = _PAIR.sub(lambda z: f"{z[1]}+{z[2]}j".replace("+-", "-").replace("++", "+"), line)
    if line[:1] + line[-1:] in ("()", "[]", "{}") and line.count(line[0]) == 1:
        line = line[1:-1].strip()
    with located(place):
        separator, cells = _split(line)
        if separator == "," and '"' not in line and _has_decimal_commas(line, cells):
            raise InputError(f"{brief(line)} seems to have a decimal comma: {USE_POINT}")
    return Row(place, cells)


def _split(line: str) -> tuple[str, list[str]]:
    """What stands between the cells of a line, and all the cells, be they numbers or not."""
    unquoted = re.sub(r'"[^"]*"', "q", line)
    # Tabs are just spaces if there are others too, except those of 1 250.5, which is refused.
    if "\t" in line and not re.search(r",\s|\s,|\S +(?![0-9]{3}\b)\S", unquoted):
        return "\t", separated(re.sub(r"\t\s*", "\t", line), "\t")
    separator = next((mark for mark in ";|," if mark in unquoted), None)
    if separator is None:
        return " ", [cell.strip("\"'") for cell in _PADDED.sub("", line).split()]
    return separator, separated(line, separator)


def separated(line: str, separator: str) -> list[str]:
    """The cells between one kind of mark, some of which may be empty or in quotes."""
    try:
        (cells,) = csv.reader([line], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        raise InputError(f"{brief(line)} is not a row of numbers") from None
    return [cell.strip().strip("'") for cell in cells]


def _has_decimal_commas(line: str, cells: Sequence[str]) -> bool:
    """Whether some commas stand inside numbers, in a row that has no other separator."""
    if "." in line or not re.search("[0-9],[0-9]", line):
        return False
    spaced = re.search(r"[0-9]\s+[-+\u2212]?[0-9]|,\s", line)
    return bool(spaced) or any(re.fullmatch(r"0[0-9].*|-0", cell) for cell in cells)


def with_points(rows: list[Row]) -> list[Row]:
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
    return [Row(row.place, [cell.replace(",", ".") for cell in row.cells]) for row in rows]
