"""The atlas: one HTML page on which to explore a sum, or the findings of an audit.

`records` describes the diagrams, their topologies and their parents, with strokes that `marks`
has packed. `page` wraps that in page.html, page.css, pens.js and page.js. The scripts only choose
among those strokes and write them out: all geometry is made in Python.
"""

from loopgraph.drawing.atlas.limits import fits, most_topologies
from loopgraph.drawing.atlas.page import lines, write
from loopgraph.drawing.atlas.records import Entry

__all__ = ["Entry", "fits", "lines", "most_topologies", "write"]
