"""The same jobs in FORM and FeynGraph, each on one core, for benchmark.py."""

import re
import subprocess
import tempfile
import time
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path

import networkx as nx

from loopgraph.algebra.denominators import Group
from loopgraph.algebra.ordering import vertex_order
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.routing import momentum, momentum_names

# Large buffers, so that FORM sorts in memory.
SETTINGS = """#-
#:SmallSize 1000M
#:SmallExtension 1500M
#:LargeSize 4000M
#:TermsInSmall 10M
#:ScratchSize 2000M
#:WorkSpace 200M
Off statistics;
"""
CLOCK = '#write "clock `timer_\'"'


def run_form(program: str) -> dict[str, list[Fraction]]:
    """Run a program, and collect the lines ``name number`` that it writes."""
    from form_bin import form_command

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.frm").write_text(SETTINGS + program)
        command = [*form_command, "-q", "job.frm"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stdout[-2000:])
    found: dict[str, list[Fraction]] = {}
    text = re.sub(r"\\\n\s*", "", done.stdout)
    for name, value in re.findall(r"^(\w+) ([-\d/ ]+)$", text, re.MULTILINE):
        found.setdefault(name, []).append(Fraction(value.replace(" ", "")))
    return found


def form_generation(loops: int, legs: int) -> tuple[float, int, Fraction]:
    """Seconds for ``diagrams_``, the number of 1PI graphs, and their sum of 1/|Aut|."""
    found = run_form(f"""
Vectors q1,...,q{legs},p1,...,p40;
Set outer: q1,...,q{legs};
Set inner: p1,...,p40;
Model YM;
  Particle gho,GHO,-1;
  Particle glu,+3;
  Vertex GHO,gho,glu: g;
  Vertex glu,glu,glu: g;
  Vertex glu,glu,glu,glu: g^2;
EndModel;
{CLOCK}
Local F = diagrams_(YM,{{glu}},{{{",".join(["glu"] * (legs - 1))}}},outer,inner,{loops},`OnePI_');
.sort
{CLOCK}
#$count = termsin_(F);
#write "count %$", $count
if (coefficient < 0) Multiply -1;
id node_(?a) = 1;
id topo_(?a) = 1;
.sort
#write "total %E", F
.end
""")
    start, stop = found["clock"]
    return float(stop - start) / 1000, int(found["count"][0]), found["total"][0]


def feyngraph_generation(loops: int, legs: int) -> tuple[float, int, Fraction, Fraction]:
    """The same from FeynGraph, and the part of that sum which is planar and snail-free."""
    import feyngraph

    feyngraph.set_threads(1)
    with tempfile.TemporaryDirectory() as folder:
        rules = ["[glu, glu, +]", "[gho, GHO, -]", "[GHO, gho, glu]"]
        rules += ["[glu, glu, glu]", "[glu, glu, glu, glu]"]
        Path(folder, "ym").write_text("\n".join(rules) + "\n")
        model = feyngraph.Model.from_qgraf(str(Path(folder, "ym")))
    selector = feyngraph.DiagramSelector()
    selector.select_opi_components(1)
    start = time.process_time()
    graphs = feyngraph.generate_diagrams(["glu"], ["glu"] * (legs - 1), loops, model, selector)
    seconds = time.process_time() - start
    total = planar = Fraction(0)
    for graph in (graphs[index] for index in range(len(graphs))):
        lines = tuple((p.vertex(0).id(), p.vertex(1).id()) for p in graph.propagators())
        ends = tuple(leg.vertex().id() for leg in graph.incoming() + graph.outgoing())
        total += Fraction(1, graph.symmetry_factor())
        planar += Fraction(_ours(lines, ends), graph.symmetry_factor())
    return seconds, len(graphs), total, planar


@cache
def _ours(lines: tuple[tuple[int, int], ...], ends: tuple[int, ...]) -> bool:
    """Whether a graph has no snail, and fits in a disk with its legs in order."""
    graph = nx.Graph(lines)
    for leg, vertex in enumerate(ends):
        graph.add_edges_from([(~leg, vertex), (~leg, ~((leg + 1) % len(ends))), (~leg, "hub")])
    snail = nx.number_of_selfloops(graph) or not nx.is_biconnected(graph)
    return not snail and nx.is_planar(graph)


def form_expansion(groups: Sequence[Group], values: dict[str, int]) -> tuple[float, int, Fraction]:
    """Seconds to expand these diagrams vertex by vertex, the terms, and a value to compare.

    The value is the sum of (position + 1) * numerator over the groups, at `values`.
    """
    first = groups[0].members[0][0][0]
    terms = [
        f"+({d.sign * d.weight})*z^{d.quark_loops}*over({position + 1})*{_product(d, labels)}"
        for position, group in enumerate(groups)
        for diagrams, labels in group.members
        for d in diagrams
    ]
    vectors = [f"e{leg + 1}" for leg in range(first.legs)] + momentum_names(first.legs, first.loops)
    newline = "\n"
    found = run_form(f"""
Symbols d,x,z;
Dimension d;
Indices a,b,c,f,m0,...,m60;
Vectors {",".join(vectors)},p,q,r;
CFunctions over,cubic,quartic,ghost,leg;
{CLOCK}
Local F = {newline.join(terms)};
.sort
#do i = 1,{first.legs + 2 * first.loops - 2}
  id cubic(`i',a?,b?,c?,p?,q?,r?) = d_(a,b)*p(c) + d_(b,c)*q(a) + d_(c,a)*r(b);
  id quartic(`i',a?,b?,c?,f?) = 2*d_(a,c)*d_(b,f) - d_(a,b)*d_(c,f) - d_(a,f)*d_(b,c);
  id ghost(`i',a?,p?) = p(a);
  id leg(`i',a?,p?) = p(a);
  .sort
#enddo
{"".join(f"tracen {line + 1};" for line in range(first.loops))}
.sort
{CLOCK}
#$count = termsin_(F);
#write "count %$", $count
id over(x?) = x;
{newline.join(f"id {name} = {value};" for name, value in values.items())}
.sort
#write "total %E", F
.end
""")
    start, stop = found["clock"]
    return float(stop - start) / 1000, int(found["count"][0]), found["total"][0]


def _product(diagram: Diagram, labels: Sequence[int]) -> str:
    """A diagram's vertices, numbered in the order in which loopgraph contracts them."""
    shape, names = diagram.shape, momentum_names(diagram.legs, diagram.loops)
    index: dict[int, str] = {}

    def vector(*signed: tuple[int, int]) -> str:
        sides = ((sign, labels[shape.left[d]], labels[shape.right[d]]) for sign, d in signed)
        parts = ([s * x for x in momentum(a, b, shape.legs, shape.loops)] for s, a, b in sides)
        total = map(sum, zip(*parts, strict=True))
        return "".join(f"{x:+}*{name}" for x, name in zip(total, names, strict=True) if x)

    factors = []
    for step, (vertex,) in enumerate(vertex_order(shape), 1):
        darts = list(shape.darts[vertex])
        slots = [index.setdefault(shape.line_of[dart], f"m{len(index)}") for dart in darts]
        flows = [diagram.flow(dart) for dart in darts]
        if "q" in map(diagram.field, darts):
            pass  # its gamma matrix comes below
        elif any(flows):
            gluon, b = flows.index(0), flows.index(1)
            sign = -1 if gluon == (b + 1) % 3 else 1
            factors.append(f"ghost({step},{slots[gluon]},{vector((sign, darts[b]))})")
        elif len(darts) == 4:
            factors.append(f"quartic({step},{','.join(slots)})")
        else:
            pairs = zip(darts, darts[1:] + darts[:1], strict=True)
            momenta = [vector((1, one), (-1, other)) for one, other in pairs]
            factors.append(f"cubic({step},{','.join(slots + momenta)})")
        for dart, slot in zip(darts, slots, strict=True):
            if shape.links[dart] < 0:
                factors.append(f"leg({step},{slot},e{-shape.links[dart]})")
    for line, (_, passages, _) in enumerate(diagram._spinor_lines, 1):
        for _, dart in passages:
            gluon = shape.line_of[shape.turned(dart, -1)]
            slashed = index.setdefault(~dart, f"m{len(index)}")
            factors.append(
                f"g_({line},{index[gluon]},{slashed})*leg(1,{slashed},{vector((1, dart))})"
            )
    return "*".join(factors)
