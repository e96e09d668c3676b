"""The size of a part's worst defect: Gumbel's law for largest values, truncated at zero.

`gumbel_location` refers to the reference volume. A part of volume V has its location shifted by
gumbel_scale × ln(V / reference), and `volume` below is that logarithm.
"""

import math

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.law import Parameter, Values
from bayesfatigue.sn.quadrature import in_order, segments

NODES = 16  # in each segment
# In units of the scale about the location: no mass lies outside, and the long tail starts between.
LOWEST, TAIL, HIGHEST = -3.1, 2.0, 24.0


def parameters(tests: FatigueTests) -> list[Parameter]:
    mean = float(np.nanmean(tests.defect_size))
    bounds = (mean * 1e-4, mean * 1e2)
    return [
        Parameter("gumbel_location", "most likely defect size, µm", 0.8 * mean, 1.0, bounds),
        Parameter("gumbel_scale", "scale of the defect size, µm", 0.3 * mean, 1.0, bounds),
    ]


def _location(p: Values, volume: Value) -> Value:
    """In units of the scale."""
    return p["gumbel_location"] / p["gumbel_scale"] + volume


def _log_standard(reduced: Value) -> Value:
    return -reduced - ops.exp(ops.minimum(-reduced, 100.0))


def log_untruncated(p: Values, size: Value, volume: Value) -> Value:
    """The log density of a size in µm under the whole Gumbel law, as the paper fits it."""
    scale = p["gumbel_scale"]
    return _log_standard(size / scale - _location(p, volume)) - ops.log(scale)


def log_density(p: Values, size: Value, volume: Value) -> Value:
    return log_untruncated(p, size, volume) - ops.log_extreme_tail(_location(p, volume))


def quantile(p: Values, probability: Value, volume: Value) -> Value:
    """The size in µm that this share of parts stays below."""
    location = _location(p, volume)
    above = (1 - probability) * ops.exp(ops.log_extreme_tail(location))
    hazard = ops.softplus(ops.log(above / (1.0 - above)))  # -ln(1 - above), exact for a small one
    return p["gumbel_scale"] * ops.maximum(location - ops.log(hazard), 1e-12)


def quadrature(p: Values, volume: Value, edges: list[Value], density: float) -> tuple[Value, Value]:
    """Log sizes, and log weights that integrate against the law.

    The range is split at `edges` (log sizes), so that a sharp step or a narrow peak gets its own
    nodes. The variable is the size's cube root, which tames power laws at zero.
    """
    location, log_scale = _location(p, volume), ops.log(p["gumbel_scale"])
    low, tail, high = (
        ops.log(ops.maximum(location + reach, least))
        for reach, least in ((LOWEST, 1e-9), (TAIL, TAIL), (HIGHEST, HIGHEST))
    )
    inner = in_order([tail, *(ops.clip(edge - log_scale, low, high) for edge in edges)])
    roots = [ops.exp(edge / 3.0) for edge in (low, *inner, high)]
    root, log_weight = segments(roots, round(NODES * density))
    log_root = ops.log(root)
    constant = math.log(3) - ops.log_extreme_tail(location)
    log_weight = log_weight + 2.0 * log_root + _log_standard(root * root * root - location)
    return 3.0 * log_root + log_scale, log_weight + constant
