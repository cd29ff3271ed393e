"""Which graphs are wanted: the arguments of `graphs`, checked."""

import reprlib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from loopgraph.errors import InputError, whole_number
from loopgraph.feynman.reading import TheoryLike, built_in_text, read_theory
from loopgraph.feynman.theories import ADJOINT_SPINOR, GHOST, NAMED, Theory


@dataclass(frozen=True)
class Request:
    """A set of graphs, up to the order of their legs. `leg_counts` has the legs of each letter."""

    loops: int
    leg_counts: dict[str, int]
    theory: Theory
    one_pi: bool
    snails: bool
    on_shell: bool

    @cached_property
    def legs(self) -> int:
        return sum(self.leg_counts.values())

    @property
    def order(self) -> int:
        """The power of the coupling, if a vertex with v lines has the power v - 2."""
        return 2 * self.loops - 2 + self.legs

    @property
    def most_lines(self) -> int:
        """The most lines that one vertex can have.

        With snails it holds all legs and both ends of L lines. Without, it holds all legs but
        one, and L + 1 lines to a second vertex.
        """
        return self.legs + (2 * self.loops if self.snails else self.loops)

    @cached_property
    def contents(self) -> tuple[str, ...]:
        """The sorted letters of each vertex that the graphs may have."""
        return self.theory.contents_within_reach(self.leg_counts, self.most_lines)

    @property
    def degrees(self) -> list[int]:
        """The numbers of lines of those vertices, ascending."""
        return sorted(set(map(len, self.contents)))


def read_request(
    loops: int,
    legs: int | str,
    source: TheoryLike,
    one_pi: bool,
    snails: bool,
    on_shell: bool,
) -> Request:
    """Check the arguments that select graphs, and say what is wrong with the first bad one.

    They are those of `graphs`, whose ``theory`` is `source`.
    """
    loops = whole_number("loops", loops, 0)
    theory = read_theory(source)
    for name, flag in (("one_pi", one_pi), ("snails", snails), ("on_shell", on_shell)):
        if not isinstance(flag, bool):
            raise InputError(f"{name} must be True or False, not {flag!r}")
    if isinstance(legs, str):
        leg_counts = dict(Counter(leg_word(legs, theory)))
    else:
        # The word is not spelled out here, since the number may be absurd.
        leg_counts = {theory.fields[0].key[0]: whole_number("legs", legs, 2)}
    _check_letters(leg_counts, reprlib.repr(legs), theory)
    request = Request(loops, leg_counts, theory, one_pi, snails, on_shell)
    if request.legs < 2:
        raise InputError(f"there must be at least 2 legs, but {legs!r} has {request.legs}")
    _check_fermion_numbers(leg_counts, reprlib.repr(legs), theory)
    if loops == 0 and request.legs < 3:
        raise InputError(f"a tree needs at least 3 legs, not {request.legs}")
    listed = max(map(len, theory.contents))
    if theory.truncated and request.most_lines > listed:
        raise InputError(
            f"theory {theory.name!r} is truncated at vertices with {listed} lines, and "
            f"loops={loops} with {request.legs} legs may need one with {request.most_lines}"
        )
    return request


def leg_word(legs: int | str, theory: Theory) -> str:
    """Spell out the legs. A number means the first letter of the first field."""
    if not isinstance(legs, str):
        return theory.fields[0].key[0] * legs
    if "g" in legs and "g" not in theory.field_of and _is_phi3(theory):
        return legs.replace("g", "s")
    return legs


def _is_phi3(theory: Theory) -> bool:
    return theory is NAMED["phi3"] or (theory.kinds, theory.rules) == built_in_text("phi3")


def _check_letters(counts: dict[str, int], shown: str, theory: Theory) -> None:
    """Raise unless each letter can be a leg. `shown` is the argument, for the message."""
    allowed = []
    for field in theory.fields:
        if field.kind != ADJOINT_SPINOR:
            allowed += sorted(field.key)
    unknown = set(counts).difference(allowed)
    if not unknown:
        return
    if unknown <= {"b", "c"} and not theory.letters_of(GHOST):
        raise InputError(f"the legs {shown} hold ghosts, but theory {theory.name!r} has none")
    letters = " and ".join(", ".join(allowed).rsplit(", ", 1))
    reason = ": a gluino cannot be a leg" if unknown & set(theory.field_of) else ""
    raise InputError(f"legs must be a number or a word over {letters}, not {shown}{reason}")


def _check_fermion_numbers(counts: dict[str, int], shown: str, theory: Theory) -> None:
    """Raise unless each fermion line that enters can leave again."""
    for field in theory.fields:
        leaving, entering = field.end_letters
        if field.is_fermion and counts.get(leaving) != counts.get(entering):
            raise InputError(
                f"{field.species} number is conserved, so {shown} needs as many {leaving} "
                f"as {entering}"
            )
