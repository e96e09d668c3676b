"""The kernel's entry points, with their signatures. `cache` compiles or loads them."""

import math
from typing import Any

import numpy as np
from numba import carray, types

from bayesfatigue.compute.kernel import PLAN_WIDTH, Array, lay_out, run, workspace
from bayesfatigue.compute.newton import maximise


def plan_for(code: Array, blocks: Array, height: int) -> Array:
    return lay_out(code, blocks, height)


def evaluate(plan: Array, constants: Array, table: Array, x: Array, gradient: Array) -> float:
    return run(plan, constants, table, x, workspace(plan), gradient)


def maximise_each(
    code: Array, constants: Array, tables: Array, blocks: Array,
    x: Array, low: Array, high: Array, heights: Array,
) -> None:  # fmt: skip
    """For each table, climb from each of its starts x[table, start]."""
    for i in range(len(tables)):
        plan = lay_out(code, blocks[i], blocks[i, -1])
        for start in range(x.shape[1]):
            heights[i, start] = maximise(plan, constants, tables[i], x[i, start], low[i], high[i])


def log_density(size: int, x: Any, gradient: Any, value: Any, packed: Any) -> int:
    """nutpie's callback. `packed` is three lengths, then the plan, constants and table."""
    lines, fixed, cells = int(packed[0]), int(packed[1]), int(packed[2])
    end = 3 + lines * PLAN_WIDTH
    whole = carray(packed, end + fixed + cells)
    plan = whole[3:end].view(np.int64).reshape(lines, PLAN_WIDTH)
    constants, table = whole[end : end + fixed], whole[end + fixed :]
    value[0] = run(plan, constants, table, carray(x, size), workspace(plan), carray(gradient, size))
    check = value[0]
    for j in range(size):
        check += gradient[j]
    return 0 if math.isfinite(check) else 3  # a positive code is a divergence, not an abort


def copy_draw(size: int, _size: int, x: Any, out: Any, _packed: Any) -> int:
    """nutpie's callback for storing a draw."""
    for j in range(size):
        out[j] = x[j]
    return 0


_f, _i, _n = types.float64, types.int64, types.uint64
_pointer = types.CPointer(_f)
SIGNATURES = {
    plan_for: _i[:, ::1](_i[:, ::1], _i[::1], _i),
    evaluate: _f(_i[:, ::1], _f[::1], _f[::1], _f[::1], _f[::1]),
    maximise_each: types.void(
        _i[:, ::1], _f[::1], _f[:, ::1], _i[:, ::1], _f[:, :, ::1], *[_f[:, ::1]] * 3
    ),
}
CALLBACK_SIGNATURES = {
    log_density: _i(_n, *[_pointer] * 4),
    copy_draw: _i(_n, _n, *[_pointer] * 3),
}
