"""The exact value of the leading-colour integrand at a point."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from loopgraph.errors import InputError, PoleError
from loopgraph.feynman.dirac import dirac_trace
from loopgraph.feynman.graph import FeynmanGraph
from loopgraph.feynman.planar import Drawing
from loopgraph.feynman.point import Vector, exact, read_point
from loopgraph.feynman.rules import LAGRANGIAN, Dots, Interaction, full_vertex
from loopgraph.feynman.tensors import Tensor, contract, pack
from loopgraph.feynman.theories import field_at
from loopgraph.progress import track

# What an end of a vertex is attached to: a leg, by its line number, or else one of these.
# One end of each internal line has its index lowered, which supplies a gluon's numerator.
_UPPER, _LOWER = -1, -2


class Value(NamedTuple):
    """One integrand in both weightings. `feynman` is None if a graph has a quark loop."""

    planar: Fraction
    feynman: Fraction | None


class _Place(NamedTuple):
    """All that fixes a vertex's value: each end's field, role and next region, clockwise."""

    fields: str
    roles: tuple[int, ...]
    regions: tuple[int, ...]


# A quark vertex, its gluon line if that is internal, and the quark line that enters it.
_QuarkStep = tuple[_Place, list[int], int]


class _Vertex(NamedTuple):
    """A vertex or a quark loop is `array / divisor`, with an axis per internal gluon end.

    A quark vertex has one more axis, the last, for the index of its Dirac matrix.
    """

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
    nf_over_n : int or Fraction, optional
        The number of flavours over the number of colours. Quark loops need it. Their traces are
        taken in the dimension of the vectors, with tr 1 = 4.
    xi : int or Fraction
        Every internal gluon line is (eta - xi p p/p^2)/p^2: 0 is Feynman and 1 is Landau gauge.

    Examples
    --------
    >>> from loopgraph.feynman import graphs
    >>> at = Evaluator([[1, 0], [-1, 0]], None, [[1, 2]], "euclidean")
    >>> at.value(graphs(1, 2, theory="phi3"))
    Value(planar=Fraction(1, 40), feynman=Fraction(1, 80))
    >>> point = [[1, 0], [-1, 0]], [[0, 1], [0, 1]], [[1, 2]], "euclidean"
    >>> Evaluator(*point, nf_over_n=2).value(graphs(1, 2, theory="qcd")[2])
    Value(planar=Fraction(-2, 5), feynman=None)
    """

    def __init__(
        self,
        momenta: Sequence[Vector],
        polarizations: Sequence[Vector | None] | None = None,
        loop_momenta: Sequence[Vector] = (),
        metric: str = "minkowski",
        *,
        lagrangian: Mapping[str, Interaction] = LAGRANGIAN,
        nf_over_n: int | Fraction | None = None,
        xi: int | Fraction = 0,
    ) -> None:
        self._point = read_point(momenta, polarizations, loop_momenta, metric)
        self._lagrangian = dict(lagrangian)
        self._nf_over_n = None if nf_over_n is None else exact("nf_over_n", nf_over_n)
        self._xi = exact("xi", xi)
        self._signature = np.array(self._point.signature, dtype=object)
        self._regions = np.array(self._point.regions, dtype=object)
        self._rules: dict[str, dict[Dots, Fraction]] = {}
        self._vertices: dict[_Place, _Vertex] = {}
        self._quark_loops: dict[tuple[_Place, ...], _Vertex] = {}
        self._squares: dict[tuple[int, int], list[int]] = {}

    def value(self, graphs: FeynmanGraph | Iterable[FeynmanGraph]) -> Value:
        """Return the integrand of one graph, or the sum over several, in both weightings.

        Returns
        -------
        Value
            `planar` is the coefficient of N^L Tr(1...n) at fixed nf/N. `feynman` has the symmetry
            factors of the graphs in place of their colour factors, and is None with quark loops.

        Raises
        ------
        InputError
            If the point does not fit the graphs, `nf_over_n` is missing, or scalars meet `xi`.
        PoleError
            If a propagator is infinite at the point.
        """
        chosen = track(graphs, "values") if isinstance(graphs, Iterable) else [graphs]
        planar = feynman = Fraction()
        has_quarks = False
        for graph in chosen:
            if not isinstance(graph, FeynmanGraph):
                raise InputError(f"expected a FeynmanGraph, not {graph!r}")
            self._check_fit(graph.loops, graph.legs)
            has_quarks |= graph.quark_loops > 0
            for drawing in graph.drawings():
                value = self.drawing_value(drawing)
                planar += drawing.planar_weight * value
                if drawing.feynman_weight is not None:
                    feynman += drawing.feynman_weight * value
        return Value(planar, None if has_quarks else feynman)

    def drawing_value(self, drawing: Drawing) -> Fraction:
        """Return the value of one drawing, with its sign and (nf/N)^k but without a weight.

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
        factor: int | Fraction = drawing.sign
        if drawing.quark_loops:
            if self._nf_over_n is None:
                raise InputError("a quark loop has the factor nf/N, so give nf_over_n a value")
            factor *= self._nf_over_n**drawing.quark_loops
        pieces, squares, gauge_squares = [], [], []  # with xi, a gluon line has a second 1/p^2
        quark_vertices: dict[int, _QuarkStep] = {}
        for ends, regions in zip(drawing.vertices, drawing.regions, strict=True):
            fields = "".join([field_at(end, drawing.legs, drawing.species) for end in ends])
            roles = tuple([line if line < legs else (_UPPER, _LOWER)[side] for line, side in ends])
            for i, role in enumerate(roles):
                if role == _UPPER:
                    squares.append(self._square(regions[i - 1], regions[i]))
                    if fields[i] == "g" and self._xi:
                        gauge_squares.append(squares[-1])
            place = _Place(fields, roles, regions)
            if place not in self._vertices:
                self._vertices[place] = self._vertex(*place)
            lines = [ends[i][0] for i, role in enumerate(roles) if role < 0 and fields[i] == "g"]
            if "q" in fields:
                outgoing, incoming = (ends[fields.index(field)][0] for field in "Qq")
                quark_vertices[outgoing] = (place, lines, incoming)
            else:
                pieces.append((self._vertices[place], lines))
        pieces += self._join_quarks(quark_vertices)
        tensors = [Tensor(piece.array, tuple(lines), piece.bound) for piece, lines in pieces]
        divisor = prod([piece.divisor for piece, _ in pieces]) * point.polarization_scale
        divisor *= self._xi.denominator ** len(gauge_squares) * len(point.regions)
        numerators = contract(tensors, len(point.signature))
        ones = [1] * len(numerators)  # a lone vertex has no line
        denominators = list(map(prod, zip(ones, *squares, *gauge_squares, strict=True)))
        common = lcm(*denominators)
        total = sum(n * (common // d) for n, d in zip(numerators, denominators, strict=True))
        total *= factor.numerator * point.momentum_scale ** (2 * len(squares))
        return Fraction(total, common * divisor * factor.denominator)

    def _check_fit(self, loops: int, word: str) -> None:
        point = self._point
        if (loops, len(word)) != (point.loops, point.legs):
            raise InputError(
                f"the graph needs {len(word)} momenta and {loops} loop momenta, "
                f"but the point has {point.legs} and {point.loops}"
            )
        if self._xi and "s" in word:
            raise InputError(f"scalars have no gauge parameter, so xi must be 0, not {self._xi}")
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

    def _join_quarks(self, steps: dict[int, _QuarkStep]) -> Iterator[tuple[_Vertex, list[int]]]:
        """Walk against the arrows, and yield each quark loop with its internal gluon lines."""
        while steps:
            line, places, gluons = next(iter(steps)), [], []
            while line in steps:
                place, lines, line = steps.pop(line)
                places.append(place)
                gluons += lines
            loop = tuple(places)
            if loop not in self._quark_loops:
                self._quark_loops[loop] = self._quark_loop(loop, len(gluons))
            yield self._quark_loops[loop], gluons

    def _quark_loop(self, places: Sequence[_Place], gluons: int) -> _Vertex:
        """Take the trace of each vertex in turn, followed by pslash of the line that enters it."""
        count, dimension = len(self._regions), len(self._signature)
        slashed, divisor, axis = [], 1, 0
        for place in places:
            vertex, end = self._vertices[place], place.fields.index("q")
            shape = [count] + [1] * gluons + [dimension]
            momentum = self._entering(place.regions, end).reshape(shape)
            if vertex.array.ndim == 3:  # its gluon is internal
                axis += 1
                shape[axis] = dimension
            slashed += [vertex.array.reshape(shape), momentum]
            divisor *= vertex.divisor * self._point.momentum_scale
        return _Vertex(*pack(dirac_trace(slashed, self._signature)), divisor)

    def _entering(self, regions: tuple[int, ...], end: int) -> np.ndarray:
        """Return the momentum that enters a vertex at `end`, for each labelling."""
        return self._regions[:, regions[end]] - self._regions[:, regions[end - 1]]

    def _gluon_numerator(self, p: np.ndarray) -> np.ndarray:
        """Return eta - xi p p/p^2 for each labelling, times p^2 and the denominator of xi."""
        square = ((p * p) @ self._signature)[:, None, None]
        metric = self._xi.denominator * square * np.diag(self._signature)
        return metric - self._xi.numerator * p[:, :, None] * p[:, None, :]

    def _vertex(self, fields: str, roles: tuple[int, ...], regions: tuple[int, ...]) -> _Vertex:
        """Take from the full vertex the trace that runs clockwise, and put the point into it."""
        if fields not in self._rules:
            clockwise = tuple(range(len(fields)))
            self._rules[fields] = full_vertex(fields, self._lagrangian).get(clockwise, {})
        count, dimension = len(self._regions), len(self._signature)
        open_ends = [i for i, role in enumerate(roles) if role < 0 and fields[i] == "g"]
        axes = len(open_ends) + ("q" in fields)

        def vector(kind: str, end: int) -> np.ndarray:
            """Axes: the labelling, those of the vertex, and the vector's own index."""
            shape = [-1] + [1] * axes + [dimension]
            if kind == "k":
                return self._entering(regions, end).reshape(shape)
            if kind == "gamma":  # gamma.v leaves the components of v on the last axis
                shape[axes] = dimension
                return np.diag(self._signature).reshape(shape)
            if roles[end] >= 0:
                return np.array(self._point.polarizations[roles[end]], dtype=object).reshape(shape)
            shape[open_ends.index(end) + 1] = dimension
            if roles[end] == _LOWER and self._xi:
                return self._gluon_numerator(self._entering(regions, end)).reshape(shape)
            basis = self._signature if roles[end] == _LOWER else abs(self._signature)
            return np.diag(basis).reshape(shape)

        terms = []
        for dots, coefficient in self._rules[fields].items():
            momenta = sum(kind == "k" for pair in dots for kind, _ in pair)
            terms.append((dots, Fraction(coefficient, self._point.momentum_scale**momenta)))
        divisor = lcm(*(coefficient.denominator for _, coefficient in terms))
        array = np.zeros((count,) + (dimension,) * axes, dtype=object)
        for dots, coefficient in terms:
            factors = ((vector(*a) * vector(*b)) @ self._signature for a, b in dots)
            array += prod(factors, start=int(coefficient * divisor))
        return _Vertex(*pack(array), divisor)
