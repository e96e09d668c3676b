"""Susmel, Taylor and Tovo on the theory of critical distances: Table 6 and the mean errors."""

from collections.abc import Iterator
from dataclasses import astuple

from bayesfatigue.notch.williams import williams_constants
from bayesfatigue.validation.database import error_table
from bayesfatigue.validation.papers.record import Comparison, compare, misprint, not_reproducible

PAPER = "Susmel"
CONSTANTS = ("λ1", "χ1", "λ2", "χ2")
TABLE_6 = {
    0: "0.500 1.000 0.500 1.000",
    30: "0.501 1.071 0.598 0.921",
    45: "0.505 1.166 0.660 0.814",
    60: "0.512 1.312 0.731 0.658",
    90: "0.544 1.841 0.909 0.219",
    120: "0.616 3.003 1.149 -0.314",
    135: "0.674 4.153 1.302 -0.569",
    150: "0.752 6.362 1.486 0.787",
}
MEAN_ERRORS = {"point": 3.0, "Lazzarin-Tovo-Meneghetti point": -1.2}


def records() -> list[Comparison]:
    return [*constants(), *_mean_errors()]


def constants() -> Iterator[Comparison]:
    """Table 6, which needs no finite elements."""
    source = f"{PAPER} Table 6"
    for angle, row in TABLE_6.items():
        found = astuple(williams_constants(angle))
        for name, printed, ours in zip(CONSTANTS, row.split(), found, strict=True):
            quantity = f"{name} at {angle}°"
            if (angle, name) == (150, "χ2"):
                yield misprint(source, quantity, printed, "-0.787", ours, "it has lost its sign")
            else:
                yield compare(source, quantity, printed, ours)


def _mean_errors() -> Iterator[Comparison]:
    for row in error_table():
        if row.rows == "Tables 2-4":
            yield not_reproducible(
                f"{PAPER} Tables 2-4",
                f"mean error of the {row.variant} method, %",
                MEAN_ERRORS[row.variant],
                row.mean,
                f"the material constants are printed for only {row.count} of its limits",
            )
