"""Weighted sums of diagrams: kernels, integrands, and what selecting and adding makes of them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, groupby
from numbers import Integral
from typing import TypeAlias, overload

from loopgraph.actions import Actions
from loopgraph.errors import InputError, whole_number
from loopgraph.graphs import size
from loopgraph.graphs.conditions import Condition
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.parts import Part, added, spelled
from loopgraph.graphs.theories import Parameters, check_no_gluinos, with_own_letters
from loopgraph.linear import Linear
from loopgraph.progress import track
from loopgraph.theories.legs import Shell, shell_of
from loopgraph.theories.theory import Couplings, Theory
from loopgraph.theories.theory import theory as theory_from
from loopgraph.wording import counted

Choice: TypeAlias = str | Callable[[Diagram], object] | int | Iterable[int]


@dataclass(frozen=True)
class DiagramSum(Actions, Linear):
    """A sum of diagrams with the same legs and loops. It reads like a list of `Diagram`.

    Make one with `kernel` or `integrand`, whose arguments it keeps as attributes; `word` holds
    the letters of the legs, and `theory` is a name if it is built in. `where`, +, - and rational
    factors give sums again, which have the attributes of their first term.

    Examples
    --------
    >>> import loopgraph as lg
    >>> K = lg.kernel(1, 2)
    >>> ghosts = K.where("ghosts>0")
    >>> ghosts.indices, K - ghosts
    ((1, 2), kernel(1, 2).where([0]))
    >>> [str(d.weight) for d in K + ghosts / 2]
    ['1', '3/2', '3/2']
    """

    kind: str
    loops: int
    word: str
    theory: Theory | str = "ym"
    weights: str = "planar"
    snails: bool = False
    on_shell: bool = False
    limit: int | None = size.LIMIT
    nf_over_n: Fraction | None = None
    xi: Fraction | None = Fraction(0)
    couplings: Couplings = ()
    _made_of: tuple[Part, ...] | None = field(default=None, kw_only=True)  # None: all of it

    def __post_init__(self) -> None:
        object.__setattr__(self, "theory", self.model.argument)
        object.__setattr__(self, "word", with_own_letters(self.word, self.model))

    @property
    def model(self) -> Theory:
        """Its `Theory`."""
        return theory_from(self.theory)

    @property
    def _models(self) -> list[Theory]:
        """The theories of all its terms."""
        models = [self.model]
        for part in self._parts:
            if isinstance(part.source, Listing):
                models.append(part.source.model)
            else:
                models += (diagram.model for diagram in part.source)
        return list(dict.fromkeys(models))

    @property
    def _polarized(self) -> tuple[bool, ...]:
        """Whether a point has a vector for each leg."""
        return self.model.polarized(self.word)

    @property
    def _shell(self) -> Shell | None:
        """The conditions on its legs, if it is on shell."""
        return shell_of(self.word, self.model) if self.on_shell else None

    @property
    def legs(self) -> int:
        """The number of legs."""
        return len(self.word)

    @cached_property
    def _parts(self) -> tuple[Part, ...]:
        if self._made_of is not None:
            return self._made_of
        options = self.theory, self.weights, self.snails, self.on_shell, self.limit
        parameters = Parameters(self.nf_over_n, self.xi, self.couplings)
        return (Part(Listing(self.kind, self.loops, self.word, *options, parameters)),)

    def _with(self, parts: tuple[Part, ...]) -> DiagramSum:
        """The sum of these parts. All of a kernel or an integrand is that sum again."""
        first = parts[0].source if parts else None
        if not isinstance(first, Listing):
            return replace(self, _made_of=parts)
        options = first.theory, first.weights, first.snails, first.on_shell, first.limit
        whole = DiagramSum(first.kind, first.loops, first.word, *options, *first.parameters)
        if parts != whole._parts:
            return replace(whole, _made_of=parts)
        vars(whole)["_parts"] = parts  # whose diagrams may have been sewn already
        return whole

    def __iter__(self) -> Iterator[Diagram]:
        return chain.from_iterable(self._parts)

    def __len__(self) -> int:
        return sum(len(part.indices) for part in self._parts)

    @overload
    def __getitem__(self, index: int) -> Diagram: ...
    @overload
    def __getitem__(self, index: slice) -> list[Diagram]: ...
    def __getitem__(self, index: int | slice) -> Diagram | list[Diagram]:
        if isinstance(index, slice):
            places = map(self._place, range(len(self))[index])
            runs = groupby(places, operator.itemgetter(0))
            return [d for number, run in runs for d in self._parts[number].at(i for _, i in run)]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(
                f"no diagram {index}: the sum has {counted(len(self), 'diagram')}, from index 0"
            )
        return self[index : index + 1 or None][0]

    def _place(self, position: int) -> tuple[int, int]:
        """The part that holds a position, and the diagram's index in it."""
        for number, part in enumerate(self._parts):
            if position < len(indices := part.indices):
                return number, indices[position]
            position -= len(indices)
        raise IndexError(position)

    @property
    def indices(self) -> Sequence[int]:
        """The index that each diagram has in its whole kernel or integrand.

        Commands, pictures, files and audits show these. ``self[i]`` has index ``indices[i]``.
        """
        runs = [part.indices for part in self._parts]
        return runs[0] if len(runs) == 1 else tuple(chain(*runs))

    def index(self, diagram: Diagram | str) -> int:
        """The index of a diagram, or of its printed form, as the commands print it."""
        if isinstance(diagram, str):
            diagram = Diagram.parse(diagram, theory=self.theory)
        for part in self._parts if isinstance(diagram, Diagram) else ():
            if (index := part.find(diagram)) is not None:
                return index
        raise InputError(f"{diagram!r} is not a diagram of {self!r}")

    def where(self, *conditions: Choice) -> DiagramSum:
        """The diagrams that meet every condition, as a sum with the same options and indices.

        A condition is a function of a diagram, one or more indices, or a text such as ``"r=0"``
        or ``"S<1/2"``. A text can name ``index``, ``weight``, ``sign``, ``S``, ``r``, or the
        number of ghost lines (``ghosts``), quark loops (``quarks``), gluino loops (``gluinos``) or
        ``quartic`` vertices. A field counts its lines, legs included, as in ``"s=2"``, and a word
        its vertices, as in ``"ssg>0"``.
        """
        texts = [Condition.parse(x, *self._models) for x in conditions if isinstance(x, str)]
        functions = [function for function in conditions if callable(function)]
        total = self
        for condition in conditions:
            if not isinstance(condition, str) and not callable(condition):
                total = total._at(condition)
        if not texts and not functions:
            return total

        def selected(part: Part) -> Part:
            diagrams = track(part, "selecting", len(part.indices))
            kept = []
            for index, diagram in zip(part.indices, diagrams, strict=True):
                meets_texts = all(text.holds(diagram, index) for text in texts)
                if meets_texts and all(function(diagram) for function in functions):
                    kept.append(index)
            # The part can be named by its conditions only if all of them were texts.
            if functions or (part.chosen is not None and not part.conditions):
                return part.keeping(kept)
            return part.keeping(kept, (*part.conditions, *map(str, texts)))

        return total._with(tuple(map(selected, total._parts)))

    def _at(self, given: int | Iterable[int]) -> DiagramSum:
        if isinstance(given, Diagram) or not isinstance(given, Iterable | Integral):
            raise InputError(
                f"a condition is a text such as 'r=0', a function or some indices, not {given!r}"
            )
        count = max((len(part.source) for part in self._parts), default=0)
        wanted: dict[int, None] = {}
        for index in given if isinstance(given, Iterable) else [given]:
            if not -count <= whole_number("an index", index, None) < count:
                raise InputError(f"no diagram {index}: the indices run from 0 to {count - 1}")
            wanted[int(index) % count] = None  # each once, in the order given
        parts = []
        for part in self._parts:
            held = part.indices if part.chosen is None else set(part.chosen)
            parts.append(part.keeping(index for index in wanted if index in held))
        return self._with(tuple(parts))

    def _plus(self, other: DiagramSum) -> DiagramSum:
        self._check_alike(*((s.word, s.loops, s.on_shell) for s in (self, other)))
        self._check_same_kinds(self._polarized, other._polarized)
        return self._with(added(self._parts + other._parts))

    def _times(self, factor: Fraction) -> DiagramSum:
        return self._with(added(replace(p, factor=p.factor * factor) for p in self._parts))

    def _as_sum(self) -> DiagramSum:
        return self

    @property
    def _name(self) -> str:
        """Text that differs for different sums, which `repr` need not."""
        if self._made_of is None and isinstance(self.theory, str):
            return repr(self)
        import hashlib  # slow to load, and only long jobs need it

        digest = hashlib.sha256(repr([model.text for model in self._models]).encode())
        if self._made_of is not None:
            digest.update(repr(self.indices).encode())
            for d in self:
                digest.update(f"{d} {d.theory} {d.parameters} {d.sign * d.weight}\n".encode())
        return f"{self!r} ({digest.hexdigest()[:16]})"

    def __repr__(self) -> str:
        return spelled(self._parts)


def sum_of(diagrams: Iterable[Diagram]) -> DiagramSum:
    """Diagrams that a user has listed, as a sum."""
    listed = tuple(diagrams)
    if len({(d.word, d.model.polarized(d.word), d.loops) for d in listed}) != 1:
        raise InputError("expected one or more diagrams, all with the same legs and loops")
    first = listed[0]
    check_no_gluinos(first.word, first.model)
    nf_over_n, xi, couplings = first.parameters
    return DiagramSum(
        "diagrams",
        first.loops,
        first.word,
        first.theory,
        limit=None,
        nf_over_n=nf_over_n,
        xi=xi,
        couplings=couplings,
        _made_of=(Part(listed),),
    )
