import gc
import json
from pathlib import Path

from hypothesis import settings

import loopgraph as lg

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=20, database=None)
settings.load_profile("seeded")

DATA = Path(__file__).parent / "data"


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
