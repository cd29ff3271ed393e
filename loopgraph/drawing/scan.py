"""The plot of an amplitude against the scattering angle."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from loopgraph.drawing.mpl_pen import settings


@settings()
def scan_figure(
    title: str, angles: Sequence[float], series: Mapping[int, Sequence[complex]]
) -> Figure:
    """A panel for each power of eps that is not zero throughout, with the angles in degrees."""
    shown = {power: np.array(x) for power, x in series.items() if any(x) or not power}
    figure = Figure(figsize=(6, 1.2 + 1.5 * len(shown)), layout="constrained")
    panels = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for panel, (power, values) in zip(panels, shown.items(), strict=True):
        rounded = values.round(10)  # or a constant's last digits would fill the panel
        panel.plot(angles, rounded.real, ".-", markersize=3, label="real part")
        panel.plot(angles, rounded.imag, ".--", markersize=3, label="imaginary part")
        panel.set_ylabel(rf"$\epsilon^{{{power}}}$", rotation=0, fontsize=13, labelpad=14)
        panel.grid(alpha=0.3)
    panels[-1].set(xlim=(0, 180), xticks=range(0, 181, 30), xlabel="scattering angle in degrees")
    figure.legend(handles=panels[0].get_lines(), loc="outside lower center", ncols=2, frameon=False)
    figure.align_ylabels()
    figure.suptitle(title, fontsize=10)
    return figure
