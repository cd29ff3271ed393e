"""``loopgraph amplitude`` and ``loopgraph form-factor``."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from loopgraph.cli.options import (
    check_distinct,
    gauge_theory_option,
    nf_option,
    opened,
    output_option,
    parse_fraction,
    parse_legs,
    xi_option,
)
from loopgraph.cli.points import PointChoice, with_point
from loopgraph.errors import InputError
from loopgraph.files import check_writable, whole_file
from loopgraph.progress import track
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR
from loopgraph.theories.theory import Theory

if TYPE_CHECKING:
    from loopgraph.integration.amplitude_series import Amplitude

_UNIT = "d = 4 - 2 eps, mu = 1, not renormalized. Each loop leaves out g^2 N c_Gamma."
_ANGLES = 45  # in a plot, unless --scan says otherwise


def _picture(path: str) -> Path:
    if Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"cannot plot to {path}: its name must end in .png, .pdf or .svg")
    return check_writable(path)


@click.command()
@click.option("--loops", "-L", type=int, required=True, help="Number of loops: 0, 1 or 2.")
@click.option(
    "--legs",
    "-n",
    type=parse_legs,
    metavar="N|WORD",
    help="Number of gluons, or a word such as qQgg. [default: a gluon for each sign of --helicity]",
)
@with_point
@gauge_theory_option("ym")
@nf_option
@xi_option
@click.option(
    "--scan",
    type=click.IntRange(1, 10**5),
    metavar="N",
    help="For four legs: a table at N scattering angles, with s12 = 1.",
)
@click.option("--plot", type=_picture, metavar="FILE", help="Plot the scan as png, pdf or svg.")
@output_option
def amplitude(
    loops: int,
    legs: int | str | None,
    choice: PointChoice,
    theory: Theory,
    nf_over_n: Fraction | None,
    xi: Fraction | None,
    scan: int | None,
    plot: Path | None,
    output: Path | None,
) -> None:
    """Integrate a helicity amplitude at leading colour, as a series in eps through eps^0.

    Trees have any number of legs, one loop has 4 or 5, and two loops have 4. The modulus is
    the physical one, unless the title says otherwise.

    \b
    Examples:
      loopgraph amplitude --loops 2 --helicity --++ --invariants s12=-3/4,s23=-1/4
      loopgraph amplitude --loops 1 --helicity --+++ --theory qcd --nf-over-n 5/3
      loopgraph amplitude --loops 2 --legs qQgg --helicity -+-+ --theory qcd
      loopgraph amplitude --loops 2 --helicity -+-+ --scan 60 --plot scan.png
    """
    from loopgraph.integration import amplitudes

    if legs is None and choice.helicity is not None:
        legs = len(choice.helicity)
    if legs is None or (choice.helicity is None and choice.path is None):
        raise InputError("give the helicities, such as --helicity --++")
    amplitudes.gauge_theory(theory, "amplitudes")
    amplitudes.check_size(loops, len(legs) if isinstance(legs, str) else legs)
    word = amplitudes.checked_legs(legs, theory)
    at = partial(amplitudes.amplitude, loops, theory=theory, nf_over_n=nf_over_n, xi=xi, legs=word)
    if scan is None and plot is None:
        # With five legs or more, a seeded exact point has invariants that no collision has.
        seeded = choice.path is None and choice.invariants is None
        found = at(choice.point(word, theory, exact=not seeded or len(word) < 5))
        if found._to_physical is not None:
            found = found.physical
        with opened(output) as out:
            print(*[_UNIT] * bool(loops), found, sep="\n", file=out)
        return
    if len(word) != 4 or len(choice.helicity or "") != 4 or not loops:
        raise InputError("--scan and --plot need --helicity with four signs, and 1 or 2 loops")
    if choice.path is not None or choice.invariants is not None:
        raise InputError("--scan and --plot choose their points: leave out --point or --invariants")
    if theory.letters(FUNDAMENTAL_SPINOR) and nf_over_n is None:
        raise InputError("a scan with quarks needs a number: give --nf-over-n")
    choice.point(word, theory)  # which checks the other options
    from loopgraph.integration.scattering import at_angle

    series_at = partial(at_angle, at, str(choice.helicity), legs=word, theory=theory)
    _scan(series_at, scan or _ANGLES, plot, output)


def _scan(
    series_at: Callable[[float], tuple[Amplitude, list[complex]]],
    count: int,
    plot: Path | None,
    output: Path | None,
) -> None:
    """The amplitude without its spinor phase, in the middle of each of so many equal steps."""
    angles, rows = [180 * (step + 0.5) / count for step in range(count)], []
    for angle in track(angles, "scanning"):
        found, row = series_at(angle)
        rows.append(row)
    one_loop = "one gluon loop" if found.word is None else "one loop without quark loops"
    over = "the tree" if found.tree else f"the phase of {one_loop}"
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


@click.command("form-factor")
@click.option("--loops", "-L", type=int, required=True, help="Number of loops: 1 or 2.")
@click.option(
    "--s",
    "s",
    type=parse_fraction,
    default="-1",
    metavar="NUMBER",
    show_default=True,
    help="The square of the photon's momentum, which is positive if timelike.",
)
@gauge_theory_option("qcd")
@nf_option
@xi_option
@output_option
def form_factor(
    loops: int,
    s: Fraction,
    theory: Theory,
    nf_over_n: Fraction | None,
    xi: Fraction | None,
    output: Path | None,
) -> None:
    """Integrate the vertex of a photon with two on-shell quarks, and divide it by the tree.

    \b
    Examples:
      loopgraph form-factor --loops 1
      loopgraph form-factor --loops 2 --s 8315 --nf-over-n 5/3
    """
    from loopgraph.integration import form_factors

    check_distinct({}, {"-o": output})
    series = form_factors.form_factor(loops, s, theory=theory, nf_over_n=nf_over_n, xi=xi)
    with opened(output) as out:
        print(_UNIT, series, sep="\n", file=out)
