"""A whole `fit` of 3,000 simulated tests, against 300; and of many groups, against few."""

import math
import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.table import Check, Row
from benchmarks.timing import command, in_turns, typical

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
    cases = {
        "default law": ("auto", _with_limit),
        "limit law": ("limit", _with_limit),
        "line with defects": ("linear", _with_defects),
    }
    with tempfile.TemporaryDirectory() as folder:
        fit = partial(command, "fit", "-o", folder, "--seed", 1)
        fit("models/h13/tests.csv", "--methods", "lrcb")  # warms the cache
        for name, (law, simulate) in cases.items():
            rng, few, many = random.Random(1), Path(folder, "few.csv"), Path(folder, "many.csv")
            for path, count in ((few, FEW), (many, MANY)):
                rows = (simulate(rng) for _ in range(count))
                path.write_text("\n".join(["stress,cycles,runout,defect_size", *rows]))
            before, large = (fit(path, "--law", law) for path in (few, many))
            stored = Path(folder, "result.nc").stat().st_size / 1e6
            after = fit(few, "--law", law)
            yield Row(
                f"`fit` of {MANY:,} simulated tests, {name}", large,
                f"{FEW} tests", typical([before, after]), within=12, most_megabytes=1000,
                check=Check(f"result.nc has {stored:.1f} MB", stored < 25),
            )  # fmt: skip


def groups() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        rng, fit = random.Random(1), {}
        for count in (3, 20, 200):
            rows, path = ["stress,cycles,batch"], Path(folder, f"{count}.csv")
            for batch in range(count):
                strength = 320 * rng.lognormvariate(0, 0.06)
                for stress in range(280, 480, 20):
                    life = 1e6 * (stress / strength) ** -8 * rng.lognormvariate(0, 0.45)
                    rows.append(f"{stress},{life:.0f},B{batch}")
            path.write_text("\n".join(rows))
            fit[count] = partial(command, "fit", path, "-o", folder)
        fit[3]()  # warms the cache
        pooled, three = in_turns(2, fit[3], partial(fit[3], "--by", "batch"))
        few, many = (fit[count]("--by", "batch") for count in (20, 200))
    yield Row("`fit` of three groups of ten tests", three, "pooled", pooled, within=2)
    yield Row("`fit` of 200 groups", many, "20 groups", few, within=12, most_megabytes=1500)
