"""`where`, +, - and factors."""

import io
import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import loopgraph as lg

K, POINT = lg.kernel(2, 2), lg.random_point(2, 2)


def written(thing, *format, **options):
    lg.write(thing, stream := io.StringIO(), *format, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("condition", "rule"),
    [
        ("ghosts>0", lambda d: any(line.species == "ghost" for line in d.lines)),
        ("ghosts >= 4", lambda d: sum(line.species == "ghost" for line in d.lines) >= 4),
        ("S<1/2", lambda d: d.symmetry_factor < 0.5),
        ("S<=0.25", lambda d: d.symmetry_factor <= 0.25),
        ("sign==-1", lambda d: d.sign < 0),
        ("quartic!=0", lambda d: any(len(vertex) == 4 for vertex in d.vertices)),
        ("index<5", lambda d: K.index(d) < 5),
    ],
)
def test_a_condition_selects_and_keeps_the_indices(condition, rule):
    expected = [(i, d) for i, d in enumerate(K) if rule(d)]
    G = K.where(condition)
    assert 0 < len(G) < len(K) and K.where(rule) == G and isinstance(G, lg.DiagramSum)
    assert list(zip(G.indices, G, strict=True)) == expected == [(G.index(d), d) for d in G]
    assert (G[0], G[-1], G[1:]) == (expected[0][1], expected[-1][1], [d for _, d in expected[1:]])
    assert G.evaluate(POINT) == sum(d.evaluate(POINT) for _, d in expected)


def test_parts_add_up_to_the_whole_again():
    G, H = K.where("ghosts>0", "r=0"), K.where("ghosts=0").where("r=0")
    assert G + H == K == sum([H, G]) and K - G == H and repr(G + H) == "kernel(2, 2)"
    assert (G + H).evaluate(POINT, "currents") == G.evaluate(POINT) + H.evaluate(POINT)
    assert repr(-G / 2) == "-1/2 * kernel(2, 2).where('ghosts>0', 'r=0')"
    assert K.where([7, 2, -1]).indices == (7, 2, 26)


@pytest.mark.parametrize("modulus", [None, 2**31 - 1])
def test_values_and_expansions_are_linear(modulus):
    other, G = lg.kernel(2, 2, theory="gluon", xi=2), K.where("quartic>0")
    total = Fraction(2, 3) * K - G / 5 + np.int64(2) * other
    exact = Fraction(2, 3) * K.evaluate(POINT) - G.evaluate(POINT) / 5 + 2 * other.evaluate(POINT)
    if modulus:
        exact = exact.numerator * pow(exact.denominator, -1, modulus) % modulus
    expansion = Fraction(2, 3) * K.expand() - G.expand() / 5 + 2 * other.expand()
    assert total.expand() == expansion != K.expand()
    for value in (
        total.evaluate,
        expansion.evaluate,
        lambda p, **k: total.evaluate(p, "diagrams", **k),
    ):
        assert value(POINT, modulus=modulus) == exact


def test_a_combination_of_floats_keeps_its_batch():
    loops = np.random.default_rng(0).normal(size=(3, 2, 4))
    batch, gluons = (
        lg.Point(POINT.momenta, POINT.polarizations, loops),
        lg.kernel(2, 2, theory="gluon"),
    )
    values = (K - gluons).evaluate(batch)
    assert values.dtype == float
    assert values == pytest.approx(K.where("ghosts>0").evaluate(batch), rel=1e-9)


def test_an_empty_sum_is_zero():
    for nothing in (K - K, 0 * K, K.where("r=5")):
        assert (len(nothing), nothing.evaluate(POINT), nothing.to_sympy()) == (0, 0, 0)
        assert written(nothing).splitlines()[-2] == "0" and nothing + K == K
    assert not (K.expand() - K.expand()).numerators


def test_a_multiple_of_a_sum_too_long_to_list_needs_no_list():
    long, point = lg.integrand(0, 18), lg.random_point(0, 18)
    assert (long + long / 2).evaluate(point, modulus=1_000_003) == (
        3 * long.evaluate(point, modulus=1_000_003) * pow(2, -1, 1_000_003) % 1_000_003
    )


def test_a_selection_keeps_on_shell_and_a_list_says_that_it_does_not():
    total = lg.integrand(1, 4, on_shell=True)
    parts = total.where("ghosts=0"), total.where("ghosts>0")
    assert all(part.on_shell for part in parts)
    assert parts[0].expand() + parts[1].expand() == total.expand()
    assert "2,045 terms" in written(total) and "2,045 terms" in written(list(total), on_shell=True)
    with pytest.warns(lg.InputWarning, match="does not keep the on_shell") as caught:
        assert "7,626 terms" in written(list(total))
    assert caught[0].filename == __file__


def test_one_diagram_keeps_its_labels():
    for index, d in enumerate(K):
        own = {line.momentum.lstrip("-").replace("-k", "+k") for line in d.lines[2:]}
        for expansion in (d.expand(), K.where(index).expand()):
            (over,) = expansion.numerators
            assert {over.momentum_text(line) for line in over.lines} == {
                m.replace("l2-l1", "l1-l2") for m in own
            }
    d = K[0]
    swapped = lg.Point(POINT.momenta, POINT.polarizations, POINT.loop_momenta[::-1])
    one, other = (d.to_sympy(average=False).xreplace(p.substitutions()) for p in (POINT, swapped))
    assert one != other and (one + other) / 2 == d.evaluate(POINT)
    assert "(l2)^2 * (l2+k1)^2" in written(d, average=False)
    assert sum(d.expand() for d in K) == K.expand()


def test_files_pictures_and_audits_show_the_kept_indices(tmp_path):
    G = K.where("ghosts>=4")
    lg.write(G, tmp_path / "g.graphml")
    graph = nx.read_graphml(tmp_path / "g.graphml")
    assert sorted({index for _, index in graph.nodes(data="diagram")}) == list(G.indices)
    assert [d["index"] for d in json.loads(written(G, "diagrams-json"))["diagrams"]] == list(
        G.indices
    )
    texts = [text.get_text() for text in lg.draw(G, select=G.indices[1]).axes[0].texts]
    assert [text.partition(":")[0] for text in texts if text[0] == "#"] == [f"#{G.indices[1]}"]
    result = lg.audit(G)
    assert result.ok and [row.index for row in result] == list(G.indices)
    assert result[G.indices[1]].vertices == str(G[1])
    assert result.values[0].enumerator == G.evaluate(lg.Point(**result.values[0].point))
    assert lg.audit(G, rule="printed-ghost-signs").counts["weight"] > 0


def test_two_selections_of_one_size_do_not_share_their_pieces():
    assert K.where([*range(7), 8])._name != K.where([*range(7), 9])._name


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: K.where("ghost>0"), "the names are index, weight"),
        (lambda: K.where("r=>0"), "is not NAME=NUMBER"),
        (lambda: K.where(0.5), "a condition is a text"),
        (lambda: K.where(range(10**12)), "no diagram 27"),
        (lambda: K + lg.kernel(2, 3), "differ in legs"),
        (lambda: K.expand() - lg.kernel(1, 2).expand(), "differ in loops"),
        (lambda: lg.integrand(1, 4) + lg.integrand(1, 4, on_shell=True), "differ in on_shell"),
        (lambda: K * 1j, "finite real number"),
        (lambda: K / 0, "divided by zero"),
        (lambda: K.where([1]).evaluate(POINT, "currents"), "whole sums"),
        (lambda: K.where([1]).index(K[0]), "is not a diagram of"),
        (lambda: lg.audit(2 * K), "not those of multiples"),
        (lambda: lg.audit(K.where("r=5")), "nothing to audit"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(lg.InputError, match=message):
        attempt()
