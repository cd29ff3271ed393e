"""Every export of a theory with all kinds of field, and with names that other programs dislike."""

import json
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
import sympy
from sympy.parsing.mathematica import parse_mathematica

import loopgraph as lg
from loopgraph.formats import couplings

IN_FORM = {"lambda": "lambda", "L_1": "[L_1]", "dI": "dI", "al1": "al1", "prop": "[prop]"}
NUMBERS = {"lambda": Fraction(2, 3), "L_1": -2, "dI": Fraction(1, 5), "al1": 3, "prop": 7}


def numbers_in_form(at, name="integrand"):
    symbols = "".join(f"id {IN_FORM[key]} = {value};\n" for key, value in NUMBERS.items())
    return f".sort\nSymbols {', '.join(IN_FORM.values())};\n{symbols}{at.in_form(name)}"


@pytest.mark.parametrize("suffix", ["frm", "diagrams.frm"])
@pytest.mark.parametrize(
    ("make", "loops", "legs", "options"),
    [
        (lg.kernel, 1, "pgP", {"xi": Fraction(2, 7)}),
        (lg.kernel, 2, "pP", {"snails": True}),
        (lg.kernel, 2, "cpb", {}),
        (lg.integrand, 0, "pPggg", {}),
        (lg.integrand, 1, "pgPg", {"on_shell": True}),
    ],
)
def test_form_gives_the_value(mixed, make, loops, legs, options, suffix, form, values, tmp_path):
    total = make(loops, legs, theory=mixed, nf_over_n=2, couplings={"dI": NUMBERS["dI"]}, **options)
    lg.write(total, tmp_path / f"sum.{suffix}")
    at = values(total)
    rules = "#call rules\n" if "diagrams" in suffix else ""
    found = form(f"#include sum.{suffix}\n{rules}{numbers_in_form(at)}")
    numbered = make(loops, legs, theory=mixed, nf_over_n=2, couplings=NUMBERS, **options)
    assert Fraction(found["integrand"]) == numbered.evaluate(at.point) != 0


def test_theories_with_the_same_words_share_a_program(form, values, tmp_path):
    sums = {name: lg.kernel(2, 4, theory=name) for name in ("phi3", "pions", "phi4")}
    program = ""
    for name, total in sums.items():
        lg.write(total, tmp_path / f"{name}.diagrams.frm", name=name)
        program += f"#include {name}.diagrams.frm\n"
    for name in "pions", "phi4":
        program += re.search(r"#call rules\w+", (tmp_path / f"{name}.diagrams.frm").read_text())[0]
        program += "\n"
    at = values(sums["phi4"])
    found = form(program + "".join(map(at.in_form, sums)))
    assert found == {name: str(total.evaluate(at.point)) for name, total in sums.items()}


def test_mathematica_s_names(mixed, text_of, values):
    total = lg.kernel(1, "pP", theory=mixed, nf_over_n=2, snails=True)
    text = text_of(total, "mathematica")
    assert "L_1 as c$$L$1" in text
    for name, number in NUMBERS.items():  # sympy's parser knows neither $ nor lambda
        text = text.replace(couplings.in_mathematica(name), f"({number})")
    expression = parse_mathematica(text)
    at = values(total)
    expression = expression.replace(sympy.Function("sp"), lambda a, b: at.dot(str(a), str(b)))
    assert expression.subs("d", 4) == total.expand().evaluate(at.point, couplings=NUMBERS) != 0


@pytest.mark.parametrize(
    ("format", "spell"),
    [
        ("text", str),
        ("form", couplings.in_form),
        ("mathematica", couplings.in_mathematica),
        ("feyncalc", couplings.in_mathematica),
        ("pysecdec", couplings.in_pysecdec),
    ],
)
def test_the_coefficients_of_integrals(mixed, format, spell, text_of):
    point = lg.Point([[3, 0], [-3, 0]])
    found = lg.integrals(lg.kernel(2, "pP", theory=mixed, nf_over_n=2), point)
    text = text_of(found, format)
    if format == "pysecdec":
        terms = [(x["integral"]["powerlist"], x["coefficient"]) for x in json.loads(text)["terms"]]
    else:
        lines = re.findall(r"(?m)^\+ [^-\d]*([-\d,]+)\S* \* (.*)", text)
        terms = [(map(int, powers.split(",")), coefficient) for powers, coefficient in lines]
    numbers = {spell(name): x for name, x in NUMBERS.items()} | {"d": 7, "D": 7, "eps": "-3/2"}
    read = {}
    for powers, coefficient in terms:
        with_numbers = re.sub(
            r"\[?[A-Za-z][\w$]*\]?", lambda name: f"({numbers[name[0]]})", coefficient
        )
        read[tuple(powers)] = sympy.sympify(with_numbers)
    numbered = lg.integrals(lg.kernel(2, "pP", theory=mixed, nf_over_n=2, couplings=NUMBERS), point)
    read = {powers: x for powers, x in read.items() if x}  # some cancel at these numbers
    assert read == {powers: x.subs("d", 7) for powers, x in numbered.items()} != {}


@pytest.mark.parametrize("format", ["kira", "feyncalc", "pysecdec"])
def test_a_sum_s_family_has_no_coupling_by_a_forbidden_name(mixed, format, tmp_path, recwarn):
    lg.write(lg.kernel(1, "pPpP", theory=mixed, nf_over_n=2), tmp_path / "out", format)
    path = tmp_path / "out" / "integrand.m" if format == "kira" else tmp_path / "out"
    text = re.sub(r"(?s)\(\*.*?\*\)|\"(source|notes?)\":.*?\n", "", path.read_text())
    assert "L_1" not in text
    assert ("couplingLU01" if format == "pysecdec" else "c$$L$1") in text


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_reads_several_fields_of_a_kind(text_of):
    theory = lg.Theory({"s": "scalar", "pP": "scalar"}, {"spP": "y"})
    text = text_of(lg.kernel(1, "pP", theory=theory), "dot")
    read = json.loads(subprocess.check_output(["dot", "-Tjson"], input=text, text=True))
    lines = sorted((edge["species"], edge["dir"]) for edge in read["edges"])
    assert lines == [("scalar pP", "forward")] * 3 + [("scalar s", "none")]
