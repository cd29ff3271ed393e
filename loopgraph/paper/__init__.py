"""The algebra of arXiv:2604.20377, equation by equation, in symbols or at a point.

Nothing here lists a diagram: every result is built from the table of rules by the paper's
recursions. Equations are named by their labels in the paper's source.

Examples
--------
>>> from loopgraph import paper
>>> P = paper.Legs(4)
>>> paper.Chain(P["123"]).state()[0] == paper.comb(P["123"]).A
True
"""

from loopgraph.paper.currents import comb, contact, current
from loopgraph.paper.kernels import one_loop_kernel, two_loop_kernel
from loopgraph.paper.legs import Current, Legs
from loopgraph.paper.matrices import B, C, Chain, D, M
from loopgraph.paper.sewing import bare_kernel, one_loop_current, sew
from loopgraph.paper.tensors import Tensor

__all__ = [
    "B",
    "C",
    "Chain",
    "Current",
    "D",
    "Legs",
    "M",
    "Tensor",
    "bare_kernel",
    "comb",
    "contact",
    "current",
    "one_loop_current",
    "one_loop_kernel",
    "sew",
    "two_loop_kernel",
]
