"""`write`: choosing a format, and sending its text to a file or a stream."""

import io
import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import IO, Any

from loopgraph.algebra.expansion import Expansion
from loopgraph.errors import InputError, one_of, warn
from loopgraph.files import PathLike, check_suffix, check_writable, is_compressed, whole_file
from loopgraph.formats import (
    diagrams,
    expansions,
    expressions,
    form,
    integrals,
    kira,
    pysecdec,
    scalars,
)
from loopgraph.formats.documents import brief
from loopgraph.formats.form_diagrams import FormDiagrams
from loopgraph.formats.points import point_text
from loopgraph.formats.streams import NAME, Layout, Size, streamed, title_of
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum, sum_of
from loopgraph.integration.integral_sum import IntegralSum
from loopgraph.jobs.pieces import Workers
from loopgraph.kinematics.point import Point
from loopgraph.progress import track
from loopgraph.resources import check_room, free_disk
from loopgraph.wording import counted, size_in_bytes

Writable = DiagramSum | Diagram | Iterable[Diagram] | Expansion | IntegralSum | Point
Target = PathLike | IO[str]

_LAYOUTS: dict[str, type[Layout]] = {
    "text": expressions.Text,
    "latex": expressions.Latex,
    "form": form.Form,
    "form-diagrams": FormDiagrams,
    "mathematica": expressions.Mathematica,
    "json": expansions.Json,
    "pysecdec": pysecdec.PySecDec,
    "kira": kira.Kira,
    "feyncalc": integrals.FeynCalc,
}
_GRAPHS = {
    "graphml": diagrams.as_graphml,
    "dot": diagrams.as_dot,
    "diagrams-json": diagrams.as_json,
}
FORMATS = (*_LAYOUTS, *_GRAPHS)

PACKING = 8  # the factor that gzip saves on an expression
WORTH_SAYING = 100_000  # terms: a second or more

_SUFFIXES = {
    "latex": (".tex",),
    "form-diagrams": (".diagrams.frm", ".diagrams.h"),
    "form": (".frm", ".form", ".h"),
    "mathematica": (".m", ".wl"),
    "diagrams-json": (".diagrams.json",),
    "json": (".json",),
    "graphml": (".graphml",),
    "dot": (".dot", ".gv"),
}


def write(
    obj: Writable,
    path_or_stream: Target,
    format: str | None = None,
    *,
    average: bool = True,
    on_shell: bool | None = None,
    executor: Workers | None = None,
    folder: PathLike | None = None,
    name: str | None = None,
) -> None:
    """Write a sum, diagrams, an expansion or a point. A file appears whole or not at all.

    Parameters
    ----------
    obj
        A `DiagramSum`, a `Diagram` or a graph, a list of those, an `Expansion` or a `Point`. Or
        the result of `integrals`, which takes ``text``, ``form``, ``mathematica`` and the families.
    path_or_stream
        A file's name or an open text stream; for ``kira``, a folder's name. A name that ends
        in ``.gz`` is compressed.
    format
        An expression: ``text``, ``latex``, ``form``, ``mathematica`` or ``json``. Integrals of
        a family: ``pysecdec``, ``kira`` or ``feyncalc``. Diagrams: ``graphml``, ``dot`` or
        ``diagrams-json``. By default the file's suffix decides, and otherwise it is ``text``.
        ``form-diagrams`` is for FORM, with each diagram a product of vertices and propagators.
        A point is always ``json``.
    average
        Write out the average over the L! labellings of the faces, which equals ``evaluate``.
        False keeps one labelling, which has the same integral; so do ``json`` and the families.
    on_shell
        Whether to use k_i^2 = 0 and e_i.k_i = 0; by default, as the sum was made.
    executor
        A `concurrent.futures.Executor` or a Dask client that expands the numerators. The output
        does not depend on it.
    folder
        Keeps the finished pieces of the expansion, so that the same call can resume.
    name
        What a file for FORM calls the expression; by default, ``integrand``.

    Examples
    --------
    >>> import sys
    >>> import loopgraph as lg
    >>> write(lg.kernel(1, "cb"), sys.stdout, "form")  # doctest: +ELLIPSIS
    * This is kernel(1, 'cb'), written by loopgraph ...
    Local integrand =
    + (
      + k1.k1
    ) * prop(l1) * prop(l1+k1)
    ;
    .sort
    * end: 1 term over 1 denominator
    """
    deliver(obj, path_or_stream, format, average, on_shell, executor, folder, called=name)


def deliver(
    obj: Writable,
    target: Target,
    format: str | None,
    average: bool,
    on_shell: bool | None,
    executor: Workers | None,
    folder: PathLike | None,
    announce: Callable[[str], None] = lambda text: None,
    called: str | None = None,
) -> str:
    """`write`, which can `announce` the size to expect, and says in a few words what it wrote."""
    name = _format(obj, target, format)
    if average not in (True, False):
        raise InputError(f"average must be True or False, not {brief(average)}")
    if on_shell not in (True, False, None):
        raise InputError(f"on_shell must be True, False or None, not {brief(on_shell)}")
    called = _expression_name(called, name)
    _check_target(target, name)
    if isinstance(obj, Point):
        if name != "json":
            raise InputError(f"a point is written as json, not as {name}")
        _send([point_text(obj)], target)
        return "a point, as json"
    if isinstance(obj, IntegralSum):
        scalars.check(obj, name)
        if name == "kira" and isinstance(target, str | os.PathLike):
            scalars.write_folder(obj, target)
        else:
            texts = scalars.as_form(obj, called) if name == "form" else scalars.TEXTS[name](obj)
            _send(texts, target)
        return f"{scalars.summary(obj)}, as {name}"
    source = obj if isinstance(obj, DiagramSum | Expansion) else _diagrams(obj)
    if name in _GRAPHS or name == "form-diagrams":
        if isinstance(source, Expansion):
            raise InputError(f"{name} holds diagrams, and an expansion has none: write the sum")
        if name in _GRAPHS:
            theories = [d.model for d in source] if isinstance(source, list) else source._models
            _send(_GRAPHS[name](_numbered(source), _title(source), theories), target)
        else:
            whole = sum_of(source) if isinstance(source, list) else source
            products = FormDiagrams.of(whole, bool(average), on_shell, called)
            _send(products.texts(_numbered(source)), target)
        return f"{counted(len(source), 'diagram')}, as {name}"
    layout, total = _LAYOUTS[name], sum_of(source) if isinstance(source, list) else source
    loops = total.signature.loops if isinstance(total, Expansion) else total.loops
    if issubclass(layout, integrals.Integrals) and not loops:
        raise InputError(f"{name} holds loop integrals, and a tree has none: write an expression")
    unlimited = isinstance(source, DiagramSum) and source.limit is None
    foresee = partial(_foresee, None if unlimited else target, folder, announce)
    average = bool(average)
    with streamed(total, layout, average, on_shell, executor, folder, foresee, called) as stream:
        own = stream.layout
        if isinstance(own, kira.Kira) and isinstance(target, str | os.PathLike):
            count = kira.write_folder(target, {kira.SUM: stream}, own.tensors.family, own.rules)
            return f"{counted(count, 'integral')} for {stream.summary}, as {name}"
        _send(own.merged(stream) if isinstance(own, pysecdec.PySecDec) else stream, target)
        return f"{stream.summary}, as {name}"


def scalar_format(
    target: Target, format: str | None, called: str | None, loops: int, modulus: int | None
) -> str:
    """The format for scalar integrals, with all else checked before the work of finding them."""
    name = _format([], target, format)
    scalars.check_format(name, loops, modulus)
    _check_target(target, name)
    if called is not None:
        _LAYOUTS[name].check_name(called)
    return name


def _expression_name(given: str | None, format: str) -> str:
    if given is None:
        return NAME
    if checked := _LAYOUTS.get(format, Layout).check_name(given):
        return checked
    warn(f"the name {brief(given)} is not used: a file in the format {format} names no expression")
    return NAME


def _title(source: DiagramSum | list[Diagram]) -> str:
    return counted(len(source), "diagram") if isinstance(source, list) else title_of(source)


def _numbered(source: DiagramSum | list[Diagram]) -> Iterable[tuple[int, Diagram]]:
    """Each diagram with its index, or with its position where several sums share indices."""
    indices: Sequence[int] = range(len(source)) if isinstance(source, list) else source.indices
    if not isinstance(indices, range) and len(set(indices)) < len(indices):
        indices = range(len(source))
    return zip(indices, track(source, "writing", len(source)), strict=True)


def _foresee(
    target: Target | None, folder: PathLike | None, announce: Callable[[str], None], size: Size
) -> None:
    """Say how large a long file will be, and refuse one for which the disk has no room."""
    file = Path(target) if isinstance(target, str | os.PathLike) else None
    packed = size.bytes / PACKING
    stored = packed if file and is_compressed(file) else size.bytes
    if size.terms > WORTH_SAYING:
        announce(f"expecting about {size.terms:.2g} terms in {size_in_bytes(stored)}")
    if file is not None:
        advice = (
            "Make room, end the name in .gz, or write one labelling of the faces with "
            "--no-average; --limit none (in Python: limit=None) skips this check"
        )
        pieces = packed * (folder is not None and not Path(folder).exists())
        check_room(f"{size.terms:.2g} terms", stored + pieces, free_disk(file), "disk", advice)


def _format(obj: Writable, target: Target, format: str | None) -> str:
    if format is not None:
        return one_of("format", format.lower() if isinstance(format, str) else format, FORMATS)
    default = "json" if isinstance(obj, Point) else "text"
    if not isinstance(target, str | os.PathLike):
        return default
    file = Path(target).name.lower().removesuffix(".gz")
    for name, ends in _SUFFIXES.items():
        if file.endswith(ends):
            return name
    check_suffix(target, default, ", ".join(ends[0] for ends in _SUFFIXES.values()))
    return default


def _check_target(target: Target, name: str) -> None:
    if isinstance(target, str | os.PathLike):
        (kira.check_folder if name == "kira" else check_writable)(target)
    elif name == "kira":
        raise InputError("kira is several files: name a folder for them (on the command line, -o)")
    elif not hasattr(target, "write") or isinstance(target, io.RawIOBase | io.BufferedIOBase):
        raise InputError(f"expected a file's name or a text stream, not {brief(target)}")


def _diagrams(obj: Any) -> list[Diagram]:
    from loopgraph.graphs.drawings import diagrams_of, is_graph  # networkx is slow to load

    alone = is_graph(obj) or isinstance(obj, str) or not isinstance(obj, Iterable)
    found = []
    for item in [obj] if alone else obj:
        if not isinstance(item, Diagram) and not is_graph(item):
            raise InputError(
                f"cannot write {brief(item)}: expected a sum, diagrams, an expansion or a point"
            )
        found += [item] if isinstance(item, Diagram) else diagrams_of(item)
    return found


def _send(texts: Iterable[str], target: Target) -> None:
    if isinstance(target, str | os.PathLike):
        with whole_file(target) as stream:
            stream.writelines(texts)
        return
    for text in texts:
        target.write(text)
    if hasattr(target, "flush"):
        target.flush()
