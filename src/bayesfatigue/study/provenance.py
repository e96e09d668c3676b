"""Which files a result was made from."""

from pathlib import Path

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.results.base import Row
from bayesfatigue.study.inputs import Inputs


def input_rows(inputs: Inputs, tests: FatigueTests) -> list[Row]:
    """The files that were read, or the one that the tests had been read from before."""
    rows: list[Row] = [*inputs.checksums()]
    if tests.checksum and all(row["sha256"] != tests.checksum for row in rows):
        rows.append({"file": Path(tests.source).name, "sha256": tests.checksum})
    return rows
