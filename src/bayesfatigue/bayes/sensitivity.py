"""How far a design value leans on the prior, and whether the tests conflict with a prior."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from bayesfatigue.bayes.builders import Builder, Model, Placing
from bayesfatigue.compute.draws import mean_error, thinned
from bayesfatigue.compute.ops import Value

# The prior is raised to this power and to its inverse; further out, reweighting gets noisy.
_POWER = 1.25
# Shifts that earn a warning. The first is for a prior of twice the weight, and is passed by about
# one real campaign in five. The second is between two fits: it is to catch every move of 5 %, and
# leaves room for their Monte Carlo errors.
LEANING, MOVED = 0.06, 0.035
_SCORED_DRAWS, _CELLS_AT_ONCE = 500, 4000  # the cells are draws × tests


def prior_shift(values: np.ndarray, log_prior: np.ndarray, share: float) -> float:
    """The relative change of a quantile of positive values as the prior's weight doubles.

    This is power-scaling (Kallioinen et al. 2024). It is blind to a prior so tight that it
    dictates the answer, which twice the weight leaves where it is.
    """
    order = np.argsort(values)
    ordered, centred = values[order], (log_prior - np.median(log_prior))[order]
    ends = []
    for power in (1 / _POWER, _POWER):
        weights = np.exp(np.minimum((power - 1) * centred, 5.0))
        below = (np.cumsum(weights) - weights / 2) / weights.sum()
        # Averaging neighbouring quantiles keeps the gaps between single draws out of the answer.
        nearby = share + min(share, 1 - share) * np.linspace(-0.3, 0.3, 13)
        ends.append(np.mean(np.log(np.interp(nearby, below, np.clip(ordered, 1e-300, 1e300)))))
    return float((ends[1] - ends[0]) / math.log2(_POWER**2))


def log_likelihoods(model: Model, draws: dict[str, np.ndarray]) -> np.ndarray:
    """Of all that the model observes, at some of the draws."""
    kept = thinned(draws, _SCORED_DRAWS)
    count, found = len(next(iter(kept.values()))), []
    step = max(_CELLS_AT_ONCE // max(len(getattr(model, "tests", ())), 1), 4)
    for first in range(0, count, step):
        chunk = {name: v.reshape(count, 1, -1)[first : first + step] for name, v in kept.items()}
        model.define(builder := _LikelihoodBuilder(model, chunk))
        found.append(builder.total.ravel())
    return np.concatenate(found)


def chance_of_misfit(own: np.ndarray, default: np.ndarray, parameters: int) -> float:
    """That right priors on so many parameters would cost this much of the `log_likelihoods`.

    If they are fixed, twice the mean loss plus their number is the likelihood-ratio statistic.
    A looser prior loses less. So does any prior on what the tests say nothing about.
    """
    loss = default.mean() - own.mean() - math.hypot(mean_error(own), mean_error(default))
    return float(special.chdtrc(parameters, max(2 * loss + parameters, 0.0)))


class _LikelihoodBuilder(Builder):
    """Values have the shape (draw, 1, size)."""

    def __init__(self, model: Model, draws: dict[str, np.ndarray]) -> None:
        super().__init__(model.priors)
        self._draws = draws
        self.total = np.zeros((len(next(iter(draws.values()))), 1, 1))

    def latent(self, name: str, placing: Placing | None = None, size: int = 1) -> Value:
        return self.keep(name, self._draws[name])

    def effects(self, name: str, spread: Value, groups: Sequence[str], error: float) -> Value:
        return self.keep(name, self._draws[name])

    def factor(self, name: str, log_density: Callable[[], Value]) -> None:
        if not name.endswith("_prior"):
            self.total = self.total + log_density()
