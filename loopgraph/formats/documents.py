"""The one place where JSON files are read: encodings, limits, keys, numbers and versions."""

import difflib
import gzip
import json
import os
import re
import reprlib
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopgraph.errors import InputError, TooLargeError
from loopgraph.files import PathLike

VERSION = 1  # of each of our formats
DEEPEST = 16  # levels of lists and objects
LONGEST = 1000  # characters in a number
LARGEST_EXPONENT = 400  # enough for every float
_BLOCK = 2**16  # bytes that are read at a time
CUT_OFF = "the file is cut off, or a bracket or a quote is not closed"

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?"

# The closing quote is optional so that a file cut off in a string is scanned only once.
_NO_BRACKET = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[^"\[\]{}]+', re.DOTALL)

# Patterns for the last character before an error and the text after it.
_SLIPS = {
    r".```": "remove the Markdown fence (```)",
    r".(//|/\*|#)": "JSON has no comments",
    r".?,\s*[\]}]": "remove the comma before the closing bracket",
    r".['\u2018\u201c\u201d]": 'use plain double quotes (")',
    r".None": "write null, not None",
    r"[0-9](/|[+-]?[0-9.]*[ij])": 'put quotes around a fraction or a complex number: "1/3", "1+2j"',
    r"[0-9]([dD][+-]?[0-9]|`|\*\^)": 'put quotes around a number such as "1.0D+02" or "1.5*^-3"',
    r"[0-9]\.[^0-9]|[^0-9][+-]?\.[0-9]": "a decimal point needs a digit on each side",
}

brief = reprlib.repr


def opening(name: str, **members: object) -> str:
    """The start of one of our documents, up to the comma after the last of `members`."""
    members = {"format": name, "version": VERSION, **members}
    return "{\n" + "".join(f' "{key}": {json.dumps(value)},\n' for key, value in members.items())


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def load(path: PathLike, limit: int | None, advice: str = "") -> dict[str, Any]:
    """The object in a JSON file of at most `limit` bytes. Decimals stay the text that they are."""
    return parsed(read_text(path, limit, advice))


def read_text(path: PathLike, limit: int | None, advice: str = "", legacy: bool = False) -> str:
    """The text of a file of at most `limit` bytes, in UTF-8 or UTF-16 and perhaps compressed.

    With `legacy`, other text is read as Windows-1252. That serves for any code page where only
    the ASCII characters matter.
    """
    with blocks_of(path, limit, advice) as blocks:
        return text_of(blocks, limit, advice, legacy)


@contextmanager
def blocks_of(path: PathLike, limit: int | None, advice: str = "") -> Iterator[Iterator[bytes]]:
    """The content of a file a block at a time, unpacked if it is compressed.

    A file of more than `limit` bytes is refused at once.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError("expected the name of a file")
    try:
        with open(path, "rb") as raw, ExitStack() as stack:
            _check_size(os.fstat(raw.fileno()).st_size, limit, advice)
            packed = raw.peek(2)[:2] == b"\x1f\x8b"
            stream = stack.enter_context(gzip.GzipFile(fileobj=raw)) if packed else raw
            yield iter(partial(stream.read, _BLOCK), b"")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the compressed file is cut off or damaged") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None


def text_of(blocks: Iterable[bytes], limit: int | None, advice: str, legacy: bool) -> str:
    """The text in some blocks, with the arguments of `read_text`."""
    data = bytearray()
    for block in blocks:
        data += block
        _check_size(len(data), limit, advice)
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        if not legacy or re.search(rb"[\x00-\x08\x0e-\x19]", data):
            raise InputError(
                f"not text in UTF-8 or UTF-16, or cut off: byte {error.start} cannot be decoded"
            ) from None
        text = data.decode("cp1252", "replace")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _check_size(size: int, limit: int | None, advice: str) -> None:
    if limit is not None and size > limit:
        raise TooLargeError(f"too large: the limit is {limit:,} bytes{advice}")


def depths_of(text: str) -> NDArray[np.int32]:
    """The depth after each bracket outside quotes. Text that is nested too deeply is refused."""
    brackets = np.frombuffer(_NO_BRACKET.sub("", text).encode(), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    depths = steps.cumsum(dtype=np.int32)
    if depths.max(initial=0) > DEEPEST:
        raise InputError(f"nested too deeply: the limit is {DEEPEST} levels of brackets")
    return depths


def parsed(text: str) -> dict[str, Any]:
    """The object in a JSON text."""
    head, _, last = text.rstrip().rpartition("\n")
    if head.rstrip().endswith("}") and re.fullmatch(r"[-+/.0-9ej]+", last.strip()):
        text = head  # the value that `loopgraph evaluate` has printed under its point
    depths = depths_of(text)
    try:
        document = json.loads(
            text, object_pairs_hook=_object, parse_float=str, parse_int=_integer, parse_constant=str
        )
    except json.JSONDecodeError as error:
        unclosed = depths.size > 0 and bool(depths[-1] > 0) and text.lstrip()[0] in "[{"
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON at {where}: {_cause(error, unclosed)}") from None
    if not isinstance(document, dict):
        raise InputError(f"expected one JSON object {{...}}, not {brief(document)}")
    return document


def _cause(error: json.JSONDecodeError, unclosed: bool) -> str:
    """What a person has most likely typed or lost, where the parser stopped."""
    before, after = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos : error.pos + 200]
    for pattern, cause in _SLIPS.items():
        if re.match(pattern, (before or " ") + after, re.DOTALL):
            return cause
    if unclosed:
        return CUT_OFF
    return error.msg.removesuffix(" at").removesuffix(" starting").lower()


def _plain(key: str) -> str:
    return re.sub(r"[\s_-]", "", key).lower()


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {brief(key)} appears twice")
        found[key] = value
    return found


def _integer(text: str) -> int | str:
    return int(text) if len(text) <= LONGEST else text


def member(record: dict[str, Any], name: str) -> Any:
    """The value of a key in any letter case, or None."""
    return next((value for key, value in record.items() if _plain(key) == _plain(name)), None)


def fields(
    record: Any, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """An object under the proper names of its keys, whatever their case, spaces and hyphens."""
    if not isinstance(record, dict):
        raise InputError(f"expected an object with {', '.join(required)}, not {brief(record)}")
    known = [*required, *optional]
    found: dict[str, Any] = {}
    for key, value in record.items():
        name = key if key in known else next((n for n in known if _plain(n) == _plain(key)), None)
        if name is None:
            near = difflib.get_close_matches(key[:50].lower(), known, 1)
            hint = f"did you mean {near[0]!r}?" if near else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key {brief(key)}: {hint}")
        if name in found:
            raise InputError(f"the key {name!r} appears twice")
        found[name] = value
    for name in required:
        if name not in found:
            raise InputError(f"the key {name!r} is missing")
    return found


def listed(name: str, value: Any) -> list[Any]:
    """`value`, if it is a list."""
    if not isinstance(value, list):
        raise InputError(f"{name} must be a list, not {brief(value)}")
    return value


def flag(name: str, value: Any) -> bool:
    """`value`, if it is true or false."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {brief(value)}")
    return value


def number_text(value: Any) -> str:
    """A number as it was typed, without outer spaces and with a plain minus sign."""
    if value is None or isinstance(value, bool):
        raise InputError(f"{json.dumps(value)} is not a number")
    if not isinstance(value, int | str):
        raise InputError(f"{brief(value)} is not a number")
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    if len(text) > LONGEST:
        raise InputError(f"the number {brief(text)} has more than {LONGEST} characters")
    return text


def rational(value: Any) -> Fraction:
    """The exact value of an integer, a decimal or a fraction such as ``1/3``."""
    text = number_text(value)
    if match := re.fullmatch(r"([+-]?[0-9]+)\s*/\s*([+-]?[0-9]+)", text):
        if not int(match[2]):
            raise InputError(f"{brief(text)} divides by zero")
        return Fraction(int(match[1]), int(match[2]))
    if match := re.fullmatch(rf"[+-]?{DECIMAL}", text):
        if abs(int(match[1] or 0)) > LARGEST_EXPONENT:
            raise InputError(f"the exponent of {brief(text)} is beyond {LARGEST_EXPONENT}")
        return Fraction(text)
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        raise InputError(f"{text} is not a finite number")
    hint = ": use a decimal point, and no commas" if "," in text else ""
    raise InputError(f"{brief(text)} is not a number{hint}")


def meant_fraction(decimal: str) -> Fraction:
    """The simple fraction that a decimal of three digits or more was cut or rounded from, if any.

    >>> [str(meant_fraction(x)) for x in ("1.66E-1", "0.666667", "0.125", "0.3")]
    ['1/6', '2/3', '1/8', '3/10']
    """
    value = rational(decimal)
    if "/" in decimal or not value:
        return value
    _, digits, exponent = Decimal(number_text(decimal)).as_tuple()
    if len(digits) < 3:
        return value
    last_digit = Fraction(10) ** int(exponent)
    # Graph factors are mostly 1/n. Any other fraction must be short enough to be no accident.
    unit = Fraction(1, round(1 / value) or 1)
    short = value.limit_denominator(10 ** ((len(digits) - 1) // 2))
    return next((x for x in (unit, short) if abs(x - value) < last_digit), value)


def check_version(document: dict[str, Any]) -> None:
    """Refuse a version that this release cannot read. Call it before looking at other keys."""
    stated = member(document, "version")
    with located("version"):
        version = VERSION if stated is None else rational(stated)
    if version > VERSION:
        raise InputError(
            f"format version {stated} is newer than this loopgraph, which reads version "
            f"{VERSION}: upgrade loopgraph"
        )
    if version != VERSION:
        raise InputError(f"unknown format version {stated}: this loopgraph reads version {VERSION}")
