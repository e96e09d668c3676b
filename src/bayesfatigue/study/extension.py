"""The `pm.Model` of a study, and noticing when its user has added to it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from bayesfatigue.bayes.builders import Model, PymcBuilder
from bayesfatigue.bayes.sampling import Posterior, Sampling, sample_pymc

EXTENDED = (
    "The PyMC model was extended by its user. The additions act on the posterior only; the "
    "classical methods, the checks of fit and the prior's sensitivity do not know of them."
)


class Extensible:
    def _models(self) -> Mapping[str, Model]:
        """The independent posteriors, by the prefix of their variables' names."""
        raise NotImplementedError

    @cached_property
    def pymc_model(self) -> Any:
        """The `pm.Model`. Add variables or potentials to it, and `fit` samples it as extended."""
        import pymc as pm

        with pm.Model() as built:
            for prefix, model in self._models().items():
                model.define(PymcBuilder(model.priors, prefix))
        self._as_built = set(built.named_vars)
        return built

    def _sample_if_extended(self, sampling: Sampling) -> Posterior | None:
        if "pymc_model" not in vars(self) or set(self.pymc_model.named_vars) == self._as_built:
            return None
        return sample_pymc(self.pymc_model, sampling)
