"""The design curves of a fit, and the failures that lie below them."""

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sensitivity import LEANING, prior_shift
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.results.base import Margin
from bayesfatigue.results.sn.fits import Fits, order_statistic
from bayesfatigue.sn.solve import Question, solve

# Round lives in each decade, from fine to coarse.
_STEPS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
_MOST_LIVES = 20
_MOST_RECHECKED = 12
_FOR_A_MEDIAN = 1000  # draws, at the least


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


def is_extrapolated(tests: FatigueTests, cycles: Value) -> Value:
    return (cycles < tests.cycles.min()) | (cycles > tests.cycles.max())


def design_curves(
    fits: Fits, methods: list[str], cycles: np.ndarray, margin: Margin, quiet: bool
) -> xr.Dataset:
    """Median, quantile and design strength in MPa, by method and life."""
    half, share = (fits.question("stress", r, cycles=cycles) for r in (0.5, margin.reliability))
    likeliest = [fits.most_likely(half), fits.most_likely(share)]
    logs, shifts = [], np.full((len(methods), len(cycles)), np.nan)
    leaning = np.zeros(shifts.shape, bool)
    for row, method in enumerate(methods):
        if method != "posterior":
            bound = fits.bound(method, share, margin.confidence, None if quiet else "LRCB")
            logs.append([*likeliest, bound])
            continue
        answers = fits.answers(method, share)
        medians = [order_statistic(a, 0.5) for a in (_for_a_median(fits, half), answers)]
        logs.append([*medians, order_statistic(answers, 1 - margin.confidence)])
        log_prior = fits.model.priors.log_density(fits.sample_for(method, share))
        shifts[row] = [prior_shift(np.exp(a), log_prior, 1 - margin.confidence) for a in answers.T]
        on_limit = _shift_with_open_limit(fits, share, answers, margin)
        leaning[row] = np.maximum(np.abs(shifts[row]), on_limit) > LEANING
    values = np.array(logs).transpose(1, 0, 2)
    # A bound this far below every test is no bound.
    sensible = np.isfinite(values) & (values > np.log(fits.model.tests.stress.min() / 1000))
    strengths = np.where(sensible, np.exp(values), np.nan)
    named = dict(zip(("median", "quantile", "strength"), strengths, strict=True))
    named |= {"prior_shift": shifts, "rests_on_prior": leaning}
    return xr.Dataset(
        {name: (("method", "cycles"), v) for name, v in named.items()},
        coords={
            "method": methods,
            "cycles": cycles,
            "extrapolated": ("cycles", is_extrapolated(fits.model.tests, cycles)),
        },
    )


def _for_a_median(fits: Fits, question: Question) -> np.ndarray:
    """A median needs fewer draws than a bound in the tail."""
    draws = fits.sample_for("posterior", question)
    step = max(len(next(iter(draws.values()))) // _FOR_A_MEDIAN, 1)
    return solve(fits.model.family, {name: v[::step] for name, v in draws.items()}, question)


def _shift_with_open_limit(
    fits: Fits, question: Question, answers: np.ndarray, margin: Margin
) -> np.ndarray:
    """How far the bound would rise if a limit that the tests only cap lay just under that cap.

    Power-scaling misses this, since a wide prior of twice the weight is still wide.
    """
    limit = fits.sample_for("posterior", question).get("limit")
    belief = fits.model.priors["limit"].belief if limit is not None else None
    if limit is None or np.log(limit).std() < getattr(belief, "log_sd", np.inf) / 4:
        return np.zeros(answers.shape[1])
    highest = answers[limit >= np.quantile(limit, 0.8)]
    bounds = [order_statistic(a, 1 - margin.confidence) for a in (highest, answers)]
    return np.subtract(*np.clip(bounds, -700, 700))


def failures_below(fits: Fits, curves: xr.Dataset, margin: Margin) -> np.ndarray:
    """(method, test): whether it failed at a stress below the design curve at its life."""
    tests, lives = fits.model.tests, np.log(curves["cycles"].to_numpy())
    below = []
    for method, curve in zip(curves["method"].values, curves["strength"].values, strict=True):
        room = np.log(tests.stress) - np.interp(np.log(tests.cycles), lives, np.log(curve))
        room[tests.runout] = np.inf
        # The grid cuts the curve's corners, so the nearest failures are checked at their own life.
        near = np.argsort(np.abs(room))[:_MOST_RECHECKED]
        if (near := near[np.abs(room[near]) < 0.02]).size:
            question = fits.question("stress", margin.reliability, cycles=tests.cycles[near])
            exact = fits.bound(str(method), question, margin.confidence)
            room[near] = np.log(tests.stress[near]) - exact
        below.append(room < 0)
    return np.array(below)


def size_curves(fits: Fits, margin: Margin, cycles: float) -> xr.Dataset:
    """Strength against defect size at one life: the posterior's, or else the most likely."""
    measured = fits.model.tests.defect_size
    sizes = np.geomspace(np.nanmin(measured) / 1.5, np.nanmax(measured) * 2, 15)
    p = {name: v[::4] for name, v in fits.draws.items()} if fits.draws else fits.estimate.values
    half, share = (
        solve(fits.model.family, p, fits.question("stress", r, cycles=cycles, size=sizes))
        for r in (0.5, margin.reliability)
    )
    curves = {"median": order_statistic(half, 0.5), "quantile": order_statistic(share, 0.5)}
    if fits.draws:
        curves["strength"] = order_statistic(share, 1 - margin.confidence)
    variables = {name: ("size", np.exp(logs)) for name, logs in curves.items()}
    return xr.Dataset(variables, coords={"size": sizes}, attrs={"cycles": cycles})
