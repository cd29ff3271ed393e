"""The conditions by which generators thin out their lists, and which of them a graph meets."""

from collections import Counter

from loopgraph.feynman.foreign import Lines, fermion_lines

#: The usual ones, and the option of FORM's ``diagrams_`` for each and for its opposite.
USUAL = {
    "one-pi": ("OnePI", "OnePR"),
    "no-tadpoles": ("NoTadpole", "Tadpole"),
    "no-snails": ("NoSnail", "Snail"),
    "on-shell": ("OnShell", "OffShell"),
    "no-self-loops": (),
}
RARE = {
    "no-self-energies": ("NoSigma", "Sigma"),
    "simple": ("Simple", "NotSimple"),
    "bipartite": ("Bipart", "NonBipart"),
    "one-block": ("CyclI", "CyclR"),
    "even-fermion-loops": ("Floop", "NotFloop"),
}
FILTERS = (*USUAL, *RARE)


def filters_met(lines: Lines) -> set[str]:
    """The names of the filters that let this graph through, and ``not-NAME`` for the others."""
    legs = -min(min(line[:2]) for line in lines)
    momenta, way_back = _momenta(lines, legs)
    stems = sum(1 << number for number, p in enumerate(momenta) if not p)
    stacked = any((way & stems).bit_count() > 1 for way in way_back.values())  # tadpole on tadpole
    inner = [p for p, line in zip(momenta, lines, strict=True) if min(line[:2]) >= 0]
    outer = {p for p, line in zip(momenta, lines, strict=True) if min(line[:2]) < 0}
    pairs = Counter(frozenset(line[:2]) for line in lines)
    loops = [path for path in fermion_lines(lines) if lines[path[0]][0] >= 0]
    met = {
        "one-pi": all(p >> legs for p in inner),
        "no-tadpoles": all(inner),
        "no-snails": _blocks(momenta) == 1,
        "on-shell": outer.isdisjoint(inner),
        "no-self-loops": all(len(pair) == 2 for pair in pairs),
        "no-self-energies": not stacked
        and len({*inner} - outer - {0}) == len(inner) - inner.count(0),
        "simple": all(len(pair) == 2 and count == 1 for pair, count in pairs.items()),
        "bipartite": all((way_back[v] ^ way_back[w]).bit_count() % 2 for v, w, _ in lines),
        "one-block": _blocks([p >> legs for p in inner]) < 2,
        "even-fermion-loops": all(len(path) % 2 == 0 for path in loops),
    }
    return {name if met[name] else f"not-{name}" for name in FILTERS}


def _momenta(lines: Lines, legs: int) -> tuple[list[int], dict[int, int]]:
    """Each line's momentum without signs, and the way from each node to leg 1 in a tree.

    Bit i says that the momentum of leg i + 1 runs through the line, and higher bits are loops.
    """
    way_back, order = {~0: 0}, [~0]  # a way is a set of lines, as bits
    for node in order:
        for number, (v, w, _) in enumerate(lines):
            if node in (v, w) and (far := v + w - node) not in way_back:
                way_back[far] = way_back[node] | 1 << number
                order.append(far)
    cycles = (way_back[v] ^ way_back[w] ^ 1 << i for i, (v, w, _) in enumerate(lines))
    routes = [*(way_back[~leg] for leg in range(legs)), *filter(None, cycles)]
    return [
        sum((route >> number & 1) << bit for bit, route in enumerate(routes))
        for number in range(len(lines))
    ], way_back


def _blocks(momenta: list[int]) -> int:
    """The number of factors into which an integral with these momenta falls."""
    blocks: list[int] = []
    for p in filter(None, momenta):
        blocks = [b for b in blocks if not b & p] + [p | sum(b for b in blocks if b & p)]
    return len(blocks)
