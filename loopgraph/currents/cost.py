"""How much work the currents of a sum are, before any is done."""

from math import comb, log

from loopgraph.currents.vertices import corners_seen
from loopgraph.graphs import size
from loopgraph.graphs.combs import order_step
from loopgraph.graphs.listing import Listing
from loopgraph.theories.fields import SPINORS, VECTORS

_USUAL_RANK = 4  # the indices of the largest vertex that `size.log_steps` allows for


def longest_axis(total: Listing, dimension: int) -> int:
    """About the longest axis of its tensors, for vectors with so many components."""
    spinors = total.model.letters(*SPINORS)
    if (spinors and total.loops) or set(spinors) & set(total.word):
        return max(dimension, 2 ** ((dimension + 1) // 2))
    return dimension if total.model.letters(*VECTORS) else 4


def log_surcharge(total: Listing, dimension: int) -> float:
    """The logarithm of the factor by which large vertices add to `size.log_steps`.

    Each index beyond four multiplies the components. And the ways to cut a word among the slots of
    a vertex are taken one by one, as far as its rule depends on the momenta at the cuts.
    """
    model = total.model
    words = [word for word in model.vertices if len(word) <= total.legs + 2 * total.loops]
    step = order_step(model.degrees)
    rank = _USUAL_RANK
    most_ways = total.legs
    for word in words:
        rank = max(rank, sum(letter in model.letters(*VECTORS) for letter in word))
        cuts = min(sum(corners_seen(model, word, total.parameters.couplings)), len(word) - 2)
        # Without loops, each part of the word has one leg and a multiple of `step` more.
        places = (total.legs - 2 - cuts) // step + cuts
        most_ways = max(most_ways, comb(max(places, 0), cuts))
    return (rank - _USUAL_RANK) * log(dimension) + (log(most_ways) - log(total.legs))


def log_steps(total: Listing, dimension: int) -> float:
    """The logarithm of the tensor products that the currents need, roughly."""
    usual = size.log_steps(total.loops, total.legs, longest_axis(total, dimension))
    return usual + log_surcharge(total, dimension)
