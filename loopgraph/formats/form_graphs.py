"""Reading what FORM 5 prints for ``diagrams_``. Nothing in the text is run.

A term is a number times a ``node_`` for each leg and vertex, with the fields that arrive there::

    -node_(1,1,glu(-q1))*node_(2,1,glu(-q2))*node_(3,g,GHO(-p1),gho(-p2),glu(q1))*node_(4,...)

The two ends of a line have the same momentum with opposite signs.
"""

import re
from collections.abc import Collection, Iterator
from fractions import Fraction

import networkx as nx

from loopgraph.errors import InputError, warn
from loopgraph.formats.documents import DEEPEST, brief, located, meant_fraction, rational
from loopgraph.formats.lists import GraphList
from loopgraph.progress import track

_EXPRESSION = re.compile(
    r"^[ \t]*(?:(?:Local|Global|L|G)[ \t]+)?([^\s=;]{1,200})[ \t]*=([^=;]*)(;?)", re.MULTILINE
)
_DECIMAL = re.compile(r"(?<![\w.])[0-9]+\.[0-9]*(?:[Ee][-+]?[0-9]+)?")
_SPINS = {"+1": "scalar", "+3": "gluon", "-1": "ghost", "-2": "quark"}
_LABELS = ("topo_", "edge_", "block_", "onepi_")  # what they say follows from the nodes


def lists_in(text: str) -> list[GraphList]:
    """Each printed expression that holds graphs, with what the echoed program says about it."""
    text = re.sub(r"\\\n[ \t]*", "", re.sub(r"\r\n?", "\n", text))
    # Format C cuts a long sum into several, each with "F +=".
    text = re.sub(r";\s*\S{1,200} \+=\s*(?=[-+])", "", text)
    if re.match(r"[-+*/\s0-9.E(]*(topo|node)_[(\[]", text):  # as #write gives it, without a name
        text = f"F={text.rstrip().removesuffix(';')};"
    found = []
    particles = _declared(text)
    for match in _EXPRESSION.finditer(text):
        name, body = match[1], _in_plain_format("".join(match[2].split()))
        if not re.search(r"node_\([0-9]", body):
            continue
        with located(f"expression {brief(name)}"):
            if not match[3]:
                cause = "leave out Format fortran" if "&" in body else "the file is cut off"
                raise InputError(f"it has no closing semicolon: {cause}")
            listed = GraphList(name, "FORM", _graphs(body, particles))
        listed.species = {field: role for field, role in particles.items() if role}
        _read_echo(listed, text[: match.start()])
        found.append(listed)
    if not found:
        raise InputError(
            "no graphs found: expected GraphML, or what FORM prints for diagrams_, with node_ in "
            "each term. The program needs a Print statement, and must not use WithoutNodes_"
        )
    return found


def _in_plain_format(body: str) -> str:
    """An expression without the decimals of ``Format float`` and the brackets of Mathematica."""
    body = _DECIMAL.sub(lambda found: str(meant_fraction(found[0])), body)
    if "node_[" not in body:
        return body
    closing: list[str] = []

    def bracket(found: re.Match[str]) -> str:
        if found[0] == "]":
            return closing.pop() if closing else "]"
        # A bracket after a name holds its arguments. Any other starts a name, such as [W+].
        call = re.fullmatch(r"[\w\]]", body[found.start() - 1 : found.start()])
        closing.append(")" if call else "]")
        return "(" if call else "["

    return re.sub(r"[\[\]]", bracket, body)


def _declared(text: str) -> dict[str, str | None]:
    """The particles, as against antiparticles, of an echoed model, and the species of each."""
    found: dict[str, str | None] = {}
    for statement in re.findall(r"(?i)\bParticle[ \t,]+([^;\n]{1,200});", text):
        name, *rest = re.split(r"[\s,]+", statement.strip())
        spin = next((x.rjust(2, "+") for x in rest if re.fullmatch(r"[-+]?[0-9]", x)), "")
        found[name] = _SPINS.get(spin)
    return found


def _read_echo(listed: GraphList, before: str) -> None:
    """Take the number of terms from the statistics, and the options from the program."""
    name = re.escape(listed.name)
    counts = re.findall(rf"(?m)^[ \t]*{name}[ \t]+Terms in output *= *([0-9]{{1,18}})", before)
    if counts and not re.search(r"(?i)\b(off|nwrite)[ \t,]+(final)?stat", before):
        listed.stated_count = int(counts[-1])
    calls = re.findall(rf"\s{name}\s*=\s*diagrams_\(([^;]{{1,2000}})\)\s*;", before)
    edited = re.search(r"(?i)\b(discard|id|identify|multiply)\b|#(call|include|-)", before)
    if calls and not edited and "diagrams_" not in calls[-1]:
        options = "".join(calls[-1].split()).rpartition(",")[2]
        if re.fullmatch(r"0|`\w+_'(\+`\w+_')*", options):
            listed.options = tuple(re.findall(r"`(\w+)_'", options))
            listed.coupled = _coupled(listed, before)


def _coupled(listed: GraphList, program: str) -> set[str]:
    """The fermions that the only model couples to a boson of the list, used in it or not."""
    if len(re.findall(r"(?i)\bEndModel\b", program)) != 1:
        return set()
    edges = (data for graph in listed.graphs for *_, data in graph.edges(data=True))
    bosons = {data["species"] for data in edges if "tail" not in data}
    statements = re.findall(r"(?i)\bVertex[ \t,]+([^:;\n]{1,200}):", program)
    vertices = [set(re.findall(r"\w+", statement)) for statement in statements]
    coupled = {
        name for fields in vertices if len(fields) == 3 and fields & bosons for name in fields
    }
    return {name for name in coupled if listed.species.get(name) in ("ghost", "quark")}


def _graphs(body: str, particles: Collection[str]) -> list[nx.MultiGraph]:
    found, others = [], set[str]()
    for index, factors in enumerate(track(list(_terms(body, 0)), "reading")):
        with located(f"graph {index}"):
            number = Fraction(1)
            for factor in factors:
                if re.fullmatch(r"-?[0-9/.]+", factor):
                    number *= rational(factor)
                elif not factor.startswith(("node_(", *_LABELS)):
                    others.add(factor)
            found.append(_graph([f[6:-1] for f in factors if f.startswith("node_(")], particles))
            found[-1].graph.update(factor=abs(number), sign=-1 if number < 0 else 1)
    if others:
        warn(f"factors that diagrams_ does not make are taken as 1: {brief(sorted(others))}")
    return found


def _terms(text: str, depth: int) -> Iterator[list[str]]:
    """The factors of each term of a sum. One bracket in a term is multiplied out."""
    if depth > DEEPEST:
        raise InputError(f"nested too deeply: the limit is {DEEPEST} levels of brackets")
    for term in _split(text, "+-"):
        factors = [x.removeprefix("*") for x in _split(term.lstrip("+-"), "*")]
        factors += ["-1"] * term.startswith("-")
        bracket = next((x for x in factors if x.startswith("(") and x.endswith(")")), None)
        if bracket is None:
            yield factors
        else:
            factors.remove(bracket)
            yield from (factors + inner for inner in _terms(bracket[1:-1], depth + 1))


def _split(text: str, marks: str) -> list[str]:
    """Cut a text before each of these characters that is in no bracket and starts no exponent."""
    depth, cuts = 0, [0]
    for match in re.finditer(rf"[()]|(?<=[^^])[{re.escape(marks)}]", text):
        depth += {"(": 1, ")": -1}.get(match[0], 0)
        if depth < 0:
            break
        if not depth and match[0] != ")":
            cuts.append(match.start())
    if depth:
        raise InputError(f"the brackets do not match near {brief(text[cuts[-1] :])}")
    return [text[start:stop] for start, stop in zip(cuts, [*cuts[1:], None], strict=True)]


def _graph(nodes: list[str], particles: Collection[str]) -> nx.MultiGraph:
    graph = nx.MultiGraph()
    ends: dict[str, list[tuple[int, str]]] = {}
    if not nodes:
        raise InputError("the term has no node_")
    for node in nodes:
        label, *arguments = (x.removeprefix(",") for x in _split(node, ","))
        if not re.fullmatch(r"[0-9]{1,9}", label) or int(label) in graph:
            raise InputError(f"each node_ needs a number of its own, not {brief(label)}")
        graph.add_node(int(label), leg=int(label) if len(arguments) == 2 else None)
        for argument in arguments[1:]:  # after the coupling
            if not (match := re.fullmatch(r"(\w+|\[[^]]*\])\(-?(.+)\)", argument)):
                raise InputError(
                    f"{brief(argument)} is not a field with its momentum, such as glu(p1): "
                    "leave out the option TopologiesOnly_"
                )
            ends.setdefault(match[2], []).append((int(label), match[1]))
    for momentum, pair in ends.items():
        if len(pair) != 2:
            raise InputError(
                f"the momentum {brief(momentum)} stands {len(pair)} time(s), but a line has two "
                "ends: print the graphs before their momenta are replaced"
            )
        (head, field), (tail, other) = sorted(pair, key=lambda end: _antiness(end[1], particles))
        graph.add_edge(tail, head, species=field, **({"tail": tail} if field != other else {}))
    return graph


def _antiness(field: str, particles: Collection[str]) -> tuple[bool, int, str]:
    """The particle comes first: as declared, or else by the shorter name, in lower case."""
    return field not in particles, len(field), field.swapcase()
