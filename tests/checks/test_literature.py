import subprocess
import sys
from fractions import Fraction

from loopgraph.checks.literature import checks


def test_every_check_passes():
    results = list(checks(1))
    assert [name for name, computed, expected in results if computed != expected] == []
    assert len({name for name, _, _ in results}) == len(results) == 19
    assert ("beta_0", Fraction(11, 3), Fraction(11, 3)) in results


def test_a_wrong_ghost_vertex_is_noticed():
    code = """
from loopgraph.algebra.rules import RULES
from loopgraph.checks.literature import checks
RULES["bcg"] = (RULES["bcg"][0]._replace(coefficient=2),)
print([name for name, computed, expected in checks(0) if computed != expected])
"""
    failed = subprocess.check_output([sys.executable, "-c", code], text=True)
    for name in ("1-loop gluon", "2-loop ghost", "beta_0", "of the box", "double box"):
        assert name in failed
    assert "tree" not in failed
