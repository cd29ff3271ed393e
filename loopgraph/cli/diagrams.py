"""``loopgraph diagrams``."""

from pathlib import Path

import click

from loopgraph.cli.options import opened, output_option, with_sum
from loopgraph.files import suffix_of
from loopgraph.graphs.sums import DiagramSum
from loopgraph.progress import track

_FORMATS = {"json": "diagrams-json", "graphml": "graphml", "dot": "dot", "gv": "dot"}


@click.command()
@with_sum
@click.option("--count", is_flag=True, help="Print the number of diagrams only.")
@output_option
def diagrams(total: DiagramSum, count: bool, output: Path | None) -> None:
    """Count and list the diagrams.

    A diagram is shown as its vertices, each with its lines clockwise: legs are numbers and inner
    lines are letters. A ghost's arrow arrives by a line marked < and leaves by one marked >;
    a quark has << and >>, and any further field a colon and its letter.

    With -o, the suffixes .json, .graphml and .dot choose those formats.

    \b
    Examples:
      loopgraph diagrams --loops 2 --legs 2 --kernel
      loopgraph diagrams --loops 1 --legs cbg --kernel
      loopgraph diagrams --loops 3 --legs 4 --on-shell --count
      loopgraph diagrams --loops 2 --legs 3 --theory qcd --where quarks=1 --where "S<1"
    """
    if output is not None and not count and suffix_of(output) in _FORMATS:
        from loopgraph.formats import write

        write(total, output, _FORMATS[suffix_of(output)])
        return
    with opened(output) as out:
        if count:
            print(len(total), file=out)
            return
        print(f"{len(total)} diagrams in {total!r}", file=out)
        row = "{:>7} {:>7} {:>5} {:>6} {:>2}  {}".format
        print(row("index", "weight", "sign", "S", "r", "vertices"), file=out)
        for index, d in zip(total.indices, track(total, "listing", len(total)), strict=True):
            cells = index, str(d.weight), f"{d.sign:+}", str(d.symmetry_factor), d.r, d
            print(row(*cells), file=out)
