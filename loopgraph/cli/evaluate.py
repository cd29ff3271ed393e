"""``loopgraph evaluate``."""

import json
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from pathlib import Path

import click

from loopgraph.cli.options import opened, output_option, parse_fraction, with_sum
from loopgraph.cli.points import PointChoice, with_point
from loopgraph.errors import InputError
from loopgraph.files import suffix_of
from loopgraph.graphs.sums import DiagramSum


@click.command()
@with_sum
@with_point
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
    choice: PointChoice,
    d: Fraction | None,
    method: str | None,
    modulus: int | None,
    rounded: bool,
    output: Path | None,
) -> None:
    """Evaluate at a point; the value is the last line printed.

    A point that is made here is printed first, so that the output is a file for --point. A random
    one is on shell if the sum is. With -o FILE.json the output is one JSON object, and the value
    is printed as well.

    \b
    Examples:
      loopgraph evaluate --loops 2 --legs 4 --seed 7
      loopgraph evaluate --loops 1 --legs 4 --on-shell --helicity ++--
      loopgraph evaluate --loops 0 --legs 4 --helicity --++ --point momenta.txt --incoming 2
      loopgraph evaluate --loops 1 --legs cbg --kernel --point point.json
      loopgraph evaluate --loops 2 --legs 8 --modulus 2147483647
    """
    from loopgraph.formats.numerals import number_text
    from loopgraph.formats.points import point_text

    if rounded and modulus is not None:
        raise InputError("give either --float or --modulus, not both")
    point = choice.point(total.word, total.model, total.loops, total.on_shell, modulus)
    path = choice.path
    try:
        value = total.evaluate(point, method, modulus=modulus, d=d)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else error) from None
    if rounded and point.exact:
        with localcontext(Context(prec=17)):  # unlike a float, this cannot overflow
            value = format(Decimal(value.numerator) / value.denominator, "g")
    text = number_text(value, point.precision)
    if suffix_of(output) == "json":
        with opened(output, plain=False) as out:
            out.write(f'{{"point": {point_text(point)}, "value": {json.dumps(text)}}}\n')
        click.echo(text)
        return
    with opened(output) as out:
        if path is None or choice.helicity is not None:
            out.write(point_text(point))
        print(text, file=out)
