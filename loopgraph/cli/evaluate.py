"""``loopgraph evaluate``."""

import json
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from pathlib import Path

import click

from loopgraph.cli.options import opened, output_option, parse_fraction, with_sum
from loopgraph.errors import InputError
from loopgraph.files import suffix_of
from loopgraph.graphs.sums import DiagramSum


@click.command()
@with_sum
@click.option(
    "--point", "path", metavar="FILE", help="A JSON point file. [default: a random point]"
)
@click.option("--helicity", metavar="SIGNS", help="A random on-shell point, such as ++--.")
@click.option("--seed", type=int, help="Chooses the random point. [default: 0]")
@click.option("--dimension", type=int, help="Length of the random point's vectors.")
@click.option(
    "--d",
    "d",
    type=parse_fraction,
    metavar="NUMBER",
    help="The trace of the metric. [default: the length of the vectors]",
)
@click.option("--method", type=click.Choice(["currents", "diagrams"]), help="[default: the faster]")
@click.option("--modulus", type=int, metavar="PRIME", help="Compute modulo this prime.")
@click.option("--float", "rounded", is_flag=True, help="Print an exact value as a decimal.")
@output_option
def evaluate(
    total: DiagramSum,
    path: str | None,
    helicity: str | None,
    seed: int | None,
    dimension: int | None,
    d: Fraction | None,
    method: str | None,
    modulus: int | None,
    rounded: bool,
    output: Path | None,
) -> None:
    """Evaluate at a point; the value is the last line printed.

    A random point, which is on shell if the sum is, is printed first. The output is a file for
    --point. With -o FILE.json it is one JSON object, and the value is printed as well.

    \b
    Examples:
      loopgraph evaluate --loops 2 --legs 4 --seed 7
      loopgraph evaluate --loops 1 --legs 4 --on-shell --helicity ++--
      loopgraph evaluate --loops 1 --legs cbg --kernel --point point.json
      loopgraph evaluate --loops 2 --legs 8 --modulus 2147483647
    """
    from loopgraph.formats.points import point_text, read_point
    from loopgraph.kinematics.seeded import random_point

    if rounded and modulus is not None:
        raise InputError("give either --float or --modulus, not both")
    if path is not None:
        if (helicity, seed, dimension) != (None, None, None):
            raise InputError(
                "--point fixes the point: leave out --helicity, --seed and --dimension"
            )
        point = read_point(path, total.legs)
    elif helicity is not None:
        from loopgraph.kinematics.helicity import helicity_point

        if set(total.word) & set("bc"):
            raise InputError(f"--helicity needs gluon legs, not {total.word}")
        if len(helicity) != total.legs:
            raise InputError(f"--helicity {helicity} needs one sign for each of {total.legs} legs")
        point = helicity_point(helicity, total.loops, seed=seed or 0, dimension=dimension)
    else:
        dimension = 4 if dimension is None else dimension
        point = random_point(
            total.loops, total.word, seed=seed or 0, dimension=dimension, on_shell=total.on_shell
        )
    try:
        value = total.evaluate(point, method, modulus=modulus, d=d)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else error) from None
    if rounded and point.exact:
        with localcontext(Context(prec=17)):  # unlike a float, this cannot overflow
            value = format(Decimal(value.numerator) / value.denominator, "g")
    text = str(value).strip("()")
    if suffix_of(output) == "json":
        with opened(output, plain=False) as out:
            out.write(f'{{"point": {point_text(point)}, "value": {json.dumps(text)}}}\n')
        click.echo(text)
        return
    with opened(output) as out:
        if path is None:
            out.write(point_text(point))
        print(text, file=out)
