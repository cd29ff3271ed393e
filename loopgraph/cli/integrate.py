"""``loopgraph integrate``."""

from fractions import Fraction
from pathlib import Path

import click

from loopgraph.cli.options import (
    check_distinct,
    couplings_option,
    nf_option,
    opened,
    output_option,
    parse_legs,
    theory_option,
    weights_option,
    xi_option,
)
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR
from loopgraph.theories.theory import Theory

_UNIT = """\
d = 4 - 2 eps. Each loop carries g^2 N eta (p^2)^(-eps) / (4 pi)^(d/2), with p Euclidean
and eta = Gamma(1-eps)^2 Gamma(1+eps) / Gamma(1-2 eps)."""
LEADING_COLOUR = (
    "Leading colour: N is large at fixed nf/N, so C_F is N/2, and terms in 1/N^2 are left out."
)


def theory_text(theory: Theory, nf_over_n: Fraction | None, xi: Fraction | None) -> str:
    """The theory for a heading, with nf/N if it has quarks and xi if that is not 0."""
    flavours = ""
    if theory.letters(FUNDAMENTAL_SPINOR):
        flavours = f", nf/N = {'z' if nf_over_n is None else nf_over_n}"
    gauge = ", any xi" if xi is None else f", xi = {xi}" if xi else ""
    return f"theory {theory}{flavours}{gauge}"


def reduction_text(theory: Theory) -> str:
    """The sentence that explains a theory's Ds."""
    return f"Dimensional reduction: the trace of the metric is {theory.Ds}, and loops run over d."


@click.command()
@click.option("--loops", "-L", type=int, required=True, help="Number of loops: 1, 2 or 3.")
@click.option(
    "--legs",
    "-n",
    type=parse_legs,
    default="2",
    metavar="2|WORD",
    show_default=True,
    help="Two gluons, or two of the theory's first field; or a letter and its conjugate, as in "
    "cb, qQ for the quark or aa for the photon.",
)
@click.option("--kernel", is_flag=True, expose_value=False, help="Implied: the 1PI kernel.")
@theory_option
@nf_option
@xi_option
@couplings_option
@weights_option
@click.option("--order", type=int, default=0, show_default=True, help="Last power of eps shown.")
@output_option
def integrate(
    loops: int,
    legs: int | str,
    theory: Theory,
    nf_over_n: Fraction | None,
    xi: Fraction | None,
    couplings: dict[str, Fraction],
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
      loopgraph integrate --loops 3 --theory qcd --legs aa
      loopgraph integrate --loops 2 --xi symbol
      loopgraph integrate --loops 2 --weights feynman
    """
    from loopgraph.integration.propagators.series import Integrated, checked_order, series_text
    from loopgraph.integration.propagators.two_point import two_point

    check_distinct({}, {"-o": output})
    checked_order(order, loops)  # before the work, not after it
    result = two_point(loops, legs, weights, theory, nf_over_n, xi, couplings)
    parts: dict[str, Integrated]
    is_quark = result._kernel.word[0] in theory.letters(FUNDAMENTAL_SPINOR)
    usual_dimension = 1 if is_quark else 2
    if result.longitudinal is None:
        parts = {f"coefficient of {'pslash' if is_quark else 'p^2'}": result}
    else:
        parts = {
            "longitudinal part, the coefficient of p_mu p_nu": result.longitudinal,
            "transverse part, the coefficient of p^2 delta_mu_nu - p_mu p_nu": result,
        }
    numbers = "".join(f", {name} = {value}" for name, value in couplings.items())
    setting = f"{theory_text(theory, nf_over_n, xi)}{numbers}, {weights} weights"
    lines = [f"{loops}-loop kernel with legs {result._kernel.word}, {setting}", _UNIT]
    if result.mass_dimension is not None and result.mass_dimension != usual_dimension:
        lines.append(
            f"The kernel has the mass dimension {result.mass_dimension}, so each part also carries "
            f"(p^2)^({(result.mass_dimension - usual_dimension) // 2})."
        )
    if theory.letters(FUNDAMENTAL_SPINOR):
        lines.append(LEADING_COLOUR)
    if theory.Ds is not None:
        lines.append(reduction_text(theory))
    for title, part in parts.items():
        series = series_text(part, order)
        lines += ["", f"{title}:", f"  exact:  {part.exact}", f"  series: {series}"]
    with opened(output) as out:
        print(*lines, sep="\n", file=out)
