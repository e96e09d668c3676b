"""The posterior of one staircase on a grid. With two parameters it needs no sampler."""

from dataclasses import dataclass

import numpy as np

from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.sn.life import Life

_SCATTERS, _STRENGTHS = 48, 64
_DEPTH = 14.0  # below the highest log density, at which the grid ends
_ZOOMS = 4


@dataclass(frozen=True)
class GridPosterior:
    """Weighted points, which need not lie in rows."""

    log_strength: np.ndarray
    scatter: np.ndarray
    weights: np.ndarray
    life: Life

    def log_quantile(self, reliability: float) -> np.ndarray:
        return self.log_strength + self.scatter * self.life.quantile(1 - reliability)

    def bound(self, reliability: float, confidence: float) -> float:
        logs = self.log_quantile(reliability)
        order = np.argsort(logs)
        below = np.cumsum(self.weights[order]) - self.weights[order] / 2
        return float(np.exp(np.interp(1 - confidence, below, logs[order])))

    def failure_probability(self, stress: np.ndarray) -> np.ndarray:
        """(point of the grid, stress)"""
        margin = (np.log(stress) - self.log_strength[:, None]) / self.scatter[:, None]
        return np.exp(self.life.log_standard("failure", margin))


def grid_posterior(model: LifeModel) -> GridPosterior:
    """Of one series at one load ratio.

    Each scatter has a row of strengths of its own, since a small scatter allows only a few.
    """
    fixed, centre = model.priors.fixed, np.log(model.family.anchors["reference_stress"])

    def span(name: str, low: float, high: float) -> np.ndarray:
        return np.log([fixed[name]] * 2) if name in fixed else np.array([low, high])

    scatters = span("strength_scatter", np.log(5e-4), np.log(3.0))
    for _ in range(2):
        log_scatter = np.linspace(scatters[0], scatters[1], _SCATTERS)
        ends = np.tile(span("strength", centre - 5, centre + 5), (_SCATTERS, 1))
        for count in [_STRENGTHS // 4] * _ZOOMS + [_STRENGTHS]:
            log_strength = np.linspace(ends[:, 0], ends[:, 1], count, axis=1)
            heights = _log_density(model, log_strength, log_scatter[:, None])
            ends = _around_the_peak(log_strength, heights)
        if "strength" not in fixed:
            heights += np.log(np.ptp(log_strength, axis=1, keepdims=True))
        scatters = _around_the_peak(log_scatter[None], heights.max(1)[None])[0]
    kept = heights > heights.max() - _DEPTH
    weights = np.exp(heights[kept] - heights.max())
    scatter = np.broadcast_to(np.exp(log_scatter)[:, None], kept.shape)[kept]
    return GridPosterior(log_strength[kept], scatter, weights / weights.sum(), model.family.life)


def _log_density(model: LifeModel, log_strength: np.ndarray, log_scatter: np.ndarray) -> np.ndarray:
    tests, scatter = model.tests, np.exp(log_scatter)
    values = {"strength": np.exp(log_strength), "strength_scatter": scatter}
    total = model.priors.log_density(values) + np.zeros(log_strength.shape)
    for failed in (True, False):
        levels, counts = np.unique(tests.stress[tests.failed == failed], return_counts=True)
        margin = (np.log(levels) - log_strength[..., None]) / scatter[..., None]
        total += (
            model.family.life.log_standard("failure" if failed else "survival", margin) @ counts
        )
    return total


def _around_the_peak(points: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """For each row, the two points just outside those that carry weight."""
    high, last = heights >= heights.max(1, keepdims=True) - _DEPTH, points.shape[1] - 1
    ends = np.column_stack([high.argmax(1) - 1, last + 1 - high[:, ::-1].argmax(1)])
    return np.take_along_axis(points, np.clip(ends, 0, last), 1)
