"""The propagators of a theory, and the factor of a spinor loop, acting on `Blocks`."""

from fractions import Fraction
from functools import cache

import numpy as np

from loopgraph.algebra.runs import number_for
from loopgraph.currents.blocks import BlockAlgebra, Blocks, Pattern, along_axis
from loopgraph.currents.gammas import gammas
from loopgraph.currents.vertices import Vertex, Vertices
from loopgraph.kinematics.numbers import Array, Tensor
from loopgraph.theories.fields import (
    FUNDAMENTAL_SPINOR,
    GHOST,
    SINGLET_VECTOR,
    SPINORS,
    VECTOR,
    VECTORS,
    Field,
)


class Lines:
    """Continues an axis along a line, which is named by the regions beside it."""

    def __init__(self, vertices: Vertices, algebra: BlockAlgebra) -> None:
        self.vertices = vertices
        self.algebra = algebra
        self.model = vertices.model
        self.kinematics = vertices.kinematics
        self.numbers = vertices.numbers
        self._square = cache(self._signed_square)
        self._matrix = cache(self._propagator)

    def along(self, blocks: Blocks, axis: int, right: int, left: int, first: bool) -> Blocks:
        """Multiply by the propagator of the line that leaves at `axis`, which then has its far end.

        Parameters
        ----------
        right, left
            The regions beside the line, as it leaves.
        first
            Whether this end is passed before the far one, in the sense of `graphs.fermions`.
        """
        result = {}
        for letters, tensor in blocks.items():
            letter = letters[axis]
            field = self.model.field_of[letter]
            if field.kind == SINGLET_VECTOR:  # which never propagates
                continue
            if self._has_matrix(field):
                tensor = self._times_matrix(letters, tensor, axis, right, left)
            else:
                c_is_first = field.kind == GHOST and first == (letter == field.arriving)
                tensor = self.numbers.divide(tensor, self._square(right, left, c_is_first))
            result[letters[:axis] + self.model.conjugate[letter] + letters[axis + 1 :]] = tensor
        return result

    def _has_matrix(self, field: Field) -> bool:
        """The other numerators are 1, or the metric between an upper and a lower index."""
        if field.kind == VECTOR:
            return self.vertices.parameters.xi != 0
        return field.kind in SPINORS

    def _signed_square(self, right: int, left: int, negative: bool) -> Array:
        square = self.vertices.regions.square(right, left)
        return square * self.kinematics.constant(-1) if negative else square

    def _times_matrix(
        self, letters: str, tensor: Tensor, axis: int, right: int, left: int
    ) -> Tensor:
        letter = letters[axis]
        field = self.model.field_of[letter]
        # A propagator is listed along its arrow, so one that arrives here is entered by slot 1.
        if letter == field.leaving:
            matrix = self._matrix(field, left, right, 0)
            pattern = along_axis(axis, len(letters))
        else:
            matrix = self._matrix(field, right, left, 1)
            pattern = along_axis(axis, len(letters), (1, 0))
        return self.algebra.contract(pattern, (letters, tensor), (2 * letter, matrix))

    def _propagator(self, field: Field, left: int, right: int, entered: int) -> Tensor:
        """The whole propagator between the regions on the `left` and `right` of its arrow."""
        upper = entered != 0, entered != 1
        # If the gamma matrices have the opposite metric, each line makes up for two of them.
        sign = 1 if field.kind == VECTOR else gammas(tuple(self.kinematics.signs))[1]
        vertex = Vertex(field.arriving + field.leaving, upper, sign)
        square = self.vertices.regions.square(right, left)
        matrix = self.numbers.divide(self.vertices.tensor(vertex, (left, right)), square)
        return self.numbers.divide(matrix, square) if field.kind == VECTOR else matrix

    def unit(self, letters: str) -> Blocks:
        """A line of no length, for each of some letters.

        Both its ends have upper indices, so that a vertex can take both as it takes currents.
        """
        signs = tuple(self.kinematics.signs)
        blocks = {}
        for letter in letters:
            kind = self.model.field_of[letter].kind
            entries = np.array(1)
            if kind in VECTORS:
                entries = np.diag(signs)
            elif kind in SPINORS:
                entries = np.eye(gammas(signs)[0].shape[-1], dtype=int)
            blocks[2 * letter] = self.numbers.tensor(self.kinematics.constant(entries))
        return blocks

    def with_loops(self, blocks: Blocks, axes: tuple[int, ...], spinors: str) -> Blocks:
        """Multiply by the factor of a loop, for each of these axes that has one of `spinors`."""
        if not spinors or not axes:
            return blocks
        result = {}
        for letters, tensor in blocks.items():
            for axis in axes:
                if letters[axis] in spinors:
                    tensor = self.scaled(letters, tensor, self.loop_factor(letters[axis]))
            result[letters] = tensor
        return result

    def loop_factor(self, letter: str) -> Fraction:
        """What a closed loop has besides its matrices: -1, its `trace_factor`, a quark's nf/N."""
        if self.model.field_of[letter].kind == FUNDAMENTAL_SPINOR:
            return -number_for("z", self.vertices.parameters.nf_over_n) * self.trace_factor(letter)
        return -self.trace_factor(letter)

    def trace_factor(self, letter: str) -> Fraction:
        """The tr 1 that a spinor has, over that of our matrices."""
        size = gammas(tuple(self.kinematics.signs))[0].shape[-1]
        return Fraction(self.model.spinor_trace(self.model.field_of[letter]), size)

    def scaled(self, letters: str, tensor: Tensor, factor: Fraction) -> Tensor:
        """A block with these letters, times a number."""
        axes = tuple(range(len(letters)))
        above = self.vertices.number(factor.numerator)
        tensor = self.algebra.contract(Pattern(axes, (), axes), (letters, tensor), ("", above))
        return self.numbers.divide(tensor, self.kinematics.number(factor.denominator))
