"""Simulation-based calibration (Talts et al. 2018): does the sampler return the posterior?

Draw parameters from the prior, simulate tests, fit them, and rank the drawn values among the
posterior's. If simulator, likelihood and sampler agree, the ranks are uniform.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from bayesfatigue.bayes.builders import Model
from bayesfatigue.bayes.sampling import Sampling, sample
from bayesfatigue.errors import InputError
from bayesfatigue.validation import replicates as runner
from bayesfatigue.validation.coverage.trial import replicate_sampling

# A model holding simulated data, and the values that they were simulated from.
Simulator = Callable[[np.random.Generator], tuple[Model, dict[str, Any]]]
SIGNIFICANCE = 0.005  # for a model, over all its parameters
ENOUGH_REPLICATES = 100  # to reveal a scatter that is wrong by a fifth
_RANKED_AMONG = 99  # draws, far enough apart to be nearly independent


@dataclass(frozen=True)
class CalibrationRanks:
    name: str
    ranks: dict[str, np.ndarray]  # by parameter, spread evenly over (0, 1) if all is well
    not_converged: int

    @property
    def p_value(self) -> float:
        """The least of the parameters' Kolmogorov-Smirnov tests, allowing for their number."""
        least = min(stats.kstest(ranks, "uniform").pvalue for ranks in self.ranks.values())
        return float(1 - (1 - least) ** len(self.ranks))

    @property
    def uniform(self) -> bool:
        return self.p_value > SIGNIFICANCE


@dataclass(frozen=True)
class _Ranking:
    simulator: Simulator
    sampling: Sampling

    def __call__(self, number: int) -> dict[str, Any]:
        sampling = replicate_sampling(self.sampling, number)
        rng = sampling.rng(101)
        while True:
            try:
                model, truth = self.simulator(rng)
                break
            except InputError:
                continue  # choosing campaigns by their data alone leaves the ranks uniform
        posterior, ranks = sample(model, sampling), {}
        for name, draws in posterior.flat().items():
            if name in truth and name not in model.priors.fixed:
                apart = draws.reshape(len(draws), -1)[:: len(draws) // _RANKED_AMONG, 0]
                below = np.sum(apart[:_RANKED_AMONG] < np.ravel(truth[name])[0])
                ranks[name] = (below + rng.random()) / (_RANKED_AMONG + 1)
        return {"ranks": ranks, "converged": posterior.diagnostics.converged}


def calibrate(
    name: str,
    simulator: Simulator,
    replicates: int,
    seed: int,
    workers: runner.Workers,
    journal: Path | None = None,
) -> CalibrationRanks:
    ranking = _Ranking(simulator, Sampling(seed, draws=1000, chains=2))
    answers = runner.run(ranking, replicates, workers, journal, name)
    ranks = {key: np.array([a["ranks"][key] for a in answers]) for key in answers[0]["ranks"]}
    return CalibrationRanks(name, ranks, sum(not answer["converged"] for answer in answers))
