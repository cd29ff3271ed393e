"""The numbers of a point, as people, Python, Fortran and Mathematica spell them."""

import re
from fractions import Fraction
from math import ceil, log2
from typing import Any, NamedTuple

from loopgraph.errors import InputError
from loopgraph.formats import documents
from loopgraph.formats.documents import DECIMAL, brief, rational

_SIZE = rf"(?:[0-9]+\s*/\s*[0-9]+|{DECIMAL})"
_COMPLEX = re.compile(  # 1+2j, 1/2 + I/3, 1 - (2*I)/3, (-2*I)/3, I*2
    rf"(?:(?P<real>[+-]?{_SIZE})\s*(?=[+-]))?(?P<sign>[+-]?)\s*(?P<open>\((?P<inner>-?))?"
    rf"(?:(?P<before>{_SIZE})\s*\*?\s*)?[ijIJ](?(open)\))"
    rf"(?(before)|(?:\s*\*\s*(?P<after>{_SIZE}))?)(?:\s*/\s*(?P<below>[0-9]+))?"
)
_MARK = re.compile(r"(?<=[0-9.])``?([0-9]{0,4})(?:\.[0-9]*)?(?![0-9.])")  # Mathematica's precision
_EXPONENT = re.compile(r"(?<=[0-9.])(?:[dDqQ]|\*\^)(?=[+-]?[0-9])")


class Numeral(NamedTuple):
    """A number as typed. `digits` counts the significant ones of a decimal, and is otherwise 0."""

    real: Fraction
    imaginary: Fraction
    digits: int
    stated: int  # the digits that a mark claims for it, or else `digits`


def numeral(entry: Any) -> Numeral:
    """Read an integer, a fraction, a decimal or a complex number. Nothing is evaluated as code."""
    typed = documents.number_text(entry)
    text = _EXPONENT.sub("e", _MARK.sub("", typed))
    if text[:1] + text[-1:] == "()" and text.count("(") == 1:  # as Python prints a complex number
        text = text[1:-1].strip()
    parts, factor = [text, "0"], Fraction(1)
    if re.search("[ijIJ]", text) and (match := _COMPLEX.fullmatch(text)):
        parts = [match["real"] or "0", match["before"] or match["after"] or "1"]
        sign = "-" if (match["sign"] == "-") != bool(match["inner"]) else ""
        factor = rational(f"{sign}1/{match['below'] or 1}")
    elif re.search(r"[A-Za-z]\[|\bPi\b|\^", text):
        raise InputError(f"{brief(typed)} is not a number: work it out first, as N[..., 30] does")
    real, imaginary = map(rational, parts)
    mantissas = (part.lower().partition("e")[0] for part in parts if set(part) & set(".eE"))
    digits = max((len(m.replace(".", "").strip("+-0")) for m in mantissas), default=0)
    stated = max((int(mark) for mark in _MARK.findall(typed) if mark), default=digits)
    return Numeral(real, imaginary * factor, digits, stated if real or imaginary else 0)


def number_text(x: Any, precision: int | None = None) -> str:
    """A number as a file spells it. One of mpmath gets the digits that fix its `precision`."""
    if precision is None:
        return str(x).strip("()")
    import mpmath

    digits = ceil(precision / log2(10)) + 1
    real, imaginary = (mpmath.nstr(part, digits) for part in (x.real, x.imag))
    return f"{real}+{imaginary}j".replace("+-", "-") if x.imag else str(real)
