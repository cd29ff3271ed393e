"""Dot products in sympy's printers."""

import shutil
import subprocess

import pytest
import sympy
from sympy.parsing.mathematica import parse_mathematica

import loopgraph as lg

K, POINT = lg.kernel(1, 2), lg.random_point(1, 2)


def test_mathematica_reads_the_same_expression():
    assert sympy.mathematica_code(lg.dot("k1", "l1") ** 2) == "sp[k1,l1]^2"
    read = parse_mathematica(sympy.mathematica_code(K.to_sympy()))
    back = read.replace(sympy.Function("sp"), lambda a, b: lg.dot(str(a), str(b)))
    assert back.xreplace(POINT.substitutions()) == K.evaluate(POINT)


def test_srepr_comes_back():
    expression = K.to_sympy()
    text = sympy.srepr(expression)
    assert sympy.sympify(text) == expression == eval(text, dict(vars(sympy)))


@pytest.mark.parametrize(
    "printer",
    [
        "ccode",
        "cxxcode",
        "fcode",
        "pycode",
        "jscode",
        "julia_code",
        "octave_code",
        "rust_code",
        "rcode",
        "maple_code",
        "glsl_code",
    ],
)
def test_code_has_plain_names(printer):
    text = getattr(sympy, printer)(lg.dot("l1", "k1") * lg.dot("e1", "e2"))
    assert "k1_l1" in text and "e1_e2" in text


def test_python_code_has_the_value():
    expression, values = K.to_sympy(), POINT.substitutions()
    names = {str(key).replace(".", "_"): float(value) for key, value in values.items()}
    function = sympy.lambdify(list(values), expression)
    found = eval(sympy.pycode(expression), names), function(*map(float, values.values()))
    assert found == pytest.approx([K.evaluate(POINT)] * 2)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_c_code_compiles_and_has_the_value(tmp_path):
    names = "".join(f"double {sympy.ccode(key)} = {x};" for key, x in POINT.substitutions().items())
    (tmp_path / "a.c").write_text(
        "#include <math.h>\n#include <stdio.h>\n"
        f'int main() {{ {names} printf("%.15g", {sympy.ccode(K.to_sympy())}); }}'
    )
    subprocess.run(["cc", "a.c", "-lm"], cwd=tmp_path, check=True)
    assert float(subprocess.check_output([tmp_path / "a.out"])) == pytest.approx(K.evaluate(POINT))
