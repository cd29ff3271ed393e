"""How large the terms of a plan are, which tells how much of its result can be rounding.

Put the squared size of each input in its place, and make every sign +. The plan then gives the
sum of the squares of all the terms of its result. If the components of a vector all get the same
size, most entries of a tensor become equal, and only one of them needs to be computed.
"""

import numpy as np

from loopgraph.plans.sums import Sums
from loopgraph.plans.tape import Integers


def sizes_of(plan: Sums, groups: Integers) -> Sums:
    """The sums that give the squared size of the result.

    Parameters
    ----------
    groups
        For each input of `plan`, the input of the new list that stands for it, counting upwards.
        Input 1 is the constant 1.
    """
    first_alike = _first_alike(plan, groups)
    is_first = first_alike == np.arange(len(first_alike))
    is_first[-1] = True  # the result has to stay the last
    renamed = (is_first.cumsum() - 1)[first_alike]
    kept = is_first[plan.inputs :]
    in_kept = kept.repeat(plan.counts)
    owners = np.arange(kept.sum()).repeat(plan.counts[kept])
    factors = np.sort([renamed[plan.left[in_kept]], renamed[plan.right[in_kept]]], axis=0)
    # Equal products of one sum become one, which has their number in the place of its sign.
    (owners, left, right), times = np.unique([owners, *factors], axis=1, return_counts=True)
    return Sums(
        looped=plan.looped[is_first[: plan.inputs]],
        counts=np.bincount(owners),
        depths=plan.depths[kept],
        left=left,
        right=right,
        signs=times.clip(max=np.iinfo(np.int8).max).astype(np.int8),
    )


def _first_alike(plan: Sums, groups: Integers) -> Integers:
    """For each node, the first that always has the same size. One random trial tells."""
    trial = np.random.default_rng(0).uniform(0.5, 1, groups[-1] + 1)
    trial[1] = 1
    added = Sums(plan.looped, plan.counts, plan.depths, plan.left, plan.right, abs(plan.signs))
    values = added.by_numpy(trial[groups])
    values[plan.inputs + plan.depths.argsort(kind="stable")] = values[plan.inputs :].copy()
    rounded = np.round(np.log(values), 11)  # since the order of a sum changes its last bits
    _, firsts, kinds = np.unique(rounded, return_index=True, return_inverse=True)
    return firsts[kinds]
