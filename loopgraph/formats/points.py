"""Point files, which people type."""

import json
from fractions import Fraction
from itertools import chain
from math import ceil, lcm, log2
from operator import mul
from typing import Any

import numpy as np

from loopgraph.errors import InputError, TooLargeError, warn, whole_number
from loopgraph.files import PathLike
from loopgraph.formats import documents
from loopgraph.formats.documents import brief, fields, listed, located, member
from loopgraph.formats.events import event_in, is_event_file
from loopgraph.formats.numerals import Numeral, number_text, numeral
from loopgraph.formats.tables import counts_rows, is_json, momenta_in
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.precise import DOUBLE, in_working, working

NAME = "loopgraph-point"
LIMIT = 1_000_000  # bytes
EXACT_DIGITS = 12  # a decimal with more significant digits is a rounded float
COMMON_DIGITS = 2000  # in the common denominator of the momenta, which are added up
FLOAT_DIGITS = 24  # one with more is beyond what programs print for a float, and goes to mpmath
MOST_BITS = 1600  # with which a complex number is still short enough to be read

_GROUPS = ("momenta", "polarizations", "loop_momenta")
_LABELS = ("format", "version")
_ROW = ("object", "loops", "legs", "theory", "weights", "snails", "on_shell", "value")

Vectors = list[list[Numeral] | None]


def read_point(
    path: PathLike,
    legs: int | None = None,
    *,
    incoming: int | None = None,
    modulus: int | None = None,
    event: int | None = None,
) -> Point:
    """Read a point from a file of at most 1 MB, or from a Les Houches event file of any size.

    Parameters
    ----------
    path
        JSON with the keys ``momenta``, ``polarizations``, ``loop_momenta`` and ``metric``, of
        which the first is required; numbers look like ``3``, ``0.25``, ``"1/3"``, ``"1e-3"`` or
        ``"1+2j"``. Or Minkowski momenta alone: a table with one in each row, or a list of lists
        as Mathematica, Python or NumPy prints it. Any file may be compressed with gzip.
    legs
        The number of legs that the point must have. With it, the last momentum may be left out
        even if there are no polarizations.
    incoming, modulus
        As for `Point`. An event file says itself which legs are incoming.
    event
        Which event of an event file to read, counting from 1. By default, the first.

    Notes
    -----
    Decimals are exact fractions, unless one has more than 12 significant digits or the momenta
    sum to zero only within rounding. The key ``exact``, true or false, overrides this. More than 24
    digits give mpmath's numbers.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "point.json")
    ...     _ = path.write_text('{"momenta": [[3, 0.25], ["1/3", 1]]}')
    ...     read_point(path, legs=3).momenta[2].tolist()
    [Fraction(-10, 3), Fraction(-5, 4)]
    """
    if legs is not None:
        legs = whole_number("legs", legs, 2)
    incoming = None if incoming is None else whole_number("incoming", incoming, 1)
    modulus = None if modulus is None else whole_number("modulus", modulus, 2)
    event = None if event is None else whole_number("event", event, 1)
    with located(path), documents.blocks_of(path, None) as blocks:
        first_block = next(blocks, b"")
        if is_event_file(first_block):
            momenta = event_in(first_block, blocks, event or 1, incoming)
            if legs not in (None, len(momenta)):  # an event leaves out none
                raise InputError(f"event {event or 1} has {len(momenta)} legs, not {legs}")
            return _point([[*momenta], [], []], {}, legs, None, modulus)
        if event is not None:
            raise InputError("this is no Les Houches event file: leave out event (--event)")
        text = documents.text_of(chain([first_block], blocks), LIMIT, "", legacy=True)
        if is_json(text):
            return point_from(documents.parsed(text), legs, incoming, modulus)
        momenta = _without_row_numbers(momenta_in(text), legs, incoming)
        return _point([[*momenta], [], []], {}, legs, incoming, modulus)


def _without_row_numbers(
    rows: list[list[Numeral]], legs: int | None, incoming: int | None
) -> list[list[Numeral]]:
    """Drop a first column that counts the rows, if it cannot be a component that is conserved."""
    if not rows or len(rows[0]) < 5 or legs == len(rows) + 1:
        return rows
    numbers = [row[0].real for row in rows]
    conserved = sum(numbers[:incoming]) == (0 if incoming is None else sum(numbers[incoming:]))
    if conserved or not counts_rows(numbers):
        return rows
    if len(rows[0]) > 5:
        warn(
            f"after its number, each row is read as a vector with {len(rows[0]) - 1} components. "
            "If some columns are none, add a title such as: n E px py pz m"
        )
    return [row[1:] for row in rows]


def point_from(
    document: dict[str, Any],
    legs: int | None = None,
    incoming: int | None = None,
    modulus: int | None = None,
) -> Point:
    """The point in a document, or under its key ``point``."""
    _check_labels(document)
    if member(document, "point") is not None:
        document = fields(document, ["point"], _ROW + _LABELS)["point"]
    record = fields(document, _GROUPS[:1], (*_GROUPS[1:], "metric", "exact", "precision", *_LABELS))
    _check_labels(record)
    groups = [_vectors(name, record.get(name)) for name in _GROUPS]
    return _point(groups, record, legs, incoming, modulus)


def _point(
    groups: list[Vectors],
    record: dict[str, Any],
    legs: int | None,
    incoming: int | None,
    modulus: int | None,
) -> Point:
    """The point of the vectors of `_GROUPS`, with the settings in `record`."""
    numbers = [x for group in groups for vector in group for x in vector or ()]
    momenta = [vector for vector in groups[0] if vector]
    rounded = _rounded(momenta, len(groups[1]), legs, incoming, modulus)
    precision = _precision(record, numbers, rounded)
    k, e, loop = _values(groups, precision)
    if not e and legs == len(k) + 1:
        e = [None] * (len(k) + 1)
    metric = "minkowski" if record.get("metric") is None else record["metric"]
    metric = metric.strip().lower() if isinstance(metric, str) else metric
    point = Point(k, e, loop, metric, incoming=incoming, modulus=modulus)
    if not point.exact:
        point._typed = _typed(momenta, point)
    if legs not in (None, point.legs):
        raise InputError(f"the point has {point.legs} legs, not {legs}")
    return point


def _typed(momenta: list[list[Numeral]], point: Point) -> tuple[Array, Array]:
    """The real and imaginary parts of a point's momenta as they were typed, but all incoming."""
    parts = np.array([[x[:2] for x in vector] for vector in momenta], object)
    if point._incoming is not None:
        parts[point._incoming :] *= -1
    if len(parts) < point.legs:
        parts = np.array([*parts, -parts.sum(axis=0)])
    return parts[..., 0], parts[..., 1]


def _precision(record: dict[str, Any], numbers: list[Numeral], rounded: bool) -> int | None:
    """The bits that the numbers are to have, or None if they are exact."""
    digits = max((x.digits for x in numbers), default=0)
    imaginary, bits = any(x.imaginary for x in numbers), record.get("precision")
    exact = not (imaginary or rounded or digits > EXACT_DIGITS or bits is not None)
    if record.get("exact") is not None:
        exact = documents.flag("exact", record["exact"])
        if exact and (imaginary or bits is not None):
            what = "complex numbers" if imaginary else "a precision"
            raise InputError(f"a point with {what} cannot be exact")
    if bits is not None:
        if whole_number("precision", bits, DOUBLE) > MOST_BITS:
            raise TooLargeError(f"too large: the precision is at most {MOST_BITS} bits")
        return int(bits)
    stated = min(max((x.stated for x in numbers), default=0), documents.LONGEST)
    return None if exact else DOUBLE if stated <= FLOAT_DIGITS else ceil(stated * log2(10))


def _values(groups: list[Vectors], precision: int | None) -> list[list[Any]]:
    """The numbers for `Point`, which allows rounding only where it finds inexact ones."""
    decimals = any(x.digits for group in groups for vector in group for x in vector or ())

    def value(x: Numeral) -> Any:
        if precision is None or (decimals and not x.digits and not x.imaginary):
            return x.real if x.real.denominator > 1 else int(x.real)
        if precision > DOUBLE:
            with working(precision, guard=0):  # `Point` takes the precision of its numbers
                real, imaginary = in_working(x.real), in_working(x.imaginary)
                return real + 1j * imaginary if imaginary else real
        try:
            return complex(x.real, x.imaginary) if x.imaginary else float(x.real)
        except OverflowError:
            raise InputError(
                "the point is not exact, and has a number too large for a float"
            ) from None

    return [[None if v is None else [*map(value, v)] for v in group] for group in groups]


def _check_labels(record: dict[str, Any]) -> None:
    name = member(record, "format")
    if name is not None and str(name).strip().lower() != NAME:
        raise InputError(f"not a point file: its format is {brief(name)}, not {NAME!r}")
    documents.check_version(record)


def _vectors(name: str, group: Any) -> Vectors:
    found: Vectors = []
    for i, vector in enumerate([] if group is None else listed(name, group)):
        if vector is None and name == "polarizations":
            found.append(None)
            continue
        numbers = []
        for j, entry in enumerate(listed(f"{name}[{i}]", vector)):
            with located(f"{name}[{i}][{j}]"):
                numbers.append(numeral(entry))
        found.append(numbers)
    return found


def _rounded(
    momenta: list[list[Numeral]],
    polarizations: int,
    legs: int | None,
    incoming: int | None,
    modulus: int | None,
) -> bool:
    """Whether the momenta are all given, and their decimals do not sum exactly to zero."""
    if len({len(vector) for vector in momenta}) != 1:
        return False  # `Point` has the message for this
    common, bound = 1, 10**COMMON_DIGITS
    for below in {part.denominator for vector in momenta for x in vector for part in x[:2]}:
        if (common := lcm(common, below)) >= bound:
            raise TooLargeError(
                f"too large: the common denominator of the momenta has over {COMMON_DIGITS} digits"
            )
    columns = list(zip(*momenta, strict=True))
    signs = [1 if incoming is None or leg < incoming else -1 for leg in range(len(momenta))]
    sums = [[sum(map(mul, signs, (x[part] for x in c))) for part in (0, 1)] for c in columns]
    misses = [any(x.numerator % modulus if modulus else x for x in pair) for pair in sums]
    if (polarizations or legs) == len(momenta) + 1:
        if not polarizations and not any(misses):
            raise InputError(
                f"the point has {len(momenta)} legs, not {legs}: its momenta already sum to zero"
            )
        return False
    return any(miss and any(x.digits for x in c) for miss, c in zip(misses, columns, strict=True))


def point_text(point: Point) -> str:
    """A point as a document that `read_point` loads back equal."""
    if point.batch is not None:
        raise InputError(f"a point file holds one point, not a batch of {point.batch}")

    def typed(x: Fraction | int | float | complex) -> int | float | str:
        if isinstance(x, Fraction):
            return str(x) if x.denominator > 1 else int(x)
        return x if isinstance(x, int | float) else number_text(x, point.precision)

    members: dict[str, Any] = {} if point.exact else {"exact": False}
    if point.precision:
        if point.precision > MOST_BITS:
            raise TooLargeError(f"too large: a point file holds at most {MOST_BITS} bits a number")
        members["precision"] = max(point.precision, DOUBLE)
    for name in _GROUPS:
        vectors = getattr(point, name)
        members[name] = [None if v is None else [typed(x) for x in v.tolist()] for v in vectors]
    return documents.opening(NAME, **members) + f' "metric": {json.dumps(point.metric)}\n}}\n'
