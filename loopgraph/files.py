"""Writing a file whole or not at all."""

import glob
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from loopgraph.errors import InputError

PathLike = str | os.PathLike[str]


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


def discard_drafts(path: Path) -> None:
    """Delete what a killed `whole_file` left of its attempts at `path`."""
    path = path.resolve()
    for draft in path.parent.glob(f".{glob.escape(path.name[:100])}.{'[0-9a-f]' * 8}.part"):
        draft.unlink(missing_ok=True)


@contextmanager
def whole_file(path: PathLike, *, binary: bool = False) -> Iterator[IO[Any]]:
    """Open `path` for writing. It appears, or replaces an older file, only on success."""
    path = check_writable(path)
    mode, options = ("b", {}) if binary else ("", {"encoding": "utf-8", "newline": "\n"})
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        with open(path, "w" + mode, **options) as stream:  # type: ignore[call-overload]
            yield stream
        return
    path = path.resolve()  # write through a symbolic link
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with open(draft, "x" + mode, **options) as stream:  # type: ignore[call-overload]
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
