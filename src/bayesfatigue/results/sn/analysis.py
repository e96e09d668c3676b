"""Run the methods on a campaign, and gather all that the report and the tables show."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sampling import Posterior, Sampling
from bayesfatigue.bayes.sn import by_specimen
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.results import storage
from bayesfatigue.results.base import Margin, Row, distribution, summary_head
from bayesfatigue.results.sn import checks, curves, learned, ratios, restoring, weaknesses
from bayesfatigue.results.sn import groups as grouping
from bayesfatigue.results.sn.evaluation import Case, Evaluation
from bayesfatigue.results.sn.fits import METHOD_WORDS, Fits
from bayesfatigue.results.sn.woehler import DEFINITIONS, WoehlerCurve, basis_of, woehler_curve
from bayesfatigue.sn.groups import AVERAGE
from bayesfatigue.sn.likelihood import TO_LOG10
from bayesfatigue.sn.ties import tie_findings

_MOST_POINTWISE = 2_000_000  # draws × tests that are stored; beyond it, draws are thinned


@dataclass(frozen=True)
class Request:
    methods: list[str]
    margin: Margin
    cycles: list[float] | None
    replicates: int
    sampling: Sampling


@dataclass(frozen=True)
class Context:
    """What a result records besides its fits."""

    title: str
    as_read: FatigueTests  # with the columns that the model leaves out
    inputs: list[Row]
    better_law: str | None  # than the named law, or than a line
    extended: Posterior | None = None  # replaces the model's own posterior
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def analyse(evaluation: Evaluation, request: Request, context: Context) -> xr.DataTree:
    fits, margin, sampling = evaluation.lead, request.margin, request.sampling
    family, tests = fits.model.family, fits.model.tests
    groups = {
        "observed_data": storage.tests_dataset(tests),
        "as_read": storage.as_read_dataset(context.as_read),
    }
    diagnostics = {}
    if "posterior" in request.methods:
        posterior = fits.run_posterior(sampling, context.extended)
        diagnostics["posterior"] = posterior.diagnostics
        groups |= _posterior_groups(fits, posterior, sampling)
    for classical in evaluation.classical.values() if "bootstrap" in request.methods else ():
        classical.run_bootstrap(sampling, request.replicates)
    if (replicates := restoring.replicates_dataset(evaluation.classical)) is not None:
        groups["bootstrap"] = replicates
    inside, around = curves.life_grid(tests)
    if request.cycles is None:
        lives = curves.tested_at_each(tests, inside, evaluation.ratios)
    else:
        lives = np.unique(request.cycles)
    drawn = curves.design_curves(
        evaluation, request.methods, np.union1d(lives, around), margin, sampling.quiet
    )
    of_design = weaknesses.of_design(drawn.sel(cycles=lives))
    if untested := ratios.untested(tests, evaluation.design_ratio):
        drawn = drawn.assign_coords(extrapolated=drawn["extrapolated"] | True)
    below, design = curves.failures_below(evaluation, drawn, margin), drawn.sel(cycles=lives)
    residuals = checks.residuals(fits)
    scores = checks.expected_scores(fits, residuals)
    groups["curves"] = drawn
    groups["fitted"] = xr.Dataset(
        {"residual": ("test", residuals), "below": (("method", "test"), below)},
        coords={"method": request.methods},
    )
    average = Case(AVERAGE if family.groups else None, evaluation.ratios[0])
    central = (fits.draws and evaluation.fits_for("posterior", average)) or fits
    likeliest = fits if fits.has_estimate else evaluation.baseline.get(None)
    if family.has_defects:
        middle = float(lives[len(lives) // 2])
        groups["gumbel"] = checks.gumbel_plot(likeliest or fits)
        groups["size_curves"] = curves.size_curves(central, margin, middle, average.load_ratio)
    mean_stress, off_walker = None, []
    if with_exponent := ratios.fits_with_exponent(evaluation):
        mean_stress = ratios.mean_stress_summary(with_exponent, scores)
        off_walker = ratios.walker_warnings(with_exponent, scores, mean_stress["walker_exponent"])
        if fits.draws:
            wanted = [ratio for ratio in evaluation.ratios if ratio is not None]
            groups["haigh"] = ratios.haigh_curves(with_exponent, margin, float(lives[-1]), wanted)
    strengths = grouping.log_strengths(central, lives, average.load_ratio) if family.groups else {}
    group_rows = grouping.group_rows(fits, strengths, lives[-1])
    pooled = evaluation.classical.get(None)
    compared = pooled is fits or (pooled and {"lrcb", "bootstrap"} & set(request.methods))
    # In the order of what each could cost: wrong input, a wrong model, then thin evidence.
    warnings = [
        *context.warnings,
        *tests.warnings,
        *grouping.pooling_warnings(fits, scores),
        *margin.warnings(),
        *weaknesses.of_law(fits, groups, context.better_law),
        *off_walker,
        *filter(None, [untested]),
        *weaknesses.of_defects(fits, groups),
        *weaknesses.of_campaign(fits),
        *grouping.group_warnings(group_rows),
        *learned.outside_population(fits),
        *of_design,
        *(weaknesses.of_estimate(pooled) if pooled and compared else []),
    ]
    notes = [
        *tests.notes,
        *context.notes,
        *(one.text for one in tie_findings(tests, family.law)),
        *_classical_notes(evaluation, request.methods, context.better_law),
    ]
    notes += [grouping.new_group_note(len(family.groups))] if family.groups else []
    summary = summary_head(
        "sn", context.title, sampling, central.model.priors, diagnostics, warnings, notes
    )
    woehler = woehler_curve(central, average)
    parameters, of_shape = _parameter_rows(fits, likeliest)
    summary |= {
        "inputs": context.inputs,
        "law": family.law.name,
        "life": family.life.name,
        "material": getattr(family.law, "material", None),
        **stress_keys(tests),
        "by": tests.grouped_by if family.groups else None,
        **asdict(margin),
        "data": {"failures": tests.failed.sum(), "runouts": tests.runout.sum()},
        "defects": {"modelled": family.has_defects, **asdict(fits.part)},
        "max_log_likelihood": likeliest and likeliest.estimate.log_likelihood,
        "design": design_rows(design, margin, evaluation.cases, _laws(evaluation, request.methods)),
        "failures_below": dict(zip(request.methods, below.sum(1), strict=True)),
        "bootstrap": _bootstrap_counts(evaluation),
        "suggested_law": context.better_law,
        "woehler": woehler_summary(central, average, woehler),
        "bend": None if family.law.has_classical_fits else _bend(woehler),
        "straight_line": learned.straight_line(evaluation, lives, margin, sampling),
        "learned_priors": learned.prior_source(fits),
        "groups": group_rows,
        "contrasts": grouping.contrast_rows(strengths, lives.tolist()),
        "mean_stress": mean_stress,
        "anchors": family.anchors,
        "parameters": parameters,
        "shape_parameters": of_shape,
        "latent_defects": _latent_rows(groups.get("latent_defects"), tests),
    }
    return storage.assemble(groups, summary, restoring.described(evaluation))


def stress_keys(tests: FatigueTests) -> Row:
    """What the stresses of a summary are."""
    return {
        "stress": tests.measure or "amplitude",
        "stress_assumed": tests.measure is None,
        "unit": tests.unit,
        "load_ratio": tests.load_ratio,
    }


def woehler_summary(fits: Fits, case: Case, curve: WoehlerCurve) -> Row:
    return {"basis": basis_of(fits), **asdict(case), **curve.rows(), "definitions": DEFINITIONS}


def _bend(curve: WoehlerCurve) -> Row:
    return {
        "shown": curve.bend,
        "probability_flattening": curve.probability_flattening,
        "probability_steepening": curve.probability_steepening,
    }


def _laws(evaluation: Evaluation, methods: list[str]) -> dict[str, str | None]:
    """The law that each method uses."""
    found: dict[str, str | None] = {}
    for method in methods:
        pool = evaluation.baseline if method == "tolerance" else evaluation.classical
        fits = evaluation.lead if method == "posterior" else next(iter(pool.values()), None)
        found[method] = fits.model.family.law.name if fits else None
    return found


def _classical_notes(evaluation: Evaluation, methods: list[str], better: str | None) -> list[str]:
    laws = _laws(evaluation, [method for method in methods if method != "posterior"])
    own, found = evaluation.lead.model.family.law.name, []
    for law in dict.fromkeys(law for law in laws.values() if law not in (own, None)):
        named = " and the ".join(METHOD_WORDS[method] for method in laws if laws[method] == law)
        found.append(f"The law '{law}' is used for the {named}.")
        if better not in (None, law):
            found[-1] += f" Of the papers' laws, '{better}' fits best: name it for its own bounds."
    groups = evaluation.lead.model.family.groups
    if laws and groups:
        found.append("The classical methods fit each group alone.")
        if missing := [group for group in groups if group not in evaluation.classical]:
            found[-1] += f" There are too few tests for that in {grouping.listed(missing)}."
    if laws and any(
        case.group in evaluation.classical and not evaluation.fits_for("lrcb", case)
        for case in evaluation.cases
    ):
        found.append("From tests at one load ratio, the classical methods cannot reach another.")
    return found


def _bootstrap_counts(evaluation: Evaluation) -> Row | None:
    each = [fits.replicates for fits in evaluation.classical.values() if fits.replicates]
    counts = {"replicates": sum(r.count for r in each), "failed": sum(r.failed for r in each)}
    return counts if each else None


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
            **asdict(margin),
            **{name: values[row, place, column] for name, values in columns.items()},
            "extrapolated": marks[row, place, column],
            "law": law,
            **asdict(case),
        }
        for place, case in enumerate(cases)
        for column, cycles in enumerate(design["cycles"].values)
        for row, (method, law) in enumerate(laws.items())
    ]


def _posterior_groups(
    fits: Fits, posterior: Posterior, sampling: Sampling
) -> dict[str, xr.Dataset]:
    family, tests = fits.model.family, fits.model.tests
    with_origins = (tests.origin != "").any()
    cells = sampling.chains * sampling.draws * len(tests) * (1 + family.has_defects + with_origins)
    kept = np.arange(0, sampling.draws, math.ceil(cells / _MOST_POINTWISE))
    draws = {name: np.concatenate(posterior.values[name][:, kept]) for name in fits.model.names}
    shape, numbers = (sampling.chains, len(kept), -1), np.arange(1, len(tests) + 1)
    terms, sizes = by_specimen(family, tests, draws, sampling.rng(2))
    pointwise = {"life": terms}
    if with_origins:
        # Laws are compared on the lives alone, but a test is left out together with its origin.
        alone, _ = by_specimen(family, checks.without_origins(tests), draws, sampling.rng(2))
        pointwise = {"life": alone, "life_and_origin": terms}
    in_log10 = tests.failed * TO_LOG10
    densities = {name: (values + in_log10).reshape(shape) for name, values in pointwise.items()}
    groups = {
        "posterior": labelled_draws(fits, posterior),
        "sample_stats": storage.draws_dataset(posterior.statistics),
        "log_likelihood": storage.draws_dataset(densities, "test").assign_coords(
            draw=kept, test=numbers
        ),
        "checks": checks.predictive_checks(fits, sampling.rng(3)),
    }
    if (latent := ~np.isnan(sizes[0])).any():
        drawn = storage.draws_dataset({"defect_size": sizes[:, latent].reshape(shape)}, "test")
        groups["latent_defects"] = drawn.assign_coords(draw=kept, test=numbers[latent])
    return groups


def labelled_draws(fits: Fits, posterior: Posterior) -> xr.Dataset:
    """The posterior, with the groups' effects along `group`."""
    family, data = fits.model.family, storage.draws_dataset(posterior.values)
    for effect in family.effects:
        data[effect.name] = data[effect.name].rename({f"{effect.name}_0": "group"})
    return data.assign_coords(group=list(family.groups)) if family.groups else data


def _parameter_rows(fits: Fits, likeliest: Fits | None) -> tuple[list[Row], list[Row]]:
    """Those that a line has as well, or all of a classical law; and those of the shape."""
    estimates = likeliest.estimate.values if likeliest else {}
    shape = {one.name for one in fits.model.parameters if one.of_shape}
    rows: Any = {
        name: {
            "name": name,
            "maximum_likelihood": estimates.get(name),
            "posterior": fits.draws and distribution(fits.draws[name]),
        }
        for name in fits.model.priors
    }
    return [rows[n] for n in rows if n not in shape], [rows[n] for n in rows if n in shape]


def _latent_rows(latent: Any, tests: FatigueTests) -> list[Row]:
    if latent is None:
        return []
    sizes = latent["defect_size"].to_numpy()
    return [
        {
            "test": number,
            "specimen": tests.specimen[number - 1] or None,
            "defect_size": distribution(sizes[..., column]),
        }
        for column, number in enumerate(latent["test"].values)
    ]
