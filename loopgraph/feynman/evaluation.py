"""The exact value of the leading-colour integrand at a point."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from loopgraph.errors import InputError, PoleError
from loopgraph.feynman.graph import FeynmanGraph
from loopgraph.feynman.planar import Drawing
from loopgraph.feynman.point import Vector, read_point
from loopgraph.feynman.rules import LAGRANGIAN, Dots, Interaction, full_vertex
from loopgraph.feynman.tensors import Tensor, contract, pack
from loopgraph.feynman.theories import field_at
from loopgraph.progress import track

# What an end of a vertex is attached to: a leg, by its line number, or else one of these.
# One end of each internal line has its index lowered, which supplies the propagator's metric.
_UPPER, _LOWER = -1, -2


class Value(NamedTuple):
    """One integrand in both weightings."""

    planar: Fraction
    feynman: Fraction


class _Vertex(NamedTuple):
    """A vertex at the point is `array / divisor`; the array has an axis per internal gluon end."""

    array: np.ndarray
    bound: int
    divisor: int


class Evaluator:
    """Exact values of leading-colour terms at one point.

    Face j carries the loop momentum l_j. The line between it and the outer region after leg i
    carries l_j + k_1 + ... + k_i, and the line between faces i and j carries l_i - l_j. A value
    is the average over the L! ways to label the faces. Legs have no propagator.

    Parameters
    ----------
    momenta : list of vectors
        The incoming momenta, which add up to zero. A vector is a list of ints or Fractions, and
        all vectors have one length, the dimension.
    polarizations : list of vectors, or None
        With None for a ghost leg. None alone stands for None on every leg.
    loop_momenta : list of vectors
        One for each loop.
    metric : {"minkowski", "euclidean"}
        Minkowski is (+, -, ..., -).
    lagrangian : mapping, optional
        The interactions, if not those of `loopgraph.feynman.rules.LAGRANGIAN`.

    Examples
    --------
    >>> from loopgraph.feynman import graphs
    >>> at = Evaluator([[1, 0], [-1, 0]], None, [[1, 2]], "euclidean")
    >>> at.value(graphs(1, 2, theory="phi3"))
    Value(planar=Fraction(1, 40), feynman=Fraction(1, 80))
    """

    def __init__(
        self,
        momenta: Sequence[Vector],
        polarizations: Sequence[Vector | None] | None = None,
        loop_momenta: Sequence[Vector] = (),
        metric: str = "minkowski",
        *,
        lagrangian: Mapping[str, Interaction] = LAGRANGIAN,
    ) -> None:
        self._point = read_point(momenta, polarizations, loop_momenta, metric)
        self._lagrangian = dict(lagrangian)
        self._signature = np.array(self._point.signature, dtype=object)
        self._regions = np.array(self._point.regions, dtype=object)
        self._rules: dict[str, dict[Dots, Fraction]] = {}
        self._vertices: dict[tuple[str, tuple[int, ...], tuple[int, ...]], _Vertex] = {}
        self._squares: dict[tuple[int, int], list[int]] = {}

    def value(self, graphs: FeynmanGraph | Iterable[FeynmanGraph]) -> Value:
        """Return the integrand of one graph, or the sum over several, in both weightings.

        Returns
        -------
        Value
            `planar` is the coefficient of N^L Tr(1...n). `feynman` has the symmetry factors of
            the graphs in place of their colour factors.

        Raises
        ------
        InputError
            If the point does not fit the graphs.
        PoleError
            If a propagator is infinite at the point.
        """
        chosen = track(graphs, "values") if isinstance(graphs, Iterable) else [graphs]
        planar = feynman = Fraction()
        for graph in chosen:
            if not isinstance(graph, FeynmanGraph):
                raise InputError(f"expected a FeynmanGraph, not {graph!r}")
            self._check_fit(graph.loops, graph.legs)
            for drawing in graph.drawings():
                value = self.drawing_value(drawing)
                planar += drawing.planar_weight * value
                feynman += drawing.feynman_weight * value
        return Value(planar, feynman)

    def drawing_value(self, drawing: Drawing) -> Fraction:
        """Return the value of one drawing, with its ghost sign and without a weight.

        Examples
        --------
        >>> from loopgraph.feynman import graphs
        >>> at = Evaluator([[1, 0], [-1, 0]], [[0, 1], [0, 1]], [[1, 2]], "euclidean")
        >>> [str(at.drawing_value(drawing)) for drawing in graphs(1, 2)[1].drawings()]
        ['-1/10', '-1/10']
        """
        if not isinstance(drawing, Drawing):
            raise InputError(f"expected a Drawing, not {drawing!r}")
        self._check_fit(drawing.loops, drawing.legs)
        point, legs = self._point, len(drawing.legs)
        tensors, squares = [], []
        divisor = point.polarization_scale * len(point.regions)
        for ends, regions in zip(drawing.vertices, drawing.regions, strict=True):
            fields = "".join([field_at(end, drawing.legs, drawing.species) for end in ends])
            roles = tuple([line if line < legs else (_UPPER, _LOWER)[side] for line, side in ends])
            key = (fields, roles, regions)
            if key not in self._vertices:
                self._vertices[key] = self._vertex(*key)
            vertex = self._vertices[key]
            divisor *= vertex.divisor
            lines = [ends[i][0] for i, role in enumerate(roles) if role < 0 and fields[i] == "g"]
            tensors.append(Tensor(vertex.array, tuple(lines), vertex.bound))
            for i, role in enumerate(roles):
                if role == _UPPER:
                    squares.append(self._square(regions[i - 1], regions[i]))
        numerators = contract(tensors, len(point.signature))
        denominators = [prod(line[i] for line in squares) for i in range(len(numerators))]
        common = lcm(*denominators)
        total = sum(n * (common // d) for n, d in zip(numerators, denominators, strict=True))
        total *= drawing.sign * point.momentum_scale ** (2 * len(squares))
        return Fraction(total, common * divisor)

    def _check_fit(self, loops: int, word: str) -> None:
        point = self._point
        if (loops, len(word)) != (point.loops, point.legs):
            raise InputError(
                f"the graph needs {len(word)} momenta and {loops} loop momenta, "
                f"but the point has {point.legs} and {point.loops}"
            )
        for leg, (letter, vector) in enumerate(zip(word, point.polarizations, strict=True), 1):
            if letter == "g" and vector is None:
                raise InputError(f"leg {leg} is a gluon and needs a polarization")
            if letter != "g" and vector is not None:
                raise InputError(f"leg {leg} is no gluon, so its polarization must be None")

    def _square(self, first: int, second: int) -> list[int]:
        """Return p^2 of the line between two regions, for each labelling."""
        if (first, second) not in self._squares:
            p = self._regions[:, first] - self._regions[:, second]
            squares = ((p * p) @ self._signature).tolist()
            if 0 in squares:
                name = self._point.name(squares.index(0), first, second)
                raise PoleError(f"the propagator 1/({name})^2 is infinite at this point")
            self._squares[first, second] = squares
        return self._squares[first, second]

    def _vertex(self, fields: str, roles: tuple[int, ...], regions: tuple[int, ...]) -> _Vertex:
        """Take from the full vertex the trace that runs clockwise, and put the point into it."""
        if fields not in self._rules:
            clockwise = tuple(range(len(fields)))
            self._rules[fields] = full_vertex(fields, self._lagrangian)[clockwise]
        count, dimension = len(self._regions), len(self._signature)
        open_ends = [i for i, role in enumerate(roles) if role < 0 and fields[i] == "g"]

        def vector(kind: str, end: int) -> np.ndarray:
            """Axes: the labelling, one for each open end, and the vector's own index."""
            shape = [1] * (len(open_ends) + 1) + [dimension]
            if kind == "k":
                k = self._regions[:, regions[end]] - self._regions[:, regions[end - 1]]
                return k.reshape(count, *shape[1:])
            if roles[end] >= 0:
                return np.array(self._point.polarizations[roles[end]], dtype=object).reshape(shape)
            shape[open_ends.index(end) + 1] = dimension
            basis = self._signature if roles[end] == _LOWER else abs(self._signature)
            return np.diag(basis).reshape(shape)

        terms = []
        for dots, coefficient in self._rules[fields].items():
            momenta = sum(kind == "k" for pair in dots for kind, _ in pair)
            terms.append((dots, Fraction(coefficient, self._point.momentum_scale**momenta)))
        divisor = lcm(*(coefficient.denominator for _, coefficient in terms))
        array = np.zeros((count,) + (dimension,) * len(open_ends), dtype=object)
        for dots, coefficient in terms:
            factors = ((vector(*a) * vector(*b)) @ self._signature for a, b in dots)
            array += prod(factors, start=int(coefficient * divisor))
        return _Vertex(*pack(array), divisor)
