"""Running the pieces of a job."""

import gzip
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, Protocol, TypeAlias, TypeVar

from loopgraph.errors import InputError
from loopgraph.files import PathLike
from loopgraph.jobs.store import Store
from loopgraph.progress import track

Piece = TypeVar("Piece")


class DaskClient(Protocol):
    """What is used of ``distributed.Client``, which need not be installed."""

    def get_executor(self, **options: Any) -> Executor: ...
    def nthreads(self) -> Any: ...


Workers: TypeAlias = Executor | DaskClient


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
        A `concurrent.futures.Executor` or a Dask client. None runs the pieces here.
    folder
        Keeps each piece as it finishes, and supplies those of an earlier attempt. All pieces
        have run when the ``with`` block starts, and they are deleted if it ends without error.

    Examples
    --------
    >>> with results(str.upper, ["a", "b"], name="capitals") as texts:
    ...     list(texts)
    ['A', 'B']
    """
    if hasattr(executor, "get_executor"):
        width = 2 * sum(executor.nthreads().values()) + 8
        executor = executor.get_executor(pure=False)
    elif executor is None or isinstance(executor, Executor):
        width = 2 * getattr(executor, "_max_workers", os.cpu_count() or 1)
    else:
        raise InputError(f"executor must be an Executor or a Dask client, not {executor!r}")
    try:
        if folder is None:
            texts = (
                map(work, pieces) if executor is None else _in_order(work, pieces, executor, width)
            )
            yield iter(track(texts, "pieces", len(pieces)))
            return
        store = Store(folder, name, len(pieces))
        missing = [index for index in range(len(pieces)) if not store.path(index).exists()]
        finished = _as_finished(work, pieces, missing, executor, width)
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


def _in_order(
    work: Callable[[Piece], str], pieces: Sequence[Piece], executor: Executor, width: int
) -> Iterator[str]:
    futures = (executor.submit(_packed, work, piece) for piece in pieces)
    running = deque(islice(futures, width))
    try:
        while running:
            running.extend(islice(futures, 1))
            yield gzip.decompress(running.popleft().result()).decode()
    finally:
        for future in running:
            future.cancel()


def _as_finished(
    work: Callable[[Piece], str],
    pieces: Sequence[Piece],
    indices: list[int],
    executor: Executor | None,
    width: int,
) -> Iterator[tuple[int, bytes]]:
    if executor is None:
        yield from ((index, _packed(work, pieces[index])) for index in indices)
        return
    futures = ((executor.submit(_packed, work, pieces[index]), index) for index in indices)
    running: dict[Future[bytes], int] = dict(islice(futures, width))
    try:
        while running:
            done = wait(running, return_when=FIRST_COMPLETED).done
            for future in sorted(done, key=lambda f: f.cancelled() or f.exception() is not None):
                yield running.pop(future), future.result()  # failures last: keep what finished
            running.update(islice(futures, len(done)))
    finally:
        for future in running:
            future.cancel()
