"""The distributions that models are written in. Each knows its density and its PyMC twin."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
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

    def given(self, values: Mapping[str, Value]) -> Any:
        """The distribution once the parameters before it are known."""
        return self

    def repeat(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        """Random observations. This serves a distribution of zero and one."""
        one, zero = (np.exp(self.log_density(x)) for x in (1.0, 0.0))
        if not np.allclose(one + zero, 1.0):
            raise NotImplementedError(f"{type(self).__name__} cannot be drawn from.")
        return (rng.random(shape) < one).astype(float)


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

    def repeat(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        return rng.normal(self.mean, self.sd, shape)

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
class FollowingLogNormal(LogNormal):
    """Its median is scaled by (another parameter / that one's usual value) to a power."""

    leader: str
    usual: float
    power: float

    def __str__(self) -> str:
        factor = f"({self.leader} / {self.usual:.3g})^{self.power:.2g}"
        return f"lognormal(median={self.median:.3g} × {factor}, log_sd={self.log_sd:.3g})"

    def given(self, values: Mapping[str, Value]) -> LogNormal:
        factor = ops.exp(self.power * ops.log(values[self.leader] / self.usual))
        return LogNormal(self.median * factor, self.log_sd)


@dataclass(frozen=True)
class JohnsonSU:
    """centre + scale × sinh(tail_weight × z) / tail_weight, for a standard normal z."""

    centre: float
    scale: float
    tail_weight: float

    def __str__(self) -> str:
        return f"johnson_su(scale={self.scale:.3g}, tail_weight={self.tail_weight:.3g})"

    def given(self, values: Mapping[str, Value]) -> "JohnsonSU":
        return self

    def from_standard(self, z: Value) -> Value:
        rising = ops.exp(self.tail_weight * z)
        return self.centre + (rising - 1.0 / rising) * (0.5 * self.scale / self.tail_weight)

    def to_standard(self, x: Value) -> Value:
        return ops.asinh(self._reduced(x)) * (1.0 / self.tail_weight)

    def log_density(self, x: Value) -> Value:
        reduced = self._reduced(x)
        rate = self.scale * ops.sqrt(1.0 + reduced * reduced)
        return ops.log_normal_density(self.to_standard(x)) - ops.log(rate)

    def _reduced(self, x: Value) -> Value:
        return (x - self.centre) * (self.tail_weight / self.scale)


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

    def repeat(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        alpha, rate = self._shape_and_rate()
        return rng.gamma(alpha, 1 / rate, shape)

    def in_pymc(self, name: str, **options: Any) -> Any:
        import pymc as pm

        shape, rate = self._shape_and_rate()
        # PyMC 5 would keep a Python float such as 5.5 in single precision.
        return pm.Gamma(name, alpha=np.array(shape), beta=rate, **options)
