import errno
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import loopgraph as lg
from loopgraph.checks.audit.job import Job
from loopgraph.checks.audit.rules import read_rule
from loopgraph.checks.audit.weighing import Scales
from loopgraph.files import whole_file
from loopgraph.formats import streams
from loopgraph.jobs import local_workers, results

WORDS = ["a", "b", "c", "d", "e"]


class Work:
    def __init__(self, stop_at=None, error=KeyboardInterrupt):
        self.done, self.stop_at, self.error = [], stop_at, error

    def __call__(self, word):
        if word == self.stop_at:
            raise self.error
        self.done.append(word)
        return word.upper()


def run(work, folder, name="capitals", executor=None):
    with results(work, WORDS, name=name, folder=folder, executor=executor) as texts:
        return "".join(texts)


@pytest.fixture
def stopped(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(Work(stop_at="d"), tmp_path / "pieces")
    return tmp_path / "pieces"


def test_a_stopped_job_resumes_and_then_cleans_up(stopped):
    work = Work()
    assert (run(work, stopped), work.done) == ("ABCDE", ["d", "e"])
    assert not stopped.exists()


def test_a_damaged_piece_is_made_again(stopped):
    first, second, _ = sorted(stopped.glob("*.gz"))
    first.write_bytes(first.read_bytes()[:-3])
    second.write_bytes(b"")
    work = Work()
    assert (run(work, stopped), sorted(work.done)) == ("ABCDE", ["a", "b", "d", "e"])


def test_another_job_is_refused_by_name_and_left_alone(stopped):
    before = sorted(stopped.iterdir())
    with pytest.raises(lg.InputError, match="another job: capitals, in 5 pieces"):
        run(Work(), stopped, name="something else")
    assert sorted(stopped.iterdir()) == before


def test_the_pieces_of_edited_code_are_refused_and_left_alone(stopped, monkeypatch):
    before = sorted(stopped.iterdir())
    monkeypatch.setattr("loopgraph.jobs.store.fingerprint", lambda: f"{lg.__version__} (source 0)")
    with pytest.raises(lg.InputError, match="Only the code differs"):
        run(Work(), stopped)
    assert sorted(stopped.iterdir()) == before


def test_two_rules_of_one_name_are_two_jobs():
    def name(rule):
        return Job(lg.kernel(1, 2), Scales(read_rule(rule)), 0, 1).name

    half = name(lambda step: step.S / 2)
    assert half != name(lambda step: step.S / 3)
    assert name(eval("lambda step: 1")) != name(eval("lambda step: 2"))


def test_a_stray_file_is_refused_by_name(stopped):
    (stopped / "0123456789ab-000004.gz").write_text("")
    with pytest.raises(lg.InputError, match=r"0123456789ab-000004\.gz is no piece of this job"):
        run(Work(), stopped)


def test_a_full_disk_loses_no_finished_piece_and_no_older_file(tmp_path, monkeypatch):
    total, path, folder = lg.kernel(2, 3), tmp_path / "out.txt", tmp_path / "pieces"
    monkeypatch.setattr(streams, "PIECE", 2000)
    path.write_text("older")
    room = iter(range(3))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match="No space"):
            lg.write(total, path, folder=folder)
    assert path.read_text() == "older" and len(list(folder.glob("*.gz"))) == 2
    lg.write(total, path, folder=folder)
    lg.write(total, tmp_path / "direct.txt")
    assert path.read_bytes() == (tmp_path / "direct.txt").read_bytes()
    assert sorted(p.name for p in tmp_path.iterdir()) == ["direct.txt", "out.txt"]


def test_a_failed_write_leaves_the_older_file(tmp_path):
    (tmp_path / "kept").write_text("older")
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "kept") as stream:
        stream.write("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("kept", "older")]


@pytest.mark.parametrize("kept", [False, True])
def test_an_executor_keeps_the_order(tmp_path, kept):
    with ThreadPoolExecutor(2) as pool:
        assert run(Work(), tmp_path / "pieces" if kept else None, executor=pool) == "ABCDE"


def test_expand_on_processes():
    total = lg.kernel(2, 2, weights="feynman")
    with local_workers(2) as pool:
        assert total.expand(executor=pool) == total.expand()


def test_expand_on_threads():
    total, interval = lg.kernel(2, "cgb"), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert total.expand(executor=pool) == total.expand()
    finally:
        sys.setswitchinterval(interval)


def test_a_dead_worker_is_reported():
    with (
        pytest.raises(ChildProcessError, match="worker process died"),
        local_workers(1) as pool,
        results(os._exit, [1], name="fatal", executor=pool) as texts,
    ):
        list(texts)


def test_a_wrong_executor_is_named():
    with pytest.raises(lg.InputError, match="Executor or a Dask client"):
        run(Work(), None, executor=2)
