import pytest

from loopgraph.plans import choice


@pytest.fixture(autouse=True)
def no_plans_yet(monkeypatch):
    monkeypatch.setattr(choice, "_accounts", {})


@pytest.fixture
def by(monkeypatch):
    """Evaluate by currents on one route: "plain", "numpy" or "numba"."""

    def value(route, total, point, **options):
        monkeypatch.setattr(choice, "_route", lambda *_: route)
        return total.evaluate(point, "currents", **options)

    return value
