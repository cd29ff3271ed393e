import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from sympy.parsing.mathematica import parse_mathematica

import loopgraph as lg
from loopgraph.algebra.expansion import Expansion
from loopgraph.formats import write

FORM = shutil.which("form", path=Path(sys.executable).parent) or shutil.which("form")

SUMS = [
    lg.integrand(0, 3),
    lg.integrand(0, 4, on_shell=True),
    lg.integrand(1, 3),
    lg.kernel(2, 2, weights="feynman", snails=True),
    lg.kernel(2, "cgb"),
    lg.kernel(3, "bc")[20],
    lg.integrand(2, 4, theory="phi3", on_shell=True),
    lg.kernel(2, 3)[40],
]


def text_value(text, at):
    def square(match):
        return f"({at.dot(match[1], match[1])})^{int(match[2]) // 2}"

    body = re.sub(r"(?m)^#.*", "", text)
    body = re.sub(r"\(([kl\d+-]+)\)\^(\d+)", square, body)
    return sum(at(f"F(1)*({part})") for part in re.split(r"(?m)^\+", body)[1:])


@pytest.mark.parametrize("total", SUMS, ids=repr)
def test_text_equals_evaluate(total, values, text_of):
    at = values(total)
    assert text_value(text_of(total), at) == total.evaluate(at.point) != 0


def test_one_labelling(values, text_of):
    total = lg.kernel(2, 2)
    at, text = values(total), text_of(total, average=False)
    expected = total.to_sympy(average=False).xreplace(at.point.substitutions())
    assert text_value(text, at) == expected != total.evaluate(at.point)
    assert "one labelling" in text


def test_the_last_line_counts_what_was_written(text_of):
    lines = text_of(lg.kernel(2, 2)).splitlines()
    terms, fractions = (sum(x.startswith(start) for x in lines) for start in ("  ", ")"))
    assert terms == 2 * lg.kernel(2, 2).expand().terms
    assert [x for x in lines if "# end" in x] == lines[-1:]
    assert lines[-1] == f"# end: {terms:,} terms over {fractions} denominators"


def test_an_empty_sum_is_zero(text_of):
    empty = Expansion(lg.kernel(1, 2).expand().signature, {})
    assert parse_mathematica(text_of(empty, "mathematica")) == 0


def run_form(folder, program):
    (folder / "main.frm").write_text(f"#-\nOff statistics;\n#include sum.frm\n{program}\n.end\n")
    return subprocess.run([FORM, "-q", "main.frm"], cwd=folder, capture_output=True, text=True)


@pytest.mark.skipif(not FORM, reason="needs FORM")
@pytest.mark.parametrize("total", [*SUMS, lg.integrand(1, 4, on_shell=True)], ids=repr)
def test_form_computes_the_value(total, values, tmp_path):
    write(total, tmp_path / "sum.frm")
    at = values(total)
    declared = re.search(r"Vectors (.*);", (tmp_path / "sum.frm").read_text())[1].split(", ")
    rules = "".join(f"id {a}.{b} = {at.dot(a, b)};\n" for a in declared for b in declared)
    done = run_form(
        tmp_path,
        f".sort\nVector p; Symbol x; CFunction den;\nid prop(p?) = den(p.p);\n{rules}id d = 4;\n"
        f"Argument den;\n{rules}EndArgument;\nid den(x?) = 1/x;\nPrint;",
    )
    assert done.returncode == 0, done.stdout
    value = re.sub(r"[\s\\]", "", done.stdout).split("integrand=")[1].rstrip(";")
    assert Fraction(value) == total.evaluate(at.point) != 0


@pytest.mark.skipif(not FORM, reason="needs FORM")
def test_form_refuses_a_cut_off_file(text_of, tmp_path):
    text = text_of(lg.kernel(2, 2), "form")
    (tmp_path / "sum.frm").write_text(text[: text.rindex("+ 1/2 * (")])
    assert run_form(tmp_path, "Print;").returncode != 0


@pytest.mark.parametrize(
    "total",
    [
        lg.integrand(0, 4, on_shell=True),
        lg.integrand(1, 2),
        lg.kernel(2, "cb", weights="feynman"),
        lg.integrand(1, 4, theory="phi3"),
    ],
    ids=repr,
)
def test_sympy_parses_mathematica(total, values, text_of):
    at, parsed = values(total), parse_mathematica(text_of(total, "mathematica"))
    dots = {x: sympy.Rational(at.dot(*map(str, x.args))) for x in parsed.atoms(sympy.Function)}
    assert parsed.xreplace(dots | {sympy.Symbol("d"): 4}) == total.evaluate(at.point) != 0


@pytest.mark.parametrize("total", [lg.integrand(0, 3), lg.kernel(2, "cgb")], ids=repr)
def test_latex_equals_evaluate(total, values, text_of):
    at, text = values(total), text_of(total, "latex")
    text = re.sub(r"_\{(\d)\}", r"\1", text.replace(r"\epsilon", "e"))
    text = re.sub(r"\\left\((\w+) \\cdot (\w+)\\right\)", r"\1.\2", text)
    text = re.sub(r"\\tfrac\{(\d+)\}\{(\d+)\}", r"\1/\2", text).replace("$\n\n\\noindent${}", "\n")
    found = 0
    for bars, terms in re.findall(r"\\medskip(.*?)\\Bigl\[(.*?)\\Bigr\]", text, re.DOTALL):
        value = at(re.sub(r"(?<=\w) (?=\w)", "*", terms))
        for momentum, power in re.findall(r"\((.*?)\)\^\{(\d+)\}", bars):
            value /= at.dot(momentum, momentum) ** (int(power) // 2)
        found += value / int((re.findall(r"\\frac\{1\}\{(\d+)", bars) or [1])[0])
    assert found == total.evaluate(at.point) != 0


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "total", [lg.kernel(2, "cgb", weights="feynman"), SUMS[1], SUMS[-2]], ids=repr
)
def test_latex_compiles_within_the_margins(total, tmp_path):
    write(total, tmp_path / "sum.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "sum.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
