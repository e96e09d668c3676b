"""The report's section on service loads."""

from bayesfatigue.report.page import Section
from bayesfatigue.results.base import Result


def section(result: Result) -> Section:
    return Section("Life under service loads", [])
