"""`next` on a staircase, against a fit of the same file."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.table import Check, Row
from benchmarks.timing import ROOT, command, in_turns

TESTS = ROOT / "models/simulated-staircase/tests.csv"


def next_specimen() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        advise = partial(command, "next", TESTS, "--json")
        ours, theirs = in_turns(3, advise, partial(command, "fit", TESTS, "-o", folder))
        fitted = json.loads(Path(folder, "summary.json").read_bytes())["next_stress"]
    stress = json.loads(advise().output)["stress"]
    check = Check(f"They advise {stress:g} and {fitted:g} MPa", stress == fitted)
    name = "`next` on a simulated staircase of 20 tests"
    yield Row(name, ours, "`fit` of the same file", theirs, within=1, check=check)
