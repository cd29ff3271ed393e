"""Quark loops and the gauge parameter, in all that a theory reaches."""

import io
import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import flint
import numpy as np
import pytest
import sympy

import loopgraph as lg
from loopgraph.currents import rim
from loopgraph.currents.gammas import gammas
from loopgraph.drawing.picture import Look, picture

DATA = Path(__file__).parent / "data"
COUNTS, VALUES = (
    json.loads((DATA / f"qcd_{name}.json").read_text()) for name in ("counts", "values")
)
Z, XI = sympy.symbols("z xi")


def described(row, **more):
    options = {key: row[key] for key in ("theory", "on_shell") if key in row}
    return getattr(lg, row["object"])(row["loops"], row["legs"], **options, **more)


def name(row):
    return "-".join(str(row.get(key)) for key in ("object", "loops", "legs", "xi"))


@pytest.mark.parametrize("row", COUNTS, ids=name)
def test_reference_counts(row):
    found = Counter((d.quark_loops, d.weight) for d in described(row))
    assert found == {(k, 1): n for k, n in enumerate(row["diagrams_by_quark_loops"]) if n}


@pytest.mark.parametrize(
    "row",
    [pytest.param(row, marks=[pytest.mark.slow] * (row["loops"] > 2)) for row in VALUES],
    ids=name,
)
def test_reference_values(row):
    z, point = Fraction(5, 3), lg.Point(**row["point"])
    total = described(row, xi=Fraction(row["xi"]), nf_over_n=z if row["theory"] == "qcd" else None)
    expected = [Fraction(value) * z**k for k, value in enumerate(row["value_by_quark_loops"])]
    assert [total.where(f"quarks={k}").evaluate(point) for k in range(len(expected))] == expected
    assert total.evaluate(point, "currents") == sum(expected)


@pytest.mark.parametrize(
    "signs", [(1,) * p + (-1,) * q for p, q in product(range(8), repeat=2) if 0 < p + q < 9]
)
def test_gamma_matrices(signs):
    matrices, s = gammas(signs)
    unit = np.eye(matrices.shape[-1], dtype=int)
    assert all((g @ g == s * sign * unit).all() for g, sign in zip(matrices, signs, strict=True))
    assert not any((a @ b + b @ a).any() for a, b in combinations(matrices, 2))


def test_the_quark_bubble_in_closed_form():
    (d,) = lg.kernel(1, 2, theory="qcd").where("quarks=1")
    e1l, e2l, ll, kl = (lg.dot(a, "l1") for a in ("e1", "e2", "l1", "k1"))
    e1q, e2q = e1l + lg.dot("e1", "k1"), e2l + lg.dot("e2", "k1")
    trace = 4 * (e1l * e2q + e1q * e2l - lg.dot("e1", "e2") * (ll + kl))
    assert sympy.cancel(d.to_sympy() + Z * trace / (ll * (ll + 2 * kl + lg.dot("k1", "k1")))) == 0
    assert (str(d), d.sign, d.quark_loops) == ("(1 a<< b>>)(a>> 2 b<<)", -1, 1)


@pytest.mark.parametrize(
    ("total", "options"),
    [
        (
            lg.kernel(2, "cbg", theory="qcd", nf_over_n=3, xi=-1),
            {"metric": "split", "dimension": 5},
        ),
        (lg.kernel(2, 2, theory="qcd", nf_over_n=0.5, xi=2, snails=True), {"dimension": 2}),
        (lg.integrand(2, 2, theory="qcd", nf_over_n=0, xi=Fraction(1, 7)), {"metric": "euclidean"}),
        (lg.integrand(1, 5, theory="qcd", nf_over_n=-2), {"dimension": 7}),
    ],
    ids=str,
)
def test_currents_and_diagrams_agree_in_every_kind_of_number(total, options):
    point, p = lg.random_point(total.loops, total.word, **options), 2**61 - 1
    exact = total.evaluate(point, "diagrams")
    rounded = lg.Point(
        point.momenta, point.polarizations, np.array(point.loop_momenta) + 0j, point.metric
    )
    assert total.evaluate(point, "currents") == exact
    for method in ("currents", "diagrams"):
        assert (
            total.evaluate(point, method, modulus=p) * exact.denominator % p == exact.numerator % p
        )
        assert total.evaluate(rounded, method) == pytest.approx(exact, rel=1e-9)


def test_currents_reach_more_legs_than_can_be_listed():
    total = lg.integrand(1, 14, theory="qcd", nf_over_n=2, xi=1, on_shell=True)
    point = lg.random_point(1, 14)
    with pytest.raises(lg.TooLargeError):
        len(total)
    floats = [np.array(v, float) for v in (point.momenta, point.polarizations, point.loop_momenta)]
    k, e, loop = floats  # turning the legs by one moves the loop momentum by k1
    turned = lg.Point(np.roll(k, -1, axis=0), np.roll(e, -1, axis=0), loop + k[0])
    with pytest.warns(lg.InputWarning):
        assert total.evaluate(lg.Point(*floats)) == pytest.approx(total.evaluate(turned), rel=1e-6)


@pytest.mark.parametrize("legs", [4, 5, 7])
def test_trees_depend_on_the_gauge_only_off_shell(legs):
    on, off = (lg.random_point(0, legs, on_shell=flag) for flag in (True, False))
    trees = [lg.integrand(0, legs, xi=xi) for xi in (0, 1, Fraction(-7, 3))]
    assert len({tree.evaluate(on) for tree in trees}) == 1
    assert len({tree.evaluate(off) for tree in trees}) == 3
    if legs < 6:
        symbolic = lg.integrand(0, legs, xi=None, on_shell=True).to_sympy()
        assert symbolic.xreplace(on.substitutions()) == trees[0].evaluate(on)


def test_symbols_reach_every_expression(tmp_path):
    symbolic, point = lg.kernel(2, "cb", theory="qcd", xi=None), lg.random_point(2, "cb")
    numbers = {"nf_over_n": Fraction(5, 3), "xi": Fraction(1, 2)}
    expected = lg.kernel(2, "cb", theory="qcd", **numbers).evaluate(point)
    values = point.substitutions() | {Z: sympy.Rational(5, 3), XI: sympy.Rational(1, 2)}
    assert symbolic.to_sympy().xreplace(values) == expected
    lg.write(symbolic, tmp_path / "k.json")
    assert lg.read(tmp_path / "k.json").evaluate(point, **numbers) == expected
    parts = symbolic.where("quarks=0").expand() + symbolic.where("quarks>0").expand()
    assert parts == symbolic.expand()
    for format, wanted in (("text", "*z*xi"), ("mathematica", "*z*xi"), ("latex", r"z \xi")):
        lg.write(symbolic, stream := io.StringIO(), format)
        assert wanted in stream.getvalue() and "nf/N" in stream.getvalue()


def test_a_value_names_the_number_that_it_needs():
    point = lg.random_point(1, 2)
    for options, message in (({"theory": "qcd"}, "nf_over_n="), ({"xi": None}, "xi=")):
        total = lg.kernel(1, 2, **options)
        for evaluate in (
            total.evaluate,
            total.expand().evaluate,
            total.where("index<9", [0, -1]).evaluate,
        ):
            with pytest.raises(lg.InputError, match=message):
                evaluate(point)
    ghosts = lg.random_point(1, "cb")  # no quark loop fits here
    assert lg.kernel(1, "cb", theory="qcd").evaluate(ghosts) == lg.kernel(1, "cb").evaluate(ghosts)


def test_graphs_printed_forms_and_files_read_back(tmp_path):
    total = lg.integrand(2, 2, theory="qcd", nf_over_n=2, xi=None)
    lg.write(total, tmp_path / "q.diagrams.json")
    for d, stored in zip(total, lg.read(tmp_path / "q.diagrams.json"), strict=True):
        for back in (stored, lg.Diagram.from_graph(d.graph)):
            assert (back, back.sign, back.weight, back.parameters) == (d, d.sign, 1, d.parameters)
        assert lg.Diagram.parse(str(d)) == d
    assert len(set(total)) == len(total)


def test_a_quark_loop_has_one_direction_and_nothing_inside():
    for text in ("(1 a>> b<<)(a<< 2 b>>)", "(1 a<< b>>)(a>> c<< d)(b<< d e>>)(c>> 2 e<<)"):
        with pytest.raises(lg.InputError, match="anticlockwise round one face"):
            lg.Diagram.parse(text)


def test_sewing_replays_every_history():
    total = lg.kernel(3, 2, theory="qcd", nf_over_n=1).where("quarks>0", range(0, 578, 5))
    steps = {step for d in total for step in d.history}
    assert {step.species for step in steps} == {"gluon", "quark", "cb", "bc"}
    for step in (step for step in steps if step.parent.loops):
        again = lg.sew(step.before, step.division, comb=step.comb, legs=step.child.word)
        assert (again.child, again.child.sign, again.g) == (step.child, step.child.sign, step.g)
    open_line = next(step.parent for step in steps if "q" in step.parent.word)
    point = lg.random_point(open_line.loops, open_line.word)
    assert open_line.expand().evaluate(point) == open_line.evaluate(point) != 0


def test_the_all_plus_box_counts_states():
    """With nf = N the four quark states cancel the gluon's two at d = 4, on the cut."""
    box = max(lg.kernel(1, 4), key=lambda d: len(d.lines))
    glue, cut = lg.maximal_cut(box), lg.maximal_cut(box, theory="qcd", nf_over_n=Fraction(1, 3))
    point = glue.point("++++")
    assert cut.evaluate(point, d=4) == (1 - Fraction(1, 3)) * glue.evaluate(point, d=4) != 0
    symbolic = lg.maximal_cut(box, theory="qcd").to_sympy()
    assert symbolic.xreplace(point.substitutions() | {Z: sympy.Rational(1, 3)}) == cut.evaluate(
        point
    )


def test_in_a_general_gauge_a_cut_is_the_highest_pole():
    total = lg.kernel(1, 3, xi=Fraction(1, 2))
    triangle = next(d for d in total if len(d.vertices) == 3 and not any(d.heights))
    cut = lg.maximal_cut(triangle, on_shell=False)
    ((over, numerator),) = triangle.expand().numerators.items()
    assert cut.doubled and cut.denominator == over
    values = (point := cut.point()).substitutions()
    named = {str(key): flint.fmpq(x.p, x.q) for key, x in values.items()}
    exact = numerator(*map(named.get, numerator.context().names()))
    assert cut.evaluate(point) == Fraction(str(exact)) != 0


def test_a_quark_line_is_solid_with_an_arrow():
    gluons, quarks = (lg.kernel(1, 2, theory="qcd")[i] for i in (0, -1))
    plain, drawn = picture(gluons, Look(bare=True)), picture(quarks, Look())
    arrows = [path for path in drawn.paths if not path.width]
    assert len(arrows) == len([path for path in plain.paths if not path.width]) + 2
    assert not any(path.gap for path in drawn.paths)
    for view in ("audit", "sewing", "history"):
        two = lg.kernel(2, 2, theory="qcd").where("quarks=1")[0]
        assert lg.tikz(two, view=view, momenta=True) != lg.tikz(lg.kernel(2, 2)[0], view=view)


QUICK = [(1, 2), (1, 3), (1, 4), (2, 2)]


@pytest.mark.parametrize("kind", ["kernel", "integrand"])
@pytest.mark.parametrize(
    "size",
    QUICK
    + [pytest.param(size, marks=pytest.mark.slow) for size in [(1, 5), (2, 3), (2, 4), (3, 2)]],
    ids=str,
)
def test_the_audit_passes(size, kind):
    result = lg.audit(*size, kind=kind, theory="qcd", xi=None if sum(size) < 5 else 0)
    assert result.ok and any("<<" in row.vertices for row in result)


def test_the_audit_catches_a_quark_loop_counted_in_both_directions():
    def both_ways(step):
        return step.g * 2 ** (step.child.quark_loops - step.parent.quark_loops)

    result = lg.audit(2, 2, theory="qcd", rule=both_ways)
    assert result.counts == {"weight": 6} and not any(value.ok for value in result.values)
    assert {(row.weight, row.demanded) for row in result.problems} == {(2, 1)}


def test_the_audit_catches_a_fault_in_the_currents(monkeypatch):
    """The currents keep the loop pieces without legs, which are snails."""
    right = rim._loop_pieces

    def with_snails(chains, faces):
        total = chains.total
        chains.total = replace(total, snails=True)
        found = right(chains, faces)
        chains.total = total
        return found

    monkeypatch.setattr(rim, "_loop_pieces", with_snails)
    result = lg.audit(2, 2, kind="integrand")
    assert not result.ok and not result.counts and "by currents, differs at 2" in result.verdict
