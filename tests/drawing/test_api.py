"""`draw`, `tikz`, the notebook preview and the command, as a user meets them."""

import io
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from matplotlib.image import imread

import loopgraph as lg
from loopgraph.cli import cli
from loopgraph.drawing import contents, preview
from loopgraph.drawing.layout import _fitted, layout

BUBBLES = lg.kernel(1, 2)
AWKWARD = r"50% of $\frac$ & \input{x} <b>#1_^~ é λ"

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftoppm")), reason="needs pdflatex, pdftoppm"
)


def words(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def indices(texts):
    return [int(match[1]) for text in texts if (match := re.match(r"#(\d+):", text))]


def ink(figure):
    """How dark each pixel is."""
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=100)
    stream.seek(0)
    return 1 - imread(stream)[..., :3].mean(axis=2)


def pdf_pages(path):
    return len(re.findall(rb"/Type\s*/Page\b", path.read_bytes()))


THINGS = {
    "graph": lambda: lg.kernel(2, 2)[5].graph,
    "tree": lambda: lg.integrand(0, 5)[0],
    "combs": lambda: lg.comb("cggb") + lg.contact(5),
    "ghost legs": lambda: lg.kernel(1, "cbcb"),
    "phi3": lambda: lg.kernel(2, 2, theory="phi3"),
    "snails": lambda: lg.kernel(1, 2, snails=True),
    "reducible": lambda: lg.integrand(2, 2)[3],
    "first step": lambda: BUBBLES[1].history[0],
    "step": lambda: lg.sew(lg.kernel(1, "cb")[0], "b|a,1,2"),
    "history": lambda: lg.kernel(2, 2)[5].history,
    "generator": lambda: (d for d in BUBBLES if d.sign < 0),
}


@pytest.mark.parametrize("options", [{}, {"view": "audit", "momenta": True}], ids=["plain", "full"])
@pytest.mark.parametrize("name", THINGS)
def test_everything_can_be_drawn_and_stays_inside_its_figure(name, options):
    dark = ink(lg.draw(THINGS[name](), **options))
    assert dark.sum() > 200
    assert dark[[0, -1]].max() == dark[:, [0, -1]].max() == 0


@pytest.mark.parametrize(
    ("ending", "start"),
    [
        ("png", b"\x89PNG"),
        ("svg", b"<?xml"),
        ("PDF", b"%PDF"),
        ("tex", b"\\doc"),
        ("tikz", b"\\beg"),
    ],
)
def test_files_are_of_their_type_and_the_same_every_time(tmp_path, ending, start):
    for name in ("one", "two"):
        layout.cache_clear()
        _fitted.cache_clear()
        assert isinstance(lg.draw(BUBBLES, tmp_path / f"{name}.{ending}"), Figure)
    one, two = (path.read_bytes() for path in tmp_path.iterdir())
    assert one == two
    assert one.startswith(start)


def test_a_sheet_has_the_indices_weights_and_signs_of_its_sum():
    texts = words(lg.draw(lg.kernel(1, 2, weights="feynman")))
    assert texts[0] == "kernel(1, 2, weights='feynman'): 3 diagrams"
    captions = [text for text in texts if text.startswith("#")]
    assert captions[:2] == ["#0: weight 1/2", "#1: weight 1/2, sign \N{MINUS SIGN}1"]


@pytest.mark.parametrize(
    ("select", "wanted"),
    [
        (4, [4]),
        ([8, 0, -2], [8, 0, 7]),
        (np.array([1, 2]), [1, 2]),
        (slice(1, None, 4), [1, 5]),
        (lambda d: d.sign < 0, [i for i, d in enumerate(lg.kernel(1, 4)) if d.sign < 0]),
    ],
)
def test_selected_diagrams_keep_their_indices(select, wanted):
    texts = words(lg.draw(lg.kernel(1, 4), select=select))
    assert indices(texts) == wanted
    assert texts[0].endswith(f"{len(wanted)} of 9 diagrams")


def test_topologies_fold_the_ghost_assignments():
    texts = words(lg.draw(lg.kernel(2, 2), topologies=True))
    assert texts[0] == "kernel(2, 2): 27 diagrams in 9 topologies"
    assert len(indices(texts)) == 6
    assert texts.count("7 diagrams of weight 1") == 3


def test_a_long_sum_is_paged_and_nothing_is_lost(tmp_path):
    total = lg.kernel(1, 4)
    first = lg.draw(total, tmp_path / "sum.pdf", columns=2)
    assert pdf_pages(tmp_path / "sum.pdf") == 1  # a page and a half is set as one
    assert indices(words(first)) == list(range(9))
    first = lg.draw(total, tmp_path / "sum.pdf", columns=1)
    assert pdf_pages(tmp_path / "sum.pdf") == 5
    assert words(first)[-1] == "page 1 of 5: 2 of 9 pictures"
    assert re.findall(r"\\#(\d+):", lg.tikz(total, columns=1)) == list("012345678")
    assert indices(words(lg.draw(total, columns=1, page=5))) == [8]


def test_a_sum_too_long_for_one_sheet_says_so(tmp_path):
    total = lg.kernel(3, 2)
    with pytest.warns(UserWarning, match="436 pictures fill 22 pages"):
        assert words(lg.draw(total))[-1] == "page 1 of 22: 20 of 436 pictures"
    with pytest.raises(lg.InputError, match=r"write a \.pdf or \.html"):
        lg.draw(total, tmp_path / "sum.png")


def test_a_file_takes_only_so_many_pictures(tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "MOST_PICTURES", 100)
    with pytest.raises(lg.TooLargeError, match="226 pictures"):
        lg.draw(lg.kernel(2, 4), tmp_path / "sum.pdf")
    assert not list(tmp_path.iterdir())


def test_drawing_into_axes_leaves_the_others_alone_and_scales_lines_with_them():
    def darkness(inches):
        figure = Figure(figsize=(2 * inches, inches))
        left, right = figure.subplots(1, 2)
        left.set_axis_off()
        assert lg.draw(BUBBLES[1], ax=right) is figure
        assert not left.collections
        return ink(figure).sum()

    assert darkness(6) / darkness(3) == pytest.approx(4, rel=0.05)


def test_the_users_settings_do_not_change_the_picture():
    usual = ink(lg.draw(BUBBLES))
    changed = {"text.usetex": True, "lines.scale_dashes": False, "figure.autolayout": True}
    with mpl.rc_context(changed | {"font.size": 30, "font.weight": "bold"}):
        assert np.allclose(ink(lg.draw(BUBBLES)), usual, atol=0.05)


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.jpg", "unknown file type"), ("a", "unknown file type"), ("no/a.pdf", "does not exist")],
)
def test_a_bad_path_is_reported_before_any_work(tmp_path, name, message):
    total = lg.kernel(4, 3)
    with pytest.raises(lg.InputError, match=message):
        lg.draw(total, tmp_path / name)
    assert "_table" not in vars(total)


@pytest.mark.parametrize(
    ("thing", "options", "message"),
    [
        ("box", {}, "cannot draw 'str'"),
        ([], {}, "empty"),
        ([BUBBLES[0], *BUBBLES[0].history], {}, "in one figure"),
        (BUBBLES, {"view": "fancy"}, "unknown view"),
        (BUBBLES, {"select": 3}, "from 0 to 2"),
        (BUBBLES, {"select": [0.5]}, "whole number"),
        (BUBBLES, {"select": [True, False, True]}, "whole number"),
        (BUBBLES, {"select": "1"}, "select takes"),
        (BUBBLES, {"select": lambda d: False}, "none of the 3"),
        (BUBBLES, {"page": 2}, "no page 2"),
        (BUBBLES, {"columns": 0}, "at least 1"),
        (BUBBLES, {"columns": 2, "view": "sewing"}, "does not apply"),
        (BUBBLES, {"momenta": "yes"}, "True or False"),
        (BUBBLES, {"title": 7}, "string"),
        (BUBBLES, {"ax": Figure()}, "one matplotlib Axes"),
        (BUBBLES, {"path": 3}, "name of a file"),
        (lg.integrand(0, 4), {"view": "history"}, "no sewing"),
    ],
)
def test_bad_input_is_named(thing, options, message):
    with pytest.raises(lg.InputError, match=message):
        lg.draw(thing, **options)


def test_a_title_stays_text(tmp_path):
    assert words(lg.draw(BUBBLES[0], tmp_path / "a.svg", title=AWKWARD))[0] == AWKWARD
    assert not any(node.tag.endswith("}b") for node in ElementTree.parse(tmp_path / "a.svg").iter())
    assert r"\input" not in lg.tikz(BUBBLES[0], title=AWKWARD)
    with pytest.raises(lg.InputError, match="cannot print"):
        lg.tikz(BUBBLES[0], title="\N{SNOWMAN}")


def compiled(source):
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", source.name]
    run = subprocess.run(command, cwd=source.parent, capture_output=True, stdin=subprocess.DEVNULL)
    assert run.returncode == 0, run.stdout[-1500:]
    return int(re.search(rb"\((\d+) pages?", run.stdout)[1])


@needs_latex
def test_tikz_compiles_to_the_picture_that_matplotlib_draws(tmp_path):
    def blurred(name, diagram):
        path = tmp_path / name
        lg.draw(diagram, path)
        assert path.suffix == ".pdf" or compiled(path) == 1
        command = ["pdftoppm", "-png", "-singlefile", "-r", "300", f"{path.stem}.pdf", path.stem]
        subprocess.run(command, cwd=tmp_path, check=True)
        pixels = 1 - imread(path.with_suffix(".png"))[:240, :480, 0]
        return pixels.reshape(30, 8, 60, 8).mean(axis=(1, 3))

    same, other = lg.kernel(2, 2)[6:8]  # one topology, with the ghosts elsewhere
    tex = blurred("tex.tex", same)
    assert abs(tex - blurred("same.pdf", same)).sum() < 0.15 * tex.sum()
    assert abs(tex - blurred("other.pdf", other)).sum() > 0.3 * tex.sum()


@needs_latex
def test_tikz_compiles_in_pages_and_inside_a_document(tmp_path):
    lg.draw(lg.kernel(1, 3), tmp_path / "book.tex", columns=1, momenta=True, title=AWKWARD)
    assert compiled(tmp_path / "book.tex") == 3
    body = lg.tikz(lg.kernel(2, 2)[5].sewings[0])
    text = r"\documentclass{article}\usepackage{tikz}\begin{document}" + body + r"\end{document}"
    (tmp_path / "paper.tex").write_text(text)
    assert compiled(tmp_path / "paper.tex") == 1


def test_notebooks_get_a_picture():
    for thing in (BUBBLES, BUBBLES[0], BUBBLES[0].history[0]):
        assert ElementTree.fromstring(thing._repr_svg_()).tag.endswith("svg")
    assert lg.draw(BUBBLES)._repr_png_().startswith(b"\x89PNG")


def test_a_preview_is_capped_and_lists_no_huge_sum():
    svg = preview(lg.kernel(2, 2))
    assert "the first 12 of 27 diagrams" in svg
    assert len(re.findall(r"#\d+: weight", svg)) == 12
    huge = lg.integrand(3, 7)
    assert preview(huge) is None
    assert "_table" not in vars(huge)


def run(*arguments):
    return CliRunner().invoke(cli, ["draw", "-L", "1", "-n", "4", "--kernel", *map(str, arguments)])


@pytest.mark.parametrize(
    ("arguments", "keep"),
    [
        ([], lambda i, d: True),
        (["--index", "1,4-6"], lambda i, d: i in (1, 4, 5, 6)),
        (["--where", "ghosts!=0"], lambda i, d: d.sign < 0),
        (["--where", "S=1/2", "--index", "0-5"], lambda i, d: i < 6 and len(d.vertices) == 2),
        (["--where", "sign=1", "--where", "quartic=0"], lambda i, d: d.sign * len(d.vertices) == 4),
    ],
)
def test_the_command_draws_what_it_is_asked_for(tmp_path, arguments, keep):
    assert run("-o", tmp_path / "a.tikz", *arguments).exit_code == 0
    drawn = re.findall(r"\\#(\d+):", (tmp_path / "a.tikz").read_text())
    assert drawn == [str(i) for i, d in enumerate(lg.kernel(1, 4)) if keep(i, d)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--index", "5-99999999999"], "no diagram 9"),
        (["--index", "3-1"], "neither an index"),
        (["--where", "colour=1"], "the names are"),
        (["--where", "S=1/0"], "NAME=NUMBER"),
        (["--where", "r=5"], "nothing to draw"),
    ],
)
def test_the_command_refuses_bad_input(tmp_path, arguments, message):
    result = run("-o", tmp_path / "a.pdf", *arguments)
    assert result.exit_code == 2
    assert message in result.output
    assert not list(tmp_path.iterdir())


def test_the_command_loads_matplotlib_late_and_pyplot_never(tmp_path):
    script = (
        "import sys, loopgraph as lg, loopgraph.cli.draw;"
        "assert 'matplotlib' not in sys.modules;"
        "lg.draw(lg.kernel(1, 2)[0], 'a.png');"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
