"""The exact value of the leading-colour integrand at a point."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from loopgraph.errors import InputError, PoleError
from loopgraph.feynman.graph import FeynmanGraph
from loopgraph.feynman.network import Node, most_index_loops, take_apart
from loopgraph.feynman.planar import Drawing
from loopgraph.feynman.point import Vector, exact, read_point
from loopgraph.feynman.rules import LAGRANGIAN, Interaction
from loopgraph.feynman.tensors import Tensor, contract
from loopgraph.feynman.theories import SINGLET, SPECIES, VECTOR, Theory
from loopgraph.feynman.vertex_values import VertexValues
from loopgraph.progress import track


class Value(NamedTuple):
    """One integrand in both weightings. `feynman` is None if a graph has no such weights."""

    planar: Fraction
    feynman: Fraction | None


class Evaluator:
    """Exact values of leading-colour terms at one point.

    Face j carries the loop momentum l_j. The line between it and the outer region after leg i
    carries l_j + k_1 + ... + k_i, and the line between faces i and j carries l_i - l_j. A value
    is the average over the L! ways to label the faces. Legs have no propagator.

    An open quark line is tr[vslash pslash_out M pslash_in], where M holds its vertices and lines,
    last one first. If the theory fixes Ds, that is the trace of the metric, whatever the length of
    the vectors, and a gluino loop has tr 1 = 2 (Ds - 2). Every other trace has tr 1 = 4.

    Parameters
    ----------
    momenta : list of vectors
        The incoming momenta, which add up to zero. A vector is a list of ints or Fractions, and
        all vectors have one length, the dimension.
    polarizations : list of vectors, or None
        That of each gluon and photon, the v of each q leg, and None for the other legs. None
        alone stands for None on every leg.
    loop_momenta : list of vectors
        One for each loop.
    metric : {"minkowski", "euclidean"}
        Minkowski is (+, -, ..., -).
    lagrangian : mapping, optional
        The interactions, if not those of `loopgraph.feynman.rules.LAGRANGIAN`. They serve the
        names "ym", "qcd", "gluon", "phi3", "n4", "n2" and "n1". Any other theory has the rules
        of its text.
    nf_over_n : int or Fraction, optional
        The number of flavours over the number of colours. Closed quark loops need it.
    xi : int or Fraction
        Every internal vector line is (eta - xi p p/p^2)/p^2: 0 is Feynman and 1 is Landau gauge.
    couplings : mapping, optional
        An int or a Fraction for each coupling in the rules of the vertices that are evaluated.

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
        couplings: Mapping[str, int | Fraction] | None = None,
    ) -> None:
        self._point = read_point(momenta, polarizations, loop_momenta, metric)
        self._lagrangian = dict(lagrangian)
        self._nf_over_n = None if nf_over_n is None else exact("nf_over_n", nf_over_n)
        self._xi = exact("xi", xi)
        if not isinstance(couplings, Mapping | None):
            raise InputError(f"couplings must map names to numbers, not {couplings!r}")
        self._couplings = {
            name: exact(f"the coupling {name}", number)
            for name, number in (couplings or {}).items()
        }
        self._signature = np.array(self._point.signature, dtype=object)
        self._regions = np.array(self._point.regions, dtype=object)
        self._vertex_values: dict[tuple[Theory, int], VertexValues] = {}
        self._squares: dict[tuple[int, int], list[int]] = {}

    def value(self, graphs: FeynmanGraph | Iterable[FeynmanGraph]) -> Value:
        """Return the integrand of one graph, or the sum over several, in both weightings.

        Returns
        -------
        Value
            `planar` is the coefficient of N^L Tr(1...n) at fixed nf/N. `feynman` has the symmetry
            factors of the graphs in place of their colour factors. It is None with quark lines,
            and in a theory whose drawings have no `feynman_weight`.

        Raises
        ------
        InputError
            If the point does not fit the graphs, `nf_over_n` or a coupling is missing, or a
            theory without vectors meets `xi`.
        PoleError
            If a propagator is infinite at the point.
        """
        chosen = track(graphs, "values") if isinstance(graphs, Iterable) else [graphs]
        planar = feynman = Fraction()
        has_feynman_weights = True
        for graph in chosen:
            if not isinstance(graph, FeynmanGraph):
                raise InputError(f"expected a FeynmanGraph, not {graph!r}")
            self._check_fit(graph.loops, graph.legs, graph.theory)
            if "quark" in graph.species or not graph.theory.has_feynman_weights:
                has_feynman_weights = False
            for drawing in graph.drawings():
                value = self.drawing_value(drawing)
                planar += drawing.planar_weight * value
                if drawing.feynman_weight is not None:
                    feynman += drawing.feynman_weight * value
        return Value(planar, feynman if has_feynman_weights else None)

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
        self._check_fit(drawing.loops, drawing.legs, drawing.theory)
        point = self._point
        factor: int | Fraction = drawing.sign
        if drawing.quark_loops:
            if self._nf_over_n is None:
                raise InputError("a quark loop has the factor nf/N, so give nf_over_n a value")
            factor *= self._nf_over_n**drawing.quark_loops
        if drawing.gluino_loops:  # the Dirac traces are taken with tr 1 = 4
            factor *= Fraction(drawing.theory.gluino_trace, 4) ** drawing.gluino_loops

        nodes, propagators = take_apart(drawing)
        numerators, divisor = self._numerators(nodes, drawing.theory)
        divisor *= point.polarization_scale * len(point.regions)
        squares = []
        for before, after, is_vector in propagators:
            squares.append(self._square(before, after))
            if is_vector and self._xi:  # its numerator was multiplied by these two
                squares.append(squares[-1])
                divisor *= self._xi.denominator

        ones = [1] * len(numerators)  # a lone vertex has no line
        denominators = list(map(prod, zip(ones, *squares, strict=True)))
        common = lcm(*denominators)
        total = sum(n * (common // d) for n, d in zip(numerators, denominators, strict=True))
        total *= factor.numerator * point.momentum_scale ** (2 * len(propagators))
        return Fraction(total, common * divisor * factor.denominator)

    def _numerators(self, nodes: list[Node], theory: Theory) -> tuple[list[int], int]:
        """Return the numerator for each labelling, as whole numbers and their common divisor.

        The numerator is a polynomial in the trace of the metric. To reach Ds, which may even be
        less than the length of the vectors, it is sampled with 0, 1, 2, ... empty dimensions added.
        """
        numerators, divisor = self._contracted(nodes, theory, 0)
        dimension = len(self._point.signature)
        if theory.Ds is None or theory.Ds == dimension:
            return numerators, divisor

        samples = [numerators]
        for extra in range(1, most_index_loops(nodes) + 1):
            samples.append(self._contracted(nodes, theory, extra)[0])
        at_Ds = [
            _extrapolated(column, theory.Ds - dimension) for column in zip(*samples, strict=True)
        ]
        return at_Ds, divisor

    def _contracted(self, nodes: list[Node], theory: Theory, extra: int) -> tuple[list[int], int]:
        """Return the same with the trace of the metric `extra` above the length of the vectors."""
        if (theory, extra) not in self._vertex_values:
            self._vertex_values[theory, extra] = VertexValues(
                self._point.padded(extra), theory, self._lagrangian, self._couplings, self._xi
            )
        values = self._vertex_values[theory, extra]
        tensors = []
        divisor = 1
        for node in nodes:
            lines = node.vector_lines
            if node.is_spinor_line:
                piece = values.spinor_line(node.places, lines)
                lines = tuple(line for line in lines if lines.count(line) == 1)
            else:
                piece = values.vertex(node.places[0])
            tensors.append(Tensor(piece.array, lines, piece.bound))
            divisor *= piece.divisor
        return contract(tensors, values.dimension), divisor

    def _check_fit(self, loops: int, word: str, theory: Theory) -> None:
        point = self._point
        if (loops, len(word)) != (point.loops, point.legs):
            raise InputError(
                f"the graph needs {len(word)} momenta and {loops} loop momenta, "
                f"but the point has {point.legs} and {point.loops}"
            )
        vectors = theory.letters_of(VECTOR)
        polarized = vectors + theory.letters_of(SINGLET) + theory.arriving_quarks
        is_phi3 = theory.has_lagrangian and "s" in word
        if self._xi and (is_phi3 or not vectors):
            raise InputError(f"scalars have no gauge parameter, so xi must be 0, not {self._xi}")
        for leg, (letter, vector) in enumerate(zip(word, point.polarizations, strict=True), 1):
            if letter in polarized and vector is None:
                species = SPECIES[theory.field_of[letter].kind]
                raise InputError(f"leg {leg} is a {species} and needs a polarization")
            if letter not in polarized and vector is not None:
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


def _extrapolated(samples: Sequence[int], x: int) -> int:
    """Return the polynomial that has these values at 0, 1, 2, ... at x, by Newton's differences.

    >>> _extrapolated([1, 2, 5], -3)
    10
    """
    value = 0
    binomial = 1  # x over the order, which is whole for a negative x too
    differences = list(samples)
    for order in range(len(samples)):
        value += binomial * differences[0]
        binomial = binomial * (x - order) // (order + 1)
        differences = [right - left for left, right in pairwise(differences)]
    return value
