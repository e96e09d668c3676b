"""Run the methods on a staircase, and gather all that the report and the tables show."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sn import default_priors
from bayesfatigue.classical.staircase import COUNTING
from bayesfatigue.results import storage
from bayesfatigue.results.base import Margin, Row, distribution, summary_head
from bayesfatigue.results.sn import checks, curves, ratios, restoring
from bayesfatigue.results.sn import groups as grouping
from bayesfatigue.results.sn.analysis import Context, Request, labelled_draws, stress_keys
from bayesfatigue.results.sn.evaluation import Case, Evaluation
from bayesfatigue.results.sn.fits import Fits
from bayesfatigue.results.sn.next_test import Outlook, advice, staircase_outlook
from bayesfatigue.results.sn.weaknesses import of_estimate
from bayesfatigue.results.staircase import methods, weaknesses
from bayesfatigue.results.staircase.grid import Grid, grid_posterior
from bayesfatigue.results.staircase.methods import ANY_LIFE
from bayesfatigue.sn.likelihood import TO_LOG10

_PARTICLES = 3000
_COLUMNS = ("median", "quantile", "strength", "prior_shift", "rests_on_prior")


def analyse(kind: str, evaluation: Evaluation, request: Request, context: Context) -> xr.DataTree:
    """The posterior is always sampled; `request.methods` chooses the rows of the design values."""
    fits, margin, sampling = evaluation.lead, request.margin, request.sampling
    family, tests = fits.model.family, fits.model.tests
    stop = stop_of(fits)
    posterior = fits.run_posterior(sampling, context.extended)
    by_likelihood = [method for method in request.methods if method in ("lrcb", "bootstrap")]
    for alone in evaluation.classical.values() if "bootstrap" in by_likelihood else ():
        alone.run_bootstrap(sampling, request.replicates)
    values = _values(evaluation, ["posterior", *by_likelihood], margin)
    lives = np.unique(request.cycles or [stop or np.nan])
    outside = weaknesses.is_another_life(lives, stop)
    design = [
        {
            "cycles": life, "method": method, **asdict(margin), **values[method, case],
            "extrapolated": other, "law": family.law.name, **asdict(case),
        }
        for case in evaluation.cases
        for life, other in zip(lives, outside, strict=True)
        for method in request.methods
    ]  # fmt: skip
    residuals = outcome_residuals(fits)
    below = _failures_below(evaluation, request.methods, values)
    groups = {
        "observed_data": storage.tests_dataset(tests),
        "as_read": storage.as_read_dataset(context.as_read),
        "posterior": labelled_draws(fits, posterior),
        "sample_stats": storage.draws_dataset(posterior.statistics),
        "curves": _curves(evaluation, request.methods, values, lives, outside),
        "fitted": xr.Dataset(
            {"residual": ("test", residuals), "below": (("method", "test"), below)},
            coords={"method": request.methods},
        ),
    }
    if (replicates := restoring.replicates_dataset(evaluation.classical)) is not None:
        groups["bootstrap"] = replicates
    ratio = evaluation.ratios[0]
    central = evaluation.fits_for("posterior", Case(None, ratio)) or fits
    strengths = grouping.log_strengths(central, ANY_LIFE, ratio) if family.groups else {}
    group_rows = grouping.group_rows(fits, strengths, stop)
    pooled = evaluation.classical.get(None)
    scores = checks.expected_scores(fits, residuals)
    # In the order of what each could cost: wrong input, a wrong life, then thin evidence.
    warnings = [
        *context.warnings,
        *tests.warnings,
        *grouping.pooling_warnings(fits, scores),
        *margin.warnings(),
        *weaknesses.of_lives(lives, stop),
        *filter(None, [ratios.untested(tests, evaluation.design_ratio)]),
        *weaknesses.of_groups(group_rows),
        *weaknesses.of_outcomes(fits),
        *weaknesses.of_prior([values["posterior", case] for case in evaluation.cases]),
        *(of_estimate(pooled) if pooled and by_likelihood else []),
    ]
    notes = [*tests.notes, *context.notes, *(one.text for one in methods.lead_ins(evaluation))]
    notes += [grouping.new_group_note(len(family.groups))] if family.groups else []
    summary = summary_head(
        kind, context.title, sampling, central.model.priors,
        {"posterior": posterior.diagnostics}, warnings, notes,
    )  # fmt: skip
    likeliest = pooled and pooled.surface.maximum()
    resampled = [one.replicates for one in evaluation.classical.values() if one.replicates]
    counts = {"replicates": sum(r.count for r in resampled)}
    counts["failed"] = sum(r.failed for r in resampled)
    in_log10 = tests.failed.sum() * TO_LOG10  # an outcome is no density of a life
    # A stored result keeps the draws of a changed model, but not what made them.
    from_draws = bool(context.extended) or fits.model.priors != default_priors(
        fits.model.parameters
    )
    summary |= {
        "inputs": context.inputs,
        "law": family.law.name,
        "life": family.life.name,
        "material": None,
        **stress_keys(tests),
        "by": tests.grouped_by if family.groups else None,
        **asdict(margin),
        "stopping_life": stop,
        "data": {"failures": tests.failed.sum(), "runouts": tests.runout.sum()},
        "defects": {"modelled": False, **asdict(fits.part)},
        "max_log_likelihood": likeliest and likeliest.log_likelihood - in_log10,
        "design": design,
        "estimates": _estimates(evaluation, values, stop),
        "failures_below": dict(zip(request.methods, below.sum(1), strict=True)),
        "bootstrap": counts if resampled else None,
        "suggested_law": None,
        "groups": group_rows,
        "contrasts": grouping.contrast_rows(strengths, [stop]),
        "mean_stress": _mean_stress(evaluation, scores),
        "anchors": family.anchors,
        "parameters": [
            {
                "name": name,
                "maximum_likelihood": likeliest and likeliest.values[name],
                "posterior": distribution(posterior.flat()[name]),
            }
            for name in fits.model.priors
        ],
        "latent_defects": [],
        **_next_keys(evaluation, margin, from_draws, sampling.seed),
    }
    study = restoring.described(evaluation) | {"from_draws": from_draws}
    return storage.assemble(groups, summary, study)


def stop_of(fits: Fits) -> float | None:
    """The life at which the outcomes are counted, which every modelled run-out carries."""
    life = fits.model.tests.cycles[fits.model.tests.runout][0]
    return None if np.isnan(life) else float(life)


def outlook_of(fits: Fits, case: Case, reliability: float, from_draws: bool) -> Outlook:
    """On the grid, where that is the whole model, so that the advice does not follow the seed."""
    family = fits.model.family
    if not (from_draws or family.groups or family.walker):
        return staircase_outlook(grid_posterior(fits.model), reliability)
    middle, scatter = _strength_and_scatter(replace(fits, draws=fits.thinned(_PARTICLES)), case)
    weights = np.full(len(middle), 1 / len(middle))
    return staircase_outlook(Grid(middle, scatter, weights, family.life), reliability)


def _strength_and_scatter(fits: Fits, case: Case) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the case's own log median, and of the sd of its log strength."""
    middle, low = (
        fits.answers("posterior", methods.strength_question(fits, share, case))[:, 0]
        for share in (0.5, 0.9)
    )
    return middle, (low - middle) / fits.model.family.life.quantile(0.1)


def _values(evaluation: Evaluation, fitted: list[str], margin: Margin) -> dict[Any, Row]:
    """The design columns by method and case."""
    drawn = curves.design_curves(evaluation, fitted, ANY_LIFE, margin, quiet=True)
    found: dict[Any, Row] = {}
    for case in evaluation.cases:
        for method in fitted:
            own = curves.of_case(drawn, case).sel({"method": method})
            found[method, case] = {name: own[name].item() for name in _COLUMNS}
        for method in COUNTING:
            one = methods.counted(evaluation, method, case)
            bound = one.quantile(margin.reliability, margin.confidence)
            cells = one.mean, one.quantile(margin.reliability), bound, np.nan, False
            found[method, case] = dict(zip(_COLUMNS, cells, strict=True))
    return found


def _curves(
    evaluation: Evaluation,
    names: list[str],
    values: dict[Any, Row],
    lives: np.ndarray,
    outside: np.ndarray,
) -> xr.Dataset:
    labels = curves.labels_of(names, evaluation.groups, evaluation.ratios)
    shape, variables = [*map(len, labels.values()), 1], {}
    for name in _COLUMNS:
        cells = [values[method, case][name] for method in names for case in evaluation.cases]
        variables[name] = [*labels, "cycles"], np.reshape(cells, shape).repeat(len(lives), -1)
    coords: dict[str, Any] = {**labels, "cycles": lives, "extrapolated": ("cycles", outside)}
    return xr.Dataset(variables, coords)


def _estimates(evaluation: Evaluation, values: dict[Any, Row], stop: float | None) -> list[Row]:
    """The posterior's mean and sd are the medians of what each draw gives for them."""
    rows, deviates = [], evaluation.lead.model.family.life.quantile((np.arange(2000) + 0.5) / 2000)
    for case in evaluation.cases:
        fits = evaluation.fits_for("posterior", case)
        assert fits is not None
        middle, scatter = _strength_and_scatter(fits, case)
        knots = np.quantile(scatter, np.linspace(0, 1, 50))
        factors = np.exp(knots[:, None] * deviates)
        found: dict[str, Any] = {
            "posterior": [
                *(
                    np.median(np.exp(middle) * np.interp(scatter, knots, moment))
                    for moment in (factors.mean(1), factors.std(1))
                ),
                (),
            ]
        }
        for method in COUNTING:
            one = methods.counted(evaluation, method, case)
            found[method] = one.mean, one.sd, one.unmet
        rows += [
            {
                "method": method, "mean": mean, "sd": sd,
                "strength": values[method, case]["strength"], "unmet": unmet,
                "cycles": stop, **asdict(case),
            }
            for method, (mean, sd, unmet) in found.items()
        ]  # fmt: skip
    return rows


def outcome_residuals(fits: Fits) -> np.ndarray:
    """The normal score of each stress among the strengths, over the posterior."""
    return checks.residuals_over(fits, fits.thinned(400))


def _failures_below(evaluation: Evaluation, names: list[str], values: dict[Any, Row]) -> np.ndarray:
    """(method, test): whether it failed below the design strength of its own case."""
    model = evaluation.lead.model
    tests, below = model.tests, np.zeros((len(names), len(model.tests)), bool)
    for row in np.flatnonzero(tests.failed):
        ratio = tests.load_ratio if np.isnan(tests.ratio[row]) else float(tests.ratio[row])
        case = Case(str(tests.group[row]) if model.family.groups else None, ratio)
        bounds = [values.get((method, case), {}).get("strength", np.nan) for method in names]
        below[:, row] = tests.stress[row] < np.array(bounds)
    return below


def _mean_stress(evaluation: Evaluation, scores: np.ndarray) -> Row | None:
    fits = ratios.fits_with_exponent(evaluation)
    return ratios.mean_stress_summary(fits, scores) if fits else None


def _next_keys(evaluation: Evaluation, margin: Margin, from_draws: bool, seed: int) -> Row:
    """Only for one series at its own load ratio; `next_test` takes any other."""
    fits, (case, *others) = evaluation.lead, evaluation.cases
    if others or evaluation.fits_for("posterior", case) is not fits:
        return {"next_stress": None, "next_gains": []}
    outlook = outlook_of(fits, case, margin.reliability, from_draws)
    found = advice(outlook, fits, case, margin, stop_of(fits), seed)
    return {"next_stress": found.stress, "next_gains": found.gains}
