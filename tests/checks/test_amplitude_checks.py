"""The checks of the amplitudes pass, and fail when a fault is planted."""

import pytest

import loopgraph as lg
from loopgraph.checks import amplitudes
from loopgraph.integration import helicities


def failures(checks):
    return [what for what, computed, expected in checks if computed != expected]


@pytest.mark.parametrize(
    "full, count", [(False, 7), pytest.param(True, 20, marks=pytest.mark.slow)]
)
def test_all_pass(full, count):
    checks = list(amplitudes.checks(1, full))
    assert failures(checks) == [] and len({what for what, _, _ in checks}) == count


def test_without_one_diagram_all_fail(monkeypatch):
    def short(loops, legs, **options):
        total = lg.integrand(loops, legs, **options)
        return total - total.where("quartic=1", "ghosts=0").where("index<8")

    monkeypatch.setattr(helicities, "integrand", short)
    monkeypatch.setattr(helicities, "_four_legs", helicities._four_legs.__wrapped__)
    checks = [amplitudes.poles(1, lg.helicity_point("-+-+"))]
    checks += amplitudes.gauge_invariance(1, "-+-+", 0)
    assert len(failures(checks)) == 4
