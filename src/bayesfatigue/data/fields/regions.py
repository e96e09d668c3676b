"""Regions of a model, written as bounds on its coordinates: "x < 5", or "y > 2 and z < 0"."""

import re

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.fields.record import Array
from bayesfatigue.errors import InputError
from bayesfatigue.hints import option

_BOUND = re.compile(r"\s*([xyz])\s*([<>])=?\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*")


def inside(region: str, points: Array) -> NDArray[np.bool_]:
    """Which points, in mm, meet every bound. A point on a bound meets it."""
    found, rounding = np.ones(len(points), bool), 1e-6 * np.ptp(points, axis=0).max()
    for text in region.lower().split("and"):
        if not (match := _BOUND.fullmatch(text)):
            raise InputError(
                f"{option('exclude')}: '{region}' is not a region. Bound x, y or z in mm, as in "
                "'x < 5' or 'x > 10 and y < 2'."
            )
        beyond = points[:, "xyz".index(match[1])] - float(match[3])
        found &= (beyond if match[2] == ">" else -beyond) >= -rounding
    if not found.any():
        spans = zip("xyz", points.min(0), points.max(0), strict=True)
        extent = ", ".join(f"{axis} from {low:.4g} to {high:.4g}" for axis, low, high in spans)
        raise InputError(
            f"{option('exclude')}: no node has {region}. The model has {extent}, in mm."
        )
    return found
