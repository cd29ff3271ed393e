"""Finding E, px, py and pz by name: in the title of a table, and in other libraries' objects."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from loopgraph.errors import InputError

# The better spellings come first: beside px, a column x is a position.
_ENERGY = ("e", "energy", "en", "p0", "k0", "t")
_SPACE = (("px", "py", "pz"), ("kx", "ky", "kz"), ("x", "y", "z"))
_NUMBERED = (("p1", "p2", "p3"), ("k1", "k2", "k3"))
_UNIT = re.compile(r"[\[(][^\[\]()]*[\])]|(?:\bin\s+)?[kmgt]ev(?:/c)?\b")  # [GeV], /MeV, in TeV


def without_units(text: str) -> str:
    """A name, or a line of them, in lower case and without any unit."""
    return _UNIT.sub("", text.lower())


def component_places(names: Iterable[object]) -> list[int] | None:
    """Where E, px, py and pz are among some names; None unless all four are there."""
    plain = [re.sub(r"[\W_]", "", without_units(str(name))) for name in names]
    longer = {"p4", "k4"}.intersection(plain)  # then they count legs, or a vector's components
    energy = next((name for name in _ENERGY if name in plain), None)
    spaces = _SPACE if longer else _SPACE + _NUMBERED
    space = next((three for three in spaces if set(three) <= set(plain)), None)
    if energy is None or space is None:
        return None
    for name in (energy, *space):
        if plain.count(name) > 1:
            raise InputError(f"two columns are named {name}")
    return [plain.index(name) for name in (energy, *space)]


def in_order(name: str, thing: Any) -> Any:
    """Something with named components as an array that ends in (E, px, py, pz); else as it is.

    It may be one vector, a table with one in each row, or an array of them. No library is
    imported: each is known by what its objects have.
    """
    if type(thing) in (list, tuple) or (type(thing) is np.ndarray and not thing.dtype.names):
        return thing
    if hasattr(thing, "azimuthal"):  # of the package `vector`, in any coordinates
        if not hasattr(thing, "temporal"):
            raise InputError(f"{name} has no energy: give vectors with four components")
        return _stacked([thing.t, thing.x, thing.y, thing.z])
    labels = _labels(thing)
    if places := component_places(labels):
        by_place = isinstance(thing, tuple)
        return _stacked([thing[place if by_place else labels[place]] for place in places])
    if hasattr(thing, "columns"):
        if any(isinstance(label, str) for label in labels):
            listed = ", ".join(map(str, labels))
            raise InputError(f"{name} needs columns named E, px, py and pz, and has {listed}")
        return _stacked([thing[label] for label in labels])
    return thing


def _labels(thing: Any) -> list[Any]:
    """The names in a DataFrame, a Series or a dictionary, a named tuple, or a structured array."""
    if hasattr(thing, "columns"):
        return list(thing.columns)
    if hasattr(thing, "keys"):
        return list(thing.keys())
    fields = getattr(thing, "_fields", None) if isinstance(thing, tuple) else None
    return list(fields or getattr(getattr(thing, "dtype", None), "names", None) or ())


def _stacked(components: list[Any]) -> Any:
    """Integers stay exact, unless they stand beside floats."""
    arrays = [np.asarray(component) for component in components]
    if any(array.dtype.kind not in "iufc" for array in arrays):
        arrays = [array.astype(object) for array in arrays]
    return np.stack(arrays, axis=-1) if arrays else []
