import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
import yaml
from click.testing import CliRunner
from sympy.parsing.mathematica import parse_mathematica

import loopgraph as lg
from loopgraph.cli import cli

FORM = shutil.which("form", path=Path(sys.executable).parent) or shutil.which("form")

d, eps, xi, z = sympy.symbols("d eps xi z")
ACROSS = lg.Point([[3, 0], [-3, 0]], [[0, 1], [0, 1]])  # p^2 = 9 and e1.e2 = -1
COMPLEX = lg.Point([[3, 0], [-3, 0]], [[1, 2j], [0, 1]])
CASES = {
    "helicities": lambda: lg.integrals(lg.integrand(1, 4, on_shell=True)[-3:], "-+-+"),
    "symbols": lambda: lg.integrals(lg.kernel(1, 2, theory="qcd", xi=None), ACROSS),
    "two loops": lambda: lg.integrals(lg.kernel(2, "cb"), ACROSS),
    "modular": lambda: lg.integrals(lg.kernel(1, "cbg"), lg.random_point(0, 3), modulus=10007),
    "complex": lambda: lg.integrals(lg.kernel(1, 2), COMPLEX),
}


@pytest.fixture(scope="module", params=CASES)
def found(request):
    return CASES[request.param]()


def same(terms, found):
    """Whether these pairs of powers and text are the integrals and their coefficients."""
    at = {name: sympy.Rational(7 + i, 11) for i, name in enumerate(("d", "z", "xi", "s12", "s23"))}
    names = at | {"D": at["d"], "eps": 2 - at["d"] / 2, "i_": sympy.I, "den": lambda x: 1 / x}
    read = {tuple(powers): sympy.sympify(text, names).expand() for powers, text in terms}
    return read == {x: c.subs(at).expand() for x, c in found.items()} != {}


@pytest.mark.parametrize("format", ["text", "form", "mathematica", "feyncalc"])
def test_each_line_is_an_integral_with_its_coefficient(found, format, text_of):
    lines = re.findall(r"(?m)^\+ \D*([-\d,]+)\S* \* (.*)", text_of(found, format))
    assert same([(map(int, powers.split(",")), text) for powers, text in lines], found)


def test_feyncalc_s_topology_has_the_numbers_of_the_point(text_of):
    text = text_of(lg.integrals(lg.kernel(1, 2), ACROSS), "feyncalc")
    topology, total = parse_mathematica(text.replace("Hold[SPD]", "SPD").replace("{}", "{0}"))
    assert (
        str(topology.args[1:5])
        == "((SFAD(l1), SFAD(k1 + l1)), (l1,), (k1,), (Rule(SPD(k1, k1), 9),))"
    )
    assert str(sympy.factor(total)) == "-9*(3*D - 2)*GLI(planar, (1, 1))/(D - 1)"


def test_kira_s_folder(found, text_of, tmp_path, recwarn):
    lg.write(found, tmp_path, "kira")
    assert not recwarn
    assert (tmp_path / "integrand.m").read_text() == text_of(found, "mathematica")
    assert (tmp_path / "integrand.frm").read_text() == text_of(found, "form")
    listed = re.findall(r"planar(.*)\n", (tmp_path / "integrals").read_text())
    assert [tuple(json.loads(x)) for x in listed] == list(found)
    jobs = yaml.safe_load((tmp_path / "jobs.yaml").read_text())["jobs"]
    assert [name for job in jobs for name in job] == ["reduce_sectors", "kira2math", "kira2form"]


def test_kira_gets_the_numbers_of_the_point(tmp_path):
    p = lg.random_point(0, 3)
    for point, total, symbols in (
        (p, lg.kernel(1, 3), []),
        ("++++", lg.kernel(1, 4), ["s12", "s23"]),
    ):
        lg.write(lg.integrals(total, point), tmp_path, "kira")
        kinematics = yaml.safe_load((tmp_path / "config/kinematics.yaml").read_text())["kinematics"]
        assert [name for name, _ in kinematics["kinematic_invariants"]] == symbols
        rules = {a + b: value for (a, b), value in kinematics["scalarproduct_rules"]}
        assert rules["k1k2"] == ("1/2*s12" if symbols else str(p.dot(*p.momenta[:2])))


def test_pysecdec_s_terms(found, text_of):
    if found.modulus:
        with pytest.raises(lg.InputError, match="cannot use a modulus"):
            text_of(found, "pysecdec")
        return
    terms = json.loads(text_of(found, "pysecdec"))["terms"]
    assert same([(x["integral"]["powerlist"], x["coefficient"]) for x in terms], found)


@pytest.mark.parametrize("format", ["pysecdec", "feyncalc"])
def test_a_euclidean_point_becomes_a_spacelike_one(format, text_of):
    total, k, e = lg.kernel(2, 2), [[0, 3, 0], [0, -3, 0]], [[0, 1, 2], [0, 2, 5]]
    points = lg.Point(k, e, metric="euclidean"), lg.Point(k, e)
    assert len({text_of(lg.integrals(total, p), format) for p in points}) == 1


@pytest.mark.skipif(not FORM, reason="needs FORM")
def test_form_applies_a_table(tmp_path):
    lg.write(CASES["symbols"](), tmp_path / "sum.frm", name="gluon2")
    (tmp_path / "job.frm").write_text("""
        Off Statistics; Format nospaces;
        #include sum.frm
        Symbol x; CFunction rat; PolyRatFun rat;
        id planar(1,2) = planar(2,1);
        id planar(2,1) = planar(1,1) * num(3-d) * den(9);
        id planar(2,2) = planar(1,1) * num((d-3)*(d-6)) * den(81);
        id planar(1,1) = -1/9;
        id num(x?) = rat(x,1); id den(x?) = rat(1,x); id d^x? = rat(d^x,1);
        Print;
        .end
    """)
    done = subprocess.run([FORM, "-q", "job.frm"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    text = re.sub(r"[\s\\]", "", done.stdout).split("gluon2=")[1].rstrip(";")
    value = sympy.sympify(text, {"rat": lambda a, b: a / b})
    # The self-energy in any gauge, over the bubble. Half of it at d = 4 is 5/3 + xi/2 - 2 z/3.
    gluons = (3 * d - 2) / (d - 1) + (2 * d - 7) * xi - (d - 4) * xi**2 / 4
    assert sympy.cancel(value - gluons + 2 * z * (d - 2) / (d - 1)) == 0


COMPILE = """
import json, subprocess
import pySecDec as psd

data = json.load(open("sum.json"))
family = data["family"]
integrals = [psd.LoopIntegralFromPropagators(**family, **x["integral"]) for x in data["terms"]]
psd.sum_package(
    "total",
    [psd.LoopPackage(f"term{i}", integral) for i, integral in enumerate(integrals)],
    regulators=["eps"],
    requested_orders=[0],
    real_parameters=data["parameters"],
    coefficients={"total": [x["coefficient"] for x in data["terms"]]},
)
subprocess.run(["make", "-C", "total", "disteval"], check=True)
library = psd.integral_interface.DistevalLibrary("total/disteval/total.json", verbose=False)
open("value", "w").write(library(parameters=json.load(open("at.json")), epsrel=1e-7))
"""


def by_pysecdec(obj, at, folder):
    """The coefficients of 1/eps^2, 1/eps and 1."""
    pytest.importorskip("pySecDec")
    lg.write(obj, folder / "sum.json", "pysecdec")
    (folder / "at.json").write_text(json.dumps(at))
    done = subprocess.run(
        [sys.executable, "-c", COMPILE], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    (value,) = sympy.sympify((folder / "value").read_text(), {"plusminus": 0})
    return [complex(value.expand().coeff(eps, n)) for n in (-2, -1, 0)]


def expanded(expression):
    series = sympy.series(expression, eps, 0, 1).removeO().expand()
    return [complex(series.coeff(eps, n)) for n in (-2, -1, 0)]


BUBBLE = (
    sympy.gamma(1 + eps) * sympy.gamma(1 - eps) ** 2 / sympy.gamma(2 - 2 * eps) / eps
)  # p^2 = -1


@pytest.mark.slow
def test_pysecdec_integrates_tensors(tmp_path):
    at = {"s1": -1, "spe1e2": 2, "spe1k1": 3, "spe2k1": 5}
    value = by_pysecdec(lg.kernel(1, 2), at, tmp_path)
    transverse = (-1 * 2 - 3 * 5) * (10 - 6 * eps) / (3 - 2 * eps)
    assert value == pytest.approx(expanded(transverse * BUBBLE), rel=1e-5, abs=1e-9)


@pytest.mark.slow
def test_pysecdec_integrates_scalars(tmp_path):
    point = lg.Point([[1, 0], [-1, 0]], [[0, 1], [0, 1]], metric="euclidean")
    found = lg.integrals(lg.kernel(1, 2, xi=None), point)
    gluons = (10 - 6 * eps) / (3 - 2 * eps) + (1 - 4 * eps) * 2 + 2 * eps
    value = by_pysecdec(found, {"xi": 2}, tmp_path)
    assert value == pytest.approx(expanded(gluons * BUBBLE), rel=1e-5, abs=1e-9)


@pytest.mark.slow
def test_pysecdec_integrates_an_open_quark_line(tmp_path):
    """gamma^mu lslash gamma_mu is (2 - d) lslash, and the bubble turns l into p/2."""
    value = by_pysecdec(lg.kernel(1, "qQ", theory="qcd"), {"s1": -1, "spe1k1": 3}, tmp_path)
    trace = 4 * -1 * 3  # of vslash pslash pslash pslash
    assert value == pytest.approx(expanded((eps - 1) * trace * BUBBLE), rel=1e-5, abs=1e-9)


@pytest.mark.slow
def test_pysecdec_integrates_a_gluino_loop(tmp_path):
    """In N=4 all factors of d cancel, and leave a multiple of the bubble."""
    at = {"s1": -1, "spe1e2": 2, "spe1k1": 3, "spe2k1": 5}
    value = by_pysecdec(lg.kernel(1, 2, theory="n4"), at, tmp_path)
    transverse = -1 * 2 - 3 * 5
    assert value == pytest.approx(expanded(-4 * transverse * BUBBLE), rel=1e-5, abs=1e-9)


@pytest.mark.slow
def test_pysecdec_takes_couplings_of_any_name(tmp_path):
    theory = lg.Theory({"s": "scalar"}, {"sss": "lambda + 2*L_1 + dI"})
    at = {"s1": -1, "couplinglambda": 1, "couplingLU01": 2, "couplingdI": -2}
    value = by_pysecdec(lg.kernel(1, 2, theory=theory), at, tmp_path)
    assert value == pytest.approx(expanded(9 * BUBBLE), rel=1e-5, abs=1e-9)


def run(*words):
    return CliRunner().invoke(cli, ["integrals", *words], catch_exceptions=False)


def test_the_command(text_of, tmp_path):
    total, request = lg.kernel(1, 4), ("-L", "1", "-n", "4", "--kernel")
    assert run(*request, "--helicity", "--++").output == text_of(lg.integrals(total, "--++"))
    p = lg.helicity_point("-+-+", seed=2)
    lg.write(p, tmp_path / "p.json")
    expected = text_of(lg.integrals(total, p, modulus=10007), "form")
    for point in ("--point", str(tmp_path / "p.json")), ("--helicity", "-+-+", "--seed", "2"):
        assert (
            run(*request, *point, "--modulus", "10007", "-o", str(tmp_path / "a.frm")).exit_code
            == 0
        )
        assert (tmp_path / "a.frm").read_text() == expected


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-L 3 -n 4 --on-shell", "--helicity, --point or --seed"),
        ("-L 3 -n 4 --on-shell --helicity ++++ -f latex", "not latex"),
        ("-L 3 -n 4 --on-shell --helicity ++++ -f kira", "name a folder"),
        ("-L 3 -n 4 --on-shell --helicity ++++ -f pysecdec --modulus 7", "modulus"),
        ("-L 0 -n 4 --helicity ++++ -f feyncalc", "a tree has none"),
        ("-L 1 -n 5 --on-shell --helicity ++++", "each of 5 legs"),
    ],
)
def test_the_command_refuses_before_any_work(words, message):
    result = run(*words.split())
    assert result.exit_code == 2 and message in result.output
