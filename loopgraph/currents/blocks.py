"""Tensors whose axes also have letters, so that one sum over a line covers all its fields.

`Blocks` has an ordinary tensor for each choice of letters that does not give zero. An axis stands
for a line, and has the letter of the dart that takes it. In a block, only the lines of vectors and
spinors have an axis, and the points of a batch come last.
"""

from collections import defaultdict
from functools import lru_cache
from string import ascii_letters
from typing import NamedTuple

from loopgraph.errors import TooLargeError
from loopgraph.kinematics.numbers import Numbers, Tensor
from loopgraph.theories.fields import SPINORS, VECTORS
from loopgraph.theories.theory import Theory

Blocks = dict[str, Tensor]
#: The terms of a sum of `Blocks`, which are added only when they are all there.
Terms = defaultdict[str, list[Tensor]]
Axes = tuple[int, ...]  # a name for each axis

_INDICES = ascii_letters.replace("z", "")[:30]  # z is the batch, and NumPy allows 32 axes


class Pattern(NamedTuple):
    """The axes of two factors and of their product. Those that the product lacks are summed."""

    one: Axes
    other: Axes
    result: Axes


@lru_cache(maxsize=4096)
def along_axis(axis: int, rank: int, matrix: Axes = (0, 1)) -> Pattern:
    """One axis of a tensor times a matrix, which takes it on axis ``matrix[0]``."""
    axes = tuple(range(rank))
    names = {matrix[0]: axis, matrix[1]: rank}
    return Pattern(axes, (names[0], names[1]), (*axes[:axis], rank, *axes[axis + 1 :]))


@lru_cache(maxsize=2**16)
def matched(pattern: Pattern, one: str, other: str, indexed: str) -> tuple[str, str] | None:
    """The letters of the product of two blocks, and its notation for `numpy.einsum`.

    None if they have different letters on one axis. `indexed` has the letters with an index.
    """
    letter_of: dict[int, str] = {}
    for name, letter in zip(pattern.one + pattern.other, one + other, strict=True):
        if letter_of.setdefault(name, letter) != letter:
            return None
    names = [name for name, letter in letter_of.items() if letter in indexed]
    if len(names) > len(_INDICES):
        raise TooLargeError(f"too large: a tensor would have {len(names)} indices")
    index_of = dict(zip(names, _INDICES, strict=False))
    spelt = ["".join(index_of.get(name, "") for name in axes) for axes in pattern]
    return "".join(map(letter_of.__getitem__, pattern.result)), "{}z,{}z->{}z".format(*spelt)


@lru_cache(maxsize=2**14)
def _all_matched(
    pattern: Pattern, ones: tuple[str, ...], others: tuple[str, ...], indexed: str
) -> list[tuple[str, str, str, str]]:
    """Each pair of blocks that fit together, followed by what `matched` gives for it."""
    pairs = []
    for one in ones:
        for other in others:
            if match := matched(pattern, one, other, indexed):
                pairs.append((one, other, *match))
    return pairs


class BlockAlgebra:
    """Sums and products of `Blocks`, for one theory and one kind of number."""

    def __init__(self, model: Theory, numbers: Numbers[Tensor]) -> None:
        self.numbers = numbers
        #: The letters whose lines have an index.
        self.indexed = model.letters(*VECTORS, *SPINORS)

    def multiply(self, pattern: Pattern, one: Blocks, other: Blocks, terms: Terms) -> None:
        """Put the product of two factors among `terms`."""
        pairs = _all_matched(pattern, tuple(one), tuple(other), self.indexed)
        for left, right, letters, notation in pairs:
            terms[letters].append(self.numbers.contract(notation, one[left], other[right]))

    def contract(
        self, pattern: Pattern, one: tuple[str, Tensor], other: tuple[str, Tensor]
    ) -> Tensor:
        """The product of two single blocks, each given with its letters, which must fit."""
        match = matched(pattern, one[0], other[0], self.indexed)
        assert match is not None
        return self.numbers.contract(match[1], one[1], other[1])

    def total(self, terms: Terms) -> Blocks:
        """The sum of some terms."""
        return {letters: self.numbers.total(tensors) for letters, tensors in terms.items()}


def no_terms() -> Terms:
    """An empty sum."""
    return defaultdict(list)
