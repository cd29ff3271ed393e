"""The files for FORM, run in FORM."""

import re
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli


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
    found = form(program + "".join(values(total).in_form(name) for name, total in sums.items()))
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


QCD = {"theory": "qcd", "nf_over_n": Fraction(5, 3)}
UNEXPANDED = [
    lg.integrand(0, 3),
    lg.integrand(0, 4, xi=Fraction(-2, 7)),
    lg.kernel(1, "cgbg"),
    lg.kernel(1, "cbcb"),
    lg.integrand(1, 3),
    lg.integrand(1, 4, on_shell=True).where(range(0, 39, 5)),
    lg.kernel(2, 2, weights="feynman", snails=True),
    lg.kernel(2, "cgb").where("ghosts>3"),
    lg.kernel(3, "bc").where([20, 3]),
    lg.integrand(2, 4, theory="phi3", on_shell=True),
    lg.kernel(1, 3, **QCD),
    lg.kernel(2, 2, **QCD).where("quarks>0"),
    lg.kernel(2, "bc", **QCD, xi=3).where("quarks>0"),
    lg.kernel(2, "cgb", **QCD).where("quarks>0"),
    lg.kernel(3, "cb", **QCD).where("quarks=2"),
    lg.integrand(0, "QqaQq", **QCD),
    lg.kernel(1, "Qgq", **QCD, xi=2),
    lg.integrand(1, "qQqQ", **QCD, on_shell=True),
    lg.kernel(2, "aQq", **QCD),
    lg.kernel(2, "aa", **QCD),
    lg.kernel(1, 3, theory="n4"),
    lg.kernel(2, 2, theory="n2").where("gluinos=1"),
    lg.kernel(3, "cb", theory="n1").where("gluinos=2"),
    lg.kernel(1, 2, theory="n4") - lg.kernel(1, 2, theory="n1") + 2 * lg.kernel(1, 2),
    lg.kernel(1, 2, xi=1) - lg.kernel(1, 2) / 3,
    pytest.param(lg.kernel(2, 3, **QCD).where("quarks>0"), marks=pytest.mark.slow),
    pytest.param(lg.integrand(0, 5, xi=Fraction(-2, 7)), marks=pytest.mark.slow),
]


@pytest.mark.parametrize("total", UNEXPANDED, ids=repr)
def test_the_rules_give_the_value(total, form, values, tmp_path):
    lg.write(total, tmp_path / "sum.diagrams.frm")
    at = values(total)
    found = form(f"#include sum.diagrams.frm\n#call rules\n{at.in_form()}")["integrand"]
    assert Fraction(found) == total.evaluate(at.point) != 0


@pytest.mark.parametrize(
    ("theory", "legs", "loops"), [("qcd", "qaQg", 1), ("qcd", "Qqa", 2), ("n4", "gggg", 1)]
)
def test_both_formats_agree_on_shell_with_spinors(theory, legs, loops, form, tmp_path):
    total = lg.integrand(loops, legs, theory=theory, on_shell=True).where("index<9")
    lg.write(total, tmp_path / "A.diagrams.frm", name="A")
    lg.write(total, tmp_path / "B.frm", name="B")
    found = form(
        f"#include A.diagrams.frm\n#call rules\n#call onshell{legs}\n.sort\n#include B.frm"
    )
    assert found["A"] == found["B"] != "0"


def test_z_and_xi_stay_symbols(form, values, tmp_path):
    total = lg.kernel(2, "cb", theory="qcd", xi=None)
    lg.write(total, tmp_path / "sum.frm", "form-diagrams")
    at = values(total)
    found = form(f"#include sum.frm\n#call rules\n{at.in_form()}")["integrand"]
    for z, xi in ((2, 0), (Fraction(1, 3), -5)):
        expected = lg.kernel(2, "cb", theory="qcd", nf_over_n=z, xi=xi).evaluate(at.point)
        assert at(re.sub(r"\^(\d+)/", r"^\1*1/", found), z=z, xi=xi) == expected


def test_both_formats_give_the_same_terms_in_one_program(form, tmp_path):
    sums = {"A": lg.integrand(0, 4, on_shell=True), "B": lg.kernel(2, 2, theory="qcd")}
    for name, total in sums.items():
        lg.write(total, tmp_path / f"{name}.diagrams.frm", name=name)
        lg.write(total, tmp_path / f"{name}.frm", name=f"{name}long")
    found = form(
        "#include A.diagrams.frm\n#include B.diagrams.frm\n#call rules\n"
        "if (expression(A));\n#call onshellgggg\nendif;\n.sort\n#include A.frm\n#include B.frm\n"
    )
    assert found["A"] == found["Along"] != "0" and found["B"] == found["Blong"] != "0"


def test_a_selection_keeps_its_indices_and_its_labelling(form, values, tmp_path):
    whole = lg.kernel(2, 2)
    lg.write(whole.where([20, 7]), tmp_path / "sum.diagrams.frm", average=False)
    text, at = (tmp_path / "sum.diagrams.frm").read_text(), values(whole)
    assert re.findall(r"(?m)^[+-] diagram\((\d+)\)", text) == ["20", "7"]
    assert text.endswith("* end: 2 diagrams\n")
    pick = "if (match(diagram(20)) == 0) discard;"
    found = form(f"#include sum.diagrams.frm\n{pick}\n#call rules\n{at.in_form()}")["integrand"]
    expected = whole[20].to_sympy(average=False).xreplace(at.point.substitutions())
    assert Fraction(found) == expected != whole[20].evaluate(at.point)


def test_no_diagrams_are_zero(form, tmp_path):
    lg.write(lg.kernel(2, 2).where("r>9"), tmp_path / "sum.diagrams.frm")
    assert form("#include sum.diagrams.frm\n#call rules") == {"integrand": "0"}


def test_every_declared_name_is_refused(text_of):
    text = text_of(lg.kernel(2, 2, theory="qcd", xi=None), "form-diagrams")
    lists = re.findall(r"(?m)^(?:Symbols?|Vectors|C?Functions?|Indices) (.*);", text)
    names = re.findall(r"\w+", " ".join(lists))
    assert {"z", "e2", "Vggg", "ix1", "lgx"} < set(names)
    for name in names:
        with pytest.raises(lg.InputError, match="declare that name"):
            text_of(lg.kernel(1, 2), "form-diagrams", name=name)


def test_what_cannot_be_written_unexpanded(text_of):
    with pytest.raises(lg.InputError, match="an expansion has none"):
        text_of(lg.kernel(1, 2).expand(), "form-diagrams")
    with pytest.raises(lg.PoleError, match="infinite on shell"):
        text_of(lg.integrand(1, 3), "form-diagrams", on_shell=True)
    with pytest.warns(UserWarning, match="does not keep the on_shell"):
        text_of(lg.integrand(0, 4, on_shell=True)[0], "form-diagrams")


def test_the_documented_program(form, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "form.md").read_text("utf-8")
    lg.write(lg.kernel(1, 2), tmp_path / "bubble.frm", name="bubble")
    lg.write(lg.kernel(2, 2), tmp_path / "two.diagrams.frm", name="two")
    found = form(re.search(r"```text\n(.*?)```", page, re.DOTALL)[1])
    lg.write(lg.kernel(2, 2)[20], tmp_path / "one.frm", name="two")
    expected = form("#include bubble.frm\n#include one.frm\nMultiply replace_(e1,k1,e2,k1);")
    assert found == expected and "0" not in found.values()
