"""Describe a P-S-N model, then fit it."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import xarray as xr

from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.data.specimens import FatigueTests, read_tests
from bayesfatigue.errors import InputError
from bayesfatigue.results.base import Margin
from bayesfatigue.results.sn.analysis import Context, analyse
from bayesfatigue.results.sn.fits import Part
from bayesfatigue.sn.groups import NEW
from bayesfatigue.sn.law import Law
from bayesfatigue.sn.laws import AUTO
from bayesfatigue.sn.laws.flexible import Flexible
from bayesfatigue.study import service
from bayesfatigue.study.extension import EXTENDED, Extensible
from bayesfatigue.study.inputs import Inputs
from bayesfatigue.study.outputs import SNResult, told
from bayesfatigue.study.prediction import prior_campaigns
from bayesfatigue.study.provenance import input_rows
from bayesfatigue.study.schema import SNStudy, updated, validated
from bayesfatigue.study.sn_choices import evaluation_for, law_of, life_model, request_for
from bayesfatigue.study.sn_screening import grouped
from bayesfatigue.study.staircase import fit_staircase
from bayesfatigue.study.staircase_screening import is_left_to_a_staircase, staircase_model


class SNModel(Extensible):
    """A P-S-N law for a table of tests. Nothing is sampled until `fit`.

    `tests` is what `read_tests` returns, or anything that it reads. The curves are conditional on
    `defect_size` (µm) if that is given, and otherwise marginal over the defects, of the specimens
    or of a `component_volume` (mm³). The other arguments are the keys of a study file. With no
    law, slope or priors, tests that are a staircase are evaluated as one.
    """

    def __init__(
        self,
        tests: Any,
        law: str | Law = AUTO,
        life: str = "lognormal",
        *,
        material: str | None = None,
        by: str | None = None,
        slope: float | None = None,
        design_ratio: float | None = None,
        defect_size: float | None = None,
        component_volume: float | None = None,
        ignore_defects: bool = False,
        priors: Mapping[str, Any] | None = None,
        title: str | None = None,
    ) -> None:
        defects = {"size": defect_size, "component_volume": component_volume}
        keys: dict[str, Any] = {
            "life": life,
            "defects": {**defects, "ignore": ignore_defects},
            "title": title,
        }
        keys |= {"material": material, "by": by, "slope": slope, "design_ratio": design_ratio}
        keys["law"] = law.name if isinstance(law, Law) else law
        tests = tests if isinstance(tests, FatigueTests) else read_tests(tests, by=by)
        study = validated(SNStudy, {"file": tests, "priors": dict(priors or {}), **keys})
        self._describe(study, law if isinstance(law, Law) else law_of(study), Inputs())

    @classmethod
    def _of_study(cls, study: SNStudy, inputs: Inputs) -> "SNModel":
        model = cls.__new__(cls)
        model._describe(study, law_of(study), inputs)
        return model

    def _describe(self, study: SNStudy, law: Law, inputs: Inputs) -> None:
        if study.design_ratio is not None:
            if study.design.design_ratio not in (None, study.design_ratio):
                raise InputError("design_ratio: is given here and under [design]. Give it once.")
            study = updated(study, design=updated(study.design, design_ratio=study.design_ratio))
        self._study, self._inputs = study, inputs
        Margin(study.design.reliability, study.design.confidence)
        self.tests = grouped(inputs.tests(study, study), study.by)
        self._part = Part(study.defects.size, study.defects.component_volume)
        self._is_staircase = is_left_to_a_staircase(self.tests, study)
        # A copy, so that a later change to the user's law cannot change a result's answers.
        self._model = (
            staircase_model(self.tests, study)
            if self._is_staircase
            else life_model(self.tests, deepcopy(law), study)
        )
        groups = [*self._model.family.groups, NEW] if self._model.family.groups else []
        self._service = service.described(study.service, inputs, group=groups)

    @property
    def priors(self) -> Priors:
        """Each parameter's prior. Print them for a table."""
        return self._model.priors

    def _models(self) -> dict[str, LifeModel]:
        return {"": self._model}

    def prior_predictive(self, draws: int = 1000, seed: int = 0) -> xr.Dataset:
        """Parameters drawn from the priors, and the campaign that each draw would give."""
        return prior_campaigns(self._model, draws, seed)

    def fit(
        self,
        seed: int | None = None,
        *,
        methods: Sequence[str] | None = None,
        reliability: float | None = None,
        confidence: float | None = None,
        cycles: Sequence[float] | None = None,
        design_ratio: float | None = None,
        draws: int | None = None,
        chains: int | None = None,
        replicates: int | None = None,
    ) -> SNResult:
        """Run the methods. The arguments are the keys of a study's [design] and [sampling]."""
        design = updated(
            self._study.design,
            methods=methods, reliability=reliability, confidence=confidence, cycles=cycles,
            design_ratio=design_ratio,
        )  # fmt: skip
        sampler = updated(
            self._study.sampling,
            seed=seed, draws=draws, chains=chains, replicates=replicates,
        )  # fmt: skip
        request = request_for(self._model, design, sampler)
        if self._is_staircase:
            return told(fit_staircase(self, request, design.design_ratio))
        evaluation, better = evaluation_for(
            self._model, self._study, request.methods, design.design_ratio
        )
        sampled = "posterior" in request.methods
        extended = self._sample_if_extended(request.sampling) if sampled else None
        warnings, notes = [EXTENDED] if extended else [], []
        if not sampled and self._study.priors.keys() - self.priors.fixed.keys():
            warnings.append("Only the posterior uses a prior distribution, and it was not fitted.")
        if self._study.material and not isinstance(evaluation.lead.model.family.law, Flexible):
            notes.append("`material` chooses the priors of the law 'flexible', which is not used.")
        title = self._study.title or Path(self.tests.source).name
        inputs = input_rows(self._inputs, self.tests)
        context = Context(title, self.tests, inputs, better, extended, warnings, notes)
        result = SNResult(analyse(evaluation, request, context), evaluation)
        return told(service.attached(result, self._service))
