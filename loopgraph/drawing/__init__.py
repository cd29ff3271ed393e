"""Figures of diagrams, sewings and sums.

The data flows one way. `layout` places a shape (through `scaffold`, `corners`, `sizes`, `mesh`,
`wishes` and `relax`). `picture` and `steps` turn layouts into scenes, with `lines` in the strokes
that `fields` chooses. `contents` sets these on pages over a `legend`, and `mpl_pen` and `tikz_pen`
draw the same pages, in the colours of a `style`. `atlas` hands the same strokes to a browser.
"""

from loopgraph.drawing.api import draw, preview, tikz

__all__ = ["draw", "preview", "tikz"]
