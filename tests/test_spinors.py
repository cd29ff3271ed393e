"""Quark legs, the photon and gluinos: diagrams, their values by every route, and their files."""

import json
import pickle
import re
import warnings
from collections import Counter
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest

import loopgraph as lg

DATA = Path(__file__).parent / "data"
QUARKS = json.loads((DATA / "quark_legs.json").read_text())
SUSY = json.loads((DATA / "susy.json").read_text())
QCD = {"theory": "qcd", "nf_over_n": Fraction(5, 3)}
BOTH = lg.Theory({"f": "spinor"}, {"ffg": "slash(e3)"}, extends="qcd", Ds=6, name="both")


def described(row, **more):
    options = {key: row[key] for key in ("theory", "on_shell") if key in row}
    return getattr(lg, row["object"])(row["loops"], row["legs"], **options, **more)


def name(row):
    return "-".join(str(row[key]) for key in ("theory", "object", "loops", "legs"))


def slow_if_large(rows):
    cases = []
    for row in rows:
        legs = row["legs"] if isinstance(row["legs"], int) else len(row["legs"])
        is_large = 2 * row["loops"] + legs > 7
        cases.append(pytest.param(row, marks=[pytest.mark.slow] if is_large else [], id=name(row)))
    return cases


@pytest.mark.parametrize("row", QUARKS["counts"] + SUSY["counts"], ids=name)
def test_reference_counts(row):
    expected = row.get("diagrams_by_quark_loops") or row["diagrams_by_gluino_loops"]
    found = Counter((d.quark_loops + d.gluino_loops, d.weight) for d in described(row))
    assert found == {(loops, 1): count for loops, count in enumerate(expected) if count}


@pytest.mark.filterwarnings("ignore:the point is off shell")
@pytest.mark.parametrize("row", slow_if_large(QUARKS["values"]))
def test_reference_values_with_quark_legs(row):
    z = Fraction(5, 3)
    point = lg.Point(**row["point"])
    total = described(row, xi=Fraction(row["xi"]), nf_over_n=z)
    expected = [Fraction(value) * z**k for k, value in enumerate(row["value_by_quark_loops"])]
    parts = [total.where(f"quarks={k}") for k in range(len(expected))]
    assert [part.evaluate(point, "diagrams") for part in parts] == expected
    assert total.evaluate(point, "currents") == sum(expected)


@pytest.mark.filterwarnings("ignore:the point is off shell")
@pytest.mark.parametrize("row", slow_if_large(SUSY["values"]))
def test_reference_values_with_gluinos(row):
    total = described(row, xi=Fraction(row["xi"]))
    for method in "diagrams", "currents":
        assert total.evaluate(lg.Point(**row["point"]), method) == Fraction(row["value"])


def test_the_photon_s_vertex_in_closed_form():
    (vertex,) = lg.integrand(0, "qaQ", theory="qcd")
    p = lg.random_point(0, "qaQ", dimension=5)
    v, e, _ = p.polarizations
    p_in = p.momenta[0]
    p_out = -p.momenta[2]
    dot = p.dot
    trace = (
        dot(v, p_out) * dot(e, p_in) - dot(v, e) * dot(p_out, p_in) + dot(v, p_in) * dot(p_out, e)
    )
    assert vertex.evaluate(p) == 4 * trace != 0
    assert (vertex.sign, vertex.quark_loops) == (1, 0)


def test_the_photon_s_bubble_is_the_gluon_s_with_the_loop_run_backwards():
    (photon,) = lg.kernel(1, "aa", **QCD)
    (gluon,) = lg.kernel(1, "gg", **QCD).where("quarks=1")
    point = lg.random_point(1, 2)
    assert photon.evaluate(point) == gluon.evaluate(point) != 0
    assert (photon.sign, photon.quark_loops) == (-1, 1)


@pytest.mark.parametrize("word", ["qQgg", "qaQg", "qQqQ"])
def test_a_turned_word_has_the_same_tree(word):
    p = lg.random_point(0, word)
    expected = lg.integrand(0, word, **QCD).evaluate(p)
    for turn in range(1, len(word)):
        order = [*range(turn, len(word)), *range(turn)]
        turned = lg.Point([p.momenta[i] for i in order], [p.polarizations[i] for i in order])
        total = lg.integrand(0, word[turn:] + word[:turn], **QCD)
        assert total.evaluate(turned, "diagrams") == total.evaluate(turned, "currents") == expected


@pytest.mark.parametrize(
    ("total", "options"),
    [
        (lg.kernel(2, "Qgq", **QCD, xi=-1), {"metric": "split", "dimension": 5}),
        (lg.integrand(1, "QqaQq", **QCD), {"dimension": 3}),
        (lg.integrand(2, "aa", **QCD, xi=2, snails=True), {"metric": "euclidean"}),
        (lg.kernel(1, "cqQb", **QCD), {"dimension": 2}),
        (lg.kernel(2, 2, theory="n4", snails=True), {"dimension": 3}),
        (lg.kernel(2, "cbg", theory="n1", xi=Fraction(1, 3)), {"dimension": 6}),
        (lg.kernel(2, "qaQ", theory=BOTH, nf_over_n=2), {}),
        (lg.kernel(1, 3, theory="n4") - 3 * lg.kernel(1, 3, theory="n1") + lg.kernel(1, 3), {}),
    ],
    ids=str,
)
def test_every_route_gives_one_value(total, options):
    point = lg.random_point(total.loops, total.word, **options)
    exact = total.evaluate(point, "diagrams")
    assert total.evaluate(point, "currents") == total.expand().evaluate(point) == exact != 0
    prime = 2**61 - 1
    residue = exact.numerator * pow(exact.denominator, -1, prime) % prime

    def converted(number):
        groups = point.momenta[:-1], point.polarizations, point.loop_momenta
        rows = [[v if v is None else [number(int(x)) for x in v] for v in own] for own in groups]
        return lg.Point(*rows, metric=point.metric)

    for method in "diagrams", "currents":
        assert total.evaluate(point, method, modulus=prime) == residue
        assert total.evaluate(converted(float), method) == pytest.approx(exact, rel=1e-8)
    with mpmath.workdps(40):
        precise = total.evaluate(converted(mpmath.mpf), "currents")
        assert abs(precise * exact.denominator / exact.numerator - 1) < 1e-30


@pytest.mark.parametrize("word", ["qQgg", "qaQ", "aQq", "Qqa", "qaQg", "gqaQ", "aa", "aaa"])
def test_an_expansion_on_shell_leaves_the_photon_and_v_free(word):
    total = lg.integrand(1, word, **QCD, on_shell=True)
    # A photon takes the momentum of two null legs. No v is orthogonal to its momentum.
    null = lg.random_point(1, len(word) + word.count("a"), on_shell=True)
    free = lg.random_point(1, word)
    legs = iter(zip(null.momenta, null.polarizations, strict=True))
    momenta = []
    vectors = []
    for letter, vector in zip(word, free.polarizations, strict=True):
        k, e = next(legs)
        momenta.append(k + next(legs)[0] if letter == "a" else k)
        vectors.append(e if letter == "g" else vector)
    point = lg.Point(momenta, vectors, free.loop_momenta)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert total.expand().evaluate(point) == total.evaluate(point) != 0


def test_ds_is_the_trace_whatever_d_is():
    total = lg.kernel(1, 2, theory="n4").where("gluinos=0")
    point = lg.random_point(1, 2)
    assert total.evaluate(point) == lg.kernel(1, 2).evaluate(point, d=10)
    with pytest.warns(UserWarning, match="d = 7 has no effect.*Ds = 10"):
        assert total.evaluate(point, d=7) == total.evaluate(point)
    assert "d" not in map(str, total.to_sympy().free_symbols)


def test_a_dirac_gluino_is_two_majoranas():
    vertices = {"fFg": "slash(e3)", "Ffg": "-slash(e3)"}
    dirac = lg.kernel(2, 3, theory=lg.Theory({"fF": "spinor"}, vertices, extends="ym", Ds=4))
    majorana = lg.kernel(2, 3, theory="n1")
    point = lg.random_point(2, 3)
    expected = majorana + majorana.where("gluinos=1")
    assert dirac.evaluate(point, "currents") == expected.evaluate(point)


@pytest.mark.parametrize(
    ("theory", "word"), [("qcd", "qaQ"), ("qcd", "qQqQ"), ("qcd", "aa"), ("n4", "gg")]
)
def test_each_sewing_gives_its_diagram_back(theory, word):
    parents = set()
    for diagram in lg.kernel(2, word, theory=theory):
        assert len(diagram.sewings) == 2 - diagram.r == diagram.loop_values.count(0)
        assert diagram.history[-1].child == diagram
        for step in diagram.sewings:
            again = lg.sew(step.parent, step.division, legs=word)
            assert (again.child, again.child.sign) == (diagram, diagram.sign)
            parents.add(step.parent.word)
    assert any(set(parent) & set("qf") for parent in parents)


@pytest.mark.parametrize("suffix", ["json", "diagrams.json", "graphml"])
@pytest.mark.parametrize(
    "total",
    [
        lg.integrand(1, "gqaQ", **QCD, on_shell=True),
        lg.kernel(2, "aa", **QCD),
        lg.kernel(2, "cb", theory="n2"),
        lg.kernel(2, "qQ", theory=BOTH, nf_over_n=2),
    ],
    ids=repr,
)
def test_a_file_gives_the_sum_back(total, suffix, tmp_path):
    point = lg.random_point(total.loops, total.word, on_shell=total.on_shell)
    lg.write(total, tmp_path / f"sum.{suffix}")
    stored = lg.read(tmp_path / f"sum.{suffix}")
    for again in stored, pickle.loads(pickle.dumps(stored)):
        assert again == (total.expand() if suffix == "json" else list(total))
        parts = [again] if suffix == "json" else again
        assert sum(part.evaluate(point) for part in parts) == total.evaluate(point, "diagrams") != 0


def test_a_batch_of_points():
    total = lg.integrand(1, "qQqQ", **QCD)
    draw = np.random.default_rng(0).normal
    momenta = draw(size=(3, 4))
    vectors = [draw(size=4), None, draw(size=4), None]
    loops = draw(size=(3, 1, 4))
    expected = [total.evaluate(lg.Point(momenta, vectors, own), "diagrams") for own in loops]
    assert total.evaluate(lg.Point(momenta, vectors, loops), "currents") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("theory", "legs", "cause"),
    [
        ("qcd", "qgg", "a q without its Q"),
        ("qcd", "qQQg", "a Q without its q"),
        ("qcd", "qgQg", "no diagram with the legs 'qgQg'"),
        ("qcd", "qqQQ", "no diagram"),
        ("qcd", "agg", "no diagram.*a is a singlet"),
        ("qcd", "qQag", "no diagram.*a is a singlet"),
        ("ym", "qQgg", re.escape("in theory 'qcd' (--theory qcd)")),
        ("n4", "ffg", "a gluino cannot be a leg"),
    ],
)
def test_legs_that_are_refused(theory, legs, cause):
    for make in lg.kernel, lg.integrand:
        with pytest.raises(lg.InputError, match=cause):
            make(1, legs, theory=theory)
