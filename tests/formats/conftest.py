import io
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

import loopgraph as lg
from loopgraph.formats import write

FORM = shutil.which("form", path=Path(sys.executable).parent) or shutil.which("form")

# Four null momenta, and polarizations orthogonal to them.
NULL = [[5, 3, 4, 0], [5, -3, -4, 0], [-5, 0, 3, 4], [-5, 0, -3, -4]]
TRANSVERSE = [[5, 7, 1, 2], [5, 1, -7, 3], [-5, 6, 7, 1], [5, 2, -1, 7]]


class Values:
    """A point for a sum, on shell if the sum is, and exact arithmetic on text at that point."""

    def __init__(self, total):
        self.point = p = lg.random_point(total.loops, re.sub("[^bcqQa]", "g", total.word), seed=3)
        if getattr(total, "on_shell", False):
            self.point = p = lg.Point(NULL, TRANSVERSE, p.loop_momenta)
        groups = {"k": p.momenta, "e": p.polarizations, "l": p.loop_momenta}
        self.vectors = {
            f"{letter}{number}": vector
            for letter, group in groups.items()
            for number, vector in enumerate(group, 1)
            if vector is not None
        }
        self.dot = cache(self._dot)
        self.dots = {f"{a}_{b}": self.dot(a, b) for a in self.vectors for b in self.vectors}

    def _dot(self, one, other):
        """The product of two sums of vectors, such as ``l1+k1``."""
        return Fraction(self.point.dot(*(eval(v, {}, self.vectors) for v in (one, other))))

    def invariant(self, name):
        momentum = "+".join(f"k{digit}" for digit in name[1:])
        return self.dot(momentum, momentum)

    def in_form(self, name="integrand"):
        """Statements that put the point into one expression."""
        vectors = self.vectors
        dots = "".join(f"id {a}.{b} = {self.dot(a, b)};\n" for a in vectors for b in vectors)
        return (
            f".sort\nVectors p, {', '.join(vectors)}; Symbol x; CFunction den;\n"
            f"if (expression({name}));\nid prop(p?) = den(p.p);\n{dots}id d = 4;\n"
            f"Argument den;\n{dots}EndArgument;\nid den(x?) = 1/x;\nendif;\n"
        )

    def __call__(self, text, **names):
        """The value of text in + - * / ^, numbers, d, a.b, invariants and `names`."""
        text = re.sub(r"([ekl]\d)\.([ekl]\d)", r"\1_\2", " ".join(text.split()))
        scope = self.dots | {
            name: self.invariant(name) for name in set(re.findall(r"\bs\d+", text))
        }
        scope |= {"d": self.point.dimension, "F": Fraction, **names}
        text = re.sub(r"\b(\d+)/", r"F(\1)/", text).replace("^", "**")
        return eval(text, scope)


@pytest.fixture
def form(tmp_path):
    """Runs a program, and gives the text of each expression."""
    if not FORM:
        pytest.skip("needs FORM")

    def run(program):
        (tmp_path / "main.frm").write_text(f"#-\nOff statistics;\n{program}\nPrint;\n.end\n")
        command = [FORM, "-q", "main.frm"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0 and "Warning" not in done.stdout, done.stdout
        return dict(re.findall(r"(.*?)=(.*?);", re.sub(r"[\s\\]", "", done.stdout)))

    return run


@pytest.fixture
def values():
    return Values


@pytest.fixture
def text_of():
    def written(obj, format=None, **options):
        stream = io.StringIO()
        write(obj, stream, format, **options)
        return stream.getvalue()

    return written
