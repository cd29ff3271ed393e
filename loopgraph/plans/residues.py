"""Compiled arithmetic modulo an odd prime p below 2^63, and a plan replayed in it.

A number x is held in Montgomery's form, x 2^64 mod p, in which a product is reduced without a
division. A sum of products is gathered in two words, and reduced once.
"""

# mypy: ignore-errors
# (numba checks the types here, which are those of the machine.)

from collections.abc import Sequence

import numpy as np
from llvmlite import ir
from numba import njit, types, uint64
from numba.extending import intrinsic

from loopgraph.kinematics.numbers import Array
from loopgraph.plans.compiling import PROGRAM, compiled, on_cores
from loopgraph.plans.plan import Plan

LANES = 4  # points that share one pass through the program


def montgomery(p: int) -> tuple[int, int]:
    """`inverse`, which is 1/p mod 2^64, and `shift`, by which `times` puts a number in the form."""
    return pow(p, -1, 2**64), 2**128 % p


@intrinsic
def _multiply_add(_, high, low, a, b):
    """The two words of high 2^64 + low + a b. Python has no name for this instruction."""

    def build(context, builder, signature, words):
        high, low, a, b = (builder.zext(word, ir.IntType(128)) for word in words)
        half = ir.IntType(128)(64)
        total = builder.add(builder.or_(builder.shl(high, half), low), builder.mul(a, b))
        words = [builder.trunc(x, ir.IntType(64)) for x in (builder.lshr(total, half), total)]
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(uint64, 2)(uint64, uint64, uint64, uint64), build


@njit
def gathered(high: int, low: int, a: int, b: int, p: int) -> tuple[int, int]:
    """Add a b to a sum of two words, and keep the high one below p."""
    high, low = _multiply_add(high, low, a, b)
    return min(high, high - p), low  # a word that would be negative is huge


@njit
def reduced(high: int, low: int, p: int, inverse: int) -> int:
    """Two words, over 2^64, modulo p: take off the multiple of p that has the same low word."""
    result = high - _multiply_add(0, 0, low * inverse, p)[0]
    return min(result, result + p)


@njit
def times(a: int, b: int, p: int, inverse: int) -> int:
    """The product of two numbers in Montgomery's form."""
    high, low = _multiply_add(0, 0, a, b)
    return reduced(high, low, p, inverse)


@compiled("u8(u8[:, ::1], i8, i8[:, ::1], i8[::1], u8, u8, u8)")
def _prepare(
    inputs: Array, first: int, pairs: Array, metric: Array, p: int, inverse: int, shift: int
) -> int:
    """Put inputs in Montgomery's form, and squares in their last places. Return their product.

    The regions start at place `first`. `_invert` then needs only one over that product.
    """
    product, squares = times(uint64(1), shift, p, inverse), inputs.shape[1] - len(pairs)
    for point in range(len(inputs)):
        for place in range(squares):
            inputs[point, place] = times(inputs[point, place], shift, p, inverse)
        for line in range(len(pairs)):
            high = low = uint64(0)
            for axis in range(len(metric)):
                one = inputs[point, first + pairs[line, 0] * len(metric) + axis]
                x = one - inputs[point, first + pairs[line, 1] * len(metric) + axis]
                x = min(x, x + p)
                high, low = gathered(high, low, x, x if metric[axis] > 0 else p - x, p)
            inputs[point, squares + line] = reduced(high, low, p, inverse)
            product = times(product, inputs[point, squares + line], p, inverse)
    return product


@compiled("void(u8[::1], u8, u8, u8, u8)")
def _invert(numbers: Array, over_all: int, one: int, p: int, inverse: int) -> None:
    """Invert each number, given one over their product: 1/b = a/(a b), and 1/a = b/(a b)."""
    before, product = numbers.copy(), one
    for i in range(len(numbers)):
        before[i], product = product, times(product, numbers[i], p, inverse)
    for i in range(len(numbers) - 1, -1, -1):
        number, numbers[i] = numbers[i], times(over_all, before[i], p, inverse)
        over_all = times(over_all, number, p, inverse)


@compiled(f"void({PROGRAM}, u8[:, ::1], u8[:, ::1], u8[::1], u8, u8, u8)")
def _run(
    targets, starts, left, right, signs, looped, steady, _, inputs, registers, results, factor, p,
    inverse,
):  # fmt: skip
    """Run a `Program`. A last pass that is short of points repeats one."""
    lanes = min(LANES, len(inputs))
    for first in range(0, len(inputs), lanes):
        begin = steady if first else 0
        for lane in range(lanes):
            point = min(first + lane, len(inputs) - 1)
            for place in range(len(looped)):
                if not looped[place] and registers[lane, place] != inputs[point, place]:
                    begin = 0
                registers[lane, place] = inputs[point, place]
        for step in range(begin, len(targets)):
            for lane in range(lanes):
                high = low = uint64(0)
                for i in range(uint64(starts[step]), uint64(starts[step + 1])):
                    a, b = registers[lane, left[i]], registers[lane, right[i]]
                    high, low = gathered(high, low, a if signs[i] > 0 else p - a, b, p)
                registers[lane, targets[step]] = reduced(high, low, p, inverse)
        for lane in range(min(lanes, len(inputs) - first)):
            results[first + lane] = times(registers[lane, targets[-1]], factor, p, inverse)


def replay(
    plan: Plan, inputs: Array, first: int, signs: Sequence[int], factor: int, p: int
) -> Array | None:
    """`factor` times the result for each row of residues, or None if a point is on a pole.

    The inputs are those of the plan, with the regions from place `first` on. The places of the
    inverse squares are filled in here.
    """
    program, (inverse, shift) = plan.program, montgomery(p)
    pairs, metric = np.array(plan.pairs, np.int64).reshape(-1, 2), np.array(signs, np.int64)
    if not (product := _prepare(inputs, first, pairs, metric, p, inverse, shift)):
        return None
    squares = inputs[:, inputs.shape[1] - len(pairs) :]
    flat = squares.flatten()
    _invert(flat, pow(product, -1, p) * shift % p, 2**64 % p, p, inverse)
    squares[:] = flat.reshape(squares.shape)

    def run(share: Array) -> Array:
        registers = np.zeros((min(LANES, len(share)), program.registers), np.uint64)
        results = np.empty(len(share), np.uint64)
        _run(*program, share, registers, results, factor, p, inverse)
        return results

    return on_cores(run, inputs, 8 * len(plan), LANES)
