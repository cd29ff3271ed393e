"""A sum for FORM with its diagrams unexpanded: one product of vertices and lines for each."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count

from loopgraph.algebra.contraction import darts_round
from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.rules import RULES
from loopgraph.algebra.signature import Signature
from loopgraph.formats import form_rules
from loopgraph.formats.expressions import power
from loopgraph.formats.form import Form
from loopgraph.formats.form_rules import arguments, function
from loopgraph.graphs import routing
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum
from loopgraph.progress import track
from loopgraph.wording import counted


class FormDiagrams(Form):
    """Declarations, the rules as a procedure, and one local expression with a line a diagram."""

    @classmethod
    def of(
        cls, total: DiagramSum, average: bool, on_shell: bool | None, name: str
    ) -> "FormDiagrams":
        """The layout of a sum, unless it is to be on shell and has a pole there."""
        signature = Signature.of(total, on_shell, track(total, "surveying", len(total)))
        return cls(signature, repr(total), average, name)

    def choices(self) -> list[str]:
        found = ["Each diagram has the labelling of the faces that its picture shows."]
        if self.signature.loops < 2:
            found = []
        elif self.average:
            found.append("The rules turn faces(...) into the average over all labellings.")
        else:
            found.append("The integral is that of their average, but the value at a point is not.")
        if self.signature.on_shell:
            found.append(f"On shell: after the rules, #call onshell{self.signature.word}.")
        return found

    def header(self) -> str:
        word, loops = self.signature.word, self.signature.loops
        notes = self.comment(
            "*",
            "prop(p) is 1/p.p, d is the dimension, and diagram(i) marks the diagram of index i.",
            "A vertex is V and its fields clockwise, with its indices and incoming momenta.",
            "#call rules expands every active expression in dot products and prop.",
        )
        ends = 2 * (len(word) + 3 * loops - 3)  # of the inner lines, if all vertices are cubic
        faces = function("faces", *(f"l{face + 1}" for face in range(loops)))
        return (
            f"{notes}{self.declarations()}{form_rules.DECLARATIONS}"
            f"Indices ix1,...,ix{max(ends, 2)};\n{form_rules.rules_procedure()}"
            f"{form_rules.shell_procedure(word) if self.signature.on_shell else ''}"
            f"Local {self.name} = {f'{faces} * ' * (self.average and loops > 1)}(\n"
        )

    def texts(self, numbered: Iterable[tuple[int, Diagram]]) -> Iterator[str]:
        """The whole file, for diagrams with their indices."""
        yield self.header()
        written = 0
        for index, diagram in numbered:
            written += 1
            yield _product(index, diagram)
        yield f"{self.nothing * (not written)}){self.footer(counted(written, 'diagram'))}"


def _product(index: int, diagram: Diagram) -> str:
    """The weight, the vertices and the propagators, and then each quark loop against its arrow."""
    shape, (nf_over_n, xi) = diagram.shape, diagram.parameters
    legs, left, right = shape.legs, shape.left, shape.right
    fields = {dart: diagram.field(dart) for darts in shape.darts for dart in darts}
    carried = {dart: f"e{leg + 1}" for leg, dart in enumerate(shape.line_darts[:legs])}
    fresh, lines = (f"ix{number}" for number in count(1)), []
    for dart in shape.line_darts[legs:]:
        momentum = _momentum(*routing.forward(right[dart], left[dart], legs), legs)
        if fields[dart] == "g":
            carried[dart] = one = next(fresh)
            carried[shape.links[dart]] = other = one if xi == 0 else next(fresh)
        if fields[dart] == "g" and xi != 0:
            lines.append(function("gluon", one, other, momentum, "xi" if xi is None else xi))
        elif fields[dart] not in "qQ":
            lines.append(f"prop({momentum})")

    def vertex(darts: range, *loop: int) -> str:
        name, indexed, moving = _turned("".join([fields[dart] for dart in darts]))
        momenta = [_momentum(left[darts[s]], right[darts[s]], legs) for s in moving]
        return function(name, *loop, *[carried[darts[slot]] for slot in indexed], *momenta)

    rings = [darts_round(shape, face) for face in diagram.quarks]
    on_rings = {dart >> 2 for ring in rings for dart in ring}
    factors = [vertex(darts) for v, darts in enumerate(shape.darts) if v not in on_rings] + lines
    for loop, ring in enumerate(rings, 1):
        for dart in ring:
            slashed = function("quark", loop, _momentum(left[dart], right[dart], legs))
            factors += [vertex(shape.darts[dart >> 2], loop), slashed]
    weight = diagram.sign * diagram.weight
    if rings and nf_over_n is None:
        factors.insert(0, power("z", len(rings)))
    elif rings and nf_over_n is not None:
        weight *= nf_over_n ** len(rings)
    size = f"{abs(weight)}*" * (abs(weight) != 1)
    return f"{'-' if weight < 0 else '+'} {size}diagram({index})*{'*'.join(factors)}\n"


@cache
def _turned(fields: str) -> tuple[str, list[int], list[int]]:
    """The function for a vertex that is read from any slot, and the slots of its arguments."""
    turn = next(turn for turn in range(len(fields)) if fields[turn:] + fields[:turn] in RULES)
    listed = fields[turn:] + fields[:turn]
    indexed, moving = ([(s + turn) % len(fields) for s in slots] for slots in arguments(listed))
    return f"V{listed}", indexed, moving


@cache
def _momentum(right: int, left: int, legs: int) -> str:
    """The momentum of a line, with the last leg's eliminated."""
    line = routing.forward(right, left, legs)
    text = Denominator(legs, 0, ()).momentum_text(line)
    return text if line == (right, left) else "-" + text.translate(str.maketrans("+-", "-+"))
