"""Workers that are missing, late or wrong: on a stand-in for Dask, and on real ones on loopback."""

import math
import os
import shutil
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, nullcontext
from itertools import count
from pathlib import Path

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph import jobs
from loopgraph.cli import cli
from loopgraph.jobs import Cluster, cluster, pieces, results

distributed = pytest.importorskip("distributed")

WORDS = list("abcdefghijklmnopqrstuvwxyz")


class Client:
    """Has `sizes[i]` workers at its i-th look, and runs what it holds when it has any."""

    status = "running"

    def __init__(self, *sizes):
        self.sizes, self.held, self.windows = list(sizes), [], []

    def nthreads(self):
        size = self.sizes.pop(0) if len(self.sizes) > 1 else self.sizes[0]
        self.windows.append(len(self.held))
        while size and self.held:
            future, function, arguments = self.held.pop()
            try:
                future.set_result(function(*arguments))
            except ImportError as error:
                future.set_exception(error)
        return {f"worker{number}": 1 for number in range(size)}

    def run(self, function, *arguments, workers, on_error):
        return {worker: function(*arguments) for worker in workers}

    def submit(self, function, *arguments, pure):
        self.held.append((Future(), function, arguments))
        return self.held[-1][0]


@pytest.fixture
def hurried(monkeypatch):
    """A clock on which a second passes whenever it is read."""
    monkeypatch.setattr(cluster, "monotonic", count().__next__)
    monkeypatch.setattr(pieces, "POLL", 0)


def run(executor, folder=None):
    with results(str.upper, WORDS, name="capitals", executor=executor, folder=folder) as texts:
        return "".join(texts).lower()


@pytest.mark.parametrize("sizes", [(0,), (1, 1, 0)], ids=["never", "lost"])
def test_no_workers_is_said_again_and_again_and_then_an_error(sizes, hurried, capsys, tmp_path):
    with pytest.raises(TimeoutError, match="no worker for 60 s"):
        run(Client(*sizes), tmp_path)
    said = capsys.readouterr().err.splitlines()
    assert len(said) == 4 and said[0].endswith("no workers: waiting for one, giving up in 60 s")
    assert len(list(tmp_path.glob("*.gz"))) == 10 * sizes[0]


def test_a_longer_wait_sees_the_workers_come(hurried):
    assert run(Cluster(Client(*[0] * 100, 1), wait=math.inf)) == "".join(WORDS)


@pytest.mark.parametrize("kept", [False, True])
def test_the_window_follows_the_workers(kept, hurried, tmp_path):
    client = Client(0, 0, 5)
    assert run(client, tmp_path if kept else None) == "".join(WORDS)
    assert client.windows[:4] == [0, 8, 8, 10]  # with the 8 finished ones, 2 * 5 + 8 are under way


def test_every_piece_checks_the_fingerprint(hurried, monkeypatch, tmp_path):
    client = Client(1)

    def replaced(function, *arguments, pure):
        Client.submit(client, function, *arguments, pure=pure)
        monkeypatch.setattr(cluster, "fingerprint", lambda: next(prints))
        return client.held[-1][0]

    prints = map("0.2.0 (source {})".format, count())
    client.submit = replaced
    with pytest.raises(lg.InputError, match=r"it has loopgraph 0\.2\.0 .*and this job needs"):
        run(client, tmp_path)
    assert not list(tmp_path.glob("*.gz"))


def test_any_executor_checks_the_fingerprint(monkeypatch):
    monkeypatch.setattr(pieces, "fingerprint", map(str, count()).__next__)
    with ThreadPoolExecutor(1) as pool, pytest.raises(lg.InputError, match="cannot be used"):
        run(pool)


def test_a_client_without_its_scheduler():
    client = Client(1)
    client.status = "connecting"
    with pytest.raises(ConnectionError, match="lost its scheduler"):
        run(client)


@pytest.mark.parametrize("wait", [-1, math.nan, "long", None])
def test_a_bad_wait(wait):
    with pytest.raises(lg.InputError, match="wait must be a number of seconds"):
        Cluster(Client(1), wait)


def test_the_command_waits_as_long_as_it_is_told(hurried, monkeypatch):
    monkeypatch.setattr(jobs, "connect", lambda address: nullcontext(Client(0)))
    result = CliRunner().invoke(cli, "integrand -L 1 -n 2 --scheduler unused --wait 5")
    assert (
        result.exit_code == 2 and "Error: the scheduler has had no worker for 5 s" in result.stderr
    )
    result = CliRunner().invoke(cli, "integrand -L 1 -n 2 --wait 5")
    assert result.exit_code == 0 and "--wait is not used" in result.stderr


def test_the_documented_servers_listen_on_loopback():
    page = (Path(__file__).parents[2] / "docs" / "scale.md").read_text("utf-8")
    lines = [line for line in page.replace("\\\n", "").splitlines() if line.startswith("$ dask")]
    assert len(lines) == 2
    assert all("--host 127.0.0.1" in x and "--dashboard-address 127.0.0.1:" in x for x in lines)


class Servers(ExitStack):
    """A scheduler that lacks loopgraph, and workers with whatever they are given."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def start(self, program, source, *arguments):
        """`source` is all there is of loopgraph: a folder, or the text of its __init__.py."""
        if isinstance(source, str):
            text, source = source, self.folder / f"{program}{abs(hash(source))}"
            (source / "loopgraph").mkdir(parents=True, exist_ok=True)
            (source / "loopgraph" / "__init__.py").write_text(text)
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
        command += ["--scheduler-file", "scheduler.json", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"PYTHONPATH": str(source)}
        process = self.enter_context(subprocess.Popen(command, cwd=self.folder, env=environment))
        self.callback(process.kill)
        return process

    def worker(self, source):
        options = "--no-nanny", "--nthreads", "1", "--death-timeout", "60", "--lifetime", "300s"
        return self.start("worker", source, *options)


MISSING = "raise ModuleNotFoundError(\"No module named 'loopgraph'\")"
OURS = Path(lg.__file__).parents[1]


@pytest.fixture
def servers(tmp_path):
    with Servers(tmp_path) as started:
        started.scheduler = started.start(
            "scheduler", MISSING, "--port", "0", "--idle-timeout", "300s"
        )
        file = str(tmp_path / "scheduler.json")
        started.client = started.enter_context(distributed.Client(scheduler_file=file, timeout=120))
        yield started


def job(servers, *options):
    command = [sys.executable, "-m", "loopgraph", "integrand", "-L", "2", "-n", "2", *options]
    command += ["--scheduler", servers.client.scheduler.address, "-o", servers.folder / "sum.txt"]
    process = servers.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
    servers.callback(process.kill)
    return process


@pytest.mark.slow
def test_a_real_job_gives_up_and_then_resumes_on_a_late_worker(servers, tmp_path):
    early = job(servers, "--wait", "1")
    errors = early.communicate(timeout=120)[1]
    assert early.returncode == 2 and "no worker for 1 s" in errors and "Traceback" not in errors
    patient = job(servers, "--wait", "inf")
    assert "no workers" in patient.stderr.readline()
    servers.worker(OURS)
    assert patient.wait(timeout=120) == 0
    lg.write(lg.integrand(2, 2), tmp_path / "here.txt")
    assert (tmp_path / "sum.txt").read_bytes() == (tmp_path / "here.txt").read_bytes()
    assert lg.audit(1, 2, rule=lambda step: step.g, executor=servers.client).ok


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "message"),
    [
        (MISSING, "it has no loopgraph"),
        ("__version__ = '0.1.0'", "it has loopgraph 0.1.0"),
        (OURS, f"it has loopgraph {lg.__version__} (source"),
    ],
    ids=["missing", "older", "edited"],
)
def test_a_real_worker_that_joins_late_is_refused(source, message, servers, tmp_path):
    if source == OURS:
        source = shutil.copytree(OURS / "loopgraph", tmp_path / "copy" / "loopgraph").parent
        with (source / "loopgraph" / "algebra" / "rules.py").open("a") as file:
            file.write("SPINOR_TRACE = 2\n")
    process = job(servers, "--wait", "inf")
    assert "no workers" in process.stderr.readline()
    servers.worker(source)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and message in errors and "Traceback" not in errors
    assert not list(tmp_path.glob("sum.txt.pieces/*.gz")) and not (tmp_path / "sum.txt").exists()
    with pytest.raises(lg.InputError, match=r"the worker at tcp://127\.0\.0\.1:\d+ cannot be used"):
        lg.kernel(1, 2).expand(executor=servers.client)
    with pytest.raises(ImportError, match="this job needs"):  # had it got past the first check
        Cluster(servers.client).submit(bytes).result()


@pytest.mark.slow
def test_a_real_scheduler_is_lost(servers):
    process = job(servers, "--wait", "inf")
    assert "no workers" in process.stderr.readline()
    servers.client.close()
    servers.scheduler.kill()
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and "scheduler" in errors and "Traceback" not in errors
