"""Running the pieces of a job."""

import gzip
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from functools import partial
from itertools import takewhile
from threading import Event
from typing import Any, NamedTuple, TypeAlias, TypeVar

from loopgraph.errors import InputError
from loopgraph.files import PathLike
from loopgraph.jobs.cluster import POLL, Cluster, DaskClient, fingerprint, unfit
from loopgraph.jobs.store import Store
from loopgraph.progress import track

Piece = TypeVar("Piece")
Workers: TypeAlias = Executor | DaskClient | Cluster


class _Pool(NamedTuple):
    """An executor, with the two methods of a `Cluster`."""

    executor: Executor

    def submit(self, task: Callable[[], bytes]) -> Future[bytes]:
        return self.executor.submit(_checked, fingerprint(), task)

    def width(self) -> int:
        return 2 * getattr(self.executor, "_max_workers", os.cpu_count() or 1)


def _checked(expected: str, task: Callable[[], bytes]) -> bytes:
    """An executor, too, can reach other machines."""
    if fingerprint() != expected:
        raise ImportError(f"it has loopgraph {fingerprint()}, and this job needs {expected}")
    return task()


@contextmanager
def results(
    work: Callable[[Piece], str],
    pieces: Sequence[Piece],
    *,
    name: str,
    executor: Any = None,
    folder: PathLike | None = None,
) -> Iterator[Iterator[str]]:
    """Give the text that `work` makes of each piece, in order, however the pieces ran.

    Parameters
    ----------
    work, pieces
        Both must pickle if there is an executor. Workers need no shared file system.
    name
        Says all that the results depend on, so that another job's pieces are told apart.
    executor
        A `concurrent.futures.Executor`, a Dask client or a `Cluster`. None runs the pieces here.
    folder
        Keeps each piece as it finishes, and supplies those of an earlier attempt. All pieces
        have run when the ``with`` block starts, and they are deleted if it ends without error.

    Examples
    --------
    >>> with results(str.upper, ["a", "b"], name="capitals") as texts:
    ...     list(texts)
    ['A', 'B']
    """
    pool: _Pool | Cluster | None
    if executor is None:
        pool = None
    elif isinstance(executor, Cluster):
        pool = Cluster(executor.client, executor.wait)  # each job has the whole time
    elif isinstance(executor, Executor):
        pool = _Pool(executor)
    elif hasattr(executor, "nthreads"):
        pool = Cluster(executor)
    else:
        raise InputError(f"executor must be an Executor or a Dask client, not {executor!r}")
    try:
        if folder is None:
            ordered = _finished(work, pieces, range(len(pieces)), pool, in_order=True)
            unpacked = (gzip.decompress(packed).decode() for _, packed in ordered)
            texts = map(work, pieces) if pool is None else unpacked
            yield iter(track(texts, "pieces", len(pieces)))
            return
        store = Store(folder, name, len(pieces))
        missing = [index for index in range(len(pieces)) if not store.path(index).exists()]
        finished = _finished(work, pieces, missing, pool, in_order=False)
        for index, packed in track(finished, "pieces", len(missing)):
            store.save(index, packed)
        stored = (store.load(index) for index in track(range(len(pieces)), "collecting"))
        yield (work(p) if text is None else text for p, text in zip(pieces, stored, strict=True))
        store.remove()
    except BrokenExecutor:
        raise ChildProcessError(
            "a worker process died, perhaps for lack of memory: run again, with fewer jobs"
        ) from None


def _packed(work: Callable[[Piece], str], piece: Piece) -> bytes:
    return gzip.compress(work(piece).encode(), compresslevel=1, mtime=0)


def _finished(
    work: Callable[[Piece], str],
    pieces: Sequence[Piece],
    indices: Sequence[int],
    pool: _Pool | Cluster | None,
    in_order: bool,
) -> Iterator[tuple[int, bytes]]:
    """Each index with its packed result, from a window of pieces that is as wide as the pool."""
    if pool is None:
        yield from ((index, _packed(work, pieces[index])) for index in indices)
        return
    waiting, running, woken = deque(indices), dict[int, Future[bytes]](), Event()
    try:
        while waiting or running:
            for _ in range(min(pool.width() - len(running), len(waiting))):
                index = waiting.popleft()
                running[index] = pool.submit(partial(_packed, work, pieces[index]))
                running[index].add_done_callback(lambda _: woken.set())
            woken.clear()
            if in_order:
                done = list(takewhile(lambda i: running[i].done(), running))
            else:  # failures last: keep what has finished
                done = [index for index in running if running[index].done()]
                done.sort(key=lambda i: running[i].cancelled() or bool(running[i].exception()))
            for index in done:
                yield index, running.pop(index).result()
            if not done:
                woken.wait(POLL)
    except ImportError as error:
        raise unfit(error) from None
    finally:
        for future in running.values():
            future.cancel()
