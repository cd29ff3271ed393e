"""``loopgraph beta``."""

from fractions import Fraction
from pathlib import Path

import click

from loopgraph.cli.integrate import LEADING_COLOUR, reduction_text, theory_text
from loopgraph.cli.options import (
    check_distinct,
    gauge_theory_option,
    nf_option,
    opened,
    output_option,
    xi_option,
)
from loopgraph.theories.theory import Theory

_GAMMAS = """
anomalous dimensions: -d ln Z / d ln mu^2 = gamma_0 a + gamma_1 a^2 + ..."""

_BETA = """
beta function: da / d ln mu^2 = -(beta_0 a^2 + beta_1 a^3 + ...)"""


@click.command()
@click.option("--loops", "-L", type=int, default=3, show_default=True, help="1, 2 or 3.")
@gauge_theory_option("ym")
@nf_option
@xi_option
@output_option
def beta(
    loops: int, theory: Theory, nf_over_n: Fraction | None, xi: Fraction | None, output: Path | None
) -> None:
    """Renormalize the sewn kernels: anomalous dimensions and the beta function at leading colour.

    \b
    Examples:
      loopgraph beta
      loopgraph beta --theory qcd
      loopgraph beta --theory n4
      loopgraph beta --loops 2 --theory qcd --nf-over-n 5/3 --xi symbol
    """
    from loopgraph.integration.propagators import renormalisation

    check_distinct({}, {"-o": output})
    result = renormalisation.beta(loops, theory=theory, nf_over_n=nf_over_n, xi=xi)
    lines = [f"{loops}-loop renormalization, {theory_text(theory, nf_over_n, xi)}"]
    lines.append("Minimal subtraction, with a = g^2 N / (4 pi)^2.")
    lines.append(LEADING_COLOUR if theory.Ds is None else reduction_text(theory))
    lines.append(_GAMMAS)
    for name, coefficients in result.anomalous_dimensions.items():
        lines += [f"{name}_{order} = {c}" for order, c in enumerate(coefficients)]
    lines += [_BETA, *(f"beta_{order} = {c}" for order, c in enumerate(result))]
    with opened(output) as out:
        print(*lines, sep="\n", file=out)
