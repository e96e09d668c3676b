"""Run a tape forwards for its value and backwards for its gradient. Compiled by Numba."""

import math

import numpy as np
from numba import njit, uint64

from bayesfatigue.compute import trace as op

Array = np.ndarray
inner_jit = njit(nogil=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)

# The columns of a plan: where an instruction's result lies in the workspace, the two loops that
# make it, and where each operand starts and how it strides through those loops.
CODE, AT, OUTER, INNER, A, A_OUTER, A_INNER, B, B_OUTER, B_INNER, VARIES = range(11)
PLAN_WIDTH = 11


@inner_jit
def lay_out(code: Array, groups: Array, height: int) -> Array:
    """The plan for a table of `height` rows, whose groups start at `groups`.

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
                rows, step[A] = groups[b + 1] - groups[b], a * height + groups[b]
            step[INNER] = rows * columns
        else:
            other = a if kind == op.INTERP else b
            step[VARIES] = plan[a, VARIES] | plan[other, VARIES]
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


@inner_jit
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


@inner_jit
def _elementwise(kind: int, a: float, b: float) -> tuple[float, float, float]:
    """The result, and its derivatives by a and by b."""
    if kind == op.DIV:
        return a / b, 1.0 / b, -a / b / b
    if kind in (op.MINIMUM, op.MAXIMUM):
        first = (a <= b if kind == op.MINIMUM else a >= b) or math.isnan(a)
        return (a, 1.0, 0.0) if first else (b, 0.0, 1.0)
    if kind == op.LOGADDEXP:
        ratio = math.exp(-abs(a - b))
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
    else:
        value, slope = _log_ndtr(a)
    return value, slope, 0.0


@inner_jit
def _forward(plan: Array, constants: Array, table: Array, x: Array, work: Array) -> None:
    v, by_a, by_b = work[0], work[1], work[2]
    for k in range(len(plan) - 1):
        kind, at, inner = plan[k, CODE], plan[k, AT], plan[k, INNER]
        sa, sb = plan[k, A_INNER], plan[k, B_INNER]
        if kind <= op.COLUMN:
            for j in range(inner):
                i = plan[k, A] + j
                leaf = x[i] if kind == op.PARAMETER else table[i] if kind else constants[i]
                v[at + j] = leaf
            continue
        for i in range(plan[k, OUTER]):
            a, b = plan[k, A] + i * plan[k, A_OUTER], plan[k, B] + i * plan[k, B_OUTER]
            o = at + i * inner
            # Unsigned indices spare the test for wrapping around.
            if kind == op.MUL:
                for j in range(inner):
                    v[uint64(o + j)] = v[uint64(a + j * sa)] * v[uint64(b + j * sb)]
            elif kind <= op.SUB:
                sign = 1.0 if kind == op.ADD else -1.0
                for j in range(inner):
                    v[uint64(o + j)] = v[uint64(a + j * sa)] + sign * v[uint64(b + j * sb)]
            elif kind < op.INTERP:
                for j in range(inner):
                    n = uint64(o + j)
                    v[n], by_a[n], by_b[n] = _elementwise(
                        kind, v[uint64(a + j * sa)], v[uint64(b + j * sb)]
                    )
            elif kind == op.INTERP:
                size = plan[k, B_OUTER]
                for j in range(inner):
                    point, low, high = v[a + j * sa], plan[k, B], plan[k, B] + size - 1
                    while high - low > 1:
                        middle = (low + high) // 2
                        low, high = (middle, high) if constants[middle] <= point else (low, middle)
                    rise = constants[high + size] - constants[low + size]
                    by_a[o + j] = rise / (constants[high] - constants[low])
                    v[o + j] = constants[low + size] + by_a[o + j] * (point - constants[low])
            elif kind == op.JOIN:
                for j in range(inner):
                    v[o + j] = v[a + j if j < sa else b + j - sa]
            else:
                o, top, total = o + plan[k, OUTER], -np.inf, 0.0
                for j in range(inner):
                    top = max(top, v[a + j * sa])
                for j in range(inner):
                    term = v[a + j * sa]
                    by_a[o + j] = 1.0 if kind == op.TOTAL else math.exp(term - top)
                    total += term if kind == op.TOTAL else by_a[o + j]
                v[at + i] = total if kind == op.TOTAL else top + math.log(total)
                by_b[at + i] = 1.0 if kind == op.TOTAL else 1.0 / total


@inner_jit
def _backward(plan: Array, work: Array, gradient: Array) -> None:
    v, by_a, by_b, back = work[0], work[1], work[2], work[3]
    for k in range(len(plan) - 2, -1, -1):
        if not plan[k, VARIES]:
            continue
        kind, at, inner = plan[k, CODE], plan[k, AT], plan[k, INNER]
        sa, sb = plan[k, A_INNER], plan[k, B_INNER]
        if kind == op.PARAMETER:
            for j in range(inner):
                gradient[plan[k, A] + j] = back[at + j]
        for i in range(plan[k, OUTER]):
            a, b = plan[k, A] + i * plan[k, A_OUTER], plan[k, B] + i * plan[k, B_OUTER]
            o = at + i * inner
            if kind == op.MUL:
                for j in range(inner):
                    ia, ib, pull = uint64(a + j * sa), uint64(b + j * sb), back[uint64(o + j)]
                    back[ia] += pull * v[ib]
                    back[ib] += pull * v[ia]
            elif kind <= op.SUB:
                sign = 1.0 if kind == op.ADD else -1.0
                for j in range(inner):
                    pull = back[uint64(o + j)]
                    back[uint64(a + j * sa)] += pull
                    back[uint64(b + j * sb)] += sign * pull
            elif kind <= op.LOGADDEXP:
                for j in range(inner):
                    n = uint64(o + j)
                    back[uint64(a + j * sa)] += back[n] * by_a[n]
                    back[uint64(b + j * sb)] += back[n] * by_b[n]
            elif kind <= op.INTERP:
                for j in range(inner):
                    back[uint64(a + j * sa)] += back[uint64(o + j)] * by_a[uint64(o + j)]
            elif kind == op.JOIN:
                for j in range(inner):
                    back[a + j if j < sa else b + j - sa] += back[o + j]
            else:
                pull, o = back[at + i] * by_b[at + i], o + plan[k, OUTER]
                for j in range(inner):
                    back[uint64(a + j * sa)] += pull * by_a[uint64(o + j)]


@inner_jit
def workspace(plan: Array) -> Array:
    """Room for the values, two sets of local derivatives, and the adjoints."""
    return np.empty((4, plan[-1, AT]))


@inner_jit
def run(
    plan: Array, constants: Array, table: Array, x: Array, work: Array, gradient: Array
) -> float:
    """The value of the tape's last instruction, a scalar; its gradient goes to `gradient`."""
    _forward(plan, constants, table, x, work)
    for j in range(work.shape[1]):
        work[3, j] = 0.0
    work[3, plan[-2, AT]] = 1.0
    _backward(plan, work, gradient)
    return work[0, plan[-2, AT]]
