"""The fast route for a notch model whose series have whole S-N curves.

Such a series touches the rest of the model only through its mean strength at one life. So it is
sampled once, alone, and each length's model gets the posterior of that mean as its likelihood.
The other parameters then come from the series' own draws that have nearly the same mean. A series
whose mean is moved beyond those draws is sampled whole instead, so that its scatter can grow.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize, special

from bayesfatigue.bayes.builders import Builder
from bayesfatigue.bayes.notch import Joint, SingleSource
from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.sampling import Posterior, Sampling, sample
from bayesfatigue.bayes.series import Series
from bayesfatigue.bayes.tested_series import RawSeries, prefixed
from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.sn.lognormal import log_life

_SCORES = np.linspace(-2.9, 2.9, 30)  # at which the smooth density is matched to the draws
_NEAR = 0.01  # the share of the draws on each side that count as having the same mean
_MOST_BEYOND = 0.1  # of a length's draws, whose mean lies in those outermost shares


@dataclass(frozen=True, kw_only=True)
class _Marginal(Series):
    """ln mean has the sinh-arcsinh density of Jones and Pewsey 2009, which can be skewed."""

    peak: float
    shape: np.ndarray  # its centre, log width, skew and log tail power
    draws: dict[str, np.ndarray]  # of all the series' variables, by rising mean

    @classmethod
    def of(cls, series: RawSeries, own: Mapping[str, np.ndarray]) -> "_Marginal":
        median, scatter = series.median_and_scatter(own, log_life(series.cycles))
        quantiles = np.quantile(median, special.ndtr(_SCORES))
        weights = np.exp(-(_SCORES**2) / 4)  # the outer quantiles are the noisy ones

        def misfit(shape: np.ndarray) -> np.ndarray:
            return weights * (_score(shape, quantiles)[0] - _SCORES)

        start = [np.median(median), np.log(median.std() + 1e-9), 0.0, 0.0]
        shape = optimize.least_squares(misfit, start, x_scale=[median.std() + 1e-9, 1, 1, 1]).x
        named = {prefixed(series.key, name): values for name, values in own.items()}
        order = np.argsort(median)
        draws = {name: v[order] for name, v in (named | {"scatter": scatter}).items()}
        return cls(
            series.name, series.strength, series.cycles, peak=series.peak, shape=shape, draws=draws
        )

    @property
    def rough_mean(self) -> float:
        return self.peak

    def observe(self, builder: Builder, mean: Value) -> None:
        score, log_rate = _score(self.shape, ops.log(mean))
        builder.factor(f"{self.key}_fit", lambda: ops.log_normal_density(score) + log_rate)

    def describes(self, posterior: Posterior) -> bool:
        """False where a prior or another series has moved the mean beyond the series' own draws."""
        scores = _score(self.shape, np.log(posterior.values[f"{self.key}_mean"]))[0]
        return bool(np.mean(np.abs(scores) > -special.ndtri(_NEAR)) <= _MOST_BEYOND)

    def variables_at(self, mean: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
        count = len(self.draws["scatter"])
        share = np.clip(special.ndtr(_score(self.shape, np.log(mean))[0]), _NEAR, 1 - _NEAR)
        rows = np.minimum((share + rng.uniform(-_NEAR, _NEAR, mean.shape)) * count, count - 1)
        found = {name: values[rows.astype(int)] for name, values in self.draws.items()}
        return found | {f"{self.key}_sd": mean * found.pop("scatter")}


def _score(shape: Any, x: Value) -> tuple[Value, Value]:
    """The normal score of x, and the log of its derivative."""
    centre, width, skew, power = (
        float(shape[0]),
        float(np.exp(shape[1])),
        float(shape[2]),
        float(np.exp(shape[3])),
    )
    reduced = (x - centre) * (1.0 / width)
    rising = ops.exp(power * ops.asinh(reduced) - skew)
    rate = (rising + 1.0 / rising) * (0.5 * power / width) / ops.sqrt(1.0 + reduced * reduced)
    return 0.5 * (rising - 1.0 / rising), ops.log(rate)


def sample_length(
    model: SingleSource | Joint, fitted: Mapping[str, Mapping[str, np.ndarray]], sampling: Sampling
) -> Posterior:
    """`fitted` holds the draws of the series that were sampled alone, by their names."""
    marginals = {
        one.name: _Marginal.of(one, fitted[one.name])
        for one in model.series
        if isinstance(one, RawSeries) and one.name in fitted and not one.scatter_as_sd
    }
    while True:
        posterior = _sampled_with(model, marginals, sampling)
        described = {name: one for name, one in marginals.items() if one.describes(posterior)}
        if len(described) == len(marginals):
            break
        marginals = described
    values, rng = dict(posterior.values), sampling.rng(5)
    for one in marginals.values():
        values |= one.variables_at(values[f"{one.key}_mean"], rng)
    return Posterior(values, posterior.statistics, posterior)


def _sampled_with(
    model: SingleSource | Joint, marginals: Mapping[str, _Marginal], sampling: Sampling
) -> Posterior:
    taken = {name for one in marginals.values() for name in one.draws}
    priors = Priors({name: prior for name, prior in model.priors.items() if name not in taken})
    return sample(replace(model.with_series(marginals), priors=priors), sampling)
