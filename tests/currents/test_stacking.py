"""One point has the labellings of its faces side by side, where a batch takes them in turn."""

from fractions import Fraction

import numpy as np
import pytest

import loopgraph as lg
from loopgraph.currents import stacking
from loopgraph.evaluation import default_method
from loopgraph.kinematics.request import Request


@pytest.mark.parametrize(
    "total",
    [
        lg.integrand(3, 3, theory="phi3"),
        lg.kernel(2, "cgb"),
        lg.integrand(2, 2, theory="qcd", nf_over_n=3, xi=Fraction(1, 2), snails=True),
    ],
    ids=repr,
)
def test_side_by_side_or_in_turn(monkeypatch, total):
    point, values = lg.random_point(total.loops, total.word, dimension=3), set()
    for fewest in 2, 9:
        monkeypatch.setattr(stacking, "FEWEST", fewest)
        values.add(total.evaluate(point, "currents"))
    assert values == {total.evaluate(point, "diagrams")} != {0}


def test_a_pole_is_named_by_its_true_faces():
    point = lg.Point([[3, 1, 1]], [None] * 2, [[9, 1, 2], [2, 7, 1], [7, 10, 5]])
    with pytest.raises(lg.PoleError, match=r"1/\(l2-l3\)\^2"):
        lg.kernel(3, 2, theory="phi3").evaluate(point, "currents")


@pytest.mark.parametrize(
    ("loops", "legs", "kind", "method"),
    [
        (4, 2, int, "diagrams"),
        (4, 2, float, "currents"),
        (4, 3, float, "diagrams"),  # currents would be past the limit
        (3, 3, int, "currents"),
    ],
)
def test_the_default_method(loops, legs, kind, method):
    total = lg.kernel(loops, legs)
    point = lg.Point(*(np.ones((count, 4), kind) for count in (legs - 1, legs, loops)))
    assert default_method(total._parts[0], Request.of(total, point)) == method


@pytest.mark.parametrize("modulus", [None, 2**89 - 1, 2**61 - 1])
def test_labellings_that_differ_in_their_denominators_only(modulus):
    total = lg.kernel(3, 2, theory=lg.Theory({"s": "scalar"}, {"sssss": "1"}))
    point = lg.random_point(3, 2)
    expected = total.evaluate(point, "diagrams", modulus=modulus)
    for _ in range(3):  # the last is by a plan, if the prime fits a word
        assert total.evaluate(point, "currents", modulus=modulus) == expected != 0
