"""Whether a plan, and numba, repay what they cost; and the plans that are kept for later calls.

The costs are rough, in seconds, and come from the size of the job alone. No clock is read, so a
program takes the same routes, and rounds in the same way, each time that it runs.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from itertools import count

from loopgraph.errors import warn
from loopgraph.graphs.listing import Listing
from loopgraph.kinematics.request import Estimate, Request
from loopgraph.plans.plan import Plan
from loopgraph.plans.replay import replayed
from loopgraph.plans.tape import TapeFull
from loopgraph.resources import free_memory

# For each step of `size.log_steps`: a call without a plan, each of its points, and the recording.
CALL, FLOAT, RESIDUE, RECORDING = 1.1e-6, 4e-8, 2.5e-6, 6e-6
DEARER = {0: 35, 1: 4}  # by loops: there a step stands for more calls, on smaller tensors
UNNOTICED = 0.15  # a single float point does not wait for a recording this short to be repaid
LOADING = 0.15  # the work that brings in numba: a third of its start-up, as more will follow
LONGEST = 32  # components of a vector, each of which is an input
MOST_NODES, BYTES_A_NODE = 4 * 10**6, 600  # while one plan is being recorded
MOST_PRODUCTS, MOST_SUMS = 2 * 10**7, 64  # in all the plans that are kept


@dataclass
class _Account:
    """What the calls for one sum would have cost without numba, and its plans by dimension."""

    calls: float = 0
    points: float = 0
    plans: dict[int, Plan] = field(default_factory=dict)
    too_large: bool = False
    last_call: int = 0


# There is no lock, which a fork could leave held: at worst, two threads record the same plan.
_accounts: dict[tuple[object, ...], _Account] = {}
_calls = count()


def by_plans(total: Listing, request: Request, steps: float) -> Estimate | None:
    """The value of a sum of about `steps` steps, in floats or modulo a prime; or None."""
    p = request.modulus
    lengths = request.dimensions(in_components=True)
    if request.longest > LONGEST or (p and not _fits_a_word(total, p)):
        return None
    # A copy of the listing is the same for a sum made anew, and holds no table of diagrams.
    key = replace(total, limit=None), request.signs(request.longest), lengths, p is None
    account = _accounts.setdefault(key, _Account())
    account.last_call = next(_calls)
    if len(_accounts) > MOST_SUMS:
        _forget_oldest()
    route = _route(account, request, steps * len(lengths))
    if route == "plain" or account.too_large:
        return None
    if not account.plans:
        try:
            room = min(MOST_NODES, free_memory() / 2 / BYTES_A_NODE)
            account.plans = {d: Plan(total, request.signs(d), room) for d in lengths}
        except TapeFull:
            account.too_large = True
            return None
        _forget_oldest()
    return replayed(account.plans, request, route == "numba")


def _route(account: _Account, request: Request, steps: float) -> str:
    """Enter a call in its account, and choose "plain" for no plan, "numpy" or "numba"."""
    point = request.point
    weight = 3 if account.calls else 1  # a second call foretells many
    calls = steps * DEARER.get(point.loops, 1)
    recording = 0 if account.plans else calls * RECORDING
    account.calls += weight * calls * CALL
    if request.modulus is None and point.batch is None:
        account.points += steps * FLOAT  # about what numba would save over NumPy
        if recording > max(account.calls, UNNOTICED):
            return "plain"
        return "numba" if account.points >= LOADING and _loads("lanes") else "numpy"
    floats = FLOAT * (5 if point.loops > 2 else 1)  # whose tensors then outgrow the cache
    account.points += weight * steps * (RESIDUE if request.modulus else floats) * (point.batch or 1)
    loop = "residues" if request.modulus else "lanes"
    loading = 0 if f"loopgraph.plans.{loop}" in sys.modules else LOADING
    repaid = account.calls + account.points >= max(recording, loading)
    return "numba" if repaid and _loads(loop) else "plain"


def _fits_a_word(total: Listing, p: int) -> bool:
    """Whether a prime is odd, is below 2^63, and divides no denominator of the rules."""
    nf_over_n, xi, couplings = total.parameters
    below = [x.denominator for x in (nf_over_n, xi) if x is not None]
    below += [total.model.rule(word, couplings).denominator for word in total.model.vertices]
    return max(total.loops, 2) < p < 2**63 and all(x % p for x in below)


@cache
def _loads(loop: str) -> bool:
    """Whether a compiled loop can be had. numba can lag behind a new NumPy, or be turned off.

    It is loaded by another thread. Ctrl-C reaches only the main one, so it ends the wait, but
    cannot leave numba half imported.
    """
    loader = ThreadPoolExecutor(1)
    try:
        return loader.submit(_load, loop).result()
    except ImportError:
        return False
    except Exception as error:  # such as that for NUMBA_NUM_THREADS=0
        warn(f"numba cannot be used, so large batches are slow. It says: {error}")
        return False
    finally:
        loader.shutdown(wait=False)


def _load(loop: str) -> bool:
    if import_module("numba").config.DISABLE_JIT:
        return False
    import_module(f"loopgraph.plans.{loop}")
    return True


def _forget_oldest() -> None:
    """Keep the newest account, and as many before it as there is room for."""
    products = 0
    newest_first = sorted(_accounts.copy().items(), key=lambda item: -item[1].last_call)
    for age, (key, account) in enumerate(newest_first):
        products += sum(map(len, account.plans.values()))
        if age and (age >= MOST_SUMS or products > MOST_PRODUCTS):
            _accounts.pop(key, None)
