"""Which files a result was made from."""

import hashlib
from pathlib import Path

from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.results.base import Row
from bayesfatigue.study.inputs import Inputs


def input_rows(inputs: Inputs, tests: FatigueTests) -> list[Row]:
    """Each file's name and checksum. That of the tests is of the bytes as they were read."""
    sums = {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
        for path in inputs.files
        if path.is_file()
    }
    if tests.checksum:
        sums[Path(tests.source).name] = tests.checksum
    return [{"file": name, "sha256": checksum} for name, checksum in sums.items()]
