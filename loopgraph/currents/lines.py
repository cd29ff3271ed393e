"""The propagators of `rules`, acting on tensors with components."""

from fractions import Fraction

import numpy as np

from loopgraph.algebra.runs import number_for
from loopgraph.currents.gammas import gammas
from loopgraph.currents.labellings import Labellings
from loopgraph.currents.vertices import Corner, indices
from loopgraph.kinematics.numbers import Tensor
from loopgraph.kinematics.regions import Kinematics


class Lines:
    """Continues an index of a tensor along a line, which is named by the regions beside it."""

    def __init__(
        self, kinematics: Kinematics, regions: Labellings, boson: str, xi: Fraction | None
    ) -> None:
        self.kinematics, self.regions, self.boson, self.xi = kinematics, regions, boson, xi
        self._matrices: dict[tuple[Corner, Corner], Tensor] = {}

    def size(self, right: Corner, left: Corner) -> int:
        """The components of the line's index; a ghost or a scalar has one."""
        if right[2] or left[2]:
            return gammas(tuple(self.kinematics.signs))[0].shape[-1]
        return self.kinematics.dimension if self._is_gluon(right, left) else 1

    def _is_gluon(self, right: Corner, left: Corner) -> bool:
        return self.boson == "g" and right[1:] == left[1:]

    def along(self, tensor: Tensor, axis: int, rank: int, right: Corner, left: Corner) -> Tensor:
        """The tensor times the propagator of the line that leaves it at `axis`."""
        numbers = self.kinematics.numbers
        if not (right[2] or left[2] or (self.xi != 0 and self._is_gluon(right, left))):
            return numbers.divide(tensor, self.regions.square(right[0], left[0]))
        if (right, left) not in self._matrices:
            build = self._quark if right[2] or left[2] else self._gluon
            square = self.regions.square(right[0], left[0])
            self._matrices[right, left] = numbers.divide(build(right, left), square)
        axes = tuple(range(rank))
        notation = indices(axes, (axis, rank), tuple(rank if a == axis else a for a in axes))
        return numbers.contract(notation, tensor, self._matrices[right, left])

    def _gluon(self, right: Corner, left: Corner) -> Tensor:
        """delta - xi p p / p^2, from one upper index to another."""
        kinematics, numbers = self.kinematics, self.kinematics.numbers
        xi = number_for("xi", self.xi)
        p = self.regions.momentum(right[0]) - self.regions.momentum(left[0])
        gauge = numbers.tensor(
            (p * kinematics.metric * kinematics.number(-xi.numerator))[:, None] * p
        )
        for divisor in kinematics.number(xi.denominator), self.regions.square(right[0], left[0]):
            gauge = numbers.divide(gauge, divisor)
        return numbers.total(
            [numbers.tensor(kinematics.constant(np.eye(len(p), dtype=int))), gauge]
        )

    def _quark(self, right: Corner, left: Corner) -> Tensor:
        """pslash. With the face on the left, the product is being built backwards."""
        kinematics = self.kinematics
        face, other = (right[0], left[0]) if right[2] else (left[0], right[0])
        matrices, sign = gammas(tuple(kinematics.signs))
        ordered = sign * matrices.transpose((1, 2, 0) if right[2] else (2, 1, 0))
        p = self.regions.momentum(other) - self.regions.momentum(face)
        return kinematics.numbers.tensor(kinematics.constant(ordered)[..., 0] @ p)
