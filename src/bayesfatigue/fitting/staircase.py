"""What only the analysis of a staircase has: its one life, its estimates and the next stress."""

import numpy as np

from bayesfatigue.classical.staircase import COUNTING, lead_in_findings
from bayesfatigue.figures import Row
from bayesfatigue.findings import Finding
from bayesfatigue.fitting.details import Details, Fitted
from bayesfatigue.fitting.staircase_checks import of_outcomes
from bayesfatigue.questions.next_test import next_test, particles_of
from bayesfatigue.sn.conditions import Case
from bayesfatigue.sn.likelihood import TO_LOG10
from bayesfatigue.strength.base import Question
from bayesfatigue.strength.evaluation import Evaluation
from bayesfatigue.strength.margin import Margin


def lives(evaluation: Evaluation, asked: list[float] | None) -> tuple[np.ndarray, np.ndarray]:
    """Those of the design table, twice, since there is no curve to draw."""
    table = np.unique(asked or [evaluation.stopping_life or np.nan])
    return table, table


def details(fitted: Fitted) -> Details:
    evaluation, fit = fitted.evaluation, fitted.evaluation.main
    keys: Row = {
        "stopping_life": evaluation.stopping_life,
        "estimates": _estimates(evaluation, fitted.margin),
        "next_stress": None,
        "next_gains": [],
    }
    if likeliest := evaluation.likeliest and evaluation.likeliest.maximum:
        # An outcome is no density of a life.
        keys["max_log_likelihood"] = likeliest.log_likelihood - fit.tests.failed.sum() * TO_LOG10
    case, *others = evaluation.design_cases
    if not (others or fit.needs_priors_for(case)):  # `next_test` takes any other case
        alone = Evaluation(fit, given=evaluation.given, is_altered=evaluation.is_altered)
        found = next_test(alone, case, fitted.margin, None, fitted.sampling.seed)
        keys |= {"next_stress": found.stress, "next_gains": found.gains}
    doubts = evaluation.life_findings(fitted.design["cycles"].to_numpy())
    return Details({}, keys, doubts, [*of_outcomes(fit), *_lead_ins(evaluation)])


def _lead_ins(evaluation: Evaluation) -> list[Finding]:
    found = []
    for case in evaluation.design_cases:
        names = [] if case["group"] is None else [f"'{case['group']}'"]
        if len(evaluation.tested_ratios) > 1:
            names.append(f"R = {case['load_ratio']:g}")
        found += lead_in_findings(evaluation.own_tests(case), " at ".join(names))
    return found


def _estimates(evaluation: Evaluation, margin: Margin) -> list[Row]:
    rows, question = (
        [],
        Question("stress", margin.reliability, cycles=[evaluation.stopping_life or np.nan]),
    )
    for case in evaluation.design_cases:
        for method in ("posterior", *COUNTING):
            own = case.but(method=method)
            bound = evaluation.required(own).bound(question, margin.confidence)
            mean, sd, unmet = _mean_and_sd(evaluation, own)
            row = {"method": method, "mean": mean, "sd": sd, "strength": np.exp(bound).item()}
            rows.append(row | {"unmet": unmet, "cycles": evaluation.stopping_life} | case.columns())
    return rows


def _mean_and_sd(evaluation: Evaluation, case: Case) -> tuple[float, float, tuple[str, ...]]:
    """With the method's unmet conditions. The posterior's are medians of what each draw gives."""
    if case["method"] in COUNTING:
        counted = evaluation.counted(case)
        return counted.mean, counted.sd, counted.unmet
    drawn = particles_of(evaluation.main, case)
    knots = np.quantile(drawn.scatter, np.linspace(0, 1, 50))
    factors = np.exp(knots[:, None] * drawn.life.quantile((np.arange(2000) + 0.5) / 2000))
    mean, sd = (
        np.median(np.exp(drawn.log_strength) * np.interp(drawn.scatter, knots, moment))
        for moment in (factors.mean(1), factors.std(1))
    )
    return mean, sd, ()
