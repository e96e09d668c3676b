"""One campaign under the three methods, and each method's answer to a question."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bayesfatigue.bayes.sampling import Posterior, Sampling, sample
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.classical.bootstrap import Replicates, bootstrap
from bayesfatigue.classical.likelihood_ratio import Region
from bayesfatigue.classical.maximum_likelihood import Estimate, Surface
from bayesfatigue.errors import InputError
from bayesfatigue.sn.law import Point
from bayesfatigue.sn.laws.linear import Linear
from bayesfatigue.sn.solve import Question, Unknown, solve

METHODS = ("posterior", "lrcb", "bootstrap")
METHOD_WORDS = {"posterior": "posterior", "lrcb": "LRCB", "bootstrap": "bootstrap"}
# Posterior draws at which an answer is solved, if it needs a root search, or quadrature too.
_MOST_ROOTS, _MOST_INTEGRALS = 4000, 2000


@dataclass(frozen=True)
class Part:
    """What the curves refer to: a defect's size in µm, or all defects in a volume in mm³."""

    defect_size: float | None = None
    component_volume: float | None = None


@dataclass
class Fits:
    model: LifeModel
    part: Part
    draws: dict[str, np.ndarray] | None = None  # of the posterior, chains joined
    replicates: Replicates | None = None
    _regions: dict[float, Region] = field(default_factory=dict)

    @cached_property
    def surface(self) -> Surface:
        model = self.model
        return Surface(model.family, model.parameters, model.tests, model.priors.fixed)

    @cached_property
    def estimate(self) -> Estimate:
        found = self.surface.maximum()
        if found is None:
            raise InputError(
                f"{self.model.tests.source}: the likelihood of the law "
                f"'{self.model.family.law.name}' has no maximum for these tests. "
                "Try a simpler law, such as 'linear'."
            )
        return found

    def run_posterior(self, sampling: Sampling, posterior: Posterior | None = None) -> Posterior:
        """Sample, unless the posterior of an extended model is given."""
        posterior = posterior or sample(self.model, sampling)
        self.draws = {name: v for name, v in posterior.flat().items() if name in self.model.priors}
        return posterior

    def run_bootstrap(self, sampling: Sampling, count: int) -> None:
        label = None if sampling.quiet else "Bootstrap"
        self.replicates = bootstrap(self.surface, self.estimate, count, sampling.rng(1), label)

    def question(self, unknown: Unknown | None, reliability: float = 0.5, **given: Any) -> Question:
        """`given` holds stress, cycles or size, in MPa, cycles and µm."""
        if unknown != "size" and given.get("size") is None:
            given["size"] = self.part.defect_size
        logs = {k: np.log(np.asarray(v, float)) for k, v in given.items() if v is not None}
        volume = self.part.component_volume
        shift = float(self.model.family.log_volume(volume)) if volume else 0.0
        return Question(unknown, Point(**{"stress": None, **logs}), 1 - reliability, shift)

    def sample_for(self, method: str, question: Question) -> dict[str, np.ndarray]:
        """The posterior's draws or the bootstrap's replicates."""
        if method == "bootstrap":
            assert self.replicates is not None
            return self.replicates.values
        assert self.draws is not None
        family = self.model.family
        if question.unknown and type(family.law) is Linear:
            return self.draws  # one point fixes a whole line
        latent = question.unknown != "size" and family.is_latent(question.at)
        most = _MOST_INTEGRALS if latent else _MOST_ROOTS if question.unknown else math.inf
        step = max(math.ceil(len(next(iter(self.draws.values()))) / most), 1)
        return {name: values[::step] for name, values in self.draws.items()}

    def answers(self, method: str, question: Question) -> np.ndarray:
        """Logs (draw or replicate, point)."""
        return solve(self.model.family, self.sample_for(method, question), question)

    def most_likely(self, question: Question) -> np.ndarray:
        return solve(self.model.family, self.estimate.values, question)[0]

    def bound(
        self, method: str, question: Question, confidence: float, label: str | None = None
    ) -> np.ndarray:
        """Logs of the lower bound, or of the upper one for a probability; NaN if there is none."""
        if method == "lrcb":
            if confidence not in self._regions:
                self._regions[confidence] = Region(self.surface, self.estimate, confidence)
            return self._regions[confidence].bound(question, label)
        if method == "bootstrap" and self.replicates is not None and not self.replicates.usable:
            return np.full(len(question), np.nan)
        share = confidence if question.unknown is None else 1 - confidence
        return order_statistic(self.answers(method, question), share)


def order_statistic(answers: np.ndarray, share: float) -> np.ndarray:
    """A quantile along the first axis that is one of the answers, which may be infinite."""
    rank = math.ceil(share * len(answers) - 1e-9) - 1
    return np.sort(answers, axis=0)[max(rank, 0)]
