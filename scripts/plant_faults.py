"""Plant faults in a copy of the source, one at a time, and see whether the checks find them.

A fault counts as caught if ``loopgraph verify`` fails a check, or else if an audit does.
The exit status is 1 if any is missed.
"""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

SOURCE = Path(__file__).parents[1] / "loopgraph"
COMMANDS = (
    "verify --jobs 1",
    "audit --loops 2 --legs 3 --theory qcd --xi symbol --problems-only",
    "audit --loops 3 --legs 2 --kernel --problems-only",
)


class Fault(NamedTuple):
    """Text that stands once in a file of the package, and what is put in its place."""

    name: str
    file: str
    right: str
    wrong: str


FAULTS = (
    Fault(
        "quark-line-sign",
        "currents/lines.py",
        "self.vertices.tensor(vertex, (left, right))",
        "self.vertices.tensor(vertex, (right, left))",
    ),
    Fault("xi-sign", "theories/fields.py", "e1.e2 - xi*", "e1.e2 + xi*"),
    Fault(
        "quark-loop-sign", "currents/lines.py", 'return -number_for("z"', 'return number_for("z"'
    ),
    Fault("ghost-leg-sign", "currents/rim.py", "sign = -1 if letter", "sign = 1 if letter"),
    Fault("ghost-line-sign", "currents/lines.py", "GHOST and first == (", "GHOST and first != ("),
    Fault("ghost-vertex-sign", "graphs/fermions.py", "is_c[slot] & b_is_written", "is_c[slot]"),
    Fault(
        "stacked-labellings",
        "currents/stacking.py",
        "list(zip(*orders, strict=True))",
        "list(zip(*[orders[0]] * len(orders), strict=True))",
    ),
    Fault("quartic-vertex", "theories/gluon.toml", "2*e1.e3*e2.e4", "e1.e3*e2.e4"),
    Fault("pion-sign", "theories/pions.toml", '"-(k1 + k3 + k5)^2"', '"(k1 + k3 + k5)^2"'),
    Fault("scalar-vertex", "theories/ym-scalar.toml", '"2*e1.e3"', '"e1.e3"'),
    Fault("spinor-trace", "theories/fields.py", "SPINOR_TRACE = 4", "SPINOR_TRACE = 2"),
    Fault("gluino-trace", "theories/theory.py", "2 * (self.Ds - 2)", "(self.Ds - 2)"),
    Fault("gluino-side", "algebra/contraction.py", "factor *= (-1) **", "factor *= 1 **"),
    Fault("gluino-side-in-currents", "currents/gluinos.py", 'f"-({rule})"', 'f"({rule})"'),
    Fault("gluino-loop-sign", "graphs/listing.py", "quark_loops + gluino_loops", "quark_loops"),
    Fault("d-for-Ds", "algebra/contraction.py", "Ds = diagram.model.Ds", "Ds = None"),
    Fault("outgoing-quark", "algebra/contraction.py", ".leaves)[::-1]", ".leaves)"),
    Fault("rim-loop-sign", "graphs/listing.py", " + has_flavour_all_round(word, model)", ""),
    Fault("quark-spinor", "kinematics/states.py", "]], partner, leg)", "]], leg, partner)"),
    Fault("turned-rule", "theories/vertices.py", "- 1 + turn) % size", "- 1 - turn) % size"),
    Fault("late-legs", "graphs/kernels.py", "shared=early + 1", "shared=min(early + 1, 2)"),
    Fault("mass-in-diagrams", "algebra/values.py", "UNIT: kinematics.scale", "UNIT: 1"),
    Fault("mass-in-currents", "currents/vertices.py", "product * kinematics.scale", "product"),
    Fault("mass-in-plans", "plans/replay.py", "constants[-1] = kinematics.scale", "pass"),
    Fault(
        "sympy-average", "algebra/expansion.py", "sympy.Rational(1, len(maps))", "sympy.Integer(1)"
    ),
    Fault("complex-expansion", "algebra/substitution.py", "+ 1j * rounded", "- 1j * rounded"),
    Fault(
        "flips", "graphs/factors.py", "return 2  # three-connected", "return 1  # three-connected"
    ),
    Fault(
        "graph-factor",
        "graphs/diagram.py",
        "symmetry_factor / sewings",
        "symmetry_factor * sewings",
    ),
    Fault("replay-factorial", "plans/replay.py", "pow(factorial(point.loops), -1, p)", "1"),
    Fault("replay-order", "plans/replay.py", "results[order] = lanes", "results[:] = lanes"),
    Fault(
        "replay-error-bound", "plans/replay.py", "* margin * 2.0**-DOUBLE", "* margin * 2.0**-99"
    ),
    Fault("complex-lanes", "plans/lanes.py", "_all(-signs[i]), ia, ib", "_all(signs[i]), ia, ib"),
    Fault("residue-metric", "plans/residues.py", "x if metric[axis] > 0 else p - x", "x"),
    Fault("numpy-signs", "plans/sums.py", "np.negative(sums, out", "np.positive(sums, out"),
    Fault(
        "interpolation-in-d", "kinematics/request.py", "(self.d - other) /", "(other - self.d) /"
    ),
    Fault("scalar-dimension", "theories/theory.py", "2 * loops - 2) + legs", "2 * loops - 2) + 4"),
    Fault("mpmath-digits", "kinematics/precise.py", "precision=precision + guard", "precision=64"),
    Fault("outgoing-legs", "kinematics/point.py", "[0 - vector for", "[0 + vector for"),
    Fault(
        "five-invariants",
        "kinematics/invariants.py",
        "s24 * s13 - s12 * s34",
        "s24 * s13 + s12 * s34",
    ),
    Fault("physical-modulus", "kinematics/phases.py", "root(other / own)", "root(own / other)"),
    Fault("root-two", "integration/amplitudes.py", "scale / point._polarization_factor", "scale"),
    Fault(
        "nf-sum",
        "integration/masters/sums.py",
        "number((z or 0) ** loops)",
        "number((-(z or 0)) ** loops)",
    ),
    Fault("parity-of-five", "integration/helicities.py", "r = -nearby.tr5()", "r = nearby.tr5()"),
    Fault("backward-angles", "integration/scattering.py", "else smaller - 1", "else -smaller"),
    Fault(
        "transverse-dimensions",
        "integration/transverse.py",
        '["d"] - (self.family.legs - 1)',
        '["d"] - self.family.legs',
    ),
    Fault(
        "master-boundary-value",
        "integration/masters/four_legs.py",
        "(-1, -1), (1, -2), (-3, -1)",
        "(-1, -1), (1, -2), (-3, -1), (4, 1), (-4, 1)",
    ),
    Fault(
        "bubble-boundary-value",
        "integration/masters/four_legs.py",
        "(1, 0, 0), -1)",
        "(1, 0, 0), 1)",
    ),
    Fault("conjugation", "integration/masters/four_legs.py", "pure = pure.conjugate()", "pass"),
    Fault(
        "side-of-the-cut",
        "integration/masters/series.py",
        "-gmpy2.const_pi() if",
        "gmpy2.const_pi() if",
    ),
    Fault("five-leg-box", "integration/masters/five_legs.py", "/ 2 + _zeta_2()", "/ 2 - _zeta_2()"),
    Fault(
        "three-loop-master", "integration/propagators/triangle.py", "-12 * EPS**2", "12 * EPS**2"
    ),
    Fault("written-average", "formats/expressions.py", "f'1/{share} * '", "f'{share} * '"),
    Fault("form-gauge-term", "formats/form_rules.py", 'text += "*prop(lgp1)"', "pass"),
    Fault("euclidean-export", "formats/scalars.py", "-x if sum(powers) % 2 else x", "x"),
    Fault("event-columns", "formats/events.py", "(9, 6, 7, 8)", "(10, 6, 7, 8)"),
)


def first_failure(fault: Fault | None) -> str | None:
    """The command that fails with this fault in a copy, and its first complaint; or None."""
    with TemporaryDirectory() as folder:
        copy = shutil.copytree(SOURCE, Path(folder, "loopgraph"))  # with its compiled loops
        if fault is not None:
            text = (copy / fault.file).read_text("utf-8")
            if text.count(fault.right) != 1:
                raise click.ClickException(f"{fault.name}: {fault.file} has no place for it")
            (copy / fault.file).write_text(text.replace(fault.right, fault.wrong), "utf-8")
        for command in COMMANDS:
            if complaint := _complaint(command, folder):
                return f"{command.split()[0]}: {complaint}"
    return None


def _complaint(command: str, folder: str) -> str | None:
    """Run a command on the copy in `folder`, only as far as its first failure."""
    arguments = [sys.executable, "-m", "loopgraph", *command.split()]
    environment = os.environ | {"PYTHONPATH": folder}
    with subprocess.Popen(
        arguments, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout is not None
        for line in process.stdout:
            if line.startswith("FAIL"):
                process.kill()
                return line.removeprefix("FAIL").partition(": computed")[0].strip(": \n")
    if process.returncode:  # a copy that cannot run tells nothing of the checks
        raise click.ClickException(f"loopgraph {command} ended with status {process.returncode}")
    return None


@click.command()
@click.argument(
    "names", nargs=-1, type=click.Choice([fault.name for fault in FAULTS]), metavar="[NAME]..."
)
@click.option("--jobs", "-j", type=click.IntRange(min=1), default=2, show_default=True)
def main(names: tuple[str, ...], jobs: int) -> None:
    """Plant the faults of these names, or all of them."""
    faults = [fault for fault in FAULTS if not names or fault.name in names]
    missed = 0
    with ThreadPoolExecutor(jobs) as pool:
        failures = pool.map(first_failure, [None, *faults])
        if failure := next(failures):
            pool.shutdown(cancel_futures=True)
            raise click.ClickException(f"the checks fail without any fault: {failure}")
        for fault, failure in zip(faults, failures, strict=True):
            missed += failure is None
            verdict = f"caught by {failure}" if failure else "MISSED"
            click.echo(f"{fault.name:24} {verdict}")
    click.echo(f"{len(faults) - missed} of {len(faults)} faults caught")
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
