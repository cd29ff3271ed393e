"""``loopgraph integrand``."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from loopgraph.cli.options import text_file, with_sum
from loopgraph.cli.parallel import with_workers
from loopgraph.graphs.sums import DiagramSum


def file_or_folder(context: click.Context, _: click.Parameter, path: str | None) -> Path | None:
    """Kira's files go into a folder, which `write` checks."""
    kira = (context.params.get("format") or "").lower() == "kira"
    return Path(path) if kira and path and path != "-" else text_file(path)


@click.command()
@with_sum
@click.option(
    "--format",
    "-f",
    is_eager=True,
    metavar="NAME",
    help="An expression: text, latex, form, mathematica, json. An integral family: pysecdec, "
    "kira, feyncalc. Diagrams: graphml, dot, diagrams-json, and form-diagrams, which FORM "
    "can expand. [default: by FILE's suffix, else text]",
)
@click.option(
    "--average/--no-average",
    default=True,
    help="Write all L! labellings of the faces, so that the expression equals `evaluate`, or only "
    "one, which has the same integral. json and the families hold one. [default: all]",
)
@click.option(
    "--name", metavar="NAME", help="What a file for FORM calls the expression. [default: integrand]"
)
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    callback=file_or_folder,
    help="Write here instead of to standard output; compressed if the name ends in .gz. For "
    "kira, a folder.",
)
@with_workers
def integrand(
    total: DiagramSum,
    format: str | None,
    average: bool,
    name: str | None,
    output: Path | None,
    executor: Any,
    folder: Path | None,
) -> None:
    """Write the expression, its integral family or its diagrams.

    A file appears whole or not at all. If a run with -o is stopped, the same command resumes it.

    \b
    Examples:
      loopgraph integrand --loops 1 --legs 2 --kernel
      loopgraph integrand --loops 2 --legs 4 --on-shell -o integrand.frm --jobs 2
      loopgraph integrand --loops 2 --legs 2 --kernel --format kira -o reduction
      loopgraph integrand --loops 1 --legs cbg --kernel -o diagrams.graphml
    """
    from loopgraph.formats.writing import deliver

    if folder is None and output is not None and output.is_dir():
        folder = output / "integrand.pieces"
    say = partial(click.echo, err=True)
    target = output or sys.stdout
    summary = deliver(total, target, format, average, None, executor, folder, say, name)
    if output is not None:
        say(f"wrote {output}: {summary}")
