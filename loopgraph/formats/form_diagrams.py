"""A sum for FORM with its diagrams unexpanded: one product of vertices and lines for each."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from itertools import count

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.runs import runs
from loopgraph.algebra.signature import Signature
from loopgraph.formats import form_rules
from loopgraph.formats.expressions import power
from loopgraph.formats.form import Form
from loopgraph.formats.form_rules import function, line_function, vertex_function
from loopgraph.graphs import routing
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum
from loopgraph.progress import track
from loopgraph.theories.fields import SPINOR_TRACE, SPINORS, VECTOR
from loopgraph.theories.vertices import turns
from loopgraph.wording import counted


class FormDiagrams(Form):
    """Declarations, the rules as a procedure, and one local expression with a line a diagram."""

    @classmethod
    def of(
        cls, total: DiagramSum, average: bool, on_shell: bool | None, name: str
    ) -> "FormDiagrams":
        """The layout of a sum, unless it is to be on shell and has a pole there."""
        signature = Signature.of(total, on_shell, runs(track(total, "surveying", len(total))))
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
        rules, own_name = form_rules.rules_of(self.signature.theories)
        several = [f"If another theory's file is included first, #call {own_name} in its place."]
        notes = self.comment(
            "*",
            "prop(p) is 1/p.p, d is the dimension, and diagram(i) marks the diagram of index i.",
            "A vertex is V and its fields clockwise, with its indices and incoming momenta.",
            "#call rules expands every active expression in dot products and prop.",
            *(several if own_name != "rules" else []),
        )
        ends = 2 * (len(word) + 3 * loops - 3)  # of the inner lines, if all vertices are cubic
        faces = function("faces", *(f"l{face + 1}" for face in range(loops)))
        return (
            f"{notes}{self.declarations()}Indices ix1,...,ix{max(ends, 2)};\n{rules}"
            f"{form_rules.shell_procedure(self.signature) if self.signature.on_shell else ''}"
            f"Local {self.name} = {f'{faces} * ' * (self.average and loops > 1)}(\n"
        )

    def texts(self, numbered: Iterable[tuple[int, Diagram]]) -> Iterator[str]:
        """The whole file, for diagrams with their indices."""
        yield self.header()
        written = 0
        for index, diagram in numbered:
            written += 1
            yield _product(index, diagram, self.coupling)
        yield f"{self.nothing * (not written)}){self.footer(counted(written, 'diagram'))}"


def _product(index: int, diagram: Diagram, spell: Callable[[str], str]) -> str:
    """The weight, the vertices and the propagators, and then each spinor's line against its arrow.

    `spell` gives the name of a coupling.
    """
    shape = diagram.shape
    model = diagram.model
    nf_over_n, _, couplings = diagram.parameters
    values: dict[str, object] = {name: spell(name) for name in model.couplings} | dict(couplings)
    carried, lines = _lines(diagram)

    def entering(dart: int) -> str:
        return _momentum(shape.left[dart], shape.right[dart], shape.legs)

    def first_dart(number: int) -> int:
        """The dart of a vertex at which the theory starts its word."""
        word = diagram.words[number]
        return shape.darts[number][turns(word).index(model.listed_as[word])]

    def vertex(number: int, *trace: int) -> str:
        first = first_dart(number)
        own = vertex_function(model, model.listed_as[diagram.words[number]])
        indices = [carried[shape.turned(first, slot)] for slot in own.indices]
        momenta = [entering(shape.turned(first, slot)) for slot in own.momenta]
        return function(own.name, *trace, *indices, *momenta, *map(values.get, own.couplings))

    spinor_lines = diagram._spinor_lines
    in_traces = {shape.node_of(dart) for line in spinor_lines for dart, _ in line.passages}
    factors = [vertex(number) for number in range(len(shape.darts)) if number not in in_traces]
    factors += lines
    weight = diagram.sign * diagram.weight
    for trace, (field, passages, _) in enumerate(spinor_lines, 1):
        weight *= Fraction(model.spinor_trace(field), SPINOR_TRACE)
        for leaves, arrives in passages:
            number = shape.node_of(arrives)
            factors.append(vertex(number, trace))
            if (far := shape.links[arrives]) >= 0:
                factors.append(function(line_function(model, field), trace, entering(arrives)))
            else:  # the leg q, after which the trace closes by way of the leg Q
                last = passages[0].leaves
                p_out = _momentum(shape.right[last], shape.left[last], shape.legs)
                factors.append(function("quarklegs", trace, entering(arrives), f"e{-far}", p_out))
            # A Majorana line that comes in by the later slot of the listed word gives a minus.
            first = first_dart(number)
            if (
                field.is_majorana
                and (leaves - first) % shape.slots < (arrives - first) % shape.slots
            ):
                weight = -weight
    if model.Ds is not None:
        factors.insert(0, function("withDs", model.Ds))
    if nf_over_n is not None:
        weight *= nf_over_n**diagram.quark_loops
    elif diagram.quark_loops:
        factors.insert(0, power("z", diagram.quark_loops))
    size = f"{abs(weight)}*" * (abs(weight) != 1)
    return f"{'-' if weight < 0 else '+'} {size}diagram({index})*{'*'.join(factors)}\n"


def _lines(diagram: Diagram) -> tuple[dict[int, str], list[str]]:
    """The index or the polarization on each dart of a vector, and all propagators but spinors'."""
    shape = diagram.shape
    legs = shape.legs
    xi = diagram.parameters.xi
    carried = {dart: f"e{leg + 1}" for leg, dart in enumerate(shape.line_darts[:legs])}
    fresh = (f"ix{number}" for number in count(1))
    lines = []
    for dart in shape.line_darts[legs:]:
        kind = diagram.model.field_of[diagram.letters[dart]].kind
        momentum = _momentum(*routing.forward(shape.right[dart], shape.left[dart], legs), legs)
        if kind == VECTOR:
            carried[dart] = one = next(fresh)
            carried[shape.links[dart]] = other = one if xi == 0 else next(fresh)
        if kind == VECTOR and xi != 0:
            lines.append(function("gluon", one, other, momentum, "xi" if xi is None else xi))
        elif kind not in SPINORS:
            lines.append(f"prop({momentum})")
    return carried, lines


@cache
def _momentum(right: int, left: int, legs: int) -> str:
    """The momentum of a line, with the last leg's eliminated."""
    line = routing.forward(right, left, legs)
    text = Denominator(legs, 0, ()).momentum_text(line)
    return text if line == (right, left) else "-" + text.translate(str.maketrans("+-", "-+"))
