"""The operations of `ops` for PyTensor variables."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pytensor.tensor as pt


def _log_ndtr(x: Any) -> Any:
    # Each branch sees only its own side, or the other's overflow would reach the gradient.
    low, high = pt.minimum(x, -1.0), pt.maximum(x, -1.0)
    lower = pt.log(pt.erfcx(-low / math.sqrt(2)) / 2) - low**2 / 2
    return pt.switch(x < -1.0, lower, pt.log1p(-pt.erfc(high / math.sqrt(2)) / 2))


def _logaddexp(a: Any, b: Any) -> Any:
    return pt.switch(a > b, a + pt.softplus(b - a), b + pt.softplus(a - b))


def _logsumexp(x: Any, axis: int) -> Any:
    from pytensor.gradient import disconnected_grad

    top = disconnected_grad(pt.max(x, axis, keepdims=True))
    return top + pt.log(pt.sum(pt.exp(x - top), axis, keepdims=True))


def _interp(x: Any, nodes: np.ndarray, values: np.ndarray) -> Any:
    cell = pt.sum(pt.shape_padright(x) >= nodes[1:-1], axis=-1)
    slopes = np.diff(values) / np.diff(nodes)
    intercepts = values[:-1] - slopes * nodes[:-1]
    return pt.as_tensor(intercepts)[cell] + pt.as_tensor(slopes)[cell] * x


OPERATIONS: dict[str, Callable[..., Any]] = {
    "exp": pt.exp,
    "expm1": pt.expm1,
    "log": pt.log,
    "sqrt": pt.sqrt,
    "asinh": pt.arcsinh,
    "gather": lambda row, index: pt.flatten(row)[index],
    "minimum": pt.minimum,
    "maximum": pt.maximum,
    "logaddexp": _logaddexp,
    "log_ndtr": _log_ndtr,
    "interp": _interp,
    "join": lambda a, b: pt.concatenate([a, b], axis=-1),
    "logsumexp": _logsumexp,
    "total": lambda x, axis: pt.sum(x, axis, keepdims=True),
}
