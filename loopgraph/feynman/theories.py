"""A theory as the enumerator sees it, and its own table of those that have a Lagrangian."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

End = tuple[int, int]  # a line, and which of its ends: 0 or 1

SCALAR = "scalar"
VECTOR = "vector"
GHOST = "ghost"
SPINOR = "fundamental spinor"
ADJOINT_SPINOR = "spinor"
SINGLET = "singlet vector"

#: What the lines of each kind of field are called.
SPECIES = {
    SCALAR: "scalar",
    VECTOR: "gluon",
    GHOST: "ghost",
    SPINOR: "quark",
    ADJOINT_SPINOR: "gluino",
    SINGLET: "photon",
}


class Field(NamedTuple):
    """A field: its one or two letters, its kind, and the name of its lines."""

    key: str
    kind: str
    species: str

    @property
    def end_letters(self) -> tuple[str, str]:
        """What a vertex sees on end 0 and on end 1. An arrow arrives at the key's first letter."""
        return self.key[-1], self.key[0]

    @property
    def has_arrow(self) -> bool:
        """Whether the two ends of a line differ."""
        return len(self.key) == 2

    @property
    def is_fermion(self) -> bool:
        """Whether a closed line has a sign."""
        return self.kind in (GHOST, SPINOR, ADJOINT_SPINOR)

    @property
    def is_spinor(self) -> bool:
        """Whether its lines carry Dirac matrices."""
        return self.kind in (SPINOR, ADJOINT_SPINOR)

    @property
    def is_majorana(self) -> bool:
        """Whether it is a fermion whose lines have no direction."""
        return self.is_fermion and not self.has_arrow

    @property
    def propagates(self) -> bool:
        """Whether it can be an internal line. A photon is only ever a leg."""
        return self.kind != SINGLET


class Theory:
    """Fields and vertex words, with the tables that the enumerator looks them up in.

    Parameters
    ----------
    kinds
        The kind of each key.
    rules
        The text of the rule of each word. It is empty if `rules.LAGRANGIAN` has the rule.
    name
        What messages call the theory.
    truncated
        Whether there are vertices with more lines than any of the words.
    has_feynman_weights
        Whether drawings without a quark loop get a `feynman_weight`.
    source
        The argument ``theory`` that the text came from. None for the enumerator's own table.
    Ds
        The trace of the metric. None leaves it to the length of a point's vectors.
    """

    def __init__(
        self,
        kinds: Mapping[str, str],
        rules: Mapping[str, str],
        name: str,
        truncated: bool = False,
        has_feynman_weights: bool = False,
        source: object = None,
        Ds: int | None = None,
    ) -> None:
        self.kinds = dict(kinds)
        self.rules = dict(rules)
        self.name = name
        self.truncated = truncated
        self.has_feynman_weights = has_feynman_weights
        self.source = source
        self.Ds = Ds

        self.fields = _fields(self.kinds)
        #: The field of each letter.
        self.field_of = {letter: field for field in self.fields for letter in field.key}
        #: For each species, the letters on end 0 and end 1 of a line.
        self.end_letters = {field.species: field.end_letters for field in self.fields}
        #: Every way to read a vertex clockwise, with its word as it is listed.
        self.listed_as = {turn: word for word in self.rules for turn in turns(word)}
        #: The sorted letters of each vertex. Words with the same letters are one vertex.
        self.contents = tuple(sorted({"".join(sorted(word)) for word in self.rules}))
        #: The letters at which a quark line arrives. As a leg, such a letter starts an open line.
        self.arriving_quarks = self.letters_of(SPINOR)[::2]
        self._identity = (frozenset(self.kinds.items()), frozenset(self.rules.items()), Ds)

    @property
    def has_lagrangian(self) -> bool:
        """Whether the rules come from `rules.LAGRANGIAN`, and not from a text."""
        return self.source is None

    @property
    def carried(self) -> "Theory":
        """The theory that its graphs carry: `STANDARD` if that has the same rules."""
        if self.has_lagrangian and self.Ds is None:
            return STANDARD
        return self

    @property
    def gluino_trace(self) -> int:
        """tr 1 round a gluino loop."""
        if self.Ds is None:
            return 4
        return 2 * (self.Ds - 2)

    def letter(self, end: End, legs: str, species: tuple[str, ...]) -> str:
        """Return the letter that a vertex sees on `end`, in a graph with these legs and species."""
        line, side = end
        if line < len(legs):
            return legs[line]
        return self.end_letters[species[line]][side]

    def conjugate(self, letter: str) -> str:
        """Return the letter at the other end of a line."""
        key = self.field_of[letter].key
        return key[-1] if letter == key[0] else key[0]

    def letters_of(self, kind: str) -> str:
        """Return the letters of all fields of one kind."""
        return "".join(field.key for field in self.fields if field.kind == kind)

    def contents_within_reach(self, legs: Iterable[str], most_lines: int) -> tuple[str, ...]:
        """Return the vertices of at most `most_lines` lines that lines can link to these legs."""
        letters = set(legs)
        # No internal line can bring a photon that is not a leg.
        absent = set(self.letters_of(SINGLET)) - letters
        small = []
        for content in self.contents:
            if len(content) <= most_lines and absent.isdisjoint(content):
                small.append(content)
        while True:
            reached = tuple(content for content in small if not letters.isdisjoint(content))
            far_ends = set(map(self.conjugate, set("".join(reached))))
            if far_ends <= letters:
                return reached
            letters |= far_ends

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Theory) and self._identity == other._identity)

    def __hash__(self) -> int:
        return hash(self._identity)  # a frozenset remembers its hash

    def __reduce__(self) -> str | tuple[object, ...]:
        """Pickle the text without the tables, and `STANDARD` as just its name."""
        if self is STANDARD:
            return "STANDARD"
        flags = (self.truncated, self.has_feynman_weights)
        return Theory, (self.kinds, self.rules, self.name, *flags, self.source, self.Ds)

    def __repr__(self) -> str:
        return f"<theory {self.name}>"


def _fields(kinds: Mapping[str, str]) -> tuple[Field, ...]:
    """Name the lines of each field: by its kind, and by its key too if the kind has several."""
    of_kind = Counter(kinds.values())
    fields = []
    for key, kind in kinds.items():
        species = SPECIES[kind]
        if of_kind[kind] > 1:
            species += f" {key}"
        fields.append(Field(key, kind, species))
    return tuple(fields)


def turns(word: str) -> list[str]:
    """Return the word as it is read from its first line, from its second, and so on."""
    return [word[start:] + word[:start] for start in range(len(word))]


def _with_lagrangian(name: str, kinds: Mapping[str, str], words: str) -> Theory:
    return Theory(kinds, dict.fromkeys(words.split(), ""), name, has_feynman_weights=True)


def _super_yang_mills(name: str, Ds: int) -> Theory:
    """Return N=1 super Yang-Mills theory in `Ds` dimensions."""
    kinds = {"g": VECTOR, "cb": GHOST, "f": ADJOINT_SPINOR}
    words = ["ggg", "gggg", "bgc", "bcg", "ffg"]
    return Theory(kinds, dict.fromkeys(words, ""), name, Ds=Ds)


#: The theories whose rules are derived from `rules.LAGRANGIAN`.
NAMED = {
    "ym": _with_lagrangian("ym", {"g": VECTOR, "cb": GHOST}, "ggg gggg bgc bcg"),
    "qcd": _with_lagrangian(
        "qcd", {"g": VECTOR, "cb": GHOST, "qQ": SPINOR, "a": SINGLET}, "ggg gggg bgc bcg qQg qaQ"
    ),
    "gluon": _with_lagrangian("gluon", {"g": VECTOR}, "ggg gggg"),
    "phi3": _with_lagrangian("phi3", {"s": SCALAR}, "sss"),
    "n4": _super_yang_mills("n4", Ds=10),
    "n2": _super_yang_mills("n2", Ds=6),
    "n1": _super_yang_mills("n1", Ds=4),
}

#: The first four in one. Their graphs carry it, so that one of "gluon" equals the same of "qcd".
STANDARD = _with_lagrangian(
    "standard", NAMED["qcd"].kinds | NAMED["phi3"].kinds, "ggg gggg bgc bcg qQg qaQ sss"
)

#: For each species of `STANDARD`, the letters on end 0 and end 1 of a line.
FIELDS = {species: "".join(letters) for species, letters in STANDARD.end_letters.items()}
