"""``loopgraph draw``."""

import re
from typing import Any

import click

from loopgraph.cli.options import with_sum
from loopgraph.errors import one_of
from loopgraph.graphs.sums import DiagramSum


@click.command()
@with_sum
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    required=True,
    help="A .png, .svg or .pdf file; .tex for a TikZ document, .tikz for its pictures alone; "
    ".html for an atlas to explore in a browser.",
)
@click.option(
    "--view",
    type=click.Choice(["plain", "audit", "sewing", "history"]),
    default="plain",
    show_default=True,
    help="audit: loop values, r, S and g. sewing: the last steps. history: all steps.",
)
@click.option("--momenta", is_flag=True, help="Label the lines with their momenta.")
@click.option("--topologies", is_flag=True, help="One picture for all diagrams of a shape.")
@click.option("--title", help="Plain text for the top of each page.")
@click.option("--columns", type=int, help="Pictures in a row.")
@click.option("--page", type=int, help="Only this page, counting from 1.")
@click.option("--captions/--no-captions", default=True, help="The text under each picture.")
@click.option(
    "--legend/--no-legend",
    default=None,
    help="The stroke of each field.  [default: except in ym, gluon, phi3 and qcd]",
)
@click.option("--leg-names", metavar="A,B,...", help="A label for each leg, in place of 1, 2, ...")
@click.option("--math", is_flag=True, help="Read $...$ in the title and leg names as mathematics.")
@click.option(
    "--colour",
    "--color",
    multiple=True,
    metavar="[PART=]COLOUR",
    help="Of the lines and letters, or of a part such as ghost, quark, photon, gluino or paper. "
    "May be repeated.",
)
@click.option("--linewidth", type=float, help="Of a gluon line, in points.  [default: 0.7]")
@click.option("--scale", type=float, help="The size, where 1 is natural.")
@click.option("--style", metavar="NAME", help="A matplotlib style, such as dark_background.")
def draw(
    total: DiagramSum,
    output: str,
    leg_names: str | None,
    colour: tuple[str, ...],
    style: str | None,
    **options: Any,
) -> None:
    """Draw the diagrams, or the sewings behind them.

    A long sum becomes a PDF with many pages, or one atlas.

    \b
    Examples:
      loopgraph draw --loops 2 --legs 2 --kernel -o kernel.pdf
      loopgraph draw --loops 3 --legs 2 --kernel -o atlas.html
      loopgraph draw --loops 2 --legs 4 --on-shell --topologies -o topologies.pdf
      loopgraph draw --loops 3 --legs 2 --kernel --where r=1 --view audit -o audit.pdf
      loopgraph draw --loops 2 --legs 3 --kernel --index 7 --view sewing -o sewing.tex
    """
    import matplotlib.style

    from loopgraph import drawing

    if leg_names is not None:  # a comma between brackets or dollars is part of a name
        name = r"(?:\$[^$]*\$|\([^()]*\)|[^,])*"
        options["leg_names"] = [
            found.strip() for found in re.findall(f"(?:^|,)({name})", leg_names)
        ]
    parts = (text.rpartition("=") for text in colour)
    styles = ("default", *(name for name in matplotlib.style.available if name[0] != "_"))
    with matplotlib.style.context([] if style is None else one_of("style", style, styles)):
        drawing.draw(total, output, colour={part or "ink": c for part, _, c in parts}, **options)
    click.echo(f"wrote {output}", err=True)
