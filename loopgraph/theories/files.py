"""The text of a theory: what a TOML file says, with all that it extends. No rule is read here."""

import os
import re
import reprlib
import sys
from collections.abc import Mapping
from numbers import Integral, Rational, Real
from pathlib import Path
from typing import Any, NamedTuple

from loopgraph.errors import InputError, TooLargeError, fraction, warn
from loopgraph.theories.fields import NO_MASSES

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

BUILT_IN = ("ym", "gluon", "phi3", "qcd", "n4", "n2", "n1", "phi4", "pions", "ym-scalar")
MOST_BYTES = 2_000_000
INHERITED = "..."  # in a rule: the rule that the extended theory has for the same word

_KEYS = ("extends", "Ds", "truncated", "fields", "vertices")
_DS = range(3, 1001)  # with Ds = 2 a gluino has no states


class Text(NamedTuple):
    """A theory as it is written: the arguments of `loopgraph.Theory`."""

    fields: dict[str, Any]
    vertices: dict[str, str]
    name: str
    truncated: bool = False
    Ds: int | None = None


def read_text(source: str | os.PathLike[str], within: tuple[Path, ...] = ()) -> Text:
    """The text of a built-in theory, or of the theory in a file.

    Parameters
    ----------
    source
        One of `BUILT_IN`, or a path.
    within
        The files that extend this one. A path counts from the folder of the last.
    """
    if source in BUILT_IN:
        name = str(source)
        path = Path(__file__).with_name(f"{name}.toml")
    else:
        folder = within[-1].parent if within else Path()
        path = folder / os.path.expanduser(source)
        name = path.name
    document = _document(path, source)
    try:
        if path.resolve() in map(Path.resolve, within):
            raise InputError("it extends itself")
        return _text_of(document, name, (*within, path))
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None


def _document(path: Path, source: object) -> dict[str, Any]:
    """The tables of a TOML file."""
    try:
        with path.open("rb") as stream:
            content = stream.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        if path.suffix or os.path.exists(path):
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read the theory {source}: {cause}") from None
        raise InputError(
            f"unknown theory {reprlib.repr(source)}: choose from {', '.join(BUILT_IN)}, or give "
            "the path of a TOML file"
        ) from None
    if len(content) > MOST_BYTES:
        raise TooLargeError(f"{source}: too large: a theory can have {MOST_BYTES:,} bytes")
    # Editors on Windows start a file with a mark, and may save it in UTF-16.
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    # Only a comment can hold anything but ASCII, so other encodings do no harm.
    text = re.sub(r"\r\n?", "\n", content.decode(encoding, errors="replace"))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: not valid TOML: {_with_its_line(error, text)}") from None


def _with_its_line(error: Exception, text: str) -> str:
    """What is wrong with a file, and the line in question, which names the word."""
    message = str(error).replace("Cannot overwrite a value", "a key is given twice")
    place = re.search(r"at line ([0-9]+)", message)
    lines = text.rstrip().split("\n")
    number = min(int(place[1]), len(lines)) if place else len(lines)
    return f"{message}: {lines[number - 1][:60]!r}"


def _text_of(document: dict[str, Any], name: str, within: tuple[Path, ...]) -> Text:
    for key in document:
        if "mass" in key.lower():
            raise InputError(f"it has {reprlib.repr(key)}, and {NO_MASSES}")
        if key not in _KEYS:
            raise InputError(f"unknown key {reprlib.repr(key)}: a theory has {', '.join(_KEYS)}")
    truncated = document.get("truncated", False)
    if not isinstance(truncated, bool):
        raise InputError(f"truncated must be true or false, not {reprlib.repr(truncated)}")
    tables = document.get("fields", {}), document.get("vertices", {})
    text = checked_text(*tables, name, truncated, document.get("Ds"))
    if "extends" not in document:
        return text
    if not isinstance(document["extends"], str):
        raise InputError('extends names one theory or file, as in extends = "ym"')
    return extended(read_text(document["extends"], within), text)


def checked_text(
    fields: object, vertices: object, name: str, truncated: bool, Ds: object = None
) -> Text:
    """The parts of a `Text` as one, in which a rule that is given as a number is text too."""
    if Ds is not None and not (isinstance(Ds, Integral) and int(Ds) in _DS):
        raise InputError(
            f"Ds is the trace of the metric, a whole number from {_DS[0]} to {_DS[-1]}, not "
            f"{reprlib.repr(Ds)}"
        )
    rules = {}
    for word, rule in _table("vertices", vertices, 'sss = "1"').items():
        if isinstance(rule, Real) and not isinstance(rule, bool):
            number = fraction(f"the rule of vertex {word!r}", rule)
            # A float is meant as the decimal that it prints as, unless it is a simple fraction.
            if not isinstance(rule, Rational) and number.denominator > 10**6:
                number = type(number)(str(rule))
            rule = str(number)
        if not isinstance(rule, str):
            raise InputError(
                f"vertex {reprlib.repr(word)}: its rule must be text or a number, not "
                f"{reprlib.repr(rule)}"
            )
        rules[word] = rule
    kinds = _table("fields", fields, 's = "scalar"')
    return Text(kinds, rules, name, truncated, None if Ds is None else int(Ds))


def _table(name: str, given: object, example: str) -> dict[str, Any]:
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise InputError(
            f"{name} must be a table with entries such as {example}, not {reprlib.repr(given)}"
        )
    if isinstance(given.get("Ds"), Integral) and name == "fields":
        raise InputError("Ds is no field: in a file, put its line above the first [table]")
    return dict(given)


def extended(base: Text, more: Text) -> Text:
    """One theory with the fields and vertices of another added."""
    for key, kind in more.fields.items():
        if base.fields.get(key, kind) != kind:
            raise InputError(f"field {key!r} is a {base.fields[key]} in {base.name} already")
    vertices = dict(base.vertices)
    for word, rule in more.vertices.items():
        for listed in base.vertices.keys() - {word}:
            if len(listed) == len(word) and word in listed + listed:
                raise InputError(
                    f"vertex {word!r} is given twice: {base.name} has it as {listed!r}. To add to "
                    f'it, number the slots along that word, and write {listed} = "{INHERITED} + '
                    'your terms"'
                )
        if word in base.vertices and INHERITED not in rule:
            warn(
                f"vertex {word!r} is given twice: this rule replaces that of {base.name}. To add "
                f'to it, write {word} = "{INHERITED} + your terms"'
            )
        if word in base.vertices:
            rule = rule.replace(INHERITED, f"({base.vertices[word]})")
        vertices[word] = rule
    truncated = base.truncated or more.truncated
    return Text(base.fields | more.fields, vertices, more.name, truncated, more.Ds or base.Ds)
