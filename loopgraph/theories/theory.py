"""A theory: its fields, and a rule for each vertex word."""

from __future__ import annotations

import os
import re
import reprlib
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from math import ceil
from types import MappingProxyType
from typing import TypeAlias

from loopgraph.errors import InputError, flag
from loopgraph.theories import files
from loopgraph.theories.fields import (
    FUNDAMENTAL_SPINOR,
    GHOST,
    SINGLET_VECTOR,
    SPINOR,
    SPINOR_TRACE,
    SPINORS,
    VECTORS,
    Field,
    Kind,
    read_fields,
)
from loopgraph.theories.parsing import Polynomial
from loopgraph.theories.rules import Rule, Term, rule_of
from loopgraph.theories.vertices import checked_vertex, turned_factor, turns

#: The numbers of some couplings, sorted by name.
Couplings: TypeAlias = tuple[tuple[str, Fraction], ...]


class Theory:
    """A massless theory of N x N matrices with single-trace vertices.

    Parameters
    ----------
    fields
        For each key its kind: ``"scalar"``, ``"vector"``, ``"ghost"``, ``"spinor"``,
        ``"fundamental spinor"`` or ``"singlet vector"``. A key is a letter, or two for a field and
        its conjugate.
    vertices
        For each word, whose letters are the lines clockwise, its rule: a polynomial in ``ei.ej``,
        ``ei.kj``, ``ki.kj`` and couplings. Slots count from 1, and momenta are incoming. A
        spinor's vertex has a factor such as ``slash(e3)``.
    extends
        A theory to which these are added. In a rule, ``...`` is what it has for that word.
    name
        What titles call it.
    truncated
        Whether the theory has vertices with more lines than any that is listed. Requests that
        would need those are then refused.
    Ds
        A whole number that is the trace of the metric, whatever d is. A ``"spinor"`` then has
        tr 1 = 2 (Ds - 2). Without it, those traces are d and 4.

    Attributes
    ----------
    fields, vertices, Ds
        These arguments, with all that the theory extends.
    couplings
        The names of its couplings, sorted.

    Raises
    ------
    InputError
        If a field or a vertex is not valid. The message names it.

    Examples
    --------
    >>> import loopgraph as lg
    >>> T = lg.Theory({"pP": "scalar"}, {"pPpP": "lam"})
    >>> T.couplings, lg.kernel(1, "pPpP", theory=T)[0]
    (('lam',), <Diagram (1:p a:P b:p 4:P)(a:p 2:P 3:p b:P)>)
    >>> dict(lg.theory("qcd").fields)
    {'g': 'vector', 'cb': 'ghost', 'qQ': 'fundamental spinor', 'a': 'singlet vector'}
    """

    def __init__(
        self,
        fields: Mapping[str, str],
        vertices: Mapping[str, str | int | Fraction | float],
        *,
        extends: TheoryLike | None = None,
        name: str = "own",
        truncated: bool = False,
        Ds: int | None = None,
    ) -> None:
        truncated = flag("truncated", truncated)
        text = files.checked_text(fields, vertices, _plain_name(name), truncated, Ds)
        if extends is not None:
            text = files.extended(theory(extends).text, text)
        self.all_fields = read_fields(text.fields)
        #: The field of each letter.
        self.field_of = {letter: field for field in self.all_fields for letter in field.key}
        #: The letter at the other end of a line.
        self.conjugate = {
            letter: field.key[::-1][field.key.index(letter)]
            for letter, field in self.field_of.items()
        }
        #: For each turn of each vertex word, the word as it is listed.
        self.listed_as: dict[str, str] = {}
        self._polynomials: dict[str, Polynomial] = {}
        for word, rule in text.vertices.items():
            self._add_vertex(word, rule)
        if not text.vertices:
            raise InputError('a theory needs at least one vertex, such as sss = "1"')
        self.fields: Mapping[str, str] = MappingProxyType(text.fields)
        self.vertices: Mapping[str, str] = MappingProxyType(text.vertices)
        self.name = text.name
        self.truncated = text.truncated
        self.Ds = text.Ds
        tables = tuple(text.fields.items()), frozenset(text.vertices.items())
        self._content = *tables, text.truncated, text.Ds
        self._hash = hash(self._content)

    def _add_vertex(self, word: str, rule: str) -> None:
        if word in self.listed_as:
            raise InputError(
                f"vertex {word!r} is given twice: it is a turn of {self.listed_as[word]!r}. Write "
                "the sum of both as one rule"
            )
        self._polynomials[word] = checked_vertex(word, rule, self.field_of)
        self.listed_as |= dict.fromkeys(turns(word), word)

    @property
    def text(self) -> files.Text:
        """All that is needed to make it again."""
        return files.Text(
            dict(self.fields), dict(self.vertices), self.name, self.truncated, self.Ds
        )

    @cached_property
    def couplings(self) -> tuple[str, ...]:
        """The names of the couplings, sorted."""
        names: set[str] = set()
        for polynomial in self._polynomials.values():
            for monomial in polynomial:
                names.update(factor[0] for factor in monomial if len(factor) == 1)
        return tuple(sorted(names))

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        """The numbers of lines that a vertex can have, from the lowest."""
        return tuple(sorted(set(map(len, self.vertices))))

    @cached_property
    def words(self) -> list[str]:
        """Each turn of each vertex word, sorted as the diagrams of one shape are.

        The letters count in the order of the fields, but ghosts first and antighosts last.
        """
        ghosts = self.arriving(GHOST)
        antighosts = [self.conjugate[letter] for letter in ghosts]
        others = [letter for letter, field in self.field_of.items() if field.kind != GHOST]
        alphabet = [*ghosts, *others, *antighosts]
        return sorted(self.listed_as, key=lambda word: list(map(alphabet.index, word)))

    def check_word(self, word: str) -> None:
        """Refuse letters that are no vertex, read clockwise, and say why they are none."""
        if word in self.listed_as:
            return
        cause = f"It has {reprlib.repr(list(self.vertices))}"
        for field in self.all_fields:
            if field.ends_in(word):
                cause = f"A {field.species} line ends there, or its arrows do not run one way"
            elif field.kind == FUNDAMENTAL_SPINOR and field.arriving in word:
                cause += (
                    ". At leading colour a quark line runs anticlockwise round one face, with "
                    "nothing but photons inside it"
                )
        raise InputError(
            f"these species do not fit: theory {self.name!r} has no vertex that reads {word} "
            f"clockwise. {cause}"
        )

    @cached_property
    def argument(self) -> Theory | str:
        """The shortest `theory` argument that gives it: its name if it is built in, else itself."""
        if self.name in files.BUILT_IN and self == theory(self.name):
            return self.name
        return self

    def letters(self, *kinds: Kind) -> str:
        """The letters of all fields of some kinds."""
        return "".join(field.key for field in self.all_fields if field.kind in kinds)

    def arriving(self, kind: Kind) -> str:
        """Those of `letters` that stand at the head of an arrow."""
        return "".join(field.arriving for field in self.all_fields if field.kind == kind)

    @cached_property
    def before_flavour(self) -> str:
        """The letters that are followed, clockwise, by a corner with flavour: q and a."""
        return self.arriving(FUNDAMENTAL_SPINOR) + self.letters(SINGLET_VECTOR)

    @cached_property
    def with_vectors(self) -> str:
        """The letters of legs for which a point has a vector: a polarization, or a quark's v."""
        return self.letters(*VECTORS) + self.arriving(FUNDAMENTAL_SPINOR)

    def polarized(self, word: str) -> tuple[bool, ...]:
        """Whether each letter of a word is one of `with_vectors`."""
        return tuple(letter in self.with_vectors for letter in word)

    def spinor_trace(self, field: Field) -> int:
        """The trace of the unit matrix along the line of a spinor."""
        if field.kind == SPINOR and self.Ds is not None:
            return 2 * (self.Ds - 2)  # which gives it as many states as a vector has
        return SPINOR_TRACE

    @cached_property
    def marks(self) -> dict[str, str]:
        """What a printed diagram shows for each letter, after the name of its line.

        The first field without an arrow shows nothing, and the first of each kind of fermion its
        arrows. Any other shows a colon and its letter.
        """
        marks: dict[str, str] = {}
        for field in self.all_fields:
            short = field.kind.arrows if field.has_arrow else ("",)
            if short and short[0] not in marks.values():
                marks.update(zip(field.key, short, strict=True))
            else:
                marks.update({letter: f":{letter}" for letter in field.key})
        return marks

    def polynomial(self, word: str) -> Polynomial:
        """The rule of a vertex that is read from any of its slots, multiplied out.

        A Majorana spinor comes in by the first of its two slots. The other way round, the vertex
        is minus this.
        """
        listed = self.listed_as[word]
        turn = turns(word).index(listed)  # slot 0 of the listed word is this slot of `word`
        ends = [slot for slot, letter in enumerate(word) if self.field_of[letter].is_majorana]
        # If the listed word starts between the two ends of a Majorana line, it has them reversed.
        sign = -1 if ends and ends[0] < turn <= ends[1] else 1
        polynomial = {}
        for monomial, coefficient in self._polynomials[listed].items():
            factors = (turned_factor(factor, turn, len(word)) for factor in monomial)
            polynomial[tuple(sorted(factors))] = sign * coefficient
        return polynomial

    def rule(self, word: str, couplings: Couplings = ()) -> Rule:
        """The terms of a `polynomial`, given some `couplings`."""
        return _rule(self, word, couplings)

    def _dimension_at(self, word: str, momenta: int) -> int:
        """The mass dimension of a term with so many momenta, with half of each of its lines."""
        spinors = sum(self.field_of[letter].kind in SPINORS for letter in word)
        return momenta - len(word) + spinors // 2

    @cached_property
    def _dimension_an_order(self) -> int:
        """The most mass dimension that a vertex with v lines adds, over v - 2, rounded up."""
        ratios = [Fraction(-3)]  # the least there is: that of a cubic vertex without momenta
        for word, polynomial in self._polynomials.items():
            for monomial in polynomial:
                pairs = (factor for factor in monomial if len(factor) == 2)
                momenta = sum(name[0] == "k" for pair in pairs for name in pair)
                ratios.append(Fraction(self._dimension_at(word, momenta), len(word) - 2))
        return ceil(max(ratios))

    def mass_dimension(self, loops: int, word: str) -> int:
        """The degree of a diagram in the momenta, if `missing_masses` are counted with them.

        The numbers v - 2 of its vertices add up to n + 2 L - 2, and a leg has no propagator. The
        two legs of a quark line lose half as much as others, and bring two momenta to its trace.
        """
        legs = len(word)
        quark_lines = sum(map(word.count, self.arriving(FUNDAMENTAL_SPINOR)))
        return self._dimension_an_order * (legs + 2 * loops - 2) + legs + quark_lines

    def missing_masses(self, word: str, term: Term) -> int:
        """The power of a unit of mass that brings a term of a vertex up to `mass_dimension`.

        With it all diagrams scale alike, so that a point can be rescaled to whole numbers. It is
        0 throughout in a theory such as Yang-Mills, whose diagrams do so anyway.
        """
        wanted = self._dimension_an_order * (len(word) - 2)
        return wanted - self._dimension_at(word, len(term.momenta))

    @cached_property
    def has_momenta(self) -> bool:
        """Whether numerators can hold momenta. If not, they are numbers and couplings."""
        if self.letters(*VECTORS, *SPINORS):
            return True
        return any(term.momenta for word in self.vertices for term in self.rule(word).terms)

    @cached_property
    def has_missing_masses(self) -> bool:
        """Whether any term has `missing_masses`."""
        terms = ((word, term) for word in self.vertices for term in self.rule(word).terms)
        return any(self.missing_masses(word, term) for word, term in terms)

    def __eq__(self, other: object) -> bool:
        """Whether the fields, the texts of the rules and Ds are the same, whatever the names."""
        return self is other or (isinstance(other, Theory) and self._content == other._content)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        return from_text, (self.text,)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Theory {self.name}: {' '.join(self.fields)}; {reprlib.repr(list(self.vertices))}>"


#: What an argument `theory` can be.
TheoryLike: TypeAlias = Theory | str | os.PathLike


def _plain_name(name: object) -> str:
    """A name that no format can take for anything else, since it goes into their titles."""
    if not isinstance(name, str):
        raise InputError(f"a theory's name must be text, not {reprlib.repr(name)}")
    return re.sub(r"[^A-Za-z0-9.+-]+", "-", name)[:60].strip("-") or "own"


@lru_cache(maxsize=4096)
def _rule(model: Theory, word: str, couplings: Couplings) -> Rule:
    return rule_of(model.polynomial(word), len(word), dict(couplings))


def theory(source: TheoryLike) -> Theory:
    """A built-in theory, or the one in a TOML file.

    Parameters
    ----------
    source
        ``"ym"``, ``"gluon"``, ``"qcd"``, ``"n4"``, ``"n2"``, ``"n1"``, ``"ym-scalar"``,
        ``"phi3"``, ``"phi4"``, ``"pions"``, or a path. A `Theory` is returned as it is.

    Raises
    ------
    InputError
        If the file cannot be read, or its theory is not valid.

    Examples
    --------
    >>> theory("ym-scalar").vertices["ssg"]
    'e3.k1 - e3.k2'
    """
    if isinstance(source, Theory):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"unknown theory {reprlib.repr(source)}: choose from {', '.join(files.BUILT_IN)}, or "
            "give a Theory or the path of a TOML file"
        )
    if source in files.BUILT_IN:
        return _built_in(source)
    text = files.read_text(source)
    try:
        return from_text(text)
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None


@cache
def _built_in(name: str) -> Theory:
    return from_text(files.read_text(name))


_made: dict[str, Theory] = {}
_MOST_KEPT = 32


def from_text(text: files.Text) -> Theory:
    """The theory of a text. Each piece of a long job brings it along, so the last ones are kept."""
    key = repr(text)
    made = _made.get(key)
    if made is None:
        made = Theory(**text._asdict())
        if len(_made) >= _MOST_KEPT:
            _made.clear()
        _made[key] = made
    return made
