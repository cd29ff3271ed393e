"""The array code against the plain walks of `Shape`, and against brute force."""

import random
import zlib

import networkx as nx
import numpy as np
import pytest

import loopgraph as lg
from loopgraph.graphs import factors, kernels, regions, surgery, table
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import DART, EMPTY

SLOTS = 9  # more than any of these shapes needs
SUMS = pytest.mark.parametrize(
    "total",
    [
        lg.kernel(3, 2, theory="gluon"),
        lg.integrand(2, 2, theory="gluon", snails=True),
        lg.integrand(0, 5, theory="gluon"),
        lg.kernel(2, 14, theory="phi3"),
        lg.kernel(1, 70, theory="phi3"),
        lg.kernel(2, 4, theory="pions", snails=True),
        lg.integrand(1, 6, theory="pions"),
    ],
    ids=repr,
)


def scrambled(shape, rng):
    """The row with its vertices in another order, each read from another dart."""
    homes = rng.sample(range(len(shape.links) // shape.slots), len(shape.darts))
    new = {}
    for home, darts in zip(homes, shape.darts, strict=True):
        turn = rng.randrange(len(darts))
        new |= {dart: SLOTS * home + (slot + turn) % len(darts) for slot, dart in enumerate(darts)}
    row = [EMPTY] * (len(shape.links) // shape.slots * SLOTS)
    for dart, place in new.items():
        row[place] = new.get(shape.links[dart], shape.links[dart])
    return row


@SUMS
def test_any_numbering_comes_back_to_the_canonical_one(total):
    shapes, rng = [d.shape for d in total] * 3, random.Random(0)
    rows = [scrambled(shape, rng) for shape in shapes]
    canonical = surgery.renumber(np.array(rows, DART).reshape(len(rows), -1, SLOTS))
    assert Shape.all_of(canonical, total.legs, total.loops) == shapes
    assert [Shape.from_links(row, total.legs, total.loops, SLOTS)[0] for row in rows] == shapes


@SUMS
def test_the_regions_of_a_table_are_those_of_its_shapes(total):
    shapes = [d.shape for d in total]
    for slots in {shape.slots for shape in shapes}:
        alike = [shape for shape in shapes if shape.slots == slots]
        rows = np.concatenate([shape.row for shape in alike])
        right = regions.regions(rows, total.legs, total.loops)
        assert right.reshape(len(alike), -1).tolist() == [shape.right for shape in alike]
    assert {max(shape.right) for shape in shapes} == {total.legs + total.loops - 1}


def test_equal_rows_are_added_up_across_chunks(monkeypatch):
    monkeypatch.setattr(table, "CHUNK", 4)
    rows = np.concatenate([d.shape.row for d in lg.kernel(2, 2, theory="gluon")])
    thirds = table.Table(rows[::-1], np.arange(9), 3)
    total, places = table.add_up([table.unweighted(rows[:5]), thirds, thirds], rows[:0])
    assert total.rows.tolist() == rows.tolist() and total.denominator == 3
    assert total.numerators.tolist() == [3 * (i < 5) + 2 * (8 - i) for i in range(9)]
    assert places.tolist() == [*range(5), *[*range(8, -1, -1)] * 2]


def test_nothing_but_speed_depends_on_the_turn_that_a_sewing_is_given(monkeypatch):
    def listed():
        kernels.bare_kernel.cache_clear()
        total = lg.kernel(3, 3, theory="phi3")
        return [
            (d, d.weight, list(kernels.bare_kernel(3, 3, (3,), False).origins(d.shape)))
            for d in total
        ]

    usual, rng = listed(), np.random.default_rng(0)
    assert {origin.weight for _, _, origins in usual for origin in origins} == {1}
    monkeypatch.setattr(regions, "usual_turn", lambda right, n, _: rng.integers(n, size=len(right)))
    assert listed() == usual


def test_automorphisms_are_those_that_networkx_finds():
    for diagram in [
        *lg.kernel(3, 2, theory="gluon")[::4],
        *lg.kernel(2, 2, theory="gluon", snails=True),
    ]:
        edges = diagram.shape.edges
        # A node on each end of each line makes every symmetry a permutation of nodes.
        paths = ([u, (line, 0), (line, 1), v] for line, (u, v) in enumerate(edges))
        graph = nx.Graph(pair for path in paths for pair in nx.utils.pairwise(path))
        nx.set_node_attributes(graph, {-1: 1, -2: 2}, "leg")
        found = nx.vf2pp_all_isomorphisms(graph, graph, node_label="leg", default_label=0)
        assert factors.automorphisms(edges) == sum(1 for _ in found)


@pytest.mark.parametrize(("loops", "word"), [(1, "ccbb"), (2, "ccbb"), (2, "bcbc"), (2, "bgc")])
def test_signs_with_ghost_legs_are_the_enumerators(loops, word):
    assert lg.audit(loops, word, points=0).ok


@pytest.mark.parametrize(
    ("size", "count", "check"),
    [
        ((3, "bcbc"), 1132, 1807358427),
        ((4, 2), 8968, 3360331361),
        pytest.param((4, 3), 47268, 2577091339, marks=pytest.mark.slow),
        pytest.param((5, 2), 210142, 4114594447, marks=pytest.mark.slow),
    ],
)
def test_the_order_of_the_diagrams_is_the_released_one(size, count, check):
    found = 0
    for d in lg.kernel(*size):
        found = zlib.crc32(d.shape.code + f"{d.heights} {d.weight} {d.sign}".encode(), found)
    assert (len(lg.kernel(*size)), found) == (count, check)
