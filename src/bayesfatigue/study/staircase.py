"""Describe a staircase, then fit it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.sampling import Sampling
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.data.specimens import FatigueTests, read_tests
from bayesfatigue.errors import InputError
from bayesfatigue.results.base import Margin
from bayesfatigue.results.sn.analysis import Context, Request
from bayesfatigue.results.staircase.analysis import analyse
from bayesfatigue.results.staircase.methods import METHODS, evaluation_of
from bayesfatigue.study.extension import EXTENDED, Extensible
from bayesfatigue.study.inputs import Inputs
from bayesfatigue.study.outputs import StaircaseResult, told
from bayesfatigue.study.prediction import prior_campaigns
from bayesfatigue.study.provenance import input_rows
from bayesfatigue.study.schema import StaircaseStudy, updated, validated
from bayesfatigue.study.sn_screening import grouped
from bayesfatigue.study.staircase_screening import staircase_model

_GROUPED_DRAWS = 2000


class StaircaseModel(Extensible):
    """The strength at one life, from which specimens failed. Nothing is sampled until `fit`.

    `tests` is what `read_tests` returns, or anything that it reads; lives are optional. `cycles`
    states the stopping life where the table does not, or counts the outcomes at a shorter life.
    """

    def __init__(
        self,
        tests: Any,
        *,
        cycles: float | None = None,
        by: str | None = None,
        priors: Mapping[str, Any] | None = None,
        title: str | None = None,
    ) -> None:
        tests = tests if isinstance(tests, FatigueTests) else read_tests(tests, by=by)
        keys = {"file": tests, "by": by, "priors": dict(priors or {}), "title": title}
        self._describe(validated(StaircaseStudy, keys | {"design": {"cycles": cycles}}), Inputs())

    @classmethod
    def _of_study(cls, study: StaircaseStudy, inputs: Inputs) -> "StaircaseModel":
        model = cls.__new__(cls)
        model._describe(study, inputs)
        return model

    def _describe(self, study: StaircaseStudy, inputs: Inputs) -> None:
        self._study, self._inputs = study, inputs
        Margin(study.design.reliability, study.design.confidence)
        self.tests = grouped(inputs.tests(study, study), study.by)  # type: ignore[arg-type]
        self._model = staircase_model(self.tests, study)

    @property
    def priors(self) -> Priors:
        """Each parameter's prior. Print them for a table."""
        return self._model.priors

    def _models(self) -> dict[str, LifeModel]:
        return {"": self._model}

    def prior_predictive(self, draws: int = 1000, seed: int = 0) -> xr.Dataset:
        """Parameters drawn from the priors, and the outcomes that each draw would give."""
        return prior_campaigns(self._model, draws, seed)

    def fit(
        self,
        seed: int | None = None,
        *,
        reliability: float | None = None,
        confidence: float | None = None,
        draws: int | None = None,
        chains: int | None = None,
    ) -> StaircaseResult:
        """Run the methods. The arguments are the keys of a study's [design] and [sampling]."""
        design = updated(self._study.design, reliability=reliability, confidence=confidence)
        sampler = updated(self._study.sampling, seed=seed, draws=draws, chains=chains)
        family = self._model.family
        usual = _GROUPED_DRAWS if family.groups else family.law.default_draws
        request = Request(
            METHODS, Margin(design.reliability, design.confidence), design.cycles, 0,
            Sampling(sampler.seed, sampler.draws or usual, sampler.chains),
        )  # fmt: skip
        return told(fit_staircase(self, request))


def fit_staircase(model: Any, request: Request, ratio: float | None = None) -> StaircaseResult:
    """Of a `StaircaseModel`, or of an `SNModel` that found its tests to be a staircase."""
    if "tolerance" in request.methods:
        raise InputError(
            "methods: the exact bound 'tolerance' needs every life to be known, and these tests "
            "are a staircase. Use the posterior, which allows for run-outs."
        )
    evaluation, study = evaluation_of(model._model, ratio), model._study
    extended = model._sample_if_extended(request.sampling)
    unused = "`material` chooses the priors of the law 'flexible', which is not used."
    context = Context(
        study.title or Path(model.tests.source).name, model.tests,
        input_rows(model._inputs, model.tests), None, extended, [EXTENDED] if extended else [],
        [unused] if getattr(study, "material", None) else [],
    )  # fmt: skip
    return StaircaseResult(analyse(study.kind, evaluation, request, context), evaluation)
