"""One series of a notch study: its priors, and the likelihood of its tests."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesfatigue.bayes.builders import Builder
from bayesfatigue.bayes.distributions import Distribution, LogNormal, Normal, SampleVariance
from bayesfatigue.bayes.priors import Prior, Priors
from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.data.strength import Strength
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import LAWS
from bayesfatigue.sn.laws.staircase import SCATTER_PRIOR
from bayesfatigue.sn.life import LIVES

# Of ln strength between specimens. A staircase says little about it, so this prior matters.
STAIRCASE_SCATTER = LogNormal(*SCATTER_PRIOR)


def key_of(name: str) -> str:
    """A series' name as it appears in the names of its parameters."""
    return re.sub(r"\W+", "_", name).strip("_") or "series"


@dataclass(frozen=True)
class Series:
    """Tests of one kind. With raw `tests`, `strength` is their regression at `cycles`."""

    name: str
    strength: Strength
    tests: FatigueTests | None = None
    cycles: float | None = None

    @property
    def key(self) -> str:
        return key_of(self.name)

    @property
    def relative_error(self) -> float:
        """The standard error of the mean strength, as a share of it."""
        return self.strength.sd / self.strength.mean / math.sqrt(self.strength.n)

    def priors(self) -> Priors:
        key, strength = self.key, self.strength
        scatter = strength.sd if strength.n == 1 else LogNormal(0.05 * strength.mean, 1.5)
        priors = Priors()
        priors[f"{key}_mean"] = Prior(LogNormal(strength.mean, 1.0), f"mean of {self.name}")
        priors[f"{key}_sd"] = Prior(scatter, f"sd of {self.name} between specimens")
        if self.tests is not None:
            priors[f"{key}_slope"] = Prior(LogNormal(10.0, 1.0), f"S-N slope of {self.name}")
        return priors

    def observe(self, builder: Builder, mean: Value) -> None:
        """The tests' likelihood, given the latent mean strength."""
        key, strength = self.key, self.strength
        sd = builder.latent(f"{key}_sd")
        if self.tests is None:
            of_mean = Normal(mean, sd / math.sqrt(strength.n))
            builder.observe(f"{key}_tested", of_mean, strength.mean, dim="series")
            if strength.n > 1:
                of_variance = SampleVariance(strength.n, sd)
                builder.observe(f"{key}_variance", of_variance, strength.sd**2, dim="series")
            return
        # The linear law, anchored at this life so that its stress there is the mean strength.
        slope = builder.latent(f"{key}_slope")
        p = {"reference_stress": mean, "life": self.cycles, "slope": slope}
        p["life_scatter"] = slope * sd / mean
        family = Family(LAWS["linear"], LIVES["lognormal"], {})
        builder.observe_lives(f"{key}_lives", family, p, self.tests)


@dataclass(frozen=True)
class StaircaseSeries(Series):
    """Each specimen has a lognormal strength, and fails if its stress exceeds that.

    The parameter `NAME_mean` is the median strength, and `strength` is only a rough summary, which
    centres the wide prior and feeds the papers' formulas.
    """

    @classmethod
    def of(cls, name: str, tests: FatigueTests, cycles: float | None) -> "StaircaseSeries":
        logs = np.log(tests.stress)
        medians = np.exp(np.linspace(logs.min() - 0.3, logs.max() + 0.3, 241))[:, None]
        scatters = STAIRCASE_SCATTER.median * np.exp(np.linspace(-3, 2, 41))
        grid = Outcomes(tests.stress[:, None, None], medians, scatters)
        log_density = grid.log_density(tests.failed[:, None, None].astype(float)).sum(0)
        log_density += STAIRCASE_SCATTER.log_density(scatters) + np.log(scatters)
        weights = np.exp(log_density - log_density.max())
        median, scatter = (
            math.exp((weights * np.log(v)).sum() / weights.sum()) for v in (medians, scatters)
        )
        return cls(name, Strength(median, scatter * median, len(tests)), tests, cycles)

    @property
    def relative_error(self) -> float:
        """An outcome tells less than half of what a measured strength does."""
        return 1.6 * super().relative_error

    def priors(self) -> Priors:
        median = LogNormal(self.strength.mean, 1.0)
        return Priors({
            f"{self.key}_mean": Prior(median, f"median strength of {self.name}"),
            f"{self.key}_scatter": Prior(STAIRCASE_SCATTER, f"sd of ln strength of {self.name}"),
        })  # fmt: skip

    def observe(self, builder: Builder, mean: Value) -> None:
        assert self.tests is not None
        scatter = builder.latent(f"{self.key}_scatter")
        builder.keep(f"{self.key}_sd", scatter * mean)
        outcomes = Outcomes(self.tests.stress[:, None], mean, scatter)
        builder.observe(f"{self.key}_failed", outcomes, self.tests.failed[:, None].astype(float))


@dataclass(frozen=True)
class Outcomes(Distribution):
    """One for a specimen that fails at its stress, and zero for a run-out."""

    stress: np.ndarray
    median: Value
    scatter: Value

    def _score(self) -> Value:
        return (np.log(self.stress) - ops.log(self.median)) / self.scatter

    def log_density(self, x: Value) -> Value:
        return ops.log_ndtr((2 * x - 1) * self._score())

    def in_pymc(self, name: str, **options: Any) -> Any:
        import pymc as pm

        score = self._score()
        return pm.Bernoulli(name, logit_p=ops.log_ndtr(score) - ops.log_ndtr(-score), **options)
