"""Forwards four names of the top-level package, for programs that import them from here."""

from loopgraph import beta_0, helicity_point, maximal_cut, self_energy

__all__ = ["beta_0", "helicity_point", "maximal_cut", "self_energy"]
