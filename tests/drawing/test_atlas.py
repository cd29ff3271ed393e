"""What an atlas holds, and what it refuses. test_browser.py opens the page."""

import json
import re

import numpy as np
import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli
from loopgraph.drawing import steps
from loopgraph.drawing.atlas import limits
from loopgraph.drawing.picture import Look, picture


def data_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def written(thing, folder, **options):
    lg.draw(thing, folder / "atlas.html", **options)
    return data_of((folder / "atlas.html").read_text("utf-8"))


def controls(data, path):
    x, y, curve, _ = path
    steps = json.loads(data["curves"][curve])
    return np.array([x, y, *steps], float).view(complex).cumsum() / data["grain"]


FLAVOURS = lg.Theory(
    {"g": "vector", "wW": "vector", **dict.fromkeys(["pP", "x", "y", "z", "uU"], "scalar")},
    {"wWg": "e1.e2*e3.k1", "pPg": "e3.k1", "uUg": "e3.k1", "xyzgg": "e4.e5", "ggxzy": "e1.e2"},
)
SUMS = [
    lg.kernel(2, 2, theory="qcd").where("sign<0"),
    lg.kernel(1, "cbg"),
    lg.integrand(2, 2, theory="phi3", weights="feynman"),
    lg.integrand(0, 4),
    lg.kernel(2, 2, theory=FLAVOURS),
    lg.kernel(2, 4, theory="pions"),
    lg.kernel(2, "aa", theory="qcd"),
    lg.integrand(1, "qaQg", theory="qcd"),
    lg.kernel(1, "Qcbq", theory="qcd"),
    lg.kernel(2, 2, theory="n4").where("gluinos=1", "index<14"),
]


@pytest.mark.parametrize("total", SUMS, ids=repr)
def test_each_diagram_and_parent_has_its_facts_and_the_strokes_of_its_figure(total, tmp_path):
    data = written(total, tmp_path)
    records = data["diagrams"]
    own = [(r["index"], r["text"], r["weight"], r["sign"]) for r in records[: data["entries"]]]
    listed = zip(total.indices, total, strict=True)
    assert own == [(index, str(d), str(d.weight), d.sign) for index, d in listed]
    diagrams = dict(enumerate(total))
    for number, record in enumerate(records):
        d, topology = diagrams[number], data["topologies"][record["topology"]]
        assert (record["text"], record["values"]) == (str(d), list(d.loop_values))
        assert (record["r"], record["S"]) == (d.r, str(d.symmetry_factor))
        keys = [f"{letter}{record['theory']}" for letter in record["fields"]]
        lines = zip(topology["lines"], keys, strict=True)
        paths = [*(path for line, field in lines for path in line[field]), *topology["dots"]]
        for path, drawn in zip(paths, picture(d, Look()).paths, strict=True):
            part, _, _, dashes = data["pens"][path[3]]
            assert (part, tuple(dashes)) == (drawn.colour, drawn.dashes)
            assert abs(controls(data, path) - drawn.controls).max() < 0.08
        if not d.shape.is_kernel:
            diagrams.update(zip(record["kernels"], d.kernels, strict=True))
            continue
        assert topology["momenta"]
        for step, sewing, parent in zip(
            d.sewings, topology["sewings"], record["parents"], strict=True
        ):
            assert diagrams.setdefault(parent, step.parent) == step.parent
            assert (sewing["division"], record["g"]) == (str(step.division), str(step.g))
            assert {int(i): part for i, part in sewing["after"].items()} == steps.highlights(step)
    assert len(data["topologies"]) == len({d.shape for d in diagrams.values()})


@pytest.mark.parametrize("word", ["qaQg", "gqQg", "Qggq", "qQqQ", "aaa"])
def test_the_momenta_of_open_lines_and_of_the_rim_are_those_of_the_diagram(word, tmp_path):
    total = lg.integrand(1, word, theory="qcd").where("quarks=0" if "q" in word else "quarks=1")
    data = written(total[:4], tmp_path)
    for diagram, record in zip(total[:4], data["diagrams"], strict=False):
        flows = data["topologies"][record["topology"]]["flows"]
        for line, flow in zip(diagram.lines, flows, strict=True):
            if line.species != "ghost":
                assert flow == [line.tail, line.head, line.momentum]


def test_photons_and_gluino_loops_are_listed_only_where_they_can_occur(tmp_path):
    def listed(legs, theory):
        data = written(lg.kernel(1, legs, theory=theory), tmp_path)
        keys = [field["key"] for field in data["theories"][0]["fields"]]
        return keys, "gluinos" in data["diagrams"][0]

    assert listed(2, "qcd") == (["g", "cb", "qQ"], False)
    assert listed("aa", "qcd") == (["g", "cb", "qQ", "a"], False)
    assert listed(2, "n2") == (["g", "cb", "f"], True)


def test_two_theories_keep_their_own_strokes_for_one_letter(tmp_path):
    second = lg.Theory({"x": "scalar", "s": "scalar"}, {"sss": "1"})
    data = written(lg.kernel(1, 2, theory="phi3") + lg.kernel(1, "ss", theory=second), tmp_path)
    is_broken = []
    for record in data["diagrams"]:  # the two bubbles, and then their combs
        line = data["topologies"][record["topology"]]["lines"][0]
        (path,) = line[f"s{record['theory']}"]
        is_broken.append(data["pens"][path[3]][2] > 0)
    assert is_broken == [False, True, False, True]


def test_some_diagrams_make_an_atlas_too_and_the_same_every_time(tmp_path):
    total = lg.kernel(1, 3)
    assert written(total, tmp_path, select=[4, 1])["diagrams"][0]["index"] == 4
    assert written(total[2].graph, tmp_path) == written([total[2]], tmp_path, view="history")


@pytest.mark.parametrize(
    ("thing", "options", "message"),
    [
        (lg.kernel(1, 2), {"page": 1}, "page does not apply"),
        (lg.kernel(1, 2)[0].history, {}, "draw step.child"),
        (lg.kernel(1, 2).where("r=5"), {}, "nothing to draw"),
        (lg.integrand(0, 9), {"select": slice(2100)}, "too large for one atlas: 2,100"),
        (lg.integrand(3, 8), {}, "raise it with --limit"),
    ],
)
def test_bad_requests_are_named_and_write_nothing(tmp_path, thing, options, message):
    with pytest.raises(lg.InputError, match=message):
        lg.draw(thing, tmp_path / "atlas.html", **options)
    assert not list(tmp_path.iterdir())


def test_a_huge_sum_is_refused_without_being_listed(tmp_path):
    total = lg.integrand(3, 5)
    with pytest.raises(lg.TooLargeError, match="--where 'index<2000'"):
        lg.draw(total, tmp_path / "atlas.html")
    assert "_table" not in vars(total._parts[0].source)


@pytest.mark.parametrize(
    ("given", "advice"),
    [([], "quartic=0"), (["--theory", "phi3", "--index", "1-4"], "index<4")],
)
def test_the_advice_of_a_refusal_would_do(tmp_path, monkeypatch, given, advice):
    monkeypatch.setattr(limits, "MOST_TOPOLOGIES", 3)
    size = ["-L", "0", "-n", "5"] if given else ["-L", "1", "-n", "4", "--kernel"]
    command = ["draw", *size, *given, "-o", str(tmp_path / "a.html")]
    refused = CliRunner().invoke(cli, command)
    assert refused.exit_code == 2 and f"--where '{advice}'" in refused.output
    assert CliRunner().invoke(cli, [*command, "--where", advice]).exit_code == 0


def test_an_audit_too_large_to_picture_keeps_its_table_and_pictures_wrong_rows(monkeypatch):
    monkeypatch.setattr(limits, "MOST_TOPOLOGIES", 1)
    wrong = lg.audit(1, 3, rule="printed-ghost-signs")
    page = wrong.report("html")
    data, indices = data_of(page), [row.index for row in wrong.problems]
    assert (data["entries"], data["diagrams"][0]["index"]) == (1, indices[0])
    listed = [int(index) for index in re.findall(r"<tr[^>]*><td>(\d+)", page)]
    assert listed == indices + [row.index for row in wrong if row.ok]
    right = lg.audit(1, 3).report("html")
    assert "<script" not in right and "too large to picture" in right and "PASS" in right
    assert right.count("<tr><td>") == len(wrong)


@pytest.mark.slow
def test_three_loops_and_three_legs_stay_small(tmp_path):
    data = written(lg.kernel(3, 3), tmp_path)
    assert data["entries"] == 1954
    assert all(topology.get("momenta", True) for topology in data["topologies"])
    assert (tmp_path / "atlas.html").stat().st_size < 15e6
