"""Planar Yang-Mills loop integrands by the off-shell recursion of arXiv:2604.20377."""

from importlib import import_module
from typing import Any

from loopgraph.errors import InputError, PoleError, TooLargeError
from loopgraph.graphs.components import comb, contact
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.divisions import Division
from loopgraph.graphs.sewing import Step, sew
from loopgraph.graphs.sums import DiagramSum, integrand, kernel
from loopgraph.progress import show_progress

__version__ = "0.1.0"

# Names that are imported on first use, because their modules are slow to load.
_LAZY = {
    "Expansion": "algebra.expansion",
    "Point": "algebra.point",
    "audit": "checks.audit",
    "audit_graph": "checks.audit",
    "beta_0": "physics",
    "dot": "algebra.symbols",
    "draw": "drawing",
    "helicity_point": "physics",
    "maximal_cut": "physics",
    "random_point": "algebra.point",
    "read": "formats",
    "read_point": "formats",
    "self_energy": "physics",
    "tikz": "drawing",
    "write": "formats",
}
_MODULES = {"feynman": "feynman", "paper": "algebra.paper"}

__all__ = [
    "Diagram",
    "DiagramSum",
    "Division",
    "InputError",
    "PoleError",
    "Step",
    "TooLargeError",
    "comb",
    "contact",
    "integrand",
    "kernel",
    "sew",
    "show_progress",
]
__all__ += [*_LAZY, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"loopgraph.{_MODULES[name]}")
    if name not in _LAZY:
        raise AttributeError(f"module 'loopgraph' has no attribute {name!r}")
    return getattr(import_module(f"loopgraph.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
