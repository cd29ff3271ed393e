"""Tensors as the user sees them: sympy expressions, arrays of components, and text."""

from collections import Counter, defaultdict
from functools import reduce
from itertools import product
from math import prod
from operator import or_
from typing import Any

import numpy as np
import sympy

from loopgraph.errors import InputError
from loopgraph.kinematics.symbols import polynomial
from loopgraph.paper.spaces import Line, Numbers, Space, Symbols
from loopgraph.paper.terms import Key, Pair, Terms, indices_of
from loopgraph.progress import track


class Indexed(sympy.Symbol):
    """A vector or the metric with open indices: a symbol named like ``e1[mu]``."""

    def _latex(self, printer: Any) -> str:
        head, indices = self.name[:-1].split("[")
        base = r"\eta" if head == "eta" else head[0].replace("e", r"\epsilon") + f"_{{{head[1:]}}}"
        upper = " ".join("\\" * (name in ("mu", "nu")) + name for name in indices.split(","))
        return f"{base}^{{{upper}}}"


def _indexed(space: Symbols, pair: Pair) -> Indexed:
    index, other = pair
    if isinstance(other, str):
        return Indexed(f"eta[{','.join(indices_of((pair,)))}]")
    return Indexed(f"{space.basis[other]}[{index}]")


def expression(space: Symbols, terms: Terms) -> sympy.Expr:
    """One fraction for each denominator."""
    numerators = defaultdict(list)
    for (ghosts, pairs, lines), coefficient in track(terms.items(), "converting"):
        factors = [_indexed(space, pair) for pair in pairs]
        factors += [sympy.Symbol(name, commutative=False) for name in ghosts]
        numerators[lines].append(sympy.Mul(polynomial(str(coefficient)), *factors))
    lines_met = {line for lines in numerators for line in lines}
    squares = {line: polynomial(str(space.square(line))) for line in lines_met}
    fractions = (
        sympy.Mul(sympy.Add(*above), *(1 / squares[line] for line in lines))
        for lines, above in numerators.items()
    )
    return sympy.Add(*fractions)


def components(space: Numbers, terms: Terms) -> Any:
    """Terms with the same ghosts and indices, as a number or an array with upper indices."""
    kinds = {indices_of(pairs) for _, pairs, _ in terms} or {()}
    if len(kinds) > 1:
        raise InputError(f"the terms of this tensor have different indices: {sorted(kinds)}")
    names = kinds.pop()
    array = np.full((space.d,) * len(names), space.number(0), object)
    for (_, pairs, _), coefficient in terms.items():
        choices = [range(space.d) if isinstance(other, str) else [other] for _, other in pairs]
        for axes in product(*choices):
            place = {name: axis for pair, axis in zip(pairs, axes, strict=True) for name in pair}
            metrics = (space.signs[place[a]] for a, b in pairs if isinstance(b, str))
            array[tuple(place[name] for name in names)] += coefficient * prod(metrics)
    entries = [space.plain(entry) for entry in array.flat]
    return np.array(entries).reshape(array.shape) if names else entries[0]


def _by_kind(terms: Terms, symbolic: bool) -> dict[Any, Terms]:
    """The groups of terms within which something can cancel."""
    groups: dict[Any, Terms] = defaultdict(dict)
    for key, coefficient in terms.items():
        groups[key[0], key[1] if symbolic else indices_of(key[1])][key] = coefficient
    return groups


def vanishes(space: Space, terms: Terms) -> bool:
    """Whether a sum is exactly zero: in components, or over a common denominator."""
    if isinstance(space, Numbers):
        groups = _by_kind(terms, symbolic=False).values()
        return not any(np.any(components(space, group) != 0) for group in groups)
    return all(_cancels(space, group) for group in _by_kind(terms, symbolic=True).values())


def _cancels(space: Symbols, terms: Terms) -> bool:
    powers: dict[Key, Counter[Line]] = {key: Counter(key[2]) for key in terms}
    common = reduce(or_, powers.values())
    squares = {line: space.square(line) for line in common}

    def numerator(value: Any) -> Any:
        """The sum over the common denominator, with `value` applied to each polynomial."""
        return sum(
            prod((value(squares[line]) for line in (common - own).elements()), start=value(x))
            for x, own in zip(terms.values(), powers.values(), strict=True)
        )

    # The common numerator can be huge, and one value other than zero settles the matter.
    probe = [pow(3, 7 + i, 1009) for i in range(space.d.context().nvars())]
    return not numerator(lambda poly: poly(*probe)) and not numerator(lambda poly: poly)


def text(space: Numbers, terms: Terms) -> str:
    """The components that multiply each product of ghost symbols."""
    parts = []
    for (ghosts, names), group in sorted(_by_kind(terms, symbolic=False).items()):
        value = components(space, group)
        shown = np.array2string(value, separator=", ", formatter={"all": str}) if names else value
        parts.append("*".join([f"({shown})" if ghosts else str(shown), *ghosts]))
    return " + ".join(parts) or "0"
