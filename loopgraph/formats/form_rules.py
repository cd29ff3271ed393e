"""The rules of a theory, and the relations on shell, as procedures for FORM.

A program can include several of our files. So the functions of ``ym``, ``gluon``, ``phi3`` and
``qcd`` mean the same in all of them, and those of any other theory end in a *tag* of its own.
"""

import hashlib
from collections.abc import Iterable
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from loopgraph.algebra.dots import dot_ring
from loopgraph.algebra.signature import Signature
from loopgraph.graphs.theories import UNSTATED, known_as
from loopgraph.kinematics.names import dot_name
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, SPINOR_TRACE, SPINORS, VECTORS, Field
from loopgraph.theories.rules import Rule, Vector, gauge_propagator, propagator
from loopgraph.theories.theory import Theory, theory

SPIN_LINE = 100  # for traces: far from the numbers that users give to their own fermion lines

# Functions that do not commute keep their order, so `id once` works its way through a diagram
# from leg 1, and each .sort adds up terms before the next vertices multiply them.
_RULES = """\
id diagram(?a) = 1;
#do lgmore = 1, 1
{vertices}
  id once gluon(lgi1?,lgi2?,lgp1?,lgc1?) = ({gluon}
    )*prop(lgp1);
  if (count({counted},gluon,1)) redefine lgmore "0";
  .sort
#enddo
* Trace spinor line 1, and move the others up.
#do lgmore = 1, 1
{gammas}
{lines}
  id quarklegs(1,lgp1?,lgp2?,lgp3?) = g_({line},lgp1)*g_({line},lgp2)*g_({line},lgp3);
  tracen {line};
  id lgh?{{{in_traces}}}(lgx?,?a) = lgh(lgx-1,?a);
  if (count({in_traces_counted})) redefine lgmore "0";
  .sort
#enddo
id withDs(lgx?) = replace_(d,lgx);
* Pair the loop momenta with each permutation of them, and average.
id faces(?a) = lgf(?a)*perm_(lgg,?a)/fac_(nargs_(?a));
repeat id lgf(lgp1?,?a)*lgg(lgp2?,?b) = lgf(?a,lgp1,lgp2)*lgg(?b);
id lgf(?a)*lgg = replace_(?a);
Normalize,(0),prop;
.sort
"""


class VertexFunction(NamedTuple):
    """How FORM spells one vertex. Its arguments come in the order of these attributes.

    Attributes
    ----------
    in_a_trace
        Whether it takes the number of a spinor's line.
    indices, momenta
        The slots whose indices it takes, and those whose momenta it takes.
    couplings
        The couplings that it takes.
    """

    name: str
    rule: Rule
    in_a_trace: bool
    indices: list[int]
    momenta: list[int]
    couplings: list[str]


@cache
def tag_of(model: Theory) -> str:
    """What the names of a theory's functions end in."""
    if known_as(model, UNSTATED):
        return ""
    content = repr((sorted(model.fields.items()), sorted(model.vertices.items())))
    return "0" + hashlib.sha256(content.encode()).hexdigest()[:5]


@cache
def vertex_function(model: Theory, word: str) -> VertexFunction:
    """The function for a vertex as the theory lists it."""
    rule = model.rule(word)
    moving: set[int] = set()
    for term in rule.terms:
        for momentum in term.momenta:
            moving.update(slot for slot, x in enumerate(momentum) if x)
    return VertexFunction(
        name=f"V{word}{tag_of(model)}",
        rule=rule,
        in_a_trace=any(letter in word for letter in model.letters(*SPINORS)),
        indices=[slot for slot, letter in enumerate(word) if letter in model.letters(*VECTORS)],
        momenta=sorted(moving),
        couplings=sorted(rule.symbols),
    )


def line_function(model: Theory, field: Field) -> str:
    """The function for the propagator of a spinor."""
    return field.kind.species + tag_of(model)


def function(name: str, *given: object) -> str:
    """A function with its arguments, if it has any."""
    return f"{name}({','.join(map(str, given))})" if given else name


def _summands(vector: Vector, size: int) -> list[tuple[int, str]]:
    """A vector of a rule with so many slots, as wildcards with their coefficients."""
    if isinstance(vector, int):
        return [(1, "gamma" if vector == size else f"lgi{vector + 1}")]
    return [(x, f"lgp{slot + 1}") for slot, x in enumerate(vector) if x]


def _product(one: str, other: str) -> str:
    """The product of two indices or momenta. Of one of each, the index comes first."""
    if "gamma" in (one, other):
        return f"g_({SPIN_LINE},{other if one == 'gamma' else one})"
    if other.startswith("lgi"):
        return f"d_({one},{other})"
    return f"{other}({one})" if one.startswith("lgi") else f"{one}.{other}"


def _times(coefficient: object, factors: list[str]) -> str:
    """A term with its sign."""
    text = "*".join([f"+{coefficient}".replace("+-", "-"), *factors])
    return text[0] + text[3:] if text[1:3] == "1*" else text


def _spelt(rule: Rule, size: int) -> str:
    """A rule in wildcards, with one term on each line."""
    symbols = sorted(rule.symbols)
    lines = []
    for term in rule.terms:
        factors = [f"lgc{symbols.index(name) + 1}" for name in term.symbols]
        for one, other in term.products:
            summands = []
            for x, first in _summands(one, size):
                summands += [_times(x * y, [_product(first, b)]) for y, b in _summands(other, size)]
            factor = "".join(summands).removeprefix("+")
            factors.append(f"({factor})" if factor[0] == "-" or len(summands) > 1 else factor)
        below = f"/{rule.denominator}" if rule.denominator > 1 else ""
        lines.append(_times(f"{term.coefficient}{below}", factors))
    return "".join(f"\n    {line}" for line in lines) or " 0"


def _gauge_numerator() -> str:
    """A vector's propagator times p^2. FORM could not cancel p^2 once p is a sum, so we do."""
    text = ""
    for term in gauge_propagator(None).terms:
        others = tuple(pair for pair in term.products if isinstance(pair[0], int))
        text += _spelt(Rule((term._replace(products=others),), 1), 2)
        if others == term.products:
            text += "*prop(lgp1)"
    return text


def _identity(vertex: VertexFunction, size: int) -> str:
    """The statement that replaces a vertex by its rule."""
    wildcards = [f"lgi{slot + 1}?" for slot in vertex.indices]
    wildcards += [f"lgp{slot + 1}?" for slot in vertex.momenta]
    wildcards += [f"lgc{number + 1}?" for number in range(len(vertex.couplings))]
    if vertex.in_a_trace:
        return f"  id {function(vertex.name, 1, *wildcards)} ={_spelt(vertex.rule, size)};"
    return f"  id once {function(vertex.name, *wildcards)} ={_spelt(vertex.rule, size)};"


def _procedure(name: str, body: str) -> str:
    """FORM refuses a second definition, which another included file would bring."""
    guard = f'#ifndef `lg{name}\'\n#define lg{name} "1"\n'
    return f"{guard}#procedure {name}\n{body}#endprocedure\n#endif\n"


def rules_of(theories: Iterable[Theory]) -> tuple[str, str]:
    """The declarations and the procedures for some theories, and the name that is theirs alone.

    ``rules`` expands all active expressions. If there is a tag, it is also defined with that after
    its name, since a program has the ``rules`` of the first file that it includes.
    """
    own = [model for model in theories if tag_of(model)]
    models = [theory("qcd"), theory("phi3"), *own]
    sizes = {}
    vertices = {}
    for model in models:
        for word in model.vertices:
            vertex = vertex_function(model, word)
            vertices[vertex.name] = vertex
            sizes[vertex.name] = len(word)
    with_gammas = [name for name, vertex in vertices.items() if vertex.in_a_trace]
    others = [name for name in vertices if name not in with_gammas]
    lines = []
    for model in models:
        lines += [line_function(model, x) for x in model.all_fields if x.kind in SPINORS]
    lines = list(dict.fromkeys(lines))
    in_traces = [*with_gammas, *lines, "quarklegs"]
    slashed = _spelt(propagator(FUNDAMENTAL_SPINOR), 2).strip()
    body = _RULES.format(
        vertices="\n".join(_identity(vertices[name], sizes[name]) for name in others),
        counted=",".join(f"{name},1" for name in others),
        gluon=_gauge_numerator(),
        gammas="\n".join(_identity(vertices[name], sizes[name]) for name in with_gammas),
        lines="\n".join(f"  id {name}(1,lgp1?) = ({slashed})*prop(lgp1);" for name in lines),
        in_traces=",".join(in_traces),
        in_traces_counted=",".join(f"{name},1" for name in in_traces),
        line=SPIN_LINE,
    )
    slots = max(sizes.values())
    couplings = max(2, *(len(vertex.couplings) for vertex in vertices.values()))
    text = (
        "CFunctions diagram, faces, withDs, lgf, lgg;\n"
        f"Functions {', '.join([*vertices, 'gluon', *lines])}, quarklegs, lgh;\n"
        f"Symbol lgx, lgc1,...,lgc{couplings};\n"
        f"Vectors lgp1,...,lgp{slots};\n"
        f"Indices lgi1,...,lgi{slots};\n"
        f"UnitTrace {SPINOR_TRACE};\n"
    )
    if not own:
        return text + _procedure("rules", body), "rules"
    name = "rules" + "".join(sorted(set(map(tag_of, own))))
    return text + _procedure(name, body) + _procedure("rules", f"#call {name}\n"), name


def shell_procedure(signature: Signature) -> str:
    """``onshell`` and the word, which eliminates the dot products that expansions on shell lack."""
    ring = dot_ring(signature.polarized, 0, signature.shell)
    off_shell = dot_ring(signature.polarized, 0, None)
    unit = {name: tuple(int(name == other) for other in ring.basis) for name in ring.vectors}
    lines = []
    for a, b in combinations_with_replacement(ring.vectors, 2):
        name = dot_name(a, b)
        if name in off_shell.dots and name not in ring.dots:
            lines.append(f"id {name} = {ring.dot(unit[a], unit[b])};\n")
    return _procedure(f"onshell{signature.word}", "".join(lines))
