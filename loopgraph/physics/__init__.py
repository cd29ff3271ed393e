"""From the sewn diagrams to quantities that the literature quotes."""

from loopgraph.physics.helicity import HelicityPoint, helicity_point

__all__ = ["HelicityPoint", "helicity_point"]
