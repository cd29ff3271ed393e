import pickle
from fractions import Fraction
from math import log

import numpy as np
import pytest
import sympy

import loopgraph as lg
from loopgraph.algebra.estimates import log_terms
from loopgraph.graphs import size
from loopgraph.kinematics.symbols import D, dot

# Four null momenta, and polarizations orthogonal to them.
K = [[5, 3, 4, 0], [5, -3, -4, 0], [-5, 0, 3, 4], [-5, 0, -3, -4]]
E = [[5, 7, 1, 2], [5, 1, -7, 3], [-5, 6, 7, 1], [5, 2, -1, 7]]
LOOPS = [[1, 9, 2, 16], [3, -8, 11, 1]]


def test_reference_values(value_row):
    total, row = value_row
    expansion = total.expand(on_shell=False)
    assert expansion.evaluate(lg.Point(**row["point"])) == Fraction(row["value"])


@pytest.mark.parametrize(
    "total",
    [
        lg.integrand(0, 5),
        lg.integrand(1, 3, weights="feynman", snails=True),
        lg.integrand(2, 2),
        lg.kernel(2, "cgb"),
        pytest.param(lg.kernel(3, "bc"), marks=pytest.mark.slow),
        lg.integrand(3, 3, theory="phi3"),
        lg.kernel(2, 3)[40],
    ],
    ids=repr,
)
def test_sympy_equals_evaluate(total):
    point = lg.random_point(total.loops, total.word.replace("s", "g"), dimension=5)
    assert total.to_sympy().xreplace(point.substitutions()) == total.evaluate(point) != 0


@pytest.mark.parametrize("loops", [0, 1, 2])
def test_on_shell_forms_equal_evaluate_on_shell(loops):
    total, point = lg.integrand(loops, 4, on_shell=True), lg.Point(K, E, LOOPS[:loops])
    assert [point.dot(k, v) for k, e in zip(K, E, strict=True) for v in (k, e)] == [0] * 8
    expansion = total.expand()
    assert expansion.evaluate(point) == total.evaluate(point) != 0
    assert not {"k1.k1", "e2.k2", "k2.k3", "e4.k3"} & set(expansion.signature.ring.names)
    if loops < 2:
        assert expansion.to_sympy().xreplace(point.substitutions()) == total.evaluate(point)


def test_the_three_gluon_vertex():
    e, k = (lambda i, j: dot(f"e{i}", f"e{j}")), (lambda i, j: dot(f"e{i}", f"k{j}"))
    expected = 2 * (e(1, 2) * k(3, 1) + e(2, 3) * k(1, 2) - e(1, 3) * k(2, 1))
    assert lg.integrand(0, 3, on_shell=True).to_sympy() == sympy.expand(expected)


def test_expressions_hold_d_and_print_as_latex():
    expression = lg.kernel(1, 2).to_sympy()
    assert D in expression.free_symbols
    assert r"\epsilon_{1} \cdot l_{1}" in sympy.latex(expression)


def test_one_labelling_averages_to_the_sum():
    total, p = lg.kernel(2, 2), lg.random_point(2, 2)
    swapped = lg.Point(p.momenta, p.polarizations, p.loop_momenta[::-1])
    one, other = (total.to_sympy(average=False).xreplace(q.substitutions()) for q in (p, swapped))
    assert one != other and (one + other) / 2 == total.evaluate(p)


@pytest.mark.parametrize("scale", [Fraction(2, 3), 0.7, 0.3 + 1j])
def test_every_kind_of_number(scale):
    total, p = lg.kernel(2, 3, weights="feynman"), lg.random_point(2, 3)
    loops = np.array([LOOPS, LOOPS[::-1], [[1, 2, 3, 40], [0, 7, 7, 1]]], object) * scale
    batch = lg.Point([k * scale for k in p.momenta], p.polarizations, loops)
    assert total.expand().evaluate(batch).tolist() == pytest.approx(total.evaluate(batch).tolist())
    if batch.exact:
        residues = total.evaluate(batch, modulus=2**61 - 1).tolist()
        assert total.expand().evaluate(batch, modulus=2**61 - 1).tolist() == residues


def test_an_expansion_can_be_pickled():
    expansion = lg.kernel(2, 2, weights="feynman").expand()
    assert pickle.loads(pickle.dumps(expansion)) == expansion


def test_the_limit_on_terms_lies_above_the_promised_sizes():
    for loops, legs in [(5, 2), (3, 5)]:
        assert log_terms(lg.integrand(loops, legs)._parts[0].whole) < log(
            size.LIMIT * size.TERMS_EACH
        )


def test_a_loop_on_a_leg_cannot_be_put_on_shell():
    with pytest.raises(lg.PoleError, match=r"1/\(k1\)\^2.*on_shell"):
        lg.integrand(1, 3).expand(on_shell=True)
