"""The command in real processes: interrupted, killed, and on Dask workers on loopback."""

import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import loopgraph as lg

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

JOB = [sys.executable, "-m", "loopgraph", "integrand", "-L", "2", "-n", "4", "--on-shell"]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    path = tmp_path_factory.mktemp("serial") / "out.txt"
    lg.write(lg.integrand(2, 4, on_shell=True), path)
    return path.read_bytes()


def first_pieces(process, folder):
    for _ in range(24_000):
        if found := list(folder.glob("*.gz")):
            return found
        assert process.poll() is None, "the job ended before it could be disturbed"
        time.sleep(0.005)
    raise TimeoutError


@pytest.mark.parametrize(
    ("stop", "jobs"),
    [
        pytest.param(signal.SIGINT, 2, marks=pytest.mark.slow),
        pytest.param(signal.SIGKILL, 2, marks=pytest.mark.slow),
        (signal.SIGINT, 1),
    ],
)
def test_the_same_command_resumes(tmp_path, expected, stop, jobs):
    out = tmp_path / "out.txt"
    command = [*JOB, "-o", str(out), "--jobs", str(jobs)]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        finished = first_pieces(process, tmp_path / "out.txt.pieces")
        process.send_signal(stop)
        errors = process.communicate(timeout=120)[1]  # ends only when no worker is left
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    assert "Traceback" not in errors and not out.exists()
    assert all(piece.exists() for piece in finished)
    (tmp_path / ".out.txt.0123abcd.part").write_text("what a kill during the last step leaves")
    subprocess.run(command, check=True, capture_output=True)
    assert out.read_bytes() == expected and list(tmp_path.iterdir()) == [out]


@pytest.mark.slow
def test_dask_survives_the_loss_of_a_worker(tmp_path, expected):
    distributed = pytest.importorskip("distributed")
    out = tmp_path / "out.txt"
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        cluster = stack.enter_context(distributed.LocalCluster(n_workers=0, **local))
        address = cluster.scheduler_address
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        worker += ["--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard"]
        worker += ["--dashboard-address", "127.0.0.1:0"]
        workers = [stack.enter_context(subprocess.Popen(worker, cwd=tmp_path)) for _ in range(2)]
        for process in workers:
            stack.callback(process.kill)
        cluster.wait_for_workers(2, timeout=120)
        job = stack.enter_context(subprocess.Popen([*JOB, "-o", str(out), "--scheduler", address]))
        stack.callback(job.kill)
        first_pieces(job, tmp_path / "out.txt.pieces")
        workers[0].kill()
        assert job.wait(timeout=240) == 0
        with distributed.Client(address) as client:
            assert len(client.nthreads()) == 1
            assert lg.kernel(2, 2).expand(executor=client) == lg.kernel(2, 2).expand()
    assert out.read_bytes() == expected
