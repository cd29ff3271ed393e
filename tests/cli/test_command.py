import json
import os
import struct
import subprocess
import sys
from fractions import Fraction

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli


def run(line, *more):
    return CliRunner().invoke(cli, [*line.split(), *map(str, more)], catch_exceptions=False)


def test_evaluate_gives_the_reference_values(value_row, tmp_path):
    total, row = value_row
    (tmp_path / "point.json").write_text(json.dumps(row["point"]))
    line = f"evaluate --loops {total.loops} --legs {row['legs']} --theory {total.theory}"
    line += f" --weights {total.weights}" + " --kernel" * (total.kind == "kernel")
    line += " --snails" * total.snails + " --on-shell" * total.on_shell
    result = run(line, "--point", tmp_path / "point.json")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, row["value"])


@pytest.mark.parametrize("choice", ["--seed 3 --dimension 5", "--on-shell --helicity ++--"])
def test_a_random_point_is_printed_and_can_be_read_back(tmp_path, choice):
    *point, value = run(f"evaluate -L 1 -n 4 {choice}").stdout.splitlines()
    (tmp_path / "point.json").write_text("\n".join(point))
    total = lg.integrand(1, 4, on_shell="--on-shell" in choice)
    exact = total.evaluate(lg.read_point(tmp_path / "point.json"))
    assert Fraction(value) == exact != 0
    assert float(run(f"evaluate -L 1 -n 4 {choice} --float").stdout.split()[-1]) == pytest.approx(
        float(exact), rel=1e-15, abs=0
    )
    residue = int(run(f"evaluate -L 1 -n 4 {choice} --modulus 2147483647").stdout.split()[-1])
    assert (residue * exact.denominator - exact.numerator) % 2147483647 == 0


def test_diagrams_lists_weights_and_signs(tmp_path):
    result = run("diagrams --loops 1 --legs 2 --kernel --weights feynman -o", tmp_path / "list")
    count, _, *rows = (tmp_path / "list").read_text().splitlines()
    assert result.stdout == "" and count.startswith("3 diagrams")
    assert [row.split()[:3] for row in rows] == [
        ["0", "1/2", "+1"],
        ["1", "1/2", "-1"],
        ["2", "1/2", "-1"],
    ]
    assert run("diagrams -L 2 -n 4 --on-shell --count").stdout == "814\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("diagrams -L -1 -n 2", "loops must be at least 0"),
        ("diagrams -L 1.5 -n 2", "not a valid integer"),
        ("diagrams -L 1 -n 1", "too few legs"),
        ("diagrams -L 1 -n 2.5", "legs must be a number or a word"),
        ("diagrams -L 1 -n 2 --theory qed", "'qed' is not one of"),
        ("diagrams -L 1 -n cg --kernel", "unbalanced ghost legs"),
        ("diagrams -L 1 -n 4 --kernel --on-shell", "applies to integrands"),
        ("diagrams -L 50 -n 2", "--limit"),
        ("diagrams -L 2 -n 4 --limit many", "neither a number nor 'none'"),
        ("diagrams -L 1 -n 2 -o missing/list.txt", "does not exist"),
        ("diagrams -L 1 -n 2 -o missing/", "names a folder"),
        ("integrand -L 1 -n 2 -o out.pdf", "loopgraph draw"),
        ("audit -L 1 -n 2 -o out.png", "loopgraph draw"),
        ("diagrams -L 1 -n -3", "too few legs"),
        ("integrand -L 1 -n 10", "terms"),
        ("evaluate -L 1 -n 200", "even a value without them"),
        ("evaluate -L 1 -n 20 --dimension 200", "--limit"),
        ("evaluate -L 1 -n cbg --kernel --helicity ++-", "needs gluon legs"),
        ("integrand -L 50 -n 4", "--limit"),
        ("integrand -L 1 -n 2 --jobs 2 --scheduler x", "not both"),
        ("evaluate -L 50 -n 4", "--limit"),
        ("evaluate -L 1 -n 4 --point missing.json", "missing.json"),
        ("evaluate -L 1 -n 4 --point p.json --seed 1", "--point fixes the point"),
        ("evaluate -L 1 -n 4 --helicity ++-", "one sign for each"),
        ("evaluate -L 1 -n 4 --helicity ++--", "--on-shell"),
        ("evaluate -L 1 -n 4 --dimension 0", "dimension must be at least 1"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(line, cause):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "") and cause in result.stderr


@pytest.mark.parametrize("command", ["", *cli.commands])
def test_help_has_examples(command):
    assert f"  loopgraph {command}" in run(f"{command} --help").stdout.partition("Examples:")[2]


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_starting_loads_nothing_heavy(option):
    command = [sys.executable, "-X", "importtime", "-m", "loopgraph", option]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "loopgraph.cli" in loaded and not loaded & {"sympy", "matplotlib", "networkx", "flint"}
    assert ("Commands:" if option == "--help" else lg.__version__) in done.stdout


def test_every_public_name_exists():
    assert all(getattr(lg, name) is not None for name in lg.__all__)


@pytest.mark.skipif(sys.platform == "win32", reason="uses a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_a_closed_pipe_is_quiet():
    import fcntl
    import pty
    import termios

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    command = [sys.executable, "-m", "loopgraph", "diagrams", "-L", "5", "-n", "2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b"%|" not in shown:  # raises if the command ends without having drawn a bar
            shown += os.read(ours, 1000)
        process.kill()
    os.close(ours)
    assert any(label in shown for label in (b"sewing", b"assembling", b"listing"))
    command[-3] = "3"
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
