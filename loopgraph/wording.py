"""Wording that messages, captions and files share."""

from collections.abc import Sequence


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as ``1 term`` or ``2,048 topologies``."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{number:,} {noun if number == 1 else plural}"


def listing(items: Sequence[str], last: str = "and") -> str:
    """Some names as in ``g, b and c``."""
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def size_in_bytes(size: float) -> str:
    """A size such as ``340 kB`` or ``1.4 GB``."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 995 or unit == "TB":
            break
        size /= 1000
    return f"{max(size, 0):.2g} {unit}" if size < 10 else f"{size:,.0f} {unit}"


def duration(seconds: float) -> str:
    """A rough time, such as ``3 minutes`` or ``20 hours``."""
    for unit, length in ("day", 86_400), ("hour", 3600), ("minute", 60):
        if seconds >= 2 * length:
            return counted(round(seconds / length), unit)
    return counted(round(seconds), "second")
