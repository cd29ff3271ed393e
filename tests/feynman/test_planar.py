"""The drawings: their number, their weights and their form."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

from loopgraph.feynman import graphs

COUNTS = json.loads((Path(__file__).parents[1] / "data" / "counts.json").read_text())


def drawings(*arguments, **options):
    return [drawing for graph in graphs(*arguments, **options) for drawing in graph.drawings()]


def case(row):
    large = (row["loops"], row["legs"]) in [(3, 4), (4, 2)]
    name = "-".join(str(value) for key, value in row.items() if "diagrams" not in key)
    return pytest.param(row, id=name, marks=[pytest.mark.slow] if large else [])


@pytest.mark.parametrize("row", [case(row) for row in COUNTS])
def test_reference_counts_and_a_planar_weight_of_one(row):
    found = drawings(
        row["loops"],
        row["legs"],
        theory=row["theory"],
        one_pi=row["object"] == "kernel",
        snails=row["snails"],
        on_shell=row.get("on_shell", False),
    )
    assert len(found) == row["diagrams"]
    assert {drawing.planar_weight for drawing in found} == {1}


# From the graphs of FeynGraph 0.1.0b4.
@pytest.mark.parametrize(
    ("loops", "legs", "total"),
    [
        (1, 4, "8"),
        (2, 2, "101/12"),
        (2, 3, "207/4"),
        (2, 4, "317/2"),
        (3, 2, "1133/12"),
        (3, 3, "3287/4"),
    ],
)
def test_sums_of_feynman_weights(loops, legs, total):
    assert sum(d.feynman_weight for d in drawings(loops, legs, snails=False)) == Fraction(total)


def test_the_one_loop_self_energy():
    found = [(d.colour_coefficient, str(d.feynman_weight), d.sign) for d in drawings(1, 2)]
    assert found == [(2, "1/2", 1), (1, "1/2", -1), (1, "1/2", -1), (2, "1/4", 1), (2, "1/4", 1)]


@pytest.mark.parametrize(("loops", "legs"), [(0, 5), (2, 3), (2, "bgc"), (1, "cbcb")])
def test_networkx_accepts_each_drawing_as_a_planar_embedding(loops, legs):
    for drawing in drawings(loops, legs, one_pi=False):
        # Seen from the sphere, the rim is one more vertex, with the legs anticlockwise.
        rim = tuple((leg, 0) for leg in reversed(range(len(drawing.legs))))
        around = dict(enumerate((*drawing.vertices, rim)))
        for vertex, ends in list(around.items()):
            around.update({(line, side): (vertex, (line, 1 - side)) for line, side in ends})
        embedding = nx.PlanarEmbedding()
        embedding.set_data({node: list(others) for node, others in around.items()})
        embedding.check_structure()

        assert drawing.loops == loops
        regions = {r for corners in drawing.regions for r in corners}
        assert regions == set(range(len(drawing.legs) + loops))


def test_slices_can_be_pickled_and_drawn_alone():
    found = graphs(2, 3)
    whole = [graph.drawings() for graph in found]
    pieces = [graph.drawings() for graph in pickle.loads(pickle.dumps(found[1::3]))]
    assert pickle.loads(pickle.dumps(pieces)) == whole[1::3]
