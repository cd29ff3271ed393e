"""Slips in typing momenta, found by undoing them: do the momenta then make a null process?"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.rounding import ROUNDING, nearly_null

_ENERGY_LAST = "the energy seems to come last, but it must come first: (E, px, py, pz)"
_MOST = 30  # components that anyone types, and legs of which any two are tried as the beams


def likely_slip(momenta: Sequence[Array], last_given: bool, incoming: int | None = None) -> str:
    """What seems wrong with Minkowski momenta, or "" if nothing does.

    `momenta` are those of one point, with the signs after `incoming` already reversed. Unless
    `last_given`, the last is taken to be minus the sum of the others.
    """
    k = np.array(momenta)
    if len(k) < 4 or k.shape[1] > _MOST or not (largest := abs(k).max()):
        return ""
    k = (k / largest).astype(complex)
    for layout, rows in _layouts(k):
        if not nearly_null(rows[:-1]).all():
            continue
        for signs, factors in _signs(rows, last_given, incoming):
            if _fits(rows * factors, last_given):
                return "; and ".join(filter(None, [layout, signs]))
    return ""


def _fits(k: Array, last_given: bool) -> bool:
    last = -k[:-1].sum(axis=0)
    if last_given and abs(last - k[-1]).max() > ROUNDING * abs(k).max():
        return False
    k = np.array([*k[:-1], last])
    return bool(k.any(axis=1).all() and nearly_null(k).all())


def _layouts(k: Array) -> Iterator[tuple[str, Array]]:
    """Other meanings of the rows and columns."""
    yield "", k
    if k.shape[1] >= 3:
        yield _ENERGY_LAST, np.roll(k, 1, axis=1)
    if k.shape == (4, 4):
        yield "the momenta seem to be the columns, but they must be the rows", k.T
    if k.shape[1] == 5 and k[:, 0].any():
        label = "the first column seems to be a label, which must be left out"
        yield label, k[:, 1:]
        yield f"{label}; and {_ENERGY_LAST}", np.roll(k[:, 1:], 1, axis=1)
    if k.shape[1] == 5 and not k[:, 4].any():  # and a mass after it
        yield _ENERGY_LAST, np.roll(k[:, :4], 1, axis=1)


def _signs(k: Array, last_given: bool, incoming: int | None) -> Iterator[tuple[str, Array]]:
    """Other meanings of the signs, as factors."""
    legs = np.arange(len(k))[:, None]
    yield "", np.ones(1)
    typed = np.where(legs < (len(k) if incoming is None else incoming), 1, -1)
    if incoming is not None:
        yield "the momenta seem to be all incoming already: leave out incoming (--incoming)", typed
    energies = np.sign((k * typed)[:, :1].real)
    if len(set(energies[: None if last_given else -1, 0])) == 1:
        start = "the outgoing legs seem to be typed with positive energy"
        for pair in combinations(range(len(k)), 2) if len(k) <= _MOST else [(0, 1)]:
            advice = f"reverse all momenta but those of legs {pair[0] + 1} and {pair[1] + 1}"
            if pair == (0, 1):
                advice = "reverse their momenta, or say incoming=2 (--incoming 2)"
            yield f"{start}: {advice}", np.where(np.isin(legs, pair), 1, -1) * typed
    elif last_given:
        yield (
            "the outgoing legs seem to have only their energies reversed, not their whole momenta",
            np.where(np.arange(k.shape[1]) == 0, 1, energies) * typed,
        )
