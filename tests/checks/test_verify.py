"""``loopgraph verify`` passes, and fails when a fault is planted."""

import io
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph import evaluation
from loopgraph.checks import (
    amplitudes,
    expressions,
    identities,
    known_amplitudes,
    literature,
    quarks,
    renormalisation,
    supersymmetry,
    theories,
    values,
    verify,
)
from loopgraph.checks.check import alike
from loopgraph.cli import cli
from loopgraph.cli.verify import verify as command
from loopgraph.paper import currents, kernels, matrices, sewing

PLANT = str(Path(__file__).parents[2] / "scripts" / "plant_faults.py")


def run(*arguments):
    group = type(cli)(commands=[command])
    return CliRunner().invoke(group, ["verify", "--jobs", "1", *map(str, arguments)])


def first_failure():
    return next(what for what, one, other in identities.checks(0) if one != other)


@pytest.fixture
def cheap(monkeypatch):
    """Stand-ins for the two lists of checks, which show the seed that they were given."""
    monkeypatch.setattr(identities, "checks", lambda seed: iter([(f"own {seed}", 1, 1)]))
    monkeypatch.setattr(literature, "checks", lambda seed: iter([(f"published {seed}", 2, 2)]))
    monkeypatch.setattr(renormalisation, "checks", lambda full: iter([]))
    for group in values, theories, quarks, supersymmetry, expressions, amplitudes, known_amplitudes:
        monkeypatch.setattr(group, "checks", lambda *_: iter([]))


@pytest.mark.slow
def test_every_identity_holds_and_none_is_empty():
    checks = list(identities.checks(1))
    assert len({what for what, _, _ in checks}) == len(checks) > 30
    for what, computed, expected in checks:
        assert computed == expected, what
        assert all(expected) if isinstance(expected, list | tuple) else expected, what


def test_the_seed_chooses_the_point():
    def values(seed):
        return [expected for _, _, expected in identities.routes(seed, 1, 3)]

    assert values(1) == values(1) != values(2)


def test_the_command_runs_both_lists_in_order(cheap):
    result = run("--seed", 5)
    lines = ["ok    own 5", "ok    published 5", "passed: 2 of 2 checks"]
    assert (result.exit_code, result.output.splitlines()) == (0, lines)


def test_a_full_run_reaches_the_large_sizes(cheap, monkeypatch):
    monkeypatch.setattr(identities, "graphs_against_currents", lambda total, _: (repr(total), 1, 1))
    monkeypatch.setattr(identities, "shortcut", lambda *_: ("", 1, 1))
    lines = run("--full").output.splitlines()
    assert {f"ok    integrand{size}" for size in ((1, 7), (2, 5), (3, 3))} < set(lines)


@pytest.mark.slow
def test_a_full_run_passes():
    result = run("--full", "--seed", 2)
    assert result.exit_code == 0 and "FAIL" not in result.output


@pytest.mark.parametrize(
    ("loops", "legs", "count"), [(0, 4, 2), (1, 3, 3), (2, "cb", 2), (1, "qaQg", 2)]
)
def test_one_size(loops, legs, count):
    result = run("--loops", loops, "--legs", legs)
    assert result.exit_code == 0
    assert result.output.splitlines()[count:] == [f"passed: {count} of {count} checks"]


def test_wrong_sewing_signs_fail_the_command(monkeypatch, tmp_path):
    monkeypatch.setitem(sewing.SIGNS, "corrected", sewing.SIGNS["printed"])
    result = run("--loops", 1, "--legs", 3, "-o", tmp_path / "checks.txt")
    lines = (tmp_path / "checks.txt").read_text().splitlines()
    assert result.exit_code == 1
    assert lines[2].startswith("FAIL  kernel(1, 3): sewn combs = its graphs: computed ")
    assert lines[3] == "FAILED: 1 of 3 checks"


def test_a_fault_in_the_currents_method_fails_the_command(monkeypatch):
    right = evaluation.by_currents
    monkeypatch.setattr(evaluation, "by_currents", lambda *arguments: -right(*arguments))
    result = run("--loops", 1, "--legs", 3)
    assert result.exit_code == 1 and result.output.endswith("FAILED: 2 of 3 checks\n")


def test_a_wrong_published_value_fails_the_command(cheap, monkeypatch):
    monkeypatch.setattr(literature, "checks", lambda seed: iter([("beta", 11, 12)]))
    result = run()
    assert result.exit_code == 1 and "FAIL  beta: computed 11, expected 12" in result.output


def test_a_wrong_rule_is_caught(monkeypatch):
    ym = lg.theory("ym")
    flipped = lg.Theory(ym.fields, {**ym.vertices, "gggg": f"-({ym.vertices['gggg']})"})
    monkeypatch.setattr(currents, "theory", lambda name: flipped)
    assert first_failure().startswith("eq. gluoncurrent")


def test_a_missing_contact_chain_is_caught(monkeypatch):
    monkeypatch.setattr(matrices, "M", lambda word: word[0].A * 0)
    assert first_failure().startswith("section 3.3")


def test_a_wrong_shortcut_is_caught(monkeypatch):
    monkeypatch.setattr(kernels, "ghost_coefficient", lambda ways, legs: int(ways <= legs // 2 + 2))
    assert first_failure().startswith("section 5.3, m=2")


def test_an_error_in_a_check_is_a_failure_and_the_others_go_on(cheap, monkeypatch):
    monkeypatch.setattr(identities, "checks", lambda seed: (1 // x for x in [0]))
    result = run()
    assert result.exit_code == 1 and "ZeroDivisionError" in result.output
    assert result.output.endswith("ok    published 0\nFAILED: 1 of 2 checks\n")


@pytest.mark.parametrize(
    "computed, expected", [([1, 2], [1, 2.001]), ([0], [0]), ([1], [1, 2]), ([float("nan")], [1])]
)
def test_numbers_are_not_alike_if_they_differ_or_say_nothing(computed, expected):
    _, one, other = alike("", computed, expected)
    assert one != other


def test_the_default_run_passes():
    result = run("--seed", 1, "--jobs", 2)
    assert result.exit_code == 0 and result.output.count("ok ") > 200


def test_each_planted_fault_has_its_place():
    script = runpy.run_path(PLANT)
    counts = [(script["SOURCE"] / f.file).read_text().count(f.right) for f in script["FAULTS"]]
    assert set(counts) == {1} and len(counts) >= 20


@pytest.mark.slow
def test_a_full_run_of_planted_faults_misses_none():
    result = subprocess.run([sys.executable, PLANT], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


def test_long_values_stay_on_one_line():
    out = io.StringIO()
    assert not verify.report([("long", 7**900, "a\nb")], out)
    first, _ = out.getvalue().splitlines()
    assert len(first) < 150 and first.endswith("expected a b")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--loops 2", "both or neither"),
        ("--full --loops 1 --legs 3", "own sizes"),
        ("--seed -1", "--seed"),
        ("--loops -1 --legs 3", "at least 0"),
        ("--loops 1 --legs cg", "unbalanced"),
        ("--loops 0 --legs gxg", "legs"),
        ("--loops 1 --legs 30", "too large"),
        ("--loops 2 --legs 4 --limit 100", "too large"),
        ("-o missing/checks.txt", "does not exist"),
    ],
)
def test_bad_input_exits_with_2(arguments, message):
    result = run(*arguments.split())
    assert result.exit_code == 2 and message in result.output


def test_loading_the_command_loads_no_algebra():
    code = "import sys, loopgraph.cli.verify; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
