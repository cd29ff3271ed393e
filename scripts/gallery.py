"""Rebuild the pictures in figures/: ``python scripts/gallery.py [FOLDER]``.

The screenshot of the atlas needs playwright, and chromium on the PATH.
"""

import io
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import sync_playwright

import loopgraph as lg

QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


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
    charged = lg.Theory({"s": "scalar", "pP": "scalar"}, {"spP": "y", "pPpP": "lam"})
    yield "own-theory.png", lg.kernel(2, "pP", theory=charged), {"columns": 5}
    photon = [d for loops in (1, 2, 3) for d in lg.kernel(loops, "aa", theory="qcd")]
    yield "photon.png", photon, {"columns": 6}
    fermions = [
        lg.kernel(1, "qaQ", theory="qcd")[0],
        first(lg.kernel(1, "qQgg", theory="qcd"), [4], 0, 4),
        first(lg.kernel(1, 4, theory="n4").where("gluinos=1"), [4], 0, 4),
    ]
    yield "fermions.png", fermions, {"momenta": True, "legend": False}
    yield "double-box.tex", double_box, {"momenta": True}


def screenshot(path: Path) -> None:
    """An atlas: its grid, and beside that one diagram in the dark colours."""
    total = lg.kernel(3, 2, theory="qcd")
    index = total.index(first(total.where("quarks=1", "r=1"), [2, 3, 5], 2, 6))
    views = [("", "light", 740), (f"#{index}", "dark", 1180)]
    height, pixels = 960, 1.25  # to a point of the page
    whole = Image.new("RGB", (round(pixels * sum(v[2] for v in views)), round(pixels * height)))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        atlas, left = Path(folder, "atlas.html"), 0
        lg.draw(total, atlas)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for address, scheme, width in views:
            size = {"width": width, "height": height}
            page = browser.new_page(viewport=size, color_scheme=scheme, device_scale_factor=pixels)
            page.goto(atlas.as_uri() + address)
            if not address:
                page.select_option("[name=quartic]", "0")
            with Image.open(io.BytesIO(page.screenshot())) as shot:
                whole.paste(shot, (left, 0))
                left += shot.width
    whole.save(path)


def main(folder: Path) -> None:
    """Write every picture into a folder."""
    folder.mkdir(exist_ok=True)
    for name, thing, options in pictures():
        lg.draw(thing, folder / name, **options)
        finish(folder / name)
    screenshot(folder / "atlas.png")
    finish(folder / "atlas.png")


def finish(path: Path) -> None:
    """Give a PNG a palette, which keeps the repository small."""
    if path.suffix == ".png":
        with Image.open(path) as image:
            small = image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
        small.save(path, optimize=True)
    print(path)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "figures")
