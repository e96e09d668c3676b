"""The design curves of a fit, and the failures that lie below them."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sensitivity import LEANING, prior_shift
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.results.base import Margin
from bayesfatigue.results.sn.evaluation import Case, Evaluation
from bayesfatigue.results.sn.fits import Fits, order_statistic, thinned
from bayesfatigue.sn.solve import Question, solve

# Round lives in each decade, from fine to coarse.
_STEPS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
_MOST_LIVES = 20
FEW_FAILURES = 4  # a group with fewer than these rests mostly on the others
_MOST_RECHECKED = 12
_FOR_A_MEDIAN = 1500  # draws, at the most: a median needs fewer than a bound in the tail


def life_grid(tests: FatigueTests) -> tuple[np.ndarray, np.ndarray]:
    """Round lives within the tested ones, and the same with one more at each end."""
    low, high = tests.cycles.min(), tests.cycles.max()
    decades = range(int(np.log10(low)) - 2, int(np.log10(high)) + 2)
    for steps in _STEPS:
        lives = np.array([float(f"{step}e{decade}") for decade in decades for step in steps])
        inside = lives[(lives >= low) & (lives <= high)]
        if len(inside) <= _MOST_LIVES:
            break
    inside = inside if len(inside) else np.array([low])
    return inside, np.r_[lives[lives < low][-1], inside, lives[lives > high][0]]


def is_extrapolated(
    tests: FatigueTests, cycles: Value, groups: list[Any], load_ratios: list[Any]
) -> Value:
    """Whether a life lies outside the tests of its group, or those of its load ratio.

    Several groups or ratios become a dimension. For one that was not tested, all tests count.
    """
    outside: Any = False
    for dim, column, labels in (
        ("group", tests.group, groups), ("load_ratio", tests.ratio, load_ratios),
    ):  # fmt: skip
        own = [tests.cycles[column == label] for label in labels]
        ends = np.array([np.sort(lives if lives.size else tests.cycles)[[0, -1]] for lives in own])
        first, last = (xr.DataArray(e, {dim: labels}) if len(e) > 1 else e[0] for e in ends.T)
        outside = outside | (cycles < first) | (cycles > last)
    return outside


def tested_at_each(tests: FatigueTests, cycles: np.ndarray, load_ratios: list[Any]) -> np.ndarray:
    """The lives within the tests of each load ratio and each full group, if there are two."""
    groups, failures = np.unique(tests.group[tests.failed], return_counts=True)
    full = groups[failures >= FEW_FAILURES].tolist() or [None]
    outside = is_extrapolated(tests, xr.DataArray(cycles, dims="cycles"), full, load_ratios)
    common = cycles[~outside.to_numpy().reshape(len(cycles), -1).any(1)]
    return common if common.size > 1 else cycles


def labels_of(methods: list[str], groups: list[Any], load_ratios: list[Any]) -> dict[str, Any]:
    """The dimensions of an answer, before its own."""
    choices = {"group": groups, "load_ratio": load_ratios}
    return {"method": methods, **{k: v for k, v in choices.items() if len(v) > 1}}


def design_curves(
    evaluation: Evaluation, methods: list[str], cycles: np.ndarray, margin: Margin, quiet: bool
) -> xr.Dataset:
    """Median, quantile and design strength by method and life, and by what else has a choice."""
    cases, tests = evaluation.cases, evaluation.lead.model.tests
    quiet = quiet or len(cases) > 1
    found = np.array(
        [
            [_curve(evaluation.fits_for(m, case), m, case, cycles, margin, quiet) for case in cases]
            for m in methods
        ]
    )
    coords = labels_of(methods, evaluation.groups, evaluation.ratios) | {"cycles": cycles}
    *logs, shifts, open_limit = (
        values.reshape([len(labels) for labels in coords.values()])
        for values in np.moveaxis(found, 2, 0)
    )
    # A bound this far below every test is no bound.
    least = np.log(tests.stress.min() / 1000)
    named = {
        name: np.where(np.isfinite(values) & (values > least), np.exp(values), np.nan)
        for name, values in zip(("median", "quantile", "strength"), logs, strict=True)
    }
    named |= {
        "prior_shift": shifts,
        "rests_on_prior": np.maximum(abs(shifts), open_limit) > LEANING,
    }
    curves = xr.Dataset({name: (list(coords), v) for name, v in named.items()}, coords)
    outside = is_extrapolated(tests, curves["cycles"], evaluation.groups, evaluation.ratios)
    return curves.assign_coords(extrapolated=outside.transpose(..., "cycles"))


def of_case(curves: xr.Dataset, case: Case) -> xr.Dataset:
    return curves.sel({key: value for key, value in asdict(case).items() if key in curves.dims})


def _curve(
    fits: Fits | None, method: str, case: Case, cycles: np.ndarray, margin: Margin, quiet: bool
) -> list[np.ndarray]:
    """Logs of the median, the quantile and the bound; and two measures of the prior's part."""
    none = np.full(len(cycles), np.nan)
    if fits is None:
        return [none] * 5
    half, share = (
        fits.question("stress", r, cycles=cycles, **asdict(case)) for r in (0.5, margin.reliability)
    )
    if method != "posterior":
        bound = fits.bound(method, share, margin.confidence, None if quiet else "LRCB")
        return [fits.most_likely(half), fits.most_likely(share), bound, none, none]
    answers = fits.answers(method, share)
    log_prior = fits.model.priors.log_density(fits.sample_for(method, share))
    return [
        order_statistic(median_strengths(fits, half), 0.5),
        order_statistic(answers, 0.5),
        order_statistic(answers, 1 - margin.confidence),
        np.array([prior_shift(np.exp(a), log_prior, 1 - margin.confidence) for a in answers.T]),
        _shift_with_open_limit(fits, share, answers, margin),
    ]


def median_strengths(fits: Fits, question: Question, most: int = _FOR_A_MEDIAN) -> np.ndarray:
    """Logs (draw, point), from fewer draws than a bound needs."""
    return solve(fits.model.family, thinned(fits.sample_for("posterior", question), most), question)


def _shift_with_open_limit(
    fits: Fits, question: Question, answers: np.ndarray, margin: Margin
) -> np.ndarray:
    """How far the bound would rise if a limit that the tests only cap lay just under that cap.

    Power-scaling misses this, since a wide prior of twice the weight is still wide.
    """
    if (name := fits.model.fatigue_limit) is None:
        return np.zeros(answers.shape[1])
    limit = fits.sample_for("posterior", question)[name]
    if np.log(limit).std() < getattr(fits.model.priors[name].distribution, "log_sd", np.inf) / 4:
        return np.zeros(answers.shape[1])
    highest = answers[limit >= np.quantile(limit, 0.8)]
    bounds = [order_statistic(a, 1 - margin.confidence) for a in (highest, answers)]
    return np.subtract(*np.clip(bounds, -700, 700))


def failures_below(evaluation: Evaluation, curves: xr.Dataset, margin: Margin) -> np.ndarray:
    """(method, test): whether it failed below the design curve of its own group and load ratio."""
    model, methods, drawn = evaluation.lead.model, curves["method"].values, set(evaluation.cases)
    tests, lives = model.tests, curves["cycles"].to_numpy()
    subsets: dict[Case, list[int]] = {}
    for row in np.flatnonzero(tests.failed).tolist():
        ratio = tests.load_ratio if np.isnan(tests.ratio[row]) else float(tests.ratio[row])
        group = str(tests.group[row]) if model.family.groups else None
        subsets.setdefault(Case(group, ratio), []).append(row)
    below = np.zeros((len(methods), len(tests)), bool)
    for case, rows in subsets.items():
        for place, method in enumerate(methods):
            if fits := evaluation.fits_for(method, case):
                bound, curve = partial(design_strength, fits, method, case, margin), None
                if case in drawn:
                    curve = np.log(of_case(curves, case)["strength"].values[place])
                below[place, rows] = _room(tests.take(rows), lives, curve, bound) < 0
    return below


def design_strength(
    fits: Fits, method: str, case: Case, margin: Margin, cycles: np.ndarray
) -> np.ndarray:
    """Its log at each life."""
    question = fits.question("stress", margin.reliability, cycles=cycles, **asdict(case))
    return fits.bound(method, question, margin.confidence)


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


def size_curves(fits: Fits, margin: Margin, cycles: float, load_ratio: float | None) -> xr.Dataset:
    """Strength against defect size at one life: the posterior's, or else the most likely."""
    measured = fits.model.tests.defect_size
    sizes = np.geomspace(np.nanmin(measured) / 1.5, np.nanmax(measured) * 2, 15)
    half, share = (
        median_strengths(fits, question, 2500) if fits.draws else fits.most_likely(question)[None]
        for r in (0.5, margin.reliability)
        for question in [
            fits.question("stress", r, cycles=cycles, size=sizes, load_ratio=load_ratio)
        ]
    )
    curves = {"median": order_statistic(half, 0.5), "quantile": order_statistic(share, 0.5)}
    if fits.draws:
        curves["strength"] = order_statistic(share, 1 - margin.confidence)
    variables = {name: ("size", np.exp(logs)) for name, logs in curves.items()}
    return xr.Dataset(variables, coords={"size": sizes}, attrs={"cycles": cycles})
