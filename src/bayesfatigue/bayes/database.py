"""The hierarchical model of a method's error on notch limits from many materials.

    effect of a material and load ratio  ~ Student t(bias, spread)
    ln(measured strength)                ~ Student t(ln(predicted strength, given effect), scale)

What the effect does lies in the table of predictions: it moves the material's latent length, or
it shifts all of the material's strengths alike.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from bayesfatigue.bayes.builders import Builder, PriorBuilder, PymcBuilder, named_draws
from bayesfatigue.bayes.distributions import LogNormal, Normal, StudentT
from bayesfatigue.bayes.model_error import DEGREES
from bayesfatigue.bayes.priors import Prior, Priors
from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value

# Where predictions are tabulated. Either end stands for a length off by a factor of twenty.
EFFECTS = np.linspace(-1.5, 1.5, 301)

_SCORES = np.linspace(-6.0, 6.0, 1201)
_STUDENT_QUANTILES = special.stdtrit(DEGREES, special.ndtr(_SCORES))


def default_priors() -> Priors:
    return Priors(
        bias=Prior(Normal(0.0, 0.15), "centre of the materials' effects", positive=False),
        spread=Prior(LogNormal(0.06, 0.75), "scale of the effects between materials"),
        scale=Prior(LogNormal(0.06, 0.75), "scale of the error between a material's notches"),
        score=Prior(Normal(0.0, 1.0), "normal score of each material's effect", positive=False),
    )


def effect(bias: Value, spread: Value, score: Value) -> Value:
    """Through a normal score, since the effects themselves form a funnel as the spread shrinks."""
    standard = ops.interp(score, _SCORES, _STUDENT_QUANTILES)
    return ops.clip(bias + spread * standard, float(EFFECTS[0]), float(EFFECTS[-1]))


@dataclass(frozen=True, eq=False)
class DatabaseModel:
    """Strengths are ln(notched / plain limit)."""

    measured: np.ndarray  # of each limit
    predicted: np.ndarray  # of each limit at each of EFFECTS
    group: np.ndarray  # each limit's material and load ratio, numbered from zero
    priors: Priors = field(default_factory=default_priors)

    @property
    def groups(self) -> int:
        return int(self.group.max()) + 1

    def starts(self) -> list[dict[str, float]]:
        return [{}]

    def define(self, builder: Builder) -> None:
        bias, spread, scale = map(builder.latent, ("bias", "spread", "scale"))
        effects = effect(bias, spread, builder.latent("score", size=self.groups))
        limits = StudentT(DEGREES, self._predicted_at(effects), scale)
        builder.observe("limits", limits, self.measured[:, None])

    def in_pymc(self) -> Any:
        """The same definition as a `pm.Model`."""
        import pymc as pm

        with pm.Model() as model:
            self.define(PymcBuilder(self.priors))
        return model

    def simulated(self, rng: np.random.Generator) -> tuple["DatabaseModel", dict[str, np.ndarray]]:
        """The same notches with limits drawn from the prior, and the parameters behind them."""
        true = named_draws(PriorBuilder(self.priors, rng, 1), self, ())
        centres = self._predicted_at(effect(true["bias"], true["spread"], true["score"]))[:, 0]
        measured = centres + true["scale"] * rng.standard_t(DEGREES, len(centres))
        return replace(self, measured=measured), true

    def _predicted_at(self, effects: Value) -> Value:
        """A column of limits. Their tables lie end to end, so that one look-up serves all."""
        own = ops.total(np.eye(self.groups)[self.group] * effects, -1)
        offsets = 2 * np.ptp(EFFECTS) * np.arange(len(self.group))[:, None]
        return ops.interp(own + offsets, (EFFECTS + offsets).ravel(), self.predicted.ravel())
