"""Graphs that are given as bare lines, in a theory that is given by its text."""

from fractions import Fraction

import pytest

from loopgraph.errors import InputError
from loopgraph.feynman import graphs
from loopgraph.feynman.filters import filters_met
from loopgraph.feynman.foreign import Family, Particle, every_graph, feynman_graph, particles_of
from loopgraph.theories.theory import Theory

MODEL = Theory(
    {"s": "scalar", "pP": "scalar", "cb": "ghost", "de": "ghost", "qQ": "fundamental spinor"},
    {"spP": "1", "ppP": "1", "pPP": "1", "cbs": "1", "dess": "1", "qQcb": "slash(k3)"},
)


def legs(word, theory):
    particles = particles_of(theory)
    return tuple((particles[letter], letter) for letter in word)


def summary(graph):
    counts = (graph.automorphisms, graph.sign, graph.ghost_loops, graph.quark_loops)
    return (*counts, sorted(graph.species), len(graph.drawings()))


@pytest.mark.parametrize(("loops", "word"), [(3, "ss"), (2, "sP"), (2, "cdbe")])
def test_bare_lines_give_the_symmetries_signs_and_drawings_of_the_generator(loops, word):
    listed = every_graph(loops, legs(word, MODEL), Family(theory=MODEL, tadpoles=False))
    found = sorted(summary(feynman_graph(lines, MODEL)) for lines in listed)
    assert found == sorted(map(summary, graphs(loops, word, theory=MODEL, one_pi=False))) != []


def test_tadpoles_hang_on_either_end_of_an_arrow():
    theory = Theory({"pP": "scalar"}, {"ppP": "1", "pPP": "1"})
    listed = every_graph(1, legs("pP", theory), Family(theory=theory))
    tadpoles = [feynman_graph(x, theory) for x in listed if "no-tadpoles" not in filters_met(x)]
    assert [(x.automorphisms, x.sign, x.drawings()) for x in tadpoles] == [(1, 1, ())] * 2
    assert sorted(graph.symmetry_factor for graph in graphs(1, "pP", theory=theory)) == [
        Fraction(1, 2),
        1,
    ]
    assert len(listed) == 4


@pytest.mark.parametrize("word", ["gg", "qQ"])
def test_a_theory_has_the_graphs_of_its_flavours(word):
    gluon, ghost, quark = (Particle(species, "") for species in ("gluon", "ghost", "quark"))
    plain_legs = tuple((gluon if letter == "g" else quark, letter) for letter in word)
    flavoured = every_graph(2, plain_legs, Family(gluon, (ghost, quark)))
    theory = Theory({}, {}, extends="qcd")
    own = every_graph(2, legs(word, theory), Family(theory=theory))
    expected = sorted(summary(feynman_graph(lines)) for lines in flavoured)
    assert sorted(summary(feynman_graph(lines, theory)) for lines in own) == expected


def test_a_graph_that_the_theory_lacks_is_refused():
    s = particles_of(MODEL)["s"]
    with pytest.raises(InputError, match="no vertex with the lines sss"):
        feynman_graph(((~0, 0, s), (~1, 0, s), (~2, 0, s)), MODEL)
    with pytest.raises(InputError, match="no field"):
        feynman_graph(((~0, 0, s), (~1, 0, s), (~2, 0, s)), "gluon")
