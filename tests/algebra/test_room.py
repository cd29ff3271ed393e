"""Expansions and files are sized before they are made."""

import io
import subprocess
import sys

import pytest

import loopgraph as lg
from loopgraph import resources
from loopgraph.algebra import estimates, expansion
from loopgraph.formats import writing


@pytest.mark.parametrize(
    ("total", "terms"),
    [
        (lg.kernel(2, 4), 339_781),
        (lg.kernel(2, 5), 8_750_393),
        (lg.kernel(1, 6), 326_291),
        (lg.integrand(1, 5), 609_899),
        (lg.integrand(2, 4, on_shell=True), 297_584),
        (lg.kernel(1, 4, xi=1), 126_660),
    ],
    ids=str,
)
def test_the_estimate_is_within_the_margin(total, terms):
    signature, groups = expansion.prepare(total, None)
    ratio = sum(estimates.terms_of(group, signature) for group in groups) / terms
    assert 1 / resources.MARGIN < ratio < resources.MARGIN


@pytest.mark.skipif(sys.platform != "linux", reason="sets an address-space limit")
def test_what_cannot_fit_in_memory_is_refused():
    script = (
        "import resource, loopgraph as lg; lg.kernel(1, 2).expand();"
        "resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)); lg.integrand(1, 7).expand()"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    last = run.stderr.splitlines()[-1]
    assert run.returncode == 1 and "TooLargeError" in last and "lg.write" in last


def test_an_expansion_stops_if_the_memory_fills_after_all(monkeypatch):
    readings = iter([10**7])
    monkeypatch.setattr(expansion, "free_memory", lambda: next(readings, 0))
    monkeypatch.setattr(expansion, "check_room", lambda *_: None)
    with pytest.raises(lg.TooLargeError, match="filling the memory"):
        lg.kernel(2, 4).expand()


def test_sympy_says_first_that_it_will_be_slow(monkeypatch):
    monkeypatch.setattr(expansion, "SLOW_IN_SYMPY", 10)
    with pytest.warns(lg.InputWarning, match="terms to sympy takes about"):
        lg.kernel(1, 3).to_sympy()
    monkeypatch.setattr(expansion, "free_memory", lambda: 1000)
    with pytest.raises(lg.TooLargeError, match="in sympy would take"):
        lg.kernel(1, 3).to_sympy()


def test_a_file_is_sized_first_and_needs_room(monkeypatch, tmp_path):
    total, said = lg.kernel(2, 3), []
    monkeypatch.setattr(writing, "WORTH_SAYING", 0)
    writing.deliver(total, stream := io.StringIO(), None, True, None, None, None, said.append)
    size = float(said[0].split()[-2].replace(",", "")) * {"kB": 1e3, "MB": 1e6}[said[0][-2:]]
    assert 0.4 < size / len(stream.getvalue()) < 2.5
    monkeypatch.setattr(writing, "free_disk", lambda path: size / 3)
    with pytest.raises(lg.TooLargeError, match=r"terms would take about .* of disk"):
        lg.write(total, tmp_path / "a.txt")
    assert not list(tmp_path.iterdir())
    lg.write(total, tmp_path / "a.txt.gz")
    lg.write(lg.kernel(2, 3, limit=None), tmp_path / "a.txt")
    assert (tmp_path / "a.txt").read_text() == stream.getvalue()
