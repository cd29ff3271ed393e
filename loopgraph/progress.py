"""Progress bars for long loops: off by default, on inside `show_progress`."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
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


def long_work(long: bool) -> AbstractContextManager[None]:
    """Turn the bars on for work that is known to be `long`, unless they are set off."""
    return show_progress() if long and _shown.get() is None else nullcontext()


def track(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Pass `items` through, with a bar if bars are on."""
    if not _shown.get():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, delay=0.5, leave=False, unit="")
