import json
from pathlib import Path

import pytest

import loopgraph as lg

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "own_theories.json").read_text())


@pytest.fixture(scope="session")
def reference():
    """The theories of the reference rows, by name."""
    return {name: lg.Theory(**tables, name=name) for name, tables in REFERENCE["theories"].items()}
