"""The folder in which the finished pieces of one job wait for the rest."""

import gzip
import hashlib
import re
import zlib
from contextlib import suppress
from pathlib import Path

from loopgraph.errors import InputError
from loopgraph.files import PathLike, whole_file
from loopgraph.jobs.cluster import fingerprint
from loopgraph.wording import counted

_LABEL = "job.txt"
_BY = ", by loopgraph "


class Store:
    """The pieces of the job `name`. A folder that holds anything else is refused.

    That includes the pieces of the same job by other code, be it only an edited checkout.
    """

    def __init__(self, folder: PathLike, name: str, count: int) -> None:
        self.folder, self.count = Path(folder), count
        label = f"{name}, in {counted(count, 'piece')}{_BY}{fingerprint()}"
        self.stamp = hashlib.sha256(label.encode()).hexdigest()[:12]
        if not self.folder.parent.is_dir() or self.folder.is_file():
            raise InputError(f"cannot keep pieces in {self.folder}: no such folder can be made")
        self.folder.mkdir(exist_ok=True)
        advice = "Finish that job, delete the folder, or choose another with --work-dir"
        if (self.folder / _LABEL).exists():
            other = (self.folder / _LABEL).read_text("utf-8", errors="replace").strip()
            if other != label:
                if other.partition(_BY)[0] == label.partition(_BY)[0]:
                    advice = (
                        "Only the code differs, which may have changed the pieces: delete the "
                        "folder, or finish the job with that code"
                    )
                raise InputError(
                    f"{self.folder} holds the pieces of another job: {other[:300]}. "
                    f"This job is {label}. {advice}"
                )
        own = re.compile(rf"{_LABEL}|{self.stamp}-\d+\.gz")
        draft = re.compile(rf"\.({own.pattern})\.\w+\.part")
        for path in sorted(self.folder.iterdir()):
            if draft.fullmatch(path.name):  # left by a kill
                path.unlink()
            elif not own.fullmatch(path.name):
                raise InputError(f"{path} is no piece of this job ({label}). {advice}")
        if not (self.folder / _LABEL).exists():
            with whole_file(self.folder / _LABEL) as stream:
                print(label, file=stream)

    def path(self, index: int) -> Path:
        """Where a piece is kept."""
        return self.folder / f"{self.stamp}-{index:06}.gz"

    def save(self, index: int, packed: bytes) -> None:
        """Keep a compressed piece, whole or not at all."""
        with whole_file(self.path(index), binary=True) as stream:
            stream.write(packed)

    def load(self, index: int) -> str | None:
        """A piece, unless it is missing or fails its checksum."""
        with suppress(FileNotFoundError, EOFError, gzip.BadGzipFile, zlib.error):
            if packed := self.path(index).read_bytes():
                return gzip.decompress(packed).decode()
        return None

    def remove(self) -> None:
        """Delete the job's files, and the folder if nothing else is in it."""
        for path in [*map(self.path, range(self.count)), self.folder / _LABEL]:
            path.unlink(missing_ok=True)
        with suppress(OSError):
            self.folder.rmdir()
