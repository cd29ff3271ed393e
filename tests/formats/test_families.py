import json
import re
from fractions import Fraction
from itertools import permutations, product
from math import prod

import pytest
import sympy
import yaml
from sympy.parsing.mathematica import parse_mathematica

import loopgraph as lg
from loopgraph.formats import write
from loopgraph.integration.family import Family, sector

pytestmark = pytest.mark.filterwarnings("ignore:.*holds tensor integrals")

SUMS = [
    lg.integrand(1, 3),
    lg.kernel(2, 2, weights="feynman"),
    lg.kernel(2, "cgb")[5],
    lg.integrand(1, 4, on_shell=True),
    lg.integrand(2, 4, theory="phi3", on_shell=True),
    lg.integrand(3, 2, theory="phi3"),
]
GAUGED, Z, XI = lg.kernel(1, 2, theory="qcd", xi=None), Fraction(5, 3), Fraction(2, 7)


def relabelled(text, order):
    return re.sub(r"l(\d)", lambda match: "l" + order[int(match[1]) - 1], text)


def one_labelling(total, at):
    found = 0
    for over, poly in total.expand().numerators.items():
        momenta = map(over.momentum_text, over.lines)
        value = poly(*(int(at.dot(*x.split("."))) for x in poly.context().names()[:-1]), 4)
        found += Fraction(str(value)) / prod(at.dot(p, p) for p in momenta)
    assert found != 0
    return found


def integral(momenta, powers, at):
    """The integrand of one integral of a family."""
    return prod(at.dot(p, p) ** -int(n) for p, n in zip(momenta, powers, strict=True))


def kira(total, folder):
    write(total, folder, "kira")
    names = ("config/integralfamilies.yaml", "config/kinematics.yaml", "jobs.yaml")
    families, kinematics, jobs = (yaml.safe_load((folder / name).read_text()) for name in names)
    listed = re.findall(r"planar(.*)\n", (folder / "integrals").read_text())
    (family,) = families["integralfamilies"]
    return family, kinematics["kinematics"], jobs["jobs"], {tuple(json.loads(x)) for x in listed}


def kept_by_kira(tops):
    """Kira goes down the list, and skips a sector that overlaps a kept one with more lines."""
    kept = []
    for own in sorted(tops, reverse=True):
        if not any(own & top and own.bit_count() < top.bit_count() for top in kept):
            kept.append(own)
    return kept[::-1]


def test_kira_keeps_all_the_top_sectors(tmp_path):
    assert kept_by_kira([349, 430, 487]) == [487]
    scalar = lg.integrand(2, 4, theory="phi3", on_shell=True)
    for total in scalar, [scalar[0], scalar[-1]], lg.kernel(3, 2, theory="phi3"):
        family, _, _, listed = kira(total, tmp_path)
        tops = kept_by_kira(family["top_level_sectors"])
        assert all(any(not sector(x) & ~top for top in tops) for x in listed)


def test_kira_warns_of_factors_outside_their_integral(tmp_path, recwarn):
    write(lg.kernel(1, "cb"), tmp_path, "kira")
    assert not recwarn
    with pytest.warns(lg.InputWarning, match="rules give a wrong answer.*lg.integrals"):
        write(lg.kernel(1, 2), tmp_path, "kira")
    assert "wrong" in (tmp_path / "integrand.m").read_text()


def test_feyncalc_has_every_loop_momentum_inside_a_product(text_of):
    lines = [x for x in text_of(lg.kernel(2, 2), "feyncalc").splitlines() if x.startswith("+")]
    pattern = r'FCGV\["GLIProduct"\]\[[^(]*, GLI\[planar, \{[-\d,]*\}\]\]'
    assert any(",l1]" in x for x in lines)
    assert not any(re.search(r"l\d", re.sub(pattern, "", x)) for x in lines)


@pytest.mark.parametrize("total", SUMS, ids=repr)
def test_kira_s_files_give_the_value(total, values, tmp_path):
    family, kinematics, jobs, listed = kira(total, tmp_path)
    at, n, loops = values(total), total.legs, total.loops
    momenta = [momentum for momentum, mass in family["propagators"] if mass == 0]
    assert len(momenta) == loops * (n - 1) + loops * (loops + 1) // 2
    assert len(kinematics["scalarproduct_rules"]) == n * (n - 1) // 2
    for pair, value in kinematics["scalarproduct_rules"]:
        assert at(value) == at.dot(*pair)
    last, others = kinematics["momentum_conservation"]
    assert at.dot(last, "l1") == at.dot(others, "l1")
    text, found = (tmp_path / "integrand.m").read_text(), 0
    terms = re.findall(r"(?m)^\+ planar(\S+) \* (.*)", text)
    for powers, rest in terms:
        assert tuple(json.loads(powers)) in listed
        rest = re.sub(r"sp\[(\w+),(\w+)\]", r"\1.\2", rest)
        found += at(rest) * integral(momenta, json.loads(powers), at)
    assert found == one_labelling(total, at)
    used = set(re.findall(r"\bs\d+", str(terms) + str(kinematics["scalarproduct_rules"])))
    assert used == {name for name, _ in kinematics["kinematic_invariants"]}
    (bounds,) = jobs[0]["reduce_sectors"]["reduce"]
    assert bounds["sectors"] == family["top_level_sectors"]
    assert kept_by_kira(bounds["sectors"]) == bounds["sectors"]
    for powers in listed:
        own = int("".join("01"[x > 0] for x in reversed(powers)), 2)
        assert any(own | top == top for top in bounds["sectors"])
        assert sum(x for x in powers if x > 0) <= bounds["r"]
        assert -sum(x for x in powers if x < 0) <= bounds["s"]


def test_kira_s_list_covers_the_tensor_reduction(tmp_path):
    # Two factors e.l over the bubble become at most two inverse propagators.
    expected = {(1 - a, 1 - b) for a in range(3) for b in range(3 - a)}
    assert kira(lg.kernel(1, 2), tmp_path / "one")[3] == expected
    # At two loops: every integral that is left when e is replaced by k1, or e1 e2 by the metric.
    total = lg.kernel(2, 2)
    expansion, listed = total.expand(), kira(total, tmp_path / "two")[3]
    ring = expansion.signature.ring.rationals
    x = dict(zip(ring.names(), ring.gens(), strict=True))
    longitudinal = [x.get(re.sub(r"e\d", "k1", name)) for name in x]

    def trace(p):
        vectors = ("k1", "l1", "l2")
        return sum(
            p.derivative(f"e1.{a}").derivative(f"e2.{b}") * x[".".join(sorted((a, b)))]
            for a in vectors
            for b in vectors
        )

    for project in (lambda p: p.compose(*longitudinal), trace):
        scalars = {over: project(p) for over, p in expansion.numerators.items()}
        scalars = {over: p for over, p in scalars.items() if not p.is_zero()}
        assert kira(lg.Expansion(expansion.signature, scalars), tmp_path / "three")[3] <= listed


@pytest.mark.parametrize("total", [lg.integrand(1, 2), lg.kernel(2, "cb"), SUMS[4]], ids=repr)
def test_sympy_parses_feyncalc(total, values, text_of):
    at = values(total)
    # sympy's parser knows neither Hold nor an empty list.
    text = text_of(total, "feyncalc").replace("Hold[SPD]", "SPD").replace("{}", "{0}")
    topology, amplitude = parse_mathematica(text.replace('FCGV["GLIProduct"]', "Times"))
    name, propagators, loops, external, rules, reserved = topology.args
    momenta = [str(propagator.args[0]) for propagator in propagators]
    assert (len(loops), len(external), reserved) == (total.loops, total.legs - 1, (0,))

    def value(x):
        if x.is_Symbol:
            return 4 if x.name == "D" else at.invariant(x.name)
        if x.name == "SPD":
            return at.dot(*map(str, x.args))
        assert (x.name, x.args[0]) == ("GLI", name)
        return integral(momenta, x.args[1], at)

    def number(expression):
        atoms = expression.atoms(sympy.Function) | {
            s for s in expression.free_symbols if s.name[0] in "sD"
        }
        return expression.xreplace({x: sympy.Rational(value(x)) for x in atoms})

    assert [number(rule.args[0]) for rule in rules] == [number(rule.args[1]) for rule in rules]
    assert number(amplitude) == one_labelling(total, at)


@pytest.mark.parametrize("total", [*SUMS, GAUGED], ids=repr)
def test_pysecdec_s_arguments_give_the_value(total, values, text_of, monkeypatch):
    monkeypatch.setattr(Family, "scaleless", lambda *_: False)
    at, document = values(total), json.loads(text_of(total, "pysecdec"))
    family, found = document["family"], 0
    names = {x: at.dot(x[2:4], x[4:]) for x in document["parameters"] if x[:2] == "sp"}
    names |= {"eps": 0, "z": Z, "xi": XI}
    momenta = [propagator.removesuffix("**2") for propagator in family["propagators"]]
    for pair, value in family["replacement_rules"]:
        assert at(value, **names) == at.dot(*pair.split("*"))
    orders = list(permutations("123"[: total.loops]))
    for term, order in product(document["terms"], orders):
        numerator = term["integral"]["numerator"]
        assert set(re.findall(r"mu\d+", numerator)) <= set(family["Lorentz_indices"])
        numerator = re.sub(r"(\w+)(\(mu\d+\))\*(\w+)\2", r"\1.\3", numerator)
        numerator, *own = (relabelled(text, order) for text in (numerator, *momenta))
        above = at(f"F(1)*{numerator}*{term['coefficient']}", **names)
        found += above * integral(own, term["integral"]["powerlist"], at) / len(orders)
    numeric = lg.kernel(1, 2, theory="qcd", nf_over_n=Z, xi=XI) if total is GAUGED else total
    assert found == numeric.evaluate(at.point) != 0


def test_pysecdec_gets_each_integral_once_and_none_that_is_scaleless(text_of):
    for total in SUMS[3], SUMS[4], lg.kernel(2, 2, snails=True):
        document = json.loads(text_of(total, "pysecdec"))
        family = (Family.on_shell if total.on_shell else Family)(total.legs, total.loops)
        seen = [term["integral"] for term in document["terms"]]
        assert len(set(map(str, seen))) == len(seen)
        for powers in (tuple(x["powerlist"]) for x in seen):
            assert not family.scaleless(powers) and family.canonical(powers) == powers
        # pySecDec's export_sector stops at what looks like a number with an exponent.
        assert not re.search(r"\b[0-9]*[eE][0-9+-]", " ".join(document["parameters"]))


def test_pysecdec_gives_the_one_loop_self_energy(text_of):
    loop_integral = pytest.importorskip("pySecDec.loop_integral")
    document = json.loads(text_of(lg.kernel(1, 2), "pysecdec"))
    x0, x1, eps, s, e1e2, e1k1, e2k1 = sympy.symbols("x0 x1 eps s1 spe1e2 spe1k1 spe2k1")
    found = 0
    for term in document["terms"]:
        li = loop_integral.LoopIntegralFromPropagators(**document["family"], **term["integral"])
        u, f = (sympy.sympify(str(polynomial)) for polynomial in (li.U, li.F))
        assert (u, f) == (x0 + x1, -s * x0 * x1)
        # With U = 1, x0^a x1^b (x0 x1)^-eps integrates to a beta function, in units of the bubble.
        above = sympy.sympify(str(li.numerator)).subs({"U": 1, "F": f})
        gamma = sympy.gammasimp(li.Gamma_factor / sympy.gamma(eps))
        for (a, b), c in sympy.Poly(above * f ** (li.exponent_F + eps), x0, x1).terms():
            beta = sympy.rf(1 - eps, a) * sympy.rf(1 - eps, b) / sympy.rf(2 - 2 * eps, a + b)
            found += sympy.sympify(term["coefficient"]) * gamma * c * beta
    bubble = 1 / (eps * (1 - 2 * eps))
    kernel = sympy.cancel(found * bubble / 2 / (s * e1e2 - e1k1 * e2k1))
    published = sympy.Rational(5, 3) / eps + sympy.Rational(31, 9) + 188 * eps / 27
    assert sympy.expand(kernel.series(eps, 0, 2).removeO() - published) == 0


def test_pysecdec_finds_the_double_box(text_of):
    loop_integral = pytest.importorskip("pySecDec.loop_integral")
    document = json.loads(text_of(SUMS[4], "pysecdec"))
    boxes = [x for x in document["terms"] if x["integral"]["powerlist"].count(1) == 7]
    counts = []
    for term in boxes:
        li = loop_integral.LoopIntegralFromPropagators(**document["family"], **term["integral"])
        f = sympy.Poly(sympy.sympify(str(li.F)).subs(dict.fromkeys(li.Feynman_parameters, 1)))
        counts.append((len(li.U.coeffs), -f.coeff_monomial("s12"), -f.coeff_monomial("s23")))
    # 15 spanning trees; 10 two-forests cut the channel of the two boxes, and 1 the other.
    assert sorted(x for x in counts if x[0] == 15) == [(15, 1, 10), (15, 10, 1)]
