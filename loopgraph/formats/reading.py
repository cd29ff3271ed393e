"""`read`: our own JSON and GraphML files, whichever kind they are."""

from loopgraph.algebra.expansion import Expansion
from loopgraph.errors import InputError, whole_number
from loopgraph.files import PathLike
from loopgraph.formats import diagrams, documents, expansions, points
from loopgraph.graphs.diagram import Diagram
from loopgraph.kinematics.point import Point


def read(path: PathLike, *, limit: int | None = 100_000_000) -> Expansion | list[Diagram] | Point:
    """Load a file that `write` made in the format ``json``, ``diagrams-json`` or ``graphml``.

    Nothing in the file is evaluated as code.

    Parameters
    ----------
    path
        The file. It says itself whether it holds an expansion, diagrams or a point.
    limit
        Refuse a file of more bytes than this; None for no limit.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import loopgraph as lg
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "kernel.json")
    ...     lg.write(lg.kernel(2, 2), path)
    ...     read(path) == lg.kernel(2, 2).expand()
    True
    """
    if limit is not None:
        limit = whole_number("limit", limit, 1)
    with documents.located(path):
        text = documents.read_text(path, limit, ". To read it anyway, pass limit=BYTES or None")
        if text.lstrip().startswith("<"):
            from loopgraph.formats.graphml import diagrams_in  # networkx is slow to load

            return diagrams_in(text)
        document = documents.parsed(text)
        name = documents.member(document, "format")
        kind = str(name).strip().lower()
        if name is None or kind == points.NAME:
            return points.point_from(document)
        if kind not in (expansions.NAME, diagrams.NAME):
            raise InputError(
                f"cannot read the format {documents.brief(name)}, only {expansions.NAME}, "
                f"{diagrams.NAME} and {points.NAME}"
            )
        documents.check_version(document)
        if kind == diagrams.NAME:
            return diagrams.diagrams_from(document)
        return expansions.expansion_from(document, limit)
