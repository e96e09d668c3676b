"""A `fit` of 118 tests at 8 distinct points, against the same tests with lives that all differ."""

import json
import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.table import Check, Row
from benchmarks.timing import command, in_turns

POINTS = (
    (12, 400, 52e3), (7, 400, 81e3), (31, 360, 140e3), (4, 360, 230e3),
    (22, 320, 510e3), (15, 320, 880e3), (9, 290, 2.1e6), (18, 290, 3.3e6),
)  # fmt: skip


def tied_lives() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        rng, fits = random.Random(1), []
        for name, scatter in (("tied", 0.0), ("untied", 0.2)):
            rows = [
                f"{stress},{life * rng.lognormvariate(0, scatter):.0f},0"
                for count, stress, life in POINTS
                for _ in range(count)
            ]
            path = Path(folder, f"{name}.csv")
            path.write_text("\n".join(["stress,cycles,runout", *rows]))
            fits.append(partial(command, "fit", path, "-o", Path(folder, name), "--seed", 1))
        fits[1]()  # warms the cache
        tied, untied = in_turns(2, *fits)
        summary = json.loads(Path(folder, "tied", "summary.json").read_bytes())
    count = summary["data"]["failures"]
    check = Check(f"The tied fit has {count} failures", count == 118)
    yield Row("`fit` of 118 tests at 8 points", tied, "untied", untied, within=3, check=check)
