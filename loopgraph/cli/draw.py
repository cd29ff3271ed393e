"""``loopgraph draw``."""

import re
from collections.abc import Callable
from fractions import Fraction
from itertools import chain
from typing import Any

import click

from loopgraph.cli.options import with_sum
from loopgraph.errors import InputError
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum

_QUANTITIES: dict[str, Callable[[Diagram], int | Fraction]] = {
    "weight": lambda d: d.weight,
    "sign": lambda d: d.sign,
    "S": lambda d: d.symmetry_factor,
    "r": lambda d: d.r,
    "ghosts": lambda d: sum(line.species == "ghost" for line in d.lines),
    "quartic": lambda d: sum(len(vertex) == 4 for vertex in d.vertices),
}


def _indices(text: str) -> list[range]:
    found = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d+)(?:-(\d+))?\s*", part)
        if not match or not (run := range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise click.BadParameter(f"{part!r} is neither an index nor a range such as 10-19")
        found.append(run)
    return found


def _condition(text: str) -> Callable[[Diagram], bool]:
    match = re.fullmatch(r"\s*(\w+)\s*(!?=)\s*([+-]?\d+(?:/0*[1-9]\d*)?)\s*", text)
    if not match or match[1] not in _QUANTITIES:
        raise click.BadParameter(
            f"{text!r} is not NAME=NUMBER or NAME!=NUMBER; the names are {', '.join(_QUANTITIES)}"
        )
    quantity, wanted, value = _QUANTITIES[match[1]], match[2] == "=", Fraction(match[3])
    return lambda diagram: (quantity(diagram) == value) == wanted


@click.command()
@with_sum
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    required=True,
    help="A .png, .svg or .pdf file; .tex for a TikZ document, .tikz for its pictures alone.",
)
@click.option(
    "--view",
    type=click.Choice(["plain", "audit", "sewing", "history"]),
    default="plain",
    show_default=True,
    help="audit: loop values, r, S and g. sewing: the last steps. history: all steps.",
)
@click.option("--momenta", is_flag=True, help="Label the lines with their momenta.")
@click.option(
    "--index",
    type=_indices,
    metavar="I,J-K",
    help="Only these diagrams, numbered as `diagrams` lists them.",
)
@click.option(
    "--where",
    type=_condition,
    multiple=True,
    metavar="NAME=NUMBER",
    help="Only diagrams with this weight, sign, S, r, or number of ghost lines (ghosts) or of "
    "quartic vertices (quartic). Also with !=. May be repeated.",
)
@click.option("--topologies", is_flag=True, help="One picture for all ghost assignments.")
@click.option("--title", help="Plain text for the top of each page.")
@click.option("--columns", type=int, help="Pictures in a row.")
@click.option("--page", type=int, help="Only this page, counting from 1.")
def draw(
    total: DiagramSum,
    output: str,
    index: list[range] | None,
    where: tuple[Callable[[Diagram], bool], ...],
    **options: Any,
) -> None:
    """Draw the diagrams, or the sewings behind them.

    A long sum becomes a PDF with many pages.

    \b
    Examples:
      loopgraph draw --loops 2 --legs 2 --kernel -o kernel.pdf
      loopgraph draw --loops 2 --legs 4 --on-shell --topologies -o topologies.pdf
      loopgraph draw --loops 3 --legs 2 --kernel --where r=1 --view audit -o audit.pdf
      loopgraph draw --loops 2 --legs 3 --kernel --index 7 --view sewing -o sewing.tex
    """
    from loopgraph import drawing

    def wanted(diagram: Diagram) -> bool:
        return all(condition(diagram) for condition in where)

    def listed(position: int) -> bool:
        if position >= len(total):
            raise InputError(f"no diagram {position}: the indices run from 0 to {len(total) - 1}")
        return wanted(total[position])

    select = filter(listed, chain(*index)) if index else wanted if where else None
    drawing.draw(total, output, select=select, **options)
    click.echo(f"wrote {output}", err=True)
