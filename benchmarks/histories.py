"""A long load history, against reading it with pandas and counting it with rainflow."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.table import Check, Row
from benchmarks.timing import Finished, in_turns, python

FEW, MANY = 500_000, 5_000_000

# White noise turns at two points in three, which is the most work for the count.
WRITE = """
import sys, numpy as np
loads = np.random.default_rng(1).normal(40, 60, int(sys.argv[2])).tolist()
with open(sys.argv[1], "w") as file:
    file.write("time [s],stress [MPa]\\n")
    file.writelines(f"{at / 1000:.3f},{load:.3f}\\n" for at, load in enumerate(loads))
"""
# Each side prints its processor time, without its imports, and its damage at a slope of 5.
OURS = """
import sys, time, pandas
from bayesfatigue.data.loads import read_history
start = time.process_time()
counted = read_history(sys.argv[1])
print(time.process_time() - start, counted.cycles @ (2 * counted.amplitude) ** 5)
"""
THEIRS = """
import sys, time, pandas, rainflow
start = time.process_time()
counted = rainflow.count_cycles(pandas.read_csv(sys.argv[1])["stress [MPa]"].tolist())
print(time.process_time() - start, sum(cycles * size**5 for size, cycles in counted))
"""


def long_history() -> Iterator[Row]:
    damage: dict[tuple[str, Path], float] = {}

    def run(script: str, path: Path) -> Finished:
        finished = python("-c", script, path)
        seconds, damage[script, path] = map(float, finished.output.split())
        return Finished(seconds, finished.megabytes)

    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small.csv", Path(folder) / "large.csv"
        python("-c", WRITE, small, FEW)
        python("-c", WRITE, large, MANY)
        sides = [(OURS, large), (THEIRS, large), (OURS, small)]
        ours, theirs, few = in_turns(1, *(partial(run, *side) for side in sides))
    apart = abs(damage[OURS, large] / damage[THEIRS, large] - 1)
    check = Check(f"the damage differs by {apart:.0e}, from closing the half cycles", apart < 1e-3)
    title = f"Reading and counting a history of {MANY:,} points"
    yield Row(
        title, ours, "pandas and rainflow", theirs, within=2, most_megabytes=1500, check=check
    )
    yield Row(title, ours, f"{FEW:,} points", few, within=12)
