"""The linear law with measured defects and no run-outs, in plain PyMC: alsi10mg.py TESTS.csv

The priors are the package's defaults. The tests are `pm.Data`, so that new ones can be swapped in.
"""

import json
import os
import sys
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm


def centred(tests: pd.DataFrame) -> dict[str, Any]:
    stress, size, cycles = (
        np.log(tests[k].to_numpy()) for k in ("stress", "defect_size", "cycles")
    )
    return {
        "log_stress": stress - stress.mean(),
        "log_size": size - size.mean(),
        "log_cycles": cycles,
        "mean_log_cycles": cycles.mean(),
        "sizes": tests["defect_size"].to_numpy(),
        "mean_size": tests["defect_size"].mean(),
    }


def build(tests: pd.DataFrame) -> pm.Model:
    with pm.Model() as model:
        data = {name: pm.Data(name, value) for name, value in centred(tests).items()}
        life = pm.LogNormal("life", data["mean_log_cycles"], 4)
        slope = pm.LogNormal("slope", np.log(10), 1)
        scatter = pm.LogNormal("life_scatter", np.log(0.5), 1.5)
        exponent = pm.Normal("defect_exponent", 1, 3)
        median = pm.math.log(life) - slope * data["log_stress"] - exponent * data["log_size"]
        pm.Normal("lives", median, scatter, observed=data["log_cycles"])

        location = pm.LogNormal("gumbel_location", pm.math.log(0.8 * data["mean_size"]), 1)
        scale = pm.LogNormal("gumbel_scale", pm.math.log(0.3 * data["mean_size"]), 1)
        pm.Truncated("defects", pm.Gumbel.dist(location, scale), lower=0, observed=data["sizes"])
    return model


def sample(model: pm.Model, seed: int) -> Any:
    cores = min(os.cpu_count() or 1, 4)  # PyMC's default may take only half of them
    return pm.sample(model=model, chains=4, cores=cores, random_seed=seed, progressbar=False)


if __name__ == "__main__":
    trace = sample(build(pd.read_csv(sys.argv[1])), seed=1)
    medians = {name: float(draws.median()) for name, draws in trace.posterior.data_vars.items()}
    print(json.dumps({"medians": medians, "divergences": int(trace.sample_stats.diverging.sum())}))
