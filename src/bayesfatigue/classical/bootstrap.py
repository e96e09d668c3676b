"""The parametric bootstrap of Tridello et al. 2023, Section 3."""

from dataclasses import dataclass

import numpy as np

from bayesfatigue.classical.maximum_likelihood import Estimate, Surface
from bayesfatigue.sn.simulate import campaigns

_CELLS_AT_ONCE = 500_000  # replicates × specimens, which bounds the memory


@dataclass(frozen=True)
class Replicates:
    values: dict[str, np.ndarray]  # of the replicates that could be fitted
    failed: int

    @property
    def count(self) -> int:
        return self.failed + len(next(iter(self.values.values())))

    @property
    def usable(self) -> bool:
        """If most replicates fail, the rest say nothing about the campaign."""
        return 2 * self.failed < self.count


def bootstrap(
    surface: Surface, estimate: Estimate, count: int, rng: np.random.Generator, label: str | None
) -> Replicates:
    """Simulate the campaign at the estimate, and refit the Gumbel law, FGA and lives in each."""
    family, coordinates = surface.family, surface.coordinates
    starts = [estimate.values]
    if family.law.thresholds or estimate.at_bound:
        # A collapsed scatter has no gradient, so a second climb starts from usual scatters.
        starts.append({k: v for k, v in estimate.values.items() if not k.endswith("_scatter")})
    vectors = np.array([coordinates.vector(start) for start in starts])
    # Sorted, so that the order of the user's rows does not change the random numbers.
    tests = surface.tests.take(surface.specimens.order[0])
    fitted, at_once = [], max(_CELLS_AT_ONCE // len(tests), 1)
    for first in range(0, count, at_once):
        size = min(at_once, count - first)
        batch = campaigns(family, estimate.values, tests, rng, size, as_bootstrap=True)
        repeats = Surface(family, coordinates.parameters, batch, surface.fixed)
        found, heights = repeats.climb(vectors, coordinates.bounds(repeats.held()), label)
        sound = np.isfinite(heights.max(1)) & (batch.failed.sum(1) >= family.law.least_failures)
        fitted.append(found[np.arange(size), heights.argmax(1)][sound])
    found = np.concatenate(fitted)
    return Replicates(coordinates.values(found.T), count - len(found))
