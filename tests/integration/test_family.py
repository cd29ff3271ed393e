from itertools import product

import pytest

from loopgraph.integration.family import Family, sector
from loopgraph.integration.propagators import triangle


def corners(family):
    return [x for x in product((0, 1), repeat=len(family.lines)) if not family.scaleless(x)]


def test_one_loop_needs_a_channel_that_is_not_null():
    for family in Family(3, 1), Family.on_shell(4, 1), Family(3, 1, frozenset({(0, 1), (1, 2)})):
        every = product((0, 1), repeat=family.legs)
        assert corners(family) == [
            x for x in every if any(x[a] and x[b] for a, b in family.invariants)
        ]
    assert corners(Family.on_shell(3, 2)) == []


def test_the_kite_s_sectors_that_are_not_zero():
    # Two sunsets, the product of bubbles, the four with a bubble inserted, and the kite.
    expected = "10011 01101 11110 11101 11011 10111 01111 11111"
    assert {"".join(map(str, x)) for x in corners(Family(2, 2))} == set(expected.split())


def test_three_loop_propagators_are_scaleless_where_integrating_them_gives_zero():
    family = Family(2, 3)
    order = [family.lines.index(x if x[0] > 1 else x[::-1]) for x in triangle.lines(3)]
    for powers in (x for x in product((0, 1), repeat=9) if sum(x) < 7):
        assert family.scaleless(powers) != bool(triangle.integral(tuple(powers[i] for i in order)))


def test_a_bubble_on_a_null_leg_is_scaleless_inside_a_larger_integral():
    powers = (1, 0, 1, 0, 1, 1, 0, 0, 0)
    assert Family.on_shell(4, 2).scaleless(powers)
    assert not Family(4, 2).scaleless(powers)


@pytest.mark.parametrize("powers", [(1, 0, -2, 1, 1, 1, 2, 0, 1), (3, 1, 1, 2, 1, 1, 1, 1, 1)])
def test_all_images_have_one_canonical_form(powers):
    family = Family(2, 3)
    images = family.images(powers)
    assert len(set(images)) == 6
    assert set(map(family.canonical, images)) == {min(images, key=lambda x: (sector(x), x))}
