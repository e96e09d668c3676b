"""A model is written once, as calls to a builder, and each builder makes something else of it.

`PymcBuilder` makes the `pm.Model`. `TapeBuilder` records the same log density for the kernel,
which needs no compiling. `DrawBuilder` turns sampled coordinates back into named values, and
`PriorBuilder` draws from the priors alone.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np

from bayesfatigue.bayes.distributions import Distribution, LogNormal, Normal
from bayesfatigue.bayes.priors import Priors
from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.compute.trace import Tape

# From a free coordinate to a positive parameter's log, and the log of that map's derivative.
Placing = Callable[[Value], tuple[Value, Value]]


class Model(Protocol):
    @property
    def priors(self) -> Priors: ...

    def define(self, builder: "Builder") -> None: ...

    def starts(self) -> list[dict[str, float]]:
        """Values near the posterior's peaks; what is left out starts at its prior's centre."""


class Builder:
    def __init__(self, priors: Priors) -> None:
        self.priors = priors
        self.values: dict[str, Value] = {}

    def latent(self, name: str, placing: Placing | None = None, size: int = 1) -> Value:
        """The parameter with the prior of this name; a row of them if `size` is above one."""
        prior = self.priors[name]
        if isinstance(prior.belief, float):
            return self.keep(name, prior.belief)
        self.values[name] = self._free(name, prior.belief, prior.positive, placing, size)
        return self.values[name]

    def keep(self, name: str, value: Value) -> Value:
        """Store a derived scalar with the draws."""
        self.values[name] = value
        return value

    def factor(self, name: str, log_density: Callable[[], Value]) -> None:
        """Add a scalar to the log density."""

    def observe(self, name: str, distribution: Distribution, value: Any) -> None:
        """`value` is a number or a column."""
        self.factor(name, lambda: _summed(distribution.log_density(value), -2, np.size(value)))

    def _coordinate(self, name: str, size: int) -> Value:
        raise NotImplementedError

    def _free(
        self,
        name: str,
        belief: Normal | LogNormal,
        positive: bool,
        placing: Placing | None,
        size: int,
    ) -> Value:
        u = self._coordinate(name, size)
        if not positive:
            self.factor(f"{name}_prior", lambda: _summed(belief.log_density(u), -1, size))
            return u
        log_value, log_rate = placing(u) if placing else (u, 0.0)
        value = ops.exp(log_value)
        log_density = belief.log_density(value) + log_value + log_rate
        self.factor(f"{name}_prior", lambda: _summed(log_density, -1, size))
        return value


def _summed(terms: Value, axis: int, count: int) -> Value:
    return terms if count == 1 else ops.total(terms, axis)


class TapeBuilder(Builder):
    def __init__(self, priors: Priors) -> None:
        super().__init__(priors)
        self.tape = Tape()
        self.log_density: Value = 0.0
        self.sizes: dict[str, int] = {}
        self._placed: set[str] = set()

    def latent(self, name: str, placing: Placing | None = None, size: int = 1) -> Value:
        self._placed |= {name} if placing else set()
        return super().latent(name, placing, size)

    def _coordinate(self, name: str, size: int) -> Value:
        self.sizes[name] = size
        return self.tape.parameter(size)

    def factor(self, name: str, log_density: Callable[[], Value]) -> None:
        self.log_density = self.log_density + log_density()

    def coordinates(self, values: Mapping[str, float]) -> np.ndarray:
        """A starting point. A placed parameter starts at its coordinate's origin."""
        entries = []
        for name, size in self.sizes.items():
            prior: Any = self.priors[name]
            value = values.get(name, prior.belief.centre)
            if prior.positive:
                value = math.log(value if value > 0 else prior.belief.centre)
            entries += [0.0 if name in self._placed else value] * size
        return np.array(entries)


class DrawBuilder(Builder):
    """Values have the shape (draw, 1, size)."""

    def __init__(self, priors: Priors, coordinates: np.ndarray) -> None:
        super().__init__(priors)
        self._left = coordinates[:, None, :]

    def _coordinate(self, name: str, size: int) -> Value:
        taken, self._left = self._left[..., :size], self._left[..., size:]
        return taken


class PriorBuilder(Builder):
    """Values have the shape (draw, 1, size)."""

    def __init__(self, priors: Priors, rng: np.random.Generator, count: int) -> None:
        super().__init__(priors)
        self._rng, self._count = rng, count

    def _free(
        self,
        name: str,
        belief: Normal | LogNormal,
        positive: bool,
        placing: Placing | None,
        size: int,
    ) -> Value:
        return belief.draw(self._rng, (self._count, 1, size), positive)


class PymcBuilder(Builder):
    """Adds to the current `pm.Model`, with `prefix` before each name."""

    def __init__(self, priors: Priors, prefix: str = "") -> None:
        import pymc

        super().__init__(priors)
        self._pm, self._prefix = pymc, prefix

    def _coordinate(self, name: str, size: int) -> Value:
        return self._pm.Flat(f"{self._prefix}{name}_free")

    def _free(
        self,
        name: str,
        belief: Normal | LogNormal,
        positive: bool,
        placing: Placing | None,
        size: int,
    ) -> Value:
        if placing:
            return self.keep(name, super()._free(name, belief, positive, placing, size))
        options: dict[str, Any] = {"shape": size} if size > 1 else {}
        if positive and isinstance(belief, Normal):
            options["lower"] = 0.0
        return belief.in_pymc(self._prefix + name, **options)

    def keep(self, name: str, value: Value) -> Value:
        scalar = self._pm.math.sum(value * np.ones(()))
        return super().keep(name, self._pm.Deterministic(self._prefix + name, scalar))

    def factor(self, name: str, log_density: Callable[[], Value]) -> None:
        self._pm.Potential(self._prefix + name, self._pm.math.sum(log_density()))

    def observe(self, name: str, distribution: Distribution, value: Any) -> None:
        distribution.in_pymc(self._prefix + name, observed=value)


def named_draws(builder: Builder, model: Model, shape: tuple[int, ...]) -> dict[str, np.ndarray]:
    """What a numeric builder makes of the model, with its draws in the given shape."""
    model.define(builder)
    draws = {}
    for name, value in builder.values.items():
        rows = value * np.ones((math.prod(shape), 1, 1))
        draws[name] = rows.reshape(shape if rows.shape[-1] == 1 else (*shape, -1))
    return draws
