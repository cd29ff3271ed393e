"""Single sewing steps, with letters: for a user's graph, and for a diagram's history."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from loopgraph.actions import Pictured
from loopgraph.errors import InputError
from loopgraph.graphs.combs import Degrees, comb_rows, combs_of
from loopgraph.graphs.diagram import Diagram, Setting, labelled
from loopgraph.graphs.divisions import Division, sew_rows
from loopgraph.graphs.kernels import Origin
from loopgraph.graphs.labellings import OPEN, labellings, texts, with_legs
from loopgraph.graphs.shape import Part, Shape
from loopgraph.graphs.surgery import check_vertices, resized, slots_for
from loopgraph.graphs.theories import leg_word
from loopgraph.theories.fields import GHOST
from loopgraph.theories.theory import Theory

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Step(Pictured):
    """One sewing: a comb grafted on a lower kernel, and its legs a and b joined.

    Attributes
    ----------
    parent
        The lower kernel's diagram, whose legs are the parts of `division`. At one loop it is the
        comb or contact component itself, from a (leg 1) to b (the last leg).
    child
        The diagram that results.
    comb
        The degrees of the comb's vertices, starting at a.
    line, face
        The new line's position in ``child.lines``, and the new face's in ``loop_values``.
    """

    parent: Diagram
    child: Diagram
    division: Division
    comb: Degrees
    line: int
    face: int

    @property
    def before(self) -> nx.MultiGraph:
        """The graph of `parent`."""
        return self.parent.graph

    @property
    def after(self) -> nx.MultiGraph:
        """The graph of `child`."""
        return self.child.graph

    @property
    def grafted(self) -> Diagram:
        """The stage in between: `child` with the new line open. Its legs are b, a and the rest."""
        shape = self.child.shape
        legs = shape.legs
        b = shape.line_darts[self.line]
        if shape.right[b] != legs + self.face:  # b has the new face on its right
            b = shape.links[b]
        a = shape.links[b]
        links = list(shape.links)
        for place, leg in enumerate(self.division.comb + self.division.rest, 2):
            links[shape.line_darts[leg - 1]] = ~place
        links[b] = ~0
        links[a] = ~1
        opened, moved = Shape.from_links(links, legs + 2, self.loops - 1, shape.slots)
        darts = {moved[dart]: dart for darts in shape.darts for dart in darts}
        return self.child._on(Part(opened, darts))

    @property
    def loops(self) -> int:
        """The loops of `child`."""
        return self.child.loops

    @property
    def species(self) -> str:
        """That of the new line; for a ghost, the fields at b and a: ``cb`` or ``bc``."""
        at_b = self.parent.word[0 if self.parent.loops else -1]
        return line_species(at_b, self.parent.model)

    @property
    def loop_values(self) -> tuple[int, ...]:
        """The loop values of `child`."""
        return self.child.loop_values

    @property
    def r(self) -> int:
        """Their sum."""
        return self.child.r

    @property
    def symmetry_factor(self) -> Fraction:
        """S of `child`."""
        return self.child.symmetry_factor

    @property
    def graph_factor(self) -> Fraction:
        """g = S / (L - r)."""
        return self.symmetry_factor / (self.loops - self.r)

    S = symmetry_factor
    g = graph_factor

    def __str__(self) -> str:
        return f"{self.parent} -- {self.division} {self.species} --> {self.child}"


def sew(
    graph: nx.MultiGraph | Diagram,
    division: Division | str | Sequence[Sequence[int | str]],
    *,
    comb: Sequence[int] | None = None,
    legs: str | None = None,
    spine: str | None = None,
) -> Step:
    """Sew one more loop on a kernel's diagram, which is left as it is.

    Parameters
    ----------
    graph
        A one-particle irreducible diagram with k legs. Leg 1 becomes b, and the comb is grafted
        on leg 2. The new line has the species of leg 1.
    division
        A k-division, such as ``"b|a,1|2"``.
    comb
        The degrees of the comb's vertices, starting at a; the lowest there are by default.
    legs
        The letters of the result's legs. By default those of the comb have the theory's first.
    spine
        The letter with which each vertex of the comb hands on to the next, starting at a. It is
        needed only where the theory leaves a choice.

    Examples
    --------
    >>> import loopgraph as lg
    >>> step = lg.sew(lg.kernel(1, "cb")[0].graph, "b|a,1,2")
    >>> step.species, step.child.sign, step.loop_values, step.S, step.g
    ('cb', -1, (0, 0), Fraction(1, 4), Fraction(1, 8))
    """
    parent = graph if isinstance(graph, Diagram) else Diagram.from_graph(graph)
    division = Division.parse(division)
    if not parent.shape.is_kernel:
        raise InputError("sew needs a kernel: a one-particle irreducible diagram with loops")
    if len(division.parts) != parent.legs:
        raise InputError(
            f"division {division} has {len(division.parts)} parts, "
            f"but the graph has {parent.legs} legs"
        )
    model = parent.model
    degrees = _comb_for(division, comb, model)
    word = _legs_for(parent, division, legs)
    check_vertices(len(word) + 2 * parent.loops, slots_for([parent.shape.slots, *degrees]))
    sewn = _sewn(parent.shape, division, degrees)
    letters = _completed(sewn, parent, word, spine)
    child = labelled(sewn.shape, letters, Setting(model, parent.parameters))
    return _step(parent, child, division, degrees, sewn.b)


def _comb_for(division: Division, comb: Sequence[int] | None, model: Theory) -> Degrees:
    """The degrees that a user gives for a comb, if they fit, or else the first that do."""
    letters = len(division.comb)
    if comb is None:
        lowest = combs_of(letters, model.degrees[:1]) or combs_of(letters, model.degrees)
        if not lowest:
            raise InputError(
                f"no comb of theory {model.name!r} takes up the {letters} legs in a's part: a "
                "vertex with v lines takes v - 2"
            )
        return lowest[0]
    known = isinstance(comb, list | tuple) and all(degree in model.degrees for degree in comb)
    if not known or sum(comb) - 2 * len(comb) != letters:
        raise InputError(
            f"comb={comb!r} must list vertex degrees from {model.degrees} that take up the "
            f"{letters} legs in a's part: a vertex with v lines takes v - 2"
        )
    return tuple(map(int, comb))


def _legs_for(parent: Diagram, division: Division, legs: str | None) -> str:
    """The letters of the child's legs: as a user gives them, or the simplest."""
    model = parent.model
    count = len(division.comb + division.rest)
    if legs is not None:
        word = leg_word(legs, model, open_gluinos=True)
        if len(word) != count:
            raise InputError(f"legs={word!r} must have one letter for each of the {count} legs")
        return word
    inherited = dict(zip(division.rest, parent.word[2:], strict=True))
    usual = model.all_fields[0].arriving
    word = "".join(inherited.get(leg, usual) for leg in range(1, count + 1))
    for field in model.all_fields:
        if field.ends_in(word):
            raise InputError(
                f"legs 1 and 2 ({parent.word[:2]}) leave a {field.species} line open: "
                "say with legs=... which leg of the comb it is"
            )
    return word


def _completed(sewn: _Sewn, parent: Diagram, word: str, spine: str | None) -> str:
    """The letters of a child: its parent's, those of its legs, and what that leaves the comb."""
    given = with_legs(sewn.shape.row, word)
    flat = given.reshape(-1)
    for dart, new in sewn.parent_darts.items():
        if chr(flat[new]) not in (OPEN, parent.letters[dart]):
            raise InputError(f"legs {word!r} do not fit the graph's legs {parent.word!r}")
        flat[new] = ord(parent.letters[dart])
    choices = {}
    for letters in texts(labellings(sewn.shape.row, given, parent.model).letters):
        choices["".join(letters[dart] for dart in sewn.spine)] = letters
    if not choices:
        raise InputError(
            f"these species do not fit: no vertices of theory {parent.model.name!r} make this comb "
            f"with the legs {word!r}"
        )
    if spine is None and len(choices) == 1:
        (spine,) = choices
    if not isinstance(spine, str) or spine not in choices:
        raise InputError(
            f"the lines inside the comb can have the letters {' or '.join(map(repr, choices))}: "
            "say which with spine=..."
        )
    return choices[spine]


class _Sewn(NamedTuple):
    """The shape that a sewing makes, and which of its darts are which.

    Attributes
    ----------
    parent_darts
        What each dart of the parent has become. At one loop the parent is the comb.
    b
        The dart that was leg b.
    spine
        The dart by which each vertex of the comb hands on to the next.
    """

    shape: Shape
    parent_darts: dict[int, int]
    b: int
    spine: list[int]


@lru_cache(maxsize=4096)
def _sewn(lower: Shape | None, division: Division, comb: Degrees) -> _Sewn:
    """One sewing of shapes, by the surgery that the recursion does on whole tables."""
    legs = len(division.comb + division.rest)
    if lower is None:
        row = sew_rows(None, division, (comb,), comb)
        parent = _comb_shape(comb)
        before_comb = 0
        loops = 1
    else:
        degrees = (*comb, lower.slots)
        before_comb = len(lower.darts)
        fitted = resized(lower.row, before_comb, slots_for(degrees))
        row = sew_rows(fitted, division, (comb,), degrees)
        parent = lower
        loops = lower.loops + 1
    shape, moved = Shape.of(row, legs, loops)

    # Before it is renumbered, the row has the parent's vertices in their order, and then the comb.
    new_number = np.reshape(moved, row.shape[1:]).tolist()  # [vertex, slot]
    parent_darts: dict[int, int] = {}
    for darts, new in zip(parent.darts, new_number, strict=False):
        parent_darts.update(zip(darts, new, strict=False))
    spine = [new_number[vertex][degree - 1] for vertex, degree in enumerate(comb, before_comb)]
    b = spine[-1] if lower is None else parent_darts[0]
    return _Sewn(shape, parent_darts, b, spine[:-1])


def _comb_shape(comb: Degrees) -> Shape:
    """A comb as a shape. Its row is canonical as it stands."""
    legs = sum(comb) - 2 * len(comb) + 2
    return Shape.of(comb_rows((comb,), comb), legs, 0)[0]


class Replay(NamedTuple):
    """A recorded sewing of shapes, which serves all the labellings of its result.

    Attributes
    ----------
    parent
        The lower kernel, or at one loop the comb, as a part of the result.
    b
        The dart of the result that was leg b.
    """

    origin: Origin
    parent: Part
    b: int

    def step(self, child: Diagram) -> Step:
        """The step that gives `child`, with its letters."""
        return _step(child._on(self.parent), child, self.origin.division, self.origin.comb, self.b)


def replays(kernel: Diagram) -> list[Replay]:
    """The sewings that the recursion has recorded for the shape of a kernel's diagram."""
    recorded = []
    for origin in kernel._recursion().origins(kernel.shape):
        sewn = _sewn(origin.lower, origin.division, origin.comb)
        if sewn.shape != kernel.shape:
            raise RuntimeError(f"a sewing that is recorded for {kernel} gives another diagram")
        parent = origin.lower or _comb_shape(origin.comb)
        recorded.append(Replay(origin, Part(parent, sewn.parent_darts), sewn.b))
    return recorded


def line_species(letter: str, model: Theory) -> str:
    """`Step.species`, from the letter at b."""
    field = model.field_of[letter]
    if field.kind == GHOST:
        return letter + model.conjugate[letter]
    return field.species


def _step(parent: Diagram, child: Diagram, division: Division, comb: Degrees, b: int) -> Step:
    shape = child.shape
    return Step(parent, child, division, comb, shape.line_of[b], shape.right[b] - shape.legs)
