"""The Bayesian model of a critical distance: latent strengths, through the inverse search."""

import math
import re
from dataclasses import dataclass
from functools import partial

from bayesfatigue.bayes.builders import Builder, Placing
from bayesfatigue.bayes.distributions import LogNormal, Normal, SampleVariance
from bayesfatigue.bayes.model_error import ModelError
from bayesfatigue.bayes.priors import Prior, Priors
from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.strength import Strength
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.notch.curve import Curve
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


@dataclass(frozen=True)
class Source:
    """A notched series or the threshold. `curve` gives `scale` × plain / its strength."""

    series: Series
    curve: Curve
    scale: float = 1.0  # a threshold is compared with the plain range
    radius: LogNormal | None = None  # of the root, where it is uncertain
    error: ModelError | None = None  # in the joint model

    def priors(self) -> Priors:
        priors = self.series.priors()
        if self.radius is not None:
            meaning = f"root radius of {self.series.name}, mm"
            priors[f"{self.series.key}_root_radius"] = Prior(self.radius, meaning)
        return priors

    def shift(self, values: dict[str, Value]) -> Value:
        """ln(root radius / its nominal value)."""
        if self.radius is None:
            return 0.0
        return ops.log(values[f"{self.series.key}_root_radius"] / self.radius.median)

    def latent_shift(self, builder: Builder) -> Value:
        if self.radius is not None:
            builder.latent(f"{self.series.key}_root_radius")
        return self.shift(builder.values)


def default_priors(plain: Series, sources: list[Source], length: float) -> Priors:
    """`length` is a rough value, which centres the joint length's wide prior."""
    priors = plain.priors()
    for source in sources:
        priors.update(source.priors())
    if len(sources) > 1:
        priors["length"] = Prior(LogNormal(length, 2.0), "length in the joint model, mm")
    return priors


@dataclass(frozen=True)
class SingleSource:
    """The length is the inverse search at the latent means, held to where it is positive."""

    plain: Series
    source: Source
    priors: Priors

    def starts(self) -> list[dict[str, float]]:
        return [{}]

    def define(self, builder: Builder) -> None:
        source, name = self.source, f"{self.source.series.key}_mean"
        shift = source.latent_shift(builder)
        bounded = math.isfinite(source.curve.kt)
        # The most that the plain mean can be, per unit of the other mean.
        most = source.curve.kf(0.0, shift) / source.scale if bounded else None
        if bounded and name in self.priors.fixed:
            mean = builder.latent(name)
            plain = builder.latent("plain_mean", _below(mean * most))
        else:
            plain = builder.latent("plain_mean")
            mean = builder.latent(name, _above(plain / most) if bounded else None)
        builder.keep("length", source.curve.length(source.scale * plain / mean, shift))
        self.plain.observe(builder, plain)
        source.series.observe(builder, mean)


@dataclass(frozen=True)
class Joint:
    """One plain strength and one length, which each source informs through a model error."""

    plain: Series
    sources: list[Source]
    priors: Priors

    def starts(self) -> list[dict[str, float]]:
        """Sources that disagree can each have a peak."""
        plain = self.plain.strength.mean
        lengths = (s.curve.length(s.scale * plain / s.series.strength.mean) for s in self.sources)
        return [{}, *({"length": float(length)} for length in lengths)]

    def define(self, builder: Builder) -> None:
        plain, length = builder.latent("plain_mean"), builder.latent("length")
        self.plain.observe(builder, plain)
        for source in self.sources:
            ideal = source.scale * plain / source.curve.kf(length, source.latent_shift(builder))
            source.series.observe(builder, self._mean(builder, source, ideal))

    def _mean(self, builder: Builder, source: Source, ideal: Value) -> Value:
        name, error = f"{source.series.key}_mean", source.error
        if error is not None and error.scale > 0:
            mean = builder.latent(name)
            misfit = ops.log(mean / ideal)
            builder.factor(f"{name}_error", lambda: error.distribution().log_density(misfit))
            return mean
        belief = self.priors[name].belief
        if isinstance(belief, float):
            raise InputError(
                f"priors.{name}: with model_error = 0 the joint length decides this mean, so it "
                "cannot be fixed. Give it a distribution, or allow a model error."
            )
        builder.factor(f"{name}_prior", lambda: belief.log_density(ideal) + ops.log(ideal))
        return builder.keep(name, ideal)


def _above(least: Value) -> Placing:
    return lambda u: (ops.log(least) + ops.softplus(u), -ops.softplus(-u))


def _below(most: Value) -> Placing:
    return lambda u: (ops.log(most) - ops.softplus(u), -ops.softplus(-u))
