"""Executors for the command: local processes, or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from loopgraph.errors import InputError, whole_number


@contextmanager
def local_workers(count: int) -> Iterator[ProcessPoolExecutor]:
    """A pool of processes that stop at once on Ctrl-C, and that never outlive this one."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(whole_number("jobs", count, 1), context, _serve_parent) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _serve_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: in the loopgraph checkout, run pip install '.[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    # When the scheduler is lost, Dask logs a traceback beside the error that we raise.
    log, quiet = logging.getLogger("distributed.client"), lambda record: not record.exc_info
    log.addFilter(quiet)
    try:
        with client:
            yield client
    except (KilledWorker, CancelledError) as error:
        raise ConnectionError(
            f"the cluster at {address} gave up a piece, as it does when the scheduler is lost or "
            f"workers keep dying: {error!r}"
        ) from None
    finally:
        log.removeFilter(quiet)
