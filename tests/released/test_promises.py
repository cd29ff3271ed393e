"""What was released keeps working. The other files in this folder were written by 0.1.0."""

import json
import runpy
from fractions import Fraction
from pathlib import Path

import pytest

import loopgraph as lg

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface.json").read_text())


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(HERE.parent.parent / "scripts" / "record_surface.py"))["surface"]()


def broken(old, new):
    """The released parameters that a call could no longer rely on, and new ones it must give."""
    place = {parameter[0]: (i, parameter) for i, parameter in enumerate(new)}
    for i, (key, kind, *default) in enumerate(old):
        position, (_, now, *fallback) = place.get(key, (None, (key, None)))
        fits = now in (kind, "POSITIONAL_OR_KEYWORD") and (kind == "KEYWORD_ONLY" or position == i)
        if not fits or (default and fallback != default):
            yield key
    known = {parameter[0] for parameter in old}
    yield from (p[0] for p in new if p[0] not in known and len(p) == 2 and "VAR" not in p[1])


def test_every_released_name_flag_and_argument_is_still_there(today):
    assert [name for name in RELEASED if name not in today] == []
    flags = {name: old for name, old in RELEASED.items() if ":" not in name}
    assert [
        name for name, old in flags.items() if today[name] and set(old) - set(today[name])
    ] == []
    calls = {name: old for name, old in RELEASED.items() if ":" in name and old is not None}
    changed = {name: list(broken(old, today[name])) for name, old in calls.items()}
    assert {name: keys for name, keys in changed.items() if keys} == {}


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ([["b", "POSITIONAL_OR_KEYWORD", "1"], ["a", "POSITIONAL_OR_KEYWORD"]], ["a", "b"]),
        ([["a", "POSITIONAL_OR_KEYWORD"], ["b", "KEYWORD_ONLY", "1"]], ["b"]),
        ([["a", "POSITIONAL_OR_KEYWORD"], ["b", "POSITIONAL_OR_KEYWORD", "2"]], ["b"]),
        ([["a", "POSITIONAL_OR_KEYWORD"], ["c", "KEYWORD_ONLY"]], ["b", "c"]),
    ],
)
def test_the_comparison_sees_a_break(new, expected):
    old = [["a", "POSITIONAL_OR_KEYWORD"], ["b", "POSITIONAL_OR_KEYWORD", "1"]]
    assert list(broken(old, new)) == expected


def test_forwarded_names_are_the_same_objects():
    from loopgraph import physics
    from loopgraph.algebra import paper
    from loopgraph.feynman.rules import LAGRANGIAN
    from loopgraph.paper import Legs

    assert (paper.Legs, lg.paper.Legs, physics.self_energy) == (Legs, Legs, lg.self_energy)
    assert "ggg" in LAGRANGIAN


def test_a_scalar_sums_word_still_goes_where_it_went():
    K = lg.kernel(1, "ggg", theory="phi3")
    assert K.word == K[0].word == K.expand().signature.word == "sss"
    assert lg.kernel(1, K.word, theory="phi3") == lg.DiagramSum("kernel", 1, "ggg", "phi3") == K
    assert K.evaluate(lg.random_point(1, K.word)) == K.evaluate(lg.random_point(1, 3))
    assert len(lg.feynman.graphs(1, K.word, theory="phi3")) == 1


def test_stored_expansions_open():
    assert lg.read(HERE / "kernel.json") == lg.kernel(2, 2).expand()
    assert lg.read(HERE / "one-diagram.json") == lg.kernel(2, 2)[0].expand()
    assert (
        lg.read(HERE / "scalars.json") == lg.integrand(1, 4, theory="phi3", on_shell=True).expand()
    )


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("ghosts", lg.kernel(1, "cbg", weights="feynman")),
        ("scalars", lg.kernel(2, 2, theory="phi3")),
    ],
)
def test_stored_diagrams_open(name, total):
    found = lg.read(HERE / f"{name}.diagrams.json")
    assert [(d, d.weight, d.sign) for d in found] == [(d, d.weight, d.sign) for d in total]


def test_stored_points_open_and_give_the_values_that_they_gave():
    assert lg.read(HERE / "point.json") == lg.random_point(2, 2, seed=3)
    assert lg.kernel(2, 2).evaluate(lg.read(HERE / "point.json")) == Fraction(
        -2960657184807025775469, 70102563305624901028864400
    )
    value = lg.integrand(1, 4, on_shell=True).evaluate(lg.read(HERE / "complex-point.json"))
    assert value == pytest.approx(-1097.6644549542216 + 9669.916894293383j, rel=1e-10)
    printed = (HERE / "evaluated.txt").read_text().splitlines()[-1]
    assert lg.integrand(1, 3).evaluate(lg.read_point(HERE / "evaluated.txt")) == Fraction(printed)


def test_an_audit_still_writes_all_that_it_wrote():
    old, new = (
        json.loads((HERE / "audit.json").read_text()),
        json.loads(lg.audit(1, 2).report("json")),
    )
    assert {key: new[key] for key in old} == old
