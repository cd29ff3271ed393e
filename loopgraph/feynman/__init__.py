"""Ordinary Feynman graphs, made the textbook way, as a check on the recursion.

Nothing here is shared with the recursion of arXiv:2604.20377. The data flow is

- `theories`: the fields and vertex degrees of each theory;
- `request`, `topologies`, `fermions`, `generation`: the graphs, each a `graph.FeynmanGraph`;
- `foreign`, `filters`: the same for graphs from other programs, and the selections that those make;
- `path_integral`: what their symmetry factors must add up to;
- `rules`, `colour`: the vertices of the Lagrangian, and the colour factors;
- `planar`: the terms of a colour factor that give N^L Tr(1...n), as drawings in a disk;
- `point`, `tensors`, `dirac`, `evaluation`: the exact value of those terms.
"""

from loopgraph.feynman.colour import ColourFactor
from loopgraph.feynman.evaluation import Evaluator
from loopgraph.feynman.generation import check_symmetry_factors, graphs
from loopgraph.feynman.graph import FeynmanGraph
from loopgraph.feynman.planar import Drawing

__all__ = [
    "ColourFactor",
    "Drawing",
    "Evaluator",
    "FeynmanGraph",
    "check_symmetry_factors",
    "graphs",
]
