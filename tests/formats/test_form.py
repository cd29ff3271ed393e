"""The files for FORM, run in FORM."""

import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli

FORM = shutil.which("form", path=Path(sys.executable).parent) or shutil.which("form")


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


def numbers(at, name="integrand"):
    """Statements that put a point into one expression."""
    dots = "".join(f"id {a}.{b} = {at.dot(a, b)};\n" for a in at.vectors for b in at.vectors)
    return (
        f".sort\nVectors p, {', '.join(at.vectors)}; Symbol x; CFunction den;\n"
        f"if (expression({name}));\nid prop(p?) = den(p.p);\n{dots}id d = 4;\n"
        f"Argument den;\n{dots}EndArgument;\nid den(x?) = 1/x;\nendif;\n"
    )


def test_an_index_has_d_dimensions(form, tmp_path):
    lg.write(lg.kernel(1, 2), tmp_path / "sum.frm")
    assert form("#include sum.frm\nIndex mu;\nLocal trace = d_(mu,mu);")["trace"] == "d"


def test_files_of_different_sizes_share_a_program(form, values, tmp_path):
    sums = {"box2": lg.kernel(1, 3), "[two_loops]": lg.kernel(2, "cb"), None: lg.integrand(0, 4)}
    program = ""
    for number, (name, total) in enumerate(sums.items()):
        lg.write(total, tmp_path / f"{number}.frm", name=name)
        program += f"#include {number}.frm\n"
    sums["integrand"] = sums.pop(None)
    found = form(program + "".join(numbers(values(total), name) for name, total in sums.items()))
    assert {name: Fraction(text) for name, text in found.items()} == {
        name: total.evaluate(values(total).point) for name, total in sums.items()
    }


@pytest.mark.parametrize(
    "name", ["", "2loops", "a_b", "a b", "F;", "é", "a\n", "[a]]", 7, "d", "xi", "k9", "prop"]
)
def test_a_bad_name_is_refused_by_name(name, tmp_path):
    with pytest.raises(lg.InputError, match=re.escape(f"{name!r} cannot name")):
        lg.write(lg.kernel(1, 2), tmp_path / "sum.frm", name=name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", ["text", "dot"])
def test_an_unused_name_warns(format, text_of):
    with pytest.warns(UserWarning, match="'box' is not used"):
        assert text_of(lg.kernel(1, 2), format, name="box") == text_of(lg.kernel(1, 2), format)


def test_the_command_and_an_expansion_take_a_name(text_of):
    result = CliRunner().invoke(cli, "integrand -L 1 -n 2 --kernel -f form --name bubble")
    assert "\nLocal bubble =\n" in result.stdout
    assert "\nLocal bubble =\n" in text_of(lg.kernel(1, 2).expand(), "form", name="bubble")
