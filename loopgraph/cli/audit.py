"""``loopgraph audit``."""

from pathlib import Path
from typing import Any

import click

from loopgraph.cli.options import (
    check_distinct,
    opened,
    output_option,
    request_options,
    requested_sum,
    typed,
)
from loopgraph.cli.parallel import with_workers
from loopgraph.errors import InputError, warn
from loopgraph.graphs.sums import DiagramSum

# Spelt out, so that --help need not import the audit.
RULES = (
    "printed-ghost-signs",
    "printed-ghost-signs-and-minus",
    "printed-loop-values",
    "printed-snail-factor",
    "printed-snail-recursion",
)
FORMATS = ("table", "csv", "json", "html")


@click.command()
@request_options
@click.option(
    "--rule",
    type=click.Choice(RULES),
    metavar="NAME",
    help=f"Audit a literal reading of the paper: {', '.join(RULES)}. "
    "Without --loops and --legs, on the smallest sum in which it fails.",
)
@click.option(
    "--explain",
    type=click.IntRange(min=0),
    metavar="INDEX",
    help="Audit only this diagram, numbered as `diagrams` lists them, step by step.",
)
@click.option(
    "--graphs",
    metavar="FILE",
    help="Audit another generator's list: GraphML, or what FORM prints for diagrams_.",
)
@click.option(
    "--field",
    "fields",
    multiple=True,
    metavar="NAME=SPECIES",
    help="With --graphs: this field is a gluon, ghost, quark, photon or scalar; or this "
    "letter of --theory. May be repeated.",
)
@click.option(
    "--select",
    metavar="FILTERS",
    help="With --graphs: how the list was made, such as one-pi,no-snails or connected; any if it "
    "need not be complete. [default: inferred]",
)
@click.option("--problems-only", is_flag=True, help="Leave out the diagrams that are right.")
@click.option(
    "--format",
    "format_",
    type=click.Choice(FORMATS),
    help="[default: by the suffix of -o FILE, else table]",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Chooses the points.")
@click.option(
    "--points",
    type=click.IntRange(min=0),
    default=2,
    show_default=True,
    help="How many points the integrands are compared at; 0 for factors and signs alone.",
)
@output_option
@with_workers
def audit(
    rule: str | None,
    explain: int | None,
    graphs: str | None,
    fields: tuple[str, ...],
    select: str | None,
    problems_only: bool,
    format_: str | None,
    seed: int,
    points: int,
    output: Path | None,
    executor: Any,
    folder: Path | None,
    **request: Any,
) -> None:
    """Check every graph factor against ordinary Feynman graphs.

    Each diagram is listed with its sewings, the weight that they add up to, the weight that the
    sum carries and the weight that an independent enumerator demands. The two integrands are
    then compared exactly. The last line is the verdict, and any mismatch exits with status 1.

    \b
    Examples:
      loopgraph audit --loops 3 --legs 2 --kernel
      loopgraph audit --loops 3 --legs 2 --kernel --explain 40
      loopgraph audit --loops 2 --legs 4 --jobs 2 -o audit.csv
      loopgraph audit --rule printed-loop-values --problems-only
      loopgraph audit --graphs form.log --field eta=ghost
      loopgraph audit --loops 2 --legs ssgg --theory mine.toml
    """
    from loopgraph.checks.audit import Audit, ListAudit, audit_graphs
    from loopgraph.checks.audit.result import format_of
    from loopgraph.checks.audit.run import auditing

    check_distinct({"--graphs": graphs}, {"-o": output})
    format_ = format_ or format_of(output)
    result: Audit | ListAudit
    if graphs is not None:
        model = request.pop("theory")
        for name in filter(
            typed, (*request, "rule", "explain", "seed", "points", "jobs", "scheduler")
        ):
            warn(f"--{name.replace('_', '-')} has no effect with --graphs")
        stated = model if typed("theory") else None
        result = audit_graphs(graphs, fields=_species(fields), select=select, theory=stated)
        with opened(output, plain=False) as out:
            out.write(result.report(format_, problems_only=problems_only))
    elif fields or select is not None:
        raise InputError("--field and --select describe a list of graphs: give --graphs FILE")
    else:
        total = _sum_for(rule, request)
        with auditing(total, rule, explain, seed, points, executor, folder) as result:
            lines = result._lines(format_, problems_only)
            if explain is not None and format_ == "table":
                lines = iter([result.explain(explain), result.verdict])
            with opened(output, plain=False) as out:
                out.writelines(f"{line}\n" for line in lines)
    if output is not None or format_ != "table":
        click.echo(result.verdict, err=output is None)  # data on standard output stay parseable
    if not result.ok:
        raise click.exceptions.Exit(1)


def _species(fields: tuple[str, ...]) -> dict[str, str]:
    pairs = [part.split("=") for text in fields for part in text.split(",")]
    for pair in pairs:
        if len(pair) != 2:
            raise InputError(
                f"--field takes NAME=SPECIES, such as gho=ghost, not {'='.join(pair)!r}"
            )
    meanings = {name.strip(): meaning.strip() for name, meaning in pairs}
    # The case of a species does not matter, but that of a letter does.
    return {name: x.lower() if x.isalpha() and len(x) > 2 else x for name, x in meanings.items()}


def _sum_for(rule: str | None, request: dict[str, Any]) -> DiagramSum:
    """The sum that the options describe, or else the smallest in which a named rule fails."""
    from loopgraph.checks.audit.rules import read_rule

    chosen = read_rule(rule)
    if request["diagram"] is None and None in (request["loops"], request["legs"]):
        if chosen.smallest is None or (request["loops"], request["legs"]) != (None, None):
            raise InputError("give both --loops and --legs, or a --rule with neither")
        given = {name: request[name] for name in request if typed(name)}
        smallest = chosen.smallest
        request = request | {"kernel": True, "loops": smallest.loops, "legs": smallest.word}
        request |= {"theory": smallest.theory, "weights": smallest.weights} | given
    if chosen.snails and (request["loops"] or 0) > 2:  # refused there, unless the rule adds them
        request = request | {"snails": False}
    return requested_sum(**request)
