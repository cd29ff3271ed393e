"""Momenta as plain text: a table with one in each row, or a list of lists."""

import re
from collections.abc import Sequence
from fractions import Fraction

from loopgraph.errors import InputError, warn
from loopgraph.formats.cells import (
    USE_POINT,
    Row,
    has_label,
    is_number_like,
    row_of,
    separated,
    share_of_numbers,
    with_points,
    words_of,
)
from loopgraph.formats.documents import CUT_OFF, brief, depths_of, located
from loopgraph.formats.numerals import Numeral, numeral
from loopgraph.kinematics.components import component_places, without_units

# A spreadsheet's #N/A or #DIV/0! is a bad cell, and no comment.
_COMMENT = re.compile(r"(?:#(?!N/A|[A-Z/0]{3,6}[!?])|(?<!\S)!|//|^\s*%).*")
_LONG_COMMENT = re.compile(r"\(\*.*?(?:\*\)|\Z)", re.DOTALL)  # Mathematica's
_WHOLE = re.compile(r"-?[0-9]{1,99}(?:,-?[0-9]{1,99})+")

#: What Python prints round numbers and vectors, and what is left of each.
_WRAPPERS = {
    r"\b(?:(?:np|numpy)\.(?:float|u?int|complex|longdouble)\w*|mpf|Decimal)"
    r"\('?([^()']*)'?\)": r"\1",
    r"\bFraction\((-?[0-9]+), ([0-9]+)\)": r"\1/\2",
    r",\s*dtype=[\w.]+": "",
    r"\b(?:np\.)?array\((\[[^\[\]]*\])\)": r"\1",
}
_TUPLES = re.compile(r"(?<=[\[,])(\s*)\(([^()]*,[^()]*,[^()]*)\)")  # in a list: [(5, 0, 0, 5), ...


def is_json(text: str) -> bool:
    """Whether a point file is meant to be a JSON object."""
    body = "\n".join(_lines(text)).strip()
    keys = "{" in body and re.search(r"""["'\u2019\u201d]\s*:""", body)
    return bool(keys or re.match(r"\{\s*(?:\}|\Z|\w+\s*:|[\"'])", body))


def momenta_in(text: str) -> list[list[Numeral]]:
    """The momenta of a table, or of a list in Mathematica's or Python's brackets."""
    body = "\n".join(_lines(text))
    for wrapper, inside in _WRAPPERS.items():
        body = re.sub(wrapper, inside, body)
    if re.search(r"\[\s*\(", body):
        body = _TUPLES.sub(r"\1[\2]", body)
    if start := re.search(r"\{\s*\{|\[\s*\[", body):
        rows = _listed(body[start.start() :], body[: start.start()])
    else:
        lines, originals = body.split("\n"), text.splitlines()
        rows = _in_named_columns(lines, originals) or _tabled(lines, originals)
    rows = with_points(rows)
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


def counts_rows(column: Sequence[Fraction] | Sequence[str]) -> bool:
    """Whether a column holds whole numbers that go up by one."""
    texts = [str(cell).removesuffix(".") for cell in column]
    if not all(re.fullmatch("[0-9]{1,9}", text) for text in texts):
        return False
    return all(int(text) == int(texts[0]) + row for row, text in enumerate(texts))


def _lines(text: str) -> list[str]:
    """The lines without comments, under the numbers that they have in the file."""
    text = "\n".join(_COMMENT.sub("", line) for line in text.rstrip("\x1a").splitlines())
    text = _LONG_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    return text.split("\n")


def _listed(text: str, before: str) -> list[Row]:
    if any(share_of_numbers(line) > 0.5 for line in before.split("\n") if "=" not in line):
        raise InputError("there are numbers before the list of momenta")
    text = re.sub(r"\\\n\s*", "", text).replace("\n", " ")  # Mathematica breaks long numbers so
    if depths_of(text)[-1] > 0:
        raise InputError(CUT_OFF)
    opening, closing = ("{", "}") if text[0] == "{" else (r"\[", r"\]")
    row = rf"{opening}([^{opening}{closing}]*){closing}"
    if not re.fullmatch(rf"{opening}[\s,]*{closing}[\s;)`]*", re.sub(row, "", text)):
        raise InputError("expected one list of momenta, such as {{5, 0, 0, 5}, {5, 0, 0, -5}}")
    places = enumerate(re.findall(row, text), 1)
    return [row_of(f"momentum {number}", found) for number, found in places]


def _in_named_columns(lines: list[str], originals: list[str]) -> list[Row]:
    """The rows under a title that has a name for each column, of which four are components.

    The other columns may hold anything. `originals` still have their comments, as a title may be
    one. The result is empty if there is no such title.
    """
    found = _title(lines, originals)
    if found is None:
        return []
    start, mark, names, places = found
    table = {
        number: _cells(line, mark)
        for number, line in enumerate(lines)
        if number > start and re.search(r"\w", line)  # not empty, and not a rule
    }
    if len(names) == 4 or len(next(iter(table.values()), [])) != len(names):
        return []

    def is_row(number: int) -> bool:
        if len(table[number]) == len(names):
            return sum(is_number_like(table[number][place]) for place in places) > 1
        return share_of_numbers(lines[number]) > 0.5 and not _is_remark(lines[number], len(names))

    rows, last = [], max(filter(is_row, table), default=start)
    for number in range(start + 1, last + 1):
        if cells := table.get(number):
            if len(cells) != len(names):
                raise InputError(
                    f"line {number + 1} has {len(cells)} cells, but the title has {len(names)}"
                )
            rows.append(Row(f"line {number + 1}", [cells[place] for place in places]))
    return rows


def _title(lines: list[str], originals: list[str]) -> tuple[int, str, list[str], list[int]] | None:
    """The last line above the numbers that names the components.

    Returns its index, the mark between its names, the names, and the places of the components.
    """
    found = None
    for number, (line, original) in enumerate(zip(lines, originals, strict=False)):
        if share_of_numbers(line) > 0.5:
            break
        title = without_units(re.sub(r"^\s*(?:[#!%]+|//) *", "", original))
        mark = next((mark for mark in "\t;|," if mark in title.strip()), " ")
        with located(f"line {number + 1}"):
            names = _cells(title, mark) if len(title) < 10**5 else []
            if places := component_places(names):
                found = number, mark, names, places
    return found


def _cells(line: str, mark: str) -> list[str]:
    """All the cells of a line. An empty one counts, as the name of an index may be that."""
    if mark == " ":
        return separated(" ".join(line.split()), " ")
    return separated(line.strip(" ").strip("|"), mark)


def _is_remark(line: str, width: int) -> bool:
    """Whether a line below a table is a name with a few numbers, such as ``BORN 0.1 0.2``."""
    words = words_of(line)
    return not is_number_like(words[0]) and 2 * sum(map(is_number_like, words)) <= width


def _tabled(lines: list[str], originals: list[str]) -> list[Row]:
    """The rows between the titles and any closing remarks."""
    numbers = [number for number, line in enumerate(lines) if share_of_numbers(line) > 0.5]
    if not numbers:
        raise InputError("found no momenta: expected JSON, a table of numbers, or a list of lists")
    first = numbers[0]
    width = len(row_of(f"line {first + 1}", lines[first]).cells)
    # Where the rows have no labels, any name with another count of numbers is a remark.
    most = width if has_label(lines[first]) else 2 * width - 1
    last = max((number for number in numbers if not _is_remark(lines[number], most)), default=first)
    for number, line in enumerate(lines[:first]):  # a mistyped first row must not pass for a title
        words = re.findall(r"[^\s,;|]+", line)
        prose = any(re.fullmatch(r"[^\W\d]{3,}[.:]?", word) for word in words)
        if len(words) == width and share_of_numbers(line) and not prose:
            first = min(first, number)
    rows = []
    for number in range(first, last + 1):
        if re.search(r"\w", line := lines[number]):  # not empty, and not a rule
            if not share_of_numbers(line):
                raise InputError(f"line {number + 1}: {brief(line.strip())} is not a momentum")
            rows.append(row_of(f"line {number + 1}", line))
    if all(len(row.cells) == width for row in rows):
        for title in reversed(originals[:first]):
            if named := _roughly_named(title, rows):
                return [Row(row.place, [row.cells[i] for i in named]) for row in rows]
    filled = filter(None, map(str.strip, lines[first : last + 1]))
    numbered = width == 5 and counts_rows([row.cells[0] for row in rows])
    if 4 < width <= 8 and not numbered and all(map(_WHOLE.fullmatch, filled)):
        # 2,5,0,0,-2,5 may be four numbers. As six, the rows would have to sum to zero.
        columns = zip(*([int(cell) for cell in row.cells] for row in rows), strict=False)
        if any(map(sum, columns)):
            raise InputError(
                f"the rows may be four numbers with a decimal comma: {USE_POINT}. "
                f"If they are {width} whole numbers, put spaces between them"
            )
    return rows


def _roughly_named(title: str, rows: list[Row]) -> list[int]:
    """Where E, px, py and pz are, by a title that does not have just one name for each column."""
    names = re.findall(r"[a-z]\w*", without_units(title))
    width, places = len(rows[0].cells), component_places(names)
    if places is None:
        _doubt_other_names(title, names, width)
        return []
    if width < 4:
        raise InputError(f"the title names E, px, py and pz, but the rows have {width} numbers")
    order = [sorted(places).index(place) for place in places]
    # A first column of labels has been dropped, and one that counts the rows may have no name.
    counted = counts_rows([row.cells[0] for row in rows])
    shift = width - len(names)
    if width > 4 and -min(min(places), 1) <= shift <= counted:
        return [place + shift for place in places]
    if width > 4 + counted:
        warn(
            f"the rows have {width} numbers, which the title {brief(title.strip())} does not "
            f"name one by one: columns {1 + counted} to {4 + counted} are taken as the momenta"
        )
    return [place + (counted and width > 4) for place in order]


def _doubt_other_names(title: str, names: list[str], width: int) -> None:
    """Speak up if a title names each column, and some as parts of a momentum, but not all four."""
    parts = {"e", "energy", "px", "py", "pz", "pt", "eta", "phi"}.intersection(names)
    if len(parts) < 3 or len(names) != width:
        return
    message = f"the title {brief(title.strip())} does not name all of E, px, py and pz"
    if width >= 4 and names[1:] != ["px", "py", "pz"]:
        raise InputError(f"{message}, and no other column is a component")
    warn(f"{message}: the columns are read as they stand, with the energy first")
