"""A folder in which Kira can reduce the integrals of a sum."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from loopgraph.errors import InputError, warn
from loopgraph.files import PathLike, check_writable, whole_file
from loopgraph.formats.integrals import FAMILY, Rules, WolframIntegrals
from loopgraph.integration.family import Family, Powers, sector

Ranks = tuple[int, ...]  # for each loop momentum, how many factors e.l hold it

SUM, FORM_SUM = "integrand.m", "integrand.frm"
_SETUP = ("config/integralfamilies.yaml", "config/kinematics.yaml", "integrals", "jobs.yaml")
FILES = (SUM, FORM_SUM, *_SETUP)
_HEAD = re.compile(rf"^\+ {FAMILY}\[([-\d,]+)\]([^(]*)", re.MULTILINE)

_TENSORS = (
    "a factor such as sp[e1,l1] belongs under the integral beside it, so Kira's rules give a wrong "
    "answer unless a projector or a tensor reduction comes first. `loopgraph integrals` (in "
    "Python: lg.integrals) gives scalar integrals, to which they apply as they are"
)


class Kira(WolframIntegrals):
    """The sum, in the notation of the rules that Kira's ``kira2math`` writes."""

    dot, integral, dimension = "sp[{},{}]", FAMILY + "[{}]", "d"
    with_tensor = "{integral} * {tensor}"

    def header(self) -> str:
        notation = (
            f"{FAMILY}[...] is an integral of config/integralfamilies.yaml, with these powers of "
            "its propagators. sp[a,b] is a dot product. Beware: " + _TENSORS + "."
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
    for name in FILES:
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


def write_folder(
    path: PathLike, sums: Mapping[str, Iterable[str]], family: Family, rules: Rules
) -> int:
    """Write the `sums` and the reduction of those in `SUM`, and count its integrals.

    No file appears until all are complete.
    """
    path = Path(path)
    with _made(path), _made(path / "config"), ExitStack() as stack:
        files = {name: stack.enter_context(whole_file(path / name)) for name in (*sums, *_SETUP)}
        heads: set[tuple[str, str]] = set()
        for name, texts in sums.items():
            for text in texts:
                files[name].write(text)
                heads.update(_HEAD.findall(text))
        integrals = _needed(heads, family)
        sectors = _top_sectors(integrals, family)
        setup = (
            _families(family, sectors),
            _kinematics(family, rules),
            "".join(Kira.integral.format(",".join(map(str, x))) + "\n" for x in integrals),
            _jobs(integrals, sectors, ["kira2math", "kira2form"][: len(sums)]),
        )
        for name, text in zip(_SETUP, setup, strict=True):
            files[name].write(text)
        for file in files.values():
            file.flush()  # a full disk must show before the first file takes its place
    if any("sp[" in tensor for _, tensor in heads):
        warn(f"{path / SUM} holds tensor integrals: {_TENSORS}")
    return len(integrals)


def _needed(heads: Iterable[tuple[str, str]], family: Family) -> list[Powers]:
    """The integrals of the terms, and all that reducing their tensors can turn them into.

    A projector or a tensor reduction trades each e.l for a k.l, or two of them for an l.l. So a
    propagator can lose a power at the cost of one rank in each loop momentum that it carries.
    """
    loops, legs = family.loops, family.legs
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


def _top_sectors(integrals: list[Powers], family: Family) -> list[int]:
    """Sectors that cover the integrals, all with the same number of propagators.

    Kira drops a top sector that overlaps a larger one. So a small sector is replaced by the
    relabelling of a large one that it falls under, and failing that it is filled up.
    """
    sectors = sorted(set(map(sector, integrals)), key=lambda x: (-x.bit_count(), x))
    places, size = range(len(family.lines)), max((x.bit_count() for x in sectors), default=0)
    tops: list[int] = []
    for own in sectors:
        if all(own & ~top for top in tops):
            images = (x for top in tops for x in family.images([top >> i & 1 for i in places]))
            new = next((top for top in map(sector, images) if not own & ~top), own)
            while new.bit_count() < size:
                new |= new + 1  # sets the lowest bit that is not set
            tops.append(new)
    return sorted(tops)


def _items(key: str, indent: str, items: Iterable[str]) -> str:
    lines = "".join(f"\n{indent}  - [{item}]" for item in items)
    return f"{indent}{key}:{lines or ' []'}\n"


def _families(family: Family, sectors: list[int]) -> str:
    return (
        f'integralfamilies:\n  - name: "{FAMILY}"\n'
        f"    loop_momenta: [{', '.join(family.loop_momenta)}]\n"
        f"    top_level_sectors: {sectors}\n"
    ) + _items("propagators", "    ", (f'"{momentum}", 0' for momentum in family.momenta))


def _kinematics(family: Family, rules: Rules) -> str:
    last, named = f"k{family.legs}", set(re.findall(r"s\w+", " ".join(rules.values())))
    symbols = (f"{name}, 2" for name in family.invariants.values() if name in named)
    values = (f'[{a}, {b}], "{value.replace(" ", "")}"' for (a, b), value in rules.items())
    return (
        f"kinematics:\n  incoming_momenta: [{', '.join(family.external)}, {last}]\n"
        "  outgoing_momenta: []\n"
        f"  momentum_conservation: [{last}, -{'-'.join(family.external)}]\n"
        + _items("kinematic_invariants", "  ", symbols)
        + _items("scalarproduct_rules", "  ", values)
    )


def _jobs(integrals: list[Powers], sectors: list[int], exports: Sequence[str]) -> str:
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
""" + "".join(f"  - {job}:\n      target:\n        - [{FAMILY}, integrals]\n" for job in exports)
