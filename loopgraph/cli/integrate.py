"""``loopgraph integrate``."""

from pathlib import Path

import click

from loopgraph.cli.options import opened, output_option
from loopgraph.graphs.theories import WEIGHTS

_UNIT = """\
d = 4 - 2 eps. Each loop carries g^2 N eta (p^2)^(-eps) / (4 pi)^(d/2), with p Euclidean
and eta = Gamma(1-eps)^2 Gamma(1+eps) / Gamma(1-2 eps)."""


@click.command()
@click.option("--loops", "-L", type=int, required=True, help="Number of loops: 1 or 2.")
@click.option(
    "--legs",
    "-n",
    default="2",
    metavar="2|gg|cb|bc",
    show_default=True,
    help="Two gluons, or a ghost and an antighost.",
)
@click.option("--kernel", is_flag=True, expose_value=False, help="Implied: the 1PI kernel.")
@click.option(
    "--theory",
    default="ym",
    metavar="[ym|gluon]",
    show_default=True,
    help="With or without ghosts.",
)
@click.option("--weights", type=click.Choice(WEIGHTS), default="planar", show_default=True)
@click.option("--order", type=int, default=0, show_default=True, help="Last power of eps shown.")
@output_option
def integrate(
    loops: int, legs: str, theory: str, weights: str, order: int, output: Path | None
) -> None:
    """Integrate a two-point kernel, exactly in d and as a series in eps.

    \b
    Examples:
      loopgraph integrate --loops 2
      loopgraph integrate --loops 2 --legs cb --order 2
      loopgraph integrate --loops 2 --weights feynman
    """
    from loopgraph.integration.series import Integrated, series_text
    from loopgraph.integration.two_point import two_point

    word = "gg" if legs == "2" else legs
    result = two_point(loops, word, weights, theory)
    parts: dict[str, Integrated]
    if result.longitudinal is None:
        parts = {"coefficient of p^2": result}
    else:
        parts = {
            "longitudinal part, the coefficient of p_mu p_nu": result.longitudinal,
            "transverse part, the coefficient of p^2 delta_mu_nu - p_mu p_nu": result,
        }
    lines = [f"{loops}-loop kernel with legs {word}, theory {theory}, {weights} weights", _UNIT]
    for title, part in parts.items():
        series = series_text(part, order)
        lines += ["", f"{title}:", f"  exact:  {part.exact}", f"  series: {series}"]
    with opened(output) as out:
        print(*lines, sep="\n", file=out)
