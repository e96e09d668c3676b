"""From draws of the parameters back to the variables `NAME_free` of the `pm.Model`.

PyMC draws a variable afresh from its prior if a trace lacks it, and with it all that follows.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from bayesfatigue.bayes.builders import Builder, Model, Placing, is_placed_in_pymc, width_of_effects
from bayesfatigue.bayes.distributions import JohnsonSU
from bayesfatigue.compute.ops import Value

_REACH, _HALVINGS = 17.0, 50  # of the search for a coordinate's inverse hyperbolic sine


def free_variables(model: Model, draws: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """For draws (draw,) or (draw, size), and in the same form."""
    builder = _Inverter(model, draws)
    model.define(builder)
    return {f"{name}_free": values for name, values in builder.free.items()}


class _Inverter(Builder):
    def __init__(self, model: Model, draws: Mapping[str, np.ndarray]) -> None:
        super().__init__(model.priors)
        self._draws = {name: v.reshape(len(v), 1, -1) for name, v in draws.items()}
        self.free: dict[str, np.ndarray] = {}

    def latent(self, name: str, placing: Placing | None = None, size: int = 1) -> Value:
        prior, value = self.priors[name], self._draws[name]
        if isinstance(prior.distribution, JohnsonSU):
            self.free[name] = prior.distribution.to_standard(value).ravel()
        elif placing and name not in self.priors.fixed and is_placed_in_pymc(name, prior.positive):
            self.free[name] = _coordinate_of(np.log(value), placing).ravel()
        return self.keep(name, value)

    def effects(self, name: str, spread: Value, groups: Sequence[str], error: float) -> Value:
        row = (self._draws[name] * width_of_effects(spread, error) / spread)[:, 0]
        self.free[name] = row[:, :-1] - row[:, -1:] / (math.sqrt(len(groups)) + 1)
        return self.keep(name, self._draws[name])


def _coordinate_of(log_value: np.ndarray, placing: Placing) -> np.ndarray:
    """By bisection. A placing may rise or fall."""
    middle = np.zeros(log_value.shape)
    way = np.sign(placing(middle + 1)[0] - placing(middle - 1)[0])
    for halving in range(1, _HALVINGS + 1):
        middle += way * np.sign(log_value - placing(np.sinh(middle))[0]) * _REACH / 2**halving
    return np.sinh(middle)
