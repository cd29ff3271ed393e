from fractions import Fraction

import mpmath
import pytest
from click.testing import CliRunner

from loopgraph.cli import cli

K = "[[5,0,0,5],[5,0,0,-5],[-5,-3,0,-4],[-5,3,0,4]]"
OUTGOING = "5 0 0 5\n5 0 0 -5\n5 3 0 4\n"
SCALARS = "-L 0 --theory phi3 --on-shell"


@pytest.fixture
def run(tmp_path):
    def evaluate(line, momenta=None):
        arguments = ["evaluate", "-n", "4", *line.split()]
        if momenta is not None:
            (tmp_path / "momenta").write_text(momenta)
            arguments += ["--point", str(tmp_path / "momenta")]
        return CliRunner().invoke(cli, arguments, catch_exceptions=False)

    return evaluate


@pytest.mark.parametrize(
    ("line", "momenta"),
    [
        ("", f'{{"momenta": {K}}}'),
        ("--seed 3 --dimension 6", K),
        ("--incoming 2", OUTGOING),
        ("--invariants s12=100,s23=-90 --float", None),
    ],
)
def test_helicities_at_given_momenta(line, momenta, run):
    result = run(f"-L 0 --helicity --++ {line}", momenta)
    assert abs(complex(result.stdout.split()[-1])) == pytest.approx(20 / 9) and not result.stderr


def test_the_point_that_was_made_reads_back(run):
    made = run("-L 1 --on-shell --helicity -+-+", K).stdout
    at_the_printed_floats = complex(run("-L 1 --on-shell", made).stdout)
    assert at_the_printed_floats == pytest.approx(complex(made.split()[-1]), rel=1e-13)
    again = run("-L 1 --on-shell --helicity -+-+ --seed 1", made)
    assert "replaces the polarizations" in again.stderr
    assert made.partition("loop_momenta")[2][:80] in again.stdout


@pytest.mark.parametrize(
    ("line", "momenta", "value", "warning"),
    [
        (SCALARS, K, "-1/900", ""),
        (f"{SCALARS} --incoming 2", OUTGOING, "-1/900", ""),
        (f"{SCALARS} --invariants s12=100,s23=-90", None, "-1/900", ""),
        (SCALARS, OUTGOING, "19/900", "--incoming 2"),
        (
            SCALARS,
            "0 0 5 5\n0 0 -5 5\n-3 0 -4 -5\n3 0 4 -5",
            "-43/1800",
            "energy seems to come last",
        ),
        (
            "-L 0 --theory phi3 --modulus 101",
            "[[1,0,0,1],[1,0,0,100],[100,2,3,4],[100,99,98,97]]",
            "53",
            "",
        ),
    ],
)
def test_values_and_slips(line, momenta, value, warning, run):
    result = run(line, momenta)
    assert result.stdout.split()[-1] == value
    assert warning in result.stderr and bool(warning) == bool(result.stderr)


def test_seven_digits(run):
    r = 0.5773503
    momenta = f"[[1,{r},{r},{r}],[1,-{r},-{r},-{r}],[-1,0.6,0,0.8]]"
    point = f'{{"momenta": {momenta}, "loop_momenta": [[7,1,2,4]]}}'
    assert "moved exactly on shell" in run("-L 0 --helicity --++", momenta).stderr
    assert not run("-L 1 --theory phi3 --on-shell", point).stderr
    point = point.replace("[-1,0.6,0,0.8]", f"[-1,{r},-{r},{r}]")
    assert "one over a rounding error" in run("-L 1 --theory phi3", point).stderr


def test_fifty_digits(run):
    with mpmath.workdps(50):
        root = mpmath.sqrt(2)
        table = "\n".join(
            " ".join(str(int(x) * root) for x in k.split()) for k in OUTGOING.splitlines()
        )
    value = run(f"{SCALARS} --incoming 2", table).stdout
    assert abs(Fraction(value) * 1800 + 1) < 1e-46


@pytest.mark.parametrize(
    ("line", "momenta", "cause"),
    [
        ("--helicity --++", OUTGOING + "5 -3 0 -4", "--incoming 2"),
        ("--helicity --++ --incoming 2", K, "leave out incoming"),
        ("--helicity --++ --incoming 2", None, "give that too"),
        ("--helicity --++ --invariants s12=1,s23=2", K, "not both"),
        ("--helicity --++ --invariants s12=0,5,s23=2", None, "decimals take a point"),
        ("--helicity --++ --invariants s12=1,s12=2", None, "given twice"),
        ("--invariants s12=1,s23=2", None, "needs --helicity"),
        ("", K, "--helicity"),
    ],
)
def test_refusals(line, momenta, cause, run):
    result = run(f"-L 0 {line}", momenta)
    assert result.exit_code == 2 and cause in result.stderr
