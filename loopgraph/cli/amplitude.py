"""``loopgraph amplitude``."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from loopgraph.cli.options import nf_option, opened, output_option, xi_option
from loopgraph.cli.points import PointChoice, with_point
from loopgraph.errors import InputError
from loopgraph.files import check_writable, whole_file
from loopgraph.progress import track
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR
from loopgraph.theories.theory import theory as theory_from

if TYPE_CHECKING:
    from loopgraph.integration.amplitude_series import Amplitude
    from loopgraph.kinematics.point import Point

_UNIT = "d = 4 - 2 eps, mu = 1, not renormalized. Each loop leaves out g^2 N c_Gamma."
_ANGLES = 45  # in a plot, unless --scan says otherwise


def _picture(path: str) -> Path:
    if Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"cannot plot to {path}: its name must end in .png, .pdf or .svg")
    return check_writable(path)


@click.command()
@click.option("--loops", "-L", type=int, required=True, help="Number of loops: 0, 1 or 2.")
@click.option("--legs", "-n", type=int, help="Number of gluons. [default: that of --helicity]")
@with_point
@click.option("--theory", default="ym", metavar="[ym|qcd]", show_default=True)
@nf_option
@xi_option
@click.option(
    "--scan",
    type=click.IntRange(1, 10**5),
    metavar="N",
    help="For four gluons: a table at N scattering angles, with s12 = 1.",
)
@click.option("--plot", type=_picture, metavar="FILE", help="Plot the scan as png, pdf or svg.")
@output_option
def amplitude(
    loops: int,
    legs: int | None,
    choice: PointChoice,
    theory: str,
    nf_over_n: Fraction | None,
    xi: Fraction | None,
    scan: int | None,
    plot: Path | None,
    output: Path | None,
) -> None:
    """Integrate a helicity amplitude at leading colour, as a series in eps through eps^0.

    Trees have any number of gluons, one loop has 4 or 5, and two loops have 4. The modulus is
    the physical one, unless the title says otherwise.

    \b
    Examples:
      loopgraph amplitude --loops 2 --helicity --++ --invariants s12=-3/4,s23=-1/4
      loopgraph amplitude --loops 1 --helicity --+++ --theory qcd --nf-over-n 5/3
      loopgraph amplitude --loops 2 --helicity -+-+ --scan 60 --plot scan.png
    """
    from loopgraph.integration import amplitudes

    if legs is None and choice.helicity is not None:
        legs = len(choice.helicity)
    if legs is None or (choice.helicity is None and choice.path is None):
        raise InputError("give the helicities, such as --helicity --++")
    amplitudes.check_size(loops, legs)
    at = partial(amplitudes.amplitude, loops, theory=theory, nf_over_n=nf_over_n, xi=xi)
    if scan is None and plot is None:
        # With five legs or more, a seeded exact point has invariants that no collision has.
        seeded = choice.path is None and choice.invariants is None
        found = at(choice.point("g" * legs, theory_from("ym"), exact=not seeded or legs < 5))
        if found._to_physical is not None:
            found = found.physical
        with opened(output) as out:
            print(*[_UNIT] * bool(loops), found, sep="\n", file=out)
        return
    if legs != 4 or len(choice.helicity or "") != 4 or not loops:
        raise InputError("--scan and --plot need --helicity with four signs, and 1 or 2 loops")
    if choice.path is not None or choice.invariants is not None:
        raise InputError("--scan and --plot choose their points: leave out --point or --invariants")
    if theory_from(theory).letters(FUNDAMENTAL_SPINOR) and nf_over_n is None:
        raise InputError("a scan with quarks needs a number: give --nf-over-n")
    choice.point("gggg", theory_from("ym"))  # which checks the other options
    _scan(at, str(choice.helicity), scan or _ANGLES, plot, output)


def _scan(
    at: Callable[[Point], Amplitude],
    helicities: str,
    count: int,
    plot: Path | None,
    output: Path | None,
) -> None:
    """The amplitude without its spinor phase, in the middle of each of so many equal steps."""
    from loopgraph.integration.scattering import at_angle

    angles, rows = [180 * (step + 0.5) / count for step in range(count)], []
    for angle in track(angles, "scanning"):
        found, row = at_angle(at, helicities, angle)
        rows.append(row)
    over = "the tree" if found.tree else "the phase of one gluon loop"
    title = f"{found.title}\nover {over}, at s12 = 1"
    if plot is not None:
        from loopgraph.drawing.mpl_pen import save
        from loopgraph.drawing.scan import scan_figure

        series = dict(zip(found.powers, zip(*rows, strict=True), strict=True))
        with whole_file(plot, binary=True) as stream:
            save(scan_figure(title, angles, series), stream, plot.suffix[1:].lower())
    with opened(output) as out:
        names = (f"{part}(eps^{power})" for power in found.powers for part in ("Re", "Im"))
        for line in (_UNIT, *title.splitlines(), " ".join(["degrees", *names])):
            print("#", line, file=out)
        for angle, row in zip(angles, rows, strict=True):
            parts = (f"{part + 0:.12g}" for x in row for part in (x.real, x.imag))
            print(f"{angle:.12g}", *parts, file=out)
