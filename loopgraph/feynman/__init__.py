"""Ordinary Feynman graphs, made the textbook way, as a check on the recursion.

Only the text of a theory is shared with the recursion of arXiv:2604.20377. The data flow is

- `parser`, `theories`, `reading`: the fields, vertex words and rules of a theory, from its text;
- `request`, `topologies`, `dressing`, `fermions`, `generation`: the graphs (`graph.FeynmanGraph`);
- `foreign`, `filters`: the same for graphs from other programs, and the selections that those make;
- `path_integral`, `size`: what their symmetry factors must add up to, and whether that is too much;
- `rules`, `colour`: the vertices of the Lagrangian, and the colour factors;
- `index_loops`, `planar`: the terms of a colour factor that give N^L Tr(1...n), as drawings;
- `point`, `tensors`, `dirac`, `vertex_values`, `network`, `evaluation`: their exact values.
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
