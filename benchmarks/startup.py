"""The commands that do not sample, against importing PyMC."""

from collections.abc import Iterator
from functools import partial

from benchmarks.table import Row
from benchmarks.timing import command, in_turns, python

COMMANDS = {
    "`--help`": "--help",
    "`check` of H13": "check models/h13/tests.csv",
    "`notch` on a published fit": "notch --shape optimal_bar --diameter 20 --root-radius 0.2 "
    "--angle 90 --method line --length 0.05",
}


def commands() -> Iterator[Row]:
    sides = [partial(python, "-c", "import pymc")]
    sides += [partial(command, *line.split()) for line in COMMANDS.values()]
    in_turns(1, *sides)  # writes the bytecode
    importing, *costs = in_turns(5, *sides)
    for name, cost in zip(COMMANDS, costs, strict=True):
        yield Row(name, cost, "`import pymc`", importing, within=0.5)
