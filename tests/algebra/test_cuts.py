from fractions import Fraction

import flint
import numpy as np
import pytest

import loopgraph as lg
from loopgraph import helicity_point, maximal_cut
from loopgraph.algebra.runs import propagators
from loopgraph.checks.literature import ladder


def topologies(total):
    return list({diagram.shape: diagram for diagram in total}.values())


def phase(p):
    return p.square(1, 2) * p.square(3, 4) / (p.angle(1, 2) * p.angle(3, 4))


def polygon(n, **options):
    return max(lg.kernel(1, n, **options), key=lambda diagram: len(diagram.lines))


def value_at(polynomial, point):
    values = {str(symbol): value for symbol, value in point.substitutions().items()}
    numbers = (flint.fmpq(values[n].p, values[n].q) for n in polynomial.context().names())
    return Fraction(str(polynomial(*numbers)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("d", [4, Fraction(7, 2), None])
def test_all_plus_box_and_double_box(seed, d):
    box, double = ladder(1), ladder(2)
    p = box.point("++++", seed=seed)
    (mu,) = (vector[4:] for vector in p.loop_momenta)
    assert box.evaluate(p, d=d) == 4 * phase(p) * ((d or 8) - 2) * (mu @ mu) ** 2 != 0
    p = double.point("++++", seed=seed)
    a, b = (vector[4:] for vector in p.loop_momenta)
    mu11, mu22, mu33, mu12 = a @ a, b @ b, (a - b) @ (a - b), a @ b
    assert mu12**2 not in (0, mu11 * mu22)
    form = ((d or 12) - 2) * (mu11 * mu22 + mu11 * mu33 + mu22 * mu33)
    form += 16 * (mu12**2 - mu11 * mu22)
    s = 2 * p.dot(p.momenta[0], p.momenta[1])
    assert double.evaluate(p, d=d) == -8 * s * phase(p) * form != 0


def test_the_ghosts_of_the_box():
    """Two directions with the sign -1; a ghost has l.e at a vertex where a scalar has 2 l.e."""
    gluons = maximal_cut(polygon(4), theory="gluon")
    p = ladder(1).point("++++")
    scalar = gluons.evaluate(p, d=5) - gluons.evaluate(p, d=4)
    assert ladder(1).evaluate(p) - gluons.evaluate(p) == -2 * scalar / 2**4 != 0


@pytest.mark.parametrize("on_shell", [True, False])
@pytest.mark.parametrize(
    "total",
    [
        lg.kernel(2, 2, snails=True),
        lg.kernel(2, "cbg", weights="feynman"),
        lg.kernel(2, 3, theory="phi3"),
        lg.integrand(1, 4),
    ],
    ids=repr,
)
def test_symbolic_and_numerical_numerators_agree(total, on_shell):
    for seed, diagram in enumerate(topologies(total)[::3]):
        cut = maximal_cut(diagram, on_shell=on_shell)
        assert set(cut.diagrams) == {own for own in total if own.shape == diagram.shape}
        p = cut.point(seed=seed)
        assert cut.evaluate(p) == value_at(cut.numerator, p)


@pytest.mark.parametrize("legs", [4, "cbgg"])
def test_the_numerator_is_that_of_the_expansion(legs):
    total = lg.kernel(1, legs, weights="feynman")
    box = max(total, key=lambda diagram: len(diagram.lines))
    cut = maximal_cut(box, on_shell=False)
    p = cut.point()
    full = total.expand().numerators[cut.denominator]
    assert cut.evaluate(p) == value_at(full, p) != 0
    assert cut.to_sympy().xreplace(p.substitutions()) == cut.evaluate(p)
    assert not {"l1.l1", "k1.l1", "k2.l1", "k3.l1"} & set(map(str, cut.to_sympy().free_symbols))


def test_a_doubled_propagator_is_cut_once():
    cuts = [maximal_cut(diagram, on_shell=False) for diagram in topologies(lg.kernel(2, 2))]
    doubled = [cut for cut in cuts if cut.doubled]
    assert len(doubled) == 2
    for cut in doubled:
        assert sorted(cut.denominator.powers.values()) == [1, 1, 1, 2]
        assert cut.evaluate(cut.point()) != 0


def test_tree_lines_are_not_cut():
    diagram = next(own for own in lg.integrand(1, 4) if not own.shape.is_kernel)
    assert 0 < len(maximal_cut(diagram).denominator.lines) < len(propagators(diagram))


def test_a_shape_has_weight_one():
    bubble = lg.kernel(1, 2, weights="feynman")[0]
    assert maximal_cut(bubble.shape).numerator == 2 * maximal_cut(bubble).numerator != 0


def test_floats_and_batches():
    cut = ladder(1)
    points = [cut.point("+-+-", seed=seed) for seed in range(3)]
    exact = [cut.evaluate(p) for p in points]
    names = ("momenta", "polarizations", "loop_momenta")
    arrays = [np.array([getattr(p, name) for p in points]) for name in names]
    assert list(cut.evaluate(lg.Point(*arrays, "split"))) == exact
    rounded = lg.Point(*(array.astype(float) for array in arrays), "split")
    assert cut.evaluate(rounded) == pytest.approx(list(map(float, exact)), rel=1e-5)
    assert points[0] == cut.point("+-+-") != points[1]


def test_many_legs_need_more_than_four_dimensions():
    assert maximal_cut(polygon(5)).evaluate(maximal_cut(polygon(5)).point("+++++")) != 0
    hexagon = maximal_cut(polygon(6))
    assert hexagon.evaluate(hexagon.point()) != 0
    with pytest.raises(lg.InputError, match="leave out the helicities"):
        hexagon.point("++++++")


@pytest.mark.slow
@pytest.mark.parametrize(("loops", "legs"), [(2, 4), (2, 5), (3, 2)])
def test_every_topology_has_a_point(loops, legs):
    for diagram in topologies(lg.kernel(loops, legs)):
        cut = maximal_cut(diagram)
        for helicities in (None, "-" + "+" * (legs - 1))[: legs - 1]:
            assert isinstance(cut.evaluate(cut.point(helicities)), Fraction)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: maximal_cut(lg.kernel(1, 4)), "one diagram"),
        (lambda: maximal_cut(lg.integrand(0, 4)[0]), "a tree"),
        (lambda: maximal_cut(polygon(4), theory="qed"), "theory"),
        (lambda: maximal_cut(polygon("cb"), theory="gluon"), "no ghosts"),
        (lambda: maximal_cut(polygon(4), on_shell="yes"), "True or False"),
        (
            lambda: maximal_cut(min(lg.kernel(1, 4), key=lambda d: len(d.lines)), theory="phi3"),
            "quartic",
        ),
        (lambda: maximal_cut(polygon("cbg")).point("++-"), "gluon legs"),
        (lambda: ladder(1).point("+++"), "3 helicities"),
        (lambda: ladder(1).evaluate(helicity_point("++++", 1)), "not on the cut"),
        (lambda: ladder(1).evaluate(helicity_point("++++", 1, exact=False)), "not on the cut"),
        (lambda: ladder(1).evaluate(helicity_point("++++", 2)), "2 loop momenta"),
        (lambda: ladder(1).evaluate(ladder(1).point(), d="4"), "must be a number"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(lg.InputError, match=cause):
        call()
