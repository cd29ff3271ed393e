import csv
import gzip
import io
import json
import pickle
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli
from loopgraph.feynman import graphs
from loopgraph.feynman.filters import RARE, USUAL

LOG = (Path(__file__).parents[1] / "data" / "form_diagrams.log").read_text()  # by FORM 5.0.2
PROGRAM = """Vectors q1,...,q6,p1,...,p20;
Set outer: q1,...,q6;
Set inner: p1,...,p20;
Model M;
{}
EndModel;
Local F = diagrams_(M,{{{}}},{{{}}},outer,inner,{},{});
{}
.end
"""
YM = """Particle c,cb,-1;
Particle A,+3;
Vertex cb,c,A: g;
Vertex A,A,A: g;
Vertex A,A,A,A: g^2;"""
QCD = f"Particle u,U,-2;\nParticle d,D,-2;\n{YM}\nVertex U,u,A: g;\nVertex D,d,A: g;"
PHI3 = "Particle x,+1;\nVertex x,x,x: g;"


@pytest.fixture
def audited(tmp_path):
    def run(text, **options):
        (tmp_path / "list.log").write_bytes(text if isinstance(text, bytes) else text.encode())
        return lg.audit_graphs(tmp_path / "list.log", **options)

    return run


@pytest.fixture
def form(tmp_path):
    command = pytest.importorskip("form_bin").form_command

    def run(model, first, last, loops, options="", echo=False, end="Print +s;"):
        flags = "+".join(f"`{name}_'" for name in options.split()) or "0"
        program = PROGRAM.format(model, first, last, loops, flags, end)
        (tmp_path / "job.frm").write_text("#-\nOff statistics;\n" * (not echo) + program)
        return subprocess.check_output([*command, "job.frm"], cwd=tmp_path, text=True)

    return run


def terms(text):
    """The text round the terms that `Print +s` gives, and those."""
    head, *found = re.split(r"(?m)^(?= +[-+] )", text)
    found[-1], tail = found[-1].split(";", 1)
    return head, found, ";" + tail


@pytest.mark.parametrize("formats", ["float", "float 3", "mathematica", "float,mathematica", "C"])
def test_the_formats_of_form(formats, form, audited):
    statements = "".join(f"Format {name};\n" for name in formats.split(","))
    model = YM.replace("A", "[A-1]")
    text = form(model, "[A-1]", "[A-1]", 2, "OnePI", end=statements + "Print;")
    assert audited(text).verdict == "PASS: 16 of 16 graphs right; none missing"
    if "float" in formats:
        assert not audited(text.replace("1.66", "1.76")).ok


def test_a_whole_log(audited):
    result = audited(LOG)
    assert result.verdict == "PASS: 21 of 21 graphs right; none missing"
    assert [(p.name, p.loops, p.legs, p.selection) for p in result.parts] == [
        ("F", 2, "gg", "one-pi"),
        ("G", 1, "gg", "connected"),
    ]
    assert sum(row.factor for row in result.rows[:16]) == Fraction(119, 12)
    drawn = [x for row in result.rows[:16] for x in row.drawings]
    assert {x.diagram for x in drawn} == set(lg.kernel(2, 2, snails=True))
    assert all((x.S, x.r, x.g) == (s.S, s.r, s.g) for x in drawn for s in x.diagram.sewings)
    assert [(row.sign * row.factor, row.colour) for row in result.rows[16:20]] == [
        (-1, 0),
        (0.5, 0),
        (-1, 2),
        (0.5, 2),
    ]
    assert "tadpole" in result[16].reason and pickle.loads(pickle.dumps(result)) == result


def test_one_factor_or_sign_changed(audited):
    (row,) = audited(LOG.replace("1/6*", "1/3*")).problems
    assert (row.problems, row.claimed_factor, row.factor) == (
        ("factor",),
        *map(Fraction, ("1/3", "1/6")),
    )
    assert audited(LOG.replace("+ 1/6*", "- 1/6*")).counts == {"sign": 1}


@pytest.mark.parametrize(
    ("model", "first", "last", "loops", "options", "selection"),
    [
        (YM, "A", "A,A", 1, "", "connected"),
        (PHI3, "x,x", "x,x", 1, "OnShell NoSnail", "no-snails,on-shell"),
        (YM, "A", "A,A", 1, "NoTadpole WithEdges WithBlocks", "no-tadpoles"),
        (YM, "A,A", "A,A", 1, "OnePI WithSymmetrizeF WithSymmetrizeI", "one-pi,no-snails"),
        (YM, "A", "A,A", 1, "NoSnail WithSymmetrizeF", "no-snails"),
        (YM, "cb,c", "A", 1, "NoSnail", "no-snails"),
        (YM, "c,c", "c,c", 1, "OnePI", "one-pi,no-snails"),
        (YM, "c,c", "c,c", 1, "OnePI WithSymmetrizeI", "one-pi,no-snails"),
        (QCD, "A", "A,A", 1, "OnePI", "one-pi,no-snails"),
        (QCD, "u", "u", 2, "OnePI", "one-pi"),
        (PHI3, "x", "x", 2, "", "connected"),
        pytest.param(QCD, "A", "A", 2, "", "connected", marks=pytest.mark.slow),
        pytest.param(YM, "A", "A", 3, "", "connected", marks=pytest.mark.slow),
        pytest.param(YM, "A,A", "A,A", 2, "OnePI", "one-pi", marks=pytest.mark.slow),
    ],
    ids=lambda x: x[:12] if isinstance(x, str) else None,
)
@pytest.mark.filterwarnings("ignore:the field 'x' is taken as a scalar")
def test_forms_selections(form, audited, model, first, last, loops, options, selection):
    text = form(model, first, last, loops, options)
    result = audited(text)
    assert result.ok and result.parts[0].selection == selection, str(result)
    head, found, tail = terms(text)
    assert audited(head + "".join(found[:1] + found[2:]) + tail).counts == {"missing": 1}
    assert audited(head + "".join(found + found[-1:]) + tail).counts == {"repeated": 1}


@pytest.mark.slow
@pytest.mark.parametrize("option", [x for pair in (USUAL | RARE).values() for x in pair])
def test_every_filter_of_form(form, audited, option):
    text = form(YM, "A", "A", 2, option, echo=True)
    assert audited(text).ok and audited(text[text.index("   F =") :]).ok


def test_the_echo_decides_what_the_list_cannot(form, audited):
    head, found, tail = terms(form(YM, "A", "A", 1, "OnePI", echo=True))
    for lost in range(3):  # without its ghosts or its snail, it is another whole list
        result = audited(head + "".join(found[:lost] + found[lost + 1 :]) + tail)
        assert result.counts == {"missing": 1} and "3 terms, and the file has 2" in result.verdict


def test_brackets_and_a_stated_selection(form, audited):
    text = form(YM, "A", "A", 1, "NoSnail", end="Bracket topo_;\nFormat 40;\nPrint;")
    assert audited(text).ok and audited(text, select="any").parts[0].selection is None
    assert audited(text, select="connected").counts == {"missing": 3}
    assert audited(text, select="not-one-pi").counts == {"surplus": 2, "missing": 2}


def test_unclear_names(audited):
    text = LOG[LOG.index("   G =") :].replace("gho", "zz").replace("GHO", "zzbar")
    with pytest.warns(lg.InputWarning, match="--field zz=SPECIES"):
        assert audited(text)[2].colour == 2
    assert audited(text, fields={"zz": "quark"})[2].colour == 1
    with pytest.raises(lg.InputError, match="has an antiparticle"):
        audited(text, fields={"zz": "gluon"})


@pytest.fixture
def feyngraph(tmp_path):
    module = pytest.importorskip("feyngraph")
    (tmp_path / "ym").write_text(
        "[glu, glu, +]\n[gho, GHO, -]\n[GHO, gho, glu]\n[glu, glu, glu]\n[glu, glu, glu, glu]\n"
    )

    def run(first, last, loops, **selections):
        selector = module.DiagramSelector()
        for name, arguments in selections.items():
            getattr(selector, f"select_{name}")(*arguments)
        model = module.Model.from_qgraf(str(tmp_path / "ym"))
        return module.generate_diagrams(first.split(), last.split(), loops, model, selector)

    return run


class Doubled:
    """A diagram of FeynGraph with twice its symmetry factor."""

    def __init__(self, diagram):
        self.diagram = diagram

    def __getattr__(self, name):
        if name == "symmetry_factor":
            return lambda: 2 * self.diagram.symmetry_factor()
        return getattr(self.diagram, name)


def test_feyngraph(feyngraph):
    found = list(feyngraph("glu", "glu", 2, opi_components=[1]))
    assert lg.audit_graphs(found).verdict == "PASS: 16 of 16 graphs right; none missing"
    assert lg.audit_graphs([Doubled(found[0]), *found[1:]]).counts == {"factor": 1}
    assert lg.audit_graphs(found[:-1]).counts == {"missing": 1}
    assert lg.audit_graphs(feyngraph("gho gho", "gho gho", 0)).ok
    assert lg.audit_graphs(feyngraph("GHO gho", "glu", 1, self_loops=[0], on_shell=[])).ok


def test_feyngraphs_ghost_tadpole(feyngraph):
    found = feyngraph("glu", "glu", 1)
    if sum(Fraction(1, d.symmetry_factor()) for d in found) == Fraction(7, 2):
        pytest.skip("this FeynGraph has the right factor")
    (row,) = lg.audit_graphs(found).problems
    assert (row.vertices, row.claimed_factor, row.factor) == ("(1 2 a)(a b> b<)", 0.5, 1)


@pytest.mark.parametrize("weights", ["planar", "feynman"])
def test_our_own_graphml(audited, weights):
    diagrams, stream = list(lg.kernel(1, 3, weights=weights)), io.StringIO()
    lg.write(diagrams, stream, "graphml")
    assert audited(stream.getvalue()).verdict == "PASS: 6 of 6 graphs right; none missing"
    (row,) = lg.audit_graphs(diagrams[:1] + diagrams[2:]).problems
    assert (row.problems, row.vertices) == (("missing",), str(diagrams[1]))
    diagrams[0] = diagrams[0]._replace(weight=Fraction(3))
    assert lg.audit_graphs(diagrams).counts == {"factor": 1}


def test_graphml_without_orders(audited):
    parts = []
    for graph in graphs(1, 3, theory="qcd"):
        parts.append(nx.MultiDiGraph())
        view = graph.to_networkx()
        parts[-1].add_nodes_from(view.nodes(data=True), factor=graph.sign / graph.automorphisms)
        for *ends, data in view.edges(data=True):
            parts[-1].add_edge(*data.get("arrow", ends), species=data["species"])
    text = "\n".join(nx.generate_graphml(nx.disjoint_union_all(parts)))
    assert audited(text).verdict == "PASS: 8 of 8 graphs right; none missing"
    assert audited(text.replace("0.5", "0.25")).counts == {"factor": 3}


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small = LOG[LOG.index("   G =") :]
    Path("good.gz").write_bytes(gzip.compress(small.replace("\n", "\r\n").encode("utf-16")))
    Path("bad.log").write_text(small.replace("1/2", "1/4", 1))

    def run(*words):
        return CliRunner().invoke(cli, ["audit", "--graphs", *words], catch_exceptions=False)

    assert [run(name).exit_code for name in ("good.gz", "bad.log", "none")] == [0, 1, 2]
    assert run("bad.log").stdout.endswith("FAIL: 1 of 5 graphs wrong (factor: 1); none missing\n")
    assert run("good.gz", "--field", "gho").exit_code == 2
    for name in ("a.json", "a.csv", "a.html"):
        assert run("bad.log", "--problems-only", "-o", name).stdout.startswith("FAIL")
    assert [row["factor"] for row in json.loads(Path("a.json").read_text())["rows"]] == ["1/2"]
    (row,) = csv.DictReader(Path("a.csv").read_text().splitlines())
    assert (row["claimed_factor_denominator"], row["factor_denominator"]) == ("4", "2")
    assert "+1/4" in Path("a.html").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (b"\xff\xff\xff\xff", "not text"),
        (gzip.compress(LOG.encode())[:300], "compressed file is cut off"),
        (LOG[:3000], "cut off"),
        (LOG[:500], "no graphs found"),
        ("F = node_(1,1,-q1);", "TopologiesOnly_"),
        ("F = node_(1,1,g(-q1))*node_(2,1,g(q2));", "graph 0: the momentum 'q1' stands 1"),
        ("F = node_(1,1,g(-q1);", "brackets do not match"),
        (f"F = {'(' * 99}node_(1{')' * 100};", "nested too deeply"),
        (LOG.replace("1/6*", "1/0*"), "divides by zero"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "x">]><graphml>&a;</graphml>', "DOCTYPE"),
    ],
    ids=range(11),
)
def test_bad_files_are_named_with_the_cause(audited, text, cause):
    with pytest.raises(lg.InputError, match=rf"list\.log: .*{cause}"):
        audited(text)


def test_bad_arguments(audited):
    with pytest.raises(lg.TooLargeError, match="limit is 100 bytes"):
        audited(LOG, limit=100)
    for given, options in (([], {}), (3, {}), (graphs(1, 2), {"select": "nice"})):
        with pytest.raises(lg.InputError):
            lg.audit_graphs(given, **options)


WITH_A_SCALAR = f"Particle phi,+1;\n{YM}\nVertex phi,phi,A: g;\nVertex phi,phi,A,A: g^2;"
CHARGED = "Particle x,+1;\nParticle y,Y,+1;\nVertex x,y,Y: g;\nVertex y,Y,y,Y: g^2;"
HANDED = lg.Theory({"s": "scalar", "pP": "scalar"}, {"spP": "y", "pPpP": "lam"})
SEXTIC = "Particle x,+1;\nVertex x,x,x,x: g^2;\nVertex x,x,x,x,x,x: g^4;"


@pytest.mark.parametrize(
    ("model", "theory", "first", "last", "loops", "options"),
    [
        (WITH_A_SCALAR, "ym-scalar", "phi", "phi", 2, "OnePI"),
        (WITH_A_SCALAR, "ym-scalar", "A,phi", "phi", 1, ""),
        (CHARGED, HANDED, "y", "y", 3, "OnePI"),
        (CHARGED, HANDED, "y,x", "y", 2, "NoTadpole"),
        (SEXTIC, lg.Theory({"s": "scalar"}, {"ssss": "1", "ssssss": "1"}), "x,x", "x,x", 2, ""),
    ],
)
def test_a_model_of_another_theory(model, theory, first, last, loops, options, form, audited):
    text = form(model, first, last, loops, options)
    head, found, tail = terms(text)
    verdict = audited(text, theory=theory).verdict
    assert verdict == f"PASS: {len(found)} of {len(found)} graphs right; none missing"
    doubled = re.sub(r"([-+]) ", r"\1 2*", found[0], count=1)
    assert len(audited(head + doubled + "".join(found[1:]) + tail, theory=theory).problems) == 1
    lost = audited(head + "".join(found[:2] + found[3:]) + tail, theory=theory)
    assert lost.counts["missing"] == 1


WITH_A_PHOTON = f"Particle pho,+3,external;\n{QCD}\nVertex U,u,pho: g;\nVertex D,d,pho: g;"
WITH_A_GLUINO = f"Particle la,-2;\n{YM}\nVertex la,la,A: g;"


@pytest.mark.parametrize(
    ("model", "first", "last", "loops", "flags", "options"),
    [
        (WITH_A_PHOTON, "pho", "u,U", 2, "OnePI", {"fields": {"A": "gluon"}}),
        (WITH_A_PHOTON, "pho", "u,U,A", 1, "", {"fields": {"A": "gluon"}}),
        (WITH_A_PHOTON.replace("A", "glu"), "pho", "pho", 2, "OnePI", {}),
        (WITH_A_GLUINO, "A", "A,A", 2, "OnePI", {"theory": "n1"}),
        (WITH_A_GLUINO, "A", "A", 2, "", {"theory": "n4"}),
    ],
    ids=["qaQ", "qaQg", "aa", "n1", "n4"],
)
def test_form_agrees_on_photons_and_gluinos(
    form, audited, model, first, last, loops, flags, options
):
    head, found, tail = terms(form(model, first, last, loops, flags))
    result = audited(head + "".join(found) + tail, **options)
    assert result.verdict.endswith(f"{len(found)} graphs right; none missing") and result.ok
    assert audited(head + "".join(found[1:]) + tail, **options).counts == {"missing": 1}

    place = next(i for i, term in enumerate(found) if term.lstrip().startswith("-"))
    found[place] = found[place].replace("-", "+", 1)
    assert audited(head + "".join(found) + tail, **options).counts == {"sign": 1}


@pytest.mark.parametrize(
    ("theory", "loops", "legs"),
    [("qcd", 2, "Qgq"), ("qcd", 2, "aQq"), ("qcd", 1, "qQqQ"), ("qcd", 1, "aaa"), ("n2", 2, "gg")],
)
def test_our_own_lists_with_spinor_lines(theory, loops, legs):
    listed = graphs(loops, legs, theory=theory)
    result = lg.audit_graphs(listed)
    assert result.ok and result.verdict.endswith("none missing")
    assert [row.sign for row in result.rows] == [graph.sign for graph in listed]
    assert lg.audit_graphs(listed[1:], select="one-pi").counts == {"missing": 1}

    diagrams = lg.kernel(loops, legs, theory=theory)
    result = lg.audit_graphs(diagrams)
    assert result.ok and result.verdict.endswith("none missing")
    assert [row.sign for row in result.rows] == [diagram.sign for diagram in diagrams]


def test_an_inner_photon_and_a_gluino_leg_are_refused(form, audited):
    propagating = WITH_A_PHOTON.replace(",external", "")
    with pytest.raises(lg.InputError, match=r"photon.* (inner|only)"):
        audited(form(propagating, "u", "u", 1, "OnePI"), fields={"pho": "photon"})
    with pytest.raises(lg.InputError, match=r"gluino.* leg"):
        audited(form(WITH_A_GLUINO, "la", "la", 1, "OnePI"), theory="n1")
    with pytest.raises(lg.InputError, match="If it is a gluino"):
        audited(form(WITH_A_GLUINO, "A", "A", 1, "OnePI", echo=True))


def test_a_model_with_a_vertex_that_the_theory_lacks(form, audited):
    text = form(WITH_A_SCALAR, "phi", "phi", 1, "OnePI")
    with pytest.raises(lg.InputError, match="own theory with --theory"):
        audited(text, fields={"A": "gluon"})
    with pytest.raises(lg.InputError, match="no field is the list's 'phi'"):
        audited(text, theory="phi4", fields={"A": "s"})
