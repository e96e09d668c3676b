"""What a model of fatigue tests expects before it has seen their results."""

from typing import Any

import xarray as xr

from bayesfatigue.bayes.builders import PriorBuilder, named_draws
from bayesfatigue.bayes.sampling import Sampling
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.results.staircase.methods import timed
from bayesfatigue.sn.simulate import campaigns
from bayesfatigue.study.schema import Sampler, validated


def prior_campaigns(model: LifeModel, draws: int, seed: int) -> xr.Dataset:
    asked = validated(Sampler, {"draws": draws, "seed": seed})
    rng = Sampling(asked.seed).rng()
    values = named_draws(PriorBuilder(model.priors, rng, draws), model, (draws,))
    p = {name: value.reshape(draws, -1) for name, value in values.items()}
    tests = campaigns(model.family, p, timed(model.tests), rng, draws)
    known = ("cycles", "runout") if model.family.law.uses_lives else ("runout",)
    simulated = {name: (("draw", "test"), getattr(tests, name)) for name in known}
    variables: dict[str, Any] = {
        name: (("draw", "group")[: value.ndim], value) for name, value in values.items()
    }
    return xr.Dataset(variables | simulated, {"stress": ("test", model.tests.stress)})
