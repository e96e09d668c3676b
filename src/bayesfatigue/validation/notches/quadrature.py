"""The database model's posterior on a grid.

With the effects integrated out, three parameters are left and each material contributes one
factor. So leaving a material out is exact, and no figure depends on a seed or a platform.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, special

from bayesfatigue.bayes.database import EFFECTS, DatabaseModel
from bayesfatigue.bayes.distributions import StudentT
from bayesfatigue.bayes.model_error import DEGREES

BIASES = np.linspace(-0.4, 0.4, 81)
SCALES = np.geomspace(0.008, 0.4, 36)  # for the spread too

# The axes of every array of weights.
AXES = {"scale": SCALES[:, None, None], "bias": BIASES[:, None], "spread": SCALES}

_NEGLIGIBLE = 1e-8  # a weight; most of a grid is below it


@dataclass(frozen=True)
class Mixture:
    """Of Student t distributions. The arrays broadcast, and the weights sum to one."""

    weights: np.ndarray
    locations: np.ndarray | float
    scales: np.ndarray | float

    def quantile(self, share: float) -> float:
        parts = np.broadcast_arrays(self.weights, self.locations, self.scales)
        weights, locations, scales = (part[parts[0] > _NEGLIGIBLE] for part in parts)

        def excess(value: float) -> float:
            return weights @ special.stdtr(DEGREES, (value - locations) / scales) - share

        return optimize.brentq(excess, -10.0, 10.0, xtol=1e-6)


@dataclass(frozen=True)
class TabulatedPosterior:
    weights: np.ndarray  # (scale, bias, spread)

    def mean(self, name: str) -> float:
        return float((self.weights * AXES[name]).sum())

    def notch_error(self) -> Mixture:
        """Of a new notch, given its material's effect."""
        return Mixture(self.weights.sum((1, 2)), 0.0, SCALES)

    def material_effect(self) -> Mixture:
        """Of a new material."""
        return Mixture(self.weights.sum(0), AXES["bias"], AXES["spread"])

    def total_error(self) -> Mixture:
        """The sum of the two."""
        weights = self.weights.reshape(len(SCALES), -1) @ _effect_shares()
        return Mixture(weights, EFFECTS, SCALES[:, None])


class Quadrature:
    def __init__(self, model: DatabaseModel) -> None:
        self._log_prior = model.priors.log_density(AXES)
        self._log_factors = [_log_factor(model, group) for group in range(model.groups)]

    def posterior(self, without: Collection[int] = ()) -> TabulatedPosterior:
        """From all groups but these."""
        kept = (factor for group, factor in enumerate(self._log_factors) if group not in without)
        return TabulatedPosterior(special.softmax(self._log_prior + sum(kept)))


def _log_factor(model: DatabaseModel, group: int) -> np.ndarray:
    """One group's likelihood with its effect integrated out, up to a constant."""
    own = model.group == group
    limits = StudentT(DEGREES, model.predicted[own], AXES["scale"])
    log_likelihood = limits.log_density(model.measured[own, None]).sum(1)
    top = log_likelihood.max(1, keepdims=True)
    log_factor = top + np.log(np.exp(log_likelihood - top) @ _effect_shares().T)
    return log_factor.reshape(len(SCALES), len(BIASES), len(SCALES))


@cache
def _effect_shares() -> np.ndarray:
    """The probability of each of EFFECTS, in a row for each bias and spread."""
    effects = StudentT(DEGREES, AXES["bias"][..., None], AXES["spread"][..., None])
    return special.softmax(effects.log_density(EFFECTS), -1).reshape(-1, len(EFFECTS))
