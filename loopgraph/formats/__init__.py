"""Reading and writing: expressions, integral families, diagrams and points."""

from loopgraph.formats.points import read_point
from loopgraph.formats.reading import read
from loopgraph.formats.writing import write

__all__ = ["read", "read_point", "write"]
