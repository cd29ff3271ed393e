"""Batches and single points, beside C loops of as many multiply-adds and the released commit.

Each time is CPU time on one core, after a call that records the plan. Every job runs in a new
process, as `python benchmark_evaluation.py JOB`, so that it can run with either version.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import released
from benchmark import ON_SHELL

import loopgraph as lg

ROOT, PRIME = Path(__file__).parents[1], 2**61 - 1
#: (loops, legs, d): the multiply-adds of dense tensors, and the points in our batch and in the
#: released commit's, modulo the prime and in floats.
SIZES = {
    (1, 6, 5): (39_000, (2000, 100), (4000, 1000)),
    (2, 4, 6): (337_000, (1000, 30), (4000, 500)),
    (2, 5, 6): (651_000, (500, 20), (2000, 500)),
    (3, 4, 4): (7_700_000, (64, 2), (256, 32)),
}
WITHOUT_ERRORS = "5ee4294"
SINGLY = {"early": 1, "series": 6}  # rounds of calls with one point each; the quickest counts

C_LOOPS = r"""
#include <stdint.h>
#include <stdio.h>
#include <time.h>
enum { N = 512, ROUNDS = 400000 };
uint64_t a[N], b[N], c[N];
double x[N], y[N], z[N];
int main(void) {
    volatile uint64_t prime = (1ULL << 61) - 1;
    uint64_t p = prime, inverse = p;
    for (int i = 0; i < 5; i++) inverse *= 2 - p * inverse;
    for (int i = 0; i < N; i++) a[i] = p / (i + 2), b[i] = p / (i + 3), x[i] = y[i] = 1. / (i + 1);
    clock_t start = clock();
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < N; i++) {
            __uint128_t t = (__uint128_t)a[i] * b[i];
            uint64_t r = (t >> 64) + p - (((__uint128_t)((uint64_t)t * inverse) * p) >> 64);
            r = (r >= p ? r - p : r) + c[i];
            c[i] = r >= p ? r - p : r;
        }
        __asm__ volatile("" ::: "memory");
    }
    clock_t middle = clock();
    for (int round = 0; round < 10 * ROUNDS; round++) {
        for (int i = 0; i < N; i++) z[i] += x[i] * y[i];
        __asm__ volatile("" ::: "memory");
    }
    double each = 1. / CLOCKS_PER_SEC / N / ROUNDS;
    printf("%g %g\n", (middle - start) * each, (clock() - middle) * each / 10);
}
"""


def _least(call: Callable[[], Any], repeats: int, clock=time.process_time) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        start, value = clock(), call()
        times.append(clock() - start)
    return min(times), value


def _vectors(size: list[int], kind: str, points: int) -> list[np.ndarray]:
    """Momenta, polarizations and loop momenta. A shorter batch is the start of a longer one."""
    (loops, legs, d), random = size, np.random.default_rng(0)
    shapes = (legs - 1, d), (legs, d), (points, loops, d)
    if kind == "prime":
        return [random.integers(PRIME, size=shape) for shape in shapes]
    parts = [1, 1j] if kind == "complex" else [1]
    return [random.normal(size=(*shape, len(parts))) @ parts for shape in shapes]


def _measure(size: list[int], kind: str, points: int, how: str) -> tuple[float, list[str]]:
    """The time for each point, and the values."""
    warnings.simplefilter("ignore")  # random legs are off shell, which a batch notices only once
    k, e, loops = _vectors(size, kind, points)
    if how in SINGLY:
        k, e = (np.pad(v, [(0, 0), (0, size[2] - 4)]).astype(k.dtype) for v in ON_SHELL[:2])

    def value(loops: np.ndarray) -> Any:
        total, point = lg.integrand(*size[:2], on_shell=True), lg.Point(k, e, loops)
        return total.evaluate(point, "currents", modulus=PRIME if kind == "prime" else None)

    if how in SINGLY:
        value(loops[0]), value(loops[0])
        seconds, values = _least(lambda: [value(own) for own in loops], SINGLY[how])
    elif how == "once":
        lg.integrand(0, 3).evaluate(lg.random_point(0, 3))  # loads the modules
        seconds, values = _least(lambda: value(loops), 1)
    else:
        if how == "numpy":
            _replay_with_numpy()
        value(loops), value(loops)
        clock = time.perf_counter if how == "wall" else time.process_time
        seconds, values = _least(lambda: value(loops), 3, clock)
    return seconds / points, [str(x) for x in values]


def _replay_with_numpy() -> None:
    """Put NumPy's replay of the same plan in the place of the compiled one."""
    from loopgraph.plans import lanes

    lanes.replay = lambda plan, inputs: np.concatenate(
        [plan.by_numpy(inputs[i : i + 16].T)[-1] for i in range(0, len(inputs), 16)]
    )


def _job(source: Path, *job: object, cores: int | None = 1) -> tuple[float, list[str]]:
    limits = {"PYTHONPATH": str(source)} | ({"NUMBA_NUM_THREADS": str(cores)} if cores else {})
    command = [sys.executable, __file__, json.dumps(job)]
    return json.loads(subprocess.check_output(command, env=os.environ | limits))


def _c_loops(folder: Path) -> dict[str, float]:
    """The time of one multiply-add of each kind, if there is a compiler."""
    if not shutil.which("cc"):
        return {}
    command = ["cc", "-O3", "-march=native", "-x", "c", "-", "-o", str(folder / "loops")]
    if subprocess.run(command, input=C_LOOPS.encode()).returncode:
        return {}
    prime, real = map(float, subprocess.check_output([folder / "loops"]).split())
    return {"prime": prime, "floats": real, "complex": 4 * real}


def _check(what: str, kind: str, ours: list[str], theirs: list[str]) -> None:
    pairs = list(zip(ours, theirs, strict=False))
    if kind == "prime":
        equal = all(a == b for a, b in pairs)
    else:  # points near a pole lose digits
        errors = [abs(complex(a) / complex(b) - 1) for a, b in pairs]
        equal = np.median(errors) < 1e-12 and max(errors) < 1e-7
    if not equal:
        sys.exit(f"the values of {what} in {kind} differ")


def _ms(seconds: float) -> str:
    return f"{float(f'{seconds * 1e3:.3g}'):g} ms"


def replay() -> Iterator[tuple[object, ...]]:
    """The rows of the table."""
    yield ("loops, legs, d", "numbers", "job", "a point", "C loop", "ours / C", "released",
           "released / ours")  # fmt: skip
    with tempfile.TemporaryDirectory() as name:
        in_c = _c_loops(Path(name))
        before: dict[tuple[object, ...], tuple[float, list[str]]] = {}

        def row(size: tuple[int, int, int], kind: str, how: str, label: str) -> tuple[object, ...]:
            dense, *batches = SIZES[size]
            points, fewer = (100, 3) if how in SINGLY else batches[kind != "prime"]
            points = 256 if how == "numpy" else points
            ours, values = _job(ROOT, size, kind, points, how, cores=None if how == "wall" else 1)
            cells = [size, kind, label, _ms(ours), "", "", "", ""]
            if in_c and how not in SINGLY:
                cells[4:6] = (
                    _ms(dense * in_c[kind]),
                    f"{ours / dense / in_c[kind]:.2f}",
                )
            if (key := (size, kind, "early" if how in SINGLY else "once")) not in before:
                before[key] = _job(Path(released.folder()), size, kind, fewer, key[2])
            _check(f"{label} at {size}", kind, values, before[key][1])
            cells[6:] = _ms(before[key][0]), f"{before[key][0] / ours:.3g}"
            return tuple(cells)

        for kind in "prime", "floats":
            for size in SIZES:
                yield row(size, kind, "batch", "batch")
        yield row((2, 4, 6), "complex", "batch", "batch")
        yield row((2, 4, 6), "floats", "numpy", "batch, NumPy for numba")
        yield row((2, 4, 6), "prime", "wall", "batch, all cores, wall time")
        for kind in "prime", "floats":
            yield row((2, 4, 6), kind, "early", "single point, calls 3 to 102")
            yield row((2, 4, 6), kind, "series", "single point, in a long series")


def errors() -> Iterator[tuple[object, ...]]:
    """What the estimate of the error adds to floats, beside the last commit that has none."""
    yield "loops, legs, d", "job", "a point", "without the estimate", "ratio"
    jobs = [(size, "floats", "batch") for size in SIZES]
    jobs += [((2, 4, 6), "complex", "batch"), ((2, 4, 6), "floats", "series")]
    jobs += [((2, 4, 6), "floats", "early"), ((3, 4, 4), "floats", "once")]
    jobs += [((1, 10, 4), "floats", "batch")]
    for size, kind, how in jobs:
        points = {"batch": 512 if size[0] > 2 else 4000, "once": 1}.get(how, 100)
        (ours, values), (without, theirs) = (
            min(_job(source, size, kind, points, how) for _ in range(3))
            for source in (ROOT, Path(released.folder(WITHOUT_ERRORS)))
        )
        _check(f"{how} at {size}", kind, values, theirs)
        yield size, f"{kind}, {how}", _ms(ours), _ms(without), f"{ours / without:.2f}"


if __name__ == "__main__":
    print(json.dumps(_measure(*json.loads(sys.argv[1]))))
