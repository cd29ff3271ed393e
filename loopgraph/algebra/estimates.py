"""How many terms an expansion will have, before it is made."""

from functools import cache
from math import comb, factorial, log

from loopgraph.algebra.denominators import Denominator, Group
from loopgraph.algebra.runs import gauge_lines
from loopgraph.algebra.signature import Signature
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.theories import THEORIES


def log_terms(whole: Listing) -> float:
    """The logarithm of the terms of a sum that has not been listed: good to a factor of ten."""
    each = whole.word.count("g") * log(12) + whole.loops * log(3.5) - log(170)
    return whole.log_size + max(each, 0) * THEORIES[whole.theory].gauged


def terms_of(group: Group, signature: Signature) -> float:
    """The terms over one denominator. Summed over many, this is good to a factor of about two.

    It is a fit to the monomials that could occur. Each tree line halves the share that do.
    """
    word, over = signature.word, group.denominator
    if "s" in word:
        return 1
    momenta = over.legs - 1 + over.loops - signature.on_shell
    products = sum(name[0] != "e" for name in signature.ring.dots)
    possible = max(_monomials(word.count("g"), _degree(over), momenta, products), 1)
    trees = sum(max(line) < over.legs for line in set(over.lines))
    gauge = len(gauge_lines(group.members[0][0][0]))
    return 2.4 * possible**0.87 * 0.51**trees * 0.9**gauge * 2.5 ** ("xi" in signature.symbols)


def length_of_a_term(over: Denominator, signature: Signature) -> float:
    """The bytes of a term in plain text: its coefficient, and a name for each of its vectors."""
    return 9 + 2.6 * (signature.word.count("g") + _degree(over)) * ("s" not in signature.word)


def _degree(over: Denominator) -> int:
    """The degree of a numerator in the momenta, which dimensional analysis fixes."""
    return 2 * len(over.lines) + 4 - over.legs - 4 * over.loops


@cache
def _monomials(polarizations: int, degree: int, momenta: int, products: int) -> float:
    """The monomials that hold each polarization once, and have this degree in the momenta."""
    total = 0
    for pairs in range(polarizations // 2 + 1):
        single = polarizations - 2 * pairs
        if single <= degree:
            ways = factorial(polarizations) // (factorial(single) * factorial(pairs) * 2**pairs)
            rest = (degree - single) // 2
            total += ways * momenta**single * comb(max(products, 1) + rest - 1, rest)
    return float(min(total, 10**100))
