import json
from pathlib import Path

import pytest

import loopgraph as lg

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "own_theories.json").read_text())


@pytest.fixture(scope="session")
def reference():
    """The theories of the reference rows, by name."""
    return {name: lg.Theory(**tables, name=name) for name, tables in REFERENCE["theories"].items()}


@pytest.fixture(scope="session")
def mixed():
    """Every kind of field, terms of several mass dimensions, and names that formats dislike."""
    vertices = {
        "pPg": "lambda*(k1 - k2).e3",
        "pPpP": "L_1*k1.k3 + L_1*k2.k4 + dI",
        "pPggg": "e3.e4*e5.k1/2",
        "ppP": "al1 + k1.k2",
        "PPp": "1/3",
        "cbp": "k1.k3",
        "bcP": "prop",
        "qQpP": "slash(k3)",
    }
    return lg.Theory({"pP": "scalar"}, vertices, extends="qcd", name="mixed")
