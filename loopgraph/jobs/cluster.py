"""A Dask cluster, whose workers come and go and may have any loopgraph or none."""

import hashlib
import sys
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from math import inf
from numbers import Real
from pathlib import Path
from time import monotonic
from typing import Any, Protocol

from loopgraph import __version__
from loopgraph.errors import InputError

WAIT = 60.0  # seconds without a worker, after which a job gives up
REMIND = 15.0  # seconds between two messages that there is none
POLL = 0.5  # seconds between two looks at the workers


class DaskClient(Protocol):
    """What is used of ``distributed.Client``, which need not be installed."""

    status: str

    def nthreads(self) -> Any: ...
    def run(self, function: Any, *args: Any, **options: Any) -> Any: ...
    def submit(self, func: Any, *args: Any, **options: Any) -> Any: ...


@cache
def fingerprint() -> str:
    """The version and a hash of the source, which tells two checkouts of one version apart."""
    digest = hashlib.sha256()
    for text in sorted(p.read_text("utf-8") for p in Path(__file__).parents[1].rglob("[!.]*.py")):
        digest.update(text.encode())
    return f"{__version__} (source {digest.hexdigest()[:8]})"


def _opener() -> Callable[[str, bytes], Any]:
    """The function that a worker runs: it compares fingerprints, and only then opens the piece.

    Dask sends a nested function as code, so this one arrives where loopgraph is missing, and
    the scheduler sees nothing of ours but bytes. It must use no name of this module.
    """

    def loopgraph_piece(expected: str, sealed: bytes) -> Any:
        import pickle

        found = "no loopgraph that it can import"
        try:
            from loopgraph import __version__ as version

            found = f"loopgraph {version}"
            from loopgraph.jobs.cluster import fingerprint as own

            found = f"loopgraph {own()}"
        except ImportError:
            pass
        if found != f"loopgraph {expected}":
            raise ImportError(f"it has {found}, and this job needs loopgraph {expected}")
        return pickle.loads(sealed)() if sealed else None

    return loopgraph_piece


def unfit(error: ImportError, worker: str = "a worker") -> InputError:
    """The error for a worker that lacks this loopgraph, or something that it needs."""
    return InputError(
        f"{worker} cannot be used: {error}. Install the same loopgraph on every node, and start "
        "the workers again"
    )


class Cluster:
    """A Dask client as an `executor`, with the time that a job may wait for workers.

    A bare client is taken as ``Cluster(client)``.

    Parameters
    ----------
    client
        A ``distributed.Client``.
    wait
        The seconds for which there may be no worker, at the start or later; ``math.inf`` for no
        limit. After that, the job raises `TimeoutError`.

    Examples
    --------
    >>> import loopgraph as lg
    >>> lg.kernel(2, 2).expand(executor=Cluster(client, wait=3600))  # doctest: +SKIP
    """

    def __init__(self, client: DaskClient, wait: float = WAIT) -> None:
        if isinstance(wait, bool) or not isinstance(wait, float | Real) or not wait >= 0:
            raise InputError(f"wait must be a number of seconds, 0 or more, not {wait!r}")
        self.client, self.wait = client, float(wait)
        self._threads: dict[str, int] = {}
        self._looked = self._reminded = -inf
        self._empty_since: float | None = None

    def submit(self, task: Callable[[], bytes]) -> Future[bytes]:
        """Start a piece, sealed with the fingerprint. Dask's futures have what `results` uses."""
        import cloudpickle

        return self.client.submit(_opener(), fingerprint(), cloudpickle.dumps(task), pure=False)

    def width(self) -> int:
        """How many pieces to keep under way now. Checks new workers, and minds a lack of any."""
        if monotonic() - self._looked >= POLL:
            self._look()
            self._looked = monotonic()
        return 2 * sum(self._threads.values()) + 8

    def _look(self) -> None:
        if self.client.status != "running":
            raise ConnectionError("the Dask client is closed, or has lost its scheduler")
        threads = self.client.nthreads()
        if new := sorted(threads.keys() - self._threads.keys()):
            answers = self.client.run(_opener(), fingerprint(), b"", workers=new, on_error="return")
            for address, answer in answers.items():
                if isinstance(answer, ImportError):  # any other error is of a worker that has left
                    raise unfit(answer, f"the worker at {address}")
        self._threads, now = threads, monotonic()
        if threads:
            self._empty_since = None
            return
        if self._empty_since is None:
            self._empty_since, self._reminded = now, -inf
        waited = now - self._empty_since
        if waited >= self.wait:
            self._empty_since = None
            raise TimeoutError(
                f"the scheduler has had no worker for {self.wait:g} s: start some with `dask "
                "worker`, or allow longer with --wait SECONDS (in Python: "
                "executor=loopgraph.jobs.Cluster(client, wait=SECONDS))"
            )
        if now - self._reminded >= REMIND:
            self._reminded = now
            end = f", giving up in {self.wait - waited:.0f} s" if self.wait < inf else ""
            print(
                f"the scheduler has no workers: waiting for one{end}", file=sys.stderr, flush=True
            )
