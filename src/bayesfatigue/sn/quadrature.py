"""Gauss-Legendre nodes between edges that move with the parameters."""

from functools import cache
from itertools import pairwise

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value


@cache
def _rule(count: int) -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes[None] + 1) / 2, np.log(weights[None] / 2)


def segments(edges: list[Value], count: int) -> tuple[Value, Value]:
    """Nodes and log weights along the last axis, `count` between each pair of rising edges."""
    nodes, log_weights = _rule(count)
    spans = [(low, ops.maximum(high - low, 1e-100)) for low, high in pairwise(edges)]
    return (
        ops.join([low + width * nodes for low, width in spans]),
        ops.join([ops.log(width) + log_weights for _, width in spans]),
    )


def in_order(values: list[Value]) -> list[Value]:
    """The values sorted elementwise, by a network of comparisons that has a gradient."""
    ordered: list[Value] = []
    for value in values:
        for place, other in enumerate(ordered):
            ordered[place], value = ops.minimum(other, value), ops.maximum(other, value)
        ordered.append(value)
    return ordered
