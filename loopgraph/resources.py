"""How much memory and disk a job may use, so that one that cannot fit is refused at once."""

import os
import shutil
import sys
from contextlib import suppress
from math import inf
from pathlib import Path

from loopgraph.errors import TooLargeError, warn
from loopgraph.wording import size_in_bytes

MARGIN = 2  # the factor by which an estimate may be too high


def free_memory() -> float:
    """The bytes that this process may still take, or infinity where the system does not say."""
    bounds, used = [inf], _kilobytes("/proc/self/status")
    with suppress(AttributeError, ValueError, OSError):
        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    if "MemAvailable" in (machine := _kilobytes("/proc/meminfo")):
        bounds.append(machine["MemAvailable"] + machine.get("SwapFree", 0))
    if sys.platform != "win32":
        import resource

        for kind, name in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (most := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                bounds.append(most - used.get(name, 0))
    return min(*bounds, _control_group() - used.get("VmRSS", 0))


def _kilobytes(path: str) -> dict[str, int]:
    """The sizes that one of Linux's status files lists, in bytes."""
    with suppress(OSError):
        rows = (line.split() for line in Path(path).read_text().splitlines())
        return {row[0][:-1]: 1024 * int(row[1]) for row in rows if row[2:] == ["kB"]}
    return {}


def _control_group() -> float:
    """The limit that a container or a batch system has set."""
    bounds = [inf]
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            group = Path(line.partition(":/")[2])
            for folder in (group, *group.parents):
                for name in (folder / "memory.max", "memory" / folder / "memory.limit_in_bytes"):
                    with suppress(OSError, ValueError):  # absent, or "max"
                        bounds.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(bounds)


def free_disk(path: Path) -> float:
    """The bytes that are free where a file would be written; a pipe or a device has no limit."""
    if path.exists() and not path.is_file() and not path.is_dir():
        return inf
    with suppress(OSError):
        return shutil.disk_usage(path if path.is_dir() else path.resolve().parent).free
    return inf


def check_room(what: str, needed: float, free: float, place: str, advice: str) -> None:
    """Refuse a job whose estimated size cannot fit, and warn of one that may not."""
    message = (
        f"{what} would take about {size_in_bytes(needed)} of {place}, and "
        f"{size_in_bytes(free)} is free. {advice}"
    )
    if needed > MARGIN * free:
        raise TooLargeError(f"too large: {message}")
    if needed > free:
        warn(f"this may not fit: {message}")
