"""The strokes, colours and legends of theories that a user writes."""

import io
import re
import shutil
import string
import subprocess

import numpy as np
import pytest

import loopgraph as lg
from loopgraph.drawing.layout import layout
from loopgraph.drawing.legend import sample
from loopgraph.drawing.picture import UNIT, Look, picture

SINGLE = list(string.ascii_letters)
PAIRS = [letter + letter.upper() for letter in string.ascii_lowercase]
KINDS = ["vector", "ghost", "fundamental spinor", "scalar"]


def with_fields(fields):
    """A theory of the scalar s and some other fields, which need no vertices to be drawn."""
    return lg.Theory({"s": "scalar"} | fields, {"sss": "1"})


def all_of_kind(keys, kind):
    return with_fields({key: kind for key in keys if "s" not in key})


SCALARS = all_of_kind(SINGLE, "scalar")
MIXED = with_fields({key: KINDS[i % 4] for i, key in enumerate(PAIRS) if key != "sS"})
TWO_SCALARS = lg.Theory({"x": "scalar", "y": "scalar"}, {"xxx": "1", "xyy": "1"}, name="two")


def words(figure):
    return [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.parametrize(
    "model", [SCALARS, MIXED, all_of_kind(SINGLE, "vector"), all_of_kind(PAIRS, "ghost")]
)
def test_no_two_fields_look_alike_even_without_colours_and_arrows(model):
    looks = set()
    for field in model.all_fields:
        scene = sample(model, field)
        lines = [path for path in scene.paths if path.width]
        assert len(scene.paths) - len(lines) == field.has_arrow
        shapes = tuple((path.controls.round(1).tobytes(), path.gap, path.dashes) for path in lines)
        looks.add((shapes, *(text.text for text in scene.texts)))
    assert len(looks) == len(model.all_fields)


@pytest.mark.parametrize(
    ("before", "kind", "rule"),
    [
        ("", "scalar", "1"),
        ("abcde", "scalar", "1"),  # these leave it a letter
        ("", "vector", "e1.e2"),
        ("a", "vector", "e1.e2"),
        ("abc", "vector", "e1.e2"),
    ],
)
def test_the_arrow_of_a_complex_field_runs_from_tail_to_head(before, kind, rule):
    fields = {"s": "scalar", **dict.fromkeys(before, kind), "pP": kind}
    total = lg.kernel(1, 3, theory=lg.Theory(fields, {"pPs": rule, "Pps": rule}))
    assert len(total) == 2  # one loop runs clockwise, and one anticlockwise
    for diagram in total:
        vertices = UNIT * layout(diagram.shape).vertices
        paths = picture(diagram, Look()).paths
        heads = [path.controls for path in paths if "pP" in path.colour and not path.width]
        for head, line in zip(heads, diagram.lines[3:], strict=True):
            pointing = head[0] - head[6]  # from its notch to its tip
            along = vertices[line.head] - vertices[line.tail]
            assert abs(np.angle(pointing / along)) < 0.1


def test_a_field_has_one_stroke_whatever_else_is_drawn():
    def broken_lines(diagram):
        return lg.tikz(diagram, legend=False).count("dash pattern")

    assert [broken_lines(d) for d in lg.kernel(1, "xx", theory=TWO_SCALARS)] == [0, 2]
    assert [broken_lines(d) for d in lg.kernel(1, "yy", theory=TWO_SCALARS)] == [3, 3]


def test_both_pens_draw_the_same_dashes():
    diagram = lg.kernel(1, "xx", theory=TWO_SCALARS)[1]
    stream = io.StringIO()
    lg.draw(diagram).savefig(stream, format="svg")
    in_svg = re.findall(r"stroke-dasharray: ([\d.]+),([\d.]+)", stream.getvalue())
    in_tikz = re.findall(r"on ([\d.]+)bp off ([\d.]+)bp", lg.tikz(diagram))
    assert len(in_svg) == 3 and float(in_svg[0][0]) > 2  # two lines, and the legend
    assert np.allclose(np.array(in_svg, float), np.array(in_tikz, float), atol=0.02)


def test_a_legend_is_there_by_default_in_new_theories_only():
    own = lg.kernel(1, 2, theory=TWO_SCALARS)
    for thing in own, own[0], own[:2], own[0].history:
        assert words(lg.draw(thing))[-2:] == ["scalar x", "scalar y"]
    assert "{scalar y}" in lg.tikz(own)
    assert "{scalar y}" not in lg.tikz(own, legend=False) + lg.tikz(own, topologies=True)
    assert words(lg.draw(own[0], legend=False)) == ["1", "2"]
    for name in "ym", "gluon", "phi3", "qcd":
        assert words(lg.draw(lg.kernel(1, 2, theory=name)[0])) == ["1", "2"]
    assert words(lg.draw(lg.kernel(1, 2)[0], legend=True))[2:] == ["vector g", "ghost cb"]
    with pytest.raises(lg.InputError, match="legend"):
        lg.draw(own, legend="yes")


def test_every_page_has_the_legend():
    text = lg.tikz(lg.kernel(2, 3, theory=TWO_SCALARS), standalone=True, columns=2)
    assert text.count("{scalar y}") == text.count(r"\begin{tikzpicture}") > 1


def test_a_legend_of_52_fields_is_folded_into_rows():
    figure = lg.draw(lg.kernel(1, 2, theory=SCALARS)[0])
    assert {f"scalar {key}" for key in SINGLE} <= set(words(figure))
    assert figure.get_size_inches()[0] < 3.2


def test_a_sum_of_two_theories_has_both_in_its_legend():
    total = lg.kernel(1, 2) + lg.kernel(1, 2, theory="ym-scalar")
    shown = words(lg.draw(total))
    legend = ["ym", "vector g", "ghost cb", "ym-scalar"]
    assert shown[shown.index("ym") :][:4] == legend and "scalar s" in shown


def test_an_empty_sum_is_named_and_has_no_preview():
    empty = lg.kernel(1, 3, theory="phi4")
    with pytest.raises(lg.InputError, match=r"theory='phi4'\) is empty"):
        lg.draw(empty)
    assert empty._repr_svg_() is None


@pytest.mark.parametrize(
    ("colour", "wanted"),
    [
        ({"scalar y": "red"}, ["color=.", "lgff0000"]),
        ({"y": "red"}, ["color=.", "lgff0000"]),
        ({"scalar": "blue"}, ["lg0000ff", "lg0000ff"]),
        ({"x": "red", "scalar": "blue"}, ["lgff0000", "lg0000ff"]),
    ],
)
def test_a_field_is_coloured_by_its_species_its_key_or_its_kind(colour, wanted):
    diagram = lg.kernel(1, "xx", theory=TWO_SCALARS)[1]
    pens = re.findall(r"\\draw\[(.*?),", lg.tikz(diagram, colour=colour, legend=False))
    leg, loop = wanted
    assert pens == [leg, leg, loop, loop]


def test_a_colour_for_a_field_that_the_theory_lacks_is_refused():
    with pytest.raises(lg.InputError, match="scalar x, x, scalar y, y"):
        lg.draw(lg.kernel(1, 2, theory=TWO_SCALARS), colour={"scalar z": "red"})


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_tex_accepts_every_stroke(tmp_path):
    lg.draw(lg.kernel(1, 2, theory=MIXED), tmp_path / "a.tex")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
