"""The lines of text under a picture."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from math import prod

from loopgraph.drawing.scene import Text
from loopgraph.graphs.diagram import Diagram


def ranges(indices: Sequence[int]) -> str:
    """Indices with their runs shortened.

    >>> ranges([3, 4, 5, 9])
    '#3\N{EN DASH}5, 9'
    """
    runs = [[i for _, i in run] for _, run in groupby(enumerate(indices), lambda x: x[1] - x[0])]
    return "#" + ", ".join(f"{run[0]}" + f"\N{EN DASH}{run[-1]}" * (len(run) > 1) for run in runs)


def weights(diagrams: Sequence[Diagram], indices: Sequence[int]) -> list[Text]:
    """The index, weight and sign of a diagram of a sum, or of several that share a picture."""
    first = diagrams[0]
    if len(diagrams) > 1:
        same = all(diagram.weight == first.weight for diagram in diagrams)
        count = f"{len(diagrams)} diagrams" + f" of weight {first.weight}" * same
        return [Text(ranges(indices)), Text(count)]
    sign = ", sign \N{MINUS SIGN}1" * (first.sign < 0)
    return [Text(f"#{indices[0]}: weight {first.weight}{sign}")]


def factors(diagram: Diagram) -> Text:
    """r, S and g = S / (L - r). For a reducible diagram, g is the product over its kernels."""
    text = rf"r = {diagram.r},\quad S = {diagram.symmetry_factor},\quad "
    if any(part.r == part.loops for part in diagram.kernels):
        return Text(text + r"\mathrm{no}\ g", math=True)  # no sewing gives this diagram
    shares = (part.symmetry_factor / (part.loops - part.r) for part in diagram.kernels)
    return Text(f"{text}g = {prod(shares, start=Fraction(1))}", math=True)
