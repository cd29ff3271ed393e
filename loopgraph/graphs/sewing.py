"""Single sewing steps, with species: for a user's graph, and for a diagram's history."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from loopgraph.actions import Pictured
from loopgraph.errors import InputError
from loopgraph.graphs.combs import Degrees, comb_rows
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.divisions import Division, sew_rows
from loopgraph.graphs.ghosts import rim_heights
from loopgraph.graphs.kernels import Origin
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.surgery import check_vertices
from loopgraph.graphs.theories import SPECIES, THEORIES, Theory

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
        shape, legs = self.child.shape, self.child.legs
        dart = shape.line_darts[self.line]
        b = dart if shape.right[dart] == legs + self.face else shape.links[dart]
        place = {-leg: ~i for i, leg in enumerate(self.division.comb + self.division.rest, 2)}
        links = [place.get(link, link) for link in shape.links]
        links[b], links[shape.links[b]] = ~0, ~1
        opened, moved = Shape.from_links(links, legs + 2, self.loops - 1)
        return _with_species(opened, {moved[d]: d for v in shape.darts for d in v}, self.child)

    @property
    def loops(self) -> int:
        """The loops of `child`."""
        return self.child.loops

    @property
    def species(self) -> str:
        """That of the new line; for a ghost, the fields at b and a: ``cb`` or ``bc``."""
        return line_species(self.parent.word[0 if self.parent.loops else -1])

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
        The degrees of the comb's vertices, starting at a; all cubic by default.
    legs
        The species of the result's legs, if the comb is to carry ghost or quark legs.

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
    order = division.comb + division.rest
    check_vertices(len(order) + 2 * parent.loops)
    theory = THEORIES[parent.theory]
    degrees = _comb_for(division, comb, theory)
    inherited = dict(zip(division.rest, parent.word[2:], strict=True))
    word = "".join(inherited.get(leg, theory.boson) for leg in sorted(order))
    if legs is not None:
        word = theory.word(legs, open_quarks=True)
    elif word.count("b") != word.count("c") or word.count("q") != word.count("Q"):
        species = "ghost" if word.count("b") != word.count("c") else "quark"
        raise InputError(
            f"legs 1 and 2 ({parent.word[:2]}) leave a {species} line open: "
            "say with legs=... which leg of the comb it is"
        )
    if len(word) != len(order):
        raise InputError(f"legs={word!r} must have one letter for each of the {len(order)} legs")

    shape, moved, b = _sewn(parent.shape, division, degrees)
    rim = rim_heights(word)
    heights = [height - rim[order[0] - 1] for height in rim] + [0] * shape.loops
    marked = {(leg + 1) % len(word) for leg, letter in enumerate(word) if letter == "q"}
    darts = {dart: moved[dart] for darts in parent.shape.darts for dart in darts}
    for dart, new in darts.items():
        region, before = shape.right[new], parent.shape.right[dart]
        if region >= len(word):
            heights[region] = parent.heights[before]
            marked |= {region} if before in parent.quarks else set()
    misfit = InputError(f"legs {word!r} do not fit the graph's legs {parent.word!r}")
    for dart, new in darts.items():
        region, before = shape.right[new], parent.shape.right[dart]
        if (heights[region], region in marked) != (parent.heights[before], before in parent.quarks):
            raise misfit
    child = Diagram.of(shape, heights, parent.theory, None, marked, parent.parameters)
    if child.word != word:
        raise misfit
    return _step(parent, child, division, degrees, b)


class Replay(NamedTuple):
    """A recorded sewing of shapes, which serves all the ghost assignments of its result."""

    origin: Origin
    parent: Shape
    moved: list[int]  # where each dart of the parent went
    b: int  # where that of leg b went

    def step(self, child: Diagram) -> Step:
        """The step that gives `child`, with its species."""
        darts = {dart: self.moved[dart] for own in self.parent.darts for dart in own}
        parent = _with_species(self.parent, darts, child)
        return _step(parent, child, self.origin.division, self.origin.comb, self.b)


def replays(kernel: Diagram) -> list[Replay]:
    """The sewings that the recursion has recorded for the shape of a kernel's diagram."""
    found = []
    for origin in kernel._recursion().origins(kernel.shape):
        shape, moved, b = _sewn(origin.lower, origin.division, origin.comb)
        if shape != kernel.shape:
            raise RuntimeError(f"a sewing that is recorded for {kernel} gives another diagram")
        # A comb's row is canonical as it stands, so at one loop `moved` applies to it.
        parent = origin.lower or Shape.of(comb_rows((origin.comb,)), kernel.legs + 2, 0)[0]
        found.append(Replay(origin, parent, moved, b))
    return found


def line_species(field: str) -> str:
    """`Step.species`, from the field at b."""
    return {"c": "cb", "b": "bc"}.get(field, SPECIES[field])


def _step(parent: Diagram, child: Diagram, division: Division, comb: Degrees, b: int) -> Step:
    shape = child.shape
    return Step(parent, child, division, comb, shape.line_of[b], shape.right[b] - shape.legs)


@lru_cache(maxsize=4096)
def _sewn(lower: Shape | None, division: Division, comb: Degrees) -> tuple[Shape, list[int], int]:
    """The sewn shape, where each dart of the parent went, and where that of leg b did."""
    row = sew_rows(None if lower is None else lower.row, division, (comb,))
    loops = 1 if lower is None else lower.loops + 1
    shape, moved = Shape.of(row, len(division.comb + division.rest), loops)
    return shape, moved, moved[4 * len(comb) + comb[-1] - 5 if lower is None else 0]


def _with_species(shape: Shape, darts: dict[int, int], source: Diagram) -> Diagram:
    """`shape` with the species of `source`, given which dart of `source` each of its own is."""
    regions = {shape.right[own]: source.shape.right[dart] for own, dart in darts.items()}
    return source._carried_to(shape, [regions[own] for own in range(len(regions))])


def _comb_for(division: Division, comb: Sequence[int] | None, theory: Theory) -> Degrees:
    letters = len(division.comb)
    if comb is None:
        return (3,) * letters
    allowed = theory.degrees
    known = isinstance(comb, list | tuple) and all(degree in allowed for degree in comb)
    if not known or sum(comb) - 2 * len(comb) != letters:
        raise InputError(
            f"comb={comb!r} must list vertex degrees from {allowed} that take up the {letters} "
            "legs in a's part: one on a cubic vertex, two on a quartic one"
        )
    return tuple(map(int, comb))
