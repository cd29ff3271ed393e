"""Colours, sizes and the user's own words in figures."""

import io
import re
import shutil
import subprocess

import matplotlib.style
import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from matplotlib.image import imread

import loopgraph as lg
from loopgraph.cli import cli
from loopgraph.drawing import style

BUBBLES = lg.kernel(1, 2)


def pixels(figure):
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=200)
    stream.seek(0)
    return imread(stream)[..., :3]


def has(image, colour):
    return (abs(image - colour).max(axis=2) < 0.02).sum() > 50


def words(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_lines_follow_the_style_or_the_figure_that_they_are_drawn_on():
    with matplotlib.style.context("dark_background"):
        dark = pixels(lg.draw(BUBBLES[1]))
        assert "FFFFFF" not in lg.tikz(BUBBLES[1])  # a document has its own colours
    assert np.allclose(dark, 1 - pixels(lg.draw(BUBBLES[1])), atol=0.02)
    black = Figure((2, 1), facecolor="black")
    assert has(pixels(lg.draw(BUBBLES[0], ax=black.subplots())), (1, 1, 1))


def test_colours_and_line_width_can_be_chosen():
    image = pixels(lg.draw(BUBBLES[1], colour={"ink": "blue", "ghost": "red", "paper": "yellow"}))
    assert all(has(image, colour) for colour in ((0, 0, 1), (1, 0, 0), (1, 1, 0)))
    assert not has(image, (0, 0, 0))
    assert has(pixels(lg.draw(BUBBLES[1], colour="white")), (0, 0, 0))  # the paper gives way
    text = lg.tikz(BUBBLES[0], colour="red", linewidth=1.2)
    assert set(re.findall(r"\\draw\[(.*?)\]", text)) == {"lgff0000,line width=1.20bp"}


@pytest.mark.parametrize("paper", ["white", "black"])
def test_parts_that_meet_differ_in_grey(paper):
    colours = style.Style.in_force({"paper": paper}, None).colours
    grey = {part: style._brightness(colour) for part, colour in colours.items()}
    pairs = [("comb", "new-line"), ("comb", "ink"), ("value-1", "largest-loop")]
    for one, other in [*pairs, ("value-0", "value-1"), ("halo", "paper"), ("rim", "value-1")]:
        assert abs(grey[one] - grey[other]) > 0.09, (one, other)


def test_panels_share_a_scale_on_request():
    def letters(scale):
        figure = Figure((5, 1.5))
        for ax, diagram in zip(
            figure.subplots(1, 2), (BUBBLES[0], lg.kernel(1, 5)[0]), strict=True
        ):
            lg.draw(diagram, ax=ax, scale=scale)
        figure.draw_without_rendering()
        one, two = figure.axes[0].texts[:2]
        apart = two.get_window_extent().x0 - one.get_window_extent().x0
        return [ax.texts[0].get_fontsize() for ax in figure.axes], apart

    (own, wide), (shared, narrow) = letters(None), letters("shared")
    assert own[0] > 1.3 * own[1]
    assert shared == pytest.approx([own[1], own[1]])
    assert narrow / wide == pytest.approx(own[1] / own[0], rel=0.02)
    assert letters(0.5)[0] == [5, 5]
    half, whole = (lg.draw(BUBBLES, scale=scale).get_size_inches() for scale in (0.5, 1))
    assert np.allclose(2 * half, whole)


def test_mathematics_and_leg_names_come_on_request():
    given = {"title": r"$\Pi_1$ at 5\$ & more", "leg_names": ["$p$", "a_b"], "captions": False}
    for math in (False, True):
        texts = lg.draw(BUBBLES, select=0, math=math, **given).axes[0].texts
        assert [text.get_text() for text in texts] == [given["title"], *given["leg_names"]]
        assert [text.get_parse_math() for text in texts] == [math, math, False]
    nodes = re.findall(r"\) \{(.*)\};", lg.tikz(BUBBLES[0], math=True, **given))
    assert nodes == [r"$\Pi_1$ at 5\$ \& more", "$p$", r"a\_b"]
    assert words(lg.draw(BUBBLES[0].sewings[0], captions=False)).count("comb") == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colour": "blurple"}, "not a colour"),
        ({"colour": {"graviton": "red"}}, "unknown part"),
        ({"linewidth": 0}, "between"),
        ({"scale": "same"}, "must be a number"),
        ({"leg_names": "pq"}, "list of one-line strings"),
        ({"leg_names": ["p"]}, "1 leg name for 2 legs"),
        ({"leg_names": ["p", "q"], "view": "sewing"}, "do not apply"),
        ({"title": "$x", "math": True}, "not closed"),
        ({"title": r"$\input{x}$", "math": True}, "cannot read the mathematics"),
        ({"title": "$\N{GREEK SMALL LETTER MU}$", "math": True}, "cannot print"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(lg.InputError, match=message):
        lg.tikz(BUBBLES, **options)


def test_the_command_has_these_options(tmp_path):
    def run(name, *options):
        arguments = ["draw", "-L", "1", "-n", "2", "--kernel", "-o", str(tmp_path / name), *options]
        return CliRunner().invoke(cli, arguments).exit_code

    names = ["--leg-names", r"$p,\mu$, (q,r)", "--math", "--no-captions", "--title", ""]
    assert run("a.tikz", *names, "--colour", "ghost=red", "--linewidth", "1") == 0
    text = (tmp_path / "a.tikz").read_text()
    assert re.findall(r"\) \{(.*)\};", text) == [r"$p,\mu$", "(q,r)"] * 3
    assert r"\draw[lgff0000,line width=1.55bp" in text
    assert run("a.png", "--style", "dark_background") == 0
    assert imread(tmp_path / "a.png")[0, 0, :3].max() == 0
    assert run("b.png", "--style", "fancy") == 2


def typeset(engine, source):
    if not shutil.which(engine):
        pytest.skip(f"needs {engine}")
    command = [engine, "-halt-on-error", "-interaction=nonstopmode", source.name]
    run = subprocess.run(command, cwd=source.parent, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-1500:]
    return run.stdout


@pytest.mark.parametrize(("scale", "overfull"), [(None, False), (1, True)])
def test_a_tikz_sheet_fits_the_text_of_an_article(tmp_path, scale, overfull):
    body = lg.tikz(lg.kernel(2, 2), scale=scale, topologies=True)
    start = r"\documentclass[twocolumn]{article}\usepackage{tikz}\begin{document}"
    (tmp_path / "paper.tex").write_text(start + body + r"\end{document}")
    assert ("Overfull" in typeset("pdflatex", tmp_path / "paper.tex")) == overfull


def test_a_long_tikz_sheet_comes_in_narrow_pictures_under_one_title():
    text = lg.tikz(lg.kernel(2, 2))
    assert re.findall(r"\\#(\d+):", text) == list(map(str, range(27)))
    assert (text.count("begin{tikzpicture}"), text.count("27 diagrams")) == (3, 1)
    (width,) = set(re.findall(r"parindent-1\)/([\d.]+)bp", text))
    assert 345 / float(width) > 0.65  # so the captions can still be read


def test_a_document_compiles_under_lualatex(tmp_path):
    lg.draw(BUBBLES[1], tmp_path / "a.tex", title=r"$\mathbb{R}^4$", math=True)
    assert "(1 page" in typeset("lualatex", tmp_path / "a.tex")
