"""Other people's rules and graphs, and the paper's literal readings."""

from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

import loopgraph as lg
from loopgraph.checks.audit import audit, audit_graph, signs
from loopgraph.checks.audit.rules import NAMED


@pytest.mark.parametrize("weights", ["planar", "feynman"])
@pytest.mark.parametrize(
    "rule",
    [
        lambda step: step.g,
        lambda step: float(step.S) / (step.loops - step.r),
        lambda step: (step.S, 1 / (step.loops - step.r)),
        lambda step: step.S * (step == step.child.sewings[0]),  # all the weight on one sewing
    ],
)
def test_right_rules_pass(rule, weights):
    assert audit(3, 2, theory="phi3", weights=weights, rule=rule).ok


def test_a_rule_without_r_fails_where_r_is_not_zero():
    result = audit(3, 2, theory="gluon", rule=lambda step: step.S / step.loops)
    expected = [index for index, diagram in enumerate(result.sum) if diagram.r]
    assert [row.index for row in result.problems] == expected
    assert {row.weight for row in result.problems} == {Fraction(2, 3)}
    assert len(result.smallest.diagram.vertices) == min(
        len(result.sum[index].vertices) for index in expected
    )


def test_a_rule_acts_at_the_lower_orders_and_in_each_kernel():
    def rule(step):
        return step.g * {1: 5, 2: 7, 3: 1}[step.loops]

    for row in audit(3, 2, kind="integrand", theory="phi3", rule=rule):
        assert row.weight == {1: 35, 2: 5 * 35, 3: 5**3}[len(row.kernels)]


def test_the_s_of_a_pair_enters_at_the_last_step_only():
    def rule(step):
        return Fraction(1, step.child.automorphisms), Fraction(1, step.loops - step.r)

    for weights, problems in (("planar", ("S",)), ("feynman", ("weight", "S"))):
        for row in audit(2, 2, theory="gluon", weights=weights, rule=rule):
            assert row.problems == (problems if row.flips > 1 else ())
            assert row.weight == (1 if weights == "planar" else Fraction(1, row.automorphisms))


def test_a_rule_that_divides_by_zero_leaves_weights_undefined():
    result = audit(2, 2, theory="phi3", rule=lambda step: step.S / (step.loops - 1))
    assert {row.weight for row in result} == {None} == {v.recursion for v in result.values}
    assert not result.ok and "add up to undefined" in result.explain(0)


@pytest.mark.parametrize("answer", [None, "1/2", float("nan"), True, (1, 2, 3), 1j])
def test_a_rule_must_return_a_number(answer):
    with pytest.raises(lg.InputError, match="a graph factor must be"):
        audit(1, 2, rule=lambda step: answer)


@pytest.mark.parametrize(
    ("loops", "word"), [(1, "ggg"), (1, "bcg"), (1, "cbbc"), (1, "cbcb"), (2, "gg"), (2, "bcbc")]
)
def test_the_corrected_replacements_give_every_ghost_sign(loops, word):
    for diagram in lg.kernel(loops, word):
        for step in diagram.sewings:
            assert signs.sewn_sign(step, {"cb": -1, "bc": 1}) == diagram.sign
            flipped = -1 if step.species in ("cb", "bc") else 1
            assert signs.sewn_sign(step, signs.PRINTED) == flipped * diagram.sign


def test_the_printed_signs_lose_the_minus_of_a_ghost_loop():
    result = audit(1, 3, rule="printed-ghost-signs")
    assert {row.sign * row.weight for row in result} == {1}
    assert [row.index for row in result.problems] == [row.index for row in result if row.sign < 0]


@pytest.mark.parametrize("rule", ["printed-ghost-signs", "printed-ghost-signs-and-minus"])
@pytest.mark.parametrize(("word", "sign"), [("cb", 1), ("bc", -1)])
def test_the_printed_signs_give_the_printed_ghost_leg_terms(rule, word, sign):
    """Eq. eq:oneloop-ghost has k.l + k^2/2, which is odd under l -> -l - k, where k^2/2 belongs."""
    for value in audit(1, word, weights="feynman", rule=rule).values:
        point = lg.Point(**value.point)
        k, loop, dot = point.momenta[0], point.loop_momenta[0], point.dot
        below = sign * dot(loop, loop) * dot(loop + k, loop + k)
        assert value.recursion == (dot(k, loop) + dot(k, k) / 2) / below
        assert value.enumerator == dot(k, k) / 2 / below


def test_a_minus_for_each_ghost_loop_mends_gluon_legs_at_one_loop_only():
    assert audit(1, 4, rule="printed-ghost-signs-and-minus").ok
    result = audit(2, 2, rule="printed-ghost-signs-and-minus")
    assert result.problems and all(row.sign < 0 for row in result.problems)


def test_the_printed_loop_values_at_two_loops():
    result = audit(2, 3, theory="gluon", rule="printed-loop-values")
    assert (result.counts, len(result)) == ({"weight": 18, "r": 18}, 39)
    assert {(row.r, row.demanded_r, row.weight) for row in result.problems} == {(1, 0, 2)}


def test_the_printed_loop_values_at_three_loops():
    printed = NAMED["printed-loop-values"].loop_values
    wrong = [sum(printed(diagram)) != diagram.r for diagram in lg.kernel(3, 3, theory="gluon")]
    assert (sum(wrong), len(wrong)) == (171, 554)


@pytest.mark.slow
def test_the_audit_reports_the_printed_loop_values_at_three_loops():
    result = audit(3, 3, theory="gluon", rule="printed-loop-values")
    assert (result.counts["r"], len(result)) == (171, 554)


@pytest.mark.parametrize("weights", ["planar", "feynman"])
def test_the_one_loop_snails_have_a_quarter(weights):
    result = audit(1, 2, weights=weights, rule="printed-snail-factor")
    found = [(row.diagram.shape.has_snail, row.S, row.demanded_S) for row in result.problems]
    assert found == 2 * [(True, Fraction(1, 2), Fraction(1, 4))]


def test_no_sewing_reaches_some_three_loop_snails():
    result = audit(3, 2, theory="gluon", snails=True, rule="printed-snail-recursion", points=1)
    assert (result.counts, len(result)) == ({"missing": 5}, 258)
    assert {(row.r, row.demanded_r, row.sewings) for row in result.problems} == {(3, 3, ())}
    verdict = audit_graph(result.smallest.diagram.graph, result.smallest.S)
    assert verdict.counts == {"missing": 1}


@pytest.mark.parametrize("name", NAMED)
def test_a_named_rule_passes_below_its_smallest_sum(name):
    smallest = NAMED[name].smallest
    for loops, legs in ((1, 2), (1, 3), (1, 4), (2, 2)):
        if (loops, legs) < (smallest.loops, smallest.legs):
            assert audit(replace(smallest, loops=loops, word="g" * legs), rule=name, points=1).ok


def sunrise():
    graph = nx.MultiGraph([("in", "x"), ("out", "y"), ("x", "y"), ("x", "y"), ("x", "y")])
    nx.set_node_attributes(graph, {"in": 1, "out": 2}, "leg")
    graph.nodes["x"]["order"] = ["in", ("y", 0), ("y", 1), ("y", 2)]
    graph.nodes["y"]["order"] = ["out", ("x", 2), ("x", 1), ("x", 0)]
    return graph


def test_a_claimed_factor_gets_a_verdict():
    assert audit_graph(sunrise(), Fraction(1, 12)).ok
    assert audit_graph(sunrise(), (1 / 6, 1 / 2)).ok
    result = audit_graph(sunrise(), Fraction(1, 6))
    (row,) = result
    assert (row.weight, row.demanded) == (Fraction(1, 3), Fraction(1, 6))
    assert result.verdict.startswith("FAIL (1 a b c)(a 2 c b) with rule g = 1/6")


@pytest.mark.parametrize(
    "total", [lg.kernel(2, "cb"), lg.kernel(3, 2, theory="phi3"), lg.kernel(1, 2, snails=True)]
)
def test_each_diagram_has_one_right_factor(total):
    for diagram in total[::3]:
        g = diagram.sewings[0].g
        assert audit_graph(diagram.graph, g).ok
        assert audit_graph(diagram, -g).counts == {"weight": 1}


def test_bad_graphs_and_claims():
    with pytest.raises(lg.InputError, match="one-particle irreducible"):
        audit_graph(lg.integrand(0, 4)[0], 1)
    with pytest.raises(lg.InputError, match="MultiGraph"):
        audit_graph(nx.path_graph(3), 1)
    with pytest.raises(lg.InputError, match="a graph factor must be"):
        audit_graph(sunrise(), "big")
    with pytest.raises(lg.TooLargeError):
        audit_graph(sunrise(), 1, limit=2)
