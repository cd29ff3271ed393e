"""``loopgraph integrals``."""

import sys
from pathlib import Path

import click

from loopgraph.cli.integrand import file_or_folder
from loopgraph.cli.options import with_sum
from loopgraph.cli.points import PointChoice, with_point
from loopgraph.errors import InputError
from loopgraph.graphs.sums import DiagramSum


@click.command()
@with_sum
@with_point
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
    choice: PointChoice,
    modulus: int | None,
    format: str | None,
    name: str | None,
    output: Path | None,
) -> None:
    """Write a sum as scalar integrals, to which a reducer's table applies as it is.

    Four gluons with --helicity alone keep s12 and s23 as symbols.

    \b
    Examples:
      loopgraph integrals --loops 1 --legs 4 --on-shell --helicity --++
      loopgraph integrals --loops 2 --legs 4 --on-shell --helicity ++++ -f kira -o reduction
      loopgraph integrals --loops 2 --legs 5 --on-shell --point point.json --modulus 2147483647
    """
    from loopgraph.formats.writing import deliver, scalar_format
    from loopgraph.integration import scalars

    target = output or sys.stdout
    format = scalar_format(target, format, name, total.loops, modulus)
    given = {option for option, value in vars(choice).items() if value is not None}
    if not given:
        raise InputError("choose the legs' momenta with --helicity, --point or --seed")
    symbolic = (
        choice.helicity if given == {"helicity"} and total._polarized == (True,) * 4 else None
    )
    point = symbolic or choice.point(total.word, total.model, 0, total.on_shell, modulus)
    found = scalars.integrals(total, point, modulus=modulus)
    summary = deliver(found, target, format, True, None, None, None, called=name)
    if output is not None:
        click.echo(f"wrote {output}: {summary}", err=True)
