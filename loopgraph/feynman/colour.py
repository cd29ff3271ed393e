"""Exact SU(N) colour factors, as polynomials in N times traces of the legs' generators.

Each vertex is a sum of traces. A quark line hands on its colour and its flavour index, and any
other internal line joins two traces by the Fierz identity

    T^a_ij T^a_kl = delta_il delta_jk - delta_ij delta_kl / N.

The -1/N term puts the unit matrix at both ends of the line. A commutator does not see that, so
the term is expanded only on lines between two quark vertices.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from math import prod
from typing import TYPE_CHECKING

from loopgraph.errors import InputError
from loopgraph.feynman.rules import CHANNELS, traces
from loopgraph.feynman.theories import End, field_at

if TYPE_CHECKING:
    import sympy

Trace = tuple[int, ...]


@dataclass(frozen=True)
class ColourFactor:
    """The product of a graph's colour tensors, for one channel at each quartic vertex.

    Attributes
    ----------
    channels : str
        One of s, t, u for each quartic vertex, in the order of the vertices.
    terms : tuple of (int, int, tuple of tuple of int)
        Each is a coefficient, a power of N and a product of traces. A trace lists legs,
        numbered from 1, and starts with its lowest. The highest power of N comes first.
    flavour_loops : int
        The power of nf, the number of flavours, that multiplies all the terms.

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
    >>> print(*graphs(1, 2, theory="qcd")[2].colour_factors())
    nf Tr(1 2)
    """

    channels: str
    terms: tuple[tuple[int, int, tuple[Trace, ...]], ...]
    flavour_loops: int = 0

    def coefficient(self, power: int, *traces: Sequence[int]) -> int:
        """Return the coefficient of N^power nf^flavour_loops times the product of `traces`."""
        for trace in traces:
            if not (isinstance(trace, Sequence) and trace and all(type(i) is int for i in trace)):
                raise InputError(f"a trace is a sequence of leg numbers, not {trace!r}")
        wanted = (power, tuple(sorted(_from_lowest(tuple(trace)) for trace in traces)))
        return sum(term[0] for term in self.terms if term[1:] == wanted)

    def to_sympy(self) -> "sympy.Expr":
        """Return the factor in the symbols N and nf, and ``Function("Tr")`` of leg numbers."""
        import sympy

        n, trace_of = sympy.Symbol("N"), sympy.Function("Tr")
        flavour = sympy.Symbol("nf") ** self.flavour_loops
        return sympy.Add(
            *(
                coefficient * flavour * n**power * prod(trace_of(*trace) for trace in factors)
                for coefficient, power, factors in self.terms
            )
        )

    def __str__(self) -> str:
        text = ""
        for coefficient, power, factors in self.terms:
            words = [str(abs(coefficient))] if abs(coefficient) > 1 else []
            for symbol, exponent in (("nf", self.flavour_loops), ("N", power)):
                if exponent:
                    words.append(symbol if exponent == 1 else f"{symbol}^{exponent}")
            words += [f"Tr({' '.join(map(str, trace))})" for trace in factors]
            if text:
                text += " - " if coefficient < 0 else " + "
            elif coefficient < 0:
                text = "-"
            text += " ".join(words)
        return text or "0"


def colour_factors(
    vertices: Sequence[Sequence[End]], legs: str, species: tuple[str, ...]
) -> tuple[ColourFactor, ...]:
    """Expand the colour tensors at `vertices` in full, for each choice of channels."""
    options = []
    quark_ends, by_quarks = set(), set()  # end (line, side) is the number 2 line + side
    for vertex in vertices:
        ends = [2 * line + side for line, side in vertex]
        fields = "".join(field_at(end, legs, species) for end in vertex)
        channels = CHANNELS if len(ends) == 4 else {"": (0, 1, 2)}
        options.append(
            [(name, traces([ends[i] for i in way], fields)) for name, way in channels.items()]
        )
        if "q" in fields:
            quark_ends.add(ends[fields.index("q")])
            by_quarks.add(ends[fields.index("g")])
    between_quarks = [line for line in range(len(species)) if {2 * line, 2 * line + 1} <= by_quarks]
    factors = []
    for choice in product(*options):
        total: Counter[tuple[int, tuple[Trace, ...]]] = Counter()
        for term, singlets in product(
            product(*(expansion for _, expansion in choice)), _subsets(between_quarks)
        ):
            # Every term has the same flavour loops.
            power, flavour_loops, open_loops = _index_loops(
                [order for _, order in term], len(legs), singlets, quark_ends
            )
            if all(len(trace) > 1 for trace in open_loops):  # the generators are traceless
                sign = prod(sign for sign, _ in term) * (-1) ** len(singlets)
                total[power - len(singlets), open_loops] += sign
        keys = sorted(total, key=lambda key: (-key[0], len(key[1]), key[1]))
        terms = tuple((total[key], *key) for key in keys if total[key])
        factors.append(ColourFactor("".join(name for name, _ in choice), terms, flavour_loops))
    return tuple(factors)


def _subsets(lines: Sequence[int]) -> Iterator[tuple[int, ...]]:
    for size in range(len(lines) + 1):
        yield from combinations(lines, size)


def _index_loops(
    orders: Sequence[Sequence[int]], legs: int, singlets: Container[int], quark_ends: Container[int]
) -> tuple[int, int, tuple[Trace, ...]]:
    """Follow the indices through one trace per vertex, with the -1/N term on the lines `singlets`.

    Return the number of colour loops that meet no leg, the number of flavour loops, and the legs
    that each other loop meets. The index after one of `quark_ends` is a flavour.
    """
    following = {order[i - 1]: end for order in orders for i, end in enumerate(order)}
    colours, flavours, found = 0, 0, []
    while following:
        end, trace = next(iter(following)), []
        while end in following:
            end = following.pop(end)
            if end < 2 * legs:
                trace.append(end // 2 + 1)
            elif end // 2 not in singlets:
                end ^= 1
        if trace:
            found.append(_from_lowest(tuple(trace)))
        elif end in quark_ends:
            flavours += 1
        else:
            colours += 1
    return colours, flavours, tuple(sorted(found))


def _from_lowest(trace: Trace) -> Trace:
    start = trace.index(min(trace))
    return trace[start:] + trace[:start]
