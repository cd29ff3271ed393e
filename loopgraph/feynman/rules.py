"""The enumerator's own Feynman rules, derived from the Lagrangian in section 2 of arXiv:2604.20377.

Generators obey Tr(T^a T^b) = delta^ab, and the structure constants are F^abc = Tr([T^a, T^b] T^c).
With plane waves exp(i k.x), all incoming, the interactions are

    Tr( i d_mu A_nu [A^mu, A^nu] )          ->  -F^abc (k_a.e_b)(e_a.e_c)
    Tr( [A_mu, A_nu] [A^mu, A^nu] ) / 4     ->   F^abe F^ecd (e_a.e_c)(e_b.e_d) / 4
    Tr( -i d^mu b [A_mu, c] )               ->  -F^abc (k_a.e_b), times the symbols `c b`

Quarks, which the paper lacks, have the same covariant derivative d_mu - i A_mu as the gluons' terms
above. With Q for the conjugate of q, Q i gamma^mu (d_mu - i A_mu) q gives the line pslash/p^2, with
p along the arrow, and the interaction

    Q gamma^mu A_mu q                       ->   T^b_ij (gamma.e_b)

The photon a is a unit matrix in colour, and the quarks' charges are left out of its vertex. The
gluino f is a Majorana spinor in the adjoint, so its term is half that of a Dirac field:

    Q gamma^mu a_mu q                       ->   delta_ij (gamma.e_b)
    Tr( fbar gamma^mu [A_mu, f] ) / 2       ->   F^abc (gamma.e_b) / 2

Either of two gluino lines can be handed to fbar. Swapping them gives -1, since Majorana spinors
obey fbar_1 gamma^mu f_2 = -fbar_2 gamma^mu f_1.

A vertex is the sum of its term over all ways to hand the lines to the fields. That holds too
for a theory that is given by its text, where the rule R of a word with m equal turns is the term
R Tr(word)/m.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from math import prod
from typing import TypeVar

from loopgraph.errors import InputError
from loopgraph.feynman.parser import GAMMA, Dots, parse
from loopgraph.feynman.theories import Theory, turns

T = TypeVar("T")


@dataclass(frozen=True)
class Interaction:
    """A term of the Lagrangian, without its structure constants, which follow the fields' order.

    A bi-adjoint term has a second structure constant in place of dot products. A term with
    quarks has a generator in place of the structure constant. One with spinors of either kind has
    one "gamma" in its dot products, and its line runs from its last field to its first.
    """

    coefficient: Fraction
    dots: Dots = ()
    bi_adjoint: bool = False


# Each key spells the fields: g gluon, b antighost, c ghost, s scalar, Q antiquark, q quark,
# a photon, f gluino.
LAGRANGIAN: dict[str, Interaction] = {
    "ggg": Interaction(Fraction(-1), ((("k", 0), ("e", 1)), (("e", 0), ("e", 2)))),
    "gggg": Interaction(Fraction(1, 4), ((("e", 0), ("e", 2)), (("e", 1), ("e", 3)))),
    "bgc": Interaction(Fraction(-1), ((("k", 0), ("e", 1)),)),
    "Qgq": Interaction(Fraction(1), ((GAMMA, ("e", 1)),)),
    "Qaq": Interaction(Fraction(1), ((GAMMA, ("e", 1)),)),
    "fgf": Interaction(Fraction(1, 2), ((GAMMA, ("e", 1)),)),
    "sss": Interaction(Fraction(1, 6), bi_adjoint=True),
}

# The three ways to pair the four ends of a quartic vertex. Their colour factors add up to zero.
CHANNELS = {"s": (0, 1, 2, 3), "t": (0, 3, 1, 2), "u": (0, 2, 3, 1)}


def traces(indices: Sequence[T], fields: str = "") -> list[tuple[int, tuple[T, ...]]]:
    """Write F^abc, or F^abe F^ecd = Tr([a, b] [c, d]), as signed traces that start with a.

    The `fields` matter only if they are Qgq or Qaq. A quark is a matrix with a colour and a flavour
    index, so Q_fi T^b_ij q_jf is a single trace, with the flavour index between q and Q. A photon
    acts on that flavour index, and Q and q then share their colour.

    >>> traces("abc")
    [(1, ('a', 'b', 'c')), (-1, ('a', 'c', 'b'))]
    """
    if "a" in fields:
        antiquark, photon, quark = indices
        return [(1, (antiquark, quark, photon))]
    if "q" in fields:
        return [(1, tuple(indices))]
    if len(indices) == 3:
        a, b, c = indices
        return [(1, (a, b, c)), (-1, (a, c, b))]
    a, b, c, d = indices
    return [(1, (a, b, c, d)), (-1, (a, b, d, c)), (-1, (a, c, d, b)), (1, (a, d, c, b))]


def full_vertex(
    fields: str, lagrangian: Mapping[str, Interaction] = LAGRANGIAN, arriving: int | None = None
) -> dict[tuple[int, ...], dict[Dots, Fraction]]:
    """Return the colour-dressed vertex of lines 0, 1, ...: for each trace, what multiplies it.

    The second structure constant of a bi-adjoint vertex is read on the same trace as the first.
    A gluino is followed in along the line `arriving`, which by default is the first.

    >>> full_vertex("bgc")[0, 2, 1]
    {((('e', 1), ('k', 0)),): Fraction(1, 1)}
    """
    names = [name for name in lagrangian if sorted(name) == sorted(fields)]
    if not names:
        raise InputError(f"the Lagrangian has no term with the fields {fields!r}")
    if arriving is None and "f" in fields:
        arriving = fields.index("f")
    vertex: dict[tuple[int, ...], dict[Dots, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for name in names:
        term = lagrangian[name]
        for lines in permutations(range(len(fields))):
            if "".join(fields[line] for line in lines) != name:
                continue
            dots = _hand_over(term.dots, lines)
            coefficient = term.coefficient
            if "f" in name and lines[name.rindex("f")] != arriving:  # the Majorana flip
                coefficient = -coefficient
            for sign, trace in traces(lines, name):
                start = trace.index(0)
                colour = sign * sign if term.bi_adjoint else sign
                vertex[trace[start:] + trace[:start]][dots] += colour * coefficient
    return {trace: dict(terms) for trace, terms in vertex.items()}


def clockwise_rule(
    letters: str,
    theory: Theory,
    lagrangian: Mapping[str, Interaction],
    couplings: Mapping[str, Fraction],
    arriving: int | None = None,
) -> dict[Dots, Fraction]:
    """Return what multiplies Tr(0 1 2 ...) in the vertex whose lines have these letters.

    The `lagrangian` serves a theory that has no text, and the `couplings` one that has. If a spinor
    line runs through the vertex, it is followed in along the line `arriving`.
    """
    size = len(letters)
    if theory.has_lagrangian:
        return full_vertex(letters, lagrangian, arriving).get(tuple(range(size)), {})
    if letters not in theory.listed_as:
        return {}
    word = theory.listed_as[letters]
    terms = parse(theory.rules[word])
    if missing := {name for term in terms for name in term.couplings}.difference(couplings):
        raise InputError(
            f"vertex {word!r} has the coupling {min(missing)}, so give it a number in couplings"
        )

    # Of all ways to hand over the lines, those that give this trace are the m equal turns.
    starts = [start for start, turn in enumerate(turns(letters)) if turn == word]
    rule: dict[Dots, Fraction] = defaultdict(Fraction)
    for start in starts:
        lines = [(start + slot) % size for slot in range(size)]
        # The rule is written for a line that comes in by the first slot with its letter. Only a
        # Majorana line has a second such slot, and followed from there its rule changes sign.
        sign = 1
        if arriving is not None and lines[word.index(letters[arriving])] != arriving:
            sign = -1
        for term, number in terms.items():
            coupling = prod([couplings[name] for name in term.couplings])
            rule[_hand_over(term.dots, lines)] += sign * number * coupling / len(starts)
    return dict(rule)


def _hand_over(dots: Dots, lines: Sequence[int]) -> Dots:
    """Put `lines[i]` in the place of field i, and sort, so that equal products compare equal."""
    pairs = (((a, lines[i]), (b, lines[j])) for (a, i), (b, j) in dots)
    return tuple(sorted((min(pair), max(pair)) for pair in pairs))
