"""Ghosts as heights and quarks as marked regions: another way to write a diagram's letters.

Give region 0 the height 0, and let the height rise by one across a ghost line, from the left of
its arrow to the right. Mark the regions that carry flavour. With one boson, one ghost and one
quark, that says as much as the letters do. `Diagram` can be made from these, and shows them.
"""

from collections.abc import Collection, Sequence

from loopgraph.errors import InputError
from loopgraph.graphs.labellings import UNUSED
from loopgraph.graphs.shape import Shape
from loopgraph.theories.fields import SINGLET_VECTOR
from loopgraph.theories.theory import Theory


def heights_of(shape: Shape, flows: Sequence[int]) -> tuple[int, ...]:
    """The height of each region, from the rise across each dart."""
    heights = {shape.left[0]: 0}
    # In the canonical numbering, the left of each dart has been the right of an earlier one.
    for darts in shape.darts:
        for dart in darts:
            heights[shape.right[dart]] = heights[shape.left[dart]] + flows[dart]
    return tuple(heights[region] for region in range(len(heights)))


def letters_of(shape: Shape, heights: Sequence[int], marked: Collection[int], model: Theory) -> str:
    """The letters that heights and marked regions stand for."""
    letter_with = {mark: letter for letter, mark in model.marks.items()}
    for singlet in model.letters(SINGLET_VECTOR)[:1]:  # it has flavour on both sides
        letter_with["<<>>"] = singlet
    letters = [UNUSED] * len(shape.links)
    for darts in shape.darts:
        for dart in darts:
            right = shape.right[dart]
            left = shape.left[dart]
            rise = heights[right] - heights[left]
            mark = {0: "", 1: ">", -1: "<"}.get(rise, "none")
            if right in marked:
                mark += "<<"
            if left in marked:
                mark += ">>"
            if mark not in letter_with or (rise and mark in ("<<", ">>")):
                raise InputError(
                    f"these species do not fit: no line of theory {model.name!r} lies between "
                    f"the regions {left} and {right} with these heights and marks"
                )
            letters[dart] = letter_with[mark]
    return "".join(letters)
