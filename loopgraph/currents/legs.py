"""The tensors of the legs, and the index that joins the two legs of an open quark line.

An open line is tr[M W], with W = pslash_in vslash pslash_out. So its leg q is the matrix W, and its
leg Q the unit matrix. One index of each goes into a vertex. The other has to *ride* on every
tensor that holds one of the two legs, until a product holds both and sums over it. `WithRiders`
sees to that, so that the currents need not know.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from loopgraph.currents.gammas import gammas
from loopgraph.graphs.listing import Listing
from loopgraph.kinematics.numbers import Array, Numbers, Tensor
from loopgraph.kinematics.regions import Kinematics
from loopgraph.theories.legs import QuarkLine, quark_lines

Riders = tuple[QuarkLine, ...]  # sorted

_RIDING = "WXYZ"  # letters for einsum. Consecutive legs cut two lines at most, one at each end


class Ridden(NamedTuple):
    """A tensor whose first axes are riders, one for each of these lines."""

    tensor: Tensor
    riders: Riders = ()


class WithRiders(Numbers[Ridden]):
    """A kind of number, for tensors that have further axes than their notation says."""

    def __init__(self, plain: Numbers[Tensor]) -> None:
        self.plain = plain

    def entries(self, array: Array) -> Array:
        return self.plain.entries(array)

    def tensor(self, array: Array) -> Ridden:
        return Ridden(self.plain.tensor(array))

    def contract(self, indices: str, one: Ridden, other: Ridden) -> Ridden:
        notation, riders = _with_riders(indices, one.riders, other.riders)
        return Ridden(self.plain.contract(notation, one.tensor, other.tensor), riders)

    def total(self, tensors: Sequence[Ridden]) -> Ridden:
        """The terms of a sum hold the same legs, and so the same riders."""
        return Ridden(self.plain.total([term.tensor for term in tensors]), tensors[0].riders)

    def divide(self, tensor: Ridden, by: Array) -> Ridden:
        return Ridden(self.plain.divide(tensor.tensor, by), tensor.riders)

    def folded(self, tensor: Ridden, parts: int) -> Ridden:
        return Ridden(self.plain.folded(tensor.tensor, parts), tensor.riders)

    def values(self, scalar: Ridden) -> Array:
        return self.plain.values(scalar.tensor)


@lru_cache(maxsize=2**14)
def _with_riders(indices: str, one: Riders, other: Riders) -> tuple[str, Riders]:
    """The notation of a product with its riders, and those that are left: a pair is summed."""
    left = tuple(sorted(set(one) ^ set(other)))
    letter_of = dict(zip({*one, *other}, _RIDING, strict=False))
    spelt = []
    for riders, own in zip((one, other, left), indices.replace("->", ",").split(","), strict=True):
        spelt.append("".join(letter_of[line] for line in riders) + own)
    return "{},{}->{}".format(*spelt), left


class Legs:
    """The legs of one sum at some points.

    Attributes
    ----------
    lines
        The open quark lines.
    numbers
        The kind of number for all tensors: that of the points, `WithRiders` if there are lines.
    """

    def __init__(self, total: Listing, kinematics: Kinematics) -> None:
        self.kinematics = kinematics
        self.lines = quark_lines(total.word, total.model)
        self.numbers = kinematics.numbers
        if self.lines:
            self.numbers = cast(Numbers[Tensor], WithRiders(kinematics.numbers))

    def tensor(self, leg: int, lower: bool = False) -> Tensor:
        """A leg, counted from 0: its matrix, its polarization, or else the number 1."""
        kinematics = self.kinematics
        for line in self.lines:
            if leg in line:
                return cast(Tensor, Ridden(self._matrix(line, leg), (line,)))
        vector = kinematics.polarizations[leg]
        if vector is None:
            return self.numbers.tensor(kinematics.number(1))
        return self.numbers.tensor(vector * kinematics.metric if lower else vector)

    def without_riders(self, scalar: Tensor) -> Tensor:
        """A tensor that holds all the legs, in the kind of number of the points."""
        return cast(Ridden, scalar).tensor if self.lines else scalar

    def _matrix(self, line: QuarkLine, leg: int) -> Tensor:
        """W for the leg q and 1 for the leg Q, with the rider as the first axis."""
        kinematics = self.kinematics
        plain = kinematics.numbers
        matrices, _ = gammas(tuple(kinematics.signs))
        if leg == line.leaves:
            return plain.tensor(kinematics.constant(np.eye(matrices.shape[-1], dtype=int)))

        def slashed(vector: Array) -> Tensor:
            constants = plain.tensor(kinematics.constant(matrices))
            return plain.contract("mabz,mz->abz", constants, plain.tensor(vector))

        regions = kinematics.regions
        p_in = regions[line.enters] - regions[(line.enters + 1) % kinematics.legs]
        p_out = regions[(line.leaves + 1) % kinematics.legs] - regions[line.leaves]
        v = cast(Array, kinematics.polarizations[leg])
        product = plain.contract("abz,bcz->acz", slashed(p_in), slashed(v))
        return plain.contract("abz,bcz->caz", product, slashed(p_out))
