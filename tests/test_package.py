"""The package as a whole: its types, its imports, and results that pass between processes."""

import multiprocessing
import pickle
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest

import loopgraph as lg

ROOT = Path(__file__).parent.parent

PROGRAM = """\
import loopgraph as lg
from loopgraph.paper import Legs

K = lg.kernel(2, 2)
reveal_type(2 * K.where("r=0") - K)  # DiagramSum
reveal_type(K.expand() / 2)  # Expansion
reveal_type(K[0])  # Diagram
reveal_type(lg.draw(K[0]))  # Figure
reveal_type(lg.audit(K).ok)  # bool
reveal_type(lg.random_point(2, 2))  # Point
reveal_type(lg.Point([[1], [-1]]).legs)  # int
reveal_type(Legs(3)[1])  # Current
reveal_type(lg.feynman.graphs(1, 2)[0])  # FeynmanGraph
lg.drw(K)  # error
lg.audit(2, 2, theory=3)  # error
"""


@pytest.mark.slow
def test_a_type_checker_sees_the_public_names(tmp_path):
    """`.ci/run` calls this by name, once it has installed mypy."""
    api = pytest.importorskip("mypy.api")
    (tmp_path / "user.py").write_text(PROGRAM)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(ROOT)
        report = api.run([str(tmp_path / "user.py")])[0]
    said = {int(n): text for n, text in re.findall(r"user\.py:(\d+): (.*)", report)}
    lines = enumerate(PROGRAM.splitlines(), 1)
    expected = {n: line.partition("# ")[2] for n, line in lines if "#" in line}
    assert said.keys() == expected.keys()
    for n, word in expected.items():
        assert re.search("^error" if word == "error" else rf'\b{word}"$', said[n]), said[n]


def loaded_after(code):
    script = f"import sys, loopgraph as lg; {code}; print(*sys.modules)"
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()


def test_imports_stay_light_and_the_core_needs_no_integration():
    assert "numpy" not in loaded_after("pass")
    used = loaded_after("K = lg.kernel(1, 2); K.evaluate(lg.random_point(1, 2)); K.expand()")
    heavy = {"sympy", "matplotlib", "networkx", "loopgraph.integration", "loopgraph.feynman"}
    assert "flint" in used and not heavy & set(used)


def test_only_the_two_tables_compare_a_theorys_name():
    comparison = re.compile(r"""(==|!=| in \(?) *["'](ym|phi3|qcd)["']|theory (==|!=) ["']""")
    sources = list((ROOT / "loopgraph").rglob("*.py"))
    assert sources and [path.name for path in sources if comparison.search(path.read_text())] == []


def results():
    """Public results, each with what a user reads from it."""
    K, point = lg.kernel(2, 2, theory="qcd", nf_over_n=2), lg.random_point(2, 2)
    P, at = lg.paper.Legs(3), lg.paper.Legs("cbg", lg.random_point(1, "cbg"))
    cut = lg.maximal_cut(lg.kernel(1, 3)[0])
    assert cut.numerator and len(K)  # so that what they cache travels too
    return [
        (K, lambda x: x.evaluate(point)),
        (Fraction(1, 2) * K.where(lambda d: d.quarks), lambda x: (x.indices, x.evaluate(point))),
        (K[-1], lambda x: (str(x), x.weight, x.evaluate(point))),
        (K[-1].history, lambda x: list(map(str, x))),
        (lg.kernel(1, 2, xi=None).expand(), lambda x: x.numerators),
        (lg.kernel(1, 2).to_sympy(), str),
        (cut, lambda x: (x.numerator, x.denominator)),
        (lg.helicity_point("--++"), lambda x: (x, x.angle(1, 2))),
        (lg.self_energy(1), lambda x: (x.series(1), x.exact, x.longitudinal.exact)),
        (lg.paper.one_loop_kernel(2), lambda x: x.value()),
        (lg.paper.B(P["l1"]), lambda x: x == lg.paper.B(P["l1"])),
        (lg.paper.Chain(P["l1"]), lambda x: x.state()),
        (lg.paper.current(at["12"]), lambda x: x.A.value().tolist()),
        (P, lambda x: x[1].k),
        (lg.audit(1, 2), str),
        (lg.audit_graph(lg.kernel(1, 2)[0], 1), str),
        (lg.feynman.graphs(1, 2), lambda x: [graph.drawings() for graph in x]),
        (lg.PoleError("on a pole"), repr),
    ]


def test_every_result_pickles_and_comes_back_from_another_process():
    objects, readings = zip(*results(), strict=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        returned = pool.submit(list, objects).result()
    for copies in (pickle.loads(pickle.dumps(objects)), returned):
        for one, other, read in zip(objects, copies, readings, strict=True):
            assert read(other) == read(one)
