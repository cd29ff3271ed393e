"""Selections, suffixes and parameters on the command line."""

import gzip
import json
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli

K = lg.kernel(2, 2)
KERNEL = ["-L", "2", "-n", "2", "--kernel"]


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words, status=0):
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def value(*words):
    return Fraction(run("evaluate", *words).stdout.splitlines()[-1])


@pytest.mark.parametrize(
    ("words", "part"),
    [
        (["--where", "ghosts>=4", "--where", "S<1/2"], K.where("ghosts>=4", "S<1/2")),
        (["--index", "3,10-12", "--where", "index<=11"], K.where([3, 10, 11])),
        (["--index", ">24"], K.where([25, 26])),
        (["--index", f"0,{K[19]}"], K.where([0, 19])),
    ],
)
def test_every_command_takes_a_selection(words, part):
    words = [*KERNEL, *words]
    rows = run("diagrams", *words).stdout.splitlines()[2:]
    assert [int(row.split()[0]) for row in rows] == list(part.indices)
    assert value(*words) == part.evaluate(lg.random_point(2, 2))
    run("integrand", *words, "-o", "part.json")
    assert lg.read("part.json") == part.expand()
    run("audit", *words, "-o", "audit.json")
    audited = json.loads(Path("audit.json").read_text())["rows"]
    assert [row["index"] for row in audited] == list(part.indices)
    run("draw", *words, "-o", "part.tikz")
    assert Path("part.tikz").read_text().count(": weight 1") == len(part)


def test_the_parameters_reach_the_value():
    point = lg.random_point(2, 2)
    total = lg.kernel(2, 2, theory="qcd", nf_over_n=Fraction(5, 3), xi=Fraction(-1, 4))
    words = "--theory", "qcd", "--nf-over-n", "5/3", "--xi", "-0.25", "--d", "7/2"
    assert value(*KERNEL, *words) == total.evaluate(point, d=Fraction(7, 2))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("evaluate -L 1 -n 2 --theory qcd", "--nf-over-n"),
        ("evaluate -L 1 -n 2 --xi symbol", "--xi"),
        ("evaluate -L 1 -n 2 --xi 1/0", "not a number"),
        ("diagrams -L 1 -n 2 --nf-over-n 1", "has no quarks"),
        ("diagrams -L 1 -n 2 --theory phi3 --xi 1", "has no gluon"),
        ("diagrams -L 1 -n 2 --theory qcd --weights feynman", "no meaning with quarks"),
        ("diagrams -L 1 -n 2 --where r~1", "is not NAME=NUMBER"),
        ("diagrams -L 1 -n 2 --index 0-99999999999", "no diagram 3"),
        ("diagrams -n 2", "Missing option '--loops'"),
        ("diagrams -L 1 -n 1000000 --count", "diagrams"),
    ],
)
def test_refusals(words, message):
    error = run(*words.split(), status=2).stderr
    assert message in error and "tensor products" not in error


@pytest.mark.parametrize("name", ["ev.json", "ev.txt", "ev.json.gz"])
def test_what_evaluate_writes_is_a_point_that_checks_the_written_integrand(name):
    words = "-L", "1", "-n", "4", "--on-shell"
    assert run("evaluate", *words, "-o", name).stderr == ""
    run("integrand", *words, "-o", "i.json")
    expected = lg.read("i.json").evaluate(lg.read_point(name))
    assert value(*words) == value(*words, "--point", name) == expected
    if name == "ev.json":
        assert Fraction(json.loads(Path(name).read_text())["value"]) == expected


def test_an_off_shell_point_warns_in_one_line():
    lg.write(lg.random_point(1, 4), "p.json")
    result = run("evaluate", "-L", "1", "-n", "4", "--on-shell", "--point", "p.json")
    assert result.stderr.startswith("Warning: ") and result.stderr.count("\n") == 1


def test_suffixes_are_honoured():
    run("diagrams", *KERNEL, "-o", "d.json")
    assert lg.read("d.json") == list(K)
    run("integrand", *KERNEL, "-o", "x.txt.gz")
    assert (
        gzip.decompress(Path("x.txt.gz").read_bytes()).decode() == run("integrand", *KERNEL).stdout
    )
    run("integrand", *KERNEL, "-o", "x.JSON.gz")
    assert lg.read("x.JSON.gz") == K.expand()
    run("audit", "-L", "1", "-n", "2", "-o", "a.csv.gz")
    assert gzip.decompress(Path("a.csv.gz").read_bytes()).startswith(b"index,")


@pytest.mark.parametrize(
    "words",
    [
        "diagrams -o d.csv",
        "integrand -o x.html",
        "integrand -o x.txt.xz",
        "audit -o a.tex",
        "evaluate -o v.m",
        "verify -o v.json",
    ],
)
def test_a_suffix_that_is_not_honoured_warns(words):
    assert "Warning: " + words.split()[-1] in run(*words.split(), "-L", "1", "-n", "2").stderr


def test_the_library_warns_of_a_suffix_too():
    with pytest.warns(lg.InputWarning, match=r"a\.tex will hold the table"):
        lg.audit(1, 2).write("a.tex")


def test_a_compressed_file_is_held_to_the_limits():
    Path("large.json.gz").write_bytes(gzip.compress(b" " * 3_000_000))
    with pytest.raises(lg.TooLargeError, match="1,000,000 bytes"):
        lg.read_point("large.json.gz")
    lg.write(K, "k.json.gz")
    Path("cut.json.gz").write_bytes(Path("k.json.gz").read_bytes()[:-20])
    with pytest.raises(lg.InputError, match="cut off or damaged"):
        lg.read("cut.json.gz")


def test_ctrl_c_while_the_command_loads_prints_no_traceback():
    script = (
        "import os, sys\n"
        "class Interrupting:\n"
        "    def find_spec(name, *_):\n"
        f"        if name == 'numpy': os.kill(os.getpid(), {int(signal.SIGINT)})\n"
        "sys.meta_path.insert(0, Interrupting)\n"
        "from loopgraph.__main__ import main; main()"
    )
    result = subprocess.run(
        [sys.executable, "-c", script, "verify"], capture_output=True, text=True
    )
    assert (result.returncode, result.stderr) == (130, "Interrupted.\n")
