"""The operations that formulas are written in.

Each one takes NumPy arrays, PyTensor variables or traced nodes and answers in kind, so a formula
is written once. Together with + - * / they are all that a law or a curve may use. By convention
specimens lie along the second-last axis and quadrature nodes along the last.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from bayesfatigue.compute.trace import Node, apply

Value = Any  # a float, an array, a PyTensor variable or a Node

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def _dispatch(name: str, numeric: Callable[..., Value], *values: Value) -> Value:
    if any(isinstance(value, Node) for value in values):
        return apply(name, *values)
    if any(hasattr(value, "owner") for value in values):
        from bayesfatigue.compute import symbolic

        return symbolic.OPERATIONS[name](*values)
    return numeric(*values)


def exp(x: Value) -> Value:
    return _dispatch("exp", np.exp, x)


def expm1(x: Value) -> Value:
    return _dispatch("expm1", np.expm1, x)


def log(x: Value) -> Value:
    return _dispatch("log", np.log, x)


def sqrt(x: Value) -> Value:
    return _dispatch("sqrt", np.sqrt, x)


def asinh(x: Value) -> Value:
    return _dispatch("asinh", np.arcsinh, x)


def minimum(a: Value, b: Value) -> Value:
    return _dispatch("minimum", np.minimum, a, b)


def maximum(a: Value, b: Value) -> Value:
    return _dispatch("maximum", np.maximum, a, b)


def clip(x: Value, low: Value, high: Value) -> Value:
    return minimum(maximum(x, low), high)


def logaddexp(a: Value, b: Value) -> Value:
    return _dispatch("logaddexp", np.logaddexp, a, b)


def softplus(x: Value) -> Value:
    return logaddexp(x, 0.0)


def log_ndtr(x: Value) -> Value:
    """The log of the standard normal distribution function."""

    def numeric(x: Value) -> Value:
        from scipy import special

        return special.log_ndtr(x)

    return _dispatch("log_ndtr", numeric, x)


def log_normal_density(x: Value) -> Value:
    return -0.5 * x * x - LOG_ROOT_TWO_PI


def log_extreme_tail(x: Value) -> Value:
    """log(1 - exp(-exp(x))), finite for any x."""
    return log(-expm1(-exp(clip(x, -35.0, 5.0)))) + minimum(x + 35.0, 0.0)


def interp(x: Value, nodes: np.ndarray, values: np.ndarray) -> Value:
    """Linear interpolation in a table with rising nodes, continued linearly past both ends."""

    def numeric(x: Value, nodes: np.ndarray, values: np.ndarray) -> Value:
        cell = np.searchsorted(nodes[1:-1], x, side="right")
        return values[cell] + (np.diff(values) / np.diff(nodes))[cell] * (x - nodes[cell])

    return _dispatch("interp", numeric, x, nodes, values)


def join(parts: list[Value]) -> Value:
    """Arrays of one shape but for the last axis, joined along it."""
    return reduce(lambda a, b: _dispatch("join", lambda *ab: np.concatenate(ab, -1), a, b), parts)


def gather(row: Value, index: np.ndarray) -> Value:
    """A column of the row's entries, at a constant column of positions."""
    return _dispatch("gather", lambda row, index: row[..., 0, index], row, index)


def logsumexp(x: Value, axis: int) -> Value:
    """Reduce axis -1 or -2, which stays with length one."""

    def numeric(x: np.ndarray, axis: int) -> np.ndarray:
        top = x.max(axis, keepdims=True)
        return top + np.log(np.exp(x - top).sum(axis, keepdims=True))

    return _dispatch("logsumexp", numeric, x, axis)


def total(x: Value, axis: int) -> Value:
    """Sum along axis -1 or -2, which stays with length one."""
    return _dispatch("total", lambda x, axis: x.sum(axis, keepdims=True), x, axis)
