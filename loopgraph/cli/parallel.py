"""The options that say where the pieces of a long job run and are kept."""

from contextlib import AbstractContextManager, nullcontext
from functools import wraps
from pathlib import Path
from typing import Any

import click

from loopgraph.cli.options import Command, stacked
from loopgraph.errors import InputError, warn
from loopgraph.files import discard_drafts

_options = stacked(
    click.option(
        "--jobs", "-j", type=click.IntRange(min=1), default=1, metavar="N", help="Use N cores."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
    click.option(
        "--wait",
        type=click.FloatRange(min=0),
        metavar="SECONDS",
        help="Give up when the scheduler has had no worker for this long; inf for never. "
        "[default: 60]",
    ),
    click.option(
        "--work-dir",
        type=click.Path(file_okay=False, path_type=Path),
        help="Keep finished pieces here, so that the same command can resume. "
        "[default with -o FILE: FILE.pieces]",
    ),
)


def with_workers(command: Command) -> Command:
    """Add the options, and hand the command an `executor` and a `folder` in their place.

    The command must have `output_option`.
    """

    @wraps(command)
    def run(
        *first: Any,
        jobs: int,
        scheduler: str | None,
        wait: float | None,
        work_dir: Path | None,
        **rest: Any,
    ) -> None:
        from loopgraph.jobs import Cluster, connect, local_workers

        if scheduler and jobs > 1:
            raise InputError("give either --jobs or --scheduler, not both")
        if wait is not None and not scheduler:
            warn("--wait is not used: it applies to the workers of a --scheduler")
        output = rest["output"]
        if work_dir is None and output is not None and (output.is_file() or not output.exists()):
            work_dir = output.with_name(output.name + ".pieces")
        if work_dir is not None and output is not None and work_dir.is_dir():
            discard_drafts(output)
        workers: AbstractContextManager[Any] = (
            connect(scheduler) if scheduler else local_workers(jobs) if jobs > 1 else nullcontext()
        )
        with workers as executor:
            if scheduler and wait is not None:
                executor = Cluster(executor, wait)
            command(*first, executor=executor, folder=work_dir, **rest)

    return _options(run)
