"""One series of a notch study: its priors, and the likelihood of its tests."""

import math
import re
from dataclasses import dataclass
from functools import partial

from bayesfatigue.bayes.builders import Builder
from bayesfatigue.bayes.distributions import LogNormal, Normal, SampleVariance
from bayesfatigue.bayes.priors import Prior, Priors
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.strength import Strength
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.sn import likelihood
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import LAWS
from bayesfatigue.sn.life import LIVES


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
            builder.observe(
                f"{key}_tested", Normal(mean, sd / math.sqrt(strength.n)), strength.mean
            )
            if strength.n > 1:
                builder.observe(f"{key}_variance", SampleVariance(strength.n, sd), strength.sd**2)
            return
        # The linear law, anchored at this life so that its stress there is the mean strength.
        slope = builder.latent(f"{key}_slope")
        p = {"reference_stress": mean, "life": self.cycles, "slope": slope}
        p["life_scatter"] = slope * sd / mean
        family = Family(LAWS["linear"], LIVES["lognormal"], {})
        groups = likelihood.Specimens(family, self.tests).groups()
        terms = partial(likelihood.log_terms, family, p, groups)
        builder.factor(f"{key}_lives", lambda: likelihood.total(terms()))
