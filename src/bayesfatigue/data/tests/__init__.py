"""Named columns to fatigue tests: roles, run-outs and series."""

from bayesfatigue.data.tests.read import read_tests
from bayesfatigue.data.tests.record import COLUMNS, FatigueTests
from bayesfatigue.data.tests.series import SAME_RATIO

__all__ = ["COLUMNS", "SAME_RATIO", "FatigueTests", "read_tests"]
