"""When a sum gets a plan and numba, and how many plans are kept."""

import os
import subprocess
import sys

import numpy as np
import pytest

import loopgraph as lg
from loopgraph.plans import choice

POINT = lg.Point([[3.0, 1, 1]], [[0, 1, 0], [0, 1, 1]], [[9, 1, 2]])


def printed(program, **environment):
    start = "import sys, numpy as np, loopgraph as lg; point = lg.random_point(1, 6)\n"
    command = [sys.executable, "-c", start + program]
    return subprocess.check_output(command, env=os.environ | environment, text=True).split()


def plans():
    return [plan for account in choice._accounts.values() for plan in account.plans.values()]


def test_numba_waits_until_repeated_calls_repay_it():
    program = """
from loopgraph.plans import choice
wanted = []
choice._loads = wanted.append  # which spares the test the start-up
loops = np.random.default_rng(0).normal(size=(20, 1, 4))
for own in loops, *loops:
    lg.integrand(1, 6).evaluate(lg.Point(point.momenta, point.polarizations, own))
for calls in 2, 8:
    for _ in range(calls):
        lg.integrand(1, 6).evaluate(point, modulus=2**61 - 1)
    print(set(wanted), "numba" in sys.modules)
"""
    assert printed(program) == ["set()", "False", "{'residues'}", "False"]


BATCH = """
loops = np.tile(np.array(point.loop_momenta, float), (5000, 1, 1))
values = lg.integrand(1, 6).evaluate(lg.Point(point.momenta, point.polarizations, loops))
print(np.allclose(values / float(lg.integrand(1, 6).evaluate(point)), 1))
print("loopgraph.plans.lanes" in sys.modules)
"""


@pytest.mark.slow
def test_a_batch_is_compiled_where_no_cache_can_be_written():
    nowhere = "from numba.core import caching; caching.CacheImpl._locator_classes = []"
    assert printed(nowhere + BATCH) == ["True", "True"]


@pytest.mark.slow
def test_a_batch_works_without_numba():
    assert printed("sys.modules['numba'] = None" + BATCH) == ["True", "False"]
    assert printed(BATCH, NUMBA_DISABLE_JIT="1") == ["True", "False"]


@pytest.mark.slow
def test_a_batch_works_with_no_thread_for_numba():
    shown = "import warnings; warnings.showwarning = lambda message, *_: print(message)"
    words = printed(shown + BATCH, NUMBA_NUM_THREADS="0")
    assert words[:4] == ["numba", "cannot", "be", "used,"] and words[-2:] == ["True", "False"]


@pytest.mark.slow
def test_ctrl_c_while_numba_loads_does_no_harm():
    program = """
import os, signal
class Interrupting:
    def find_spec(self, name, *_):
        if name == "numba.core.registry":
            sys.meta_path.remove(self)
            os.kill(os.getpid(), signal.SIGINT)
sys.meta_path.insert(0, Interrupting())
try:
    exec(%r)
except KeyboardInterrupt:
    print("stopped")
"""
    assert printed(program % BATCH + BATCH) == ["stopped", "True", "True"]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_made_again(suffix, tmp_path):
    hits = "print(len(sys.modules['loopgraph.plans.lanes']._run.stats.cache_hits))"

    def run():
        return printed(BATCH + hits, NUMBA_CACHE_DIR=str(tmp_path))

    assert run() == ["True", "True", "0"]
    (file,) = tmp_path.rglob(f"*.{suffix}")
    content = bytearray(file.read_bytes())
    content[len(content) // 9] ^= 1
    file.write_bytes(content)
    assert [run(), run()] == [["True", "True", "0"], ["True", "True", "1"]]


def test_a_sum_made_anew_finds_its_plan_and_rounds_alike():
    first, (plan,) = lg.kernel(1, 2).evaluate(POINT), plans()
    assert lg.kernel(1, 2).evaluate(POINT) == first
    assert plans() == [plan]


@pytest.mark.parametrize(("loops", "legs"), [(0, 18), (1, 12), (2, 6)])
def test_one_float_value_of_a_long_sum_does_not_wait_for_a_plan(loops, legs):
    normal = np.random.default_rng(0).normal
    point = lg.Point(*(normal(size=(count, 4)) for count in (legs - 1, legs, loops)))
    assert lg.integrand(loops, legs).evaluate(point) and not plans()


def test_exact_numbers_diagrams_and_long_vectors_make_no_plan():
    lg.kernel(1, 2, theory="phi3").evaluate(POINT.padded(1000))
    lg.kernel(1, 2).evaluate(lg.random_point(1, 2))
    lg.kernel(1, 2).evaluate(POINT, "diagrams")
    assert not choice._accounts


@pytest.mark.parametrize(("bound", "most", "kept"), [("MOST_SUMS", 2, 2), ("MOST_PRODUCTS", 1, 1)])
def test_the_oldest_plans_are_forgotten(monkeypatch, bound, most, kept):
    monkeypatch.setattr(choice, bound, most)
    for xi in 1, 2, 3, 2, 4:
        lg.kernel(1, 2, xi=xi).evaluate(POINT)
    assert [key[0].parameters.xi for key in choice._accounts] == [2, 4][-kept:]


def test_a_sum_too_large_to_record_still_has_its_value(monkeypatch):
    monkeypatch.setattr(choice, "MOST_NODES", 50)
    total = lg.kernel(1, 2)
    assert np.isclose(total.evaluate(POINT), total.evaluate(POINT, "diagrams"))
    assert not plans()
