"""No command writes over its own input, and none is stopped by the user's settings."""

import matplotlib as mpl
import pytest
from click.testing import CliRunner

from loopgraph.cli import cli

MOMENTA = "5 0 0 5\n5 0 0 -5\n-5 -3 0 -4\n-5 3 0 4\n"
READERS = [
    "evaluate -L 0 -n 4 --theory phi3 --point",
    "amplitude -L 0 --helicity --++ --point",
    "integrals -L 1 -n 4 --theory phi3 --on-shell --point",
    "audit --graphs",
]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda text: CliRunner().invoke(cli, text.split())


@pytest.mark.parametrize("command", READERS)
@pytest.mark.parametrize("output", ["k.txt", "./folder/../k.txt", "link", "hard"])
def test_an_input_is_not_overwritten(command, output, run, tmp_path):
    (tmp_path / "k.txt").write_text(MOMENTA)
    (tmp_path / "folder").mkdir()
    (tmp_path / "link").symlink_to("k.txt")
    (tmp_path / "hard").hardlink_to(tmp_path / "k.txt")
    result = run(f"{command} k.txt -o {output}")
    assert result.exit_code == 2 and "would overwrite k.txt" in result.stderr
    assert (tmp_path / "k.txt").read_text() == MOMENTA


@pytest.mark.parametrize("name, status", [("integrals", 2), ("k.txt", 0)])
def test_a_folder_for_kira_may_hold_the_input_under_another_name(name, status, run, tmp_path):
    (tmp_path / name).write_text(MOMENTA)
    assert run(f"{READERS[2]} {name} -f kira -o .").exit_code == status
    assert (tmp_path / name).read_text() == MOMENTA


def test_two_outputs_are_two_files(run, tmp_path):
    (tmp_path / "table").symlink_to("scan.svg")
    result = run("amplitude -L 1 --helicity --++ --scan 2 -o table --plot scan.svg")
    assert result.exit_code == 2 and "would overwrite" in result.stderr


@pytest.mark.parametrize(
    "command",
    ["amplitude -L 1 --helicity --++ --scan 2 --plot", "draw -L 1 -n 2 --momenta --title a_b -o"],
)
@pytest.mark.parametrize("suffix", ["png", "pdf"])
def test_pictures_need_no_latex(command, suffix, run, tmp_path, monkeypatch):
    assert run(f"{command} plain.{suffix}").exit_code == 0
    monkeypatch.setenv("PATH", "")
    with mpl.rc_context({"text.usetex": True}):
        assert run(f"{command} usetex.{suffix}").exit_code == 0
        assert mpl.rcParams["text.usetex"]
    assert len({file.read_bytes() for file in tmp_path.iterdir()}) == 1


def test_integrals_that_cannot_fit_are_refused_with_an_estimate(run):
    result = run("integrals -L 4 -n 4 --on-shell --helicity --++")
    assert result.exit_code == 2 and "of memory" in result.stderr and "hours" in result.stderr


def test_long_integrals_are_announced(run, monkeypatch):
    monkeypatch.setattr("loopgraph.integration.cost.LONG", 0)
    result = run("integrals -L 1 -n 2 --seed 1")
    assert result.exit_code == 0 and "will take about" in result.stderr


def test_beta_says_that_it_is_leading_colour(run):
    assert "Leading colour" in run("beta -L 1 --theory qcd").stdout
