"""Planar Yang-Mills loop integrands by the off-shell recursion of arXiv:2604.20377."""

import lazy_loader

__version__ = "0.2.0"

# The public names are listed in __init__.pyi, where editors and type checkers read them too.
# Each is imported on first use, so that the command starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
