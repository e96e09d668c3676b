"""Maximise a tape within bounds. Compiled by Numba, since a bootstrap needs thousands of fits.

Damped Newton steps: the curvature comes from differences of the exact gradient, and is kept
up between such refreshes by symmetric rank-one updates.
"""

import math

import numpy as np

from bayesfatigue.compute.kernel import Array, inner_jit, run, workspace

MOST_STEPS = 600
GAIN_TOLERANCE = 1e-11
SLOPE_TOLERANCE = 1e-4  # squared gradient over curvature, at which a stop counts as a maximum


@inner_jit
def _solve(matrix: Array, damping: float, free: Array, right: Array, step: Array) -> bool:
    """Cholesky's solution for the free entries; False unless the matrix is positive definite."""
    size = len(right)
    root = np.empty((size, size))
    for i in range(size):
        for j in range(i + 1):
            entry = matrix[i, j] if free[i] and free[j] else 1.0 * (i == j)
            for k in range(j):
                entry -= root[i, k] * root[j, k]
            if i > j:
                root[i, j] = entry / root[j, j]
            elif entry + damping > 0:
                root[i, i] = math.sqrt(entry + damping)
            else:
                return False
        entry = right[i] if free[i] else 0.0
        for k in range(i):
            entry -= root[i, k] * step[k]
        step[i] = entry / root[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            step[i] -= root[k, i] * step[k]
        step[i] /= root[i, i]
    return True


@inner_jit
def _update(curvature: Array, step: Array, before: Array, after: Array, miss: Array) -> None:
    along = size = length = 0.0
    for i in range(len(step)):
        miss[i] = before[i] - after[i]
        for j in range(len(step)):
            miss[i] -= curvature[i, j] * step[j]
        along, size, length = along + miss[i] * step[i], size + miss[i] ** 2, length + step[i] ** 2
    if along**2 > 1e-8 * size * length:
        for i in range(len(step)):
            for j in range(len(step)):
                curvature[i, j] += miss[i] * miss[j] / along


@inner_jit
def maximise(
    plan: Array, constants: Array, table: Array, x: Array, low: Array, high: Array
) -> float:
    """Move x to a local maximum and return its height, or minus infinity if none was reached."""
    size, work = len(x), workspace(plan)
    slope, next_slope, trial = np.empty(size), np.empty(size), np.empty(size)
    step, free, curvature = np.empty(size), np.empty(size), np.empty((size, size))
    height = run(plan, constants, table, x, work, slope)
    damping, age, refresh = 1e-2, 0, True
    for _ in range(MOST_STEPS):
        if not math.isfinite(height) or damping > 1e15:
            break
        if refresh:
            for i in range(size):
                if low[i] < high[i]:
                    kept = x[i]
                    x[i] = kept + 1e-7
                    run(plan, constants, table, x, work, next_slope)
                    x[i] = kept
                for j in range(i + 1):
                    bend = (slope[j] - next_slope[j]) * 1e7 if low[i] < high[i] else 0.0
                    curvature[i, j] = curvature[j, i] = bend
            age, refresh = 0, False
        for i in range(size):
            free[i] = x[i] < high[i] if slope[i] > 0 else x[i] > low[i]
        if not _solve(curvature, damping, free, slope, step):
            damping, refresh = max(4 * damping, 1e-6), age > 3
            continue
        longest, gain = 1.0, 0.0
        for i in range(size):
            longest, gain = max(longest, abs(step[i])), gain + step[i] * slope[i]
        if gain < GAIN_TOLERANCE:
            if age == 0:
                break
            damping, refresh = min(damping, 1e-4), True
            continue
        for i in range(size):
            trial[i] = min(max(x[i] + step[i] / longest, low[i]), high[i])
            step[i] = trial[i] - x[i]
        next_height = run(plan, constants, table, trial, work, next_slope)
        if next_height > height:
            for i in range(size):
                x[i] = trial[i]
            _update(curvature, step, slope, next_slope, trial)
            slope, next_slope, height = next_slope, slope, next_height
            damping, age = max(damping / 6, 1e-9), age + 1
        else:
            damping, refresh = max(6 * damping, 1e-2), age > 2
    for i in range(size):
        pushed = x[i] < high[i] if slope[i] > 0 else x[i] > low[i]
        if pushed and not slope[i] ** 2 < SLOPE_TOLERANCE * (abs(curvature[i, i]) + 1):
            return -np.inf
    return height if math.isfinite(height) else -np.inf
