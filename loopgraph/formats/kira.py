"""A folder in which Kira can reduce the integrals of a sum."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from loopgraph.errors import InputError
from loopgraph.files import PathLike, check_writable, whole_file
from loopgraph.formats.integrals import FAMILY, WolframIntegrals
from loopgraph.formats.streams import Stream
from loopgraph.formats.tensors import Family, family_of
from loopgraph.wording import counted

Powers = tuple[int, ...]
Ranks = tuple[int, ...]  # for each loop momentum, how many factors e.l hold it

_SUM = "integrand.m"
_FILES = (_SUM, "config/integralfamilies.yaml", "config/kinematics.yaml", "integrals", "jobs.yaml")
_HEAD = re.compile(rf"^\+ {FAMILY}\[([-\d,]+)\]([^(]*)", re.MULTILINE)


class Kira(WolframIntegrals):
    """The sum, in the notation of the rules that Kira's ``kira2math`` writes."""

    dot, integral, dimension = "sp[{},{}]", FAMILY + "[{}]", "d"

    def header(self) -> str:
        notation = (
            f"{FAMILY}[...] is an integral of config/integralfamilies.yaml, with these powers of "
            "its propagators. sp[a,b] is a dot product."
        )
        return self.introduction(notation) + "(\n"

    def footer(self, summary: str) -> str:
        return f"(* end: {summary} *))\n"


def check_folder(path: PathLike) -> None:
    """Say, before any work is done, why the files could not be written into `path`."""
    path = Path(path)
    for folder in (path, path / "config"):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"cannot write Kira's files into {folder}: it is not a folder")
        if folder.exists() and not os.access(folder, os.W_OK):
            raise InputError(f"cannot write Kira's files into {folder}: no permission")
    if not path.exists():
        check_writable(path)
    for name in _FILES:
        if (path / name).parent.exists():
            check_writable(path / name)


@contextmanager
def _made(folder: Path) -> Iterator[None]:
    """Make a folder if there is none, and take it away again after a failure."""
    new = not folder.exists()
    folder.mkdir(exist_ok=True)
    try:
        yield
    except BaseException:
        if new:
            with suppress(OSError):
                folder.rmdir()
        raise


def write_folder(stream: Stream, path: PathLike) -> str:
    """Write the files, of which none appears until all are complete, and say what they hold."""
    path, family = Path(path), family_of(stream.layout.signature, Kira.cancel)
    with _made(path), _made(path / "config"), ExitStack() as stack:
        files = [stack.enter_context(whole_file(path / name)) for name in _FILES]
        heads: set[tuple[str, str]] = set()
        for text in stream:
            files[0].write(text)
            heads.update(_HEAD.findall(text))
        integrals = _needed(heads, family)
        sectors = _top_sectors(integrals)
        files[1].write(_families(family, sectors))
        files[2].write(_kinematics(family))
        files[3].writelines(Kira.integral.format(",".join(map(str, x))) + "\n" for x in integrals)
        files[4].write(_jobs(integrals, sectors))
        for file in files:
            file.flush()  # a full disk must show before the first file takes its place
    return f"{counted(len(integrals), 'integral')} for {stream.summary}"


def _needed(heads: Iterable[tuple[str, str]], family: Family) -> list[Powers]:
    """The integrals of the terms, and all that reducing their tensors can turn them into.

    A projector or a tensor reduction trades each e.l for a k.l, or two of them for an l.l. So a
    propagator can lose a power at the cost of one rank in each loop momentum that it carries.
    """
    loops, legs = len(family.loop_momenta), len(family.external) + 1
    pending: dict[Ranks, set[Powers]] = defaultdict(set)
    for powers_text, tensor in heads:
        counts = [0] * loops
        for face, exponent in re.findall(r",l(\d+)\](?:\^(\d+))?", tensor):
            counts[int(face) - 1] += int(exponent or 1)
        pending[tuple(counts)].add(tuple(map(int, powers_text.split(","))))
    found: set[Powers] = set()
    while pending:
        ranks = max(pending)
        integrals = pending.pop(ranks)
        found |= integrals
        for i, line in enumerate(family.lines):
            left = tuple(rank - (legs + face in line) for face, rank in enumerate(ranks))
            if min(left) >= 0:
                pending[left].update((*x[:i], x[i] - 1, *x[i + 1 :]) for x in integrals)
    return sorted(found, reverse=True)


def _top_sectors(integrals: list[Powers]) -> list[int]:
    """The sectors that lie in no other. Propagator i is bit i of a sector's number."""
    sectors = {sum(1 << i for i, power in enumerate(x) if power > 0) for x in integrals}
    tops: list[int] = []
    for sector in sorted(sectors, reverse=True):
        if all(sector & ~top for top in tops):
            tops.append(sector)
    return tops[::-1]


def _items(key: str, indent: str, items: Iterable[str]) -> str:
    lines = "".join(f"\n{indent}  - [{item}]" for item in items)
    return f"{indent}{key}:{lines or ' []'}\n"


def _families(family: Family, sectors: list[int]) -> str:
    return (
        f'integralfamilies:\n  - name: "{FAMILY}"\n'
        f"    loop_momenta: [{', '.join(family.loop_momenta)}]\n"
        f"    top_level_sectors: {sectors}\n"
    ) + _items("propagators", "    ", (f'"{momentum}", 0' for momentum in family.momenta))


def _kinematics(family: Family) -> str:
    last = f"k{len(family.external) + 1}"
    rules = (f'[{a}, {b}], "{value}"'.replace(" ", "") for (a, b), value in family.products.items())
    return (
        f"kinematics:\n  incoming_momenta: [{', '.join(family.external)}, {last}]\n"
        "  outgoing_momenta: []\n"
        f"  momentum_conservation: [{last}, -{'-'.join(family.external)}]\n"
        + _items("kinematic_invariants", "  ", (f"{s}, 2" for s in family.invariants.values()))
        + _items("scalarproduct_rules", "  ", (rule.replace(",", ", ") for rule in rules))
    )


def _jobs(integrals: list[Powers], sectors: list[int]) -> str:
    r = max((sum(power for power in x if power > 0) for x in integrals), default=0)
    s = max((-sum(power for power in x if power < 0) for x in integrals), default=0)
    return f"""\
jobs:
  - reduce_sectors:
      reduce:
        - {{topologies: [{FAMILY}], sectors: {sectors}, r: {r}, s: {max(s, 1)}}}
      select_integrals:
        select_mandatory_list:
          - [{FAMILY}, integrals]
      run_initiate: true
      run_triangular: true
      run_back_substitution: true
  - kira2math:
      target:
        - [{FAMILY}, integrals]
"""
