"""Momenta from a Les Houches event file (hep-ph/0609017), read only as far as one event."""

import codecs
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from loopgraph.errors import InputError
from loopgraph.formats.documents import brief, located
from loopgraph.formats.numerals import Numeral, numeral
from loopgraph.progress import track
from loopgraph.wording import counted

_INCOMING, _OUTGOING = -1, 1  # any other status is that of a resonance, or of a beam
_STATUS, _MOMENTUM = 1, (9, 6, 7, 8)  # the columns of a particle; its energy comes after pz
_COLUMNS = 13
_LONGEST = 10**6  # characters that are kept of the text between two tags


def is_event_file(first_block: bytes) -> bool:
    """Whether a file starts as an event file does, or as an event cut out of one."""
    start = next(_decoded(first_block, ()))
    return bool(re.search(r"(?im)^\s*(<\?xml[^>]*>\s*)?<(LesHouchesEvents|event)[\s>]", start))


def event_in(
    first_block: bytes, blocks: Iterable[bytes], number: int, incoming: int | None
) -> list[list[Numeral]]:
    """The momenta of an event, which count from 1, with those of outgoing particles reversed.

    `incoming` is what the user says of the legs. The file knows, so it is only checked.
    """
    count = 0
    for count, text in enumerate(track(_events(_decoded(first_block, blocks)), "events"), 1):
        if count == number:
            with located(f"event {number}"):
                return _momenta(text, incoming)
    raise InputError(f"there is no event {number}: the file has {counted(count, 'event')}")


def _decoded(first_block: bytes, blocks: Iterable[bytes]) -> Iterator[str]:
    """Only ASCII matters, so a name in another code page does no harm."""
    decoder = codecs.getincrementaldecoder(json.detect_encoding(first_block))("replace")
    return map(decoder.decode, chain([first_block], blocks))


def _tags(texts: Iterable[str]) -> Iterator[str]:
    """What lies between one < and the next. No XML parser would take what generators write."""
    rest = ""
    for text in texts:
        *whole, rest = (rest[:_LONGEST] + text).split("<")
        yield from whole
    yield rest


def _events(texts: Iterable[str]) -> Iterator[str]:
    """The text of each event, up to the first tag in it."""
    closing = ""  # what ends the header or the comment that is being passed over
    for tag in _tags(texts):
        if not closing and tag.startswith(("!--", "header")):
            closing = "-->" if tag.startswith("!--") else "/header"
        if closing:
            closing = "" if closing in tag else closing
        elif tag[:6].lower().rstrip("> \t\r\n") == "event":
            yield tag.partition(">")[2]


def _momenta(text: str, incoming: int | None) -> list[list[Numeral]]:
    lines = [line.split() for line in text.splitlines() if line.strip()[:1] not in ("", "#")]
    if not lines or not re.fullmatch("[0-9]{1,6}", lines[0][0]):
        raise InputError("its first line must start with the number of particles")
    count = int(lines[0][0])
    if len(lines) <= count:
        raise InputError(f"it has {len(lines) - 1} of its {count} particles: it is cut off")
    momenta, directions = [], []
    for number, cells in enumerate(lines[1 : count + 1], 1):
        with located(f"particle {number}"):
            if len(cells) < _COLUMNS:
                raise InputError(f"{brief(' '.join(cells))} has fewer than {_COLUMNS} columns")
            status = numeral(cells[_STATUS]).real
            if status in (_INCOMING, _OUTGOING):
                components = (numeral(cells[column]) for column in _MOMENTUM)
                momenta.append([x._replace(real=-status * x.real) for x in components])
                directions.append(status)
    first = [_INCOMING] * (incoming or 0)
    if incoming is not None and directions != first + [_OUTGOING] * (len(directions) - incoming):
        legs = [leg for leg, status in enumerate(directions, 1) if status == _INCOMING]
        raise InputError(
            f"its status column makes the legs {legs} incoming, not the first {incoming}: "
            "leave out incoming (--incoming)"
        )
    return momenta
