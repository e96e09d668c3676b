"""Run the methods on a campaign, and gather all that the report and the tables show."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sampling import Posterior, Sampling
from bayesfatigue.bayes.sn import by_specimen
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.results import storage
from bayesfatigue.results.base import Margin, Row, distribution, summary_head
from bayesfatigue.results.sn import checks, curves, weaknesses
from bayesfatigue.results.sn.fits import Fits


@dataclass(frozen=True)
class Request:
    methods: list[str]
    margin: Margin
    cycles: list[float] | None
    replicates: int
    sampling: Sampling


def analyse(
    fits: Fits,
    as_read: FatigueTests,
    title: str,
    request: Request,
    extended: Posterior | None,
    remarks: list[str],
) -> xr.DataTree:
    """`as_read` has the columns that the model leaves out; `extended` replaces the posterior."""
    model, margin, sampling = fits.model, request.margin, request.sampling
    family, tests, estimate = model.family, model.tests, fits.estimate
    groups = {
        "observed_data": storage.tests_dataset(tests),
        "as_read": storage.tests_dataset(as_read),
    }
    diagnostics = {}
    if "posterior" in request.methods:
        posterior = fits.run_posterior(sampling, extended)
        diagnostics["posterior"] = posterior.diagnostics
        groups |= _posterior_groups(fits, posterior, sampling)
    if "bootstrap" in request.methods:
        fits.run_bootstrap(sampling, request.replicates)
    if fits.replicates:
        groups["bootstrap"] = xr.Dataset(
            {k: ("replicate", v) for k, v in fits.replicates.values.items()}
        )
    inside, around = curves.life_grid(tests)
    lives = inside if request.cycles is None else np.unique(request.cycles)
    drawn = curves.design_curves(
        fits, request.methods, np.union1d(lives, around), margin, sampling.quiet
    )
    below, design = curves.failures_below(fits, drawn, margin), drawn.sel(cycles=lives)
    groups["curves"] = drawn
    groups["fitted"] = xr.Dataset(
        {"residual": ("test", checks.residuals(fits)), "below": (("method", "test"), below)},
        coords={"method": request.methods},
    )
    if family.has_defects:
        groups["gumbel"] = checks.gumbel_plot(fits)
        groups["size_curves"] = curves.size_curves(fits, margin, float(lives[len(lives) // 2]))
    better = checks.better_law(family, tests)
    warnings = [
        *remarks,
        *tests.warnings,
        *weaknesses.of_campaign(fits),
        *weaknesses.of_law(fits, groups, better),
        *weaknesses.of_estimate(fits),
        *weaknesses.of_design(design),
        *margin.warnings(),
    ]
    summary = summary_head(
        "sn", title, sampling, model.priors, diagnostics, warnings, [*tests.notes]
    )
    summary |= {
        "law": family.law.name,
        "life": family.life.name,
        "stress": tests.measure or "amplitude",
        "load_ratio": tests.load_ratio,
        **asdict(margin),
        "data": {"failures": tests.failed.sum(), "runouts": tests.runout.sum()},
        "defects": {"modelled": family.has_defects, **asdict(fits.part)},
        "max_log_likelihood": estimate.log_likelihood,
        "design": design_rows(design, margin),
        "failures_below": dict(zip(request.methods, below.sum(1), strict=True)),
        "bootstrap": fits.replicates
        and {"replicates": fits.replicates.count, "failed": fits.replicates.failed},
        "suggested_law": better,
        "anchors": family.anchors,
        "parameters": _parameter_rows(fits),
        "latent_defects": _latent_rows(groups.get("latent_defects"), tests),
    }
    return storage.assemble(groups, summary, {"source": tests.source, "fixed": model.priors.fixed})


def design_rows(design: xr.Dataset, margin: Margin) -> list[Row]:
    columns = {str(name): design[name].to_numpy() for name in design.data_vars}
    return [
        {
            "cycles": cycles,
            "method": method,
            **asdict(margin),
            **{name: values[row, column] for name, values in columns.items()},
            "extrapolated": design["extrapolated"].values[column],
        }
        for column, cycles in enumerate(design["cycles"].values)
        for row, method in enumerate(design["method"].values)
    ]


def _posterior_groups(
    fits: Fits, posterior: Posterior, sampling: Sampling
) -> dict[str, xr.Dataset]:
    family, tests, shape = (
        fits.model.family,
        fits.model.tests,
        (sampling.chains, sampling.draws, -1),
    )
    assert fits.draws is not None
    terms, sizes = by_specimen(family, tests, fits.draws, sampling.rng(2))
    pointwise = {"life": terms}
    if (tests.origin != "").any():
        # Laws are compared on the lives alone, but a test is left out together with its origin.
        alone, _ = by_specimen(family, checks.without_origins(tests), fits.draws, sampling.rng(2))
        pointwise = {"life": alone, "life_and_origin": terms}
    in_log10 = tests.failed * math.log(math.log(10))
    densities = {name: (values + in_log10).reshape(shape) for name, values in pointwise.items()}
    numbers = np.arange(1, len(tests) + 1)
    groups = {
        "posterior": storage.draws_dataset(posterior.values),
        "sample_stats": storage.draws_dataset(posterior.statistics),
        "log_likelihood": storage.draws_dataset(densities, "test").assign_coords(test=numbers),
        "checks": checks.predictive_checks(fits, sampling.rng(3)),
    }
    if (latent := ~np.isnan(sizes[0])).any():
        drawn = storage.draws_dataset({"defect_size": sizes[:, latent].reshape(shape)}, "test")
        groups["latent_defects"] = drawn.assign_coords(test=numbers[latent])
    return groups


def _parameter_rows(fits: Fits) -> list[Row]:
    return [
        {
            "name": name,
            "maximum_likelihood": fits.estimate.values.get(name),
            "posterior": fits.draws and distribution(fits.draws[name]),
        }
        for name in fits.model.priors
    ]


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
