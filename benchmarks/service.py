"""The whole command `life` on a long history, against reading it with pandas and counting it."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.table import Check, Row
from benchmarks.timing import ROOT, command, in_turns, python

FEW, MANY = 500_000, 5_000_000
# Simulated noise, in which two points in three are reversals. It is written by another process,
# so that this one stays small.
WRITE = """
import sys, numpy as np, pandas as pd
count = int(sys.argv[2])
loads = 80 + 60 * np.random.default_rng(1).standard_normal(count)
columns = {"time [s]": np.arange(count) / 1000, "stress [MPa]": loads.round(3)}
pd.DataFrame(columns).to_csv(sys.argv[1], index=False)
"""
BASELINE = """
import sys, pandas as pd, rainflow
loads = pd.read_csv(sys.argv[1])["stress [MPa]"].to_numpy()
print(sum(count for _, count in rainflow.count_cycles(loads)))
"""


def histories(turns: int = 3) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        short, long, result = (Path(folder, name) for name in ("short.csv", "long.csv", "fit"))
        command("run", ROOT / "models/simulated-service/study.toml", "-o", result)
        python("-c", WRITE, short, FEW)
        python("-c", WRITE, long, MANY)
        printed = {}

        def life(path: Path):
            printed[path] = command("life", result, "--history", path, "--json")
            return printed[path]

        def baseline():
            printed[None] = python("-c", BASELINE, long)
            return printed[None]

        few, many, theirs = in_turns(turns, partial(life, short), partial(life, long), baseline)
    ours, counted = json.loads(printed[long].output)["cycles_per_pass"], float(printed[None].output)
    check = Check(f"{ours:,.0f} cycles against {counted:,.1f}", abs(ours - counted) <= 1)
    title = f"Life under a history of {MANY:,} points"
    yield Row(
        title, many, "pandas and rainflow", theirs, within=2, most_megabytes=1500, check=check
    )
    yield Row(title, many, f"{FEW:,} points", few, within=12)
