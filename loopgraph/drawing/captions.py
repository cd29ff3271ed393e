"""The lines of text under a picture."""

from collections.abc import Sequence
from itertools import groupby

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
    """r, S and g."""
    g = diagram.graph_factor
    text = rf"r = {diagram.r},\quad S = {diagram.symmetry_factor},\quad "
    return Text(text + (r"\mathrm{no}\ g" if g is None else f"g = {g}"), math=True)
