"""A model is written once, as calls to a builder, and each builder makes something else of it.

`PymcBuilder` makes the `pm.Model`. `TapeBuilder` records the same log density for the kernel,
which needs no compiling. `DrawBuilder` turns sampled coordinates back into named values, and
`PriorBuilder` draws from the priors alone.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from bayesfatigue.bayes.distributions import Distribution, JohnsonSU, LogNormal, Normal
from bayesfatigue.bayes.lives import Lives
from bayesfatigue.bayes.priors import Priors
from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.compute.trace import Tape
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn import defects, likelihood
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import Values

# From a free coordinate to a positive parameter's log, and the log of that map's derivative.
Placing = Callable[[Value], tuple[Value, Value]]
# Users fix and observe these, which PyMC allows best for plain variables.
_NEVER_PLACED_IN_PYMC = ("life", "slope", "life_scatter")
_KEPT_TAIL = 0.35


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
        if isinstance(prior.distribution, float):
            return self.keep(name, prior.distribution)
        distribution = prior.distribution.given(self.values)
        if isinstance(distribution, JohnsonSU):
            return self.keep(name, distribution.from_standard(self._score(name, distribution)))
        self.values[name] = self._free(name, distribution, prior.positive, placing, size)
        return self.values[name]

    def effects(self, name: str, spread: Value, groups: Sequence[str], error: float) -> Value:
        """A row of normal effects, one for each group, that sum to zero.

        They are sampled in units of the spread while it is below `error`, to which the tests
        tell an effect, and in units of that error above it. Neither end then has a funnel.
        """
        count, root = len(groups), math.sqrt(len(groups))
        sd = width_of_effects(spread, error)
        free = self._centred(name, sd, count - 1)
        total = _summed(free, -1, count - 1)
        # Householder's reflection, which keeps lengths, as in PyMC's ZeroSumNormal.
        shift = total / (count + root)
        row = ops.join([free, shift - total / root]) - shift
        return self.keep_row(name, row * (spread / sd), groups)

    def keep(self, name: str, value: Value) -> Value:
        """Store a derived scalar with the draws."""
        self.values[name] = value
        return value

    def keep_row(self, name: str, row: Value, groups: Sequence[str]) -> Value:
        return Builder.keep(self, name, row)

    def factor(self, name: str, log_density: Callable[[], Value]) -> None:
        """Add a scalar to the log density."""

    def observe(
        self, name: str, distribution: Distribution, value: Any, dim: str | None = None
    ) -> None:
        """`value` is a number, by default along "series", or a column, along "specimen"."""
        self.factor(name, lambda: _summed(distribution.log_density(value), -2, np.size(value)))

    def observe_lives(self, name: str, family: Family, p: Values, tests: FatigueTests) -> None:
        """Lives with their run-outs, or only the outcomes under a law that ignores lives.

        Defect sizes that were measured are observed with them, as `defect_sizes`.
        """
        blocks = likelihood.Specimens(family, tests).blocks()
        self.factor(name, lambda: likelihood.total(likelihood.log_terms(family, p, blocks)))

        def of_sizes(block: likelihood.Block) -> Value:
            local, _ = family.local(p, block.at)
            return defects.log_density(local, np.exp(block.at.size), block.volume)

        measured = [block for block in blocks if block.at.size is not None]
        if measured and family.has_defects:
            self.factor("defect_sizes", lambda: likelihood.total([*map(of_sizes, measured)]))

    def _coordinate(self, name: str, size: int) -> Value:
        raise NotImplementedError

    def _centred(self, name: str, sd: Value, size: int) -> Value:
        """Normal coordinates about zero, of which the parameter `name` is made."""
        return self._free(name, Normal(0.0, sd), False, None, size)

    def _score(self, name: str, distribution: JohnsonSU) -> Value:
        """The normal score of a parameter with heavy tails.

        Its coordinate keeps a part of those tails. On the score itself, the tests would put up a
        wall so steep that the sampler diverges.
        """
        u = self._coordinate(name, 1)
        partly = JohnsonSU(0.0, 1.0, _KEPT_TAIL * distribution.tail_weight)
        self.factor(f"{name}_prior", lambda: partly.log_density(u))
        return partly.to_standard(u)

    def _free(
        self,
        name: str,
        distribution: Normal | LogNormal,
        positive: bool,
        placing: Placing | None,
        size: int,
    ) -> Value:
        u = self._coordinate(name, size)
        if not positive:
            self.factor(f"{name}_prior", lambda: _summed(distribution.log_density(u), -1, size))
            return u
        log_value, log_rate = placing(u) if placing else (u, 0.0)
        value = ops.exp(log_value)
        log_density = distribution.log_density(value) + log_value + log_rate
        self.factor(f"{name}_prior", lambda: _summed(log_density, -1, size))
        return value


def width_of_effects(spread: Value, error: float) -> Value:
    """The sd of the coordinates from which `Builder.effects` makes its row."""
    return ops.sqrt(1.0 + spread * spread / error**2)


def is_placed_in_pymc(name: str, positive: bool) -> bool:
    """A series of a notch study has its own name before the law's, as in `plain_slope`."""
    return positive and not name.endswith(_NEVER_PLACED_IN_PYMC)


def dimension_of(name: str, value: Any, dim: str | None = None) -> str:
    """Series differ in their specimens, so `plain_lives` lies along `plain_specimen`."""
    owner, dim = name.rpartition("_")[0], dim or ("specimen" if np.ndim(value) else "series")
    return f"{owner}_{dim}" if owner and dim == "specimen" else dim


def beside(lives: str, name: str) -> str:
    """The name for the same series as these lives: `plain_defect_sizes` for `plain_lives`."""
    return lives.removesuffix("lives") + name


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
            prior: Any = self.priors.get(name)
            if prior is None:  # the groups' effects
                entries += [0.0] * size
                continue
            value = values.get(name, prior.distribution.centre)
            if prior.positive:
                value = math.log(value if value > 0 else prior.distribution.centre)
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

    def _score(self, name: str, distribution: JohnsonSU) -> Value:
        return self._centred(name, 1.0, 1)

    def _free(
        self,
        name: str,
        distribution: Normal | LogNormal,
        positive: bool,
        placing: Placing | None,
        size: int,
    ) -> Value:
        return distribution.draw(self._rng, (self._count, 1, size), positive)


class PymcBuilder(Builder):
    """Adds to the current `pm.Model`, with `prefix` before each name."""

    def __init__(self, priors: Priors, prefix: str = "") -> None:
        import pymc

        from bayesfatigue.bayes import variables

        super().__init__(priors)
        self._pm, self._variables, self._prefix = pymc, variables, prefix

    def _centred(self, name: str, sd: Value, size: int) -> Value:
        shape = () if name in self.priors else (size,)
        return self._pm.Normal(f"{self._prefix}{name}_free", 0.0, sd, shape=shape)

    def _score(self, name: str, distribution: JohnsonSU) -> Value:
        return self._centred(name, 1.0, 1)

    def keep_row(self, name: str, row: Value, groups: Sequence[str]) -> Value:
        dim = f"{name.rpartition('group_')[0]}group"  # each series has groups of its own
        self._pm.modelcontext(None).add_coord(dim, list(groups))
        row = self._variables.of_length(row, len(groups))
        kept = self._pm.Deterministic(self._prefix + name, row, dims=dim)
        return super().keep_row(name, kept, groups)

    def _free(
        self,
        name: str,
        distribution: Normal | LogNormal,
        positive: bool,
        placing: Placing | None,
        size: int,
    ) -> Value:
        if placing and is_placed_in_pymc(name, positive):
            free = f"{self._prefix}{name}_free"
            u = self._variables.placed_coordinate(free, distribution, placing)
            return self.keep(name, ops.exp(placing(u)[0]))
        options: dict[str, Any] = {"shape": size} if size > 1 else {}
        if positive and isinstance(distribution, Normal):
            options["lower"] = 0.0
        return distribution.in_pymc(self._prefix + name, **options)

    def keep(self, name: str, value: Value) -> Value:
        scalar = self._pm.math.sum(value * np.ones(()))
        return super().keep(name, self._pm.Deterministic(self._prefix + name, scalar))

    def factor(self, name: str, log_density: Callable[[], Value]) -> None:
        # PyMC warns of any potential when it draws, so one that is only a number is left out.
        if hasattr(term := log_density(), "owner"):
            self._pm.Potential(self._prefix + name, self._pm.math.sum(term))

    def observe(
        self, name: str, distribution: Distribution, value: Any, dim: str | None = None
    ) -> None:
        dim = dimension_of(name, value, dim)
        rows = {k: v[:, 0] for k, v in vars(distribution).items() if getattr(v, "ndim", 0) == 2}
        along = self._variables.dimension(dim, np.arange(1, np.size(value) + 1))
        flat: Any = distribution
        replace(flat, **rows).in_pymc(self._prefix + name, observed=np.ravel(value), dims=along)

    def observe_lives(self, name: str, family: Family, p: Values, tests: FatigueTests) -> None:
        lives, sizes, variables = Lives(family, tests), np.empty(0), self._variables
        if len(lives.measured):
            sizes = variables.observed_sizes(
                self._prefix + beside(name, "defect_sizes"),
                lives,
                p,
                beside(name, "measured_specimen"),
            )
        dim = dimension_of(name, tests.cycles)
        variables.observed_lives(self._prefix + name, lives, p, sizes, dim)


def in_pymc(models: Mapping[str, Model]) -> Any:
    """One `pm.Model` of independent models, by the prefix of their variables' names."""
    import pymc as pm

    with pm.Model() as built:
        for prefix, model in models.items():
            model.define(PymcBuilder(model.priors, prefix))
    return built


def named_draws(builder: Builder, model: Model, shape: tuple[int, ...]) -> dict[str, np.ndarray]:
    """What a numeric builder makes of the model, with its draws in the given shape."""
    model.define(builder)
    draws = {}
    for name, value in builder.values.items():
        rows = value * np.ones((math.prod(shape), 1, 1))
        draws[name] = rows.reshape(shape if rows.shape[-1] == 1 else (*shape, -1))
    return draws
