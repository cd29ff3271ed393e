"""Writing a file whole or not at all, and what its suffix says."""

import glob
import gzip
import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from loopgraph.errors import InputError, warn

PathLike = str | os.PathLike[str]

# Suffixes that promise a certain content.
_FORMATS = "csv tsv json yaml yml xml html htm tex m wl nb frm graphml dot gv pdf png svg xlsx npy"
_ARCHIVES = ("zip", "bz2", "xz", "zst", "tgz", "7z")


def is_compressed(path: PathLike) -> bool:
    """Whether the name asks for gzip."""
    return os.fspath(path).lower().endswith(".gz")


def suffix_of(path: PathLike | None) -> str:
    """The suffix that names a file's format, without its dot, and before any ``.gz``."""
    return Path(Path(path or "").name.lower().removesuffix(".gz")).suffix[1:]


def check_suffix(path: PathLike, content: str, choices: str = "") -> None:
    """Warn if the suffix promises a format, though the file will hold `content`."""
    if suffix_of(path) in _FORMATS.split():
        known = f" The suffixes that choose a format here are {choices}." * bool(choices)
        warn(f"{path} will hold {content}, whatever its suffix .{suffix_of(path)} says.{known}")


def check_writable(path: PathLike) -> Path:
    """Say, before any work is done, why `path` could not be written."""
    if os.fspath(path).endswith(("/", os.sep)):
        raise InputError(f"cannot write {path}: it names a folder")
    path = Path(path)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: no permission")
    return path


def same_file(one: Path, other: Path) -> bool:
    """Whether two names lead to one file, which need not exist yet. A terminal or pipe is none."""
    if one.exists() and other.exists():
        return one.is_file() and one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


def discard_drafts(path: Path) -> None:
    """Delete what a killed `whole_file` left of its attempts at `path`."""
    path = path.resolve()
    for draft in path.parent.glob(f".{glob.escape(path.name[:100])}.{'[0-9a-f]' * 8}.part"):
        draft.unlink(missing_ok=True)


@contextmanager
def whole_file(path: PathLike, *, binary: bool = False) -> Iterator[IO[Any]]:
    """Open `path` for writing. It appears, or replaces an older file, only on success.

    Text is compressed if the name ends in ``.gz``.
    """
    path = check_writable(path)
    if suffix_of(path) in _ARCHIVES:
        warn(f"{path} will not be packed as its suffix says: only .gz is")
    with _replacing(path) as raw, ExitStack() as stack:
        if binary:
            yield raw
            return
        sink: Any = raw
        if is_compressed(path):  # with no name or time, so that equal text gives equal files
            sink = stack.enter_context(gzip.GzipFile("", "wb", 4, raw, mtime=0))
        text = io.TextIOWrapper(sink, "utf-8", newline="\n")
        stack.callback(text.detach)  # which flushes it, and leaves the file open
        yield text


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        with open(path, "wb") as stream:
            yield stream
        return
    path = path.resolve()  # write through a symbolic link
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
