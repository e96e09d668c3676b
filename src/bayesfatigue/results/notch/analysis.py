"""Gather all that the report and the tables show of a notch study."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.sampling import Posterior, Sampling
from bayesfatigue.bayes.sensitivity import LEANING
from bayesfatigue.errors import InputError
from bayesfatigue.results import storage
from bayesfatigue.results.base import Row, distribution, summary_head
from bayesfatigue.results.notch import drawings, lengths, margins
from bayesfatigue.results.notch.cases import JOINT, THRESHOLD, Case, Part, Setting
from bayesfatigue.results.notch.lengths import Draws


def analyse(
    setting: Setting,
    fitted: list[tuple[Case, Posterior]],
    sampling: Sampling,
    priors: Priors,
    study: dict[str, Any],
    warnings: list[str],
    notes: list[str],
) -> xr.DataTree:
    """`study` is the validated description; `warnings` and `notes` are those of reading it."""
    cases, warnings = [case for case, _ in fitted], list(warnings)
    rows: dict[str, list[Row]] = {"lengths": [], "predictions": [], "thresholds": []}
    spreads: dict[str, Draws] = {}
    predicted: list[list[Draws]] = []
    leading = JOINT if any(case.source == JOINT for case in cases) else cases[0].source
    for case, posterior in fitted:
        draws = posterior.flat()
        label = {"method": case.method, "source": case.source, "cycles": case.cycles}
        row, spreads[case.label] = lengths.length_row(setting, case, draws, sampling.rng(1))
        rows["lengths"].append(label | row)
        warnings += lengths.source_warnings(setting, case, row, draws["length"])
        if setting.range_per_stress:
            threshold = setting.range_per_stress * _threshold(setting, case, draws)
            rows["thresholds"].append(label | {"threshold": distribution(threshold)})
        predicted.append([])
        for part in setting.parts:
            require_reach(setting, part, case.method, float(np.median(draws["length"])))
            row, behind = margins.predict(setting, case, part, draws, sampling.rng(2))
            rows["predictions"].append({"name": part.name, **label, **row})
            predicted[-1].append(behind)
            if case.source == leading:
                warnings += _prediction_warnings(setting, case, part, row, draws["length"])
    warnings += lengths.disagreements(cases, [p.values["length"].ravel() for _, p in fitted])
    diagnostics = {case.label: posterior.diagnostics for case, posterior in fitted}
    warnings += setting.margin.warnings()
    summary = summary_head("notch", study["title"], sampling, priors, diagnostics, warnings, notes)
    summary |= {"stress": setting.measure, "loading": setting.loading, **asdict(setting.margin)}
    summary |= {"leading_source": leading, **rows}
    groups = _posterior_groups(fitted) | drawings.groups(setting, fitted)
    groups["spread"] = _spread_group(spreads)
    if setting.parts:
        groups["predictions"] = _prediction_group(setting, cases, predicted, sampling)
    return storage.assemble(groups, summary, study)


def require_reach(setting: Setting, part: Part, method: str, length: float) -> None:
    """A stress path is not extrapolated."""
    reach, path = setting.curve(part.geometry, method).valid[1], part.geometry.path
    if path is not None and length > reach:
        needed = length * (2 if method == "line" else 0.5)
        raise InputError(
            f"{path.source}: the path of '{part.name}' is too short. The {method} method needs a "
            f"stress that keeps falling for about {needed:.3g} mm from the root, and this path "
            f"serves lengths up to {reach:.3g} mm only. Export a longer path."
        )


def _threshold(setting: Setting, case: Case, draws: Draws) -> np.ndarray:
    """In the study's own measure of stress, not yet as a range."""
    plain = draws["plain_mean"] * setting.plain_factor(case.method, draws["length"])
    crack = setting.curve(None, case.method).kf(draws["length"])
    return plain / crack


def _prediction_warnings(
    setting: Setting, case: Case, part: Part, row: Row, length: np.ndarray
) -> list[str]:
    found = lengths.curve_warnings(setting, part.name, part.geometry, case.method, length)
    factors = setting.curve(part.geometry, case.method).kf(length)
    if (held := np.mean(factors < margins.least_kf(setting, case, part, length))) > 0.1:
        found.append(
            f"'{part.name}' ({case.label}): the length is too long for this section. In "
            f"{100 * held:.0f} % of the posterior the method makes the notch stronger than the "
            "plain bar, so the plain strength is taken instead."
        )
    if row["design_strength"] < 0.3 * row["median_strength"]["q50"]:
        found.append(
            f"'{part.name}' ({case.label}): the scatter is so large, or so little known, that "
            "almost no design strength is left. Test more specimens."
        )
    elif abs(row["prior_shift"]) > LEANING:
        found.append(
            f"'{part.name}' ({case.label}): the design strength rests partly on the prior. Giving "
            f"it twice the weight moves the strength by {100 * row['prior_shift']:+.1f} %."
        )
    return found


def _posterior_groups(fitted: list[tuple[Case, Posterior]]) -> dict[str, xr.Dataset]:
    """A parameter that only some cases have gets a dimension of its own."""
    parts = []
    for name in dict.fromkeys(name for _, posterior in fitted for name in posterior.values):
        having = {case.label: p.values[name] for case, p in fitted if name in p.values}
        dim = "case" if len(having) == len(fitted) else f"{name}_case"
        stacked = storage.draws_dataset({name: np.stack(list(having.values()), 2)}, dim)
        parts.append(stacked.assign_coords({dim: list(having)}))
    diverging = np.any([posterior.statistics["diverging"] for _, posterior in fitted], axis=0)
    observed = {
        (series.name, series.cycles): series
        for case, _ in fitted
        for series in (case.model.plain, *(source.series for source in case.sources))
    }
    columns = {
        key: ("series", [getattr(series.strength, key) for series in observed.values()])
        for key in ("mean", "sd", "n")
    }
    lives = ("series", [np.nan if cycles is None else cycles for _, cycles in observed])
    names = ("series", [name for name, _ in observed])
    return {
        "posterior": xr.merge(parts, compat="equals", join="exact"),
        "sample_stats": storage.draws_dataset({"diverging": diverging}),
        "observed_data": xr.Dataset(columns, coords={"name": names, "cycles": lives}),
        **{
            f"tests_{series.key}": storage.tests_dataset(series.tests).assign_attrs(
                name=series.name
            )
            for series in observed.values()
            if series.tests is not None and series.name != THRESHOLD
        },
    }


def _spread_group(spreads: dict[str, Draws]) -> xr.Dataset:
    single = {label: quantiles for label, quantiles in spreads.items() if quantiles}
    variables = {
        name: (("case", "share"), [quantiles[name] for quantiles in single.values()])
        for name in ("predictive", "monte_carlo")
    }
    return xr.Dataset(variables, coords={"case": list(single), "share": lengths.SHARES})


def _prediction_group(
    setting: Setting, cases: list[Case], predicted: list[list[Draws]], sampling: Sampling
) -> xr.Dataset:
    shape = (sampling.chains, sampling.draws, len(cases), len(setting.parts))
    arrays = {
        name: np.stack([draws[name] for row in predicted for draws in row], -1).reshape(shape)
        for name in predicted[0][0]
    }
    return storage.draws_dataset(arrays, "case", "part").assign_coords(
        case=[case.label for case in cases], part=[part.name for part in setting.parts]
    )
