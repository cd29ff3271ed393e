"""Time 100 diagrams from nothing to a PDF file: ``python scripts/benchmark_drawing.py``."""

import json
import tempfile
import time
from pathlib import Path

import loopgraph as lg
from loopgraph.drawing import draw

COUNT = 100


def measure() -> dict[str, float | int | str]:
    """Draw 100 three-loop diagrams that all differ in topology. Call it in a new process."""
    total = lg.kernel(3, 3)
    last_of_each_shape = list({d.shape: index for index, d in enumerate(total)}.values())
    chosen = last_of_each_shape[:: len(last_of_each_shape) // COUNT][:COUNT]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagrams.pdf")
        start = time.perf_counter()
        draw(total, path, select=chosen)
        seconds = time.perf_counter() - start
        size = path.stat().st_size
    return {"sum": repr(total), "diagrams": len(chosen), "seconds": seconds, "bytes": size}


if __name__ == "__main__":
    print(json.dumps(measure()))
