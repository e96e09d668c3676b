"""The distributions that models are written in. Each knows its density and its PyMC twin."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value


class Distribution(ABC):
    @abstractmethod
    def log_density(self, x: Value) -> Value: ...

    @abstractmethod
    def in_pymc(self, name: str, **options: Any) -> Any:
        """A random variable of the current PyMC model."""


@dataclass(frozen=True)
class Normal(Distribution):
    mean: Value
    sd: Value

    def __str__(self) -> str:
        return f"normal(mean={self.mean:.4g}, sd={self.sd:.3g})"

    @property
    def centre(self) -> float:
        return self.mean

    def log_density(self, x: Value) -> Value:
        return ops.log_normal_density((x - self.mean) / self.sd) - ops.log(self.sd)

    def in_pymc(self, name: str, **options: Any) -> Any:
        import pymc as pm

        family = pm.TruncatedNormal if "lower" in options else pm.Normal
        return family(name, mu=self.mean, sigma=self.sd, **options)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], positive: bool) -> np.ndarray:
        from scipy import stats

        low = -self.mean / self.sd if positive else -np.inf
        return stats.truncnorm.rvs(low, np.inf, self.mean, self.sd, size=shape, random_state=rng)


@dataclass(frozen=True)
class LogNormal(Distribution):
    median: Value
    log_sd: Value

    def __str__(self) -> str:
        return f"lognormal(median={self.median:.4g}, log_sd={self.log_sd:.3g})"

    @property
    def centre(self) -> float:
        return self.median

    def log_density(self, x: Value) -> Value:
        return Normal(ops.log(self.median), self.log_sd).log_density(ops.log(x)) - ops.log(x)

    def in_pymc(self, name: str, **options: Any) -> Any:
        import pymc as pm

        return pm.LogNormal(name, mu=ops.log(self.median), sigma=self.log_sd, **options)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], positive: bool) -> np.ndarray:
        return self.median * np.exp(self.log_sd * rng.standard_normal(shape))


@dataclass(frozen=True)
class StudentT(Distribution):
    degrees: float
    location: Value
    scale: Value

    def log_density(self, x: Value) -> Value:
        half, residual = (self.degrees + 1) / 2, (x - self.location) / self.scale
        norm = math.lgamma(half) - math.lgamma(half - 0.5) - math.log(self.degrees * math.pi) / 2
        return norm - half * ops.log(1.0 + residual * residual / self.degrees) - ops.log(self.scale)

    def in_pymc(self, name: str, **options: Any) -> Any:
        import pymc as pm

        return pm.StudentT(name, nu=self.degrees, mu=self.location, sigma=self.scale, **options)


@dataclass(frozen=True)
class SampleVariance(Distribution):
    """Of `count` normal values with the standard deviation `sd`: a scaled chi-square."""

    count: int
    sd: Value

    def _shape_and_rate(self) -> tuple[float, Value]:
        shape = (self.count - 1) / 2
        return shape, shape / (self.sd * self.sd)

    def log_density(self, x: Value) -> Value:
        shape, rate = self._shape_and_rate()
        return shape * ops.log(rate * x) - ops.log(x) - rate * x - math.lgamma(shape)

    def in_pymc(self, name: str, **options: Any) -> Any:
        import pymc as pm

        shape, rate = self._shape_and_rate()
        return pm.Gamma(name, alpha=shape, beta=rate, **options)
