"""Named columns to fatigue tests: roles, run-outs and series."""

from bayesfatigue.data.tests.ratios import SAME_RATIO
from bayesfatigue.data.tests.read import read_tests
from bayesfatigue.data.tests.record import COLUMNS, FatigueTests

__all__ = ["COLUMNS", "SAME_RATIO", "FatigueTests", "read_tests"]
