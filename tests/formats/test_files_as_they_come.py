"""One point, and a few graphs, as other programs write them."""

import gzip
import re
import tracemalloc
from collections import namedtuple
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli

pytestmark = pytest.mark.filterwarnings("error::loopgraph.InputWarning")
K = [(5, 0, 0, 5), (5, 0, 0, -5), (5, 3, 0, 4), (5, -3, 0, -4)]
PHI3, VALUE = lg.integrand(0, 4, theory="phi3"), Fraction(-1, 900)


def table(title, form, below=""):
    rows = (form.format(*k, n=n, i=n - 1) + "\n" for n, k in enumerate(K, 1))
    return title + "\n" * bool(title) + "".join(rows) + below


def event(momenta, statuses=(-1, -1, 1, 1)):
    lines = [f"<event npLO=' -1 '>\n {len(momenta)} 1 +1.2e+03 9.1e+01 7.5e-03 1.3e-01"]
    for status, (e, *p) in zip(statuses, momenta, strict=True):
        numbers = " ".join(f"{x:+.10e}" for x in (*p, e, 0))
        lines.append(f"  21 {status:2} 0 0 501 502 {numbers} 0.0000e+00 -1.0000e+00")
    return "\n".join(lines) + "\n#aMCatNLO 1 2\n<rwgt><wgt id='1'> 2 </wgt></rwgt>\n</event>\n"


def run_file(*events):
    head = '<LesHouchesEvents version="3.0">\n<!-- an <event> is -->\n<header>\n<event> a < b & c\n'
    init = "</header>\n<init>\n2212 2212 6.5e3 6.5e3 0 0 1 1 -4 1\n1.0 0.1 1.0 1\n</init>\n"
    return head + init + "".join(events) + "</LesHouchesEvents>\n"


def printed(kind):
    return str([[kind(x) for x in k] for k in K])


DOUBLED = [[2 * x for x in k] for k in K]
FILES = {
    "event and pid": table("event,pid,E,px,py,pz", "1,21,{},{},{},{}"),
    "weight": table("E,px,py,pz,weight", "{},{},{},{},1"),
    "words and gaps": table(
        ',name,px [GeV],py [GeV],"remark",pz [GeV],Energy [GeV],x,y,z,note',
        '{i},hard gluon,{1},{2},"a, b",{3},{0},1,2,3,',
    ),
    "padded results": table("E,px,py,pz,weight", "{},{},{},{},1", "BORN,0.1,,,\n1EPS,-2,,,\n"),
    "mostly words": table("a;b;c;d;e1;E;p_x;p_y;p_z", "u;v;w;x;y;{};{};{};{}", "BORN;0.1\n"),
    "tabs and gaps": table("\tflag\tE\tpx\tpy\tpz\tw", "{i}\t\t{}\t{}\t{}\t{}\t0,5"),
    "a commented title": table("run 7\n# pdg px py pz E spin", "21 {1} {2} {3} {0} -1"),
    "numbered components": table("w p1 p2 p3 p0", "7 {1} {2} {3} {0}"),
    "labels without a name": table("E px py pz weight", "g{n} {} {} {} {} 3"),
    "markdown": table("| id | E | px | py | pz |\n|-|-|-|-|-|", "| 21 | {} | {} | {} | {} |"),
    "a title in prose": table("The momenta E px py pz of run 7", "{n} {} {} {} {}"),
    "numbered": table("", "{n} {} {} {} {}"),
    "numbered from 0, commas": table("", "{i},{},{},{},{}"),
    "numbered with marks": table("", "{n}: {} {} {} {}"),
    "results below": table("", "{} {} {} {}", "BORN 0.123\nFIN 1 2 3\n1EPS -2.0\n2EPS -4.0\n"),
    "labels and results": table("", "PS {} {} {} {}", "BORN 0.123\n1EPS -2.0 0.0\n"),
    "named, with results": table("n E px py pz m", "{n} {} {} {} {} 0", "1EPS -2.0\nACC 1 2\n"),
    "NumPy's floats": str([[f"np.float64({x:.1f})" for x in k] for k in K]).replace("'", ""),
    "NumPy's integers": printed(np.int64),
    "fractions": printed(Fraction),
    "mpmath": printed(mpmath.mpf),
    "tuples": str(K),
    "an array": str(np.array(K, float)),
    "its repr": repr(np.array(K, np.float32)),
    "a list of arrays": str(list(np.array(K, float))),
    "events": run_file(event(K), event(DOUBLED)),
    "events, packed": gzip.compress(run_file(event(K)).encode()),
    "events from Windows": run_file(event(K)).replace("\n", "\r\n").encode("utf-16"),
    "a resonance": event([*K[:2], (10, 0, 0, 0), *K[2:]], (-1, -1, 2, 1, 1)),
}


@pytest.fixture
def evaluate(tmp_path):
    def run(content, options="--incoming 2"):
        path = tmp_path / "point"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        arguments = f"evaluate -L 0 -n 4 --theory phi3 {options} --point".split()
        return CliRunner().invoke(cli, [*arguments, str(path)])

    return run


@pytest.mark.parametrize("name", FILES)
def test_each_file_gives_the_same_value(name, evaluate):
    assert evaluate(FILES[name]).output == "-1/900\n"


def test_a_printed_complex_array(evaluate):
    text = str(np.array(K) * (1 + 0.25j))
    assert complex(evaluate(text).output) == pytest.approx(VALUE / (1 + 0.25j) ** 2)


def test_a_first_column_that_is_conserved_stays_a_component(tmp_path):
    (tmp_path / "k").write_text("1 5 0 0 5\n2 5 0 0 -5\n3 10 0 0 0\n")
    assert lg.read_point(tmp_path / "k", incoming=2).dimension == 5


@pytest.mark.parametrize(
    "text, warning",
    [
        (table("E px py pz", "{} {} {} {} 0.5"), "columns 1 to 4 are taken"),
        (table("", "{n} {} {} {} {} 0"), "vector with 5 components"),
        (table("ENER px py pz", "{} {} {} {}"), "does not name all of E"),
    ],
)
def test_a_guess_is_named(text, warning, evaluate):
    result = evaluate(text)
    assert result.stdout == "-1/900\n" and warning in result.stderr


def test_an_event_says_which_legs_are_incoming(evaluate):
    assert evaluate(FILES["events"], "--event 2").output == "-1/3600\n"
    mixed = event([K[2], K[0], K[1], K[3]], (1, -1, -1, 1))
    momenta = np.array([K[2], K[0], K[1], K[3]]) * [[-1], [1], [1], [-1]]
    assert evaluate(mixed, "").output == f"{PHI3.evaluate(lg.Point(momenta))}\n"
    assert "legs [2, 3] incoming" in evaluate(mixed).stderr


@pytest.mark.parametrize(
    "content, options, message",
    [
        (FILES["events"], "--event 3", "no event 3: the file has 2 events"),
        (FILES["events"], "--event 0", "at least 1"),
        (FILES["events"], "--incoming 1", "status column"),
        (run_file(), "", "the file has 0 events"),
        (run_file(event(K[:3], (-1, -1, 1))), "", "event 1 has 3 legs, not 4"),
        (event(K)[:320], "", "event 1: .*cut off"),
        (FILES["events, packed"][:-40], "", "cut off or damaged"),
        (event(K).replace("+3.0", "3,0"), "", "particle 3: .*not a number"),
        (table("event,pid,E,px,py", "1,21,{},{},{}"), "", "does not name all"),
        (table("px py pz m", "{1} {2} {3} 0"), "", "does not name all"),
        (FILES["weight"], "--event 1", "no Les Houches"),
        (FILES["weight"].replace("3,0,4,1", "3,0,4"), "", "line 4 has 4 cells"),
        (FILES["weight"].replace("-3,0,-4", "-3,,-4"), "", "line 5: '' is not a number"),
        (FILES["weight"].replace("weight", "PX"), "", "two columns are named px"),
    ],
    ids=lambda x: x[:20] if isinstance(x, str) else "bytes",
)
def test_refusals(content, options, message, evaluate):
    result = evaluate(content, options)
    assert result.exit_code == 2 and re.search(message, result.stderr)


def test_a_large_event_file_is_not_held(tmp_path):
    with gzip.open(tmp_path / "run.lhe.gz", "wt", compresslevel=1) as stream:
        stream.write(run_file(event(K) * 30_000, event(DOUBLED)))
    lg.read_point(tmp_path / "run.lhe.gz")  # which loads the modules
    tracemalloc.start()
    point = lg.read_point(tmp_path / "run.lhe.gz", event=30_001)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert PHI3.evaluate(point) == VALUE / 4 and peak < 2e6


def test_a_data_frame_is_read_by_its_names():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(K, columns=["E", "px", "py", "pz"], index=list("abcd"))
    frame = frame[["pz", "px", "py", "E"]].assign(name="g", weight=0.5)
    rows = [row for _, row in frame.iterrows()]
    for given in (
        frame,
        rows,
        frame.to_dict("records"),
        list(frame.itertuples()),
        pandas.DataFrame(K),
    ):
        assert PHI3.evaluate(lg.Point(given, incoming=2)) == VALUE
    assert PHI3.evaluate(lg.Point(frame.to_records(), incoming=2)) == VALUE
    tree = lg.amplitude(0, lg.helicity_point("--++", momenta=frame, incoming=2)).tree
    assert abs(tree) == pytest.approx(20 / 9)
    with pytest.raises(lg.InputError, match="needs columns named E, px, py and pz, and has pz"):
        lg.Point(frame.drop(columns="E"))
    with pytest.raises(lg.InputError, match="not finite"):
        lg.Point(frame.assign(py=np.nan))


def test_the_package_vector():
    vector = pytest.importorskip("vector")
    objects = [vector.obj(E=e, px=x, py=y, pz=z) for e, x, y, z in K]
    assert PHI3.evaluate(lg.Point(objects, incoming=2)) == VALUE
    polar = [k.to_rhophithetatau() for k in objects[2:]]
    assert PHI3.evaluate(lg.Point(objects[:2] + polar, incoming=2)) == pytest.approx(VALUE)
    columns = dict(zip(["E", "px", "py", "pz"], np.array(K, float).T, strict=True))
    assert PHI3.evaluate(lg.Point(vector.array(columns), incoming=2)) == pytest.approx(VALUE)
    batch = vector.array({name: np.array([x, 2 * x]) for name, x in columns.items()})
    assert PHI3.evaluate(lg.Point(batch, incoming=2)) == pytest.approx([VALUE, VALUE / 4])
    with pytest.raises(lg.InputError, match="no energy"):
        lg.Point([vector.obj(x=1, y=2, z=3)] * 2)


def test_a_named_tuple_with_other_names_is_read_in_order():
    other = namedtuple("other", "a b c d")
    assert PHI3.evaluate(lg.Point([other(*k) for k in K], incoming=2)) == VALUE


@pytest.mark.parametrize("factor, ok", [(1 / 6, True), (0.166667, True), (0.17, False)])
def test_a_graph_of_igraph(factor, ok, tmp_path):
    igraph = pytest.importorskip("igraph")
    sunset = igraph.Graph([(0, 2), (2, 3), (2, 3), (2, 3), (3, 1)])
    sunset.vs[0]["leg"], sunset.vs[1]["leg"], sunset["factor"] = 1, 2, factor
    sunset.es[1]["species"] = "gluon"
    sunset.write_graphml(str(tmp_path / "g.graphml"))
    text = (tmp_path / "g.graphml").read_text()
    with_nan = text.replace('<node id="n2">', '<node id="n2"><data key="v_leg">NaN</data>')
    (tmp_path / "nan.graphml").write_text(with_nan)
    assert with_nan != text
    for given in tmp_path / "g.graphml", tmp_path / "nan.graphml", sunset:
        assert lg.audit_graphs(given, select="any").ok == ok


def test_our_diagrams_come_back_from_igraph(tmp_path):
    igraph = pytest.importorskip("igraph")
    total, path = lg.kernel(2, 2, theory="qcd", nf_over_n=2), str(tmp_path / "g.graphml")
    lg.write(total, path)
    igraph.Graph.Read_GraphML(path).write_graphml(path)
    assert [(str(d), d.weight) for d in lg.read(path)] == [(str(d), d.weight) for d in total]
