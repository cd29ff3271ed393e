"""A theory of a user's own in every part of the library."""

import json
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import mpmath
import numpy as np
import pytest
import sympy
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli
from loopgraph.plans import choice

NUMBERS = {"lambda": Fraction(2, 3), "L_1": -2, "dI": Fraction(1, 5), "al1": 3, "prop": 7}
PRIME = 2**61 - 1


def changed(point, change):
    groups = point.momenta[:-1], point.polarizations, point.loop_momenta
    return lg.Point(*([v if v is None else list(map(change, v)) for v in own] for own in groups))


def point_for(total, seed=0):
    whole = lg.random_point(total.loops, total.word, seed=seed, theory=total.theory)
    return changed(whole, lambda x: Fraction(x, 6))


@pytest.fixture(scope="module")
def total(mixed):
    return lg.kernel(2, "pgP", theory=mixed, nf_over_n=2, couplings=NUMBERS)


@pytest.mark.parametrize("method", ["diagrams", "currents", "expansion"])
def test_every_kind_of_number(total, method):
    point = point_for(total)
    exact = total.evaluate(point, "diagrams")
    expansion = total.expand()

    def value(point, **options):
        if method == "expansion":
            return expansion.evaluate(point, **options)
        return total.evaluate(point, method, **options)

    assert value(point) == exact != 0
    assert (
        value(point, modulus=PRIME) == exact.numerator * pow(exact.denominator, -1, PRIME) % PRIME
    )
    assert value(point, d=Fraction(7, 2)) == total.evaluate(point, "diagrams", d=Fraction(7, 2))
    assert value(changed(point, float)) == pytest.approx(float(exact), rel=1e-9)
    tilted = changed(point, lambda x: complex(x) * (1 + 0.5j))
    assert value(tilted) == pytest.approx(total.evaluate(tilted, "diagrams"), rel=1e-9)
    with mpmath.workdps(50):
        precise = value(changed(point, lambda x: mpmath.mpf(x.numerator) / x.denominator))
        assert abs(precise * exact.denominator / exact.numerator - 1) < 1e-40


@pytest.mark.parametrize("route", ["plain", "numpy", "numba"])
def test_batches_of_different_scales(mixed, route, monkeypatch):
    monkeypatch.setattr(choice, "_route", lambda *_: route)
    total = lg.integrand(1, "pgP", theory=mixed, nf_over_n=2, couplings=NUMBERS)
    point = lg.random_point(1, "pgP", theory=mixed)
    loops = np.array([point.loop_momenta[0] * size + 1 for size in (1, 7, 1000)])[:, None]
    batch = lg.Point(point.momenta, point.polarizations, loops)
    exact = total.evaluate(batch, "diagrams")
    floats = lg.Point(point.momenta, point.polarizations, loops.astype(float))
    assert total.evaluate(floats, "currents") == pytest.approx(exact.astype(float), rel=1e-9)
    if route != "numpy":
        residues = [x.numerator * pow(x.denominator, -1, PRIME) % PRIME for x in exact]
        assert total.evaluate(batch, "currents", modulus=PRIME).tolist() == residues


def test_a_coupling_stays_a_symbol_until_it_has_a_number(mixed, total):
    symbolic, point = lg.kernel(2, "pgP", theory=mixed, nf_over_n=2), point_for(total)
    for method in None, "diagrams", "currents":
        with pytest.raises(lg.InputError, match="needs a number for the coupling"):
            symbolic.evaluate(point, method)
    expansion = symbolic.expand()
    assert expansion.signature.symbols == ("L_1", "al1", "dI", "lambda", "prop")
    assert expansion.evaluate(point, couplings=NUMBERS) == total.evaluate(point)
    with pytest.raises(lg.InputError, match="no coupling 'lambda'"):
        total.expand().evaluate(point, couplings={"lambda": 1})
    few = symbolic.where(range(0, len(symbolic), 29))
    numbers = point.substitutions() | {sympy.Symbol(name): x for name, x in NUMBERS.items()}
    assert few.to_sympy().xreplace(numbers) == total.where(few.indices).evaluate(point)


def test_what_no_diagram_has_needs_no_number_and_is_no_pole():
    theory = lg.Theory({"s": "scalar"}, {"ssss": "1", "sssss": "unused"})
    point = lg.random_point(1, "ssss", on_shell=True)
    expected = lg.kernel(1, 4, theory="phi4").evaluate(point, "diagrams")
    assert lg.kernel(1, 4, theory=theory).evaluate(point, "currents") == expected
    assert lg.integrand(1, 4, theory="phi4").evaluate(point, "currents") == expected


def test_an_empty_sum_is_zero_and_a_zero_rule_keeps_its_diagrams():
    odd = lg.integrand(1, 3, theory="phi4")
    assert (len(odd), odd.evaluate(lg.random_point(1, 3)), odd.expand().terms) == (0, 0, 0)
    assert lg.audit(odd).ok
    zero = lg.kernel(1, 3, theory=lg.Theory({"s": "scalar"}, {"sss": "y"}), couplings={"y": 0})
    values = [zero.evaluate(lg.random_point(1, 3), method) for method in ("diagrams", "currents")]
    assert (len(zero), values) == (1, [0, 0])


def test_theories_of_different_mass_dimensions_add_up():
    cubic, quartic = (lg.kernel(2, 4, theory=name) for name in ("phi3", "phi4"))
    point = point_for(cubic)
    expected = cubic.evaluate(point) - quartic.evaluate(point)
    assert (cubic - quartic).evaluate(point, "diagrams") == expected
    assert (cubic.expand() - quartic.expand()).evaluate(point) == expected


def test_selecting_by_field_and_by_vertex():
    total = lg.kernel(1, 4, theory="ym-scalar")
    scalars = [sum(line.species == "scalar" for line in d.lines) for d in total]
    assert list(total.where("s=3").indices) == [i for i, n in enumerate(scalars) if n == 3] != []
    assert (
        total.where("ggss=2").indices == total.where("sggs>1").indices == total.where("s=2").indices
    )
    assert (
        total.where("cb>0").indices == total.where("b>0").indices == total.where("ghosts>0").indices
    )
    named_r = lg.kernel(1, "rr", theory=lg.Theory({"r": "scalar"}, {"rrr": "1"}))
    assert (len(named_r.where("r=4")), len(named_r.where(":r=4"))) == (0, 1)


def test_a_comb_with_a_choice_of_letters(reference):
    free = lg.Theory({"x": "scalar", "y": "scalar"}, {"xxx": "1", "xxy": "1"})
    bubble = lg.Diagram.parse("(1 a b)(a 2 b)", theory=free)
    with pytest.raises(lg.InputError, match="'x' or 'y': say which with spine"):
        lg.sew(bubble, "b|a,1,2")
    assert str(lg.sew(bubble, "b|a,1,2", spine="y").child).count(":y") == 2
    step = lg.sew(lg.kernel(2, 2, theory="phi4")[0], "b|a,1,2")
    assert (step.comb, step.child.weight, step.r) == ((4,), 1, 1)
    assert len(lg.comb(6, theory=reference["cubic-to-sextic"])) == 8


def test_a_maximal_cut_sums_over_all_fields():
    box = lg.maximal_cut(max(lg.kernel(1, 4), key=lambda d: len(d.lines)), theory="ym-scalar")
    point = box.point("++++")
    without = lg.maximal_cut(box.diagrams[0], theory="ym")
    assert box.evaluate(point, d=4) == without.evaluate(point, d=5) != 0


def test_workers_get_the_theory(total):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        small = total.where(range(40))
        assert small.expand(executor=pool) == small.expand()
        result = lg.audit(small, points=1, executor=pool)
    assert result.ok and result[7].diagram == total[7] == pickle.loads(pickle.dumps(total[7]))


def test_pieces_of_an_edited_theory_are_not_taken_for_its_own():
    names = {lg.kernel(1, 2, theory=lg.Theory({"s": "scalar"}, {"sss": x}))._name for x in "12"}
    assert len(names) == 2


def test_stored_files_open_in_a_process_that_has_never_seen_the_theory(mixed, tmp_path):
    total = lg.kernel(1, "pgP", theory=mixed, snails=True, couplings={"lambda": Fraction(2, 3)})
    point = point_for(total)
    for name in "a.json", "a.diagrams.json", "a.graphml":
        lg.write(total, tmp_path / name)
    lg.write(point, tmp_path / "point.json")
    program = """
import loopgraph as lg
from fractions import Fraction
point, numbers = lg.read("point.json"), {"L_1": -2, "dI": Fraction(1, 5), "al1": 3, "prop": 7}
stored = lg.read("a.json")
print(stored.evaluate(point, couplings=numbers), stored.theory.vertices["ppP"])
for name in "a.diagrams.json", "a.graphml":
    diagrams = lg.read(name)
    values = [d.expand(on_shell=False).evaluate(point, couplings=numbers) for d in diagrams]
    print(sum(values), *diagrams)
"""
    lines = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    value = lg.kernel(1, "pgP", theory=mixed, snails=True, couplings=NUMBERS).evaluate(point)
    listed = " ".join(map(str, [value, *total]))
    assert lines.splitlines() == [f"{value} al1 + k1.k2", listed, listed]
    assert lg.audit_graphs(tmp_path / "a.graphml").ok


def test_a_stored_file_cannot_name_a_path_as_its_theory(tmp_path):
    (tmp_path / "t.toml").write_text('extends = "phi3"')
    lg.write(lg.kernel(1, 2, theory="phi3"), tmp_path / "a.diagrams.json")
    text = (tmp_path / "a.diagrams.json").read_text()
    edited = text.replace('"phi3"', json.dumps(str(tmp_path / "t.toml")))
    (tmp_path / "a.diagrams.json").write_text(edited)
    with pytest.raises(lg.InputError, match="the file does not list it"):
        lg.read(tmp_path / "a.diagrams.json")


def test_the_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = 'extends = "ym"\n[fields]\ns = "scalar"\n[vertices]\nssg = "y*(e3.k1 - e3.k2)"\n'
    (tmp_path / "mine.toml").write_text(text)

    def run(words):
        return CliRunner().invoke(cli, [*words.split(), "--theory", "mine.toml"])

    total = lg.integrand(1, "ssg", theory="mine.toml", couplings={"y": Fraction(1, 2)})
    value = total.evaluate(lg.random_point(1, "ssg"))
    assert run("evaluate -L1 -n ssg --coupling y=1/2").stdout.splitlines()[-1] == str(value)
    assert "--coupling y=" in run("evaluate -L1 -n ssg").stderr
    assert run("audit -L2 -n ss --kernel").stdout.splitlines()[-1].startswith("PASS")
    assert "y**2" in run("integrate -L1 -n ss").stdout
    assert run("diagrams -L1 -n2 --count --kernel --where s>0").stdout == "1\n"
    for words in "diagrams -L1 -n2", "audit -L1 -n2", "integrate -L1":
        assert "would overwrite" in run(f"{words} -o mine.toml").stderr
    assert (tmp_path / "mine.toml").read_text() == text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_sets_the_couplings(mixed, tmp_path):
    lg.write(lg.kernel(1, "pP", theory=mixed, couplings={"dI": 2}), tmp_path / "a.tex")
    assert r"\lambda" in (tmp_path / "a.tex").read_text()
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0
