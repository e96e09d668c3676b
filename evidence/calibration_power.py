"""How often does calibration fail when the simulated scatter is wrong by a fifth? Seed 1.

python -m evidence.calibration_power [--replicates N] [--workers N]

Each line ranks one pool of simulated campaigns. The power at a number of replicates is the share
of 400 resamples of that size, drawn from the pool, that fail. For the right scatter, resamples
would add the pool's own unevenness to their own, so only the whole pool is tested. The script
exits with 1 if a wrong scatter passes or the right one fails.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from bayesfatigue.validation import replicates
from bayesfatigue.validation.calibration import ENOUGH_REPLICATES, CalibrationRanks, calibrate
from bayesfatigue.validation.simulators import LifeSimulator

FACTORS = (1.0, 1.2, 0.8)
SIZES = (30, ENOUGH_REPLICATES, 200)
RESAMPLES = 400


def power(pool: CalibrationRanks, size: int) -> float:
    count = len(pool.ranks["life_scatter"])
    resamples = (
        replace(pool, ranks={name: ranks[rows] for name, ranks in pool.ranks.items()})
        for rows in np.random.default_rng(0).integers(count, size=(RESAMPLES, size))
    )
    return float(np.mean([not resample.uniform for resample in resamples]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=300)
    parser.add_argument("--workers", type=int)
    asked, as_expected = parser.parse_args(), []
    for factor in FACTORS:
        simulator = LifeSimulator("linear", "lognormal", False, scatter_factor=factor)
        journal = Path("out/evidence/calibration_power", f"{factor}.jsonl")
        workers = replicates.Workers(asked.workers)
        pool = calibrate(f"× {factor}", simulator, asked.replicates, 1, workers, journal)
        line = (
            f"scatter × {factor}: {'passes' if pool.uniform else 'fails'} (p = {pool.p_value:.2g})"
        )
        for size in SIZES if factor != 1 else ():
            line += f"; power {100 * power(pool, size):.0f} % at {size} replicates"
        print(line, flush=True)
        as_expected.append(pool.uniform == (factor == 1))
    sys.exit(not all(as_expected))
