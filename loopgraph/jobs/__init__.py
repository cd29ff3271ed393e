"""Long jobs as independent pieces: on any executor, in order, and resumable from disk."""

from loopgraph.jobs.cluster import Cluster
from loopgraph.jobs.executors import connect, local_workers
from loopgraph.jobs.pieces import results

__all__ = ["Cluster", "connect", "local_workers", "results"]
