"""The `pm.Model` of a study, and noticing when its user has changed or replaced it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from bayesfatigue.bayes.builders import Model
from bayesfatigue.bayes.sampling import Posterior, Sampling
from bayesfatigue.errors import InputError
from bayesfatigue.results.inference_data import ALTERED

EXTENDED = (
    f"{ALTERED} That acts on the posterior only; the classical methods, the table of priors, the "
    "checks of fit and the prior's sensitivity do not know of it."
)


class Extensible:
    def _models(self) -> Mapping[str, Model]:
        """The independent posteriors, by the prefix of their variables' names."""
        raise NotImplementedError

    @cached_property
    def pymc_model(self) -> Any:
        """The `pm.Model`. Add to it, or assign what `pm.do` makes of it, and `fit` samples that."""
        from bayesfatigue.bayes.altered import Original  # late: it brings PyMC

        self._original = Original(self._models())
        return self._original.model

    def _sample_if_extended(self, sampling: Sampling) -> Posterior | None:
        if "pymc_model" not in vars(self):
            return None
        if "_original" not in vars(self):
            raise InputError(
                "pymc_model: this was not made from the model's own `pymc_model`, so it may "
                "describe other tests. Start from that one, or sample yours with pm.sample."
            )
        if self._original.is_unchanged(self.pymc_model):
            return None
        return self._original.sample(self.pymc_model, sampling)
