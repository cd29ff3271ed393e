"""The audit passes on what is right, and catches what is planted."""

import importlib.util
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.checks.audit import audit, plan
from loopgraph.cli import cli
from loopgraph.graphs import assembly, factors, fermions, listing
from loopgraph.graphs.labellings import Labellings, texts
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.table import Table
from loopgraph.plans import choice
from loopgraph.theories import theory

_spec = importlib.util.spec_from_file_location(
    "audit_all", Path(__file__).parents[2] / "scripts" / "audit_all.py"
)
script = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(script)

WEIGHTS = pytest.mark.parametrize("weights", ["planar", "feynman"])


def table_of(*arguments, **options):
    return lg.kernel(*arguments, **options)._parts[0].source._table


def forget():
    theory._rule.cache_clear()
    choice._accounts.clear()
    for name, module in list(sys.modules.items()):
        if name.startswith(("loopgraph.graphs", "loopgraph.algebra", "loopgraph.currents")):
            for value in list(vars(module).values()):
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


@pytest.fixture
def plant():
    """A monkeypatch whose faults neither hide behind a cached table nor stay in one."""
    forget()
    with pytest.MonkeyPatch.context() as patch:
        yield patch
    forget()


@WEIGHTS
@pytest.mark.parametrize(
    ("make", "loops", "legs", "options"),
    [
        (lg.kernel, 1, 5, {}),
        (lg.kernel, 2, 2, {"snails": True}),
        (lg.kernel, 2, "cbg", {}),
        (lg.kernel, 1, "cbbc", {}),
        (lg.kernel, 1, "ccbb", {}),
        (lg.kernel, 3, 2, {"theory": "phi3"}),
        (lg.integrand, 0, 5, {}),
        (lg.integrand, 1, 4, {"on_shell": True}),
        (lg.integrand, 2, 2, {}),
        (lg.integrand, 2, 3, {"theory": "phi3"}),
    ],
)
def test_small_sums_pass(make, loops, legs, options, weights):
    total = make(loops, legs, weights=weights, **options)
    result = audit(total)
    assert result.ok and result.verdict.startswith("PASS") and result.smallest is None
    for index, (row, diagram) in enumerate(zip(result, total, strict=True)):
        assert (row.index, row.vertices, row.diagram) == (index, str(diagram), diagram)
        assert row.weight == row.carried == row.demanded == diagram.weight
        assert (row.sign, row.loop_values) == (diagram.sign, diagram.loop_values)
        assert len(row.sewings) == loops - row.r
    for value in result.values:
        assert value.recursion == value.enumerator == total.evaluate(lg.Point(**value.point)) != 0


@pytest.mark.slow
@pytest.mark.parametrize("total", list(script.audited_range(4)), ids=repr)
def test_audited_range(total):
    result = audit(total)
    assert result.ok, result.verdict


def test_three_loops_have_the_known_sum_of_s():
    result = audit(3, 2, points=1)
    assert result.ok and result.sum == lg.kernel(3, 2)
    assert sum(row.demanded_S for row in result) == Fraction(1133, 12)
    assert all(row.g == row.S / (3 - row.r) == row.sewings[0].g for row in result)
    assert {row.r for row in result} == {0, 1}


def test_reducible_diagrams_show_their_shares():
    result = audit(3, 2, kind="integrand", theory="phi3")
    shares = {tuple(sorted(str(part.share) for part in row.kernels)) for row in result}
    assert result.ok and shares == {("1",), ("1/3", "2/3"), ("1/3", "1/3", "1/3")}


def test_on_shell_and_trees_imply_the_integrand():
    assert audit(1, 3, on_shell=True).sum == lg.integrand(1, 3, on_shell=True)
    assert audit(0, 4).sum == lg.integrand(0, 4)


def test_the_seed_chooses_rational_points():
    first, again, other = (audit(1, 3, seed=seed, points=3).values for seed in (5, 5, 50))
    assert first == again and len({value.recursion for value in first + other}) == 6
    assert any(x.denominator > 1 for k in first[0].point["momenta"] for x in k)


@pytest.mark.parametrize("size", [3, 400])
def test_a_dropped_shape_is_missing(plant, size):
    right, table = list(lg.kernel(2, 2)), table_of(2, 2)
    plant.setattr(plan, "PIECE", size)
    cut = Table(table.rows[:-1], table.numerators[:-1], table.denominator)
    plant.setattr(Listing, "_table", cut)
    result = audit(2, 2)
    lost = {diagram for diagram in right if diagram.shape == right[-1].shape}
    assert result.counts == {"missing": len(lost)} and not result.values[0].ok
    assert {row.diagram for row in result.problems} == lost
    assert {(row.index, row.carried, row.demanded) for row in result.problems} == {(None, 0, 1)}


def test_a_dropped_ghost_assignment_is_missing(plant):
    last, right = lg.kernel(1, 2)[2], listing.labellings
    plant.setattr(listing, "labellings", lambda *a: Labellings(*(x[:-1] for x in right(*a))))
    assert [(row.diagram, row.problems) for row in audit(1, 2).problems] == [(last, ("missing",))]


@pytest.mark.parametrize("size", [3, 400])
def test_a_repeated_diagram_is_surplus(plant, size):
    table = table_of(2, 2)
    order = [*range(len(table)), 0]
    plant.setattr(plan, "PIECE", size)
    plant.setattr(Listing, "_table", Table(table.rows[order], table.numerators[order]))
    result = audit(2, 2, theory="gluon")
    assert [(row.index, row.problems) for row in result.problems] == [(len(table), ("surplus",))]
    assert not result.values[0].ok


def test_a_snail_that_is_not_asked_for_is_surplus(plant):
    plant.setattr(Listing, "_table", table_of(1, 2, snails=True))
    assert audit(1, 2).counts == {"surplus": 2}


def test_a_wrong_carried_weight_is_told_from_the_sewings(plant):
    plant.setattr(assembly, "Fraction", lambda *_: Fraction(1))  # eq. n-loop without its m/L
    result = audit(2, 2, kind="integrand", theory="gluon")
    assert [(row.problems, row.weight, row.carried) for row in result.problems] == [
        (("carried",), 1, 2)
    ]


@WEIGHTS
def test_a_wrong_s_is_caught(plant, weights):
    embeddings = factors.embeddings
    plant.setattr(factors, "embeddings", lambda *a: {6: 12}.get(embeddings(*a), embeddings(*a)))
    result = audit(2, 2, weights=weights)
    (row,) = result.problems
    assert (row.S, row.demanded_S) == (Fraction(1, 12), Fraction(1, 6))
    assert row.problems == (("S",) if weights == "planar" else ("weight", "carried", "S"))
    assert not result.ok and result.values[0].ok == (weights == "planar")


def test_wrong_automorphisms_are_caught_even_if_s_is_right(plant):
    plant.setattr(factors, "automorphisms", lambda edges: 1)
    assert audit(1, 2, theory="gluon").counts == {"S": 1}


@WEIGHTS
@pytest.mark.parametrize("faces", [1, 2])
@pytest.mark.filterwarnings("ignore:divide by zero")
def test_a_wrong_r_is_caught(plant, weights, faces):
    def wrong(rows, right, legs, loops):
        values = np.zeros((len(rows), loops), np.int8)
        values[:, :faces] = loops == 2
        return values

    plant.setattr(factors, "loop_values", wrong)
    result = audit(2, 2, theory="gluon", weights=weights)
    assert result.counts == {"weight": 9, "carried": 9, "r": 9}
    for row in result:
        assert (row.r, row.demanded_r) == (faces, 0)
        assert row.weight == (2 * row.demanded if faces == 1 else None)
    assert all(result.report(format) for format in ("table", "csv", "json", "html"))


def test_loop_values_on_the_wrong_faces_are_caught(plant):
    loop_values = factors.loop_values
    plant.setattr(factors, "loop_values", lambda *a: np.roll(loop_values(*a), 1, axis=1))
    assert set(audit(3, 2, theory="phi3").counts) == {"r"}


@WEIGHTS
def test_a_flipped_ghost_sign_is_caught(plant, weights):
    negative, signs = [i for i, d in enumerate(lg.kernel(2, 2)) if d.sign < 0], fermions.signs
    plant.setattr(fermions, "signs", lambda *a: abs(signs(*a)))
    result = audit(2, 2, weights=weights)
    assert [(row.index, row.problems) for row in result.problems] == [
        (index, ("sign",)) for index in negative
    ]
    assert negative and not result.values[0].ok


@pytest.mark.parametrize("fields", ["gggg", "bcg"])
def test_a_wrong_vertex_coefficient_is_traced_to_its_diagrams(plant, fields):
    rule = lg.theory("ym")._polynomials[fields]
    plant.setitem(rule, next(iter(rule)), Fraction(3))
    result = audit(1, 3)

    def has_the_vertex(d):
        return any(len(word) == len(fields) and fields in 2 * word for word in d.words)

    expected = [index for index, d in enumerate(result.sum) if has_the_vertex(d)]
    assert [row.index for row in result.problems] == expected
    assert result.counts == {"value": len(expected)} and not any(v.ok for v in result.values)


def test_without_points_the_rows_are_the_same_and_the_verdict_says_so():
    bare, full = audit(2, "cbg", points=0), audit(2, "cbg", points=1)
    assert list(bare) == list(full) and bare.values == bare.by_currents == ()
    assert bare.verdict == "PASS kernel(2, 'cbg'): 32 of 32 diagrams right; no values compared"
    assert all(bare.verdict in bare.report(name) for name in ("table", "json"))
    run = CliRunner().invoke(cli, "audit --loops 2 --legs cbg --kernel --points 0")
    assert (run.exit_code, run.stdout) == (0, bare.report())


@pytest.mark.parametrize(
    "total", [lg.kernel(2, "cbg", weights="feynman"), lg.integrand(2, 2, theory="qcd")], ids=repr
)
def test_rows_that_share_the_work_of_a_shape_are_those_worked_out_one_by_one(total):
    one_by_one = audit(total, points=0, rule=lambda step: step.g)
    assert list(audit(total, points=0)) == list(one_by_one)
    for row, diagram in zip(one_by_one, total, strict=True):
        names = [(step.species, str(step.parent)) for step in diagram.sewings]
        assert [(sewing.species, sewing.parent) for sewing in row.sewings] == names


def test_without_points_one_wrong_sign_among_the_diagrams_of_a_shape_is_caught(plant):
    signs, sixth = fermions.signs, lg.kernel(2, 2)[6].letters

    def wrong(rows, found, *others):
        return signs(rows, found, *others) * np.where(
            np.array(texts(found.letters)) == sixth, -1, 1
        )

    plant.setattr(fermions, "signs", wrong)
    result = audit(2, 2, points=0)
    assert result.sum[5].shape == result.sum[6].shape == result.sum[7].shape
    assert [(row.index, row.problems) for row in result.problems] == [(6, ("sign",))]
    assert result.verdict.startswith("FAIL") and result.verdict.endswith("no values compared")


def test_without_points_a_factor_that_forgets_r_is_caught(plant):
    wrong = [index for index, d in enumerate(lg.kernel(3, 2)) if d.r]
    forget()
    plant.setattr(factors, "loop_values", lambda rows, _, n, L: np.zeros((len(rows), L), np.int8))
    result = audit(3, 2, points=0)
    assert wrong and [row.index for row in result.problems] == wrong
    assert {(row.weight, row.carried) for row in result.problems} == {(Fraction(2, 3),) * 2}


def test_the_script_exits_with_the_verdict(plant):
    arguments = ["--most-loops", "0"]
    plant.setattr(script, "INTEGRANDS", {0: [4]})
    assert CliRunner().invoke(script.main, arguments).exit_code == 0
    plant.setitem(lg.theory("phi3")._polynomials["sss"], (), Fraction(2))
    forget()
    run = CliRunner().invoke(script.main, arguments)
    assert run.exit_code == 1 and run.stdout.splitlines()[-1].startswith("FAIL: 4 of 12")


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((2,), {}, "loops and the legs"),
        ((2, 1), {}, "too few legs"),
        ((-1, 2), {}, "loops must be"),
        ((2, 2), {"kind": "tree"}, "unknown kind"),
        ((2, 2), {"kind": "kernel", "on_shell": True}, "on_shell applies"),
        ((3, 2), {"snails": True}, "two loops only"),
        ((2, 2), {"rule": "nonsense"}, "choose from printed-ghost-signs"),
        ((2, 2), {"rule": 3}, "unknown rule"),
        ((2, 2), {"seed": -1}, "seed must be"),
        ((2, 2), {"points": -1}, "points must be"),
        ((2, 2), {"index": 27}, "no diagram 27"),
        ((2, 2), {"executor": 4}, "executor must be"),
        ((2, 4), {"limit": 10}, "too large"),
        ((5, 5), {}, "too large"),
        ((3, 7), {}, "Feynman graphs, and the limit"),
        ((lg.kernel(1, 2),), {"weights": "feynman"}, "brings its own"),
        ((lg.kernel(1, 2)[0],), {}, "audit_graph"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(lg.InputError, match=message):
        audit(*arguments, **options)
