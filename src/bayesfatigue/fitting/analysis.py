"""Run the methods on S-N tests or a staircase, and gather all that a result holds."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sampling import Posterior, Sampling
from bayesfatigue.classical.maximum_likelihood import Estimate
from bayesfatigue.compute.draws import distribution
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.figures import Row
from bayesfatigue.findings import Finding
from bayesfatigue.fitting import checks, curves, groups, ratios, residuals, sn_details, staircase
from bayesfatigue.fitting.details import Details, Fitted
from bayesfatigue.fitting.summary import summary_head
from bayesfatigue.options import FitOptions
from bayesfatigue.storage import datasets, restoring
from bayesfatigue.storage.record import assemble
from bayesfatigue.strength.evaluation import Evaluation
from bayesfatigue.strength.fitted import Fit, PosteriorStrength
from bayesfatigue.strength.margin import Margin


@dataclass(frozen=True)
class Origin:
    """What a result records besides its fits."""

    kind: str
    title: str
    as_read: FatigueTests  # with the columns that the model leaves out
    inputs: list[Row]
    findings: list[Finding]


def analyse(
    evaluation: Evaluation,
    options: FitOptions,
    sampling: Sampling,
    origin: Origin,
    altered: Posterior | None = None,
) -> xr.DataTree:
    """`altered` replaces the model's own posterior. A staircase always gets a posterior."""
    fit, margin = evaluation.main, Margin(options.reliability, options.confidence)
    tests, family, methods = fit.tests, fit.family, evaluation.methods
    form = sn_details if evaluation.has_curve else staircase
    arrays = {
        "observed_data": datasets.tests_dataset(tests),
        "as_read": datasets.as_read_dataset(origin.as_read),
    }
    posterior = None
    if "posterior" in methods or not evaluation.has_curve:
        posterior = fit.run_posterior(sampling, altered)
        arrays["posterior"] = _labelled_draws(fit, posterior)
        arrays["sample_stats"] = datasets.draws_dataset(posterior.statistics)
    if "bootstrap" in methods:
        for classical in evaluation.classical.values():
            classical.run_bootstrap(sampling, options.replicates)
    if (replicates := restoring.replicates_dataset(evaluation.classical)) is not None:
        arrays["bootstrap"] = replicates
    lives, drawn_lives = form.lives(evaluation, options.cycles)
    drawn = arrays["curves"] = curves.design_curves(evaluation, drawn_lives, margin, sampling.quiet)
    design = drawn.isel(cycles=np.searchsorted(drawn_lives, lives))
    below, scores = curves.failures_below(evaluation, drawn, margin), residuals.residuals(fit)
    arrays["fitted"] = xr.Dataset(
        {"residual": ("test", scores), "below": (("method", "test"), below)}, {"method": methods}
    )
    scores, central = residuals.expected_scores(fit, scores), evaluation.central_case
    strengths = groups.log_strengths(fit, lives, central)
    group_rows = groups.group_rows(fit, strengths, lives[-1])
    own: Details = form.details(Fitted(evaluation, posterior, sampling, margin, design, scores))
    # In the order of what each could cost: wrong input, a wrong model, then thin evidence.
    findings = [
        *origin.findings,
        *tests.findings,
        *groups.pooling_findings(fit, scores),
        *margin.findings(),
        *own.doubts,
        *(one for case in evaluation.design_cases for one in evaluation.support(case).untested),
        *own.weaknesses,
        *groups.group_findings(group_rows, evaluation.has_curve),
        *checks.of_design(evaluation, design),
        *checks.of_estimate(evaluation),
    ]
    diagnostics = {"posterior": posterior.diagnostics} if posterior else {}
    priors = PosteriorStrength(fit, central).priors
    summary = summary_head(origin.kind, origin.title, sampling, priors, diagnostics, findings)
    likeliest = evaluation.likeliest.maximum if evaluation.likeliest else None
    summary |= {
        "inputs": origin.inputs,
        "law": family.law.name,
        "life": family.life.name,
        "material": getattr(family.law, "material", None),
        "stress": evaluation.measure,
        "unit": tests.unit,
        "load_ratio": tests.load_ratio,
        "by": tests.grouped_by if family.groups else None,
        **vars(margin),
        "data": {"failures": tests.failed.sum(), "runouts": tests.runout.sum()},
        "defects": {
            "modelled": family.has_defects,
            **{key: evaluation.given[key] for key in ("defect_size", "component_volume")},
        },
        "max_log_likelihood": likeliest and likeliest.log_likelihood,
        "design": curves.design_rows(design, margin, evaluation.design_cases, evaluation.laws),
        "failures_below": dict(zip(methods, below.sum(1), strict=True)),
        "bootstrap": _bootstrap_counts(evaluation),
        "suggested_law": evaluation.better_law,
        "groups": group_rows,
        "contrasts": groups.contrast_rows(strengths, lives.tolist()),
        "mean_stress": ratios.mean_stress_summary(evaluation, scores),
        "anchors": family.anchors,
        **_parameter_rows(fit, likeliest),
        "latent_defects": [],
    }
    study = restoring.described(evaluation, options.priors | fit.model.priors.fixed)
    return assemble(arrays | own.arrays, summary | own.keys, study)


def _bootstrap_counts(evaluation: Evaluation) -> Row | None:
    each = [fit.replicates for fit in evaluation.classical.values() if fit.replicates]
    counts = {"replicates": sum(r.count for r in each), "failed": sum(r.failed for r in each)}
    return counts if each else None


def _labelled_draws(fit: Fit, posterior: Posterior) -> xr.Dataset:
    """The posterior, with the groups' effects along `group`."""
    family, data = fit.family, datasets.draws_dataset(posterior.values)
    for effect in family.effects:
        data[effect.name] = data[effect.name].rename({f"{effect.name}_0": "group"})
    return data.assign_coords(group=list(family.groups)) if family.groups else data


def _parameter_rows(fit: Fit, likeliest: Estimate | None) -> dict[str, list[Row]]:
    """Those that a line has as well, or all of a classical law; and those of the shape."""
    found: dict[str, list[Row]] = {"parameters": [], "shape_parameters": []}
    for one in fit.model.parameters:
        found["shape_parameters" if one.of_shape else "parameters"].append(
            {
                "name": one.name,
                "maximum_likelihood": likeliest and likeliest.values.get(one.name),
                "posterior": fit.draws and distribution(fit.draws[one.name]),
            }
        )
    return found
