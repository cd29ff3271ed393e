"""Rebuild the pictures in figures/: ``python scripts/gallery.py [FOLDER]``."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image

import loopgraph as lg


def face_sizes(diagram: lg.Diagram) -> list[int]:
    """The number of lines round each face, in ascending order."""
    sides = Counter(side for line in diagram.lines for side in (line.left, line.right))
    return sorted(sides[diagram.legs + face] for face in range(diagram.loops))


def ghost_lines(diagram: lg.Diagram) -> int:
    """The number of ghost lines."""
    return sum(line.species == "ghost" for line in diagram.lines)


def first(total: lg.DiagramSum, faces: list[int], ghosts: int, vertices: int) -> lg.Diagram:
    """The first diagram with these faces, and these numbers of ghost lines and vertices."""
    wanted = faces, ghosts, vertices
    return next(d for d in total if (face_sizes(d), ghost_lines(d), len(d.vertices)) == wanted)


def spread(total: lg.DiagramSum, count: int) -> range:
    """Indices at even steps through a sum."""
    step = len(total) // count
    return range(step // 2, step * count, step)


def pictures() -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """The name of each file, what it shows, and the options of `lg.draw`."""
    double_box = next(  # the one that lies on its side: legs 1 and 2 are on a ghost box
        d
        for d in lg.kernel(2, 4)
        if face_sizes(d) == [4, 4] and ghost_lines(d) == 4
        if {0, 1, 2} <= {s for x in d.lines if x.species == "ghost" for s in (x.left, x.right)}
    )
    showcase = [
        first(lg.kernel(1, 5), [5], 0, 5),
        double_box,
        first(lg.kernel(3, 2), [3, 4, 4], 3, 6),
        first(lg.kernel(3, 3), [3, 4, 4], 0, 7),
        first(lg.kernel(4, 2), [2, 2, 5, 5], 4, 8),
    ]
    yield "showcase.png", showcase, {"columns": 5}
    yield "momenta.png", [double_box, lg.kernel(1, "cbg")[0]], {"momenta": True}
    yield "sewing.png", double_box.sewings[0], {}
    yield "history.png", first(lg.kernel(3, 3), [3, 4, 4], 3, 7).history, {}
    audited = {"select": spread(lg.kernel(3, 2), 8), "view": "audit", "columns": 4}
    yield "audit.png", lg.kernel(3, 2), audited
    yield "kernel-2-2.png", lg.kernel(2, 2), {"columns": 6}
    yield "topologies.png", lg.kernel(2, 2, snails=True), {"topologies": True}
    on_shell = lg.integrand(2, 4, on_shell=True)
    yield "integrand-2-4.png", on_shell, {"select": spread(on_shell, 15), "columns": 5}
    yield "kernel-4-2.png", lg.kernel(4, 2), {"select": spread(lg.kernel(4, 2), 12), "columns": 4}
    yield "double-box.tex", double_box, {"momenta": True}


def main(folder: Path) -> None:
    """Write every picture into a folder."""
    folder.mkdir(exist_ok=True)
    for name, thing, options in pictures():
        lg.draw(thing, folder / name, **options)
        if name.endswith(".png"):  # a palette keeps the repository small
            with Image.open(folder / name) as image:
                small = image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
            small.save(folder / name, optimize=True)
        print(folder / name)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "figures")
