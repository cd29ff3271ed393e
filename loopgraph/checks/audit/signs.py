"""The sign of one sewing, worked out with anticommuting symbols as the paper's section 4 says.

A monomial is a list of symbols. Each is a place (a leg's number, or `A` or `B` for the two legs
that are sewn) and a field, b or c. Every ghost vertex stands for its value times ``c b``.
"""

from collections.abc import Iterable, Mapping
from itertools import combinations

import networkx as nx

from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sewing import Step
from loopgraph.theories.fields import GHOST

Symbol = tuple[int, str]

B, A = -1, 0  # sorting a monomial puts these two side by side, in front of the legs

#: What replaces the symbols at b and a, in that order, times 1/l^2.
PRINTED = {"cb": 1, "bc": -1}


def sewn_sign(step: Step, replacements: Mapping[str, int]) -> int:
    """The sign that a sewing gives its child, if the parent comes with its right sign.

    The comb's current takes the place of the parent's leg 2. Then the two sewn symbols are moved
    together and replaced, and the rest are put in leg order.
    """
    model, division = step.child.model, step.division
    # Every ghost is a c here, every antighost a b, and all else a g.
    as_cbg = dict.fromkeys(model.field_of, "g")
    for ghost in model.arriving(GHOST):
        as_cbg |= {ghost: "c", model.conjugate[ghost]: "b"}
    sewn = step.parent.word[0 if step.parent.loops else -1]
    at_b, at_a = as_cbg[sewn], as_cbg[model.conjugate[sewn]]
    word = [as_cbg[letter] for letter in step.child.word]
    letters = [(A, at_a), *((leg, word[leg - 1]) for leg in division.comb)]
    if step.parent.loops:
        rest = [(leg, word[leg - 1]) for leg in division.rest]
        sign, monomial = step.parent.sign, [(B, at_b), *_current(letters), *rest]
    else:  # eq. bk: the open line of the comb is b, and it ends a ghost line as a leg would
        sign, monomial = 1, _current([*letters, (B, at_b)])
    odd = [symbol for symbol in monomial if symbol[1] in "bc"]
    swaps = sum(left > right for left, right in combinations(odd, 2))
    # The paper has no rule for spinors, so each of their loops gets its -1 as it is closed.
    closed = step.child.quark_loops - step.parent.quark_loops
    closed += step.child.gluino_loops - step.parent.gluino_loops
    return sign * (-1) ** (swaps + closed) * replacements.get(at_b + at_a, 1)


def _current(letters: Iterable[Symbol]) -> list[Symbol]:
    """The monomial of a comb, by eq. gluoncurrent and ghostcurrent.

    A ghost current passes its one symbol on. Where it meets a leg of the other kind it turns into
    a gluon current, and leaves ``c b``.
    """
    pairs: list[Symbol] = []
    carried: list[Symbol] = []
    for symbol in letters:
        if symbol[1] in "bc":
            carried.append(symbol)
        if len(carried) == 2:
            pairs += carried if carried[0][1] == "c" else carried[::-1]
            carried = []
    return pairs + carried


def closes_ghost_loop(step: Step) -> bool:
    """Whether the new line completes a closed ghost loop."""
    return _ghost_loops(step.child) > _ghost_loops(step.parent)


def _ghost_loops(diagram: Diagram) -> int:
    lines = nx.MultiGraph([line[:2] for line in diagram.lines if "ghost" in line.species])
    return int(lines.number_of_edges() - len(lines) + nx.number_connected_components(lines))
