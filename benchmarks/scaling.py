"""A whole `fit` of 3,000 simulated tests, against 300."""

import math
import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.table import Row
from benchmarks.timing import command, typical

FEW, MANY = 300, 3000
STOP = 1e7


def _with_limit(rng: random.Random) -> str:
    stress = rng.uniform(280, 450)
    life = 1e6 * (stress / 320) ** -10 * rng.lognormvariate(0, 0.5)
    runout = life >= STOP or stress < 310 * rng.lognormvariate(0, 0.04)
    return f"{stress:.1f},{STOP if runout else life:.0f},{runout:d},"


def _with_defects(rng: random.Random) -> str:
    """A run-out's defect is not measured, so the fit has to integrate it out."""
    stress, size = rng.uniform(250, 450), 60 - 15 * math.log(rng.expovariate(1))
    life = 1e6 * (stress / 320) ** -10 * (size / 60) ** -1.5 * rng.lognormvariate(0, 0.5)
    return (
        f"{stress:.1f},{STOP:.0f},1," if life >= STOP else f"{stress:.1f},{life:.0f},0,{size:.1f}"
    )


def whole_fits() -> Iterator[Row]:
    cases = {"limit law": ("limit", _with_limit), "line with defects": ("linear", _with_defects)}
    with tempfile.TemporaryDirectory() as folder:
        fit = partial(command, "fit", "-o", folder, "--seed", 1)
        fit("models/h13/tests.csv", "--methods", "lrcb")  # warms the cache
        for name, (law, simulate) in cases.items():
            rng, few, many = random.Random(1), Path(folder, "few.csv"), Path(folder, "many.csv")
            for path, count in ((few, FEW), (many, MANY)):
                rows = (simulate(rng) for _ in range(count))
                path.write_text("\n".join(["stress,cycles,runout,defect_size", *rows]))
            before, large, after = (fit(path, "--law", law) for path in (few, many, few))
            yield Row(
                f"`fit` of {MANY:,} simulated tests, {name}", large,
                f"{FEW} tests", typical([before, after]), within=12, most_megabytes=1000,
            )  # fmt: skip
