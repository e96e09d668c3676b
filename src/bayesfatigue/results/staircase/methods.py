"""Each method's answer about the strength of a staircase, for a group and a load ratio."""

import contextlib
from dataclasses import asdict, replace

import numpy as np

from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.classical.staircase import COUNTING, Counted, lead_in_findings
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding
from bayesfatigue.results.base import Margin
from bayesfatigue.results.sn import fits as sn_fits
from bayesfatigue.results.sn.evaluation import Case, Evaluation
from bayesfatigue.results.sn.fits import Fits, Part
from bayesfatigue.results.sn.restoring import of_group
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.solve import Question
from bayesfatigue.sn.staircase import is_mixed

METHODS = ["posterior", *COUNTING]
METHOD_WORDS = sn_fits.METHOD_WORDS | {"dixon_mood": "Dixon-Mood", "hueck": "Hück"}
ANY_LIFE = np.array([1e7])  # the law never reads a life, but questions and simulations carry one


def timed(tests: FatigueTests) -> FatigueTests:
    """With a life for every test, so that they can be simulated."""
    return replace(tests, cycles=np.where(np.isnan(tests.cycles), ANY_LIFE, tests.cycles))


def evaluation_of(model: LifeModel, design_ratio: float | None = None) -> Evaluation:
    """The fits, none of them run yet. The likelihood's methods take each group alone."""
    family, alone = model.family, {}
    groups: tuple[str | None, ...] = family.groups or (None,)
    for group in groups:
        tests = timed(of_group(model.tests, group))
        own = Family.around(tests, family.law, family.life)
        with contextlib.suppress(InputError):
            fits = Fits(LifeModel.with_those_of(own, tests, model.priors.fixed), Part())
            if is_mixed(tests):
                alone[group] = fits
    evaluation = Evaluation(Fits(model, Part()), alone, alone, design_ratio)
    if design_ratio is not None:
        evaluation.require_ratio(design_ratio, "design_ratio")
    return evaluation


def tests_of(tests: FatigueTests, case: Case) -> FatigueTests:
    if case.group is not None:
        tests = tests.take(tests.group == case.group)
    if case.load_ratio is not None:
        ratios = tests.ratio if tests.load_ratio is None else np.full(len(tests), tests.load_ratio)
        tests = tests.take(np.isclose(ratios, case.load_ratio))
    return tests


def counted(evaluation: Evaluation, method: str, case: Case) -> Counted:
    tests = tests_of(evaluation.lead.model.tests, case)
    return COUNTING[method](tests) if len(tests) else Counted(("it needs tests of its own",))


def lead_ins(evaluation: Evaluation) -> list[Finding]:
    found, tests = [], evaluation.lead.model.tests
    for case in evaluation.cases:
        own, names = tests_of(tests, case), [f"'{case.group}'"] * (case.group is not None)
        if case.load_ratio is not None and tests.load_ratio is None:
            names.append(f"R = {case.load_ratio:g}")
        found += lead_in_findings(own, " at ".join(names))
    return found


def strength_question(fits: Fits, reliability: float, case: Case) -> Question:
    return fits.question("stress", reliability, cycles=ANY_LIFE, **asdict(case))


def design_strength(evaluation: Evaluation, method: str, case: Case, margin: Margin) -> float:
    """NaN where the method has no bound."""
    if method in COUNTING:
        return counted(evaluation, method, case).quantile(margin.reliability, margin.confidence)
    if (fits := evaluation.fits_for(method, case)) is None:
        return np.nan
    question = strength_question(fits, margin.reliability, case)
    return float(np.exp(fits.bound(method, question, margin.confidence)).item())


def failure_probability(
    evaluation: Evaluation, method: str, case: Case, stress: np.ndarray, confidence: float | None
) -> np.ndarray:
    """Its upper bound at `confidence`. Without one: the posterior mean, or the estimate."""
    if method in COUNTING:
        return counted(evaluation, method, case).failure_probability(stress, confidence)
    if (fits := evaluation.fits_for(method, case)) is None:
        return np.full(len(stress), np.nan)
    question = fits.question(None, stress=stress, cycles=ANY_LIFE, **asdict(case))
    if confidence is not None:
        return np.exp(fits.bound(method, question, confidence))
    if method == "posterior":
        return np.exp(fits.answers(method, question)).mean(0)
    return np.exp(fits.most_likely(question))
