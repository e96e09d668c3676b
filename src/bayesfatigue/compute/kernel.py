"""Run a tape forwards for its value and backwards for its gradient. Compiled by Numba."""

import math
from typing import Any

import numpy as np
from numba import njit, uint64

from bayesfatigue.compute import trace as op

Array = np.ndarray
_INNER: dict[str, Any] = dict.fromkeys(("nogil", "no_cpython_wrapper", "no_cfunc_wrapper"), True)
inner_jit = njit(error_model="numpy", **_INNER)
# Counting references to the arrays would cost more than most instructions do.
_SWEEP: dict[str, Any] = {**_INNER, "forceinline": True, "_nrt": False}
sweep_jit = njit(error_model="numpy", **_SWEEP)

# The columns of a plan: where an instruction's result lies in the workspace, the two loops that
# make it, where each operand starts and how it strides through those loops, a bit for each operand
# that depends on the parameters, and whether it is plain scalar arithmetic.
# Indices are made unsigned throughout, which spares Numba's test for negative ones.
CODE, AT, OUTER, INNER, A, A_OUTER, A_INNER, B, B_OUTER, B_INNER, VARIES, SCALAR = range(12)
PLAN_WIDTH = 12


@inner_jit
def lay_out(code: Array, blocks: Array, height: int) -> Array:
    """The plan for a table of `height` rows, whose blocks start at `blocks`.

    A last line holds the size of the workspace.
    """
    plan = np.zeros((len(code) + 1, PLAN_WIDTH), np.int64)
    shape = np.ones((len(code), 2), np.int64)
    for k in range(len(code)):
        kind, a, b, c, step = code[k, 0], code[k, 1], code[k, 2], code[k, 3], plan[k]
        rows, columns, extra = 1, 1, 0
        if kind <= op.COLUMN:
            step[A], step[VARIES] = a, kind == op.PARAMETER
            if kind == op.CONSTANT:
                rows, columns = b, c
            elif kind == op.PARAMETER:
                columns = b
            else:
                rows, step[A] = blocks[b + 1] - blocks[b], a * height + blocks[b]
            step[INNER] = rows * columns
        elif kind == op.GATHER:
            rows = step[INNER] = shape[b, 0]
            step[A], step[B], step[VARIES] = plan[a, AT], plan[b, AT], plan[a, VARIES] > 0
        else:
            other = a if kind == op.INTERP else b
            binary = kind <= op.LOGADDEXP or kind == op.JOIN
            step[VARIES] = (plan[a, VARIES] > 0) + 2 * (binary and plan[other, VARIES] > 0)
            rows = shape[a, 0] if shape[other, 0] == 1 else shape[other, 0]
            columns = shape[a, 1] if shape[other, 1] == 1 else shape[other, 1]
            if kind == op.JOIN:
                columns = shape[a, 1] + shape[b, 1]
            reduces = kind > op.JOIN
            # The long axis, or the one to be reduced, goes in the inner loop.
            turned = int(c == -2 if reduces else columns == 1)
            step[OUTER + turned], step[INNER - turned] = rows, columns
            for slot, source in ((A, a), (B, other)):
                step[slot] = plan[source, AT]
                step[slot + 1 + turned] = shape[source, 1] * (shape[source, 0] != 1)
                step[slot + 2 - turned] = shape[source, 1] != 1
            step[SCALAR] = kind < op.INTERP and rows == columns == 1
            if kind == op.INTERP:
                step[B], step[B_OUTER] = b, c
            elif kind == op.JOIN:
                step[A_INNER] = shape[a, 1]
            elif reduces:
                extra = rows * columns
                rows, columns = (1, columns) if turned else (rows, 1)
        shape[k, 0], shape[k, 1] = rows, columns
        step[CODE], plan[k + 1, AT] = kind, step[AT] + rows * columns + extra
    return plan


@sweep_jit
def _exp(x: float) -> float:
    """For a weight: one too small to matter is dropped, since subnormal numbers are slow."""
    return 0.0 if x < -50.0 else math.exp(x)


@sweep_jit
def _log_ndtr(x: float) -> tuple[float, float]:
    if x > 8.5:
        return 0.0, 0.0
    if x > -25.0:
        tail = 0.5 * math.erfc(abs(x) * math.sqrt(0.5))
        mass = 1.0 - tail if x > 0 else tail
        return math.log(mass), math.exp(-0.5 * x * x) / (mass * math.sqrt(2 * math.pi))
    r = 1.0 / (x * x)  # Mills' ratio by its asymptotic series
    series = 1.0 - r * (1.0 - 3.0 * r * (1.0 - 5.0 * r * (1.0 - 7.0 * r * (1.0 - 9.0 * r))))
    return -0.5 * x * x + math.log(-series / (x * math.sqrt(2 * math.pi))), -x / series


@sweep_jit
def _elementwise(kind: int, a: float, b: float) -> tuple[float, float, float]:
    """The result, and its derivatives by a and by b."""
    if kind == op.MUL:
        return a * b, b, a
    if kind <= op.SUB:
        return (a + b, 1.0, 1.0) if kind == op.ADD else (a - b, 1.0, -1.0)
    if kind == op.DIV:
        return a / b, 1.0 / b, -a / b / b
    if kind in (op.MINIMUM, op.MAXIMUM):
        first = (a <= b if kind == op.MINIMUM else a >= b) or math.isnan(a)
        return (a, 1.0, 0.0) if first else (b, 0.0, 1.0)
    if kind == op.LOGADDEXP:
        ratio = _exp(-abs(a - b))
        share = (1.0 if a > b else ratio) / (1.0 + ratio)
        return max(a, b) + math.log(1.0 + ratio), share, 1.0 - share
    if kind == op.EXP:
        value = slope = math.exp(a)
    elif kind == op.EXPM1:
        value, slope = math.expm1(a), math.exp(a)
    elif kind == op.LOG:
        value, slope = math.log(a), 1.0 / a
    elif kind == op.SQRT:
        value = math.sqrt(a)
        slope = 0.5 / value
    elif kind == op.ASINH:
        root = math.sqrt(1.0 + a * a)
        value, slope = math.copysign(math.log(abs(a) + root), a), 1.0 / root
    else:
        value, slope = _log_ndtr(a)
    return value, slope, 0.0


@sweep_jit
def _arithmetic(kind: int, work: Array, o: int, a: int, sa: int, b: int, sb: int, n: int) -> None:
    """Sums, differences and products, in loops of unit stride that can be vectorised."""
    sign = -1.0 if kind == op.SUB else 1.0
    if sa == 1 and sb == 1:
        for j in range(n):
            left, right = work[uint64(a + j)], work[uint64(b + j)]
            work[uint64(o + j)] = left * right if kind == op.MUL else left + sign * right
    else:
        fixed, moving = (work[uint64(b)], a) if sa else (work[uint64(a)], b)
        scale, shift = (1.0, sign * fixed) if sa else (sign, fixed)
        scale, shift = (fixed, 0.0) if kind == op.MUL else (scale, shift)
        for j in range(n):
            work[uint64(o + j)] = scale * work[uint64(moving + j)] + shift


@sweep_jit
def _pull(work: Array, to: int, stride: int, pull: int, by: int, by_stride: int, n: int) -> None:
    """Add adjoints times local derivatives to an operand's adjoints."""
    if stride == 0:
        total = 0.0
        for j in range(n):
            total += work[uint64(pull + j)] * work[uint64(by + j * by_stride)]
        work[uint64(to)] += total
    elif by_stride == 0:
        factor = work[uint64(by)]
        for j in range(n):
            work[uint64(to + j)] += work[uint64(pull + j)] * factor
    else:
        for j in range(n):
            work[uint64(to + j)] += work[uint64(pull + j)] * work[uint64(by + j)]


@sweep_jit
def _operand(plan: Array, k: int, slot: int) -> tuple[int, int, int]:
    return plan[k, slot], plan[k, slot + uint64(1)], plan[k, slot + uint64(2)]


@sweep_jit
def _forward(plan: Array, constants: Array, table: Array, x: Array, work: Array) -> None:
    size = plan[-1, AT]
    for k in range(uint64(len(plan) - 1)):
        kind, at, inner = plan[k, CODE], plan[k, AT], plan[k, INNER]
        sa, sb = plan[k, A_INNER], plan[k, B_INNER]
        if kind <= op.COLUMN:
            for j in range(inner):
                i = uint64(plan[k, A] + j)
                leaf = x[i] if kind == op.PARAMETER else table[i] if kind else constants[i]
                work[uint64(at + j)] = leaf
            continue
        if kind == op.GATHER:
            for j in range(inner):
                work[at + j] = work[plan[k, A] + int(work[plan[k, B] + j])]
            continue
        if plan[k, SCALAR]:
            left, right = work[uint64(plan[k, A])], work[uint64(plan[k, B])]
            value, by_a, by_b = _elementwise(kind, left, right)
            work[uint64(at)], work[uint64(at + size)] = value, by_a
            work[uint64(at + 2 * size)] = by_b
            continue
        for i in range(plan[k, OUTER]):
            a, b = plan[k, A] + i * plan[k, A_OUTER], plan[k, B] + i * plan[k, B_OUTER]
            o = at + i * inner
            if kind <= op.MUL:
                _arithmetic(kind, work, o, a, sa, b, sb, inner)
            elif kind < op.INTERP:
                for j in range(inner):
                    value, by_a, by_b = _elementwise(
                        kind, work[uint64(a + j * sa)], work[uint64(b + j * sb)]
                    )
                    work[uint64(o + j)], work[uint64(o + size + j)] = value, by_a
                    if kind <= op.LOGADDEXP:
                        work[uint64(o + 2 * size + j)] = by_b
            elif kind == op.INTERP:
                count = plan[k, B_OUTER]
                for j in range(inner):
                    point, low, high = work[a + j * sa], plan[k, B], plan[k, B] + count - 1
                    while high - low > 1:
                        middle = (low + high) // 2
                        low, high = (middle, high) if constants[middle] <= point else (low, middle)
                    rise = constants[high + count] - constants[low + count]
                    work[o + size + j] = slope = rise / (constants[high] - constants[low])
                    work[o + j] = constants[low + count] + slope * (point - constants[low])
            elif kind == op.JOIN:
                for j in range(inner):
                    work[uint64(o + j)] = work[uint64(a + j if j < sa else b + j - sa)]
            else:
                o, top, total = o + size + plan[k, OUTER], -np.inf, 0.0
                for j in range(inner):
                    top = max(top, work[uint64(a + j * sa)])
                for j in range(inner):
                    term = work[uint64(a + j * sa)]
                    work[uint64(o + j)] = weight = 1.0 if kind == op.TOTAL else _exp(term - top)
                    total += term if kind == op.TOTAL else weight
                work[at + i] = total if kind == op.TOTAL else top + math.log(total)
                work[at + 2 * size + i] = 1.0 if kind == op.TOTAL else 1.0 / total


@sweep_jit
def _backward(plan: Array, work: Array, gradient: Array) -> None:
    size = plan[-1, AT]
    back, one = 3 * size, 4 * size  # where the adjoints, and the constants 1 and -1, lie
    for line in range(len(plan) - 2, -1, -1):
        k = uint64(line)
        kind, at, inner, varies = plan[k, CODE], plan[k, AT], plan[k, INNER], plan[k, VARIES]
        if kind == op.PARAMETER:
            for j in range(inner):
                gradient[plan[k, A] + j] = work[back + at + j]
            continue
        if kind == op.GATHER:
            for j in range(inner):
                work[back + plan[k, A] + int(work[plan[k, B] + j])] += work[back + at + j]
            continue
        if plan[k, SCALAR]:
            pull = work[uint64(back + at)]
            work[uint64(back + plan[k, A])] += pull * work[uint64(at + size)]
            work[uint64(back + plan[k, B])] += pull * work[uint64(at + 2 * size)]
            continue
        for side in range(2 if varies else 0):
            if not varies & (1 + side):
                continue
            slot, other = uint64(B if side else A), uint64(A if side else B)
            start, rise, stride = _operand(plan, k, slot)
            # The local derivative: the other factor, a sign, or what the forward sweep kept.
            by, by_rise, by_stride = at + (1 + side) * size, inner, 1
            if kind == op.MUL:
                by, by_rise, by_stride = _operand(plan, k, other)
            elif kind <= op.SUB or kind == op.JOIN:
                by, by_rise, by_stride = one + (side and kind == op.SUB), 0, 0
            first, count = 0, inner
            if kind == op.JOIN:
                left = plan[k, A_INNER]
                first, count, stride = (left, inner - left, 1) if side else (0, left, 1)
            for i in range(plan[k, OUTER]):
                to, o = back + start + i * rise, at + i * inner
                if kind <= op.JOIN:
                    _pull(work, to, stride, back + o + first, by + i * by_rise, by_stride, count)
                else:
                    work[one + 2] = work[back + at + i] * work[at + 2 * size + i]
                    for j in range(inner):
                        weight = work[uint64(o + size + plan[k, OUTER] + j)]
                        work[uint64(to + j * stride)] += work[one + 2] * weight


@inner_jit
def workspace(plan: Array) -> Array:
    """Room for the values, two sets of local derivatives, the adjoints and three scalars."""
    return np.empty(4 * plan[-1, AT] + 3)


@inner_jit
def run(
    plan: Array, constants: Array, table: Array, x: Array, work: Array, gradient: Array
) -> float:
    """The value of the tape's last instruction, a scalar; its gradient goes to `gradient`."""
    size, result = plan[-1, AT], plan[-2, AT]
    _forward(plan, constants, table, x, work)
    for j in range(size):
        work[uint64(3 * size + j)] = 0.0
    work[3 * size + result], work[4 * size], work[4 * size + 1] = 1.0, 1.0, -1.0
    _backward(plan, work, gradient)
    return work[result]
