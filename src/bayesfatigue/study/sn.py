"""Describe a P-S-N model, then fit it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.builders import PriorBuilder, named_draws
from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.sampling import Sampling
from bayesfatigue.bayes.sn import LifeModel, default_priors
from bayesfatigue.data.tests import FatigueTests, read_tests
from bayesfatigue.errors import InputError
from bayesfatigue.results.base import Margin
from bayesfatigue.results.sn.analysis import Request, analyse
from bayesfatigue.results.sn.fits import Fits, Part
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import Law
from bayesfatigue.sn.laws import law_named
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.simulate import campaigns
from bayesfatigue.study.extension import EXTENDED, Extensible
from bayesfatigue.study.inputs import Inputs
from bayesfatigue.study.outputs import SNResult, told
from bayesfatigue.study.schema import Sampler, SNDesign, SNSampler, SNStudy, updated, validated
from bayesfatigue.study.sn_screening import for_law

MOST_POINTWISE = 10**8  # draws × tests, each of which is stored


class SNModel(Extensible):
    """A P-S-N law for a table of tests. Nothing is sampled until `fit`.

    `tests` is what `read_tests` returns, or anything that it reads. The curves are conditional on
    `defect_size` (µm) if that is given, and otherwise marginal over the defects, of the specimens
    or of a `component_volume` (mm³). `priors` overrides by name, as in a study file.
    """

    def __init__(
        self,
        tests: Any,
        law: str | Law = "linear",
        life: str = "lognormal",
        *,
        defect_size: float | None = None,
        component_volume: float | None = None,
        ignore_defects: bool = False,
        priors: Mapping[str, Any] | None = None,
        title: str | None = None,
    ) -> None:
        defects = {"size": defect_size, "component_volume": component_volume}
        keys = {"life": life, "defects": {**defects, "ignore": ignore_defects}, "title": title}
        tests = tests if isinstance(tests, FatigueTests) else read_tests(tests)
        study = validated(SNStudy, {"file": tests, "priors": dict(priors or {}), **keys})
        self._describe(study, law if isinstance(law, Law) else law_named(law), Inputs())

    @classmethod
    def _of_study(cls, study: SNStudy, inputs: Inputs) -> "SNModel":
        model = cls.__new__(cls)
        model._describe(study, law_named(study.law), inputs)
        return model

    def _describe(self, study: SNStudy, law: Law, inputs: Inputs) -> None:
        self._study, self._inputs = study, inputs
        Margin(study.design.reliability, study.design.confidence)
        self.tests = inputs.tests(study, study)
        self._part = Part(study.defects.size, study.defects.component_volume)
        self._model = life_model(self.tests, law, study)

    @property
    def priors(self) -> Priors:
        """Each parameter's prior. Print them for a table."""
        return self._model.priors

    def _models(self) -> dict[str, LifeModel]:
        return {"": self._model}

    def prior_predictive(self, draws: int = 1000, seed: int = 0) -> xr.Dataset:
        """Parameters drawn from the priors, and the campaign that each draw would give."""
        asked = validated(Sampler, {"draws": draws, "seed": seed})
        model, rng = self._model, Sampling(asked.seed).rng()
        values = named_draws(PriorBuilder(model.priors, rng, draws), model, (draws,))
        p = {name: value[:, None] for name, value in values.items()}
        tests = campaigns(model.family, p, model.tests, rng, draws)
        simulated = {
            name: (("draw", "test"), getattr(tests, name)) for name in ("cycles", "runout")
        }
        variables: dict[str, Any] = {name: ("draw", value) for name, value in values.items()}
        return xr.Dataset(variables | simulated, {"stress": ("test", model.tests.stress)})

    def fit(
        self,
        seed: int | None = None,
        *,
        methods: Sequence[str] | None = None,
        reliability: float | None = None,
        confidence: float | None = None,
        cycles: Sequence[float] | None = None,
        draws: int | None = None,
        chains: int | None = None,
        replicates: int | None = None,
    ) -> SNResult:
        """Run the methods. The arguments are the keys of a study's [design] and [sampling]."""
        design = updated(
            self._study.design,
            methods=methods, reliability=reliability, confidence=confidence, cycles=cycles,
        )  # fmt: skip
        sampler = updated(
            self._study.sampling,
            seed=seed, draws=draws, chains=chains, replicates=replicates,
        )  # fmt: skip
        request = request_for(self._model, design, sampler)
        if request.sampling.draws * sampler.chains * len(self.tests) > MOST_POINTWISE:
            raise InputError(
                f"draws: draws × chains × tests is above the limit of {MOST_POINTWISE:,}. "
                "Lower `draws` under [sampling]."
            )
        sampled = "posterior" in request.methods
        extended = self._sample_if_extended(request.sampling) if sampled else None
        title = self._study.title or Path(self.tests.source).name
        fits, remarks = Fits(self._model, self._part), [EXTENDED] if extended else []
        if not sampled and self._study.priors.keys() - self.priors.fixed.keys():
            remarks.append("Only the posterior uses a prior distribution, and it was not fitted.")
        return told(SNResult(analyse(fits, self.tests, title, request, extended, remarks)))


def life_model(tests: FatigueTests, law: Law, study: SNStudy) -> LifeModel:
    """The model of the study's kind for these tests, which may be other than its own."""
    tests = for_law(tests, law, study.defects)
    family = Family.around(tests, law, LIVES[study.life])
    parameters = family.parameters(tests)
    return LifeModel(family, tests, parameters, default_priors(parameters).overridden(study.priors))


def request_for(model: LifeModel, design: SNDesign, sampler: SNSampler) -> Request:
    # More draws steady the bound. They cost little without quadrature, and least on a line.
    latent = model.family.has_defects and np.isnan(model.tests.defect_size).any()
    dear = latent or model.family.law.name == "random_limit" or len(model.tests) > 150
    draws = 1000 if dear else 2500 if model.family.law.name == "linear" else 1500
    return Request(
        list(dict.fromkeys(design.methods)),
        Margin(design.reliability, design.confidence),
        design.cycles,
        sampler.replicates,
        Sampling(sampler.seed, sampler.draws or draws, sampler.chains),
    )
