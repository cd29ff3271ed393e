"""Reproduce every figure of docs/benchmarks.md, as Markdown tables.

    pip install '.[benchmark]'
    python scripts/benchmark.py              # every section
    python scripts/benchmark.py generation   # or only some

Each timing runs in a new process, so that no cache is warm. It exits 1 if two results differ.
Sections import what they need themselves, so that the memory figures hold nothing else.
"""

import argparse
import compileall
import multiprocessing
import os
import platform
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

import loopgraph as lg

Rows = Iterator[tuple[object, ...]]

ON_SHELL = (  # four null momenta, polarizations orthogonal to them, three loop momenta
    [[5, 3, 4, 0], [5, -3, -4, 0], [-5, 0, 3, 4], [-5, 0, -3, -4]],
    [[5, 7, 1, 2], [5, 1, -7, 3], [-5, 6, 7, 1], [5, 2, -1, 7]],
    [[1, 9, 2, 16], [3, -8, 11, 1], [2, 1, -13, 5]],
)

COMMANDS = (
    "integrate --loops 3",
    "integrate --loops 3 --theory qcd --legs aa",
    "beta",
    "beta --theory n4",
    "form-factor --loops 2",
    "amplitude --loops 2 --helicity --++ --invariants s12=-3/4,s23=-1/4",
    "amplitude --loops 2 --theory qcd --legs qQgg --helicity -+-+",
    "amplitude --loops 2 --theory qcd --legs qQqQ --helicity -+-+",
    "amplitude --loops 2 --theory n4 --helicity --++",
    "integrals --loops 2 --legs 4 --on-shell --helicity --++ -o integrals.frm",
    "draw --loops 3 --legs 3 --kernel -o atlas.html",
)


def fresh(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def best(function: Callable[..., Any], *arguments: Any) -> Any:
    """Of three fresh calls, the result whose first entry, the time, is least."""
    return min((fresh(function, *arguments) for _ in range(3)), key=lambda result: result[0])


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def same(what: str, *values: object) -> None:
    if any(value != values[0] for value in values):
        sys.exit(f"{what} differ: {values}")


def megabytes(usage: resource.struct_rusage) -> int:
    return usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)


def _generate(loops: int, legs: int, theory: str = "ym") -> tuple[float, int, int]:
    """Seconds, diagrams and memory. Our modules load on the clock; the released ones before it."""
    start, count = time.process_time(), 0  # FORM's clock is processor time too
    for diagram in lg.kernel(loops, legs, theory=theory, limit=None):
        _, _ = diagram.weight, diagram.sign
        count += 1
    return time.process_time() - start, count, megabytes(resource.getrusage(resource.RUSAGE_SELF))


def _fingerprint(loops: int, legs: int) -> int:
    """A checksum of the diagrams in their order, with their weights and signs."""
    check = 0
    for d in lg.kernel(loops, legs):
        check = zlib.crc32(d.shape.code + f"{d.heights} {d.weight} {d.sign}".encode(), check)
    return check


def _with_children(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The processor time of the processes that a function runs, and its result."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = function(*arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, result


def _generate_alone(loops: int, legs: int) -> None:
    program = f"import loopgraph as lg\nfor d in lg.kernel({loops}, {legs}): d.weight, d.sign"
    subprocess.run([sys.executable, "-c", program], check=True)


def generation() -> Rows:
    import benchmark_peers as peers
    import released

    compileall.compile_dir(lg.__path__[0], quiet=2)  # as an install does
    yield (
        *("loops, legs", "diagrams", "loopgraph", "released", "peers' graphs", "FORM", "FeynGraph"),
        *("FORM / ours", "the same for whole processes"),
    )
    for size in [(2, 6), (3, 5), (4, 3), (5, 2)]:
        ours, count, _ = best(_generate, *size)
        before = min(released.call(_generate, *size)[0] for _ in range(3))
        now, then = fresh(_fingerprint, *size), released.call(_fingerprint, *size)
        same(f"the diagrams at {size} and the released ones", now, then)
        whole, _ = best(_with_children, _generate_alone, *size)
        form_whole, (form, graphs, total) = best(_with_children, peers.form_generation, *size)
        feyn, feyn_graphs, feyn_total, planar = fresh(peers.feyngraph_generation, *size)
        same(f"the peers' graphs at {size}", (graphs, total), (feyn_graphs, feyn_total))
        weights = sum(diagram.weight for diagram in lg.kernel(*size, weights="feynman"))
        same(f"the planar symmetry factors at {size}", planar, weights)
        times = (f"{seconds:.2f} s" for seconds in (form, feyn))
        ratios = f"{form / ours:.1f}", f"{form_whole / whole:.1f}"
        yield size, count, f"{ours:.3f} s", f"{before:.3f} s", graphs, *times, *ratios


def scaling() -> Rows:
    import released

    yield "loops, legs", "diagrams", "time per diagram", "peak memory", "released: time", "memory"
    for size in [(4, 2), (4, 3), (5, 2), (5, 3), (6, 2)]:
        now, then = fresh(_generate, *size), released.call(_generate, *size)
        same(f"the count at {size} and the released one", now[1], then[1])
        cells = ((f"{seconds / n * 1e6:.1f} µs", f"{peak} MB") for seconds, n, peak in (now, then))
        yield size, now[1], *chain(*cells)
    seconds, count, peak = fresh(_generate, 8, 4, "phi4")
    yield "8, 4 in `phi4`", count, f"{seconds / count * 1e6:.1f} µs", f"{peak} MB", "", ""


def _expand(loops: int, legs: int, theory: str) -> tuple[float, int, int]:
    from loopgraph.algebra.expansion import prepare  # loaded before the clock starts, as FORM is

    seconds, found = timed(lg.kernel(loops, legs, theory=theory).expand)
    signature, groups = prepare(lg.kernel(loops, legs, theory=theory), None)
    values = range(2, 2 + len(signature.ring.names))
    numerators = (found.numerators.get(group.denominator) for group in groups)
    check = sum(place * poly(*values) for place, poly in enumerate(numerators, 1) if poly)
    return seconds, found.terms, int(check)


def expansion() -> Rows:
    import benchmark_peers as peers

    from loopgraph.algebra.expansion import prepare

    yield "kernel", "terms", "loopgraph", "FORM", "FORM / ours"
    for size in [(2, 4, "ym"), (2, 4, "qcd"), (3, 3, "ym"), (2, 5, "ym")]:
        ours, *result = best(_expand, *size)
        signature, groups = prepare(lg.kernel(*size[:2], theory=size[2]), None)
        values = {name: value for value, name in enumerate(signature.ring.names, 2)}
        form, *form_result = peers.form_expansion(groups, values)
        same(f"the terms and values at {size}", result, form_result)
        yield size, result[0], f"{ours:.2f} s", f"{form:.1f} s", f"{form / ours:.1f}"


def _write(loops: int, legs: int, name: str) -> tuple[object, ...]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        command = [sys.executable, "-m", "loopgraph", "integrand", "--on-shell", "--jobs", "2"]
        command += ["--loops", str(loops), "--legs", str(legs), "-o", str(path)]
        seconds, done = timed(lambda: subprocess.run(command, capture_output=True, check=True))
        size = path.stat().st_size / 1e6
        if path.suffix == ".json":
            point, total = lg.Point(*ON_SHELL), lg.integrand(loops, legs, on_shell=True)
            same(
                "file and currents",
                lg.read(path, limit=None).evaluate(point),
                total.evaluate(point),
            )
    memory = megabytes(resource.getrusage(resource.RUSAGE_CHILDREN))
    summary = done.stderr.decode().rpartition(": ")[2].strip()
    return (loops, legs), summary, f"{size:,.0f} MB", f"{seconds:.0f} s", f"{memory} MB"


def files() -> Rows:
    yield "loops, legs", "written", "file", "time", "largest process"
    for job in [(2, 4, "out.txt"), (2, 5, "out.txt"), (3, 4, "out.json")]:
        yield fresh(_write, *job)


def _rounded(point: lg.Point) -> lg.Point:
    groups = point.momenta, point.polarizations, point.loop_momenta
    return lg.Point(*([vector.astype(float) for vector in group] for group in groups))


def _evaluate(loops: int, legs: int, kind: str, method: str = "currents") -> tuple[float, Any]:
    point, total = lg.random_point(loops, legs), lg.integrand(loops, legs)
    lg.integrand(0, 3).evaluate(lg.random_point(0, 3))  # loads the modules
    point = _rounded(point) if kind == "floats" else point
    modulus = 2**61 - 1 if kind == "prime" else None
    return timed(lambda: total.evaluate(point, method, modulus=modulus))


def evaluation() -> Rows:
    kinds = "floats", "prime", "exact"
    yield "loops, legs", "method", *kinds
    for size in [(1, 20), (2, 6), (2, 10), (3, 6)]:
        yield size, "currents", *(f"{best(_evaluate, *size, kind)[0]:.2f} s" for kind in kinds)
    slow = [fresh(_evaluate, 2, 6, kind, "diagrams") for kind in kinds]
    same("the two methods", slow[-1][1], _evaluate(2, 6, "exact")[1])
    yield (2, 6), "diagrams", *(f"{seconds:.0f} s" for seconds, _ in slow)


def batches() -> Rows:
    from benchmark_evaluation import replay

    return replay()


def errors() -> Rows:
    import benchmark_evaluation

    return benchmark_evaluation.errors()


def growth() -> Rows:
    yield "loops", "legs n", "times in floats", "fit"
    for loops, legs in [(0, [16, 24, 32, 48]), (1, [16, 24, 32, 48]), (2, [12, 16, 22, 30])]:
        times = [best(_evaluate, loops, n, "floats")[0] for n in legs]
        power = np.polyfit(np.log(legs), np.log(times), 1)[0]
        yield loops, legs, ", ".join(f"{t:.2f}" for t in times) + " s", f"n^{power:.1f}"


def precision() -> Rows:
    yield "loops, legs", "median relative error", "worst of 20 points"
    for size in [(0, 8), (1, 4), (1, 12), (2, 4), (2, 8)]:
        total, errors = lg.integrand(*size), []
        for seed in range(20):
            point = lg.random_point(*size, seed=seed)
            groups = point.momenta, point.polarizations, point.loop_momenta
            # Dividing by 7 makes the input round, as real input does. The value scales simply.
            scaled = lg.Point(*([v.astype(float) / 7 for v in group] for group in groups))
            exact = total.evaluate(point) * 7 ** (4 * size[0]) / 7**4
            errors.append(abs(total.evaluate(scaled) / float(exact) - 1))
        yield size, f"{statistics.median(errors):.0e}", f"{max(errors):.0e}"


def _audit(loops: int, legs: int, kind: str) -> tuple[float, bool]:
    return timed(lambda: lg.audit(getattr(lg, kind)(loops, legs)).ok)


def _audit_rows(loops: int, legs: int, points: int, jobs: int) -> tuple[float, int, int, int]:
    """Seconds, diagrams, this process's memory, and a checksum of the first 2,000 rows."""
    from loopgraph.jobs import local_workers

    with local_workers(jobs) if jobs > 1 else nullcontext() as executor:
        seconds, result = timed(lambda: lg.audit(loops, legs, points=points, executor=executor))
    same(f"the two sides of {result.verdict}", result.ok, True)
    memory = megabytes(resource.getrusage(resource.RUSAGE_SELF))
    return seconds, len(result), memory, zlib.crc32(repr(list(islice(result, 2000))).encode())


def audits() -> Rows:
    import released

    yield "loops, legs", "diagrams", "cores", "without values", "memory", "released, at one point"
    for size, jobs in [((3, 3), 1), ((4, 3), 2), ((5, 2), 2)]:
        seconds, count, memory, rows = fresh(_audit_rows, *size, 0, jobs)
        before = ""
        if size == (3, 3):  # it cannot leave the values out, which would take hours at the others
            then, _, _, old_rows = released.call(_audit_rows, *size, 1, jobs)
            same(f"the rows at {size} and the released ones", rows, old_rows)
            before = f"{then:.0f} s"
        yield size, count, jobs, f"{seconds:.1f} s", f"{memory} MB", before


def others() -> Rows:
    import benchmark_drawing

    yield "job", "time"
    for job in [(2, 4, "kernel"), (2, 4, "integrand"), (3, 3, "kernel")]:
        seconds, ok = fresh(_audit, *job)
        same(f"the audit's two sides at {job}", ok, True)
        yield f"audit of the {job[:2]} {job[2]}", f"{seconds:.1f} s"
    drawn = fresh(benchmark_drawing.measure)
    yield f"{drawn['diagrams']} topologies of {drawn['sum']} to PDF", f"{drawn['seconds']:.1f} s"


def _command(line: str) -> tuple[float, int]:
    """Seconds from start to exit, and memory. A process knows only its largest child so far."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "loopgraph", *line.split()]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, capture_output=True, check=True)
        seconds = time.perf_counter() - start
    return seconds, megabytes(resource.getrusage(resource.RUSAGE_CHILDREN))


def commands() -> Rows:
    yield "`loopgraph ...`", "time", "peak memory"
    for line in COMMANDS:
        seconds, peak = fresh(_command, line)
        yield f"`{line}`", f"{seconds:.1f} s", f"{peak} MB"


def main() -> None:
    every = (
        *(generation, scaling, expansion, files, evaluation, batches, errors, growth, precision),
        *(audits, others, commands),
    )
    sections = {section.__name__: section for section in every}
    parser = argparse.ArgumentParser(description="Print the tables of docs/benchmarks.md.")
    parser.add_argument("names", nargs="*", metavar="SECTION", help=", ".join(sections))
    names = parser.parse_args().names or list(sections)
    if unknown := set(names) - set(sections):
        parser.error(f"unknown sections {sorted(unknown)}: choose from {', '.join(sections)}")
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in names:
        print(f"\n## {name}\n")
        for number, row in enumerate(sections[name]()):
            print("|", " | ".join(str(cell).strip("[]") for cell in row), "|", flush=True)
            if not number:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
