"""The ``loopgraph`` command: arguments and printing only.

Exit status: 0 fine, 1 a check failed, 2 bad input, 130 interrupted.
"""

import os
import sys
import warnings
from typing import Any

import click

from loopgraph import __version__
from loopgraph.cli import (
    amplitude,
    audit,
    beta,
    diagrams,
    draw,
    evaluate,
    integrals,
    integrand,
    integrate,
    verify,
)
from loopgraph.errors import InputError, InputWarning
from loopgraph.progress import show_progress


class _Refusal(click.ClickException):
    exit_code = 2


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Warning: {message}", err=True)


class _Commands(click.Group):
    """Turns expected failures into one line and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with show_progress(sys.stderr.isatty()), warnings.catch_warnings():
                warnings.simplefilter("default", InputWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from None
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(141)
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise _Refusal(f"{where}{error.strerror or error}") from None
        except MemoryError:
            raise _Refusal("out of memory: ask for fewer loops or legs") from None
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="loopgraph")
def cli() -> None:
    """Planar Yang-Mills loop integrands by off-shell recursion (arXiv:2604.20377).

    \b
    Examples:
      loopgraph integrand --loops 2 --legs 4 --on-shell -o integrand.txt
      loopgraph diagrams --loops 2 --legs 2 --kernel
      loopgraph evaluate --loops 2 --legs 6
      loopgraph audit --loops 3 --legs 2 --kernel
    """


cli.add_command(diagrams.diagrams)
cli.add_command(integrand.integrand)
cli.add_command(evaluate.evaluate)
cli.add_command(audit.audit)
cli.add_command(verify.verify)
cli.add_command(draw.draw)
cli.add_command(integrals.integrals)
cli.add_command(integrate.integrate)
cli.add_command(beta.beta)
cli.add_command(amplitude.amplitude)
cli.add_command(amplitude.form_factor)


def main() -> None:
    """Run the command."""
    sys.set_int_max_str_digits(0)  # exact values can have many thousands of digits
    cli(prog_name="loopgraph")
