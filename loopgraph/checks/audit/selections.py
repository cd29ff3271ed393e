"""Which graphs a list was meant to hold, and which of those it lacks."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeVar

from loopgraph.errors import InputError, one_of
from loopgraph.feynman.filters import FILTERS, RARE, USUAL

T = TypeVar("T")

PLANAR = "planar"  # the graph has a drawing
ALL, ANY = "connected", "any"  # no filter; no claim to be complete
NAMES = (*FILTERS, PLANAR, *(f"not-{name}" for name in (*FILTERS, PLANAR)))


def read_selection(given: str | Iterable[str] | None) -> set[str] | None:
    """The filters that a user names, with commas between them or as a list."""
    if given is None:
        return None
    if not isinstance(given, Iterable):
        raise InputError(f"select takes names such as 'one-pi,no-snails', not {given!r}")
    names = given.lower().replace(",", " ").split() if isinstance(given, str) else given
    return {one_of("selection", name, (ALL, ANY, *NAMES)) for name in names} - {ALL}


def form_selection(options: Sequence[str] | None) -> set[str] | None:
    """The filters that these options of ``diagrams_`` stand for; None if one is not known."""
    known = {
        option.lower(): prefix + name
        for name, pair in (USUAL | RARE).items()
        for option, prefix in zip(pair, ("", "not-"), strict=False)
    }
    filters = [x.lower() for x in options or () if not x.lower().startswith("with")]
    return None if options is None or set(filters) - set(known) else {known[x] for x in filters}


def inferred(met: Collection[str], absent: Mapping[T, set[str]]) -> tuple[set[str], str]:
    """The selection that explains most of what is `absent` from a list, and a remark on it.

    All graphs of the list meet the filters `met`, and `absent` has those that each other graph
    meets. A rare filter must explain two graphs, for one alone is more likely to be lost.
    """

    def missing(filters: Collection[str]) -> int:
        return sum(own.issuperset(filters) for own in absent.values())

    chosen, remark = {name for name in met if name in USUAL}, ""
    rare = [name for name in NAMES if name in met and missing({*chosen, name}) < missing(chosen)]
    if missing(chosen) - missing({*chosen, *rare}) > 1:
        chosen.update(rare)
    elif rare:
        remark = f"With the filter {rare[0]} one graph less would be missing: --select states it."
    for name in reversed(NAMES):
        if name not in USUAL and missing(chosen - {name}) == missing(chosen):
            chosen -= {name}
    return chosen, remark


def described(filters: Collection[str]) -> str:
    """A selection as `read_selection` reads it."""
    implied = {"one-pi": ("no-tadpoles", "on-shell"), "no-snails": ("no-tadpoles", "no-self-loops")}
    silent = {name for cause in filters for name in implied.get(cause, ())}
    return ",".join(name for name in NAMES if name in filters and name not in silent) or ALL
