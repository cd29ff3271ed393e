"""The table of Feynman rules, and the relations on shell, as procedures for FORM."""

from functools import cache
from itertools import combinations_with_replacement

from loopgraph.algebra.dots import dot_ring
from loopgraph.algebra.rules import RULES, SPINOR_TRACE, Term
from loopgraph.kinematics.names import dot_name

SPIN_LINE = 100  # for traces: far from the numbers that users give to their own fermion lines

DECLARATIONS = f"""\
CFunctions diagram, faces, lgf, lgg;
Functions {", ".join(f"V{fields}" for fields in RULES)}, gluon, quark, lgh;
Symbol lgx;
Vectors lgp1, lgp2, lgp3;
Indices lgi1, lgi2, lgi3, lgi4;
UnitTrace {SPINOR_TRACE};
"""

# Functions that do not commute keep their order, so `id once` works its way through a diagram
# from leg 1, and each .sort adds up terms before the next vertices multiply them.
_RULES = """\
id diagram(?a) = 1;
#do lgmore = 1, 1
{vertices}
  id once gluon(lgi1?,lgi2?,lgp1?,lgx?) =
    (d_(lgi1,lgi2) - lgx*lgp1(lgi1)*lgp1(lgi2)*prop(lgp1))*prop(lgp1);
  if (count({counted},gluon,1)) redefine lgmore "0";
  .sort
#enddo
* Trace quark loop 1, and move the others up.
#do lgmore = 1, 1
{gammas}
  id quark(1,lgp1?) = g_({line},lgp1)*prop(lgp1);
  tracen {line};
  id lgh?{{{on_loops},quark}}(lgx?,?a) = lgh(lgx-1,?a);
  if (count(quark,1)) redefine lgmore "0";
  .sort
#enddo
* Pair the loop momenta with each permutation of them, and average.
id faces(?a) = lgf(?a)*perm_(lgg,?a)/fac_(nargs_(?a));
repeat id lgf(lgp1?,?a)*lgg(lgp2?,?b) = lgf(?a,lgp1,lgp2)*lgg(?b);
id lgf(?a)*lgg = replace_(?a);
Normalize,(0),prop;
.sort
"""


@cache
def arguments(fields: str) -> tuple[list[int], list[int]]:
    """The slots whose indices a vertex takes, and then those whose momenta it takes."""
    moving = {slot for term in RULES[fields] for slot, x in enumerate(term.momentum) if x}
    return [slot for slot, field in enumerate(fields) if field == "g"], sorted(moving)


def function(name: str, *given: object) -> str:
    """A function with its arguments, if it has any."""
    return f"{name}({','.join(map(str, given))})" if given else name


def _term(term: Term) -> str:
    factors = [f"d_(lgi{a + 1},lgi{b + 1})" for a, b in term.metrics]
    if term.slot is not None:
        parts = (f"{x:+}*lgp{s + 1}(lgi{term.slot + 1})" for s, x in enumerate(term.momentum) if x)
        factors.append(f"({''.join(parts).removeprefix('+')})")
    if term.gamma is not None:
        factors.append(f"g_({SPIN_LINE},lgi{term.gamma + 1})")
    text = "*".join([f"{term.coefficient:+}", *factors])
    return text.replace("+1*", "+").replace("-1*", "-").replace("(1*", "(")


def _rule(fields: str) -> str:
    indices, momenta = arguments(fields)
    wildcards = [f"lgi{slot + 1}?" for slot in indices] + [f"lgp{slot + 1}?" for slot in momenta]
    how, loop = ("id", [1]) if "q" in fields else ("id once", [])
    terms = "".join(f"\n    {_term(term)}" for term in RULES[fields])
    return f"  {how} {function(f'V{fields}', *loop, *wildcards)} ={terms};"


def _procedure(name: str, body: str) -> str:
    """FORM refuses a second definition, which another included file would bring."""
    guard = f'#ifndef `lg{name}\'\n#define lg{name} "1"\n'
    return f"{guard}#procedure {name}\n{body}#endprocedure\n#endif\n"


def rules_procedure() -> str:
    """``rules``, which is the same in every file and expands all active expressions."""
    on_loops = [fields for fields in RULES if "q" in fields]
    others = [fields for fields in RULES if "q" not in fields]
    body = _RULES.format(
        vertices="\n".join(map(_rule, others)),
        counted=",".join(f"V{fields},1" for fields in others),
        gammas="\n".join(map(_rule, on_loops)),
        on_loops=",".join(f"V{fields}" for fields in on_loops),
        line=SPIN_LINE,
    )
    return _procedure("rules", body)


def shell_procedure(word: str) -> str:
    """``onshell`` and the word, which eliminates the dot products that expansions on shell lack."""
    ring, lines = dot_ring(word, 0, True), []
    unit = {name: tuple(int(name == other) for other in ring.basis) for name in ring.vectors}
    for a, b in combinations_with_replacement(ring.vectors, 2):
        if (name := dot_name(a, b)) not in ring.dots and name in dot_ring(word, 0, False).dots:
            lines.append(f"id {name} = {ring.dot(unit[a], unit[b])};\n")
    return _procedure(f"onshell{word}", "".join(lines))
