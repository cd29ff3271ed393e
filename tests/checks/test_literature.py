import subprocess
import sys

from loopgraph.checks.literature import checks


def test_every_check_passes():
    results = list(checks(1))
    assert [name for name, computed, expected in results if computed != expected] == []
    assert len({name for name, _, _ in results}) == len(results) == 14


def test_a_wrong_ghost_vertex_is_noticed():
    code = """
from loopgraph import theory
from loopgraph.checks.literature import checks
for name in "ym", "qcd":
    theory(name)._polynomials["bcg"][("e3", "k1"),] = 2
print([name for name, computed, expected in checks(0) if computed != expected])
"""
    failed = subprocess.check_output([sys.executable, "-c", code], text=True)
    for name in ("of the box", "double box"):
        assert name in failed
    assert "tree" not in failed
