import doctest
from pathlib import Path

import pytest

import loopgraph as lg

PAGE = Path(__file__).parents[2] / "docs" / "recursion.md"


@pytest.mark.parametrize(
    ("loops", "word"), [(2, "cb"), pytest.param(3, "gg", marks=pytest.mark.slow)]
)
def test_the_lines_in_the_docs_give_the_kernel(loops, word):
    names = {}
    exec(doctest.script_from_examples(PAGE.read_text("utf-8").split("```")[1]), names)
    found = [(lg.Diagram.from_graph(graph), w) for graph, w in names["kernel"](loops, word)]
    for weights in ("planar", "feynman"):
        total = lg.kernel(loops, word, weights=weights)
        assert len(found) == len(total)
        assert {d: d.sign * w * d.symmetry_factor ** (weights == "feynman") for d, w in found} == {
            d: d.sign * d.weight for d in total
        }
