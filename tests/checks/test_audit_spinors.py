"""The audit of quark legs, the photon, gluinos and Ds: what is right passes, and faults fail."""

import json
import random
import re
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path
from string import ascii_letters

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.checks.audit import audit, audit_graph
from loopgraph.cli import cli
from loopgraph.feynman import planar, rules, theories
from loopgraph.graphs.diagram import Diagram

DATA = Path(__file__).parents[1] / "data"
QUARK = "fundamental spinor"


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("make", "loops", "legs", "options"),
    [
        (lg.integrand, 0, "qaQgg", {"xi": None}),
        (lg.integrand, 0, "QqQqQq", {}),
        (lg.kernel, 2, "qQ", {"snails": True}),
        (lg.kernel, 2, "Qgq", {"xi": None}),
        (lg.kernel, 2, "aQq", {}),
        (lg.kernel, 1, "qaaQ", {}),
        (lg.kernel, 1, "Qbcq", {}),
        (lg.integrand, 1, "qaQg", {"on_shell": True}),
        (lg.integrand, 1, "qQqQ", {"xi": 1}),
        (lg.integrand, 2, "aa", {}),
        (lg.kernel, 2, "aaa", {}),
        (lg.kernel, 3, "aa", {}),
        slow(lg.kernel, 3, "qaQ", {"xi": None}),
        slow(lg.kernel, 4, "aa", {}),
        slow(lg.kernel, 2, "qQcb", {}),
        slow(lg.integrand, 1, "qQqQqQ", {}),
        slow(lg.integrand, 2, "qQgg", {"on_shell": True}),
        slow(lg.integrand, 2, "qQqQ", {}),
        (lg.kernel, 2, 2, {"theory": "n4", "snails": True, "xi": None}),
        (lg.kernel, 2, "cbg", {"theory": "n2"}),
        (lg.integrand, 1, 4, {"theory": "n1", "on_shell": True}),
        (lg.integrand, 2, 2, {"theory": "n1"}),
        slow(lg.kernel, 3, 2, {"theory": "n4"}),
        slow(lg.integrand, 2, 4, {"theory": "n2", "on_shell": True}),
    ],
)
def test_small_sums_pass(make, loops, legs, options):
    total = make(loops, legs, **{"theory": "qcd", **options})
    result = audit(total)
    assert result.ok, result.verdict
    assert len(result) == len(total) > 0
    for row, diagram in zip(result, total, strict=True):
        assert (row.diagram, row.demanded, row.demanded_sign) == (diagram, 1, diagram.sign)
    assert all(value.recursion == value.enumerator != 0 for value in result.values)


@pytest.mark.parametrize(
    ("name", "key", "loops", "legs"),
    [
        ("quark_legs", "diagrams_by_quark_loops", 2, "qQqQ"),
        ("susy", "diagrams_by_gluino_loops", 2, 3),
    ],
)
def test_the_rows_are_the_reference_diagrams(name, key, loops, legs):
    rows = json.loads((DATA / f"{name}.json").read_text())["counts"]
    (row,) = [row for row in rows if (row["loops"], row["legs"]) == (loops, legs)]
    result = audit(loops, legs, theory=row["theory"], points=0)
    assert result.ok
    assert len(result) == sum(row[key])


def with_spinor_loop(result):
    """The indices of the diagrams that have a quark loop or a gluino loop."""
    return [i for i, d in enumerate(result.sum) if d.quark_loops + d.gluino_loops]


@pytest.mark.parametrize(("theory", "legs"), [("n4", "gg"), ("qcd", "qaQ"), ("qcd", "aa")])
def test_a_loop_without_its_sign_fails_in_the_recursion(monkeypatch, theory, legs):
    right = Diagram.sign.fget
    wrong = property(lambda d: right(d) * (-1) ** (d.quark_loops + d.gluino_loops))
    monkeypatch.setattr(Diagram, "sign", wrong)
    result = audit(2, legs, theory=theory)
    assert not result.ok
    assert [row.index for row in result if "sign" in row.problems] == with_spinor_loop(result)


def test_a_sign_on_an_open_line_fails_in_the_enumerator(monkeypatch):
    monkeypatch.setattr(planar, "quark_leg_sign", lambda word, theory: 1)
    result = audit(1, "Qgq", theory="qcd")
    assert result.counts == {"sign": len(result)}
    assert all(value.recursion == -value.enumerator for value in result.values)


@pytest.mark.parametrize(
    ("term", "theory", "loops", "legs"), [("fgf", "n1", 1, "ggg"), ("Qaq", "qcd", 1, "qaQ")]
)
def test_a_vertex_with_the_wrong_sign_fails_in_the_enumerator(
    monkeypatch, term, theory, loops, legs
):
    right = rules.LAGRANGIAN[term]
    monkeypatch.setitem(rules.LAGRANGIAN, term, replace(right, coefficient=-right.coefficient))
    result = audit(loops, legs, theory=theory)
    assert result.counts == {"value": 1}
    assert not any(value.ok for value in result.values)


@pytest.mark.parametrize("Ds", [4, 5, 6])
def test_a_wrong_ds_fails_in_the_enumerator(monkeypatch, Ds):
    monkeypatch.setitem(theories.NAMED, "n4", theories._super_yang_mills("n4", Ds))
    result = audit(1, 2, theory="n4")
    assert result.counts == {"value": 2}  # the gluon loop and the gluino loop
    assert not any(value.ok for value in result.values)


@pytest.mark.parametrize(
    ("fault", "diagrams"),
    [({"Ds": 6}, 5), ({"Ds": None}, 5), ({"vertices": {"ffg": "-slash(e3)"}}, 1)],
)
def test_a_wrong_ds_or_vertex_fails_in_the_recursion(monkeypatch, fault, diagrams):
    # The recursion gets a spoiled text, and the enumerator its own Lagrangian of n4.
    text = lg.theory("n4").text
    vertices = text.vertices | fault.get("vertices", {})
    spoiled = lg.Theory(text.fields, vertices, name="spoiled", Ds=fault.get("Ds", 10))
    right = lg.feynman.graphs
    monkeypatch.setattr(lg.feynman, "graphs", lambda *a, **k: right(*a, **k | {"theory": "n4"}))
    result = audit(1, 3, theory=spoiled)
    assert result.counts == {"value": diagrams}
    assert not any(value.ok for value in result.values)


@pytest.mark.parametrize(("theory", "legs"), [("n2", "gg"), ("qcd", "qaQ"), ("qcd", "aa")])
def test_one_graph(theory, legs):
    drawn = [graph for graph in lg.feynman.graphs(2, legs, theory=theory) if graph.drawings()]
    graph = max(drawn, key=lambda graph: graph.quark_loops + graph.gluino_loops)
    result = audit_graph(graph)
    assert result.ok
    assert len(result) == len(graph.drawings())
    row = next(iter(result))
    assert audit_graph(row.diagram, row.g).ok
    assert not audit_graph(row.diagram, 2 * row.g).ok


@pytest.mark.parametrize(("theory", "legs"), [("n1", "gg"), ("qcd", "qQ"), ("qcd", "aa")])
def test_the_printed_ghost_signs_spoil_no_spinor_line(theory, legs):
    result = audit(2, legs, theory=theory, rule="printed-ghost-signs", points=0)
    for row in result:
        has_ghosts = any(line.species == "ghost" for line in row.diagram.lines)
        assert row.ok or has_ghosts


def test_the_command_and_its_json():
    for theory, legs in (("qcd", "qaQ"), ("n4", "2")):
        words = ["audit", "--loops", "2", "--legs", legs, "--theory", theory, "--kernel"]
        run = CliRunner().invoke(cli, [*words, "--explain", "1"])
        assert run.exit_code == 0
        assert run.output.splitlines()[-1].startswith("PASS diagram 1")

    for Ds in (None, 7):
        own = lg.Theory({"f": "spinor"}, {"ffg": "2*slash(e3)"}, extends="ym", Ds=Ds)
        report = json.loads(audit(1, 2, theory=own).report("json"))
        assert report["ok"]
        assert report["sum"]["definition"].get("Ds", "absent") == (Ds or "absent")


def test_a_gluino_leg_is_refused():
    with pytest.raises(lg.InputError, match="leg"):
        audit(1, "ffg", theory="n4")


def random_term(rng, polarized_slots, size, has_spinor):
    """One term that is linear in each polarization."""
    loose = [f"e{slot}" for slot in polarized_slots]
    if has_spinor:
        loose.append("slash")
    for _ in range(len(loose) % 2 + rng.choice([0, 0, 2])):
        loose.append(f"k{rng.randint(1, size)}")
    rng.shuffle(loose)
    factors = [f"{rng.randint(1, 5)}/{rng.randint(1, 3)}"]
    for pair in zip(loose[::2], loose[1::2], strict=True):
        low, high = sorted(pair)
        factors.append(f"slash({low})" if high == "slash" else f"{low}.{high}")
    return "*".join(factors)


def random_rule(rng, word, polarized, has_spinor):
    """A rule that is even under the word's equal turns, or odd if one reverses a spinor line."""
    size = len(word)
    slots = [slot for slot, letter in enumerate(word, 1) if letter in polarized]
    term = random_term(rng, slots, size, has_spinor)

    def turned(by):
        return re.sub(r"\b([ek])(\d)", lambda m: f"{m[1]}{(int(m[2]) + by - 1) % size + 1}", term)

    equal_turns = [by for by in range(size) if word[by:] + word[:by] == word]
    return (" - " if has_spinor else " + ").join(map(turned, equal_turns))


def random_theory(rng):
    """A theory with spinors of any kind, and the pieces that its words of legs are made of."""
    letters = iter(rng.sample(ascii_letters, 12))
    fields = {next(letters): rng.choice(["scalar", "vector"]) for _ in range(rng.randint(1, 2))}
    bosons = list(fields)
    photon, majorana = next(letters), next(letters)
    dirac, quark, ghost = (next(letters) + next(letters) for _ in range(3))
    fields |= {photon: "singlet vector", majorana: "spinor", dirac: "spinor"}
    fields |= {quark: QUARK, ghost: "ghost"}
    polarized = [key for key, kind in fields.items() if "vector" in kind]
    with_photon = quark[0] + photon + quark[1]

    # Each spinor line, as the parts of a word that may stand anywhere in it.
    lines = [[], [majorana, majorana], list(dirac), [quark], [with_photon]]
    vertices = {}
    for line in lines + rng.choices(lines, k=4):
        parts = list(line)
        if rng.random() < 0.2:
            parts += list(ghost)
        size = rng.choice([3, 3, 4, 4, 5])
        parts += rng.choices(bosons, k=max(0, size - len("".join(parts))))
        rng.shuffle(parts)
        word = "".join(parts)
        if not any(len(old) == len(word) and word in old + old for old in vertices):
            vertices[word] = random_rule(rng, word, polarized, has_spinor=bool(line))
    theory = lg.Theory(fields, vertices, Ds=rng.choice([None, 3, 4, 7]))
    return theory, [*bosons, *bosons, quark, with_photon, ghost], photon


def random_sum(seed):
    """A small sum that has diagrams with spinor lines."""
    rng = random.Random(seed)
    while True:
        theory, pieces, photon = random_theory(rng)
        words = ["".join(own) for count in (1, 2, 3) for own in product(pieces, repeat=count)]
        words = [word for word in words if 2 <= len(word) <= 4]
        word = rng.choice([*rng.sample(words, 6), photon * 2])
        turn = rng.randrange(len(word))
        loops = rng.choice([1, 2, 2, 3][: 6 - len(word)])
        options = {"theory": theory, "snails": loops < 3 and rng.random() < 0.3}
        if "vector" in theory.fields.values():
            options["xi"] = rng.choice([0, Fraction(2, 3)])
        total = rng.choice([lg.kernel, lg.integrand])(loops, word[turn:] + word[:turn], **options)
        if 2 < len(total) < 150:
            return total


QUICK_SEEDS = set(range(20)) - {3, 10, 13}  # with those three, the currents take seconds


@pytest.mark.parametrize("seed", [s if s in QUICK_SEEDS else slow(s) for s in range(60)])
def test_random_theories_pass(seed):
    result = audit(random_sum(seed), seed=seed)
    assert result.ok, result.verdict
