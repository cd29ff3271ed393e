"""Colour factors against explicit matrices, and their leading terms against the drawings."""

from collections import Counter
from itertools import combinations, product
from math import prod

import numpy as np
import pytest
import sympy

from loopgraph.errors import InputError
from loopgraph.feynman import graphs
from loopgraph.feynman.rules import CHANNELS


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def generators(n):
    """The Gell-Mann matrices of SU(n), scaled to Tr(T^a T^b) = delta^ab."""
    found = [np.diag([1] * k + [-k] + [0] * (n - k - 1)).astype(complex) for k in range(1, n)]
    for (i, j), phase in product(combinations(range(n), 2), (1, 1j)):
        matrix = np.zeros((n, n), dtype=complex)
        matrix[i, j], matrix[j, i] = phase, np.conj(phase)
        found.append(matrix)
    return np.array([matrix / np.linalg.norm(matrix) for matrix in found])


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize(
    ("loops", "legs", "one_pi"),
    [
        (0, 5, False),
        (1, 4, True),
        (2, 2, False),
        (2, "cbg", True),
        slow(2, 3, False),
        slow(3, 2, True),
    ],
)
def test_factors_equal_the_contraction_of_explicit_matrices(n, loops, legs, one_pi):
    t = generators(n)
    f = np.einsum("aij,bjk,cki->abc", t, t, t)
    f = f - f.transpose(1, 0, 2)
    outside = np.random.default_rng(n).normal(size=(5, len(t)))
    matrices = np.tensordot(outside, t, 1)
    for graph in graphs(loops, legs, theory="qcd", one_pi=one_pi):
        for factor in graph.colour_factors():
            operands = [x for leg in range(len(graph.legs)) for x in (outside[leg], [leg])]
            channels = iter(factor.channels)
            for extra, vertex in enumerate(graph.vertices, len(graph.lines)):
                lines = [line for line, _ in vertex]
                if graph.species[lines[0]] == "quark":
                    operands += [t, [lines[1], lines[0], lines[2]]]
                elif len(lines) == 3:
                    operands += [f, lines]
                else:
                    a, b, c, d = (lines[i] for i in CHANNELS[next(channels)])
                    operands += [f, [a, b, extra], f, [extra, c, d]]
            expected = np.einsum(*operands, [], optimize=("greedy", 10**6))
            found = sum(
                coefficient
                * float(n) ** power
                * prod(np.linalg.multi_dot(matrices[np.array(x) - 1]).trace() for x in traces)
                for coefficient, power, traces in factor.terms
            )
            assert found == pytest.approx(expected, abs=1e-7)
            assert factor.flavour_loops == graph.quark_loops


def test_the_box_has_its_known_double_traces():
    n, tr = sympy.Symbol("N"), sympy.Function("Tr")
    (box,) = (graph for graph in graphs(1, 4, theory="phi3") if graph.drawings())
    (factor,) = box.colour_factors()
    doubles = tr(1, 2) * tr(3, 4) + tr(1, 3) * tr(2, 4) + tr(1, 4) * tr(2, 3)
    expected = n * (tr(1, 2, 3, 4) + tr(1, 4, 3, 2)) + 2 * doubles
    sign = factor.coefficient(1, (1, 2, 3, 4))
    assert sympy.expand(sign * factor.to_sympy() - expected) == 0
    assert factor.coefficient(0, (4, 3), (2, 1)) == 2 * sign
    assert sympy.sympify(0) == graphs(1, 2)[2].colour_factors()[0].to_sympy()


def test_two_loop_quark_graphs_have_their_textbook_factors():
    # With Tr(T^a T^b) = delta^ab, a gluon across the loop gives -1/N, and one along it N - 1/N.
    factors = [
        graph.colour_factors()[0]
        for graph in graphs(2, 2, theory="qcd")
        if graph.species.count("quark") == 4
    ]
    along, across = "nf N Tr(1 2) - nf N^-1 Tr(1 2)", "-nf N^-1 Tr(1 2)"
    assert Counter(map(str, factors)) == {along: 2, across: 1}
    n, nf, trace = sympy.Symbol("N"), sympy.Symbol("nf"), sympy.Function("Tr")(1, 2)
    assert sympy.expand(sum(f.to_sympy() for f in factors) - nf * (2 * n - 3 / n) * trace) == 0


def test_the_three_channels_obey_the_jacobi_identity():
    for graph in graphs(2, 3, theory="gluon"):
        total = Counter()
        for factor in graph.colour_factors():
            if factor.channels:
                for coefficient, *rest in factor.terms:
                    total[(factor.channels[1:], *rest)] += coefficient
        assert not any(total.values())


def trace_sign(indices, clockwise):
    """The coefficient of Tr(clockwise) in Tr([a, b] c) or Tr([a, b] [c, d])."""
    heads = [(1, indices[:2]), (-1, indices[1::-1])]
    tails = [(1, indices[2:])] + ([(-1, indices[:1:-1])] if len(indices) == 4 else [])
    turns = {clockwise[i:] + clockwise[:i] for i in range(len(clockwise))}
    return sum(s * r for (s, head), (r, tail) in product(heads, tails) if head + tail in turns)


def leading_coefficient(graph, channels):
    """Add up the colour coefficients of the drawings, with the signs of their traces."""
    total = 0
    for drawing in graph.drawings():
        left = iter(channels)
        signs = (
            trace_sign(
                ends if len(ends) == 3 else tuple(ends[i] for i in CHANNELS[next(left)]), clockwise
            )
            for ends, clockwise in zip(graph.vertices, drawing.vertices, strict=True)
        )
        total += drawing.colour_coefficient * prod(signs)
    return total


@pytest.mark.parametrize(("loops", "legs"), [(1, 4), (2, 3), (2, "cbg"), (3, 2), (1, "cbcb")])
def test_the_pruned_search_finds_the_leading_term_of_the_full_expansion(loops, legs):
    # A symmetry can exchange the channels, so quartic vertices are compared only without one.
    for graph in graphs(loops, legs, one_pi=loops > 1):
        if graph.automorphisms == 1 or all(len(ends) == 3 for ends in graph.vertices):
            for factor in graph.colour_factors():
                expected = factor.coefficient(loops, range(1, len(graph.legs) + 1))
                assert leading_coefficient(graph, factor.channels) == expected


@pytest.mark.parametrize(
    ("loops", "legs", "one_pi"),
    [
        *[(1, 4, False), (2, 2, False), (2, 3, True), (2, "cbg", False), (3, 2, True)],
        *[
            slow(1, 5, False),
            slow(2, 4, False),
            slow(3, 2, False),
            slow(3, 3, True),
            slow(4, 2, True),
        ],
    ],
)
def test_the_drawings_are_all_that_survives_of_quark_graphs_at_large_n(loops, legs, one_pi):
    for graph in graphs(loops, legs, theory="qcd", one_pi=one_pi):
        if not graph.quark_loops:
            continue
        found, expected = Counter(), Counter()
        for factor in graph.colour_factors():
            power = loops - factor.flavour_loops  # nf counts as N
            assert all(term[1] + len(term[2]) <= power + 1 for term in factor.terms)
            found[factor.channels] = leading_coefficient(graph, factor.channels)
            expected[factor.channels] = factor.coefficient(power, range(1, len(graph.legs) + 1))
        if graph.automorphisms > 1 and len(found) > 1:
            # A symmetry can exchange channels and turn their signs, but keeps this sum.
            found, expected = ({sum(map(abs, x.values()))} for x in (found, expected))
        assert found == expected


def test_the_square_of_the_leading_coefficient_is_not_the_planar_weight():
    for graph in graphs(3, 2, theory="phi3"):
        (factor,) = graph.colour_factors()
        squared = graph.symmetry_factor * factor.coefficient(3, (1, 2)) ** 2
        assert squared == sum(1 / drawing.feynman_weight for drawing in graph.drawings())


def test_a_trace_must_list_legs():
    (factor,) = graphs(0, 3)[0].colour_factors()
    with pytest.raises(InputError, match="sequence of leg numbers"):
        factor.coefficient(0, 1, 2, 3)
