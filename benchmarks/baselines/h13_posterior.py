"""The duplex law with known origins, in plain PyMC: h13_posterior.py TESTS.csv

The priors are the package's defaults. The limit and the transition are sampled in units of their
scatters, at a raised target acceptance, since the direct form diverges.
"""

import json
import os
import sys
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt


def log_cdf(z: Any) -> Any:
    return pm.logcdf(pm.Normal.dist(), z)


def line(prefix: str, failures: pd.DataFrame) -> Any:
    """The distribution of ln N at a log stress, centred on the branch's failures."""
    life = pm.LogNormal(f"{prefix}life", failures.y.mean(), 4)
    slope = pm.LogNormal(f"{prefix}slope", np.log(10), 1)
    scatter = pm.LogNormal(f"{prefix}life_scatter", np.log(0.5), 1.5)
    return lambda x: (pt.log(life) - slope * (x - failures.x.mean()), scatter)


def build(tests: pd.DataFrame) -> pm.Model:
    tests = tests.assign(x=np.log(tests.stress), y=np.log(tests.cycles))
    surface, internal = (tests[tests.origin == origin] for origin in ("surface", "internal"))
    wall, centre = internal.x.min(), (surface.x.min() + internal.x.max()) / 2
    with pm.Model() as model:
        outer, inner = line("surface_", surface), line("", internal)

        limit_scatter = pm.LogNormal("limit_scatter", np.log(0.08), 0.8)
        u = pm.Flat("limit_offset")
        limit = wall + limit_scatter * u - 0.1 * pt.softplus(-2 * u - 3)
        jacobian = pt.log(limit_scatter + 0.2 * pt.sigmoid(-2 * u - 3))
        prior = pm.logp(pm.Normal.dist(wall + np.log(0.9), 0.5), limit)
        pm.Potential("limit_prior", prior + jacobian)
        pm.Deterministic("limit", pt.exp(limit))

        transition_scatter = pm.LogNormal("transition_scatter", np.log(0.04), 1)
        transition = centre + transition_scatter * pm.Normal(
            "transition_offset", 0, 0.3 / transition_scatter
        )
        pm.Deterministic("transition", pt.exp(transition))

        x, y = surface.x.to_numpy(), surface.y.to_numpy()
        pm.Normal("surface_lives", *outer(x), observed=y)
        pm.Potential("surface_origins", log_cdf((x - transition) / transition_scatter))

        x, y = internal.x.to_numpy(), internal.y.to_numpy()
        pm.Normal("internal_lives", *inner(x), observed=y)
        pm.Potential("internal_origins", log_cdf((transition - x) / transition_scatter))
        pm.Potential("above_limit", log_cdf((x - limit) / limit_scatter))

        x, y = tests.loc[tests.runout == 1, ["x", "y"]].to_numpy().T
        high, above = (x - transition) / transition_scatter, (x - limit) / limit_scatter
        outside, inside = (log_cdf((median - y) / sd) for median, sd in (outer(x), inner(x)))
        inside = pt.logaddexp(log_cdf(above) + inside, log_cdf(-above))
        pm.Potential("runouts", pt.logaddexp(log_cdf(high) + outside, log_cdf(-high) + inside))
    return model


if __name__ == "__main__":
    cores = min(os.cpu_count() or 1, 4)  # PyMC's default may take only half of them
    with build(pd.read_csv(sys.argv[1])):
        trace = pm.sample(
            chains=4, cores=cores, target_accept=0.95, random_seed=1, progressbar=False
        )
    medians = {name: float(draws.median()) for name, draws in trace.posterior.data_vars.items()}
    print(json.dumps({"medians": medians, "divergences": int(trace.sample_stats.diverging.sum())}))
