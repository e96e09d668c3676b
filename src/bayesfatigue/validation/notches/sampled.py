"""The database's models sampled by NUTS, which checks the grid and gives the latent lengths."""

from dataclasses import dataclass

import numpy as np

from bayesfatigue.bayes.database import effect
from bayesfatigue.bayes.sampling import Posterior, Sampling, sample
from bayesfatigue.validation.notches.defaults import posterior
from bayesfatigue.validation.notches.models import Specimen, fit
from bayesfatigue.validation.notches.quadrature import AXES

# Four Monte Carlo errors of a mean, at the fewest effective draws that count as converged.
MOST_GAP = 0.2


@dataclass(frozen=True)
class Sampled:
    method: str
    route: str
    posterior: Posterior

    @property
    def gap(self) -> float:
        """The largest distance between a sampled mean and the grid's, in posterior sds."""
        grid, draws = posterior(self.method, self.route), self.posterior.values
        return max(abs(draws[name].mean() - grid.mean(name)) / draws[name].std() for name in AXES)

    @property
    def sound(self) -> bool:
        return self.posterior.diagnostics.converged and self.gap < MOST_GAP

    def latent_lengths(self) -> dict[Specimen, np.ndarray]:
        """Of a joint fit: draws in mm, under one specimen of each material and load ratio."""
        chosen, draws = fit(self.method, self.route), self.posterior.flat()
        effects = effect(draws["bias"][:, None], draws["spread"][:, None], draws["score"])
        members = dict(zip(chosen.model.group.tolist(), chosen.specimens, strict=True))
        return {one: one.latent_length(effects[:, group]) for group, one in members.items()}


def sampled(method: str, route: str, sampling: Sampling) -> Sampled:
    return Sampled(method, route, sample(fit(method, route).model, sampling))
