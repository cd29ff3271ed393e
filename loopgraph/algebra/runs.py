"""Runs: diagrams that have one denominator and are contracted together."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from math import lcm
from typing import TypeVar

from loopgraph.errors import InputError
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.theories import Parameters

T = TypeVar("T")

#: The symbol for each of the parameters, and what that parameter is.
SYMBOLS = {"z": "nf_over_n", "xi": "xi"}


def runs(diagrams: Iterable[Diagram]) -> Iterator[list[Diagram]]:
    """Neighbouring diagrams of one shape that differ in no more than their ghosts."""
    for _, same_shape in groupby(diagrams, lambda diagram: diagram.shape):
        found: dict[tuple[tuple[int, ...], tuple[int, ...], Parameters], list[Diagram]] = {}
        for d in same_shape:
            found.setdefault((d.quarks, gauge_lines(d), d.parameters), []).append(d)
        yield from found.values()


def gauge_lines(diagram: Diagram) -> tuple[int, ...]:
    """A dart of each line that has a term with xi: each inner gluon line, unless xi is 0."""
    if diagram.parameters.xi == 0:
        return ()
    return tuple(d for d in diagram.shape.line_darts[diagram.legs :] if diagram.field(d) == "g")


def propagators(diagram: Diagram) -> list[tuple[int, int]]:
    """The two regions beside each factor 1/p^2. A line with a gauge term has two factors."""
    shape = diagram.shape
    darts = shape.line_darts[shape.legs :] + gauge_lines(diagram)
    return [(shape.right[dart], shape.left[dart]) for dart in darts]


def whole_weights(run: Sequence[Diagram]) -> tuple[list[int], int]:
    """What multiplies each numerator of a run, as integers over one denominator.

    That is the sign, the weight and a number nf/N. A numerator has cleared the denominator of xi
    from each gluon line, so that is taken out again.
    """
    first, shared = run[0], Fraction(1)
    nf_over_n, xi = first.parameters
    if first.quarks and nf_over_n is not None:
        shared *= nf_over_n**first.quark_loops
    if xi:
        shared /= xi.denominator ** len(gauge_lines(first))
    below = lcm(*(d.weight.denominator for d in run))
    above = (d.sign * d.weight.numerator * below // d.weight.denominator for d in run)
    return [factor * shared.numerator for factor in above], below * shared.denominator


def symbols_of(diagram: Diagram) -> tuple[str, ...]:
    """Those of z and xi that the numerator of a diagram holds."""
    nf_over_n, xi = diagram.parameters
    held = diagram.quarks and nf_over_n is None, xi is None and gauge_lines(diagram)
    return tuple(name for name, present in zip(SYMBOLS, held, strict=True) if present)


def number_for(symbol: str, value: T | None) -> T:
    """The value of z or xi, which a number cannot do without."""
    if value is None:
        name = SYMBOLS[symbol]
        raise InputError(
            f"a value needs a number for {name.replace('nf_over_n', 'nf/N')}, which is still a "
            f"symbol: give {name}=... (on the command line, --{name.replace('_', '-')})"
        )
    return value
