"""Which graphs are wanted: the arguments of `graphs`, checked."""

from dataclasses import dataclass

from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.feynman.theories import SPECIES, THEORIES, Theory


@dataclass(frozen=True)
class Request:
    """A set of graphs, up to the order of their legs. `bosons` counts gluon or scalar legs."""

    loops: int
    bosons: int
    ghost_pairs: int
    theory: Theory
    one_pi: bool
    snails: bool
    on_shell: bool

    @property
    def legs(self) -> int:
        return self.bosons + 2 * self.ghost_pairs

    @property
    def order(self) -> int:
        """The power of the coupling: one for each cubic vertex, two for each quartic one."""
        return 2 * self.loops - 2 + self.legs


def read_request(
    loops: int, legs: int | str, theory: str, one_pi: bool, snails: bool, on_shell: bool
) -> Request:
    """Check the arguments that select graphs, and say what is wrong with the first bad one."""
    loops = whole_number("loops", loops, 0)
    theory = one_of("theory", theory, tuple(THEORIES))
    for name, flag in (("one_pi", one_pi), ("snails", snails), ("on_shell", on_shell)):
        if not isinstance(flag, bool):
            raise InputError(f"{name} must be True or False, not {flag!r}")
    if isinstance(legs, str):
        count, pairs = len(legs), _ghost_pairs(legs, theory)
    else:
        count, pairs = whole_number("legs", legs, 2), 0
    if loops == 0 and count < 3:
        raise InputError(f"a tree needs at least 3 legs, not {count}")
    return Request(loops, count - 2 * pairs, pairs, THEORIES[theory], one_pi, snails, on_shell)


def _ghost_pairs(word: str, theory: str) -> int:
    boson, _, fermions = THEORIES[theory]
    # In any theory, g may stand for its boson.
    if any(letter not in "gbc" and SPECIES.get(letter) != boson for letter in word):
        letters = "g, b and c" if boson == "gluon" else "s"
        raise InputError(f"legs must be a number or a word over {letters}, not {word!r}")
    if len(word) < 2:
        raise InputError(f"there must be at least 2 legs, but {word!r} has {len(word)}")
    if "ghost" not in fermions and set(word) & set("bc"):
        raise InputError(f"the legs {word!r} hold ghosts, but theory {theory!r} has none")
    if word.count("b") != word.count("c"):
        raise InputError(f"ghost number is conserved, so {word!r} needs as many b as c")
    return word.count("c")
