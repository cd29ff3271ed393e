"""A point made ready for evaluation: region momenta, propagators and poles."""

from collections.abc import Iterable, Sequence
from itertools import compress
from math import factorial, lcm

import numpy as np

from loopgraph.errors import InputError, PoleError, warn
from loopgraph.graphs.routing import forward, momentum_text
from loopgraph.kinematics.numbers import Array, Modular, Numbers, Tensor
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.precise import DOUBLE
from loopgraph.kinematics.shell import nearness, warn_rounded_pole


class Kinematics:
    """Some points of a batch, as arrays [component, point] of one kind of number.

    Exact vectors are scaled to integers, and floats by a power of two to a size near 1, so that
    long products stay in range; `finish` undoes that. `scale` is the factor of the momenta,
    and so what a mass of 1 has become. `polarized` says for each leg whether it is a vector.

    Points in floats stand there once for each of the `stretches`, by which their scale is
    multiplied. That changes every rounding and nothing else, so the values of such copies differ
    by about their error. `signs` is the diagonal of the metric, if that is not the point's own.
    """

    def __init__(
        self,
        point: Point,
        polarized: Sequence[bool],
        numbers: Numbers[Tensor],
        part: slice,
        d: int,
        stretches: Sequence[float] = (1,),
        signs: Sequence[int] | None = None,
    ) -> None:
        def columns(vectors: Iterable[Array]) -> Array:
            array = np.array([np.atleast_2d(vector)[part].T for vector in vectors])
            if point.precision:
                return numbers.entries(array)
            return np.concatenate([array] * len(stretches), axis=-1)

        self.numbers, self.loops = numbers, point.loops
        self.legs, self.dimension, self.d = point.legs, point.dimension, d
        self.signs = np.array(signs or signature(point.metric, point.dimension), object)
        self._first = None if point.batch is None else part.start
        steps = columns([0 * point.momenta[0], *point.momenta[:-1], *point.loop_momenta])
        steps[: self.legs] = -steps[: self.legs].cumsum(axis=0)
        self.size = steps.shape[-1]
        self._point = point
        self._stretches = np.repeat(stretches, self.size // len(stretches))
        #: The columns that are checked for poles: a stretched copy has those of its original.
        self._originals = slice(self.size // len(stretches) if stretches[0] == 1 else 0)
        #: Whether to warn, once, of a pole that only the rounding of the input hides.
        self.watching = not isinstance(numbers, Modular)
        self.on_a_rounded_pole = False
        self.regions, self.scale = self._whole(steps)
        self.metric = self.constant(self.signs)
        self.polarizations: list[Array | None] = []
        self._polarization_scale = self.number(1)
        for is_vector, vector in zip(polarized, point.polarizations, strict=True):
            entries, scale = None, self.number(1)
            if is_vector and vector is not None:
                entries, scale = self._whole(columns([vector])[0])
            self.polarizations.append(entries)
            self._polarization_scale = self._polarization_scale * scale
        self._squares: dict[tuple[int, int], Array] = {}

    def _whole(self, array: Array) -> tuple[Array, Array]:
        if array.dtype != object:
            scale = 0.5 ** np.frexp(abs(array).reshape(-1, self.size).max(axis=0))[1].clip(-999)
            scale = scale * self._stretches
            return array * scale, scale
        if self._point.precision:
            return array, self.numbers.entries(np.ones(self.size, object))
        by_point = array.reshape(-1, self.size).T
        scale = np.array([lcm(*(x.denominator for x in own)) for own in by_point], object)
        if isinstance(self.numbers, Modular) and not (scale % self.numbers.modulus).all():
            raise InputError(
                f"the modulus {self.numbers.modulus} divides a denominator of the point"
            )
        return self.numbers.entries(array * scale // 1), self.numbers.entries(scale)

    def constant(self, array: Array | Sequence[int] | int) -> Array:
        """Integers that are the same at every point."""
        kind = object if self.regions.dtype == object else float
        return self.numbers.entries(np.asarray(array).astype(kind)[..., None])

    def number(self, value: int) -> Array:
        """One integer, at each point."""
        return self.constant(np.full(self.size, value, object))[:, 0]

    def dot(self, one: Array, other: Array) -> Array:
        """The product of two vectors."""
        return (one * other * self.metric).sum(axis=0)

    def square(self, one: int, other: int) -> Array:
        """p^2 of the line between two regions. This is where poles are found."""
        pair = forward(one, other, self.legs)
        if pair not in self._squares:
            ends = self.regions[list(pair)]
            line = ends[0] - ends[1]
            square = self.dot(line, line)
            if self._point.exact:
                poles = square == 0
            else:  # zero to within the rounding of the two region momenta
                noise = abs(line).sum(axis=0) * abs(ends).sum(axis=(0, 1))
                poles = ~(abs(square) * 2 ** ((self._point.precision or DOUBLE) - 4) > noise)
            own = self._originals
            if poles[own].any():
                raise self._pole(*pair, int(poles.argmax()))
            if self.watching and not self.on_a_rounded_pole:
                self.on_a_rounded_pole = warn_rounded_pole(
                    self._point, self._first, pair, line[:, own], square[own]
                )
            self._squares[pair] = square
        return self._squares[pair]

    def squares(self, pairs: Sequence[tuple[int, int]]) -> tuple[Array, Array]:
        """Many of `square` in floats, as [line, point], and the size of the terms in each.

        Only the small ones need its checks.
        """
        ends = self.regions[np.array(pairs, int).reshape(-1, 2).T]
        lines = ends[0] - ends[1]
        squares = (lines * lines * self.metric).sum(axis=1)
        noise = abs(lines).sum(axis=1) * abs(ends).sum(axis=(0, 2))
        clear = (abs(squares) * nearness(self._first) > noise).all(axis=1)
        for pair in compress(pairs, ~clear):
            self.square(*pair)
        return squares, noise

    def _pole(self, right: int, left: int, index: int) -> PoleError:
        name = momentum_text(right, left, self.legs).removeprefix("-")
        where = "the point" if self._first is None else f"point {self._first + index} of the batch"
        message = f"{where} is on a pole: the propagator 1/({name})^2 is infinite"
        if isinstance(self.numbers, Modular):
            message += f" modulo {self.numbers.modulus}"
        if name[1:].isdigit() and name[0] == "k":
            message += (
                ". It belongs to a loop correction on an on-shell leg: "
                "drop those with on_shell=True (--on-shell)"
            )
        error = PoleError(message)
        error.line = right, left
        return error

    def basis(self, labellings: Array) -> list[Array]:
        """e_1 ... e_n, k_1 ... k_(n-1), l_1 ... l_L, as arrays [labelling, component, point]."""
        regions = self.regions[labellings.T]
        return [
            *(regions[0] + (0 if vector is None else vector) for vector in self.polarizations),
            *(regions[: self.legs - 1] - regions[1 : self.legs]),
            *regions[self.legs :],
        ]

    def finish(self, labelled: Tensor | None, degree: int, denominator: int = 1) -> Array:
        """The values, from their sum over the labellings times `denominator`.

        `degree` is the power of `scale` that they hold: their mass dimension.
        """
        numbers = self.numbers
        if labelled is None:
            labelled = numbers.tensor(self.number(0) * self.regions[0, 0])
        above = numbers.tensor(self.scale ** max(-degree, 0))
        below = self.scale ** max(degree, 0) * self._polarization_scale
        below = below * self.number(factorial(self.loops) * denominator)
        values = numbers.values(numbers.divide(numbers.contract("z,z->z", labelled, above), below))
        if values.dtype != object and ((abs(values) < 1e-315) & (labelled != 0)).any():
            warn("the value is too small for a float: rescale the point, or make it exact")
        return values
