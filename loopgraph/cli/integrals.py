"""``loopgraph integrals``."""

import sys
from pathlib import Path

import click

from loopgraph.cli.integrand import file_or_folder
from loopgraph.cli.options import with_sum
from loopgraph.errors import InputError
from loopgraph.graphs.sums import DiagramSum


@click.command()
@with_sum
@click.option("--point", "path", metavar="FILE", help="A point file; loop momenta are ignored.")
@click.option(
    "--helicity",
    metavar="SIGNS",
    help="Such as --++. Four gluons keep s12 and s23 as symbols, unless --seed is given.",
)
@click.option("--seed", type=int, help="Chooses a random point. [default: 0]")
@click.option("--modulus", type=int, metavar="PRIME", help="Compute modulo this prime.")
@click.option(
    "--format",
    "-f",
    is_eager=True,
    metavar="NAME",
    help="text, form, mathematica, kira, feyncalc or pysecdec. "
    "[default: by FILE's suffix, else text]",
)
@click.option(
    "--name", metavar="NAME", help="What a file for FORM calls the expression. [default: integrand]"
)
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    callback=file_or_folder,
    help="Write here instead of to standard output. For kira, a folder.",
)
def integrals(
    total: DiagramSum,
    path: str | None,
    helicity: str | None,
    seed: int | None,
    modulus: int | None,
    format: str | None,
    name: str | None,
    output: Path | None,
) -> None:
    """Write a sum as scalar integrals, to which a reducer's table applies as it is.

    \b
    Examples:
      loopgraph integrals --loops 1 --legs 4 --on-shell --helicity --++
      loopgraph integrals --loops 2 --legs 4 --on-shell --helicity ++++ -f kira -o reduction
      loopgraph integrals --loops 2 --legs 5 --on-shell --point point.json --modulus 2147483647
    """
    from loopgraph.formats import read_point
    from loopgraph.formats.writing import deliver, scalar_format
    from loopgraph.integration import scalars
    from loopgraph.kinematics.helicity import helicity_point
    from loopgraph.kinematics.point import Point

    target = output or sys.stdout
    format = scalar_format(target, format, name, total.loops, modulus)
    point: Point | str
    if path is not None and (helicity, seed) == (None, None):
        point = read_point(path, total.legs)
    elif path is None and helicity is not None:
        symbolic = total.word == "gggg" and seed is None
        point = helicity if symbolic else helicity_point(helicity, seed=seed or 0)
    else:
        raise InputError("give either --point FILE, or --helicity with or without --seed")
    found = scalars.integrals(total, point, modulus=modulus)
    summary = deliver(found, target, format, True, None, None, None, called=name)
    if output is not None:
        click.echo(f"wrote {output}: {summary}", err=True)
