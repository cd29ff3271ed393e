"""The options that several commands share."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import wraps
from itertools import chain, product
from pathlib import Path
from typing import IO, Any

import click
from click.core import ParameterSource

from loopgraph.errors import InputError
from loopgraph.files import PathLike, check_suffix, check_writable, same_file, whole_file
from loopgraph.graphs import size
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.requests import requested
from loopgraph.graphs.sums import Choice, DiagramSum
from loopgraph.graphs.theories import WEIGHTS
from loopgraph.theories.files import BUILT_IN
from loopgraph.theories.theory import Theory, theory

Command = Callable[..., None]


def parse_legs(text: str) -> int | str:
    """A number of legs, or else a word."""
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


def parse_fraction(text: str) -> Fraction:
    """A number such as 5/3 or 0.25, exactly."""
    try:
        if not re.search(r"[eE][+-]?\d{4}", text):  # which would take long to spell out
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise click.BadParameter(f"{text!r} is not a number such as 2, 5/3 or 0.25")


def _parameter(text: str) -> Fraction | None:
    return None if text.lower() in ("symbol", "none", "xi", "z") else parse_fraction(text)


def _theory(context: click.Context, _: object, source: str) -> Theory:
    """The theory, whose file is remembered so that no output can take its place."""
    if source not in BUILT_IN:
        if not Path(source).suffix and not os.path.exists(source):
            raise click.BadParameter(
                f"unknown theory: {source!r} is not one of {', '.join(BUILT_IN)}, and is no file"
            )
        context.meta["theory file"] = source
    return theory(source)


def parse_numbers(text: str) -> dict[str, Fraction]:
    """Named numbers such as ``s12=-3/4,s23=1``."""
    numbers = {}
    for part in text.split(","):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals:
            raise click.BadParameter(
                f"{part!r} is not like s12=-3/4 or lam=1/2; decimals take a point"
            )
        if name in numbers:
            raise click.BadParameter(f"{name} is given twice")
        numbers[name] = parse_fraction(value)
    return numbers


def _couplings(_: object, __: object, texts: tuple[str, ...]) -> dict[str, Fraction]:
    return parse_numbers(",".join(texts)) if texts else {}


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
theory_option = click.option(
    "--theory",
    default="ym",
    metavar="NAME|FILE",
    callback=_theory,
    show_default=True,
    help=f"{', '.join(BUILT_IN)}, or a TOML file with your own fields and vertices.",
)


def gauge_theory_option(default: str) -> Callable[[Command], Command]:
    """``--theory`` for a command that needs a gauge theory."""
    return click.option(
        "--theory",
        default=default,
        metavar="NAME|FILE",
        callback=_theory,
        show_default=True,
        help="ym, qcd, n4, n2 or n1, or a TOML file that adds such spinors to ym.",
    )


couplings_option = click.option(
    "--coupling",
    "--couplings",
    "couplings",
    multiple=True,
    metavar="NAME=NUMBER",
    callback=_couplings,
    help="A number for a coupling of the theory. May be repeated. [default: a symbol]",
)
weights_option = click.option(
    "--weights", type=click.Choice(WEIGHTS), default="planar", show_default=True
)
nf_option = click.option(
    "--nf-over-n",
    type=_parameter,
    metavar="NUMBER",
    help="In a theory with quarks: flavours over colours, such as 5/3. [default: the symbol z]",
)
xi_option = click.option(
    "--xi",
    type=_parameter,
    default="0",
    metavar="NUMBER|symbol",
    help="The gauge parameter: 0 is Feynman gauge and 1 Landau gauge. [default: 0]",
)

_SUM_OPTIONS = {
    "loops": click.option("--loops", "-L", type=int, help="Number of loops."),
    "legs": click.option(
        "--legs",
        "-n",
        type=parse_legs,
        metavar="N|WORD",
        help="Number of gluons, or of the theory's first field; or a word such as cbg or qQgg.",
    ),
    "kernel": click.option("--kernel", is_flag=True, help="The 1PI kernel, not the integrand."),
    "theory": theory_option,
    "nf_over_n": nf_option,
    "xi": xi_option,
    "couplings": couplings_option,
    "weights": weights_option,
    "snails": click.option(
        "--snails", is_flag=True, help="Keep leg-free pieces that hang on one vertex."
    ),
    "on_shell": click.option(
        "--on-shell",
        is_flag=True,
        help="Drop loops on external legs; expressions use k_i^2 = 0 and e_i.k_i = 0.",
    ),
    "limit": limit_option,
    "where": click.option(
        "--where",
        multiple=True,
        metavar="NAME=NUMBER",
        help="Only diagrams with this weight, sign, S, r, or number of ghost lines (ghosts), quark "
        "loops (quarks), gluino loops (gluinos) or quartic vertices (quartic); or so many lines "
        "of a field (s=2) or vertices of a word (ssg>0). Also !=, <, <=, >, >=. May be repeated.",
    ),
    "index": click.option(
        "--index",
        metavar="I,J-K",
        help="Only these diagrams, numbered as `diagrams` lists them. Also like '<10', or as "
        "they are printed.",
    ),
    "diagram": click.option(
        "--diagram",
        metavar="TEXT",
        help="One diagram as it is printed, such as '(1 a b)(a 2 b)', in place of --loops and "
        "--legs.",
    ),
}
request_options = stacked(*_SUM_OPTIONS.values())


def typed(name: str) -> bool:
    """Whether the user gave this option."""
    return click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT


def requested_sum(
    kernel: bool, where: tuple[str, ...], index: str | None, diagram: str | None, **request: Any
) -> DiagramSum:
    """The sum that `request_options` describe."""
    conditions: list[Choice] = list(where)
    if diagram is not None:
        one = Diagram.parse(diagram, theory=request["theory"])
        if request["loops"] is None and request["legs"] is None:
            kernel |= one.shape.is_kernel and not request["on_shell"]
            request |= {"loops": one.loops, "legs": one.word}
            request["snails"] |= one.shape.has_snail
            request["theory"] = request["theory"] if typed("theory") else one.model
    for name in ("loops", "legs"):
        if request[name] is None:
            raise click.UsageError(f"Missing option '--{name}'.")
    if kernel and request["on_shell"]:
        raise InputError("--on-shell applies to integrands: leave out --kernel or --on-shell")
    total = requested("kernel" if kernel else "integrand", **request)
    conditions += [indices_in(total, text) for text in (index, diagram) if text is not None]
    return total.where(*conditions)


def indices_in(total: DiagramSum, text: str) -> Choice:
    """Read ``3,10-19``, ``<10``, or printed diagrams with commas between them."""
    if re.match(r"\s*[<>!=]", text) and "(" not in text:
        return f"index{text}"
    found = []
    for part in re.split(r",(?![^(]*\))", text):
        match = re.fullmatch(r"\s*([0-9]{1,99})(?:-([0-9]{1,99}))?\s*", part)
        if "(" in part:
            found.append(range(index := total.index(part), index + 1))
        elif match and (run := range(int(match[1]), int(match[2] or match[1]) + 1)):
            found.append(run)
        else:
            raise InputError(f"{part!r} is neither an index nor a range such as 10-19")
    return chain(*found)


def with_sum(command: Command) -> Command:
    """Add `request_options`, and hand the command the sum as its first argument."""

    @wraps(command)
    def run(**options: Any) -> None:
        check_distinct({}, {"-o": options.get("output")})
        command(requested_sum(**{name: options.pop(name) for name in _SUM_OPTIONS}), **options)

    return request_options(run)


def text_file(path: str | None) -> Path | None:
    """The file for a command's text, or None for standard output."""
    if path is None or path == "-":
        return None
    if Path(path).suffix.lower() in (".pdf", ".png", ".svg"):
        raise InputError(
            f"cannot write text to {path}: for pictures, use loopgraph draw, or --plot"
        )
    return check_writable(path)


def check_distinct(
    inputs: Mapping[str, PathLike | None], outputs: Mapping[str, PathLike | None]
) -> None:
    """Refuse to write over a file that the command reads, or twice to one file.

    Each maps the name of an option to its path. A folder as an output stands for Kira's files.
    """
    inputs = {**inputs, "--theory": click.get_current_context().meta.get("theory file")}
    taken = [(option, Path(path)) for option, path in inputs.items() if path is not None]
    for option, path in outputs.items():
        if path is None:
            continue
        files = [Path(path)]
        if files[0].is_dir():
            from loopgraph.formats.kira import FILES

            files = [Path(path, name) for name in FILES]
        for file, (other_option, other) in product(files, taken):
            if same_file(file, other):
                raise InputError(
                    f"{option} {path} would overwrite {other}, the file of {other_option}: "
                    "choose another name"
                )
        taken += [(option, file) for file in files]


output_option = click.option(
    "--output",
    "-o",
    metavar="FILE",
    callback=lambda _, __, path: text_file(path),
    help="Write here instead of to standard output; compressed if the name ends in .gz.",
)


@contextmanager
def opened(output: Path | None, *, plain: bool = True) -> Iterator[IO[str]]:
    """The stream for a command's result, which is `plain` text unless the suffix has chosen."""
    if output is None:
        yield sys.stdout
        sys.stdout.flush()
    else:
        if plain:
            check_suffix(output, "plain text")
        with whole_file(output) as stream:
            yield stream
