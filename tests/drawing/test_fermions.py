"""Quark legs, photons and gluinos: their strokes, their arrows, and where they are listed."""

import io
import re

import numpy as np
import pytest

import loopgraph as lg
from loopgraph.drawing import steps
from loopgraph.drawing.api import preview
from loopgraph.drawing.contents import Contents, Options
from loopgraph.drawing.labels import formula
from loopgraph.drawing.legend import sample
from loopgraph.drawing.picture import Look, picture

WORDS = ["qQ", "qaQ", "gqQg", "Qgq", "qaQg", "qQqQ", "qQcb"]
LOOKS = [
    Look(),
    Look(audit=True),
    Look(momenta=True),
    Look(bare=True, keeps_flavour=True),
]


def heads(paths, part="quark"):
    """The middle of each arrowhead of a part, and the direction from its notch to its tip."""
    filled = [path.controls for path in paths if path.colour.startswith(part) and not path.width]
    return [(head.mean(), head[0] - head[6]) for head in filled]


def leg_arrow(scene, name):
    """The quark arrowhead next to a leg's label, and whether it points in, away from the label."""
    (label,) = (text.at for text in scene.texts if (text.text, text.size) == (name, 10))
    middle, pointing = min(heads(scene.paths), key=lambda head: abs(head[0] - label))
    cosine = np.cos(np.angle(pointing / (middle - label)))
    assert abs(cosine) > 0.95
    return middle, cosine > 0


def pattern_of(paths):
    """The name of the stroke that the paths of one straight line show, from their points alone."""
    names = []
    for path in (path for path in paths if path.width):
        chord = path.controls[-1] - path.controls[0]
        level = (path.controls - path.controls[0]) * abs(chord) / chord
        moves = np.diff(level)
        if abs(level.imag).max() < 0.1:
            names.append("broken" if path.gap else "solid")
        elif (moves.real < 0).any():
            names.append("coil")
        else:
            has_corners = abs(np.angle(moves[3::3] / moves[2:-1:3])).max() > 0.1
            names.append("zigzag" if has_corners else "wave")
    return "+".join(names)


def words(figure):
    return [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.parametrize("word", WORDS)
def test_a_quark_enters_at_q_and_leaves_at_its_conjugate_with_its_momentum(word):
    trees = lg.integrand(0, word, theory="qcd") if len(word) > 2 else []
    for diagram in [*trees, lg.kernel(1, word, theory="qcd")[0]]:
        for look in LOOKS:
            scene = picture(diagram, look)
            for leg, letter in enumerate(word, 1):
                if letter not in "qQ":
                    continue
                middle, points_in = leg_arrow(scene, str(leg))
                assert points_in == (letter == "q")
                if look.momenta:
                    label = min(scene.texts, key=lambda text: abs(text.at - middle))
                    assert label.text == formula(f"k{leg}" if points_in else f"-k{leg}")


def test_labels_clear_the_gently_sloping_quark_lines_of_a_heptagon():
    (heptagon,) = lg.kernel(1, "a" * 7, theory="qcd")
    scene = picture(heptagon, Look(momenta=True))
    assert {formula(line.momentum) for line in heptagon.lines} <= {t.text for t in scene.texts}
    assert scene.size().real < 300


def test_the_lower_kernels_of_the_photon_have_quark_legs_with_their_arrows():
    for step in lg.kernel(2, "aa", theory="qcd")[0].sewings:
        lower = steps.stages(step, Look())[0].scene
        names = steps.named(step.division.parts)
        assert sorted(step.parent.word) == ["Q", "a", "q"]
        for name, letter in zip(names, step.parent.word, strict=True):
            if letter != "a":
                assert leg_arrow(lower, name.text)[1] == (letter == "q")


@pytest.mark.parametrize("topologies", [False, True])
def test_the_rim_between_two_photons_runs_clockwise(topologies):
    contents = Contents(lg.kernel(1, "aa", theory="qcd"), Options(topologies=topologies))
    paths = contents.sheet().scene.paths
    (_, lower), (_, upper) = sorted(heads(paths), key=lambda head: head[0].imag)
    assert upper.real > 0 > lower.real
    assert pattern_of(path for path in paths if path.colour == "photon a") == "wave+wave"


def test_a_topology_keeps_the_open_line_and_leaves_other_lines_plain():
    def parts(thing):
        paths = Contents(thing, Options(topologies=True)).sheet().scene.paths
        return [path.colour for path in paths if path.width]

    with_loop = lg.kernel(2, "qQ", theory="qcd").where("quarks=1")
    assert sorted(parts(with_loop)) == ["ink"] * 4 + ["quark qQ"] * 3
    assert set(parts(lg.kernel(2, 2, theory="qcd").where("quarks=1"))) == {"ink"}
    # One shape, with its open line in two places.
    assert len(parts([lg.kernel(1, word, theory="qcd")[0] for word in ("qQ", "Qq")])) == 8


def test_the_photon_is_the_wave_whatever_vectors_come_before_it():
    fields = {"g": "vector", "w": "vector", "qQ": "fundamental spinor", "a": "singlet vector"}
    before = lg.Theory(fields, {"qQw": "slash(e3)", "qaQ": "slash(e2)"})
    after = lg.Theory({"w": "vector"}, {}, extends="qcd")
    for model in before, after:
        strokes = [pattern_of(sample(model, model.field_of[letter]).paths) for letter in "gwa"]
        assert strokes == ["coil", "zigzag", "wave"]


def test_a_gluino_is_a_line_through_a_coil_with_an_arrow_only_if_it_has_two_letters():
    for name in "n4", "n2", "n1":
        model = lg.theory(name)
        paths = sample(model, model.field_of["f"]).paths
        assert pattern_of(paths) == "coil+solid" and not heads(paths, "gluino")
    dirac = lg.Theory({"hH": "spinor"}, {"hHg": "slash(e3)", "Hhg": "slash(e3)"}, extends="gluon")
    turning = []
    for diagram in lg.kernel(1, 2, theory=dirac).where("gluinos=1"):
        arrows = heads(picture(diagram, Look()).paths, "gluino")
        (_, lower), (_, upper) = sorted(arrows, key=lambda head: head[0].imag)
        assert upper.real * lower.real < 0
        turning.append(upper.real > 0)
    assert sorted(turning) == [False, True]
    # A coil may be drawn backwards, and its arrow must not turn with it.
    paths = sample(dirac, dirac.field_of["h"]).paths
    assert pattern_of(paths) == "coil+solid" and heads(paths, "gluino")[0][1].real > 0


def test_the_comb_of_a_gluino_loop_has_gluino_legs():
    (step,) = lg.kernel(1, 2, theory="n4").where("gluinos=1")[0].sewings
    comb = steps.stages(step, Look())[0].scene
    new = [path for path in comb.paths if path.colour == "new-line"]
    assert pattern_of(new) == "coil+solid+coil+solid"


@pytest.mark.parametrize(
    ("part", "total", "paths"),
    [
        ("photon", lg.kernel(1, "aa", theory="qcd"), 2),
        ("gluino", lg.kernel(1, 2, theory="n1").where("gluinos=1"), 4),
    ],
)
def test_photons_and_gluinos_take_a_colour_in_both_pens_and_have_previews(part, total, paths):
    options = {"colour": {part: "red"}, "legend": False}
    stream = io.StringIO()
    lg.draw(total, **options).savefig(stream, format="svg")
    assert stream.getvalue().count("stroke: #ff0000") == paths
    assert lg.tikz(total, **options).count(r"\draw[lgff0000") == paths
    assert "<svg" in preview(total) and "<svg" in preview(total[0].sewings[0])


def test_the_coil_of_a_gluino_survives_thin_lines():
    text = lg.tikz(lg.kernel(1, 2, theory="n1").where("gluinos=1"), linewidth=0.2)
    assert min(map(float, re.findall(r"line width=(.*?)bp", text))) == 0.1


def test_a_legend_lists_the_photon_only_if_it_is_a_leg():
    usual = ["vector g", "ghost cb", "fundamental spinor qQ"]
    for word in "gg", "cb", "qQ":
        assert words(lg.draw(lg.kernel(1, word, theory="qcd"), legend=True))[-3:] == usual
    photon = lg.kernel(1, "qaQ", theory="qcd")
    for thing in photon, photon[0], photon[0].sewings[0]:
        assert words(lg.draw(thing, legend=True))[-4:] == [*usual, "singlet vector a"]
    assert words(lg.draw(lg.kernel(1, 2, theory="n4")))[-1] == "spinor f"
