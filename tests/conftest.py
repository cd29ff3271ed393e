import gc
import json
from pathlib import Path

import pytest
from hypothesis import settings

import loopgraph as lg

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=20, database=None)
settings.load_profile("seeded")

DATA = Path(__file__).parent / "data"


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


def described(row):
    options = {key: row[key] for key in ("theory", "weights", "snails", "on_shell") if key in row}
    return getattr(lg, row["object"])(row["loops"], row["legs"], **options)


def pytest_generate_tests(metafunc):
    """`count_row` and `value_row` run a test on each reference row, as (the sum, the row)."""
    for argument, name in (("count_row", "counts.json"), ("value_row", "values.json")):
        if argument in metafunc.fixturenames:
            cases = [(described(row), row) for row in json.loads((DATA / name).read_text())]
            metafunc.parametrize(argument, cases, ids=[repr(total) for total, _ in cases])


def pytest_collection_finish():
    gc.freeze()  # the collector need not walk all the collected tests again and again
