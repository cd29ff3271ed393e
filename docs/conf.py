"""Builds the manual as a site: ``sphinx-build -W docs build/site``."""

import loopgraph

project, release = "loopgraph", loopgraph.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

default_role = "code"  # docstrings put names in single backticks
myst_heading_anchors = 3  # so that the links between pages are those of plain Markdown
autodoc_member_order = "bysource"
autodoc_typehints = "signature"
napoleon_custom_sections = [("Attributes", "params_style")]  # several may share a description
html_theme_options = {"description": "Planar Yang-Mills loop integrands", "page_width": "1100px"}


def _keep_bars(app, what, name, thing, options, lines):
    """|Aut| is the order of a group, and no substitution."""
    lines[:] = [line if "``" in line else line.replace("|Aut|", r"\|Aut\|") for line in lines]


def setup(app):
    app.connect("autodoc-process-docstring", _keep_bars)
