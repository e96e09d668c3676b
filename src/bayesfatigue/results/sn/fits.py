"""One campaign under one law, and each method's answer to a question."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from bayesfatigue.bayes.sampling import Posterior, Sampling, sample
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.classical.bootstrap import Replicates, bootstrap
from bayesfatigue.classical.likelihood_ratio import Region
from bayesfatigue.classical.maximum_likelihood import Estimate, Surface
from bayesfatigue.classical.tolerance import ToleranceBound
from bayesfatigue.errors import InputError
from bayesfatigue.sn.groups import AVERAGE, NEW
from bayesfatigue.sn.law import Point
from bayesfatigue.sn.solve import Question, Unknown, solve

METHOD_WORDS = {
    "posterior": "posterior",
    "lrcb": "LRCB",
    "bootstrap": "bootstrap",
    "tolerance": "tolerance bound",
}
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

    @property
    def has_estimate(self) -> bool:
        """Whether the likelihood alone can settle the parameters."""
        return self.model.family.law.has_classical_fits and not self.model.family.groups

    @property
    def typical(self) -> dict[str, Any]:
        """The most likely parameters where there are any, or else the posterior medians."""
        if self.has_estimate or self.draws is None:
            return self.estimate.values
        return {name: np.median(values, 0) for name, values in self.draws.items()}

    def thinned(self, most: float) -> dict[str, np.ndarray]:
        """At most this many of the posterior's draws, evenly apart."""
        assert self.draws is not None
        return thinned(self.draws, most)

    def run_posterior(self, sampling: Sampling, posterior: Posterior | None = None) -> Posterior:
        """Sample, unless the posterior of an extended model is given."""
        posterior = posterior or sample(self.model, sampling)
        drawn = posterior.flat()
        self.draws = {name: drawn[name] for name in self.model.names}
        return posterior

    def run_bootstrap(self, sampling: Sampling, count: int) -> None:
        label = None if sampling.quiet else "Bootstrap"
        self.replicates = bootstrap(self.surface, self.estimate, count, sampling.rng(1), label)

    def question(
        self,
        unknown: Unknown | None,
        reliability: float = 0.5,
        *,
        group: str | None = None,
        load_ratio: Any = None,
        **given: Any,
    ) -> Question:
        """`given` holds stress, cycles or size, in the tests' unit, cycles and µm.

        Without a group or a load ratio it is about the average group at the reference ratio.
        """
        family, volume = self.model.family, self.part.component_volume
        if unknown != "size" and given.get("size") is None:
            given["size"] = self.part.defect_size
        logs = {k: np.log(np.asarray(v, float)) for k, v in given.items() if v is not None}
        if family.walker and load_ratio is not None:
            logs["ratio"] = family.walker.offset(load_ratio)
        shift = float(family.log_volume(volume)) if volume else 0.0
        return Question(unknown, Point(**{"stress": None, **logs}), 1 - reliability, shift, group)

    def sample_for(self, method: str, question: Question) -> dict[str, np.ndarray]:
        """The bootstrap's replicates, or the posterior's draws for the question's group."""
        if method == "bootstrap":
            assert self.replicates is not None
            return self.replicates.values
        family = self.model.family
        latent = question.unknown != "size" and family.is_latent(question.at)
        most = _MOST_INTEGRALS if latent else _MOST_ROOTS if question.unknown else math.inf
        if question.unknown and family.law.has_parallel_quantiles:
            most = most if latent and not family.law.is_straight else math.inf
        return self._of_group(self.thinned(most), question.group)

    def _of_group(self, draws: dict[str, np.ndarray], group: str | None) -> dict[str, np.ndarray]:
        groups, chosen = self.model.family.groups, {}
        for number, effect in enumerate(self.model.family.effects):
            spread = draws[effect.spread.name]
            if group == NEW:
                # The population's own mean is known only from the tested groups.
                scores = normal_scores(len(spread), number)
                chosen[effect.name] = spread * math.sqrt(1 + 1 / len(groups)) * scores
            elif group in (None, AVERAGE):
                chosen[effect.name] = np.zeros(len(spread))
            else:
                chosen[effect.name] = draws[effect.name][:, groups.index(group)]
        return draws | chosen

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
        if method == "tolerance":
            line = ToleranceBound(self.model.tests, self.model.priors.fixed.get("slope"))
            return line.bound(question, confidence)
        if method == "bootstrap" and self.replicates is not None and not self.replicates.usable:
            return np.full(len(question), np.nan)
        share = confidence if question.unknown is None else 1 - confidence
        return order_statistic(self.answers(method, question), share)


def thinned(draws: dict[str, np.ndarray], most: float) -> dict[str, np.ndarray]:
    step = max(math.ceil(len(next(iter(draws.values()))) / most), 1)
    return {name: values[::step] for name, values in draws.items()}


def normal_scores(count: int, purpose: int) -> np.ndarray:
    """Standard normal quantiles in a shuffled order that is always the same."""
    order = np.random.default_rng([count, purpose]).permutation(count)
    return special.ndtri((order + 0.5) / count)


def order_statistic(answers: np.ndarray, share: float) -> np.ndarray:
    """A quantile along the first axis that is one of the answers, which may be infinite."""
    rank = math.ceil(share * len(answers) - 1e-9) - 1
    return np.sort(answers, axis=0)[max(rank, 0)]
