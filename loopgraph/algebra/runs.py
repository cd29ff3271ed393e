"""Runs: diagrams that have one denominator and are contracted together, and their symbols."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from math import lcm, prod
from typing import TypeVar

from loopgraph.errors import InputError
from loopgraph.graphs.diagram import Diagram
from loopgraph.theories.fields import VECTOR
from loopgraph.theories.rules import gauge_propagator

T = TypeVar("T")

#: The symbol for nf/N and for the gauge parameter, and the argument that gives each a number.
SYMBOLS = {"z": "nf_over_n", "xi": "xi"}


class MissingNumber(InputError):
    """A value was asked for, but it depends on a symbol."""


def runs(diagrams: Iterable[Diagram]) -> Iterator[list[Diagram]]:
    """Neighbouring diagrams of one shape that differ in no more than the words of their vertices.

    They have the same spinor lines and the same gauge terms, and so the same stages.
    """
    for _, same_shape in groupby(diagrams, lambda diagram: diagram.shape):
        alike = defaultdict(list)
        for d in same_shape:
            alike[d._spinor_lines, gauge_lines(d), d.model, d.parameters].append(d)
        yield from alike.values()


def gauge_lines(diagram: Diagram) -> tuple[int, ...]:
    """A dart of each line that has a term with xi: each inner line of a vector, unless xi is 0."""
    if diagram.parameters.xi == 0:
        return ()
    vectors = diagram.model.letters(VECTOR)
    inner = diagram.shape.line_darts[diagram.legs :]
    return tuple(dart for dart in inner if diagram.letters[dart] in vectors)


def propagators(diagram: Diagram) -> list[tuple[int, int]]:
    """The two regions beside each factor 1/p^2. A line with a gauge term has two factors."""
    shape = diagram.shape
    darts = shape.line_darts[shape.legs :] + gauge_lines(diagram)
    return [(shape.right[dart], shape.left[dart]) for dart in darts]


def weights(run: Sequence[Diagram]) -> list[Fraction]:
    """What multiplies each numerator of a run: the sign, the weight and a number nf/N."""
    first = run[0]
    shared = Fraction(1)
    if first.parameters.nf_over_n is not None:
        shared = first.parameters.nf_over_n**first.quark_loops
    return [shared * diagram.sign * diagram.weight for diagram in run]


def whole_weights(run: Sequence[Diagram]) -> tuple[list[int], int]:
    """The `weights` over the denominators of the rules, as integers over one denominator."""
    model = run[0].model
    _, xi, couplings = run[0].parameters
    of_lines = gauge_propagator(xi).denominator ** len(gauge_lines(run[0]))
    ratios = []
    for diagram, weight in zip(run, weights(run), strict=True):
        of_vertices = prod([model.rule(word, couplings).denominator for word in diagram.words])
        ratios.append((weight.numerator, weight.denominator * of_lines * of_vertices))
    common = lcm(*(below for _, below in ratios))
    return [above * (common // below) for above, below in ratios], common


def symbols_of(run: Sequence[Diagram]) -> set[str]:
    """The symbols that the numerators of a run hold, apart from d."""
    first = run[0]
    nf_over_n, xi, couplings = first.parameters
    symbols = set()
    if nf_over_n is None and first.quark_loops:
        symbols.add("z")
    if xi is None and gauge_lines(first):
        symbols.add("xi")
    if len(couplings) < len(first.model.couplings):
        for word in {word for diagram in run for word in diagram.words}:
            symbols |= first.model.rule(word, couplings).symbols
    return symbols


def in_order(symbols: Iterable[str]) -> tuple[str, ...]:
    """Symbols as results list them: z, xi, and then the couplings by name."""
    names = set(symbols)
    return (*(name for name in SYMBOLS if name in names), *sorted(names - set(SYMBOLS)))


def number_for(symbol: str, value: T | None) -> T:
    """The value of a symbol, which a number cannot do without."""
    if value is not None:
        return value
    if symbol in SYMBOLS:
        what = "nf/N" if symbol == "z" else symbol
        argument = f"{SYMBOLS[symbol]}=..."
        option = "--" + SYMBOLS[symbol].replace("_", "-")
    else:
        what = f"the coupling {symbol}"
        argument = f"couplings={{{symbol!r}: ...}}"
        option = f"--coupling {symbol}=..."
    raise MissingNumber(
        f"a value needs a number for {what}, which is still a symbol: give {argument} (on the "
        f"command line, {option})"
    )
