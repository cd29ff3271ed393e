"""What the compiled loops share. Like them, this loads numba, which takes a while."""

import hashlib
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np

from loopgraph.kinematics.numbers import Array

Loop = Callable[..., object]

#: The types of the fields of a `Program`.
PROGRAM = "u4[::1], u4[::1], u4[::1], u4[::1], i1[::1], b1[::1], i8, i8"
_WORTH_A_THREAD = 10**7  # multiply-adds


def compiled(signature: str) -> Callable[[Loop], Loop]:
    """Compile a function, or load it from numba's cache. It lets other threads run."""

    def decorate(function: Loop) -> Loop:
        try:
            return _cached(function, signature)
        except Exception:  # no folder for the cache can be written
            return numba.njit(signature, nogil=True)(function)

    return decorate


def _cached(function: Loop, signature: str) -> Loop:
    """numba runs whatever its cache holds. So a checksum is kept, and what fails it is deleted."""
    loop = numba.njit(nogil=True, cache=True)(function)
    folder = Path(str(loop.stats.cache_path))
    name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    seal = folder / f"{name}.{python}.sha256"

    def files() -> list[Path]:
        return sorted(folder.glob(f"{name}-*.{python}*.nb[ic]"))

    def checksum() -> bytes:
        return hashlib.sha256(b"".join(file.read_bytes() for file in files())).digest()

    sealed = seal.read_bytes() if seal.exists() else None
    if sealed != checksum():
        for file in files():
            file.unlink(missing_ok=True)
    loop.compile(signature)
    loop.disable_compile()  # so that arguments are converted to the signature
    if sealed != checksum():
        seal.write_bytes(checksum())
    return loop


def cores() -> int:
    """The cores that this process may use, or else NUMBA_NUM_THREADS."""
    return numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]


def on_cores(run: Callable[[Array], Array], inputs: Array, cost: int, lanes: int) -> Array:
    """Run on the rows of `inputs`, which take `cost` multiply-adds each, in equal shares.

    The threads end with the call. Those of numba's own pool could not be forked or shared.
    """
    count = min(cores(), len(inputs) // lanes, len(inputs) * cost // _WORTH_A_THREAD)
    if count < 2:
        return run(inputs)
    share = -(-len(inputs) // (count * lanes)) * lanes
    shares = [inputs[start : start + share] for start in range(0, len(inputs), share)]
    with ThreadPoolExecutor(count) as pool:
        return np.concatenate(list(pool.map(run, shares)))
