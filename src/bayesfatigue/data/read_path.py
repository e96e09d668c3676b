"""A stress path from a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bayesfatigue.data.path import StressPath


def read_path(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
) -> StressPath:
    """Read a clean CSV table of distance and stress."""
    distance, stress = np.loadtxt(source, delimiter=",", skiprows=1, unpack=True)
    return StressPath(distance, stress, Path(source).name)
