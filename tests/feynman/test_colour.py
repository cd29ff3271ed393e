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


def generators(n):
    """The Gell-Mann matrices of SU(n), scaled to Tr(T^a T^b) = delta^ab."""
    found = [np.diag([1] * k + [-k] + [0] * (n - k - 1)).astype(complex) for k in range(1, n)]
    for (i, j), phase in product(combinations(range(n), 2), (1, 1j)):
        matrix = np.zeros((n, n), dtype=complex)
        matrix[i, j], matrix[j, i] = phase, np.conj(phase)
        found.append(matrix)
    return np.array([matrix / np.linalg.norm(matrix) for matrix in found])


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize(("loops", "legs"), [(0, 5), (1, 4), (2, 2), (2, "cbg")])
def test_factors_equal_the_contraction_of_explicit_structure_constants(n, loops, legs):
    t = generators(n)
    f = np.einsum("aij,bjk,cki->abc", t, t, t)
    f = f - f.transpose(1, 0, 2)
    outside = np.random.default_rng(n).normal(size=(5, len(t)))
    matrices = np.tensordot(outside, t, 1)
    for graph in graphs(loops, legs, one_pi=loops > 0):
        for factor in graph.colour_factors():
            operands = [x for leg in range(len(graph.legs)) for x in (outside[leg], [leg])]
            channels = iter(factor.channels)
            for extra, vertex in enumerate(graph.vertices, len(graph.lines)):
                lines = [line for line, _ in vertex]
                if len(lines) == 3:
                    operands += [f, lines]
                else:
                    a, b, c, d = (lines[i] for i in CHANNELS[next(channels)])
                    operands += [f, [a, b, extra], f, [extra, c, d]]
            expected = np.einsum(*operands, [], optimize=("greedy", 10**6))
            found = sum(
                coefficient
                * n**power
                * prod(np.linalg.multi_dot(matrices[np.array(x) - 1]).trace() for x in traces)
                for coefficient, power, traces in factor.terms
            )
            assert found == pytest.approx(expected, abs=1e-7)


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


def test_the_square_of_the_leading_coefficient_is_not_the_planar_weight():
    for graph in graphs(3, 2, theory="phi3"):
        (factor,) = graph.colour_factors()
        squared = graph.symmetry_factor * factor.coefficient(3, (1, 2)) ** 2
        assert squared == sum(1 / drawing.feynman_weight for drawing in graph.drawings())


def test_a_trace_must_list_legs():
    (factor,) = graphs(0, 3)[0].colour_factors()
    with pytest.raises(InputError, match="sequence of leg numbers"):
        factor.coefficient(0, 1, 2, 3)
