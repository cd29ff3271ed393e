"""``loopgraph draw``."""

from typing import Any

import click

from loopgraph.cli.options import with_sum
from loopgraph.graphs.sums import DiagramSum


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
@click.option("--topologies", is_flag=True, help="One picture for all ghost assignments.")
@click.option("--title", help="Plain text for the top of each page.")
@click.option("--columns", type=int, help="Pictures in a row.")
@click.option("--page", type=int, help="Only this page, counting from 1.")
def draw(total: DiagramSum, output: str, **options: Any) -> None:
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

    drawing.draw(total, output, **options)
    click.echo(f"wrote {output}", err=True)
