"""``loopgraph verify``."""

from contextlib import nullcontext
from pathlib import Path

import click

from loopgraph.cli.options import limit_option, opened, output_option, parse_legs
from loopgraph.errors import InputError


@click.command()
@click.option(
    "--seed", type=click.IntRange(0), default=0, show_default=True, help="Chooses the points."
)
@click.option(
    "--full",
    is_flag=True,
    help="Also larger sums, any xi at three loops, and more amplitudes: some minutes.",
)
@click.option("--loops", "-L", type=int, help="With --legs: compare the routes at this size only.")
@click.option(
    "--legs",
    "-n",
    type=parse_legs,
    metavar="N|WORD",
    help="Number of gluons, or a word such as cbg (the kernel alone) or qQgg.",
)
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(min=1),
    default=2,
    metavar="N",
    help="Use 1 core, or 2. [default: 2]",
)
@limit_option
@output_option
def verify(
    seed: int,
    full: bool,
    loops: int | None,
    legs: int | str | None,
    jobs: int,
    limit: int | None,
    output: Path | None,
) -> None:
    """Run the algebra and physics checks, one line each.

    Each route to a number is compared with another at seeded points, with the enumerator of
    Feynman graphs, or with a known result. The last line is the verdict; the exit status is 1 if
    a check fails.

    \b
    Examples:
      loopgraph verify
      loopgraph verify --full --seed 7 -o checks.txt
      loopgraph verify --loops 2 --legs 3
    """
    if (loops is None) != (legs is None):
        raise InputError("--loops and --legs name one size: give both or neither")
    if full and loops is not None:
        raise InputError("--full has its own sizes: leave out --full, or --loops and --legs")

    from loopgraph.checks.identities import routes
    from loopgraph.checks.verify import all_checks, report
    from loopgraph.jobs import local_workers

    with opened(output) as out:
        if loops is not None and legs is not None:
            passed = report(routes(seed, loops, legs, limit), out)
        else:
            # A full run is long, and in one process its lines show how far it has come.
            with local_workers(1) if jobs > 1 and not full else nullcontext() as helper:
                passed = report(all_checks(seed, full, helper), out)
    if not passed:
        if output is not None:
            click.echo(f"A check failed: see {output}.", err=True)
        raise click.exceptions.Exit(1)
