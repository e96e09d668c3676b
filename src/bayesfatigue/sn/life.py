"""The distribution of log life about its median, standardised to a standard deviation of one."""

import math
from abc import ABC, abstractmethod
from typing import Literal

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value

# What is known of a specimen at a life: it failed then, it outlived it, or it failed by then.
Outcome = Literal["density", "survival", "failure"]


class Life(ABC):
    name: str
    node_factor: float  # quadrature nodes needed, relative to the normal distribution

    @abstractmethod
    def log_standard(self, outcome: Outcome, residual: Value) -> Value:
        """The log density or log probability of a standardised residual."""

    @abstractmethod
    def quantile(self, probability: Value) -> Value:
        """The residual that this share of lives stays below."""

    @abstractmethod
    def window(self, depth: Value) -> tuple[Value, Value]:
        """The residuals between which the log density is within `depth` of its peak."""

    def log_term(self, outcome: Outcome, excess: Value, scatter: Value) -> Value:
        """The same for ln N minus its median; the density is that of ln N."""
        term = self.log_standard(outcome, excess * (1.0 / scatter))
        return term - ops.log(scatter) if outcome == "density" else term

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        return self.quantile(rng.uniform(1e-300, 1, shape))


class Lognormal(Life):
    name = "lognormal"
    node_factor = 1.0

    def log_standard(self, outcome: Outcome, residual: Value) -> Value:
        if outcome == "density":
            return ops.log_normal_density(residual)
        return ops.log_ndtr(residual if outcome == "failure" else -residual)

    def quantile(self, probability: Value) -> Value:
        from scipy import special

        return special.ndtri(probability)

    def window(self, depth: Value) -> tuple[Value, Value]:
        reach = ops.sqrt(2.0 * depth)
        return -reach, reach


class Weibull(Life):
    """ln N has the smallest-extreme-value law; the Weibull shape is 1.2825 / scatter."""

    name = "weibull"
    node_factor = 1.4
    _SD = math.pi / math.sqrt(6)
    _MEDIAN = math.log(math.log(2))

    def log_standard(self, outcome: Outcome, residual: Value) -> Value:
        reduced = residual * self._SD + self._MEDIAN
        if outcome == "failure":
            return ops.log_extreme_tail(reduced)
        # Past e^100 the hazard goes on as its tangent, so that it cannot overflow.
        hazard = ops.exp(ops.minimum(reduced, 100.0)) * ops.maximum(reduced - 99.0, 1.0)
        return -hazard if outcome == "survival" else reduced - hazard + math.log(self._SD)

    def quantile(self, probability: Value) -> Value:
        return (np.log(-np.log1p(-probability)) - self._MEDIAN) / self._SD

    def window(self, depth: Value) -> tuple[Value, Value]:
        high = ops.log(depth + 1.0 + ops.log(depth + 1.0))
        return (-depth - self._MEDIAN) / self._SD, (high - self._MEDIAN) / self._SD


LIVES: dict[str, Life] = {life.name: life for life in (Lognormal(), Weibull())}
