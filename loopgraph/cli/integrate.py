"""``loopgraph integrate``."""

from fractions import Fraction
from pathlib import Path

import click

from loopgraph.cli.options import nf_option, opened, output_option, weights_option, xi_option
from loopgraph.graphs.theories import THEORIES

_UNIT = """\
d = 4 - 2 eps. Each loop carries g^2 N eta (p^2)^(-eps) / (4 pi)^(d/2), with p Euclidean
and eta = Gamma(1-eps)^2 Gamma(1+eps) / Gamma(1-2 eps)."""
LEADING_COLOUR = (
    "Leading colour: N is large at fixed nf/N, so C_F is N/2, and terms in 1/N^2 are left out."
)


def theory_text(theory: str, nf_over_n: Fraction | None, xi: Fraction | None) -> str:
    """The theory for a heading, with nf/N if it has quarks and xi if that is not 0."""
    flavours = f", nf/N = {'z' if nf_over_n is None else nf_over_n}" * THEORIES[theory].quarks
    gauge = ", any xi" if xi is None else f", xi = {xi}" if xi else ""
    return f"theory {theory}{flavours}{gauge}"


@click.command()
@click.option("--loops", "-L", type=int, required=True, help="Number of loops: 1, 2 or 3.")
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
    metavar="[ym|qcd|gluon]",
    show_default=True,
    help="qcd adds quark loops, and gluon leaves out the ghosts.",
)
@nf_option
@xi_option
@weights_option
@click.option("--order", type=int, default=0, show_default=True, help="Last power of eps shown.")
@output_option
def integrate(
    loops: int,
    legs: str,
    theory: str,
    nf_over_n: Fraction | None,
    xi: Fraction | None,
    weights: str,
    order: int,
    output: Path | None,
) -> None:
    """Integrate a two-point kernel, exactly in d and as a series in eps.

    \b
    Examples:
      loopgraph integrate --loops 2
      loopgraph integrate --loops 2 --legs cb --order 2
      loopgraph integrate --loops 3 --theory qcd
      loopgraph integrate --loops 2 --xi symbol
      loopgraph integrate --loops 2 --weights feynman
    """
    from loopgraph.integration.propagators.series import Integrated, checked_order, series_text
    from loopgraph.integration.propagators.two_point import two_point

    word = "gg" if legs == "2" else legs
    checked_order(order, loops)  # before the work, not after it
    result = two_point(loops, word, weights, theory, nf_over_n, xi)
    parts: dict[str, Integrated]
    if result.longitudinal is None:
        parts = {"coefficient of p^2": result}
    else:
        parts = {
            "longitudinal part, the coefficient of p_mu p_nu": result.longitudinal,
            "transverse part, the coefficient of p^2 delta_mu_nu - p_mu p_nu": result,
        }
    setting = f"{theory_text(theory, nf_over_n, xi)}, {weights} weights"
    lines = [f"{loops}-loop kernel with legs {word}, {setting}", _UNIT]
    if THEORIES[theory].quarks:
        lines.append(LEADING_COLOUR)
    for title, part in parts.items():
        series = series_text(part, order)
        lines += ["", f"{title}:", f"  exact:  {part.exact}", f"  series: {series}"]
    with opened(output) as out:
        print(*lines, sep="\n", file=out)
