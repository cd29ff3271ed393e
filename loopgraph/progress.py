"""Progress bars for long loops: off by default, on inside `show_progress`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_shown = ContextVar[bool | None]("progress", default=None)


@contextmanager
def show_progress(shown: bool = True) -> Iterator[None]:
    """Draw a bar on standard error for each loop that runs longer than half a second."""
    token = _shown.set(shown)
    try:
        yield
    finally:
        _shown.reset(token)


@contextmanager
def long_work(long: bool) -> Iterator[None]:
    """Turn the bars on for work that is known to be `long`, unless they are set off."""
    token = _shown.set(True if long and _shown.get() is None else _shown.get())
    try:
        yield
    finally:
        _shown.reset(token)


def track(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Pass `items` through, with a bar if bars are on."""
    if not _shown.get():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, delay=0.5, leave=False, unit="")
