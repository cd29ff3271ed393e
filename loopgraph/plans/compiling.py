"""What the compiled loops share. Like them, this loads numba, which takes a while."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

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
            return numba.njit(signature, nogil=True, cache=True)(function)
        except Exception:  # no folder for the cache can be written, or what is there is damaged
            return numba.njit(signature, nogil=True)(function)

    return decorate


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
