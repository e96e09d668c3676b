"""The Bayesian P-S-N model: lives, defect sizes and FGA sizes, fitted together."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bayesfatigue.bayes.builders import Builder
from bayesfatigue.bayes.distributions import LogNormal, Normal
from bayesfatigue.bayes.priors import Prior, Priors
from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.compute.threads import in_parallel
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.sn import defects, fga, likelihood
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import Parameter, Values

_CELLS_AT_ONCE = 4000  # draws × specimens


def default_priors(parameters: list[Parameter]) -> Priors:
    return Priors(
        (
            p.name,
            Prior((Normal if p.signed else LogNormal)(p.centre, p.spread), p.meaning, not p.signed),
        )
        for p in parameters
    )


@dataclass(frozen=True)
class LifeModel:
    """Unmeasured defects and each part's own limit are latent, and are integrated out.

    Sampling them one by one would put steps into the posterior, which NUTS handles badly.
    """

    family: Family
    tests: FatigueTests
    parameters: list[Parameter]
    priors: Priors

    def starts(self) -> list[dict[str, float]]:
        starts = self.family.law.starts(self.tests, self.family.anchors)
        return starts[:: 1 + len(starts) // 12]

    def define(self, builder: Builder) -> None:
        family, p = self.family, dict(self.family.anchors)
        for one in self.parameters:
            placing = partial(lambda place, u: place(u, p), one.placement)
            p[one.name] = builder.latent(one.name, placing if one.placement else None)
        groups = likelihood.Specimens(family, self.tests).groups()
        builder.factor("lives", lambda: likelihood.total(likelihood.log_terms(family, p, groups)))
        failures = [group.at for group in groups if group.outcome == "density"]
        builder.factor("penalty", lambda: -family.law.penalty(p, failures))
        if measured := [group for group in groups if group.at.size is not None]:
            size = np.exp(np.concatenate([group.at.size for group in measured]))
            volume = np.concatenate([group.volume for group in measured])
            builder.factor(
                "defect_sizes", lambda: ops.total(defects.log_density(p, size, volume), -2)
            )
        if family.has_fga:
            seen = self.tests.take(~np.isnan(self.tests.fga_size))
            logs = [np.log(column)[:, None] for column in (seen.stress, seen.fga_size)]
            builder.factor("fga_sizes", lambda: ops.total(fga.log_density(p, *logs), -2))


def by_specimen(
    family: Family, tests: FatigueTests, draws: Values, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each specimen's log-likelihood, and a draw of its defect size where that is latent.

    Both are (draw, specimen). A size is drawn from the very integrand that removed it.
    """
    specimens = likelihood.Specimens(family, tests)
    groups, count = specimens.groups(), len(next(iter(draws.values())))
    step = max(_CELLS_AT_ONCE // len(tests), 4)
    seed = int(rng.integers(2**63))

    def chunk(first: int) -> list[np.ndarray]:
        p = {name: value[first : first + step, None, None] for name, value in draws.items()}
        terms, sizes, stream = [], [], np.random.default_rng([seed, first])
        for group in groups:
            if family.is_latent(group.at):
                nodes, shares = family.over_defects(group.outcome, p, group.at, group.volume)
                terms.append(ops.logsumexp(shares, -1))
                sizes.append(_draw_among(nodes, np.exp(shares - terms[-1]), stream))
            else:
                terms += likelihood.log_terms(family, p, [group])
                sizes.append(np.full(terms[-1].shape, np.nan))
        return [specimens.unsorted(terms), specimens.unsorted(sizes)]

    terms, sizes = zip(*in_parallel(chunk, range(0, count, step)), strict=True)
    return np.concatenate(terms), np.concatenate(sizes)


def _draw_among(log_sizes: Value, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Invert the cumulative weight, straight between the rising nodes."""
    below = np.cumsum(weights, -1) - weights / 2
    share = rng.random((*weights.shape[:-1], 1))
    cell = np.clip((below < share).sum(-1, keepdims=True), 1, weights.shape[-1] - 1)
    (left, right), (small, large) = (
        [np.take_along_axis(np.broadcast_to(a, below.shape), cell - back, -1) for back in (1, 0)]
        for a in (below, log_sizes)
    )
    along = np.clip((share - left) / np.maximum(right - left, 1e-300), 0, 1)
    return np.exp(small + along * (large - small))
