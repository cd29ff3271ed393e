"""A diagram: a shape, a letter on each of its darts, its weight and its sign."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from loopgraph.actions import Actions
from loopgraph.graphs import fermions, routing
from loopgraph.graphs.heights import heights_of, letters_of
from loopgraph.graphs.kernels import Kernel, bare_kernel
from loopgraph.graphs.labellings import UNUSED, Labellings, codes
from loopgraph.graphs.shape import Part, Shape
from loopgraph.graphs.size import LIMIT, log_shapes, refuse_above
from loopgraph.graphs.spinor_lines import SpinorLine, spinor_lines
from loopgraph.graphs.theories import DEFAULT, Parameters, degrees_for, theory_with
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, GHOST, SPINOR, Kind
from loopgraph.theories.theory import Theory, TheoryLike

if TYPE_CHECKING:
    import networkx as nx

    from loopgraph.graphs.sewing import Step
    from loopgraph.graphs.sums import DiagramSum


class Line(NamedTuple):
    """One line of a diagram, directed from `tail` to `head`.

    The ends are vertex numbers, or -i for the rim end of leg i. An arrow and `momentum`
    run from tail to head. `right` and `left` are the regions beside it: with n legs, region
    i < n is the outside after leg i, and region n + j is the face of loop momentum l_(j+1).
    """

    tail: int
    head: int
    species: str
    right: int
    left: int
    momentum: str


class Setting(NamedTuple):
    """What the diagrams of one sum share.

    `on_shell` is kept so that a list which has lost it can be warned.
    """

    model: Theory
    parameters: Parameters = DEFAULT
    on_shell: bool = False


def labelled(
    shape: Shape,
    letters: str,
    setting: Setting,
    sign: int | None = None,
    weight: Fraction | None = None,
) -> Diagram:
    """The diagram with these letters, which are not checked. What is None is found on demand."""
    diagram = object.__new__(Diagram)
    diagram.shape = shape
    diagram.letters = letters
    diagram._setting = setting
    diagram._sign = sign
    diagram._weight = weight
    return diagram


class Diagram(Actions):
    """A graph drawn in a disk, with legs 1..n clockwise on the rim.

    Diagrams come from `kernel`, `integrand`, `sew`, `parse` and `from_graph`. Two are equal when
    they are the same drawing with the same letters, whatever their weights.

    Attributes
    ----------
    shape
        The topology: equal for diagrams that differ in their letters only.
    letters
        The letter on each dart of the shape.

    Examples
    --------
    >>> import loopgraph as lg
    >>> d = lg.kernel(1, 2)[1]
    >>> d.words, d.weight, d.sign, d.symmetry_factor, d.r
    (('gcb', 'bgc'), Fraction(1, 1), -1, Fraction(1, 2), 0)
    >>> [(line.species, line.momentum) for line in d.lines]
    [('gluon', 'k1'), ('gluon', 'k2'), ('ghost', '-l1-k1'), ('ghost', '-l1')]
    """

    __slots__ = ("_setting", "_sign", "_weight", "letters", "shape")

    def __init__(
        self,
        shape: Shape,
        heights: Sequence[int],
        theory: TheoryLike,
        sign: int | None,
        weight: Fraction | None,
        quarks: Sequence[int] = (),
        parameters: Parameters = DEFAULT,
        on_shell: bool = False,
    ) -> None:
        """The diagram with these `heights` and `quarks`."""
        species = ["quark"] if quarks else []
        if len(set(heights)) > 1:
            species.append("ghost")
        self.shape = shape
        self._setting = Setting(theory_with(species, theory), parameters, on_shell)
        self.letters = letters_of(shape, heights, quarks, self.model)
        self._sign = sign
        self._weight = weight

    @classmethod
    def of(
        cls,
        shape: Shape,
        heights: Sequence[int],
        theory: TheoryLike,
        weight: Fraction | None = None,
        quarks: Iterable[int] = (),
        parameters: Parameters = DEFAULT,
    ) -> Diagram:
        """The diagram with these `heights`, which may be off by a constant, and these `quarks`."""
        diagram = cls(shape, heights, theory, None, weight, tuple(quarks), parameters)
        for word in diagram.words:
            diagram.model.check_word(word)
        return diagram

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A pickle has the slots, or else the arguments of the constructor."""
        _, values = state
        if "heights" in values:
            Diagram.__init__(self, **{name.lstrip("_"): value for name, value in values.items()})
            return
        for name, value in values.items():
            setattr(self, name, value)

    def _on(self, part: Part) -> Diagram:
        """A piece of the diagram, with the letters that it has here."""
        letters = [UNUSED] * len(part.shape.links)
        for dart, source in part.darts.items():
            letters[dart] = self.letters[source]
        return labelled(part.shape, "".join(letters), Setting(self.model, self.parameters))

    def _replace(self, *, weight: Fraction | None = None, **setting: Any) -> Diagram:
        """A copy with another weight, or with other parts of its `Setting`."""
        weight = self._weight if weight is None else weight
        changed = self._setting._replace(**setting)
        return labelled(self.shape, self.letters, changed, self._sign, weight)

    @classmethod
    def parse(
        cls,
        text: str,
        *,
        theory: TheoryLike = "ym",
        nf_over_n: Fraction | float | None = None,
        xi: Fraction | float | None = 0,
        couplings: Mapping[str, Fraction | float] | None = None,
    ) -> Diagram:
        """Read what ``str`` prints. Vertices may come in any order, and lines have any names.

        The other arguments are those of `kernel`. In ``ym`` and ``gluon``, the arrows of ghosts
        and quarks bring the theory that has them.

        Examples
        --------
        >>> import loopgraph as lg
        >>> d = lg.Diagram.parse("(2 y x)(1 x y)")
        >>> d == lg.kernel(1, 2)[0], d.weight, d.symmetry_factor
        (True, Fraction(1, 1), Fraction(1, 2))
        """
        from loopgraph.graphs.notation import graph_of

        graph = graph_of(text, theory)
        graph.graph.update(nf_over_n=nf_over_n, xi=xi, couplings=couplings)
        return cls.from_graph(graph)

    @classmethod
    def from_graph(cls, graph: nx.MultiGraph) -> Diagram:
        """Read a graph like the one in `graph`, or say why it is no diagram."""
        from loopgraph.graphs.multigraph import from_graph

        return from_graph(graph)

    @property
    def graph(self) -> nx.MultiGraph:
        """A new networkx MultiGraph with the legs, cyclic orders, species and momenta."""
        from loopgraph.graphs.multigraph import to_graph

        return to_graph(self)

    @property
    def model(self) -> Theory:
        """Its `Theory`."""
        return self._setting.model

    @property
    def theory(self) -> Theory | str:
        """The same, but by name if it is built in."""
        return self.model.argument

    @property
    def parameters(self) -> Parameters:
        """`nf_over_n`, `xi` and `couplings` of the sum that it is from."""
        return self._setting.parameters

    @property
    def loops(self) -> int:
        """The number of loops."""
        return self.shape.loops

    @property
    def legs(self) -> int:
        """The number of legs."""
        return self.shape.legs

    @property
    def word(self) -> str:
        """The letters of the legs."""
        return "".join(map(self.field, self.shape.line_darts[: self.legs]))

    @property
    def words(self) -> tuple[str, ...]:
        """The letters at each vertex, clockwise."""
        return tuple([self.letters[darts.start : darts.stop] for darts in self.shape.darts])

    def field(self, dart: int) -> str:
        """The letter that a vertex has on this dart."""
        return self.letters[dart]

    def flow(self, dart: int) -> int:
        """+1 if a ghost's arrow leaves its vertex by this dart, -1 if one arrives, else 0."""
        letter = self.letters[dart]
        field = self.model.field_of.get(letter)
        if field is None or field.kind != GHOST:
            return 0
        return 1 if letter == field.leaving else -1

    @property
    def heights(self) -> tuple[int, ...]:
        """The ghosts, as a height for each region that steps up across a ghost line."""
        return heights_of(self.shape, list(map(self.flow, range(len(self.letters)))))

    @property
    def quarks(self) -> tuple[int, ...]:
        """The regions that carry flavour: inside each quark loop, and beside an open line."""
        flavoured = self.model.before_flavour
        corners = zip(self.letters, self.shape.right, strict=True)
        return tuple(sorted({region for letter, region in corners if letter in flavoured}))

    @property
    def _spinor_lines(self) -> tuple[SpinorLine, ...]:
        return spinor_lines(self.shape, self.letters, self.model)

    def _closed_loops(self, kind: Kind) -> int:
        return sum(line.is_closed and line.field.kind == kind for line in self._spinor_lines)

    @property
    def quark_loops(self) -> int:
        """The number of closed quark loops, each of which brings a factor nf/N."""
        return self._closed_loops(FUNDAMENTAL_SPINOR)

    @property
    def gluino_loops(self) -> int:
        """The number of closed gluino loops."""
        return self._closed_loops(SPINOR)

    @property
    def sign(self) -> int:
        """-1 for each closed loop of a fermion, times the sign of putting ghost legs in order."""
        if self._sign is None:
            row = self.shape.row
            found = Labellings(np.zeros(1, int), codes(self.letters).reshape(row.shape))
            spinor_loops = np.array([self.quark_loops + self.gluino_loops])
            self._sign = int(fermions.signs(row, found, self.model, spinor_loops)[0])
        return self._sign

    @property
    def lines(self) -> tuple[Line, ...]:
        """The legs in order, then the inner lines."""
        return tuple(self._line(dart) for dart in self.shape.line_darts)

    def _line(self, dart: int) -> Line:
        shape = self.shape
        field = self.model.field_of[self.letters[dart]]
        here = shape.node_of(dart)
        there = shape.node_of(shape.links[dart])
        right = shape.right[dart]
        left = shape.left[dart]
        is_leg = there < 0
        if field.has_arrow:
            leaves = self.letters[dart] == field.leaving
        else:  # legs come in, and inner lines run so that their momentum reads without a minus
            leaves = not is_leg and (right, left) == routing.forward(right, left, self.legs)
        if not leaves:
            here, there = there, here
            right, left = left, right
        if not is_leg:
            momentum = routing.momentum_text(right, left, self.legs)
        elif leaves:
            momentum = f"-k{-there}"
        else:
            momentum = f"k{-here}"
        return Line(here, there, field.species, right, left, momentum)

    @property
    def vertices(self) -> tuple[tuple[int, ...], ...]:
        """For each vertex, the positions in `lines` of its lines, clockwise."""
        return tuple(tuple(map(self.shape.line_of.__getitem__, v)) for v in self.shape.darts)

    def _needs_word(self, vertex: int) -> bool:
        """Whether a vertex has a self-loop with an arrow, which `lines` cannot give a direction."""
        darts = self.shape.darts[vertex]
        on_loops = [self.letters[dart] for dart in darts if self.shape.links[dart] in darts]
        return any(self.model.field_of[letter].has_arrow for letter in on_loops)

    @property
    def loop_values(self) -> tuple[int, ...]:
        """For each face, 0 if it shares exactly one vacuum line with the largest loop, else 1."""
        return self.shape.loop_values

    @property
    def r(self) -> int:
        """The sum of the loop values."""
        return sum(self.loop_values)

    @property
    def symmetry_factor(self) -> Fraction:
        """S = 1 / (`automorphisms` * `flips`). It does not depend on the letters."""
        return self.shape.symmetry_factor

    @property
    def graph_factor(self) -> Fraction | None:
        """g = S / (L - r), or its product over the kernels; None if no sewing gives the diagram."""
        sewings = prod(shape.loops - sum(shape.loop_values) for shape, _ in self.shape.kernels)
        return self.symmetry_factor / sewings if sewings else None

    @property
    def automorphisms(self) -> int:
        """|Aut| of the underlying graph, with its legs fixed and its letters ignored."""
        return self.shape.automorphisms

    @property
    def flips(self) -> int:
        """The number of distinct shapes that draw the underlying graph."""
        return self.symmetry_factor.denominator // self.automorphisms

    @property
    def weight(self) -> Fraction:
        """What the sewings of this diagram add up to, in the weighting of the sum it is from.

        A diagram from no sum gets its planar weight, for which its kernels are sewn.
        """
        if self._weight is None:
            self._weight = prod((part._bare_weight() for part in self.kernels), start=Fraction(1))
        return self._weight

    def _recursion(self) -> Kernel:
        """The bare kernel that has this diagram's shape."""
        snails = self.shape.has_snail
        degrees = degrees_for(self.model, self.loops, self.legs, snails)
        shapes = log_shapes(self.loops, self.legs, degrees, kernel=True)
        refuse_above(LIMIT, shapes, self.loops, self.legs, "diagrams")
        return bare_kernel(self.loops, self.legs, degrees, snails)

    def _bare_weight(self) -> Fraction:
        table = self._recursion().table
        index = table.find(self.shape)
        return Fraction(0) if index is None else table.weight(index)

    @property
    def kernels(self) -> tuple[Diagram, ...]:
        """The one-particle irreducible parts with loops, as diagrams of bare kernels."""
        if self.shape.is_kernel:
            setting = Setting(self.model, self.parameters)
            return (labelled(self.shape, self.letters, setting, self._sign),)
        return tuple(map(self._on, self.shape.kernels))

    @property
    def sewings(self) -> tuple[Step, ...]:
        """The sewings that give this diagram, or else each of its `kernels`, in one step."""
        from loopgraph.graphs.sewing import replays

        return tuple(replay.step(part) for part in self.kernels for replay in replays(part))

    @property
    def history(self) -> tuple[Step, ...]:
        """`sewings`, those of their parents and so on, each once, from one loop upwards."""
        steps = list(self.sewings)
        seen: set[Diagram] = set()
        for step in steps:
            if step.parent.loops and step.parent not in seen:
                seen.add(step.parent)
                steps += step.parent.sewings
        return tuple(sorted(dict.fromkeys(steps), key=lambda step: step.loops))

    def _as_sum(self) -> DiagramSum:
        from loopgraph.graphs.sums import sum_of

        return sum_of([self])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Diagram):
            return False
        return self.shape == other.shape and self.letters == other.letters

    def __hash__(self) -> int:
        return hash((self.shape, self.letters))

    def __str__(self) -> str:
        """Each vertex with its lines clockwise: legs by number, inner lines by letter.

        On a ghost line, < marks the arrow arriving at the vertex and > the arrow leaving it.
        A quark line has << and >>. `Theory.marks` has those of any other field.
        """
        return self.shape.form.format(*self._marks())

    def _marks(self) -> list[str | None]:
        """What follows the name of the line on each dart."""
        return list(map(self.model.marks.get, self.letters))

    def __repr__(self) -> str:
        return f"<Diagram {self}>"
