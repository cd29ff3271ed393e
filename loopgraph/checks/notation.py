"""The value at a point of an expression that we have written for another program.

This reads only our own output, and knows the notation by the manual, not from the writers.
"""

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, permutations
from math import prod
from typing import Any

import sympy

from loopgraph.kinematics.point import Point

_VECTOR = r"[ekl][0-9]"
_MOMENTUM = r"[-+kl0-9]+"

#: How each format is turned into plain arithmetic with dot(a, b), square(p) and planar(powers).
_TEXT = {r"(?m)^#.*": "", rf"\(({_MOMENTUM})\)\^([0-9]+)": r'square("\1")^(\2/2)'}
_FORM = {
    r"(?s).*Local \w+ =(.*);.*": r"\1",
    rf"prop\(({_MOMENTUM})\)": r'(1/square("\1"))',
    r"den\(": "1/(",
    r"num\(": "(",
}
_WOLFRAM = {
    r"(?s)\(\*.*?\*\)": "",
    r"sp\[(\w+),(\w+)\]": r"\1.\2",
    r"planar\[(.*?)\]": r"planar(\1)",
}
_FEYNCALC = {
    r"(?s).*\{\}\],(.*)\(\* end.*": r"\1)",
    r"SPD\[(\w+),(\w+)\]": r"\1.\2",
    r"GLI\[planar, \{(.*?)\}\]": r"planar(\1)",
    r'FCGV\["GLIProduct"\]\[(.*?), (.*?)\]': r"\1 * \2",
    "D": "d",
}
_LATEX = {
    r"(?s).*\\parindent=-2em(.*)% end.*": r"\1",
    r"\\medskip|\\noindent|\$(\{\})?|\\left|\\right|\\Big[lr]": "",
    r"\\epsilon": "e",
    r"_\{([0-9])\}": r"\1",
    r"\((\w+) \\cdot (\w+)\)": r"\1.\2",
    r"\^\{([0-9]+)\}": r"^\1",
    r"\\t?frac\{(.*?)\}\{(.*?)\}": r"(\1/(\2))",
    r"\\,|\s*\\times\s*": "*",
    r"\[": "(",
    r"\]": ")",
    r"(?<=[\w)])\s+(?=[\w(])": "*",
} | _TEXT
_RULES = {
    "text": _TEXT,
    "form": _FORM,
    "mathematica": _WOLFRAM,
    "kira": _WOLFRAM,
    "feyncalc": _FEYNCALC,
    "latex": _LATEX,
}


class Notation:
    """The names in an expression, as the numbers that they are at an exact point."""

    def __init__(self, point: Point, d: Fraction) -> None:
        self._point, self._d = point, d
        groups = {"e": point.polarizations, "k": point.momenta, "l": point.loop_momenta}
        self._vectors: dict[str, Any] = {
            f"{letter}{number}": vector
            for letter, group in groups.items()
            for number, vector in enumerate(group, 1)
        }

    def _dot(self, one: str, other: str) -> sympy.Rational:
        return sympy.Rational(self._point.dot(self._vectors[one], self._vectors[other]))

    def _square(self, momentum: str) -> sympy.Rational:
        terms = re.findall(rf"(-?)({_VECTOR})", momentum)
        vector: Any = sum(self._vectors[name] * (-1 if minus else 1) for minus, name in terms)
        return sympy.Rational(self._point.dot(vector, vector))

    def integrand(self, powers: Sequence[int]) -> sympy.Rational:
        """The propagators of the region family to these powers."""
        faces = [f"l{face + 1}" for face in range(self._point.loops)]
        rims = ["".join(f"+k{i + 1}" for i in range(leg)) for leg in range(self._point.legs)]
        lines = [face + rim for face in faces for rim in rims]
        lines += [f"{one}-{other}" for one, other in combinations(faces, 2)]
        return prod(self._square(line) ** -a for line, a in zip(lines, powers, strict=True))

    def value(self, text: str, format: str) -> sympy.Rational:
        """The value of a file's text, averaged over the labellings of the faces."""
        text = _from_pysecdec(text) if format == "pysecdec" else text
        for pattern, replacement in _RULES.get(format, {}).items():
            text = re.sub(pattern, replacement, text)
        text = re.sub(rf"({_VECTOR})\.({_VECTOR})", r'dot("\1", "\2")', " ".join(text.split()))
        text = re.sub(r"\bs([0-9]+)", lambda s: f'square("k{"+k".join(s[1])}")', text)
        point = self._point
        values = [
            Notation(Point(point.momenta, point.polarizations, faces, point.metric), self._d)._of(
                text
            )
            for faces in permutations(point.loop_momenta)
        ]
        return sum(values) / len(values)

    def _of(self, arithmetic: str) -> sympy.Rational:
        d = sympy.Rational(self._d)
        names = {"d": d, "eps": 2 - d / 2, "dot": self._dot, "square": self._square}
        names["planar"] = lambda *powers: self.integrand(powers)
        return sympy.parse_expr(arithmetic.replace("^", "**"), names)


def _from_pysecdec(text: str) -> str:
    terms = []
    for term in json.loads(text)["terms"]:
        integral = term["integral"]
        above = re.sub(r"(\w+)\((mu[0-9]+)\)\*(\w+)\(\2\)", r"\1.\3", integral["numerator"])
        factor = re.sub(rf"sp({_VECTOR})({_VECTOR})", r"\1.\2", term["coefficient"])
        terms.append(f"({factor}) * ({above}) * planar(*{integral['powerlist']})")
    return " + ".join(terms)
