"""The papers' fit coefficients, as printed."""

import json
from functools import cache
from pathlib import Path
from typing import Any

ANGLES = (60, 90)


@cache
def coefficients() -> dict[str, Any]:
    """By fit: `axial_line`, `torsion` and `sed`. Each names its source."""
    return json.loads(Path(__file__).with_name("coefficients.json").read_text("utf-8"))


def at_angle(fit: str, angle: float) -> dict[str, Any]:
    return coefficients()[fit]["angle"][f"{angle:g}"]


def line_fit(angle: float, loading: str) -> dict[str, Any]:
    """The line method's coefficients, with its statistics."""
    return at_angle("torsion" if loading == "torsion" else "axial_line", angle)


def optimal_depth(angle: float, loading: str) -> float:
    """The depth, over the outer radius, at which the singular stress term is strongest."""
    return line_fit(angle, loading)["depth_ratio"]


def within(value: float, bounds: tuple[float, float]) -> bool:
    """Whether a ratio lies in a fit's range, a bound that division has blurred included."""
    return bounds[0] <= round(value, 9) <= bounds[1]
