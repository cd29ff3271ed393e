"""Forwards `loopgraph.paper`, for programs that import it from here."""

from loopgraph.paper import *  # noqa: F403
from loopgraph.paper import __all__ as __all__
