import subprocess
import sys

import pytest

from loopgraph.checks.renormalisation import checks


@pytest.mark.parametrize(
    ("full", "count"), [(False, 22), pytest.param(True, 26, marks=pytest.mark.slow)]
)
def test_every_check_passes(full, count):
    results = list(checks(full))
    assert [name for name, computed, expected in results if computed != expected] == []
    assert len({name for name, _, _ in results}) == len(results) == count


@pytest.mark.slow
def test_a_wrong_ghost_vertex_fails_every_kind_of_check():
    code = """
from loopgraph import theory
from loopgraph.checks.renormalisation import checks
from loopgraph.integration.propagators import renormalisation
renormalisation.is_gauge_theory = lambda model: True  # else beta refuses the spoiled vertex
for name in "ym", "qcd":
    theory(name)._polynomials["bcg"][("e3", "k1"),] = 2
print([name for name, computed, expected in checks() if computed != expected])
"""
    failed = subprocess.check_output([sys.executable, "-c", code], text=True)
    for name in ("2-loop ghost self", "transverse", "higher poles", "depend on xi", "quark terms"):
        assert name in failed
