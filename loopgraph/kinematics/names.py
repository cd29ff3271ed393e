"""How dot products are spelt."""

import re


def dot_name(one: str, other: str) -> str:
    """The name of a dot product: e before k before l, and then by number."""
    return ".".join(sorted((one, other), key=lambda name: (name[0], len(name), name)))


def latex_dot(name: str) -> str:
    """A dot product in LaTeX."""
    text = re.sub(r"(\d+)", r"_{\1}", name).replace("e", r"\epsilon").replace(".", r" \cdot ")
    return rf"\left({text}\right)"
