"""From the sewn diagrams to quantities that the literature quotes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from loopgraph.physics.cuts import maximal_cut
from loopgraph.physics.helicity import helicity_point

if TYPE_CHECKING:
    from loopgraph.physics.two_point import beta_0, self_energy

__all__ = ["beta_0", "helicity_point", "maximal_cut", "self_energy"]


def __getattr__(name: str) -> Any:
    """Import the integrals on first use, because they need sympy, which is slow to load."""
    if name not in ("beta_0", "self_energy"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("loopgraph.physics.two_point"), name)
