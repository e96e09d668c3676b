"""A table to the stress along a path from a notch root."""

from bayesfatigue.data.paths.read import read_path
from bayesfatigue.data.paths.record import StressPath

__all__ = ["StressPath", "read_path"]
