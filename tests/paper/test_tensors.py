"""The graded algebra, its printing, and the errors of the whole package."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import loopgraph as lg
from loopgraph import paper
from loopgraph.kinematics.symbols import D, dot

POINT = lg.random_point(2, 3, seed=4)
SYMBOLS = paper.Legs("***")


@given(st.permutations(range(6)))
def test_a_product_of_ghosts_has_the_sign_of_its_permutation(order):
    ghosts = [field for leg in SYMBOLS["123"] for field in (leg.b, leg.c)]
    product = 1
    for place in order:
        product = product * ghosts[place]
    assert product.value() == round(np.linalg.det(np.eye(6)[list(order)]))
    assert product.value(" ".join(str(ghosts[place]) for place in order)) == 1


def test_ghosts_anticommute_and_pairs_commute():
    one, two, three = SYMBOLS["123"]
    assert one.c * two.b == -(two.b * one.c) != 0
    assert (one.c + two.b) * (one.c + two.b) == 0
    assert (one.c * two.b) * three.c == three.c * (one.c * two.b) != 0


def test_ghosts_of_leg_ten_come_after_those_of_leg_two():
    P = paper.Legs("gcgggggggb")
    assert (P[10].b * P[2].c).value() == -1


@pytest.mark.parametrize("metric", ["minkowski", "euclidean", "split"])
def test_components_have_upper_indices(metric):
    point = lg.random_point(1, 3, dimension=5, metric=metric)
    loop, one, two = paper.Legs(3, point)["l12"]
    eta = np.diag([point.dot(axis, axis) for axis in np.eye(5, dtype=int)])
    assert one.A.value().tolist() == point.polarizations[0].tolist()
    assert loop.A.value().tolist() == eta.tolist()
    assert (loop.A * loop.A).value() == 5
    assert (one.A * two.k).value() == point.dot(point.polarizations[0], point.momenta[1])
    first, second = paper.B((loop, one)), paper.B((loop, one, two))
    assert (second @ first).value().tolist() == (second.value() @ eta @ first.value()).tolist()


def test_equality_sees_through_denominators_and_the_metric():
    loop, one = SYMBOLS["l1"]
    square = (loop.k + one.k) * (loop.k + one.k)
    whole, amputated = paper.comb((loop, one)), paper.comb((loop, one), amputated=True)
    assert square * whole.A == amputated.A != whole.A
    assert loop.A * loop.A * 1 != 4 and (loop.A * loop.A).value() == D
    assert SYMBOLS[1].A == paper.Legs(3)[1].A != paper.Legs(4)[1].A


def test_numbers_mix_with_tensors():
    x = SYMBOLS[1].A * SYMBOLS[2].A
    assert (1 - np.int64(2) * x / Fraction(3, 5) + x).value() == 1 - 7 * dot("e1", "e2") / 3
    assert sum([x, x]) == 2 * x


def test_text_and_latex():
    one, two, _ = SYMBOLS["123"]
    x = two.b * one.c * one.k * (one.A * two.A)
    assert str(x) == "-k1[mu]*e1.e2*c1*b2"
    latex = r"- k_{1}^{\mu} \left(\epsilon_{1} \cdot \epsilon_{2}\right) c_{1} b_{2}"
    assert sympy.latex(x.to_sympy()) == latex and latex in x._repr_latex_()
    assert r"\eta^{\mu \nu}" in paper.D(SYMBOLS["l12"])._repr_latex_()
    assert pickle.loads(pickle.dumps(x.to_sympy())) == x.to_sympy()
    P = paper.Legs("**", lg.Point([[1, 2], [-1, -2]], [[0, 1], [3, 1]]))
    assert str(P[1].k / 2) == "[1/2, 1]" and P[1].k._repr_latex_() is None
    assert str(P[1].A * P[2].A + 5 * P[2].b * P[1].c) == "-1 + (-5)*c1*b2"
    assert str(paper.one_loop_kernel(5)).startswith("<Tensor of ")


ON_SHELL = lg.Point([[1, 1], [2, 0], [-3, -1]], [[1, 2]] * 3, [[1, 1]])
BATCH = lg.Point(np.array([[[1.0], [-1.0]]] * 2), [[1.0], [1.0]])
BAD = {
    "too few legs": lambda: paper.Legs(1),
    "unbalanced": lambda: paper.Legs("cg"),
    "word over": lambda: paper.Legs("*x"),
    "no ghosts": lambda: paper.Legs("**", theory="gluon"),
    "unknown theory": lambda: paper.Legs(3, theory="phi3"),
    "True or False": lambda: paper.Legs(3, snails="no"),
    "expected a loopgraph.Point": lambda: paper.Legs(3, [[1], [2]]),
    "3 momenta": lambda: paper.Legs(4, POINT),
    "single point": lambda: paper.Legs(2, BATCH),
    "no polarization": lambda: paper.Legs(2, lg.random_point(1, "cb")),
    "no letter '4'": lambda: SYMBOLS["34"],
    "no letter '0'": lambda: SYMBOLS[0],
    "is spelled like": lambda: SYMBOLS[1:2],
    "does not follow": lambda: SYMBOLS["13"],
    "twice": lambda: SYMBOLS["1231"],
    "loop momentum l2": lambda: paper.Legs(3, ON_SHELL)["a1"],
    "expected a word": lambda: paper.current("12"),
    "one Legs": lambda: paper.current([SYMBOLS[1], paper.Legs(3)[2]]),
    "at least 3": lambda: paper.contact(SYMBOLS["12"]),
    "at least 2": lambda: paper.current(SYMBOLS["1"], amputated=True),
    "momentum of this word is zero": lambda: paper.current(SYMBOLS["123"]),
    r"1/\(l1\+k1\)\^2 is infinite": lambda: paper.one_loop_kernel(3, ON_SHELL),
    r"1/\(k1\)\^2 is infinite": lambda: paper.current(paper.Legs(3, ON_SHELL)["23"]),
    "needs the letter l": lambda: paper.Chain(SYMBOLS["12"]).kernel(),
    "do not sum to zero": lambda: paper.Chain(SYMBOLS["l12"]).kernel(),
    "takes all 3 legs": lambda: paper.sew(paper.comb(SYMBOLS["l12"])),
    "starts with l": lambda: paper.sew(SYMBOLS[1]),
    "already carries l2": lambda: paper.bare_kernel(SYMBOLS["ba123"], loop=2),
    "not whole legs": lambda: paper.Chain(SYMBOLS["l12"]).replace(paper.comb(SYMBOLS["23"])),
    "letters b and a": lambda: paper.Chain(SYMBOLS["l123"]).sew(paper.comb(SYMBOLS["12"])),
    "column of two": lambda: paper.D(SYMBOLS["12"]) @ paper.D(SYMBOLS["12"]),
    "2 loop momenta": lambda: paper.one_loop_kernel(3, POINT),
    "unknown part": lambda: paper.one_loop_kernel(2, part="quark"),
    "unknown signs": lambda: paper.one_loop_kernel(2, part="gluon", signs="other"),
    "gluon legs only": lambda: paper.two_loop_kernel("cb", shortcut=True),
    "which ghost symbols": lambda: paper.one_loop_kernel("**").value(),
    "written like": lambda: SYMBOLS[1].c.value("c4"),
    "at a point": lambda: paper.Legs(3, POINT)[1].A.to_sympy(),
    "different indices": lambda: (paper.Legs(3, POINT)[1].A + 1).value(),
    "two points": lambda: SYMBOLS[1].A * paper.Legs(3, POINT)[1].A,
    "integers and fractions": lambda: SYMBOLS[1].A * 0.5,
    "non-zero number": lambda: SYMBOLS[1].A / 0,
}
TOO_LARGE = [
    lambda: paper.Legs(10**9),
    lambda: paper.Legs(13),
    lambda: paper.Legs("*" * 9),
    lambda: paper.Legs(2, lg.random_point(0, 2, dimension=100)),
    lambda: paper.current(paper.Legs(9)["12345678"]),
    lambda: paper.one_loop_current(paper.Legs(20, lg.random_point(1, 20))[range(1, 20)]),
    lambda: paper.one_loop_kernel(7),
    lambda: paper.two_loop_kernel(4),
    lambda: paper.two_loop_kernel(100, lg.random_point(2, 100)),
]


@pytest.mark.parametrize("message", BAD)
def test_bad_input_names_its_cause(message):
    with pytest.raises(lg.InputError, match=message):
        BAD[message]()


@pytest.mark.parametrize("request_", TOO_LARGE)
def test_absurd_sizes_are_refused(request_):
    with pytest.raises(lg.TooLargeError):
        request_()


def test_an_amputated_current_is_finite_on_shell():
    point = lg.Point(ON_SHELL.momenta, [[1, 2], [3, 1], [0, 1]])
    P = paper.Legs(3, point)
    vertex = paper.current(P["23"], amputated=True).dot(P[1]).value()
    assert vertex == lg.integrand(0, 3).evaluate(point) != 0
    with pytest.raises(lg.PoleError):
        paper.current(P["23"])
