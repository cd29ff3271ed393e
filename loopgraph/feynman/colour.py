"""Exact SU(N) colour factors, as polynomials in N times traces of the legs' generators.

Each structure constant is a sum of traces, and each internal line joins two of them by
T^a_ij T^a_kl = delta_il delta_jk. The -1/N term of that identity is absent because a commutator
does not see the unit matrix.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import TYPE_CHECKING

from loopgraph.errors import InputError
from loopgraph.feynman.rules import CHANNELS, traces
from loopgraph.feynman.theories import End

if TYPE_CHECKING:
    import sympy

Trace = tuple[int, ...]


@dataclass(frozen=True)
class ColourFactor:
    """The product of a graph's structure constants, for one channel at each quartic vertex.

    Attributes
    ----------
    channels : str
        One of s, t, u for each quartic vertex, in the order of the vertices.
    terms : tuple of (int, int, tuple of tuple of int)
        Each is a coefficient, a power of N and a product of traces. A trace lists legs,
        numbered from 1, and starts with its lowest. The highest power of N comes first.

    Examples
    --------
    >>> from loopgraph.feynman import graphs
    >>> (factor,) = graphs(1, 3, theory="gluon")[0].colour_factors()
    >>> print(factor)
    -N Tr(1 2 3) + N Tr(1 3 2)
    >>> factor.coefficient(1, (2, 3, 1))
    -1
    >>> factor.to_sympy()
    -N*Tr(1, 2, 3) + N*Tr(1, 3, 2)
    """

    channels: str
    terms: tuple[tuple[int, int, tuple[Trace, ...]], ...]

    def coefficient(self, power: int, *traces: Sequence[int]) -> int:
        """Return the coefficient of N^power times the product of `traces`."""
        for trace in traces:
            if not (isinstance(trace, Sequence) and trace and all(type(i) is int for i in trace)):
                raise InputError(f"a trace is a sequence of leg numbers, not {trace!r}")
        wanted = (power, tuple(sorted(_from_lowest(tuple(trace)) for trace in traces)))
        return sum(term[0] for term in self.terms if term[1:] == wanted)

    def to_sympy(self) -> "sympy.Expr":
        """Return the factor in ``Symbol("N")`` and ``Function("Tr")`` of leg numbers."""
        import sympy

        n, trace_of = sympy.Symbol("N"), sympy.Function("Tr")
        return sympy.Add(
            *(
                coefficient * n**power * prod(trace_of(*trace) for trace in factors)
                for coefficient, power, factors in self.terms
            )
        )

    def __str__(self) -> str:
        text = ""
        for coefficient, power, factors in self.terms:
            words = [str(abs(coefficient))] if abs(coefficient) > 1 else []
            if power:
                words.append("N" if power == 1 else f"N^{power}")
            words += [f"Tr({' '.join(map(str, trace))})" for trace in factors]
            if text:
                text += " - " if coefficient < 0 else " + "
            elif coefficient < 0:
                text = "-"
            text += " ".join(words)
        return text or "0"


def colour_factors(vertices: Sequence[Sequence[End]], legs: int) -> tuple[ColourFactor, ...]:
    """Expand the structure constants at `vertices` in full, for each choice of channels."""
    options = []
    for vertex in vertices:
        ends = [2 * line + side for line, side in vertex]
        channels = CHANNELS if len(ends) == 4 else {"": (0, 1, 2)}
        options.append([(name, traces([ends[i] for i in way])) for name, way in channels.items()])
    factors = []
    for choice in product(*options):
        total: Counter[tuple[int, tuple[Trace, ...]]] = Counter()
        for term in product(*(expansion for _, expansion in choice)):
            power, open_loops = _index_loops([order for _, order in term], legs)
            if all(len(trace) > 1 for trace in open_loops):  # the generators are traceless
                total[power, open_loops] += prod(sign for sign, _ in term)
        keys = sorted(total, key=lambda key: (-key[0], len(key[1]), key[1]))
        terms = tuple((total[key], *key) for key in keys if total[key])
        factors.append(ColourFactor("".join(name for name, _ in choice), terms))
    return tuple(factors)


def _index_loops(orders: Sequence[Sequence[int]], legs: int) -> tuple[int, tuple[Trace, ...]]:
    """Follow the colour indices through one trace per vertex; end (line, side) is 2 line + side.

    Return the number of loops that meet no leg, and the legs that each other loop meets.
    """
    following = {order[i - 1]: end for order in orders for i, end in enumerate(order)}
    power, found = 0, []
    while following:
        end, trace = next(iter(following)), []
        while end in following:
            end = following.pop(end)
            if end < 2 * legs:
                trace.append(end // 2 + 1)
            else:
                end ^= 1
        if trace:
            found.append(_from_lowest(tuple(trace)))
        else:
            power += 1
    return power, tuple(sorted(found))


def _from_lowest(trace: Trace) -> Trace:
    start = trace.index(min(trace))
    return trace[start:] + trace[:start]
