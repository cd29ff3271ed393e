"""How many terms an expansion will have, before it is made."""

from functools import cache
from math import comb, factorial, log

from loopgraph.algebra.denominators import Denominator, Group
from loopgraph.algebra.runs import gauge_lines
from loopgraph.algebra.signature import Signature
from loopgraph.graphs.listing import Listing
from loopgraph.theories.theory import Theory


def log_terms(whole: Listing) -> float:
    """The logarithm of the terms of a sum that has not been listed: good to a factor of ten."""
    if not whole.model.has_momenta:
        return whole.log_size
    # A polarization can meet about a dozen vectors, and a loop brings a few more products.
    polarizations = sum(whole.model.polarized(whole.word))
    each = polarizations * log(12) + whole.loops * log(3.5) - log(170)
    return whole.log_size + max(each, 0)


def terms_of(group: Group, signature: Signature) -> float:
    """The terms over one denominator. Summed over many, this is good to a factor of about two.

    It is a fit to the monomials that could occur. Each tree line halves the share that do.
    """
    over = group.denominator
    sample = group.members[0][0][0]
    polarizations = sum(signature.polarized)
    degree = _degree(over, sample.word, sample.model)
    if not polarizations and not degree:
        return 1
    momenta = over.legs - 1 + over.loops - signature.on_shell
    products = sum(name[0] != "e" for name in signature.ring.dots)
    possible = max(_monomials(polarizations, degree, momenta, products), 1)
    terms = 2.4 * possible**0.87
    terms *= 0.51 ** sum(max(line) < over.legs for line in set(over.lines))
    terms *= 0.9 ** len(gauge_lines(sample))
    if "xi" in signature.symbols:
        terms *= 2.5
    return terms


def length_of_a_term(over: Denominator, signature: Signature) -> float:
    """The bytes of a term in plain text: its coefficient, and a name for each of its vectors."""
    degrees = [_degree(over, signature.word, model) for model in signature.theories]
    degree = max(degrees, default=len(over.lines))
    return 9 + 2.6 * (sum(signature.polarized) + degree)


def _degree(over: Denominator, word: str, model: Theory) -> int:
    """The most momenta that a term of a numerator can have, by dimensional analysis."""
    if not model.has_momenta:
        return 0
    return max(2 * len(over.lines) + model.mass_dimension(over.loops, word), 0)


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
