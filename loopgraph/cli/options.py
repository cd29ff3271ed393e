"""The options that several commands share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import IO, Any

import click

from loopgraph.errors import InputError
from loopgraph.files import check_writable, whole_file
from loopgraph.graphs import size, sums

Command = Callable[..., None]


def parse_legs(text: str) -> int | str:
    """A number of gluons, or else a word."""
    try:
        return int(text)
    except ValueError:
        return text


def _limit(text: str) -> int | None:
    """A size limit such as 1e7, or ``none``."""
    try:
        return None if text.lower() == "none" else int(float(text))
    except (ValueError, OverflowError):
        raise click.BadParameter(f"{text!r} is neither a number nor 'none'") from None


def stacked(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator, listed in this order by ``--help``."""

    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


limit_option = click.option(
    "--limit",
    type=_limit,
    default=str(size.LIMIT),
    metavar="N|none",
    show_default=True,
    help="Refuse requests estimated at more diagrams than this.",
)

request_options = stacked(
    click.option("--loops", "-L", type=int, required=True, help="Number of loops."),
    click.option(
        "--legs",
        "-n",
        type=parse_legs,
        required=True,
        metavar="N|WORD",
        help="Number of gluons; with --kernel also a word over g, b, c such as cbg.",
    ),
    click.option("--kernel", is_flag=True, help="The 1PI kernel, not the whole integrand."),
    click.option("--theory", type=click.Choice(size.THEORIES), default="ym", show_default=True),
    click.option("--weights", type=click.Choice(size.WEIGHTS), default="planar", show_default=True),
    click.option("--snails", is_flag=True, help="Keep leg-free pieces that hang on one vertex."),
    click.option(
        "--on-shell",
        is_flag=True,
        help="Drop loops on external legs; expressions use k_i^2 = 0 and e_i.k_i = 0.",
    ),
    limit_option,
)


def requested_sum(kernel: bool, on_shell: bool, **request: Any) -> sums.DiagramSum:
    """The sum that `request_options` describe."""
    if not kernel:
        return sums.integrand(on_shell=on_shell, **request)
    if on_shell:
        raise InputError("--on-shell applies to integrands: leave out --kernel or --on-shell")
    return sums.kernel(**request)


def with_sum(command: Command) -> Command:
    """Add `request_options`, and hand the command the sum as its first argument."""
    names = ("loops", "legs", "kernel", "theory", "weights", "snails", "on_shell", "limit")

    @wraps(command)
    def run(**options: Any) -> None:
        command(requested_sum(**{name: options.pop(name) for name in names}), **options)

    return request_options(run)


def text_file(path: str | None) -> Path | None:
    """The file for a command's text, or None for standard output."""
    if path is None or path == "-":
        return None
    if Path(path).suffix.lower() in (".pdf", ".png", ".svg"):
        raise InputError(f"cannot write text to {path}: for pictures, use loopgraph draw")
    return check_writable(path)


output_option = click.option(
    "--output",
    "-o",
    metavar="FILE",
    callback=lambda _, __, path: text_file(path),
    help="Write here instead of to standard output.",
)


@contextmanager
def opened(output: Path | None) -> Iterator[IO[str]]:
    """The stream for a command's result."""
    if output is None:
        yield sys.stdout
        sys.stdout.flush()
    else:
        with whole_file(output) as stream:
            yield stream
