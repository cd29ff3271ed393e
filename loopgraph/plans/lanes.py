"""A plan replayed in real or complex floats, on several points at once: one in each *lane*.

numba keeps a running sum in the processor's vector registers only if it is told to. So the first
half of this file gives it a type for all the lanes of a number, and four operations on that.
"""

# mypy: allow-untyped-defs

import numpy as np
from llvmlite import ir
from numba import types, uint64
from numba.extending import intrinsic, models, register_model

from loopgraph.kinematics.numbers import Array
from loopgraph.plans.compiling import PROGRAM, compiled, on_cores
from loopgraph.plans.sums import Sums

LANES = 16
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_CACHE_LINE = 64  # bytes


class _Lanes(types.Type):
    pass


_lanes = _Lanes("loopgraph.lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context, builder, kind, array, row):
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@intrinsic
def _all(_, number):
    """One number in every lane."""

    def build(context, builder, signature, arguments):
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lanes(types.float64), build


@intrinsic
def _load(_, registers, row):
    def build(context, builder, signature, arguments):
        return builder.load(_address(context, builder, registers, *arguments), align=8)

    return _lanes(registers, uint64), build


@intrinsic
def _store(_, registers, row, value):
    def build(context, builder, signature, arguments):
        builder.store(arguments[2], _address(context, builder, registers, *arguments[:2]), align=8)

    return types.void(registers, uint64, _lanes), build


@intrinsic
def _add(_, total, sign, a, b):
    """total + sign a b, in each lane."""

    def build(context, builder, signature, arguments):
        total, sign, a, b = arguments
        product = builder.fmul(builder.fmul(sign, a), b, flags=["contract"])
        return builder.fadd(total, product, flags=["contract"])

    return _lanes(_lanes, _lanes, _lanes, _lanes), build


@compiled(f"void({PROGRAM}, f8[:, ::1], f8[:, ::1], f8[:, ::1])")
def _run(targets, starts, left, right, signs, looped, steady, _, inputs, registers, results):
    """A complex number takes two columns of `inputs` and `results`, and two rows of `registers`."""
    parts = results.shape[1]
    for first in range(0, len(inputs), LANES):
        begin = steady if first else 0
        for place in range(inputs.shape[1]):
            fixed = not looped[place >> (parts - 1)]
            for lane in range(LANES):
                number = inputs[min(first + lane, len(inputs) - 1), place]
                if fixed and registers[place, lane] != number:
                    begin = 0
                registers[place, lane] = number
        for step in range(uint64(begin), uint64(len(targets))):
            real = imaginary = _all(0)
            products = range(uint64(starts[step]), uint64(starts[step + uint64(1)]))
            if parts == 1:
                for i in products:
                    a, b = _load(registers, left[i]), _load(registers, right[i])
                    real = _add(real, _all(signs[i]), a, b)
                _store(registers, targets[step], real)
                continue
            for i in products:
                a, b = _load(registers, 2 * left[i]), _load(registers, 2 * right[i])
                ia, ib = _load(registers, 2 * left[i] + 1), _load(registers, 2 * right[i] + 1)
                real = _add(_add(real, _all(signs[i]), a, b), _all(-signs[i]), ia, ib)
                imaginary = _add(_add(imaginary, _all(signs[i]), a, ib), _all(signs[i]), ia, b)
            _store(registers, 2 * targets[step], real)
            _store(registers, 2 * targets[step] + 1, imaginary)
        for lane in range(min(LANES, len(inputs) - first)):
            for part in range(parts):
                results[first + lane, part] = registers[parts * targets[-1] + part, lane]


def replay(plan: Sums, inputs: Array) -> Array:
    """The result for each row of inputs."""
    program, parts = plan.program, inputs.itemsize // 8

    def run(share: Array) -> Array:
        size = parts * program.registers * LANES
        room = np.empty(size + _CACHE_LINE // 8)
        registers = room[-room.ctypes.data % _CACHE_LINE // 8 :][:size].reshape(-1, LANES)
        results = np.empty((len(share), parts))
        _run(*program, share.view(float), registers, results)
        return results.view(inputs.dtype)[:, 0]

    return on_cores(run, inputs, parts**2 * len(plan), LANES)
