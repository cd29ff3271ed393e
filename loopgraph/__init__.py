"""Planar Yang-Mills loop integrands by the off-shell recursion of arXiv:2604.20377."""

__version__ = "0.1.0"
