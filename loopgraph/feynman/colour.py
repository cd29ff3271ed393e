"""Exact SU(N) colour factors, as polynomials in N times traces of the legs' generators.

Each vertex is a sum of traces. A quark line hands on its colour and its flavour index, and any
other internal line joins two traces by the Fierz identity

    T^a_ij T^a_kl = delta_il delta_jk - delta_ij delta_kl / N.

The -1/N term puts the unit matrix at both ends of the line. A commutator does not see that, so
the term is expanded only on lines between two vertices that are single traces.

A quark is a matrix with a colour and a flavour index, and a photon is the flavour matrix of the
quarks' charges. So open lines are traces too: Tr(q Q 3 4) is (T^3 T^4)_ij, between the colours i of
Q and j of q, times a delta of their flavours.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations, product
from math import factorial, prod
from typing import TYPE_CHECKING

from loopgraph.errors import InputError, TooLargeError
from loopgraph.feynman.rules import CHANNELS, traces
from loopgraph.feynman.theories import SINGLET, SPINOR, End, Theory

if TYPE_CHECKING:
    import sympy

Trace = tuple[int, ...]
Channel = tuple[str, list[tuple[int, Trace]]]  # its name, and its traces with their signs

_MOST_TERMS = 5_000_000  # in the expansion of a graph whose vertices are single traces


@dataclass(frozen=True)
class ColourFactor:
    """The product of a graph's colour tensors, for one channel at each vertex.

    Attributes
    ----------
    channels : str
        One of s, t, u for each quartic vertex, in the order of the vertices. In a theory that is
        given by its text, the trace at each vertex, such as "(0 2 1)". Its numbers are positions
        in that vertex's entry of `FeynmanGraph.vertices`.
    terms : tuple of (int, int, tuple of tuple of int)
        Each is a coefficient, a power of N and a product of traces. A trace lists legs,
        numbered from 1, and starts with its lowest. The highest power of N comes first.
        In a trace, the stretch from a Q leg to the next q leg is a product of generators between
        the colours of the two. That from a q to the next Q joins their flavours, with a charge
        for each photon. A trace of photons alone sums their charges over the flavours.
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
    vertices: Sequence[Sequence[End]], legs: str, species: tuple[str, ...], theory: Theory
) -> tuple[ColourFactor, ...]:
    """Expand the colour tensors at `vertices` in full, for each choice of channels."""
    spinors = theory.letters_of(SPINOR)
    photons = theory.letters_of(SINGLET)
    # A generator is traceless, and the matrix of charges is not.
    vanishing = {(leg,) for leg, letter in enumerate(legs, 1) if letter not in photons}
    words = ["".join(theory.letter(end, legs, species) for end in ends) for ends in vertices]
    numbered = [[2 * line + side for line, side in ends] for ends in vertices]

    quark_ends = set()  # where a quark line arrives
    in_single_traces = set()  # the adjoint ends that stand in no commutator
    for ends, letters in zip(numbered, words, strict=True):
        has_commutator = theory.has_lagrangian and set(letters).isdisjoint(spinors)
        for end, letter in zip(ends, letters, strict=True):
            if letter in theory.arriving_quarks:
                quark_ends.add(end)
            elif letter not in spinors and not has_commutator:
                in_single_traces.add(end)
    fierz_lines = [n for n in range(len(species)) if {2 * n, 2 * n + 1} <= in_single_traces]

    if theory.has_lagrangian:
        options = list(map(_commutator_channels, numbered, words))
    else:
        size = prod(_trace_count(letters, theory) for letters in words) * 2 ** len(fierz_lines)
        if size > _MOST_TERMS:
            raise TooLargeError(
                f"the colour factors of this graph have {size:,} terms, and the limit is "
                f"{_MOST_TERMS:,}; drawings() gives the leading ones"
            )
        options = [_trace_channels(*vertex, theory) for vertex in zip(numbered, words, strict=True)]

    factors = []
    for choice in product(*options):
        total: Counter[tuple[int, tuple[Trace, ...]]] = Counter()
        for term, singlets in product(
            product(*(expansion for _, expansion in choice)), _subsets(fierz_lines)
        ):
            # Every term has the same flavour loops.
            power, flavour_loops, open_loops = _index_loops(
                [order for _, order in term], len(legs), singlets, quark_ends
            )
            if vanishing.isdisjoint(open_loops):
                sign = prod(sign for sign, _ in term) * (-1) ** len(singlets)
                total[power - len(singlets), open_loops] += sign
        keys = sorted(total, key=lambda key: (-key[0], len(key[1]), key[1]))
        terms = tuple((total[key], *key) for key in keys if total[key])
        factors.append(ColourFactor("".join(name for name, _ in choice), terms, flavour_loops))
    return tuple(factors)


def _commutator_channels(ends: Sequence[int], letters: str) -> list[Channel]:
    """List the colour tensors of a vertex of `rules.LAGRANGIAN`."""
    ways = CHANNELS if len(ends) == 4 else {"": (0, 1, 2)}
    return [(name, traces([ends[i] for i in way], letters)) for name, way in ways.items()]


def _readings(letters: str, theory: Theory) -> list[str]:
    """List the ways in which a vertex with these letters can read, from its first end on."""
    content = sorted(letters)
    return [turn for turn in theory.listed_as if turn[0] == letters[0] and sorted(turn) == content]


def _trace_count(letters: str, theory: Theory) -> int:
    """Count the results of `_trace_channels`, without making them."""
    return len(_readings(letters, theory)) * prod(map(factorial, Counter(letters[1:]).values()))


def _trace_channels(ends: Sequence[int], letters: str, theory: Theory) -> list[Channel]:
    """List the cyclic orders of a vertex's ends that spell a word of the theory."""
    # The first end stays first. The others with one letter take its slots in every order.
    positions: dict[str, list[int]] = {}
    for position, letter in enumerate(letters[1:], 1):
        positions.setdefault(letter, []).append(position)
    orders = []
    for reading in _readings(letters, theory):
        for arranged in product(*map(permutations, positions.values())):
            supply = dict(zip(positions, map(iter, arranged), strict=True))
            orders.append([0] + [next(supply[letter]) for letter in reading[1:]])
    channels = []
    for order in sorted(orders):
        name = " ".join(map(str, order))
        trace = tuple(ends[position] for position in order)
        channels.append((f"({name})", [(1, trace)]))
    return channels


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
