"""Named columns to fatigue tests: roles, run-outs and series."""

from bayesfatigue.data.specimens.ratios import SAME_RATIO
from bayesfatigue.data.specimens.read import read_tests
from bayesfatigue.data.specimens.record import COLUMNS, FatigueTests

__all__ = ["COLUMNS", "SAME_RATIO", "FatigueTests", "read_tests"]
