"""Repeat an S-N campaign, and try each method's design curve against the true quantile."""

import contextlib
import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesfatigue.bayes.sampling import sample
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.limits import require_bounded_sampling
from bayesfatigue.results.sn.analysis import Request
from bayesfatigue.results.sn.curves import design_strength
from bayesfatigue.results.sn.evaluation import Case
from bayesfatigue.results.sn.fits import Fits, Part
from bayesfatigue.sn import likelihood
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import Law
from bayesfatigue.sn.laws import is_shipped, law_named
from bayesfatigue.sn.simulate import campaign
from bayesfatigue.sn.solve import solve
from bayesfatigue.study.schema import SNStudy, updated
from bayesfatigue.study.sn import SNModel
from bayesfatigue.study.sn_choices import evaluation_for, life_model, request_for
from bayesfatigue.validation.coverage import trial


@dataclass(frozen=True)
class LifeExperiment:
    study: SNStudy
    law: Law  # that is fitted
    part: Part
    request: Request
    template: FatigueTests
    true_family: Family
    truth: dict[str, float]
    lives: np.ndarray
    true_strengths: np.ndarray
    fingerprints: list[Any]  # of the fitted law and of the true one

    def claims(self) -> list[trial.Claim]:
        return [
            trial.Claim("design strength", method, float(life), self.request.margin.confidence)
            for method in self.request.methods
            for life in self.lives
        ]

    def description(self) -> dict[str, Any]:
        family = self.true_family
        return {
            "study": self.study.model_dump(exclude={"title"}),
            "law": self.law.name,
            "fingerprints": self.fingerprints,
            "tests": self.template.rows(),
            "truth": {
                "law": family.law.name,
                "life": family.life.name,
                "parameters": family.anchors | self.truth,
            },
        }

    def __call__(self, number: int) -> list[dict[str, Any]]:
        sampling = trial.replicate_sampling(self.request.sampling, number)
        tests = campaign(self.true_family, self.truth, self.template, sampling.rng(101))
        margin, verdicts = self.request.margin, []
        try:
            model = life_model(tests, self.law, self.study)
            evaluation, _ = evaluation_for(model, self.study, self.request.methods, None, False)
        except InputError:
            return [trial.FAILED] * len(self.claims())
        for method in self.request.methods:
            try:
                if (fits := evaluation.fits_for(method, Case())) is None:
                    raise InputError("The group has too few tests.")
                converged = (
                    method != "posterior" or fits.run_posterior(sampling).diagnostics.converged
                )
                if method == "bootstrap":
                    fits.run_bootstrap(sampling, self.request.replicates)
                bounds = np.exp(design_strength(fits, method, Case(), margin, self.lives))
            except InputError:
                converged, bounds = False, np.full(len(self.lives), np.nan)
            pairs = zip(self.true_strengths, bounds, strict=True)
            verdicts += [trial.verdict(true, bound, None, converged) for true, bound in pairs]
        return verdicts


def life_experiment(
    model: SNModel,
    study: SNStudy,
    specimens: int | None,
    true_law: str | None,
    true_life: str | None,
    truth: Mapping[str, float],
) -> LifeExperiment:
    """The truth is the posterior median of the true law's fit to the study's own tests."""
    if model._model.family.groups:
        raise InputError("by: coverage is measured for one series. Choose a group with `where`.")
    law, request = model._model.family.law, request_for(model._model, study.design, study.sampling)
    if "posterior" in request.methods:  # a replicate that is refused would count as a failed fit
        size = specimens or len(model.tests)
        require_bounded_sampling(request.sampling.draws, request.sampling.chains, size)
    other = law if true_law is None else law_named(true_law)
    priors = study.priors if other.name == law.name else {}
    true_model = life_model(model.tests, other, updated(study, life=true_life, priors=priors))
    for name in truth:
        require_choice("truth", name, true_model.priors)
    values = dict(truth)
    if len(values) < len(true_model.priors):
        values = trial.medians(sample(true_model, request.sampling)) | values
    tests = true_model.tests
    # Unless the study names lives: a quarter, half and three quarters of the way along the tested.
    lives = np.array(request.cycles or np.geomspace(tests.cycles.min(), tests.cycles.max(), 5)[1:4])
    question = Fits(true_model, model._part).question(
        "stress", request.margin.reliability, cycles=lives
    )
    strengths = np.exp(solve(true_model.family, values, question)[0])
    template = replace(tests.take(trial.resized(tests.stress, specimens)), findings=())
    return LifeExperiment(
        study.model_copy(update={"file": None}), law, model._part, request, template,
        true_model.family, values, lives, strengths,
        [_fingerprint(model._model), _fingerprint(true_model)],
    )  # fmt: skip


def _fingerprint(model: LifeModel) -> list[Any]:
    """What tells two laws of one name apart: their source, their settings and their behaviour.

    The last notices a changed global or helper, and serves where the source cannot be found.
    """
    family, law, sources = model.family, model.family.law, []
    for kind in [] if is_shipped(law) else type(law).__mro__[:-1]:
        for member in (kind, *vars(kind).values()):  # a notebook keeps only functions' sources
            with contextlib.suppress(TypeError, OSError):
                sources.append(inspect.getsource(member))
    settings = re.sub(r" at 0x\w+", "", repr(getattr(law, "__dict__", None)))
    p = {one.name: one.centre + 0.1 * one.signed for one in model.parameters}
    blocks = likelihood.Specimens(family, model.tests).blocks()
    with np.errstate(all="ignore"):
        terms = [
            family.log_term(outcome, p, block.at, block.volume)
            for outcome in ("density", "survival", "failure")
            for block in blocks
        ]
        drawn = campaign(family, p, model.tests, np.random.default_rng(0))
    return [sources, settings, model.priors.rows(), terms, drawn.cycles]
