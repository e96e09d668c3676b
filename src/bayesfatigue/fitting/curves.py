"""The design curves of a fit, and the failures that lie below them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sensitivity import LEANING, MOVED, prior_shift
from bayesfatigue.compute.draws import order_statistic, quantile_error
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.figures import Row
from bayesfatigue.questions.design import dimensions
from bayesfatigue.sn.conditions import Case
from bayesfatigue.sn.staircase import SAME_LIFE
from bayesfatigue.strength.base import Question, Strength
from bayesfatigue.strength.evaluation import Evaluation
from bayesfatigue.strength.fitted import Fit, PosteriorStrength
from bayesfatigue.strength.joined import JoinedStrength
from bayesfatigue.strength.margin import Margin

_MOST_RECHECKED = 12
_FOR_A_MEDIAN = 1500  # draws, at the most: a median needs fewer than a bound in the tail


def design_curves(
    evaluation: Evaluation, cycles: np.ndarray, margin: Margin, quiet: bool
) -> xr.Dataset:
    """Median, quantile and design strength by method and life, and by what else has a choice."""
    cases, coords = evaluation.cases(Case()), dimensions(evaluation, Case()) | {"cycles": cycles}
    label = None if quiet or len(evaluation.design_cases) > 1 else "LRCB"
    found = np.array([_curve(evaluation.strength(case), cycles, margin, label) for case in cases])
    shape = [len(labels) for labels in coords.values()]
    *logs, shifts, open_limit, errors = (
        values.reshape(shape) for values in np.moveaxis(found, 1, 0)
    )
    # A bound this far below every test is no bound.
    least = np.log(evaluation.main.tests.stress.min() / 1000)
    named = {
        name: np.where(np.isfinite(values) & (values > least), np.exp(values), np.nan)
        for name, values in zip(("median", "quantile", "strength"), logs, strict=True)
    }
    named |= {
        "prior_shift": shifts,
        "rests_on_prior": (abs(shifts) > LEANING) | (open_limit > MOVED),
        "monte_carlo_error": errors,
    }
    curves = xr.Dataset({name: (list(coords), v) for name, v in named.items()}, coords)
    marks = [evaluation.support(case).is_extrapolated(cycles) for case in evaluation.design_cases]
    return curves.assign_coords(extrapolated=(list(coords)[1:], np.reshape(marks, shape[1:])))


def of_case(curves: xr.Dataset, case: Case) -> xr.Dataset:
    return curves.sel({key: value for key, value in case.items() if key in curves.dims})


def design_rows(
    design: xr.Dataset, margin: Margin, cases: list[Case], laws: dict[str, str | None]
) -> list[Row]:
    """`cases` are in the order of the dimensions between method and life."""
    shape, strength = (len(laws), len(cases), -1), design["strength"]
    outside = design["extrapolated"].broadcast_like(strength).transpose(*strength.dims)
    marks = outside.values.reshape(shape)
    columns = {str(name): design[name].to_numpy().reshape(shape) for name in design.data_vars}
    return [
        {
            "cycles": cycles,
            "method": method,
            **vars(margin),
            **{name: values[row, place, column] for name, values in columns.items()},
            "extrapolated": marks[row, place, column],
            "law": law,
            **case.columns(),
        }
        for place, case in enumerate(cases)
        for column, cycles in enumerate(design["cycles"].values)
        for row, (method, law) in enumerate(laws.items())
    ]


def _curve(
    strength: Strength | None, cycles: np.ndarray, margin: Margin, label: str | None
) -> list[np.ndarray]:
    """Logs of the median, the quantile and the bound; two measures of the prior's part; and
    the bound's Monte Carlo error.
    """
    none = np.full(len(cycles), np.nan)
    if strength is None:
        return [none] * 6
    half, share = (Question("stress", r, cycles=cycles) for r in (0.5, margin.reliability))
    if strength.basis != "posterior":
        bound = strength.bound(share, margin.confidence, label)
        return [strength.estimate(half), strength.estimate(share), bound, none, none, none]
    answers = strength.draws(share)
    return [
        order_statistic(strength.draws(half, _FOR_A_MEDIAN), 0.5),
        order_statistic(answers, 0.5),
        order_statistic(answers, 1 - margin.confidence),
        *_part_of_the_prior(strength, share, answers, margin),
        quantile_error(answers, 1 - margin.confidence),
    ]


def _part_of_the_prior(
    strength: Any, question: Question, answers: np.ndarray, margin: Margin
) -> np.ndarray:
    """(2, life): the shift by power-scaling, and that with an open limit."""
    share = 1 - margin.confidence
    if isinstance(strength, JoinedStrength):
        parts = [(one, one.draws(question)) for one in (strength.staircase, strength.curve)]
        gaps = [order_statistic(own, share) - order_statistic(answers, share) for _, own in parts]
        each = [_part_of_the_prior(one, question, own, margin) for one, own in parts]
        at_stop = np.abs(np.asarray(question.cycles) / strength.stop - 1) <= SAME_LIFE
        return np.where(at_stop | (np.abs(gaps[0]) < np.abs(gaps[1])), *each)
    log_prior = strength.priors.log_density(strength.parameters(question))
    shifts = [prior_shift(np.exp(own), log_prior, share) for own in answers.T]
    return np.array([shifts, _shift_with_open_limit(strength, question, answers, margin)])


def _shift_with_open_limit(
    strength: PosteriorStrength, question: Question, answers: np.ndarray, margin: Margin
) -> np.ndarray:
    """How far the bound would rise if a limit that the tests only cap lay just under that cap.

    Power-scaling misses this, since a wide prior of twice the weight is still wide.
    """
    model = strength.fit.model
    if (name := model.fatigue_limit) is None:
        return np.zeros(answers.shape[1])
    limit = strength.parameters(question)[name]
    if np.log(limit).std() < getattr(model.priors[name].distribution, "log_sd", np.inf) / 4:
        return np.zeros(answers.shape[1])
    highest = answers[limit >= np.quantile(limit, 0.8)]
    bounds = [order_statistic(a, 1 - margin.confidence) for a in (highest, answers)]
    return np.subtract(*np.clip(bounds, -700, 700))


def failures_below(evaluation: Evaluation, curves: xr.Dataset, margin: Margin) -> np.ndarray:
    """(method, test): whether it failed below the design curve of its own case."""
    family, tests = evaluation.main.family, evaluation.main.tests
    lives = curves["cycles"].to_numpy()
    subsets: dict[Case, list[int]] = {}
    columns = {c.name: c.column(tests).tolist() for c in family.conditions if c.shifts_the_law}
    for row in np.flatnonzero(tests.failed).tolist():
        case = evaluation.given.but(**{name: column[row] for name, column in columns.items()})
        subsets.setdefault(case, []).append(row)
    below = np.zeros((len(evaluation.methods), len(tests)), bool)
    for case, rows in subsets.items():
        for place, method in enumerate(evaluation.methods):
            if (strength := evaluation.strength(case.but(method=method))) is None:
                continue
            bound, curve = partial(design_strength, strength, margin), None
            if case in evaluation.design_cases:
                curve = np.log(of_case(curves, case)["strength"].values[place])
            if not evaluation.is_staircase:
                below[place, rows] = _room(tests.take(rows), lives, curve, bound) < 0
            else:
                level = bound(np.array([evaluation.stopping_life or np.nan]))
                below[place, rows] = np.log(tests.stress[rows]) < level
    return below


def design_strength(strength: Strength, margin: Margin, cycles: np.ndarray) -> np.ndarray:
    """Its log at each life."""
    return strength.bound(Question("stress", margin.reliability, cycles=cycles), margin.confidence)


def _room(
    failures: FatigueTests,
    lives: np.ndarray,
    curve: np.ndarray | None,
    bound: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """ln(stress / design strength), from the curve's logs at `lives` where they are at hand."""
    stress = np.log(failures.stress)
    if curve is None and len(failures) <= len(lives):
        return stress - bound(failures.cycles)
    curve = bound(lives) if curve is None else curve
    nodes, own = np.log(lives), np.log(failures.cycles)
    room = stress - np.interp(own, nodes, curve)
    # The grid cuts the curve's corners, so the nearest failures are checked at their own life.
    with np.errstate(invalid="ignore"):
        turns = np.pad(np.abs(np.diff(np.diff(curve) / np.diff(nodes))), 1, "edge")
    cut = np.diff(nodes) * (turns[:-1] + turns[1:]) / 2  # twice what a kink could hide
    doubt = np.fmin(cut[np.clip(np.searchsorted(nodes, own) - 1, 0, len(cut) - 1)] + 1e-3, 0.02)
    near = np.flatnonzero(np.abs(room) < doubt)
    if (near := near[np.argsort(np.abs(room[near]))][:_MOST_RECHECKED]).size:
        room[near] = stress[near] - bound(failures.cycles[near])
    return room


def size_curves(fit: Fit, case: Case, margin: Margin, cycles: float) -> xr.Dataset:
    """Strength against defect size at one life: the posterior's, or else the most likely."""
    measured = fit.tests.defect_size
    sizes = np.geomspace(np.nanmin(measured) / 1.5, np.nanmax(measured) * 2, 15)
    strength = fit.strength(case.but(defect_size=sizes))
    questions = (Question("stress", r, cycles=cycles) for r in (0.5, margin.reliability))
    half, share = (
        strength.draws(one, 2500) if fit.draws else strength.estimate(one)[None]
        for one in questions
    )
    curves = {"median": order_statistic(half, 0.5), "quantile": order_statistic(share, 0.5)}
    if fit.draws:
        curves["strength"] = order_statistic(share, 1 - margin.confidence)
    variables = {name: ("size", np.exp(logs)) for name, logs in curves.items()}
    return xr.Dataset(variables, coords={"size": sizes}, attrs={"cycles": float(cycles)})
